"""This module states each rule of the paper as a function on a networkx graph. The table `RULES` lists them.

The paper is Shatokhin and Wellens, arXiv:1208.2172. It gives its rules for three atoms, mostly in Sec. IV D, and here
they hold for any number.

An edge is an arrow, and has a `kind`. Its sign s is -1 if it is solid and +1 if it is dashed, as in Eq. (26). The node
"detector" takes the two arrows that leave. The other nodes are

- in a *wiring*, the atoms 0, 1, ..., each with its `block`. An arrow into an atom has the `port` at which it ends.
- in a *diagram*, the circles and boxes, each with its `shape` and `atom`, as `Diagram.to_networkx()` gives them.
  Once the diagram is labelled, each arrow has a `frequency`.

The table decides: add a row or take one out, and every count, list and sum follows. A rule's fast twin gives the same
answer without a graph, and a rule without one is put to the graph of each diagram. The functions import networkx when
they are called, since the twins do without it.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from numbers import Number
from typing import TYPE_CHECKING

from diagramkit.combiner.packed import frequencies, loops, weak_field
from diagramkit.combiner.packed.matching import PackedPattern
from diagramkit.combiner.topologies import topologies_of
from diagramkit.errors import InputError, quoted
from diagramkit.graph.arrows import DETECTOR, Arrow, Kind
from diagramkit.graph.rule import Rule, Subject, Verdict

if TYPE_CHECKING:
    import networkx as nx


def ports_match(wiring: "nx.MultiDiGraph") -> Verdict:
    """Each atom emits one arrow of each kind, each port takes one of its kind, and the detector takes one of each.

    Formula:  n_out(atom, kind) = n_in(port) = n_in(detector, kind) = 1

    This is the first step in Sec. IV D of the paper, which joins outgoing arrows to incoming ones of the same kind.
    """
    blocks = {atom: block for atom, block in wiring.nodes(data="block") if atom != DETECTOR}
    for kind in Kind:
        arrows = _of_kind(wiring, kind)
        for atom in blocks:
            emitted = arrows.out_degree(atom)
            if emitted != 1:
                number = f"{emitted} {kind} arrows" if emitted else f"no {kind} arrow"
                return Verdict(f"atom {atom + 1} emits {number}, and one is needed.", kind=kind)
        for atom, block in blocks.items():
            arriving = Counter(port for _, _, port in arrows.in_edges(atom, data="port"))
            if any(port not in block.inputs for port in arriving):
                return Verdict(f"a {kind} arrow reaches atom {atom + 1} at no port of block {block.name}.", kind=kind)
            for port in block.inputs:
                taken, needed = arriving[port], 1 if port.kind is kind else 0
                if taken != needed:
                    number = {0: "no arrow reaches", 1: f"a {kind} arrow reaches"}.get(taken, f"{taken} arrows reach")
                    where = f"the port {port.name!r} of atom {atom + 1} (block {block.name})"
                    return Verdict(f"{number} {where}, which takes one {port.kind} arrow.", kind=kind)
        if arrows.in_degree(DETECTOR) > 1:
            return Verdict(f"the detector has a {kind} arrow already, and takes one.", kind=kind)
        if arrows.in_degree(DETECTOR) == 0:
            return Verdict(f"no {kind} arrow reaches the detector, and one is needed.", kind=kind)
    return Verdict()


def links_survive_average(wiring: "nx.MultiDiGraph") -> Verdict:
    """An arrow between two atoms carries the random phase exp(-i s k r), which one of the other kind has to cancel.

    Formula:  Σ s = 0  over the arrows between any two atoms, in either direction

    Sec. III C 1 of the paper selects its paths by this argument. The phase is that of the coupling in Eq. (2).
    """
    phases: Counter[tuple[int, int]] = Counter()
    for source, target, kind in wiring.edges(data="kind"):
        if target not in (DETECTOR, source):
            phases[min(source, target), max(source, target)] += Kind(kind).sign
    for (first, second), phase in sorted(phases.items()):
        if phase:
            spare, lacking = (Kind.SOLID, Kind.DASHED) if phase < 0 else (Kind.DASHED, Kind.SOLID)
            return Verdict(
                f"the disorder average kills this wiring. Atoms {first + 1} and {second + 1} share "
                f"a {spare} arrow, and need a {lacking} one to cancel its phase."
            )
    return Verdict()


def no_recurrence(wiring: "nx.MultiDiGraph") -> Verdict:
    """No amplitude returns to an atom that it has left. In a dilute medium that is weaker by a power of 1/(k r).

    Formula:  no cycle  a → b → ... → a  of arrows of one kind

    Sec. II B of the paper leaves out this recurrent scattering.
    """
    import networkx as nx

    for kind in Kind:
        arrows = _of_kind(wiring, kind)
        if not nx.is_directed_acyclic_graph(arrows):
            cycle = min(nx.simple_cycles(arrows), key=min)
            start = cycle.index(min(cycle))
            path = " -> ".join(str(atom + 1) for atom in cycle[start:] + cycle[: start + 1])
            return Verdict(
                f"the arrows {path} are recurrent scattering. Each has to lead on to the detector.", kind=kind
            )
    return Verdict()


def no_closed_loop(diagram: "nx.MultiDiGraph") -> Verdict:
    """A cycle of arrows needs a way out, or a cause would have to follow its effect.

    Formula:  a path  node → ... → detector  from every circle and box

    Sec. IV D of the paper forbids such closed loops, and App. D lists the diagrams of three atoms that have one.
    The verdict has the arrows of the first loop, in the order of a walk that starts solid and prefers dashed arrows.
    """
    import networkx as nx

    # An attracting component is a set of nodes that no arrow leaves. The detector should be the only one.
    trapped = set().union(*nx.attracting_components(diagram)) - {DETECTOR}
    if not trapped:
        return Verdict()
    arrows = [
        Arrow(Kind(kind), source, target) for source, target, kind in diagram.edges(data="kind") if source in trapped
    ]
    trap = nx.DiGraph()
    trap.add_edges_from((arrow.source, arrow.target) for arrow in reversed(arrows))
    start = next(arrow.source for arrow in arrows if arrow.kind is Kind.SOLID)
    place = {node: k for k, node in enumerate(nx.dfs_preorder_nodes(trap, start))}
    walk = sorted((arrow for arrow in arrows if arrow.source in place), key=lambda arrow: place[arrow.source])
    return Verdict(f"no arrow leads from {', '.join(place)} to the detector.", arrows=tuple(walk))


def frequency_is_conserved(diagram: "nx.MultiDiGraph") -> Verdict:
    """The atoms are in a steady state, so no node changes the signed sum of frequencies. Nor does the detector.

    Formula:  Σ_in s ω = Σ_out s ω

    The paper says so for a circle after Eq. (30), for a box in Eq. (34), and for the detector in Sec. IV D.
    """
    for node in diagram:
        if excess := excess_frequency(diagram, node):
            return Verdict(f"the arrows into and out of {node} differ in {', '.join(excess)}.")
    return Verdict()


def excess_frequency(diagram: "nx.MultiDiGraph", node: str) -> dict[str, int]:
    """Return Σ_in s ω - Σ_out s ω over the labelled arrows of a node, as the coefficient of each variable."""
    excess: Counter[str] = Counter()
    for side, edges in ((1, diagram.in_edges), (-1, diagram.out_edges)):
        for _, _, arrow in edges(node, data=True):
            if frequency := arrow.get("frequency"):
                sign = side * Kind(arrow["kind"]).sign
                for variable, factor in frequency.terms:
                    excess[variable] += sign * factor
    return {variable: factor for variable, factor in excess.items() if factor}


def leading_power(diagram: "nx.MultiDiGraph") -> int:
    """Return the power of the Rabi frequency with which the value starts at weak drive, for two-level atoms.

    The laser supplies the amplitudes that the n₋ solid and n₊ dashed probes of a node do not, at one power each.
    A circle needs one more of the kind s that it emits than of the other. A box needs equally many of both, and
    at least two, because a linear scatterer has no fluctuations.

    Formula:  Σ_circles |n₊ - n₋ - s|  +  Σ_boxes (2 max(2, n₊, n₋) - n₊ - n₋)

    The formula is our generalisation of Sec. VI A of the paper, which lists the diagrams up to the fourth power.
    """
    power = 0
    for node, shape in diagram.nodes(data="shape"):
        probes = Counter(kind for _, _, kind in diagram.in_edges(node, data="kind"))
        solid, dashed = probes[Kind.SOLID], probes[Kind.DASHED]
        if shape == "circle":
            ((_, _, emitted),) = diagram.out_edges(node, data="kind")
            power += abs(dashed - solid - Kind(emitted).sign)
        elif shape == "box":
            power += 2 * max(2, dashed, solid) - dashed - solid
    return power


NO_CLOSED_LOOP = "no closed loop"

RULES = (
    Rule("ports match", ports_match, subject=Subject.WIRING, fast=topologies_of, paper="Sec. IV D"),
    Rule(
        "links survive the average",
        links_survive_average,
        subject=Subject.WIRING,
        fast=topologies_of,
        paper="Sec. III C 1",
    ),
    Rule("no recurrence", no_recurrence, subject=Subject.WIRING, fast=topologies_of, paper="Sec. II B"),
    Rule(NO_CLOSED_LOOP, no_closed_loop, subject=Subject.TERMS, fast=loops.is_allowed, paper="App. D"),
    Rule("frequency is conserved", frequency_is_conserved, fast=frequencies.label_frequencies, paper="Sec. IV D"),
    Rule("leading power", leading_power, subject=Subject.WEAK_DRIVE, fast=weak_field.leading_power, paper="Sec. VI A"),
)

_CONSTRUCTIVE = (topologies_of, frequencies.label_frequencies)
"""These twins make only what obeys their rules, so that nothing is left to forbid."""


def in_force(own: Iterable[Rule] = ()) -> list[Rule]:
    """Return the rules that can forbid a diagram, in the order in which it meets them. The user's `own` come last."""
    table = [rule for rule in RULES if rule.subject is not Subject.WEAK_DRIVE and rule.fast not in _CONSTRUCTIVE]
    return [*table, *own]


