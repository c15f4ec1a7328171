"""Atoms at given positions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diagramkit.api.arguments import Numbers, integer
from diagramkit.api.settings import Settings
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.evaluate.methods.master.cloud import MAX_ATOMS, Cloud, dipole_couplings
from diagramkit.evaluate.results.cloud import CloudIntensity
from diagramkit.physics.bloch import Array, BlochEquations

MAX_EXPANSION = 100


def intensity(
    positions: ArrayLike,
    *,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    linewidth: float | str | None = None,
    k: ArrayLike | None = None,
    laser: ArrayLike = (0, 0, 1),
    dipole: ArrayLike = (1, 0, 0),
    highest_order: int = 4,
    couplings: ArrayLike | None = None,
) -> CloudIntensity:
    """The steady intensity that atoms at `positions`, of shape (atoms, 3) in units of 1/k_L, send along `k`.

    `k`, `laser` and `dipole` are directions, and `k` is backward unless given. The result is expanded in
    the couplings up to `highest_order`. A symmetric matrix `couplings` replaces the far-field T.
    """
    places = _array("positions", positions, float, "an array of shape (atoms, 3)")
    if places.ndim != 2 or places.shape[1] != 3 or not len(places):
        raise InputError(f"positions: an array of shape (atoms, 3) is needed, got shape {places.shape}.")
    if (atoms := len(places)) > MAX_ATOMS:
        raise LimitError(
            f"positions: {atoms} atoms are past the limit of {MAX_ATOMS}. The cost grows 64-fold per atom."
        )
    if (highest := integer("highest_order", highest_order)) > MAX_EXPANSION:
        raise LimitError(f"highest_order: {highest} is past the limit of {MAX_EXPANSION}.")
    forward = _direction("laser", laser)
    outward = -forward if k is None else _direction("k", k)
    if couplings is None:
        if len(np.unique(places, axis=0)) < atoms:
            raise InputError("positions: two atoms are at the same place.")
        matrix = dipole_couplings(places, _direction("dipole", dipole))
    else:
        matrix = _array("couplings", couplings, complex, "a symmetric matrix")
        if matrix.shape != (atoms, atoms) or not np.allclose(matrix, matrix.T, atol=0) or matrix.diagonal().any():
            raise InputError(f"couplings: a symmetric {atoms} x {atoms} matrix with zeros on its diagonal is needed.")
    lasers = Settings.parse(rabi, saturation, detuning, linewidth=linewidth).for_atoms(atoms)
    settings = zip(*lasers, places @ forward, strict=True)
    cloud = Cloud([BlochEquations(own, shift, phase=phase) for own, shift, phase in settings], matrix)
    with np.errstate(all="ignore"):
        result = cloud.intensity(places @ outward, highest)
    if not np.isfinite([result.total, *result.orders]).all():
        raise InputError("positions: the couplings are so strong that their expansion overflows.")
    return result


def _array(name: str, given: Any, kind: type, needed: str) -> Array:
    try:
        array: Array = np.asarray(given).astype(kind, casting="same_kind")
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not np.isfinite(array).all():
        raise InputError(f"{name}: {needed} of finite numbers is needed, got {quoted(given)}.")
    return array


def _direction(name: str, given: Any) -> Array:
    vector = _array(name, given, float, "a vector")
    if vector.shape != (3,) or not vector.any():
        raise InputError(f"{name}: three numbers that are not all zero are needed, got {quoted(given)}.")
    vector = vector / abs(vector).max()
    return np.asarray(vector / np.linalg.norm(vector))
