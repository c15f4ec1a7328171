"""A summed site is an atom with the sum of all choices of trees."""

from functools import cached_property

from diagramkit.evaluate.methods.contraction.grids import possible_poles
from diagramkit.evaluate.methods.contraction.levels import Triangular
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.evaluate.methods.contraction.summed.branches import SummedBranches, stages_within
from diagramkit.evaluate.methods.contraction.summed.modes import Mode, modes_of
from diagramkit.physics.equations import Array


class SummedSite(Site):
    """This site's `trees` are the summed messages of 1, 2, ... k atoms. It takes k atoms from them in every way."""

    @cached_property
    def modes(self) -> list[Mode]:
        return modes_of([message for message, _ in self.trees])

    @cached_property
    def branches(self) -> Triangular:
        return SummedBranches(self.atom, self.modes, len(self.trees)) if self.trees else super().branches

    @cached_property
    def stages(self) -> int:
        return stages_within(self.modes, len(self.trees))

    @property
    def atoms(self) -> int:
        return 1 + len(self.trees)

    @property
    def exponent(self) -> int:
        """Return 0, since no order that can be reached leaves the range of floats."""
        return 0

    @property
    def known_poles(self) -> dict[tuple[int, int], Array]:
        return {pair: cascade.poles for message, _ in self.trees for pair, cascade in message.cascades.items()}

    def poles(self, accuracy: Accuracy, *incoming: Array) -> Array:
        """Return where a message from here can have poles.

        Of k atoms, the tree that is the n-th in size has at most k/n.
        """
        largest = (self.trees[len(self.trees) // n - 1][0].poles for n in range(1, self.atoms))
        return possible_poles([self.atom.eigenvalues, *(self.widened(p, accuracy) for p in (*largest, *incoming))])
