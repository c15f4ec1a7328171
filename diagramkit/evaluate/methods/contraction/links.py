"""A link of the spine as the receiving atom sees it.

The atom is driven by one arrow of the link and emits the other. Until it has emitted, the link is *waiting*:
before the drive, or opened by it. Afterwards it is *emitted*: opened by the emission, or after both ends.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.rational import Cascade, gains
from diagramkit.physics.equations import SOLID, Array


class Strand(NamedTuple):
    """The part of a message in which the atom is driven with one polarisation and emits with another.

    In the `tone` it is driven at the laser frequency and emits at ν. The last axis of each array is the row.
    """

    drives: int
    emits: int
    tone: Array
    drive_first: Cascade
    emit_first: Cascade


class Run(NamedTuple):
    """The open stages of one strand: its tone, and then its modes. The arrays have the axes (stage, row, 1).

    `outlets` are the last stages that they are closed into, counted from the end.
    """

    strand: Strand
    stages: range
    outlets: slice
    rates: Array
    gains: Array
    weights: Array

    def of(self, state: Array) -> Array:
        return state[:, self.stages.start : self.stages.stop]

    def weighted(self, opened: Array) -> Array:
        """What closing the link makes of these stages, which are on the second axis."""
        return np.asarray(self.weights.reshape(-1, *(1,) * (opened.ndim - 4), *self.weights.shape[1:]) * opened)

    def close(self, closed: Array, state: Array) -> None:
        """Add stages that have been closed to the outlets of a state."""
        outlets = state[:, self.outlets]
        outlets += closed if closed.shape[1] == outlets.shape[1] else closed.sum(axis=1, keepdims=True)


class Stages(NamedTuple):
    """The stages that a drive of one `sign` takes a link through.

    Without `outlets` that drive opens the link, from stage 0. Otherwise it closes it into that many last stages,
    which turn at `final_rate`.
    """

    sign: int
    size: int
    runs: tuple[Run, ...]
    outlets: int = 0
    final_rate: Array | float = 0.0


class Sharing(NamedTuple):
    """How two means share a link.

    A stage is *sharp* if it is reached without a cascade. The mean that was emitted can be in stage 0, and leave
    the rest of the state in any of the stages `beside`. Or it is in one of the stages `alone`, with the rest in 0.
    """

    sharp: Array
    beside: slice
    alone: list[slice]


@dataclass(frozen=True)
class SpineMessage:
    """One side of the spine as its neighbour sees it, for each row of `nu`, in units of 2**exponent.

    The neighbour is driven with `sign` and emits with the other sign. The detector is a link without strands,
    which only takes the emission, in the polarisation `detected`.

    A link has one outlet. If it is kept `apart`, each open stage has its own, first the waiting ones and then the
    emitted ones. What the atom makes of it is then the response to each weight, and not their sum.

    A `roomy` message repeats its poles, so as to hold later messages too.
    """

    sign: int
    nu: Array
    strands: tuple[Strand, ...] = ()
    exponent: int = 0
    detected: int | None = None
    apart: bool = False
    roomy: bool = False

    @classmethod
    def detector(cls, nu: Array, polarisation: int) -> "SpineMessage":
        """The detector of the dashed arrow."""
        return cls(SOLID, nu, detected=polarisation)

    def mirrored(self) -> "SpineMessage":
        """The message of the same atoms at the other end of the spine."""
        strands = (
            Strand(*s[:2], s.tone.conj(), s.drive_first.conjugate(), s.emit_first.conjugate()) for s in self.strands
        )
        return replace(self, sign=-self.sign, strands=tuple(strands))

    def rows(self, rows: slice | Array) -> "SpineMessage":
        strands = (
            Strand(*s[:2], s.tone[rows], s.drive_first.rows(rows), s.emit_first.rows(rows)) for s in self.strands
        )
        return replace(self, nu=self.nu[rows], strands=tuple(strands))

    def outline(self) -> "SpineMessage":
        """A short message of one row, which drives and takes all the polarisations that this one does."""
        one = Cascade(np.full((1, 1), -1 + 0.3j), np.ones((1, 1), complex))
        strands = (Strand(*strand[:2], np.ones(1, complex), one, one) for strand in self.strands)
        return replace(self, nu=np.ones(1), strands=tuple(strands))

    @cached_property
    def _open(self) -> tuple[int, int]:
        """The numbers of open stages, waiting and emitted."""
        waiting = sum(1 + len(strand.drive_first.poles) for strand in self.strands)
        return waiting, sum(1 + len(strand.emit_first.poles) for strand in self.strands)

    @property
    def outlets(self) -> int:
        return sum(self._open) if self.apart else 1

    @property
    def size(self) -> int:
        return max(self._open) + self.outlets

    @cached_property
    def waiting(self) -> Stages:
        runs = self._runs([strand.drive_first for strand in self.strands], 0 * self.nu, 1, -self.outlets)
        return Stages(self.sign, 1 + self._open[0], runs)

    @cached_property
    def emitted(self) -> Stages:
        rate = -1j * self.sign * self.nu
        runs = self._runs([strand.emit_first for strand in self.strands], rate, 0, -self._open[1])
        return Stages(self.sign, self._open[1] + self.outlets, runs, self.outlets, rate[:, None])

    @cached_property
    def sharing(self) -> Sharing:
        """That of the waiting stages."""
        tones = [run.stages.start for run in self.waiting.runs]
        sharp = np.zeros(self.waiting.size, bool)
        sharp[[0, *tones]] = True
        return Sharing(sharp, slice(None), [slice(tone, tone + 1) for tone in tones])

    def _runs(self, cascades: list[Cascade], tone_rate: Array, start: int, outlet: int) -> tuple[Run, ...]:
        runs = []
        for strand, (poles, weights) in zip(self.strands, cascades, strict=True):
            rates, weights = np.vstack([tone_rate, poles])[..., None], np.vstack([strand.tone, weights])[..., None]
            outlets = slice(outlet, outlet + len(rates) or None) if self.apart else slice(-1, None)
            runs.append(Run(strand, range(start, start + len(rates)), outlets, rates, gains(rates) + 0j, weights))
            start, outlet = start + len(rates), outlet + len(rates)
        return tuple(runs)
