"""This module has what all formulas of one calculation share."""

from dataclasses import dataclass, field, fields
from fractions import Fraction
from typing import Any

from diagramkit.formulas.expression import Expression
from diagramkit.formulas.names import symbol_for
from diagramkit.physics.setup import Setup


@dataclass(frozen=True, kw_only=True, repr=False)
class Conditions:
    """A formula holds under these conditions.

    Attributes:
        power: The last power of its series in the drive, or None if it is exact.
        detuning: Its fixed detuning, or None if that is a symbol.
        left_out: If filters or rules leave only a part of the diagrams, phrases for the others.
        setup: The atoms and their light.
        symbols: The names of the numbers of their scheme that are symbols.
    """

    power: int | None = None
    detuning: Fraction | None = None
    left_out: tuple[str, ...] = ()
    setup: Setup = field(default_factory=Setup)
    symbols: tuple[str, ...] = ()


def shared(conditions: Conditions) -> dict[str, Any]:
    """Return the conditions as keywords for a further record."""
    return {entry.name: getattr(conditions, entry.name) for entry in fields(Conditions)}


def expression_under(conditions: Conditions, text: str, steps: tuple[tuple[str, str], ...] = ()) -> Expression:
    """Return the expression of a text that holds under these conditions."""
    return Expression(text, steps, detuning=conditions.detuning, symbols=tuple(map(symbol_for, conditions.symbols)))
