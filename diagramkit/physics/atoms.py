"""The kinds of atom, as plain data that need no numpy. `Setup.atom` is one of them.

The paper has `TwoLevels` alone. The other kinds are our generalisation, and Sec. VII of the paper asks for real atoms.
A further kind needs a class here, its `AtomEquations` in a module of their own, and a case in
`experiment.equations_of`, which joins the two.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.quantities import split_quantity

if TYPE_CHECKING:
    from diagramkit.physics.schemes import Scheme

MAX_MOMENTUM = 6

_MOMENTUM = r"\s*([0-9]{1,4}(?:/2|\.[0-9]{1,4})?)\s*"
_TRANSITION = re.compile(rf"{_MOMENTUM}(?:->|→|[-–−]){_MOMENTUM}")


class AtomModel:
    """An atom model describes the levels of an atom, before any laser shines on it."""

    @property
    def degenerate(self) -> bool:
        """This is true if there are several ground states, among which light pumps the atom."""
        return False

    def zeeman_shift(self, larmor: tuple[float, float]) -> float:
        """Return a bound on how far a magnetic field moves a component of the line."""
        return 0.0


@dataclass(frozen=True)
class TwoLevels(AtomModel):
    """This is the atom of the paper (Sec. II A), whose light has no polarisation."""


@dataclass(frozen=True)
class Transition(AtomModel):
    """This atom has a closed transition between two levels with the angular momenta `ground` and `excited`."""

    ground: Fraction
    excited: Fraction

    def __str__(self) -> str:
        return f"{self.ground}-{self.excited}"

    @property
    def degenerate(self) -> bool:
        return self.ground > 0

    def zeeman_shift(self, larmor: tuple[float, float]) -> float:
        ground, excited = larmor
        return float(self.ground * abs(excited - ground) + abs(excited))


@dataclass(frozen=True)
class OwnAtom(AtomModel):
    """This atom has the user's level scheme, and its light has no polarisation."""

    scheme: "Scheme"


def parse_transition(given: Any) -> Transition:
    """Read a transition from text such as `3-4`, `1/2->3/2` or `0.5-1.5`, or from a pair of numbers."""
    magnitude, unit = split_quantity(given)
    text = magnitude.tolist() if hasattr(magnitude, "tolist") else magnitude
    if isinstance(text, Sequence) and not isinstance(text, str | bytes):
        text = "-".join(map(str, text))
    match = _TRANSITION.fullmatch(text) if isinstance(text, str) else None
    if unit or not match:
        raise InputError(f"transition: two angular momenta such as 0-1 or 1/2-3/2 are needed, got {quoted(given)}.")
    ground, excited = map(Fraction, match.groups())
    if ground.denominator > 2 or excited.denominator > 2:
        raise InputError(f"transition: angular momenta are multiples of 1/2, got {quoted(given)}.")
    if excited - ground not in (-1, 0, 1) or ground == excited == 0:
        raise InputError(
            f"transition: {ground}-{excited} is not dipole-allowed. J changes by 0 or 1, and never 0 to 0."
        )
    if max(ground, excited) > MAX_MOMENTUM:
        raise LimitError(f"transition: {ground}-{excited} is past the limit of J = {MAX_MOMENTUM}.")
    return Transition(ground, excited)


@lru_cache(maxsize=64)
def atom_of(transition: str | None) -> AtomModel:
    """Return the atom that a setup's `transition` names. Equal names share one object."""
    return TwoLevels() if transition is None else parse_transition(transition)
