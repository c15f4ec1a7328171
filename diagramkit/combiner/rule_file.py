"""The TOML format of rule files."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictStr, model_validator

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.files.reading import read_text
from diagramkit.files.records import Record, check_version, keyword, validated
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
MAX_DOTS = 50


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
    # The TOML parser takes quadratic time in the parts of a dotted key.
    if re.search(rf"(?m)^(?:[^.=#\n]*+\.){{{MAX_DOTS}}}", text):
        raise LimitError(f"{path}: a key has more than the limit of {MAX_DOTS} parts.")
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise LimitError(f"{path}: the TOML nests too deeply.") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}.{_toml_hint(text, str(error))}") from None
    check_version(data.get("format_version"), FORMAT_VERSION, path)
    return validated(RuleFile, data, path)


def _toml_hint(text: str, error: str) -> str:
    """The offending line, in which invisible characters show, and the usual cause."""
    place = re.search(r"at line ([0-9]+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    hint = f" The line is {quoted(line)}." if line else ""
    if re.search("[“”„‘’]", line):
        return f"{hint} Use straight quotes."
    if any(character.isalpha() and not character.isascii() for character in line):
        return f'{hint} A name with other than ASCII letters needs quotes, as in [blocks."Ω"].'
    return hint
