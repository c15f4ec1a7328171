"""This module gives the exact intensity of each of many diagrams, which share their equations."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from operator import itemgetter

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import LimitError
from diagramkit.formulas.cost import TOO_LONG, within_the_limit
from diagramkit.formulas.hierarchy import deep_recursion, light_of, sign_of_links
from diagramkit.formulas.networks import Arrows, Family, with_rays
from diagramkit.formulas.parts import Part, Terms, standard_network, without_boxes
from diagramkit.formulas.ratios import Ratio, total
from diagramkit.formulas.request import Request
from diagramkit.formulas.saturation import Saturation
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology
from diagramkit.parallel.workers import Workers

MOST_DIAGRAMS = 30_000
"""So many diagrams have at least five atoms, and take about half an hour even on resonance."""
_REFUSAL = f"{TOO_LONG} Ask for fewer diagrams, with `topology`, `boxes` or `limit`, or for fewer atoms."


def total_intensities(diagrams: Sequence[Diagram], request: Request, workers: Workers) -> list[Ratio]:
    """Return the real part of the elastic plus the inelastic light of each allowed diagram, exact in the drive.

    It lacks the weight of the topology and the symmetry factor. What would take too long raises a LimitError.
    """
    if len(diagrams) > MOST_DIAGRAMS:
        raise LimitError(_REFUSAL)
    of_each_topology: dict[Topology, list[Terms]] = defaultdict(list)
    for diagram in diagrams:
        of_each_topology[diagram.topology].append(diagram.terms)
    # A diagram needs at least the network with whole atoms for its boxes, which shows a hopeless request at once.
    least = [Part(Product(topology), dict.fromkeys(listed, 1)) for topology, listed in of_each_topology.items()]
    _admitted(least, request)
    sums: dict[tuple[Topology, Terms], dict[Terms, int]] = {}
    batches: list[Part] = []
    for done, part in enumerate(least):
        workers.report("topologies", done, len(least))
        needed: dict[Terms, int] = {}
        for terms in part.factors:
            sums[part.topology, terms] = without_boxes(part.product, [terms])
            needed |= dict.fromkeys(sums[part.topology, terms], 1)
        batches += Part(part.product, needed).batches(request.atom)
    seconds = _admitted(batches, request)
    if sum(seconds) > 1:
        workers.expect_long_tasks()
    longest_first = sorted(zip(seconds, batches, strict=True), key=itemgetter(0), reverse=True)
    known: dict[Arrows, Ratio] = {}
    for found in workers.map(_of_each_network, [(batch, request) for _, batch in longest_first], "diagrams"):
        known |= found
    network = cache(partial(standard_network, atom=request.atom))

    def light(diagram: Diagram) -> Ratio:
        factors = sums[diagram.topology, diagram.terms]
        return total((factor, known[network(diagram.topology, terms)]) for terms, factor in factors.items())

    return list(map(light, diagrams))


def _admitted(parts: list[Part], request: Request) -> list[float]:
    """Return the seconds that each part will take, or raise a LimitError if they are past the limit."""
    seconds = within_the_limit(parts, request)
    if seconds is None:
        raise LimitError(_REFUSAL)
    return seconds


def _of_each_network(part: Part, request: Request) -> dict[Arrows, Ratio]:
    """Return the real part of all the light of each network of a part."""
    atom, sign = request.atom, sign_of_links(part.topology.order)
    family, solver = Family(atom, renames=True), Saturation(atom, lambda: None)

    def light(network: Arrows) -> Ratio:
        terms = (term for arrows in with_rays(network, atom) for term in light_of(arrows, family).whole)
        return solver.light(solver.sum(terms)).real_part() * sign

    networks = [standard_network(part.topology, terms, atom) for terms in part.factors]
    with deep_recursion(part.topology.order):
        return {network: light(network) for network in networks}
