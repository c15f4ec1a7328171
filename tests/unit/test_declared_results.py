"""A quantity or a kind of result needs only its declaration to be stored in every format."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pytest
from support import ROOT

import diagramkit as dk
from diagramkit import results
from diagramkit.results.kinds import Quantity

SAMPLES = ROOT / "tests" / "data" / "format-7"
SUFFIXES = [".json", ".csv", ".nc"]
DELAYS = np.array([2.0, 0.0, 1.0])


def extended(sweep, monkeypatch):
    """Return a sweep of a new kind, with a further parameter, number and complex curve."""
    kind = results.kind_of(sweep)

    @dataclass(frozen=True, eq=False, kw_only=True, repr=False)
    class Correlated(kind.point):
        direction: float
        delay: np.ndarray
        g1: np.ndarray
        g1_error: float
        rate: float
        rate_error: float

    new = replace(
        kind,
        point=Correlated,
        formats=("correlated", "correlated-sweep"),
        parameters=(*kind.parameters, Quantity("direction", "angle of the detector", "rad")),
        axes=kind.axes | {"delay": Quantity("delay", "delay", "1/gamma")},
        measured=(
            *kind.measured,
            Quantity("g1", "correlation of the field", along=("delay",), type=complex),
            Quantity("rate", "photon rate", "1/s"),
        ),
    )
    monkeypatch.setattr(results, "KINDS", (new, *results.KINDS))
    for name in new.formats:
        monkeypatch.setitem(results.FORMATS, name, new)
    points = [
        Correlated(
            **{field.name: getattr(point, field.name) for field in fields(point)},
            **{"direction": direction, "delay": DELAYS, "g1": np.exp((1j * direction - 1 - k) * DELAYS)},
            **{"g1_error": 0.01, "rate": direction + k / 3, "rate_error": 0.1},
        )
        for direction in (3.0, 1.5)
        for k, point in enumerate(sweep.points)
    ]
    return replace(sweep, swept=(("direction", (3.0, 1.5)), *sweep.swept), points=tuple(points))


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("sample", ["totals-sweep", "slab"])
def test_a_new_kind_is_stored_by_its_declaration(sample, suffix, tmp_path, monkeypatch):
    stored = dk.load(SAMPLES / f"{sample}.json")
    if sample == "slab":
        grid = {"thickness": (stored.thickness,), "values": (stored.rabi,), "detuning": (stored.detuning,)}
        stored = dk.SlabSweep(drive="rabi", points=(stored,), **grid)
    sweep = extended(stored, monkeypatch)
    for result in (sweep, sweep.points[-1]):
        dk.save(result, path := tmp_path / f"light{suffix}")
        assert dk.load(path) == result
    data, table = sweep.to_xarray(), sweep.to_pandas().dropna(subset="delay")
    assert (data.g1.dims[0], data.g1.dims[-1], data.rate.units) == ("direction", "delay", "1/s")
    assert (table.g1_re + 1j * table.g1_im).tolist() == data.g1.values.ravel().tolist()


@pytest.mark.parametrize("kind", results.KINDS, ids=lambda kind: kind.name)
def test_every_field_of_a_record_is_declared(kind):
    declared = (*kind.parameters, *kind.shared_axes, *kind.of_a_point)
    stored = {quantity.attribute.partition(".")[0] for quantity in declared if not quantity.derived}
    stored |= {listing.key for listing in kind.listings if listing.record}
    assert {field.name for field in fields(kind.point)} - {"setup", "given_saturation"} == stored


@pytest.mark.parametrize("record", [dk.Slab, dk.Cloud])
def test_the_help_of_a_medium_names_every_field(record):
    names = [field.name for field in fields(record) if field.compare and not field.name.endswith("_error")]
    assert [
        name for name in names if f"\n    {name}: " not in record.__doc__ and f"`{name}`" not in record.__doc__
    ] == []


def test_the_name_of_a_file_that_is_no_text_is_refused_by_netcdf(tmp_path):
    with pytest.raises(dk.InputError, match=r"no valid text\. Use \.json"):
        dk.save(replace(dk.load(SAMPLES / "fit.json"), source="cone\udcff.csv"), tmp_path / "fit.nc")
    assert not list(tmp_path.iterdir())


def test_a_fit_as_labelled_arrays():
    fit = dk.load(SAMPLES / "fit.nc")
    data, table = fit.to_xarray(), fit.to_pandas()
    assert list(table) == ["angle", "measured", "noise", "model", "residual"]
    assert table.residual.tolist() == data.residual.values.tolist() == fit.residuals.tolist()
    assert (data.curve.dims, data.angle.units, data.chi_squared) == (("curve_angle",), fit.unit, fit.chi_squared)
