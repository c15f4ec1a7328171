"""A cloud that was fitted to a measured cone."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from diagramkit.errors import visible
from diagramkit.physics.equations import Array
from diagramkit.results.intensities import Comparable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ONE_STANDARD_ERROR = "± is one standard error"

_EVERYDAY = {"m": (("mm", 1e-3),), "K": (("uK", 1e-6), ("mK", 1e-3), ("K", 1.0))}


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A fitted parameter. `error` is one standard deviation: `noise_error` and `model_error` added in quadrature."""

    value: float
    error: float
    noise_error: float
    model_error: float
    unit: str
    at_bound: bool

    def __str__(self) -> str:
        value, error, *_, unit = self.written()
        return f"{value} ± {error} {unit}".rstrip()

    def written(self) -> tuple[str, str, str, str, str]:
        """The value and its three errors, to the second digit of `error`, and the unit that they are then in."""
        units = _EVERYDAY.get(self.unit, ((self.unit, 1.0),))
        unit, size = units[sum(max(self.value, self.error) >= size for _, size in units[1:])]
        numbers = [number / size for number in (self.value, self.error, self.noise_error, self.model_error)]
        last = int(f"{min(numbers[1], 10 * abs(numbers[0]) or numbers[1]):.1e}".partition("e")[2]) - 1
        rounded = [round(number, -last) + 0.0 for number in numbers]
        value, error, noise, model = (f"{n:.{max(-last, 0)}f}" if abs(last) < 8 else f"{n:.15g}" for n in rounded)
        return value, error, noise, model, unit


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fit(Comparable):
    """The parameters of background + scale × (1 + C/L)(angle - centre) that describe a measured cone best.

    Attributes:
        parameters: For each free name its `value`, `error`, `noise_error`, `model_error`, `unit` and `at_bound`.
            `error` is one standard deviation: the other two, added in quadrature. A radius is in metres, a
            temperature in kelvin, and the centre in the unit of the angles.
        correlations: Those that the noise leaves between the parameters, as `correlations["thickness"]["scale"]`.
        chi_squared: The sum of the squared `residuals`.
        degrees_of_freedom: The number of points less that of the parameters.
        noise_estimated: Whether the data came without errors. `noise` is then the scatter of the residuals, so that
            `chi_squared` equals `degrees_of_freedom` and says nothing.
        warnings: The reasons to distrust the fit, each of which was also a DiagramkitWarning.
        notes: What was assumed about the data.
        source: The name of the file, or "" for arrays.
        quantity: The heading of the measured values, or "".
        unit: That of `angle` and `curve_angle`, such as "mrad" or "q".
        angle: The angles of the data, in ascending order.
        measured: The data at these angles.
        noise: One standard deviation of each.
        model: The fitted model at these angles.
        curve_angle: A fine grid across the data.
        curve: The fitted model on that grid.
        description: The atoms, and all else that was taken as known, in words.
        settings: The options that were given.
        method: "transport" or "paths", which computed the clouds.
        rtol: The tolerance of the last cloud.
        clouds: How many clouds were computed.
    """

    parameters: dict[str, Estimate]
    correlations: dict[str, dict[str, float]]
    noise_estimated: bool
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    source: str
    quantity: str
    unit: str
    angle: Array
    measured: Array
    noise: Array
    model: Array
    curve_angle: Array
    curve: Array
    description: str
    settings: dict[str, Any]
    method: str
    rtol: float
    clouds: int

    def __repr__(self) -> str:
        found = ", ".join(f"{name} {estimate}" for name, estimate in self.parameters.items())
        return f"<Fit of {found} ({ONE_STANDARD_ERROR}), for {visible(self.description)}>"

    @property
    def residuals(self) -> Array:
        """The data less the model, over the noise."""
        return np.asarray((self.measured - self.model) / self.noise)

    @property
    def chi_squared(self) -> float:
        return float((self.residuals**2).sum())

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.angle) - len(self.parameters)

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the data and the fitted cone in the current matplotlib style.

        Args:
            ax: The axes to draw on. Without them a new figure is made, which also shows the residuals.
            style: `label`, `color`, `linestyle` or any other property of a matplotlib line, for the fitted cone.

        Returns:
            The axes of the cone, for more curves or other labels.
        """
        from diagramkit.export.plots.fits import plot_on

        return plot_on(self, ax, **style)
