"""Intensities with their errors: of a topology, of a sum of topologies, and of a single diagram."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from diagramkit.physics.equations import Array

FLOOR = 1e-2
"""No part of an intensity is held to a tolerance relative to less than this fraction of the other parts."""

TOTALS = ("ladder", "crossed")
ERRORS = ("elastic_error", "inelastic_error", "spectrum_error")


class Comparable:
    """Equality by fields, for records that hold arrays."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = (field.name for field in fields(self) if field.compare)  # type: ignore[arg-type]
        pairs = ((getattr(self, name), getattr(other, name)) for name in names)
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


@dataclass(frozen=True, eq=False, kw_only=True)
class Intensity(Comparable):
    """The weight of the elastic peak, the integral of the spectrum over all ν, and the spectrum on the grid.

    Each has an absolute error, and that of the spectrum holds at every ν. All are in units of 10**exponent.
    The exponent is 0 unless the values would leave the range of floats.
    """

    elastic: Any
    inelastic: Any
    spectrum: Array
    exponent: int = 0
    elastic_error: float = 0.0
    inelastic_error: float = 0.0
    spectrum_error: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Contribution(Intensity):
    """The intensity of one topology, times `weight`. `error` is the relative error that is held against rtol."""

    topology: str
    name: str | None
    kind: str
    weight: int
    error: float

    @property
    def order(self) -> int:
        return self.topology.count("o")

    @property
    def label(self) -> str:
        """Its name in tables and datasets."""
        return self.topology

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles of version 1.0 lack the absolute errors."""
        implied = implied_errors(*(state[key] for key in ("elastic", "inelastic", "spectrum", "error")))
        vars(self).update(implied | state)


@dataclass(frozen=True, eq=False, kw_only=True)
class OrderTotal(Intensity):
    """The ladder or the crossed light of one order. `error` is the relative error that is held against rtol."""

    order: int
    kind: str
    error: float

    @property
    def label(self) -> str:
        """Its name in tables and datasets."""
        return total_label(self.order, self.kind)


Part = Contribution | OrderTotal
"""What a spectrum is the sum of."""


def total_label(order: int, kind: str) -> str:
    return f"order{order}-{kind}"


def implied_errors(elastic: complex, inelastic: complex, spectrum: Array, error: float) -> dict[str, float]:
    """The absolute errors that a relative `error` allows, for results that were stored without them."""
    peak = float(np.abs(spectrum).max(initial=0))
    sizes = (
        max(abs(elastic), FLOOR * abs(inelastic)),
        max(abs(inelastic), FLOOR * peak),
        max(peak, FLOOR * abs(inelastic)),
    )
    return {key: error * size for key, size in zip(ERRORS, sizes, strict=True)}


def total(parts: Sequence[Intensity], nothing: Array) -> Intensity:
    """The sum of some intensities, and of their errors. `nothing` is a spectrum of zeros."""
    exponent = max((part.exponent for part in parts if part.elastic or part.inelastic), default=0)

    def summed(key: str, start: Any) -> Any:
        return sum((10.0 ** min(part.exponent - exponent, 0) * getattr(part, key) for part in parts), start)

    zero = nothing.dtype.type().item()
    return Intensity(
        elastic=summed("elastic", zero),
        inelastic=summed("inelastic", zero),
        spectrum=summed("spectrum", nothing),
        exponent=exponent,
        **{key: summed(key, 0.0) for key in ERRORS},
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Value(Comparable):
    """One diagram, complex and without weight. `values` has an entry for each `nu`.

    An elastic diagram has the single `nu` 0, and its value is the weight of the peak there.
    `total` is that weight, or the integral over all ν.
    """

    nu: Array
    values: Array
    total: complex
    error: float
