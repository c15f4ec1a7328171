"""Sweeps over the aspect and the waist, and the two enhancements of a blurred cloud."""

import json
import pickle
import random
from dataclasses import replace
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from support import ROOT

import diagramkit as dk
from diagramkit.export.plots import plot
from diagramkit.medium.transport import solver
from diagramkit.medium.transport.shapes.cloud import CloudGeometry
from diagramkit.parallel.workers import Workers
from diagramkit.physics.experiment import Experiment

SAMPLES = ROOT / "tests" / "data" / "format-4"
THIN = {"thickness": 0.2, "saturation": 0, "jobs": 1}
FLAGS = ("--thickness", 0.2, "--saturation", 0, "--jobs", 1)


@pytest.fixture(scope="module")
def scan():
    return dk.load(SAMPLES / "cloud-sweep.json")


@cache
def _empty(angles, solve=solver._solve):
    return solve(CloudGeometry, 0.0, Experiment(0.0, 0.0), np.array(angles), 0.0, 0.01, Workers())


def empty_cloud(experiment, angles):
    """The solver's readings, without its time."""
    return _empty(tuple(angles)) | dict.fromkeys(("ladder.spectrum", "crossed.spectrum"), 0 * experiment.nu)


@pytest.fixture
def asked(monkeypatch):
    """The aspects and waists that the solver is asked for. It answers with an empty cloud."""

    def solve(problem, _):
        calls.append((problem.aspect, problem.waist))
        return empty_cloud(problem.experiment, problem.angles) | {
            "single_error": problem.aspect + 10 * (problem.waist or 0)
        }

    calls = []
    monkeypatch.setattr(solver, "solve", solve)
    return calls


@pytest.mark.slow
def test_a_sweep_over_the_waist_holds_the_clouds():
    scan = dk.sweep(shape="cloud", waist=[4, 3], angle=0, **THIN)
    alone = dk.cloud(waist=3, angle=0, nu=0, **THIN)
    assert (scan.waist, scan.aspect, scan.enhancement.shape) == ((4, 3), 1, (2, 1, 1, 1))
    assert scan.ladder.elastic[1, 0, 0, 0] == alone.ladder.elastic < scan.ladder.elastic[0, 0, 0, 0]


@pytest.mark.parametrize("waist", [2, [2], "2", "2:2:1"])
def test_one_waist_is_no_axis(asked, waist):
    scan = dk.sweep(shape="cloud", waist=waist, aspect=[1.5], **THIN)
    assert (scan.waist, scan.aspect, list(scan.axes)) == (2, 1.5, ["thickness", "saturation", "detuning"])
    assert (scan.to_xarray().attrs["waist"], scan.description) == (2, "aspect 1.5, waist 2 sigma")


def test_each_point_is_in_its_place(asked):
    scan = dk.sweep(shape="cloud", aspect="1/2,2,1", waist="3mm:1mm:2", radius="1mm", detuning=[0, 1], **THIN)
    assert list(scan.axes.items())[:2] == [("aspect", (0.5, 2, 1)), ("waist", (3, 1))]
    assert scan.array("single_error")[..., 0, 0, 1].tolist() == [[30.5, 10.5], [32, 12], [31, 11]]
    assert scan.to_xarray().single_error.sel(aspect=2, waist=1).values.ravel().tolist() == [12, 12]
    assert scan.to_pandas().query("aspect == 2 and waist == 1").single_error.tolist() == [12, 12]
    assert scan.description == "radius 1 mm" and pickle.loads(pickle.dumps(scan)) == scan


def test_the_command_prints_the_axes_and_names_a_missed_point(cli, asked, monkeypatch):
    command = ("sweep", "--shape", "cloud", *FLAGS, "--waist", "1,2", "--aspect", 2, "--angle", 0)
    lines = cli(*command).out.splitlines()
    assert "Cone at waist 2, thickness 0.2, saturation 0, detuning 0" in lines
    assert "Gaussian cloud, scalar two-level atoms, aspect 2" in lines
    assert [line.split()[0] for line in lines[lines.index("") + 1 :][:4]] == ["waist", "-----", "1", "2"]
    found = cli(*command, "--json").json
    assert (found["waist"], found["aspect"], [point["waist"] for point in found["points"]]) == ([1, 2], 2, [1, 2])
    solve = solver.solve
    monkeypatch.setattr(solver, "solve", lambda problem, _: solve(problem, _) | {"error": 0.5 * (problem.waist == 2)})
    assert "not converged: at waist 2, thickness 0.2," in cli(*command).err


def test_it_resumes(tmp_path, asked):
    def interrupt(_, done, __):
        if done == 3:
            raise KeyboardInterrupt

    arguments = {"shape": "cloud", "aspect": [2, 1], "waist": [1, 3], "output": tmp_path / "scan.nc", **THIN}
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**arguments, progress=interrupt)
    with pytest.raises(dk.InputError, match="differs in waist"):
        dk.sweep(**arguments | {"waist": [3, 1]})
    scan = dk.sweep(**arguments)
    assert asked == [(point.aspect, point.waist) for point in scan.points] == list(product([2, 1], [1, 3]))
    assert scan == dk.load(tmp_path / "scan.nc")


