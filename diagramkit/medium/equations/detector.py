"""The readings of one background: its ladder, and its crossed light.

The crossed spectrum is solved for at a few frequencies. Its ratio to the ladder spectrum is smoother than either, and
is what is interpolated. The error of that follows from the difference between a quintic and a cubic spline.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from diagramkit.medium.equations.background import Background
from diagramkit.medium.equations.crossed import crossed_light
from diagramkit.medium.equations.transport import backscattered
from diagramkit.medium.frequencies import ELASTIC, Frequencies
from diagramkit.medium.refinement.readings import Readings
from diagramkit.medium.refinement.sampling import in_every_gap, interpolated, least_known
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

_COARSER = 4
_CAUTION = 2.5
"""Near a narrow line both splines can be off by twice their difference."""


def compared_entries(grid: Frequencies) -> Array:
    """The entries of a grid at which two solutions' spectra are compared. The middle one is among them."""
    return np.arange(len(grid.w) // 2 % _COARSER, len(grid.w), _COARSER)


@dataclass(eq=False)
class Detector:
    """`grid` has the frequencies that may be solved for. The crossed light is solved for at each of the `angles`."""

    background: Background
    grid: Frequencies
    angles: Array
    crowding: float
    settled: bool
    _solved: dict[int, Array] = field(default_factory=dict)
    _ratios: dict[int, Array] = field(default_factory=dict)
    _elastic: Array | float = 0.0

    def roughly(self, entries: Array) -> Readings:
        """From the crossed light at these entries of the grid, with the spectra on the `compared_entries`."""
        self._sample(entries, Workers())
        compared, background, power = compared_entries(self.grid), self.background, self.background.species.rabi**2
        shape, transport, weights = background.shape, background.on_grid, background.frequencies.weights_with_elastic
        ratios, ladder = interpolated(self._ratios, compared, 1), self._compared_ladder
        profile = transport.flights.profile(transport.emission) / power
        readings = Readings(
            {
                "ladder.elastic": transport.ladder[ELASTIC] / power,
                "ladder.inelastic": self._inelastic,
                "ladder.spectrum": ladder,
                "crossed.spectrum": ladder * ratios[:, 0],
                "peak": ladder.max(),
                "single": weights @ backscattered(shape, transport.rate, background.single()) / power,
                "profile.elastic": profile[..., ELASTIC],
                "profile.inelastic": profile[..., :ELASTIC] @ weights[:ELASTIC],
            }
        )
        readings |= {key: weights @ own / power for key, own in transport.flights.escaping(transport.emission).items()}
        readings |= shape.laser_readings(2 * background.laser_rate.real)
        return readings + self._crossed(self.grid.weights[compared] * ladder, ratios)

    def finely(self, rtol: float, workers: Workers) -> tuple[Readings, Readings]:
        """The crossed light from as many more entries as `rtol` needs, and the errors of interpolating between them."""
        ladder, entries = self.background.ladder_spectrum(self.grid.w), np.arange(len(self.grid.w))
        total = self._inelastic + self.background.on_grid.ladder[ELASTIC] / self.background.species.rabi**2
        self._sample(entries[[0, -1]], workers)
        # Two splines through few samples can agree, and both miss a line.
        self._sample(in_every_gap(ladder, self._ratios), workers)
        while True:
            cubic, quintic = (interpolated(self._ratios, entries, degree) for degree in (3, 5))
            errors = _CAUTION * abs(ladder) * abs(quintic - cubic).max(axis=-1)
            in_all = float(errors @ self.grid.weights)
            if not max(errors.max() / ladder.max(), in_all / total) > rtol:
                break
            self._sample(least_known(errors, self._ratios), workers)
        sizes = dict.fromkeys(("crossed.inelastic", "cone.crossed"), in_all) | {"crossed.spectrum": errors.max()}
        sizes |= dict.fromkeys(("enhancement", "cone.enhancement"), in_all / total)
        return self._crossed(self.grid.weights * ladder, quintic), Readings(sizes)

    def spectra(self, nu: Array, move: Readings) -> Readings:
        """At any frequencies, with a `move` of the compared entries carried over in proportion to the ladder."""
        at, ladder = self.grid.position(nu) + len(self.grid.w) // 2, self.background.ladder_spectrum(nu)
        shares = np.transpose([move["ladder.spectrum"], move["crossed.spectrum"]]) / self._compared_ladder[:, None]
        of_ladder, of_crossed = interpolated(dict(zip(compared_entries(self.grid), shares, strict=True)), at, 3).T
        ratio = interpolated(self._ratios, at, 5)[:, 0]
        return Readings(
            {"ladder.spectrum": ladder * (1 + of_ladder), "crossed.spectrum": ladder * (ratio + of_crossed)}
        )

    @cached_property
    def _compared_ladder(self) -> Array:
        return self.background.ladder_spectrum(self.grid.w[compared_entries(self.grid)])

    @cached_property
    def _inelastic(self) -> float:
        background = self.background
        return float(background.frequencies.weights @ background.on_grid.ladder[:ELASTIC] / background.species.rabi**2)

    def _crossed(self, weights: Array, ratios: Array) -> Readings:
        elastic, inelastic = np.asarray(self._elastic), self._inelastic * weights @ ratios / weights.sum()
        return Readings({"crossed.elastic": elastic[0], "crossed.inelastic": inelastic[0], "cone": elastic + inelastic})

    def _sample(self, entries: Array, workers: Workers) -> None:
        # On resonance the spectrum is even, so an entry and its mirror image have one solution.
        last = (len(self.grid.w) - 1) * self.background.species.is_resonant
        sources = {int(entry): max(int(entry), last - int(entry)) for entry in entries}
        new = sorted(set(sources.values()) - self._solved.keys())
        tasks = [(self.background, self.grid.w[entry], self.angles, self.crowding) for entry in new]
        for entry, light in zip(new, workers.map(crossed_light, tasks, "Sampling the crossed spectrum"), strict=True):
            self._solved[entry] = light.inelastic.real / light.ladder
            self._elastic += light.elastic.real
            self.settled &= light.settled
        self._ratios |= {entry: self._solved[source] for entry, source in sources.items()}
