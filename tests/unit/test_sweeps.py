import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from support import COMMAND, run

import diagramkit as dk
from diagramkit.evaluate.parallel import sweeps, workers

GRID = {"order": 2, "rabi": "0.5:2:4", "detuning": [0, 1], "nu": [0, 1]}


@pytest.fixture(scope="module")
def serial():
    return dk.sweep(**GRID, jobs=1)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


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
    monkeypatch.setattr(workers, "_can_fork", lambda: fork)
    monkeypatch.setattr(workers, "_WORTH_SPAWNING", 0)
    assert dk.sweep(**GRID, jobs=2) == serial


def test_any_executor_serves(serial):
    with ThreadPoolExecutor(1) as executor:
        assert dk.sweep(**GRID, executor=executor) == serial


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

    computed, compute = [], sweeps.contributions
    monkeypatch.setattr(sweeps, "contributions", lambda *task: computed.append(task) or compute(*task))
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**GRID, jobs=1, output=output, progress=interrupt_after(1))
    assert dk.sweep(**GRID, jobs=1, output=output) == serial == dk.load(output)
    assert len(computed) == 5
    assert list(tmp_path.iterdir()) == [output]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_command_resumes_after_a_signal(tmp_path, stop):
    arguments = ["sweep", "--rabi", "0.5:2:24", "--method", "diagrams", "--jobs", "2", "-o", str(tmp_path / "s.csv")]
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        wait_for((tmp_path / "s.csv.partial").exists)
        process.send_signal(stop)
        # The pipe only closes once the workers have gone too.
        errors = process.communicate(timeout=60)[1]
    assert b"Traceback" not in errors
    assert stop == signal.SIGKILL or b"The same command resumes it" in errors
    assert process.returncode == (-stop if stop == signal.SIGKILL else 130)
    assert not (tmp_path / "s.csv").exists()
    assert run(*arguments).returncode == 0
    assert len(dk.load(tmp_path / "s.csv").points) == 24


def test_a_point_that_misses_its_tolerance_is_marked(tmp_path):
    with pytest.raises(dk.ToleranceError) as error:
        dk.sweep(2, rabi=[1e-7, 1], detuning=0.7, method="master", output=tmp_path / "s.nc")
    assert [point.converged for point in dk.load(tmp_path / "s.nc").points] == [False, True]
    assert error.value.result == dk.load(tmp_path / "s.nc")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers on loopback, each a process of this test."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", "scheduler.json"]
    with ExitStack() as stack:

        def start(*arguments):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-m", "dask", *arguments, *local], **quiet))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        started = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_for((tmp_path / "scheduler.json").exists)
        from distributed import Client

        with Client(scheduler_file=str(tmp_path / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, started


@pytest.mark.slow
def test_a_dask_cluster_gives_the_serial_result_even_if_a_worker_dies(cluster, serial):
    address, (victim, _) = cluster
    assert dk.sweep(**GRID, scheduler=address) == serial
    assert dk.sweep(**GRID, scheduler=address, progress=lambda _, done, total: done == 1 and victim.kill()) == serial
    assert victim.wait(10) == -signal.SIGKILL
