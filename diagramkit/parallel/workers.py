"""This module runs independent tasks in this process, in local processes, or on any executor."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing, suppress
from functools import cached_property, partial
from math import inf
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from diagramkit.errors import DiagramkitError
from diagramkit.parallel.blas import one_core
from diagramkit.parallel.pool import Pool, can_fork

__all__ = ["Progress", "Workers", "one_core"]

T = TypeVar("T")

Progress = Callable[[str, int, int], None]
"""A report of progress gets what is being done, the steps that are finished, and the steps in all."""

_WORTH_FORKING, _WORTH_SPAWNING = 0.15, 1.0
"""So many seconds of work pay for forked processes, and for those that have to import everything anew."""

_IMPORT_TIME = 0.4
"""So many seconds do not count as work in a task that was the first to import something, such as scipy."""

_LONGEST_WAIT = 0.1
"""A wait lasts at most so many seconds, since on Windows Ctrl-C takes effect only after it."""


class Workers:
    """The workers run tasks on `executor`, or else on `jobs` local processes. With None there is one for each core.

    Processes start only once the work has proved long enough. Use it as a context manager, which stops them.
    Functions and their arguments must pickle.
    """

    def __init__(
        self, jobs: int | None = 1, executor: Executor | None = None, progress: Progress | None = None
    ) -> None:
        self._jobs, self._executor = jobs, executor
        self._pool = Pool()
        self._progress = progress or (lambda *_: None)
        self._spent = 0.0

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.close()

    def expect_long_tasks(self) -> None:
        """Start processes for the next tasks without first timing one of them here."""
        self._spent = inf

    def dealt(self, items: Sequence[T]) -> list[Sequence[T]]:
        """Deal the items into a share for each process, for tasks whose other arguments are costly to send."""
        number = len(items) if self._executor is not None else min(len(items), self._cores)
        return [items[first::number] for first in range(number)]

    def report(self, what: str, done: int, total: int) -> None:
        """Show the progress of work that is not done through `map`."""
        self._progress(what, done, total)

    def map(self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], what: str) -> list[T]:
        """Return the results of `function(*task)`, in the order of the tasks."""
        results = dict(self.as_finished(function, tasks, what))
        return [results[index] for index in range(len(tasks))]

    def as_finished(
        self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], what: str
    ) -> Generator[tuple[int, T], None, None]:
        """Yield the index and the result of each task, as soon as it ends."""
        self._progress(what, 0, len(tasks))
        with closing(self._run(function, tasks)) as ending:
            for done, result in enumerate(ending, 1):
                yield result
                self._progress(what, done, len(tasks))

    def _run(
        self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]
    ) -> Generator[tuple[int, T], None, None]:
        start, last = 0, 0.0
        while start < len(tasks) and self._stays_here(len(tasks) - start, last):
            began, modules = time.perf_counter(), len(sys.modules)
            result = _on_one_core(function, *tasks[start])
            last = max(0, time.perf_counter() - began - (_IMPORT_TIME if len(sys.modules) > modules else 0))
            self._spent += last
            yield start, result
            start += 1
        calls = {k: partial(_on_one_core, function, *tasks[k]) for k in range(start, len(tasks))}
        try:
            if self._executor is not None:
                yield from _on_executor(self._executor, calls)
            elif calls:
                yield from self._pool.run(calls, self._cores)
        except BrokenExecutor as error:
            raise DiagramkitError(
                "a worker process died. If it printed no error of its own, memory may have run out: use fewer `jobs`."
            ) from error

    def _stays_here(self, remaining: int, seconds_each: float) -> bool:
        """Return whether the next task is better run in this process."""
        if self._executor is not None:
            return False
        # A worker of a user's own pool may not start processes.
        if self._jobs == 1 or remaining == 1 or multiprocessing.current_process().daemon:
            return True
        seconds = self._spent + remaining * seconds_each
        short = seconds < _WORTH_FORKING or (seconds < _WORTH_SPAWNING and not can_fork())
        return (short and not self._pool.started) or self._cores == 1

    @cached_property
    def _cores(self) -> int:
        if self._jobs:
            return self._jobs
        import loky

        return int(loky.cpu_count())


def _on_executor(executor: Executor, calls: Mapping[int, Callable[[], T]]) -> Iterator[tuple[int, T]]:
    """Yield the key and the result of each call as it ends. Calls that are left are cancelled."""
    futures: dict[Future[T], int] = {}
    ended: SimpleQueue[Future[T]] = SimpleQueue()
    try:
        for key, call in calls.items():
            future = executor.submit(call)
            futures[future] = key
            future.add_done_callback(ended.put)
        while futures:
            future = _next_of(ended)
            yield futures.pop(future), future.result()
    finally:
        for future in futures:
            future.cancel()


def _next_of(queue: SimpleQueue[T]) -> T:
    while True:
        with suppress(Empty):
            return queue.get(timeout=_LONGEST_WAIT)


def _on_one_core(function: Callable[..., T], *arguments: Any) -> T:
    with one_core():
        return function(*arguments)
