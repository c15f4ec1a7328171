"""An atom together with all its incoming links: a block-triangular linear system.

An emission leaves the product of two means, which never decays, and a fluctuation, which does. The product
is taken off exactly, so that what is propagated is regular at every real frequency.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np

from diagramkit.evaluate.methods.contraction.branches import Branches
from diagramkit.evaluate.methods.contraction.links import Run, Sharing, SpineMessage, Stages
from diagramkit.physics.equations import Array, apply


class Joint:
    """States have the axes (entry of the atom, stage of each spine link ..., stage of the trees, row, sample).

    The spine links are all waiting, but for the first if the atom has `emitted` into it.
    """

    def __init__(self, branches: Branches, spine: Sequence[SpineMessage] = (), *, emitted: bool = False) -> None:
        self.branches, self.atom, self.spine = branches, branches.atom, spine
        self._links = [link.emitted if emitted and k == 0 else link.waiting for k, link in enumerate(spine)]

    def after(self) -> "Joint":
        return Joint(self.branches, self.spine, emitted=True)

    def steady_state(self) -> Array:
        rows = len(self.spine[0].nu) if self.spine else 1
        state = np.zeros((self.atom.size, *(link.size for link in self._links), self.branches.size, rows, 1), complex)
        state[(0,) * (state.ndim - 2)] = 1
        return self.propagate(state, 0)

    def propagate(self, source: Array, z: Array | complex) -> Array:
        """(z - generator)^-1 source, for `z` on the axes (row, sample). The source is used up, if it has both."""
        shape = np.broadcast_shapes(source.shape, np.shape(z))
        state = source if source.shape == shape else np.array(np.broadcast_to(source, shape), order="C")
        self._solve(self._links, state, z, damped=False)
        return state

    def _solve(self, links: Sequence[Stages], state: Array, z: Array | complex, *, damped: bool) -> None:
        """Solve in place, stage by stage of the first link, each for all stages of the later ones."""
        if not links:
            self.branches.solve(state, z, damped=damped)
            return
        link, later = links[0], links[1:]
        if not link.outlets:
            self._solve(later, state[:, 0], z, damped=damped)
        for run in link.runs:
            drive, opened = self.atom.drive[link.sign][run.strand.drives], run.of(state)
            passed = np.zeros_like(opened[:, 0]) if link.outlets else apply(drive, state[:, 0])
            opened[:, 0] += passed
            self._solve(later, opened[:, 0], z - run.rates[0], damped=damped)
            # Each mode of a cascade is driven by what the earlier ones have let pass.
            for mode, rate, gain in zip(opened.swapaxes(0, 1)[1:], run.rates[1:], run.gains[1:], strict=True):
                mode += gain * passed
                self._solve(later, mode, z - rate, damped=True)
                passed -= gain * mode
            if link.outlets:
                closed = run.weighted(opened)
                run.close(apply(drive, closed if link.outlets > 1 else closed.sum(axis=1, keepdims=True)), state)
        for outlet in range(-link.outlets, 0):
            self._solve(later, state[:, outlet], z - link.final_rate, damped=damped)

    def emission(
        self, sign: int, polarisation: int, states: Sequence[Array], z: Array | complex = 0
    ) -> tuple[Array, list[Array]]:
        """The first emission, into none of the links: the fluctuation, and the products of means taken off.

        `states` is the steady state alone. Or it is the state under a probe that turns as exp(zt), and then the
        steady state. There are then two products: with the probe on the emitted mean, and on the other.
        """
        return self._emission(sign, polarisation, states, z, [link.sharing for link in self.spine])

    def emission_into_first(self, states: Sequence[Array], z: Array | complex = 0) -> tuple[Array, list[Array]]:
        """Likewise into the first spine link. The results are states of `after()`, the products only its outlets."""
        link, *others = self.spine
        sign, (entries, _, *rest) = -link.sign, states[0].shape
        if link.detected is not None:
            return self.emission(sign, link.detected, states, z)
        fluctuation = np.zeros((entries, link.emitted.size, *rest), complex)
        means = [np.zeros((entries, link.outlets, *rest), complex) for _ in states]
        for closing, opening in zip(link.waiting.runs, link.emitted.runs, strict=True):
            ready = [self._ready(closing, state) for state in states]
            # The emission opens the link from stage 0, and closes the others. Of those only the tone is sharp.
            sharing = Sharing(np.arange(ready[0].shape[1]) < 2, slice(0, 2), [slice(1, None)])
            polarisation = closing.strand.emits
            left, products = self._emission(sign, polarisation, ready, z, [sharing, *(own.sharing for own in others)])
            for part, total in zip((left, *products), (fluctuation, *means), strict=True):
                closing.close(part[:, 1:], total)
            opened = opening.of(fluctuation)
            opened[:, 0] = left[:, 0]
            # A mean that opens a cascade decays with it, and is not taken off.
            whole = apply(self.atom.emit[sign][polarisation], states[0][:, 0])
            for mode, gain in zip(opened.swapaxes(0, 1)[1:], opening.gains[1:], strict=True):
                np.multiply(gain, whole, out=mode)
        return fluctuation, means

    def _ready(self, run: Run, state: Array) -> Array:
        """Stage 0 and the weighted stages of a run. Modes that end in one outlet are summed."""
        closed = run.weighted(run.of(state))
        modes = closed[:, 1:] if self.spine[0].apart else closed[:, 1:].sum(axis=1, keepdims=True)
        return np.concatenate([state[:, :1], closed[:, :1], modes], axis=1)

    def last_emission(self, sign: int, polarisation: int, state: Array) -> Array:
        """The amplitude of an emission from the stages in which the trees are closed."""
        closed = state[..., self.branches.closed, :, :].sum(axis=-3)
        return np.asarray(apply(self.atom.emit[sign][polarisation][:1], closed)[0])

    def last_emission_into(self, link: SpineMessage, state: Array) -> Array:
        """Likewise into the one link that is still waiting, on the axes (outlet, row, sample)."""
        if link.detected is not None:
            return self.last_emission(-link.sign, link.detected, state)
        total = np.zeros((1, link.outlets, *state.shape[-2:]), complex)
        for run in link.waiting.runs:
            run.close(run.weighted(self.last_emission(-link.sign, run.strand.emits, run.of(state))[None]), total)
        return np.asarray(total[0])

    def _emission(
        self, sign: int, polarisation: int, states: Sequence[Array], z: Array | complex, links: Sequence[Sharing]
    ) -> tuple[Array, list[Array]]:
        emitted = [apply(self.atom.emit[sign][polarisation], state) for state in states]
        means = [self._shared(links, own[0], other) for own, other in zip(emitted, states[::-1], strict=True)]
        fluctuation = emitted[0]
        for mean in means:
            fluctuation -= mean
        # Under tones alone that difference cancels at weak drive, and the atom may know a form that does not.
        if (exact := self.atom.covariance) and self.atom.steady_state[exact.population].real < 0.02:
            squared = self._shared(links, states[0][exact.population], states[-1][None, exact.population])[0]
            sharp = reduce(np.logical_and.outer, [*(link.sharp for link in links), self.branches.sharp])
            fluctuation[exact.entry[sign]][sharp] = len(states) * exact.factor(z) * squared[sharp]
        return fluctuation, means

    def _shared(self, links: Sequence[Sharing], amplitude: Array, state: Array) -> Array:
        """The mean that was emitted times the state, summed over all ways to share tones and closed links."""
        if not links:
            return self.branches.shared(amplitude[None], state)
        total = np.zeros(np.broadcast_shapes(amplitude.shape, state.shape), complex)
        first = slice(0, 1)
        ways = ([(first, link.beside, link.beside), *((own, first, own) for own in link.alone)] for link in links)
        for way in product(*ways):
            emitted, rest, joint = zip(*way, strict=True)
            total[:, *joint] += self.branches.shared(amplitude[None, *emitted], state[:, *rest])
        return total
