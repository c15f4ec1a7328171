"""This module sums all spines of an order, as a sum over the atom that acts last.

That atom has a summed end on each side, and the remaining atoms of the order in its trees. So the step that makes a
longer end of it also gives its terms.
"""

from collections.abc import Sequence

import numpy as np

from diagramkit.evaluate.methods.contraction.links import NO_LINK
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.evaluate.methods.contraction.spines import rows_of
from diagramkit.evaluate.methods.contraction.summed.ends import links_after
from diagramkit.evaluate.methods.contraction.summed.steps import Stepper
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array


class SummedSpines:
    """This stands in for `Spines`, with orders in place of spines. Entry k of `sites` has k atoms in its trees.

    Orders reach one past the number of sites. Only the links are kept, and the `elastic` weights once it is called.
    """

    def __init__(self, sites: Sequence[Site], grid: Array, accuracy: Accuracy, workers: Workers, what: str) -> None:
        accuracy = accuracy._replace(shift=0)  # No order that can be reached has a spine long enough to need it.
        self._sites, self._stepper = sites, Stepper(accuracy, workers, what)
        self._links = links_after(sites, rows_of(grid, 4 * sites[-1].entries), accuracy, self._stepper)
        self.elastic: dict[int, complex] = {}
        self.exponents = dict.fromkeys(range(len(sites) + 2), 0)

    def __call__(self, orders: Sequence[int], nu: Array) -> dict[int, Array]:
        nu, highest, links = np.append(0, nu), max(orders), self._links
        weights: list[Array] = [np.ones((1, len(nu)))]
        terms = []
        for atoms in range(1, highest + 1):
            onward = links[atoms] if atoms < highest else NO_LINK
            rights = {}
            for left in range(atoms):
                shortest = 0 if left else 1  # An atom that has the detector on both sides is a ladder.
                ends = [order - atoms for order in orders if order - atoms >= shortest]
                if ends or onward.strands:
                    rights[left] = ends
            steps = [(self._sites[atoms - 1 - left], links[left], weights[left]) for left in rights]
            closing = [[links[right] for right in ends] for ends in rights.values()]
            found = self._stepper.evaluated(steps, nu, onward, closing, atoms)
            weights.append(sum((step.passed for step in found), np.zeros((onward.size, len(nu)))))
            for (left, ends), step in zip(rights.items(), found, strict=True):
                terms += [(atoms, left, *term) for term in zip(ends, step.opened, step.means, strict=True)]
        spectra = {order: np.zeros(len(nu), complex) for order in orders}
        self.elastic |= dict.fromkeys(orders, 0j)
        for atoms, left, right, opened, means in terms:
            # Each spine is summed together with its mirror image, which adds the complex conjugate.
            spectra[atoms + right] += np.vecdot(weights[right].T, opened.T).real / np.pi
            self.elastic[atoms + right] += weights[left][:, 0] @ means @ weights[right][:, 0].conj()
        return {order: spectrum[1:] for order, spectrum in spectra.items()}
