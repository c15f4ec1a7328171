"""An atom together with its incoming links: a block-triangular linear system."""

from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.links import SpineMessage, Stages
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
        rates, weights, gains = (part.reshape(len(part), *shape[1:]) for part in (link.rates, link.weights, link.gains))

        def stages(start: int, number: int) -> Array:
            return state[(*(slice(None),) * axis, slice(start, start + number))]

        start, passed = 0, np.zeros(())
        closing: dict[bool, Array] = {}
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
                closing[mode > 0] = closing.get(mode > 0, 0) + weight * opened
        if link.closes is not None:
            for by_cascade, closed in closing.items():
                after = stages(link.size - 2 + by_cascade, 1)
                for sign, side in zip(link.closes, np.split(closed, sides, axis), strict=True):
                    after += apply(drive[sign], side)
            self._solve(stages(link.size - 2, 2), z - link.final_rate, axis, damped=damped)

    def emission(
        self,
        sign: int,
        plain: Array,
        probed: Array | None = None,
        z: Array | complex = 0,
        into: tuple[int, SpineMessage] | None = None,
    ) -> tuple["Joint", Array, list[Array]]:
        """The first emission: the joint after it, the fluctuation, and the products of means taken off.

        With `probed`, the state under a probe that turns as exp(zt), the emission is from that state, and
        there are two products: with the probe on the emitted mean, and on the other. `into` holds the
        index and the message of the link that takes the emission.
        """
        atom, after = self.atom, self
        if into:
            after = Joint(atom, [into[1].emitted if k == into[0] else s for k, s in enumerate(self.links)])

        def moved(state: Array) -> Array:
            return into[1].after_emission(state, 1 + into[0]) if into else state

        states = [plain] if probed is None else [probed, plain]
        emitted = [moved(apply(atom.emit[sign], state)) for state in states]
        means = [after._shared(own[0], other) for own, other in zip(emitted, states[::-1], strict=True)]
        fluctuation = emitted[0] - sum(means)
        # Under tones alone that difference cancels at weak drive, and the atom knows a form that does not.
        squared = len(states) * self._shared(states[0][atom.population], plain[None, atom.population])
        sharp = np.all(np.meshgrid(*(link.sharp for link in after.links), [True], [True], indexing="ij"), axis=0)
        entry = atom.covariance_entry[sign]
        fluctuation[entry] = np.where(sharp, moved(atom.covariance(z, squared))[0], fluctuation[entry])
        return after, fluctuation, means

    def last_emission(self, sign: int, state: Array, into: tuple[int, SpineMessage] | None = None) -> Array:
        """The amplitude of an emission after which every link is closed, on the axes (row, sample)."""
        ends = [slice(None) if into and k == into[0] else slice(-2, None) for k in range(len(self.links))]
        amplitude = apply(self.atom.emit[sign][:1], state[(slice(None), *ends)])
        if into:
            amplitude = np.add(*into[1].closed(amplitude, 1 + into[0]))
        return np.asarray(amplitude.reshape(-1, *state.shape[-2:]).sum(axis=0))

    def _shared(self, amplitude: Array, state: Array) -> Array:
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
