"""All orders of scattering in a Gaussian cloud."""

from diagramkit.files.guard import guarding_files
from diagramkit.medium.requests import MEDIUM_RTOL, crowded, in_a_medium, one_medium, refuse_schemes, thicknesses_of
from diagramkit.medium.validity import WIDEST_MRAD, check_theory
from diagramkit.options.geometry import CloudGrids, angles_in_q
from diagramkit.options.laboratory import Atoms, conditions
from diagramkit.options.schemes import Schemes
from diagramkit.options.settings import Channels, Settings, Transitions
from diagramkit.options.signatures import with_medium_arguments
from diagramkit.parallel.workers import Progress
from diagramkit.parsing.arguments import Numbers, Outputs
from diagramkit.results.clouds import CLOUD, Cloud


@with_medium_arguments
@guarding_files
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
    atom: Atoms = None,
    doppler: float | str | None = None,
    temperature: float | str | None = None,
    field: float | str | None = None,
    field_direction: Numbers | None = None,
    populations: Numbers | None = None,
    azimuth: float | str | None = None,
    scheme: Schemes = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    method: str | None = None,
    seed: int | str | None = None,
    rtol: float | str = MEDIUM_RTOL,
    output: Outputs | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Cloud:
    """The light that a dilute Gaussian cloud of atoms sends back, summed over all orders.

    The density goes as exp(-(x² + y²)/2σ² - z²/2(aspect σ)²), and the laser runs along z. At the angle q = kσθ from the
    backward direction a detector sees L + C(q), along a cut or in the mean over the azimuth of q. The
    enhancement is 1 + C(q)/L.

    Args:
        thickness: Through the centre and along the laser, in mean free paths of weak resonant light.
        angle: A grid of angles from the backward direction: q = kσθ, or with `radius` and `wavelength` text such as
            "0:1mrad:21". The default grid shows the cone.

    Returns:
        A Cloud. `ladder.spectrum` and `crossed.spectrum` have an entry for each `nu`, `cone` for each angle, and
        `profile` for each of its places. Photon paths give `orders` in place of a profile. Its angles are q,
        whatever unit they were given in.

    Raises:
        LimitError: The cloud is past the range of the solver, or is too small or too dense for the theory.
        ToleranceError: The result missed `rtol`. It is the error's `result`, and no file is written.

    Example:
        >>> light = dk.cloud(1, saturation=0, transition="0-1", radius="0.65mm", wavelength="461nm", angle="0,1mrad")
        >>> round(light.enhancement, 2), (light.cone.angle * light.mrad).round(6).tolist()
        (2.0, [0.0, 1.0])
    """
    refuse_schemes(scheme, dephasing, pump)
    physics = rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth
    settings = Settings.parse(*physics, atom=atom, wavelength=wavelength, closed_line=False)
    settings = in_a_medium(settings, field_direction, populations, larmor=larmor, field=field)
    grids = {"thickness": thicknesses_of(thickness)} | conditions(settings.setup, doppler, temperature, field, azimuth)
    geometry = CloudGrids.parse(aspect, waist, resolution, radius, wavelength, settings.setup.species)
    angles = (
        _default_angles(geometry, azimuth is not None) if angle is None else angles_in_q("angle", angle, geometry.mrad)
    )
    request = one_medium(CLOUD, settings, grids | geometry._asdict(), angles, rtol=rtol, method=method, seed=seed)
    check_theory(request.problem, *geometry.radius, *geometry.wavelength)
    result: Cloud = request.run(output, jobs, progress)
    return result


def _default_angles(geometry: CloudGrids, is_cut: bool) -> list[float]:
    """They are round in the unit that tables show. A flat cloud and a narrow laser have a wide cone."""
    widest = max(10 / min(*geometry.aspect, 1) ** 0.5, 5 / (geometry.waist[0] or 1), 2 * geometry.resolution[0])
    if geometry.mrad:
        widest = min(widest, WIDEST_MRAD / geometry.mrad)
    unit = geometry.mrad or 1
    return [angle / unit for angle in crowded(widest * unit, 25, both_sides=is_cut)]
