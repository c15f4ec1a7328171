"""This module writes diagrams as sums over the orders in which their arrows can be emitted, before any number is known.

The integrand is that of Sec. IV D of the paper. The identity below is Eq. (B4) of its App. B, read backwards.

Closing the contours turns ∫dω G(iω) ⊗ G(z - iω) / 2π into the Green's matrix of a Kronecker sum, so the poles are never
separated and may coincide. Between two arrows, the nodes that have been touched and have not finished evolve side by
side. So the state after a set of arrows is a Green's matrix times a sum over the arrow that came last.

Atoms that those arrows do not join are independent, and their states multiply. So only connected sets have states of
their own. Each is made once for all diagrams that contain it, as the few blocks that the selection rules leave.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import prod
from typing import NamedTuple

from diagramkit.errors import LimitError, quoted
from diagramkit.evaluate.methods.diagrams.nodes import Act, Action
from diagramkit.evaluate.methods.diagrams.spans import AT_REST, Span, spans_of
from diagramkit.evaluate.methods.diagrams.wiring import OUTSIDE, Node, Wire, Wires, Wiring
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.evaluate.methods.sectors import Polarised, link_terms

MAX_TERMS = 500_000
"""One diagram may have so many terms. Listing them takes a few seconds, and its cost is known only after that."""
WHOLE_TOPOLOGY = "Without filters or rules, `spectrum()` sums a whole topology at once, with `method='contraction'`."
"""Every refusal ends in this advice."""


class Block:
    """A block is an array with the axes (entry, frequency), whose entries are the product of a span for each place.

    `detected` is the sign of the first detected arrow, and 0 for a block that does not depend on the frequency.
    It is computed from its `sources`. A block without any is the number 1.
    """

    __slots__ = ("detected", "size", "sources", "spans")

    def __init__(self, spans: tuple[Span, ...], size: int, detected: int, sources: tuple["Block", ...]) -> None:
        self.spans, self.size, self.detected, self.sources = spans, size, detected, sources


class Acted(Block):
    """This is its one source after an action at one `place`, which takes that from the span `before` to `after`."""

    __slots__ = ("action", "after", "before", "leading", "place")

    def __init__(self, source: Block, place: int, action: Action, after: Span) -> None:
        spans = source.spans
        self.place, self.action, self.before, self.after = place, action, spans[place], after
        self.leading = prod([span.size for span in spans[:place]])
        if action.act is Act.LESS_MEAN and place % 2 == 0:  # The copy that goes on moves up to the first place.
            spans = (*spans[:place], spans[place + 1], after, *spans[place + 2 :])
        else:
            spans = (*spans[:place], after, *spans[place + 1 :])
        super().__init__(spans, source.size // self.before.size * after.size, source.detected, (source,))


class Joined(Block):
    """This is the product of two independent blocks. The `inner` one has the places from `start` up to `stop`."""

    __slots__ = ("leading",)

    def __init__(self, outer: Block, inner: Block, start: int, stop: int) -> None:
        self.leading = prod([span.size for span in outer.spans[:start]])
        spans = outer.spans[:start] + inner.spans[start:stop] + outer.spans[stop:]
        super().__init__(spans, outer.size * inner.size, outer.detected or inner.detected, (outer, inner))


class Summed(Block):
    """This is the sum of its sources times their `weights`, in which the `evolving` places then wait for an arrow.

    `seed` picks the noise by which its rounding is tested.
    """

    __slots__ = ("evolving", "seed", "weights")

    def __init__(self, terms: list[tuple[complex, Block]], detected: int, seed: int, *, evolves: bool) -> None:
        self.weights, sources = zip(*terms, strict=True)
        spans = sources[0].spans
        self.evolving = [place for place, span in enumerate(spans) if span is not AT_REST] if evolves else []
        self.seed = seed
        super().__init__(spans, sources[0].size, detected, sources)


class Ends(NamedTuple):
    """These blocks are the total of a diagram and 2π times its spectrum. One that has no terms is None."""

    total: Block | None
    spectrum: Block | None


_Lone = tuple[tuple[int, Polarised], ...]
"""These are the links of which one arrow has been emitted, in ascending order, each with its polarisations."""
_State = list[tuple[_Lone, Block]]
_Term = tuple[_Lone, complex, Block]


class Blocks:
    """This makes the blocks of diagrams of one problem. They stay valid for the same atoms at another laser phase.

    With `in_floats`, the boxes of the paper's atom follow its `Moments`, which keep their digits at weak drive.
    """

    def __init__(self, problem: Problem, *, in_floats: bool) -> None:
        self._spans = [spans_of(atom, in_floats and atom.covariance is not None) for atom in problem.atoms]
        self._link_terms, self._detector = link_terms(problem.atoms[0]), problem.atoms[0].detected
        depths, order = problem.topology.depths, problem.topology.order
        self._stops = [
            next((later for later in range(atom + 1, order) if depths[later] <= depth), order) if depth else order
            for atom, depth in enumerate(depths)
        ]
        """The atoms beyond the link k are those from k up to `_stops[k]`."""
        self._states: dict[Wires, _State] = {(): [((), Block((AT_REST,) * (2 * order), 1, 0, ()))]}
        self._acted: dict[tuple[Block, int, Action], list[Block]] = {}
        self._label, self._most = "", 0
        self.terms = 0
        """So many terms have been listed."""

    def ends(self, wiring: Wiring, *, with_spectrum: bool) -> Ends:
        """Return the last blocks of a diagram. For its total, both arrows are detected at the same time."""
        self._label, self._most = wiring.label, self.terms + MAX_TERMS
        done = tuple(wire for wire in wiring.wires if wire.target != OUTSIDE)
        total = self._state(done)
        for wire in wiring.wires:
            if wire.target == OUTSIDE:
                total = self._summed(self._detections(wire, done, total), 0, 0, evolves=False)
                done = (*done, wire)
        spectrum = self._state(wiring.wires) if with_spectrum and not wiring.elastic else []
        return Ends(*(state[0][1] if state else None for state in (total, spectrum)))

    def _state(self, wires: Wires) -> _State:
        """Return the state after a connected set of arrows. None of them can come after its target has finished."""
        if (state := self._states.get(wires)) is None:
            emitted = Counter(wire.source for wire in wires)
            terms: list[_Term] = []
            for k, wire in enumerate(wires):
                if emitted[wire.target] <= wire.target.is_box:
                    terms += self._with_last(wire, wires[:k] + wires[k + 1 :])
            self.terms += len(terms) + len(wires)
            if self.terms > self._most:
                raise LimitError(
                    f"diagram {quoted(self._label)}: the sum over the orders and polarisations of its arrows has more "
                    f"than the limit of {MAX_TERMS:,} terms. {WHOLE_TOPOLOGY}"
                )
            detected = next((wire.sign for wire in wires if wire.target == OUTSIDE), 0)
            state = self._states[wires] = self._summed(terms, detected, hash(wires), evolves=True)
        return state

    def _with_last(self, last: Wire, earlier: Wires) -> list[_Term]:
        """Return the terms in which one arrow follows the `earlier` ones."""
        if last.target == OUTSIDE:
            return self._detections(last, earlier, self._state(earlier))
        link = last.link
        is_second = any(wire.link == link and wire.target != OUTSIDE for wire in earlier)
        return list(self._closing(last, earlier) if is_second else self._opening(last, earlier))

    def _detections(self, last: Wire, earlier: Wires, state: _State) -> list[_Term]:
        is_first = _has_two_copies(last.source, earlier)
        return [
            (lone, 1, after) for lone, block in state for after in self._emitted(block, last, self._detector, is_first)
        ]

    def _closing(self, last: Wire, earlier: Wires) -> Iterator[_Term]:
        """Yield the terms of the second arrow of a link, which brings the weight of the whole link."""
        is_first, is_shared = _has_two_copies(last.source, earlier), _has_two_copies(last.target, earlier)
        link = last.link
        for lone, block in self._state(earlier):
            others = tuple([entry for entry in lone if entry[0] != link])
            for way, weight in self._link_terms[last.sign, dict(lone)[link]]:
                for between in self._emitted(block, last, way.emitted, is_first):
                    for after in self._driven(between, last, way.drives, is_shared):
                        yield others, weight, after

    def _opening(self, last: Wire, earlier: Wires) -> Iterator[_Term]:
        """Yield the terms of the first arrow of a link, which joins two independent states."""
        is_first, is_shared = _has_two_copies(last.source, earlier), _has_two_copies(last.target, earlier)
        link, stop = last.link, self._stops[last.link]
        inner = self._state(tuple([wire for wire in earlier if link <= wire.link < stop]))
        outer = self._state(tuple([wire for wire in earlier if not link <= wire.link < stop]))
        inner_emits = last.source.atom == link
        sending, receiving = (inner, outer) if inner_emits else (outer, inner)
        for way, _ in self._link_terms[last.sign, None]:
            sent = [(lone, b) for lone, a in sending for b in self._emitted(a, last, way.emitted, is_first)]
            if not sent:
                continue
            received = [(lone, b) for lone, a in receiving for b in self._driven(a, last, way.drives, is_shared)]
            for inner_lone, inner_block in sent if inner_emits else received:
                for outer_lone, outer_block in received if inner_emits else sent:
                    lone = tuple(sorted((*inner_lone, *outer_lone, (link, way))))
                    yield lone, 1, Joined(outer_block, inner_block, 2 * link, 2 * stop)

    def _emitted(self, block: Block, wire: Wire, polarisation: int, is_first: bool) -> list[Block]:
        """Return what an emission makes of a block. `is_first` says that it is the first of a box."""
        place = wire.source.place
        if is_first and block.spans[place + 1] is not AT_REST:
            action = Action(Act.LESS_MEAN, wire.sign, polarisation)
            return self._after(block, place, action) + self._after(block, place + 1, action)
        return self._after(block, place, Action(Act.FLUCTUATION if is_first else Act.MEAN, wire.sign, polarisation))

    def _driven(self, block: Block, wire: Wire, polarisation: int, is_shared: bool) -> list[Block]:
        """Return what a probe makes of a block. If it `is_shared`, either copy of a box may take it.

        The copies are alike, so the one that is driven first is given the first place.
        """
        place = wire.target.place
        if is_shared and self._spans[place // 2].with_moments:
            return self._after(block, place, Action(Act.DRIVE_MOMENTS, wire.sign, polarisation))
        action = Action(Act.DRIVE, wire.sign, polarisation)
        if is_shared and block.spans[place] is not AT_REST:
            return self._after(block, place, action) + self._after(block, place + 1, action)
        return self._after(block, place, action)

    def _after(self, block: Block, place: int, action: Action) -> list[Block]:
        if (found := self._acted.get((block, place, action))) is None:
            spans = self._spans[place // 2].after(action, block.spans[place])
            found = self._acted[block, place, action] = [Acted(block, place, action, span) for span in spans]
        return found

    def _summed(self, terms: list[_Term], detected: int, seed: int, *, evolves: bool) -> _State:
        """Add up the terms that have the same lone arrows and lie in the same sectors."""
        groups: dict[tuple[_Lone, tuple[int, ...]], list[tuple[complex, Block]]] = defaultdict(list)
        for lone, weight, block in terms:
            groups[lone, tuple([span.sector for span in block.spans])].append((weight, block))
        return [
            (lone, Summed(self._in_common_spans(group), detected, seed + k, evolves=evolves))
            for k, ((lone, _), group) in enumerate(groups.items())
        ]

    def _in_common_spans(self, terms: list[tuple[complex, Block]]) -> list[tuple[complex, Block]]:
        """Return the terms with more entries where they need them, so that all have the same."""
        common = first = terms[0][1].spans
        if all(block.spans == first for _, block in terms):
            return terms
        for spans in {block.spans for _, block in terms}:
            pairs = enumerate(zip(common, spans, strict=True))
            common = tuple([a if a is b else self._spans[place // 2].union(a, b) for place, (a, b) in pairs])
        widened = []
        for weight, narrow in terms:
            block = narrow
            for place, span in enumerate(common):
                if block.spans[place] is not span:
                    block = Acted(block, place, Action(Act.KEEP), span)
            widened.append((weight, block))
        return widened


def _has_two_copies(node: Node, earlier: Wires) -> bool:
    """Return whether a node is a box that has emitted none of the `earlier` arrows."""
    return node.is_box and all(wire.source != node for wire in earlier)
