"""This module declares the TOML format of rule files, and reads one file."""

import re
import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, StrictStr, ValidationInfo, field_validator, model_validator

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.reading import read_text
from diagramkit.files.records import Record, keyword, named, validated
from diagramkit.files.toml import parse_toml
from diagramkit.files.upgrades import Step, upgraded
from diagramkit.graph.arrows import DETECTOR, Kind
from diagramkit.graph.checks import clean_name
from diagramkit.graph.notation import as_typed

FORMAT_VERSION = 3
_UPGRADES: dict[int, Step] = {1: dict, 2: dict}
"""Version 2 only added the keys `include` and `topology`, and version 3 `rules`, so each step is a plain copy."""

MAX_BYTES = 4_000_000
MAX_INPUTS = 18
"""The centre of a star of ten atoms has this many inputs."""
MAX_TERMS = 2_000_000
MAX_FILES = 100
MAX_BLOCKS = 200
MAX_PRODUCT = 100
MAX_PATTERNS = 32
MAX_PATTERN_NODES = 8

_ARROW = re.compile(r"(?P<source>.+?)\s*(?:-\s*(?P<kind>\w+)\s*)?(?:->|→)\s*(?P<target>.+)")


def _distinct_keys(table: Any) -> Any:
    """Refuse a table with two keys that `clean_name` would make equal."""
    if isinstance(table, dict):
        seen: dict[str, str] = {}
        for key in table:
            other = seen.setdefault(unicodedata.normalize("NFC", key).strip(), key)
            if other != key:
                raise ValueError(f"{other!r} and {key!r} are the same name. Rename one.")
    return table


Name = Annotated[StrictStr, AfterValidator(clean_name)]
KindWord = Annotated[Kind, BeforeValidator(lambda word: keyword(word, (kind.value for kind in Kind)))]
Distinct = BeforeValidator(_distinct_keys)


class BlockRule(Record):
    """A block's rule lists its incoming ports, and names any of its terms by the ports on their solid circle."""

    inputs: Annotated[dict[Name, KindWord], Field(max_length=MAX_INPUTS), Distinct] = Field(default_factory=dict)
    terms: Annotated[dict[Name, list[Name]], Distinct] = Field(default_factory=dict)
    box: Name | None = None


class ProductRule(Record):
    """A product's rule lists its blocks, and gives its topology or where each solid and dashed arrow goes."""

    blocks: Annotated[list[Name], Field(min_length=1, max_length=MAX_PRODUCT)]
    topology: StrictStr | None = None
    solid: list[StrictStr] | None = None
    dashed: list[StrictStr] | None = None

    @model_validator(mode="after")
    def _one_wiring(self) -> "ProductRule":
        given = [key for key in ("topology", "solid", "dashed") if getattr(self, key) is not None]
        if given not in (["topology"], ["solid", "dashed"]):
            raise ValueError(
                f"either topology, or solid and dashed, is needed, got {' and '.join(given) or 'neither'}."
            )
        return self


class Edge(NamedTuple):
    """An edge is an arrow between two named nodes of a pattern or of a drawing. Its `kind` may be left open."""

    source: str
    target: str
    kind: Kind | None


def read_edge(text: str, names: Collection[str]) -> Edge:
    """Read an arrow such as "a -> b" or "a -solid-> b" between two of these names."""
    spelled = {as_typed(name): name for name in names}
    typed = as_typed(text)
    match = _ARROW.fullmatch(typed) if len(typed) < 200 else None
    if not match:
        raise InputError(f"an arrow is written 'a -> b', 'a -solid-> b' or 'a -dashed-> b', got {quoted(text)}.")
    source, kind, target = match.groups()
    whole = re.split("->|→", typed)[0].strip()
    if whole in spelled:  # The name itself has a dash.
        source, kind = whole, None
    with named(quoted(text)):
        for name in (source, target):
            if name not in spelled:
                raise InputError(
                    f"{quoted(name)} is not among the nodes ({', '.join(names)}).{did_you_mean(name, spelled)}"
                )
        return Edge(spelled[source], spelled[target], Kind(keyword(kind, map(str, Kind))) if kind else None)


ShapeWord = Annotated[str, BeforeValidator(lambda word: keyword(word, ("box", "circle", DETECTOR, "any")))]


class PatternRule(Record):
    """A pattern gives each node a shape, which is box, circle, detector or any, and has arrows such as "a -> b"."""

    nodes: Annotated[dict[Name, ShapeWord], Field(min_length=1, max_length=MAX_PATTERN_NODES), Distinct]
    arrows: Annotated[list[StrictStr], Field(max_length=2 * MAX_PATTERN_NODES)] = Field(default_factory=list)

    @property
    def edges(self) -> list[Edge]:
        return [read_edge(text, self.nodes) for text in self.arrows]

    @field_validator("arrows")
    @classmethod
    def _between_its_nodes(cls, arrows: list[str], known: ValidationInfo) -> list[str]:
        nodes = known.data.get("nodes")
        if nodes is None:  # They have been refused already.
            return arrows
        for text in arrows:
            source, target, _ = read_edge(text, nodes)
            if source == target:
                raise ValueError(f"{quoted(text)}: no arrow leads from a node to itself.")
            if nodes[source] == DETECTOR:
                raise ValueError(f"{quoted(text)}: no arrow leaves the detector.")
        return arrows


class RuleFile(Record):
    """A rule file forbids patterns, names blocks and products, and may include other files."""

    format_version: Literal[3]
    include: Annotated[list[StrictStr], BeforeValidator(lambda one: [one] if isinstance(one, str) else one)] = Field(
        default_factory=list
    )
    blocks: Annotated[dict[Name, BlockRule], Field(max_length=MAX_BLOCKS), Distinct] = Field(default_factory=dict)
    products: Annotated[dict[Name, ProductRule], Distinct] = Field(default_factory=dict)
    rules: Annotated[dict[Name, PatternRule], Field(max_length=MAX_PATTERNS), Distinct] = Field(default_factory=dict)


def read_rule_file(path: Path) -> RuleFile:
    return parse_rule_file(read_text(path, MAX_BYTES), str(path))


def parse_rule_file(text: str, path: str) -> RuleFile:
    """Read the text of a rule file of any version. Messages name it by its `path`."""
    data = parse_toml(text, path, '[blocks."Ω"]')
    with named(path):
        if "nodes" in data:
            raise InputError(
                "nodes: a pattern needs a heading such as [rules.my-rule]. `show()` takes a drawn diagram."
            )
        data = upgraded(data, _UPGRADES, FORMAT_VERSION)
    return validated(RuleFile, data, path)
