"""This module lists the modes in which links can be open, if an atom receives the sum of all trees of each size.

The messages of all sizes share their modes: each cascade continues that of the next smaller size. So an open link
need not know from which size it comes. That is decided when it closes, with the weight that this size gives its mode.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.rational import gains
from diagramkit.evaluate.methods.contraction.stages import TreeMessage


class Mode(NamedTuple):
    """A mode is a tone if its `pole` is 0. Drives are numbered by the solid polarisations, and then the dashed."""

    opens: int
    closes: list[tuple[int, int, complex]]
    """Each way to close the mode has a drive, the size of the tree, and a weight."""
    pole: complex = 0
    place: int = 0
    """So many modes come before this one in its cascade. They stand just before it in the list."""

    @property
    def price(self) -> int:
        """Return the fewest atoms in a tree that has this mode."""
        return min(atoms for _, atoms, _ in self.closes)

    @property
    def gain(self) -> float:
        return float(gains(np.array(self.pole))) if self.pole else 1.0


def modes_of(messages: Sequence[TreeMessage]) -> list[Mode]:
    """Return the tones, and then the cascades. The `messages` are those of 1, 2, ... atoms."""
    return [*_tones(messages), *_cascades(messages)] if messages else []


def _tones(messages: Sequence[TreeMessage]) -> Iterator[Mode]:
    closes: dict[int, list[tuple[int, int, complex]]] = {}
    for message in messages:
        dashed = len(message.tone)
        for a, c in np.argwhere(message.tone).tolist():
            weight = 2.0**message.exponent * message.tone[a, c]
            closes.setdefault(a, []).append((dashed + c, message.atoms, weight))
            closes.setdefault(dashed + c, []).append((a, message.atoms, weight))
    return (Mode(drive, ways) for drive, ways in closes.items())


def _cascades(messages: Sequence[TreeMessage]) -> Iterator[Mode]:
    dashed = len(messages[0].tone)
    for a, c in dict.fromkeys(pair for message in messages for pair in message.cascades):
        parts = [(m.atoms, m.cascades[a, c].times(2.0**m.exponent)) for m in messages if (a, c) in m.cascades]
        mirrored = [(atoms, cascade.conjugate()) for atoms, cascade in parts]
        for opens, closes, cascades in ((a, dashed + c, parts), (dashed + a, c, mirrored)):
            for place, pole in enumerate(cascades[-1][1].poles):
                ways = [(closes, atoms, part.weights[place]) for atoms, part in cascades if place < len(part.poles)]
                yield Mode(opens, ways, pole, place)
