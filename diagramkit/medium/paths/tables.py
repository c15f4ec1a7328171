"""This module declares what the compiled code is told of the shape, the laser and the detector, and what it returns."""

from typing import NamedTuple

import numpy as np

from diagramkit.physics.equations import Array

Vector = tuple[float, float, float]
"""A vector has its components in the laboratory, where the laser runs along z."""
Spherical = tuple[complex, complex, complex]
"""These are the components along e_q for q = -1, 0, 1, about the magnetic field."""

LADDER, CROSSED = 0, 1
"""These are the rows of a tally by order or by cell."""
ELASTIC = 0
"""This is the cell of the light whose frequency is unchanged. The others follow by ascending frequency."""

STEP = np.dtype(
    [
        ("cos", float),
        ("sin", float),
        ("turn", complex),
        ("column", float),
        ("frequency", float),
        ("emitted", float),
        ("channel", int),
        ("norm", float),
    ]
)
"""A step records one atom of a path, so that the path can be reversed.

It has the ray, the column and the frequency of the flight to the atom, the frequency that the atom `emitted` in its own
frame, its channel, and the `norm` by which the field was divided as it left.
"""


class Shape(NamedTuple):
    """A shape is a slab or a Gaussian cloud. `frame` has three axes as rows, and the last is the magnetic field's.

    In the tests a slab can be a `guide`, whose light has only the directions in its rows. The fourth entry of a row is
    the cosine with which that light advances through the slab.
    """

    is_cloud: bool
    thickness: float
    aspect: float
    frame: tuple[Vector, Vector, Vector]
    guide: Array


class Laser(NamedTuple):
    """The laser's field goes as exp(-narrowness ρ²). Equally many photons enter between each two `rings`, in ρ²/2.

    Each photon is `forced` to scatter so often, and its weight is the chance of that. A thin medium then wastes none.
    """

    detuning: float
    polarisation: Spherical
    narrowness: float
    rings: Array
    forced: int


class Detector(NamedTuple):
    """A detector sorts light by its shift between the `edges`, and crossed light by how far apart a path's ends lie.

    That distance d falls into the bin asinh(d / closest) * per_bin. For a `cut` it is taken along that unit vector.
    `blur` is the rms of the detector's blur in q.
    """

    polarisation: Spherical
    edges: Array
    closest: float
    per_bin: float
    cut: tuple[float, float]
    blur: float


class Tally(NamedTuple):
    """A tally holds sums over photons. For many groups of photons, each array has a first axis along the groups.

    Attributes:
        by_order: The ladder and the crossed light of each order. The last order has all higher ones too.
        by_cell: The ladder and the crossed light in each cell of frequency.
        by_distance: The parts of the crossed light that are even and odd in the angle, in each bin of the distance.
        escaped: The power that leaves backward and forward.
        unreversed: One entry, the ladder of paths that were too long to be kept and reversed.
    """

    by_order: Array
    by_cell: Array
    by_distance: Array
    escaped: Array
    unreversed: Array
