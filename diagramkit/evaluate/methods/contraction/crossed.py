"""This module follows crossed spectra over the whole axis, given an object that evaluates them at any frequencies."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from diagramkit.evaluate.methods.contraction.interpolation import Sampler, common_spots, first_points, fresh_points
from diagramkit.physics.equations import Array

SPOTS = 8
"""A second evaluation checks the first at so many frequencies."""
_FAINT = 3e-3
"""A spectrum is faint where it is below this share of its peak."""

Key = TypeVar("Key", bound=Hashable)
"""A key is a spine, or an order that stands for the sum of its spines."""


class Contracted(Protocol[Key]):
    """Calling this gives the spectra of spines. They and the `elastic` weights are in units of 2**`exponents`."""

    elastic: dict[Key, complex]
    exponents: dict[Key, int]

    def __call__(self, spines: Sequence[Key], nu: Array, /) -> dict[Key, Array]: ...


class Values(NamedTuple):
    """These are the elastic weight of a spine and its spectrum at some frequencies, in units of 2**exponent."""

    elastic: complex
    spectrum: Array
    exponent: int

    def in_units_of(self, exponent: int) -> "Values":
        unit = 2.0 ** min(self.exponent - exponent, 1000)
        return Values(unit * self.elastic, unit * self.spectrum, exponent)


class Followed(NamedTuple):
    """A followed spectrum is known on the whole axis, with `values` at a few ν that the `sampler` has not seen.

    If the spectrum is `faint` at all of them, its interpolant has few digits there, and the values cover them all.
    """

    sampler: Sampler
    values: Values
    faint: bool


def values_at(contracted: Contracted[Key], spines: Sequence[Key], nu: Array) -> list[Values]:
    return [
        Values(contracted.elastic[s], found, contracted.exponents[s]) for s, found in contracted(spines, nu).items()
    ]


def followed(
    contracted: Contracted[Key], spines: Sequence[Key], grid: Array, nu: Array, tolerance: float
) -> list[Followed]:
    """Sample each spectrum from the `grid` on, until it is known everywhere."""
    known, fresh = first_points(grid)
    samplers, values = {}, {}
    for spine, found in contracted(spines, np.concatenate([known, fresh, nu[asked_of(nu)]])).items():
        at_known, at_fresh, values[spine] = np.split(found, np.cumsum([len(known), len(fresh)]))
        samplers[spine] = Sampler(known, at_known, tolerance)
        samplers[spine].add(fresh, at_fresh)
    while unfinished := [spine for spine in spines if not samplers[spine].finished]:
        fresh = fresh_points([samplers[spine] for spine in unfinished])
        for spine, found in contracted(unfinished, fresh).items():
            samplers[spine].add(fresh, found)
        # A spectrum can cancel to less than its rounding, which no number of samples would resolve.
        if suspects := [spine for spine in unfinished if samplers[spine].may_be_noise]:
            spots = common_spots([samplers[spine] for spine in suspects], SPOTS)
            for spine, again in contracted(suspects, spots * (1 + 1e-13)).items():
                samplers[spine].measure_noise(spots, again)
    if faint := [spine for spine in spines if _is_faint(samplers[spine], nu)]:
        values |= contracted(faint, nu)
    return [
        Followed(
            samplers[spine],
            Values(contracted.elastic[spine], values[spine], contracted.exponents[spine]),
            spine in faint,
        )
        for spine in spines
    ]


def asked_of(nu: Array) -> Array:
    """Return the indices of a few frequencies, at which the spectrum is checked."""
    return np.unique(np.linspace(0, len(nu) - 1, min(len(nu), SPOTS // 2)).astype(int))


def _is_faint(sampler: Sampler, nu: Array) -> bool:
    if not 0 < len(nu) <= 4 * len(sampler.nu):
        return False
    return bool(abs(sampler.interpolants[0](nu)).max() < _FAINT * abs(sampler.values).max())
