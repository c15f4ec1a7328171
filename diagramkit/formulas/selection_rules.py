"""This module finds which operators of one atom can have a mean, given the arrows that end and start at it.

An arrow of one polarisation changes m by a fixed amount, and optical pumping leaves most levels empty. So few operators
are left, and the hierarchy need not ask for the others.
"""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from diagramkit.formulas.atom import ExactAtom
from diagramkit.formulas.matrices import IDENTITY, Matrix, members

DETECTED = -2
"""An arrow to the detector has this in place of the number of a ray."""


class End(NamedTuple):
    """This is one end of an arrow: its source if it `emits`, and else its target."""

    emits: bool
    sign: int
    ray: int


class SelectionRules:
    """These rules give each set of operators as a whole number, with one bit for each."""

    def __init__(self, atom: ExactAtom) -> None:
        self._atom = atom
        self.possible, self._fed_by = cache(self._possible), cache(self._feeding)

    def _possible(self, ends: tuple[End, ...]) -> int:
        """Return the operators whose means can be of first order in each of these ends, which are sorted."""
        if not ends:
            return self._atom.driven.fed_by[IDENTITY]
        found = 0
        for place, last in enumerate(ends):
            if last not in ends[:place]:
                fed_by = self._fed_by(last)
                for operator in members(self.possible(ends[:place] + ends[place + 1 :])):
                    found |= fed_by[operator]
        return found

    def _feeding(self, end: End) -> list[int]:
        """Return for each operator those that it feeds through one end of an arrow, and then through the generator."""
        found = [0] * self._atom.size
        for matrix in self._matrices(end):
            for own, row in enumerate(matrix):
                for other, _ in row:
                    found[other] |= self._atom.driven.fed_by[own]
        return found

    def _matrices(self, end: End) -> Iterable[Matrix]:
        atom = self._atom
        if end.ray == DETECTED:
            return [atom.detected[end.sign]]
        return [way.emit if end.emits else way.drive for way, _ in atom.ways[end.sign, end.ray]]


selection_rules = lru_cache(maxsize=8)(SelectionRules)
"""This returns the rules of an atom, which keep what they have found."""
