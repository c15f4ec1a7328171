"""Slabs, clouds and their sweeps in files, arrays and plots."""

import csv
import io
import json
import pickle
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from support import ROOT

import diagramkit as dk
from diagramkit.export.plots import plot

NAMES = ("saturated", "empty", "sweep", "bare sweep", "some widths", "cloud", "cloud sweep")


@pytest.fixture(scope="module")
def results():
    scan = dk.sweep(thickness=[1, 2], rabi=0, jobs=1)
    none, some = (
        replace(point, cone=replace(point.cone, width=width, width_error=width and 1e-3 / 3))
        for point, width in zip(scan.points, (None, 4 / 3), strict=True)
    )
    return {
        "saturated": dk.load(ROOT / "tests" / "data" / "format-2" / "slab.json"),
        "empty": dk.slab(0, saturation=1, nu=[1, 0], angle=[1, -1, 1]),
        "sweep": dk.sweep(thickness=[2, 0, 1e-12], saturation=0, detuning=[1, 0], nu=[0, 1], angle=[2, 0, 1], jobs=1),
        "bare sweep": dk.sweep(thickness=[1, 1, 3], rabi=0, jobs=1),
        "cloud": dk.cloud(1, saturation=0, nu=[1, 0], angle="0.3mrad,0", radius="0.65mm", wavelength="461nm", waist=2),
        "cloud sweep": dk.sweep(shape="cloud", thickness=[1, 0], saturation=0, aspect=2, transition="0-1", jobs=1),
        "some widths": replace(scan, points=(none, some)),
    }


@pytest.fixture
def reload(tmp_path):
    def through(result, suffix, change=str):
        dk.save(result, path := tmp_path / f"result{suffix}")
        if suffix != ".nc":
            path.write_text(change(path.read_text("utf-8")), "utf-8")
        return dk.load(path)

    return through


def on_rows(change, **dialect):
    def edit(text):
        lines, out = text.splitlines(keepends=True), io.StringIO()
        header, *rows = csv.reader(line for line in lines if line[0] != "#")
        csv.writer(out, **dialect).writerows(change(header, rows))
        return "".join(line for line in lines if line[0] == "#") + out.getvalue()

    return edit


def on_json(change):
    def edit(text):
        change(document := json.loads(text))
        return json.dumps(document)

    return edit


def with_a_row_of_two_curves(header, rows):
    return [header, *rows, ["1" if name == "nu" else cell for name, cell in zip(header, rows[1], strict=True)]]


@pytest.mark.parametrize("name", NAMES)
def test_results_load_back_equal(results, reload, name):
    result = results[name]
    assert [reload(result, suffix) for suffix in (".json", ".csv", ".nc")] == [result] * 3
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    "change",
    [
        on_rows(lambda header, rows: [header, *random.Random(0).sample(rows, len(rows))]),
        on_rows(lambda header, rows: [["mine", *row[::-1]] for row in (header, *rows, rows[0])]),
        on_rows(
            lambda header, rows: [[cell.replace(".", ",") for cell in row] for row in (header, *rows)], delimiter=";"
        ),
        str.rstrip,
    ],
)
def test_a_handled_table_gives_the_same_result(results, reload, name, change):
    assert reload(results[name], ".csv", change) == results[name]


@pytest.mark.parametrize("name", ["saturated", "bare sweep", "some widths", "cloud sweep"])
def test_a_cut_table_is_never_misread(results, reload, name):
    for lost in (*range(1, 60), 200, 500):
        try:
            found = reload(results[name], ".csv", lambda text, lost=lost: text[:-lost])
        except dk.InputError:
            continue
        assert found == results[name]
    with pytest.raises(dk.InputError, match="no line end"):
        reload(results[name], ".csv", lambda text: on_rows(lambda h, rows: [r[::-1] for r in (h, *rows)])(text)[:-3])


@pytest.mark.parametrize(
    ("suffix", "change", "cause"),
    [
        (".csv", on_rows(lambda header, rows: [header, *rows[1:]]), "are missing"),
        (".csv", on_rows(lambda header, rows: [header, *rows[:-1]]), "are missing"),
        (".csv", lambda text: text.replace("single,", "other,"), "'single' is missing"),
        (".csv", on_rows(lambda header, rows: [header, [*rows[0][:3], "x", *rows[0][4:]], *rows[1:]]), r"got 'x'\.$"),
        (".csv", on_rows(with_a_row_of_two_curves), "angle and nu"),
        (".csv", lambda text: text.replace("cone_width,", "other,"), "'cone_width' is missing"),
        (".json", on_json(lambda d: d["points"][0]["cone"].update(width=1, width_error=None)), "both numbers"),
        (".json", on_json(lambda d: d["points"].pop()), "are missing"),
        (".json", on_json(lambda d: d["points"][0]["cone"]["crossed"].pop()), "2 of 3 values"),
        (
            ".json",
            on_json(lambda d: d["points"][0]["cone"]["angle"].reverse()),
            "cone.angle: all points .* the same values",
        ),
        (".json", on_json(lambda d: d["points"][0]["ladder"].update(elastic=5)), r"not 1 \+ C/L"),
        (".json", on_json(lambda d: d["points"][0].update(saturation=5)), "does not fit"),
        (".json", on_json(lambda d: d.update(format_version=7)), "Upgrade"),
    ],
)
def test_damage_is_refused_with_its_cause(results, reload, suffix, change, cause):
    with pytest.raises(dk.InputError, match=cause):
        reload(results["sweep"], suffix, change)


