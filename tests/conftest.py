import json
import os
import signal
import sys
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from diagramkit.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

AWKWARD_RULES = """
format_version = 1

[blocks."Ω"]
terms = { "a_1 & <b>" = [] }
box = "=1+1"

[blocks."</script><!--"]
inputs = { "é%" = "solid", "$x^2$" = "dashed" }
terms = { "\\\\bye{#~}" = [], "散乱" = ["é%"], "Ω" = ["$x^2$"] }
box = "\\"><img src=x onerror=alert(1)>"

[products."=1+1"]
blocks = ["Ω", "</script><!--"]
solid = ["1 -> 2", "2 -> detector"]
dashed = ["1 -> 2", "2 -> detector"]
"""


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"a skip is a failure in CI: {report.longrepr}"
        vars(report).pop("wasxfail", None)  # Or pytest would print the failure and exit with 0.
    return report


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Return a function that runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["diagramkit", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        document = json.loads(out) if "--json" in arguments and out else None
        return SimpleNamespace(code=stop.value.code, out=out, err=err, json=document)

    return call


@pytest.fixture
def awkward_rules(tmp_path):
    """Write a rule file whose names mean something in every output format."""
    path = tmp_path / "awkward.toml"
    path.write_text(AWKWARD_RULES, encoding="utf-8")
    return path
