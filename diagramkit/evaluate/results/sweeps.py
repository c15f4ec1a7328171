"""Spectra over a grid of laser settings."""

from dataclasses import dataclass

from diagramkit.evaluate.results.spectra import Spectrum
from diagramkit.evaluate.results.views import Views
from diagramkit.physics.setup import Setup


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Views):
    """A spectrum for each value of the `drive`, "rabi" or "saturation", and of the detuning.

    In `points` the detuning runs fastest.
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
    def converged(self) -> bool:
        return all(point.converged for point in self.points)
