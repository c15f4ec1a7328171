"""Whatever `float` takes is a number, and so is a ratio whose units cancel."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pint
import pytest
from support import settings_of

import diagramkit as dk

UNITS = pint.UnitRegistry()


class Reading:
    def __init__(self, value):
        self.value = value

    def __float__(self):
        return self.value


def parameter(value):
    return pytest.importorskip("lmfit").Parameter("x", value)


def pint_ratio(value):
    return np.multiply(10, value) * UNITS("W/m**2") / UNITS("mW/cm**2")


def astropy_ratio(value):
    units = pytest.importorskip("astropy.units")
    return np.multiply(1000, value) * units.kHz / units.MHz


KINDS = [Reading, Decimal, Fraction, np.array, parameter, pint_ratio, astropy_ratio]


@pytest.mark.parametrize("kind", KINDS)
def test_arguments_take_it_alone_and_in_lists(kind):
    found = settings_of(saturation=kind(0.5), detuning=[kind(2.0), 1], nu=(kind(0.25),), linewidth=kind(6e6))
    numbers = [*found.values, *found.detuning, *found.nu, found.setup.linewidth]
    assert numbers == pytest.approx([0.5, 2, 1, 0.25, 6e6], rel=1e-15)
    assert {type(number) for number in numbers} == {float}


@pytest.mark.parametrize("kind", KINDS)
def test_an_atom_takes_it(kind):
    def responses(number):
        atom = dk.Atom(number(2.0), number(0.5), phase=number(0.25), transition="0-1", larmor=(0, number(1.5)))
        integrand = dk.diagram("(a2)(b5)").integrand
        return [
            *atom.box("-", [[number(0.5), 1]], number(0.75), polarisations=[(number(0.5), 1, 0)]),
            integrand(dk.Atom(2), number(0.5), nu=number(0.25)),
        ]

    assert responses(kind) == pytest.approx(responses(float), rel=1e-12)


@pytest.mark.parametrize("ratio", [pint_ratio, astropy_ratio])
def test_an_array_of_ratios_keeps_its_scale(ratio):
    assert settings_of(saturation=ratio([0.5, 2])).values == pytest.approx((0.5, 2))
    assert dk.Atom(1, transition="0-1", larmor=ratio([0.5, 2])).larmor == pytest.approx((0.5, 2))
    assert dk.Atom(1).box("", [], ratio([0.5, 2])) == pytest.approx(dk.Atom(1).box("", [], [0.5, 2]))
    scaled, plain = (dk.intensity([[0, 0, 0], own], rabi=1).total for own in (ratio([5, 20, 1]), [5, 20, 1]))
    assert scaled == pytest.approx(plain)


@pytest.mark.parametrize(
    "given", [Reading(np.inf), Reading("1"), Decimal("sNaN"), np.complex64(1j), np.ma.masked, b"1", 1 * UNITS.degree]
)
def test_what_is_no_finite_real_number_is_refused(given):
    with pytest.raises(dk.InputError, match="saturation: a"):
        settings_of(saturation=[given])
    with pytest.raises(dk.InputError, match="rabi: a finite number"):
        dk.Atom(given)


def test_lmfit_finds_the_drive():
    lmfit = pytest.importorskip("lmfit")

    def model(rabi, detuning):
        return dk.spectrum(1, rabi=rabi, detuning=detuning, nu=[0, 1, 2, 3], jobs=1).ladder.spectrum

    data = model(2, 0.7)
    fit = lmfit.minimize(lambda p: model(p["rabi"], p["detuning"]) - data, lmfit.create_params(rabi=1.6, detuning=0.5))
    assert fit.params.valuesdict() == pytest.approx({"rabi": 2, "detuning": 0.7}, rel=1e-5)
