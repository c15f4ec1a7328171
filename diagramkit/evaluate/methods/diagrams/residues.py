"""The value of one diagram, with all its frequency integrals done by residues.

Closing the contours turns ∫dω G(iω) ⊗ G(z - iω) / 2π into the Green's matrix of a Kronecker sum, so the
poles are never separated and may coincide. What is left is a sum over the orders in which the arrows can
be emitted. Between two arrows the nodes that have been touched and have not finished evolve side by side.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from diagramkit.evaluate.methods.diagrams.schedules import Act, Schedule, Stage, Step
from diagramkit.evaluate.methods.kronecker import Green
from diagramkit.evaluate.methods.sectors import Pieces, Polarised, Sector, accumulate, acted, link_terms, pieces, split
from diagramkit.physics.equations import Array, AtomEquations

_KEPT_BYTES = 200_000_000
_AT_REST = Sector(np.zeros(1, int), np.zeros((1, 1)))

_Values = dict[tuple[tuple[Polarised | None, ...], tuple[Sector, ...]], Array]
"""By the lone arrow of each link and the sector of each node: values with the axes (entry, frequency)."""


class Nodes:
    """The sectors of an atom's nodes in each stage, and what arrows do to them."""

    def __init__(self, atom: AtomEquations) -> None:
        self._atom = atom
        self.sectors = lru_cache(maxsize=None)(self._sectors)
        self.matrix = lru_cache(maxsize=None)(self._matrix)

    def _sectors(self, stage: Stage) -> list[Sector]:
        if stage is Stage.RESTING:
            return [_AT_REST]
        return split((self._atom if stage is Stage.BLOCH else self._atom.moments).generator[1:, 1:])

    def _matrix(self, act: Act, polarisation: int) -> Pieces:
        atom = self._atom
        of_box = Stage.MOMENTS in (act.before, act.after) or (act.emits and act.after is Stage.BLOCH)
        system = atom.moments if of_box else atom
        if not act.emits:
            matrix = system.drive[act.sign][polarisation][1:]
        elif of_box:
            matrix = atom.moments.fluctuation[act.sign][polarisation][1:]
        else:
            matrix = atom.emit[act.sign][polarisation][:1]
        matrix = matrix[:, 1:] if act.before else matrix @ system.steady_state[:, None]
        return pieces(matrix, self.sectors(act.before), self.sectors(act.after))


nodes_of = lru_cache(maxsize=8)(Nodes)


class Residues:
    """Evaluates schedules for given atoms at given frequencies, and keeps the Green's matrices they share."""

    def __init__(self, atoms: Sequence[AtomEquations], nu: Array) -> None:
        self._nu = nu
        self._nodes = list(map(nodes_of, atoms))
        self._terms, self._detected = link_terms(atoms[0]), atoms[0].detected
        self._greens: dict[tuple[tuple[Sector, ...], int], Green] = {}
        self._kept = 0

    def __call__(self, schedule: Schedule) -> tuple[complex, Array]:
        """The integral of the value over ν, and the value at each ν, which is 0 for an elastic schedule."""
        at_rest = (None,) * len(self._nodes), (_AT_REST,) * len(schedule.atoms)
        values: dict[int, _Values] = {0: {at_rest: np.ones((1, 1), complex)}}
        for done, state in schedule.states.items():
            if state.ways and (len(self._nu) or not done & ~schedule.undetected):
                source: _Values = {}
                for before, step in state.ways:
                    self._take(step, values[before], source)
                values[done] = {
                    key: self._propagate(key[1], state.detected, value) for key, value in source.items() if value.any()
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
        emitter, receiver = self._nodes[emission.atom].matrix, self._nodes[drive.atom].matrix
        for (lone, sectors), value in values.items():
            if link is None:
                for after, result in acted(emitter(emission, self._detected), source, sectors, value):
                    accumulate(total, (lone, after), result)
                continue
            for way, weight in self._terms[step.sign, lone[link]]:
                now = (*lone[:link], None if lone[link] else way, *lone[link + 1 :])
                for between, emitted in acted(emitter(emission, way.emitted), source, sectors, value):
                    for after, result in acted(receiver(drive, way.drives), target, between, emitted):
                        accumulate(total, (now, after), result if weight == 1 else weight * result)
        return total

    def _propagate(self, sectors: tuple[Sector, ...], detected: int, source: Array) -> Array:
        if not (active := tuple([sector for sector in sectors if sector is not _AT_REST])):
            return source
        if detected and source.shape[1] == 1:
            source = source.repeat(len(self._nu), axis=1)
        return self._green(active, detected)(source.T[:, :, None])[:, :, 0].T

    def _green(self, active: tuple[Sector, ...], detected: int) -> Green:
        if (green := self._greens.get((active, detected))) is None:
            while self._kept > _KEPT_BYTES:
                self._kept -= self._greens.pop(max(self._greens, key=lambda key: self._greens[key].nbytes)).nbytes
            z = -1j * detected * self._nu if detected else np.zeros(1)
            green = self._greens[active, detected] = Green(active, z)
            self._kept += green.nbytes
        return green
