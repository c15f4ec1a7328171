"""This module is the random walk of a photon, from the laser to its escape.

Each flight, atom, velocity, transition and direction is drawn at random. Hardly any photon would leave exactly
backwards by chance, so every atom on the way sends its share to the detector.
"""

import math

import numpy as np
from numpy.random import Generator

from diagramkit.medium.paths.chords import advanced, chord_of
from diagramkit.medium.paths.compiler import compiled, entry_point
from diagramkit.medium.paths.detection import Atom, Optics, Outcomes, add_ladder, add_to_cone, interference
from diagramkit.medium.paths.flights import (
    Jones,
    Ray,
    across,
    column_at,
    dot,
    flight_of,
    flown,
    modes_of,
    opposite,
    optical_depth,
    power,
    ray_along,
    spherical,
    susceptibility,
)
from diagramkit.medium.paths.gas import Gas
from diagramkit.medium.paths.scattering import absorber, any_direction, dipole_of, drawn, pattern, radiated, velocity_of
from diagramkit.medium.paths.tables import CROSSED, LADDER, Detector, Laser, Shape, Spherical, Tally, Vector
from diagramkit.physics.equations import Array

LONGEST = 30_000_000
"""A photon that is scattered so often is given up, and the whole calculation with it."""
_ALWAYS_REVERSED, _OFTEN_REVERSED = 4, 4.0
"""Reversing a path costs as much as the path, so past the order `_ALWAYS_REVERSED` only a sample is reversed.

The chance of a long path is `_OFTEN_REVERSED` times the share of the photon that is detected, over the root of the
order.
"""
_FAR = 10.0
"""The laser enters a cloud so many rms lengths before its centre."""


@compiled
def _follow(
    rng: Generator,
    gas: Gas,
    shape: Shape,
    laser: Laser,
    optics: Optics,
    detector: Detector,
    rank: float,
    path: Array,
    outcomes: Outcomes,
    tally: Tally,
) -> int:
    """Tally one photon, and return how often it was scattered. Its `rank` in (0, 1) says how far out it enters.

    `path` and `outcomes` are scratch space.
    """
    start, weight = _entrance(rng, shape, laser, rank)
    place = start
    n = heading = (0.0, 0.0, 1.0)  # The direction of the light and that of the photon differ only in a guide.
    ray, light, frequency = optics.ray, optics.laser, laser.detuning
    exponent = 0j  # This is the sum of the exponents of the flights so far.
    for order in range(1, LONGEST):
        # Draw the optical depth of the flight. A forced photon stays inside, and its weight is the chance of that.
        chord, chi = chord_of(shape, place, heading), susceptibility(gas, frequency)
        modes = modes_of(gas, chi, ray)
        whole = optical_depth(gas, modes, light, chord.ahead)
        if order <= laser.forced:
            taken = max(-math.expm1(-whole), 0.0)
            depth, kept = -math.log1p(-taken * rng.random()), weight * taken
        else:
            depth = rng.standard_exponential()
            kept = weight if depth < whole else 0.0
        if order > 1:  # What leaves before the first scattering is the laser itself.
            tally.escaped[1 if heading[2] > 0 else 0] += weight - kept
        weight = kept
        if not weight:
            return order - 1

        # Fly to the next atom, and draw its ground state and its velocity.
        column = column_at(gas, modes, light, depth, chord.ahead)
        place, flight = advanced(shape, place, heading, chord, column), flight_of(gas, modes, column)
        field, exponent = spherical(gas, ray, flown(flight, light)), exponent + flight.exponent
        state, along = absorber(rng, gas, chi, frequency, field, outcomes.emitted)
        if state < 0:
            return order - 1
        velocity, first = velocity_of(rng, gas.doppler, n, along), gas.channel_starts[state]
        behind = chord_of(shape, place, (0.0, 0.0, -1.0)).ahead
        atom = Atom(first, gas.channel_starts[state + 1] - first, frequency - along, field, -velocity[2], behind)
        step = path[min(order, len(path)) - 1]
        step["cos"], step["sin"], step["turn"] = ray
        step["column"], step["frequency"] = column, frequency

        # Tally the light that this atom sends to the detector, and perhaps its interference with the reversed path.
        total, ladder = add_ladder(gas, optics, detector, atom, weight, outcomes, tally)
        tally.by_order[LADDER, min(order, tally.by_order.shape[1]) - 1] += ladder
        chance = (_ALWAYS_REVERSED / order) ** 3 + _OFTEN_REVERSED * ladder / weight / math.sqrt(order)
        if order > len(path):
            tally.unreversed[0] += ladder
        elif order > 1 and ladder > 0 and (chance >= 1 or rng.random() < chance):
            dimmer = laser.narrowness * (place[0] ** 2 + place[1] ** 2 - start[0] ** 2 - start[1] ** 2)
            k = drawn(rng, outcomes.seen, atom.channels, ladder)
            crossed = interference(gas, optics, atom, first + k, path, order, exponent + dimmer)
            crossed *= ladder / min(chance, 1.0)
            tally.by_cell[CROSSED, outcomes.cells[k]] += crossed.real
            tally.by_order[CROSSED, min(order, tally.by_order.shape[1]) - 1] += crossed.real
            add_to_cone(detector, crossed, place[0] - start[0], place[1] - start[1], tally)

        # Draw the atom's last state, and the direction in which the photon goes on.
        channel = first + drawn(rng, outcomes.emitted, atom.channels, total)
        step["channel"], step["emitted"] = channel, atom.seen + gas.channels[channel]["shift"]
        thin = 2 * modes.mean.imag * shape.thickness if order == 1 and not shape.is_cloud else math.inf
        n, heading, ray, light, factor = _onward(rng, gas, shape, dipole_of(gas, channel, atom.seen, field), thin)
        step["norm"] = norm = math.sqrt(power(light))
        light, weight = (light[0] * (1 / norm), light[1] * (1 / norm)), weight * factor
        frequency = step["emitted"] + dot(n, velocity)
    return LONGEST


