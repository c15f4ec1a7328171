"""This function gives the light of a few atoms at given positions, with no average over disorder."""

from dataclasses import replace

import numpy as np

from diagramkit.errors import InputError, LimitError
from diagramkit.evaluate.methods.master.positions import MAX_ENTRIES, CoupledAtoms
from diagramkit.options.commands import IntensityOptions
from diagramkit.options.positions import read_couplings, read_direction, read_highest_order, read_positions
from diagramkit.options.settings import read_physics
from diagramkit.options.signatures import takes
from diagramkit.physics.experiment import Experiment
from diagramkit.results.positions import CloudIntensity


@takes(IntensityOptions)
def intensity(options: IntensityOptions) -> CloudIntensity:
    """Compute the steady intensity that atoms at given positions send along `k`, from the full master equation.

    There is no disorder average, and the far-field couplings T are included.

    Returns:
        A CloudIntensity: the `total`, its expansion in `orders` of shape (highest_order + 1,), and the same without
        interference as `background` and `background_orders`.

    Example:
        >>> light = dk.intensity([[0, 0, 0], [0, 31, 12]], rabi=1.3, highest_order=8)
        >>> light.orders.shape, bool(np.isclose(light.orders.sum(), light.total))
        ((9,), True)
    """
    places = read_positions(options)
    highest = read_highest_order(options)
    forward = read_direction("laser", options.laser)
    outward = -forward if options.k is None else read_direction("k", options.k)
    couplings = read_couplings(options, places)
    settings = read_physics(options)
    alone = Experiment(*settings.for_atoms(len(places)), setup=settings.setup).atoms(len(places))
    entries = alone[0].size ** len(places)
    if entries > MAX_ENTRIES:
        raise LimitError(
            f"positions: these atoms have {entries:,} entries in their state, past the limit of {MAX_ENTRIES:,}. "
            f"Each has {alone[0].size}, and they multiply."
        )
    atoms = [replace(atom, phase=phase) for atom, phase in zip(alone, places @ forward, strict=True)]
    coupled = CoupledAtoms(atoms, couplings)
    with np.errstate(all="ignore"):
        result = coupled.intensity(places @ outward, highest)
    if not np.isfinite([result.total, *result.orders]).all():
        raise InputError("positions: the couplings are so strong that their expansion overflows.")
    return result
