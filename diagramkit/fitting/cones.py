"""This module treats a cone as a smooth function of the angle q = kσθ, and applies the detector's blur.

Every cloud is computed at the same `ANGLES`. Another radius or centre only reads that cone at other angles.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import i0e

from diagramkit.physics.equations import Array

_STEPS = np.arange(-50, 51) * 0.15
ANGLES = np.sinh(_STEPS)
"""These angles crowd at the tip and reach q = ±900. A spline through them is good to 1e-5 of the cone's height."""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_REACH = 5.5
"""The blur is followed for so many of its rms widths."""


def cone_at(cone: Array, q: Array, resolution: float) -> Array:
    """Return C/L at any q, from its values at the `ANGLES`, and blurred with a full width `resolution` in q."""
    if resolution:
        angles, shares = _blur(resolution)
        side = (shares * _interpolated(cone, angles)).sum(axis=1)
        cone = np.append(side[:0:-1], side)
    return _interpolated(cone, q)


def _interpolated(cone: Array, q: Array) -> Array:
    """Return the cone at any q, without a blur.

    The wings fall as 1/q, so the spline goes through the cone times √(1 + q²), which is constant far out.
    """
    spline = CubicSpline(_STEPS, cone * np.hypot(1, ANGLES))
    return np.asarray(spline(np.arcsinh(q).clip(_STEPS[0], _STEPS[-1])) / np.hypot(1, q))


@lru_cache(maxsize=32)
def _blur(resolution: float) -> tuple[Array, Array]:
    """Return for each of the `ANGLES` from 0 on a row of the angles p that it sees, and a row of their shares.

    A round Gaussian of the rms width s about q meets a round cone at p with Rice's distribution,
    p exp(-(p² + q²)/2s²) I₀(pq/s²).
    """
    q, s = ANGLES[ANGLES >= 0, None], resolution / math.sqrt(8 * math.log(2))
    low, high = np.arcsinh(np.maximum(q - _REACH * s, 0)), np.arcsinh(q + _REACH * s)
    p = np.sinh(low + (high - low) * (_NODES + 1) / 2)
    s = max(s, 1e-9)  # Below that the rounding of p - q would exceed it.
    shares = _WEIGHTS * np.hypot(1, p) * p * np.exp(-(((p - q) / s) ** 2) / 2) * i0e(p * q / s**2)
    return p, shares / shares.sum(axis=1, keepdims=True)
