"""This module finds forbidden patterns in one pass over the atoms, from the leaves to the detector.

A part of a diagram matters to the rest only through its *partial matches*: which nodes of a pattern it can hold, and
what these then ask of the few arrows that leave the part. The set of them is the part's *state*. Few states occur, so
each gets a number, and each step between them is worked out once. The same steps judge one diagram, and let `tallies`
count all the diagrams of a topology.

A node of a pattern is called a *role* here, which a node of the diagram may play.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import permutations, product
from operator import add, le
from typing import NamedTuple

from diagramkit.errors import LimitError
from diagramkit.graph.arrows import DETECTOR, Kind
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.topology import Topology

ANY = "any"
"""Every node has this shape."""
NOTHING = 0
"""This is the state of a part that holds no role of any pattern."""

MAX_PAIRS = 10_000_000
"""So many pairs of partial matches may be tried, in about half a minute. Many vague nodes would take hours."""

Role = int | None
"""This is the number of a role, or None where no role is asked for or played."""
Placed = tuple[int, ...]
"""This says by how many nodes each role is played."""


@dataclass(frozen=True)
class PackedPattern:
    """This is the fast twin of a pattern. An arrow has the numbers of its two nodes, and its kind or None for any."""

    shapes: tuple[str, ...]
    arrows: tuple[tuple[int, int, Kind | None], ...]

    def __call__(self, diagram: BareDiagram) -> bool:
        """Tell whether a diagram is free of the pattern."""
        return matcher_of((self,)).first_found(diagram.topology, diagram.terms) is None


class _Cast:
    """A cast has the roles of one pattern. Nodes of one shape that have no arrows share a role, since they can swap."""

    def __init__(self, pattern: PackedPattern) -> None:
        linked = sorted({end for source, target, _ in pattern.arrows for end in (source, target)})
        lone = Counter(shape for node, shape in enumerate(pattern.shapes) if node not in linked)
        self.shapes = [pattern.shapes[node] for node in linked] + list(lone)
        self.complete: Placed = (1,) * len(linked) + tuple(lone.values())
        self.nobody: Placed = (0,) * len(self.shapes)
        self._sends: list[list[tuple[int, Kind | None]]] = [[] for _ in self.shapes]
        self._links = [(linked.index(source), linked.index(target)) for source, target, _ in pattern.arrows]
        for (source, target), (_, _, kind) in zip(self._links, pattern.arrows, strict=True):
            self._sends[source].append((target, kind))
        self.together = cache(self._together)

    def plays(self, shape: str, emits: tuple[Kind, ...], asked: Role) -> Iterator[tuple[Role, dict[Kind, int]]]:
        """Yield each role that a node can play, with the roles that its arrows then have to reach."""
        if asked is None:
            yield None, {}
        for role, sends in enumerate(self._sends):
            if asked in (None, role) and self.shapes[role] in (ANY, shape):
                for kinds in permutations(emits, len(sends)):
                    pairs = list(zip(kinds, sends, strict=True))
                    if all(needed in (None, kind) for kind, (_, needed) in pairs):
                        yield role, {kind: target for kind, (target, _) in pairs}

    def _together(self, placed: Placed, others: Placed) -> Placed | None:
        """Return the roles of two parts, or None if one would then be played too often."""
        both = tuple(map(add, placed, others))
        return both if all(map(le, both, self.complete)) else None

    def with_roles(self, placed: Placed, *roles: Role) -> Placed | None:
        return self.together(placed, tuple(roles.count(role) for role in range(len(placed))))

    def is_fed(self, placed: Placed, but: Role = None) -> bool:
        """Tell whether each role that is played has those that send it an arrow, apart from one that can still wait."""
        return all(placed[source] for source, target in self._links if placed[target] and target != but)


class _Match(NamedTuple):
    """A partial match of a pattern has `placed` some roles, and asks for up to two more.

    For a finished branch these are the roles that its `solid` and its `dashed` arrow have to reach. For the branches
    that arrive at an atom they are the roles of its solid circle or box, and of its dashed circle. For the spine so far
    they are the roles that the last solid arrow and the detected dashed one have to reach, and `offered` is the role of
    the node that takes the dashed arrow from the right.
    """

    pattern: int
    placed: Placed
    solid: Role = None
    dashed: Role = None
    offered: Role = None


class _State(NamedTuple):
    """A state has the first pattern that is `found` whole, or one past the last, and the matches of those before it."""

    found: int
    matches: frozenset[_Match]


class Matcher:
    """A matcher has the steps between the numbered states of some patterns."""

    def __init__(self, patterns: Sequence[PackedPattern]) -> None:
        self._casts = list(map(_Cast, patterns))
        self.size = len(patterns)
        self._states: list[_State] = []
        self._numbers: dict[_State, int] = {}
        self._number(self.size, (_Match(k, cast.nobody) for k, cast in enumerate(self._casts)))
        self.routed, self.joined = cache(self._routed), cache(self._joined)
        self.emitted, self.along, self.detected = cache(self._emitted), cache(self._along), cache(self._detected)
        self._passed, self._by_roles = cache(self._pass_on), cache(self._group_by_roles)
        self._work = 0

    def first_found(self, topology: Topology, terms: Sequence[int]) -> int | None:
        """Return the number of the first pattern in a diagram, or None. The terms may stop short of the last atoms."""
        chosen, spine = len(terms), topology.spine
        arriving, leaving = [NOTHING] * chosen, [NOTHING] * topology.order
        for atom in reversed(range(chosen)):
            term = terms[atom]
            is_box = term == topology.box_terms[atom]
            for child in topology.children[atom]:
                routed = self.routed(leaving[child], 3 if is_box else term & 3)
                arriving[atom] = self.joined(arriving[atom], routed)
                term >>= 2
            if topology.depths[atom]:
                leaving[atom] = self.emitted(arriving[atom], is_box)
        state = NOTHING
        for atom in spine:
            if atom >= chosen:
                found = self._states[state].found
                break
            placement = terms[atom] >> 2 * len(topology.children[atom])
            state = self.along(state, arriving[atom], placement, atom != spine[0], atom != spine[-1])
        else:
            found = self.detected(state)
        return found if found < self.size else None

    def _routed(self, branch: int, on_solid: int) -> int:
        """Return what a branch asks of its parent.

        Bit 0 of `on_solid` is set if its solid arrow ends on the solid circle or the box, and bit 1 if its dashed one
        does.
        """
        found, matches = self._states[branch]
        routed = []
        for match in matches:
            asked: list[set[Role]] = [set(), set()]  # These are asked of the dashed and of the solid circle.
            asked[on_solid & 1].add(match.solid)
            asked[on_solid >> 1].add(match.dashed)
            for dashed, solid in product(_agreed(*asked[0]), _agreed(*asked[1])):
                routed.append(match._replace(solid=solid, dashed=dashed))
        return self._number(found, routed)

    def _joined(self, first: int, second: int) -> int:
        """Return the state of two sets of branches that arrive at one atom."""
        found = min(self._states[first].found, self._states[second].found)
        joined = {
            _Match(one.pattern, placed, solid, dashed)
            for one, other, placed in self._pairs(first, second)
            for solid in _agreed(one.solid, other.solid)
            for dashed in _agreed(one.dashed, other.dashed)
        }
        return self._number(found, joined)

    def _emitted(self, arriving: int, is_box: bool) -> int:
        """Return the state of a branch, from that of the branches which arrive at its root."""
        found, matches = self._states[arriving]
        emitted = []
        for match in matches:
            for placed, _, goals in self._played(match, is_box):
                if self._casts[match.pattern].is_fed(placed):
                    emitted.append(_Match(match.pattern, placed, goals.get(Kind.SOLID), goals.get(Kind.DASHED)))
        return self._number(found, emitted)

    def _along(self, left: int, arriving: int, placement: int, from_left: bool, from_right: bool) -> int:
        """Return the state of the spine after one more atom, whose `placement` is as in `loops`."""
        is_box = placement == 1 << (from_left + from_right)
        solid_on_solid = is_box or bool(placement & 1)
        takes_dashed = None
        if from_right:
            takes_dashed = Kind.SOLID if is_box or placement >> from_left else Kind.DASHED
        found = min(self._states[left].found, self._states[arriving].found)
        gathered = set()
        for before, own, placed in self._pairs(left, arriving):
            for asked in _agreed(own.solid if solid_on_solid else own.dashed, before.solid):
                solid, dashed = (asked, own.dashed) if solid_on_solid else (own.solid, asked)
                gathered.add((_Match(own.pattern, placed, solid, dashed, before.offered), before.dashed))
        steps = (self._passed(match, goal, is_box, from_left, takes_dashed) for match, goal in gathered)
        return self._number(found, set().union(*steps))

    def _pass_on(
        self, match: _Match, at_detector: Role, is_box: bool, from_left: bool, takes_dashed: Kind | None
    ) -> list[_Match]:
        """Return what one match becomes at an atom of the spine, which is `offered` a role on its left.

        `takes_dashed` names the circle that takes the dashed arrow from the right, if there is one.
        """
        cast, matches = self._casts[match.pattern], []
        for placed, roles, goals in self._played(match, is_box):
            goal = goals.get(Kind.DASHED)
            if from_left and goal not in (None, match.offered):
                continue
            offered = roles[takes_dashed] if takes_dashed else None
            if cast.is_fed(placed, but=offered):
                waiting = None if cast.is_fed(placed) else offered
                dashed = at_detector if from_left else goal
                matches.append(_Match(match.pattern, placed, goals.get(Kind.SOLID), dashed, waiting))
        return matches

    def _detected(self, spine: int) -> int:
        """Return the first pattern that a whole diagram has, from the state of its spine. With none, return `size`."""
        found, matches = self._states[spine]
        for match in matches:
            cast = self._casts[match.pattern]
            for asked in _agreed(match.solid, match.dashed):
                roles = (role for role, _ in cast.plays(DETECTOR, (), asked))
                if any(cast.with_roles(match.placed, role) == cast.complete for role in roles):
                    found = min(found, match.pattern)
        return found

    def _pairs(self, first: int, second: int) -> Iterator[tuple[_Match, _Match, Placed]]:
        """Yield the matches of two parts that can go together, with the roles that both have placed."""
        others_of = self._by_roles(second)
        for pattern, groups in self._by_roles(first).items():
            for (placed, ones), (more, others) in product(groups.items(), others_of.get(pattern, {}).items()):
                self._work += len(ones) * len(others)
                if both := self._casts[pattern].together(placed, more):
                    for one, other in product(ones, others):
                        yield one, other, both
        if self._work > MAX_PAIRS:
            self._work = 0
            raise LimitError(
                f"rules: the patterns fit parts of these diagrams in more than the limit of {MAX_PAIRS:,} ways. Give "
                "their nodes shapes and their arrows kinds, use fewer nodes or rules, or lower the `order`."
            )

    def _group_by_roles(self, state: int) -> dict[int, dict[Placed, list[_Match]]]:
        """Return the matches of a state by their pattern, and by the roles that they have placed."""
        groups: dict[int, dict[Placed, list[_Match]]] = {}
        for match in self._states[state].matches:
            groups.setdefault(match.pattern, {}).setdefault(match.placed, []).append(match)
        return groups

    def _played(self, match: _Match, is_box: bool) -> Iterator[tuple[Placed, dict[Kind, Role], dict[Kind, int]]]:
        """Yield the ways in which an atom can play what is asked of it.

        Each has the roles that are then placed, the role of the node that emits each kind, and the goal of each arrow.
        """
        cast = self._casts[match.pattern]
        if is_box:
            for role, goals in cast.plays("box", tuple(Kind), match.solid):
                if placed := cast.with_roles(match.placed, role):
                    yield placed, dict.fromkeys(Kind, role), goals
            return
        for solid, of_solid in cast.plays("circle", (Kind.SOLID,), match.solid):
            for dashed, of_dashed in cast.plays("circle", (Kind.DASHED,), match.dashed):
                if placed := cast.with_roles(match.placed, solid, dashed):
                    yield placed, {Kind.SOLID: solid, Kind.DASHED: dashed}, of_solid | of_dashed

    def _number(self, found: int, matches: Iterable[_Match]) -> int:
        """Return the number of the state with these matches. Once a pattern is whole, only earlier ones matter."""
        alive = set()
        for match in matches:
            asked = [role for role in (match.solid, match.dashed) if role is not None]
            if any(match.placed[role] for role in asked):  # Another node has that role already.
                continue
            if match.placed == self._casts[match.pattern].complete:
                found = min(found, match.pattern)
            alive.add(match)
        state = _State(found, frozenset(match for match in alive if match.pattern < found))
        if state not in self._numbers:
            self._numbers[state] = len(self._states)
            self._states.append(state)
        return self._numbers[state]


@cache
def _agreed(*asked: Role) -> list[Role]:
    """Return the one role that several arrows ask of a node, as a list that is empty if they ask for different ones."""
    roles = set(asked) - {None}
    if len(roles) > 1:
        return []
    return list(roles) or [None]


@lru_cache(maxsize=64)
def matcher_of(patterns: tuple[PackedPattern, ...]) -> Matcher:
    return Matcher(patterns)
