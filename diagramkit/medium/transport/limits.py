"""This module refuses what the transport solver does not support, or is not known to finish."""

import math

import numpy as np

from diagramkit.errors import InputError, LimitError
from diagramkit.medium.problem import THINNEST, MediumProblem, is_past
from diagramkit.medium.transport.polarisation import Polarisation, is_linear
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment

THICKEST = {"slab": 1000, "cloud": 40}
"""This is the greatest thickness at saturation 0, in mean free paths at the laser's frequency."""
_TWO_LEVELS = {"thickness": 10, "saturation": 20, "detuning": 5}
_POLARISED = {"thickness": 5, "saturation": 3, "detuning": 2, "larmor": 2}
_ASPECT = 3
"""A cloud may be so many times longer or flatter than a round one."""
NARROWEST = 0.5
"""This is the least waist of the laser, over the cloud's rms radius."""
_LEAST_IN_A_WEAK_CLOUD = 1e-5
"""A cloud in weak light allows an rtol of so much for each of its first three mean free paths."""
_LEAST_RTOL = 1e-4
"""This is the least rtol above saturation 0. Only thin slabs of two-level atoms with narrow spectra allow it."""


class DressingError(LimitError):
    """The diagonal dressing alone costs more than rtol, which is known only after some work.

    `within_reach` is a tolerance that the dressing allows.
    """

    within_reach: float


def free_path(experiment: Experiment) -> float:
    """Return the least mean free path of weak light at the laser's frequency, over all polarisations."""
    return float(_free_paths(experiment).min())


def longest_path(experiment: Experiment) -> float:
    """Return the greatest mean free path of weak light at the laser's frequency, over all polarisations."""
    return float(_free_paths(experiment).max())


def _free_paths(experiment: Experiment) -> Array:
    """Return the mean free paths of the three spherical components, in units of the resonant one."""
    shift = (experiment.setup.larmor or (0, 0))[1]
    return np.asarray(1 + (experiment.detuning - shift * np.array([-1, 0, 1])) ** 2)


def saturated(experiment: Experiment) -> dict[str, int]:
    """Return the greatest value of each parameter, for these atoms in a saturating laser."""
    return _POLARISED if experiment.setup.transition else _TWO_LEVELS


def check(problem: MediumProblem) -> None:
    """Raise an InputError if the medium is not supported, and a LimitError if it is past the range."""
    experiment = problem.in_an_axial_field
    _check_atoms(problem.shape, experiment)
    if cause := needs_paths(problem):
        instead = "At `saturation=0`, photon paths go" if experiment.rabi else "`method='paths'` goes"
        raise LimitError(f"{cause} {instead} further.")
    thickness = problem.thickness
    if experiment.setup.transition and thickness and is_past(THINNEST * free_path(experiment), thickness):
        raise LimitError(
            f"thickness: {thickness:g} is below the limit of {THINNEST:g} mean free paths for real atoms. "
            "`spectrum()` gives their single and double scattering."
        )
    if experiment.rabi:
        _check_saturated(problem.shape, thickness, experiment, problem.rtol)
    else:
        _check_weak(problem.shape, thickness, experiment, problem.rtol)


def needs_paths(problem: MediumProblem) -> str:
    """Return a sentence on a limit that a cloud is past and that photon paths do not share, or an empty text."""
    if is_past(problem.aspect, _ASPECT) or is_past(0.99 / _ASPECT, problem.aspect):  # 0.33 is meant as 1/3.
        instead = " A flatter cloud is close to a `slab`." if problem.aspect < 1 else ""
        return f"aspect: {problem.aspect:g} is past the limits of 1/{_ASPECT} and {_ASPECT}.{instead}"
    if is_past(NARROWEST, problem.waist or 1):
        return f"waist: {problem.waist:g} of the cloud's rms radius is past the limit of {NARROWEST}."
    is_weak_cloud = problem.shape == "cloud" and not problem.experiment.rabi
    if is_weak_cloud and is_past(problem.thickness, THICKEST["cloud"] * free_path(problem.in_an_axial_field)):
        return f"thickness: {problem.thickness:g} is past the limit of {THICKEST['cloud']} mean free paths."
    return ""


