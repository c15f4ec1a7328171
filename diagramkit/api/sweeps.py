"""Sweeps over the laser's strength and detuning."""

from concurrent.futures import Executor
from contextlib import ExitStack

import numpy as np

from diagramkit.api.arguments import Numbers, text, word
from diagramkit.api.selection import MAX_ORDER, Orders, Topologies, select_products
from diagramkit.api.settings import (
    check_rabi,
    detuning_values,
    drive_values,
    frequencies,
    sideband,
    tolerance,
    workers_for,
)
from diagramkit.errors import InputError, LimitError, ToleranceError, quoted
from diagramkit.evaluate.cluster import dask_executor
from diagramkit.evaluate.methods import METHODS, checked_method
from diagramkit.evaluate.results import Sweep, missed
from diagramkit.evaluate.sweeps import SweepPlan, lasers_of, run_sweep
from diagramkit.evaluate.workers import Progress
from diagramkit.export.results.checkpoint import Checkpoint
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.files.reading import PathLike

MAX_POINTS = 100_000
MAX_NUMBERS = 4_000_000


def sweep(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    spectra: bool = False,
    method: str = "contraction",
    rtol: float | str = 1e-6,
    output: PathLike | None = None,
    jobs: int | str | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    max_order: int | str = MAX_ORDER,
) -> Sweep:
    """Intensities and enhancement factors for every pair of `rabi` (or `saturation`) and `detuning`.

    Spectra are kept if `nu` is given or `spectra` is set. The work runs on `jobs` local processes, on the
    Dask `scheduler`, or on any `executor`. With an `output`, finished points are kept beside it, and the
    same call resumes. If points miss `rtol`, the sweep is written with them marked, and is the `result`
    of a ToleranceError.
    """
    products = select_products(order, topology, rules, max_order)
    (drive, values), detunings = drive_values(rabi, saturation), detuning_values(detuning)
    if (points := len(values) * len(detunings)) > MAX_POINTS:
        raise LimitError(
            f"{drive} and detuning: {points:,} points are past the limit of {MAX_POINTS:,}. Split the sweep."
        )
    lasers = lasers_of(drive, values, detunings)
    for laser in lasers:
        check_rabi(drive, float(np.max(laser.rabi)))
    grid = frequencies(nu, max(lasers, key=sideband)) if spectra or nu is not None else np.zeros(0)
    if (size := points * (len(products) + 4) * (len(grid) + 8)) > MAX_NUMBERS:
        raise LimitError(f"the sweep would hold {size:,} numbers, past the limit of {MAX_NUMBERS:,}. Split it.")
    plan = SweepPlan(
        products, drive, tuple(values), tuple(detunings), grid, word("method", method, METHODS), tolerance(rtol)
    )
    checked_method(plan.method, [lasers[0].problem(product.topology) for product in products])
    if sum(choice is not None for choice in (jobs, scheduler, executor)) > 1:
        raise InputError("jobs, scheduler and executor: give one of them at most.")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor: a concurrent.futures.Executor is needed, got {quoted(executor)}.")
    checkpoint = None if output is None else Checkpoint(check_result_output(output, Sweep)[0], plan)
    finished = checkpoint.finished() if checkpoint else {}

    with ExitStack() as stack:
        if scheduler is not None:
            executor = stack.enter_context(dask_executor(text("scheduler", scheduler)))
        workers = stack.enter_context(workers_for(jobs, progress, executor))
        result = run_sweep(plan, workers, finished, checkpoint.keep if checkpoint else lambda *_: None)
    if output is not None and checkpoint:
        write_result(result, output)
        checkpoint.remove()
    if not result.converged:
        parts = [part for point in result.points for part in point.topologies]
        raise ToleranceError(f"{missed(parts, plan.rtol)} Such points are marked in the result.", result)
    return result
