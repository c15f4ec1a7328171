"""Names for the blocks and products of new orders. The names that a set of rules has are kept."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from string import ascii_uppercase
from typing import NamedTuple

from diagramkit.combiner.rule_file import BlockRule
from diagramkit.combiner.rule_set import RuleSet
from diagramkit.combiner.wiring import along_the_light
from diagramkit.graph.arrows import Direction, Kind, Port
from diagramkit.graph.diagram import Product
from diagramkit.graph.terms import box_term
from diagramkit.graph.topology import Topology

_MULTIPLES = ("single", "double", "triple", "quadruple", "quintuple", "sextuple", "septuple", "octuple", "nonuple")


@dataclass(frozen=True, slots=True)
class NeededBlock:
    """A block that some topologies need. It has so many `terms`, and is `new` if no lower order of them has it."""

    name: str
    inputs: tuple[Port, ...]
    terms: int
    first_order: int
    new: bool
    role: str


class Role(NamedTuple):
    """The place of an atom: the trees that end at it, and its neighbours on the spine.

    As in the paper, an inner atom of the spine is another block than the atom of a tree with the same ports.
    """

    trees: int
    from_left: bool
    from_right: bool

    @property
    def inputs(self) -> dict[str, Kind]:
        """The ports of a new block. Those of the spine are named after its ends in the paper, C and D."""
        trees = {f"{tree}{kind.symbol}": kind for tree in range(1, self.trees + 1) for kind in Kind}
        return trees | dict([("C-", Kind.SOLID)] * self.from_left + [("D+", Kind.DASHED)] * self.from_right)

    def __str__(self) -> str:
        trees = f"{self.trees or 'no'} tree{'s' * (self.trees > 1)}"
        place = (("in a tree", "first on the spine"), ("last on the spine", "within the spine"))
        return f"{place[self.from_left][self.from_right]}, fed by {trees}"


def roles_in(topology: Topology) -> list[Role]:
    first, last = topology.spine[0], topology.spine[-1]
    return [
        Role(len(children), not depth and atom != first, not depth and atom != last)
        for atom, (depth, children) in enumerate(zip(topology.depths, topology.children, strict=True))
    ]


class Names:
    """A block for each role in some products, and a name for each of them. Lower orders are served first.

    So the names up to an order do not depend on how many more orders follow.
    """

    def __init__(self, products: Sequence[Product], known: RuleSet) -> None:
        self.products = sorted(products, key=lambda product: product.topology.order)
        self.block_rules = dict(known.block_rules)
        self.roles: dict[str, Role] = {}
        self._of_role: dict[Role, str] = {}
        for product in sorted(known.products, key=lambda product: product.topology.order):
            for role, block in zip(roles_in(product.topology), product.blocks, strict=True):
                self._of_role.setdefault(role, block.name)
                self.roles.setdefault(block.name, role)
        # A new block numbers its terms, so its name must not be the stem of a term either.
        stems = (
            name for block in known.blocks for name in (block.name, *(t.rstrip("0123456789") for t in block.terms))
        )
        self._letters = _unused(_letters(), stems)
        self._taken = {name.casefold() for name in known.product_rules}
        self.first_orders: dict[str, int] = {}
        for product in self.products:
            for name in self.blocks_of(product):
                self.first_orders.setdefault(name, product.topology.order)

    def blocks_of(self, product: Product) -> list[str]:
        """In the order of a label, which for a new product follows the light."""
        if product.blocks:
            return [product.blocks[atom].name for atom in product.written]
        roles = roles_in(product.topology)
        return [self._block_for(roles[atom]) for atom in along_the_light(product.topology)]

    def needed_blocks(self) -> list[NeededBlock]:
        """By the order at which each first appears, and then as they were named."""
        highest, needed = self.products[-1].topology.order, []
        for name, rule in self.block_rules.items():
            if first := self.first_orders.get(name):
                inputs = tuple(Port(kind, Direction.IN, name=port) for port, kind in rule.inputs.items())
                terms = box_term(len(inputs)) + 1
                needed.append(NeededBlock(name, inputs, terms, first, first == highest, str(self.roles[name])))
        return sorted(needed, key=lambda block: block.first_order)

    def named_products(self) -> Iterator[tuple[str, Product]]:
        """A new one is called as in quintuple-ladder-1, with the next free number."""
        free: dict[str, Iterator[str]] = {}
        for product in self.products:
            order = product.topology.order
            stem = f"{_MULTIPLES[order - 1] if order <= len(_MULTIPLES) else f'order-{order}'}-{product.topology.kind}"
            if stem not in free:
                free[stem] = _unused(map(f"{stem}-{{}}".format, count(1)), self._taken)
            yield product.name or next(free[stem]), product

    def _block_for(self, role: Role) -> str:
        """A block that the rules declare and never use is taken if its ports fit."""
        if role not in self._of_role:
            kinds = sorted(role.inputs.values())
            spare = (
                n
                for n, rule in self.block_rules.items()
                if n not in self.roles and sorted(rule.inputs.values()) == kinds
            )
            self._of_role[role] = name = next(spare, None) or next(self._letters)
            self.roles[name] = role
            self.block_rules.setdefault(name, BlockRule(inputs=role.inputs))
        return self._of_role[role]


def _letters() -> Iterator[str]:
    """A to Y, then ZA to ZY, and so on, so that a product reads in one way only. O is an atom, and P a box."""
    return ("Z" * level + letter for level in count() for letter in ascii_uppercase if letter not in "OPZ")


def _unused(names: Iterable[str], taken: Iterable[str]) -> Iterator[str]:
    folded = set(map(str.casefold, taken))
    return (name for name in names if name.casefold() not in folded)
