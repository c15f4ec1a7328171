"""This module predicts the time and the memory of a plan, and refuses a diagram that would need too much."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import ceil
from typing import NamedTuple

from diagramkit.errors import LimitError, quoted, rounded
from diagramkit.evaluate.methods.diagrams.blocks import WHOLE_TOPOLOGY
from diagramkit.evaluate.methods.diagrams.plans import Plan, Work, plan_of
from diagramkit.evaluate.methods.diagrams.spans import steady_entries
from diagramkit.evaluate.methods.diagrams.wiring import Wiring
from diagramkit.evaluate.methods.limits import in_words
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.physics.equations import AtomEquations

MAX_SECONDS = 30 * 60
MAX_BYTES = 4e9
BATCH = 128
"""At most so many diagrams share a plan."""
SPOTS = 14
"""A second evaluation takes so many frequencies from all over the grid."""
ADVICE = f"Fewer frequencies in `nu` take less time. {WHOLE_TOPOLOGY}"

_OTHER_BYTES = 5e8
"""Python, a large plan and the Green's matrices that are kept take so much memory beside the blocks."""
_SHARED_BYTES = 1.5e9
"""Diagrams share a plan only while it needs no more memory than this."""
_MOST_FREQUENCIES = 300
_SECONDS_PER_TERM = 1e-5
_COPIES = 6
"""A Green's matrix needs so many arrays of the size of its block."""


class Prices(NamedTuple):
    """These are the seconds that each kind of `Work` takes in one kind of number, and the memory of such a number.

    Attributes:
        call: The seconds of an operation, however small.
        wait: The same for a Green's matrix.
        entry: The seconds for each entry that is written.
        product: The seconds of a multiplication within a product of matrices.
        evolved: The seconds for each entry on which a Green's matrix acts.
        turns: How often a Green's matrix changes the basis.
        diagonalised: The seconds to diagonalise a span, over the cube of its size.
        size: The bytes of a number.
        block: Frequencies are taken together until one block has so many entries,
        held: or until all that are kept have so many.
    """

    call: float
    wait: float
    entry: float
    product: float
    evolved: float
    turns: int
    diagonalised: float
    size: int
    block: int
    held: int

    def frequencies_at_once(self, plan: Plan) -> int:
        """Return how many frequencies are taken together."""
        work = plan.work[1]
        return max(1, min(_MOST_FREQUENCIES, self.block // max(work.largest, 1), self.held // max(work.held, 1)))

    def setting_up(self, plan: Plan) -> float:
        """Return the seconds that it takes to find the modes of the plan's spans. Later plans use them again."""
        return self.diagonalised * sum(span.size**3 for span in plan.spans)

    def seconds(self, plan: Plan, frequencies: int) -> float:
        """Return the time to carry out a plan once."""
        once, at_each = plan.work
        rounds = ceil(frequencies / self.frequencies_at_once(plan))
        return self._seconds(once, 1, 1) + self._seconds(at_each, rounds, frequencies)

    def _seconds(self, work: Work, rounds: int, columns: int) -> float:
        products = work.products + self.turns * work.turned
        each = self.entry * work.entries + self.product * products + self.evolved * work.evolved
        return rounds * (self.call * work.calls + self.wait * work.waits) + columns * each

    def bytes(self, plan: Plan, frequencies: int) -> int:
        """Return the most memory that the numbers of a plan take at one time."""
        once, at_each = (work.held + _COPIES * work.largest for work in plan.work)
        return self.size * (once + at_each * min(frequencies, self.frequencies_at_once(plan)))


FLOATS = Prices(
    call=3e-6,
    wait=4e-5,
    entry=3e-9,
    product=2.5e-10,
    evolved=2e-8,
    turns=5,
    diagonalised=1e-8,
    size=16,
    block=1 << 18,
    held=1 << 24,
)
FLOATS_IN_MODES = FLOATS._replace(wait=1e-5, evolved=6e-9, turns=0)


@lru_cache(maxsize=16)
def _is_large(atom: AtomEquations) -> bool:
    """Return whether the steady state fills more entries than two levels have, and so do most nodes."""
    return int(steady_entries(atom.generator).sum()) > 4


def quickest_floats(problem: Problem) -> Prices:
    """Return the prices of the floats in which single diagrams are tried first."""
    return FLOATS_IN_MODES if any(map(_is_large, problem.atoms)) else FLOATS


def prices_of_balls(bits: int) -> Prices:
    """Return the prices of balls with so many bits."""
    slower = 0.8 + (bits / 360) ** 1.5
    return Prices(
        call=1e-5,
        wait=1e-5,
        entry=3e-7 * slower,
        product=4e-8 * slower,
        evolved=3e-7 * slower,
        turns=0,
        diagonalised=5e-6 * slower**1.5,
        size=150 + bits // 2,
        block=1 << 14,
        held=1 << 20,
    )


def seconds_to_list(plan: Plan) -> float:
    """Return the time that it takes to make a plan."""
    return _SECONDS_PER_TERM * plan.terms


def seconds_in_floats(plan: Plan, prices: Prices, frequencies: int) -> float:
    """Return the time to make a plan, to carry it out, and to do that again for its errors."""
    again = prices.seconds(plan, 2 * min(frequencies, SPOTS))
    return seconds_to_list(plan) + prices.seconds(plan, frequencies) + again


def check_seconds(wiring: Wiring, what: str, seconds: float, most: float, advice: str = "") -> None:
    """Refuse a diagram if `what` it needs takes more than the `most` seconds."""
    if seconds > most:
        raise LimitError(
            f"diagram {quoted(wiring.label)}: {what} would take about {in_words(seconds)} on one core, past the limit "
            f"of {in_words(most)}. {advice}{ADVICE}"
        )


def plans_of(
    wirings: Sequence[Wiring], problem: Problem, prices: Prices, frequencies: int, batch: int = BATCH
) -> Iterator[Plan]:
    """Yield plans for some diagrams in turn, each for at most a `batch` of them, and for fewer if memory demands it."""
    in_floats = prices in (FLOATS, FLOATS_IN_MODES)
    for start in range(0, len(wirings), batch):
        some = wirings[start : start + batch]
        plan = plan_of(some, problem, in_floats=in_floats, with_spectra=frequencies > 0)
        needed = _OTHER_BYTES + prices.bytes(plan, frequencies)
        if len(some) > 1 and needed > _SHARED_BYTES:
            yield from plans_of(some, problem, prices, frequencies, ceil(len(some) / 2))
        elif needed > MAX_BYTES:
            digits = "" if in_floats else " It needs more digits than floats have, unless `rtol` is larger."
            raise LimitError(
                f"diagram {quoted(some[0].label)}: its value would take about {rounded(ceil(needed / 1e9))} GB, past "
                f"the limit of {MAX_BYTES / 1e9:g} GB.{digits} Diagrams with fewer boxes take less. {WHOLE_TOPOLOGY}"
            )
        else:
            yield plan
