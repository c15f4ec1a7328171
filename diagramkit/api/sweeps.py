"""Sweeps over the laser's strength and detuning."""

from concurrent.futures import Executor
from contextlib import ExitStack
from typing import Any

import numpy as np

from diagramkit.api.arguments import Numbers, Outputs, optional_paths, text, tolerance, word
from diagramkit.api.docstrings import with_shared_arguments
from diagramkit.api.running import workers_for
from diagramkit.api.selection import MAX_ORDER, Orders, Topologies, select_products
from diagramkit.api.settings import Channels, Settings, Transitions
from diagramkit.errors import InputError, LimitError, ToleranceError, quoted
from diagramkit.evaluate.methods.choice import METHODS, checked_method
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.evaluate.parallel.cluster import as_executor, connect
from diagramkit.evaluate.parallel.sweeps import SweepPlan, run_sweep
from diagramkit.evaluate.parallel.workers import Progress
from diagramkit.evaluate.results import Sweep
from diagramkit.evaluate.results.spectra import missed
from diagramkit.export.results.checkpoint import Checkpoint
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.files.reading import PathLike

MAX_POINTS = 100_000
MAX_NUMBERS = 4_000_000


@with_shared_arguments
def sweep(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    spectra: bool = False,
    method: str = "contraction",
    rtol: float | str = 1e-6,
    output: Outputs | None = None,
    jobs: int | str | None = None,
    scheduler: str | None = None,
    executor: Executor | Any | None = None,
    progress: Progress | None = None,
    max_order: int | str = MAX_ORDER,
) -> Sweep:
    """Intensities and enhancement factors for every pair of `rabi` (or `saturation`) and `detuning`.

    A grid is a number, a list, or text: "0,1,2", "0:4:21" (start:stop:count) or "0.01:100:9:log".

    Args:
        rabi: A grid of Rabi frequencies over gamma, which is HALF the decay rate Gamma. As text, every frequency may
            have a unit: "2gamma", "1Gamma", or with `linewidth` "0MHz:20MHz:11" (Hz to GHz, ordinary and not angular).
        saturation: In place of `rabi`: a grid of s = rabi² / (2 (1 + detuning²)), which has no unit.
        detuning: A grid of the laser's frequency minus the atom's, over gamma or with a unit.
        nu: A grid of the detected frequency minus the laser's, over gamma or with a unit. With it spectra are kept.
        spectra: Keep spectra without `nu`, on a grid that covers the sidebands.
        output: A path or a list of paths to write: .json, .csv, .nc, or a plot as .png, .svg or .pdf. Finished points
            are kept beside the first, and the same call resumes from them.
        scheduler: In place of `jobs`: the address of a Dask scheduler.
        executor: In place of `jobs`: any concurrent.futures.Executor.

    Returns:
        A Sweep. Its `points` hold a Spectrum for each pair, with the detuning running fastest.

    Raises:
        ToleranceError: Points missed `rtol`. The sweep is written with them marked, and is the error's `result`.

    Example:
        >>> scan = dk.sweep(2, rabi=[0.01, 0.02], detuning=0, jobs=1)
        >>> [round(point.enhancement, 2) for point in scan.points]
        [2.0, 2.0]
    """
    products = select_products(order, topology, rules, max_order)
    settings = Settings.parse(rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth)
    if (points := len(settings.values) * len(settings.detuning)) > MAX_POINTS:
        raise LimitError(
            f"{settings.drive} and detuning: {points:,} points are past the limit of {MAX_POINTS:,}. Split the sweep."
        )
    experiments = settings.points(spectra=spectra)
    if (size := points * (len(products) + 4) * (len(experiments[0].nu) + 8)) > MAX_NUMBERS:
        raise LimitError(f"the sweep would hold {size:,} numbers, past the limit of {MAX_NUMBERS:,}. Split it.")
    method, rtol = word("method", method, METHODS), tolerance(rtol)
    plan = SweepPlan(products, settings.drive, settings.values, settings.detuning, experiments, method, rtol)
    # The weakest laser pumps a real atom most slowly.
    lit = [experiment for experiment in experiments if experiment.rabi] or experiments
    weakest = min(lit, key=lambda experiment: np.max(experiment.rabi) / np.hypot(1, experiment.detuning))
    checked_method(method, [Problem.of(product.topology, weakest) for product in products])
    if sum(choice is not None for choice in (jobs, scheduler, executor)) > 1:
        raise InputError("jobs, scheduler and executor: give one of them at most.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor: a concurrent.futures.Executor or a Dask Client is needed, got {quoted(executor)}.")
    outputs = [check_result_output(path, Sweep)[0] for path in optional_paths(output)]
    checkpoint = Checkpoint(outputs[0], plan) if outputs else None
    finished = checkpoint.finished() if checkpoint else {}

    with ExitStack() as stack:
        if scheduler is not None:
            executor = stack.enter_context(connect(text("scheduler", scheduler)))
        workers = stack.enter_context(workers_for(jobs, progress, stack.enter_context(as_executor(executor))))
        result = run_sweep(plan, workers, finished, checkpoint.keep if checkpoint else lambda *_: None)
    for path in outputs:
        write_result(result, path)
    if checkpoint:
        checkpoint.remove()
    if not result.converged:
        parts = [part for point in result.points for part in point.topologies]
        raise ToleranceError(f"{missed(parts, plan.rtol)} Such points are marked in the result.", result)
    return result
