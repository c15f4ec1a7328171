"""The theory holds for a cloud that is large and dilute, and is seen from behind. Any other is refused here."""

import math

import numpy as np

from diagramkit.errors import LimitError
from diagramkit.medium.paths.gas import susceptibility
from diagramkit.medium.problem import MediumProblem, is_past
from diagramkit.physics.equations import Array
from diagramkit.physics.states import states_of

WIDEST_MRAD = 100
"""The phase of a path is taken to first order in the angle θ. At this angle θ² is 1%."""
_LEAST_SIZE = 100
"""Each rms size of the cloud times k must reach this, since light runs along rays and terms in 1/(kσ) are left out."""
_LEAST_FREE_PATH = 20
"""The product k l must reach this, since light that returns to an atom is left out, and its share is about 1/(k l)."""
_GREATEST_INDEX = 1 / (2 * _LEAST_FREE_PATH)
"""The index of refraction n may differ from 1 by this. On resonance n is 1 + i/(2 k l), so it is the same limit."""


def check_theory(problem: MediumProblem, radius: float | None, wavelength: float | None) -> None:
    """Raise a LimitError for a cloud, an angle or a resolution that the theory does not describe.

    The two lengths are in metres. Without both the cloud has no size, and stands for a large one.
    """
    if radius is None or wavelength is None:
        return
    k_sigma = math.tau * radius / wavelength
    _check_size(problem, k_sigma)
    _check_density(problem, k_sigma)
    for name, q in (("resolution", problem.resolution), ("angle", np.max(np.abs(problem.angles), initial=0))):
        mrad = 1e3 * q / k_sigma
        if is_past(mrad, WIDEST_MRAD):
            raise LimitError(
                f"{name}: {mrad:.4g} mrad is past the limit of {WIDEST_MRAD} mrad, since the theory holds only near "
                f"the backward direction. A number without a unit is q, which is 1 at {1e3 / k_sigma:.3g} mrad."
            )


def _check_size(problem: MediumProblem, k_sigma: float) -> None:
    reason = f"and the theory needs at least {_LEAST_SIZE}, a cloud far larger than the wavelength."
    if is_past(_LEAST_SIZE, k_sigma):
        advice = "Are `radius` and `wavelength` swapped?" if k_sigma < math.tau else "Give a larger `radius`."
        raise LimitError(f"radius: k sigma is {k_sigma:.3g}, {reason} {advice}")
    k_length = k_sigma * problem.aspect
    if is_past(_LEAST_SIZE, k_length):
        raise LimitError(
            f"aspect: k times the cloud's rms length is {k_length:.3g}, {reason} Give a larger `aspect` or `radius`."
        )
    # Diffraction widens a laser of the waist w within k w²/2, and likewise the shadow of a cloud of the radius w.
    width = min(problem.waist or 1, 1)
    share = (k_sigma * width) ** 2 / 2 / k_length
    if is_past(1, share):
        name, beam, advice = ("waist", "laser", "larger") if width < 1 else ("aspect", "cloud's shadow", "smaller")
        raise LimitError(
            f"{name}: diffraction widens the {beam} within {share:.2g} of the cloud's rms length, and the theory has "
            f"straight rays. Give a {advice} `{name}`."
        )


def _check_density(problem: MediumProblem, k_sigma: float) -> None:
    index = _central_index(problem, k_sigma)
    advice = "Give a smaller `thickness` or a larger `radius`."
    inverse = 2 * max(index.imag)
    if is_past(inverse, 1 / _LEAST_FREE_PATH):
        raise LimitError(
            f"thickness: at {problem.thickness:g}, k l is {1 / inverse:.3g} for the mean free path l at the cloud's "
            f"centre. The theory is that of a dilute gas, and needs at least {_LEAST_FREE_PATH}. {advice}"
        )
    excess = max(abs(index))
    if is_past(excess, _GREATEST_INDEX):
        raise LimitError(
            f"thickness: at {problem.thickness:g}, the index of refraction at the cloud's centre differs from 1 by "
            f"{excess:.3g}. The theory is that of a dilute gas, and allows {_GREATEST_INDEX:g}. {advice}"
        )


def _central_index(problem: MediumProblem, k_sigma: float) -> Array:
    """Return n - 1 at the centre, for each polarisation of weak light at the laser's frequency.

    Saturated atoms also emit at their own resonance, whatever the detuning, so that frequency is added for them.
    """
    experiment = problem.experiment
    frequencies = np.append(experiment.detuning, [0.0] if experiment.rabi else [])
    chi = susceptibility(states_of(experiment.setup, problem.field or 0), problem.doppler, frequencies)
    return chi.ravel() * problem.thickness / (math.sqrt(math.tau) * problem.aspect * k_sigma)
