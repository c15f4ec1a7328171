import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
import tasks
import threadpoolctl

import diagramkit as dk
from diagramkit.parallel import blas, pool
from diagramkit.parallel.workers import Workers, one_core


@pytest.fixture(params=["forked", pytest.param("spawned", marks=pytest.mark.slow)])
def workers(request, monkeypatch):
    if request.param == "forked" and sys.platform != "linux":
        pytest.skip("workers are forked only on Linux")
    monkeypatch.setattr(pool, "can_fork", lambda: request.param == "forked")
    with Workers(2) as two:
        two.expect_long_tasks()
        yield two
    assert not multiprocessing.active_children()


def test_tiny_jobs_start_no_process():
    with one_core(), Workers(2) as workers:
        assert set(workers.map(os.getpid, [()] * 5, "")) == {os.getpid()}


def test_work_that_proves_long_moves_to_processes():
    with Workers(2) as workers:
        workers.map(time.sleep, [(0.6,), (0,), (0,)], "")
        assert os.getpid() not in workers.map(os.getpid, [()] * 2, "")


def test_the_same_processes_serve_every_stage(workers):
    first = set(workers.map(os.getpid, [()] * 6, ""))
    assert workers.map(pow, [(2, k) for k in range(5)], "") == [1, 2, 4, 8, 16]
    assert len(first) == 2
    assert set(workers.map(os.getpid, [()] * 2, "")) == first


def test_arrays_of_any_size_and_layout_travel_whole(workers):
    large = np.random.default_rng(0).random((300, 400)).view(complex)
    arrays = [large, large.T, large[::2], large[:2], large[:0]]
    for found in workers.map(list, [(arrays,)] * 2, ""):
        assert all(np.array_equal(*pair) and pair[0].flags.writeable for pair in zip(found, arrays, strict=True))


def test_an_error_arrives_as_it_is_and_spoils_no_later_stage(workers):
    with pytest.raises(ValueError, match="non-negative"):
        workers.map(time.sleep, [(600,), (-1,)], "")
    assert workers.map(abs, [(-1,), (-2,), (-3,)], "") == [1, 2, 3]


def test_a_worker_dies_at_work(workers):
    with pytest.raises(dk.DiagramkitError, match="a worker process died"):
        workers.map(tasks.die, [()] * 1000, "")


def test_a_worker_dies_between_stages(workers):
    workers.map(os.getpid, [()] * 2, "")
    victim = multiprocessing.active_children()[0]
    victim.terminate()
    victim.join()
    with pytest.raises(dk.DiagramkitError, match="a worker process died"):
        workers.map(os.getpid, [()] * 2, "")


def test_a_worker_dies_in_the_middle_of_its_result(workers):
    workers.map(tasks.large_result, [(None,)] * 2, "")
    with pytest.raises(dk.DiagramkitError, match="a worker process died"):
        for _ in workers.as_finished(tasks.large_result, [(None,), (None,), (0.2,), (0.2,)], ""):
            time.sleep(0.5)  # Nobody reads, so the worker is stuck in its write.


def test_more_workers_than_can_be_awaited_at_once(workers, monkeypatch):
    def wait(pipes, timeout):
        assert len(pipes) == 1
        return multiprocessing.connection.wait(pipes, timeout)

    monkeypatch.setattr(pool, "_MOST_HANDLES", 1)
    monkeypatch.setattr(pool, "wait", wait)
    assert next(workers.as_finished(time.sleep, [(600,), (0,)], "")) == (1, None)


