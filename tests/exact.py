"""These helpers evaluate and compare the texts of formulas, with enough digits to call them equal."""

import random
import re

import mpmath
import sympy

QUANTITIES = ("elastic", "inelastic", "spectrum")


def precisely(expression, rabi=0.0, detuning=0.0, nu=0.0):
    """The value of a text to 80 digits, so that neither its own cancellations nor a difference lose any."""
    with mpmath.workdps(80):
        rabi, detuning, nu = (mpmath.mpf(sympy.Rational(str(x)).evalf(80)) for x in (rabi, detuning, nu))
        names = {"rabi": rabi, "detuning": detuning, "nu": nu, "s": rabi**2 / (2 + 2 * detuning**2)}
        code = re.sub(r"(?<![\w*])(\d+)|(?<=[^*]\*)(\d+)", r"number(\g<0>)", str(expression))
        return eval(code, names | {"number": mpmath.mpf, "I": mpmath.j, "pi": +mpmath.pi})


def assert_same(found, expected, **fixed):
    """Two rational functions that agree to 60 digits at random points are the same."""
    draw = random.Random(1)
    for _ in range(3):
        point = {name: round(draw.uniform(0.2, 3), 9) for name in ("rabi", "detuning", "nu")} | fixed
        with mpmath.workdps(80):
            value = precisely(expected, **point)
            assert abs(precisely(found, **point) - value) <= 1e-60 * abs(value), (str(found)[:200], point)
