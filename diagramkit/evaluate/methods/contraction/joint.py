"""An atom together with all its incoming links is a block-triangular linear system.

An emission leaves the product of two means, which never decays, and a fluctuation, which does. The product
is taken off exactly, so that what is propagated is regular at every real frequency.
"""

import math
from functools import cached_property

import numpy as np

from diagramkit.evaluate.methods.contraction.levels import Triangular
from diagramkit.evaluate.methods.contraction.links import NO_LINK, Link
from diagramkit.physics.equations import DASHED, SOLID, Array, apply, dense


def columns(state: Array) -> Array:
    """Return a state as the matrix that a readout is applied to."""
    return state.swapaxes(0, 2).reshape(math.prod(state.shape[:3]), -1)


class _Cascades:
    """This holds what the modes of one link have let pass so far, for each stage of the other link.

    A `wave` holds the `stages` of this link in ascending order, and the `others` of the other in descending order.
    """

    def __init__(self, link: Link, drives: dict[int, Array], state: Array) -> None:
        self._link, self._drives, self._before = link, drives, state[:, :, 0]
        self._passed = np.zeros_like(self._before)

    def feed(self, wave: Array, stages: slice, others: slice) -> None:
        """Add to the sources of a wave what the drive and the earlier modes bring."""
        for tone, drive in self._drives.items():
            if stages.start <= tone < stages.stop:
                other = others.stop - 1 - (tone - stages.start)
                self._passed[:, :, other] = apply(drive, self._before[:, :, other])
        if stages.stop > 1:
            wave += self._link.gains[stages, None] * self._passed[:, :, others][:, :, ::-1]

    def take(self, wave: Array, stages: slice, others: slice) -> None:
        """Remove from what is passed on the share that the modes of a solved wave keep."""
        if stages.stop > 2 and stages.start < self._link.size - 1:
            self._passed[:, :, others][:, :, ::-1] -= self._link.takes[stages, None] * wave


