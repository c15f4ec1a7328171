"""The atoms of a medium as the tables that the compiled code reads: their lines, susceptibility and scattering."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import wofz

from diagramkit.physics.equations import Array
from diagramkit.physics.states import States

_BLOCK, _FINE, _WING = 2, 40, 40
"""The susceptibility is a cubic spline on blocks of `_BLOCK` line widths. Those within `_WING` widths of a line have
`_FINE` intervals, and the others one. That is good to 1e-5 of the value."""
_MARGIN = 100
"""So many line widths are tabulated beyond the lines and the light of one scattering."""

LINE = np.dtype([("frequency", float), ("strength", float), ("state", int)])
"""An absorption line of the ground `state`. Its strength includes that state's population."""
CHANNEL = np.dtype([("shift", float), ("spin", int), ("terms", int, 4)])
"""A pair of ground states, before and after scattering. The light gains the frequency `shift`, and the angular momentum
`spin`. terms[1 + q] to terms[2 + q] are its excited states for light that arrives with the polarisation e_q."""
TERM = np.dtype([("frequency", float), ("dipoles", float)])
"""The resonance of one such excited state, and the product of the two dipole elements."""


class Gas(NamedTuple):
    """`lines` are sorted by their polarisation, `channels` by their first state. The `_starts` say where each begins.

    An `isotropic` gas has the same susceptibility for all polarisations. `scalar` light has none.
    A shift below `unshifted` is rounding.
    """

    doppler: float
    scalar: bool
    isotropic: bool
    unshifted: float
    lines: Array
    line_starts: Array
    channels: Array
    channel_starts: Array
    terms: Array
    lowest: float
    per_block: float
    block_starts: Array
    cubics: Array


def susceptibility(states: States, doppler: float, frequencies: Array | float) -> Array:
    """χ_q(ω) = Σ_ge p_g |d_qeg|² <(i/2) / (1 - i (ω - k·v + E_g - E_e))> / S, a sum of Voigt profiles. q runs last."""
    chi = np.zeros((*np.shape(frequencies), 3), complex)
    for q, lines in enumerate(_lines(states)):
        for centre in np.unique(lines["frequency"]):
            x = frequencies - centre + 1j
            profile = (
                0.5j * math.sqrt(math.pi / 2) / doppler * wofz(x / doppler / math.sqrt(2)) if doppler else -0.5 / x
            )
            chi[..., q] += lines["strength"][lines["frequency"] == centre].sum() * profile
    return chi[..., [1, 1, 1]] if is_scalar(states) else chi


def is_scalar(states: States) -> bool:
    return not states.raising[0].any()


def raman_shifts(states: States) -> Array:
    """All that one scattering by an atom at rest can add to the frequency."""
    return np.unique(_channels(states)[0]["shift"])


def gas_of(states: States, doppler: float, detuning: float) -> Gas:
    by_polarisation, (channels, channel_starts, terms) = _lines(states), _channels(states)
    lines = np.concatenate(by_polarisation)
    width, centres = max(doppler, 1), np.unique(lines["frequency"])
    reached = np.append(centres, detuning + channels["shift"])
    edges = np.arange(reached.min() - _MARGIN * width, reached.max() + _MARGIN * width, _BLOCK * width)
    near = np.searchsorted(centres, edges[1:] + _WING * width) > np.searchsorted(centres, edges[:-1] - _WING * width)
    block_starts = np.append(0, np.cumsum(np.where(near, _FINE, 1)))
    knots = np.interp(np.arange(block_starts[-1] + 1), block_starts, edges)
    chi = susceptibility(states, doppler, knots)
    cubics = CubicSpline(knots, chi).c * np.diff(knots)[:, None] ** np.arange(3, -1, -1)[:, None, None]
    return Gas(
        doppler=float(doppler),
        scalar=is_scalar(states),
        isotropic=bool(np.allclose(chi.imag, chi.imag[:, [1]], rtol=1e-10, atol=0)),
        unshifted=1e-12 * float(abs(states.ground).max() + abs(detuning)),
        lines=lines,
        line_starts=np.cumsum([0, *map(len, by_polarisation)]),
        channels=channels,
        channel_starts=channel_starts,
        terms=terms,
        lowest=float(edges[0]),
        per_block=1 / (_BLOCK * width),
        block_starts=block_starts,
        cubics=np.ascontiguousarray(cubics.transpose(1, 2, 0)),
    )


def _lines(states: States) -> list[Array]:
    """For each polarisation, by ascending frequency."""
    lines = []
    for strengths in states.raising**2 * states.populations / states.strength:
        found = [(states.excited[e] - states.ground[g], strengths[e, g], g) for e, g in np.argwhere(strengths)]
        lines.append(np.array(sorted(found), LINE))
    return lines


def _channels(states: States) -> tuple[Array, Array, Array]:
    """The channels of each ground state by ascending shift, where each state's begin, and the terms."""
    channels, starts, terms = [], [0], list[tuple[float, float]]()
    for g, population in enumerate(states.populations):
        for h in np.argsort(-states.ground, kind="stable") if population else ():
            dipoles = states.raising[:, None, :, g] * states.raising[None, :, :, h]
            if len(routes := np.argwhere(dipoles)):
                first = len(terms) + np.searchsorted(routes[:, 0], range(4))
                channels.append((states.ground[g] - states.ground[h], routes[0, 1] - routes[0, 0], first))
                terms += [(states.excited[e] - states.ground[g], dipoles[q, out, e]) for q, out, e in routes]
        starts.append(len(channels))
    return np.array(channels, CHANNEL), np.array(starts), np.array(terms, TERM)
