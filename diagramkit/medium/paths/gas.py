"""This module turns the atoms of a medium into tables of their lines, their susceptibility and their scattering.

The compiled code reads these tables. Frequencies are over gamma, and count from the named line at rest and without a
field.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import wofz

from diagramkit.physics.equations import Array
from diagramkit.physics.states import States

_BLOCK, _FINE, _WING = 2, 40, 40
"""The susceptibility is a cubic spline on blocks of `_BLOCK` line widths, which is good to 1e-5 of the value.

A block within `_WING` widths of a line has `_FINE` intervals, and any other has one.
"""
_MARGIN = 100
"""So many line widths are tabulated beyond the lines and the light of one scattering."""

LINE = np.dtype([("frequency", float), ("strength", float), ("state", int)])
"""This is an absorption line of the ground `state`. Its strength includes that state's population."""
CHANNEL = np.dtype([("shift", float), ("spin", int), ("terms", int, 4)])
"""A channel is a pair of ground states, before and after scattering.

The light gains the frequency `shift` and the angular momentum `spin`. For light that arrives with the polarisation e_q,
the channel's excited states are the terms from terms[1 + q] up to terms[2 + q].
"""
TERM = np.dtype([("frequency", float), ("dipoles", float)])
"""A term has the resonance of one excited state of a channel, and the product of its two dipole elements."""


class Gas(NamedTuple):
    """A gas holds the tables of the atoms.

    Attributes:
        doppler: The rms of k·v along one axis.
        scalar: True for light without polarisation.
        isotropic: True if all polarisations have the same susceptibility.
        unshifted: The shift of frequency below which it is only rounding.
        lines: Each `LINE`, sorted by polarisation.
        line_starts: The index of each polarisation's first line, and the number of lines.
        channels: Each `CHANNEL`, sorted by its first ground state.
        channel_starts: The index of each ground state's first channel, and the number of channels.
        terms: Each `TERM` of the channels.
        lowest: The frequency at which the table of the susceptibility starts.
        per_block: The number of its blocks in a unit of frequency.
        block_starts: The index of each block's first interval, and the number of intervals.
        cubics: The spline's coefficients, with the axes (interval, polarisation, falling power).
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
    """Return the mean susceptibility, with the polarisation q on a last axis. It is a sum of Voigt profiles.

        χ_q(ω) = Σ_ge p_g |d_qeg|² <(i/2) / (1 - i (ω - k·v + E_g - E_e))> / S

    Here p_g are the populations, <> is the mean over the velocities, and S is the strength of the named line.
    """
    chi = np.zeros((*np.shape(frequencies), 3), complex)
    for q, lines in enumerate(_lines(states)):
        for centre in np.unique(lines["frequency"]):
            x = frequencies - centre + 1j
            if doppler:
                profile = 0.5j * math.sqrt(math.pi / 2) / doppler * wofz(x / doppler / math.sqrt(2))
            else:
                profile = -0.5 / x
            chi[..., q] += lines["strength"][lines["frequency"] == centre].sum() * profile
    return chi[..., [1, 1, 1]] if is_scalar(states) else chi


def is_scalar(states: States) -> bool:
    """Return whether the atoms are two levels in scalar light, which has only the component q = 0."""
    return not states.raising[0].any()


def raman_shifts(states: States) -> Array:
    """Return every shift of frequency that one scattering by an atom at rest can make."""
    return np.unique(_channels(states)[0]["shift"])


def gas_of(states: States, doppler: float, detuning: float) -> Gas:
    """Return the tables of atoms with these states and this Doppler width, for a laser at this detuning."""
    by_polarisation = _lines(states)
    lines = np.concatenate(by_polarisation)
    channels, channel_starts, terms = _channels(states)

    # The table of the susceptibility covers the lines and the light of one scattering, and is fine near the lines.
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
    """Return the absorption lines of each polarisation, by ascending frequency."""
    lines = []
    for strengths in states.raising**2 * states.populations / states.strength:
        found = [(states.excited[e] - states.ground[g], strengths[e, g], g) for e, g in np.argwhere(strengths)]
        lines.append(np.array(sorted(found), LINE))
    return lines


def _channels(states: States) -> tuple[Array, Array, Array]:
    """Return each ground state's channels by ascending shift, the index at which they begin, and the terms."""
    channels, starts = [], [0]
    terms: list[tuple[float, float]] = []
    by_falling_energy = np.argsort(-states.ground, kind="stable")
    for before, population in enumerate(states.populations):
        reached = by_falling_energy if population else ()
        for after in reached:
            # The axes are (polarisation that arrives, polarisation that leaves, excited state).
            dipoles = states.raising[:, None, :, before] * states.raising[None, :, :, after]
            routes = np.argwhere(dipoles)
            if not len(routes):
                continue
            first = len(terms) + np.searchsorted(routes[:, 0], range(4))
            channels.append((states.ground[before] - states.ground[after], routes[0, 1] - routes[0, 0], first))
            terms += [(states.excited[e] - states.ground[before], dipoles[q, out, e]) for q, out, e in routes]
        starts.append(len(channels))
    return np.array(channels, CHANNEL), np.array(starts), np.array(terms, TERM)
