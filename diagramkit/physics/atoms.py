"""The kinds of atom, as data. `Setup.atom` is one of them, and the methods see only the equations that it gives.

A further kind is a class here, with its `AtomEquations` in a module of their own. This one needs no numpy.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.quantities import split_quantity

if TYPE_CHECKING:
    from diagramkit.physics.equations import AtomEquations
    from diagramkit.physics.levels import Levels
    from diagramkit.physics.schemes import Scheme
    from diagramkit.physics.setup import Setup

MAX_MOMENTUM = 6

_MOMENTUM = r"\s*([0-9]{1,4}(?:/2|\.[0-9]{1,4})?)\s*"
_TRANSITION = re.compile(rf"{_MOMENTUM}(?:->|→|[-–−]){_MOMENTUM}")


class AtomModel(ABC):
    """The levels of an atom, before any laser."""

    @property
    def degenerate(self) -> bool:
        """Whether there are several ground states, among which light pumps the atom."""
        return False

    def zeeman_shift(self, larmor: tuple[float, float]) -> float:
        """A bound on how far a field moves a component of the line."""
        return 0.0

    @property
    def shines_unlit(self) -> bool:
        """Whether it can send out light without the laser."""
        return False

    @abstractmethod
    def equations(self, rabi: float, detuning: float, setup: "Setup", *, along_z: bool = False) -> "AtomEquations":
        """Those in a laser. They are refused unless the atom has one steady state, in which it scatters light."""


@dataclass(frozen=True)
class TwoLevels(AtomModel):
    """The paper's atom, for light without polarisation."""

    def equations(self, rabi: float, detuning: float, setup: "Setup", *, along_z: bool = False) -> "AtomEquations":
        from diagramkit.physics.bloch import BlochEquations

        return BlochEquations(rabi, detuning)


@dataclass(frozen=True)
class Transition(AtomModel):
    """A closed transition between two levels with these angular momenta."""

    ground: Fraction
    excited: Fraction

    def __str__(self) -> str:
        return f"{self.ground}-{self.excited}"

    @property
    def degenerate(self) -> bool:
        return self.ground > 0

    @property
    def levels(self) -> "Levels":
        """The Zeeman states and the dipole between them."""
        from diagramkit.physics.levels import levels_of

        return levels_of(self)

    def zeeman_shift(self, larmor: tuple[float, float]) -> float:
        ground, excited = larmor
        return float(self.ground * abs(excited - ground) + abs(excited))

    def equations(self, rabi: float, detuning: float, setup: "Setup", *, along_z: bool = False) -> "AtomEquations":
        from diagramkit.physics.zeeman import zeeman_equations

        equations = zeeman_equations(rabi, detuning, 0.0, setup, along_z)
        equations.check()
        return equations


@dataclass(frozen=True)
class OwnAtom(AtomModel):
    """An atom with the user's level scheme, for light without polarisation."""

    scheme: "Scheme"

    @property
    def shines_unlit(self) -> bool:
        from diagramkit.physics.lindblad import scheme_equations

        return scheme_equations(0.0, 0.0, 0.0, self.scheme).can_shine

    def equations(self, rabi: float, detuning: float, setup: "Setup", *, along_z: bool = False) -> "AtomEquations":
        from diagramkit.physics.lindblad import scheme_equations

        equations = scheme_equations(rabi, detuning, 0.0, self.scheme)
        equations.check()
        return equations


def parse_transition(given: Any) -> Transition:
    """From text such as `3-4`, `1/2->3/2` or `0.5-1.5`, or from a pair of numbers in any sequence or array."""
    magnitude, unit = split_quantity(given)
    text = magnitude.tolist() if hasattr(magnitude, "tolist") else magnitude
    if isinstance(text, Sequence) and not isinstance(text, str | bytes):
        text = "-".join(map(str, text))
    if unit or not isinstance(text, str) or not (match := _TRANSITION.fullmatch(text)):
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
    """The one object for a setup's `transition`."""
    return TwoLevels() if transition is None else parse_transition(transition)
