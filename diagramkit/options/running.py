"""The arguments that say how a calculation is run."""

from concurrent.futures import Executor
from typing import Any

from diagramkit.errors import LimitError
from diagramkit.parallel.workers import Progress, Workers
from diagramkit.parsing.arguments import function, integer

MAX_JOBS = 1024


def workers_for(jobs: Any, progress: Progress | None, executor: Executor | None = None) -> Workers:
    return Workers(checked_jobs(jobs), executor, function("progress", progress))


def checked_jobs(jobs: Any) -> int | None:
    number = None if jobs is None else integer("jobs", jobs, least=1)
    if number is not None and number > MAX_JOBS:
        raise LimitError(f"jobs: {number:,} is past the limit of {MAX_JOBS:,}. Use a `scheduler` for a cluster.")
    return number
