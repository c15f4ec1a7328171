"""This module finds what an atom of a path sends to the detector.

That is the ladder light of the path that ends at this atom, and the interference of that path with its reverse.
"""

import cmath
import math
from typing import NamedTuple

from diagramkit.medium.paths.compiler import compiled
from diagramkit.medium.paths.flights import (
    Flight,
    Jones,
    Ray,
    across,
    flight_of,
    flown,
    modes_of,
    opposite,
    overlap,
    power,
    spherical,
    squared,
    susceptibility,
)
from diagramkit.medium.paths.gas import Gas
from diagramkit.medium.paths.scattering import dipole_of, pattern, radiated
from diagramkit.medium.paths.tables import ELASTIC, LADDER, Detector, Spherical, Tally
from diagramkit.physics.equations import Array

_NEGLIGIBLE = 1e-60
"""If the power of a reversed path strays from the direct one's by this factor, they do not interfere."""


class Optics(NamedTuple):
    """Optics are the laser's ray, frequency and polarisation, and the polarisation detected on the opposite ray."""

    ray: Ray
    detuning: float
    laser: Jones
    analyser: Jones


class Atom(NamedTuple):
    """This is the last atom of a path.

    Attributes:
        first: The index of the first channel that starts from its ground state.
        channels: The number of such channels.
        seen: The frequency of the light that arrives, in the atom's own frame.
        field: The field of that light.
        outward: The atom's velocity towards the detector.
        column: The column between it and the detector.
    """

    first: int
    channels: int
    seen: float
    field: Spherical
    outward: float
    column: float


class Outcomes(NamedTuple):
    """For each channel of an atom, these are the power that it radiates, the ladder that is detected, and its cell."""

    emitted: Array
    seen: Array
    cells: Array


@compiled
def flight_at(gas: Gas, ray: Ray, frequency: float, column: float) -> Flight:
    """Return the flight of light of this frequency through a column."""
    return flight_of(gas, modes_of(gas, susceptibility(gas, frequency), ray), column)


@compiled
def _cell_of(gas: Gas, detector: Detector, shift: float) -> int:
    """Return the cell of light that is shifted so far from the laser's frequency."""
    if not gas.doppler and abs(shift) <= gas.unshifted:
        return ELASTIC
    # This is a binary search, without a branch in its loop: the comparison counts as 0 or 1.
    low, count = 0, len(detector.edges)
    while count > 1:
        half = count // 2
        low, count = low + half * (detector.edges[low + half] <= shift), count - half
    if count > 0 and detector.edges[low] <= shift:
        low += 1
    return 1 + low


@compiled
def add_ladder(
    gas: Gas, optics: Optics, detector: Detector, atom: Atom, weight: float, outcomes: Outcomes, tally: Tally
) -> tuple[float, float]:
    """Fill in the `outcomes`, tally their light by its frequency, and return the sums of `emitted` and `seen`."""
    way_out, total = opposite(optics.ray), 0.0
    # Channels with one frequency follow each other. They share their flight, the power that it leaves, and their cell.
    last, flight, left, cell = math.nan, Flight(0j, 0j, 0j, 0j), 0.0, 0
    for k in range(atom.channels):
        frequency = atom.seen + gas.channels[atom.first + k]["shift"] + atom.outward
        if frequency != last:
            last, flight = frequency, flight_at(gas, way_out, frequency, atom.column)
            left, cell = math.exp(2 * flight.exponent.real), _cell_of(gas, detector, frequency - optics.detuning)
        dipole = dipole_of(gas, atom.first + k, atom.seen, atom.field)
        outcomes.emitted[k], outcomes.cells[k] = radiated(dipole), cell
        outcomes.seen[k] = left * squared(overlap(optics.analyser, flown(flight, across(gas, way_out, dipole))))
        total += outcomes.emitted[k]
    ladder, share = 0.0, weight * pattern(gas) / total
    for k in range(atom.channels):
        outcomes.seen[k] *= share
        tally.by_cell[LADDER, outcomes.cells[k]] += outcomes.seen[k]
        ladder += outcomes.seen[k]
    return total, ladder


@compiled
def interference(
    gas: Gas, optics: Optics, atom: Atom, channel: int, path: Array, order: int, exponent: complex
) -> complex:
    """Return 2r / (1 + |r|²) for the ratio r of the reversed to the direct amplitude.

    Crossed over ladder light is r. But a path and its reverse have the same crossed light, so it may be shared between
    them in proportion to their ladders. No term then exceeds its ladder, and the errors of the sum can be trusted.

    `path` has a `STEP` for each of the `order` atoms, and the last atom scatters into `channel`. `exponent` is the sum
    of the direct flights' exponents, less the logarithm of the laser's field at the last atom over that at the first.
    """
    way_out, emitted = opposite(optics.ray), atom.seen + gas.channels[channel]["shift"]
    leaving = emitted + atom.outward
    flight = flight_at(gas, way_out, leaving, atom.column)
    direct = overlap(
        optics.analyser, flown(flight, across(gas, way_out, dipole_of(gas, channel, atom.seen, atom.field)))
    )
    exponent = -exponent - flight.exponent

    # Each atom shifts the light as it does on the direct path, so the two frequencies of a flight have the same sum.
    both = optics.detuning + leaving
    ray, light = optics.ray, optics.laser
    flight = flight_at(gas, ray, optics.detuning, atom.column)
    for k in range(order - 1, -1, -1):
        step, scale = path[k], 1.0
        if k < order - 1:
            channel, emitted, scale = step["channel"], step["emitted"], 1 / step["norm"]
        exponent += flight.exponent
        dipole = dipole_of(gas, channel, both - emitted, spherical(gas, ray, flown(flight, light)))
        ray = opposite(Ray(step["cos"], step["sin"], step["turn"]))
        light = across(gas, ray, dipole)
        light = (scale * light[0], scale * light[1])
        flight = flight_at(gas, ray, both - step["frequency"], step["column"])
        if not _NEGLIGIBLE < power(light) < 1 / _NEGLIGIBLE:
            return 0j
    exponent += flight.exponent
    if abs(exponent.real) > 200:
        return 0j
    reverse = overlap(optics.analyser, flown(flight, light)) * cmath.exp(exponent)
    return 2 * reverse * direct.conjugate() * (1 / (squared(reverse) + squared(direct) + 1e-300))


@compiled
def add_to_cone(detector: Detector, crossed: complex, x: float, y: float, tally: Tally) -> None:
    """Tally the crossed light of a path whose ends are (x, y) apart. It goes as Re crossed exp(i q·(x, y))."""
    square = x * x + y * y
    if detector.blur:
        crossed *= math.exp(-0.5 * detector.blur**2 * square)
    is_cut = detector.cut[0] != 0 or detector.cut[1] != 0
    distance = x * detector.cut[0] + y * detector.cut[1] if is_cut else math.sqrt(square)
    k = int(min(math.asinh(abs(distance) / detector.closest) * detector.per_bin, tally.by_distance.shape[1] - 1))
    tally.by_distance[0, k] += crossed.real
    tally.by_distance[1, k] += crossed.imag if distance > 0 else -crossed.imag