def is_the_papers(own: Iterable[Rule]) -> bool:
    """Tell whether just the loop rule is in force, so that the diagrams add up to their whole topology."""
    return [rule.fast for rule in in_force(own)] == [loops.is_allowed]


def forbids_loops() -> bool:
    """Tell whether the table has the loop rule with its twin."""
    return any(rule.fast is loops.is_allowed for rule in RULES)


def can_be_counted(own: Iterable[Rule]) -> bool:
    """Tell whether the loop rule comes first and only patterns follow. Counting then needs no list."""
    twins = [rule.fast for rule in in_force(own)]
    return twins[:1] == [loops.is_allowed] and all(isinstance(twin, PackedPattern) for twin in twins[1:])


def patterns_among(rules: Iterable[Rule]) -> tuple[PackedPattern, ...]:
    """Return the twins of those rules that forbid a pattern."""
    return tuple(rule.fast for rule in rules if isinstance(rule.fast, PackedPattern))


def power_rule() -> Rule | None:
    """Return the rule that gives a diagram its leading power, or None if the table has none."""
    for rule in RULES:
        if rule.subject is Subject.WEAK_DRIVE:
            return rule
    return None


def apply(rule: Rule, graph: "nx.MultiDiGraph") -> Verdict:
    """Put a graph to a rule, and return the answer of its predicate as a verdict with the rule's name."""
    try:
        answer = rule.predicate(graph)
    except Exception as error:
        error.add_note(f"This happened in the rule {rule.name!r}, for the graph of {graph.name}.")
        raise
    if not isinstance(answer, Verdict | Number) and answer not in (True, False):
        raise InputError(
            f"rule {rule.name!r}: its predicate returned {quoted(answer)}, where True, False or a Verdict is needed."
        )
    if answer:
        return _HOLDS
    return replace(answer if isinstance(answer, Verdict) else _IS_FALSE, rule=rule.name)


