import csv
import json

import numpy as np
import pytest
import xarray
from support import ROOT

import diagramkit as dk

FOLDER = ROOT / "tests" / "data" / "format-1"
FORMAT_2, FORMAT_3, FORMAT_4 = (FOLDER.with_name(f"format-{version}") for version in (2, 3, 4))

REAL = {"transition": "0-1", "channel": ((1, 0), (0.6, 0.8j)), "larmor": (0, 0.4), "linewidth": "32MHz"}
LASER = {"rabi": 1.3, "detuning": 0.6, "nu": (-1, 0.45)}
SAMPLES = {
    "spectrum": lambda: dk.spectrum(2, **LASER),
    "real-spectrum": lambda: dk.spectrum(2, **LASER, **REAL),
    "real-sweep": lambda: dk.sweep(2, saturation=(0.5, 2), nu=0.45, link=(1, 0, 1), jobs=1, **REAL),
    "slab": lambda: dk.slab(0.2, rabi=0.4, detuning=0.6, nu=(-1, 0.45), angle=(0, 2), linewidth="32MHz", jobs=1),
    "slab-sweep": lambda: dk.sweep(thickness=(0.5, 2), saturation=0, detuning=(0, 1), nu=0, angle=(0, 2), jobs=1),
}
WEAK = {"saturation": 0, "nu": 0.45, "transition": "0-1", "channel": "lin-perp", "jobs": 1}
LAB = {"aspect": 1.5, "waist": 3, "radius": "0.65mm", "wavelength": "461nm", "resolution": "0.1mrad"}
SAMPLES_3 = {
    "slab": lambda: dk.slab(2, angle=(0, 2), **WEAK),
    "slab-sweep": lambda: dk.sweep(thickness=(0, 2), angle=(0, 2), **WEAK),
    "cloud": lambda: dk.cloud(0.5, angle="0,0.2mrad", saturation=0, nu=0.45, jobs=1, **LAB),
    "cloud-sweep": lambda: dk.sweep(shape="cloud", thickness=(0, 0.5), angle=(0, 2), **WEAK),
}
SLOW = {"real-sweep", "slab"}
ON_THE_AXIS = ["transmission", "optical_depth", "transmission_error", "optical_depth_error"]
STORED = [
    path
    for path in sorted(FOLDER.parent.glob("format-*/*"))
    if path.suffix != ".toml" and "catalog" not in path.name and "formulas" not in path.name and path.stem != "totals"
]
"""The sample `totals` has sums across orders, which are not written again. test_totals_requests.py loads it."""
MEDIA_AND_FITS = ("slab", "cloud", "fit")
OF_THE_FILE = {"format_version", "diagramkit", "diagramkit_version", "conventions"}
OF_THE_LAYOUT = {"frequencies", "nu_order", "last_number", "axes", "null"}
"""These comments and attributes serve only to read a file back."""


def content(path):
    """Return what a program finds in a file by its keys, its columns or its variables."""
    if path.suffix == ".json":
        return json.loads(path.read_text("utf-8"))
    if path.suffix == ".csv":
        lines = path.read_text("utf-8").splitlines()
        comments = (line[2:].partition(": ") for line in lines if line.startswith("#"))
        rows = list(csv.DictReader(line for line in lines if not line.startswith("#")))
        return {key: json.loads(value) for key, _, value in comments} | {"rows": rows}
    data = xarray.load_dataset(path, engine="scipy")
    variables = {name: [array.dims, repr(array.values.tolist())] for name, array in data.variables.items()}
    return {key: np.asarray(value).tolist() for key, value in data.attrs.items()} | {"variables": variables}


def is_of_the_newest_version(path):
    """Of the samples in format-7, those of spectra are in an older version."""
    return path.parent.name == "format-8" or (path.parent.name == "format-7" and path.stem.startswith(MEDIA_AND_FITS))


def only_the_keys_of(then, now):
    if isinstance(then, dict):
        return {key: only_the_keys_of(value, now[key]) for key, value in then.items()}
    if isinstance(then, list):
        return [only_the_keys_of(old, new) for old, new in zip(then, now, strict=True)]
    return now


def assert_agree(then, now):
    """Within the errors of both."""
    assert then.coords.equals(now.coords)
    for key in (key.removesuffix("_error") for key in then if key.endswith("_error") and key != "flattest_error"):
        allowed = then[f"{key}_error"] + now[f"{key}_error"] + 1e-12
        assert ((abs(then[key] - now[key]) <= allowed) | (then[key].isnull() & now[key].isnull())).all(), key


