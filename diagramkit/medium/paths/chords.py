"""This module follows straight rays through a slab or a Gaussian cloud.

A column is a number of atoms along a ray, in free paths of weak resonant light.
"""

import math
from typing import NamedTuple

from diagramkit.medium.paths.compiler import compiled
from diagramkit.medium.paths.flights import dot
from diagramkit.medium.paths.tables import Shape, Vector

_ROOT = math.sqrt(0.5)
_FLATTEST = 1e-15
"""A ray along a slab counts as having this cosine, so that its column is finite."""


class Chord(NamedTuple):
    """A chord has the columns `ahead` of a place on a ray and `behind` it. In a slab only `ahead` is used.

    Along any ray the density of a cloud is a Gaussian. The place lies `t` of its rms `width`s past the densest point.
    """

    ahead: float
    behind: float
    t: float
    width: float


@compiled
def chord_of(shape: Shape, place: Vector, n: Vector) -> Chord:
    """Return the chord through a place in the direction n."""
    if not shape.is_cloud:
        ahead = shape.thickness - place[2] if n[2] > 0 else place[2]
        return Chord(max(ahead, 0.0) / max(abs(n[2]), _FLATTEST), 0.0, 0.0, 0.0)
    place, n = (place[0], place[1], place[2] / shape.aspect), (n[0], n[1], n[2] / shape.aspect)
    width = 1 / math.sqrt(dot(n, n))
    t = dot(place, n) * width
    whole = shape.thickness / shape.aspect * width * math.exp((t * t - dot(place, place)) / 2)
    less = whole * math.erfc(abs(t) * _ROOT) / 2
    return Chord(less, whole - less, t, width) if t > 0 else Chord(whole - less, less, t, width)


@compiled
def advanced(shape: Shape, place: Vector, n: Vector, chord: Chord, column: float) -> Vector:
    """Return the place that is reached after a column on the chord."""
    length = column
    if shape.is_cloud:
        ahead, behind = chord.ahead - column, chord.behind + column
        t = _upper_quantile(max(min(ahead, behind) / (ahead + behind), 1e-100))
        length = ((t if ahead < behind else -t) - chord.t) * chord.width
    return place[0] + length * n[0], place[1] + length * n[1], place[2] + length * n[2]


@compiled
def _upper_quantile(tail: float) -> float:
    """Return the point above which a normal distribution has this `tail`, to 1e-7.

    This is formula 26.2.23 of Abramowitz and Stegun, followed by a step of Halley's method.
    """
    u = math.sqrt(-2 * math.log(tail))
    t = u - (2.515517 + u * (0.802853 + u * 0.010328)) / (1 + u * (1.432788 + u * (0.189269 + u * 0.001308)))
    step = (math.erfc(t * _ROOT) / 2 - tail) * math.sqrt(2 * math.pi) * math.exp(t * t / 2)
    return t + step / (1 - t * step / 2)
