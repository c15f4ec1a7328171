"""This module sums a product of tensors over its indices, at many frequencies at once."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np


def summed(tensors: Iterable[tuple[Any, Sequence[str]]]) -> Any:
    """Multiply arrays whose last axes have these indices, and sum over each index once it has stood twice."""
    total: Any = np.ones(())
    held: list[str] = []
    for tensor, indices in tensors:
        both = list(dict.fromkeys((*held, *indices)))
        left = [index for index in both if (index in held) != (index in indices)]
        axes: list[Any] = [[..., *map(both.index, names)] for names in (held, indices, left)]
        total, held = np.einsum(total, axes[0], tensor, axes[1], axes[2]), left
    return total


def in_pieces(function: Callable[..., Any], arrays: Sequence[Any], most: int) -> Any:
    """Call a function of arrays that broadcast, on pieces of at most so many points. That bounds its memory."""
    shape = np.broadcast_shapes(*map(np.shape, arrays))
    if math.prod(shape) <= max(1, most):
        return function(*arrays) * np.ones(shape)
    axis = int(np.argmax(shape)) - len(shape)
    halves = [np.array_split(a, 2, axis) if a.ndim >= -axis and a.shape[axis] > 1 else [a, a] for a in arrays]
    return np.concatenate([in_pieces(function, half, most) for half in zip(*halves, strict=True)], axis)
