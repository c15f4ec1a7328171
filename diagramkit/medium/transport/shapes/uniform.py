"""This module gives the mean flight of polarised light in a uniform slab, off the backward direction.

There the light on a single ray swings with the depth, and these ripples cancel only between very many rays. But weak
light needs no more than the mean over rays, and in Fourier space that is smooth. With lengths in free paths, and with
K = (q, k) the wave vector along and across the slab, a flight in the direction n is 1/(1 + i K·n). A dipole sees only
its even Legendre polynomials up to the degree 4:

    Σ (2l + 1) P_l(n·K/|K|) g_l,        g_l = ∫ dc P_l(c) / (1 + K²c²),        c from 0 to 1

So a few rays give the mean exactly. With c = tan(ψ)/q, each g_l is a mean of plain flights, which have no phase, with
the cosine sin(ψ)/q, as for scalar light. The factor P_l(n·K/|K|) is no such mean, so the whole is fitted in k by those
plain flights.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial import legendre

from diagramkit.medium.transport.numerics import gauss
from diagramkit.medium.transport.shapes.depths import Depths
from diagramkit.medium.transport.shapes.ordinates import Ordinates
from diagramkit.physics.equations import Array

_DEGREE = 4
"""A dipole sees the Legendre polynomials up to this degree."""
_SAMPLES, _BEYOND = 3, 100
"""The fit has so many wave numbers for each plain flight, and they reach this factor past the scales of all of them."""


def few_rays(ordinates: Ordinates) -> Ordinates:
    """Return directions that are exact for the product of two polynomials of the degree 4."""
    cosines, weights = (part[3:] for part in gauss(6))
    return replace(ordinates, mu=cosines, shares=weights / 2, cosine=cosines, more=0)


def mean_flights(depths: Depths, ordinates: Ordinates, rate: float, angles: Array) -> Array:
    """Return matrices on the `few_rays`, with the axes of `FlightMatrices.phased`. Only their mean has a meaning.

    `rate` is one over the free path. The cosines of the `ordinates` are the quadrature in ψ.
    """
    rays = few_rays(ordinates)
    views = []
    for q in angles / rate:
        cosines, weights = _plain_flights(ordinates, rays, q)
        inward = np.linalg.inv(cosines[:, None, None] * depths.derivative + rate * np.eye(depths.number))
        outward = inward.mT * (depths.weights / depths.weights[:, None])
        ways = [np.tensordot(own, flights, (0, 0)) for own, flights in zip(weights, (inward, outward), strict=True)]
        views.append(np.stack(ways, axis=1))
    return np.concatenate(views)[None]


def _plain_flights(ordinates: Ordinates, rays: Ordinates, q: float) -> tuple[Array, Array]:
    """Return the plain flights' cosines, and their weights on the axes (way, plain flight, turn, cosine, azimuth)."""
    scale = np.arctan(q) / q if q else 1.0
    psi = ordinates.mu * np.arctan(q)
    cosines = scale * ordinates.mu * np.sinc(psi / np.pi)
    k = np.geomspace(1 / (_BEYOND * cosines.max()), _BEYOND / cosines.min(), _SAMPLES * len(cosines))
    # The real part of a plain flight is even in k, and its imaginary part is odd. Each gets a fit of its own.
    inward = 1 / (1 + 1j * np.outer(k, cosines))
    shares = 2 * scale * ordinates.shares[:, None] * legendre.legvander(cosines / np.cos(psi), _DEGREE)
    factors = [0 if degree % 2 else 2 * degree + 1 for degree in range(_DEGREE + 1)]
    series = inward.real @ shares * factors  # These are the (2l + 1) g_l, with the axes (k, l).

    # These are the two terms of K·n, along the slab and across it.
    along = q * np.sqrt(1 - rays.cosine**2)[:, None] * np.cos(rays.azimuths - rays.turns[:, None, None])
    across = np.broadcast_to(rays.cosine[:, None], along.shape).reshape(-1, 1) * k
    ahead, behind = (
        legendre.legval((along.reshape(-1, 1) + part) / np.hypot(q, k), series.T, tensor=False).T
        for part in (across, -across)
    )
    even = np.linalg.lstsq(inward.real, (ahead + behind) / 2)[0]
    odd = -1j * np.linalg.lstsq(inward.imag, (ahead - behind) / 2)[0]
    return cosines, np.reshape([even + odd, even - odd], (2, len(cosines), *along.shape))
