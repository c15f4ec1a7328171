"""This module counts the diagrams of a topology without listing them.

Secs. IV B and IV C of the paper count 50, 68, 32 and 46 allowed diagrams for the four topologies of three atoms.
"""

from dataclasses import dataclass
from math import prod

from diagramkit.combiner.packed.loops import Fate, spine_steps
from diagramkit.graph.checks import require, require_integer, unchecked
from diagramkit.graph.diagram import Product
from diagramkit.graph.display import Displayable


@dataclass(frozen=True, slots=True)
class Count(Displayable):
    """A count holds the exact numbers of diagrams of one topology. `blocks` is its product, such as `(A)(G)(D)`."""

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
    """Check the fields that a Count and a Total have in common."""
    require(kind in ("ladder", "crossed"), "kind", "'ladder' or 'crossed'", kind)
    require_integer("order", order, least=1)
    require_integer("weight", weight, least=1)
    require_integer("forbidden", forbidden)
    require_integer("allowed", allowed)
    require(products == forbidden + allowed, "products", "the sum of `forbidden` and `allowed`", products)


def count_product(product: Product) -> Count:
    """Count the allowed and the forbidden diagrams of a product, in one pass along its spine."""
    topology = product.topology
    ways = [1, 0, 0]  # So many choices of terms for the spine atoms so far lead to each Fate.
    for steps in spine_steps(topology).values():
        before, ways = ways, [0, 0, 0]
        for reaching, choices in zip(before, steps, strict=True):
            for terms, fate in choices:
                ways[fate] += reaching * (terms.stop - terms.start)
    # No loop can close off the spine, so every term of those atoms goes with every choice on it.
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
