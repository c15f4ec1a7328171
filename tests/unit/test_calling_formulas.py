"""An expression is called with numbers."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy

import diagramkit as dk


def test_no_digit_is_lost_where_the_terms_cancel():
    text = str(sympy.expand((sympy.Symbol("s") - 3) ** 40))
    at = 3 + np.array([2.0**-20, -0.25, 0, 5])
    assert dk.Expression(text)(s=at) == pytest.approx((at - 3) ** 40, rel=4e-16, abs=0)
    assert abs(eval(text, {"s": at[1]})) > 1e10


def test_a_fraction_is_taken_as_it_is():
    line = dk.Expression("1 - 3*s")
    assert (line(s=Fraction(1, 3)), line(s=1 / 3)) == (0, 2.0**-54)
    assert [line(s=x) for x in (sympy.Rational(1, 3), sympy.Integer(2), sympy.Float(0.5), np.float32(1))] == [
        0,
        -5,
        -0.5,
        -2,
    ]
    assert dk.Expression("s - 10**30")(s=10**30 + 1) == 1


def test_arrays_broadcast_and_numbers_stay_numbers():
    mollow = dk.formula(1).ladder.spectrum
    nu, rabi = np.linspace(-4, 4, 5000), np.array([[0.5], [3]])
    values = mollow(rabi=rabi, detuning=1, nu=nu)
    assert values.dtype == float
    assert values == pytest.approx(np.array([dk.Atom(each, 1).box("", [], nu).real for each in rabi[:, 0]]), rel=1e-12)
    assert mollow(s=9 / 4, detuning=1, nu=nu[7]) == pytest.approx(values[1, 7], rel=1e-15)
    assert type(mollow(s=1, detuning=0, nu=0)) is float and mollow(s=[], detuning=0, nu=0).shape == (0,)
    assert dk.Expression("0")(nu=nu).shape == nu.shape


def test_complex_formulas_roots_and_complex_arguments():
    assert dk.Expression("I*sqrt(2)*nu/pi")(nu=3) == pytest.approx(3j * math.sqrt(2) / math.pi, rel=1e-15)
    assert dk.Expression("1/(1 + nu**2)")(nu=2j) == pytest.approx(-1 / 3, rel=1e-15)
    assert dk.Expression("sqrt(2)*s").to_sympy() == sympy.sympify("sqrt(2)*s")


def test_a_fixed_detuning_is_known_to_the_formula(tmp_path):
    dk.formula(1, detuning="-1/3", output=tmp_path / "a.json")
    elastic = dk.load(tmp_path / "a.json").ladder.elastic
    assert elastic(rabi=2) == elastic(rabi=2, detuning=-1 / 3) == elastic(s=Fraction(9, 5)) == 45 / 392
    assert elastic(rabi=2, detuning=[-1 / 3] * 3).shape == (3,)
    with pytest.raises(dk.InputError, match="derived at the detuning -1/3"):
        elastic(rabi=2, detuning=0)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "needs a value for rabi"),
        ({"rabi": 1, "s": 1}, "give one of them"),
        ({"rabi": 1, "dephasing": 0.3}, "dephasing: this is no symbol"),
        ({"rabi": "1"}, "finite number"),
        ({"rabi": [1, np.nan]}, "finite number"),
        ({"rabi": None}, "finite number"),
        ({"rabi": 1, "detuning": "zero"}, "detuning"),
        ({"rabi": [1, 2], "nu": [1, 2, 3]}, "do not broadcast"),
        ({"rabi": [1, 2j]}, "pole at rabi = 2j"),
    ],
)
def test_values_that_are_refused(values, message):
    with pytest.raises(dk.InputError, match=message):
        dk.formula(1, dephasing=1, detuning=0).ladder.elastic(**values)
