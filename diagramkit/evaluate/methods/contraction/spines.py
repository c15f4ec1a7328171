"""Many topologies at once, with each subtree and each end of a spine contracted once."""

from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.links import SpineMessage, TreeMessage
from diagramkit.evaluate.methods.contraction.messages import Accuracy, Site, meet, spine_message, tree_message
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.physics.bloch import Array, BlochEquations

Spine = tuple[int, ...]
"""The numbers of the trees along a spine."""


class Forest:
    """Numbers the distinct subtrees of some problems, and holds their messages."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self._numbers: dict[tuple[BlochEquations, tuple[int, ...]], int] = {}
        self._heights: list[int] = []
        self.spines = [self._plant(problem) for problem in problems]
        self._trees = list(self._numbers)
        self.messages: dict[int, TreeMessage] = {}

    def _plant(self, problem: Problem) -> Spine:
        topology = problem.topology
        numbers = [0] * topology.order
        for atom in reversed(range(topology.order)):
            children = tuple(sorted(numbers[child] for child in topology.children[atom]))
            numbers[atom] = self._numbers.setdefault((problem.atoms[atom], children), len(self._numbers))
            if numbers[atom] == len(self._heights):
                self._heights.append(1 + max((self._heights[child] for child in children), default=0))
        return tuple(numbers[atom] for atom in topology.spine)

    def site(self, tree: int) -> Site:
        atom, children = self._trees[tree]
        return Site(atom, [self.messages[child] for child in children])

    def contract(self, accuracy: Accuracy, workers: Workers, what: str) -> None:
        """Find the message of each tree that hangs from an atom or is a whole ladder topology."""
        wanted = {child for _, children in self._trees for child in children}
        wanted.update(spine[0] for spine in self.spines if len(spine) == 1)
        for height in range(1, max(self._heights) + 1):
            trees = [tree for tree in sorted(wanted) if self._heights[tree] == height]
            tasks = [(self.site(tree), accuracy) for tree in trees]
            self.messages.update(zip(trees, workers.map(tree_message, tasks, f"{what}, trees"), strict=True))


def spine_values(
    spines: Sequence[Spine], sites: dict[int, Site], nu: Array | None, accuracy: Accuracy
) -> list[tuple[Array, int]]:
    """The spectrum of each spine at `nu`, or its elastic weight if `nu` is None, each with its exponent.

    The two ends meet at the atom with the most links, which then sends no message. The right end is the
    mirror image of a left end, so a symmetric chain costs half its length.
    """
    rows = np.zeros(2) if nu is None else nu
    ends: dict[Spine, SpineMessage] = {}

    def end(trees: Spine) -> SpineMessage:
        message = SpineMessage.detector(rows)
        for length, tree in enumerate(trees, 1):
            if trees[:length] not in ends:
                ends[trees[:length]] = spine_message(sites[tree], message, accuracy, elastic=nu is None)
            message = ends[trees[:length]]
        return message

    results = []
    for spine in spines:
        at = max(range(len(spine)), key=lambda k: (sites[spine[k]].stages(), -abs(2 * k + 1 - len(spine))))
        left, right = end(spine[:at]), end(spine[:at:-1]).mirrored()
        if nu is None:
            # δ(ν) arises at this atom, on its left or on its right. Two of them would be a closed loop.
            regular, singular, exponent = meet(sites[spine[at]], left.rows([0, 1, 0]), right.rows([0, 0, 1]))
            beyond = [regular[k] for k, side in ((1, left), (2, right)) if side.tone is not None]
            results.append((np.array([singular[0] + sum(beyond)]), exponent))
        else:
            regular, _, exponent = meet(sites[spine[at]], left, right)
            results.append((regular, exponent))
    return results
