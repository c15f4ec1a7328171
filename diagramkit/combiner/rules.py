"""This module states each rule of the paper as a function on a networkx graph. `RULES`, at the end, lists them.

The paper is Shatokhin and Wellens, arXiv:1208.2172. It gives its rules for three atoms, mostly in Sec. IV D, and here
they hold for any number.

An edge is an arrow, and has a `kind`. Its sign s is -1 if it is solid and +1 if it is dashed, as in Eq. (26). The node
"detector" takes the two arrows that leave. The other nodes are

- in a *wiring*, the atoms 0, 1, ..., each with its `block`. An arrow into an atom has the `port` at which it ends.
- in a *diagram*, the circles and boxes, each with its `shape` and `atom`, as `Diagram.to_networkx()` gives them.
  Once the diagram is labelled, each arrow has a `frequency`.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

import networkx as nx

from diagramkit.graph.arrows import DETECTOR, Arrow, Kind


@dataclass(frozen=True)
class Verdict:
    """A verdict is true if a rule holds. Else it has the objection, and perhaps the kind or the arrows at fault."""

    objection: str = ""
    kind: Kind | None = None
    arrows: tuple[Arrow, ...] = ()

    def __bool__(self) -> bool:
        return not self.objection


def ports_match(wiring: nx.MultiDiGraph) -> Verdict:
    """Each atom emits one arrow of each kind, each port takes one of its kind, and the detector takes one of each.

    Formula:  n_out(atom, kind) = n_in(port) = n_in(detector, kind) = 1

    This is the first step in Sec. IV D of the paper, which joins outgoing arrows to incoming ones of the same kind.
    """
    blocks = nx.get_node_attributes(wiring, "block")
    for kind in Kind:
        arrows = _of_kind(wiring, kind)
        for atom in blocks:
            emitted = arrows.out_degree(atom)
            if emitted != 1:
                number = f"{emitted} {kind} arrows" if emitted else f"no {kind} arrow"
                return Verdict(f"atom {atom + 1} emits {number}, and one is needed.", kind)
        for atom, block in blocks.items():
            arriving = Counter(port for _, _, port in arrows.in_edges(atom, data="port"))
            if any(port not in block.inputs for port in arriving):
                return Verdict(f"a {kind} arrow reaches atom {atom + 1} at no port of block {block.name}.", kind)
            for port in block.inputs:
                taken, needed = arriving[port], 1 if port.kind is kind else 0
                if taken != needed:
                    number = {0: "no arrow reaches", 1: f"a {kind} arrow reaches"}.get(taken, f"{taken} arrows reach")
                    where = f"the port {port.name!r} of atom {atom + 1} (block {block.name})"
                    return Verdict(f"{number} {where}, which takes one {port.kind} arrow.", kind)
        if arrows.in_degree(DETECTOR) > 1:
            return Verdict(f"the detector has a {kind} arrow already, and takes one.", kind)
        if arrows.in_degree(DETECTOR) == 0:
            return Verdict(f"no {kind} arrow reaches the detector, and one is needed.", kind)
    return Verdict()


def links_survive_average(wiring: nx.MultiDiGraph) -> Verdict:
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


def no_recurrence(wiring: nx.MultiDiGraph) -> Verdict:
    """No amplitude returns to an atom that it has left. In a dilute medium that is weaker by a power of 1/(k r).

    Formula:  no cycle  a → b → ... → a  of arrows of one kind

    Sec. II B of the paper leaves out this recurrent scattering.
    """
    for kind in Kind:
        arrows = _of_kind(wiring, kind)
        if not nx.is_directed_acyclic_graph(arrows):
            cycle = min(nx.simple_cycles(arrows), key=min)
            start = cycle.index(min(cycle))
            path = " -> ".join(str(atom + 1) for atom in cycle[start:] + cycle[: start + 1])
            return Verdict(f"the arrows {path} are recurrent scattering. Each has to lead on to the detector.", kind)
    return Verdict()


def no_closed_loop(diagram: nx.MultiDiGraph) -> Verdict:
    """A cycle of arrows needs a way out, or a cause would have to follow its effect.

    Formula:  a path  node → ... → detector  from every circle and box

    Sec. IV D of the paper forbids such closed loops, and App. D lists the diagrams of three atoms that have one.
    The verdict has the arrows of the first loop, in the order of a walk that starts solid and prefers dashed arrows.
    """
    # An attracting component is a set of nodes that no arrow leaves. The detector should be the only one.
    trapped = set().union(*nx.attracting_components(diagram)) - {DETECTOR}
    if not trapped:
        return Verdict()
    arrows = [
        Arrow(Kind(kind), source, target) for source, target, kind in diagram.edges(data="kind") if source in trapped
    ]
    loops = nx.DiGraph()
    loops.add_edges_from((arrow.source, arrow.target) for arrow in reversed(arrows))
    start = next(arrow.source for arrow in arrows if arrow.kind is Kind.SOLID)
    place = {node: k for k, node in enumerate(nx.dfs_preorder_nodes(loops, start))}
    walk = sorted((arrow for arrow in arrows if arrow.source in place), key=lambda arrow: place[arrow.source])
    return Verdict(f"no arrow leads from {', '.join(place)} to the detector.", arrows=tuple(walk))


def frequency_is_conserved(diagram: nx.MultiDiGraph) -> Verdict:
    """The atoms are in a steady state, so no node changes the signed sum of frequencies. Nor does the detector.

    Formula:  Σ_in s ω = Σ_out s ω

    The paper says so for a circle after Eq. (30), for a box in Eq. (34), and for the detector in Sec. IV D.
    """
    for node in diagram:
        if excess := excess_frequency(diagram, node):
            return Verdict(f"the arrows into and out of {node} differ in {', '.join(excess)}.")
    return Verdict()


def excess_frequency(diagram: nx.MultiDiGraph, node: str) -> dict[str, int]:
    """Return Σ_in s ω - Σ_out s ω over the labelled arrows of a node, as the coefficient of each variable."""
    excess: Counter[str] = Counter()
    for side, edges in ((1, diagram.in_edges), (-1, diagram.out_edges)):
        for _, _, arrow in edges(node, data=True):
            if frequency := arrow.get("frequency"):
                sign = side * Kind(arrow["kind"]).sign
                for variable, factor in frequency.terms:
                    excess[variable] += sign * factor
    return {variable: factor for variable, factor in excess.items() if factor}


def leading_power(diagram: nx.MultiDiGraph) -> int:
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


class Subject(Enum):
    """The subject says what a rule is about. The subjects stand in the order in which a diagram is made."""

    WIRING = auto()
    """A wiring that breaks the rule is refused."""
    TERMS = auto()
    """A choice of terms that breaks the rule is a forbidden diagram."""
    LABELS = auto()
    """The rule fixes the frequencies of an allowed diagram."""
    WEAK_DRIVE = auto()
    """The rule gives a number, by which `max_power` leaves diagrams out."""


class Rule(NamedTuple):
    """A rule has the name by which messages call it, its subject, and the function that applies it to a graph."""

    name: str
    subject: Subject
    apply: Callable[[nx.MultiDiGraph], Verdict | int]


RULES = (
    Rule("ports match", Subject.WIRING, ports_match),
    Rule("links survive the average", Subject.WIRING, links_survive_average),
    Rule("no recurrence", Subject.WIRING, no_recurrence),
    Rule("no closed loop", Subject.TERMS, no_closed_loop),
    Rule("frequency is conserved", Subject.LABELS, frequency_is_conserved),
    Rule("leading power", Subject.WEAK_DRIVE, leading_power),
)


def judge(graph: nx.MultiDiGraph, subject: Subject) -> Verdict:
    """Apply the rules about a subject, and return the verdict of the first that the graph breaks, with its name."""
    for rule in RULES:
        if rule.subject is not subject:
            continue
        verdict = rule.apply(graph)
        if isinstance(verdict, Verdict) and not verdict:
            return replace(verdict, objection=f"the rule {rule.name!r} is broken: {verdict.objection}")
    return Verdict()


def _of_kind(graph: nx.MultiDiGraph, kind: Kind) -> nx.MultiDiGraph:
    """Return the graph with all its nodes, and with the arrows of one kind alone."""
    arrows = nx.create_empty_copy(graph)
    arrows.add_edges_from(edge for edge in graph.edges(data=True) if edge[2]["kind"] == kind)
    return arrows
