"""The options that say how a calculation is run are read here."""

from concurrent.futures import Executor

from diagramkit.errors import LimitError
from diagramkit.graph.checks import require
from diagramkit.options.groups import Running, TimeLimit, Tolerance
from diagramkit.parallel.workers import Progress, Workers
from diagramkit.parsing.arguments import function, integer, number, positive
from diagramkit.parsing.units import SECONDS, in_units

MAX_JOBS = 1024


def read_workers(options: Running, executor: Executor | None = None) -> Workers:
    return Workers(read_jobs(options), executor, read_progress(options))


def read_progress(options: Running) -> Progress | None:
    return function("progress", options.progress)


def read_jobs(options: Running) -> int | None:
    if options.jobs is None:
        return None
    jobs = integer("jobs", options.jobs, least=1)
    if jobs > MAX_JOBS:
        raise LimitError(f"jobs: {jobs:,} is past the limit of {MAX_JOBS:,}. Use a `scheduler` for a cluster.")
    return jobs


def read_tolerance(options: Tolerance, default: float) -> float:
    if options.rtol is None:
        return default
    rtol = number("rtol", options.rtol)
    require(0 < rtol < 1, "rtol", "a number between 0 and 1", options.rtol)
    return rtol


def read_time_limit(options: TimeLimit) -> float | None:
    """Return the limit in seconds, if one is given."""
    if options.max_time is None:
        return None
    return positive("max_time", in_units("max_time", options.max_time, SECONDS, "2h"))
