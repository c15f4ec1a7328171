"""The positions of a few atoms, the directions of their light and their couplings are read here into arrays."""

from typing import Any

import numpy as np

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.evaluate.methods.master.positions import MAX_ATOMS, dipole_couplings
from diagramkit.options.commands import IntensityOptions
from diagramkit.parsing.arguments import integer
from diagramkit.physics.equations import Array
from diagramkit.quantities import as_array

MAX_EXPANSION = 100


def read_positions(options: IntensityOptions) -> Array:
    places = _array("positions", options.positions, float, "an array of shape (atoms, 3)")
    if places.ndim != 2 or places.shape[1] != 3 or not len(places):
        raise InputError(f"positions: an array of shape (atoms, 3) is needed, got shape {places.shape}.")
    if len(places) > MAX_ATOMS:
        raise LimitError(
            f"positions: {len(places)} atoms are past the limit of {MAX_ATOMS}. The cost grows 64-fold per atom."
        )
    return places


def read_highest_order(options: IntensityOptions) -> int:
    highest = integer("highest_order", options.highest_order)
    if highest > MAX_EXPANSION:
        raise LimitError(f"highest_order: {highest} is past the limit of {MAX_EXPANSION}.")
    return highest


def read_couplings(options: IntensityOptions, places: Array) -> Array:
    """Return the user's matrix of couplings, or else that of dipoles in each other's far field."""
    atoms = len(places)
    if options.couplings is None:
        if len(np.unique(places, axis=0)) < atoms:
            raise InputError("positions: two atoms are at the same place.")
        return dipole_couplings(places, read_direction("dipole", options.dipole))
    matrix = _array("couplings", options.couplings, complex, "a symmetric matrix")
    if matrix.shape != (atoms, atoms) or not np.allclose(matrix, matrix.T, atol=0) or matrix.diagonal().any():
        raise InputError(f"couplings: a symmetric {atoms} x {atoms} matrix with zeros on its diagonal is needed.")
    return matrix


def read_direction(name: str, given: Any) -> Array:
    """Return a unit vector."""
    vector = _array(name, given, float, "a vector")
    if vector.shape != (3,) or not vector.any():
        raise InputError(f"{name}: three numbers that are not all zero are needed, got {quoted(given)}.")
    vector = vector / abs(vector).max()
    return np.asarray(vector / np.linalg.norm(vector))


def _array(name: str, given: Any, kind: type, needed: str) -> Array:
    try:
        array: Array = as_array(given).astype(kind, casting="same_kind")
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not np.isfinite(array).all():
        raise InputError(f"{name}: {needed} of finite numbers is needed, got {quoted(given)}.")
    return array
