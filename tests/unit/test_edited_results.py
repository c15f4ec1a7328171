"""A stored result gives the same numbers after harmless handling, and is refused once it is damaged."""

import csv
import io
import json
import random
import re
import warnings

import numpy as np
import pytest
import xarray
from support import ROOT

import diagramkit as dk

with warnings.catch_warnings(action="ignore"):  # Its wheels may warn of the numpy that they were built with.
    import netCDF4  # noqa: F401

RELEASED = ROOT / "tests" / "data" / "format-1"
SWEEPS = ["sweep", "no spectra", "descending", "repeated"]
ALL = [*SWEEPS, "spectrum", "per atom"]


@pytest.fixture(scope="module")
def results():
    fast = {"method": "master", "jobs": 1}
    topologies = ["o(o,o)", "o(o)", "o-o", "o(o(o))"]
    return {
        "sweep": dk.sweep(topology=topologies, rabi=[1, 7 / 3], detuning=[0, 1], nu=[0, 1 / 3], **fast),
        "no spectra": dk.sweep(2, saturation=[1 / 3, 0, 2], detuning=[1 / 7, -1, 0], **fast),
        "descending": dk.sweep(2, rabi=[2, 1], nu=[1, 0, -1], linewidth="6.0666MHz", **fast),
        "repeated": dk.sweep(2, rabi=[2, 1, 2], detuning=[1, 1], nu=[1 / 3, -1, 1 / 3, 0.5], **fast),
        "spectrum": dk.spectrum([2, 3], rabi=1.3, detuning=0.6, nu=[2, -1, 1 / 3, 2], **fast),
        "per atom": dk.spectrum(topology="o-o", rabi=[1, 2], nu=[1, 0, -1], **fast),
    }


@pytest.fixture
def reload(tmp_path):
    """Saves a result, changes the text of the file, and loads it."""

    def call(result, change, suffix=".csv"):
        dk.save(result, path := tmp_path / f"result{suffix}")
        path.write_text(change(path.read_text("utf-8")), encoding="utf-8")
        return dk.load(path)

    return call


def written(rows, **dialect):
    out = io.StringIO()
    csv.writer(out, lineterminator="\n", **dialect).writerows(rows)
    return out.getvalue()


def on_table(change):
    """From a change of the header and the rows to one of the text."""

    def call(text):
        lines = text.splitlines(keepends=True)
        comments = [line for line in lines if line.startswith("#")]
        return "".join(comments) + written(change(*split(lines[len(comments) :])))

    def split(lines):
        header, *rows = csv.reader(lines)
        return header, rows

    return call


def spreadsheet(separator=",", mark=".", digits=17, **dialect):
    """Every line is split at its commas and padded, and numbers are formatted anew."""

    def cell(text):
        try:
            return f"{float(text):.{digits}G}".replace(".", mark)
        except ValueError:
            return text.upper() if text in ("True", "False") else text

    def call(text):
        rows = [list(map(cell, row)) for row in csv.reader(text.splitlines())]
        width = max(map(len, rows))
        return written([row + [""] * (width - len(row)) for row in rows], delimiter=separator, **dialect)

    return call


def shuffled(items):
    return random.Random(1).sample(list(items), len(items))


def set_cell(column, value, row=-1):
    def change(header, rows):
        rows[row][header.index(column)] = value
        return [header, *rows]

    return on_table(change)


HARMLESS = {
    "rows shuffled": on_table(lambda header, rows: [header, *shuffled(rows)]),
    "rows reversed": on_table(lambda header, rows: [header, *rows[::-1]]),
    "all lines sorted": lambda text: "\n".join(sorted(text.splitlines())) + "\n",
    "columns reversed": on_table(lambda header, rows: [row[::-1] for row in (header, *rows)]),
    "more columns": on_table(lambda header, rows: [["", *header, "note"], *([7, *row, "a,\nb"] for row in rows)]),
    "a row twice": on_table(lambda header, rows: [header, *rows, rows[-1]]),
    "upper case": on_table(lambda header, rows: [[name.upper() for name in header], *rows]),
    "own comments": lambda text: f"Run of Monday\n# note: don't delete\n{text}# end\n",
    "code fence": lambda text: f"```csv\n{text}```",
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", ", "),
    "empty rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "no last line end": str.rstrip,
    "saved again": spreadsheet(),
    "all quoted": spreadsheet(quoting=csv.QUOTE_ALL),
    "semicolons": spreadsheet(";", ","),
    "quoted decimal commas": spreadsheet(",", ","),
    "lines as cells": lambda text: written([[line] for line in text.splitlines()], delimiter=";"),
}


@pytest.mark.parametrize("change", HARMLESS)
def test_a_handled_table_gives_the_same_result(results, reload, change):
    for result in results.values():
        assert reload(result, HARMLESS[change]) == result


