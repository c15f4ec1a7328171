"""What sweeps of every kind share: points on a grid, and their results as arrays."""

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from diagramkit.physics.equations import Array
from diagramkit.physics.setup import Setup
from diagramkit.results.intensities import Intensity
from diagramkit.results.views import Views

if TYPE_CHECKING:
    from diagramkit.results.media import MediumResult
    from diagramkit.results.spectra import Spectrum

Swept = tuple[tuple[str, tuple[float, ...]], ...]
"""The name and the values of each parameter that is an axis too."""
AnyPoint = TypeVar("AnyPoint", bound="Spectrum | MediumResult")


@dataclass(frozen=True, kw_only=True, repr=False)
class Grid(Views, Generic[AnyPoint]):
    drive: str
    values: tuple[float, ...]
    detuning: tuple[float, ...]
    points: tuple[AnyPoint, ...]

    def __repr__(self) -> str:
        *others, last = self.axes
        shape = " x ".join(str(len(axis)) for axis in self.axes.values())
        return f"<{type(self).__name__} of {shape} points over {', '.join(others)} and {last}>"

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        """The values along each axis of the arrays."""
        return {self.drive: self.values, "detuning": self.detuning}

    @property
    def setup(self) -> Setup:  # type: ignore[override]
        return self.points[0].setup

    @property
    def nu(self) -> Array:
        """The detected frequencies of all points, over gamma. It is empty if no spectra were kept."""
        return self.points[0].nu

    @property
    def description(self) -> str:
        """What its points share."""
        first, *others = (text.split(", ") for text in dict.fromkeys(point.description for point in self.points))
        return ", ".join(fact for fact in first if all(fact in facts for facts in others))

    @property
    def converged(self) -> bool:
        return all(point.converged for point in self.points)

    @property
    def ladder(self) -> Intensity:
        """The ladder total, with an array in each field. `spectrum` has a last axis, along `nu`.

        Each point is in units of 10**exponent with its own exponent, which is 0 within the range of floats.
        """
        return self._total("ladder")

    @property
    def crossed(self) -> Intensity:
        """The crossed total, in the form of `ladder`."""
        return self._total("crossed")

    @property
    def enhancement(self) -> Array:
        """1 + C/L for all the light. NaN where L is zero."""
        return self.array("enhancement")

    @property
    def enhancement_error(self) -> Array:
        """Its absolute error. NaN also where L is zero within its error, so that the factor has no bound."""
        return self.array("enhancement_error")

    def array(self, name: str) -> Array:
        """A number, curve or phrase of every point, such as "ladder.elastic", along `axes`. None becomes NaN."""
        array = self._on_grid(name, self.points)
        return np.asarray(array, str if array.dtype.kind == "U" else float)

    def _on_grid(self, name: str, owners: Any) -> Any:
        array = np.array([*map(attrgetter(name), owners)])
        return array.reshape(*map(len, self.axes.values()), *array.shape[1:])

    def _total(self, kind: str) -> Intensity:
        totals = [getattr(point, kind) for point in self.points]
        return Intensity(**{field.name: self._on_grid(field.name, totals) for field in fields(Intensity)})
