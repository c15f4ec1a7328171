"""The stored form of spectra. Every format is read into these records."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, StrictFloat, StrictStr

from diagramkit.combiner.rule_file import Name
from diagramkit.evaluate.methods.choice import METHODS
from diagramkit.export.results.header import Axis, Error, GridRecord, PreambleRecord
from diagramkit.export.setups import Complex
from diagramkit.files.records import Record, Whole, keyword
from diagramkit.results import Contribution, OrderTotal
from diagramkit.results.intensities import TOTALS, implied_errors

Number = StrictFloat | Complex
PerAtom = StrictFloat | tuple[StrictFloat, ...]
Kind = Annotated[str, BeforeValidator(lambda given: keyword(given, TOTALS))]
Exponent = Annotated[Whole, Field(ge=-100_000, le=100_000)]


def numbers(stored: float | Complex | list[float] | list[Complex]) -> np.ndarray:
    """An array with no dimension for one value, and with one for a list of them."""
    array = np.array(stored, float)
    return array.view(complex)[..., 0] if array.ndim > isinstance(stored, list) else array


class _Errors(Record):
    """Format version 1 lacks them."""

    elastic_error: Error | None = None
    inelastic_error: Error | None = None
    spectrum_error: Error | None = None


class PartRecord(_Errors):
    kind: Kind
    error: Error
    elastic: Number
    inelastic: Number
    spectrum: list[StrictFloat] | list[Complex]
    exponent: Exponent

    def _fields(self) -> dict[str, Any]:
        elastic, inelastic = numbers(self.elastic).item(), numbers(self.inelastic).item()
        spectrum = numbers(self.spectrum)
        stored = {key: value for key, value in self if value is not None or key == "name"}
        values = {"elastic": elastic, "inelastic": inelastic, "spectrum": spectrum}
        implied: dict[str, Any] = implied_errors(elastic, inelastic, spectrum, self.error)
        return implied | stored | values


class ContributionRecord(PartRecord):
    topology: str
    name: Name | None
    weight: Whole

    def restored(self) -> Contribution:
        return Contribution(**self._fields())


class OrderTotalRecord(PartRecord):
    order: Annotated[Whole, Field(ge=1)]

    def restored(self) -> OrderTotal:
        return OrderTotal(**self._fields())


class TotalRecord(_Errors):
    """As much of a total as the format holds."""

    elastic: Number | None = None
    inelastic: Number | None = None
    spectrum: list[StrictFloat] | list[Complex] | None = None
    exponent: Exponent | None = None


class _Totals(Record):
    """These are written for the reader's sake, and derived again on loading."""

    ladder: TotalRecord | None = None
    crossed: TotalRecord | None = None
    enhancement: StrictFloat | None = None
    inelastic_enhancement: StrictFloat | None = None
    enhancement_error: Error | None = None
    inelastic_enhancement_error: Error | None = None


class _OrderRecord(_Totals):
    order: Whole


class PointRecord(_Totals):
    rabi: PerAtom
    detuning: PerAtom
    saturation: PerAtom | None = None
    error: Error | None = None
    converged: StrictBool | None = None
    topologies: tuple[ContributionRecord, ...] = ()
    totals: tuple[OrderTotalRecord, ...] = ()
    orders: tuple[_OrderRecord, ...] = ()


class SpectrumHeaderRecord(PreambleRecord):
    method: Annotated[str, BeforeValidator(lambda given: keyword(given, METHODS))]


class SpectrumRecord(PointRecord, SpectrumHeaderRecord):
    pass


class VariedRecord(Record):
    """A number of the scheme that is an axis."""

    name: StrictStr
    values: Axis


class SpectraGridRecord(GridRecord):
    vary: tuple[VariedRecord, ...] = ()

    @property
    def axes(self) -> dict[str, Sequence[float]]:
        return {**{axis.name: axis.values for axis in self.vary}, self.drive: self.values, "detuning": self.detuning}


class SweptPointRecord(PointRecord):
    parameters: dict[str, StrictFloat] = Field(default_factory=dict)


class SweepRecord(SpectraGridRecord, SpectrumHeaderRecord):
    points: list[SweptPointRecord]
