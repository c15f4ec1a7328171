"""This module gives each atom of a topology the sizes of what it receives. That is all that a cost depends on."""

from collections import Counter
from collections.abc import Callable, Sequence
from math import comb, hypot, log1p, prod
from typing import NamedTuple

from diagramkit.evaluate.methods.contraction.stages import stages_of
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.physics.equations import AtomEquations

Groups = Sequence[tuple[int, int]]
"""The trees of one atom come in groups, each with the stages of one message and the number of links that bring it."""

_FADING = 0.8
"""The sidebands of a strongly driven atom die out over a few weakly driven ones, by about this factor at each."""


class Detail(NamedTuple):
    """A spectrum is so fine that its message has at most so many `modes`, and a grid of so many `rows` resolves it."""

    modes: float
    rows: float

    @classmethod
    def of(cls, atom: AtomEquations, strongest: AtomEquations) -> "Detail":
        """Return the detail of one atom's spectrum. No atom counts for more modes than the `strongest` driven one."""
        modes = min(_most_modes(atom), _most_modes(strongest))
        return cls(modes, 50 + 175 * log1p(hypot(atom.rabi, atom.detuning) / 2.5))

    def after(self, *received: "Detail") -> "Detail":
        """Return the detail with what is left of the lines that the atom receives."""
        faded = [(_FADING * modes, _FADING * rows) for modes, rows in received]
        return Detail(*(max(values) for values in zip(self, *faded, strict=True)))


class Place(NamedTuple):
    """A place is an atom with its trees, which are so many `atoms` in all. Places of one `kind` are equal."""

    kind: object
    groups: Groups
    atoms: int
    detail: Detail


def places_of(problem: Problem, modes: Callable[[Place], int]) -> list[Place]:
    """Return the place of each atom, if the message from a place has so many `modes`."""
    topology, strongest = problem.topology, max(problem.atoms, key=lambda atom: atom.rabi)
    kinds: dict[object, int] = {}
    distinct: list[Place] = []
    numbers = [0] * topology.order
    for k in reversed(range(topology.order)):
        atom, below = problem.atoms[k], Counter(numbers[child] for child in topology.children[k])
        numbers[k] = kinds.setdefault((atom, frozenset(below.items())), len(kinds))
        if numbers[k] == len(distinct):
            trees = [(distinct[kind], links) for kind, links in below.items()]
            groups = [(3 + 2 * len(atom.polarisations) * (1 + modes(tree)), links) for tree, links in trees]
            detail = Detail.of(atom, strongest).after(*(tree.detail for tree, _ in trees))
            distinct.append(Place(numbers[k], groups, 1 + sum(tree.atoms * links for tree, links in trees), detail))
    return [distinct[number] for number in numbers]


def trees_of(problem: Problem, places: Sequence[Place]) -> list[Place]:
    """Return the distinct places that are not on a crossed spine."""
    topology = problem.topology
    return list({p.kind: p for k, p in enumerate(places) if topology.depths[k] or topology.kind == "ladder"}.values())


def splits_of(atom: AtomEquations, groups: Groups) -> int:
    """Count the terms in a product of two means."""
    more = 2 + 4 * len(atom.polarisations)
    return prod(comb(stages + more + links - 1, links) for stages, links in groups)


def entries_of(atom: AtomEquations, groups: Groups) -> int:
    """Count the numbers in the largest array of an atom with its trees."""
    return max(stages_of(groups) * atom.size, 3 * splits_of(atom, groups) // 2)


def mixing(atom: AtomEquations) -> float:
    """Return how far the laser mixes the levels, which is 1 on resonance."""
    return atom.rabi / (hypot(atom.rabi, atom.detuning) or 1)


def _most_modes(atom: AtomEquations) -> float:
    """Return the modes of a message from a long chain. Each atom adds sidebands, until they are too weak to count."""
    mixed = mixing(atom)
    return float(min(5 + 14 * (atom.rabi * mixed**0.5) ** 0.8 + min(2.5 * abs(atom.detuning), 5), 40 + 100 * mixed**4))
