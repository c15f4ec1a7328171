"""These records hold the intensity of a topology, of a sum of topologies, or of a single diagram, with its errors."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from diagramkit.graph.display import Displayable
from diagramkit.physics.equations import Array

FLOOR = 1e-2
"""No part of an intensity is held to a tolerance relative to less than this fraction of the other parts."""

TOTALS = ("ladder", "crossed")
ERRORS = ("elastic_error", "inelastic_error", "spectrum_error")


class Comparable:
    """Records of this class are equal if all their fields are, even if some of these are arrays."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        names = (field.name for field in fields(self) if field.compare)  # type: ignore[arg-type]
        pairs = ((getattr(self, name), getattr(other, name)) for name in names)
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


@dataclass(frozen=True, eq=False, kw_only=True)
class Intensity(Comparable):
    """An intensity has the weight of its `elastic` peak, its `inelastic` light over all ν, and its `spectrum`.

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
    """This is the intensity of one topology, times `weight`. `error` is the relative error held against rtol."""

    topology: str
    name: str | None
    kind: str
    weight: int
    error: float

    @property
    def order(self) -> int:
        """The order of scattering is the number of atoms in the topology."""
        return self.topology.count("o")

    @property
    def label(self) -> str:
        """Tables and datasets name the topology by this label."""
        return self.topology


@dataclass(frozen=True, eq=False, kw_only=True)
class OrderTotal(Intensity):
    """This is the ladder or the crossed light of one order. `error` is the relative error held against rtol."""

    order: int
    kind: str
    error: float

    @property
    def label(self) -> str:
        """Tables and datasets name the total by this label."""
        return total_label(self.order, self.kind)


Part = Contribution | OrderTotal
"""A spectrum is the sum of such parts."""


def total_label(order: int, kind: str) -> str:
    """Return the label of the ladder or the crossed light of an order, such as "order2-ladder"."""
    return f"order{order}-{kind}"


def total(parts: Sequence[Intensity], nothing: Array) -> Intensity:
    """Return the sum of some intensities, and of their errors. `nothing` is a spectrum of zeros."""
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
class Value(Comparable, Displayable):
    """This is the value of one diagram, complex and without weight. `values` has an entry for each `nu`.

    An elastic diagram has the single `nu` 0, and its value is the weight of the peak there.
    `total` is that weight, or the integral over all ν.
    """

    nu: Array
    values: Array
    total: complex
    error: float
