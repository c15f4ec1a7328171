"""The detected frequencies of a spectrum for which the user has chosen none."""

import math
from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.grids import distance, grid, possible_poles
from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment

_DENSITY = 4
"""The points within a half width of a line."""
_MOST_ADDED = 1500


def default_grid(experiments: Sequence[Experiment]) -> Array:
    """An even grid that covers the sidebands of all. With a scheme it is finer around the lines that are narrow."""
    sideband = max(experiment.sideband for experiment in experiments)
    if not experiments[0].setup.scheme:
        return _even(1.5 * sideband + 4)
    poles, broadest = np.zeros(0, complex), 0.0
    for experiment in experiments:
        atoms = dict.fromkeys(experiment.atoms(np.size(experiment.rabi)))
        broadest = max(broadest, *(atom.linewidths[1] for atom in atoms))
        # A second scattering adds the frequencies and the widths of two lines.
        lines = np.concatenate([atom.eigenvalues for atom in atoms])
        poles = possible_poles([np.append(poles, possible_poles([lines, lines]))])
    return _refined(_even(1.5 * sideband + 2 * broadest), poles)


def _even(least_reach: float) -> Array:
    reach = math.ceil(least_reach)
    half = min(max(100, _DENSITY * reach), 1000)
    return np.arange(-half, half + 1) * reach / half


def _refined(even: Array, poles: Array) -> Array:
    """Where a pole is too near for the even steps, points whose spacing follows its distance take their place."""
    near = 0.99 * _DENSITY * (even[1] - even[0])
    fine = grid(poles, _DENSITY)
    fine = fine[(fine > 0) & (fine < even[-1]) & (distance(fine, poles) < near)]
    fine = fine[:: 1 + 2 * len(fine) // _MOST_ADDED]
    digits = np.ceil(-np.log10(distance(fine, poles) / _DENSITY / 10)).astype(int)
    kept = even[(even > 0) & (distance(even, poles) >= near)]
    positive = np.unique([*kept, even[-1], *map(round, fine.tolist(), digits.tolist())])
    return np.asarray(np.unique(np.concatenate([-positive, [0.0], positive])) + 0.0)
