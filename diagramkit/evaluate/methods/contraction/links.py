"""This module describes a link of the spine as the later of its two atoms sees it.

That atom is driven by one arrow of the link, and then emits the other. The link is *before* the drive, or *open*
in a tone or in a mode. These stages do not depend on ν. Only the weights do, with which the emission closes them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.rational import basis, gains, nodes
from diagramkit.physics.equations import SOLID, Array


class Strand(NamedTuple):
    """A strand is the part of a message in which the atom is driven with one polarisation and emits with another."""

    drives: int
    emits: int
    poles: Array


@dataclass(frozen=True, eq=False)
class Link:
    """Through a link the atom is driven with `sign`, and emits with the other sign. The strands' stages follow stage 0.

    The cascades are orthonormal along the line Re z = -shift, and were fitted there.
    The detector is a link without strands, which only takes the emission, in the polarisation `detected`.
    """

    strands: tuple[Strand, ...] = ()
    shift: float = 0.0
    detected: int | None = None
    sign: int = SOLID

    @cached_property
    def mirrored(self) -> "Link":
        """Return the link to the same atoms at the other end of the spine. Its weights are the complex conjugates."""
        return replace(self, sign=-self.sign, strands=tuple(s._replace(poles=s.poles.conj()) for s in self.strands))

    @cached_property
    def rates(self) -> Array:
        """Return the pole of each stage, which is 0 for stage 0 and for the tones."""
        return np.concatenate([[0j], *(np.append(0, strand.poles) for strand in self.strands)])

    @property
    def size(self) -> int:
        return len(self.rates)

    @cached_property
    def tones(self) -> list[int]:
        """Return the first stage of each strand. Its modes follow."""
        return list(accumulate((1 + len(strand.poles) for strand in self.strands), initial=1))[:-1]

    @cached_property
    def takes(self) -> Array:
        """Return the share of each stage that it keeps from the later modes of its cascade."""
        return gains(np.where(self.rates, self.rates + self.shift, 0)) + 0j

    @cached_property
    def gains(self) -> Array:
        """Return how strongly each stage is fed by what the earlier modes have let pass."""
        return np.where(self.rates, self.takes, np.arange(self.size) > 0)

    @cached_property
    def nodes(self) -> list[Array]:
        """Return, for each strand, the ω at which its message is interpolated."""
        return [nodes(strand.poles + self.shift) for strand in self.strands]

    def from_nodes(self, values: Array) -> None:
        """Turn a message at the nodes into the weights of the modes, in place. The stages are the last axis."""
        for strand, tone, omega in zip(self.strands, self.tones, self.nodes, strict=True):
            modes = values[..., tone + 1 : tone + 1 + len(omega)]
            modes[...] = modes @ np.linalg.inv(basis(strand.poles + self.shift, 1j * omega)).T

    @cached_property
    def closings(self) -> list[tuple[int, slice]]:
        """Return each polarisation that the atom emits into the link, with the stages that it closes."""
        if self.detected is not None:
            return [(self.detected, slice(0, 1))]
        return [
            (s.emits, slice(tone, tone + 1 + len(s.poles))) for s, tone in zip(self.strands, self.tones, strict=True)
        ]


NO_LINK = Link()
