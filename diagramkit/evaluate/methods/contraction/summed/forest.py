"""This module sums all trees of each size, from one atom up."""

from collections.abc import Collection
from copy import copy

from diagramkit.evaluate.methods.contraction.forest import sampled_light
from diagramkit.evaluate.methods.contraction.sites import Accuracy
from diagramkit.evaluate.methods.contraction.summed.cost import tree_tasks
from diagramkit.evaluate.methods.contraction.summed.sites import SummedSite
from diagramkit.evaluate.methods.contraction.trees import (
    DetectedLight,
    detected_light,
    is_direct,
    sample_points,
    tree_message,
)
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array, AtomEquations


class SummedForest:
    """A summed forest has a site for each size. Entry k of `sites` is an atom with k atoms in its trees."""

    def __init__(self, atom: AtomEquations, accuracy: Accuracy, workers: Workers, what: str) -> None:
        self.sites = [SummedSite(atom, [])]
        self._accuracy, self._workers, self._what = accuracy, workers, what

    def grow(self) -> None:
        """Add the next site, which needs the message of the last."""
        site = self.sites[-1]
        omega = sample_points(site, self._accuracy, nested=True)
        what = f"{self._what}, trees of size {site.atoms}"
        (light,) = sampled_light([(site, omega, False)], tree_tasks, self._workers, what)
        self.sites.append(SummedSite(site.atom, [*site.trees, (tree_message(site, omega, light, self._accuracy), 1)]))

    def ladders(self, orders: Collection[int], nu: Array) -> dict[int, DetectedLight]:
        """Return the ladder light of each of these orders."""
        # The branches of a copy are let go with it.
        sites = [copy(self.sites[order - 1]) for order in sorted(orders, reverse=True)]
        wanted = [(site, nu if is_direct(site, nu) else sample_points(site, self._accuracy), True) for site in sites]
        found = sampled_light(wanted, tree_tasks, self._workers, f"{self._what}, ladder")
        return {
            site.atoms: detected_light(site, omega, light, self._accuracy, nu)
            for (site, omega, _), light in zip(wanted, found, strict=True)
        }
