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
_EVEN = 100
"""The even steps on each side of the laser."""
_MANY = 1500
"""A grid that would get more points than this is thinned, but keeps half of `_DENSITY`."""
_COVERED = 0.85
"""The grid holds at least this share of one atom's inelastic light. A Lorentzian has it within four half widths."""
_FAINTEST = 1e-3
"""It covers each line that has this share."""


def default_grid(experiments: Sequence[Experiment]) -> Array:
    """An even grid that covers the sidebands of all, and is finer around the lines that it would not resolve.

    Those are the lines of optical pumping, the narrow ones of a scheme, and at strong drive all of them.
    """
    reach, poles = 0.0, np.zeros(0, complex)
    for experiment in experiments:
        atoms = dict.fromkeys(experiment.atoms(np.size(experiment.rabi)))
        reach = max(reach, *(map(_extent, atoms) if experiment.setup.scheme else [_past(experiment.sideband)]))
        # A second scattering adds the frequencies and the widths of two lines.
        lines = np.concatenate([atom.eigenvalues for atom in atoms])
        poles = possible_poles([np.append(poles, possible_poles([lines, lines]))])
    return _refined(np.arange(-_EVEN, _EVEN + 1) * math.ceil(reach) / _EVEN, poles)


def _past(sideband: float) -> float:
    return 1.5 * sideband + 4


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
    fine = fine[:: min(4, 1 + 2 * len(fine) // _MANY)]
    digits = np.ceil(-np.log10(distance(fine, poles) / _DENSITY / 20)).astype(int)
    kept = even[(even > 0) & (distance(even, poles) >= near)]
    positive = np.unique([*kept, even[-1], *map(round, fine.tolist(), digits.tolist())])
    return np.asarray(np.unique(np.concatenate([-positive, [0.0], positive])) + 0.0)
