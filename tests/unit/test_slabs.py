"""`slab` and `sweep --thickness` as a user meets them. The physics is tested in tests/physics."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import diagramkit as dk
from diagramkit.cli import medium_reports
from diagramkit.medium.transport import limits, solver

WEAK = ("--thickness", 2, "--saturation", 0)
GRID = {"thickness": [2, 0.5], "saturation": 0, "detuning": [0, 1, -3], "angle": [0, 1]}


@pytest.fixture
def solved(monkeypatch):
    """The thicknesses that the solver is given. `solved.change` alters what it returns for a thickness of 2."""

    class Calls(list):
        change = {}  # noqa: RUF012

    def solve(problem, workers, real=solver.solve):
        calls.append(problem.thickness)
        return real(problem, workers) | (calls.change if problem.thickness == 2 else {})

    calls = Calls()
    monkeypatch.setattr(solver, "solve", solve)
    return calls


def test_the_keys_of_a_weak_slab(cli):
    found = cli("slab", *WEAK, "--nu", "0,1", "--angle", "0,1", "--rtol", 1e-5, "--json").json
    assert (found["thickness"], found["nu"], found["cone"]["angle"]) == (2, [0, 1], [0, 1])
    values = found["ladder"]["elastic"], found["enhancement"], found["reflected"], found["coherent"], found["single"]
    assert values == pytest.approx((1.83901, 1.73309, 0.51751, math.exp(-2), (1 - math.exp(-4)) / 2), abs=3e-5)
    assert found["reflected"] + found["transmitted"] + found["coherent"] == pytest.approx(1)
    assert found["cone"]["crossed"][0] == pytest.approx(found["crossed"]["elastic"])
    assert found["cone"]["enhancement"][1] == pytest.approx(1 + found["cone"]["crossed"][1] / values[0])
    assert (found["ladder"]["inelastic"], found["crossed"]["spectrum"]) == (0, [0, 0])
    assert 0 < found["error"] < 1e-5


def test_units_and_profiles():
    light = dk.slab("3", rabi="0MHz", detuning="16MHz", nu="-1Gamma", linewidth="32MHz")
    assert (light.detuning, light.nu.tolist(), light.linewidth, light.rtol) == (1, [-2], 32e6, 1e-2)
    assert light.profile.laser == pytest.approx(np.exp(-light.profile.depth / 2))
    assert light.profile.elastic.min() > 0 == light.profile.inelastic.max()


@pytest.mark.parametrize(("thickness", "detuning"), [(0.01, 0), (0.5, 0), (2, 0), (100, 0), (2, 5), (300, -5)])
def test_the_default_angles_show_the_cone(thickness, detuning):
    cone = dk.slab(thickness, saturation=0, detuning=detuning).cone
    shape = cone.crossed / cone.crossed[0]
    assert cone.angle[0] == 0 and shape[-1] < 0.3 and np.sum(shape > 0.5) >= 5


def test_a_table_has_no_digit_beyond_an_error(capsys):
    light = replace(dk.slab(2, saturation=0), enhancement_error=0.004, reflected_error=0.0007)
    medium_reports.medium(light, as_json=False, brief=True)
    out = capsys.readouterr().out
    assert "1 + C/L: 1.73\n" in out and "reflected 5.18e-01," in out


@pytest.mark.parametrize(
    ("angles", "factors", "rows"),
    [
        ([0, 1], [1.7312, 1.5123], [["0", "1.7"], ["1", "1.5"]]),
        ([0, 0.1], [1.7312, 1.7123], [["0", "1.73"], ["0.1", "1.71"]]),
        ([1, 1.0000001], [1.7312, 1.7311], [["1", "1.73"], ["1.0000001", "1.73"]]),
    ],
)
def test_the_rows_of_a_cone_differ_as_far_as_its_error_allows(capsys, angles, factors, rows):
    light = dk.slab(2, saturation=0, angle=angles)
    cone = replace(light.cone, enhancement=np.array(factors), enhancement_error=0.02, width=1.2345, width_error=0.005)
    medium_reports.medium(replace(light, cone=cone), as_json=False, brief=True)
    lines = capsys.readouterr().out.splitlines()
    assert lines[-4].endswith("1+C/L ± 2e-02") and [line.split()[::2] for line in lines[-2:]] == rows
    assert "full width of the cone at half maximum: 1.23" in lines


@pytest.mark.parametrize("command", ["slab", "sweep"])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--thickness -1 --rabi 1", "thickness: a number of at least 0"),
        ("--thickness nan --rabi 1", "thickness: a finite number"),
        ("--thickness inf --rabi 1", "thickness: a finite number"),
        ("--thickness 1", "rabi and saturation"),
        ("--thickness 1 --rabi 1 --angle nan", "angle: a finite number"),
        ("--thickness 1 --rabi 1 --rtol 0", "rtol"),
        ("--thickness 1 --rabi 1 -o slab.txt", "slab.txt"),
        ("--thickness 1000 --rabi 1", "past the limit"),
        ("--thickness 1 --saturation 1000", "past the limit"),
        ("--thickness 1 --rabi 1 --transition 3-4", "transition"),
        *(
            (f"--thickness 1 --rabi 1 --{option}", "two-level atoms have none")
            for option in ("channel h-par", "larmor 0,1")
        ),
        ("--thickness 1 --rabi 1 --link 1,0,0", "link: light in a medium takes every direction"),
    ],
)
def test_bad_input(cli, command, options, cause):
    done = cli(command, *options.split())
    assert (done.code, done.out) == (2, "") and cause in done.err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("slab --thickness 1,2 --rabi 1", "thickness: a slab has one value"),
        ("slab --thickness 1 --rabi 1,2", "rabi: a slab has one value"),
        ("slab --thickness 1 --rabi 1 --detuning 0,1", "detuning: a slab has one value"),
        ("slab --thickness 1 --rabi 1 --angle 1mrad", "mrad needs a cloud"),
        ("sweep --rabi 1 --angle 0", "Give a --thickness"),
        ("sweep --thickness 1,1000 --saturation 0,1", "past the limit"),
        ("sweep --thickness 0:1:1000 --saturation 0:1:1000", "Split the sweep"),
        *(
            (f"sweep --thickness 1 --rabi 1 --{option}", "a slab sums all orders")
            for option in ("order 3", "topology o-o", "rules mine.toml", "max-order 9")
        ),
    ],
)
def test_refusals_come_before_any_work(cli, solved, command, cause):
    done = cli(*command.split())
    assert (done.code, solved) == (2, []) and cause in done.err


def test_a_missed_tolerance_is_marked_and_writes_no_file(cli, solved, tmp_path):
    solved.change = {"error": 0.5}
    done = cli("slab", *WEAK, "--angle", 0, "-o", "slab.json")
    assert done.code == 1 and "NOT CONVERGED" in done.out and "slab.json was not written" in done.err
    assert not list(tmp_path.iterdir())


def test_missed_points_of_a_sweep_are_marked(cli, solved):
    solved.change = {"error": 0.5}
    done = cli("sweep", "--thickness", "1,2,3", "--saturation", 0, "--jobs", 1, "-o", "scan.csv")
    assert done.code == 1 and done.out.count("NOT CONVERGED") == 1 and "at thickness 2," in done.err
    assert [point.converged for point in dk.load("scan.csv").points] == [True, False, True]


@pytest.mark.parametrize("command", ["slab", "sweep"])
def test_a_cut_on_flights_is_shown_and_is_an_error_above_the_tolerance(cli, solved, command):
    assert "flattest" not in cli(command, *WEAK).out
    solved.change = {"flattest": 0.02, "flattest_error": 0.001, "error": 0.002}
    done = cli(command, *WEAK)
    assert done.code == 0 and "The atoms amplify" in done.out and "not a part" not in done.out
    solved.change |= {"flattest_error": 0.012, "error": 0.029}
    done = cli(command, *WEAK)
    assert done.code == 1 and "NOT CONVERGED" in done.out
    assert "alone moves them by 1.2e-02" in done.err and "Raise --rtol to 0.04, or use `cloud`" in done.err
    solved.change |= {"flattest_error": 1.2, "error": 1.3, "limited_by": "the cut of flat flights"}
    assert "no grid removes that. Use `cloud`" in cli(command, *WEAK).err


def test_a_stored_slab_keeps_an_error_that_leaves_out_its_cut(tmp_path):
    light = replace(dk.slab(2, saturation=0, angle=0), flattest=0.02, flattest_error=0.03, error=0.004)
    dk.save(light, tmp_path / "slab.json")
    assert dk.load(tmp_path / "slab.json") == light


def test_a_cloud_whose_dressing_is_past_the_tolerance_does_not_stop_its_sweep(monkeypatch):
    def solve(problem, workers, real=solver.solve):
        error = 0.02 if problem.thickness == 0.2 else 0.001
        limits.check_dressing(error, problem.rtol)
        return real(problem, workers) | {"error": error}

    monkeypatch.setattr(solver, "solve", solve)
    with pytest.raises(dk.LimitError, match="diagonal dressing"):
        dk.cloud(0.2, saturation=0, angle=0, jobs=1)
    with pytest.raises(dk.ToleranceError, match=r"at thickness 0\.2,") as missed:
        dk.sweep(shape="cloud", thickness=[0.1, 0.2, 0.3], saturation=0, jobs=1)
    assert [(point.converged, point.rtol) for point in missed.value.result.points] == [
        (True, 0.01),
        (False, 0.01),
        (True, 0.01),
    ]


def test_a_direction_needs_a_field_which_may_be_zero():
    asked = {"saturation": 0, "angle": 0, "transition": "0-1"}
    with pytest.raises(dk.InputError, match=r"^field_direction: there is no field"):
        dk.slab(1, **asked, field_direction=(1, 0, 0))
    assert dk.slab(1, **asked, field_direction=(1, 0, 0), larmor=(0, 0)).ladder == dk.slab(1, **asked).ladder


def test_a_sweep_holds_the_slabs():
    scan = dk.sweep(**GRID, nu=0, jobs=1)
    alone = dk.slab(0.5, saturation=0, detuning=1, angle=[0, 1], nu=0)
    assert replace(scan.points[4], profile=alone.profile) == alone
    assert scan.enhancement[1, 0, 1] == alone.enhancement and scan.crossed.elastic[1, 0, 1] == alone.crossed.elastic
    assert scan.array("cone.crossed")[1, 0, 1].tolist() == alone.cone.crossed.tolist()
    with ThreadPoolExecutor(1) as executor:
        assert dk.sweep(**GRID, nu=0, executor=executor) == scan


@pytest.mark.slow
def test_saturated_slabs_run_in_workers():
    arguments = {"thickness": [0.1, 0.2], "saturation": 0.1}
    assert dk.sweep(**arguments, jobs=2) == dk.sweep(**arguments, jobs=1)


def test_a_sweep_resumes(tmp_path, solved):
    def interrupt(_, done, __):
        if done == 4:
            raise KeyboardInterrupt

    path = tmp_path / "scan.nc"
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**GRID, output=path, jobs=1, progress=interrupt)
    for key, value in (("thickness", [2, 1]), ("angle", [0, 2]), ("rtol", 1e-3)):
        with pytest.raises(dk.InputError, match=f"differs in {key}"):
            dk.sweep(**GRID | {key: value}, output=path)
    with pytest.raises(dk.InputError, match="differs in topologies"):
        dk.sweep(2, rabi=1, output=path)
    scan = dk.sweep(**GRID, output=path, jobs=1)
    assert len(solved) == 6 and list(tmp_path.iterdir()) == [path]
    assert scan == dk.load(path) == dk.sweep(**GRID, jobs=1)


def test_a_point_that_does_not_settle_is_kept_and_the_sweep_resumes_past_it(tmp_path, solved):
    def interrupt(_, done, __):
        if done == 2:
            raise KeyboardInterrupt

    solved.change = {"error": 30.0, "reflected": 7.0}
    arguments = {"thickness": [2, 1, 3], "saturation": 0, "jobs": 1, "output": tmp_path / "scan.json"}
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**arguments, progress=interrupt)
    with pytest.raises(
        dk.ToleranceError, match=r"at thickness 2, saturation 0, detuning 0 no digit of the result holds"
    ) as error:
        dk.sweep(**arguments)
    assert solved == [2, 1, 3]
    assert error.value.result == dk.load(tmp_path / "scan.json")
    assert error.value.result.array("converged").ravel().tolist() == [False, True, True]
