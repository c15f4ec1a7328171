"""The light of a medium of any shape, summed over all orders: at one setting, and over a grid of them."""

from dataclasses import dataclass
from typing import Any, TypeVar, cast

from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import saturation_of
from diagramkit.physics.setup import Setup
from diagramkit.results import spectra
from diagramkit.results.grids import Grid, Swept
from diagramkit.results.intensities import TOTALS, Comparable, Intensity
from diagramkit.results.kinds import Reading
from diagramkit.results.views import Point

CONVENTIONS = {key: spectra.CONVENTIONS[key] for key in ("units", "detuning", "nu", "elastic")}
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

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {self.setting}>"

    @property
    def setting(self) -> str:
        """The thickness and the laser, in words."""
        return f"thickness {self.thickness:g}, saturation {self.saturation:g}, detuning {self.detuning:g}"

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


Shaped = TypeVar("Shaped", bound=MediumResult)


@dataclass(frozen=True, kw_only=True, repr=False)
class MediumSweep(Grid[Shaped]):
    """`swept` has the name and the values of each parameter that is an axis too."""

    thickness: tuple[float, ...]
    swept: Swept = ()

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        return {**dict(self.swept), "thickness": self.thickness, **super().axes}


def setting_in(result: MediumResult | MediumSweep[Any], point: MediumResult) -> str:
    """The words that tell a point from the others of a result."""
    swept = result.swept if isinstance(result, MediumSweep) else ()
    return "".join(f"{name} {getattr(point, name):g}, " for name, _ in swept) + point.setting
