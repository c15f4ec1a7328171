"""This module carries polarised light along a ray through the gas.

After the column s the field is exp(i s Δ χ Δ) times what it was, where χ is the mean susceptibility and Δ projects
across the ray. Light is held as two Jones components, along the ray's polar and azimuthal unit vectors about the
magnetic field. In these Δ χ Δ = mean + K, with K = [[half, -i twist], [i twist, -half]] and K² = split².
"""

import cmath
import math
from typing import NamedTuple

from diagramkit.medium.paths.compiler import compiled
from diagramkit.medium.paths.gas import Gas
from diagramkit.medium.paths.tables import Shape, Spherical, Vector

Jones = tuple[complex, complex]

_ROOT = math.sqrt(0.5)


class Ray(NamedTuple):
    """A ray has the cosine and the sine of its angle to the magnetic field, and exp(i azimuth) as its `turn`."""

    cos: float
    sin: float
    turn: complex


class Modes(NamedTuple):
    """These are the parts of Δ χ Δ on one ray. Its two modes have the susceptibilities mean ± split."""

    mean: complex
    half: complex
    twist: complex
    split: complex


class Flight(NamedTuple):
    """A flight is the matrix exp(exponent) [[even + half, -i twist], [i twist, even - half]].

    The exponent is that of the less damped mode.
    """

    exponent: complex
    even: complex
    half: complex
    twist: complex


@compiled
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled
def squared(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@compiled
def power(light: Jones) -> float:
    return squared(light[0]) + squared(light[1])


@compiled
def overlap(a: Jones, b: Jones) -> complex:
    return a[0].conjugate() * b[0] + a[1].conjugate() * b[1]


@compiled
def ray_along(shape: Shape, n: Vector) -> Ray:
    """Return the ray of a direction in the laboratory."""
    x, y = dot(shape.frame[0], n), dot(shape.frame[1], n)
    sin = math.sqrt(x * x + y * y)
    return Ray(dot(shape.frame[2], n), sin, complex(x / sin, y / sin) if sin > 1e-150 else 1 + 0j)


@compiled
def opposite(ray: Ray) -> Ray:
    return Ray(-ray.cos, ray.sin, -ray.turn)


@compiled
def spherical(gas: Gas, ray: Ray, light: Jones) -> Spherical:
    """Return the spherical components of the light on a ray."""
    if gas.scalar:
        return 0j, light[0], 0j
    polar, azimuthal = _ROOT * ray.cos * light[0], _ROOT * 1j * light[1]
    return (azimuthal + polar) * ray.turn, -ray.sin * light[0], (azimuthal - polar) * ray.turn.conjugate()


@compiled
def across(gas: Gas, ray: Ray, dipole: Spherical) -> Jones:
    """Return the light that a dipole sends along a ray."""
    if gas.scalar:
        return dipole[1], 0j
    minus, plus = _ROOT * dipole[0] * ray.turn.conjugate(), _ROOT * dipole[2] * ray.turn
    return ray.cos * (minus - plus) - ray.sin * dipole[1], -1j * (minus + plus)


@compiled
def susceptibility(gas: Gas, frequency: float) -> Spherical:
    """Return the mean susceptibility of the gas for each spherical component."""
    if gas.isotropic:
        chi = _component(gas, frequency, 1)
        return chi, chi, chi
    return _component(gas, frequency, 0), _component(gas, frequency, 1), _component(gas, frequency, 2)


@compiled
def _component(gas: Gas, frequency: float, q: int) -> complex:
    """Return one component of χ from the table. Beyond it every line is far away, and an asymptotic series serves."""
    at = (frequency - gas.lowest) * gas.per_block
    if 0 <= at < len(gas.block_starts) - 1:
        block = int(at)  # A block of the table is cut into even intervals, of which k is taken at the fraction t.
        at = (at - block) * (gas.block_starts[block + 1] - gas.block_starts[block])
        k, t = gas.block_starts[block] + int(at), at - int(at)
        cubics = gas.cubics
        return complex(((cubics[k, q, 0] * t + cubics[k, q, 1]) * t + cubics[k, q, 2]) * t + cubics[k, q, 3])
    chi = 0j
    for k in range(gas.line_starts[q], gas.line_starts[q + 1]):
        inverse = 1 / (frequency - gas.lines[k]["frequency"] + 1j)
        chi -= 0.5 * gas.lines[k]["strength"] * inverse * (1 + gas.doppler**2 * inverse * inverse)
    return chi


@compiled
def modes_of(gas: Gas, chi: Spherical, ray: Ray) -> Modes:
    """Return the modes that a gas with the susceptibility `chi` has on a ray."""
    if gas.isotropic:
        return Modes(chi[1], 0j, 0j, 0j)
    circular = 0.5 * (chi[2] + chi[0])
    half, twist = 0.5 * ray.sin**2 * (chi[1] - circular), 0.5 * ray.cos * (chi[2] - chi[0])
    split = cmath.sqrt(half * half + twist * twist)
    return Modes(circular + half, half, twist, split if split.imag >= 0 else -split)


@compiled
def flight_of(gas: Gas, modes: Modes, column: float) -> Flight:
    """Return the flight through a column.

    It uses exp(i s K) = cos(s split) + i K sin(s split) / split, which holds also where the two modes meet.
    """
    if gas.isotropic:
        return Flight(1j * column * modes.mean, 1 + 0j, 0j, 0j)
    z = 2j * column * modes.split
    if squared(z) < 1e-6:
        odd = 1j * column * (1 + z * (1 / 2 + z * (1 / 6 + z * (1 / 24))))
    else:
        odd = (cmath.exp(z) - 1) * modes.split.conjugate() * (0.5 / squared(modes.split))
    return Flight(1j * column * (modes.mean - modes.split), 1 + odd * modes.split, odd * modes.half, odd * modes.twist)


@compiled
def flown(flight: Flight, light: Jones) -> Jones:
    """Return the light after a flight, without the factor exp(exponent), which could leave the range of floats."""
    a, b = light
    polar = (flight.even + flight.half) * a - 1j * flight.twist * b
    azimuthal = (flight.even - flight.half) * b + 1j * flight.twist * a
    return polar, azimuthal


@compiled
def optical_depth(gas: Gas, modes: Modes, light: Jones, column: float) -> float:
    """Return -ln of the power that is left of unit light after a column."""
    flight = flight_of(gas, modes, column)
    return -2 * flight.exponent.real - (0 if gas.isotropic else math.log(power(flown(flight, light)) + 1e-300))


@compiled
def column_at(gas: Gas, modes: Modes, light: Jones, depth: float, end: float) -> float:
    """Return the column before the `end` at which light reaches an optical depth, by Newton's method in a bracket."""
    if gas.isotropic:
        return min(depth / (2 * modes.mean.imag), end)
    generator = Flight(0j, modes.mean, modes.half, modes.twist)
    low, high = 0.0, end
    column, missing, there = 0.0, depth, light  # After this column so much depth is missing, and this light is left.
    for _ in range(100):
        column += missing * power(there) / (2 * overlap(there, flown(generator, there)).imag)
        if not low <= column < high:
            column = (low + high) / 2
        flight = flight_of(gas, modes, column)
        there = flown(flight, light)
        missing = depth + 2 * flight.exponent.real + math.log(power(there) + 1e-300)
        if abs(missing) < 1e-6 * depth + 1e-15:
            break
        low, high = (column, high) if missing > 0 else (low, column)
    return column
