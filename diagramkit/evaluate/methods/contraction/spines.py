"""Spines, contracted from both ends. An end that several topologies share is done once."""

from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.joint import Joint
from diagramkit.evaluate.methods.contraction.links import SpineMessage
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.evaluate.methods.contraction.steps import spine_message
from diagramkit.evaluate.methods.contraction.transfer import repeated, tightened
from diagramkit.physics.equations import Array

Spine = tuple[Site, ...]

WORTH_A_MATRIX = 4
"""This many steps through equal atoms pay for their matrix."""


def meeting_place(stages: Sequence[int]) -> int:
    """The two ends meet at the atom with the most stages, which then sends no message."""
    return max(range(len(stages)), key=lambda k: (stages[k], -abs(2 * k + 1 - len(stages))))


def is_exact(spine: Spine) -> bool:
    """Whether no message on the way is shortened, and the sums are too short to lose digits."""
    at = meeting_place([site.stages for site in spine])
    ends = (*spine[:at], *spine[at + 1 :])
    whole = all(message.exact for message, _ in spine[at].trees) and all(site.is_simple for site in ends)
    return whole and max(at, len(spine) - 1 - at) <= 1 and spine[at].stages <= 100 and bool(spine[at].atom.covariance)


def spine_values(spines: Sequence[Spine], nu: Array, accuracy: Accuracy, elastic: bool) -> list[tuple[Array, int]]:
    """The spectrum of each spine at `nu`, followed by its elastic weight if asked for, each with its exponent.

    The right end is the mirror image of a left end, so a symmetric chain costs half its length.
    """
    rows, plain = np.append(nu, [0.0] * 2 * elastic), np.arange(len(nu))
    ends: dict[Spine, SpineMessage] = {(): SpineMessage.detector(rows, spines[0][0].atom.detected)}

    def end(sites: Spine) -> SpineMessage:
        done = next(length for length in range(len(sites), -1, -1) if sites[:length] in ends)
        for length, message in enumerate(_along(sites[done:], ends[sites[:done]], accuracy, elastic), done + 1):
            ends[sites[:length]] = message
        return ends[sites]

    results = []
    for spine in spines:
        at = meeting_place([site.stages for site in spine])
        end(max(spine[:at], spine[:at:-1], key=len))  # The shorter end is often a part of the longer.
        left, right = end(spine[:at]), end(spine[:at:-1]).mirrored()
        if elastic:
            # δ(ν) arises at this atom, on its left or on its right. Two of them would be a closed loop.
            left, right = left.rows(np.append(plain, [-2, -1, -2])), right.rows(np.append(plain, [-2, -2, -1]))
        values, singular = _meet(spine[at], left, right, symmetric=spine == spine[::-1] and 2 * at + 1 == len(spine))
        if elastic:
            beyond = [values[k] for k, side in ((-2, left), (-1, right)) if side.detected is None]
            values = np.append(values[:-3], singular[-3] + sum(beyond))
        results.append((values, left.exponent + right.exponent + spine[at].exponent))
    return results


def _along(sites: Spine, message: SpineMessage, accuracy: Accuracy, elastic: bool) -> list[SpineMessage]:
    """The message of each site in turn."""
    messages = [message]
    due = 3  # The first messages have too few poles to be of use to later ones.
    while rest := sites[(done := len(messages) - 1) :]:
        site, left = rest[0], messages[-1]
        equal = next((k for k, other in enumerate(rest) if other is not site), len(rest))
        fresh = []
        if equal >= WORTH_A_MATRIX and done >= due:
            fresh = repeated(site, left, equal, accuracy, elastic=elastic)
            due = due if fresh else done + 1 + done // 3
        messages += fresh or [spine_message(site, tightened(site, left, accuracy), accuracy, elastic=elastic)]
    return messages[1:]


def _meet(site: Site, left: SpineMessage, right: SpineMessage, *, symmetric: bool) -> tuple[Array, Array]:
    """Close the spine at an atom. For each row: the spectrum, and the weight of δ(ν).

    Between `symmetric` ends the two orders of the atom's emissions are each other's complex conjugates.
    """
    values = np.zeros((2, len(left.nu)), complex)
    for rows in site.batches(len(left.nu), left.size * right.size):
        ends = [left.rows(rows), right.rows(rows)]
        steady = Joint(site.branches, ends).steady_state()
        for order, state in ((ends, steady), (ends[::-1], steady.swapaxes(1, 2)))[symmetric:]:
            joint = Joint(site.branches, order)
            fluctuation, (of_means,) = joint.emission_into_first([state])
            closed = joint.after().propagate(fluctuation, 0)[:, -1]
            values[0, rows] += joint.last_emission_into(order[1], closed)[0, :, 0]
        values[1, rows] = joint.last_emission_into(order[1], of_means[:, -1])[0, :, 0]
    return (values[0] + symmetric * values[0].conj()) / (2 * np.pi), values[1]
