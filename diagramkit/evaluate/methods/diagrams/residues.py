"""This module finds the value of one diagram, with all its frequency integrals done by residues.

The integrand is that of Sec. IV D of the paper. The identity below is Eq. (B4) of its App. B, read backwards.

Closing the contours turns ∫dω G(iω) ⊗ G(z - iω) / 2π into the Green's matrix of a Kronecker sum, so the
poles are never separated and may coincide. What is left is a sum over the orders in which the arrows can
be emitted. Between two arrows the nodes that have been touched and have not finished evolve side by side.

This module has that sum. Its numbers are those of `floats`, or of `modes` where more digits are needed.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from diagramkit.evaluate.methods.diagrams.schedules import Act, Schedule, Step
from diagramkit.evaluate.methods.sectors import Partners, Pieces, Polarised, Sector, accumulate, acted
from diagramkit.physics.equations import Array

AT_REST = Sector(np.zeros(1, int), np.zeros((1, 1)))
"""A node that is in its steady state, or has finished, has this one sector."""

Actions = Callable[[Act, int], Pieces]
"""An action says what one end of an arrow with some polarisation does to a node of an atom."""
_Values = dict[tuple[tuple[Polarised | None, ...], tuple[Sector, ...]], Array]
"""Values go by the lone arrow of each link and the sector of each node, and have the axes (entry, frequency)."""


class Residues(ABC):
    """This evaluates schedules at the frequencies `nu`, given the `actions` on each atom and the `terms` of a link."""

    def __init__(self, actions: Sequence[Actions], terms: Partners, detected: int, nu: Array) -> None:
        self._actions, self._terms, self._detected, self._nu = actions, terms, detected, nu

    def __call__(self, schedule: Schedule) -> tuple[Any, Array]:
        """Return the integral of the value over ν, and the value at each ν, which is 0 for an elastic schedule."""
        at_rest = (None,) * len(self._actions), (AT_REST,) * len(schedule.atoms)
        values: dict[int, _Values] = {0: {at_rest: np.ones((1, 1), complex)}}
        for done, state in schedule.states.items():
            if state.ways and (len(self._nu) or not done & ~schedule.undetected):
                source: _Values = {}
                for before, step in state.ways:
                    self._take(step, values[before], source)
                values[done] = {
                    key: self._evolved(key[1], done, state.detected, value)
                    for key, value in source.items()
                    if np.count_nonzero(value)
                }
        total = values[schedule.undetected]
        for step in schedule.at_equal_times:
            total = self._take(step, total, {})
        nothing = np.zeros((1, len(self._nu)), complex)
        spectrum = values.get(schedule.all, {}).get(at_rest, nothing)[0] / (2 * np.pi)
        return total[at_rest].item() if total else 0j, spectrum

    def _take(self, step: Step, values: _Values, total: _Values) -> _Values:
        """Add to `total` what one more arrow makes of `values`."""
        link, (source, emission), (target, drive) = step.link, step.ends[0], step.ends[-1]
        emitter, receiver = self._actions[emission.atom], self._actions[drive.atom]
        for (lone, sectors), value in values.items():
            if link is None:
                for after, result in acted(emitter(emission, self._detected), source, sectors, value):
                    accumulate(total, (lone, after), result)
                continue
            for way, weight in self._terms[step.sign, lone[link]]:
                now = (*lone[:link], None if lone[link] else way, *lone[link + 1 :])
                for between, emitted in acted(emitter(emission, way.emitted), source, sectors, value):
                    for after, result in acted(receiver(drive, way.drives), target, between, emitted):
                        accumulate(total, (now, after), result if weight == 1 else result * weight)
        return total

    def _evolved(self, sectors: tuple[Sector, ...], done: int, detected: int, source: Array) -> Array:
        """Let the nodes that are not at rest evolve until the next arrow."""
        active = tuple([sector for sector in sectors if sector is not AT_REST])
        return self._propagate(active, done, detected, source) if active else source

    @abstractmethod
    def _propagate(self, active: tuple[Sector, ...], done: int, detected: int, source: Array) -> Array:
        """Apply the Green's matrix of the nodes in the `active` sectors, after the set of arrows `done`.

        It is taken at z = -i `detected` ν. Without a lone detected arrow that is 0, and the result has one column.
        """
