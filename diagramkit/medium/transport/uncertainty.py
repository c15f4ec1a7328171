"""This module turns the differences between solutions into errors, and finds what limits a result.

The errors are estimates, not bounds. The floors and margins below were found by trial, against finer grids and closed
forms.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from diagramkit.medium.transport.observation import Observation, intensity, power_taken
from diagramkit.medium.transport.refinement.readings import Budget, Readings, total
from diagramkit.results.slabs import CUT

SOURCES = {
    "depths": "the grid of depths",
    "directions": "the grid of directions",
    "sites": "the grid of sites",
    "rays": "the grid of rays",
    "harmonics": "the grid of angles",
    "frequencies": "the grid of frequencies",
    "noise": "the model of the noise",
    "speckle": "the average over the speckle",
    "interpolation": "the interpolation in nu",
    "dressing": "the diagonal dressing",
    "cut": CUT,
    "thinness": "the scaling to a thinner slab",
    "power": "the balance of power",
    "reality": "the imaginary part of the backward light",
}
"""Each source of error has these words in the `limited_by` of a result."""

CROSSED = ("crossed", "cone")
"""The names of the readings of crossed light begin like this."""

_AT_LEAST = 0.3
"""A grid that moves one result a lot may move another little by chance, so each gets this share of the worst move."""
_OF_INELASTIC = {"ladder": 0.2, "profile": 0.2, "crossed": 0.5}
"""The error of an elastic part is at least this share of the error of the inelastic part.

