"""Clouds that the theory does not describe are refused before any work, and real ones are not."""

import math
from functools import partial

import pytest

import diagramkit as dk
from diagramkit.medium.requests import Request
from diagramkit.options.media import read_one_request

STRONTIUM = {"saturation": 0, "atom": "Sr88"}
SCALAR = {"saturation": 0, "wavelength": "461nm"}


@pytest.fixture(autouse=True)
def no_work(monkeypatch):
    """A cloud that is admitted comes back as its problem."""
    monkeypatch.setattr("diagramkit.api.media._medium", lambda *asked: read_one_request(*asked).problem)
    monkeypatch.setattr(Request, "prepare", lambda *_: pytest.fail("The sweep has begun."))


@pytest.mark.parametrize("function", [dk.cloud, partial(dk.sweep, shape="cloud", jobs=1)], ids=["cloud", "sweep"])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"thickness": 250, "radius": "8um", **STRONTIUM}, "thickness: at 250, k l is 1.09 "),
        ({"thickness": 30, "radius": "30um", "aspect": 0.5, **SCALAR}, "k l is 17.1 "),
        ({"thickness": 1000, "radius": "8um", "detuning": 10, **STRONTIUM}, "refraction .* by 0.182"),
        ({"radius": "5um", **SCALAR}, "radius: k sigma is 68.1, .* larger `radius`"),
        ({"radius": "461nm", "wavelength": "0.65mm", "saturation": 0}, "k sigma is 0.00446, .* swapped"),
        ({"radius": "0.1mm", "aspect": 0.02, **SCALAR}, "aspect: k times the cloud's rms length is 27.3"),
        ({"radius": "1mm", "waist": "5um", **SCALAR}, "waist: diffraction widens the laser within 0.17 "),
        ({"radius": "10um", "aspect": 100, **SCALAR}, "aspect: diffraction widens the cloud's shadow"),
        ({"radius": "1mm", "resolution": "20deg", **SCALAR}, "resolution: 349.1 mrad is past the limit"),
        ({"radius": "1mm", "angle": "0,-0.2rad", **SCALAR}, "angle: 200 mrad is past the limit"),
        ({"radius": "0.65mm", "angle": 1000, **SCALAR}, "angle: 112.9 mrad is past the limit"),
    ],
)
def test_what_is_outside_the_theory_is_refused(function, options, words):
    with pytest.raises(dk.LimitError, match=words):
        function(**{"thickness": 1} | options)


def test_one_dense_point_stops_a_sweep():
    with pytest.raises(dk.LimitError, match="at 30, k l"):
        dk.sweep(shape="cloud", thickness="1,30,2", radius="10um", jobs=1, **STRONTIUM)


@pytest.mark.parametrize(
    ("options", "longer"),
    [
        ({}, 1),
        ({"aspect": 2}, 2),
        ({"transition": "0-1", "larmor": (0, 3), "detuning": 3}, 1),
        ({"transition": "1-2", "populations": (0, 0, 1)}, 5 / 9),
    ],
)
def test_the_limit_is_on_the_free_path_that_the_light_has(options, longer):
    """On resonance l is √(2π) σ aspect / thickness. A stretched state of 1-2 absorbs 9/5 of the mean."""
    thickness = longer * math.sqrt(math.tau) * (math.tau * 20e-6 / 461e-9) / 20
    assert dk.cloud(0.99 * thickness, radius="20um", **SCALAR | options).thickness == 0.99 * thickness
    with pytest.raises(dk.LimitError, match=r"k l is 19\.8"):
        dk.cloud(1.01 * thickness, radius="20um", **SCALAR | options)


@pytest.mark.parametrize("options", [{"detuning": 10}, {"doppler": 20}])
def test_a_detuning_or_motion_makes_a_gas_dilute(options):
    with pytest.raises(dk.LimitError, match="k l"):
        dk.cloud(100, radius="10um", **SCALAR)
    assert dk.cloud(100, radius="10um", **SCALAR | options).thickness == 100


@pytest.mark.parametrize(
    "options",
    [
        {"thickness": 3.5, "atom": "Sr88", "radius": "0.45mm"},
        {"thickness": 300, "atom": "Rb87", "radius": "0.5mm", "detuning": 1},
        {"thickness": 1500, "atom": "Rb87", "radius": "1mm", "detuning": -30},
        {"thickness": 26, "atom": "Rb85", "radius": "1mm", "temperature": "100uK", "field": "1G", "waist": "50um"},
        {"thickness": 250, "atom": "Sr88"},
    ],
)
def test_real_clouds_are_admitted(options):
    assert dk.cloud(saturation=0, **options).thickness == options["thickness"]


@pytest.mark.parametrize("options", [{"waist": 0.2}, {"resolution": "100mrad"}, {"waist": 0.3, "azimuth": 1}])
def test_the_default_angles_stay_inside_the_limit(options):
    angles = dk.cloud(1, radius="7.4um", **SCALAR | options).angles
    assert max(abs(angles)) * 461e-9 / (math.tau * 7.4e-6) == pytest.approx(0.1)
