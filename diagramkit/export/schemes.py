"""A stored result or catalog holds its level scheme whole, so that it loads without the scheme's file."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictFloat, StrictStr

from diagramkit.errors import InputError
from diagramkit.files.records import Record, Whole
from diagramkit.physics.equations import Array
from diagramkit.physics.scheme_parts import MAX_JUMPS, MAX_LEVELS
from diagramkit.physics.schemes import Scheme, parts_of

Elements = list[tuple[Whole, Whole, StrictFloat, StrictFloat]]
"""A matrix is stored as [row, column, re, im] for each element that is not zero."""


class LaserRecord(Record):
    """A further laser drives the transitions of its `operator`."""

    name: StrictStr
    operator: Elements
    rabi: StrictFloat
    detuning: StrictFloat


class TermRecord(Record):
    """A named shift or rate scales its `operator`."""

    name: StrictStr
    operator: Elements
    value: StrictFloat


class SchemeRecord(Record):
    """These are the arguments of a Scheme. A matrix is a list of [row, column, re, im], and its levels count from 0."""

    name: StrictStr | None
    levels: Annotated[list[StrictStr], Field(max_length=MAX_LEVELS)]
    linewidth: StrictFloat | None
    hamiltonian: Elements
    jumps: Annotated[list[Elements], Field(max_length=MAX_JUMPS)]
    dipole: Elements
    lasers: list[LaserRecord]
    shifts: list[TermRecord]
    rates: list[TermRecord]

    def restored(self) -> Scheme:
        return Scheme(
            self._matrix(self.hamiltonian),
            list(map(self._matrix, self.jumps)),
            self._matrix(self.dipole),
            **{key: self._by_name(key) for key in ("lasers", "shifts", "rates")},
            levels=self.levels,
            name=self.name,
            linewidth=self.linewidth,
        )

    def _by_name(self, key: str) -> dict[str, Any]:
        """Return the lasers, the shifts or the rates as the argument of a Scheme."""
        entries = [dict(record).values() for record in getattr(self, key)]
        found = {name: (self._matrix(operator), *numbers) for name, operator, *numbers in entries}
        if len(found) < len(entries):
            raise InputError(f"{key}: a name stands twice.")
        return found

    def _matrix(self, elements: Elements) -> Array:
        """Return the matrix that has these elements, and zeros elsewhere."""
        size = len(self.levels)
        matrix = np.zeros((size, size), complex)
        for row, column, real, imaginary in elements:
            if not (0 <= row < size and 0 <= column < size) or matrix[row, column]:
                raise InputError(f"the element [{row}, {column}] stands twice, or is none of its {size} levels.")
            matrix[row, column] = complex(real, imaginary)
        return matrix


def scheme_document(scheme: Scheme) -> dict[str, Any]:
    """Return the keys of `SchemeRecord` as plain data for JSON."""
    hamiltonian, jumps, dipole, lasers, shifts, rates = parts_of(scheme)
    return {
        "name": scheme.name,
        "levels": list(scheme.levels),
        "linewidth": scheme.linewidth,
        "hamiltonian": _elements(hamiltonian),
        "jumps": list(map(_elements, jumps)),
        "dipole": _elements(dipole),
        "lasers": _listed(lasers),
        "shifts": _listed(shifts),
        "rates": _listed(rates),
    }


def _listed(terms: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the lasers, the shifts or the rates as a list, in which each has its name."""
    return [{"name": name} | term._asdict() | {"operator": _elements(term.operator)} for name, term in terms.items()]


def _elements(matrix: Array) -> list[list[float]]:
    """Return the elements of a matrix that are not zero."""
    values = matrix.tolist()
    return [[i, j, values[i][j].real, values[i][j].imag] for i, j in np.argwhere(matrix).tolist()]
