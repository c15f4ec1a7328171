"""This module names the blocks and products of new orders, and keeps the names that a set of rules has.

The letters carry on from the paper's blocks (A) to (G).
"""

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
from diagramkit.graph.display import Displayable
from diagramkit.graph.terms import box_term
from diagramkit.graph.topology import Topology

_MULTIPLES = ("single", "double", "triple", "quadruple", "quintuple", "sextuple", "septuple", "octuple", "nonuple")


@dataclass(frozen=True, slots=True)
class NeededBlock(Displayable):
    """Some topologies need this block. It has so many `terms`, and is `new` if no lower order of them has it."""

    name: str
    inputs: tuple[Port, ...]
    terms: int
    first_order: int
    new: bool
    role: str


class Role(NamedTuple):
    """The role of an atom says how many trees end at it, and which neighbours it has on the spine.

    As in the paper, an inner atom of the spine is another block than the atom of a tree with the same ports.
    """

    trees: int
    from_left: bool
    from_right: bool

    @property
    def inputs(self) -> dict[str, Kind]:
        """These are the ports of a new block. Those of the spine are named after its ends in the paper, C and D."""
        ports = {f"{tree}{kind.symbol}": kind for tree in range(1, self.trees + 1) for kind in Kind}
        if self.from_left:
            ports["C-"] = Kind.SOLID
        if self.from_right:
            ports["D+"] = Kind.DASHED
        return ports

    def __str__(self) -> str:
        if self.from_left:
            place = "within the spine" if self.from_right else "last on the spine"
        else:
            place = "first on the spine" if self.from_right else "in a tree"
        noun = "trees" if self.trees > 1 else "tree"
        return f"{place}, fed by {self.trees or 'no'} {noun}"


def roles_in(topology: Topology) -> list[Role]:
    """Return the role of each atom of a topology."""
    first, last = topology.spine[0], topology.spine[-1]
    return [
        Role(len(children), from_left=depth == 0 and atom != first, from_right=depth == 0 and atom != last)
        for atom, (depth, children) in enumerate(zip(topology.depths, topology.children, strict=True))
    ]


class Names:
    """This finds a block for each role in some products, and a name for each block and product.

    Lower orders are served first, so the names up to an order do not depend on how many more orders follow.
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
        stems = {block.name for block in known.blocks}
        stems.update(term.rstrip("0123456789") for block in known.blocks for term in block.terms)
        self._letters = _unused(_letters(), stems)
        self._taken = {name.casefold() for name in known.product_rules}
        self.first_orders: dict[str, int] = {}
        for product in self.products:
            for name in self.blocks_of(product):
                self.first_orders.setdefault(name, product.topology.order)

    def blocks_of(self, product: Product) -> list[str]:
        """Return the names of a product's blocks in the order of a label. A new product follows the light."""
        if product.blocks:
            return [product.blocks[atom].name for atom in product.written]
        roles = roles_in(product.topology)
        return [self._block_for(roles[atom]) for atom in along_the_light(product.topology)]

    def needed_blocks(self) -> list[NeededBlock]:
        """Return the blocks of the products, by the order at which each first appears, and then as named."""
        highest, needed = self.products[-1].topology.order, []
        for name, rule in self.block_rules.items():
            if first := self.first_orders.get(name):
                inputs = tuple(Port(kind, Direction.IN, name=port) for port, kind in rule.inputs.items())
                terms = box_term(len(inputs)) + 1
                needed.append(NeededBlock(name, inputs, terms, first, first == highest, str(self.roles[name])))
        return sorted(needed, key=lambda block: block.first_order)

    def named_products(self) -> Iterator[tuple[str, Product]]:
        """Yield each product with its name. A new one gets the next free one, such as quintuple-ladder-1."""
        free: dict[str, Iterator[str]] = {}
        for product in self.products:
            order = product.topology.order
            multiple = _MULTIPLES[order - 1] if order <= len(_MULTIPLES) else f"order-{order}"
            stem = f"{multiple}-{product.topology.kind}"
            if stem not in free:
                free[stem] = _unused(map(f"{stem}-{{}}".format, count(1)), self._taken)
            yield product.name or next(free[stem]), product

    def _block_for(self, role: Role) -> str:
        """Return the name of the block for a role.

        A new role takes a block that the rules declare and never use if its ports fit, and else the next free letter.
        """
        if role not in self._of_role:
            kinds = sorted(role.inputs.values())
            spare = (
                declared
                for declared, rule in self.block_rules.items()
                if declared not in self.roles and sorted(rule.inputs.values()) == kinds
            )
            self._of_role[role] = name = next(spare, None) or next(self._letters)
            self.roles[name] = role
            self.block_rules.setdefault(name, BlockRule(inputs=role.inputs))
        return self._of_role[role]


def _letters() -> Iterator[str]:
    """Yield A to Y, then ZA to ZY, and so on, so that a product reads in one way only. O is an atom, and P a box."""
    return ("Z" * level + letter for level in count() for letter in ascii_uppercase if letter not in "OPZ")


def _unused(names: Iterable[str], taken: Iterable[str]) -> Iterator[str]:
    """Yield the names that are not taken, in upper or in lower case."""
    folded = set(map(str.casefold, taken))
    return (name for name in names if name.casefold() not in folded)
