"""The TOML format of rule files."""

import unicodedata
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictStr, model_validator

from diagramkit.errors import quoted
from diagramkit.files.reading import read_text
from diagramkit.files.records import Record, check_version, keyword, validated
from diagramkit.files.toml import parse_toml
from diagramkit.graph.arrows import Kind

FORMAT_VERSION = 2
MAX_BYTES = 4_000_000
MAX_NAME = 60
MAX_INPUTS = 18
"""Those of the star of ten atoms."""
MAX_TERMS = 2_000_000
MAX_FILES = 100
MAX_BLOCKS = 200
MAX_PRODUCT = 100


def clean_name(name: str) -> str:
    """A name without outer spaces and with composed accents. It has to fit on one line of any format."""
    name = unicodedata.normalize("NFC", name).strip()
    unprintable = any(unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") for c in name)
    if not 0 < len(name) <= MAX_NAME or unprintable:
        raise ValueError(f"a name of 1 to {MAX_NAME} printable characters is needed, got {quoted(name)}.")
    return name


def _distinct_keys(table: Any) -> Any:
    if isinstance(table, dict):
        seen: dict[str, str] = {}
        for key in table:
            if (other := seen.setdefault(unicodedata.normalize("NFC", key).strip(), key)) != key:
                raise ValueError(f"{other!r} and {key!r} are the same name. Rename one.")
    return table


Name = Annotated[StrictStr, AfterValidator(clean_name)]
KindWord = Annotated[Kind, BeforeValidator(lambda word: keyword(word, (kind.value for kind in Kind)))]
Distinct = BeforeValidator(_distinct_keys)


class BlockRule(Record):
    """The incoming ports of a block, and names for any of its terms, by the ports on the solid circle."""

    inputs: Annotated[dict[Name, KindWord], Field(max_length=MAX_INPUTS), Distinct] = Field(default_factory=dict)
    terms: Annotated[dict[Name, list[Name]], Distinct] = Field(default_factory=dict)
    box: Name | None = None


class ProductRule(Record):
    """The blocks of a product, with its topology, or with where the solid and the dashed arrow of each one goes."""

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
    format_version: Literal[1, 2]
    include: Annotated[list[StrictStr], BeforeValidator(lambda one: [one] if isinstance(one, str) else one)] = Field(
        default_factory=list
    )
    blocks: Annotated[dict[Name, BlockRule], Field(max_length=MAX_BLOCKS), Distinct] = Field(default_factory=dict)
    products: Annotated[dict[Name, ProductRule], Distinct] = Field(default_factory=dict)


def read_rule_file(path: Path) -> RuleFile:
    return parse_rule_file(read_text(path, MAX_BYTES), str(path))


def parse_rule_file(text: str, path: str) -> RuleFile:
    data = parse_toml(text, path, '[blocks."Ω"]')
    check_version(data.get("format_version"), FORMAT_VERSION, path)
    return validated(RuleFile, data, path)
