"""This module averages over the static field F = E + speckle, where E is the laser's field.

Each component of the speckle is Gaussian, and its variance is the elastic diffuse intensity I0. A block with harmonic m
in a component goes as (F/|F|)^m f(|F|). The phase is integrated exactly, with the Bessel function I_m:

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
"""The distribution is followed so far, in units of the root of I0."""
_NARROWEST = 1e-14
"""I0/|E|² is raised to at least this value."""
_BESSEL_IS_FLAT = 1e8
"""Past this argument I_1 = I_0, and their product with the root of the argument is constant."""


class Speckle(NamedTuple):
    """A speckle is a quadrature over the static field.

    Attributes:
        fields: Real static fields, with the axes (field, component).
        even: Their weights for a block of harmonic 0.
        odd: Their weights for a block of harmonic 1 in the driven component. Harmonic -1 takes the conjugates.
        driven: The component that the laser drives.
    """

    fields: Array
    even: Array
    odd: Array
    driven: int


def speckle(laser: complex, variances: Array, saturating: float, driven: int, nodes: tuple[int, int]) -> Speckle:
    """Return the quadrature over the static field, whose saturation is |F|²/`saturating`.

    `nodes` has the number of nodes in the driven component, and that in each other one.
    """
    variances = np.maximum(variances, _NARROWEST * abs(laser) ** 2)
    rules = []
    for component, variance in enumerate(variances):
        if component == driven:
            rules.append(_moduli(abs(laser), variance, saturating, nodes[0]))
        else:  # The driven component has saturated the atom already, so this one needs more light to matter.
            rules.append(_moduli(0, variance, saturating + abs(laser) ** 2 + variances[driven], nodes[1]))
    # Each combination of the components' nodes is one static field. These have the axes (field, component).
    fields, even, odd = (np.array([*product(*parts)]) for parts in zip(*rules, strict=True))
    odd = np.where(np.arange(len(rules)) == driven, odd * np.exp(1j * np.angle(laser)), even)
    return Speckle(fields, even.prod(axis=1), odd.prod(axis=1), driven)


def _moduli(size: float, variance: float, saturating: float, number: int) -> tuple[Array, Array, Array]:
    """Return the nodes |F| of one component in which the laser has this `size`, and their weights for m = 0 and 1."""
    reach = _WIDTHS * math.sqrt(variance)
    (r,), (weights,) = gauss_between(np.array([max(size - reach, 0), size + reach]), 48)
    gaussian = weights * r * np.exp(-((r - size) ** 2) / variance)
    argument = 2 * r * size / variance
    if argument[-1] < _BESSEL_IS_FLAT:
        even, odd = gaussian * ive(0, argument), gaussian * ive(1, argument)
    else:
        even = odd = gaussian * r**-0.5
    excited = r**2 / (saturating + r**2)  # This is s/(1 + s).
    rule = Polynomials(excited, even / even.sum(), number)
    fields = np.sqrt(saturating * rule.nodes / (1 - rule.nodes))
    # A block of harmonic 1 is r times a smooth function of s.
    return fields, rule.weights, (odd * r / even.sum()) @ rule.interpolation(excited) / fields
