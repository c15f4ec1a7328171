"""This module contracts the trees of many topologies at once, and each distinct subtree only once."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.cost import check_tree
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.evaluate.methods.contraction.spines import Spine
from diagramkit.evaluate.methods.contraction.stages import TreeMessage
from diagramkit.evaluate.methods.contraction.tasks import tree_tasks
from diagramkit.evaluate.methods.contraction.trees import (
    DetectedLight,
    detected_light,
    emitted_light,
    is_direct,
    sample_points,
    tree_message,
)
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array, AtomEquations


class Forest:
    """A forest has the sites along the spine of each problem in `spines`, and the signal of each ladder in `light`."""

    def __init__(
        self,
        problems: Sequence[Problem],
        nu: Array,
        accuracy: Accuracy,
        workers: Workers,
        what: str,
        max_time: float | None,
    ) -> None:
        self._numbers: dict[tuple[AtomEquations, tuple[int, ...]], int] = {}
        self._heights: list[int] = []
        roots = [self._plant(problem) for problem in problems]
        trees = list(self._numbers)
        children = {child for _, below in trees for child in below}
        ladders = {spine[0] for spine in roots if len(spine) == 1}
        by_height: dict[int, list[int]] = {height: [] for height in sorted(set(self._heights))}
        for tree, height in enumerate(self._heights):
            by_height[height].append(tree)

        sites: dict[int, Site] = {}
        messages: dict[int, TreeMessage] = {}
        self.light: dict[Site, DetectedLight] = {}
        for layer in by_height.values():
            for tree in layer:
                atom, below = trees[tree]
                sites[tree] = Site(atom, [(messages[child], links) for child, links in Counter(below).items()])
            # A tree is wanted as a child, as a whole ladder topology, or as both.
            wanted = {(tree, False): sample_points(sites[tree], accuracy) for tree in layer if tree in children}
            for tree in layer:
                if tree in ladders:
                    wanted[tree, True] = nu if is_direct(sites[tree], nu) else sample_points(sites[tree], accuracy)
            tasks = [(sites[tree], omega, detected) for (tree, detected), omega in wanted.items()]
            for site, omega, _ in tasks:
                check_tree(site, len(omega), max_time)
            lights = sampled_light(tasks, tree_tasks, workers, what)
            for ((tree, detected), omega), light in zip(wanted.items(), lights, strict=True):
                if detected:
                    self.light[sites[tree]] = detected_light(sites[tree], omega, light, accuracy, nu)
                else:
                    messages[tree] = tree_message(sites[tree], omega, light, accuracy)
        self.spines: list[Spine] = [tuple(sites[tree] for tree in spine) for spine in roots]

    def _plant(self, problem: Problem) -> tuple[int, ...]:
        """Number the subtrees of a problem, and return the numbers of those along its spine."""
        topology = problem.topology
        numbers = [0] * topology.order
        for atom in reversed(range(topology.order)):
            children = tuple(sorted(numbers[child] for child in topology.children[atom]))
            numbers[atom] = self._numbers.setdefault((problem.atoms[atom], children), len(self._numbers))
            if numbers[atom] == len(self._heights):
                self._heights.append(1 + max((self._heights[child] for child in children), default=0))
        return tuple(numbers[atom] for atom in topology.spine)


def sampled_light(
    wanted: Sequence[tuple[Site, Array, bool]], tasks_for: Callable[[Site, int], int], workers: Workers, what: str
) -> list[Array]:
    """Return the `emitted_light` of each site. A large tree is cut into several tasks, which show its progress."""
    shares = [np.array_split(omega, tasks_for(site, len(omega))) for site, omega, _ in wanted]
    tasks = [
        (site, part, detected) for (site, _, detected), parts in zip(wanted, shares, strict=True) for part in parts
    ]
    if len(tasks) > len(wanted):
        workers.expect_long_tasks()
    results = iter(workers.map(emitted_light, tasks, what))
    lights = []
    for parts in shares:
        # Each task repeats the tone and the fluctuation at t = 0, which are kept from the first.
        first, *others = (next(results) for _ in parts)
        lights.append(np.concatenate([first, *(other[..., 2:] for other in others)], axis=-1))
    return lights
