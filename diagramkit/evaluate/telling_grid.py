"""The methods are compared at a few frequencies at which a mistake would show."""

import numpy as np

from diagramkit.physics.equations import Array
from diagramkit.physics.experiment import Experiment


def telling_frequencies(experiment: Experiment) -> Array:
    """Return the three Mollow lines and two frequencies off them, and for a scheme two on its narrowest line."""
    mollow = experiment.sideband * np.array([-1, 0, 0.5, 1, 2]) + [0, 0, 0.3, 0, 1]
    if not experiment.setup.scheme:
        return np.asarray(mollow)
    lines = np.concatenate([atom.eigenvalues for atom in experiment.atoms(np.size(experiment.rabi))])
    narrowest = lines[lines.real.argmax()]
    flank = abs(narrowest.imag) - narrowest.real / 2
    return np.append(mollow, [-flank, flank])
