"""This module describes the links from the trees that hang from an atom, as that atom sees them.

A link has two ends on the atom, and its message is a function of the time between them: a tone, which is a
sharp frequency, plus cascades of damped modes. So the link is *before* its first end, *open* in a tone or in
a mode, or *after* its second end. These are its stages. The stages of several links are their combinations,
and for k equal links only the multisets: how many of them are in each stage.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from math import comb, prod
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.rational import Cascade, gains
from diagramkit.physics.equations import Array
from diagramkit.physics.multisets import Multisets


@dataclass(frozen=True, eq=False)
class TreeMessage:
    """A message is the light of a subtree where it arrives, in units of 2**exponent, with the solid arrow first.

    Both parts are indexed by the polarisations with which the solid and the dashed arrow drive.
    """

    tone: Array
    cascades: dict[tuple[int, int], Cascade]
    exponent: int
    exact: bool
    """A message is exact if it has all its poles."""
    atoms: int

    @property
    def stages(self) -> int:
        tones = self.tone.any(axis=0).sum() + self.tone.any(axis=1).sum()
        return int(3 + tones + 2 * sum(len(cascade.poles) for cascade in self.cascades.values()))

    @property
    def poles(self) -> Array:
        poles = np.concatenate([np.zeros(0, complex), *(cascade.poles for cascade in self.cascades.values())])
        return np.append(poles, poles.conj())


class _Table(NamedTuple):
    """A table has rows of three indices, each with a weight."""

    indices: Array
    weights: Array

    @classmethod
    def of(cls, rows: Sequence[tuple[int, int, int, complex]]) -> "_Table":
        columns = np.array(rows, complex).reshape(-1, 4).T
        return cls(columns[:3].real.astype(int), columns[3])


class TreeStages(NamedTuple):
    """This holds the stages of some links, and the ways between them. Stage 0 is that before all ends."""

    sums: Array
    """Each stage has four sums over its links: the rate, the level, and how many are not sharp, and not closed.

    Every move leads to a higher level. A stage is *sharp* if it is reached without a cascade.
    """
    moves: _Table
    """A move goes from a stage to a stage by a drive: 0 is none, and the solid and dashed polarisations follow."""
    splits: _Table
    """A split is a way to share arrows. It has the stage of the emitted mean, of the rest, and of their product."""


@lru_cache(maxsize=8)
def _one_link(message: TreeMessage) -> TreeStages:
    """Return the stages of a single link that brings this message."""
    polarisations, closed = len(message.tone), message.stages - 2
    solid, dashed = 1, 1 + polarisations
    sums: list[tuple[complex, ...]] = [(0, 0, 0, 1)]
    moves: list[tuple[int, int, int, complex]] = []
    splits = [(0, stage, stage, 1 + 0j) for stage in range(closed + 2)]
    tones: dict[int, int] = {}
    for a, c in np.argwhere(message.tone).tolist():
        for drive in (drive for drive in (solid + a, dashed + c) if drive not in tones):
            tones[drive] = len(sums)
            sums.append((0, 1, 0, 1))
            moves.append((0, tones[drive], drive, 1))
        for first, second in ((solid + a, dashed + c), (dashed + c, solid + a)):
            moves.append((tones[first], closed, second, message.tone[a, c]))
            splits.append((tones[first], tones[second], closed, message.tone[a, c]))
    splits += [(stage, 0, stage, 1) for stage in (*tones.values(), closed, closed + 1)]
    for (a, c), whole in message.cascades.items():
        # Modes side by side are solved together, and those of a cascade one after the other.
        for part in whole.separated() if message.exact else [whole]:
            for opens, closes, cascade in ((solid + a, dashed + c, part), (dashed + a, solid + c, part.conjugate())):
                start, g = len(sums), gains(cascade.poles).tolist()
                for m, (pole, weight) in enumerate(zip(*cascade, strict=True)):
                    sums.append((pole, 1 + m, 1, 1))
                    moves += [(0, start + m, opens, g[m]), (start + m, closed + 1, closes, weight)]
                    moves += [(start + earlier, start + m, 0, -g[m] * g[earlier]) for earlier in range(m)]
    last = 1 + max(row[1].real for row in sums)
    sums += [(0, last, 0, 0), (0, last, 1, 0)]
    return TreeStages(np.array(sums, complex), _Table.of(moves), _Table.of(splits))


@lru_cache(maxsize=16)
def _occupations(stages: int, links: int) -> tuple[Array, Array, Array]:
    """Return how many equal links each multiset has in each stage, how many orders give that, and a table.

    Entry (stage, n) of the table is multiset n of all links but one, with the last link in that stage.
    """
    multisets = Multisets(stages - 1, links)
    counts, others = multisets.counts, multisets.counts[: len(Multisets(stages - 1, links - 1))]
    with_one = np.array([multisets.number(others + one) for one in np.eye(stages, dtype=int)[:, 1:]])
    counts = np.column_stack([links - counts.sum(axis=1), counts])
    factorials = np.cumprod([1.0, *range(1, links + 1)])
    return counts, factorials[-1] / factorials[counts].prod(axis=1), with_one


def _equal_links(one: TreeStages, links: int) -> TreeStages:
    """Return the stages of equal links. Each holds the sum over all the orders of the links that give its multiset."""
    if links == 1:
        return one
    counts, orders, with_one = _occupations(len(one.sums), links)
    start, end, drive = one.moves.indices
    moves = _Table(
        np.stack([with_one[start], with_one[end], drive[:, None] + 0 * with_one[start]]).reshape(3, -1),
        (one.moves.weights[:, None] * counts[with_one[start], start[:, None]]).ravel(),
    )
    # The multisets of splits grow link by link, in ascending order. Each ends in a `run` of equal splits, and
    # `upto[k]` of them have none beyond split k.
    indices, weights, run = np.zeros((3, 1), np.int32), np.ones(1, complex), np.zeros(1, np.int8)
    upto = np.ones(len(one.splits.weights), int)
    for number in range(1, links + 1):
        last = np.repeat(np.arange(len(upto)), upto)
        earlier = np.arange(len(last)) - (np.cumsum(upto) - upto)[last]
        run = np.where(earlier >= np.append(0, upto)[last], run[earlier] + 1, 1)
        indices = with_one[one.splits.indices[:, last], indices[:, earlier]].astype(np.int32)
        weights = weights[earlier] * one.splits.weights[last] * (number / run)
        upto = np.cumsum(upto)
    return TreeStages(counts @ one.sums, moves, _Table(indices, weights / (orders[indices[0]] * orders[indices[1]])))


def _side_by_side(first: TreeStages, second: TreeStages) -> TreeStages:
    """Return the stages of two different sets of links, which are all pairs of theirs."""
    size = len(second.sums)
    stride = np.array([[size], [size], [1]])

    def paired(left: _Table, right: _Table, stride: Array | int) -> _Table:
        indices = (stride * left.indices)[:, :, None] + right.indices[:, None]
        return _Table(indices.reshape(3, -1), np.outer(left.weights, right.weights).ravel())

    still, resting = (
        _Table(np.outer([1, 1, 0], range(len(side.sums))), np.ones(len(side.sums))) for side in (first, second)
    )
    moves = paired(first.moves, resting, stride), paired(still, second.moves, stride)
    return TreeStages(
        (first.sums[:, None] + second.sums).reshape(-1, second.sums.shape[1]),
        _Table(*map(np.hstack, zip(*moves, strict=True))),
        paired(first.splits, second.splits, size),
    )


def stages_of(groups: Sequence[tuple[int, int]]) -> int:
    """Count the stages of groups of equal links, from the stages of one link and the number of links in each."""
    return prod(comb(stages + links - 1, links) for stages, links in groups)


def combined(trees: Sequence[tuple[TreeMessage, int]]) -> TreeStages:
    """Return the stages of some messages, each with the number of links that bring it."""
    return reduce(_side_by_side, (_equal_links(_one_link(message), links) for message, links in trees))
