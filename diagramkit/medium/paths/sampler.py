"""This module samples groups of photons for one medium.

It turns a problem into the tables of the compiled code, and that code's tallies into readings.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from diagramkit.errors import LimitError
from diagramkit.medium.paths.cone import PER_BIN, ConeTransform
from diagramkit.medium.paths.gas import Gas, gas_of
from diagramkit.medium.paths.laser import Illumination
from diagramkit.medium.paths.spectrum import Cells, lattice_of
from diagramkit.medium.paths.statistics import Moments
from diagramkit.medium.paths.tables import CROSSED, ELASTIC, LADDER, STEP, Detector, Laser, Shape, Tally
from diagramkit.medium.problem import MediumProblem, rms_blur
from diagramkit.physics.equations import Array

_THIN = 0.1
"""Below this thickness in free paths, a third scattering is too rare to be sampled unless it is forced."""
KEPT_STEPS = 1 << 19
"""No longer path can be reversed. The ladder of longer ones is added to the error of the crossed light."""


@dataclass(frozen=True, eq=False)
class Sampler:
    """A sampler is called with a task, and samples its photons.

    It tells the light of so many `orders` of scattering apart. `Shape` explains `guide`.
    """

    problem: MediumProblem
    seed: int
    orders: int
    guide: Array = field(default_factory=lambda: np.zeros((0, 4)))

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave out the tables, which a worker makes faster than they are sent to it."""
        return Sampler, (self.problem, self.seed, self.orders, self.guide)

    @property
    def photons(self) -> int:
        """Return the number of photons in a group, such that about a hundred groups or more are needed for rtol."""
        return round(min(max(0.1 / self.problem.rtol**2, 32), 1000))

    @cached_property
    def light(self) -> Illumination:
        return Illumination(self.problem)

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.problem.experiment.nu, lattice_of(self.light))

    @cached_property
    def cone(self) -> ConeTransform:
        return ConeTransform.of(self.light)

    def __call__(self, task: int, groups: int) -> Moments:
        """Sample so many `groups`. Their random numbers depend on the seed and on the number of the `task` alone."""
        from diagramkit.medium.paths.photons import LONGEST, sample

        sums = Tally(
            by_order=np.zeros((groups, 2, self.orders)),
            by_cell=np.zeros((groups, 2, len(self.cells.edges) + 2)),
            by_distance=np.zeros((groups, 2, len(self.cone.edges) - 1)),
            escaped=np.zeros((groups, 2)),
            unreversed=np.zeros((groups, 1)),
        )
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(task,)))
        scatterings = sample(rng, *self._tables, self.photons, np.empty(KEPT_STEPS, STEP), sums)
        if scatterings < 0:
            raise LimitError(
                f"thickness: {self.problem.thickness:g} traps the light that is shifted onto a line. A photon was "
                f"scattered {LONGEST:,} times, which is the limit."
            )
        return Moments.of(self._readings(Tally(*(part / self.photons for part in sums))), scatterings)

    def _readings(self, tally: Tally) -> dict[str, Array]:
        """Return the readings of each group. One that is a result has that result's name."""
        readings = self.cone(tally.by_distance) | {
            "whole spectrum": self.cells.whole_spectrum(tally.by_cell[:, LADDER]),
            "single": tally.by_order[:, LADDER, 0],
            "reflected": tally.escaped[:, 0],
            "transmitted": tally.escaped[:, 1],
            "scattered": tally.escaped.sum(axis=1),
            "unreversed": tally.unreversed[:, 0],
        }
        for name, kind in (("ladder", LADDER), ("crossed", CROSSED)):
            by_cell = tally.by_cell[:, kind]
            readings |= {
                name: by_cell.sum(axis=1),
                f"{name}.elastic": by_cell[:, ELASTIC],
                f"{name}.inelastic": by_cell[:, ELASTIC + 1 :].sum(axis=1),
                f"{name}.spectrum": self.cells.spectrum(by_cell),
                f"orders.{name}": tally.by_order[:, kind],
            }
        return readings

    @cached_property
    def _tables(self) -> tuple[Gas, Shape, Laser, Detector]:
        """Return the records that the compiled code reads."""
        problem, light = self.problem, self.light
        is_cloud = problem.shape == "cloud"
        laser, detector = light.polarisations
        x, y, z = map(tuple, light.frame.tolist())
        cut = (0.0, 0.0) if problem.azimuth is None else (math.cos(problem.azimuth), math.sin(problem.azimuth))
        forced = 3 if light.free_paths < _THIN else 2
        blur = rms_blur(problem.resolution)
        return (
            gas_of(light.states, problem.doppler, light.detuning),
            Shape(is_cloud, float(problem.thickness), float(problem.aspect), (x, y, z), self.guide),
            Laser(light.detuning, laser, light.narrowness, light.rings if is_cloud else np.zeros(0), forced),
            Detector(detector, self.cells.edges, self.cone.closest, float(PER_BIN), cut, blur),
        )
