"""All topologies of an order, generated in canonical form."""

from collections.abc import Iterator
from functools import cache
from itertools import chain

from diagramkit.graph.checks import unchecked
from diagramkit.graph.topology import Topology, Tree


def topologies_of(order: int) -> Iterator[Topology]:
    """The ladder topologies from the chain to the star, then the crossed ones from the bare spine on."""
    yield from (unchecked(Topology, tree) for tree in reversed(_trees(order)))
    for spine in _sequences(order):
        if len(spine) > 1 and spine >= spine[::-1]:
            yield unchecked(Topology, tuple(chain.from_iterable(spine)))


@cache
def _trees(size: int) -> list[Tree]:
    """The rooted trees of `size` atoms, in ascending order."""
    return [(0, *(depth + 1 for tree in forest for depth in tree)) for forest in _forests(size - 1, ())]


@cache
def _trees_up_to(size: int) -> list[Tree]:
    return sorted(tree for atoms in range(1, size + 1) for tree in _trees(atoms))


def _forests(size: int, least: Tree) -> Iterator[tuple[Tree, ...]]:
    """Ascending sequences of trees with `size` atoms in all, none below `least`."""
    if size == 0:
        yield ()
    for tree in _trees_up_to(size):
        if tree >= least:
            for rest in _forests(size - len(tree), tree):
                yield (tree, *rest)


def _sequences(size: int) -> Iterator[tuple[Tree, ...]]:
    """All sequences of trees with `size` atoms in all."""
    if size == 0:
        yield ()
    for tree in _trees_up_to(size):
        for rest in _sequences(size - len(tree)):
            yield (tree, *rest)
