"""Signals, closed streams and outputs that lead nowhere, met by processes of their own."""

import os
import re
import signal
import subprocess
import sys
from contextlib import chdir, contextmanager, redirect_stdout, suppress

import psutil
import pytest
from support import COMMAND, ROOT, run
from tasks import running, wait_for
from typer.main import get_command

import diagramkit as dk
from diagramkit.cli.commands import application

if sys.platform == "win32":
    pytest.skip("these tests need the signals and process groups of POSIX", allow_module_level=True)

INTERRUPTS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]
PATIENCE = 60


def default_signals():
    for stop in INTERRUPTS:
        signal.signal(stop, signal.SIG_DFL)


@contextmanager
def started(*command, prepare=default_signals, **options):
    """A process in a group of its own, as a shell starts it."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [ROOT, ROOT / "tests"]))}
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "env": environment} | options
    with subprocess.Popen(command, start_new_session=True, preexec_fn=prepare, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def stopped(process, stop, send=os.kill):
    """What the process wrote to stderr, once it has ended with all that it had started."""
    family = psutil.Process(process.pid).children(recursive=True)
    send(process.pid, stop)
    errors = process.communicate(timeout=PATIENCE)[1]
    wait_for(lambda: not running(family))
    return errors


LONG_WORK = """
import multiprocessing, sys, threading, tasks
from diagramkit.parallel.workers import Workers
if sys.argv[1] == "spawned":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
try:
    with Workers(2) as workers:
        workers.expect_long_tasks()
        workers.map(tasks.announce_and_wait, [()] * 4, "")
except KeyboardInterrupt:
    sys.exit(f"{len(multiprocessing.active_children())} workers left")
"""


@pytest.mark.parametrize("start", ["forked", pytest.param("spawned", marks=pytest.mark.slow)])
@pytest.mark.parametrize("moment", [pytest.param("starting", marks=pytest.mark.slow), "working"])
@pytest.mark.parametrize(
    ("stop", "send", "said"), [(signal.SIGINT, os.killpg, "0 workers left\n"), (signal.SIGKILL, os.kill, "")]
)
def test_workers_end_with_their_parent(start, moment, stop, send, said):
    with started(sys.executable, "-c", LONG_WORK, start) as process:
        if moment == "working":
            assert process.stdout.readline() == "working\n"
        else:  # loky first starts two trackers of resources.
            wait_for(lambda: len(psutil.Process(process.pid).children()) >= (2 if start == "forked" else 4))
        errors = stopped(process, stop, send)
    assert errors == said


@pytest.mark.slow
@pytest.mark.parametrize(("stop", "send"), [*((stop, os.killpg) for stop in INTERRUPTS), (signal.SIGKILL, os.kill)])
def test_the_command_resumes_after_a_signal(tmp_path, stop, send):
    arguments = ["sweep", "--rabi", "0.5:2:24", "--method", "diagrams", "--jobs", "2", "-o", "s.csv"]
    with started(*COMMAND, *arguments, cwd=tmp_path) as process:
        wait_for(lambda: (tmp_path / "s.csv.partial").exists() and psutil.Process(process.pid).children())
        errors = stopped(process, stop, send)
    said = "diagramkit: the sweep was interrupted. The same command resumes it.\n"
    assert (process.returncode, errors) == ((-stop, "") if stop == signal.SIGKILL else (130, said))
    assert [path.name for path in tmp_path.iterdir()] == ["s.csv.partial"]
    assert run(*arguments, cwd=tmp_path).returncode == 0
    assert len(dk.load(tmp_path / "s.csv").points) == 24


def has_draft(folder):
    with suppress(FileNotFoundError):
        return any(path.stat().st_size for path in folder.glob(".*.part"))


@pytest.mark.parametrize("stop", INTERRUPTS)
def test_an_interrupt_leaves_no_draft(tmp_path, stop):
    with started(*COMMAND, "catalog", "--order", "5", "-o", "c.jsonl", cwd=tmp_path) as process:
        wait_for(lambda: has_draft(tmp_path))
        assert stopped(process, stop) == ""
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


@pytest.mark.parametrize("selection", [["--order", "4"], ["--topology", "o(o,o,o,o)", "--detuning", "0"]])
@pytest.mark.slow
def test_a_derivation_can_be_interrupted(selection):
    with started(*COMMAND, "formula", *selection, "--jobs", "2") as process:
        command = psutil.Process(process.pid)
        wait_for(lambda: command.children() or command.cpu_times().user > 2.5)
        assert stopped(process, signal.SIGINT) == ""
    assert process.returncode == 130


DROPPING = """
import ctypes, signal, sys, time, diagramkit
from contextlib import suppress
from diagramkit.cli.main import main

