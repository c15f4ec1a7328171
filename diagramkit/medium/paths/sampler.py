"""Groups of photons for one medium: from its problem to the compiled code, and from the tallies to readings."""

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
from diagramkit.medium.problem import MediumProblem
from diagramkit.physics.equations import Array

_THIN = 0.1
"""In free paths. Below it a third scattering would be too rare to be sampled unless it is forced."""
KEPT_STEPS = 1 << 19
"""The longest path that can be reversed. The ladder of longer ones is added to the error of the crossed light."""


@dataclass(frozen=True, eq=False)
class Sampler:
    """The light is told apart by so many `orders` of scattering. `guide` is that of `Shape`."""

    problem: MediumProblem
    seed: int
    orders: int
    guide: Array = field(default_factory=lambda: np.zeros((0, 4)))

    def __reduce__(self) -> tuple[Any, ...]:
        """Its tables are quicker to make than to send."""
        return Sampler, (self.problem, self.seed, self.orders, self.guide)

    @property
    def photons(self) -> int:
        """Those of one group. At least a hundred groups are needed to meet the tolerance."""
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
        """Each task has random numbers of its own, which depend on the seed and on its number alone."""
        from diagramkit.medium.paths.photons import LONGEST, sample

        sizes = (2, self.orders), (2, len(self.cells.edges) + 2), (2, len(self.cone.edges) - 1), (2,), (1,)
        sums = Tally(*(np.zeros((groups, *size)) for size in sizes))
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(task,)))
        scatterings = sample(rng, *self._tables, self.photons, np.empty(KEPT_STEPS, STEP), sums)
        if scatterings < 0:
            raise LimitError(
                f"thickness: {self.problem.thickness:g} traps the light that is shifted onto a line. A photon was "
                f"scattered {LONGEST:,} times, which is the limit."
            )
        return Moments.of(self._readings(Tally(*(part / self.photons for part in sums))), scatterings)

    def _readings(self, tally: Tally) -> dict[str, Array]:
        """By their paths in a result, if they have one."""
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
        problem, light, is_cloud = self.problem, self.light, self.problem.shape == "cloud"
        (laser, detector), (x, y, z) = light.polarisations, map(tuple, light.frame.tolist())
        cut = (0.0, 0.0) if problem.azimuth is None else (math.cos(problem.azimuth), math.sin(problem.azimuth))
        forced = 3 if light.free_paths < _THIN else 2
        blur = problem.resolution / math.sqrt(8 * math.log(2))
        return (
            gas_of(light.states, problem.doppler, light.detuning),
            Shape(is_cloud, float(problem.thickness), float(problem.aspect), (x, y, z), self.guide),
            Laser(light.detuning, laser, light.narrowness, light.rings if is_cloud else np.zeros(0), forced),
            Detector(detector, self.cells.edges, self.cone.closest, float(PER_BIN), cut, blur),
        )
