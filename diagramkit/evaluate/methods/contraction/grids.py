"""This module makes frequency grids that follow the poles which a function can have."""

from collections.abc import Iterable

import numpy as np

from diagramkit.physics.equations import Array

_REACH = 30
"""A grid ends this many times farther out than the last line."""
_STEP = 0.4
"""The distance to the poles is tabulated at about this fraction of itself."""


def possible_poles(rates: Iterable[Array]) -> Array:
    """Return all sums of one rate from each set, or of none, thinned to about one for each line width."""
    sums = np.zeros(1, complex)
    for choices in rates:
        sums = _thinned((sums[:, None] + np.append(_thinned(choices) if len(choices) > 8 else choices, 0)).ravel())
    return sums


def _thinned(poles: Array) -> Array:
    cell = 2.0 ** np.floor(np.log2(np.maximum(-poles.real, 1e-12)))
    poles = poles[np.unique(-cell + 1j * cell * np.round(poles.imag / cell), return_index=True)[1]]
    # A pole stays if no narrower one is about as near to the axis where it is nearest.
    return np.asarray(poles[distance(poles.imag, poles) >= -0.9 * poles.real])


def distance(omega: Array, poles: Array) -> Array:
    """Return the distance from each iω to the nearest damped pole."""
    return np.asarray(abs(1j * omega[..., None] - poles[poles.real < 0]).min(axis=-1, initial=np.inf))


def grid(poles: Array, density: float, broadest: float, least: int = 0) -> Array:
    """Return ascending ω whose spacing is the distance from iω to the nearest damped pole, over `density`.

    It reaches far past the `broadest` half width of the atoms, whose line may have been thinned from the poles. It is
    finer if that is needed for the `least` number of points.
    """
    poles = poles[poles.real < 0]
    narrow = -poles.real <= max(2 * broadest, -4 * poles.real.max())
    end = _REACH * (broadest + abs(poles.imag[narrow]).max())
    steps = np.ceil(np.arcsinh(2 * end / -poles.real.max()) / _STEP)
    table = poles.imag[:, None] + poles.real[:, None] * np.sinh(_STEP * np.arange(-steps, steps + 1))
    omega = np.unique(table.clip(-end, end))
    nearest = distance(omega, poles)
    # Far from all lines a function is smooth in 1/ω.
    crowding = 1 / (nearest * (1 + np.minimum(8 * nearest / end, 1.5)))
    count = np.cumsum(np.append(0, np.diff(omega) * (crowding[1:] + crowding[:-1]) / 2))
    return np.asarray(np.interp(np.linspace(0, count[-1], max(least, int(density * count[-1]))), count, omega))
