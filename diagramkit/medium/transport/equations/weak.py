"""This module solves the exact limit of weak light, in which all light is elastic and every atom is alike.

With E the laser's field and A the response of the detector, the ladder is the transport of E E†. The crossed line is
the transport of E Aᵀ with the crossed vertex and the phase of the angle, less its first scattering.
"""

import numpy as np

from diagramkit.medium.transport.atom.scatterer import Scatterer
from diagramkit.medium.transport.equations.transport import backscattered, multiply_scattered, reaching
from diagramkit.medium.transport.refinement.readings import Readings
from diagramkit.medium.transport.shapes.shape import Rates, Shape
from diagramkit.physics.equations import Array


def weak_light(shape: Shape, atom: Scatterer, angles: Array, tolerance: float, *, uniform: bool = True) -> Readings:
    """Return the readings of weak light, with the crossed light at the `angles`.

    Without `uniform` the flights are solved as in a saturated medium, and so have the same errors of the grids.
    """
    polarisation, sites = shape.polarisation, len(shape.weights)
    rate = 1j * atom.chi[None, None]
    laser = shape.envelope[:, None] * polarisation.laser * np.exp(shape.integration.sum(axis=1)[:, None] * rate[0])
    reach = reaching(shape, rate)[:, 0]
    # An axis of length 1 tells the flights that the rate does not depend on it, which makes them far cheaper.
    flown = rate[..., :1] if np.allclose(rate, rate[0, 0, 0], rtol=1e-14, atol=0) else rate
    if not uniform:
        flown = np.repeat(flown, sites, axis=0)

    def sources(vertex: Array, second: Array) -> tuple[Array, Array, Array]:
        """Return the vertex at each site, its first scattering, and which pairs of components arrive for that."""
        first = np.einsum("si,sj->sij", laser, second).reshape(sites, 1, -1, 1)
        return np.broadcast_to(vertex, (sites, 1, *vertex.shape)), vertex @ first, first.any(axis=(0, 1, 3))

    # The ladder.
    scattering, single, pairs = sources(atom.ladder, laser.conj())
    readings = Readings()
    for flights in shape.flights(Rates(flown, flown.conj(), conjugate=True), np.zeros(1), pairs):
        emission = multiply_scattered(shape, flights, scattering, single * flights.pairs[:, None], tolerance)
        seen = emission * flights.pairs[:, None]
        found = {"ladder.elastic": backscattered(shape, rate, seen), "profile.elastic": flights.profile(emission)}
        readings += Readings({key: light[..., 0] for key, light in (found | flights.escaping(emission)).items()})

    # The crossed line.
    scattering, first, pairs = sources(atom.crossed, reach.conj())
    leaving = np.einsum("s,sk,sl->skl", shape.weights, reach, laser.conj()).reshape(sites, -1)
    crossed = np.zeros(len(angles))
    for flights in shape.flights(Rates(flown, flown.conj(), conjugate=False), angles, pairs):
        source = first * np.outer(flights.pairs, flights.entering)
        emitted = multiply_scattered(shape, flights, scattering, source, tolerance)
        crossed += flights.reading @ np.tensordot(leaving * flights.pairs, (emitted - source)[:, 0]).real

    # Each component of the laser is absorbed on its own.
    for chi, amplitude in zip(atom.chi, polarisation.laser, strict=True):
        readings += Readings(shape.laser_readings(np.full(sites, -2 * chi.imag))) * abs(amplitude) ** 2
    readings |= {
        "single": backscattered(shape, rate, single)[0],
        "crossed.elastic": crossed[0],
        "cone": crossed,
        "ladder.inelastic": 0.0,
        "crossed.inelastic": 0.0,
        "profile.inelastic": 0 * readings["profile.elastic"],
    }
    return readings
