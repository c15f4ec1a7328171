"""This module takes the readings of one background: its ladder, and its crossed light.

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
    """Return the entries of a grid at which two solutions' spectra are compared. The middle one is among them."""
    return np.arange(len(grid.w) // 2 % _COARSER, len(grid.w), _COARSER)


@dataclass(eq=False)
class Detector:
    """A detector samples the crossed light of a background, and keeps each sample.

    `grid` has the frequencies that may be solved for, and an entry is an index into it. Each is solved for at all the
    `angles`, and with this `crowding` of the links' frequencies.
    """

    background: Background
    grid: Frequencies
    angles: Array
    crowding: float
    _solved: dict[int, Array] = field(default_factory=dict)
    """Each entry that was solved for has its crossed over its ladder spectrum, at each angle."""
    _ratios: dict[int, Array] = field(default_factory=dict)
    """Each entry that was asked for has that ratio too, which may be that of its mirror image."""
    _elastic: Array | float = 0.0
    """This is the elastic crossed light at each angle."""
    _imaginary: dict[int, tuple[float, float]] = field(default_factory=dict)
    """Each entry that was solved for has the imaginary parts of its ratio and of its elastic light, at the tip."""

    def roughly(self, entries: Array, workers: Workers | None = None) -> Readings:
        """Return all readings, from the crossed light at these entries. The spectra are on the `compared_entries`."""
        self._sample(entries, workers or Workers())
        compared, background = compared_entries(self.grid), self.background
        power = background.emitter.rabi**2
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
        for key, light in transport.flights.escaping(transport.emission).items():
            readings[key] = weights @ light / power
        readings |= shape.laser_readings(2 * background.laser_rate.real)
        return readings + self._crossed(self.grid.weights[compared] * ladder, ratios)

    def finely(self, rtol: float, onto: Array, workers: Workers, *, wings: bool = False) -> tuple[Readings, Readings]:
        """Return the crossed light from as many more entries as `rtol` needs, and the errors of interpolating it.

        The matrix `onto` takes the cone to the angles that were asked for. With `wings` the two outermost gaps are
        sampled twice. They are the widest, and no sample beyond them shows a hump that they hide.
        """
        ladder, entries = self.background.ladder_spectrum(self.grid.w), np.arange(len(self.grid.w))
        total = self._inelastic + self.background.on_grid.ladder[ELASTIC] / self.background.emitter.rabi**2
        ends = entries[[0, -1]]
        self._sample(np.append(ends, in_every_gap(ladder, {*self._ratios, *ends})), workers)
        if wings:
            further = in_every_gap(ladder, self._ratios)
            if len(further):
                self._sample(further[[0, -1]], workers)
        while True:
            # The errors have a row for each entry, and a column for the tip and for each angle that was asked for.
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
        """Return the imaginary parts that the readings leave out of the backward light. They vanish on fine grids."""
        ratios, elastic = abs(np.transpose(list(self._imaginary.values())))
        spectrum = ratios * self.background.ladder_spectrum(self.grid.w[list(self._imaginary)])
        return Readings({"crossed.elastic": elastic.sum(), "crossed.spectrum": spectrum.max()})

    def spectra(self, nu: Array, move: Readings) -> Readings:
        """Return both spectra at any frequencies, with a `move` of the compared entries as a share of the ladder."""
        at = self.grid.position(nu) + len(self.grid.w) // 2
        ladder = self.background.ladder_spectrum(nu)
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
        """Return the inelastic ladder, summed over frequency."""
        background = self.background
        return float(background.frequencies.weights @ background.on_grid.ladder[:ELASTIC] / background.emitter.rabi**2)

    def _crossed(self, weights: Array, ratios: Array) -> Readings:
        """Sum the crossed light over frequency, from its `ratios` to the ladder and the ladder's `weights`."""
        elastic = np.asarray(self._elastic)
        inelastic = self._inelastic * weights @ ratios / weights.sum()
        return Readings({"crossed.elastic": elastic[0], "crossed.inelastic": inelastic[0], "cone": elastic + inelastic})

    def _sample(self, entries: Array, workers: Workers) -> None:
        """Solve for the crossed light at those of the entries that are not known yet."""
        sources = {int(entry): int(entry) for entry in entries}
        if self.background.emitter.is_resonant:
            # The spectrum is even, so an entry and its mirror image have one solution.
            last = len(self.grid.w) - 1
            sources = {entry: max(entry, last - entry) for entry in sources}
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