NATIVE_THREAD = """
import ctypes, scipy.linalg
from diagramkit.parallel.pool import can_fork
from diagramkit.parallel.workers import one_core
assert can_fork()
with one_core():
    assert can_fork()
libc = ctypes.CDLL(None)
libc.pthread_create(ctypes.byref(ctypes.c_ulong()), None, libc.pause, None)
assert not can_fork()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
def test_a_native_thread_forbids_a_fork_unless_it_is_that_of_blas():
    subprocess.run([sys.executable, "-c", NATIVE_THREAD], env=os.environ | {"OPENBLAS_NUM_THREADS": "2"}, check=True)


def blas_threads():
    return {library["num_threads"] for library in threadpoolctl.threadpool_info()}


def test_threads_that_overlap_hold_the_limit_and_give_it_back():
    inside, alone, seen = threading.Event(), threading.Event(), []

    def second():
        with one_core():
            inside.set()
            alone.wait(60)
            seen.append(blas_threads())

    with threadpoolctl.threadpool_limits(2):
        environment, thread = dict(os.environ), threading.Thread(target=second)
        with one_core():
            thread.start()
            inside.wait(60)
        alone.set()
        thread.join()
        assert (seen, blas_threads(), dict(os.environ)) == ([{1}], {2}, environment)


def test_tasks_in_threads_are_limited_under_a_limit_of_the_user():
    with threadpoolctl.threadpool_limits(2), ThreadPoolExecutor(1) as executor:
        assert Workers(executor=executor).map(blas_threads, [()], "") == [{1}]
        assert blas_threads() == {2}


class LibraryWithOpenMP(threading.local):
    """Like the real ones, it has a setting for each thread."""

    internal_api, prefix, filepath, num_threads = "openmp", "libgomp", "libgomp.so", 4

    def set_num_threads(self, threads):
        self.num_threads = threads


def test_a_limit_that_holds_for_one_thread_is_given_back_in_each(monkeypatch):
    library, block = LibraryWithOpenMP(), one_core()
    monkeypatch.setattr(blas, "_libraries", lambda _: [library])
    with ThreadPoolExecutor(1) as other:

        def settings():
            return library.num_threads, other.submit(lambda: library.num_threads).result()

        with one_core():
            other.submit(block.__enter__).result()
            seen = [settings()]
        seen.append(settings())
        other.submit(block.__exit__, None, None, None).result()
        assert [*seen, settings()] == [(1, 1), (4, 1), (4, 4)]


class SwitchedLibrary:
    """One whose setting holds for the process before threadpoolctl 3.7, and since then for the thread."""

    prefix, filepath, threading_layer = "lib", "lib.so", "openmp"

    def __init__(self, internal_api, *, per_thread):
        self.internal_api, self._setting = internal_api, threading.local() if per_thread else SimpleNamespace()

    @property
    def num_threads(self):
        return getattr(self._setting, "threads", 4)

    def set_num_threads(self, threads):
        self._setting.threads = threads


@pytest.mark.parametrize("api", ["mkl", "openblas"])
@pytest.mark.parametrize(("version", "per_thread"), [("3.5.0", False), ("3.6.0", False), ("3.7.0", True)])
def test_a_limit_lasts_as_long_as_a_thread_needs_it_in_any_threadpoolctl(monkeypatch, api, version, per_thread):
    library, block = SwitchedLibrary(api, per_thread=per_thread), one_core()
    monkeypatch.setattr(threadpoolctl, "__version__", version)
    monkeypatch.setattr(blas, "_libraries", lambda _: [library])
    with ThreadPoolExecutor(1) as other:
        with one_core():
            other.submit(block.__enter__).result()
        while_needed = other.submit(lambda: library.num_threads).result()
        other.submit(block.__exit__, None, None, None).result()
        assert (while_needed, library.num_threads, other.submit(lambda: library.num_threads).result()) == (1, 4, 4)


def test_libraries_are_not_searched_for_again(monkeypatch):
    with one_core():
        monkeypatch.setattr(blas, "ThreadpoolController", None)
        assert Workers().map(abs, [(-1,)], "") == [1]


LATE_IMPORT = """
import threadpoolctl
from diagramkit.parallel.workers import one_core
threads = lambda: [library["num_threads"] for library in threadpoolctl.threadpool_info()]
threadpoolctl.threadpool_limits(2)
with one_core():
    import scipy.linalg
    assert set(threads()) == {1}, threads()
assert set(threads()) == {2}, threads()
"""


def test_a_blas_that_loads_late_is_limited_too():
    subprocess.run([sys.executable, "-c", LATE_IMPORT], env=os.environ | {"OPENBLAS_NUM_THREADS": "2"}, check=True)
