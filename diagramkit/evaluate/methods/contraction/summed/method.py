"""This method contracts whole orders, and never makes their topologies.

    dk.spectrum(8, totals=True, rabi=1.3)

A problem stands here for all topologies of its order and kind. Its signal is the sum of theirs, each over its number of
symmetries, so the weight of the chain, which is N!, turns it into the total.
"""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from diagramkit.evaluate.methods.contraction.crossed import SPOTS, Followed, Values, followed, values_at
from diagramkit.evaluate.methods.contraction.interpolation import Sampler, common_spots
from diagramkit.evaluate.methods.contraction.passes import Pass, in_passes
from diagramkit.evaluate.methods.contraction.summed.cost import check_size, check_time
from diagramkit.evaluate.methods.contraction.summed.forest import SummedForest
from diagramkit.evaluate.methods.contraction.summed.spines import SummedSpines
from diagramkit.evaluate.methods.contraction.trees import DetectedLight
from diagramkit.evaluate.methods.problem import Problem, Signal
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

_DECISIVE = 4
"""The trees of up to so many atoms decide the cost, and are quickly known."""
_LADDER_SPOTS = 16


def solve(
    problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
) -> list[Signal]:
    """Return the signal of each problem's order and kind, from as many passes as `rtol` needs."""
    return in_passes(partial(_OfOrders, max_time=max_time), problems, nu, rtol, workers)


class _OfOrders(Pass):
    """This pass contracts whole orders: first the summed trees of each size, and then the summed spines."""

    def __init__(
        self, problems: Sequence[Problem], nu: Array, rtol: float, level: int, workers: Workers, max_time: float | None
    ) -> None:
        super().__init__(problems, nu, rtol, level, workers)
        self._orders = {k: problems[k].topology.order for k in self._crossed}
        self._ladder_orders = [problem.topology.order for problem in problems if problem.topology.kind == "ladder"]
        # An atom of a spine has at least one neighbour, which its trees lack.
        most = max([*self._ladder_orders, *(order - 1 for order in self._orders.values())])
        self._forest = SummedForest(self._turned[0].atoms[0], self._accuracy, workers, self._what)
        highest, decisive = max(problem.topology.order for problem in problems), min(_DECISIVE, most - 1)
        for atoms in range(1, most):
            self._forest.grow()
            if level == 0 and atoms <= decisive:
                check_size(self._forest.sites[-1], highest)
            if level == 0 and atoms == decisive and self._crossed:
                check_time(self._forest.sites[-1], highest, len(self._grid), max_time)

    @cached_property
    def _ladders(self) -> dict[int, DetectedLight]:
        """Return the ladder light of each order. A pass that only checks another never needs it."""
        return self._forest.ladders(self._ladder_orders, self._nu)

    def _ladder_again(self, number: int, coarser: Signal) -> Signal:
        """Check a ladder at some frequencies only, most of them on its lines, since it has the largest site of all."""
        problem, at = self._problems[number], np.arange(len(self._nu))
        if len(at) > _LADDER_SPOTS:
            spread = np.cumsum(np.sqrt(abs(coarser.spectrum)))
            at = np.unique(np.searchsorted(spread, np.linspace(0, spread[-1], _LADDER_SPOTS)))
        (light,) = self._forest.ladders([problem.topology.order], self._nu[at]).values()
        return coarser.checked(Signal(light.elastic, light.inelastic, light.spectrum, light.exponent), problem, at)

    def _light(self, number: int) -> DetectedLight:
        return self._ladders[self._problems[number].topology.order]

    def _follow(self) -> dict[int, Followed]:
        found = followed(self._spines(), [*self._orders.values()], self._grid, self._nu, self._target)
        return dict(zip(self._orders, found, strict=True))

    def _values_again(self, samplers: dict[int, Sampler], nu: Array) -> dict[int, tuple[Array, Values]]:
        spots = common_spots([*samplers.values()], SPOTS)
        found = values_at(self._spines(), [*self._orders.values()], np.append(spots, nu))
        return {k: (spots, values) for k, values in zip(self._orders, found, strict=True)}

    def _spines(self) -> SummedSpines:
        sites = self._forest.sites[: max(self._orders.values()) - 1]
        return SummedSpines(sites, self._grid, self._along_spines, self._workers, self._what)
