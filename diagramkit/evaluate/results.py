"""Results: intensities by topology, their totals, and sweeps of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from diagramkit.errors import DiagramkitError
from diagramkit.evaluate.problem import Signal
from diagramkit.graph.diagram import Product
from diagramkit.graph.display import Displayable
from diagramkit.physics.bloch import Array

CONVENTIONS = {
    "units": "gamma = 1, where gamma is half the decay rate",
    "detuning": "laser frequency minus atomic frequency",
    "nu": "detected frequency minus laser frequency",
    "coupling": "the factor |2T|^2 of each link is left out",
    "values": "weight times real part, or complex and without weight for per-atom parameters",
    "scale": "values are in units of 10^exponent",
    "elastic": "the weight of a delta peak at nu = 0, which is not part of the spectrum",
}

_FLOAT_RANGE = 250
"""Values whose power of ten is within this range are plain floats."""

PerAtom = float | tuple[float, ...]


class _Comparable:
    """Equality by fields, for records that hold arrays."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))  # type: ignore[arg-type]
        return all(np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b for a, b in pairs)


@dataclass(frozen=True, eq=False, kw_only=True)
class Intensity(_Comparable):
    """The weight of the elastic peak, the integral of the spectrum over all ν, and the spectrum on the grid.

    All are in units of 10**exponent. The exponent is 0 unless the values would leave the range of floats.
    """

    elastic: Any
    inelastic: Any
    spectrum: Array
    exponent: int = 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Contribution(Intensity):
    """The intensity of one topology, times `weight`, with its estimated relative `error`."""

    topology: str
    name: str | None
    kind: str
    weight: int
    error: float

    @property
    def order(self) -> int:
        return self.topology.count("o")


def contribution(product: Product, signal: Signal, *, real: bool) -> Contribution:
    """Weight times real part, or the complex values themselves."""
    topology = product.topology
    weight = topology.weight if real else 1
    values = np.concatenate([[signal.elastic, signal.inelastic], signal.spectrum]).astype(complex)
    if not np.isfinite(values).all():
        raise DiagramkitError(f"{topology}: the evaluation overflowed. Try another --method.")
    values = values.real if real else values
    exponent = 0
    if size := abs(values).max():
        decades = math.log10(size) + math.log10(weight) + signal.exponent * math.log10(2)
        exponent = round(decades) if abs(decades) > _FLOAT_RANGE else 0
        # Exact integers carry the scale, which may be far outside the range of floats on the way.
        top = weight * 2 ** max(signal.exponent, 0) * 10 ** max(-exponent, 0)
        values = values * (top / (2 ** max(-signal.exponent, 0) * 10 ** max(exponent, 0)))
    values = values + 0.0  # No negative zero.
    return Contribution(
        topology=topology.notation,
        name=product.name,
        kind=topology.kind,
        weight=weight,
        elastic=values[0].item(),
        inelastic=values[1].item(),
        spectrum=values[2:],
        exponent=exponent,
        error=float(signal.error),
    )


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Spectrum(_Comparable, Displayable):
    """The light of some topologies at one setting of the laser.

    Each order lacks another power of the coupling, so totals mean most within one: see `by_order`.
    """

    rabi: PerAtom
    detuning: PerAtom
    nu: Array
    method: str
    rtol: float
    topologies: tuple[Contribution, ...]

    def __repr__(self) -> str:
        return f"<Spectrum of {len(self.topologies)} topologies at rabi {self.rabi}, detuning {self.detuning}>"

    @property
    def per_atom(self) -> bool:
        """Whether each atom has its own parameters. The values are then complex and carry no weight."""
        return isinstance(self.rabi, tuple)

    @property
    def saturation(self) -> PerAtom:
        values = np.square(self.rabi) / (2 * (1 + np.square(self.detuning)))
        return tuple(values.tolist()) if self.per_atom else float(values)

    @property
    def ladder(self) -> Intensity:
        return self._total("ladder")

    @property
    def crossed(self) -> Intensity:
        return self._total("crossed")

    @property
    def enhancement(self) -> float | None:
        """1 + C/L for all the light. None where L is zero."""
        return self._enhancement(elastic=True)

    @property
    def inelastic_enhancement(self) -> float | None:
        """1 + C/L for the inelastic light alone."""
        return self._enhancement(elastic=False)

    @property
    def error(self) -> float:
        """The largest relative error of a topology."""
        return max(part.error for part in self.topologies)

    @property
    def converged(self) -> bool:
        return self.error <= self.rtol

    @property
    def by_order(self) -> dict[int, "Spectrum"]:
        """The part of each order, with totals and enhancement factors of its own."""
        settings = {f.name: getattr(self, f.name) for f in fields(self) if f.name != "topologies"}
        return {
            order: Spectrum(**settings, topologies=tuple(p for p in self.topologies if p.order == order))
            for order in sorted({part.order for part in self.topologies})
        }

    def _total(self, kind: str) -> Intensity:
        parts = [part for part in self.topologies if part.kind == kind]
        exponent = max((part.exponent for part in parts if part.elastic or part.inelastic), default=0)
        zero = 0j if self.per_atom else 0.0
        scaled = [(10.0 ** min(part.exponent - exponent, 0), part) for part in parts]
        return Intensity(
            elastic=sum((unit * part.elastic for unit, part in scaled), zero),
            inelastic=sum((unit * part.inelastic for unit, part in scaled), zero),
            spectrum=sum((unit * part.spectrum for unit, part in scaled), np.full(len(self.nu), zero)),
            exponent=exponent,
        )

    def _enhancement(self, *, elastic: bool) -> float | None:
        ladder, crossed = self.ladder, self.crossed
        background, interference = (part.inelastic + elastic * part.elastic for part in (ladder, crossed))
        if self.per_atom or background == 0:
            return None
        factor = 1 + interference / background * 10.0 ** min(crossed.exponent - ladder.exponent, 308)
        return float(factor) if math.isfinite(factor) else None


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Displayable):
    """A spectrum for each value of the `drive`, "rabi" or "saturation", and of the detuning.

    In `points` the detuning runs fastest.
    """

    drive: str
    values: tuple[float, ...]
    detuning: tuple[float, ...]
    points: tuple[Spectrum, ...]

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.values)} x {len(self.detuning)} points over {self.drive} and detuning>"

    @property
    def converged(self) -> bool:
        return all(point.converged for point in self.points)


@dataclass(frozen=True, eq=False, kw_only=True)
class Value(_Comparable):
    """One diagram, complex and without weight. `values` has an entry for each `nu`.

    An elastic diagram has the single `nu` 0, and its value is the weight of the peak there.
    `total` is that weight, or the integral over all ν.
    """

    nu: Array
    values: Array
    total: complex
    error: float


def rabi_of(saturation: float, detuning: float) -> float:
    return math.sqrt(2 * saturation * (1 + detuning**2))


def missed(parts: Sequence[Contribution], rtol: float) -> str:
    """A message about the topologies that have missed the tolerance."""
    late = sorted((part for part in parts if part.error > rtol), key=lambda part: -part.error)
    worst = late[0].topology if len(late[0].topology) < 40 else f"a topology of {late[0].order} atoms"
    others = f", and {len(late) - 1} more results miss it too" if late[1:] else ""
    return (
        f"not converged: the error of {worst} is {late[0].error:.1e}, above rtol {rtol:g}{others}. "
        "Raise --rtol, or try another --method."
    )
