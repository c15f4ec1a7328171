"""This module compares the other methods with the master equation.

The paper shows that the diagrams equal the master equation for three atoms, in Sec. V C. This checks it by numbers.
"""

from collections.abc import Sequence

import numpy as np

from diagramkit.errors import LimitError
from diagramkit.evaluate.methods.choice import check_sizes, checked_method, signals
from diagramkit.evaluate.methods.problem import Problem, Signal, relative
from diagramkit.graph.diagram import Product
from diagramkit.parallel.workers import Workers
from diagramkit.physics.experiment import Experiment
from diagramkit.results.verification import Comparison, Verification

MAX_DIAGRAMS_ORDER = 4
"""Above this order the diagrams take minutes for each topology, and are compared only on request."""
MAX_DIAGRAMS_ENTRIES = 1300
"""The same holds for a scheme with more entries than two atoms of six levels have."""
MAX_POLARISED_ENTRIES = 4096
"""And it holds for a transition with more entries than three atoms of 0-1 have, or two of 1-2."""


def compare(
    products: Sequence[Product],
    experiment: Experiment,
    method: str | None,
    rtol: float,
    workers: Workers,
    max_time: float | None = None,
) -> Verification:
    """Hold `method` against the master equation. With None, take the contraction, and the diagrams if quick."""
    problems = [Problem.of(product.topology, experiment) for product in products]
    chosen = {"master": problems}
    if method:
        chosen[method] = problems
    else:
        chosen["diagrams"] = [problem for problem in problems if _is_quick(problem)]
        chosen["contraction"] = problems
    for name, given in chosen.items():
        try:
            check_sizes(name, given)
        except LimitError as error:
            raise LimitError(f"{error} Another method helps only `spectrum()`: `verify` needs fewer atoms.") from None
        checked_method(name, given, max_time)
    found = {
        name: dict(zip(given, signals(name, given, experiment.nu, rtol, workers, max_time), strict=True))
        for name, given in chosen.items()
    }
    exact = found.pop("master")
    comparisons = [
        _comparison(product, p, exact[p], {name: done[p] for name, done in found.items() if p in done}, rtol)
        for product, p in zip(products, problems, strict=True)
    ]
    return Verification(rtol, tuple(comparisons))


def _is_quick(problem: Problem) -> bool:
    most = MAX_POLARISED_ENTRIES if problem.polarised else MAX_DIAGRAMS_ENTRIES
    return problem.topology.order <= MAX_DIAGRAMS_ORDER and problem.entries <= most


def _comparison(product: Product, problem: Problem, exact: Signal, found: dict[str, Signal], rtol: float) -> Comparison:
    """Return how far each signal is from the `exact` one, and whether the tolerance or their errors explain that."""
    sizes, scales = exact.sizes(problem), exact.scales(problem)
    deviations, explained = {}, True
    for name, signal in found.items():
        gaps, unit = exact.gaps(signal), exact.unit_of(signal)
        # What vanishes in both methods, within their errors, has no scale of its own.
        vanishes = (sizes <= exact.errors) & (signal.sizes(problem) <= signal.errors)
        measures = np.where(vanishes | [False, False, True], scales, sizes)
        deviations[name] = max(map(relative, gaps, measures))
        errors = np.minimum(exact.errors + unit * signal.errors, rtol * scales)
        explained &= bool((gaps <= np.maximum(rtol * measures, errors)).all())
    return Comparison(product.topology.notation, product.name, deviations, exact.error, explained)
