"""This module declares the TOML format of rule files, and reads one file."""

import unicodedata
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictStr, model_validator

from diagramkit.errors import quoted
from diagramkit.files.reading import read_text
from diagramkit.files.records import Record, keyword, named, validated
from diagramkit.files.toml import parse_toml
from diagramkit.files.upgrades import Step, upgraded
from diagramkit.graph.arrows import Kind

FORMAT_VERSION = 2
_UPGRADES: dict[int, Step] = {1: dict}
"""Version 2 only added the keys `include` and `topology`, so the step from version 1 is a plain copy."""

MAX_BYTES = 4_000_000
MAX_NAME = 60
MAX_INPUTS = 18
"""The centre of a star of ten atoms has this many inputs."""
MAX_TERMS = 2_000_000
MAX_FILES = 100
MAX_BLOCKS = 200
MAX_PRODUCT = 100


def clean_name(name: str) -> str:
    """Return a name without outer spaces and with composed accents. It has to fit on one line of any format."""
    name = unicodedata.normalize("NFC", name).strip()
    unprintable = any(unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") for c in name)
    if not 0 < len(name) <= MAX_NAME or unprintable:
        raise ValueError(f"a name of 1 to {MAX_NAME} printable characters is needed, got {quoted(name)}.")
    return name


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


class RuleFile(Record):
    """A rule file names blocks and products, and may include other files."""

    format_version: Literal[2]
    include: Annotated[list[StrictStr], BeforeValidator(lambda one: [one] if isinstance(one, str) else one)] = Field(
        default_factory=list
    )
    blocks: Annotated[dict[Name, BlockRule], Field(max_length=MAX_BLOCKS), Distinct] = Field(default_factory=dict)
    products: Annotated[dict[Name, ProductRule], Distinct] = Field(default_factory=dict)


def read_rule_file(path: Path) -> RuleFile:
    return parse_rule_file(read_text(path, MAX_BYTES), str(path))


def parse_rule_file(text: str, path: str) -> RuleFile:
    """Read the text of a rule file of any version. Messages name it by its `path`."""
    data = parse_toml(text, path, '[blocks."Ω"]')
    with named(path):
        data = upgraded(data, _UPGRADES, FORMAT_VERSION)
    return validated(RuleFile, data, path)
