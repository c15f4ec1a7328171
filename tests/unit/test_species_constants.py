"""The constants of the shipped species, and those that the user gives in their place."""

import math

import pytest
from scipy import constants

import diagramkit as dk
from diagramkit.physics.species_files import read_species

ROUGH = {"saturation": 0, "rtol": 0.2, "angle": 0, "jobs": 1}


@pytest.mark.parametrize(
    ("name", "lifetime", "mass"),
    [
        ("Sr88", 5.216e-9, 87.9056123),
        ("Rb85", 26.2348e-9, 84.9117897),
        ("Rb87", 26.2348e-9, 86.9091805),
        ("Cs133", 30.405e-9, 132.9054520),
    ],
)
def test_the_linewidth_is_that_of_the_measured_lifetime(name, lifetime, mass):
    species = read_species(name)
    assert species.linewidth == pytest.approx(1 / (math.tau * lifetime), rel=1e-4)
    assert species.mass == pytest.approx(mass, abs=1e-7)


@pytest.mark.parametrize("name", ["Rb85", "Rb87", "Cs133"])
def test_the_excited_g_is_that_of_lande(name):
    """In a level P 3/2 the orbit has two thirds of the angular momentum, and the spin one third."""
    assert read_species(name).excited.g == pytest.approx((2 - constants.value("electron g factor")) / 3, abs=2e-4)


def test_a_given_linewidth_sets_the_units_and_the_zeeman_shift_and_is_stored(tmp_path):
    asked = {"atom": "Sr88", "linewidth": "31.7MHz", "rabi": "31.7MHz", "field": "10G", "nu": 0}
    found = dk.spectrum(1, **asked, output=tmp_path / "a.json")
    assert found.rabi == 2 and found.larmor[1] == pytest.approx(2 * 13.99624 / 31.7)
    stored = dk.load(tmp_path / "a.json")
    assert stored == found and stored.linewidth == stored.atom.linewidth == 31.7e6
    assert stored.atom.source.startswith("The linewidth as given.")


def test_a_given_linewidth_sets_the_hyperfine_shifts():
    """The line 3-3 lies 120.640 MHz below the named one, and has 35/81 of its strength."""
    light = dk.cloud(0.1, atom="Rb85", linewidth="5MHz", detuning="-120.640MHz", **ROUGH)
    assert light.optical_depth == pytest.approx(0.1 * 35 / 81, rel=3e-3)


def test_given_constants_set_the_doppler_width_and_the_angles(tmp_path):
    asked = {"thickness": 0.1, "atom": "Sr88", "linewidth": "31.7MHz", "wavelength": "463nm", "temperature": "1mK"}
    speed = math.sqrt(constants.k * 1e-3 / (87.9056 * constants.atomic_mass))
    sized = dk.cloud(radius="1mm", output=tmp_path / "a.json", **asked | ROUGH)
    for light in (sized, dk.cloud(**asked | ROUGH), dk.sweep(shape="cloud", **asked | ROUGH).points[0]):
        assert light.doppler == pytest.approx(speed / 463e-9 / (31.7e6 / 2), rel=1e-6)
    stored = dk.load(tmp_path / "a.json")
    assert stored.wavelength == stored.atom.wavelength == 463e-9 and stored.mrad == pytest.approx(0.463 / math.tau)


@pytest.mark.parametrize("linewidth", ["15.25MHz", "61MHz", "191.7MHz", "30.5e6rad/s", "7.4kHz"])
def test_a_slip_in_the_linewidth_is_refused(linewidth):
    with pytest.raises(dk.InputError, match=r"Sr88 has 30\.51 MHz.*not the half width"):
        dk.spectrum(1, atom="Sr88", linewidth=linewidth, rabi=1)
