"""This module multiplies two means, if the trees are summed. Both are polynomials, as in `branches`.

Their product follows Wick's theorem: a tone that is open in one can close with a tone that is open in the other.
A mean with an open cascade decays, so only the state that is left after the emission has any. They take no part.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from diagramkit.evaluate.methods.contraction.levels import stage_matrix
from diagramkit.evaluate.methods.contraction.summed.budgets import Affordable
from diagramkit.evaluate.methods.contraction.summed.modes import Mode
from diagramkit.physics.equations import Array, apply

_AT_ONCE = 1 << 20
"""The products of one step have about so many numbers."""


class SharedTones:
    """This multiplies two means. It takes a stage as its open cascades and its *tones*, which include the closed atoms.

    `places` says where each of the `stages` stands in a state, and `sharp_places` where its sharp twin does.
    """

    def __init__(self, stages: Affordable, tones: Sequence[Mode], places: Array, sharp_places: Array) -> None:
        budget, own = stages.budget, 1 + len(tones)
        alone = Affordable(stages.prices[:own].tolist(), budget)
        cascades = np.flatnonzero(stages.sums(1 * (np.arange(len(stages.prices)) < own)) == 0)
        added = [stages.added(mode) for mode in range(own)]
        self._blocks = []
        """The cascades of each price have a block of stages, on the axes (tones, cascades)."""
        for price in range(budget + 1):
            block = [cascades[slice(*np.searchsorted(cascades, [stages.within(price - 1), stages.within(price)]))]]
            for number in range(1, alone.within(budget - price)):
                block.append(added[alone.last[number]][block[alone.parent[number]]])
            self._blocks.append(np.array(block))
        self._sharp = sharp_places[self._blocks[0]]
        self._blocks = [places[block] for block in self._blocks]

        ways, (self._emitted, self._rest, joint), weights = _splits(alone, tones)
        self._scatters = []
        for price, places_of_block in enumerate(self._blocks):
            number = ways.within(budget - price)
            shape = len(places_of_block), number
            self._scatters.append(stage_matrix(joint[:number], np.arange(number), weights[:number], shape))

    def __call__(self, amplitude: Array, state: Array) -> Array:
        """Return the product of two means. The stages are the second axis, and the other axes broadcast."""
        first, second = (factor.swapaxes(0, 1) for factor in (amplitude, state))
        total = np.zeros(np.broadcast_shapes(first.shape, second.shape), complex)

        def product(mean: Array, rest: Array, price: int = 0) -> Array:
            scatter = self._scatters[price]
            return apply(scatter, mean[self._emitted[: scatter.shape[1]]] * rest[self._rest[: scatter.shape[1]]])

        sharp, blurred = first[self._sharp], first[self._blocks[0]]
        for price, block in enumerate(self._blocks):
            step = 1 + _AT_ONCE // (self._scatters[price].shape[1] * total[0].size)
            for some in (block[:, start : start + step] for start in range(0, block.shape[1], step)):
                total[some] = product(sharp + blurred, second[some], price)
        total[self._sharp] = product(sharp, second[self._sharp])
        total[self._blocks[0]] += product(blurred, second[self._sharp])
        return total.swapaxes(0, 1)


def _splits(alone: Affordable, tones: Sequence[Mode]) -> tuple[Affordable, Array, Array]:
    """Return the ways to share tones, the tones of the emitted mean, the rest and the product, and the weights."""
    # Occupations are written as the digits of one number.
    digits = (alone.budget + 1) ** np.arange(len(alone.prices))
    of_drive = {tone.opens: digit for tone, digit in zip(tones, digits[1:], strict=True)}
    kept: list[tuple[Any, ...]] = [
        (price, 1, digit, 0, digit) for price, digit in zip(alone.prices, digits, strict=True)
    ]
    kept += [(price, 1, 0, digit, digit) for price, _, digit, _, _ in kept]
    paired = [(atoms, w, of_drive[t.opens], of_drive[drive], atoms) for t in tones for drive, atoms, w in t.closes]
    prices, weights, *codes = zip(*kept, *paired, strict=True)

    ways, known = Affordable(prices, alone.budget), alone.sums(digits)
    order = np.argsort(known)
    numbers = order[np.searchsorted(known, ways.sums(np.transpose(codes)).T, sorter=order)]
    over_factorials = alone.series(np.ones(len(digits)))
    return ways, numbers, ways.series(np.array(weights, complex)) / over_factorials[numbers[:2]].prod(axis=0)
