"""These records declare the stored form of formulas, in its newest version."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StrictStr

from diagramkit.errors import InputError, quoted
from diagramkit.export.setups import StoredSetup
from diagramkit.files.records import Record, Whole
from diagramkit.formulas.names import block_named
from diagramkit.formulas.syntax import parsed


def _readable(text: str) -> str:
    """Raise an InputError unless the text has the syntax of a formula."""
    parsed(text)
    return text.strip()


def _without_controls(name: str) -> str:
    if re.search(r"[\x00-\x1f\x7f-\x9f]", name):
        raise InputError(f"a name without control characters is needed, got {quoted(name)}.")
    return name


def _block_name(text: str) -> str:
    """Return the one spelling of the name of a circle or a box."""
    factor = block_named(text)
    if not factor:
        raise InputError(f"the name of a circle or a box is needed, such as P^(-+), got {quoted(text)}.")
    return factor.text


_Text = Annotated[StrictStr, AfterValidator(_readable)]
_Name = Annotated[str, AfterValidator(_without_controls)]


class HeadRecord(StoredSetup):
    """Every document begins with these keys and those of its atoms. `model` is for people, and is not read back."""

    format: str
    format_version: Literal[4]
    diagramkit: str
    model: str = ""
    power: Annotated[Whole, Field(ge=2)] | None
    detuning: Annotated[str, Field(pattern=r"^-?[0-9]{1,99}(/[1-9][0-9]{0,99})?$")] | None
    left_out: list[_Name]
    symbols: list[_Name]


class LightRecord(Record):
    """These are the formulas of the two intensities and of the spectrum, and the leading terms at strong drive."""

    elastic: _Text
    inelastic: _Text
    spectrum: _Text | None
    strong_drive: dict[Literal["elastic", "inelastic"], _Text]


class TopologyRecord(LightRecord):
    topology: _Name | None
    name: _Name | None
    kind: Literal["ladder", "crossed"]
    weight: Whole | None


class SumsRecord(Record):
    """These are the sums and the enhancement factors of the topologies of one order."""

    ladder: LightRecord
    crossed: LightRecord
    enhancement: _Text | None
    elastic_enhancement: _Text | None
    inelastic_enhancement: _Text | None
    strong_drive: dict[Literal["enhancement", "elastic_enhancement", "inelastic_enhancement"], _Text]


class OrderRecord(SumsRecord):
    order: Whole


class SelectionRecord(HeadRecord):
    """This document holds topologies. With several orders its sums and factors are null, and `orders` has them."""

    ladder: LightRecord | None
    crossed: LightRecord | None
    enhancement: _Text | None
    elastic_enhancement: _Text | None
    inelastic_enhancement: _Text | None
    strong_drive: dict[str, _Text] | None
    topologies: Annotated[list[TopologyRecord], Field(min_length=1)]
    orders: list[OrderRecord]


class DiagramRecord(HeadRecord, TopologyRecord):
    """This document holds one diagram, and repeats it under the keys of a selection."""

    label: _Name | None
    topologies: list[TopologyRecord]
    ladder: LightRecord
    crossed: LightRecord


class BlockRecord(HeadRecord):
    """This document holds a circle or a box, whose `formula` may use the names of its `steps`."""

    block: Annotated[str, AfterValidator(_block_name)]
    steps: dict[Annotated[str, Field(pattern=r"^[a-z][0-9]+$")], _Text]
    formula: _Text
