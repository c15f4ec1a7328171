"""What the compiled code is told of the shape, the laser and the detector, and what it hands back."""

from typing import NamedTuple

import numpy as np

from diagramkit.physics.equations import Array

Vector = tuple[float, float, float]
"""In the laboratory, where the laser runs along z."""
Spherical = tuple[complex, complex, complex]
"""The components along e_q for q = -1, 0, 1, about the magnetic field."""

LADDER, CROSSED = 0, 1
ELASTIC = 0
"""The cell of the light whose frequency is unchanged. The others follow by ascending frequency."""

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
"""An atom of a path: the ray, the column and the frequency of the flight to it, the frequency that it `emitted` in
its own frame, its pair of ground states, and what the field was divided by as it left."""


class Shape(NamedTuple):
    """A slab, or a Gaussian cloud. `frame` has the axes of the magnetic field as rows, with the field's own last.

    In the tests a slab can be a `guide`, whose light has only the directions in its rows. The fourth entry of a row is
    the cosine with which that light advances through the slab.
    """

    is_cloud: bool
    thickness: float
    aspect: float
    frame: tuple[Vector, Vector, Vector]
    guide: Array


class Laser(NamedTuple):
    """Its field goes as exp(-narrowness ρ²). Equally many photons enter between each two `rings`, in ρ²/2.

    Each is `forced` to scatter so often, and its weight is the chance of that. A thin medium then wastes none.
    """

    detuning: float
    polarisation: Spherical
    narrowness: float
    rings: Array
    forced: int


class Detector(NamedTuple):
    """It sorts light by its shift between the `edges`, and crossed light by how far apart the ends of its path lie.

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
    """Sums over photons. Outside the compiled code each has a first axis, along the groups of photons.

    Attributes:
        by_order: The ladder and the crossed light. The last order has all higher ones too.
        by_cell: The same by their frequencies.
        by_distance: The parts of the crossed light that are even and odd in the angle.
        escaped: The power that leaves backward and forward.
        unreversed: One entry, the ladder of paths that were too long to be kept and reversed.
    """

    by_order: Array
    by_cell: Array
    by_distance: Array
    escaped: Array
    unreversed: Array
