"""This module has the records of the light of a Gaussian cloud, and declares what they hold."""

import math
from dataclasses import dataclass
from typing import TypeGuard

from diagramkit.physics.equations import Array
from diagramkit.results import common, media
from diagramkit.results.kinds import Quantity, ResultKind


@dataclass(frozen=True, eq=False, kw_only=True)
class CloudProfile(media.InnerLight):
    """The profile has the light at each `z` along the laser and each distance `rho` from the axis, both in σ.

    The laser enters from negative `z`.
    """

    z: Array
    rho: Array


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Cloud(media.MediumResult):
    """A detector sees this light from a Gaussian cloud. Each result has an absolute error, named with `_error`.

    Attributes:
        aspect: The rms length along the laser over the rms radius σ across it.
        waist: The laser's 1/e² radius in σ, or None for a plane wave.
        resolution: The full width at half maximum of the detector's blur, in q. It changes `cone`.
        radius: σ in metres, if it was given. So is `wavelength`. They change no number, but a wavelength that
            was given beside an `atom` has replaced that atom's own.
        ladder: The background in the backward direction: the bistatic coefficient, integrated over the face of the
            cloud and divided by 2πσ².
        crossed: The interference in exactly that direction.
        enhancement: 1 + C/L for all the light, as a sharp detector sees it.
        blurred_enhancement: The same as a detector with that `resolution` sees it, or None without one.
        cone: The crossed light and 1 + C/L at each angle q = kσθ, and its full `width` at half maximum.
        single: The part of `ladder` that was scattered once.
        extinction: The power that is taken from the laser, over its peak intensity times 2πσ².
        scattered: The power that leaves as diffuse light, in that unit. It is computed apart, and must be the same.
        transmission: The share of the laser that is left on the axis, behind the cloud. It is None if a file lacks it.
        optical_depth: -ln of that, which is the thickness that a laboratory measures.
        profile: The light inside, in arrays of the shape (z, rho). Photon paths leave them empty.
    """

    aspect: float
    waist: float | None
    resolution: float
    radius: float | None
    wavelength: float | None
    profile: CloudProfile
    extinction: float
    extinction_error: float
    scattered: float
    scattered_error: float
    blurred_enhancement: float | None = None
    blurred_enhancement_error: float | None = None
    transmission: float | None = None
    transmission_error: float | None = None
    optical_depth: float | None = None
    optical_depth_error: float | None = None

    @property
    def mrad(self) -> float | None:
        """At this angle in mrad kσθ is 1. It is None unless the radius and the wavelength are known."""
        return mrad_of(self.radius, self.wavelength)

    @property
    def description(self) -> str:
        """These words name the atoms, the size of the cloud, the laser's waist and the detector's resolution."""
        facts = [super().description]
        if self.radius:
            facts.append(f"radius {1e3 * self.radius:.4g} mm")
        if self.wavelength:
            facts.append(f"wavelength {1e9 * self.wavelength:.4g} nm")
        if self.aspect != 1:
            facts.append(f"aspect {self.aspect:.4g}")
        if self.waist:
            facts.append(f"waist {self.waist:.4g} sigma")
        if self.resolution:
            blur = f"{self.resolution * self.mrad:.4g} mrad" if self.mrad else f"{self.resolution:.4g}"
            facts.append(f"resolution {blur}")
        return ", ".join(filter(None, facts))


def is_blurred(point: media.MediumResult) -> TypeGuard[Cloud]:
    """Tell whether the point is a cloud whose cone has the blur of a detector."""
    return isinstance(point, Cloud) and point.resolution > 0


def mrad_of(radius: float | None, wavelength: float | None) -> float | None:
    """Return the angle in mrad at which kσθ is 1, or None unless both lengths are known."""
    return 1e3 * wavelength / (2 * math.pi * radius) if radius and wavelength else None


class CloudSweep(media.MediumSweep[Cloud]):
    """This sweep has a cloud for each `thickness`, each value of the `drive` (rabi or saturation) and each detuning.

    In `points` the detuning runs fastest and the thickness slowest. Their profiles are empty. The totals and factors
    are arrays of the shape (thickness, values, detuning), and `array` gives any other result in that shape.
    Each other parameter that is swept, such as the `waist`, adds an axis in front. `axes` has their order.

    Example:
        >>> scan = dk.sweep(shape="cloud", thickness=[0.5, 2], saturation=0, angle=0, jobs=1)
        >>> scan.enhancement.shape == scan.array("cone.width").shape == (2, 1, 1)
        True
    """

    aspect, waist, resolution = map(media.shared_parameter, ("aspect", "waist", "resolution"))
    radius, wavelength, mrad = map(media.shared_parameter, ("radius", "wavelength", "mrad"))


def _angles_in_mrad(cloud: Cloud) -> list[float]:
    """Return the angles of the cone in mrad, rounded so that they come back as they were typed."""
    return [float(f"{angle * cloud.mrad:.14g}") for angle in cloud.cone.angle]


CLOUD = ResultKind(
    name="cloud",
    point=Cloud,
    sweep=CloudSweep,
    formats=("diagramkit-cloud", "diagramkit-cloud-sweep"),
    version=media.VERSION,
    conventions={
        **media.CONVENTIONS,
        "thickness": "through the centre and along the laser, in mean free paths of weak resonant light",
        "lengths": "waist, z and rho in the rms radius sigma, and radius and wavelength in metres",
        "angle": "q = k sigma theta, also for the width and the resolution",
        "values": "bistatic coefficients, integrated over the face of the cloud and divided by 2 pi sigma^2",
    },
    parameters=(
        *media.PARAMETERS,
        Quantity("aspect", "rms length over rms radius", **media.SIZE),
        Quantity("waist", "1/e^2 radius of the laser", "sigma", **media.SIZE, optional=True, symbol=r"w/\sigma"),
        Quantity("resolution", "full width of the detector's blur", **media.SIZE),
        Quantity("radius", "rms radius", "m", **media.SIZE, optional=True),
        Quantity("wavelength", "wavelength", "m", **media.SIZE, optional=True),
    ),
    settings=media.SETTINGS,
    axes={
        "angle": Quantity("cone.angle", "angle k sigma theta"),
        "nu": common.NU,
        "z": Quantity("profile.z", "place along the laser", units="sigma"),
        "rho": Quantity("profile.rho", "distance from the axis", units="sigma"),
        "order": media.ORDER,
    },
    scales=(
        Quantity(
            "angle_mrad",
            "angle theta",
            "mrad",
            ("angle",),
            compute=_angles_in_mrad,
            when=lambda cloud: bool(cloud.mrad),
        ),
    ),
    measured=(
        *media.BACKWARD,
        Quantity("extinction", "power that is taken from the laser"),
        Quantity("scattered", "power that leaves as diffuse light"),
        *media.CURVES,
        Quantity("blurred_enhancement", "enhancement factor at the detector's resolution", optional=True),
        *media.profiles("z", "rho"),
        Quantity("transmission", "share of the laser that is left on the axis", optional=True),
        Quantity("optical_depth", "-ln of the transmission", optional=True),
        *media.ORDERS,
    ),
    unpaired=media.ESTIMATES,
    tables=media.TABLES,
    power=("power, over the laser's peak intensity times 2 pi sigma^2", ("scattered",), "extinction"),
)
