"""A site is an atom with the messages of its children. An accuracy says how finely its own message is taken."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import frexp
from typing import Any, NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.branches import Branches
from diagramkit.evaluate.methods.contraction.grids import distance, possible_poles
from diagramkit.evaluate.methods.contraction.levels import Triangular
from diagramkit.evaluate.methods.contraction.stages import TreeMessage, stages_of
from diagramkit.physics.equations import Array, AtomEquations

BATCH_ENTRIES = 1 << 22
"""A batch of joint states has about so many numbers, which take 64 MB."""
_FEW_POLES = 3


class Accuracy(NamedTuple):
    """The accuracy of a pass sets its fits and its grids."""

    tolerance: float
    """A message is shortened with this relative error."""
    density: float
    """A message gets so many samples for each line width."""
    narrowing: float
    """By this factor a line can be narrower than those of one atom."""
    shift: float = 0.0
    """The messages of a spine are fitted this far from the axis, as a share of the way to their slowest pole."""


@dataclass(frozen=True, eq=False)
class Site:
    """A site is an atom with its `trees`, which are each distinct message with the number of children that send it."""

    atom: AtomEquations
    trees: Sequence[tuple[TreeMessage, int]]

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the site without its branches, which are larger to send than to build."""
        return type(self), (self.atom, self.trees)

    @cached_property
    def branches(self) -> Triangular:
        return Branches(self.atom, self.trees)

    @property
    def groups(self) -> list[tuple[int, int]]:
        return [(message.stages, links) for message, links in self.trees]

    @cached_property
    def stages(self) -> int:
        return stages_of(self.groups)

    @property
    def entries(self) -> int:
        return self.stages * self.atom.size

    @property
    def single_poles(self) -> Array:
        """Return the poles of the atom and of its messages, without their sums."""
        return np.concatenate([self.atom.eigenvalues, *(message.poles for message, _ in self.trees)])

    @property
    def broadest(self) -> float:
        """Return the half width of the atom's broadest line."""
        return self.atom.linewidths[1]

    @property
    def atoms(self) -> int:
        return 1 + sum(links * message.atoms for message, links in self.trees)

    @property
    def links(self) -> int:
        return sum(links for _, links in self.trees)

    @property
    def exponent(self) -> int:
        return sum(links * message.exponent for message, links in self.trees)

    @property
    def is_simple(self) -> bool:
        """Return whether a message from here alone has so few poles that it is kept whole, with no grid and no fit."""
        return not self.trees and len(self.atom.eigenvalues) <= _FEW_POLES

    @property
    def known_poles(self) -> dict[tuple[int, int], Array]:
        """Return the poles that the site's message has to start with, for each pair of polarisations."""
        return {}

    def poles(self, accuracy: Accuracy, *incoming: Array) -> Array:
        """Return where a message from here can have poles."""
        fitted = [*(message.poles for message, links in self.trees for _ in range(links)), *incoming]
        return possible_poles([self.atom.eigenvalues, *(self.widened(poles, accuracy) for poles in fitted)])

    def widened(self, poles: Array, accuracy: Accuracy) -> Array:
        """Return fitted poles, none narrower than a line can be. A fit also places poles that stand for no line."""
        least = accuracy.narrowing * np.minimum(distance(poles.imag, self.atom.eigenvalues), 1)
        return np.asarray(np.minimum(poles.real, -least) + 1j * poles.imag)

    def batches(self, number: int, copies: int) -> Iterator[slice]:
        """Yield slices of `number` rows or samples, each of which needs `copies` of the site's own state."""
        size = max(1, BATCH_ENTRIES // (copies * self.entries))
        return (slice(start, start + size) for start in range(0, number, size))


def exponent_of(*values: Array) -> int:
    """Return the power of two that is taken out of a message, so that long chains do not underflow."""
    return frexp(max(1e-300, *(float(np.abs(value).max(initial=0)) for value in values)))[1]
