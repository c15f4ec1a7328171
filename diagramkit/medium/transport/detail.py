"""How finely the atoms of a saturated medium are described at each level of their three grids."""

import math
from dataclasses import dataclass, replace

from diagramkit.medium.transport.atom.dressing import Detail, Emitter
from diagramkit.medium.transport.frequencies import Frequencies
from diagramkit.medium.transport.numerics import STEP
from diagramkit.medium.transport.refinement.combination import GridLevels
from diagramkit.medium.transport.shapes.shape import Geometry

FINEST = {"frequencies": 4, "noise": 4, "speckle": 5}
"""The highest levels. Past them one solution takes too long to be of use."""

CROWDING = 0.5
"""Of frequencies at w = nu/2, where the arrows of a link stay in phase over endless flights."""


@dataclass(frozen=True)
class AtomGridSizes:
    """The sizes at level 0, which nearly meet the default tolerance. A pair is as in `Detail`."""

    step: float = 0.7
    """Between frequencies. No line is narrower than gamma, so the trapezoid rule converges fast from here."""
    narrowing: float = 0.0
    """The step is so much shorter where a thick medium absorbs the middle of a single line."""
    sidebands: int = 0
    """The span is that of so many levels higher in its sidebands."""
    speckle: tuple[int, int] = (3, 2)
    exponentials: tuple[int, int] = (3, 2)
    """Three follow the three lines of Mollow's spectrum. The other components have less light."""
    depth: int = 2
    """Two open links of the noise are exact to the second order in its strength."""
    multisets: int = 40
    states: int = 22
    """The time of the blocks grows with the square of this."""


_TWO_LEVELS = AtomGridSizes()
_POLARISED = AtomGridSizes(narrowing=0.3, sidebands=1, speckle=(2, 2), exponentials=(3, 3), states=70)
"""The nodes of the speckle in three components multiply, and the atom has four times the entries. A helicity channel
can be faint, and then shows what the others hide: the light of the other components, and the far sidebands."""
_POLARISED_LINES = replace(_POLARISED, multisets=56, states=90)
"""Where the lines of the atom are apart, each needs states of its own."""
_UNREDUCED = AtomGridSizes(multisets=14, states=14 * 4)
"""Few combinations of open links, with all their states. The second reduction misses far sidebands and strong noise."""
_WIDE, _THICK = 4, 5
"""Two-level atoms are left unreduced past this sideband, past this thickness of a slab, and at high levels."""
_NOISY = 3
"""From this thickness on, the noise in a slab is strong enough for one more open link."""
_SPLIT = 2
"""From this sideband on, the lines of the atom are apart."""
_PAST_SIDEBAND = 0.65
"""Each level widens the span by so many sidebands. Light that is scattered inelastically twice reaches twice the
sideband, and a move that stopped short of that would not show what the base misses."""


def detail_at(emitter: Emitter, geometry: Geometry, levels: GridLevels) -> Detail:
    """At the level -1 of the noise, atoms feel none."""
    finer, noise, speckle = STEP ** levels["frequencies"], levels["noise"], levels["speckle"]
    slab_thickness = geometry.thickness * geometry.is_endless
    if is_polarised := emitter.polarisation.basis is not None:
        grids = _POLARISED_LINES if emitter.sideband > _SPLIT else _POLARISED
    else:
        grids = _UNREDUCED if emitter.sideband > _WIDE or slab_thickness > _THICK or noise > 1 else _TWO_LEVELS
    # The noise in a cloud of 0-1 atoms is weak, and a further open link matters much less than the states do.
    depth = grids.depth + (math.ceil(noise / 2) if is_polarised and not slab_thickness else noise)
    harmonics = _PAST_SIDEBAND * (levels["frequencies"] + grids.sidebands) * emitter.sideband
    step = grids.step - grids.narrowing * min(geometry.thickness / _NOISY, 1) * max(1 - emitter.sideband / _SPLIT, 0)
    return Detail(
        Frequencies(step / finer**0.85, _span(emitter, finer) + harmonics),
        speckle=(max(grids.speckle[0] + speckle, 2), grids.speckle[1] + speckle),
        exponentials=(grids.exponentials[0] + noise, grids.exponentials[1] + noise) if noise >= 0 else (0, 0),
        depth=depth + (slab_thickness >= _NOISY),
        multisets=round(grids.multisets * STEP**noise),
        states=round(grids.states * 1.5**noise),  # Faster than the multisets, so that unreduced stays unreduced.
    )


def detected_frequencies(emitter: Emitter, rtol: float) -> Frequencies:
    """Those at which the crossed light may be solved for. Only a few will be, so the grid can be fine."""
    return Frequencies(0.15, _span(emitter, STEP * (1e-2 / min(rtol, 1e-2)) ** (1 / 6)), CROWDING)


def _span(emitter: Emitter, tails: float) -> float:
    """The outermost line of the atom at the entrance, and so many times a margin for its tails."""
    return 1.2 * emitter.sideband + (5 + emitter.sideband / 10) * tails
