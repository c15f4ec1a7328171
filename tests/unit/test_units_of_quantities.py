"""Lengths, frequencies and angles in the units of pint and astropy, and numbers that rounding has moved."""

import math

import numpy as np
import pint
import pytest
from support import settings_of

import diagramkit as dk
from diagramkit.options.geometry import angles_in_q, read_geometry
from diagramkit.options.groups import CloudShape
from diagramkit.options.media import thicknesses_of

PINT = pint.UnitRegistry()


@pytest.fixture(params=["pint", "astropy"])
def unit(request):
    return PINT.Unit if request.param == "pint" else pytest.importorskip("astropy.units").Unit


def exactly(expected):
    return pytest.approx(expected, rel=1e-13, abs=0)


def grids(**given):
    return read_geometry(CloudShape(**given), None)


@pytest.mark.parametrize(
    ("value", "name"),
    [(16e-6, "THz"), (16e9, "mHz"), (math.tau * 16e6, "rad/s"), (math.tau * 16, "rad/us"), (16e6, "cycle/s")],
)
def test_any_frequency(unit, value, name):
    given = value * unit(name)
    assert settings_of(rabi=given, linewidth="32MHz").values == exactly((1,))
    assert settings_of(rabi=1, nu=np.array([1, -2]) * given, linewidth=2 * given).nu == exactly((1, -2))


def test_angular_frequencies_as_text():
    assert settings_of(rabi="1e8rad/s", linewidth="2e8 rad/s").values == exactly((1,))
    assert settings_of(rabi=1, linewidth="2e8 rad/s").setup.linewidth == exactly(2e8 / math.tau)


@pytest.mark.parametrize("name", ["linewidth", "rabi", "detuning", "nu"])
def test_a_bare_rate_may_be_angular_and_is_refused(unit, name):
    with pytest.raises(dk.InputError, match=f"{name}: .* may be an ordinary or an angular frequency"):
        settings_of(**{"rabi": 1, "linewidth": "32MHz", name: 32 / unit("us")})


@pytest.mark.parametrize(("value", "name"), [(0.461, "micron"), (4610, "angstrom"), (461e3, "pm"), (461e-12, "km")])
def test_any_length(unit, value, name):
    length = value * unit(name)
    found = grids(wavelength=length, radius=1000 * length, waist=np.array([2000, 500]) * length)
    assert (*found.wavelength, *found.radius, *found.waist) == exactly((461e-9, 461e-6, 2, 0.5))


@pytest.mark.parametrize(("name", "radians"), [("arcsec", math.pi / 648000), ("nrad", 1e-9), ("deg", math.pi / 180)])
def test_any_angle(unit, name, radians):
    assert angles_in_q("angle", [2 * unit(name)], 0.5) == exactly([4000 * radians])


@pytest.mark.parametrize("arguments", [{"rabi": "rad"}, {"rabi": "m/s"}, {"linewidth": "m"}, {"linewidth": "s"}])
def test_a_unit_of_another_dimension_is_refused(unit, arguments):
    with pytest.raises(dk.InputError, match=r"the unit .* is unknown"):
        settings_of(**{"rabi": 1, "linewidth": "1MHz"} | {key: 1 * unit(name) for key, name in arguments.items()})


@pytest.mark.parametrize(("offset", "name"), [(65, "um"), (0.065, "mm")])
def test_a_ratio_of_lengths_is_an_angle_in_radians(unit, offset, name):
    ratio = offset * unit(name) / (500 * unit("mm"))
    assert angles_in_q("angle", np.array([0, 1]) * ratio, 0.1) == exactly([0, 1.3])
    lab = {"radius": "0.6mm", "wavelength": "461nm"}
    assert grids(resolution=ratio, **lab).resolution == exactly(grids(resolution="0.13mrad", **lab).resolution)


def test_a_ratio_is_not_silently_q_where_radians_have_no_scale(unit):
    with pytest.raises(dk.InputError, match=r"angle: .* need a cloud with its `radius`"):
        dk.slab(1, saturation=0, angle=65 * unit("um") / (500 * unit("mm")))
    with pytest.raises(dk.InputError, match="units cancel is in radians"):
        angles_in_q("angle", 2 * unit("mm") / (1 * unit("mm")), None)


def test_rounding_crosses_no_limit():
    above, below = math.nextafter(1e4, math.inf), math.nextafter(1e-12, 0)
    points = settings_of(rabi=[below, above], detuning=-above, nu=above * 1e5).points(spectra=False)
    assert [point.rabi for point in points] == [below, above]
    assert thicknesses_of([0.3, 0.3 - 0.1 - 0.2]) == (0.3, 0)
    for name in ("rabi", "detuning"):
        with pytest.raises(dk.LimitError, match=r"10000\.001"):
            settings_of(**{"rabi": 1, name: 10000.001}).points(spectra=False)
