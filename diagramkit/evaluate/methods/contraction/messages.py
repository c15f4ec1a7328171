"""One step of the contraction: from the messages that an atom receives to the one it sends, or to the signal."""

from collections.abc import Iterator, Sequence
from math import frexp, prod
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.cost import check_stages
from diagramkit.evaluate.methods.contraction.grids import grid, possible_poles
from diagramkit.evaluate.methods.contraction.joint import Joint
from diagramkit.evaluate.methods.contraction.links import SpineMessage, Stages, TreeMessage
from diagramkit.evaluate.methods.contraction.rational import Cascade, fit, stacked
from diagramkit.physics.bloch import DASHED, SOLID, Array, BlochEquations, apply

_BATCH_STAGES = 1 << 20
"""Stages times rows times samples in one joint state, which then takes 64 MB."""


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


def _batches(number: int, stages: int) -> Iterator[slice]:
    size = max(1, _BATCH_STAGES // stages)
    return (slice(start, start + size) for start in range(0, number, size))


def _exponent(*values: Array | float) -> int:
    """The power of two that is taken out of a message, so that long chains do not underflow."""
    return frexp(max(1e-300, *(float(np.abs(value).max(initial=0)) for value in values)))[1]


def tree_message(site: Site, accuracy: Accuracy) -> TreeMessage:
    joint, stages = site.joint(), site.stages()
    _, fluctuation, (of_means,) = joint.emission(SOLID, joint.steady_state(1))
    elastic, inelastic = (joint.last_emission(DASHED, state).item().real for state in (of_means, fluctuation))
    omega = accuracy.grid(site.poles[None])
    values = [
        joint.last_emission(DASHED, joint.propagate(fluctuation, 1j * omega[:, samples]))[0]
        for samples in _batches(omega.size, stages)
    ]
    poles, weights = fit(omega[0], np.concatenate(values), accuracy.tolerance, 2 * stages)
    exponent = _exponent(elastic, weights)
    unit = 2.0**-exponent
    return TreeMessage(unit * elastic, unit * inelastic, Cascade(poles, unit * weights), site.exponent + exponent)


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
    # Far in the tails a spectrum is small, and its messages are limited by rounding.
    tolerances = accuracy.tolerance * np.clip(abs(nu) / (2 * abs(site.atom.eigenvalues).max()), 1, 100)
    sides = []
    for side in (solid_first, dashed_first):
        fits: list[Cascade] = []
        for row, own, tolerance in zip(omega, side[:, :-1], tolerances, strict=True):
            fits.append(fit(row, own, tolerance, len(fits[-1].poles) + 1 if fits else 16))
        sides.append(stacked(fits))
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
    joint, probe = site.joint(left.waiting), site.atom.drive[DASHED]
    plain = joint.steady_state(len(left.nu))
    probed = joint.propagate(apply(probe, plain), z)

    # The dashed arrow to the left leaves first, and the solid one to the right last.
    after, unprobed, _ = joint.emission(DASHED, plain, into=(0, left))
    _, fluctuation, means = joint.emission(DASHED, plain, probed, z, into=(0, left))
    fluctuation = after.propagate(fluctuation + apply(probe, after.propagate(unprobed, 0)), z)
    dashed_first, tone, at_laser = (after.last_emission(SOLID, state) for state in (fluctuation, *means))

    # The solid arrow leaves first, before or after the probe.
    sources = (
        apply(probe, joint.propagate(joint.emission(SOLID, plain)[1], z)),
        joint.emission(SOLID, plain, probed, z)[1],
    )
    solid_first, probe_first = (
        joint.last_emission(DASHED, joint.propagate(source, 1j * left.nu[:, None]), (0, left)) for source in sources
    )
    return solid_first, dashed_first + probe_first, tone, at_laser


def meet(site: Site, left: SpineMessage, right: SpineMessage) -> tuple[Array, Array, int]:
    """Close the spine at an atom. For each row: the spectrum and the weight of δ(ν), and their exponent."""
    values = np.zeros((2, len(left.nu)), complex)
    for rows in _batches(len(left.nu), site.stages(left, right)):
        ends = list(enumerate((left.rows(rows), right.rows(rows))))
        joint = site.joint(*(link.waiting for _, link in ends))
        state = joint.steady_state(len(left.nu[rows]))
        for first, last in (ends, ends[::-1]):
            after, fluctuation, (of_means,) = joint.emission(-first[1].sign, state, into=first)
            values[0, rows] += after.last_emission(-last[1].sign, after.propagate(fluctuation, 0), last)[:, 0]
        values[1, rows] = after.last_emission(-last[1].sign, of_means, last)[:, 0]
    return values[0] / (2 * np.pi), values[1], left.exponent + right.exponent + site.exponent
