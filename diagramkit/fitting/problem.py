"""This module states what is to be fitted: the data, the parameters, and the signal that a detector gives.

signal(angle) = background + scale × (1 + C/L)(angle - centre)
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from diagramkit.fitting.cones import cone_at
from diagramkit.fitting.ranges import Range, Values
from diagramkit.fitting.surrogate import Surrogate
from diagramkit.physics.equations import Array

_STEP = 1e-4
"""A central difference has this step, in the coordinate of a range."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A problem holds a measured cone, and says which parameters are free.

    The angles and the centre are counted from the centre of the `origins`, and the values and the background from their
    background. So no step, bound or tolerance depends on where the user's axes have their zeros.

    Attributes:
        angle: The angles of the data, in ascending order.
        measured: The value at each angle.
        error: One standard deviation of each value, or None if the noise is not known.
        origins: The centre and the background from which all is counted.
        free: The range of each free parameter.
        given: The known parameters, and the starts of those free ones that have one.
        optics: A function from the parameters to the q of a unit of `angle`, and to the detector's resolution in q.
        is_cut: True for a cut through the cone, whose two sides may differ.
    """

    angle: Array
    measured: Array
    error: Array | None
    origins: Values
    free: dict[str, Range]
    given: Values
    optics: Callable[[Values], tuple[float, float]]
    is_cut: bool

    @cached_property
    def sigma(self) -> Array:
        """Return what the residuals are divided by. Without errors all points count alike."""
        return np.full(len(self.angle), np.ptp(self.measured) / 100) if self.error is None else self.error

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.angle) - len(self.free)

    def absolute(self, values: Values) -> Values:
        """Return the parameters on the user's axes."""
        return {name: value + self.origins.get(name, 0) for name, value in values.items()}

    def q(self, values: Values, angle: Array) -> Array:
        """Convert angles of the data to q = kσθ, counted from the peak."""
        return self.optics(values)[0] * (angle - values["centre"])

    def enhancement(self, surrogate: Surrogate, values: Values, angle: Array) -> Array:
        """Return 1 + C/L at these angles, as the detector blurs it."""
        return 1 + cone_at(surrogate.cone(values), self.q(values, angle), self.optics(values)[1])

    def signal(self, surrogate: Surrogate, values: Values, angle: Array) -> Array:
        """Return what the detector would measure at these angles."""
        return values["background"] + values["scale"] * self.enhancement(surrogate, values, angle)

    def residuals(self, surrogate: Surrogate, values: Values) -> Array:
        """Return the signal less the data, over `sigma`."""
        return np.asarray((self.signal(surrogate, values, self.angle) - self.measured) / self.sigma)

    def jacobian(self, surrogate: Surrogate, values: Values) -> Array:
        """Return the derivatives of the residuals, with a column for the coordinate of each free parameter."""
        here = self.coordinates(values)
        steps = _STEP * np.eye(len(here))
        ahead = np.transpose([self.residuals(surrogate, self.values(here + step)) for step in steps])
        behind = np.transpose([self.residuals(surrogate, self.values(here - step)) for step in steps])
        return np.asarray((ahead - behind) / (2 * _STEP))

    def coordinates(self, values: Values) -> Array:
        """Return the coordinate of each free parameter in its `Range`."""
        return np.array([span.coordinate(values[name]) for name, span in self.free.items()])

    def values(self, coordinates: Array) -> Values:
        """Return all parameters, with the free ones at these coordinates."""
        pairs = zip(self.free.items(), coordinates, strict=True)
        return self.given | {name: span.value(coordinate) for (name, span), coordinate in pairs}
