"""This module generates all topologies of an order, in canonical form.

It is our generalisation of Secs. III C 2 and III C 3 of the paper, which find those of three atoms.

At weak drive the laser has to feed each end of a topology. A *leaf*, which is an atom that takes no arrow, costs two
powers of the Rabi frequency. The two ends of a spine cost one each, and no other atom need cost any.
"""

from collections.abc import Iterator
from functools import cache
from itertools import chain, pairwise

from diagramkit.graph.checks import unchecked
from diagramkit.graph.topology import Topology, Tree


def topologies_of(order: int, max_power: int | None = None) -> Iterator[Topology]:
    """Yield the ladder topologies from the chain to the star, then the crossed ones from the bare spine on.

    With `max_power`, only those that have a diagram of at most that leading power are made.
    """
    leaves = order if max_power is None else max_power // 2
    yield from (unchecked(Topology, tree) for tree in reversed(_trees(order, min(leaves, order))))
    for spine in _spines(order, leaves - 1):
        if len(spine) > 1 and spine >= spine[::-1]:
            yield unchecked(Topology, tuple(chain.from_iterable(spine)))


@cache
def _trees(size: int, leaves: int) -> list[Tree]:
    """Return the rooted trees of `size` atoms with at most so many leaves, in ascending order."""
    forests = _forests(size - 1, leaves, ()) if leaves else ()
    return [(0, *(depth + 1 for tree in forest for depth in tree)) for forest in forests]


@cache
def _trees_up_to(size: int, leaves: int) -> list[tuple[Tree, int]]:
    """Return the trees of up to `size` atoms and so many leaves, each with the number of its leaves."""
    trees = sorted(tree for atoms in range(1, size + 1) for tree in _trees(atoms, min(leaves, atoms)))
    return [(tree, 1 + sum(after <= depth for depth, after in pairwise(tree))) for tree in trees]


def _forests(size: int, leaves: int, least: Tree) -> Iterator[tuple[Tree, ...]]:
    """Yield the ascending sequences of trees with `size` atoms in all, of which none is below `least`."""
    if size == 0:
        yield ()
    for tree, used in _trees_up_to(size, min(leaves, size)):
        if tree >= least:
            for rest in _forests(size - len(tree), leaves - used, tree):
                yield (tree, *rest)


def _spines(size: int, leaves: int) -> Iterator[tuple[Tree, ...]]:
    """Yield all sequences of trees with `size` atoms in all. A bare atom of the spine is no leaf."""
    if leaves == 0 or (size == 0 and leaves > 0):
        yield ((0,),) * size
    elif leaves > 0:
        for tree, used in _trees_up_to(size, min(leaves, size)):
            leaves_left = leaves - used if len(tree) > 1 else leaves
            for rest in _spines(size - len(tree), leaves_left):
                yield (tree, *rest)