@pytest.mark.parametrize(
    ("suffix", "change", "cause"),
    [
        (".csv", on_rows(lambda header, rows: [header, *rows[:-20], *rows[-19:]]), "z .*, rho .* are missing"),
        (".csv", lambda text: text.replace("# aspect", "# shape"), "aspect: this key is needed"),
        (".json", on_json(lambda d: d["profile"]["laser"][3].pop()), "profile.laser: it has 10 of 11 values"),
        (".json", on_json(lambda d: d.update(waist=-1)), "waist: .* greater than or equal to 0"),
    ],
)
def test_damage_to_a_cloud_is_refused_with_its_cause(results, reload, suffix, change, cause):
    with pytest.raises(dk.InputError, match=cause):
        reload(results["cloud"], suffix, change)


def test_a_cloud_that_loses_power_is_named(results, reload):
    with pytest.warns(dk.DiagramkitWarning, match="scattered is 0.01, and should be extinction"):
        reload(replace(results["cloud"], scattered=0.01), ".csv")


def test_a_cloud_as_labelled_arrays(results):
    light, data = results["cloud"], results["cloud"].to_xarray()
    assert (data.profile_laser.dims, data.z.units, data.waist) == (("z", "rho"), "sigma", 2)
    table = light.to_pandas().dropna(subset="z").pivot(index="z", columns="rho", values="profile_elastic")
    assert table.to_numpy().tolist() == data.profile_elastic.values.tolist() == light.profile.elastic.tolist()


def test_a_bad_cell_among_the_totals_is_not_taken_for_a_cut(results, reload):
    with pytest.raises(dk.InputError, match=r"column 'single': a number is needed, got 'n/a'\.$"):
        reload(light := results["saturated"], ".csv", lambda text: text.replace(repr(light.single), "n/a"))


@pytest.mark.parametrize("name", NAMES)
def test_a_row_of_units_is_named(results, reload, name):
    units = results[name].to_pandas().attrs["units"]
    with pytest.raises(dk.InputError, match=r"got 'l0'\. If this is a row of units"):
        reload(results[name], ".csv", on_rows(lambda header, rows: [header, map(units.get, header), *rows]))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".nc"])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        *((share, r"reflected \+ transmitted \+ coherent is") for share in ("reflected", "transmitted", "coherent")),
        ("single", "single is .* a part of the ladder"),
    ],
)
def test_readings_that_break_a_conservation_law_are_named(results, reload, suffix, name, cause):
    scan = results["bare sweep"]
    in_percent = tuple(replace(point, **{name: 100 * getattr(point, name)}) for point in scan.points)
    with pytest.warns(dk.DiagramkitWarning, match=f"at thickness 1, .*{cause}.* 3 points"):
        reload(replace(scan, points=in_percent), suffix)


def test_a_loss_of_digits_is_reported(reload):
    with pytest.warns(dk.DiagramkitWarning, match="lost digits"):
        reload(dk.slab(2, saturation=0), ".json", on_json(lambda d: d.update(enhancement=1.73)))


@pytest.mark.parametrize("name", ["saturated", "sweep", "cloud"])
def test_a_dataset_is_read_by_its_coordinates(results, tmp_path, name):
    dk.save(results[name], tmp_path / "a.nc")
    data = xr.load_dataset(tmp_path / "a.nc", engine="scipy")
    data.isel(dict.fromkeys(data.dims, slice(None, None, -1))).transpose().to_netcdf(tmp_path / "b.nc", engine="scipy")
    assert dk.load(tmp_path / "b.nc") == results[name]


def test_labelled_arrays(results, tmp_path):
    scan, light = results["sweep"], results["saturated"]
    data = scan.to_xarray()
    assert data.cone_crossed.sel(thickness=2, saturation=0, detuning=0, angle=1) == scan.points[1].cone.crossed[2]
    assert light.to_xarray().profile_inelastic.values.tolist() == light.profile.inelastic.tolist()
    assert all({"units", "long_name"} <= set(variable.attrs) for variable in data.variables.values())
    dk.save(light, tmp_path / "slab.csv")
    pd.testing.assert_frame_equal(light.to_pandas(), pd.read_csv(tmp_path / "slab.csv", comment="#"))
    assert results["bare sweep"].to_pandas().enhancement.tolist() == results["bare sweep"].enhancement.ravel().tolist()


def test_the_plot_of_a_slab(results):
    light = results["saturated"]
    cone, spectra = plot(light).axes
    for axes in (cone, light.plot(Figure().subplots())):
        tip, side = light.cone.enhancement
        assert axes.lines[0].get_xydata().tolist() == [[-2, side], [0, tip], [2, side]]
    assert spectra.lines[1].get_xdata() == pytest.approx(16 * light.nu)
    assert spectra.lines[1].get_ydata() == pytest.approx(light.crossed.spectrum / 16)
    assert "elastic weight" in spectra.lines[1].get_label()
    assert "<img" in light._repr_html_()


def test_the_plot_of_a_sweep_has_a_curve_for_each_thickness(results):
    points = [replace(results["saturated"], enhancement=k, error=k == 4, flattest=k == 2) for k in range(8)]
    scan = dk.SlabSweep(thickness=(1, 2), drive="saturation", values=(0, 0.01, 0.1, 1), detuning=(0,), points=points)
    axes = scan.plot(Figure().subplots())
    thin, ring, thick = axes.lines[:3]
    assert (thin.get_ydata().tolist(), ring.get_xydata().tolist()) == ([0, 1, 2, 3], [[0.1, 2]])
    assert np.array_equal(thick.get_ydata(), [np.nan, 5, 6, 7], equal_nan=True)
    assert (thick.get_label(), axes.get_xscale()) == ("thickness $b$ = 2", "symlog")
