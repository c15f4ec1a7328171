"""Weak resonant light in a Gaussian cloud, by plain Monte Carlo with a local estimate at each scattering.

It shares no code with diagramkit. A photon carries its polarisation matrix, and beside it that of the reversed path.
"""

from fractions import Fraction
from functools import cache

import numpy as np
from guide import POLARISATIONS
from scipy.special import j0, ndtr, ndtri


@cache
def vertices(transition):
    """Those of the ladder and of the crossed light, as matrices on pairs of Cartesian components."""
    if transition is None:
        return np.ones((2, 1, 1))
    from sympy import Rational
    from sympy.physics.wigner import clebsch_gordan

    ground, excited = (Rational(Fraction(j)) for j in transition.split("-"))
    below, above = ([k - j for k in range(int(2 * j) + 1)] for j in (ground, excited))
    spherical = [
        [[float(clebsch_gordan(ground, 1, excited, g, q, e)) for g in below] for e in above] for q in (-1, 0, 1)
    ]
    raising = np.tensordot(np.array([[1, 0, -1], [1j, 0, 1j], [0, 2**0.5, 0]]), spherical, 1)
    alpha = np.einsum("keh,ieg->kihg", raising.conj(), raising)
    ladder = np.einsum("kihg,ljhg->klij", alpha, alpha.conj())
    ladder *= 4.5 / np.einsum("kkii", ladder)
    return ladder.reshape(9, 9), ladder.swapaxes(1, 3).reshape(9, 9)


def photons(random, number, thickness, transition, channel, angles, aspect, waist, blur):
    """The mean over so many photons of the ladder, and then of the crossed light at each angle."""
    laser, detector = map(np.array, POLARISATIONS[channel])
    (ladder, crossed), size, axes = vertices(transition), len(laser), np.array([1, 1, aspect])
    start = random.standard_normal((number, 2))
    column = thickness * np.exp(-(start**2).sum(axis=1) / 2)
    depth = -np.log1p(np.expm1(-column) * random.random(number))
    at = np.column_stack([start, ndtri(depth / column)])
    envelope = np.exp(-(start**2).sum(axis=1) / waist**2)
    weight = -thickness * np.expm1(-column) / column * envelope
    direct, reverse = (np.tile(np.outer(laser, other).ravel(), (number, 1)) for other in (laser.conj(), detector))
    totals, order = np.zeros(1 + len(angles)), 0
    while len(at):
        direct, reverse, order = direct @ ladder.T, reverse @ crossed.T, order + 1
        across = (at[:, :2] ** 2).sum(axis=1)
        seen = weight * np.exp(-thickness * np.exp(-across / 2) * ndtr(at[:, 2]))
        totals[0] += (seen * envelope) @ (direct @ np.outer(detector.conj(), detector).ravel()).real
        if order > 1:
            apart = np.linalg.norm(at[:, :2] - start, axis=1)
            seen *= np.exp(-across / waist**2 - (blur * apart) ** 2 / 2)
            totals[1:] += (seen * (reverse @ np.outer(detector, laser).conj().ravel()).real) @ j0(
                np.outer(apart, angles)
            )

        direct, reverse = (own.reshape(-1, size, size) for own in (direct, reverse))
        way = directions(random, direct)
        if size > 1:
            projector = np.eye(3) - way[:, :, None] * way[:, None]
            direct, reverse = projector @ direct @ projector, projector @ reverse @ projector
        power = np.trace(direct, axis1=1, axis2=2).real[:, None]
        direct, reverse = (own.reshape(len(way), -1) / power for own in (direct, reverse))

        speed = np.linalg.norm(way / axes, axis=1)
        way = way / axes / speed[:, None]
        along = (at * way).sum(axis=1)
        column = thickness / (aspect * speed) * np.exp((along**2 - (at**2).sum(axis=1)) / 2)
        left = ndtr(-along) - random.exponential(size=len(at)) / column
        stays = left > 0
        at = at[stays] + way[stays] * (-ndtri(left[stays]) - along[stays])[:, None]
        start, envelope, weight, direct, reverse = (own[stays] for own in (start, envelope, weight, direct, reverse))
    return totals / number


def directions(random, emission):
    """One for each photon, from the pattern of its dipole, by rejection."""
    found, waiting = np.empty((len(emission), 3)), np.arange(len(emission))
    while len(waiting):
        way = random.standard_normal((len(waiting), 3))
        found[waiting] = way = way / np.linalg.norm(way, axis=1)[:, None]
        if emission.shape[1] == 1:
            break
        own = emission[waiting].real
        waiting = waiting[
            random.random(len(way)) * np.trace(own, axis1=1, axis2=2) < np.einsum("pi,pij,pj->p", way, own, way)
        ]
    return found


def monte_carlo(
    thickness, transition, channel, angles, *, aspect=1, waist=np.inf, resolution=0, batches=20, each=10_000
):
    """The ladder and the crossed light at each angle, and their standard errors."""
    random, blur = np.random.default_rng(5), resolution / np.sqrt(8 * np.log(2))
    means = [photons(random, each, thickness, transition, channel, angles, aspect, waist, blur) for _ in range(batches)]
    return np.mean(means, axis=0), np.std(means, axis=0) / np.sqrt(batches - 1)
