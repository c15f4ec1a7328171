"""This module computes what absorption and refraction do along the chords of a cloud, as integrating factors.

They are fields on the rays, with the axes of `cloud_flights`. Counting them from the middle of a chord keeps their
digits in a thick cloud.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from diagramkit.medium.transport.shapes.chords import Chords, functions_on
from diagramkit.medium.transport.shapes.shape import Rates, product
from diagramkit.physics.equations import Array


class Attenuation(NamedTuple):
    """A flight, but for its phase, is first @ (∫ undo_first @ source @ undo_second) @ second.

    `undo_first` includes the column density of each chord.
    """

    first: Array
    second: Array
    undo_first: Array
    undo_second: Array

    @classmethod
    def of(cls, chords: Chords, across: Array, rates: Rates) -> "Attenuation":
        first = propagators(chords, across, rates.first)
        second_across = across.conj() if rates.conjugate else across
        second = propagators(chords, second_across, rates.second).swapaxes(0, 1)
        return cls(first, second, chords.columns[:, :, None, None, None] * _inverse(first), _inverse(second))


def propagators(chords: Chords, across: Array, rate: Array, *, to_the_edge: bool = False) -> Array:
    """Return the U with dU/ds = rate U that is 1 in the middle of each ray.

    With `to_the_edge`, return instead what takes an amplitude from each node out of the cloud. The steps from node to
    node are exponentials, which is Magnus's method of second order.
    """
    line = chords.line
    rows, projection = functions_on(chords, 0)
    # The rate gets the axes (component, frequency, cosine, radius, angle around the bundle, node).
    if len(rate) > 1:
        rate = (np.tensordot(projection, rate, 1).T @ rows).reshape(*rate.shape[:0:-1], *chords.weights.shape)
    else:
        rate = rate[0].T[..., None, None, None, None] * np.ones(len(line.t))
    stops = np.concatenate([line.edges[:1], line.t, line.edges[-1:]])
    steps = chords.columns[:, :, None, None] * rate @ np.diff(line.integration(stops), axis=0).T
    if len(steps) == 1:  # All components have one rate, so the steps commute and their exponents add.
        ahead = steps[None].cumsum(axis=-1)
        total = ahead[..., -1:]
        exponents = np.stack([ahead - total / 2, total / 2 - ahead], axis=3)[..., None, :-1]
        if to_the_edge:
            exponents = total[:, :, :, None, ..., None, :] / 2 - exponents
        return np.asarray(np.exp(exponents))
    steps = _exponential(np.einsum("cxk,kwcran,cyk->nxywcra", across, steps, across.conj(), optimize=True))
    forward = _chained(list(steps), to_the_edge=to_the_edge)
    backward = _chained(list(steps[::-1]), to_the_edge=to_the_edge)[::-1]
    return np.stack([np.stack(forward, axis=-1), np.stack(backward, axis=-1)], axis=3)[..., None, :]


def _chained(steps: list[Array], *, to_the_edge: bool) -> list[Array]:
    """Return the propagator at each node, as a product of the steps before, between and after the nodes."""
    if to_the_edge:
        return [*accumulate(steps[:0:-1], product)][::-1]
    middle = len(steps) // 2
    one = np.eye(2)[:, :, None, None, None, None] * np.ones_like(steps[0])
    before = [*accumulate(steps[middle - 1 : 0 : -1], product)]
    after = accumulate(steps[middle:-1], lambda total, step: product(step, total))
    return [*map(_inverse, before[::-1]), one, *after]


def _exponential(matrices: Array) -> Array:
    """Return the exponentials of 2 × 2 matrices that stand on the second and the third axis."""
    one = np.eye(2)[:, :, None, None, None, None]
    mean = (matrices[:, :1, :1] + matrices[:, 1:, 1:]) / 2
    rest = matrices - mean * one
    root = np.sqrt(rest[:, :1, :1] ** 2 + rest[:, :1, 1:] * rest[:, 1:, :1] + 1e-300j)
    return np.asarray(np.exp(mean) * (np.cosh(root) * one + np.sinh(root) / root * rest))


def _inverse(matrix: Array) -> Array:
    """Return the inverses of matrices of size 1 or 2 that stand on the first two axes."""
    if len(matrix) == 1:
        return 1 / matrix
    (a, b), (c, d) = matrix
    return np.asarray(np.array([[d, -b], [-c, a]]) / (a * d - b * c))
