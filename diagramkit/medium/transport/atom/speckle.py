"""The average over the static field F = E + speckle. Each component of the speckle is Gaussian, with its variance I0.

A block with harmonic m in a component goes as (F/|F|)^m f(|F|). The phase is integrated exactly, with the Bessel
function I_m:

    <block> = (E/|E|)^m ∫ dr (2r/I0) exp(-(r² + |E|²)/I0) I_m(2r|E|/I0) f(r)

The rest is a Gauss rule in s/(1 + s), where s is the saturation at |F| = r. Without a laser only m = 0 is left, so in
the components that the laser does not drive, the arrows of a block must come in pairs.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ive

from diagramkit.medium.transport.numerics import Polynomials, gauss_between
from diagramkit.physics.equations import Array

_WIDTHS = 6
"""How far the distribution is followed, in units of the root of I0."""
_NARROWEST = 1e-14
"""The least I0/|E|²."""
_BESSEL_IS_FLAT = 1e8
"""Past this argument I_1 = I_0, and their product with the root of the argument is constant."""


class Speckle(NamedTuple):
    """Real fields with the axes (field, component), and their weights for harmonic 0 and 1 in the `driven` component.

    Harmonic -1 takes the conjugates.
    """

    fields: Array
    even: Array
    odd: Array
    driven: int


def speckle(laser: complex, variances: Array, saturating: float, driven: int, nodes: tuple[int, int]) -> Speckle:
    """The rule for s = |F|²/`saturating`, with so many `nodes` in the driven component and in each other one."""
    variances = np.maximum(variances, _NARROWEST * abs(laser) ** 2)
    rules = [
        _moduli(abs(laser), variance, saturating, nodes[0])
        if k == driven
        else _moduli(0, variance, saturating + abs(laser) ** 2 + variances[driven], nodes[1])
        for k, variance in enumerate(variances)
    ]
    fields, even, odd = (np.array([*product(*parts)]) for parts in zip(*rules, strict=True))
    odd = np.where(np.arange(len(rules)) == driven, odd * np.exp(1j * np.angle(laser)), even)
    return Speckle(fields, even.prod(axis=1), odd.prod(axis=1), driven)


def _moduli(size: float, variance: float, saturating: float, number: int) -> tuple[Array, Array, Array]:
    """The nodes of one component, and their weights for harmonic 0 and 1."""
    reach = _WIDTHS * math.sqrt(variance)
    (r,), (weights,) = gauss_between(np.array([max(size - reach, 0), size + reach]), 48)
    gaussian, argument = weights * r * np.exp(-((r - size) ** 2) / variance), 2 * r * size / variance
    even, odd = (gaussian * (ive(m, argument) if argument[-1] < _BESSEL_IS_FLAT else r**-0.5) for m in (0, 1))
    rule = Polynomials(excited := r**2 / (saturating + r**2), even / even.sum(), number)
    fields = np.sqrt(saturating * rule.nodes / (1 - rule.nodes))
    # A block of harmonic 1 is r times a smooth function of s.
    return fields, rule.weights, (odd * r / even.sum()) @ rule.interpolation(excited) / fields
