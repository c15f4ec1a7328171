"""This module runs local worker processes, each at the end of a pipe of its own.

A pipe between just two processes ends when either of them does. So the parent sees a worker's death at once, and a
worker sees its parent's. The pools of libraries share one pipe among all workers, and each fails
tests/unit/test_workers.py or test_stopping.py:

- `ProcessPoolExecutor` of Python 3.11 and loky 3.7 wait for ever if a worker is killed while it sends a result.
- Their workers, and those of Pebble 5.2, go on with their tasks after the parent has been killed.
- Pebble replaces a worker that dies between tasks without a word, and takes 0.1 s to close where this takes 0.003 s.

loky serves only to start a process where a fork is not safe.
"""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple, TypeVar, cast

from diagramkit.parallel.blas import ONE_THREAD, threads_that_yield_to_fork

T = TypeVar("T")

_LONG_CALL = 1.0
"""A call that takes more than so many seconds may have used much memory."""
_LARGE_ARRAY = 1 << 16
"""An array of at least so many bytes is sent apart from its pickle."""
_MOST_HANDLES = 60 if sys.platform == "win32" else sys.maxsize
"""Windows waits for at most 64 handles at once, and Python needs some of them."""
_ENVIRONMENT_LOCK = threading.Lock()


def can_fork() -> bool:
    """Return whether a fork is safe, which it is only on Linux and where no other thread runs.

    A forked worker has nothing to import. Python does not know of the threads that libraries such as pyarrow start, so
    the system is asked.
    """
    if sys.platform != "linux" or threading.active_count() > 1:
        return False
    try:
        return len(list(Path("/proc/self/task").iterdir())) <= 1 + threads_that_yield_to_fork()
    except OSError:
        return False


class Pool:
    """A pool starts its workers when there is a task for them, and keeps them until `close`."""

    def __init__(self) -> None:
        self._processes: dict[Connection, BaseProcess] = {}
        self._idle: list[Connection] = []

    @property
    def started(self) -> bool:
        return bool(self._processes)

    def run(self, calls: Mapping[int, Callable[[], T]], jobs: int) -> Iterator[tuple[int, T]]:
        """Yield the key and the result of each call as it ends, with at most `jobs` running at a time."""
        waiting = iter(calls)
        busy: dict[Connection, int] = {}

        def hand_out() -> None:
            while self._idle and len(busy) < jobs and (key := next(waiting, None)) is not None:
                pipe = self._idle.pop()
                busy[pipe] = key
                with _while_alive():
                    _send(pipe, calls[key])

        while len(self._idle) < min(jobs, len(calls)):
            self._start()
        hand_out()
        while busy:
            pipe = _first_ready(list(busy))
            with _while_alive():
                result, error = _received(pipe).opened()
            key = busy.pop(pipe)
            self._idle.append(pipe)
            if error is not None:
                raise error
            hand_out()
            yield key, result

    def close(self) -> None:
        """End the workers, also in the middle of a task. They hold nothing that would be lost."""
        for pipe, process in self._processes.items():
            pipe.close()
            if process.is_alive():
                with suppress(OSError):  # loky's processes have no kill().
                    os.kill(cast(int, process.pid), getattr(signal, "SIGKILL", signal.SIGTERM))
        self._idle.clear()
        while self._processes:
            self._processes.popitem()[1].join()

    def _start(self) -> None:
        ours, theirs = multiprocessing.Pipe()
        with theirs:
            if can_fork():
                inherited = [ours, *self._processes]
                fork = multiprocessing.get_context("fork")
                self._add(ours, fork.Process(target=_serve, args=(theirs, inherited), daemon=True))
            else:
                self._spawn(ours, theirs)

    def _spawn(self, ours: Connection, theirs: Connection) -> None:
        """Start a worker by loky. Unlike the spawn of multiprocessing, that does not run the user's script again."""
        from loky.backend import get_context

        with _safe_path():
            if sys.platform != "win32":
                resource_tracker.ensure_running()  # loky would start it, and its start lets the signals through.
            self._add(ours, get_context("loky").Process(target=_serve, args=(theirs, []), daemon=True, env=ONE_THREAD))

    def _add(self, pipe: Connection, process: BaseProcess) -> None:
        with _signals_held():
            process.start()
            self._processes[pipe] = process
            self._idle.append(pipe)


