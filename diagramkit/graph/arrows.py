"""This module has the arrows, the ports at their ends, and the frequencies that they carry."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

DETECTOR = "detector"
"""This name is the target of the two arrows that leave a diagram."""

NU = "ν"
"""This variable is the detected frequency, counted from the laser's."""


class Kind(StrEnum):
    """A solid arrow is a positive-frequency amplitude, and a dashed one its conjugate (Sec. III C 1 of the paper)."""

    SOLID = "solid"
    DASHED = "dashed"

    @property
    def sign(self) -> int:
        """The sign s is -1 for a solid arrow and +1 for a dashed one, as in Eq. (26) of the paper."""
        return -1 if self is Kind.SOLID else 1

    @property
    def conjugate(self) -> "Kind":
        """This is the other kind."""
        return Kind.DASHED if self is Kind.SOLID else Kind.SOLID

    @property
    def symbol(self) -> str:
        """This is the sign as it stands in the superscript of a response function."""
        return "-" if self is Kind.SOLID else "+"


class Direction(StrEnum):
    """An arrow goes into a node or out of it."""

    IN = "in"
    OUT = "out"


@lru_cache(maxsize=4096)
def variable_names(number: int) -> tuple[str, ...]:
    """Return the names of so many integration variables: ω for a single one, and ω1, ω2, ... for more."""
    return ("ω",) if number == 1 else tuple(f"ω{k + 1}" for k in range(number))


def variable_word(variable: str) -> str:
    """Spell a variable in ASCII, as nu, omega, omega1, omega2, ..."""
    return "nu" if variable == NU else variable.replace("ω", "omega")


def variable_latex(variable: str) -> str:
    """Spell one of the variables ν, ω, ω1, ω2, ... in LaTeX."""
    if variable == NU:
        return r"\nu"
    return rf"\omega_{{{variable[1:]}}}" if variable[1:] else r"\omega"


@dataclass(frozen=True, slots=True)
class Frequency:
    """A frequency is a sum of (variable, coefficient) terms, counted from the laser's. It is false if it is zero."""

    terms: tuple[tuple[str, int], ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Frequency":
        """Read a frequency from the text that `str` gives."""
        found = re.findall(r"(-?)([0-9]*)([νω][0-9]*)", text)
        return cls(tuple((name, int(sign + (digits or "1"))) for sign, digits, name in found))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __str__(self) -> str:
        return _written(self.terms, str)

    def __hash__(self) -> int:
        """Hash the text, since a frequency equals the `FrequencyText` on the edge of a graph."""
        return hash(str(self))

    @property
    def latex(self) -> str:
        return _written(self.terms, variable_latex)


@lru_cache(maxsize=8192)
def _written(terms: tuple[tuple[str, int], ...], spell: Callable[[str], str]) -> str:
    """Write a sum such as ν-2ω1, in which `spell` gives each variable."""
    text = ""
    for name, coefficient in terms:
        text += "+" if coefficient > 0 else "-"
        if abs(coefficient) > 1:
            text += str(abs(coefficient))
        text += spell(name)
    return text.removeprefix("+") or "0"


@dataclass(frozen=True, slots=True)
class Port:
    """An arrow meets a node or a block at a port. The frequency is None in blocks and in forbidden diagrams."""

    kind: Kind
    direction: Direction
    frequency: Frequency | None = None
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Arrow:
    """An arrow leads from one named node to another, or to the detector."""

    kind: Kind
    source: str
    target: str
    frequency: Frequency | None = None
