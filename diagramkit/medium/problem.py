"""All that is asked of one medium, as both methods get it."""

from dataclasses import dataclass, replace

from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment

THINNEST = 1e-9
"""In mean free paths. Below it rounding would spoil a direct solution."""


@dataclass(frozen=True, kw_only=True, eq=False)
class MediumProblem:
    """A slab has its angles in q = k l0 θ. A cloud has them in q = kσθ, and its `waist` in σ.

    `thickness` is in mean free paths l0 of weak resonant light, `doppler` over gamma, and `field` in gauss.
    `azimuth` is that of a cut through the cone, or None for the mean over all.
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
        """The shifts per unit of m, which a species has from the `field`."""
        setup = self.experiment.setup
        return setup.species.larmor(self.field or 0) if setup.species else setup.larmor or (0.0, 0.0)

    @property
    def in_an_axial_field(self) -> Experiment:
        """Its experiment, for a field that runs along the laser or against it."""
        setup = self.experiment.setup
        sign = -1 if setup.field_direction and setup.field_direction[2] < 0 else 1
        larmor = setup.larmor and (sign * self.larmor[0] + 0.0, sign * self.larmor[1] + 0.0)
        return replace(self.experiment, setup=replace(setup, larmor=larmor, field_direction=None))


def is_past(value: float, limit: float) -> bool:
    """Rounding crosses no limit."""
    return value > limit * (1 + 1e-9)
