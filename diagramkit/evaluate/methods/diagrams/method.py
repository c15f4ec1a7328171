"""This method sums the allowed diagrams of a topology one by one, as Secs. IV and V of the paper do for three atoms.

Use it to check the diagrams themselves, or for all digits at a low order. It takes any atom. Its cost is that of
the number of diagrams.

    dk.spectrum(3, rabi=1.3, method="diagrams")
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.enumeration import diagrams_of
from diagramkit.errors import rounded
from diagramkit.evaluate.methods.diagrams.cost import FLOATS, MAX_SECONDS, Prices, plans_of, quickest_floats
from diagramkit.evaluate.methods.diagrams.floats import in_floats
from diagramkit.evaluate.methods.diagrams.forecasts import Forecast
from diagramkit.evaluate.methods.diagrams.plans import Plan
from diagramkit.evaluate.methods.diagrams.singles import spots
from diagramkit.evaluate.methods.diagrams.wiring import wiring_of
from diagramkit.evaluate.methods.limits import Limit, TimeLimit
from diagramkit.evaluate.methods.problem import ROUNDING, Problem, Signal
from diagramkit.evaluate.methods.rounding import with_rounding_errors
from diagramkit.graph.diagram import Product
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

ATOMS = Limit(
    5,
    "has {} atoms",
    lambda problem: problem.topology.order,
    lambda problem: f"It has {rounded(count_product(Product(problem.topology)).allowed)} diagrams.",
)
LIMITS = (ATOMS,)


_QUICK = 5
"""A topology that takes more seconds than this is first summed in the quickest floats, which keep fewer digits."""


@lru_cache(maxsize=256)
def _forecast(problem: Problem, prices: Prices) -> Forecast:
    return Forecast(list(diagrams_of(Product(problem.topology))), problem, prices)


def _first_prices(problem: Problem) -> Prices:
    return FLOATS if _forecast(problem, FLOATS).seconds <= _QUICK else quickest_floats(problem)


TIME = TimeLimit(
    MAX_SECONDS,
    lambda problem: _forecast(problem, _first_prices(problem)).seconds,
    lambda problem: "Its diagrams are summed one by one. `method='contraction'` sums them all at once.",
)

_BLOCK = 1024


def solve(
    problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
) -> list[Signal]:
    """Return the signal of each problem. One that misses `rtol` in the quickest floats is summed again if it may."""

    def summed(prices: dict[Problem, Prices]) -> dict[Problem, Signal]:
        tasks = [(problem, nu, own, _forecast(problem, own).batch) for problem, own in prices.items()]
        return dict(zip(prices, workers.map(_sum_of_all, tasks, "diagrams"), strict=True))

    if any(TIME.needed(problem) > 1 for problem in problems):
        workers.expect_long_tasks()
    first = {problem: _first_prices(problem) for problem in problems}
    found = summed(first)
    missed = [problem for problem, prices in first.items() if prices is not FLOATS and found[problem].error > rtol]
    if again := {problem: FLOATS for problem in missed if _forecast(problem, FLOATS).seconds <= TIME.most(max_time)}:
        found |= summed(again)
    return [found[problem] for problem in problems]


def _sum_of_all(problem: Problem, nu: Array, prices: Prices, batch: int) -> Signal:
    """Return the sum of all allowed diagrams of a problem, with its rounding errors.

    Each plan serves the other phases of the laser too, and is then dropped, since all together can fill the memory.
    """
    wirings, at = list(map(wiring_of, diagrams_of(Product(problem.topology)))), spots(nu, problem)
    grids = {problem: nu, problem.turned(1): nu[at], problem.turned(2): nu[at]}
    totals: dict[Problem, list[complex]] = {turned: [] for turned in grids}
    spectra = {turned: np.zeros(len(grid), complex) for turned, grid in grids.items()}
    for plan in plans_of(wirings, problem, prices, len(nu), batch):
        for turned, grid in grids.items():
            each, spectrum = _summed(plan, turned, grid, prices)
            totals[turned] += each.tolist()
            spectra[turned] += spectrum
    is_elastic = np.array([wiring.elastic for wiring in wirings])

    def total(problem: Problem, _: Array) -> Signal:
        elastic, inelastic = intensities = np.array([is_elastic, ~is_elastic]) * totals[problem]
        # At strong drive the diagrams cancel, and their sum has lost the digits that they share.
        errors = np.append(ROUNDING / 50 * abs(intensities).sum(axis=1), 0)
        return Signal(elastic.sum(), inelastic.sum(), spectra[problem], errors=errors)

    return with_rounding_errors(total(problem, nu), problem, nu, at, total)


def _summed(plan: Plan, problem: Problem, nu: Array, prices: Prices) -> tuple[Array, Array]:
    """Return the total of each diagram of a plan, and the sum of their spectra."""
    parts = []
    for block in np.array_split(nu, 1 + len(nu) // _BLOCK):
        totals, spectra = in_floats(plan, problem, block, prices)
        parts.append(spectra.sum(axis=0))
    return totals, np.concatenate(parts)
