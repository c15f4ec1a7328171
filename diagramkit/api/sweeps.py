"""Sweeps over the laser's strength and detuning, the numbers of a scheme, and the thickness and shape of a medium."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, nullcontext
from functools import partial
from typing import Any, Literal, cast, overload

import numpy as np

from diagramkit.api.spectra import request_for
from diagramkit.errors import InputError, LimitError, ToleranceError, quoted
from diagramkit.evaluate.methods.choice import checked_method
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.evaluate.requests import Request
from diagramkit.evaluate.sweeps import spectra_plan
from diagramkit.export.results.checkpoint import Checkpoint
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.export.results.spectra.arrays import check_axis_name
from diagramkit.export.setups import laboratory_document, setup_document
from diagramkit.files.guard import guarding_files
from diagramkit.files.reading import PathLike
from diagramkit.files.records import named
from diagramkit.medium.requests import (
    MEDIUM_RTOL,
    SHAPES,
    Grids,
    in_a_medium,
    judge,
    refuse_schemes,
    requests_for,
    thicknesses_of,
)
from diagramkit.medium.validity import check_theory
from diagramkit.options.geometry import CloudGrids, angles_in_q
from diagramkit.options.laboratory import Atoms, conditions
from diagramkit.options.running import workers_for
from diagramkit.options.schemes import Schemes, Varied
from diagramkit.options.selection import MAX_ORDER, Orders, Topologies
from diagramkit.options.settings import Channels, Settings, Transitions
from diagramkit.options.signatures import with_shared_arguments
from diagramkit.parallel.cluster import as_executor, connect
from diagramkit.parallel.sweeps import Plan, run_sweep
from diagramkit.parallel.workers import Progress
from diagramkit.parsing.arguments import Numbers, Outputs, optional_paths, text, tolerance, word
from diagramkit.physics.experiment import Experiment
from diagramkit.physics.schemes import Scheme
from diagramkit.results import CloudSweep, SlabSweep, Sweep
from diagramkit.results.kinds import ResultKind
from diagramkit.results.spectra import missed

MAX_POINTS = 100_000
MAX_NUMBERS = 4_000_000

_MARKED = " Such points are marked in the result."


@overload
def sweep(order: Orders = None, *, thickness: None = None, **options: Any) -> Sweep: ...
@overload
def sweep(*, thickness: Numbers, shape: Literal["slab"] | None = None, **options: Any) -> SlabSweep: ...
@overload
def sweep(*, thickness: Numbers, shape: Literal["cloud"], **options: Any) -> CloudSweep: ...
@with_shared_arguments  # type: ignore[misc]
@guarding_files
def sweep(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    thickness: Numbers | None = None,
    shape: str | None = None,
    aspect: Numbers | None = None,
    waist: Numbers | None = None,
    radius: float | str | None = None,
    wavelength: float | str | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    angle: Numbers | None = None,
    resolution: float | str | None = None,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    atom: Atoms = None,
    doppler: Numbers | None = None,
    temperature: Numbers | None = None,
    field: Numbers | None = None,
    field_direction: Numbers | None = None,
    populations: Numbers | None = None,
    azimuth: Numbers | None = None,
    scheme: Schemes = None,
    dephasing: Numbers | None = None,
    pump: Numbers | None = None,
    vary: Varied = None,
    spectra: bool = False,
    totals: bool = False,
    method: str | None = None,
    seed: int | str | None = None,
    rtol: float | str | None = None,
    output: Outputs | None = None,
    jobs: int | str | None = None,
    scheduler: str | None = None,
    executor: Executor | Any | None = None,
    progress: Progress | None = None,
    max_order: int | str = MAX_ORDER,
) -> Sweep | SlabSweep | CloudSweep:
    """Intensities and enhancement factors for every pair of `rabi` (or `saturation`) and `detuning`.

    A grid is a number, a list, or text: "0,1,2", "0:4:21" (start:stop:count) or "0.01:100:9:log".

    Args:
        thickness: In place of topologies: a grid of thicknesses. Each point is then a medium, as `slab` or `cloud`
            gives it. In weak light its ground levels have equal populations.
        shape: With `thickness`: "slab" (the default) or "cloud".
        aspect: For clouds: the rms length along the laser over the rms radius σ across it, or a grid of them. The
            default is 1.
        waist: For clouds: the laser's 1/e² radius in σ, or with `radius` as a length, or a grid of them. The default
            is a plane wave.
        angle: With `thickness`: a grid of angles, as in `slab` or `cloud`. With it the cones are kept.
        method: "contraction" (the default), "diagrams" (the sum of all diagrams) or "master" (the master equation).
            With `thickness`: "transport" or "paths". The default is transport if it serves every point.
        atom: "Rb85", "Rb87", "Cs133", "Sr88", or the path of a file. It gives the levels, the linewidth, the
            wavelength and the mass. Without `thickness`, and above saturation 0, it stands for its closed line.
        doppler: With `thickness`: a grid of the rms of k·v along one axis, over gamma or with a unit.
        temperature: With `thickness` and an `atom`, in place of `doppler`: a grid such as "0:200uK:5".
        field: With an `atom`, in place of `larmor`: the magnetic field, such as "43G". Media take a grid.
        azimuth: With `thickness`: a grid of cuts through the cone, from x towards y, in radians or as "90deg".
        rtol: The relative tolerance, between 0 and 1. The default is 1e-6, and with `thickness` 1e-2.
        rabi: A grid of Rabi frequencies over gamma, which is HALF the decay rate Gamma. As text, every frequency may
            have a unit: "2gamma", "1Gamma", or with `linewidth` "0MHz:20MHz:11" (Hz to THz, ordinary and not angular).
        saturation: In place of `rabi`: a grid of s = rabi² / (2 (1 + detuning²)), which has no unit.
        detuning: A grid of the laser's frequency minus the atom's, over gamma or with a unit.
        nu: A grid of the detected frequency minus the laser's, over gamma or with a unit. With it spectra are kept.
        dephasing: For two levels: a grid of the further damping of their coherence, over gamma or with a unit.
        pump: For two levels: a grid of the rate of an incoherent pump, over gamma or with a unit.
        vary: A grid for each of some `parameters` of the scheme, such as {"control.rabi": "0:2:21"}.
        spectra: Keep spectra without `nu`, on a grid that covers the sidebands.
        totals: Keep only the ladder and the crossed light of each order, as in `spectrum`.
        output: A path or a list of paths to write: .json, .csv, .nc, or a plot as .png, .svg or .pdf. Finished points
            are kept beside the first, and the same call resumes from them.
        scheduler: In place of `jobs`: the address of a Dask scheduler.
        executor: In place of `jobs`: any concurrent.futures.Executor, or a Dask Client.

    Returns:
        A Sweep. Its `points` hold a Spectrum for each pair, with the detuning running fastest. With `thickness` it is a
        SlabSweep or a CloudSweep, whose points have no profiles. A `doppler`, `temperature`, `field`, `azimuth`,
        `aspect` or `waist` with several values adds an axis before that of the thickness, in that order. So does a
        number of a scheme before that of `rabi`. Orders cannot be added, so with several the totals and the
        enhancement are those of each entry of `by_order`.

    Raises:
        ToleranceError: Points missed `rtol`. The sweep is written with them marked, and is the error's `result`.

    Example:
        >>> scan = dk.sweep(2, rabi=[0.01, 0.02], detuning=0, jobs=1)
        >>> [round(point.enhancement, 2) for point in scan.points]
        [2.0, 2.0]
    """
    if thickness is not None:
        refuse_schemes(scheme, dephasing, pump, vary)
    physics = rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth
    run = partial(_run, output, jobs, scheduler, executor, progress)
    of_cloud = {"aspect": aspect, "waist": waist, "resolution": resolution, "radius": radius, "wavelength": wavelength}
    if thickness is not None:
        settings = Settings.parse(*physics, atom=atom, wavelength=wavelength, closed_line=False)
        settings = in_a_medium(settings, field_direction, populations, larmor=larmor, field=field)
        others: dict[str, Any] = {"order": order, "topology": topology, "rules": rules, "totals": totals or None}
        others["max_order"] = None if max_order == MAX_ORDER else max_order
        shape = word("shape", "slab" if shape is None else shape, SHAPES)
        _refuse(others, f"a {shape} sums all orders. Leave out this or the thickness.")
        _refuse(of_cloud if shape == "slab" else {}, "only a cloud has it. Give `shape='cloud'`.")
        geometry = CloudGrids.parse(**of_cloud, species=settings.setup.species)
        grids = conditions(settings.setup, doppler, temperature, field, azimuth)
        grids |= (geometry._asdict() if shape == "cloud" else {}) | {"thickness": thicknesses_of(thickness)}
        angles = [] if angle is None else angles_in_q("angle", angle, geometry.mrad)
        how = {"rtol": MEDIUM_RTOL if rtol is None else rtol, "method": method, "seed": seed}
        media: SlabSweep | CloudSweep = run(settings, _media_plan(SHAPES[shape], settings, grids, angles, spectra, how))
        judge(media, _MARKED)
        return media
    settings = Settings.parse(*physics, scheme, dephasing, pump, vary, atom=atom, field=field)
    of_media = {"shape": shape, "angle": angle, "doppler": doppler, "temperature": temperature, "azimuth": azimuth}
    of_media |= {"field_direction": field_direction, "populations": populations, "seed": seed}
    _refuse(of_media | of_cloud, "it belongs to a slab or a cloud. Give a `thickness`.")
    request = request_for(order, topology, rules, max_order, "contraction" if method is None else method, totals=totals)
    result: Sweep = run(settings, _spectra_plan(settings, request, 1e-6 if rtol is None else rtol, spectra=spectra))
    if not result.converged:
        parts = [part for point in result.points for part in point.parts]
        raise ToleranceError(missed(parts, result.points[0].rtol) + _MARKED, result)
    return result


def _refuse(arguments: dict[str, Any], reason: str) -> None:
    for name, given in arguments.items():
        if given is not None:
            raise InputError(f"{name}: {reason}")


def _experiments(settings: Settings, further: Mapping[str, Sequence[Any]], *, spectra: bool) -> list[Experiment]:
    """The `further` axes are those of the medium or of the scheme."""
    if (points := math.prod(map(len, (*further.values(), settings.values, settings.detuning)))) > MAX_POINTS:
        axes = "".join(f"{name}, " for name in further if len(further[name]) > 1) + f"{settings.drive} and detuning"
        raise LimitError(f"{axes}: {points:,} points are past the limit of {MAX_POINTS:,}. Split the sweep.")
    return settings.points(spectra=spectra)


def _check_size(size: int) -> None:
    if size > MAX_NUMBERS:
        raise LimitError(f"the sweep would hold {size:,} numbers, past the limit of {MAX_NUMBERS:,}. Split it.")


def _media_plan(
    kind: ResultKind, settings: Settings, grids: Grids, angles: list[float], spectra: bool, how: dict[str, Any]
) -> Plan:
    """The thickness is an axis, and so is each of the other `grids` that has several values."""
    experiments = _experiments(settings, grids, spectra=spectra)
    size = 2 * len(experiments) * math.prod(map(len, grids.values()))
    _check_size(size * (len(experiments[0].nu) + len(angles) + 16))
    requests = requests_for(kind, grids, experiments, angles, choose_nu=spectra and settings.nu is None, **how)
    for request in requests:
        check_theory(request.problem, request.parameters.get("radius"), request.parameters.get("wavelength"))
    first, thickness = requests[0], tuple(grids["thickness"])
    swept = tuple((name, tuple(values)) for name, values in grids.items() if len(values) > 1 and name != "thickness")
    identity: dict[str, Any] = {"shape": kind.name} | {name: list(values) for name, values in grids.items()}
    identity |= {"angle": angles, "nu": first.problem.experiment.nu.tolist(), "rtol": first.problem.rtol}
    return Plan(
        identity | {"method": first.method, "seed": first.seed},
        [point.point_of_a_sweep for point in requests],
        lambda points, **laser: kind.sweep(swept=swept, thickness=thickness, **laser, points=tuple(points)),
        is_long=kind.name == "cloud" or first.method == "paths" or any(experiment.rabi for experiment in experiments),
        prepare=first.prepare,
    )


def _spectra_plan(settings: Settings, request: Request, rtol: Any, *, spectra: bool) -> Plan:
    for name, _ in settings.swept:
        check_axis_name(name, totals=request.only_totals)
    experiments = _experiments(settings, dict(settings.swept), spectra=spectra)
    topologies, rtol = request.topologies, tolerance(rtol)
    _check_size(len(experiments) * (len(topologies) + 4) * (len(experiments[0].nu) + 8))
    # The weakest laser pumps a real atom most slowly.
    lit = [experiment for experiment in experiments if experiment.rabi] or experiments
    weakest = min(lit, key=lambda experiment: np.max(experiment.rabi) / np.hypot(1, experiment.detuning))
    checked_method(request.method, [Problem.of(topology, weakest) for topology in topologies])
    for experiment in experiments if settings.setup.scheme else ():  # Any point may be dark, and none is run before.
        numbers = cast(Scheme, experiment.setup.scheme).parameters
        point = ", ".join(f"{name} {numbers[name]:g}" for name, _ in settings.swept)
        with named(f"at {point}") if point else nullcontext():
            experiment.atoms(1)
    return spectra_plan(request, experiments, settings.swept, rtol)


def _run(
    output: Outputs | None,
    jobs: int | str | None,
    scheduler: str | None,
    executor: Executor | Any | None,
    progress: Progress | None,
    settings: Settings,
    plan: Plan,
) -> Any:
    """Resume a plan or start it, and write its result."""
    if sum(choice is not None for choice in (jobs, scheduler, executor)) > 1:
        raise InputError("jobs, scheduler and executor: give one of them at most.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor: a concurrent.futures.Executor or a Dask Client is needed, got {quoted(executor)}.")
    outputs = [check_result_output(path)[0] for path in optional_paths(output)]
    laser = {settings.drive: list(settings.values), "detuning": list(settings.detuning)}
    atoms = setup_document(settings.setup) | laboratory_document(settings.setup)
    checkpoint = Checkpoint(outputs[0], plan.identity | laser | atoms) if outputs else None
    finished = checkpoint.finished() if checkpoint else {}

    with ExitStack() as stack:
        if scheduler is not None:
            executor = stack.enter_context(connect(text("scheduler", scheduler)))
        workers = stack.enter_context(workers_for(jobs, progress, stack.enter_context(as_executor(executor))))
        outcomes = run_sweep(plan, workers, finished, checkpoint.keep if checkpoint else lambda *_: None)
    result = plan.assemble(outcomes, drive=settings.drive, values=settings.values, detuning=settings.detuning)
    for path in outputs:
        write_result(result, path)
    if checkpoint:
        checkpoint.remove()
    return result
