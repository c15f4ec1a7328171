"""Running independent tasks: in this process, in local processes, or on any executor."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from diagramkit.errors import DiagramkitError

T = TypeVar("T")

Progress = Callable[[str, int, int], None]
"""Called with what is being done, the steps that are finished, and the steps in all."""

_WORTH_SPAWNING = 1.0
"""Seconds of work that pay for processes which have to import everything anew."""


class Workers:
    """Runs tasks on `executor`, or else on `jobs` local processes, by default one for each core.

    Unless they can be forked, they start only once the work has proved long enough. Use it as a context
    manager, which stops them.
    """

    def __init__(
        self, jobs: int | None = 1, executor: Executor | None = None, progress: Progress | None = None
    ) -> None:
        self._jobs, self._executor = jobs, executor
        self._pool: Any = None
        self._progress = progress or (lambda *_: None)
        self._spent = self._last = 0.0

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if self._pool is not None:
            for process in list(self._pool._processes.values()) if failure else ():
                process.kill()  # An executor has no public way to end running tasks before Python 3.14.
            self._pool.shutdown()

    def report(self, what: str, done: int, total: int) -> None:
        """Show the progress of work that is not done through `map`."""
        self._progress(what, done, total)

    def map(self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], what: str) -> list[T]:
        """The results of `function(*task)`, in the order of the tasks."""
        results = dict(self.as_finished(function, tasks, what))
        return [results[index] for index in range(len(tasks))]

    def as_finished(
        self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]], what: str
    ) -> Iterator[tuple[int, T]]:
        """The index and the result of each task, as soon as it ends."""
        self._progress(what, 0, len(tasks))
        for done, result in enumerate(self._run(function, tasks), 1):
            yield result
            self._progress(what, done, len(tasks))

    def _run(self, function: Callable[..., T], tasks: Sequence[tuple[Any, ...]]) -> Iterator[tuple[int, T]]:
        start = 0
        while start < len(tasks) and self._stays_here(len(tasks) - start, start):
            began = time.perf_counter()
            result = _on_one_core(function, *tasks[start])
            self._last = time.perf_counter() - began
            self._spent += self._last
            yield start, result
            start += 1
        if start == len(tasks):
            return
        executor = self._executor or self._processes(len(tasks))
        futures = {executor.submit(_on_one_core, function, *tasks[k]): k for k in range(start, len(tasks))}
        try:
            for future in as_completed(futures):
                yield futures.pop(future), future.result()
        except BrokenExecutor as error:
            raise DiagramkitError("a worker process died. If memory ran out, use fewer --jobs.") from error
        finally:
            if self._executor is not None:
                for future in futures:
                    future.cancel()

    def _stays_here(self, remaining: int, finished: int) -> bool:
        if self._executor is not None:
            return False
        # A worker of a user's own pool may not start processes.
        if self._jobs == 1 or remaining == 1 or multiprocessing.current_process().daemon:
            return True
        foreseen = remaining * self._last if finished else 0
        return (
            self._pool is None and not _can_fork() and self._spent + foreseen < _WORTH_SPAWNING
        ) or self._cores() == 1

    def _cores(self) -> int:
        import loky

        return self._jobs or int(loky.cpu_count())

    def _processes(self, tasks: int) -> Any:
        import loky

        number = min(self._cores(), max(tasks, 8))  # Later stages may have more tasks than the first.
        if self._pool is None and _can_fork():
            self._pool = ProcessPoolExecutor(number, multiprocessing.get_context("fork"), _serve_parent)
        elif self._pool is None:
            # Unlike multiprocessing's spawn, loky does not run the user's script again in each worker.
            threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
            self._pool = loky.ProcessPoolExecutor(number, initializer=_serve_parent, env=threads)
        return self._pool


def _can_fork() -> bool:
    """A forked worker has nothing to import, but is safe only on Linux and where no other thread runs."""
    return sys.platform == "linux" and threading.active_count() == 1


@contextmanager
def one_core() -> Iterator[None]:
    """One BLAS thread: the matrices are small, and the results then do not depend on the number of cores.

    Underflow in the far tails of a spectrum is harmless, and results are checked to be finite at the end.
    """
    with threadpool_limits(1), np.errstate(all="ignore"):
        yield


def _on_one_core(function: Callable[..., T], *arguments: Any) -> T:
    with one_core():
        return function(*arguments)


def _serve_parent() -> None:
    """Leave Ctrl-C to the main process, which then stops its workers, and end when that process is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
