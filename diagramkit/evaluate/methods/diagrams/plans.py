"""A plan lists the blocks that some diagrams need, in the order in which they are computed, and counts that work."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from diagramkit.evaluate.methods.diagrams.blocks import Acted, Block, Blocks, Ends, Summed
from diagramkit.evaluate.methods.diagrams.spans import AT_REST, Span
from diagramkit.evaluate.methods.diagrams.wiring import Wiring
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.garbage import without_collection

_LARGE = 1000
"""A block with more entries is dropped as early as possible."""


class Work(NamedTuple):
    """This is the work of some blocks at one frequency.

    Attributes:
        calls: The number of operations on whole arrays.
        entries: The number of entries that these write.
        products: The multiplications within the products of matrices.
        waits: The number of Green's matrices that are applied.
        evolved: The entries on which these act.
        turned: The multiplications that it takes to bring those entries into the eigenmodes once.
        largest: The entries of the largest block.
        held: The most entries that are kept at one time.
    """

    calls: int
    entries: int
    products: int
    waits: int
    evolved: int
    turned: int
    largest: int
    held: int


Step = tuple[Block, list[Block]]
"""A step computes a block, and then drops those that are no longer needed."""


class Plan:
    """A plan has the `ends` of some diagrams, and only the blocks that lead to them.

    The steps `once` do not depend on the frequency, and the steps `at_each_frequency` come after them. So many `terms`
    were listed to find them.
    """

    def __init__(self, ends: Sequence[Ends], terms: int = 0) -> None:
        self.ends, self.terms = ends, terms
        wanted = [block for pair in ends for block in pair if block is not None]
        blocks = _with_early_emissions(_after_their_sources(wanted))
        needed = set(wanted)
        self.at_each_frequency = _steps([block for block in blocks if block.detected], needed, detected=True)
        self.once = _steps([block for block in blocks if not block.detected], needed, detected=False)

    def narrowed(self, chosen: Sequence[int]) -> "Plan":
        """Return the plan of only the diagrams with these ascending numbers."""
        return self if len(chosen) == len(self.ends) else Plan([self.ends[k] for k in chosen])

    @cached_property
    def work(self) -> tuple[Work, Work]:
        """This is the work that is done once, and that which is done at each frequency."""
        return _work(self.once), _work(self.at_each_frequency)

    @cached_property
    def spans(self) -> set[Span]:
        """The nodes pass through these spans."""
        return {block.after for block, _ in (*self.once, *self.at_each_frequency) if isinstance(block, Acted)}


def plan_of(wirings: Iterable[Wiring], problem: Problem, *, in_floats: bool, with_spectra: bool) -> Plan:
    """Return the plan for some diagrams of one problem."""
    with without_collection():
        blocks = Blocks(problem, in_floats=in_floats)
        ends = [blocks.ends(wiring, with_spectrum=with_spectra) for wiring in wirings]
        terms = blocks.terms
        del blocks  # Most blocks lead to no end, and go with it.
        return Plan(ends, terms)


def _after_their_sources(wanted: Sequence[Block]) -> list[Block]:
    """Return the wanted blocks and all that they need. The search goes deep first, so that few are kept at a time."""
    ordered, seen = [], set()
    stack = [(block, False) for block in reversed(wanted)]
    while stack:
        block, is_ready = stack.pop()
        if is_ready:
            ordered.append(block)
        elif block not in seen:
            seen.add(block)
            stack.append((block, True))
            stack += [(source, False) for source in block.sources if source not in seen]
    return ordered


def _with_early_emissions(blocks: Sequence[Block]) -> list[Block]:
    """Let a large block lose its finishing nodes at once, since what they leave is far smaller to keep."""
    early = defaultdict(list)
    for block in blocks:
        if isinstance(block, Acted) and block.after is AT_REST and block.sources[0].size > _LARGE:
            early[block.sources[0]].append(block)
    return list(dict.fromkeys(moved for block in blocks for moved in (block, *early.get(block, ()))))


def _steps(blocks: Sequence[Block], needed: set[Block], *, detected: bool) -> list[Step]:
    """Return the steps for some blocks, given those that are `needed` later. Their sources are added to that set."""
    steps = []
    for block in reversed(blocks):
        dropped = []
        for source in block.sources:
            if source not in needed:
                needed.add(source)
                if bool(source.detected) == detected:
                    dropped.append(source)
        steps.append((block, dropped))
    return steps[::-1]


def _work(steps: Sequence[Step]) -> Work:
    calls = entries = products = waits = evolved = turned = largest = held = now = 0
    for block, dropped in steps:
        size = block.size
        operations = len(block.sources) if isinstance(block, Summed) else 1
        calls += operations
        entries += operations * size
        if isinstance(block, Acted):
            products += size * block.before.size
        elif isinstance(block, Summed) and block.evolving:
            waits += 1
            evolved += size
            turned += size * sum([block.spans[place].size for place in block.evolving])
        now += size
        largest, held = max(largest, size), max(held, now)
        for source in dropped:
            now -= source.size
    return Work(calls, entries, products, waits, evolved, turned, largest, held)
