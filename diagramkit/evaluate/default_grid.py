"""This module chooses the detected frequencies of a spectrum for which the user has given none."""

import math
from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.grids import distance, grid, possible_poles
from diagramkit.physics.equations import Array, AtomEquations
from diagramkit.physics.experiment import Experiment
from diagramkit.physics.probes import Probed

_DENSITY = 4
"""A line gets so many points within a half width. A narrow one gets twice as many, since each scattering sharpens it.
"""
_EVEN = 100
"""The even grid has so many steps on each side of the laser."""
_MANY = 1500
"""A grid that would get more points than this is thinned, but keeps half of `_DENSITY`."""
_COVERED = 0.85
"""The grid holds at least this share of one atom's inelastic light. A Lorentzian has it within four half widths."""
_FAINTEST = 1e-3
"""The grid covers each line that has this share of one atom's inelastic light."""


def default_grid(experiments: Sequence[Experiment]) -> Array:
    """Return an even grid that covers the sidebands of all experiments, and is finer around lines that it would miss.

    Those are the lines of optical pumping, the narrow ones of a scheme, and at strong drive all of them.
    """
    reach, poles = 0.0, np.zeros(0, complex)
    for experiment in experiments:
        atoms = dict.fromkeys(experiment.atoms(np.size(experiment.rabi)))
        extents = (
            [_extent(atom) for atom in atoms] if experiment.setup.scheme else [_beyond_sideband(experiment.sideband)]
        )
        reach = max(reach, *extents)
        # A second scattering adds the frequencies and the widths of two lines.
        lines = np.concatenate([atom.eigenvalues for atom in atoms])
        poles = possible_poles([np.append(poles, possible_poles([lines, lines]))])
    return _refined(np.arange(-_EVEN, _EVEN + 1) * math.ceil(reach) / _EVEN, poles)


def _beyond_sideband(sideband: float) -> float:
    """Return a frequency that lies well past the Mollow sideband at this one."""
    return 1.5 * sideband + 4


def _extent(atom: AtomEquations) -> float:
    """Return how far one atom's spectrum reaches. A broad or a far line widens the grid only if it carries light."""
    nu = grid(possible_poles([atom.eigenvalues]), _DENSITY, atom.linewidths[1])
    emit = {sign: matrices[0] for sign, matrices in atom.emit.items()}
    light = abs(Probed(atom, [], emit, 1).box(nu)) * np.gradient(nu)
    outward = np.argsort(abs(nu))
    covered = abs(nu[outward][np.searchsorted(np.cumsum(light[outward]), _COVERED * light.sum())])
    lines = atom.eigenvalues[:, None]
    bright = (abs(nu - lines.imag) < -2 * lines.real) @ light >= _FAINTEST * light.sum()
    # Faint light at the probed resonance counts too, since the next atom scatters it best.
    return float(
        max(covered, _beyond_sideband(abs(lines[bright].imag).max(initial=np.hypot(atom.rabi, atom.detuning))))
    )


def _refined(even: Array, poles: Array) -> Array:
    """Return the even grid, with points that follow the distance of a pole wherever one is too near for it."""
    near = 0.99 * _DENSITY * (even[1] - even[0])
    fine = grid(poles, 2 * _DENSITY, even[-1])
    fine = fine[(fine > 0) & (fine < even[-1]) & (distance(fine, poles) < near)]
    fine = fine[:: min(4, 1 + 2 * len(fine) // _MANY)]
    digits = np.ceil(-np.log10(distance(fine, poles) / _DENSITY / 20)).astype(int)
    kept = even[(even > 0) & (distance(even, poles) >= near)]
    positive = np.unique([*kept, even[-1], *map(round, fine.tolist(), digits.tolist())])
    return np.asarray(np.unique(np.concatenate([-positive, [0.0], positive])) + 0.0)
