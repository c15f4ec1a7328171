"""What a spine atom makes of a message: it emits a solid arrow to the right, and is probed from there by a dashed one.

The response is the Laplace transform in the time between these two, for each order of them, at each ν. Of the
two products of means, that with the probe on the dashed mean is the tone, at z = iν. That with the probe on the
solid mean forces ν = 0. So the elastic light travels in two last rows at ν = 0: the message itself, and its
coefficient of δ(ν).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.joint import Joint
from diagramkit.evaluate.methods.contraction.links import SpineMessage
from diagramkit.evaluate.methods.contraction.sites import Site
from diagramkit.physics.equations import DASHED, SOLID, Array, apply

Pair = tuple[int, int]
"""The polarisations of the solid and of the dashed arrow of a link, at one of its ends."""


class Samples(NamedTuple):
    """The next message, on the axes (strand, outlet of the incoming link, row, sample). The tone has one sample.

    `at_laser` is what each row adds to the coefficient of δ(ν) in `emit_first`.
    """

    tone: Array
    drive_first: Array
    emit_first: Array
    at_laser: Array


class Relay:
    """`ends` holds the polarisations of each strand of the next message, as the next atom sees them."""

    def __init__(self, site: Site, left: SpineMessage, pairs: Sequence[Pair] | None = None) -> None:
        self._site, self._left = site, left
        self._pairs = _live_pairs(site, left) if pairs is None else pairs
        weights = site.atom.link.transpose(0, 3, 1, 2)[:, :, *np.array(self._pairs, int).reshape(-1, 2).T]
        self.ends: list[Pair] = [(a, d) for a, d in np.argwhere(weights.any(axis=-1)).tolist()]
        self._weights = weights[weights.any(axis=-1)]
        self._joint = joint = Joint(site.branches, [left])
        self._after, self._probes = joint.after(), site.atom.drive[DASHED]
        self._steady = joint.steady_state()
        self._dashed_gone = self._after.propagate(joint.emission_into_first([self._steady])[0], 0)
        self._solid_gone = {b: joint.emission(SOLID, b, [self._steady])[0] for b in {b for b, _ in self._pairs}}

    def __call__(self, for_drive_first: Array, for_emit_first: Array) -> Samples:
        """At z = iω, for an ω of each side on the axes (row, sample)."""
        drive_first = self._sampled(self.solid_first, for_drive_first)
        rest = self._sampled(self.probe_first, np.column_stack([for_emit_first, self._left.nu]))
        return Samples(rest[:, 1, ..., -1:], drive_first, rest[:, 0, ..., :-1], 2 * np.pi * rest[:, 2, ..., :-1])

    def _sampled(self, function: Callable[[Pair, Array], Array], omega: Array) -> Array:
        batches = self._site.batches(omega.shape[1], self._left.size * len(omega))
        values = [[function(pair, 1j * omega[:, own]) for pair in self._pairs] for own in batches]
        return apply(self._weights, np.concatenate(values, axis=-1))

    def solid_first(self, pair: Pair, z: Array) -> Array:
        solid, dashed = pair
        return self._to_the_left(apply(self._probes[dashed], self._joint.propagate(self._solid_gone[solid].copy(), z)))

    def probe_first(self, pair: Pair, z: Array) -> Array:
        """The fluctuation, and the two products of means."""
        joint, after, solid, probe = self._joint, self._after, pair[0], self._probes[pair[1]]
        states = joint.propagate(apply(probe, self._steady), z), self._steady
        # The dashed arrow to the left leaves first, before or after the probe, and the solid one to the right last.
        fluctuation, means = joint.emission_into_first(states, z)
        fluctuation += apply(probe, self._dashed_gone)
        closed = after.propagate(fluctuation, z)[:, -self._left.outlets :]
        found = np.array([after.last_emission(SOLID, solid, state) for state in (closed, *means)])
        # Or the solid arrow leaves first.
        found[0] += self._to_the_left(joint.emission(SOLID, solid, states, z)[0])
        return found

    def _to_the_left(self, source: Array) -> Array:
        return self._joint.last_emission_into(self._left, self._joint.propagate(source, 1j * self._left.nu[:, None]))


def _live_pairs(site: Site, left: SpineMessage) -> list[Pair]:
    """The pairs that no symmetry forbids. They are those that are not exactly zero at one sample."""
    pairs = [(solid, dashed) for solid in site.atom.polarisations for dashed in site.atom.polarisations]
    if len(pairs) == 1:
        return pairs
    trial, z = Relay(site, left.outline(), pairs), np.full((1, 1), 0.7j)
    return [pair for pair in pairs if trial.solid_first(pair, z).any() or trial.probe_first(pair, z).any()]
