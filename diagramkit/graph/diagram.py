"""This module has the product of blocks, and the diagram that one choice of terms makes of it."""

from dataclasses import dataclass, field, replace

from diagramkit.errors import InputError, quoted
from diagramkit.graph.arrows import DETECTOR, Arrow, Kind
from diagramkit.graph.checks import freeze, require
from diagramkit.graph.display import Displayable
from diagramkit.graph.nodes import Block, node_name
from diagramkit.graph.rule import Rule
from diagramkit.graph.terms import box_term, shared_out
from diagramkit.graph.topology import Topology

_KINDS = tuple(Kind)


@dataclass(frozen=True, slots=True)
class Product:
    """A product is a topology with the names that a rule file gives it, such as (A)(G)(D) in Fig. 12 of the paper.

    `blocks` holds each atom's block, with its ports in the order of `Topology.inputs`.
    `written` lists the atoms in the order in which the rule file writes their blocks.
    `rules` are the user's own, which its diagrams have to obey after the paper's. They play no part in equality.
    `listed` is the product by which lists know the topology, if they write it in another way.
    """

    topology: Topology
    name: str | None = None
    blocks: tuple[Block, ...] = field(default=(), hash=False)
    written: tuple[int, ...] = ()
    rules: tuple[Rule, ...] = field(default=(), compare=False, repr=False)
    listed: "Product | None" = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        require(isinstance(self.topology, Topology), "topology", "a Topology", self.topology)
        if self.blocks or self.written:
            freeze(self, "blocks", Block)
            freeze(self, "written", int)
            found = [([port.kind for port in block.inputs], len(block.terms)) for block in self.blocks]
            needed = [([kind for _, kind in arrows], box_term(len(arrows)) + 1) for arrows in self.topology.inputs]
            if found != needed or sorted(self.written) != list(range(len(needed))):
                raise InputError(f"the blocks do not fit the topology {quoted(self.topology.notation)}.")

    def under(self, rules: tuple[Rule, ...]) -> "Product":
        """Return the product under these rules of the user's, in place of those that it has."""
        if rules == self.rules:
            return self
        return replace(self, rules=rules, listed=self.listed.under(rules) if self.listed else None)

    def without_rules(self) -> "Product":
        """Return the product under the paper's rules alone. A worker can take that, where a lambda would not pickle."""
        return self.under(())

    @property
    def formula(self) -> str | None:
        """This spells the blocks as the paper does, such as `(A)(G)(D)`. It is None if they have no names."""
        return "".join(f"({self.blocks[atom].name})" for atom in self.written) or None


@dataclass(frozen=True, slots=True, repr=False, eq=False)
class BareDiagram(Displayable):
    """A bare diagram takes one term for each atom of a product, and has no frequencies yet.

    The terms are numbered as in `graph.terms`. The paper's example is (a2)(g9)(d1), in Fig. 13.
    """

    product: Product
    terms: tuple[int, ...]

    def __post_init__(self) -> None:
        require(isinstance(self.product, Product), "product", "the `product` of a diagram", self.product)
        freeze(self, "terms", int)
        boxes = self.topology.box_terms
        require(len(self.terms) == len(boxes), "terms", f"one for each of the {len(boxes)} atoms", self.terms)
        for atom, (term, box) in enumerate(zip(self.terms, boxes, strict=True)):
            if not 0 <= term <= box:
                raise InputError(f"terms[{atom}]: a number from 0 to {quoted(box)} is needed, got {quoted(term)}.")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BareDiagram):
            return NotImplemented
        return (self.terms, self.product) == (other.terms, other.product)

    def __hash__(self) -> int:
        return hash((self.product, self.terms))

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        return f"<Diagram {self.label}>"

    @property
    def topology(self) -> Topology:
        return self.product.topology

    @property
    def label(self) -> str:
        """The label joins the names of the terms, as in `(a2)(g9)(d1)`. Without names it is the `code`."""
        blocks, terms = self.product.blocks, self.terms
        return "".join([f"({blocks[atom].terms[terms[atom]]})" for atom in self.product.written]) or self.code

    @property
    def code(self) -> str:
        """The code is a label that needs no rule file: the notation, then each atom's term, with b for a box."""
        topology = self.product.topology
        terms = zip(self.terms, topology.box_terms, strict=True)
        return f"{topology.notation}:" + ".".join(["b" if term == box else str(term) for term, box in terms])

    @property
    def boxes(self) -> int:
        """This is the number of atoms whose term is a box."""
        return sum(map(int.__eq__, self.terms, self.product.topology.box_terms))

    @property
    def wiring(self) -> dict[tuple[int, Kind], Arrow]:
        """This gives the arrow of each kind that each atom emits, without its frequency."""
        sources: dict[tuple[int, Kind], str] = {}
        targets: dict[tuple[int, Kind], str] = {}
        for atom, (term, arrows) in enumerate(zip(self.terms, self.topology.inputs, strict=True)):
            for emits, taken in shared_out(term, len(arrows)):
                name = node_name(atom, emits)
                sources |= {(atom, kind): name for kind in ([emits] if emits else _KINDS)}
                targets |= {arrows[k]: name for k in taken}
        return {
            (atom, kind): Arrow(kind, sources[atom, kind], targets.get((atom, kind), DETECTOR))
            for atom in range(self.topology.order)
            for kind in _KINDS
        }