def test_files_are_read_by_their_coordinates(scan, tmp_path):
    lines = (SAMPLES / "cloud-sweep.csv").read_text("utf-8").splitlines(True)
    start = 1 + sum(line.startswith("#") for line in lines)
    rows = random.Random(0).sample(lines[start:], len(lines) - start)
    (tmp_path / "a.csv").write_text("".join(lines[:start] + rows), "utf-8")
    document = json.loads((SAMPLES / "cloud-sweep.json").read_text("utf-8"))
    (tmp_path / "a.json").write_text(json.dumps(document | {"points": document["points"][::-1]}), "utf-8")
    data = xr.load_dataset(SAMPLES / "cloud-sweep.nc", engine="scipy")
    data.isel(dict.fromkeys(data.dims, slice(None, None, -1))).transpose().to_netcdf(tmp_path / "a.nc", engine="scipy")
    assert [dk.load(tmp_path / f"a{suffix}") for suffix in (".csv", ".json", ".nc")] == [scan] * 3


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d["points"][1].pop("waist"), "waist: this key is needed, since it is swept"),
        (lambda d: d.update(waist=4), "waist: 3.0 does not fit the sweep"),
        (lambda d: d.update(waist=[4, 3, 2]), "waist 2.0, .* are missing"),
        (lambda d: d.update(waist=[]), "waist: "),
        (lambda d: d["points"][1].update(blurred_enhancement=None), "both numbers"),
        (lambda d: d["points"][1].update(blurred_enhancement=1.9), "blurred_enhancement: it is not the cone's"),
        (lambda d: d["points"][1]["cone"].update(width=-1), "cone.width: a number of at least 0"),
    ],
)
def test_damage_is_refused_with_its_cause(tmp_path, change, cause):
    change(document := json.loads((SAMPLES / "cloud-sweep.json").read_text("utf-8")))
    (tmp_path / "a.json").write_text(json.dumps(document), "utf-8")
    with pytest.raises(dk.InputError, match=cause):
        dk.load(tmp_path / "a.json")


def test_the_plot_has_both_enhancements_along_a_swept_parameter(scan):
    thick = replace(scan, thickness=(0.5,), points=scan.points[1::2])
    axes = thick.plot(Figure().subplots())
    curves = {line.get_label(): line.get_xydata().tolist() for line in axes.lines}
    for name, key in (("sharp", "enhancement"), ("blurred", "blurred_enhancement")):
        expected = [[1, thick.array(key)[0, 1].item()], [1.5, thick.array(key)[1, 1].item()]]
        assert curves[rf"waist $w/\sigma$ = 3, {name}"] == expected
    assert axes.get_xlabel() == "aspect" and "waist" not in axes.get_title()


@pytest.mark.slow
def test_the_blurred_enhancement_is_the_peak_of_the_cone_whatever_the_angles():
    with_tip, without = (dk.cloud(resolution=2, angle=angles, **THIN) for angles in ([1, 0], [1]))
    (no_angles,) = dk.sweep(shape="cloud", resolution=2, **THIN).points
    assert with_tip.blurred_enhancement == with_tip.cone.enhancement[1]
    assert with_tip.enhancement - with_tip.blurred_enhancement > 3 * with_tip.blurred_enhancement_error > 0
    for light, angles in ((without, [1]), (no_angles, [])):
        assert light.cone.angle.tolist() == angles and light.cone.crossed.shape == light.cone.angle.shape
        assert abs(light.blurred_enhancement - with_tip.blurred_enhancement) <= with_tip.blurred_enhancement_error
    assert dk.cloud(angle=0, **THIN).blurred_enhancement is None


@pytest.mark.parametrize("angle", ["0,1", "1"])
def test_reports_have_both_enhancements_under_their_names(cli, monkeypatch, angle):
    def solve(_, __, experiment, angles, *___):
        errors = {"enhancement_error": 0.005, "cone.enhancement_error": 0.005, "cone.width_error": 0.05}
        values = {"enhancement": 2.0, "cone.enhancement": 1.68 - angles / 2, "cone.width": 4.2}
        return empty_cloud(experiment, angles) | values | errors

    monkeypatch.setattr(solver, "_solve", solve)
    blur = (*FLAGS, "--resolution", 2, "--angle", angle)
    out = cli("cloud", *blur).out
    assert "1 + C/L: 2.00 for a sharp detector, 1.68 blurred\n" in out and "of the blurred cone at half maximum" in out
    header, _, row = cli("sweep", "--shape", "cloud", *blur).out.split("\n\n")[1].splitlines()
    for name, cell in (("sharp 1+C/L", "2.00"), ("blurred 1+C/L", "1.68"), ("blurred width", "4.2")):
        assert row[: header.index(name) + len(name)].split()[-1] == cell


def test_the_plot_of_a_blurred_cloud_marks_the_sharp_peak_and_keeps_its_labels_apart():
    light = dk.load(SAMPLES / "cloud.json")
    wide = replace(light.cone, angle=np.array([0, 1 / light.mrad]))
    page = plot(replace(light, cone=wide))
    page.draw_without_rendering()
    curves = {line.get_label(): line.get_ydata().max() for line in page.axes[0].lines if line.get_label()[0] != "_"}
    assert curves == {"blurred": light.blurred_enhancement, "peak for a sharp detector": light.enhancement}
    assert "blurred" in light.plot(Figure().subplots()).get_title()
    boxes = [label.get_window_extent() for label in page.axes[0].get_xticklabels()]
    assert min(after.x0 - box.x1 for box, after in pairwise(boxes)) > boxes[0].width / 2
