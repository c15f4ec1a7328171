"""This module tells whether an atom has one steady state, and whether it scatters light in it.

Both are questions of whether a rational function is zero. They are asked at one arbitrary point and modulo a large
prime, where a function that is not zero vanishes with a chance of about one in 10¹⁵.
"""

from functools import lru_cache
from typing import Any

from flint import fmpq, nmod, nmod_mat

from diagramkit.errors import InputError
from diagramkit.formulas.atom import DASHED, SOLID, ExactAtom
from diagramkit.formulas.matrices import IDENTITY, Generator, Weight
from diagramkit.formulas.variables import Polynomial

_PRIME = 2**62 - 87
"""This prime is 1 modulo 4, so that -1 has a square root."""
_I = int(nmod(-1, _PRIME).sqrt())


def check(atom: ExactAtom) -> None:
    """Raise an InputError unless the atom in the laser has one steady state, in which it scatters light."""
    state = _steady_state(atom.driven)
    if state is None:
        raise InputError(
            f"{atom.setup}: the atom has several steady states in the laser, so its light depends on how it started. "
            + _advice(atom)
        )
    for vector in atom.model.vectors.values():
        solid, dashed = atom.emit(SOLID, vector), atom.emit(DASHED, vector)
        pairs = ((first, second, other) for own, first in solid[IDENTITY] for other, second in dashed[own])
        if sum(_value(first) * _value(second) * state[other] for first, second, other in pairs) != 0:
            return
    raise InputError(
        f"{atom.setup}: the laser pumps the atom into a dark state, so it scatters no light. {_advice(atom)}"
    )


@lru_cache(maxsize=8)
def is_optically_pumped(atom: ExactAtom) -> bool:
    """Tell whether only the laser decides which steady state the atom takes, however weak that laser is."""
    return _steady_state(atom.free) is None


def _advice(atom: ExactAtom) -> str:
    if atom.setup.transition:
        return "A transition J to J+1 has no dark state."
    return "Add a decay or a dephasing that leads out of the levels in which it is trapped."


def _steady_state(generator: Generator) -> list[nmod] | None:
    """Return the mean of each operator, or None if they are not unique."""
    size = len(generator.matrix)
    equations, sources = nmod_mat(size, size, _PRIME), nmod_mat(size, 1, _PRIME)
    equations[IDENTITY, IDENTITY] = sources[IDENTITY, 0] = 1
    for own, row in enumerate(generator.matrix):
        for other, weight in row:
            equations[own, other] = _value(weight)
    try:
        return list(equations.solve(sources).entries())
    except ZeroDivisionError:
        return None


def _value(weight: Weight) -> nmod:
    """Return the value of a weight at the arbitrary point."""
    if isinstance(weight, Polynomial):
        point: Any = [pow(1_000_003, 7 + 5 * k * k, _PRIME) for k in range(weight.context().nvars() - 1)]
        weight = weight(*point, _I)
    number = fmpq(weight)
    return nmod(number.p, _PRIME) / nmod(number.q, _PRIME)