def interrupt(*_):
    signal.raise_signal(stop)

def callback():
    ctypes.CFUNCTYPE(None)(interrupt)()

def finaliser():
    type("Doomed", (), {"__del__": interrupt})()

def bare_except():
    with suppress(BaseException):
        interrupt()

def repeatedly():
    for _ in range(2):
        with suppress(BaseException):
            bare_except()
            time.sleep(600)

def count(**_):
    try:
        drop()
        time.sleep(600)
    finally:
        time.sleep(0.7 * (drop is repeatedly))  # The interrupt comes once more meanwhile.
        print("tidied up", file=sys.stderr)

drop, stop, diagramkit.count = globals()[sys.argv[1]], int(sys.argv[2]), count
sys.argv[1:] = ["count"]
main()
"""


@pytest.mark.parametrize(
    ("drop", "stop"),
    [*zip(["callback", "finaliser", "bare_except"], INTERRUPTS, strict=True), ("repeatedly", signal.SIGINT)],
)
@pytest.mark.slow
def test_an_interrupt_that_a_library_drops_comes_again(drop, stop):
    with started(sys.executable, "-c", DROPPING, drop, str(int(stop))) as process:
        assert (process.communicate(timeout=PATIENCE)[1], process.returncode) == ("tidied up\n", 130)


DYING = """
import signal, sys, diagramkit
from contextlib import suppress
from diagramkit.cli.main import main

def work(**_):
    with suppress(BaseException):
        signal.raise_signal(signal.SIGTERM)
    raise diagramkit.DiagramkitError("a worker process died.")

diagramkit.count = diagramkit.sweep = work
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize("command", ["count", "sweep"])
def test_an_error_after_a_dropped_interrupt_is_that_interrupt(command):
    with started(sys.executable, "-c", DYING, command) as process:
        errors = process.communicate(timeout=PATIENCE)[1]
    assert (process.returncode, "died" in errors, "was interrupted" in errors) == (130, False, command == "sweep")


def test_nohup_is_respected():
    with started(*COMMAND, "list", "--order", "4", prepare=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN)) as p:
        p.stdout.readline()
        assert (stopped(p, signal.SIGHUP), p.returncode) == ("", 0)


def test_an_interrupt_does_not_wait_for_a_reader():
    with started(*COMMAND, "list", "--order", "6") as process:
        process.stdout.readline()
        wait_for(lambda: psutil.Process(process.pid).status() == psutil.STATUS_SLEEPING)
        process.terminate()
        assert process.wait(PATIENCE) == 130


@pytest.mark.parametrize("arguments", [["list", "--order", "5"], ["count"], ["--help"]])
def test_a_reader_that_has_left(arguments):
    with started(*COMMAND, *arguments) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


@pytest.mark.parametrize(("closed", "order", "code"), [(1, 2, 0), (2, 2, 0), (2, 0, 2)])
def test_a_closed_stream(tmp_path, closed, order, code):
    done = run("catalog", "--order", order, "-o", "c.json", cwd=tmp_path, preexec_fn=lambda: os.close(closed))
    assert (done.returncode, done.stderr, (tmp_path / "c.json").exists()) == (code, "", code == 0)


@pytest.mark.parametrize("output", ["loop.json", "loop.json/c.json"])
def test_an_output_that_is_a_loop_of_links(cli, tmp_path, output):
    (tmp_path / "loop.json").symlink_to("loop.json")
    done = cli("catalog", "--order", "1", "-o", output)
    assert done.code == 2
    assert done.err.startswith(f"diagramkit: output {output}: ")


def test_a_required_option_is_enforced(cli):
    assert cli("catalog").code == 2


def test_flags_show_no_type(cli):
    for command in [[], *([name] for name in get_command(application()).commands)]:
        assert "bool" not in cli(*command, "--help").out


@pytest.mark.slow
def test_the_example_of_the_readme_prints_on_a_narrow_console(tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    with (tmp_path / "console").open("w", encoding="cp1252") as console, redirect_stdout(console), chdir(tmp_path):
        exec(example, {})
    assert (tmp_path / "console").stat().st_size
