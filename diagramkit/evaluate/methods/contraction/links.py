"""Links as the receiving atom sees them.

A link has two ends on that atom, and its message is a function of the time between them: a tone, which
is a sharp frequency, plus a cascade for each order of the two. So the link is *before* its first end,
*open* in one of the modes of its message, or *after* its second end, by way of the tone or of a cascade.
These stages, in that order, form one axis of the joint state, whose axes are (entry of the atom, stage of
each link ..., row, sample).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.rational import Cascade, gains, stacked
from diagramkit.physics.bloch import DASHED, SOLID, Array


class Split(NamedTuple):
    """A way to share the arrows of a link between the mean that has emitted and the rest of the state."""

    emitted: int
    rest: slice
    joint: slice
    weight: Array | float = 1.0


def _one(index: int) -> slice:
    return slice(index, index + 1 or None)


_ALL = slice(None)


@dataclass(frozen=True)
class Stages:
    """The stages that drives can take a link through, with the axes (mode, side, row) and mode 0 the tone.

    `opens` and `closes` hold the sign of the drive that does so on each side. Where an emission does it
    instead, they are None, and the stages before or after are absent.
    """

    rates: Array
    weights: Array
    opens: tuple[int, ...] | None
    closes: tuple[int, ...] | None
    final_rate: Array | float
    splits: tuple[Split, ...]

    @cached_property
    def gains(self) -> Array:
        return gains(self.rates)

    @property
    def size(self) -> int:
        return int(bool(self.opens) + len(self.rates) * self.rates.shape[1] + 2 * bool(self.closes))

    @cached_property
    def sharp(self) -> Array:
        """Whether a stage is reached without a cascade."""
        modes = np.repeat(np.arange(len(self.rates)) == 0, self.rates.shape[1])
        return np.array([True] * bool(self.opens) + list(modes) + [True, False] * bool(self.closes))


@dataclass(frozen=True)
class TreeMessage:
    """The light of a subtree in units of 2**exponent: two intensities, and the inelastic correlation."""

    elastic: float
    inelastic: float
    solid_first: Cascade
    exponent: int

    def spectrum(self, nu: Array) -> Array:
        return np.asarray(self.solid_first(1j * nu).real / np.pi)

    @cached_property
    def stages(self) -> Stages:
        poles, weights = (part[:, :, None] for part in stacked([self.solid_first, self.solid_first.conjugate()]))
        tone = np.ones((1, 2, 1))
        splits = (
            Split(0, _ALL, _ALL),
            *(Split(stage, _one(0), _one(stage)) for stage in (1, 2, -2, -1)),
            *(Split(stage, _one(3 - stage), _one(-2), self.elastic) for stage in (1, 2)),
        )
        rates, weights = np.concatenate([0 * tone, poles]), np.concatenate([self.elastic * tone, weights])
        return Stages(rates, weights, (SOLID, DASHED), (DASHED, SOLID), 0.0, splits)


@dataclass(frozen=True)
class SpineMessage:
    """One side of the spine as its neighbour sees it, for each row of `nu`, in units of 2**exponent.

    The neighbour is driven with `sign` and emits with the other sign. In the tone it is driven at the
    laser frequency and emits at ν. The detector is a link that only takes the emission: its tone is None.
    """

    sign: int
    nu: Array
    tone: Array | None
    drive_first: Cascade
    emit_first: Cascade
    exponent: int

    @classmethod
    def detector(cls, nu: Array) -> "SpineMessage":
        """The detector of the dashed arrow."""
        nothing = Cascade(np.zeros((0, len(nu)), complex), np.zeros((0, len(nu)), complex))
        return cls(SOLID, nu, None, nothing, nothing, 0)

    def mirrored(self) -> "SpineMessage":
        """The message of the same atoms at the other end of the spine."""
        tone = None if self.tone is None else self.tone.conj()
        sides = self.drive_first.conjugate(), self.emit_first.conjugate()
        return SpineMessage(-self.sign, self.nu, tone, *sides, self.exponent)

    def rows(self, rows: slice | list[int]) -> "SpineMessage":
        tone = None if self.tone is None else self.tone[rows]
        drive_first, emit_first = (Cascade(p[:, rows], w[:, rows]) for p, w in (self.drive_first, self.emit_first))
        return SpineMessage(self.sign, self.nu[rows], tone, drive_first, emit_first, self.exponent)

    @cached_property
    def waiting(self) -> Stages:
        """The stages while the atom has not emitted into this link."""
        splits = (Split(0, _ALL, _ALL), *([] if self.tone is None else [Split(1, _one(0), _one(1))]))
        return Stages(*self._modes(self.drive_first, 0 * self.nu), (self.sign,), None, 0.0, splits)

    @cached_property
    def emitted(self) -> Stages:
        """The stages once it has. Its splits take the rest of the state from the stages of `waiting`."""
        splits = [Split(stage, _one(0), _one(stage)) for stage in (-2, -1)]
        if self.tone is not None:
            splits += [Split(0, _one(0), _one(0)), Split(0, _one(1), _one(-2), self.tone[:, None])]
        rate = -1j * self.sign * self.nu
        return Stages(*self._modes(self.emit_first, rate), None, (self.sign,), rate[:, None], tuple(splits))

    def _modes(self, cascade: Cascade, tone_rate: Array) -> tuple[Array, Array]:
        if self.tone is None:
            return cascade.poles[:, None], cascade.weights[:, None]
        return np.vstack([tone_rate, cascade.poles])[:, None], np.vstack([self.tone, cascade.weights])[:, None]

    def closed(self, state: Array, axis: int) -> tuple[Array, Array]:
        """What an emission moves from the waiting stages on `axis` to the last two. The axis is dropped."""
        stages = np.moveaxis(state, axis, 0)
        if self.tone is None:
            return stages[0], np.zeros_like(stages[0])
        return stages[1] * self.tone[:, None], np.einsum("m...rs,mr->...rs", stages[2:], self.drive_first.weights)

    def after_emission(self, state: Array, axis: int) -> Array:
        """`state` moved from the waiting stages on `axis` to the emitted ones."""
        before = np.moveaxis(state, axis, 0)[0]
        shares = self.emitted.gains[:, 0, :, None].copy()
        shares[:1] = 1
        return np.stack([*(share * before for share in shares), *self.closed(state, axis)], axis)
