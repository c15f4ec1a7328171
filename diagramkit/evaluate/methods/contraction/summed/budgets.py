"""This module numbers all ways to occupy some modes within a budget, where each occupation of a mode has its price."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np

from diagramkit.physics.equations import Array


def _counted(prices: Sequence[int], budget: int) -> list[list[int]]:
    """Return a table whose entry (spent, m) counts the multisets of the first m modes that spend exactly so much."""
    table = [[1] * (len(prices) + 1)]
    for spent in range(1, budget + 1):
        more = (table[spent - price][m + 1] if price <= spent else 0 for m, price in enumerate(prices))
        table.append(list(accumulate(more, initial=0)))
    return table


def how_many(prices: Sequence[int], budget: int) -> int:
    """Count the multisets that are within the budget."""
    return sum(row[-1] for row in _counted(prices, budget))


class Affordable:
    """The affordable multisets are numbered by what they spend, and then by their last mode. Number 0 is the empty one.

    Each other one is an earlier multiset, its *parent*, with its last mode added.
    """

    def __init__(self, prices: Sequence[int], budget: int) -> None:
        self.prices, self.budget = np.array(prices, int), budget
        self._fewer = np.array(_counted(prices, budget))
        self._first = np.append(0, self._fewer[:, -1].cumsum())
        self.size = int(self._first[-1])
        self.last, self.parent = np.full(self.size, -1, np.int32), np.zeros(self.size, np.int32)
        for spent, these in self._by_spending(budget):
            last = self.last[these] = np.repeat(np.arange(len(prices)), np.diff(self._fewer[spent]))
            self.parent[these] = (
                self._first[spent - self.prices[last]] + np.arange(len(last)) - self._fewer[spent, last]
            )

    def within(self, budget: int) -> int:
        """Count the multisets that spend no more than this. They are the first ones."""
        return int(self._first[max(budget + 1, 0)])

    def added(self, mode: int) -> Array:
        """Return, for each multiset that can afford it, the number of that with the `mode` once more."""
        price = self.prices[mode]
        numbers = np.empty(self.within(self.budget - price), np.int32)
        for spent in range(self.budget - price + 1):
            first, stop, then = self._first[spent], self._first[spent + 1], spent + price
            later = first + self._fewer[spent, mode + 1]
            numbers[first:later] = self._first[then] + self._fewer[then, mode] + np.arange(later - first)
            # Where another mode stays the last, this one is added to the parent.
            last, parent = self.last[later:stop], numbers[self.parent[later:stop]]
            numbers[later:stop] = (
                self._first[then] + self._fewer[then, last] + parent - self._first[then - self.prices[last]]
            )
        return numbers

    def sums(self, values: Array, budget: int | None = None) -> Array:
        """Return Σ n_m values_m for the occupations n_m of each multiset, or of those within a smaller `budget`."""
        budget = self.budget if budget is None else budget
        found = np.zeros((self.within(budget), *values.shape[1:]), values.dtype)
        for _, these in self._by_spending(budget):
            found[these] = found[self.parent[these]] + values[self.last[these]]
        return found

    def series(self, values: Array) -> Array:
        """Return Π values_m^n_m / n_m! for each multiset. These are the terms of exp(Σ values)."""
        found, repeats = np.ones(self.size, values.dtype), np.zeros(self.size, int)
        for _, these in self._by_spending(self.budget):
            last, parent = self.last[these], self.parent[these]
            repeats[these] = 1 + repeats[parent] * (self.last[parent] == last)
            found[these] = found[parent] * values[last] / repeats[these]
        return found

    def _by_spending(self, budget: int) -> Iterator[tuple[int, slice]]:
        return ((spent, slice(*self._first[spent : spent + 2])) for spent in range(1, budget + 1))