_HOLDS, _IS_FALSE = Verdict(), Verdict("its predicate is false.")


def judge_wiring(wiring: "nx.MultiDiGraph") -> Verdict:
    """Put the arrows that a user has drawn to the rules about a wiring, and word the first that they break."""
    return _first_broken([rule for rule in RULES if rule.subject is Subject.WIRING], wiring)


def judge_labels(diagram: "nx.MultiDiGraph") -> Verdict:
    """Put a labelled diagram to the rules that its frequencies were made to obey, and word the first that it breaks."""
    return _first_broken([rule for rule in RULES if rule.fast is frequencies.label_frequencies], diagram)


def _first_broken(rules: list[Rule], graph: "nx.MultiDiGraph") -> Verdict:
    for rule in rules:
        verdict = apply(rule, graph)
        if not verdict:
            return replace(verdict, objection=f"the rule {rule.name!r} is broken: {verdict.objection}")
    return _HOLDS


def _of_kind(graph: "nx.MultiDiGraph", kind: Kind) -> "nx.MultiDiGraph":
    """Return the graph with all its nodes, and with the arrows of one kind alone."""
    import networkx as nx

    arrows = nx.create_empty_copy(graph)
    arrows.add_edges_from(edge for edge in graph.edges(data=True) if edge[2]["kind"] == kind)
    return arrows
