"""Media of every shape share these records and quantities. Their light is summed over all orders of scattering."""

import dataclasses
import inspect
import math
import textwrap
from dataclasses import dataclass
from typing import Any, Literal, TypeVar, cast

import numpy as np

from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import saturation_of
from diagramkit.physics.setup import Setup
from diagramkit.results import common
from diagramkit.results.grids import Grid
from diagramkit.results.intensities import TOTALS, Comparable, Intensity
from diagramkit.results.kinds import Quantity, TableStyle
from diagramkit.results.views import Point

VERSION = 6
"""Media of all shapes are written in this format version."""
CONVENTIONS = common.CONVENTIONS | {
    "conditions": "doppler in gamma, temperature in kelvin, field in gauss, azimuth in radians",
    "paths": "errors are three standard errors, a spectrum is the mean over the cell of each nu, and the last order "
    "has all higher ones too",
}
TABLES = (TableStyle("own row", kind_column="shape"),) * 2

SIZE: dict[str, Any] = {"least": 0, "most": 1e100}
"""A parameter that cannot be negative has these bounds."""
_SIGNED: dict[str, Any] = {"least": -1e100, "most": 1e100}

PARAMETERS = (
    Quantity("doppler", "rms Doppler shift", "gamma", **SIZE, follows="temperature", symbol=r"kv_\mathrm{rms}"),
    Quantity("temperature", "temperature", "K", **SIZE, optional=True, shown=("µK", 1e6)),
    Quantity("field", "magnetic field", "G", **_SIGNED, optional=True, shown=("G", 1)),
    Quantity(
        "azimuth",
        "azimuth of the cut through the cone",
        "rad",
        **_SIGNED,
        optional=True,
        shown=("deg", 180 / math.pi),
        moves_the_tip=False,
    ),
    Quantity("method", "method of the calculation", type=Literal["transport", "paths"]),
    Quantity("seed", "seed of the photon paths", type=int, least=0, optional=True),
    common.RTOL,
)
SETTINGS = (
    Quantity("thickness", "thickness", "l0", **SIZE, symbol="b"),
    common.RABI,
    common.DETUNING,
    common.SATURATION,
)
ORDER = Quantity("orders.order", "order of scattering", type=int, least=1, most=10**9)
BACKWARD = (
    Quantity("enhancement", "enhancement factor"),
    *(Quantity(f"{kind}.{key}", f"{key} intensity, {kind}") for kind in TOTALS for key in ("elastic", "inelastic")),
    Quantity("single", "single scattering"),
)
CURVES = (
    Quantity("cone.crossed", "crossed intensity in the cone", along=("angle",)),
    Quantity("cone.enhancement", "enhancement factor in the cone", along=("angle",)),
    Quantity("cone.width", "full width of the cone at half maximum", optional=True),
    *(Quantity(f"{kind}.spectrum", f"inelastic spectrum, {kind}", "1/gamma", ("nu",)) for kind in TOTALS),
)
ORDERS = tuple(Quantity(f"orders.{kind}", f"intensity of the order, {kind}", along=("order",)) for kind in TOTALS)
ESTIMATES = (common.ERROR, common.CONVERGED, Quantity("limited_by", "what limits the error", type=str))

_SHARED_ATTRIBUTES = """\
thickness: The thickness along the laser, in mean free paths of weak resonant light.
rabi: The Rabi frequency of the laser where it enters, over gamma.
detuning: The frequency of the laser less that of the atoms, over gamma.
nu: The detected frequencies of the spectra, less that of the laser and over gamma.
setup: The atoms and the channel.
rtol: The tolerance that `error` was held against.
orders: The ladder and the crossed light of each order of scattering, if photon paths were sampled.
doppler: The rms of k·v along one axis, over gamma.
temperature: The temperature in kelvin, if it was given.
field: The magnetic field in gauss, if it was given. `larmor` is then (0, 0).
azimuth: The azimuth of the cut through the cone in radians, or None for the mean over all cuts.
method: "transport", or "paths" with their `seed`. An error of those is three standard errors.
error: The greatest error of an intensity over the ladder total, or of a spectrum over the ladder's peak.
limited_by: The grid or the approximation that adds most to `error`, or "" if that is 0 or the cause is not
    known. If the calculation failed, `error` is 1 and this is the cause.
"""


def profiles(*along: str) -> list[Quantity]:
    """Declare the light inside a medium, along the axes of its shape."""
    return [
        Quantity("profile.laser", "intensity of the laser", along=along),
        Quantity("profile.elastic", "elastic diffuse intensity", along=along),
        Quantity("profile.inelastic", "inelastic diffuse intensity", along=along),
    ]