@compiled
def _entrance(rng: Generator, shape: Shape, laser: Laser, rank: float) -> tuple[Vector, float]:
    """Return where a photon enters, and the share of the laser's power that it stands for."""
    if not shape.is_cloud:
        return (0.0, 0.0, 0.0), 1.0
    count = len(laser.rings) - 1
    ring = min(int(rank * count), count - 1)
    area = laser.rings[ring + 1] - laser.rings[ring]
    square, azimuth = 2 * (laser.rings[ring] + (rank * count - ring) * area), 2 * math.pi * rng.random()
    place = math.sqrt(square) * math.cos(azimuth), math.sqrt(square) * math.sin(azimuth), -_FAR * shape.aspect
    return place, count * area * math.exp(-2 * laser.narrowness * square)


@compiled
def _onward(
    rng: Generator, gas: Gas, shape: Shape, dipole: Spherical, thin: float
) -> tuple[Vector, Vector, Ray, Jones, float]:
    """Draw a direction from the dipole's pattern.

    Return it with the heading of the photon, its ray, its light, and a factor of its weight. In a slab of an optical
    thickness `thin` below 1, flights along the faces make much of the double scattering. So their cosine μ is drawn in
    proportion to 1 / (|μ| + thin).
    """
    if thin < 1 and not len(shape.guide):
        n, span = any_direction(rng), math.log1p(1 / thin)
        cosine = min(thin * math.expm1(abs(n[2]) * span), 1.0)
        scale = math.sqrt((1 - cosine**2) / (n[0] ** 2 + n[1] ** 2))
        n = scale * n[0], scale * n[1], math.copysign(cosine, n[2])
        ray = ray_along(shape, n)
        light = across(gas, ray, dipole)
        return n, n, ray, light, (cosine + thin) * span * pattern(gas) * power(light) / radiated(dipole)
    while True:
        n = heading = any_direction(rng)
        if len(shape.guide):
            k = int(rng.random() * len(shape.guide))
            n, heading = (shape.guide[k, 0], shape.guide[k, 1], shape.guide[k, 2]), (0.0, 0.0, shape.guide[k, 3])
        ray = ray_along(shape, n)
        light = across(gas, ray, dipole)
        if gas.scalar or rng.random() * radiated(dipole) < power(light):
            return n, heading, ray, light, 1.0


@entry_point
def sample(
    rng: Generator, gas: Gas, shape: Shape, laser: Laser, detector: Detector, count: int, path: Array, sums: Tally
) -> int:
    """Add `count` photons to each group of the `sums`. Return their scatterings, or -1 if one never left."""
    ray = ray_along(shape, (0.0, 0.0, 1.0))
    analyser = across(gas, opposite(ray), detector.polarisation)
    optics = Optics(ray, laser.detuning, across(gas, ray, laser.polarisation), analyser)
    size = 3 + len(gas.lines) + len(gas.channels)
    outcomes, scatterings = Outcomes(np.zeros(size), np.zeros(size), np.zeros(size, np.int64)), 0
    for k in range(len(sums.escaped)):
        tally = Tally(sums.by_order[k], sums.by_cell[k], sums.by_distance[k], sums.escaped[k], sums.unreversed[k])
        for photon in range(count):
            rank = (photon + rng.random()) / count
            length = _follow(rng, gas, shape, laser, optics, detector, rank, path, outcomes, tally)
            if length == LONGEST:
                return -1
            scatterings += length
    return scatterings