def _send(pipe: Connection, message: object) -> None:
    """Send a message.

    Large arrays follow the pickle one by one, which is several times quicker than to copy them into it.

    `pipe.send` lends out a buffer, which Python 3.13.0 complains about if an error keeps it alive.
    """
    arrays: list[memoryview] = []

    def stays_inside(array: pickle.PickleBuffer) -> bool:
        is_large = array.raw().nbytes >= _LARGE_ARRAY
        if is_large:
            arrays.append(array.raw())
        return not is_large

    pickled = pickle.dumps(message, 5, buffer_callback=stays_inside)
    pipe.send_bytes(len(arrays).to_bytes(8))
    pipe.send_bytes(pickled)
    for array in arrays:
        pipe.send_bytes(array)


class _Message(NamedTuple):
    """A message is a pickle, with the large arrays that were kept out of it."""

    pickled: bytes
    arrays: list[bytearray]

    def opened(self) -> Any:
        return pickle.loads(self.pickled, buffers=self.arrays)


def _received(pipe: Connection) -> _Message:
    number = int.from_bytes(pipe.recv_bytes())
    return _Message(pipe.recv_bytes(), [bytearray(pipe.recv_bytes()) for _ in range(number)])


def _first_ready(pipes: Sequence[Connection]) -> Connection:
    """Wait until one of the pipes has a result or has ended, and return it."""
    groups = [pipes[start : start + _MOST_HANDLES] for start in range(0, len(pipes), _MOST_HANDLES)]
    timeout = None if len(groups) == 1 else 0.005
    while True:
        for group in groups:
            if ready := wait(group, timeout):
                return cast(Connection, ready[0])


@contextmanager
def _while_alive() -> Iterator[None]:
    """Report a pipe that has ended as the death of its worker."""
    try:
        yield
    except (EOFError, OSError) as error:
        raise BrokenExecutor from error


@contextmanager
def _safe_path() -> Iterator[None]:
    """Keep a Python that starts meanwhile from importing from the current folder, which may hold a signal.py.

    A worker then takes the parent's path from loky. The trackers of resources, which start with the first worker,
    can be told only through the environment.
    """
    with _ENVIRONMENT_LOCK:
        before = os.environ.get("PYTHONSAFEPATH")
        try:
            os.environ["PYTHONSAFEPATH"] = "1"
            yield
        finally:
            if before is None:
                os.environ.pop("PYTHONSAFEPATH", None)
            else:
                os.environ["PYTHONSAFEPATH"] = before


@contextmanager
def _signals_held() -> Iterator[None]:
    """Hold signals back. A worker inherits this, so that none reaches it before it has chosen how to answer."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection, inherited: Sequence[Connection]) -> None:
    """Run calls in a worker until the parent's pipe ends. The terminal's signals are left to the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
    for end in inherited:
        end.close()
    calls: SimpleQueue[_Message] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(_received(pipe))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(OSError):
        while True:
            start = time.process_time()
            _send(pipe, _outcome(calls.get()))
            if time.process_time() - start > _LONG_CALL:
                _give_back_memory()


def _give_back_memory() -> None:
    """Return freed memory to the system. glibc keeps up to a gigabyte, and cannot use it for the largest arrays."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


def _outcome(call: _Message) -> tuple[Any, Exception | None]:
    """Run a call, and return its result or its error."""
    try:
        return call.opened()(), None
    except Exception as error:
        error.add_note(f"In a worker:\n{''.join(traceback.format_tb(error.__traceback__))}")
        return None, error