class Joint:
    """A joint is an atom with its trees and up to two links of the spine.

    Its states have the axes (entry of the atom, stage of the trees, of the left link, of the right link, sample).
    """

    def __init__(self, branches: Triangular, left: Link = NO_LINK, right: Link = NO_LINK) -> None:
        self._branches, self._atom, self.left, self.right = branches, branches.atom, left, right

    @cached_property
    def _steady_state(self) -> Array:
        state = np.zeros((self._atom.size, self._branches.size, self.left.size, self.right.size, 1), complex)
        state[0, 0, 0, 0] = 1
        return self.propagate(state, np.zeros(1))

    def propagate(self, source: Array, z: Array) -> Array:
        """Return (z - generator)^-1 source for each z.

        Stages of the two links whose numbers have the same sum do not feed each other, and are solved together.
        """
        left, right = self.left, self.right
        # In memory the stages come first, as the branches solve them. `state` is a view of the same numbers.
        pairs = np.empty((left.size * right.size, *source.shape[1::-1], len(z)), complex).swapaxes(0, 2)
        state = pairs.reshape(*source.shape[:-1], len(z))
        state[...] = source
        if left.size == right.size == 1:
            self._branches.solve(pairs, z[None])
            return state
        # The axes of the links are swapped for the right one, so that both are treated alike.
        sides = [(left, state), (right, state.swapaxes(2, 3))]
        cascades = [_Cascades(link, self._drives(link), view) if link.strands else None for link, view in sides]
        for total in range(left.size + right.size - 1):
            first, last, step = max(0, total + 1 - right.size), min(total, left.size - 1), right.size - 1
            wave = pairs[:, :, total + first * step : total + last * step + 1 : step or 1]
            i, j = slice(first, last + 1), slice(total - last, total - first + 1)
            views = (wave, i, j), (wave[:, :, ::-1], j, i)
            fed = [(side, view) for side, view in zip(cascades, views, strict=True) if side]
            for side, view in fed:
                side.feed(*view)
            self._branches.solve(wave, z - (left.rates[i] + right.rates[j][::-1])[:, None])
            for side, view in fed:
                side.take(*view)
        return state

    def emission(self, polarisation: int, stages: slice = slice(0, 1)) -> tuple[Array, Array]:
        """Emit the solid arrow from the steady state, in stage 0 of the right link or in the `stages` of one strand.

        Return the fluctuation, and the product of means in which the right link has gone to the emitted one.
        """
        emit, before = self._atom.emit[SOLID][polarisation], self._steady_state[:, :, :, :1]
        state, in_tone = self._steady_state[:, :, :, stages], stages.start > 0
        fluctuation = apply(emit, state)
        means = self._shared(fluctuation[:1], before)
        fluctuation -= means
        if in_tone:
            fluctuation[:, :, :, :1] -= self._shared(apply(emit[:1], before), state[:, :, :, :1])
        # Under tones alone that difference cancels at weak drive, and the atom may know a form that does not.
        exact = self._atom.covariance
        if exact and self._atom.steady_state[exact.population].real < 0.02:
            squared = self._shared(state[None, exact.population, :, :, :1], before[None, exact.population])[0]
            sharp = np.flatnonzero(self._branches.sharp)[:, None], [0, *self.left.tones], 0
            fluctuation[exact.entry[SOLID]][sharp] = (2 if in_tone else 1) * exact.factor(0) * squared[sharp]
        return fluctuation, means

    def last_emission(self, polarisation: int, state: Array) -> Array:
        """Return the amplitude of the dashed arrow, from the stages in which the trees are closed."""
        return np.asarray(apply(self._atom.emit[DASHED][polarisation][:1], state[:, self._branches.closed].sum(1))[0])

    def into_left(self, state: Array) -> Array:
        """Return the amplitude of the dashed arrow into the left link, from each stage and without its weight."""
        amplitudes = np.zeros(state.shape[2:], complex)
        for polarisation, stages in self.left.closings:
            amplitudes[stages] = self.last_emission(polarisation, state[:, :, stages])
        return amplitudes

    def readout(self, weights: Array, nu: Array) -> Array:
        """Return what each entry of a fluctuation gives if it is propagated with G(iν), and emits to the left.

        This is `propagate` transposed, so one solution serves all sources. `weights` has the axes (stage, ν), and
        the result has a row for each ν.
        """
        left, branches, drives = self.left, self._branches, self._drives(self.left)
        found = np.zeros((left.size, branches.size, self._atom.size, 1, len(nu)), complex).swapaxes(1, 2)
        for polarisation, stages in left.closings:
            reading = dense(self._atom.emit[DASHED][polarisation][:1]).reshape(-1, 1, 1, 1)
            found[stages, :, branches.closed] = reading * weights[stages, None, None, None]
        z, passed = 1j * nu[None], np.zeros_like(found[0])
        for stage in range(left.size - 1, 0, -1):
            current = found[stage]
            current -= left.takes[stage] * passed
            branches.solve_transposed(current, z - left.rates[stage])
            passed += left.gains[stage] * current
            if stage in drives:
                found[0] += apply(drives[stage].T, passed)
                passed[...] = 0
        branches.solve_transposed(found[0], z)
        return found.swapaxes(1, 2).reshape(-1, len(nu)).T

    def _drives(self, link: Link) -> dict[int, Array]:
        """Return the drive that opens each strand, by the stage of its tone."""
        return {tone: self._atom.drive[link.sign][s.drives] for tone, s in zip(link.tones, link.strands, strict=True)}

    def _shared(self, amplitude: Array, state: Array) -> Array:
        """Return the mean that was emitted times the state, summed over all ways to share tones and closed links.

        A mean in a mode of the left link decays with it, and is left out.
        """
        total = self._branches.shared(amplitude[:, :, :1], state)
        if tones := self.left.tones:
            total[:, :, tones] += self._branches.shared(amplitude[:, :, tones], state[:, :, :1])
        return total
