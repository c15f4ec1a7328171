"""The light of a medium of any shape, summed over all orders: at one setting, and over a grid of them."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import saturation_of
from diagramkit.physics.setup import Setup
from diagramkit.results import spectra
from diagramkit.results.grids import Grid, Swept
from diagramkit.results.intensities import TOTALS, Comparable, Intensity
from diagramkit.results.kinds import Reading
from diagramkit.results.views import Point

CONVENTIONS = {key: spectra.CONVENTIONS[key] for key in ("units", "detuning", "nu", "elastic")} | {
    "conditions": "doppler in gamma, temperature in kelvin, field in gauss, azimuth in radians",
    "paths": "errors are three standard errors, a spectrum is the mean over the cell of each nu, and the last order "
    "has all higher ones too",
}
NU = Reading("nu", "detected minus laser frequency", units="gamma")
BACKWARD = (
    Reading("enhancement", "enhancement factor"),
    *(Reading(f"{kind}.{key}", f"{key} intensity, {kind}") for kind in TOTALS for key in ("elastic", "inelastic")),
    Reading("single", "single scattering"),
)
CURVES = (
    Reading("cone.crossed", "crossed intensity in the cone", ("angle",)),
    Reading("cone.enhancement", "enhancement factor in the cone", ("angle",)),
    Reading("cone.width", "full width of the cone at half maximum", optional=True, since=3),
    *(Reading(f"{kind}.spectrum", f"inelastic spectrum, {kind}", ("nu",), "1/gamma") for kind in TOTALS),
)
ORDER = Reading("orders.order", "order of scattering", since=5)
ORDERS = tuple(Reading(f"orders.{kind}", f"intensity of the order, {kind}", ("order",), since=5) for kind in TOTALS)
CONDITIONS = {"doppler": 0.0, "temperature": None, "field": None, "azimuth": None, "method": "transport", "seed": None}
"""The parameters of every shape, with their values for atoms at rest."""
STORED_UNITS = {"temperature": "K", "field": "G", "azimuth": "rad"}
ESTIMATES = (Reading("error", "relative error"), Reading("limited_by", "what limits the error", phrase=True, since=4))


def profiles(*along: str) -> list[Reading]:
    diffuse = [Reading(f"profile.{key}", f"{key} diffuse intensity", along) for key in ("elastic", "inelastic")]
    return [Reading("profile.laser", "intensity of the laser", along), *diffuse]


@dataclass(frozen=True, eq=False, kw_only=True)
class Cone(Comparable):
    """The crossed light, elastic plus inelastic, and 1 + C/L at each `angle`.

    `width` is the full width at half maximum, or None where it was not found. The errors are absolute, and hold at
    every angle.
    """

    angle: Array
    crossed: Array
    enhancement: Array
    crossed_error: float
    enhancement_error: float
    width: float | None = None
    width_error: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Orders(Comparable):
    """The ladder and the crossed light of each `order` of scattering, in the backward direction.

    The last entry has all higher orders too. Only photon paths tell orders apart, and otherwise the arrays are empty.
    The errors are absolute, and hold for every order.
    """

    order: Array
    ladder: Array
    crossed: Array
    ladder_error: float = 0.0
    crossed_error: float = 0.0

    @classmethod
    def none(cls) -> "Orders":
        return cls(order=np.zeros(0, int), ladder=np.zeros(0), crossed=np.zeros(0))


@dataclass(frozen=True, eq=False, kw_only=True)
class InnerLight(Comparable):
    """The mean of |field|² over rabi² inside a medium: of the laser, and of the elastic and inelastic diffuse light.

    The errors are absolute, and hold at every place. `rtol` does not govern them.
    """

    laser: Array
    elastic: Array
    inelastic: Array
    laser_error: float
    elastic_error: float
    inelastic_error: float


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class MediumResult(Point):
    thickness: float
    rabi: float
    detuning: float
    nu: Array
    rtol: float
    setup: Setup
    ladder: Intensity
    crossed: Intensity
    cone: Cone
    enhancement: float
    enhancement_error: float
    single: float
    single_error: float
    error: float
    limited_by: str = ""
    orders: Orders = dataclasses.field(default_factory=Orders.none)
    doppler: float = 0.0
    temperature: float | None = None
    field: float | None = None
    azimuth: float | None = None
    method: str = "transport"
    seed: int | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickles before version 1.3 lack the orders."""
        vars(self).update({"orders": Orders.none()} | state)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.setting}>"

    @property
    def setting(self) -> str:
        """The thickness and the laser, in words."""
        return f"thickness {self.thickness:g}, saturation {self.saturation:g}, detuning {self.detuning:g}"

    @property
    def description(self) -> str:
        facts = (
            super().description,
            self.temperature is not None and f"temperature {kelvin_text(self.temperature)}",
            self.doppler and f"doppler {self.doppler:.4g} gamma",
            self.field is not None and f"field {self.field:.4g} G",
            self.azimuth is not None and f"azimuth {math.degrees(self.azimuth):.4g} deg",
        )
        return ", ".join(str(fact) for fact in facts if fact)

    @property
    def field_direction(self) -> tuple[float, float, float] | None:
        """None for a field along the laser."""
        return self.setup.field_direction

    @property
    def populations(self) -> tuple[float, ...] | None:
        """As they were given, or None if they are equal."""
        return self.setup.populations

    @property
    def saturation(self) -> float:
        """That of the laser where it enters."""
        return cast(float, saturation_of(self.rabi, self.detuning, self.given_saturation))

    @property
    def mrad(self) -> float | None:
        """The angle in mrad at which q is 1, if it is known. Tables and plots then use it."""
        return None

    @property
    def converged(self) -> bool:
        return self.error <= self.rtol


def kelvin_text(kelvin: float) -> str:
    thousands = sum(0 < kelvin < step for step in (1, 1e-3, 1e-6))
    return f"{kelvin * 1000**thousands:.4g} {('K', 'mK', 'µK', 'nK')[thousands]}"


def shared_parameter(name: str) -> Any:
    """A property of a sweep."""
    return property(
        lambda sweep: sweep.axes.get(name, getattr(sweep.points[0], name)),
        doc="That of all the points, or the values along its axis if it is swept.",
    )


Shaped = TypeVar("Shaped", bound=MediumResult)


@dataclass(frozen=True, kw_only=True, repr=False)
class MediumSweep(Grid[Shaped]):
    """`swept` has the name and the values of each parameter that is an axis too."""

    thickness: tuple[float, ...]
    swept: Swept = ()

    temperature, field, azimuth, method, seed = map(
        shared_parameter, ("temperature", "field", "azimuth", "method", "seed")
    )
    field_direction, populations = map(shared_parameter, ("field_direction", "populations"))

    @property
    def doppler(self) -> float | tuple[float, ...]:
        """That of all the points, or the values along the axis of `doppler` or `temperature`."""
        if (species := self.setup.species) and "temperature" in self.axes:
            return tuple(map(species.doppler, self.axes["temperature"]))
        return self.axes.get("doppler", self.points[0].doppler)

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        return {**dict(self.swept), "thickness": self.thickness, **super().axes}


def setting_in(result: MediumResult | MediumSweep[Any], point: MediumResult) -> str:
    """The words that tell a point from the others of a result."""
    swept = result.swept if isinstance(result, MediumSweep) else ()
    facts = (f"{name} {getattr(point, name):g} {STORED_UNITS.get(name, '')}".rstrip() for name, _ in swept)
    return ", ".join([*facts, point.setting])
