"""A result says what limits its error, and advice to raise the tolerance is given only where that helps."""

from dataclasses import replace

import pytest

import diagramkit as dk
from diagramkit.cli.digits import factor, scientific, width
from diagramkit.medium.transport import solver
from diagramkit.results.spectra import missed

WEAK = ("--saturation", 0, "--angle", 0, "--jobs", 1)
GRID, FAILURE = "the grid of sites", "a linear solver that did not converge"


@pytest.fixture
def readings(monkeypatch):
    """What the solver returns in place of its readings, by the thickness."""

    def solve(problem, workers, real=solver.solve):
        return real(problem, workers) | {"limited_by": ""} | changes.get(problem.thickness, {})

    changes = {}
    monkeypatch.setattr(solver, "solve", solve)
    return changes


def test_it_is_printed(cli, readings):
    readings[2] = {"limited_by": GRID, "error": 0.002}
    assert f"error: 2e-03, limited by {GRID}" in cli("slab", "--thickness", 2, *WEAK).out.splitlines()
    assert cli("slab", "--thickness", 2, *WEAK, "--json").json["limited_by"] == GRID
    assert "limited by" not in cli("slab", "--thickness", 1, *WEAK).out
    header, _, first, second = cli("sweep", "--thickness", "1,2", *WEAK).out.split("\n\n")[1].splitlines()
    assert header.endswith("limited by") and first.endswith(" -") and second.endswith(GRID)


def test_it_is_stored_and_survives_an_interrupt(tmp_path, readings):
    def interrupt(_, done, __):
        if done == 1:
            raise KeyboardInterrupt

    readings[2] = {"limited_by": "the grid of sites, in nu"}
    files = [tmp_path / f"scan{suffix}" for suffix in (".json", ".csv", ".nc")]
    arguments = {"thickness": [2, 1], "saturation": 0, "jobs": 1, "output": files}
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**arguments, progress=interrupt)
    phrases = [readings.pop(2)["limited_by"], ""]
    scan = dk.sweep(**arguments)
    assert [point.limited_by for point in scan.points] == scan.to_xarray().limited_by.values.ravel().tolist() == phrases
    assert scan.array("limited_by").ravel().tolist() == scan.to_pandas().limited_by.fillna("").tolist() == phrases
    assert [dk.load(path) for path in files] == [scan] * 3
    files[0].write_text(files[0].read_text("utf-8").replace(phrases[0], "=1+1"), "utf-8")
    with pytest.raises(dk.InputError, match="limited_by"):
        dk.load(files[0])


@pytest.mark.parametrize("function", [dk.slab, dk.sweep])
@pytest.mark.parametrize(
    ("error", "cause", "words"),
    [
        (0.03, GRID, f"reaches 3.0e-02. It is limited by {GRID}. Raise `rtol`."),
        (0.03, "", "reaches 3.0e-02. Raise `rtol`."),
        (1.0, FAILURE, f"no digit of the result holds, because of {FAILURE}."),
        (3.0, "", "no digit of the result holds."),
    ],
)
def test_the_error_names_it(readings, function, error, cause, words):
    readings[2] = {"limited_by": cause, "error": error}
    with pytest.raises(dk.ToleranceError) as raised:
        function(thickness=2, saturation=0, angle=0, jobs=1)
    assert words in str(raised.value) and ("rtol" in str(raised.value)) == (error < 1)


def test_the_advice_for_a_spectrum():
    (part,) = dk.spectrum(1, rabi=1, nu=0).topologies
    assert "Raise `rtol`, or try another `method`." in missed([replace(part, error=0.9)], 1e-6)
    assert missed([replace(part, error=3.0)], 1e-6).endswith("1e-06. No digit of it holds. Try another `method`.")


def test_a_number_above_its_error_never_reads_as_zero():
    assert [scientific(1579.0, 1200), scientific(-0.04, 0.02), factor(0.04, 0.02)] == ["2e+03", "-4e-02", "0.04"]
    assert factor(3e-9, 1e-10) == "3.0e-09"
    assert [width(1579.0, 4000), width(1579.0, 300), width(1579.0, 0.5)] == [
        "1.6e+03 ± 4e+03",
        "1.6e+03 ± 3e+02",
        "1579",
    ]
