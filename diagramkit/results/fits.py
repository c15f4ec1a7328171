"""This module has the record of a cloud that was fitted to a measured cone, and declares what it holds."""

import math
from dataclasses import dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from diagramkit.errors import visible
from diagramkit.physics.equations import Array
from diagramkit.results.common import RTOL
from diagramkit.results.intensities import Comparable
from diagramkit.results.kinds import Quantity, ResultKind, TableStyle
from diagramkit.results.views import Tabular

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ONE_STANDARD_ERROR = "± is one standard error"

_EVERYDAY = {"m": (("mm", 1e-3),), "K": (("uK", 1e-6), ("mK", 1e-3), ("K", 1.0))}
"""People read a length or a temperature in these units, which are listed with their sizes from the smallest up."""


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """This is a fitted parameter. `error` is one standard deviation: `noise_error` and `model_error` in quadrature."""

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
        """Return the value and its three errors to the second digit of `error`, and the unit that they are then in."""
        units = _EVERYDAY.get(self.unit, ((self.unit, 1.0),))
        reached = [(unit, size) for unit, size in units if max(self.value, self.error) >= size]
        unit, size = reached[-1] if reached else units[0]
        numbers = [number / size for number in (self.value, self.error, self.noise_error, self.model_error)]
        # An error that dwarfs the value must not round all the digits of the value away.
        scale = min(numbers[1], 10 * abs(numbers[0])) if numbers[0] else numbers[1]
        last = int(f"{scale:.1e}".partition("e")[2]) - 1  # The last digit that is kept has this power of ten.
        rounded = [round(number, -last) + 0.0 for number in numbers]
        value, error, noise, model = (f"{n:.{max(-last, 0)}f}" if abs(last) < 8 else f"{n:.15g}" for n in rounded)
        return value, error, noise, model, unit


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fit(Comparable, Tabular):
    """A fit has the parameters of background + scale × (1 + C/L)(angle - centre) that describe a measured cone best.

    Attributes:
        parameters: For each free name its `value`, `error`, `noise_error`, `model_error`, `unit` and `at_bound`.
            `error` is one standard deviation: the other two, added in quadrature. A radius is in metres, a
            temperature in kelvin, and the centre in the unit of the angles.
        correlations: The correlations that the noise leaves, as `correlations["thickness"]["scale"]`.
        chi_squared: The sum of the squared `residuals`.
        degrees_of_freedom: The number of points less that of the parameters.
        noise_estimated: Whether the data came without errors. `noise` is then the scatter of the residuals, so that
            `chi_squared` equals `degrees_of_freedom` and says nothing.
        warnings: The reasons to distrust the fit, each of which was also a DiagramkitWarning.
        notes: What was assumed about the data.
        source: The name of the file, or "" for arrays.
        quantity: The heading of the measured values, or "".
        unit: The unit of `angle` and `curve_angle`, such as "mrad" or "q".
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
        """The residuals are the data less the model, over the noise."""
        return np.asarray((self.measured - self.model) / self.noise)

    @property
    def chi_squared(self) -> float:
        """χ² is the sum of the squared residuals."""
        return float((self.residuals**2).sum())

    @property
    def degrees_of_freedom(self) -> int:
        """This is the number of points less the number of fitted parameters."""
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


def _remarks(fit: Fit) -> list[str]:
    """Return the lines above the table of a fit, which say what was known and what was found."""
    lines = [f"source: {fit.source}"] if fit.source else []
    lines.append(f"known: {fit.description}")
    lines += [f"{name}: {estimate}" for name, estimate in fit.parameters.items()]
    lines.append(f"errors: {ONE_STANDARD_ERROR}")
    if fit.noise_estimated:
        lines.append(f"noise: estimated from the residuals with {fit.degrees_of_freedom} degrees of freedom")
    else:
        lines.append(f"chi squared: {fit.chi_squared:.1f} for {fit.degrees_of_freedom} degrees of freedom")
    return [*lines, *(f"note: {note}" for note in fit.notes), *(f"warning: {warning}" for warning in fit.warnings)]


def _of_the_data(name: str, words: str, **others: Any) -> Quantity:
    """Declare a quantity that has a value at each measured angle."""
    return Quantity(f"data.{name}", words, along=("angle",), held_as=name, **others)


FIT = ResultKind(
    name="fit",
    point=Fit,
    formats=("diagramkit-fit",),
    version=1,
    release_key="diagramkit_version",
    has_setup=False,
    conventions={
        "model": "background + scale (1 + C/L)(angle - centre)",
        "error": "one standard deviation: noise_error and model_error, added in quadrature",
        "correlations": "those that the noise leaves between the parameters",
        "residual": "(measured - model) / noise",
    },
    parameters=(
        Quantity("parameters", "fitted parameters", type=dict[str, Estimate]),
        Quantity("correlations", "correlations of the parameters", type=dict[str, dict[str, float]]),
        Quantity("noise_estimated", "whether the noise is the scatter of the residuals", type=bool),
        Quantity("warnings", "reasons to distrust the fit", type=tuple[str, ...]),
        Quantity("notes", "assumptions about the data", type=tuple[str, ...]),
        Quantity("description", "what was taken as known", type=str),
        Quantity("settings", "options that were given", type=dict[str, Any]),
        Quantity("method", "method that computed the clouds", type=str),
        RTOL,
        Quantity("clouds", "number of computed clouds", type=int),
        Quantity("source", "name of the file with the data", type=str),
        Quantity("quantity", "heading of the measured values", type=str),
        Quantity("unit", "unit of the angles", type=str),
    ),
    axes={
        "angle": Quantity("data.angle", "angle", held_as="angle", units_in="unit"),
        "curve_angle": Quantity("curve.angle", "angle of the fine grid", held_as="curve_angle", units_in="unit"),
    },
    unpaired=(
        Quantity("chi_squared", "sum of the squared residuals", derived=True),
        Quantity("degrees_of_freedom", "degrees of freedom", type=int, derived=True),
        _of_the_data("measured", "measured value"),
        _of_the_data("noise", "standard deviation of the measured value", least=math.ulp(0)),
        _of_the_data("model", "fitted model"),
        _of_the_data("residual", "data less the model, over the noise", derived=True, compute=attrgetter("residuals")),
        Quantity("curve.model", "fitted model", along=("curve_angle",), held_as="curve", in_tables=lambda _: False),
    ),
    tables=(TableStyle("comments", remarks=_remarks),),
)
