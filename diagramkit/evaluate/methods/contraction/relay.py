"""What a spine atom makes of a message: it emits a solid arrow to the right, and is probed from there by a dashed one.

The next message is the Laplace transform in the time between these two. The product of means is its tone, and the
fluctuation is shortened to a cascade. All this happens before the atom emits to the left, which alone brings in ν.
So each stage of the next link has one *source* for all ν, and its weight is the readout of that source.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce
from itertools import compress
from operator import iadd
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.grids import grid
from diagramkit.evaluate.methods.contraction.joint import Joint, columns
from diagramkit.evaluate.methods.contraction.links import Link, Strand
from diagramkit.evaluate.methods.contraction.rational import basis, common_poles, misfit, nodes
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.physics.equations import DASHED, Array, Matrix, apply

Pair = tuple[int, int]
"""The polarisations with which the next atom is driven and emits."""

_SAMPLES_PER_MODE = 3.5
"""With fewer, the grid and not the tolerance would end a fit."""
_SLACK = 30
"""Poles are kept for the next message if they hold it to this many times the tolerance for each mode."""


class Relayed(NamedTuple):
    """The next link, and a column of `sources` for each of its stages."""

    link: Link
    sources: Array


class Relay:
    def __init__(self, site: Site, joint: Joint, accuracy: Accuracy) -> None:
        self._site, self._left, self._joint = site, (left := joint.left), joint
        self._accuracy, self._tolerance = accuracy, max(accuracy.tolerance, 10 * site.atom.rounding)
        self._shift = min(-accuracy.shift * site.single_poles.real.max(), left.shift if left.strands else np.inf)
        self._fluctuations, self._means = zip(*map(self._joint.emission, site.atom.polarisations), strict=True)
        self._probes = _probes(site)
        self._enough = _SLACK * self._tolerance * np.array([len(strand.poles) for strand in left.strands])
        self._kept: dict[int, list[list[Array]]] = {}

    def step(self, readout: Array, shares: Array, *, keep: bool) -> Relayed:
        """With poles that serve all rows of the `readout`, each to its share of the digits.

        With `keep` they are those of the left link, for as long as they will do, or new ones would do little better.
        """
        if self._site.is_simple and not self._left.strands:
            return self._onto_poles(self._probes, [self._site.atom.eigenvalues] * len(self._probes))
        before = [strand.poles + self._shift for strand in self._left.strands]
        longest = max(map(len, before), default=0)
        least = _SAMPLES_PER_MODE * max(longest + 4, 16)
        for _ in range(3):
            omega = self._grid(int(least))
            pairs, values = self._sampled(readout, shares, omega)
            keep = keep and pairs == [strand[:2] for strand in self._left.strands]
            if keep and ((missed := _misfits(before, omega, values)) <= self._enough).all():
                return self._onto_left
            poles = common_poles(omega, values, self._tolerance, longest + 8)
            if _SAMPLES_PER_MODE * max(map(len, poles), default=0) <= len(omega):
                break
            least = 1.5 * len(omega)
        if keep:
            self._enough = np.maximum(self._enough, 2 * _misfits(poles, omega, values))
            if (missed <= self._enough).all():
                return self._onto_left
        # No line can be narrower than those of the sites. A pole that stands for none would grow along a chain.
        poles = [np.minimum(fitted.real, -0.3 * self._shift) - self._shift + 1j * fitted.imag for fitted in poles]
        return self._onto_poles(pairs, poles)

    def _grid(self, least: int) -> Array:
        return grid(self._lines, self._accuracy.density * (1 + self._site.links / 12), least)

    @cached_property
    def _lines(self) -> Array:
        poles = self._site.poles(self._accuracy, self._left.rates[self._left.rates.real < 0])
        # Thinning may have dropped the slowest poles, which the shift brings much nearer than their neighbours.
        return np.asarray(
            np.append(poles[poles.real < 0], self._site.single_poles if self._shift else []) + self._shift
        )

    def _sampled(self, readout: Array, shares: Array, omega: Array) -> tuple[list[Pair], Array]:
        """The pairs that no symmetry forbids, and their values on the axes (pair, row, sample), scaled row by row."""
        values = np.concatenate([[readout @ sources for sources in part] for part in self._on_grid(omega)], axis=-1)
        sizes = abs(values).max(axis=(0, 2))
        live = [
            sampled.any() or (readout @ self._probed(pair, self._means)).any()
            for pair, sampled in zip(self._probes, values, strict=True)
        ]
        units = shares / np.where(sizes > 1e-290, sizes, np.inf)
        return list(compress(self._probes, live)), values[live] * units[:, None]

    def _on_grid(self, omega: Array) -> Iterable[list[Array]]:
        """The sources of each pair, in batches of samples. A single batch is kept for the next atom of a row."""
        if len(omega) in self._kept:
            return self._kept[len(omega)]
        batches = list(self._site.batches(len(omega), self._left.size * len(self._probes)))
        states = (self._waited(omega[batch], self._probes) for batch in batches)
        parts = ([self._probed(pair, state) for pair in self._probes] for state in states)
        return self._kept.setdefault(len(omega), list(parts)) if len(batches) == 1 else parts

    def _onto_poles(self, pairs: Iterable[Pair], poles: list[Array]) -> Relayed:
        return self._onto(
            Link(tuple(Strand(*pair, fitted) for pair, fitted in zip(pairs, poles, strict=True)), self._shift)
        )

    @cached_property
    def _onto_left(self) -> Relayed:
        return self._onto(self._left)

    def _onto(self, link: Link) -> Relayed:
        """Each cascade goes through the values at its nodes."""
        sources = np.zeros((self._means[0].size, link.size), complex)
        for (drives, emits, poles), tone in zip(link.strands, link.tones, strict=True):
            pair, omega = (drives, emits), nodes(poles + link.shift)
            sources[:, tone] = self._probed(pair, self._means)[:, 0]
            to_weights = np.linalg.inv(basis(poles + link.shift, 1j * omega)).T
            for batch in self._site.batches(len(omega), self._left.size * len(self._means)):
                values = self._probed(pair, self._waited(omega[batch], [pair]))
                sources[:, tone + 1 : tone + 1 + len(omega)] += values @ to_weights[batch]
        return Relayed(link, sources)

    def _waited(self, omega: Array, pairs: Iterable[Pair]) -> dict[int, Array]:
        """The fluctuation after each solid polarisation that these pairs need, propagated with G(iω - shift)."""
        solids = {solid for pair in pairs for solid, _ in self._probes[pair]}
        return {solid: self._joint.propagate(self._fluctuations[solid], 1j * omega - self._shift) for solid in solids}

    def _probed(self, pair: Pair, states: Sequence[Array] | dict[int, Array]) -> Array:
        return columns(reduce(iadd, (apply(probe, states[solid]) for solid, probe in self._probes[pair])))


def _misfits(poles: list[Array], omega: Array, values: Array) -> Array:
    return np.array([misfit(fitted, omega, rows) for fitted, rows in zip(poles, values, strict=True)])


def _probes(site: Site) -> dict[Pair, list[tuple[int, Matrix]]]:
    """For each strand of the next link: the solid polarisations that feed it, each with its dashed drive."""
    link, drives = site.atom.link, site.atom.drive[DASHED]
    return {
        (a, d): [
            (solid, sum(weight * drive for weight, drive in zip(weights, drives, strict=True) if weight))
            for solid, weights in enumerate(link[a, :, :, d])
            if weights.any()
        ]
        for a, d in np.argwhere(link.any(axis=(1, 2))).tolist()
    }
