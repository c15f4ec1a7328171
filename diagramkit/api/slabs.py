"""All orders of scattering in a slab."""

from diagramkit.files.guard import guarding_files
from diagramkit.medium.requests import MEDIUM_RTOL, crowded, in_a_medium, one_medium, refuse_schemes, thicknesses_of
from diagramkit.options.geometry import angles_in_q
from diagramkit.options.laboratory import Atoms, conditions
from diagramkit.options.schemes import Schemes
from diagramkit.options.settings import Channels, Settings, Transitions
from diagramkit.options.signatures import with_medium_arguments
from diagramkit.parallel.workers import Progress
from diagramkit.parsing.arguments import Numbers, Outputs
from diagramkit.results.slabs import SLAB, Slab


@with_medium_arguments
@guarding_files
def slab(
    thickness: float | str,
    *,
    rabi: float | str | None = None,
    saturation: float | str | None = None,
    detuning: float | str = 0.0,
    nu: Numbers | None = None,
    angle: Numbers | None = None,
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
) -> Slab:
    """The light that a dilute slab of atoms sends back, summed over all orders.

    A plane wave enters along the normal. At the angle q from the backward direction a detector sees L + C(q): the
    ladder and the crossed light, each an elastic peak and an inelastic spectrum. The enhancement is 1 + C(q)/L.

    Args:
        thickness: In mean free paths l0 of weak resonant light.
        angle: A grid of angles q = k l0 theta from the backward direction. The default grid shows the cone.

    Returns:
        A Slab. `ladder.spectrum` and `crossed.spectrum` have an entry for each `nu`, `cone` for each angle, and
        `profile` for each of its depths. Photon paths give `orders` in place of a profile.

    Raises:
        LimitError: The slab is past the range of the solver.
        ToleranceError: The result missed `rtol`. It is the error's `result`, and no file is written. Where atoms
            amplify or nearly do, the cut of flat flights sets a least `rtol`, which the message names.

    Example:
        >>> light = dk.slab(2, saturation=0, angle=[0, 1], rtol=1e-4)
        >>> round(light.enhancement, 3), round(light.reflected, 3), light.cone.crossed.shape
        (1.733, 0.518, (2,))
    """
    refuse_schemes(scheme, dephasing, pump)
    settings = Settings.parse(
        rabi, saturation, detuning, nu, transition, channel, larmor, link, linewidth, atom=atom, closed_line=False
    )
    settings = in_a_medium(settings, field_direction, populations, larmor=larmor, field=field)
    grids = {"thickness": thicknesses_of(thickness)} | conditions(settings.setup, doppler, temperature, field, azimuth)
    # A cone is as wide as one over the free path, or over a thinner slab.
    path = min(1 + settings.detuning[0] ** 2, max(grids["thickness"][0] or 1, 1e-9))
    angles = (
        crowded(5 / path, 26, both_sides=azimuth is not None) if angle is None else angles_in_q("angle", angle, None)
    )
    request = one_medium(SLAB, settings, grids, angles, rtol=rtol, method=method, seed=seed)
    result: Slab = request.run(output, jobs, progress)
    return result
