"""Atoms at given positions."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.evaluate.methods.master.positions import MAX_ATOMS, MAX_ENTRIES, CoupledAtoms, dipole_couplings
from diagramkit.options.schemes import Schemes
from diagramkit.options.settings import Settings
from diagramkit.options.signatures import with_shared_arguments
from diagramkit.parsing.arguments import Numbers, integer
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment
from diagramkit.quantities import as_array
from diagramkit.results.positions import CloudIntensity

MAX_EXPANSION = 100


@with_shared_arguments
def intensity(
    positions: ArrayLike,
    *,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    linewidth: float | str | None = None,
    scheme: Schemes = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    k: ArrayLike | None = None,
    laser: ArrayLike = (0, 0, 1),
    dipole: ArrayLike = (1, 0, 0),
    highest_order: int = 4,
    couplings: ArrayLike | None = None,
) -> CloudIntensity:
    """The steady intensity that atoms at given positions send along `k`, from the full master equation.

    There is no disorder average, and the far-field couplings T are included.

    Args:
        positions: An array of shape (atoms, 3), in units of 1/k_L, the laser's wavelength over 2π.
        linewidth: The FULL width Gamma/2π, as text with a unit such as "32MHz" or as a number in Hz. Frequencies in Hz
            need it.
        k: The direction (x, y, z) of detection. The default is backward. The length of a direction does not matter.
        laser: The direction in which the laser runs.
        dipole: The direction of the atomic dipoles.
        highest_order: The highest power of the couplings in the expansion. Triple scattering is of power 4.
        couplings: A symmetric matrix of shape (atoms, atoms) with a zero diagonal, over gamma, in place of T.

    Returns:
        A CloudIntensity: the `total`, its expansion in `orders` of shape (highest_order + 1,), and the same without
        interference as `background` and `background_orders`.

    Example:
        >>> light = dk.intensity([[0, 0, 0], [0, 31, 12]], rabi=1.3, highest_order=8)
        >>> light.orders.shape, bool(np.isclose(light.orders.sum(), light.total))
        ((9,), True)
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
    settings = Settings.parse(
        rabi, saturation, detuning, linewidth=linewidth, scheme=scheme, dephasing=dephasing, pump=pump
    )
    alone = Experiment(*settings.for_atoms(atoms), setup=settings.setup).atoms(atoms)
    if (entries := alone[0].size ** atoms) > MAX_ENTRIES:
        raise LimitError(
            f"positions: these atoms have {entries:,} entries in their state, past the limit of {MAX_ENTRIES:,}. "
            f"Each has {alone[0].size}, and they multiply."
        )
    coupled = CoupledAtoms([replace(a, phase=phase) for a, phase in zip(alone, places @ forward, strict=True)], matrix)
    with np.errstate(all="ignore"):
        result = coupled.intensity(places @ outward, highest)
    if not np.isfinite([result.total, *result.orders]).all():
        raise InputError("positions: the couplings are so strong that their expansion overflows.")
    return result


def _array(name: str, given: Any, kind: type, needed: str) -> Array:
    try:
        array: Array = as_array(given).astype(kind, casting="same_kind")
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
