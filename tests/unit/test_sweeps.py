import os
import subprocess
import sys
import tempfile
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
from tasks import wait_for

import diagramkit as dk
from diagramkit.evaluate import requests
from diagramkit.parallel import pool, workers

GRID = {"order": 2, "rabi": "0.5:2:4", "detuning": [0, 1], "nu": [0, 1]}


@pytest.fixture(scope="module")
def serial():
    return dk.sweep(**GRID, jobs=1)


def interrupt_after(tasks):
    def progress(_, done, total):
        if done == tasks:
            raise KeyboardInterrupt

    return progress


def test_each_point_is_the_spectrum_there(serial):
    assert [(p.rabi, p.detuning) for p in serial.points[:3]] == [(0.5, 0), (0.5, 1), (1, 0)]
    assert serial.points[3] == dk.spectrum(2, rabi=1, detuning=1, nu=[0, 1])


@pytest.mark.parametrize("fork", [False, sys.platform == "linux"])
def test_local_processes_give_the_serial_result(serial, monkeypatch, fork):
    monkeypatch.setattr(pool, "can_fork", lambda: fork)
    monkeypatch.setattr(workers, "_WORTH_FORKING", 0)
    monkeypatch.setattr(workers, "_WORTH_SPAWNING", 0)
    assert dk.sweep(**GRID, jobs=2) == serial


def test_any_executor_serves(serial):
    with ThreadPoolExecutor(1) as executor:
        assert dk.sweep(**GRID, executor=executor) == serial


def test_an_interrupt_empties_the_queue_of_an_executor():
    class OnlyTheFirst(Executor):
        def submit(self, call):
            futures.append(Future())
            if len(futures) == 1:
                futures[0].set_result(call())
            return futures[-1]

    futures = []
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**GRID, executor=OnlyTheFirst(), progress=interrupt_after(1))
    assert [future.cancelled() for future in futures] == [False] + [True] * 7


def test_an_executor_that_breaks_while_it_is_given_tasks():
    class Broken(Executor):
        def submit(self, call):
            raise BrokenExecutor

    with pytest.raises(dk.DiagramkitError, match="a worker process died"):
        dk.sweep(**GRID, executor=Broken())


def test_high_orders_spread_over_topologies():
    totals = set()
    chosen = ["o(o(o(o(o))))", "o", "o(o(o(o,o)))", "o(o)"]
    result = dk.sweep(topology=chosen, rabi=[1, 2], jobs=1, progress=lambda _, done, total: totals.add(total))
    assert totals == {6}
    assert [part.topology for part in result.points[1].topologies] == chosen


def test_an_interrupted_sweep_resumes(tmp_path, serial, monkeypatch):
    output, partial = tmp_path / "sweep.json", tmp_path / "sweep.json.partial"
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**GRID, jobs=1, output=output, progress=interrupt_after(3))
    with partial.open("a") as file:
        file.write('{"task": 3, "topolo')
    kept = partial.read_bytes()
    for key, other in {"rabi": "0.5:2:5", "detuning": 0, "nu": 0, "method": "master", "rtol": 1e-3, "order": 1}.items():
        with pytest.raises(dk.InputError, match="differs in " + key.replace("order", "topologies")):
            dk.sweep(**GRID | {key: other}, output=output)
    assert partial.read_bytes() == kept

    computed, compute = [], requests.signals
    monkeypatch.setattr(requests, "signals", lambda *task: computed.append(task) or compute(*task))
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**GRID, jobs=1, output=output, progress=interrupt_after(1))
    assert dk.sweep(**GRID, jobs=1, output=output) == serial == dk.load(output)
    assert len(computed) == 5
    assert list(tmp_path.iterdir()) == [output]


def test_a_point_that_misses_its_tolerance_is_marked(tmp_path):
    with pytest.raises(dk.ToleranceError) as error:
        dk.sweep(2, rabi=[1e-7, 1], detuning=0.7, method="master", output=tmp_path / "s.nc")
    assert [point.converged for point in dk.load(tmp_path / "s.nc").points] == [False, True]
    assert error.value.result == dk.load(tmp_path / "s.nc")


class Cluster:
    """A scheduler and its workers on loopback, each a process of this test."""

    def __init__(self, stack, folder):
        self._stack, self._folder = stack, folder

    def start(self, *arguments, package=None):
        """`package` is the text of a diagramkit that this machine has in place of ours."""
        environment = dict(os.environ)
        if package is not None:
            other = Path(tempfile.mkdtemp(dir=self._folder))
            (other / "diagramkit").mkdir()
            for name in ("__init__.py", "version.py"):
                (other / "diagramkit" / name).write_text(package, "utf-8")
            environment["PYTHONPATH"] = str(other)
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", "scheduler.json"]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = self._stack.enter_context(subprocess.Popen(command, cwd=self._folder, env=environment, **quiet))
        self._stack.callback(process.kill)
        return process

    def scheduler(self, package=None):
        from distributed import Client

        self.start("scheduler", "--port", "0", package=package)
        file = self._folder / "scheduler.json"
        wait_for(file.exists)
        return self._stack.enter_context(Client(scheduler_file=str(file), set_as_default=False))

    def worker(self, package=None):
        return self.start("worker", "--nthreads", "1", "--no-nanny", package=package)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_result_even_if_a_worker_dies(cluster, serial):
    client = cluster.scheduler()
    victim, _ = cluster.worker(), cluster.worker()
    client.wait_for_workers(2, timeout=120)
    address = client.scheduler.address
    assert dk.sweep(**GRID, executor=client) == serial
    assert dk.sweep(**GRID, executor=client.get_executor()) == serial
    clouds = {"shape": "cloud", "thickness": [0.5, 1], "saturation": 0, "waist": 2}
    assert dk.sweep(**clouds, executor=client) == dk.sweep(**clouds, jobs=1)
    assert dk.sweep(**GRID, scheduler=address, progress=lambda _, done, total: done == 1 and victim.kill()) == serial
    assert victim.wait(10) != 0


OTHER_PACKAGES = pytest.mark.parametrize(
    ("package", "found"), [("raise ModuleNotFoundError", "no diagramkit"), ("VERSION = '0.9'", "diagramkit 0.9")]
)


@pytest.mark.slow
@OTHER_PACKAGES
def test_a_scheduler_needs_this_version(cluster, package, found):
    with pytest.raises(dk.DiagramkitError, match=f"the scheduler on .* has {found}. Install diagramkit"):
        dk.sweep(**GRID, scheduler=cluster.scheduler(package).scheduler.address)


@pytest.mark.slow
@OTHER_PACKAGES
def test_a_worker_that_joins_later_needs_this_version(cluster, package, found):
    client = cluster.scheduler()
    with pytest.raises(dk.DiagramkitError, match=f"a worker on .* has {found}"):
        dk.sweep(**GRID, executor=client, progress=lambda *_: cluster.worker(package))
    with pytest.raises(dk.DiagramkitError, match=f"a worker on .* has {found}"):
        dk.sweep(**GRID, executor=client.get_executor())