@pytest.mark.parametrize("name", ALL)
def test_fifteen_digits_are_enough(results, reload, name):
    loaded = reload(results[name], lambda text: spreadsheet(";", ",", 15)(text).rstrip()).to_xarray()
    for key, variable in results[name].to_xarray().variables.items():
        if variable.dtype.kind in "fc":
            np.testing.assert_allclose(loaded[key], variable, rtol=1e-11)


def test_a_loss_of_digits_is_reported(results, reload):
    with pytest.warns(dk.DiagramkitWarning, match="lost digits"):
        reload(results["sweep"], spreadsheet(digits=8))
    with pytest.raises(dk.InputError, match="too few digits"):
        reload(results["spectrum"], spreadsheet(digits=3))


def as_version_1(text):
    """Turn the table of a sweep of one order into the one that the first release wrote."""
    curves = json.loads(re.search(r"# curves: (.*)", text)[1])
    setup = "transition|channel|larmor|link|linewidth|scheme|atom|closed_line|field_direction|populations"
    text = re.sub(rf"# (curves|last_number|rabi|saturation|{setup}): .*\n", "", text)
    text = f"# frequencies: {curves['nu']['size'] if curves else 0}\n{text}"
    without_errors = on_table(
        lambda header, rows: [row[: header.index("enhancement_error")] for row in (header, *rows)]
    )
    return without_errors(text.replace("format_version: 6", "format_version: 1"))


@pytest.mark.parametrize("change", HARMLESS)
def test_tables_of_version_1_can_be_handled_too(results, reload, tmp_path, change):
    sweep = results["sweep"].by_order[3]
    assert reload(sweep, lambda text: HARMLESS[change](as_version_1(text))) == reload(sweep, as_version_1)
    for name in ("sweep.csv", "spectrum.csv"):
        (tmp_path / name).write_text(HARMLESS[change]((RELEASED / name).read_text("utf-8")), "utf-8")
        assert dk.load(tmp_path / name) == dk.load(RELEASED / name)


@pytest.mark.parametrize("name", SWEEPS)
def test_version_1_keeps_the_order_of_its_grid(results, reload, name):
    sweep = results[name].by_order[2]
    np.testing.assert_array_equal(reload(sweep, as_version_1).crossed.spectrum, sweep.crossed.spectrum)


@pytest.mark.parametrize("name", ALL)
def test_a_cut_in_the_last_number_is_refused(results, reload, name):
    for cut in range(2, 30):
        with pytest.raises(dk.InputError, match="cut short"):
            reload(results[name], lambda text, cut=cut: text[:-cut])


@pytest.mark.parametrize("name", ["sweep.csv", "spectrum.csv"])
def test_a_cut_in_the_last_number_of_version_1_is_refused(tmp_path, name):
    for cut in range(2, 25):
        (tmp_path / name).write_text((RELEASED / name).read_text("utf-8")[:-cut], "utf-8")
        with pytest.raises(dk.InputError, match="cut short"):
            dk.load(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("sweep", set_cell("o-o_elastic", "0.1"), "disagree in the column 'o-o_elastic'"),
        ("sweep", set_cell("order2_enhancement", "2"), "disagree in the column 'order2_enhancement'"),
        ("descending", set_cell("enhancement", "2"), "disagree in the column 'enhancement'"),
        ("sweep", set_cell("o-o_spectrum", "0.1"), "crossed: spectrum is not the sum"),
        ("sweep", set_cell("o-o_spectrum", "#VALUE!"), "column 'o-o_spectrum': a number is needed"),
        ("sweep", set_cell("rabi", "#N/A"), "column 'rabi': a number is needed"),
        ("sweep", set_cell("rabi", "one"), r"got 'one'\.$"),
        ("spectrum", on_table(lambda header, rows: [header, ["gamma"] * len(header), *rows]), "a row of units"),
        ("per atom", set_cell("nu", "-1,500"), "other numbers have a decimal point"),
        ("sweep", set_cell("rabi", "5"), "rabi 5.0 is not among"),
        ("sweep", on_table(lambda header, rows: [header, *rows[2:]]), "rabi 1.0, detuning 0.0, nu 0.0 are missing"),
        ("sweep", on_table(lambda header, rows: [header, *rows[:-1], rows[0]]), "are missing"),
        ("sweep", on_table(lambda header, rows: [header, *rows, [*rows[0][:-1], "1"]]), "stand twice, and differ"),
        ("sweep", lambda text: text.replace("o-o_inelastic,", "x,"), "column 'o-o_inelastic' is missing"),
        ("sweep", lambda text: text.replace('"weight": 2', '"weight": 1'), "weight: 1 does not fit"),
        ("sweep", lambda text: text + "# rtol: 0.1\n", "'rtol' stands twice"),
        ("no spectra", set_cell("rabi", "5"), "saturation: 2.0 does not fit"),
        ("per atom", on_table(lambda header, rows: [header, *rows[1:]]), "2 of 3 values of nu"),
        ("spectrum", set_cell("o-o", "0.1"), "stand twice, and differ"),
    ],
)
def test_a_damaged_table_is_refused_with_its_cause(results, reload, name, change, cause):
    with pytest.raises(dk.InputError, match=cause):
        reload(results[name], change)


