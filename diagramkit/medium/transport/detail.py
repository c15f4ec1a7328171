"""This module chooses how finely the atoms of a saturated medium are described.

An atom has three grids: the frequencies, the model of the noise, and the average over the speckle. Their sizes at given
levels of refinement are a `Detail`.
"""

import math
from dataclasses import dataclass, replace

from diagramkit.medium.transport.atom.dressing import Detail, Emitter
from diagramkit.medium.transport.frequencies import Frequencies
from diagramkit.medium.transport.numerics import STEP
from diagramkit.medium.transport.refinement.combination import GridLevels
from diagramkit.medium.transport.shapes.shape import Geometry

FINEST = {"frequencies": 4, "noise": 4, "speckle": 5}
"""These are the highest levels of the atom's grids. Past them one solution takes too long to be of use."""

CROWDING = 0.5
"""The frequencies crowd so much at w = nu/2, where the arrows of a link stay in phase over endless flights."""


@dataclass(frozen=True)
class AtomGridSizes:
    """These are the sizes at level 0, which nearly meet the default tolerance. `Detail` explains most of them."""

    step: float = 0.7
    """This is the step between frequencies. No line is narrower than gamma, so the trapezoid rule converges fast."""
    narrowing: float = 0.0
    """The step is so much shorter where a thick medium absorbs the middle of a single line."""
    sidebands: int = 0
    """The frequencies reach as far past the sidebands as they would so many levels higher."""
    speckle: tuple[int, int] = (3, 2)
    exponentials: tuple[int, int] = (3, 2)
    """Three exponentials follow the three lines of Mollow's spectrum. The other components have less light."""
    depth: int = 2
    """Two open links of the noise are exact to the second order in its strength."""
    multisets: int = 40
    states: int = 22
    """The time for the blocks grows with the square of the number of states."""


_TWO_LEVELS = AtomGridSizes()
_POLARISED = AtomGridSizes(narrowing=0.3, sidebands=1, speckle=(2, 2), exponentials=(3, 3), states=70)
"""Polarised light gets fewer nodes of the speckle, since those of three components multiply, and more states.

The atom has four times the entries. A helicity channel can be faint, and then shows what the others hide: the light of
the other components, and the far sidebands.
"""
_POLARISED_LINES = replace(_POLARISED, multisets=56, states=90)
"""Where the lines of the atom are apart, each needs states of its own."""
_UNREDUCED = AtomGridSizes(multisets=14, states=14 * 4)
"""These sizes keep few combinations of open links, but all their states.

The second reduction, that of `atom.reduction`, misses far sidebands and strong noise.
"""
_WIDE, _THICK = 4, 5
"""Two-level atoms are left unreduced past this sideband, past this thickness of a slab, and at high levels."""
_NOISY = 3
"""From this thickness on, the noise in a slab is strong enough for one more open link."""
_SPLIT = 2
"""From this sideband on, the lines of the atom are apart."""
_PAST_SIDEBAND = 0.65
"""Each level widens the span of the frequencies by so many sidebands.

Light that is scattered inelastically twice reaches twice the sideband, and a move that stopped short of that would not
show what the base misses.
"""


def detail_at(emitter: Emitter, geometry: Geometry, levels: GridLevels) -> Detail:
    """Return the sizes of the atom's grids at these levels. At the level -1 of the noise, atoms feel no noise."""
    noise, speckle = levels["noise"], levels["speckle"]
    slab_thickness = geometry.thickness if geometry.is_endless else 0.0
    is_polarised = emitter.polarisation.basis is not None
    if is_polarised:
        grids = _POLARISED_LINES if emitter.sideband > _SPLIT else _POLARISED
    else:
        grids = _UNREDUCED if emitter.sideband > _WIDE or slab_thickness > _THICK or noise > 1 else _TWO_LEVELS

    # The noise in a cloud of 0-1 atoms is weak, and a further open link matters much less than the states do.
    depth = grids.depth + (math.ceil(noise / 2) if is_polarised and not slab_thickness else noise)
    if slab_thickness >= _NOISY:
        depth += 1

    finer = STEP ** levels["frequencies"]
    further_sidebands = _PAST_SIDEBAND * (levels["frequencies"] + grids.sidebands) * emitter.sideband
    step = grids.step - grids.narrowing * min(geometry.thickness / _NOISY, 1) * max(1 - emitter.sideband / _SPLIT, 0)
    return Detail(
        Frequencies(step / finer**0.85, _span(emitter, finer) + further_sidebands),
        speckle=(max(grids.speckle[0] + speckle, 2), grids.speckle[1] + speckle),
        exponentials=(grids.exponentials[0] + noise, grids.exponentials[1] + noise) if noise >= 0 else (0, 0),
        depth=depth,
        multisets=round(grids.multisets * STEP**noise),
        states=round(grids.states * 1.5**noise),  # Faster than the multisets, so that unreduced stays unreduced.
    )


def detected_frequencies(emitter: Emitter, rtol: float) -> Frequencies:
    """Return the frequencies at which the crossed light may be solved for. Few will be, so the grid can be fine."""
    return Frequencies(0.15, _span(emitter, STEP * (1e-2 / min(rtol, 1e-2)) ** (1 / 6)), CROWDING)


def _span(emitter: Emitter, tails: float) -> float:
    """Return how far the frequencies reach: past the atom's outermost line, by `tails` times a usual margin."""
    return 1.2 * emitter.sideband + (5 + emitter.sideband / 10) * tails
