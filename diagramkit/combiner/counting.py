"""This module counts the diagrams of a topology, and lists them only for a rule that has no twin which can count.

Secs. IV B and IV C of the paper count 50, 68, 32 and 46 allowed diagrams for the four topologies of three atoms.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import prod

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import EVERY, MAX_DIAGRAMS, every_diagram, too_many
from diagramkit.combiner.packed.loops import Fate, spine_steps
from diagramkit.combiner.packed.tallies import Conditions, passing
from diagramkit.combiner.rules import can_be_counted, in_force, patterns_among
from diagramkit.graph.checks import require, require_integer, unchecked
from diagramkit.graph.diagram import Product
from diagramkit.graph.display import Displayable
from diagramkit.graph.topology import Topology


@dataclass(frozen=True, slots=True)
class Count(Displayable):
    """A count holds the exact numbers of diagrams of one topology. `blocks` is its product, such as `(A)(G)(D)`.

    `forbidden_by` maps the name of each rule to the number of diagrams that it is the first to forbid.
    """

    topology: str
    name: str | None
    blocks: str | None
    order: int
    kind: str
    weight: int
    products: int
    forbidden: int
    allowed: int
    forbidden_by: Mapping[str, int] = field(default_factory=dict, compare=False)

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
    """Count the allowed and the forbidden diagrams of a product, under the rules of the table and its own."""
    if can_be_counted(product.rules):
        return count_meeting(product, EVERY)
    size = sum(loop_numbers(product.topology))
    if size > MAX_DIAGRAMS:
        raise too_many(size, MAX_DIAGRAMS)
    return count_listed(product, every_diagram(product))


def count_meeting(product: Product, conditions: Conditions) -> Count:
    """Count the diagrams that meet some conditions, without a list. The product's rules must allow that."""
    rules = in_force(product.rules)
    conditions = conditions._replace(patterns=patterns_among(rules))
    numbers = loop_numbers(product.topology) if conditions == EVERY else passing(product.topology, conditions)
    allowed, *forbidden = numbers
    return _count(product, allowed, {rule.name: number for rule, number in zip(rules, forbidden, strict=True)})


def count_listed(product: Product, diagrams: Iterable[Diagram]) -> Count:
    """Count some diagrams of a product one by one."""
    numbers = Counter(diagram.forbidden_by for diagram in diagrams)
    return _count(product, numbers[None], {rule.name: numbers[rule.name] for rule in in_force(product.rules)})


def loop_numbers(topology: Topology) -> tuple[int, int]:
    """Count the diagrams without and with a closed loop, in one pass along the spine."""
    ways = [1, 0, 0]  # So many choices of terms for the spine atoms so far lead to each Fate.
    for steps in spine_steps(topology).values():
        before, ways = ways, [0, 0, 0]
        for reaching, choices in zip(before, steps, strict=True):
            for terms, fate in choices:
                ways[fate] += reaching * (terms.stop - terms.start)
    # No loop can close off the spine, so every term of those atoms goes with every choice on it.
    in_trees = prod(box + 1 for box, depth in zip(topology.box_terms, topology.depths, strict=True) if depth)
    return in_trees * (sum(ways) - ways[Fate.TRAPPED]), in_trees * ways[Fate.TRAPPED]


def _count(product: Product, allowed: int, forbidden_by: dict[str, int]) -> Count:
    topology, forbidden = product.topology, sum(forbidden_by.values())
    return unchecked(
        Count,
        topology.notation,
        product.name,
        product.formula,
        topology.order,
        topology.kind,
        topology.weight,
        allowed + forbidden,
        forbidden,
        allowed,
        forbidden_by,
    )
