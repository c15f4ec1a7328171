"""A schedule holds the orders in which the arrows of a diagram can be emitted, and the stages of its nodes."""

from collections.abc import Sequence
from enum import IntEnum
from math import prod
from typing import NamedTuple

from diagramkit.errors import LimitError, quoted
from diagramkit.graph.arrows import DETECTOR
from diagramkit.graph.diagram import BareDiagram

MAX_STATES = 20_000
MAX_ENTRIES = 20_000


class Stage(IntEnum):
    """A node passes through these stages as it is driven and emits."""

    RESTING = 0
    """The node is in its steady state, or has finished. It has no entries."""
    BLOCH = 1
    """The node is a circle that has been driven, or a box between its two emissions."""
    MOMENTS = 2
    """The node is a box that has been driven and has not emitted."""


_LEAST_SIZES = (1, 3, 9)
"""A node of a two-level atom has so many entries in each stage."""


class Act(NamedTuple):
    """An act is one end of an arrow at a node of an atom, which takes that node from one stage to another."""

    atom: int
    emits: bool
    sign: int
    before: Stage
    after: Stage

    @property
    def of_box(self) -> bool:
        """Return whether the act is on two copies of the atom, as all are up to the first emission of a box."""
        return Stage.MOMENTS in (self.before, self.after) or (self.emits and self.after is Stage.BLOCH)


class Step(NamedTuple):
    """A step is an arrow, with the node and the act at its source and at its target. The detector has no `link`."""

    link: int | None
    sign: int
    ends: tuple[tuple[int, Act], ...]


class State(NamedTuple):
    """A state is a set of arrows that have been emitted. `detected` is the sign of a lone detected arrow among them."""

    detected: int
    ways: list[tuple[int, Step]]
    """Each way here is an earlier state, with the step that leads from it."""


class Schedule:
    """A schedule has the states of an allowed diagram by their bit masks, each after all that lead to it."""

    def __init__(self, diagram: BareDiagram, *, elastic: bool) -> None:
        self.elastic = elastic
        wiring = diagram.wiring
        atom_of = {arrow.source: atom for (atom, _), arrow in wiring.items()}
        names = list(atom_of)
        self.atoms = list(atom_of.values())
        """Each node belongs to the atom with this number."""
        self._arrows = [
            (names.index(a.source), None if a.target == DETECTOR else names.index(a.target), a.kind.sign)
            for a in wiring.values()
        ]
        self._inputs, self._outputs = [0] * len(names), [0] * len(names)
        for k, (source, target, _) in enumerate(self._arrows):
            self._outputs[source] |= 1 << k
            if target is not None:
                self._inputs[target] |= 1 << k
        self._detected = [(k, sign) for k, (_, target, sign) in enumerate(self._arrows) if target is None]
        self.all = (1 << len(self._arrows)) - 1
        self.undetected = self.all - sum(1 << k for k, _ in self._detected)
        self.states: dict[int, State] = {0: State(0, [])}
        self._stage_sets: set[tuple[Stage, ...]] = set()
        self._stages: dict[int, list[Stage]] = {}
        self._steps: dict[tuple[int, ...], Step] = {}
        # An elastic diagram is a product of two means, which may be taken at equal times.
        self._explore(self.undetected if elastic else self.all, diagram.label)
        first, second = (k for k, _ in self._detected)
        self.at_equal_times = self._step(self.undetected, first), self._step(self.undetected | 1 << first, second)
        self._stages.clear()

    def largest(self, sizes: Sequence[int]) -> int:
        """Return the most entries that a state has, if a node has `sizes[stage]`."""
        return max((prod(sizes[stage] for stage in stages) for stages in self._stage_sets), default=1)

    def work(self, frequencies: int) -> tuple[int, int]:
        """Return the number of steps, and the entries of all states for two-level atoms at so many `frequencies`."""
        entries = 0
        for done, state in self.states.items():
            size = prod(_LEAST_SIZES[self._stage(node, done)] for node in range(len(self.atoms)))
            entries += size * (frequencies if state.detected else 1)
        return sum(len(state.ways) for state in self.states.values()), entries

    def _explore(self, usable: int, label: str) -> None:
        """Find all states that the `usable` arrows can reach. A node finishes only once it has all its inputs."""
        queue, largest = [0], 1
        for done in queue:
            for k, (source, _, _) in enumerate(self._arrows):
                after = done | 1 << k
                finishes_early = not self._outputs[source] & ~after and self._inputs[source] & ~done
                if after == done or not usable >> k & 1 or finishes_early:
                    continue
                if after not in self.states:
                    stages = tuple(sorted(self._stages_at(after)))
                    if stages not in self._stage_sets:
                        self._stage_sets.add(stages)
                        largest = max(largest, prod(_LEAST_SIZES[stage] for stage in stages))
                    self.states[after] = State(sum(s for j, s in self._detected if after >> j & 1), [])
                    queue.append(after)
                self.states[after].ways.append((done, self._step(done, k)))
            if len(queue) > MAX_STATES or largest > MAX_ENTRIES:
                raise LimitError(
                    f"diagram {quoted(label)}: its value needs more than the limit of {MAX_STATES:,} sets of "
                    f"arrows or {MAX_ENTRIES:,} entries in one state. Without filters or rules, `spectrum()` sums "
                    "its topology by contraction."
                )

    def _stages_at(self, done: int) -> list[Stage]:
        if done not in self._stages:
            self._stages[done] = [self._stage(node, done) for node in range(len(self.atoms))]
        return self._stages[done]

    def _stage(self, node: int, done: int) -> Stage:
        outputs = self._outputs[node]
        if outputs & done:
            return Stage.BLOCH if outputs & ~done else Stage.RESTING
        if self._inputs[node] & done:
            return Stage.MOMENTS if outputs.bit_count() == 2 else Stage.BLOCH
        return Stage.RESTING

    def _step(self, done: int, arrow: int) -> Step:
        source, target, sign = self._arrows[arrow]
        before, after, other = self._stages_at(done), self._stages_at(done | 1 << arrow), target or 0
        key = arrow, before[source], after[source], before[other], after[other]
        if key not in self._steps:
            nodes = (source,) if target is None else (source, target)
            ends = tuple((n, Act(self.atoms[n], n == source, sign, before[n], after[n])) for n in nodes)
            # A link is known by the later of its two atoms in the notation.
            self._steps[key] = Step(None if target is None else max(self.atoms[source], self.atoms[target]), sign, ends)
        return self._steps[key]
