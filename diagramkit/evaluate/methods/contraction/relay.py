"""In one step along a spine, an atom turns the message from its left into the message to its right.

The atom emits a solid arrow to the right, and a time t later is probed from there by a dashed one. The message is the
Laplace transform in t of what the atom then sends to the left. By the quantum regression theorem it is

    M(z; ν) = r(ν) · Δ [m / z + G(z) q]

The emission turns the steady state into m + q, where m is the product of means and q the fluctuation. G is the
Green's function of the atom with its links, and Δ the dashed drive. Only the *readout* r(ν), which is the final
emission to the left, depends on ν. Each ν is one of its *rows*.

G has the poles of all earlier atoms and their sums, far too many to hand on. So the step is a model order reduction:

1. `_sample` evaluates r(ν) · Δ G(z) q on a grid of z.
2. `common_poles` finds a few poles p_j that fit all rows, by the Loewner method.
3. `_project` expands Δ G(z) q ≈ Σ s_j φ_j(z) in the orthonormal rational functions of these poles.

The vectors Δ m and s_j are the *sources* of the next link. They serve every ν: its weights there are r(ν) · s_j.
With polarised light all this is done for each *strand* of the link, a pair of polarisations.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, reduce
from itertools import compress
from operator import iadd
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.grids import grid
from diagramkit.evaluate.methods.contraction.joint import Joint, columns
from diagramkit.evaluate.methods.contraction.links import Link, Strand
from diagramkit.evaluate.methods.contraction.rational import SAMPLES_PER_MODE, common_poles, misfit
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.physics.equations import DASHED, Array, AtomEquations, Matrix, apply

Pair = tuple[int, int]
"""A pair has the polarisations with which the next atom is driven and emits."""

GRIDS = 3
"""At most so many grids are tried, each half as fine again as the last."""
_SLACK = 30
"""Poles are kept for the next message if they hold it to this many times the tolerance for each mode."""


class Relayed(NamedTuple):
    """A step gives the next link, and a column of `sources` for each of its stages."""

    link: Link
    sources: Array


class _Samples(NamedTuple):
    """A message is sampled at z = iω - shift, on the axes (pair, row, ω), for the `pairs` that no symmetry forbids."""

    omega: Array
    pairs: list[Pair]
    values: Array

    def misfits(self, poles: list[Array]) -> Array:
        """Return, for each strand, the relative residual of a least-squares fit with its poles."""
        return np.array([misfit(tried, self.omega, rows) for tried, rows in zip(poles, self.values, strict=True)])

    def resolve(self, poles: list[Array]) -> bool:
        """Return whether there are enough samples for so many poles."""
        return SAMPLES_PER_MODE * max(map(len, poles), default=0) <= len(self.omega)


class Relay:
    """A relay is an atom with its left link. One serves a whole row of equal atoms once their poles have settled."""

    def __init__(self, site: Site, joint: Joint, accuracy: Accuracy) -> None:
        left = joint.left
        self._site, self._left, self._joint = site, left, joint
        self._accuracy, self._tolerance = accuracy, max(accuracy.tolerance, site.atom.finest_fit)
        # The fit is made along Re z = -shift. That weights late times by exp(shift t), for the sake of slow modes.
        self._shift = min(-accuracy.shift * site.single_poles.real.max(), left.shift if left.strands else np.inf)
        self._fluctuations, self._means = zip(*map(self._joint.emission, site.atom.polarisations), strict=True)
        self._probes = _probes(site)
        self._allowed_misfits = _SLACK * self._tolerance * np.array([len(strand.poles) for strand in left.strands])
        self._unread: dict[int, list[list[Array]]] = {}

    def step(self, readout: Array, shares: Array, *, keep: bool) -> Relayed:
        """Return the next link, with poles that serve all rows of the `readout`, each to its share of the digits.

        With `keep` they are those of the left link, for as long as they will do, or new ones would do little better.
        """
        if self._site.is_simple and not self._left.strands:  # A lone atom's few poles need no fit.
            return self._project(self._link(self._probes, [self._site.atom.eigenvalues] * len(self._probes)))
        left_poles = [strand.poles + self._shift for strand in self._left.strands]
        modes = max(map(len, left_poles), default=0)
        points = fewest_samples(modes)
        for _ in range(GRIDS):
            samples = self._sample(readout, shares, int(points))
            keep = keep and samples.pairs == [(strand.drives, strand.emits) for strand in self._left.strands]
            if keep:
                left_misfits = samples.misfits(left_poles)
                if (left_misfits <= self._allowed_misfits).all():
                    return self._with_left_poles
            poles = common_poles(samples.omega, samples.values, self._tolerance, modes + 8)
            if samples.resolve(poles):
                break
            points = 1.5 * len(samples.omega)
        if keep:  # No more is asked of the old poles than twice the misfit of the new ones.
            self._allowed_misfits = np.maximum(self._allowed_misfits, 2 * samples.misfits(poles))
            if (left_misfits <= self._allowed_misfits).all():
                return self._with_left_poles
        return self._project(self._link(samples.pairs, list(map(self._damped, poles))))

    def _sample(self, readout: Array, shares: Array, points: int) -> _Samples:
        """Return r(ν) · Δ G(iω - shift) q at no fewer than so many `points`."""
        density = self._accuracy.density * (1 + self._site.links / 12)
        omega = grid(self._possible_poles, density, self._site.broadest, points)
        values = self.read(readout, omega)
        allowed = np.asarray(values.any(axis=(1, 2)) | self.tones(readout).any(axis=1))
        return _Samples(omega, list(compress(self._probes, allowed)), scaled(values[allowed], shares))

    def read(self, readout: Array, omega: Array) -> Array:
        """Return r(ν) · Δ G(iω - shift) q, on the axes (pair, row, ω)."""
        return np.concatenate([[readout @ pair for pair in batch] for batch in self._before_readout(omega)], axis=-1)

    def tones(self, readout: Array) -> Array:
        """Return r(ν) · Δ m, on the axes (pair, row)."""
        return np.array([readout @ self._probe(pair, self._means)[:, 0] for pair in self._probes])

    @cached_property
    def _possible_poles(self) -> Array:
        """Return the poles of G as seen from the shifted line.

        They are sums of the atom's eigenvalues and its links' poles.
        """
        poles = self._site.poles(self._accuracy, self._left.rates[self._left.rates.real < 0])
        # Thinning may have dropped the slowest poles, which the shift brings much nearer than their neighbours.
        slowest = self._site.single_poles if self._shift else np.zeros(0)
        return np.asarray(np.append(poles[poles.real < 0], slowest) + self._shift)

    def _before_readout(self, omega: Array) -> Iterable[list[Array]]:
        """Return Δ G(iω - shift) q of each pair, in batches of ω. A single batch is kept for the next atom of a row."""
        if len(omega) in self._unread:
            return self._unread[len(omega)]
        batches = list(self._site.batches(len(omega), self._left.size * len(self._probes)))
        states = (self._propagate(omega[batch], self._probes) for batch in batches)
        probed = ([self._probe(pair, state) for pair in self._probes] for state in states)
        return self._unread.setdefault(len(omega), list(probed)) if len(batches) == 1 else probed

    def _damped(self, fitted: Array) -> Array:
        """Return fitted poles, moved back from the shifted line, and kept a little to the left of it.

        No line can be narrower than those of the sites, and a spurious pole there would grow along a chain.
        """
        return np.asarray(np.minimum(fitted.real, -0.3 * self._shift) - self._shift + 1j * fitted.imag)

    def _link(self, pairs: Iterable[Pair], poles: list[Array]) -> Link:
        return Link(tuple(Strand(*pair, of_pair) for pair, of_pair in zip(pairs, poles, strict=True)), self._shift)

    @cached_property
    def _with_left_poles(self) -> Relayed:
        return self._project(self._left)

    def _project(self, link: Link) -> Relayed:
        """Return the link with its sources: Δ m for the tone, and the s_j with Σ s_j φ_j(z_k) = Δ G(z_k) q.

        This is rational interpolation in the Takenaka-Malmquist basis, at the `nodes` z_k where it is best conditioned.
        """
        sources = np.zeros((self._means[0].size, link.size), complex)
        for stages, values in self.at_nodes(link):
            sources[:, stages] = values
        link.from_nodes(sources)
        return Relayed(link, sources)

    def at_nodes(self, link: Link) -> Iterator[tuple[slice, Array]]:
        """Yield Δ m and Δ G(z_k) q, a few columns at a time, with the stages of the next link that they stand for."""
        for (drives, emits, _), tone, omega in zip(link.strands, link.tones, link.nodes, strict=True):
            pair = drives, emits
            yield slice(tone, tone + 1), self._probe(pair, self._means)
            for batch in self._site.batches(len(omega), self._left.size * len(self._means)):
                values, first = self._probe(pair, self._propagate(omega[batch], [pair])), tone + 1 + batch.start
                yield slice(first, first + values.shape[1]), values

    def _propagate(self, omega: Array, pairs: Iterable[Pair]) -> dict[int, Array]:
        """Return G(iω - shift) q, for each polarisation of the solid arrow that these pairs need."""
        solids = {solid for pair in pairs for solid, _ in self._probes[pair]}
        return {solid: self._joint.propagate(self._fluctuations[solid], 1j * omega - self._shift) for solid in solids}

    def _probe(self, pair: Pair, states: Sequence[Array] | dict[int, Array]) -> Array:
        """Apply Δ to the state after each solid polarisation, and sum over these."""
        return columns(reduce(iadd, (apply(probe, states[solid]) for solid, probe in self._probes[pair])))


def fewest_samples(modes: int) -> float:
    """Return the fewest samples for the message that follows one with so many modes."""
    return SAMPLES_PER_MODE * max(modes + 4, 16)


def scaled(values: Array, shares: Array) -> Array:
    """Return a message on the axes (pair, row, ω), with the peak of each row scaled to its share."""
    peaks = abs(values).max(axis=(0, 2), initial=0)
    return np.asarray(values * (shares / np.where(peaks > 1e-290, peaks, np.inf))[:, None])


def shares_of(rows: Array, atom: AtomEquations) -> Array:
    """Return each row's share of the digits.

    Far in the tails a spectrum is small and limited by rounding, and gets fewer.
    """
    return np.asarray(1 / np.clip(abs(rows) / (2 * abs(atom.eigenvalues).max()), 1, 100))


def pairs_of(atom: AtomEquations) -> list[Pair]:
    """Return the pairs of polarisations that a link between such atoms can carry."""
    return [(a, d) for a, d in np.argwhere(atom.link.any(axis=(1, 2))).tolist()]


def _probes(site: Site) -> dict[Pair, list[tuple[int, Matrix]]]:
    """Return the solid polarisations b that feed each strand (a, d), each with Δ = Σ_c link[a, b, c, d] Δ(+)_c."""
    link, drives = site.atom.link, site.atom.drive[DASHED]
    probes: dict[Pair, list[tuple[int, Matrix]]] = {}
    for a, d in pairs_of(site.atom):
        probes[a, d] = []
        for solid, weights in enumerate(link[a, :, :, d]):
            terms = [weight * drive for weight, drive in zip(weights, drives, strict=True) if weight]
            if terms:
                probes[a, d].append((solid, sum(terms)))
    return probes
