"""Spectra over a grid of laser settings."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from diagramkit.evaluate.results.intensities import Intensity
from diagramkit.evaluate.results.spectra import Spectrum
from diagramkit.evaluate.results.views import Views
from diagramkit.physics.equations import Array
from diagramkit.physics.setup import Setup


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Views):
    """A spectrum for each value of the `drive`, "rabi" or "saturation", and of the detuning.

    In `points` the detuning runs fastest. The totals and factors are arrays of the shape (values, detuning).
    Each order lacks another power of the coupling, so they mean most within one: see `by_order`.

    Example:
        >>> sweep = dk.sweep(2, rabi=[0, 1, 2], detuning=[0, 1], nu="-2:2:5", jobs=1)
        >>> sweep.enhancement[:, 0].round(3).tolist()
        [nan, 2.66, 0.306]
        >>> sweep.ladder.elastic.shape, sweep.ladder.spectrum.shape
        ((3, 2), (3, 2, 5))
    """

    drive: str
    values: tuple[float, ...]
    detuning: tuple[float, ...]
    points: tuple[Spectrum, ...]

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.values)} x {len(self.detuning)} points over {self.drive} and detuning>"

    @property
    def setup(self) -> Setup:  # type: ignore[override]
        return self.points[0].setup

    @property
    def nu(self) -> Array:
        """The detected frequencies of all points, over gamma. It is empty if no spectra were kept."""
        return self.points[0].nu

    @property
    def converged(self) -> bool:
        return all(point.converged for point in self.points)

    @property
    def ladder(self) -> Intensity:
        """The ladder total, with an array in each field. `spectrum` has a third axis, along `nu`.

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
        return self._factor("enhancement")

    @property
    def enhancement_error(self) -> Array:
        """Its absolute error. NaN also where L is zero within its error, so that the factor has no bound."""
        return self._factor("enhancement_error")

    @property
    def inelastic_enhancement(self) -> Array:
        """1 + C/L for the inelastic light alone."""
        return self._factor("inelastic_enhancement")

    @property
    def inelastic_enhancement_error(self) -> Array:
        return self._factor("inelastic_enhancement_error")

    @property
    def by_order(self) -> dict[int, "Sweep"]:
        """The part of each order, with totals and enhancement factors of its own."""
        split = [point.by_order for point in self.points]
        return {order: replace(self, points=tuple(own[order] for own in split)) for order in split[0]}

    def _on_grid(self, values: Sequence[Any], dtype: type | None = None) -> Any:
        array = np.array(values, dtype)
        return array.reshape(len(self.values), len(self.detuning), *array.shape[1:])

    def _factor(self, key: str) -> Array:
        return np.asarray(self._on_grid([getattr(point, key) for point in self.points], float))

    def _total(self, kind: str) -> Intensity:
        totals = [getattr(point, kind) for point in self.points]
        return Intensity(**{f.name: self._on_grid([getattr(own, f.name) for own in totals]) for f in fields(Intensity)})
