"""One step of the contraction: from the messages that an atom receives to the one it sends, or to the signal."""

from collections.abc import Iterator, Sequence
from math import frexp, prod
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.contraction.cost import check_stages
from diagramkit.evaluate.contraction.grids import grid, possible_poles
from diagramkit.evaluate.contraction.joint import Joint
from diagramkit.evaluate.contraction.links import SpineMessage, Stages, TreeMessage
from diagramkit.evaluate.contraction.rational import Cascade, fit, stacked
from diagramkit.physics.bloch import DASHED, SOLID, Array, BlochEquations, apply

_BATCH_STAGES = 1 << 20
"""Stages times rows times samples in one joint state, which then takes 64 MB."""
_NOISE = 2e-15


class Accuracy(NamedTuple):
    tolerance: float
    """The relative error with which a message is shortened."""
    density: float
    """Samples of a message for each line width."""
    narrowest: float
    """The least width of a line that samples are spent on."""

    def grid(self, poles: Array) -> Array:
        widths = np.where(poles.real < 0, np.maximum(-poles.real, self.narrowest), 0)
        return grid(1j * poles.imag - widths, self.density)


class Site(NamedTuple):
    """An atom with the messages of its children."""

    atom: BlochEquations
    trees: Sequence[TreeMessage]

    @property
    def exponent(self) -> int:
        return sum(tree.exponent for tree in self.trees)

    @property
    def poles(self) -> Array:
        return possible_poles([self.atom.eigenvalues, *(tree.stages.rates.ravel() for tree in self.trees)])

    def joint(self, *spine: Stages) -> Joint:
        return Joint(self.atom, [*spine, *(tree.stages for tree in self.trees)])

    def stages(self, *spine: SpineMessage) -> int:
        stages = prod(tree.stages.size for tree in self.trees)
        return check_stages(stages * prod(max(link.waiting.size, link.emitted.size) for link in spine))

    def emit(self, sign: int, state: Array) -> Array:
        return apply(self.atom.emit[sign], state)

    def last_emission(self, sign: int, state: Array, into: SpineMessage | None = None, axis: int = 1) -> Array:
        """The amplitude of an emission after which every link is closed. It goes `into` the link on `axis`."""
        ends = [slice(None) if into and k == axis else slice(-1, None) for k in range(1, state.ndim - 2)]
        amplitude = apply(self.atom.emit[sign][:1], state[(slice(None), *ends)])
        return (into.closed(amplitude, axis) if into else amplitude).reshape(state.shape[-2:])


