"""This module numbers multisets, as occupation numbers: the ways to put up to `most` identical things into `modes`."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]


@dataclass(frozen=True)
class Multisets:
    """The multisets stand in the order of their totals. Number 0 is the empty one, and 1 + j holds mode j once.

    A multiset's number does not depend on `most`.
    """

    modes: int
    most: int

    def __len__(self) -> int:
        return math.comb(self.modes + self.most, self.most)

    @cached_property
    def counts(self) -> Integers:
        """This says how often each multiset holds each mode, and has the shape (multisets, modes)."""
        if not self.modes:
            return np.zeros((1, 0), dtype=int)
        tails = np.arange(self.most + 1)[:, None]  # Column j is the number of things in the modes from j on.
        for _ in range(1, self.modes):
            choices = tails[:, -1] + 1
            chosen = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
            tails = np.column_stack([np.repeat(tails, choices, axis=0), chosen])
        return -np.diff(tails, axis=1, append=0)

    def number(self, counts: Integers) -> Integers:
        """Return the number of each multiset whose counts lie along the last axis.

        It is -1 for counts that are negative or too many.
        """
        tails = np.cumsum(counts[..., ::-1], axis=-1).clip(0, self.most)
        numbers = self._fewer[np.arange(self.modes), tails].sum(axis=-1)
        return np.where((counts >= 0).all(axis=-1) & (counts.sum(axis=-1) <= self.most), numbers, -1)

    @cached_property
    def _fewer(self) -> Integers:
        """Entry (j, total) is how many multisets of j + 1 modes hold fewer than `total` things."""
        table = [[math.comb(j + total, j + 1) for total in range(self.most + 1)] for j in range(self.modes)]
        return np.array(table, dtype=int).reshape(self.modes, self.most + 1)
