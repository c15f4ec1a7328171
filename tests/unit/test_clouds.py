"""`cloud` and `sweep --shape cloud` as a user meets them. The physics is tested in tests/physics."""

import math
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pint
import pytest
from matplotlib.figure import Figure

import diagramkit as dk
from diagramkit.export.plots import plot
from diagramkit.medium.transport import solver

WEAK = ("--thickness", 1, "--saturation", 0)
LAB = {"radius": "0.65mm", "wavelength": "461nm"}
LAB_FLAGS = ("--radius", "0.65mm", "--wavelength", "461nm")
MRAD = 461e-9 / (2 * math.pi * 0.65e-3) * 1e3
GRID = {"shape": "cloud", "thickness": [1, 0.5], "saturation": 0, "detuning": [0, 1], "angle": [0, 1], "aspect": 1.5}


@pytest.fixture(scope="module")
def weak():
    return dk.cloud(1, saturation=0, nu=[0, 1], **LAB)


@pytest.fixture(scope="module")
def answers():
    """The answers of `asked` by their pickled problems, since many requests lead to the same thin cloud."""
    return {}


@pytest.fixture
def asked(monkeypatch, answers):
    """What the solver is asked for. It answers with a thin round cloud in weak light, which is quick."""

    def solve(problem, workers, real=solver.solve):
        calls.append(vars(problem) | {"angles": problem.angles.tolist()})
        unlit = replace(problem.experiment, rabi=0.0, setup=dk.Setup(), given_saturation=None)
        thin = replace(problem, thickness=0.1, experiment=unlit, aspect=1.0, waist=None, resolution=0.0)
        key = pickle.dumps(thin)
        if key not in answers:
            answers[key] = real(thin, workers)
        light = answers[key]
        blurred = {"blurred_enhancement": light["enhancement"], "blurred_enhancement_error": light["enhancement_error"]}
        return light | (blurred if problem.resolution else {})

    calls = []
    monkeypatch.setattr(solver, "solve", solve)
    return calls


def test_the_keys_of_a_weak_cloud(cli):
    found = cli("cloud", *WEAK, "--nu", "0,1", "--angle", "0,1", "--json").json
    assert (found["thickness"], found["nu"], found["cone"]["angle"]) == (1, [0, 1], [0, 1])
    assert (found["format"], found["aspect"], found["waist"], found["resolution"]) == ("diagramkit-cloud", 1, None, 0)
    taken = sum(-((-1) ** n) / (n * math.factorial(n)) for n in range(1, 12))  # The integral of 1 - exp(-b(rho)).
    assert [found["extinction"], found["scattered"]] == pytest.approx([taken] * 2, rel=1e-2)
    assert found["ladder"]["elastic"] - found["single"] == pytest.approx(found["crossed"]["elastic"], abs=1e-2)
    assert found["cone"]["enhancement"][0] == pytest.approx(found["enhancement"], abs=1e-2)
    assert np.shape(found["profile"]["laser"]) == (len(found["profile"]["z"]), len(found["profile"]["rho"]))
    assert found["error"] <= 1e-2 and found["cone"]["width"] > 0


@pytest.mark.parametrize(
    "options",
    [
        {},
        LAB,
        {"aspect": "1/3"},
        {"aspect": 3},
        {"waist": 0.5},
        {"transition": "3-4"},
        {"resolution": 8},
    ],
)
@pytest.mark.slow
def test_the_default_angles_show_the_cone(options):
    cone = dk.cloud(2, saturation=0, **options).cone
    shape = cone.crossed / cone.crossed[0]
    assert len(set(cone.angle)) == 25 and cone.angle[0] == 0
    assert shape[-1] < 0.35 and np.sum(shape > 0.5) >= 5
    assert np.interp(cone.width / 2, cone.angle, shape) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("quantity", [False, True])
def test_lengths_and_angles_with_units(asked, quantity):
    given = LAB | {"waist": "1.3 mm", "resolution": "100µrad", "angle": "0:0.5mrad:3"}
    if quantity:
        unit = pint.UnitRegistry()
        given = {key: unit(text) for key, text in (given | {"radius": "650 um", "angle": "mrad"}).items()}
        given["angle"] = np.array([0, 0.25, 0.5]) * given["angle"]
    light = dk.cloud(1, saturation=0, aspect="1/2", **given)
    (call,) = asked
    assert (light.radius, light.wavelength, light.mrad) == (0.65e-3, 461e-9, pytest.approx(MRAD))
    assert (call["aspect"], call["waist"], call["resolution"]) == (light.aspect, light.waist, light.resolution)
    assert (light.aspect, light.waist, light.resolution * MRAD) == (0.5, 2, pytest.approx(0.1))
    assert call["angles"] == light.cone.angle.tolist() == pytest.approx([0, 0.25 / MRAD, 0.5 / MRAD])
    assert (
        light.to_xarray().angle_mrad.values.tolist() == light.to_pandas().angle_mrad.dropna().tolist() == [0, 0.25, 0.5]
    )


