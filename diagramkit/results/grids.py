"""Sweeps of every kind hold their points on a grid, and give their results as arrays."""

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from diagramkit.physics.equations import Array
from diagramkit.physics.setup import Setup
from diagramkit.results.common import DRIVES
from diagramkit.results.intensities import Intensity
from diagramkit.results.views import Views

Swept = tuple[tuple[str, tuple[float, ...]], ...]
"""This pairs the name of each parameter that is an axis with its values."""


class _Point(Protocol):
    """A grid needs these attributes of its points."""

    @property
    def setup(self) -> Setup: ...
    @property
    def nu(self) -> Array: ...
    @property
    def description(self) -> str: ...
    @property
    def converged(self) -> bool: ...


AnyPoint = TypeVar("AnyPoint", bound=_Point)


@dataclass(frozen=True, kw_only=True, repr=False)
class Grid(Views, Generic[AnyPoint]):
    """A grid has a point for each combination of the values along its `axes`, with the last axis running fastest."""

    drive: str
    values: tuple[float, ...]
    detuning: tuple[float, ...]
    points: tuple[AnyPoint, ...]
    swept: Swept = ()

    def __repr__(self) -> str:
        *others, last = self.axes
        shape = " x ".join(str(len(axis)) for axis in self.axes.values())
        return f"<{type(self).__name__} of {shape} points over {', '.join(others)} and {last}>"

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        """This maps the name of each axis of the arrays to its values."""
        return {**dict(self.swept), self.drive: self.values, "detuning": self.detuning}

    @property
    def setup(self) -> Setup:  # type: ignore[override]
        """This is the setup of the first point. The others differ at most in the numbers of a scheme."""
        return self.points[0].setup

    @property
    def nu(self) -> Array:
        """All points share these detected frequencies, over gamma. There are none if no spectra were kept."""
        return self.points[0].nu

    @property
    def description(self) -> str:
        """These words say what all its points share."""
        first, *others = (text.split(", ") for text in dict.fromkeys(point.description for point in self.points))
        return ", ".join(fact for fact in first if all(fact in facts for facts in others))

    @property
    def converged(self) -> bool:
        """This is true if the error of every point is within `rtol`."""
        return all(point.converged for point in self.points)

    @property
    def ladder(self) -> Intensity:
        """The ladder total has an array in each field. `spectrum` has a last axis, along `nu`.

        Each point is in units of 10**exponent with its own exponent, which is 0 within the range of floats.
        """
        return self._total("ladder")

    @property
    def crossed(self) -> Intensity:
        """The crossed total has the same form as `ladder`."""
        return self._total("crossed")

    @property
    def enhancement(self) -> Array:
        """The enhancement is 1 + C/L for all the light. It is NaN where L is zero."""
        return self.array("enhancement")

    @property
    def enhancement_error(self) -> Array:
        """The absolute error of the enhancement is NaN also where L is zero within its error."""
        return self.array("enhancement_error")

    def array(self, name: str) -> Array:
        """Return a number, curve or phrase of every point, such as "ladder.elastic", along `axes`. None becomes NaN."""
        array = self._on_grid(name, self.points)
        return np.asarray(array, str if array.dtype.kind == "U" else float)

    def _on_grid(self, name: str, owners: Any) -> Any:
        """Return an attribute of each of the `owners`, one for each point, as an array along `axes`."""
        array = np.array([*map(attrgetter(name), owners)])
        return array.reshape(*map(len, self.axes.values()), *array.shape[1:])

    def _total(self, kind: str) -> Intensity:
        """Return the ladder or the crossed light of all points."""
        totals = [getattr(point, kind) for point in self.points]
        return Intensity(**{field.name: self._on_grid(field.name, totals) for field in fields(Intensity)})


def coordinate(point: Any, axis: str) -> Any:
    """Return the place of a point along an axis of its sweep, which may be a number of its scheme."""
    if point.scheme and axis in point.scheme.parameters and axis not in (*DRIVES, "detuning"):
        return point.scheme.parameters[axis]
    return getattr(point, axis)
