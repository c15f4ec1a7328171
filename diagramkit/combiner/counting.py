"""Counting diagrams without listing them."""

from dataclasses import dataclass
from math import prod

from diagramkit.combiner.packed.loops import Fate, spine_steps
from diagramkit.graph.checks import require, require_integer, unchecked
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

    def __post_init__(self) -> None:
        require(isinstance(self.topology, str), "topology", "the notation as text", self.topology)
        check_numbers(self.order, self.kind, self.weight, self.products, self.forbidden, self.allowed)


def check_numbers(order: int, kind: str, weight: int, products: int, forbidden: int, allowed: int) -> None:
    """What a Count and a Total have in common."""
    require(kind in ("ladder", "crossed"), "kind", "'ladder' or 'crossed'", kind)
    require_integer("order", order, least=1)
    require_integer("weight", weight, least=1)
    require_integer("forbidden", forbidden)
    require_integer("allowed", allowed)
    require(products == forbidden + allowed, "products", "the sum of `forbidden` and `allowed`", products)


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
    return unchecked(
        Count,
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
