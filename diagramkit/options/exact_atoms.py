"""The atoms and the detuning of exact calculations are read here. Their numbers have to be fractions."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from numbers import Rational
from typing import Any

from diagramkit.errors import InputError, LimitError, did_you_mean, quoted
from diagramkit.formulas.names import symbol_for
from diagramkit.formulas.request import Request
from diagramkit.formulas.steady import check
from diagramkit.formulas.surds import exact_number
from diagramkit.graph.notation import as_typed
from diagramkit.options.groups import AnyAtom
from diagramkit.options.types import Varied
from diagramkit.parsing.arguments import several, text
from diagramkit.parsing.units import HERTZ, OF_GAMMA, frequency
from diagramkit.physics.setup import Setup

_FRACTION = r"\d{1,40}\s*/\s*\d{1,40}"
_NUMBER = re.compile(rf"([+-]?(?:{_FRACTION}|[\d.]{{1,40}}(?:[eE][+-]?\d{{1,2}})?))\s*\*?\s*(\w*)", re.ASCII)
_MOST_DIGITS, _DIGITS_OF_A_FIELD = 20, 12
_OF_TWO_LEVELS = ("dephasing", "pump")


def read_exact_atoms(options: AnyAtom, detuning: Any, symbol: Any = None, vary: Varied | None = None) -> Request:
    """Return a request that has the atoms, the detuning and the symbols. Refuse atoms that scatter no steady light."""
    given = {name: _in_decimals(name, value) for name, value in options.given(AnyAtom).items()}
    typed = (
        []
        if symbol is None
        else [n.strip() for entry in several("symbol", symbol) for n in text("symbol", entry).split(",")]
    )
    for name in set(typed).intersection(_OF_TWO_LEVELS):
        if name in given:
            raise InputError(f"{name}: it is given a value, and is named as a `symbol`. Leave out one of the two.")
        if not given.keys() & {"scheme", "transition", "atom"}:
            given[name] = 0
    setup = _read_setup(AnyAtom(**given), vary) if given or vary is not None else Setup()
    fixed = None if detuning is None else _exact_detuning(detuning, setup)
    request = Request(detuning=fixed, setup=setup, symbols=_symbols(typed, setup))
    if given:
        check(request.atom)
    return request


def _read_setup(atoms: AnyAtom, vary: Varied | None) -> Setup:
    """Read the atoms. The shifts of a species in a field become decimals, with more digits than its constants have."""
    from diagramkit.options.settings import read_atoms  # Late, because the paper's atom needs none of its physics.

    setup = read_atoms(atoms, vary)
    if setup.species and setup.larmor:
        ground, excited = (float(f"{shift:.{_DIGITS_OF_A_FIELD}g}") for shift in setup.larmor)
        return replace(setup, larmor=(ground, excited))
    return setup


def _in_decimals(name: str, given: Any) -> Any:
    """Write each fraction in a typed rate, shift or direction as a float, from which it is found again."""
    if name not in (*_OF_TWO_LEVELS, "larmor", "link") or not isinstance(given, str):
        return given

    def decimal(fraction: re.Match[str]) -> str:
        above, below = map(int, fraction[0].split("/"))
        return repr(above / below) if below else fraction[0]

    return re.sub(rf"(?<![\w.]){_FRACTION}(?![\d.])", decimal, given)


def _symbols(typed: list[str], setup: Setup) -> tuple[str, ...]:
    """Return the numbers of the scheme that these names mean, in the scheme's order. A name may have _ for a dot."""
    if not typed:
        return ()
    if setup.scheme is None:
        raise InputError(
            f"symbol: it names a number of a `scheme`, or the dephasing or the pump of two levels, "
            f"got {quoted(typed[0])}."
        )
    names, chosen = list(setup.scheme.parameters), set()
    for name in typed:
        meant = (
            [name] if name in names else [known for known in names if re.sub("[.-]", "_", known) == name.lstrip("_")]
        )
        if not meant:
            known = f"Its numbers are {', '.join(names)}." if names else "None of its numbers has a name."
            raise InputError(f"symbol: the scheme has no number {quoted(name)}. {known}{did_you_mean(name, names)}")
        chosen.update(meant)
    symbols = tuple(name for name in names if name in chosen)
    if len(set(map(symbol_for, symbols))) < len(symbols):
        raise InputError(f"symbol: with _ for each dot, two of {', '.join(symbols)} would have one name.")
    for name in symbols:
        if name.isidentifier() and name not in _OF_TWO_LEVELS and _is_sympys(name):
            raise InputError(
                f"symbol: sympy reads {quoted(name)} as a name of its own, so in a formula it would mean something "
                f"else. Give this number of the scheme another name, such as '{name}_1'."
            )
    return symbols


def _is_sympys(name: str) -> bool:
    """Tell whether `sympify` takes a name for something else than a symbol, as it does with gamma and E."""
    import sympy

    return bool(sympy.sympify(name) != sympy.Symbol(name))


def _exact_detuning(given: Any, setup: Setup) -> Fraction:
    """Read a rational number. A float is the simple fraction that rounds to it, or else its printed decimal."""
    value = None
    if isinstance(given, float) and math.isfinite(given) and float(Fraction(given).limit_denominator()) == given:
        given = Fraction(given).limit_denominator()
    if isinstance(given, Rational) and not isinstance(given, bool):
        value = Fraction(int(given.numerator), int(given.denominator))
    elif match := _NUMBER.fullmatch(as_typed(str(given)).replace("γ", "gamma").replace("Γ", "Gamma")):
        if match[2] in HERTZ:
            value = exact_number("detuning", frequency("detuning", given, setup.linewidth))
        with suppress(ValueError, ZeroDivisionError, KeyError):
            value = Fraction(match[1].replace(" ", "")) * Fraction(OF_GAMMA[match[2]])
    if value is None:
        raise InputError(
            f"detuning: one rational number over gamma is needed, such as 3/2 or 0.6, got {quoted(given)}."
        )
    if max(abs(value.numerator), value.denominator) > 10**_MOST_DIGITS:
        raise LimitError(f"detuning: as a fraction it is past the limit of {_MOST_DIGITS} digits. Leave it a symbol.")
    if setup.species:
        from diagramkit.options.laboratory import check_closed_line

        check_closed_line(setup.species, {"detuning": abs(float(value)), "field": 0.0})
    return value
