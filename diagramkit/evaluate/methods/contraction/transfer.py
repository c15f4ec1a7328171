"""Many steps along a row of equal atoms, as the powers of one matrix.

The best poles of a message hold the next one only to a few digits. The same poles taken three times over hold
many of the next ones, and a step is then a linear map of the weights. The weights fall off along such a cascade,
so the last ones show when it has been outgrown. That happens ever more rarely, the longer the row is.
"""

from dataclasses import replace

import numpy as np

from diagramkit.evaluate.methods.contraction.links import SpineMessage, Strand
from diagramkit.evaluate.methods.contraction.rational import Cascade, basis, fitted_poles, nodes
from diagramkit.evaluate.methods.contraction.relay import Relay
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.evaluate.methods.contraction.steps import assembled, row_tolerances, shortened
from diagramkit.physics.equations import Array

_ROUGH = 100
"""The poles are those of a fit with this many times the tolerance."""
_SLACK = 200
"""The last weights may be this many times the tolerance. What they leave out oscillates, and so has less effect."""


def repeated(site: Site, left: SpineMessage, steps: int, accuracy: Accuracy, *, elastic: bool) -> list[SpineMessage]:
    """The messages after up to `steps` atoms, for as long as one set of poles holds them. There may be none."""
    ends = [strand[:2] for strand in left.strands]
    tolerances = row_tolerances(site, left.nu, accuracy)
    cascades = [strand.drive_first for strand in left.strands] + [strand.emit_first for strand in left.strands]
    poles = [_roomy_poles(site, cascade, tolerances, accuracy, elastic) for cascade in cascades]
    ones = [Cascade(own, np.ones(own.shape)) for own in poles]
    units = (Strand(*end, np.ones(len(left.nu)), *ones[k :: len(ends)]) for k, end in enumerate(ends))
    if not ends or (relay := Relay(site, replace(left, strands=tuple(units), apart=True))).ends != ends:
        return []
    matrix, to_elastic, state = _linear_map(relay, left, cascades, poles, elastic)

    bounds = np.cumsum([size for own in poles for size in (1, len(own))])[:-1]
    messages = [left]
    for _ in range(steps):
        state, before = matrix @ state, state
        if elastic:
            state[-1] += to_elastic @ before[-2]
        parts = np.split(state[..., 0].T, bounds)
        if any(_outgrown(weights, tolerances, elastic) for weights in parts[1::2]):
            break
        tones, cascades = [part[0] for part in parts[::2]], list(map(Cascade, poles, parts[1::2]))
        sides, exponent = (cascades[: len(ends)], cascades[len(ends) :]), messages[-1].exponent + site.exponent
        messages.append(replace(assembled(left.nu, ends, tones[: len(ends)], sides, exponent), roomy=True))
        state *= 2.0 ** (exponent - messages[-1].exponent)
    return messages[1:]


def tightened(site: Site, message: SpineMessage, accuracy: Accuracy) -> SpineMessage:
    """The message with its best poles, which the grid of a single step follows.

    Repeated poles would not do for that: they do not show how narrow the line is that they make together.
    """
    if not message.roomy:
        return message
    tolerances = row_tolerances(site, message.nu, accuracy)

    def tight(cascade: Cascade) -> Cascade:
        omega = _resolving(cascade)
        return shortened(omega, cascade(1j * omega)[None], tolerances)[0]

    strands = (s._replace(drive_first=tight(s.drive_first), emit_first=tight(s.emit_first)) for s in message.strands)
    return replace(message, strands=tuple(strands), roomy=False)


def _resolving(cascade: Cascade) -> Array:
    """For each row a grid with two samples for every mode, and a few more."""
    return nodes(np.vstack([cascade.poles, cascade.poles, np.full((4, cascade.poles.shape[1]), -4)]))


def _outgrown(weights: Array, tolerances: Array, elastic: bool) -> bool:
    """Each cascade is held to its own size: at weak drive the inelastic light is all in the smallest parts."""
    allowed = _SLACK * tolerances * _leeway(weights, elastic) * abs(weights).max(axis=0)
    return bool((abs(weights[-3:]) > allowed + 1e-290).any())


def _leeway(weights: Array, elastic: bool) -> Array:
    """A row that falls ever further behind the largest needs fewer digits. Fitting the others would only add modes."""
    sizes = abs(weights).max(axis=0) + 1e-300
    lag = np.ones(len(sizes)) if elastic else sizes.max() / np.maximum(sizes, 1e-100 * sizes.max())
    return np.asarray(np.maximum(np.minimum(lag, 1e4), np.sqrt(lag)))


def _linear_map(
    relay: Relay, left: SpineMessage, cascades: list[Cascade], poles: list[Array], elastic: bool
) -> tuple[Array, ...]:
    """The matrix of a step in each row, what the last row but one adds to δ(ν), and the weights of `left`.

    The weights are listed like the outlets: for each side and each strand the tone, and then the modes.
    """
    strands, omegas = len(left.strands), [nodes(own) for own in poles]
    samples = relay(np.hstack(omegas[:strands]), np.hstack(omegas[strands:]))
    matrix, to_elastic, weights = [], [], []
    for k, (cascade, own, omega) in enumerate(zip(cascades, poles, omegas, strict=True)):
        side, strand = divmod(k, strands)
        start = sum(map(len, poles[k - strand : k]))
        at = np.s_[strand, ..., start : start + len(own)]
        inverse = np.linalg.inv(basis(own, 1j * omega))
        values = (samples.emit_first if side else samples.drive_first)[at]
        matrix += [samples.tone[strand].transpose(1, 2, 0), inverse @ values.transpose(1, 2, 0)]
        if elastic:  # Only the modes with the probe first gain from the other row.
            forced = inverse[-1] @ samples.at_laser[at][:, -2].T if side else 0 * matrix[-1][-1]
            to_elastic += [0 * forced[:1], forced]
        weights += [left.strands[strand].tone[:, None, None], inverse @ cascade(1j * omega)[..., None]]
    return np.hstack(matrix), np.vstack(to_elastic or [[]]), np.hstack(weights)


def _roomy_poles(site: Site, cascade: Cascade, tolerances: Array, accuracy: Accuracy, elastic: bool) -> Array:
    """The poles of a rough fit of each row, three times over in a first pass and more often in later ones."""
    omega = _resolving(cascade)
    tolerances = np.minimum(_ROUGH * tolerances * _leeway(cascade.weights, elastic), 1e-3)
    rough = [fitted_poles(*row, 16) for row in zip(omega, cascade(1j * omega), tolerances, strict=True)]
    if site.is_simple:  # At weak drive a message is nearly one line, and the next one needs the others.
        rough = [np.append(own, site.atom.eigenvalues) if len(own) < 6 else own for own in rough]
    if elastic:  # The one row takes a term from the other, so they share their poles.
        rough[-2:] = [np.concatenate(rough[-2:])] * 2
    length = int(accuracy.density / 2 * max(10, *map(len, rough)))
    return np.array([np.resize(own if len(own) else [-4 + 0j], length) for own in rough]).T
