"""From the readings of a solution to the results that were asked for, and how far two solutions are apart."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import i0e

from diagramkit.medium.numerics import gauss
from diagramkit.medium.refinement.combination import GridLevels
from diagramkit.medium.refinement.readings import Readings
from diagramkit.medium.shapes.shape import TIP, Geometry
from diagramkit.physics.equations import Array

_POWERS = ("reflected", "transmitted", "coherent", "extinction", "scattered")
_AT_LEAST = 0.3
_SEARCHED = 100
"""At so many angles the cone is searched for its half height."""


class Measured(NamedTuple):
    """Readings with their errors. Without `settled` the errors mean nothing."""

    values: Readings
    errors: Readings
    settled: bool


@dataclass(frozen=True, eq=False)
class Observation:
    """What is asked of a medium. `resolution` is the full width at half maximum of the detector's blur.

    The reading `cone` has the crossed light at the `angles`, and then at those where its width is searched for.
    Without `whole_cone` it is solved for at the tip alone. `peak` is that of the ladder spectrum, wherever it lies.
    """

    geometry: Geometry
    nu: Array
    angles: Array
    resolution: float
    whole_cone: bool
    undressed: float = 0.0
    """The share by which the blocks are wrong, since the atoms are dressed in the diagonal of the light alone."""

    def grids(self, geometry: Geometry) -> GridLevels:
        """The finest levels of the grids that matter."""
        return {grid: most for grid, most in geometry.finest.items() if self.whole_cone or grid != "harmonics"}

    def cone(self, geometry: Geometry, levels: GridLevels) -> tuple[Array, Array]:
        """The angles to solve for, and the matrix that takes the crossed light there to the reading."""
        angles, blur = np.append(abs(self.angles), self._searched), self.resolution / math.sqrt(8 * math.log(2))
        nodes, interpolation = geometry.angles(levels, angles.max() + 6 * blur) if self.whole_cone else TIP
        if not blur or not self.whole_cone:
            return nodes, interpolation(angles)
        # The mean over a round Gaussian, on points that crowd towards the tip.
        x, weights = gauss(64)
        low, high = np.maximum(angles - 6 * blur, 0)[:, None], angles[:, None] + 6 * blur
        q = low + (high - low) * ((x + 1) / 2) ** 2
        weights = (
            weights
            * (x + 1)
            * q
            * np.exp(-(((q - angles[:, None]) / blur) ** 2) / 2)
            * i0e(q / blur * angles[:, None] / blur)
        )
        shares = weights / weights.sum(axis=1, keepdims=True)
        return nodes, np.asarray(
            sum(share[:, None] * interpolation(own) for share, own in zip(shares.T, q.T, strict=True))
        )

    def completed(self, base: Readings, move: Readings) -> Readings:
        """A move of the tip alone moves the rest of the cone in proportion."""
        tip = _total(base, "crossed") or math.inf
        return Readings({"cone": _total(move, "crossed") * np.clip(base["cone"] / tip, -1, 1)} | move)

    def errors(self, base: Readings, move: Readings) -> Readings:
        """A grid that moves one result a lot may move another little by chance, so each gets a share of the worst."""
        own, sizes = (self._derived(base + move) - self._derived(base) + move).greatest(), self._sizes(base)
        least = _AT_LEAST * self.relative(base, own)
        # A move of the tip need not reach the flank, so the width gets all that the crossed light might be off there.
        shift = max(_total(own, "crossed"), own["cone"], least * sizes["cone"])
        own["cone.width"] += abs(self._width(base, shift) - sizes["cone.width"])
        return Readings({key: max(error, least * sizes[key]) for key, error in own.items()})

    def of_the_model(self, base: Readings) -> Readings:
        """Each reading may be off by the share that is `undressed`, and the crossed light by twice that."""
        sizes, shares = self._sizes(base), {"enhancement": 3, "cone.enhancement": 3}
        twice = {key: 2 for key in sizes if key.startswith(("crossed", "cone"))}
        return Readings({key: self.undressed * size * (twice | shares).get(key, 1) for key, size in sizes.items()})

    def relative(self, base: Readings, errors: Readings) -> float:
        """The greatest error: of intensities over the ladder total, and of spectra over the peak.

        A power is held to the power that the atoms take instead, if that is greater.
        """
        ladder, own = abs(_total(base, "ladder")), Readings(dict.fromkeys(base, 0.0)) + errors
        taken = base["extinction"] if "extinction" in base else 1 - base["coherent"]
        shares = [
            error / ladder
            for error in (_total(own, "ladder"), _total(own, "crossed"), own["single"], own.get("cone.crossed", 0))
        ]
        shares += [own[key] / max(ladder, taken) for key in _POWERS if key in base]
        if len(self.nu) and base.get("peak"):
            shares += [own[f"{kind}.spectrum"] / base["peak"] for kind in ("ladder", "crossed")]
        return float(np.max(shares))

    def results(self, measured: Measured) -> dict[str, Any]:
        """Each under its path in the record, with its error."""
        spectra = dict.fromkeys(("ladder.spectrum", "crossed.spectrum"), np.zeros(len(self.nu)))
        values = Readings(spectra | measured.values | self._derived(measured.values))
        errors = Readings(dict.fromkeys(values, 0.0)) + measured.errors
        error = self.relative(values, errors) if _total(values, "ladder") else 0.0
        if not (measured.settled and math.isfinite(error)):
            values = Readings({key: np.nan_to_num(own, posinf=0, neginf=0) for key, own in values.items()})
            errors, error = values.greatest(), 1.0
        results: dict[str, Any] = {"error": error, "cone.angle": self.angles}
        for key in values.keys() - {"cone", "peak"}:
            empty = not np.size(values[key])
            results[key] = values[key] if np.ndim(values[key]) else float(values[key])
            results[f"{key}_error"] = 0.0 if empty else float(errors[key])
        return results if results["cone.width"] else results | {"cone.width": None, "cone.width_error": None}

    @cached_property
    def _searched(self) -> Array:
        widest = self.geometry.widest + 2 * self.resolution
        return np.asarray(widest * np.sinh(np.linspace(0, 6, _SEARCHED if self.whole_cone else 1)) / math.sinh(6))

    def _sizes(self, readings: Readings) -> Readings:
        """The magnitude of what the atoms do to each result. Without them some are 1."""
        results = readings + self._derived(readings)
        ones = Readings({key: 1 for key in ("enhancement", "cone.enhancement", "coherent") if key in results})
        return (results - ones).greatest()

    def _derived(self, readings: Readings) -> Readings:
        ladder, cone = _total(readings, "ladder") or math.inf, readings["cone"][: len(self.angles)]
        derived = {"enhancement": 1 + _total(readings, "crossed") / ladder, "cone.enhancement": 1 + cone / ladder}
        return Readings(derived | {"cone.crossed": cone, "cone.width": self._width(readings)})

    def _width(self, readings: Readings, shift: float = 0.0) -> float:
        """That of the cone at half its height plus a `shift`, or 0 if there is none."""
        searched = readings["cone"][len(self.angles) :]
        if not (self.whole_cone and np.isfinite(searched).all() and searched[0]):
            return 0.0
        crossings = CubicSpline(self._searched, (searched - shift) / searched[0]).solve(0.5, extrapolate=False)
        return float(2 * crossings[0]) if len(crossings) else 0.0


def _total(readings: Readings, kind: str) -> float:
    return float(readings[f"{kind}.elastic"] + readings[f"{kind}.inelastic"])