@dataclass(frozen=True, eq=False, kw_only=True)
class Cone(Comparable):
    """A cone has the crossed light, elastic plus inelastic, and 1 + C/L at each `angle`.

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
    """This holds the ladder and the crossed light of each `order` of scattering, in the backward direction.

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
        """Return the empty record of a method that does not tell orders apart."""
        return cls(order=np.zeros(0, int), ladder=np.zeros(0), crossed=np.zeros(0))


@dataclass(frozen=True, eq=False, kw_only=True)
class InnerLight(Comparable):
    """This is the mean of |field|² over rabi² in a medium, for the laser and the elastic and inelastic diffuse light.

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
    """Media of every shape have these fields. The docstring of a shape ends in its attributes, and gains these."""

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

    def __init_subclass__(cls) -> None:
        cls.__doc__ = f"{inspect.cleandoc(cls.__doc__ or '')}\n{textwrap.indent(_SHARED_ATTRIBUTES, '    ')}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.setting}>"

    @property
    def setting(self) -> str:
        """These words state the thickness and the laser."""
        return f"thickness {self.thickness:g}, saturation {self.saturation:g}, detuning {self.detuning:g}"

    @property
    def description(self) -> str:
        """These words name the atoms, their motion, the field and the cut through the cone."""
        facts = [super().description]
        if self.temperature is not None:
            facts.append(f"temperature {_kelvin_text(self.temperature)}")
        if self.doppler:
            facts.append(f"doppler {self.doppler:.4g} gamma")
        if self.field is not None:
            facts.append(f"field {self.field:.4g} G")
        if self.azimuth is not None:
            facts.append(f"azimuth {math.degrees(self.azimuth):.4g} deg")
        return ", ".join(filter(None, facts))

    @property
    def field_direction(self) -> tuple[float, float, float] | None:
        """The direction of the magnetic field is None if it lies along the laser."""
        return self.setup.field_direction

    @property
    def populations(self) -> tuple[float, ...] | None:
        """The ground levels have these populations as they were given, or None if they are equal."""
        return self.setup.populations

    @property
    def saturation(self) -> float:
        """This is the saturation parameter of the laser where it enters."""
        return cast(float, saturation_of(self.rabi, self.detuning, self.given_saturation))

    @property
    def mrad(self) -> float | None:
        """At this angle in mrad q is 1, if that is known. Tables and plots then use it."""
        return None

    @property
    def converged(self) -> bool:
        """This is true if `error` is within `rtol`."""
        return self.error <= self.rtol


def is_a_cut(point: MediumResult) -> bool:
    """Tell whether the cone is one cut, whose two sides may differ, and not the mean over all cuts."""
    return point.azimuth is not None


def _kelvin_text(kelvin: float) -> str:
    """Write a temperature in the unit that suits its size."""
    if not 0 < kelvin < 1:
        return f"{kelvin:.4g} K"
    if kelvin >= 1e-3:
        return f"{kelvin * 1e3:.4g} mK"
    if kelvin >= 1e-6:
        return f"{kelvin * 1e6:.4g} µK"
    return f"{kelvin * 1e9:.4g} nK"


def shared_parameter(name: str) -> Any:
    """Return the property by which a sweep gives a parameter of its points."""
    return property(
        lambda sweep: sweep.axes.get(name, getattr(sweep.points[0], name)),
        doc="This is the value that all points share, or the values along its axis if it is swept.",
    )


Shaped = TypeVar("Shaped", bound=MediumResult)


@dataclass(frozen=True, kw_only=True, repr=False)
class MediumSweep(Grid[Shaped]):
    """A sweep of media has the thickness as a further axis, and before that each parameter that is `swept`."""

    thickness: tuple[float, ...]

    temperature, field, azimuth, method, seed = map(
        shared_parameter, ("temperature", "field", "azimuth", "method", "seed")
    )
    field_direction, populations = map(shared_parameter, ("field_direction", "populations"))

    @property
    def doppler(self) -> float | tuple[float, ...]:
        """All points share this Doppler shift, unless it has a value for each swept `doppler` or `temperature`."""
        species = self.setup.species
        if species and "temperature" in self.axes:
            return tuple(map(species.doppler, self.axes["temperature"]))
        return self.axes.get("doppler", self.points[0].doppler)

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        """This maps the name of each axis of the arrays to its values."""
        return {**dict(self.swept), "thickness": self.thickness, **super().axes}


def setting_in(result: MediumResult | MediumSweep[Any], point: MediumResult) -> str:
    """Return the words that tell a point from the others of a result."""
    swept = result.swept if isinstance(result, MediumSweep) else ()
    units = {parameter.name: parameter.units for parameter in PARAMETERS if parameter.shown[0]}
    facts = (f"{name} {getattr(point, name):g} {units.get(name, '')}".rstrip() for name, _ in swept)
    return ", ".join([*facts, point.setting])