def on_json(change):
    def call(text):
        change(document := json.loads(text))
        return json.dumps(document)

    return call


def set_part(**values):
    return lambda document: document["points"][1]["topologies"][0].update(values)


@pytest.mark.parametrize("name", SWEEPS)
def test_points_in_any_order(results, reload, name):
    shuffle = on_json(lambda document: document.update(points=shuffled(document["points"])))
    assert reload(results[name], shuffle, ".json") == results[name]


def test_whole_numbers_may_have_a_point(results, reload):
    assert (
        reload(results["sweep"], lambda text: json.dumps(json.loads(text, parse_int=float)), ".json")
        == results["sweep"]
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (set_part(inelastic=True), r"points\.2\.topologies\.1\.inelastic: .* got True"),
        (set_part(elastic="0.1"), "elastic: .* got '0.1'"),
        (set_part(exponent=False), "exponent: .* got False"),
        (set_part(elastic=0.1), "ladder: elastic is not the sum"),
        (set_part(elastic=[0.1, 0]), "only if, rabi is a list"),
        (set_part(kind="crossed"), "kind: 'crossed' does not fit"),
        (set_part(name="other"), "different topologies"),
        (set_part(error=-1), "error: .* greater than or equal to 0"),
        (set_part(elastic_error=None), "elastic_error: .* got None"),
        (lambda document: document["points"][1]["topologies"][0].pop("elastic_error"), "elastic_error: this key is"),
        (set_part(spectrum=[0]), "1 of 2 values"),
        (lambda document: document.update(method="guess"), "method: .* got 'guess'"),
        (lambda document: document.update(format_version=True), "format_version"),
        (lambda document: document.update(format_version=7), "Upgrade"),
        (lambda document: document.update(channel="h-par"), "channel: two-level atoms have none"),
        (lambda document: document["points"].pop(1), "rabi 1.0, detuning 1.0 are missing"),
    ],
)
def test_a_damaged_document_is_refused_with_its_cause(results, reload, change, cause):
    with pytest.raises(dk.InputError, match=cause):
        reload(results["sweep"], on_json(change), ".json")


def rearranged(data):
    data = data.isel({name: shuffled(range(size))[::-1] for name, size in data.sizes.items()})
    return data.transpose(*list(data.dims)[::-1]).assign(mine=data.elastic * 2).assign_attrs(note="mine", at=[1, 2])


@pytest.mark.parametrize("engine", ["scipy", "netcdf4"])
@pytest.mark.parametrize("change", [rearranged, lambda data: data.sortby(list(data.dims)).squeeze()])
def test_a_handled_dataset_gives_the_same_result(results, tmp_path, engine, change):
    for name in ALL:
        dk.save(results[name], tmp_path / "sweep.nc")
        change(xarray.load_dataset(tmp_path / "sweep.nc")).to_netcdf(tmp_path / "again.nc", engine=engine)
        assert dk.load(tmp_path / "again.nc") == results[name]


def test_a_dataset_of_version_1_is_read_by_names(results, tmp_path):
    sweep = results["sweep"].by_order[2]
    data = sweep.to_xarray().assign_attrs(format_version=1).sortby("topology").transpose()
    del data.attrs["axes"]
    data.drop_vars([name for name in data if name.endswith("_error")]).to_netcdf(tmp_path / "s.nc")
    np.testing.assert_array_equal(dk.load(tmp_path / "s.nc").enhancement, sweep.enhancement)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: data.isel(topology=[0, 1]), "topology o-o are missing"),
        (lambda data: data.isel(rabi=[0]), "are missing"),
        (lambda data: data.drop_vars("nu"), "'nu' is missing"),
        (lambda data: data.drop_vars("spectrum"), "'spectrum' is missing"),
        (lambda data: data.assign(elastic=data.elastic.where(data.rabi > 1)), "'elastic' has missing values"),
        (lambda data: data.assign(elastic=2 * data.elastic), "elastic is not the sum"),
    ],
)
def test_a_damaged_dataset_is_refused_with_its_cause(results, tmp_path, change, cause):
    change(results["sweep"].to_xarray()).to_netcdf(tmp_path / "s.nc")
    with pytest.raises(dk.InputError, match=cause):
        dk.load(tmp_path / "s.nc")


@pytest.mark.parametrize("layout", ["NETCDF3_64BIT", "NETCDF4"])
def test_a_dataset_that_is_cut_short_is_refused(results, tmp_path, layout):
    results["sweep"].to_xarray().to_netcdf(path := tmp_path / "s.nc", format=layout)
    whole = path.read_bytes().rstrip(b"\0")  # The netCDF library may pad the file, and padding can be cut.
    for size in (*range(0, len(whole), len(whole) // 20), len(whole) - 4):
        path.write_bytes(whole[:size])
        with pytest.raises(dk.InputError, match="cut short"):
            dk.load(path)
