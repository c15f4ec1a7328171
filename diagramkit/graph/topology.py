"""A topology is a spine of atoms, each of which is the root of a tree.

Sec. III C of the paper finds the four topologies of three atoms (Fig. 3). The spine with its trees is our
generalisation to any number.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from math import factorial, prod
from typing import TYPE_CHECKING, Literal

from diagramkit.graph.arrows import DETECTOR, Kind
from diagramkit.graph.checks import freeze, require
from diagramkit.graph.display import Displayable
from diagramkit.graph.terms import box_term

if TYPE_CHECKING:
    import networkx as nx

Tree = tuple[int, ...]
"""A tree is held as the depth of each of its atoms, in the order of the notation."""


@dataclass(frozen=True)
class Topology(Displayable):
    """A topology is a pattern of links between atoms that survives the disorder average.

    Atoms are indexed from 0 as they stand in the notation. `depths` holds each atom's distance from the
    spine, so `o(o)-o` is (0, 1, 0). A flat tuple keeps long chains clear of the recursion limit.
    """

    depths: tuple[int, ...]

    def __post_init__(self) -> None:
        freeze(self, "depths", int)
        fits = self.depths and all(0 <= depth <= before + 1 for before, depth in pairwise((-1, *self.depths)))
        require(fits, "depths", "a tuple that starts at 0, never falls below, and rises in steps of 1", self.depths)

    def __str__(self) -> str:
        return self.notation

    def __repr__(self) -> str:
        return f"<Topology {self.notation}>"

    @cached_property
    def notation(self) -> str:
        """In the notation `o` is an atom, brackets hold its children, and `-` is a link of the spine."""
        text = "o"
        for before, depth in pairwise(self.depths):
            if depth > before:
                text += "(o"
            else:
                text += ")" * (before - depth) + (",o" if depth else "-o")
        return text + ")" * self.depths[-1]

    @property
    def order(self) -> int:
        """The order is the number of atoms."""
        return len(self.depths)

    @property
    def kind(self) -> Literal["ladder", "crossed"]:
        """In a ladder topology one atom emits both detected arrows, and in a crossed one two atoms do."""
        return "ladder" if len(self.spine) == 1 else "crossed"

    @cached_property
    def spine(self) -> tuple[int, ...]:
        """The spine runs from the atom whose dashed arrow is detected to the atom whose solid arrow is."""
        return tuple(atom for atom, depth in enumerate(self.depths) if depth == 0)

    @cached_property
    def children(self) -> tuple[tuple[int, ...], ...]:
        """The children of an atom are the atoms that send both their arrows to it."""
        children: list[list[int]] = [[] for _ in self.depths]
        latest: dict[int, int] = {}
        for atom, depth in enumerate(self.depths):
            latest[depth] = atom
            if depth:
                children[latest[depth - 1]].append(atom)
        return tuple(map(tuple, children))

    @cached_property
    def inputs(self) -> tuple[tuple[tuple[int, Kind], ...], ...]:
        """This lists the incoming arrows of each atom, as (emitter, kind).

        First come the solid and dashed arrow of each child, then the spine's solid and dashed arrow.
        """
        inputs = [[(child, kind) for child in children for kind in Kind] for children in self.children]
        for left, right in pairwise(self.spine):
            inputs[left].append((right, Kind.DASHED))
            inputs[right].append((left, Kind.SOLID))
        return tuple(map(tuple, inputs))

    @cached_property
    def box_terms(self) -> tuple[int, ...]:
        """This gives the number of each atom's box. The terms below it are the atom's pairs of circles."""
        return tuple(box_term(len(arrows)) for arrows in self.inputs)

    def sorted_trees(self) -> list[tuple[Tree, tuple[int, ...]]]:
        """Return the tree below each atom with its children in canonical order, and its atoms in that order.

        Returns:
            For each atom, the depths and the indices of the atoms of its tree.

        Example:
            >>> dk.Topology((0, 1, 0)).sorted_trees()
            [((0, 1), (0, 1)), ((1,), (1,)), ((0,), (2,))]
        """
        trees: list[tuple[Tree, tuple[int, ...]]] = [((), ())] * self.order
        for atom in reversed(range(self.order)):
            below = sorted([trees[child] for child in self.children[atom]])
            trees[atom] = (
                sum([tree for tree, _ in below], (self.depths[atom],)),
                sum([atoms for _, atoms in below], (atom,)),
            )
        return trees

    def canonical(self) -> "Topology":
        """Return the one form that stands for every order of children and both directions of the spine.

        Returns:
            The topology as `topologies` lists it.

        Example:
            >>> dk.Topology((0, 0, 1)), dk.Topology((0, 0, 1)).canonical()
            (<Topology o-o(o)>, <Topology o(o)-o>)
        """
        trees = self.sorted_trees()
        spine = [trees[atom][0] for atom in self.spine]
        return Topology(tuple(chain.from_iterable(max(spine, spine[::-1]))))

    @cached_property
    def weight(self) -> int:
        """The weight counts the ways to put N given atoms into the topology.

        It is N! over the number of tree automorphisms, doubled if the reversed spine is another topology. This
        generalises the factors 6, 3, 6 and 12 in Eqs. (17), (22) and (23) of the paper.
        """
        trees = [tree for tree, _ in self.sorted_trees()]
        automorphisms = prod(
            factorial(twins)
            for children in self.children
            if len(children) > 1
            for twins in Counter(trees[child] for child in children).values()
        )
        return factorial(self.order) // automorphisms * (1 if self._reads_both_ways(trees) else 2)

    @cached_property
    def is_own_mirror_image(self) -> bool:
        """This is true if the reversed spine is the same topology, whose value is then real."""
        return self._reads_both_ways([tree for tree, _ in self.sorted_trees()])

    def _reads_both_ways(self, trees: list[Tree]) -> bool:
        """Tell whether the sorted trees along the spine are the same from both ends."""
        spine = [trees[atom] for atom in self.spine]
        return spine == spine[::-1]

    def to_networkx(self) -> "nx.MultiDiGraph":
        """Return the graph of the atoms. networkx can write it as GraphML, GEXF or GML.

        Returns:
            Atom indices with `spine` and "detector" as nodes, and an edge with a `kind` for each arrow.

        Example:
            >>> (pair,) = dk.topologies(topology="o-o")
            >>> list(pair.to_networkx().edges(0, data="kind"))
            [(0, 1, 'solid'), (0, 'detector', 'dashed')]
        """
        from diagramkit.graph.arrow_graph import ArrowGraph

        graph = ArrowGraph(name=self.notation)
        for atom, arrows in enumerate(self.inputs):
            graph.add_node(atom, spine=self.depths[atom] == 0)
            for source, kind in arrows:
                graph.add_arrow(source, atom, kind)
        graph.add_arrow(self.spine[0], DETECTOR, Kind.DASHED)
        graph.add_arrow(self.spine[-1], DETECTOR, Kind.SOLID)
        return graph