def check_dressing(error: float, rtol: float) -> None:
    """Raise a LimitError if the `error` of the diagonal dressing leaves the grids nothing of `rtol`."""
    if error > rtol:
        within_reach = 1.6 * error
        refusal = DressingError(
            f"rtol: {rtol:g} is past the limit for this cloud, in which the diagonal dressing alone costs {error:.1e}. "
            f"No grid removes that. Raise `rtol` to about {within_reach:.0e}."
        )
        refusal.within_reach = within_reach
        raise refusal


def _check_weak(shape: str, thickness: float, experiment: Experiment, rtol: float) -> None:
    """Raise a LimitError if a medium in weak light is too thick, or if `rtol` is too small for it."""
    path = free_path(experiment)
    if is_past(thickness, THICKEST[shape] * path):
        raise LimitError(f"thickness: {thickness:g} is past the limit of {THICKEST[shape]} mean free paths.")
    if shape == "cloud":
        _check_rtol(shape, rtol, _LEAST_IN_A_WEAK_CLOUD * min(thickness / path, 3))


def _check_saturated(shape: str, thickness: float, experiment: Experiment, rtol: float) -> None:
    """Raise a LimitError if a parameter of a saturated medium is too large, or if `rtol` is too small for it."""
    setup = experiment.setup
    detuning, shift = abs(float(np.max(experiment.detuning))), abs((setup.larmor or (0, 0))[1])
    values = {"thickness": thickness, "saturation": experiment.saturation, "detuning": detuning, "larmor": shift}
    for name, limit in saturated(experiment).items():
        if is_past(values[name], limit):
            atoms = "0-1" if setup.transition else "two-level"
            weak_light = "" if name == "saturation" else ", and so does `saturation=0`"
            raise LimitError(
                f"{name}: {values[name]:g} is past the limit of {limit} for a saturated {shape} of {atoms} atoms. "
                f"`spectrum()` goes further order by order{weak_light}."
            )
    # Wide spectra and thick media need more frequencies and a deeper hierarchy for the same accuracy.
    size = max(math.hypot(float(np.max(experiment.rabi)), detuning), thickness, 3)
    least = _LEAST_RTOL * (size / 3) ** 2
    if setup.transition:
        least = max(least, 3e-3)
    elif shape == "cloud":
        least = max(least, 1e-3)
    _check_rtol(shape, rtol, least)


def _check_rtol(shape: str, rtol: float, least: float) -> None:
    """Raise a LimitError if `rtol` is below `least`, rounded to one digit."""
    least = float(f"{least:.0e}")
    if is_past(least, rtol):
        raise LimitError(f"rtol: {rtol:g} is past the limit of {least:g} for this {shape}. Raise `rtol`.")


def _check_atoms(shape: str, experiment: Experiment) -> None:
    """Raise an InputError if the equations have no model of these atoms in a saturating laser of this polarisation."""
    setup = experiment.setup
    if setup.transition is None:
        return
    in_a_field = any(setup.larmor or ())
    if setup.atom.degenerate and experiment.rabi:
        name, line = ("atom", f"{setup.species}'s closed line ") if setup.species else ("transition", "")
        raise InputError(
            f"{name}: a laser of any strength pumps the ground level of {line}{setup.transition}, and a {shape} "
            "has no model of that. Use `saturation=0` for equal populations, the transition 0-1, or `spectrum()`."
        )
    if not experiment.rabi or Polarisation.of(setup, saturating=False).is_circular:
        return
    if shape == "cloud":
        cause = "channel: a saturated cloud must be symmetric about the laser, and only a `slab` takes linear light"
    elif is_linear(setup) and in_a_field:
        cause = "larmor: a field turns linear light, and a saturating laser has to keep its polarisation"
    elif not is_linear(setup) and np.count_nonzero(Polarisation.of(setup, saturating=False).laser) > 1:
        cause = "channel: the atoms change elliptical light, and a saturating laser has to keep its polarisation"
    else:
        return
    raise InputError(f"{cause}. Use h-par or h-perp, or `saturation=0`.")