def test_bare_numbers_are_in_q_in_sigma_and_in_metres(asked):
    light = dk.cloud(1, saturation=0, radius=0.65e-3, wavelength=461e-9, angle=[0, 1], waist=2, resolution=0.5)
    assert (light.cone.angle.tolist(), light.waist, light.resolution, light.mrad) == (
        [0, 1],
        2,
        0.5,
        pytest.approx(MRAD),
    )
    with pytest.raises(dk.InputError, match=r"in metres, .* needs its unit"):
        dk.cloud(1, saturation=0, radius=0.65, angle=0)
    with pytest.raises(dk.InputError, match="has no unit, so it would be in q"):
        dk.cloud(1, saturation=0, angle="0,0.5,1mrad", **LAB)


@pytest.mark.parametrize("command", ["cloud", "sweep --shape cloud --jobs 1"])
def test_tables_are_in_mrad(cli, asked, command):
    arguments = (*command.split(), *WEAK, *LAB_FLAGS, "--angle", "0,0.25mrad", "--resolution", "0.1mrad")
    lines, found = cli(*arguments).out.splitlines(), cli(*arguments, "--json").json
    header = next(k for k, line in enumerate(lines) if line.startswith("angle (mrad)"))
    assert [line.split()[0] for line in lines[header + 2 : header + 4]] == ["0", "0.25"]
    assert "Gaussian cloud, scalar two-level atoms, radius 0.65 mm, wavelength 461 nm, resolution 0.1 mrad" in lines
    (width,) = re.findall(r"(\S+) mrad", "\n".join(line for line in lines[:header] if "resolution" not in line))
    assert float(width) == pytest.approx(found.get("points", [found])[0]["cone"]["width"] * MRAD, abs=0.05)


@pytest.mark.parametrize("command", ["cloud", "sweep --shape cloud --jobs 1"])
def test_real_atoms_reach_the_solver_at_any_saturation(cli, asked, command):
    atoms = ("--transition", "0-1", "--channel", "h-perp", "--larmor", "0,0.5", "--angle", 0)
    done = cli(*command.split(), "--thickness", 1, "--saturation", 0.3, *atoms)
    assert done.code == 0, done.err
    assert (asked[0]["experiment"].setup, asked[0]["experiment"].saturation) == (
        dk.Setup("0-1", "h-perp", (0, 0.5)),
        0.3,
    )
    assert "transition 0-1, channel h-perp" in done.out and "equal populations" not in done.out


@pytest.mark.parametrize("command", ["slab", "cloud", "sweep", "sweep --shape cloud"])
def test_equal_populations_are_stated(cli, asked, command):
    name = command.split()[0]
    assert "equal populations" in cli(*command.split(), *WEAK, "--transition", "1-2", "--angle", 0, "--jobs", 1).out
    for text in (cli(name, "--help").out, getattr(dk, name).__doc__):
        assert "equal populations" in " ".join(text.replace("│", "").split())


