"""This module finds the links that follow the summed ends of spines. `relay` explains how their poles are chosen.

An *end* of n atoms is here the sum of all that have n atoms with their trees. It is made in n steps, each from a
shorter end and one more atom that has the rest in its trees.
"""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from diagramkit.evaluate.methods.contraction.grids import grid
from diagramkit.evaluate.methods.contraction.links import Link, Strand
from diagramkit.evaluate.methods.contraction.rational import SAMPLES_PER_MODE, common_poles, weights_for
from diagramkit.evaluate.methods.contraction.relay import GRIDS, fewest_samples, pairs_of, scaled, shares_of
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.evaluate.methods.contraction.summed.steps import Stepper, Steps
from diagramkit.physics.equations import Array


def links_after(sites: Sequence[Site], rows: Array, accuracy: Accuracy, stepper: Stepper) -> list[Link]:
    """Return the detector, and the link of each end of up to len(`sites`) atoms, with poles for these `rows`."""
    links, weights = [Link(detected=sites[0].atom.detected)], [np.ones((1, len(rows)))]
    for atoms in range(1, len(sites) + 1):
        link, of_rows = _next_link(list(zip(sites[:atoms][::-1], links, weights, strict=True)), rows, accuracy, stepper)
        links.append(link)
        weights.append(of_rows)
    return links


def _next_link(steps: Steps, rows: Array, accuracy: Accuracy, stepper: Stepper) -> tuple[Link, Array]:
    """Return the link after the end that these steps make, with its weights at the rows."""
    (bare, longest, _), atoms = steps[-1], len(steps)
    possible = np.concatenate([site.poles(accuracy, left.rates[left.rates.real < 0]) for site, left, _ in steps])
    modes = max((len(strand.poles) for strand in longest.strands), default=0)
    points, tolerance = fewest_samples(modes), max(accuracy.tolerance, bare.atom.finest_fit)
    for _ in range(GRIDS):
        omega = grid(possible, accuracy.density * (1 + atoms / 12), bare.broadest, int(points))
        message = stepper.sampled(steps, rows, omega)
        allowed = np.any(message, axis=(1, 2)).tolist()
        tones, values = message[allowed, :, 0], message[allowed, :, 1:]
        if atoms == 1 and bare.is_simple:
            poles = [bare.atom.eigenvalues] * len(values)
        else:
            poles = common_poles(omega, scaled(values, shares_of(rows, bare.atom)), tolerance, modes + 8)
        if SAMPLES_PER_MODE * max(map(len, poles), default=0) <= len(omega):
            break
        points = 1.5 * len(omega)
    weights = [np.zeros((1, len(rows)))]
    for tone, of_strand, samples in zip(tones, poles, values, strict=True):
        weights += [tone[None], weights_for(of_strand, omega, samples.T)]
    strands = zip(compress(pairs_of(bare.atom), allowed), poles, strict=True)
    return Link(tuple(Strand(*pair, of_strand) for pair, of_strand in strands)), np.vstack(weights)
