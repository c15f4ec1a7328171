"""This module tests whether residuals at neighbouring angles are more alike than noise would make them.

It is the test of Durbin and Watson.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.special import betainc

from diagramkit.physics.equations import Array

_FEWEST = 4
"""With fewer degrees of freedom between the angles, no trend can be told."""


class Trend(NamedTuple):
    """A trend is the outcome of the test.

    Attributes:
        correlation: The correlation of the residuals at neighbouring angles.
        chance: The chance that a right model with independent noise has a correlation that is as high.
        size: The rms of the mean miss at each angle, in the unit of the values.
    """

    correlation: float
    chance: float
    size: float


def trend_in(angle: Array, misses: Array, noise: Array, jacobian: Array) -> Trend:
    """Return the trend in the `misses`, which are the signal less the data, at ascending angles.

    `jacobian` has the derivatives of the misses over the noise. Only the ratios within `noise` count.

    Points at one angle have no order, so each angle counts once, with their weighted mean. The fit has taken from the
    residuals what lies along the derivatives. The exact mean and variance of the correlation allow for that, and a beta
    distribution with these two gives the chance.
    """
    starts = np.unique(angle, return_index=True)[1]
    weights = noise.min() / noise
    norms = np.sqrt(np.add.reduceat(weights**2, starts))
    means = np.add.reduceat(weights**2 * misses, starts) / norms**2
    fitted = orth(np.add.reduceat(weights[:, None] * jacobian, starts) / norms[:, None])
    residuals = means * norms / noise.min()
    residuals -= fitted @ (fitted.T @ residuals)
    size, freedom = float(np.sqrt(np.mean(means**2))), len(starts) - fitted.shape[1]
    if freedom < _FEWEST or not residuals.any():
        return Trend(0.0, 1.0, size)
    correlation = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals))

    # The correlation is r·Ar/r·r, where A has 1/2 beside its diagonal. These are the traces of A and A² across r.
    padded = np.pad(fitted, ((1, 1), (0, 0)))
    moved = (padded[2:] + padded[:-2]) / 2
    within = fitted.T @ moved
    trace = -np.trace(within)
    trace_of_square = (len(starts) - 1) / 2 - 2 * (moved**2).sum() + (within**2).sum()
    mean = trace / freedom
    variance = 2 * (trace_of_square - freedom * mean**2) / (freedom * (freedom + 2))
    shape = (1 - mean**2) / variance - 1
    chance = betainc(shape * (1 - mean) / 2, shape * (1 + mean) / 2, (1 - correlation) / 2)
    return Trend(correlation, float(chance), size)
