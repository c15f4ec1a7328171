"""This module writes the matrices of an atom as code for Python and for Mathematica."""

import textwrap
from collections.abc import Iterable, Iterator
from fractions import Fraction

import numpy as np

from diagramkit.export.catalog.program_atoms import ProgramAtom
from diagramkit.physics.equations import DASHED, SOLID, Array

_MAX_DENOMINATOR = 1000
"""Mathematica gets a number as a fraction if it equals one whose denominator is at most this."""


def python_atom(atom: ProgramAtom) -> Iterator[str]:
    """Yield the lines that define ATOM with its `circle` and `box`, and for a real atom LINK and DETECTOR."""
    yield "\n\nATOM = Atom(\n"
    for name in ("undriven", "detuned", "driven"):
        yield _wrapped(f"{name}={_python_array(getattr(atom, name))},", "    ")
    for name, operators in (("drive", atom.drive), ("emit", atom.emit)):
        yield f"    {name}={{\n"
        for symbol, sign in (("-", SOLID), ("+", DASHED)):
            yield _wrapped(f'"{symbol}": {_python_array(np.array(operators[sign]))},', " " * 8)
        yield "    },\n"
    yield _wrapped(f"sectors={atom.sectors},", "    ")
    yield f"    covariance={atom.covariance},\n)\ncircle, box, on_arrays = ATOM.circle, ATOM.box, ATOM.on_arrays\n"
    if atom.link is not None and atom.detector is not None:
        yield _wrapped(f"LINK = {_python_array(atom.link)}") + _wrapped(f"DETECTOR = {_python_array(atom.detector)}")


def wolfram_atom(atom: ProgramAtom) -> Iterator[str]:
    """Yield the lines that define the matrices which the blocks read. Mathematica counts their entries from 1."""
    yield f"\npolarisations = {len(atom.drive[SOLID])};\nhasCovariance = {atom.covariance};\n"
    yield _wrapped(f"sectors = {_list(_list(str(1 + entry) for entry in sector) for sector in atom.sectors)};")
    for name in ("undriven", "detuned", "driven"):
        yield _wrapped(f"{name} = matrix[{_action(getattr(atom, name))}, {len(atom.undriven)}];")
    yield "generator[rabi_, detuning_] = undriven + detuning detuned + rabi driven;\n"
    for name, operators in (("drive", atom.drive), ("emit", atom.emit)):
        for sign, matrices in operators.items():
            for number, matrix in enumerate(matrices, 1):
                yield _wrapped(f"{name}[{sign}, {number}] = {_action(matrix)};")
    if atom.link is not None and atom.detector is not None:
        yield _wrapped(f"link = {_wolfram_array(atom.link)};") + _wrapped(
            f"detector = {_wolfram_array(atom.detector)};"
        )


def _wrapped(code: str, indent: str = "") -> str:
    """Break a statement into lines. Its long part stands in brackets, so both languages read on."""
    lines = textwrap.wrap(
        code,
        120,
        initial_indent=indent,
        subsequent_indent=indent + "    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "\n".join(lines) + "\n"


def _python_array(array: Array) -> str:
    """Write the call that builds an array from those of its entries that are not zero."""

    def number(value: complex) -> str:
        if not value.imag:
            return repr(value.real)
        return repr(value) if value.real else f"{value.imag!r}j"

    places = map(tuple, np.argwhere(array).tolist())
    entries = (f"{place}:{number(complex(array[place]))}".replace(" ", "") for place in places)
    return f"array({array.shape}, {{{', '.join(entries)}}})"


def _list(items: Iterable[str]) -> str:
    return "{" + ", ".join(items) + "}"


def _action(matrix: Array) -> str:
    """Write a matrix as the function that it is of the entries #1, #2, ... of a state."""
    rows = (" + ".join(f"{_wolfram_number(row[k])}*#{k + 1}" for k in np.flatnonzero(row)) or "0" for row in matrix)
    return f"(Evaluate[{_list(rows)}] &)"


def _wolfram_array(array: Array) -> str:
    return _list(map(_wolfram_array, array)) if np.ndim(array) else _wolfram_number(array.item())


def _wolfram_number(value: complex) -> str:
    """Write a number as one factor. A simple fraction stays exact, and any other number is a machine number."""

    def real(part: float) -> str:
        fraction = Fraction(part).limit_denominator(_MAX_DENOMINATOR)
        if float(fraction) == part:
            return str(fraction)
        digits, exponent = f"{part:.16e}".split("e")
        return f"{digits}`*^{int(exponent)}"

    if not value.imag:
        return f"({real(value.real)})" if value.real < 0 else real(value.real)
    return f"({real(value.real)} + {real(value.imag)}*I)" if value.real else f"({real(value.imag)}*I)"
