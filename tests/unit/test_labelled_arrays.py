import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray
from support import ROOT

import diagramkit as dk


@pytest.fixture(scope="module")
def sweep():
    return dk.sweep(2, rabi=[0, 1, 2], detuning=[0, 1], nu=[1, 0, -1, 2], method="master", jobs=1)


@pytest.fixture(scope="module")
def per_atom():
    return dk.spectrum(topology="o-o", rabi=[1, 2], detuning=1, nu=[0, 1, 2], method="master")


def test_a_sweep_has_arrays_over_its_grid(sweep):
    point = sweep.points[5]
    for key in ("enhancement", "inelastic_enhancement", "enhancement_error", "inelastic_enhancement_error"):
        assert getattr(sweep, key)[2, 1] == getattr(point, key)
        assert np.isnan(getattr(sweep, key)[0]).all()
    for key, value in vars(point.crossed).items():
        np.testing.assert_array_equal(getattr(sweep.crossed, key)[2, 1], value)
    assert sweep.ladder.spectrum.shape == (3, 2, len(sweep.nu))
    assert sweep.by_order[2].enhancement[2, 1] == point.by_order[2].enhancement == point.enhancement


def test_each_point_keeps_its_own_exponent(sweep):
    *others, last = sweep.points
    last = replace(last, topologies=tuple(replace(part, exponent=600) for part in last.topologies))
    scaled = replace(sweep, points=(*others, last))
    assert scaled.ladder.exponent.tolist() == [[0, 0], [0, 0], [0, 600]]
    np.testing.assert_array_equal(scaled.ladder.elastic, sweep.ladder.elastic)
    np.testing.assert_array_equal(scaled.enhancement, sweep.enhancement)


def test_datasets(sweep, per_atom, tmp_path):
    point, data = sweep.points[5], sweep.to_xarray()
    dk.save(sweep, tmp_path / "s.nc")
    xarray.testing.assert_identical(xarray.load_dataset(tmp_path / "s.nc"), data)
    xarray.testing.assert_equal(data.sel(rabi=2, detuning=1), point.to_xarray())
    assert point.to_xarray().spectrum.sel(topology="o-o", nu=-1) == point.crossed.spectrum[2]
    own = per_atom.to_xarray()
    assert own.rabi.values.tolist() == [1, 2]
    assert own.elastic.item() == per_atom.topologies[0].elastic != own.elastic.real.item()
    assert all({"units", "long_name"} <= v.attrs.keys() for d in (data, own) for v in d.variables.values())
    assert data.ladder_spectrum_error.attrs == {
        "long_name": "error of the inelastic spectrum, ladder",
        "units": "1/gamma",
    }


def test_a_frame_is_the_stored_table(sweep, per_atom, tmp_path):
    for result in (sweep, sweep.points[5], per_atom):
        dk.save(result, tmp_path / "r.csv")
        frame = result.to_pandas()
        stored = pd.read_csv(tmp_path / "r.csv", comment="#")
        pd.testing.assert_frame_equal(frame, stored, rtol=1e-11, atol=0)
        assert frame.attrs["units"]["nu"] == "gamma"


@pytest.mark.parametrize("name", ["spectrum.csv", "sweep.csv"])
def test_the_released_columns_keep_their_places(name):
    path = ROOT / "tests" / "data" / "format-1" / name
    released = list(pd.read_csv(path, comment="#"))
    assert list(dk.load(path).to_pandas())[: len(released)] == released


def test_a_catalog_as_a_frame(awkward_rules):
    catalog = dk.catalog(2, forbidden=True, rabi=1, nu=[0, 1])
    frame = catalog.to_pandas()
    assert list(frame.label) == [diagram.label for diagram in catalog]
    assert frame.elastic.isna().sum() == (~frame.allowed).sum() == 1
    assert frame.total_re.sum() == pytest.approx(sum(value.total.real for _, value in catalog.entries() if value))
    np.testing.assert_array_equal(frame["values"][0], next(catalog.entries())[1].values)
    assert frame.attrs["nu"] == (0, 1)
    assert dk.catalog(rules=awkward_rules).to_pandas()["name"][0] == "=1+1"
    assert dk.catalog(2, boxes=9).to_pandas().shape == (0, 16)


@pytest.mark.parametrize("extra", ["pandas", "xarray"])
def test_a_missing_extra_is_named(sweep, monkeypatch, extra):
    monkeypatch.setitem(sys.modules, extra, None)
    for item in (sweep, *[dk.catalog(1)] * (extra == "pandas")):
        with pytest.raises(dk.MissingExtraError, match=rf"\[{extra}\]"):
            getattr(item, f"to_{extra}")()
