"""One step along the spine: the response of an atom is sampled, and shortened to the next message."""

from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.grids import grid, grids
from diagramkit.evaluate.methods.contraction.links import SpineMessage, Strand
from diagramkit.evaluate.methods.contraction.rational import (
    Cascade,
    fit_all_rows,
    fit_together,
    nodes,
    stacked,
    through,
)
from diagramkit.evaluate.methods.contraction.relay import Pair, Relay
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site, exponent_of
from diagramkit.physics.equations import SOLID, Array


def spine_message(site: Site, left: SpineMessage, accuracy: Accuracy, *, elastic: bool) -> SpineMessage:
    """The message that a spine atom sends to the right. With `elastic` the last two rows are the elastic light."""
    nu, relay = left.nu, Relay(site, left)
    if not relay.ends:
        return SpineMessage(SOLID, nu)
    if exact := site.is_simple and left.detected is not None:
        lines = site.atom.eigenvalues[:, None] + 0 * nu
        poles = lines, np.vstack([lines, lines + 1j * nu])
        omegas = [nodes(own) for own in poles]
    else:
        omegas = _grids(site, left, accuracy)
    if elastic:  # The one row takes a term from the other.
        omegas[1][-1] = omegas[1][-2]

    tone, drive_first, emit_first, at_laser = (part[:, 0] for part in relay(*omegas))
    if elastic:
        if left.detected is not None:  # The detector brings no δ(ν) with it.
            drive_first[:, -1] = emit_first[:, -1] = tone[:, -1] = 0
        emit_first[:, -1] += at_laser[:, -2]

    sides = [
        [through(poles[side], omegas[side], own) for own in values]
        if exact
        else shortened(omegas[side], values, row_tolerances(site, nu, accuracy))
        for side, values in enumerate((drive_first, emit_first))
    ]
    return assembled(nu, relay.ends, tone[..., 0], sides, left.exponent + site.exponent)


def _grids(site: Site, left: SpineMessage, accuracy: Accuracy) -> list[Array]:
    """With the solid arrow first the poles do not depend on ν. With the probe first they also stand shifted by it."""
    nothing = np.zeros((0, len(left.nu)))
    waiting = np.vstack([nothing, *(strand.drive_first.poles for strand in left.strands)])
    emitted = np.vstack([nothing, *(strand.emit_first.poles for strand in left.strands)])
    lines = site.poles(accuracy, np.append(waiting, waiting.conj()))
    # The second grid has two sets of lines, and so more samples for each mode.
    return [
        grid(lines, accuracy.density) + 0 * left.nu[:, None],
        grids(lines, 0.85 * accuracy.density, left.nu, site.widened(emitted, accuracy).T),
    ]


def row_tolerances(site: Site, nu: Array, accuracy: Accuracy) -> Array:
    """Far in the tails a spectrum is small, and its messages are limited by rounding. No mode is spent on that."""
    tolerance = max(accuracy.tolerance, 10 * site.atom.rounding)
    beyond = abs(nu) / (2 * abs(site.atom.eigenvalues).max())
    return np.asarray(np.minimum(tolerance * np.clip(beyond, 1, 100), 1e-3))


def shortened(omega: Array, values: Array, tolerances: Array) -> list[Cascade]:
    """A cascade for each strand, from values on the axes (strand, row, sample)."""
    if (omega == omega[0]).all() and len(omega) > 6:
        # On one grid the rows have the same possible poles, and mostly need no more of them than a single row.
        common = [found for own in values if (found := fit_all_rows(omega[0], own, tolerances))]
        if len(common) == len(values):
            return common
    rows: list[list[Cascade]] = []
    for row, tolerance in enumerate(tolerances):
        expected = [len(cascade.poles) for cascade in rows[-1]] if rows else [16] * len(values)
        rows.append(fit_together(omega[row], values[:, row], tolerance, expected))
    return [stacked(own) for own in zip(*rows, strict=True)]


def assembled(
    nu: Array, ends: Sequence[Pair], tones: Sequence[Array] | Array, sides: Sequence[Sequence[Cascade]], exponent: int
) -> SpineMessage:
    """A message from the tone and the two cascades of each strand, with its power of two taken out."""
    own = exponent_of(*tones, *(cascade.weights for side in sides for cascade in side))
    unit = 2.0**-own
    strands = (
        Strand(drives, emits, unit * tone, drive_first.times(unit), emit_first.times(unit))
        for (drives, emits), tone, drive_first, emit_first in zip(ends, tones, *sides, strict=True)
    )
    return SpineMessage(SOLID, nu, tuple(strands), exponent + own)
