"""What absorption and refraction do along the chords of a cloud, as integrating factors.

They are fields on the rays. Counting them from the middle of a chord keeps their digits in a thick cloud.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from diagramkit.medium.transport.shapes.chords import Chords, functions_on
from diagramkit.medium.transport.shapes.shape import Rates, product
from diagramkit.physics.equations import Array


class Attenuation(NamedTuple):
    """A flight, but for its phase, is first @ (∫ undo_first @ source @ undo_second) @ second."""

    first: Array
    second: Array
    undo_first: Array
    undo_second: Array

    @classmethod
    def of(cls, chords: Chords, across: Array, rates: Rates) -> "Attenuation":
        first = propagators(chords, across, rates.first)
        second = propagators(chords, across.conj() if rates.conjugate else across, rates.second).swapaxes(0, 1)
        return cls(first, second, chords.columns[:, :, None, None, None] * _inverse(first), _inverse(second))


def propagators(chords: Chords, across: Array, rate: Array, *, to_the_edge: bool = False) -> Array:
    """The U with dU/ds = rate U that is 1 in the middle of each ray, or what takes an amplitude from each node out.

    The steps from node to node are exponentials, which is Magnus's method of second order.
    """
    line, (rows, projection) = chords.line, functions_on(chords, 0)
    if len(rate) > 1:
        rate = (np.tensordot(projection, rate, 1).T @ rows).reshape(*rate.shape[:0:-1], *chords.weights.shape)
    else:
        rate = rate[0].T[..., None, None, None, None] * np.ones(len(line.t))
    stops = np.concatenate([line.edges[:1], line.t, line.edges[-1:]])
    steps = chords.columns[:, :, None, None] * rate @ np.diff(line.integration(stops), axis=0).T
    if len(steps) == 1:
        ahead = steps[None].cumsum(axis=-1)
        total = ahead[..., -1:]
        exponents = np.stack([ahead - total / 2, total / 2 - ahead], axis=3)[..., None, :-1]
        return np.asarray(np.exp(total[:, :, :, None, ..., None, :] / 2 - exponents if to_the_edge else exponents))
    steps = _exponential(np.einsum("cxk,kwcran,cyk->nxywcra", across, steps, across.conj(), optimize=True))
    ways = [np.stack(_chained([*steps[::way]], to_the_edge=to_the_edge)[::way], axis=-1) for way in (1, -1)]
    return np.stack(ways, axis=3)[..., None, :]


def _chained(steps: list[Array], *, to_the_edge: bool) -> list[Array]:
    """The products at the nodes, from the steps before, between and after them."""
    if to_the_edge:
        return [*accumulate(steps[:0:-1], product)][::-1]
    middle, one = len(steps) // 2, np.eye(2)[:, :, None, None, None, None] * np.ones_like(steps[0])
    before = [*accumulate(steps[middle - 1 : 0 : -1], product)]
    after = accumulate(steps[middle:-1], lambda total, step: product(step, total))
    return [*map(_inverse, before[::-1]), one, *after]


def _exponential(matrices: Array) -> Array:
    """Of matrices of size 2 on the second and the third axis."""
    one = np.eye(2)[:, :, None, None, None, None]
    mean = (matrices[:, :1, :1] + matrices[:, 1:, 1:]) / 2
    rest = matrices - mean * one
    root = np.sqrt(rest[:, :1, :1] ** 2 + rest[:, :1, 1:] * rest[:, 1:, :1] + 1e-300j)
    return np.asarray(np.exp(mean) * (np.cosh(root) * one + np.sinh(root) / root * rest))


def _inverse(matrix: Array) -> Array:
    if len(matrix) == 1:
        return 1 / matrix
    (a, b), (c, d) = matrix
    return np.asarray(np.array([[d, -b], [-c, a]]) / (a * d - b * c))
