"""Counting diagrams without listing them."""

from dataclasses import dataclass
from math import prod

from diagramkit.combiner.packed.loops import Fate, spine_steps
from diagramkit.graph.diagram import Product


@dataclass(frozen=True, slots=True)
class Count:
    """The diagrams of one topology, in exact integers. `blocks` is its product, such as `(A)(G)(D)`."""

    topology: str
    name: str | None
    blocks: str | None
    order: int
    kind: str
    weight: int
    products: int
    forbidden: int
    allowed: int


def count_product(product: Product) -> Count:
    topology = product.topology
    ways = [1, 0, 0]
    for steps in spine_steps(topology).values():
        before, ways = ways, [0, 0, 0]
        for reaching, choices in zip(before, steps, strict=True):
            for terms, fate in choices:
                ways[fate] += reaching * (terms.stop - terms.start)
    in_trees = prod(box + 1 for box, depth in zip(topology.box_terms, topology.depths, strict=True) if depth)
    products, forbidden = in_trees * sum(ways), in_trees * ways[Fate.TRAPPED]
    return Count(
        topology.notation,
        product.name,
        product.formula,
        topology.order,
        topology.kind,
        topology.weight,
        products,
        forbidden,
        products - forbidden,
    )