In strong light little is elastic. It comes from the dimmest places, which the grids resolve last, and its own moves can
be smaller than what remains.
"""

_AT_A_POINT = 1.5
"""A profile and the transmission get this margin, since light at single points converges later than integrals."""


class Measured(NamedTuple):
    """These are readings with their errors, and with the imaginary parts that were left out of them."""

    values: Readings
    budget: Budget
    imaginary: Readings


def added(first: Budget, second: Budget, of_first: float, of_second: float) -> Budget:
    """Return the errors of the sum of two solutions, which have the weights `of_first` and `of_second`."""
    none = Readings()
    return {key: first.get(key, none) * of_first + second.get(key, none) * of_second for key in first | second}


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """This is the `Measure` by which a refinement judges the solutions of one observation."""

    observation: Observation
    undressed: float = 0.0
    """The blocks are wrong by this share, since the atoms are dressed in the diagonal of the light alone."""
    cut: Readings = field(default_factory=Readings)
    """Each result moves so far with a deeper cut of the flights, where atoms amplify or nearly do."""

    def completed(self, base: Readings, move: Readings) -> Readings:
        """Return a move with the whole cone. If it has only the tip, the rest of the cone moves in proportion."""
        return Readings({"cone": intensity(move, "crossed") * _cone_over_tip(base)} | move)

    def errors(self, base: Readings, move: Readings, share: float = _AT_LEAST) -> Readings:
        """Return the size of a move in each result.

        Relative to its own size, each result gets at least a `share` of the worst relative move.
        """
        observation, sizes = self.observation, self._sizes(base)
        moved = (observation.derived(base + move) - observation.derived(base) + move).greatest()
        nearby = observation.greatest_nearby(move["cone"])
        if nearby > moved["cone.crossed"]:
            moved["cone.enhancement"] += (nearby - moved["cone.crossed"]) / abs(intensity(base, "ladder"))
            moved["cone.crossed"] = nearby
        least = share * self.relative(base, moved)
        # A move of the tip need not reach the flank, so the width gets all that the crossed light might be off there.
        shift = max(intensity(moved, "crossed") * abs(_cone_over_tip(base)).max(), moved["cone"], least * sizes["cone"])
        moved["cone.width"] += abs(observation.width(base, shift) - sizes["cone.width"])
        return Readings({key: max(error, least * sizes[key]) for key, error in moved.items()})

    def of_the_model(self, base: Readings) -> Budget:
        """Return the errors that no grid removes, which are those of the cut and of the dressing.

        A reading may be off by the share that is `undressed`, the crossed light by twice that, and C/L by three times
        that.
        """
        sizes = self._sizes(base)
        times = {key: 2 for key in sizes if key.startswith(CROSSED)}
        times |= {"enhancement": 3, "cone.enhancement": 3}
        dressing = Readings({key: self.undressed * size * times.get(key, 1) for key, size in sizes.items()})
        return {"dressing": dressing, "cut": self.cut}

    def relative(self, base: Readings, errors: Readings) -> float:
        """Return the greatest relative error, which is what is held against rtol.

        Intensities are divided by the ladder total, and spectra by the ladder's peak. A power is divided by the ladder
        total too, or by the power that the atoms take if that is greater.
        """
        ladder = abs(intensity(base, "ladder"))
        if not ladder:
            return 0.0
        of_intensities = [intensity(errors, "ladder"), intensity(errors, "crossed")]
        shares = [error / ladder for error in (*of_intensities, errors.get("single", 0), errors.get("cone.crossed", 0))]
        powers = ("coherent", "extinction", *self.observation.geometry.escapes)
        shares += [errors.get(key, 0) / max(ladder, power_taken(base)) for key in powers]
        if len(self.observation.nu) and base.get("peak"):
            shares += [errors.get(f"{kind}.spectrum", 0) / base["peak"] for kind in ("ladder", "crossed")]
        return float(np.max(shares))

    def results(self, measured: Measured, failure: str) -> dict[str, Any]:
        """Return each result and its error by its dotted name. After a `failure` errors are as large as values."""
        observation = self.observation
        values = Readings(observation.without_atoms() | measured.values | observation.derived(measured.values))
        # Polynomials overshoot where there is next to no light.
        values |= {key: np.maximum(values[key], 0) for key in ("profile.elastic", "profile.inelastic")}
        budget = measured.budget | self._unexplained(measured)
        errors = Readings(dict.fromkeys(values, 0.0)) + total(budget.values())
        error = self.relative(values, errors)
        shares = {source: self.relative(values, part) for source, part in budget.items()}
        limited_by = SOURCES[max(shares, key=shares.__getitem__)] if error else ""
        errors |= _widened(errors)
        if failure:
            errors, error, limited_by = values.greatest(), 1.0, failure
        results: dict[str, Any] = {"error": error, "limited_by": limited_by, "cone.angle": observation.angles}
        if observation.geometry.is_endless:
            results["flattest_error"] = shares.get("cut", 0.0)
        for key in values.keys() - {"cone", "peak"}:
            results[key] = values[key] if np.ndim(values[key]) else float(values[key])
            results[f"{key}_error"] = float(errors[key]) if np.size(values[key]) else 0.0
        if not results["cone.width"]:
            results |= {"cone.width": None, "cone.width_error": None}
        return results

    def _unexplained(self, measured: Measured) -> Budget:
        """Return the errors that two checks find without comparing grids: no power is lost, and backward light is real.

        What a check misses by is an error in any case. It is added wherever the other errors do not cover it.
        """
        values, errors = measured.values, total(measured.budget.values())
        escapes = self.observation.geometry.escapes
        lost = abs(sum(values[key] for key in escapes) - power_taken(values)) - np.finfo(float).eps
        lost -= sum(errors.get(key, 0) for key in ("coherent", "extinction", *escapes))
        return {
            "power": Readings(dict.fromkeys(escapes, max(lost, 0))),
            "reality": Readings({key: max(part - errors.get(key, 0), 0) for key, part in measured.imaginary.items()}),
        }

    def _sizes(self, readings: Readings) -> Readings:
        """Return the magnitude of what the atoms do to each result. Some results are 1 without any atoms.

        The atoms set the logarithm of the transmission, so an error of the transmission grows with the optical depth.
        """
        results = readings + self.observation.derived(readings)
        ones = Readings({key: 1 for key in ("enhancement", "cone.enhancement", "coherent") if key in results})
        sizes = (results - ones).greatest()
        if transmission := sizes.get("transmission"):
            sizes["transmission"] = transmission * max(1, -np.log(transmission))
        return sizes


def _widened(errors: Readings) -> dict[str, float]:
    """Return larger errors for the results whose own moves understate them.

    None gets past the greatest error on its scale that is held against rtol.
    """
    # Grids are compared at a few frequencies of the crossed spectrum, and its greatest move may lie between them.
    crossed, ladder = errors["crossed.spectrum"], errors["ladder.spectrum"]
    widened = {"crossed.spectrum": max(crossed, min(2 * crossed, ladder))}
    for kind, share in _OF_INELASTIC.items():
        widened[f"{kind}.elastic"] = max(errors[f"{kind}.elastic"], share * errors[f"{kind}.inelastic"])
    at_points = errors.keys() & {"profile.laser", "profile.elastic", "profile.inelastic", "transmission"}
    return widened | {key: _AT_A_POINT * widened.get(key, errors[key]) for key in at_points}


def _cone_over_tip(readings: Readings) -> Any:
    """Return the cone divided by the crossed light in the exact backward direction, kept within ±1."""
    return np.clip(readings["cone"] / (intensity(readings, "crossed") or np.inf), -1, 1)
