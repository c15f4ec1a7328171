"""The readings of one background: its ladder, and its crossed light.

The crossed spectrum is solved for at a few frequencies. Its ratio to the ladder spectrum is smoother than either, and
is what is interpolated.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

import numpy as np

from diagramkit.medium.transport import failures
from diagramkit.medium.transport.equations.background import Background
from diagramkit.medium.transport.equations.crossed import Crossed, crossed_light
from diagramkit.medium.transport.equations.transport import backscattered
from diagramkit.medium.transport.frequencies import ELASTIC, Frequencies
from diagramkit.medium.transport.refinement.readings import Readings
from diagramkit.medium.transport.refinement.sampling import in_every_gap, interpolated, least_known, spline_errors
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

_COARSER = 4
"""Two solutions are compared at one in so many frequencies of the grid."""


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
    _solved: dict[int, Array] = field(default_factory=dict)
    _ratios: dict[int, Array] = field(default_factory=dict)
    _elastic: Array | float = 0.0
    _imaginary: dict[int, tuple[float, float]] = field(default_factory=dict)

    def roughly(self, entries: Array, workers: Workers | None = None) -> Readings:
        """From the crossed light at these entries of the grid, with the spectra on the `compared_entries`."""
        self._sample(entries, workers or Workers())
        compared, background, power = compared_entries(self.grid), self.background, self.background.emitter.rabi**2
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
        readings |= {
            key: weights @ light / power for key, light in transport.flights.escaping(transport.emission).items()
        }
        readings |= shape.laser_readings(2 * background.laser_rate.real)
        return readings + self._crossed(self.grid.weights[compared] * ladder, ratios)

    def finely(self, rtol: float, onto: Array, workers: Workers, *, wings: bool = False) -> tuple[Readings, Readings]:
        """The crossed light from as many more entries as `rtol` needs, and the errors of interpolating between them.

        The matrix `onto` takes the cone to the angles that were asked for. With `wings` the two outermost gaps
        are sampled twice. They are the widest, and no sample beyond them shows a hump that they hide.
        """
        ladder, entries = self.background.ladder_spectrum(self.grid.w), np.arange(len(self.grid.w))
        total = self._inelastic + self.background.on_grid.ladder[ELASTIC] / self.background.emitter.rabi**2
        ends = entries[[0, -1]]
        self._sample(np.append(ends, in_every_gap(ladder, {*self._ratios, *ends})), workers)
        if wings and len(further := in_every_gap(ladder, self._ratios)):
            self._sample(further[[0, -1]], workers)
        while True:
            seen = {entry: np.append(ratio[0], onto @ ratio) for entry, ratio in self._ratios.items()}
            errors = abs(ladder)[:, None] * spline_errors(seen, entries)
            in_all = self.grid.weights @ errors
            if max(errors.max() / ladder.max(), in_all.max() / total) <= rtol or failures.any_reported():
                break
            self._sample(least_known(errors.max(axis=1), self._ratios), workers)
        # Errors of both signs cancel in the integrals, but not in the spectrum, which gets a wider margin.
        at_worst = min(2 * errors[:, 0].max(), max(rtol * ladder.max(), errors[:, 0].max()))
        sizes = Readings({"crossed.inelastic": in_all[0], "cone": in_all[1:], "crossed.spectrum": at_worst})
        return self._crossed(self.grid.weights * ladder, interpolated(self._ratios, entries, 5)), sizes

    def imaginary_parts(self) -> Readings:
        """Those of the backward light, which are left out of the readings. They vanish only if the grids are fine."""
        ratios, elastic = abs(np.transpose(list(self._imaginary.values())))
        spectrum = ratios * self.background.ladder_spectrum(self.grid.w[list(self._imaginary)])
        return Readings({"crossed.elastic": elastic.sum(), "crossed.spectrum": spectrum.max()})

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
        return float(background.frequencies.weights @ background.on_grid.ladder[:ELASTIC] / background.emitter.rabi**2)

    def _crossed(self, weights: Array, ratios: Array) -> Readings:
        elastic, inelastic = np.asarray(self._elastic), self._inelastic * weights @ ratios / weights.sum()
        return Readings({"crossed.elastic": elastic[0], "crossed.inelastic": inelastic[0], "cone": elastic + inelastic})

    def _sample(self, entries: Array, workers: Workers) -> None:
        # On resonance the spectrum is even, so an entry and its mirror image have one solution.
        last = (len(self.grid.w) - 1) * self.background.emitter.is_resonant
        sources = {int(entry): max(int(entry), last - int(entry)) for entry in entries}
        new = sorted(set(sources.values()) - self._solved.keys())
        shares = workers.dealt(new)
        tasks = [(self.background, self.grid.w[list(share)], self.angles, self.crowding) for share in shares]
        lights = failures.mapped(workers, _crossed_lights, tasks, "Sampling the crossed spectrum")
        for entry, light in sorted(zip(chain(*shares), chain(*lights), strict=True)):
            failures.require_finite(light.inelastic / light.ladder, light.elastic)
            self._solved[entry] = light.inelastic.real / light.ladder
            self._elastic += light.elastic.real
            self._imaginary[entry] = light.inelastic[0].imag / light.ladder, light.elastic[0].imag
        self._ratios |= {entry: self._solved[source] for entry, source in sources.items()}


def _crossed_lights(background: Background, nu: Array, angles: Array, crowding: float) -> list[Crossed]:
    return [crossed_light(background, frequency, angles, crowding) for frequency in nu]
