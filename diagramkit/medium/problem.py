"""This module describes one medium and what is asked of it, in the form that both methods take."""

import math
from dataclasses import dataclass, replace

from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment

THINNEST = 1e-9
"""Rounding would spoil a direct solution below this thickness, in mean free paths."""


@dataclass(frozen=True, kw_only=True, eq=False)
class MediumProblem:
    """A problem holds a medium, its laser and its detector, all in the solvers' units.

    Attributes:
        shape: "slab" or "cloud".
        thickness: The thickness along the laser, in mean free paths l0 of weak resonant light.
        experiment: The atoms, the laser, the channel and the detected frequencies.
        angles: The angles from the backward direction, as q = k l0 θ for a slab and q = kσθ for a cloud.
        rtol: The accuracy that is asked for, relative to the ladder.
        doppler: The rms of k·v along one axis, over gamma.
        field: The magnetic field in gauss, for a species.
        azimuth: The direction of a cut through the cone in radians, or None for the mean over all cuts.
        aspect: A cloud's rms length along the laser, over its rms radius σ.
        waist: The laser's 1/e² radius over σ, or None for a plane wave.
        resolution: The full width at half maximum of the detector's blur, in q.
    """

    shape: str
    thickness: float
    experiment: Experiment
    angles: Array
    rtol: float
    doppler: float = 0.0
    field: float | None = None
    azimuth: float | None = None
    aspect: float = 1.0
    waist: float | None = None
    resolution: float = 0.0

    @property
    def larmor(self) -> tuple[float, float]:
        """Return the Zeeman shifts per unit of m of the ground and the excited level, over gamma."""
        setup = self.experiment.setup
        return setup.species.larmor(self.field or 0) if setup.species else setup.larmor or (0.0, 0.0)

    @property
    def in_an_axial_field(self) -> Experiment:
        """Return the experiment with its field along +z. A field against the laser gives shifts of the other sign."""
        setup = self.experiment.setup
        sign = -1 if setup.field_direction and setup.field_direction[2] < 0 else 1
        larmor = None
        if setup.larmor:
            ground, excited = self.larmor
            larmor = (sign * ground + 0.0, sign * excited + 0.0)  # Adding 0.0 turns -0.0 into 0.0.
        return replace(self.experiment, setup=replace(setup, larmor=larmor, field_direction=None))


def rms_blur(resolution: float) -> float:
    """Return the rms width of the detector's Gaussian blur, from its full width at half maximum."""
    return resolution / math.sqrt(8 * math.log(2))


def is_past(value: float, limit: float) -> bool:
    """Return whether a value exceeds a limit by more than rounding."""
    return value > limit * (1 + 1e-9)
