"""These records declare the stored form of a catalog, in its newest version. `json_schema` publishes them."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool, StrictFloat, StrictStr

from diagramkit.combiner.rule_file import KindWord, Name, PatternRule
from diagramkit.errors import quoted
from diagramkit.export.setups import Complex, StoredSetup
from diagramkit.files.records import Record, Whole, keyword
from diagramkit.graph.arrows import Direction, Port
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Block
from diagramkit.graph.notation import parse_topology
from diagramkit.graph.rule import Rule


def _word(*valid: str) -> BeforeValidator:
    """Return a validator that takes one of these words, in any case."""
    return BeforeValidator(lambda given: keyword(given, valid))


def _printable(phrase: str) -> str:
    if not phrase.isprintable():
        raise ValueError(f"printable text on one line is needed, got {quoted(phrase)}.")
    return phrase


class BlockPort(Record):
    name: Name
    kind: KindWord


class BlockRecord(Record):
    """A block names the ports of an atom, and each of its terms in the order of their numbers."""

    name: Name
    inputs: list[BlockPort]
    terms: list[Name]


class ProductRecord(Record):
    """A product is a topology. With names it has a block for each atom, and `written` orders the atoms in a label.

    Under a rule in Python, `forbidden_by` may count the diagrams of the whole topology that each rule forbids.
    """

    topology: str
    name: Name | None
    blocks: list[BlockRecord]
    written: list[Whole]
    forbidden_by: dict[Name, Whole] | None = None

    def restored(self, rules: tuple[Rule, ...] = ()) -> Product:
        """Return the product under these rules of the user's, or raise an InputError if its blocks do not fit."""
        blocks = tuple(
            Block(b.name, tuple(Port(p.kind, Direction.IN, name=p.name) for p in b.inputs), tuple(b.terms))
            for b in self.blocks
        )
        return Product(parse_topology(self.topology), self.name, blocks, tuple(self.written), rules)


class RuleRecord(Record):
    """A rule is the paper's, forbids a `pattern`, or was given in Python. The code of the last kind is not stored."""

    name: Name
    kind: Annotated[Literal["paper", "pattern", "python"], _word("paper", "pattern", "python")]
    pattern: PatternRule | None


class PhysicsRecord(StoredSetup):
    """These are the atoms and the parameters of the values, with frequencies in units of half the decay rate.

    `rabi` and `detuning` are lists if each atom has its own. They and `nu` are null in a catalog without values.
    `transition` is null for two-level atoms. `channel` is a name, or the Jones vectors of the laser and of the detector
    with components [re, im]. `linewidth` is the full width in Hz. `model` says all that in words, and `legend` explains
    the integrands of real atoms. These two are not read back.
    """

    rabi: StrictFloat | tuple[StrictFloat, ...] | None
    detuning: StrictFloat | tuple[StrictFloat, ...] | None
    nu: tuple[StrictFloat, ...] | None
    model: StrictStr = ""
    legend: StrictStr | None = None


class PortRecord(Record):
    kind: KindWord
    direction: Annotated[Literal["in", "out"], _word("in", "out")]
    frequency: str | None


class NodeRecord(Record):
    """A node is a circle or a box. `atom` counts from 0 along the notation."""

    name: str
    shape: Annotated[Literal["circle", "box"], _word("circle", "box")]
    atom: Whole
    ports: list[PortRecord]


class ArrowRecord(Record):
    """An arrow leads from one node to another, or to "detector". A forbidden diagram has no frequencies."""

    kind: KindWord
    source: str
    target: str
    frequency: str | None


class FaultRecord(Record):
    """This is the objection of a rule in Python to a diagram, with the nodes and the arrows at fault."""

    objection: Annotated[StrictStr, Field(min_length=1), AfterValidator(_printable)]
    nodes: list[str]
    arrows: list[ArrowRecord]


class ValueRecord(Record):
    """Each number is [re, im], without weight. `values` has one for each nu, or just one for an elastic diagram."""

    values: list[Complex]
    total: Complex
    error: StrictFloat


class EntryRecord(Record):
    """An entry is one diagram. `topology`, `terms` and the patterns determine all but its value and its `fault`."""

    label: str
    topology: str
    terms: list[Whole]
    weight: Whole
    allowed: StrictBool
    forbidden_by: str | None
    elastic: StrictBool | None
    leading_power: Whole | None
    variables: list[str] | None
    integrand: str | None
    latex: str | None
    nodes: list[NodeRecord]
    arrows: list[ArrowRecord]
    loop: list[ArrowRecord] | None
    fault: FaultRecord | None = None
    symmetry_factor: Whole | None = None
    value: ValueRecord | None = None
    contribution: StrictFloat | None = None
    share: StrictFloat | None = None
    running_sum: StrictFloat | None = None
    running_share: StrictFloat | None = None


class RankingRecord(Record):
    """`total` adds the contributions of all diagrams that were ranked, and `rest` those that the catalog lacks."""

    ranked: Whole
    total: StrictFloat
    error: StrictFloat
    rest: StrictFloat
    rest_share: StrictFloat | None


class CatalogHeaderRecord(Record):
    """This is the first line of a .jsonl catalog. Each further line is a diagram, and the last has `count` alone."""

    format: Literal["diagramkit-catalog"]
    format_version: Literal[8]
    merged: StrictBool
    physics: PhysicsRecord | None
    left_out: tuple[Annotated[StrictStr, AfterValidator(_printable)], ...]
    ranking: RankingRecord | None
    rules: list[RuleRecord]
    products: Annotated[list[ProductRecord], Field(min_length=1)]


class CountRecord(Record):
    count: Whole


class CatalogRecord(CountRecord, CatalogHeaderRecord):
    """This is a whole .json catalog. `count` is the number of its diagrams."""

    diagrams: list[EntryRecord]


def json_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | CatalogRecord.model_json_schema()
