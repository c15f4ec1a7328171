"""The detected frequencies of a spectrum for which the user has chosen none."""

import math
from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.grids import distance, grid, possible_poles
from diagramkit.physics.equations import Array, AtomEquations
from diagramkit.physics.experiment import Experiment
from diagramkit.physics.probes import Probed

_DENSITY = 4
"""The points within a half width of a line. Narrow ones get twice as many, since each scattering sharpens them."""
_MOST_ADDED = 1500
_COVERED = 0.85
"""The grid holds at least this share of one atom's inelastic light. A Lorentzian has it within four half widths."""
_FAINTEST = 1e-3
"""It covers each line that has this share."""


def default_grid(experiments: Sequence[Experiment]) -> Array:
    """An even grid that covers the sidebands of all. With a scheme it is finer around the lines that are narrow."""
    if not experiments[0].setup.scheme:
        return _even(_past(max(experiment.sideband for experiment in experiments)), 1000)
    reach, poles = 0.0, np.zeros(0, complex)
    for experiment in experiments:
        atoms = dict.fromkeys(experiment.atoms(np.size(experiment.rabi)))
        reach = max(reach, *map(_extent, atoms))
        # A second scattering adds the frequencies and the widths of two lines.
        lines = np.concatenate([atom.eigenvalues for atom in atoms])
        poles = possible_poles([np.append(poles, possible_poles([lines, lines]))])
    return _refined(_even(reach, 100), poles)


def _past(sideband: float) -> float:
    return 1.5 * sideband + 4


def _even(least_reach: float, most: int) -> Array:
    """With at `most` so many points on each side of the laser."""
    reach = math.ceil(least_reach)
    half = min(max(100, _DENSITY * reach), most)
    return np.arange(-half, half + 1) * reach / half


def _extent(atom: AtomEquations) -> float:
    """How far one atom's spectrum reaches. A broad or a far line widens the grid only if it carries light."""
    nu = grid(possible_poles([atom.eigenvalues]), _DENSITY, atom.linewidths[1])
    emit = {sign: matrices[0] for sign, matrices in atom.emit.items()}
    light = abs(Probed(atom, [], emit, 1).box(nu)) * np.gradient(nu)
    outward = np.argsort(abs(nu))
    covered = abs(nu[outward][np.searchsorted(np.cumsum(light[outward]), _COVERED * light.sum())])
    lines = atom.eigenvalues[:, None]
    bright = (abs(nu - lines.imag) < -2 * lines.real) @ light >= _FAINTEST * light.sum()
    # Faint light at the probed resonance counts too, since the next atom scatters it best.
    return float(max(covered, _past(abs(lines[bright].imag).max(initial=np.hypot(atom.rabi, atom.detuning)))))


def _refined(even: Array, poles: Array) -> Array:
    """Where a pole is too near for the even steps, points whose spacing follows its distance take their place."""
    near = 0.99 * _DENSITY * (even[1] - even[0])
    fine = grid(poles, 2 * _DENSITY, even[-1])
    fine = fine[(fine > 0) & (fine < even[-1]) & (distance(fine, poles) < near)]
    fine = fine[:: 1 + 2 * len(fine) // _MOST_ADDED]
    digits = np.ceil(-np.log10(distance(fine, poles) / _DENSITY / 20)).astype(int)
    kept = even[(even > 0) & (distance(even, poles) >= near)]
    positive = np.unique([*kept, even[-1], *map(round, fine.tolist(), digits.tolist())])
    return np.asarray(np.unique(np.concatenate([-positive, [0.0], positive])) + 0.0)
