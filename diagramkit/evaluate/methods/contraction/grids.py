"""Frequency grids that follow the poles which a function can have."""

from collections.abc import Iterable

import numpy as np

from diagramkit.physics.bloch import Array

_REACH = 30
"""A grid ends this many times farther out than the last line."""
_MARCH = 6
"""The density at which the axis is walked, before the steps are divided evenly among the points."""


def possible_poles(rates: Iterable[Array]) -> Array:
    """All sums of one rate from each set, or of none, thinned to about one for each line width."""
    sums = np.zeros(1, complex)
    for own in rates:
        sums = (sums[:, None] + np.append(own, 0)).ravel()
        cell = 2.0 ** np.floor(np.log2(np.maximum(-sums.real, 1e-3)))
        sums = sums[np.unique(-cell + 1j * cell * np.round(sums.imag / cell), return_index=True)[1]]
        sums = sums[_is_nearest(sums)]
    return sums


def _is_nearest(poles: Array) -> Array:
    """Whether no narrower damped pole is about as near to the axis where this one is nearest."""
    damping = -poles.real
    distance = np.where(damping > 0, abs(1j * poles.imag[:, None] - poles), np.inf)
    return np.asarray(distance.min(axis=1) >= 0.9 * damping)


def grid(poles: Array, density: float) -> Array:
    """Ascending ω whose spacing is the distance from iω to the nearest damped pole, over `density`.

    `poles` has the axes (row, pole) and the result (row, ω).
    """
    damped = poles.real < 0
    centres, widths = poles.imag, np.where(damped, -poles.real, np.inf)
    narrow = widths <= 4 * widths.min(axis=1, keepdims=True)
    end = _REACH * (2 + np.where(narrow, abs(centres), 0).max(axis=1))
    steps = [-end]
    while (steps[-1] < end).any():
        nearest = np.hypot(steps[-1][:, None] - centres, widths).min(axis=1)
        # Far from all lines a function is smooth in 1/ω.
        steps.append(steps[-1] + nearest / _MARCH * (1 + np.minimum(8 * nearest / end, 1.5)))
    marched = np.array(steps).T
    lengths = (marched < end[:, None]).sum(axis=1)
    share = np.linspace(0, 1, int(lengths.max() * density / _MARCH))
    return np.array([np.interp(share * n, np.arange(len(row)), row) for row, n in zip(marched, lengths, strict=True)])
