"""An atom together with its incoming links: a block-triangular linear system."""

from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.contraction.links import Stages
from diagramkit.physics.bloch import Array, BlochEquations, apply


class Joint:
    """States have the axes (entry of the atom, stage of each link ..., row, sample)."""

    def __init__(self, atom: BlochEquations, links: Sequence[Stages]) -> None:
        self.atom, self.links = atom, links

    def steady_state(self, rows: int) -> Array:
        state = np.zeros((len(self.atom.generator), *(link.size for link in self.links), rows, 1), complex)
        state[(0,) * (1 + len(self.links))] = 1
        return self.propagate(state, 0)

    def propagate(self, source: Array, z: Array | complex) -> Array:
        """(z - generator)^-1 source, for `z` on the axes (row, sample).

        Where no damped mode is open the trace is conserved, and is left as it stands in the source.
        """
        state = np.array(np.broadcast_to(source, np.broadcast_shapes(source.shape, np.shape(z))), order="C")
        self._solve(state, z, 0, damped=False)
        return state

    def _solve(self, state: Array, z: Array | complex, index: int, *, damped: bool) -> None:
        """Solve in place, stage by stage of link `index`, each for all stages of the later links."""
        if index == len(self.links):
            if damped:
                state[0] /= z
            self.atom.relax(z, state)
            return
        link, drive = self.links[index], self.atom.drive
        axis, sides = 1 + index, link.rates.shape[1]
        shape = (-1, sides, *(1,) * (len(self.links) - axis), link.rates.shape[2], 1)
        rates, weights, gains = (
            part.reshape(len(part), *shape[1:]) for part in (link.rates, link.weights, link.gains)
        )

        def stages(start: int, number: int) -> Array:
            return state[(*(slice(None),) * axis, slice(start, start + number))]

        start, passed, closing = 0, np.zeros(()), np.zeros(())
        if link.opens is not None:
            start, before = 1, stages(0, 1)
            self._solve(before, z, axis, damped=damped)
            passed = np.concatenate([apply(drive[sign], before) for sign in link.opens], axis)
        for mode, (rate, weight, gain) in enumerate(zip(rates, weights, gains, strict=True)):
            opened = stages(start + mode * sides, sides)
            opened += gain * passed if mode else passed
            self._solve(opened, z - rate, axis, damped=damped or mode > 0)
            if mode:
                passed = passed - gain * opened
            if link.closes is not None:
                closing = closing + weight * opened
        if link.closes is not None:
            after = stages(link.size - 1, 1)
            if len(rates):
                for sign, side in zip(link.closes, np.split(closing, sides, axis), strict=True):
                    after += apply(drive[sign], side)
            self._solve(after, z - link.final_rate, axis, damped=damped)

    def product_of_means(self, amplitude: Array, state: Array) -> Array:
        """The part of an emission that forgets its time: the mean that was emitted, times the state.

        `amplitude` is the trace just after the emission, on the stages of this joint. The sum runs over
        all ways to share tones and closed links between the two. This part is all that is undamped, so
        what is left without it is regular at every real frequency.
        """
        batch = np.broadcast_shapes(amplitude.shape[-2:], state.shape[-2:])
        total = np.zeros((len(state), *amplitude.shape[:-2], *batch), complex)

        def add(index: int, amplitude: Array, rest: Array, out: Array, weight: Array | float) -> None:
            if index == len(self.links):
                out += (weight * amplitude) * rest
                return
            axes = (slice(None),) * (1 + index)
            for split in self.links[index].splits:
                parts = amplitude[split.emitted], rest[(*axes, split.rest)], out[(*axes, split.joint)]
                add(index + 1, *parts, weight * split.weight)

        add(0, amplitude, state, total, 1.0)
        return total
