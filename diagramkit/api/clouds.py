"""All orders of scattering in a Gaussian cloud."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from diagramkit.api.arguments import Numbers, Outputs, tolerance
from diagramkit.api.docstrings import with_medium_arguments
from diagramkit.api.geometry import CloudGrids, angles_in_q
from diagramkit.api.media import MEDIUM_RTOL, Request, crowded, one_medium, refuse_schemes, thicknesses_of
from diagramkit.api.schemes import Schemes
from diagramkit.api.settings import Channels, Settings, Transitions
from diagramkit.parallel.workers import Progress, Workers
from diagramkit.results.clouds import CLOUD, Cloud


@dataclass(frozen=True, kw_only=True)
class CloudRequest(Request):
    kind = CLOUD
    aspect: float
    waist: float | None
    resolution: float
    radius: float | None
    wavelength: float | None

    def check(self) -> None:
        from diagramkit.medium.transport import solver  # It needs scipy.

        solver.check_cloud(
            self.thickness, self.experiment, self.rtol, aspect=self.aspect, waist=self.waist, resolution=self.resolution
        )

    def solve(self, workers: Workers) -> dict[str, Any]:
        """The peak of a blurred cone is read at the angle 0, which is solved for even if it was not asked for."""
        from diagramkit.medium.transport import solver

        angles = np.append(self.angles, [0.0] * bool(self.resolution and self.angles.all()))
        asked = self.thickness, self.experiment, angles, self.rtol, workers
        readings = solver.solve_cloud(*asked, aspect=self.aspect, waist=self.waist, resolution=self.resolution)
        if self.resolution:
            readings["blurred_enhancement"] = float(readings["cone.enhancement"][abs(angles).argmin()])
            readings["blurred_enhancement_error"] = readings["cone.enhancement_error"]
        curves = ("cone.angle", "cone.crossed", "cone.enhancement")
        return readings | {path: readings[path][: len(self.angles)] for path in curves}


@with_medium_arguments
def cloud(
    thickness: float | str,
    *,
    aspect: float | str = 1.0,
    waist: float | str | None = None,
    radius: float | str | None = None,
    wavelength: float | str | None = None,
    rabi: float | str | None = None,
    saturation: float | str | None = None,
    detuning: float | str = 0.0,
    nu: Numbers | None = None,
    angle: Numbers | None = None,
    resolution: float | str = 0.0,
    transition: Transitions = None,
    channel: Channels = None,
    larmor: Numbers | None = None,
    link: Numbers | None = None,
    linewidth: float | str | None = None,
    scheme: Schemes = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    rtol: float | str = MEDIUM_RTOL,
    output: Outputs | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Cloud:
    """The light that a dilute Gaussian cloud of atoms sends back, summed over all orders.

    The density goes as exp(-(x² + y²)/2σ² - z²/2(aspect σ)²), and the laser runs along z. At the angle q = kσθ from the
    backward direction a detector sees L + C(q), averaged over the azimuth of q. The enhancement is 1 + C(q)/L.

    Args:
        thickness: Through the centre and along the laser, in mean free paths of weak resonant light.
        angle: A grid of angles from the backward direction: q = kσθ, or with `radius` and `wavelength` text such as
            "0:1mrad:21". The default grid shows the cone.

    Returns:
        A Cloud. `ladder.spectrum` and `crossed.spectrum` have an entry for each `nu`, `cone` for each angle, and
        `profile` for each of its places. Its angles are q, whatever unit they were given in.

    Raises:
        LimitError: The cloud is past the range of the solver.
        ToleranceError: The result missed `rtol`. It is the error's `result`, and no file is written.

    Example:
        >>> light = dk.cloud(1, saturation=0, transition="0-1", radius="0.65mm", wavelength="461nm", angle="0,1mrad")
        >>> round(light.enhancement, 2), (light.cone.angle * light.mrad).round(6).tolist()
        (2.0, [0.0, 1.0])
    """
    refuse_schemes(scheme, dephasing, pump)
    settings = Settings.parse(rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth)
    geometry = CloudGrids.parse(aspect, waist, resolution, radius, wavelength)
    medium = one_medium(CLOUD, settings, {"thickness": thicknesses_of(thickness)} | geometry._asdict())
    angles = _default_angles(geometry) if angle is None else angles_in_q("angle", angle, geometry.mrad)
    result: Cloud = CloudRequest(**medium, angles=np.array(angles), rtol=tolerance(rtol)).run(output, jobs, progress)
    return result


def _default_angles(geometry: CloudGrids) -> list[float]:
    """They are round in the unit that tables show. Paths in a flat cloud are short, so its cone is wide."""
    widest, unit = max(10 / min(*geometry.aspect, 1) ** 0.5, 2 * geometry.resolution[0]), geometry.mrad or 1
    return [angle / unit for angle in crowded(widest * unit, 25)]
