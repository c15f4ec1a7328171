"""The options of a sweep are read here into a plan of tasks. All its points are checked before any is run."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, nullcontext
from typing import Any, cast

import numpy as np

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.evaluate.methods.choice import check_problems
from diagramkit.evaluate.requests import Request
from diagramkit.evaluate.sweeps import spectra_plan
from diagramkit.files.records import named
from diagramkit.options.commands import RTOL, SweepOptions
from diagramkit.options.declaration import because
from diagramkit.options.groups import CloudShape, Laboratory, Medium, Sampling
from diagramkit.options.running import read_tolerance, read_workers
from diagramkit.options.settings import Settings, read_physics
from diagramkit.parallel.cluster import as_executor, connect
from diagramkit.parallel.sweeps import Plan
from diagramkit.parallel.workers import Workers
from diagramkit.parsing.arguments import text
from diagramkit.physics.experiment import Experiment
from diagramkit.physics.schemes import Scheme
from diagramkit.results.sweeps import check_axis_name

MAX_POINTS = 100_000
MAX_NUMBERS = 4_000_000


def check_where_to_run(options: SweepOptions) -> None:
    if sum(choice is not None for choice in (options.jobs, options.scheduler, options.executor)) > 1:
        raise InputError("jobs, scheduler and executor: give one of them at most.")
    if options.executor is not None and not hasattr(options.executor, "submit"):
        raise InputError(
            f"executor: a concurrent.futures.Executor or a Dask Client is needed, got {quoted(options.executor)}."
        )


def open_workers(options: SweepOptions, stack: ExitStack) -> Workers:
    """Return the local processes, or the cluster, on which the sweep runs. The `stack` closes them."""
    given = options.executor
    if options.scheduler is not None:
        given = stack.enter_context(connect(text("scheduler", options.scheduler)))
    executor: Executor | None = stack.enter_context(as_executor(given))
    return stack.enter_context(read_workers(options, executor))


def settings_for_spectra(options: SweepOptions) -> Settings:
    """Return the laser and the atoms of a sweep of spectra."""
    settings = read_physics(options, options.vary)
    of_media = "it belongs to a slab or a cloud. Give a `thickness`."
    options.refuse(because(of_media, "shape", Medium, Laboratory, Sampling, CloudShape))
    return settings


def plan_for_spectra(options: SweepOptions, settings: Settings, request: Request) -> Plan:
    """Return the tasks of a sweep that has this request at each point."""
    for name, _ in settings.swept:
        check_axis_name(name, totals=request.only_totals)
    points = count_points(settings, dict(settings.swept))
    experiments = settings.points(spectra=options.spectra)
    rtol = read_tolerance(options, RTOL)
    check_size(points * (len(request.topologies) + 4) * (len(experiments[0].nu) + 8))
    check_problems(request.method, request.problems(_with_the_weakest_laser(experiments)), request.max_time)
    if settings.setup.scheme:
        _refuse_dark_points(settings, experiments)
    return spectra_plan(request, experiments, settings.swept, rtol)


def count_points(settings: Settings, further: Mapping[str, Sequence[Any]]) -> int:
    """Return the number of points, if it is within the limit. The `further` axes are the medium's or the scheme's."""
    points = math.prod(map(len, (*further.values(), settings.values, settings.detuning)))
    if points > MAX_POINTS:
        axes = ", ".join([*(name for name, values in further.items() if len(values) > 1), settings.drive])
        raise LimitError(
            f"{axes} and detuning: {points:,} points are past the limit of {MAX_POINTS:,}. Split the sweep."
        )
    return points


def check_size(size: int) -> None:
    if size > MAX_NUMBERS:
        raise LimitError(f"the sweep would hold {size:,} numbers, past the limit of {MAX_NUMBERS:,}. Split it.")


def _with_the_weakest_laser(experiments: list[Experiment]) -> Experiment:
    """Return the point that costs most, since the weakest laser pumps a real atom most slowly."""
    lit = [experiment for experiment in experiments if experiment.rabi] or experiments
    return min(lit, key=lambda experiment: np.max(experiment.rabi) / np.hypot(1, experiment.detuning))


def _refuse_dark_points(settings: Settings, experiments: list[Experiment]) -> None:
    """Build the equations of each point, which raises an InputError where a scheme has no steady light."""
    for experiment in experiments:
        numbers = cast(Scheme, experiment.setup.scheme).parameters
        point = ", ".join(f"{name} {numbers[name]:g}" for name, _ in settings.swept)
        with named(f"at {point}") if point else nullcontext():
            experiment.atoms(1)
