"""This record holds the light of some topologies at one setting of the laser."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from diagramkit.errors import rtol_can_help
from diagramkit.graph.orders import require_one_order
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import PerAtom, saturation_of
from diagramkit.physics.setup import Setup
from diagramkit.results.intensities import Contribution, Intensity, OrderTotal, Part, total
from diagramkit.results.views import Point

IN_PART = ", from a part of the diagrams"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Spectrum(Point):
    """A spectrum is the light of some topologies at one setting of the laser.

    Each order lacks another power of the coupling. With several orders `ladder`, `crossed` and the enhancement factors
    therefore raise an InputError, and `by_order` has those of each. If only totals were asked for, there are no
    `topologies`, and `totals` has the light of each order and kind in their place.

    If filters or rules have left only a part of the diagrams, `left_out` has phrases for the others. It is else empty.
    """

    rabi: PerAtom
    detuning: PerAtom
    nu: Array
    method: str
    rtol: float
    topologies: tuple[Contribution, ...]
    setup: Setup
    totals: tuple[OrderTotal, ...] = ()
    left_out: tuple[str, ...] = ()

    def __repr__(self) -> str:
        laser = ", ".join(filter(None, (f"rabi {self.rabi}, detuning {self.detuning}", str(self.setup))))
        subject = f"{len(self.parts)} {'totals' if self.totals else 'topologies'}"
        return f"<Spectrum of {subject} at {laser}{IN_PART if self.left_out else ''}>"

    @property
    def parts(self) -> tuple[Part, ...]:
        """The parts are its topologies or its totals, whichever it has."""
        return self.topologies + self.totals

    @property
    def orders(self) -> tuple[int, ...]:
        """It has these orders of scattering, from the lowest up."""
        return tuple(sorted({part.order for part in self.parts}))

    @property
    def per_atom(self) -> bool:
        """This is true if each atom has its own parameters. The values are then complex and carry no weight."""
        return isinstance(self.rabi, tuple)

    @property
    def saturation(self) -> PerAtom | None:
        """The saturation parameter is None with a scheme, for which it is not defined."""
        if self.scheme:
            return None
        return cast(PerAtom, saturation_of(self.rabi, self.detuning, self.given_saturation))

    @property
    def ladder(self) -> Intensity:
        """The ladder light is the sum over the ladder topologies of its one order."""
        return self._total("ladder")

    @property
    def crossed(self) -> Intensity:
        """The crossed light is the sum over the crossed topologies of its one order."""
        return self._total("crossed")

    @property
    def enhancement(self) -> float | None:
        """The enhancement is 1 + C/L for all the light. It is None where L is zero."""
        return self._enhancement("enhancement", elastic=True)[0]

    @property
    def enhancement_error(self) -> float | None:
        """The absolute error of the enhancement is None also where L is zero within its error."""
        return self._enhancement("enhancement_error", elastic=True)[1]

    @property
    def inelastic_enhancement(self) -> float | None:
        """The inelastic enhancement is 1 + C/L for the inelastic light alone."""
        return self._enhancement("inelastic_enhancement", elastic=False)[0]

    @property
    def inelastic_enhancement_error(self) -> float | None:
        """This is the absolute error of the inelastic enhancement."""
        return self._enhancement("inelastic_enhancement_error", elastic=False)[1]

    @property
    def error(self) -> float:
        """The error is the largest relative error of a topology, or of a total if it has only those."""
        return max(part.error for part in self.parts)

    @property
    def converged(self) -> bool:
        """This is true if `error` is within `rtol`."""
        return self.error <= self.rtol

    @property
    def by_order(self) -> dict[int, "Spectrum"]:
        """This maps each order to its light, which has totals and enhancement factors of its own."""
        return {
            order: replace(
                self,
                topologies=tuple(part for part in self.topologies if part.order == order),
                totals=tuple(part for part in self.totals if part.order == order),
            )
            for order in self.orders
        }

    def _total(self, kind: str) -> Intensity:
        """Return the sum of the ladder or of the crossed parts."""
        require_one_order(kind, self.orders)
        nothing = np.zeros(len(self.nu), complex if self.per_atom else float)
        return total([part for part in self.parts if part.kind == kind], nothing)

    def _enhancement(self, attribute: str, *, elastic: bool) -> tuple[float | None, float | None]:
        """Return 1 + C/L and its absolute error, with or without the elastic light."""
        require_one_order(attribute, self.orders)
        return self._enhancements[elastic]

    @cached_property
    def _enhancements(self) -> dict[bool, tuple[float | None, float | None]]:
        """These are both enhancements with their errors, for which the totals are summed only once."""
        if self.per_atom:
            return {True: (None, None), False: (None, None)}
        totals = self.ladder, self.crossed
        return {elastic: _enhancement_of(*totals, elastic=elastic) for elastic in (True, False)}


def _enhancement_of(ladders: Intensity, crossings: Intensity, *, elastic: bool) -> tuple[float | None, float | None]:
    """Return 1 + C/L and its absolute error from the ladder and the crossed total, or None where they are undefined."""
    ladder, of_ladder = _light(ladders, elastic=elastic)
    crossed, of_crossed = _light(crossings, elastic=elastic)
    if ladder == 0:
        return None, None
    unit = 10.0 ** min(crossings.exponent - ladders.exponent, 308)
    factor, least = 1 + crossed / ladder * unit, abs(ladder) - of_ladder
    error = (of_crossed + abs(crossed / ladder) * of_ladder) / least * unit if least > 0 else math.inf
    return _finite(factor), _finite(error + abs(factor) * math.ulp(1))


def _light(intensity: Intensity, *, elastic: bool) -> tuple[Any, float]:
    """Return the inelastic light and its error, with or without the elastic peak."""
    if elastic:
        return intensity.inelastic + intensity.elastic, intensity.inelastic_error + intensity.elastic_error
    return intensity.inelastic, intensity.inelastic_error


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def missed(parts: Sequence[Part], rtol: float) -> str:
    """Return a message about the topologies or totals that have missed the tolerance."""
    late = sorted((part for part in parts if not part.error <= rtol), key=lambda part: -part.error)
    worst = late[0].label if len(late[0].label) < 40 else f"a topology of {late[0].order} atoms"
    if isinstance(late[0], OrderTotal):
        worst = f"the {late[0].kind} light of order {late[0].order}"
    others = ""
    if len(late) == 2:
        others = ", and 1 more result misses it too"
    elif len(late) > 2:
        others = f", and {len(late) - 1} more results miss it too"
    advice = "Raise `rtol`, or try" if rtol_can_help(late[0].error) else "No digit of it holds. Try"
    return (
        f"not converged: the error of {worst} is {late[0].error:.1e}, above rtol {rtol:g}{others}. "
        f"{advice} another `method`."
    )
