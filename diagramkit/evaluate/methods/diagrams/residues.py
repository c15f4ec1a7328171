"""This module carries out a plan, and so finds the values of diagrams with all frequency integrals done by residues.

Its numbers are those of `floats`, or of `modes` where more digits are needed.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np

from diagramkit.evaluate.methods.diagrams.blocks import Acted, Block, Joined, Summed
from diagramkit.evaluate.methods.diagrams.plans import Plan, Step
from diagramkit.physics.equations import Array


class Numbers(ABC):
    """These are the operations that depend on the kind of number, at the frequencies `nu`."""

    dtype: type

    def __init__(self) -> None:
        self.nu: Array = np.zeros(0)

    def move_to(self, nu: Array) -> None:
        """Go on at other frequencies."""
        self.nu = nu

    @abstractmethod
    def acted(self, block: Acted, source: Array) -> Array:
        """Apply the block's action to the second of the three axes of `source`."""

    @abstractmethod
    def weight(self, weight: complex) -> Any:
        """Return the weight of a link as a number of this kind."""

    @abstractmethod
    def evolved(self, block: Summed, source: Array) -> Array:
        """Apply the Green's matrix of the block's evolving places, at z = -i `detected` ν.

        `source` has one column for all frequencies, or one for each. So has the result.
        """


def evaluated(plan: Plan, numbers: Numbers, nu: Array, at_once: int) -> tuple[Array, Array]:
    """Return the total of each diagram, and a row with its spectrum. So many frequencies are taken `at_once`."""
    values: dict[Block, Array] = {}
    _run(plan.once, numbers, values)
    found = [0 if end.total is None else values[end.total].item() for end in plan.ends]
    totals: Array = np.array(found, numbers.dtype)
    spectra: Array = np.zeros((len(plan.ends), len(nu)), numbers.dtype)
    if plan.at_each_frequency and len(nu):
        for columns in np.array_split(np.arange(len(nu)), ceil(len(nu) / at_once)):
            numbers.move_to(nu[columns])
            _run(plan.at_each_frequency, numbers, values)
            for row, end in enumerate(plan.ends):
                if end.spectrum is not None:
                    spectra[row, columns] = values[end.spectrum][0] / (2 * np.pi)
    return totals, spectra


def _run(steps: Sequence[Step], numbers: Numbers, values: dict[Block, Array]) -> None:
    for block, dropped in steps:
        if isinstance(block, Acted):
            source = values[block.sources[0]].reshape(block.leading, block.before.size, -1)
            value = numbers.acted(block, source)
        elif isinstance(block, Joined):
            outer, inner = values[block.sources[0]], values[block.sources[1]]
            value = outer.reshape(block.leading, 1, -1, outer.shape[1]) * inner[:, None]
        elif isinstance(block, Summed):
            value = _sum(block, numbers, values)
        else:
            value = np.ones(1, numbers.dtype)
        values[block] = value.reshape(block.size, -1)
        for unneeded in dropped:
            del values[unneeded]


def _sum(block: Summed, numbers: Numbers, values: dict[Block, Array]) -> Array:
    terms = (
        values[source] if weight == 1 else values[source] * numbers.weight(weight)
        for weight, source in zip(block.weights, block.sources, strict=True)
    )
    total = sum(terms, next(terms))
    return numbers.evolved(block, total) if block.evolving else total
