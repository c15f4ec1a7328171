"""The value of one diagram, with all its frequency integrals done by residues.

Closing the contours turns ∫dω G(iω) ⊗ G(z - iω) / 2π into the Green's matrix of a Kronecker sum, so the
poles are never separated and may coincide. What is left is a sum over the orders in which the arrows can
be emitted. Between two arrows the nodes that have been touched and have not finished evolve side by side.
"""

from collections.abc import Sequence
from enum import IntEnum
from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from diagramkit.errors import LimitError, quoted
from diagramkit.evaluate.methods.kronecker import Green
from diagramkit.graph.arrows import DETECTOR
from diagramkit.graph.diagram import BareDiagram
from diagramkit.physics.bloch import Array, BlochEquations

MAX_STATES = 20_000
MAX_ENTRIES = 20_000

_KEPT_BYTES = 200_000_000


class Stage(IntEnum):
    RESTING = 0
    """In its steady state, or finished. The node has no entries."""
    BLOCH = 1
    """A circle that has been driven, or a box between its two emissions."""
    MOMENTS = 2
    """A box that has been driven and has not emitted."""


_SIZES = (1, 3, 9)

_Active = tuple[tuple[int, Stage], ...]
"""The atom and the stage of each node that is not resting."""


class _Act(NamedTuple):
    """One end of an arrow at one node, which takes it from one stage to another."""

    atom: int
    emits: bool
    sign: int
    before: Stage
    after: Stage


class _State(NamedTuple):
    """A set of arrows that have been emitted. `detected` is the sign of a lone detected arrow among them."""

    active: _Active
    detected: int
    ways: list[tuple[int, list[tuple[int, _Act]]]]
    """The states that lead here, each with its acts and the number of entries on the axes before theirs."""


class Plan:
    """The orders in which the arrows of an allowed diagram can be emitted. It holds no physics."""

    def __init__(self, diagram: BareDiagram, *, elastic: bool) -> None:
        self.elastic = elastic
        wiring = diagram.wiring
        atom_of = {arrow.source: atom for (atom, _), arrow in wiring.items()}
        names = list(atom_of)
        self._atoms = list(atom_of.values())
        self._arrows = [
            (names.index(a.source), None if a.target == DETECTOR else names.index(a.target), a.kind.sign)
            for a in wiring.values()
        ]
        self._inputs, self._outputs = (
            [sum(1 << k for k, arrow in enumerate(self._arrows) if arrow[end] == n) for n in range(len(names))]
            for end in (1, 0)
        )
        self._detected = [(k, sign) for k, (_, target, sign) in enumerate(self._arrows) if target is None]
        self.all = (1 << len(self._arrows)) - 1
        self.undetected = self.all - sum(1 << k for k, _ in self._detected)
        self.states: dict[int, _State] = {0: _State((), 0, [])}
        self.largest = 1
        """The most entries that a state has."""
        # An elastic diagram is a product of two means, which may be taken at equal times.
        self._explore(self.undetected if elastic else self.all, diagram.label)
        first, second = (k for k, _ in self._detected)
        self.at_equal_times = self._acts(self.undetected, first) + self._acts(self.undetected | 1 << first, second)

    def _explore(self, usable: int, label: str) -> None:
        queue = [0]
        for done in queue:
            for k, (source, _, _) in enumerate(self._arrows):
                after = done | 1 << k
                finishes_early = not self._outputs[source] & ~after and self._inputs[source] & ~done
                if after == done or not usable >> k & 1 or finishes_early:
                    continue
                if after not in self.states:
                    stages = self._stages(after)
                    active = tuple((atom, stage) for atom, stage in zip(self._atoms, stages, strict=True) if stage)
                    self.states[after] = _State(active, sum(s for j, s in self._detected if after >> j & 1), [])
                    self.largest = max(self.largest, prod(_SIZES[stage] for stage in stages))
                    queue.append(after)
                self.states[after].ways.append((done, self._acts(done, k)))
            if len(queue) > MAX_STATES or self.largest > MAX_ENTRIES:
                raise LimitError(
                    f"diagram {quoted(label)}: its value needs more than the limit of {MAX_STATES:,} sets of "
                    f"arrows or {MAX_ENTRIES:,} entries in one state. `spectrum` sums its topology by contraction."
                )

    def _stage(self, node: int, done: int) -> Stage:
        outputs = self._outputs[node]
        if outputs & done:
            return Stage.BLOCH if outputs & ~done else Stage.RESTING
        if self._inputs[node] & done:
            return Stage.MOMENTS if outputs.bit_count() == 2 else Stage.BLOCH
        return Stage.RESTING

    def _stages(self, done: int) -> list[Stage]:
        return [self._stage(node, done) for node in range(len(self._atoms))]

    def _acts(self, done: int, arrow: int) -> list[tuple[int, _Act]]:
        source, target, sign = self._arrows[arrow]
        stages = self._stages(done)
        acts = []
        for node in (source,) if target is None else (source, target):
            before, stages[node] = stages[node], self._stage(node, done | 1 << arrow)
            act = _Act(self._atoms[node], node == source, sign, before, stages[node])
            acts.append((prod([_SIZES[stage] for stage in stages[:node]]), act))
        return acts