def _batches(number: int, stages: int) -> Iterator[slice]:
    size = max(1, _BATCH_STAGES // stages)
    return (slice(start, start + size) for start in range(0, number, size))


def _exponent(*values: Array | float) -> int:
    """The power of two that is taken out of a message, so that long chains do not underflow."""
    return frexp(max(1e-300, *(float(np.abs(value).max(initial=0)) for value in values)))[1]


def tree_message(site: Site, accuracy: Accuracy) -> TreeMessage:
    joint, stages = site.joint(), site.stages()
    state = joint.steady_state(1)
    emitted = site.emit(SOLID, state)
    of_means = joint.product_of_means(emitted[0], state)
    elastic = site.last_emission(DASHED, of_means).item().real
    emitted -= of_means
    omega = accuracy.grid(site.poles[None])
    values = [
        site.last_emission(DASHED, joint.propagate(emitted, 1j * omega[:, samples]))[0]
        for samples in _batches(omega.size, stages)
    ]
    poles, weights = fit(omega[0], np.concatenate(values), accuracy.tolerance)
    exponent = _exponent(elastic, weights)
    unit = 2.0**-exponent
    return TreeMessage(unit * elastic, Cascade(poles, unit * weights), site.exponent + exponent)


def spine_message(site: Site, left: SpineMessage, accuracy: Accuracy, *, elastic: bool) -> SpineMessage:
    """The message that a spine atom sends to the right.

    With `elastic` there are two rows, both at ν = 0: the message itself, and its coefficient of δ(ν).
    """
    nu, stages = left.nu, site.stages(left)
    rates = [np.zeros((1, len(nu))), left.waiting.rates[:, 0], left.emitted.rates[:, 0], 1j * nu[None]]
    poles = np.concatenate(rates).T[:, :, None] + site.poles
    # The elastic row takes a term from the other one, so those two share a grid.
    omega = accuracy.grid(poles.reshape(1 if elastic else len(nu), -1))
    omega = np.broadcast_to(omega, (len(nu), omega.shape[1]))
    z = 1j * np.column_stack([omega, nu])
    values = np.empty((4, *z.shape), complex)
    for rows in _batches(len(nu), stages * z.shape[1]):
        for samples in _batches(z.shape[1], stages):
            values[:, rows, samples] = _pass_on(site, left.rows(rows), z[rows, samples])
    solid_first, dashed_first, tone, at_laser = values
    if elastic:
        if left.tone is None:
            values[:, 1] = 0  # The detector brings no δ(ν) with it.
        dashed_first[1] += 2 * np.pi * at_laser[0]
    # At weak drive the means that were taken off are far larger than what is left, and so is their rounding.
    noise = _NOISE * (abs(tone) + abs(at_laser)).max(axis=1)
    sides = [
        stacked([fit(omega[row], side[row, :-1], accuracy.tolerance, noise[row]) for row in range(len(nu))])
        for side in (solid_first, dashed_first)
    ]
    exponent = _exponent(tone[:, -1], *(side.weights for side in sides))
    unit = 2.0**-exponent
    drive_first, emit_first = (Cascade(poles, unit * weights) for poles, weights in sides)
    exponent += left.exponent + site.exponent
    return SpineMessage(SOLID, nu, unit * tone[:, -1], drive_first, emit_first, exponent)


def _pass_on(site: Site, left: SpineMessage, z: Array) -> tuple[Array, Array, Array, Array]:
    """The atom emits a solid arrow to the right and is probed from there by a dashed one.

    The first two results are the Laplace transforms in the time between these, with the solid or the
    dashed arrow first. The others are the products of two means: with the probe on the dashed one, which
    is the tone at z = iν, and with the probe on the solid one, which forces ν = 0.
    """
    waiting, emitted = site.joint(left.waiting), site.joint(left.emitted)
    probe = site.atom.drive[DASHED]
    plain = waiting.steady_state(len(left.nu))
    probed = waiting.propagate(apply(probe, plain), z)

    # The dashed arrow to the left leaves first, and the solid one to the right last.
    once, twice = (left.after_emission(site.emit(DASHED, state), 1) for state in (plain, probed))
    on_dashed, on_solid = emitted.product_of_means(twice[0], plain), emitted.product_of_means(once[0], probed)
    once = emitted.propagate(once - emitted.product_of_means(once[0], plain), 0)
    twice = emitted.propagate(twice - on_dashed - on_solid + apply(probe, once), z)
    dashed_first, tone, at_laser = (site.last_emission(SOLID, state) for state in (twice, on_dashed, on_solid))

    # The solid arrow leaves first, before or after the probe.
    once, twice = site.emit(SOLID, plain), site.emit(SOLID, probed)
    twice -= waiting.product_of_means(twice[0], plain) + waiting.product_of_means(once[0], probed)
    once = waiting.propagate(once - waiting.product_of_means(once[0], plain), z)
    solid_first, probe_first = (
        site.last_emission(DASHED, waiting.propagate(source, 1j * left.nu[:, None]), left)
        for source in (apply(probe, once), twice)
    )
    return solid_first, dashed_first + probe_first, tone, at_laser


def meet(site: Site, left: SpineMessage, right: SpineMessage) -> tuple[Array, Array, int]:
    """Close the spine at an atom. For each row: the spectrum and the weight of δ(ν), and their exponent."""
    values = np.zeros((2, len(left.nu)), complex)
    for rows in _batches(len(left.nu), site.stages(left, right)):
        links = left.rows(rows), right.rows(rows)
        state = site.joint(*(link.waiting for link in links)).steady_state(len(links[0].nu))
        for k, (first, last) in enumerate((links, links[::-1])):
            joint = site.joint(*(link.emitted if link is first else link.waiting for link in links))
            emitted = first.after_emission(site.emit(-first.sign, state), 1 + k)
            of_means = joint.product_of_means(emitted[0], state)
            emitted -= of_means
            values[0, rows] += site.last_emission(-last.sign, joint.propagate(emitted, 0), last, 2 - k)[:, 0]
        values[1, rows] = site.last_emission(-last.sign, of_means, last, 2 - k)[:, 0]
    return values[0] / (2 * np.pi), values[1], left.exponent + right.exponent + site.exponent