@pytest.fixture(scope="module")
def expected():
    return dk.spectrum(topology="o-o", rabi=1.3, nu=0.45, method="master").crossed.spectrum


@pytest.mark.parametrize("name", ["spectrum.json", "spectrum.csv", "sweep.json", "sweep.csv", "sweep.nc"])
def test_results_of_format_1(name, expected):
    result = dk.load(FOLDER / name)
    point = result.points[0] if isinstance(result, dk.Sweep) else result
    assert point.crossed.spectrum == pytest.approx(expected, rel=1e-6)
    assert abs(point.crossed.spectrum - expected) < point.crossed.spectrum_error < 1e-6 * expected
    assert result.transition is None


@pytest.mark.parametrize("name", ["catalog.json", "catalog.jsonl"])
def test_catalogs_and_rules_of_format_1(name, expected):
    catalog = dk.load(FOLDER / name)
    assert list(catalog) == list(dk.diagrams(topology="o-o", rules=FOLDER / "rules.toml", allowed=None))
    assert 2 * sum(value.values.real for d, value in catalog.entries() if d.elastic is False) == pytest.approx(expected)


@pytest.mark.parametrize("sample", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_sample_is_written_again_in_the_newest_version_with_all_that_it_had(sample, tmp_path):
    stored = dk.load(sample)
    dk.save(stored, again := tmp_path / sample.name)
    assert dk.load(again) == stored
    assert stored == dk.load(sample.with_suffix(".json"))
    then = {key: value for key, value in content(sample).items() if key not in OF_THE_FILE | OF_THE_LAYOUT}
    now = content(again)
    assert only_the_keys_of(then, now) == then
    assert now["format_version"] == (1 if isinstance(stored, dk.Fit) else 6)


@pytest.mark.parametrize(
    "sample",
    [path for path in STORED if path.suffix != ".nc" and is_of_the_newest_version(path)],
    ids=lambda path: path.name,
)
def test_a_sample_of_the_newest_version_is_written_again_byte_for_byte(sample, tmp_path):
    dk.save(dk.load(sample), again := tmp_path / sample.name)
    release = json.dumps(content(sample).get("diagramkit") or content(sample)["diagramkit_version"])
    assert again.read_bytes().replace(f'"{dk.__version__}"'.encode(), release.encode()) == sample.read_bytes()


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in SAMPLES])
def test_results_of_format_2(name):
    stored, now = dk.load(FORMAT_2 / f"{name}.json"), SAMPLES[name]()
    assert (type(stored), stored.setup) == (type(now), now.setup)
    then = stored.to_xarray().drop_vars(["cone_width", "cone_width_error"], errors="ignore")  # Version 2 has none.
    assert_agree(then, now.to_xarray())


@pytest.mark.parametrize("name", ["real-catalog.json", "real-catalog.jsonl"])
def test_catalogs_of_format_2(name):
    catalog = dk.load(FORMAT_2 / name)
    assert list(catalog) == list(dk.diagrams(topology="o-o"))
    found = 2 * np.sum([value.values.real for d, value in catalog.entries() if not d.elastic], axis=0)
    assert found == pytest.approx(dk.spectrum(topology="o-o", **LASER, **REAL).crossed.spectrum, rel=1e-6)


@pytest.mark.parametrize("name", SAMPLES_3)
def test_results_of_format_3(name):
    then = dk.load(FORMAT_3 / f"{name}.json").to_xarray()
    assert set(then.limited_by.values.flat) == {""}
    then = then.drop_vars(["blurred_enhancement", "blurred_enhancement_error", *ON_THE_AXIS], errors="ignore")
    assert_agree(then, SAMPLES_3[name]().to_xarray())


def test_what_format_4_has_added():
    slab, cloud, scan = (dk.load(FORMAT_4 / f"{name}.csv") for name in ("slab", "cloud", "cloud-sweep"))
    assert (slab.limited_by, cloud.limited_by) == ("the grid of directions", "the grid of sites")
    assert cloud.blurred_enhancement == cloud.cone.enhancement[0] < cloud.enhancement
    assert scan.axes == {
        "aspect": (1, 1.5),
        "waist": (4, 3),
        "thickness": (0, 0.5),
        "saturation": (0,),
        "detuning": (0,),
    }
    assert [point.limited_by for point in scan.points] == ["", "the grid of sites"] * 4