class Residues:
    """Evaluates plans for given atoms at given frequencies, and keeps the Green's matrices they share."""

    def __init__(self, atoms: Sequence[BlochEquations], nu: Array) -> None:
        self._nu = nu
        self._atoms = atoms
        self._first_alike = [atoms.index(atom) for atom in atoms]
        self._matrix = lru_cache(maxsize=None)(self._build_matrix)
        self._greens: dict[tuple[_Active, int], Green] = {}

    def __call__(self, plan: Plan) -> tuple[complex, Array]:
        """The integral of the value over ν, and the value at each ν, which is 0 for an elastic plan."""
        values = {0: np.ones((1, 1), complex)}  # The axes are (entry, frequency).
        for done, state in plan.states.items():
            if state.ways and (len(self._nu) or not done & ~plan.undetected):
                source = sum(self._apply(acts, values[before]) for before, acts in state.ways)
                values[done] = self._propagate(state, np.asarray(source))
        total = self._apply(plan.at_equal_times, values[plan.undetected]).item()
        spectrum = values[plan.all][0] / (2 * np.pi) if plan.all in values else np.zeros(len(self._nu), complex)
        return total, spectrum

    def _apply(self, acts: list[tuple[int, _Act]], value: Array) -> Array:
        frequencies = value.shape[1]
        for leading, act in acts:
            matrix = self._matrix(act)
            value = matrix @ value.reshape(leading, matrix.shape[1], -1)
        return value.reshape(-1, frequencies)

    def _propagate(self, state: _State, source: Array) -> Array:
        if not state.active:
            return source
        green = self._green(tuple([(self._first_alike[a], stage) for a, stage in state.active]), state.detected)
        if state.detected and source.shape[1] == 1:
            source = source.repeat(len(self._nu), axis=1)
        return green(np.ascontiguousarray(source.T)[:, :, None])[:, :, 0].T

    def _green(self, active: _Active, detected: int) -> Green:
        if (green := self._greens.get((active, detected))) is None:
            while sum(kept.nbytes for kept in self._greens.values()) > _KEPT_BYTES:
                del self._greens[max(self._greens, key=lambda key: self._greens[key].nbytes)]
            green = self._greens[active, detected] = self._build_green(active, detected)
        return green

    def _build_green(self, active: _Active, detected: int) -> Green:
        systems = [self._atoms[a] if stage is Stage.BLOCH else self._atoms[a].moments for a, stage in active]
        z = -1j * detected * self._nu if detected else np.zeros(1)
        return Green([system.generator[1:, 1:] for system in systems], z)

    def _build_matrix(self, act: _Act) -> Array:
        atom = self._atoms[act.atom]
        of_box = Stage.MOMENTS in (act.before, act.after) or (act.emits and act.after is Stage.BLOCH)
        system = atom.moments if of_box else atom
        if not act.emits:
            matrix = system.drive[act.sign][1:]
        else:
            matrix = atom.moments.fluctuation[act.sign][1:] if of_box else atom.emit[act.sign][:1]
        return matrix[:, 1:] if act.before else matrix @ system.steady_state[:, None]
