"""The average over the static field F = E + speckle, where the speckle is Gaussian with variance I0.

A block with harmonic m goes as (F/|F|)^m f(|F|). The phase is integrated exactly, with the Bessel function I_m:

    <block> = (E/|E|)^m ∫ dr (2r/I0) exp(-(r² + |E|²)/I0) I_m(2r|E|/I0) f(r)

The rest is a Gauss rule in s/(1 + s), where s is the saturation at |F| = r.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ive

from diagramkit.evaluate.slab.grids import gauss
from diagramkit.physics.equations import Array

_WIDTHS = 6
"""How far the distribution is followed, in units of the root of I0."""
_NARROW = 1e-8
"""I0/|E|² below which the speckle does not matter."""


class Speckle(NamedTuple):
    """Real fields, with their weights for blocks of harmonic 0 and 1. Harmonic -1 takes the conjugates."""

    fields: Array
    even: Array
    odd: Array


def speckle(laser: complex, variance: float, saturating: float, number: int) -> Speckle:
    """The rule with `number` nodes, for s = |F|²/`saturating`."""
    size, phase = abs(laser), np.exp(1j * np.angle(laser))
    if variance <= _NARROW * size**2:
        return Speckle(np.array([size]), np.ones(1), np.array([phase]))
    low, high = max(size - _WIDTHS * math.sqrt(variance), 0), size + _WIDTHS * math.sqrt(variance)
    nodes, weights = gauss(64)
    r = low + (nodes + 1) / 2 * (high - low)
    gaussian = weights * r * np.exp(-((r - size) ** 2) / variance)
    even, odd = (gaussian * ive(m, 2 * r * size / variance) for m in (0, 1))
    even, odd = even / even.sum(), odd / even.sum()

    excited = r**2 / (saturating + r**2)
    centred = (excited - excited.mean()) / excited.std()
    polynomials = np.linalg.qr(np.sqrt(even)[:, None] * np.vander(centred, number, increasing=True)).Q
    points, vectors = np.linalg.eigh(polynomials.T @ (excited[:, None] * polynomials))
    fields = np.sqrt(saturating * points / (1 - points))
    at_nodes = (points - excited.mean()) / excited.std()
    lagrange = np.vander(centred, number) @ np.linalg.inv(np.vander(at_nodes, number))
    # A block of harmonic 1 is r times a smooth function of s.
    return Speckle(fields, vectors[0] ** 2, phase * (odd * r) @ lagrange / fields)