@pytest.mark.parametrize("command", ["cloud", "sweep --shape cloud"])
@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--aspect 0", "aspect: a number above 0"),
        ("--aspect 1/0", "aspect: a number above 0"),
        ("--aspect 1,x", "aspect: a finite number"),
        ("--aspect 101", "aspect"),
        ("--waist -1", "waist: a number above 0"),
        ("--waist 2mm", "waist: mm needs the cloud's --radius"),
        ("--radius 0.65", "radius: a length with a unit"),
        ("--radius 0mm", "radius: a number above 0"),
        ("--radius 1Mm", "Did you mean 'mm'"),
        ("--wavelength 461nm", "together with the cloud's --radius"),
        ("--angle 1mrad --radius 1mm", "angle: mrad needs a cloud with its --radius and the --wavelength"),
        ("--angle 1mm --radius 1mm --wavelength 1um", "The units are rad, mrad"),
        ("--resolution -1", "resolution: one full width of at least 0"),
        ("--resolution 1e308", "resolution: a number between 1e-100 and 1e100"),
        ("--resolution 1e-300", "resolution: a number between 1e-100 and 1e100"),
        ("--resolution 1,2", "resolution: one full width"),
        ("--transition 0-1 --link 1,0,0", "link"),
        ("-o cloud.txt", "cloud.txt"),
    ],
)
def test_bad_input_is_refused_before_any_work(cli, asked, command, options, cause):
    done = cli(*command.split(), *WEAK, *options.split())
    assert (done.code, done.out, asked) == (2, "", []) and cause in done.err


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("cloud --thickness 1,2 --rabi 1", "thickness: a cloud has one value"),
        ("cloud --thickness 1 --rabi 1 --waist 1,2", "waist: a cloud has one value, got 2. `sweep`"),
        ("cloud --thickness 1 --rabi 1 --aspect 1,2", "aspect: a cloud has one value"),
        ("sweep --shape cloud --thickness 1 --rabi 1 --aspect 1,100", "aspect: 100 is past"),
        ("sweep --shape cloud --thickness 1 --rabi 1 --aspect 1:2:400 --waist 1:2:400", "aspect, waist, rabi and"),
        ("cloud --thickness 1000 --rabi 1", "past the limit"),
        ("sweep --shape cloud --thickness 1,1000 --rabi 1", "past the limit"),
        ("sweep --shape cloud --rabi 1", "Give a --thickness"),
        ("sweep --shape clod --thickness 1 --rabi 1", "Did you mean 'cloud'"),
        ("sweep --thickness 1 --rabi 1 --waist 2", "waist: only a cloud has it. Give --shape cloud"),
        ("sweep --shape cloud --thickness 1 --rabi 1 --order 2", "a cloud sums all orders"),
    ],
)
def test_other_refusals(cli, asked, command, cause):
    done = cli(*command.split())
    assert (done.code, asked) == (2, []) and cause in done.err


@pytest.mark.slow
def test_a_sweep_holds_the_clouds_wherever_it_runs():
    scan = dk.sweep(**GRID, nu=0, jobs=1)
    alone = dk.cloud(0.5, saturation=0, detuning=1, angle=[0, 1], nu=0, aspect=1.5)
    assert replace(scan.points[3], profile=alone.profile) == alone
    assert (scan.array("extinction")[1, 0, 1], scan.aspect, scan.mrad) == (alone.extinction, 1.5, None)
    with ThreadPoolExecutor(1) as executor:
        assert dk.sweep(**GRID, nu=0, executor=executor) == dk.sweep(**GRID, nu=0, jobs=2) == scan


def test_a_sweep_resumes(tmp_path, asked):
    def interrupt(_, done, __):
        if done == 2:
            raise KeyboardInterrupt

    path = tmp_path / "scan.csv"
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**GRID, output=path, jobs=1, progress=interrupt)
    for key, value in (("aspect", 2), ("waist", 2), ("resolution", 1), ("radius", "1mm")):
        with pytest.raises(dk.InputError, match=f"differs in {key}"):
            dk.sweep(**GRID | {key: value}, output=path)
    with pytest.raises(dk.InputError, match="differs in shape"):
        dk.sweep(**GRID | {"shape": "slab", "aspect": None}, output=path)
    scan = dk.sweep(**GRID, output=path, jobs=1)
    assert len(asked) == 4 and list(tmp_path.iterdir()) == [path]
    assert scan == dk.load(path) == dk.sweep(**GRID, jobs=1)


def test_the_cone_is_plotted_on_both_sides_in_mrad(weak):
    for axes in (plot(weak).axes[0], weak.plot(Figure().subplots())):
        x, y = axes.lines[0].get_data()
        assert x.tolist() == (-x[::-1]).tolist() and y.tolist() == y[::-1].tolist()
        assert x[24:] == pytest.approx(weak.cone.angle * MRAD) and y[24:].tolist() == weak.cone.enhancement.tolist()
        assert "mrad" in axes.get_xlabel()
    assert r"k\sigma" in replace(weak, radius=None).plot(Figure().subplots()).get_xlabel()


def test_the_picture_shows_the_laser_and_the_diffuse_light(weak):
    _, inside = plot(weak).axes
    assert [bar.get_ylabel() for bar in inside.child_axes] == ["laser", "diffuse light"]
    assert [half.zmax for half in inside.collections] == [weak.profile.laser.max(), weak.profile.elastic.max()]
    assert [len(plot(replace(weak, rabi=rabi)).axes) for rabi in (0, 1)] == [2, 3]
