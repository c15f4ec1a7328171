"""Arrows, the ports at their ends, and the frequencies they carry."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

DETECTOR = "detector"
"""The target of the two arrows that leave a diagram."""

NU = "ν"
"""The detected frequency, counted from the laser's."""


class Kind(StrEnum):
    """A solid arrow is a positive-frequency amplitude, a dashed one its conjugate."""

    SOLID = "solid"
    DASHED = "dashed"

    @property
    def sign(self) -> int:
        return -1 if self is Kind.SOLID else 1

    @property
    def symbol(self) -> str:
        return "-" if self is Kind.SOLID else "+"


class Direction(StrEnum):
    IN = "in"
    OUT = "out"


@lru_cache(maxsize=4096)
def variable_names(number: int) -> tuple[str, ...]:
    """ω for a single integration variable, and ω1, ω2, ... for more."""
    return ("ω",) if number == 1 else tuple(f"ω{k + 1}" for k in range(number))


def variable_word(variable: str) -> str:
    """nu, omega, omega1, omega2, ..."""
    return "nu" if variable == NU else variable.replace("ω", "omega")


def variable_latex(variable: str) -> str:
    """LaTeX for ν, ω, ω1, ω2, ..."""
    if variable == NU:
        return r"\nu"
    return rf"\omega_{{{variable[1:]}}}" if variable[1:] else r"\omega"


@dataclass(frozen=True, slots=True)
class Frequency:
    """A sum of (variable, coefficient) terms, counted from the laser frequency. False if it is zero."""

    terms: tuple[tuple[str, int], ...] = ()

    @classmethod
    def parse(cls, text: str) -> "Frequency":
        """The inverse of `str`."""
        found = re.findall(r"(-?)([0-9]*)([νω][0-9]*)", text)
        return cls(tuple((name, int(sign + (digits or "1"))) for sign, digits, name in found))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __str__(self) -> str:
        return _written(self.terms, str)

    def __hash__(self) -> int:
        """That of its text, since it equals the `FrequencyText` on the edge of a graph."""
        return hash(str(self))

    @property
    def latex(self) -> str:
        return _written(self.terms, variable_latex)


@lru_cache(maxsize=8192)
def _written(terms: tuple[tuple[str, int], ...], spell: Callable[[str], str]) -> str:
    text = "".join(
        f"{'+' if factor > 0 else '-'}{abs(factor) if abs(factor) > 1 else ''}{spell(name)}" for name, factor in terms
    )
    return text.removeprefix("+") or "0"


@dataclass(frozen=True, slots=True)
class Port:
    """Where an arrow meets a node or a block. The frequency is None in blocks and forbidden diagrams."""

    kind: Kind
    direction: Direction
    frequency: Frequency | None = None
    name: str | None = None


@dataclass(frozen=True, slots=True)
class Arrow:
    """An arrow from one named node to another, or to the detector."""

    kind: Kind
    source: str
    target: str
    frequency: Frequency | None = None
