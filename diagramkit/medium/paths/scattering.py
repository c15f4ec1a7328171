"""This module draws one scattering: which atom takes the light, how fast it moves, and what it sends out.

A velocity is held as the Doppler shift k v, over gamma.
"""

import math

from numpy.random import Generator

from diagramkit.medium.paths.compiler import compiled
from diagramkit.medium.paths.flights import dot, squared
from diagramkit.medium.paths.gas import Gas
from diagramkit.medium.paths.tables import Spherical, Vector
from diagramkit.physics.equations import Array

_FASTEST = 6.5
"""Only one atom in 1e10 is faster than so many rms velocities."""
_COLD = 0.25
"""Up to this Doppler width the simplest envelope of the velocities rejects few of them."""


@compiled
def dipole_of(gas: Gas, channel: int, seen: float, field: Spherical) -> Spherical:
    """Return the dipole α field of a channel from g to g', for light that the atom has `seen` at this frequency.

    α_ki = Σ_e <g'|D_k|e> <e|D†_i|g> (i/2) / (1 - i (seen + E_g - E_e))
    """
    minus = _resonance(gas, channel, 0, seen) * field[0]
    zero = _resonance(gas, channel, 1, seen) * field[1]
    plus = _resonance(gas, channel, 2, seen) * field[2]
    spin = gas.channels[channel]["spin"]  # Light that arrives in the component q leaves in q + spin.
    if spin == 0:
        return minus, zero, plus
    if spin > 0:
        return (0j, minus, zero) if spin == 1 else (0j, 0j, minus)
    return (zero, plus, 0j) if spin == -1 else (plus, 0j, 0j)


@compiled
def _resonance(gas: Gas, channel: int, q: int, seen: float) -> complex:
    """Return the entry of α for light that arrives in the component with the index q."""
    real = imaginary = 0.0
    for k in range(gas.channels[channel]["terms"][q], gas.channels[channel]["terms"][q + 1]):
        offset = seen - gas.terms[k]["frequency"]
        size = 0.5 * gas.terms[k]["dipoles"] / (1 + offset * offset)
        real, imaginary = real - size * offset, imaginary + size
    return complex(real, imaginary)


@compiled
def radiated(dipole: Spherical) -> float:
    """Return the square of a dipole, to which its radiated power is proportional."""
    return squared(dipole[0]) + squared(dipole[1]) + squared(dipole[2])


@compiled
def pattern(gas: Gas) -> float:
    """Return the light that a dipole sends at right angles to itself, over its mean over all directions."""
    return 1.0 if gas.scalar else 1.5


@compiled
def drawn(rng: Generator, weights: Array, count: int, total: float) -> int:
    """Draw an index below `count` in proportion to its weight. `total` is the sum of those weights."""
    if count == 1:
        return 0
    left, chosen = rng.random() * total, 0
    for k in range(count):
        if weights[k] > 0:
            left, chosen = left - weights[k], k
            if left < 0:
                break
    return chosen


@compiled
def absorber(
    rng: Generator, gas: Gas, chi: Spherical, frequency: float, field: Spherical, weights: Array
) -> tuple[int, float]:
    """Draw the ground state of the atom that takes the light, and its velocity along the ray.

    The state is -1 if no atom can take it. Excited states add no interference to the absorption, so this is the choice
    of a polarisation, and of one of its lines together with a velocity. The last two are drawn by rejection. `weights`
    is scratch space.
    """
    for k in range(3):
        weights[k] = squared(field[k]) * max(chi[k].imag, 0.0)
    absorbed = weights[0] + weights[1] + weights[2]
    if not absorbed > 0:
        return -1, 0.0
    q = drawn(rng, weights, 3, absorbed)
    first, count = gas.line_starts[q], gas.line_starts[q + 1] - gas.line_starts[q]
    total = 0.0
    last, slow, fast, border = math.nan, 0.0, 0.0, 0.0  # Lines at the same offset share their envelope.
    for k in range(count):
        offset = frequency - gas.lines[first + k]["frequency"]
        if offset != last:
            last = offset
            slow, fast, border = _envelope(abs(offset), gas.doppler)
        weights[k] = gas.lines[first + k]["strength"] * (slow + fast)
        total += weights[k]
    while True:
        line = gas.lines[first + drawn(rng, weights, count, total)]
        if not gas.doppler:
            return line["state"], 0.0
        offset = frequency - line["frequency"]
        if offset != last:
            last = offset
            slow, fast, border = _envelope(abs(offset), gas.doppler)
        speed = _speed(rng, abs(offset), gas.doppler, slow, fast, border)
        if not math.isnan(speed):
            return line["state"], speed if offset > 0 else -speed


@compiled
def _envelope(x: float, doppler: float) -> tuple[float, float, float]:
    """Return an envelope of Gauss(u) / (1 + (x - u)²), the velocities u of atoms that absorb at the offset x >= 0.

    Below a border it is the Gaussian times the greatest Lorentzian, and above it the other way round. The result has
    the weights of the slow and of the fast part, and the border, which is the best of a few.
    """
    fastest = _FASTEST * doppler
    best = 1 / (1 + max(x - fastest, 0.0) ** 2), 0.0, fastest
    if doppler <= _COLD:
        return best
    peak = 1 / (doppler * math.sqrt(2 * math.pi))
    if math.pi * peak < best[0]:
        best = 0.0, math.pi * peak, -math.inf
    if x > 2:
        for share in (0.6, 0.8, 0.93):
            border = share * min(x, fastest)
            slow = 1 / (1 + (x - border) ** 2)
            fast = peak * math.exp(-0.5 * (border / doppler) ** 2) * (math.pi / 2 + math.atan(x - border))
            if slow + fast < best[0] + best[1]:
                best = slow, fast, border
    return best


@compiled
def _speed(rng: Generator, x: float, doppler: float, slow: float, fast: float, border: float) -> float:
    """Draw a velocity from the `_envelope`, and return NaN if it is rejected."""
    if not fast or rng.random() * (slow + fast) < slow:
        u = doppler * rng.standard_normal()
        return u if u < border and rng.random() * slow * (1 + (x - u) ** 2) < 1 else math.nan
    u = x + math.tan(math.pi / 2 - rng.random() * (math.pi / 2 + math.atan(x - border)))
    return u if rng.random() < math.exp((max(border, 0.0) ** 2 - u * u) / (2 * doppler**2)) else math.nan


@compiled
def velocity_of(rng: Generator, doppler: float, n: Vector, along: float) -> Vector:
    """Draw a thermal velocity that has the given component `along` n."""
    if not doppler:
        return 0.0, 0.0, 0.0
    v = doppler * rng.standard_normal(), doppler * rng.standard_normal(), doppler * rng.standard_normal()
    along -= dot(v, n)
    return v[0] + along * n[0], v[1] + along * n[1], v[2] + along * n[2]


@compiled
def any_direction(rng: Generator) -> Vector:
    """Draw a direction that is uniform on the sphere, from a point in the unit disc."""
    while True:
        x, y = 2 * rng.random() - 1, 2 * rng.random() - 1
        square = x * x + y * y
        if square < 1:
            scale = 2 * math.sqrt(1 - square)
            return x * scale, y * scale, 1 - 2 * square
