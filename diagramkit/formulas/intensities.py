"""This module gives the exact intensity of each of many diagrams, which share their equations."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import LimitError
from diagramkit.formulas.cost import TOO_LONG, within_the_limit
from diagramkit.formulas.hierarchy import deep_recursion, light_of, sign_of_links
from diagramkit.formulas.networks import Arrows, Family
from diagramkit.formulas.parts import Part, standard_network
from diagramkit.formulas.ratios import Ratio
from diagramkit.formulas.request import Request
from diagramkit.formulas.saturation import Saturation
from diagramkit.graph.diagram import Product
from diagramkit.parallel.workers import Workers

MOST_DIAGRAMS = 50_000
"""So many diagrams take a quarter of a minute to sort into networks, and half an hour to solve even at order 4."""


def total_intensities(diagrams: Sequence[Diagram], detuning: Fraction | None, workers: Workers) -> list[Ratio]:
    """Return the real part of the elastic plus the inelastic light of each allowed diagram, exact in the saturation.

    It lacks the weight of the topology and the symmetry factor. What would take too long raises a LimitError.
    """
    refusal = f"{TOO_LONG} Ask for fewer diagrams, with `topology`, `boxes` or `limit`, or for fewer atoms."
    if len(diagrams) > MOST_DIAGRAMS:
        raise LimitError(refusal)
    networks = [standard_network(diagram.topology, diagram.terms) for diagram in diagrams]
    by_product: dict[Product, dict[Arrows, int]] = defaultdict(dict)
    for diagram, arrows in zip(diagrams, networks, strict=True):
        by_product[Product(diagram.topology)][arrows] = 1
    batches = [batch for product, found in by_product.items() for batch in Part(product, found).batches()]
    seconds = within_the_limit(batches, Request(None, detuning, False))
    if seconds is None:
        raise LimitError(refusal)
    if sum(seconds) > 1:
        workers.expect_long_tasks()
    batches.sort(key=dict(zip(batches, seconds, strict=True)).__getitem__, reverse=True)
    known: dict[Arrows, Ratio] = {}
    for found in workers.map(_of_each_network, [(batch, detuning) for batch in batches], "diagrams"):
        known |= found
    return [known[arrows] for arrows in networks]


def _of_each_network(part: Part, detuning: Fraction | None) -> dict[Arrows, Ratio]:
    """Return the real part of all the light of each network of a part."""
    family, solver = Family(renames=True), Saturation(detuning, lambda: None)
    sign = sign_of_links(part.topology.order)
    with deep_recursion(part.topology.order):
        return {arrows: solver.light(light_of(arrows, family).whole).real_part() * sign for arrows in part.networks}
