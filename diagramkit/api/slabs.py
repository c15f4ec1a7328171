"""All orders of scattering in a slab."""

from collections.abc import Sequence

import numpy as np

from diagramkit.api.arguments import Numbers, Outputs, numbers, optional_paths, tolerance, warn
from diagramkit.api.docstrings import with_shared_arguments
from diagramkit.api.running import workers_for
from diagramkit.api.settings import Channels, Settings, Transitions
from diagramkit.errors import InputError, ToleranceError
from diagramkit.evaluate.parallel.slabs import slab_light
from diagramkit.evaluate.parallel.workers import Progress
from diagramkit.evaluate.results import Slab, SlabSweep
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.physics.equations import Array

SLAB_RTOL = 1e-2


@with_shared_arguments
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
    rtol: float | str = SLAB_RTOL,
    output: Outputs | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Slab:
    """The light that a dilute slab of two-level atoms sends back, summed over all orders.

    A plane wave enters along the normal. At the angle q from the backward direction a detector sees L + C(q): the
    ladder and the crossed light, each an elastic peak and an inelastic spectrum. The enhancement is 1 + C(q)/L.

    Args:
        thickness: In mean free paths l0 of weak resonant light.
        rabi: The Rabi frequency at the entrance over gamma, which is HALF the decay rate Gamma. As text, every
            frequency may have a unit: "2gamma", "1Gamma", or with `linewidth` "6 MHz".
        saturation: In place of `rabi`: s = rabi² / (2 (1 + detuning²)). 0 is the exact limit of weak light.
        detuning: The laser's frequency minus the atom's, over gamma or with a unit.
        transition: Refused: the atoms of a slab have two levels.
        channel: Refused, as `transition` is.
        larmor: Refused, as `transition` is.
        link: Refused, as `transition` is.
        rtol: The tolerance: relative to the ladder total for intensities, and to the ladder's peak for spectra.
        output: A path or a list of paths to write: .json, .csv, .nc, or a plot as .png, .svg or .pdf.

    Returns:
        A Slab. `ladder.spectrum` and `crossed.spectrum` have an entry for each `nu`, `cone` for each angle, and
        `profile` for each of its depths.

    Raises:
        LimitError: The slab is past the range of the solver.
        ToleranceError: The result missed `rtol`. It is the error's `result`, and no file is written.

    Example:
        >>> light = dk.slab(2, saturation=0, angle=[0, 1], rtol=1e-4)
        >>> round(light.enhancement, 3), round(light.reflected, 3), light.cone.crossed.shape
        (1.733, 0.518, (2,))
    """
    refuse_real_atoms(transition, channel, larmor, link)
    settings, grid = Settings.parse(rabi, saturation, detuning, nu, linewidth=linewidth), thicknesses_of(thickness)
    for name, values in (("thickness", grid), (settings.drive, settings.values), ("detuning", settings.detuning)):
        if len(values) > 1:
            raise InputError(f"{name}: a slab has one value, got {len(values)}. `sweep` goes through a list of them.")
    (experiment,) = settings.points(spectra=True)
    angles = _default_angles(grid[0], settings.detuning[0]) if angle is None else np.array(numbers("angle", angle))
    rtol, outputs = tolerance(rtol), optional_paths(output)
    for path in outputs:
        check_result_output(path, Slab)
    with workers_for(jobs, progress) as workers:
        result = slab_light(grid[0], experiment, angles, rtol, workers)
    for path in outputs if result.converged else ():
        write_result(result, path)
    judge(result, [result], "".join(f" {path} was not written." for path in outputs))
    return result


def refuse_real_atoms(transition: object, channel: object, larmor: object, link: object) -> None:
    for name, given in (("transition", transition), ("channel", channel), ("larmor", larmor), ("link", link)):
        if given is not None:
            raise InputError(
                f"{name}: a slab is solved for two-level atoms only. Leave it out, or use `spectrum`, which gives "
                "real atoms order by order."
            )


def thicknesses_of(given: Numbers) -> tuple[float, ...]:
    values = numbers("thickness", given)
    if min(values) < 0:
        raise InputError(f"thickness: a number of at least 0 is needed, got {min(values):g}.")
    return tuple(values)


def judge(result: Slab | SlabSweep, points: Sequence[Slab], consequence: str) -> None:
    """Warn of points that depend on how wide the slab is, and raise an error for those that missed the tolerance."""
    if unsure := [point for point in points if point.flattest_error > point.rtol]:
        worst = max(unsure, key=lambda point: point.flattest_error)
        warn(
            f"at {worst.setting}{_others(unsure)} the atoms amplify light, so the results depend on how wide the "
            f"cloud is. Flights with a cosine below {worst.flattest:.2g} are made steeper. Doubling that moves "
            f"the results by {worst.flattest_error:.1e} (flattest_error), which is above rtol and not in their errors."
        )
    if late := [point for point in points if not point.converged]:
        worst = max(late, key=lambda point: point.error)
        raise ToleranceError(
            f"not converged: at {worst.setting}{_others(late)} the error is above rtol {worst.rtol:g}, and reaches "
            f"{worst.error:.1e}. Raise --rtol.{consequence}",
            result,
        )


def _others(points: Sequence[Slab]) -> str:
    return f" (and at {len(points) - 1} more)" * (len(points) > 1)


def _default_angles(thickness: float, detuning: float) -> Array:
    """Round angles that crowd at the tip. A cone is as wide as one over the free path, or over a thinner slab."""
    path = min(1 + detuning**2, max(thickness, 1e-9) if thickness else 1)
    widest = float(f"{5 / path:.0e}")
    return np.array([float(f"{widest * step**2:.1e}") for step in np.linspace(0, 1, 26)])
