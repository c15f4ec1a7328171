"""This module has the public diagram, for which the named rules derive everything on demand.

Enumeration makes the subclass in `packed.diagram`, which gives the same answers by the fast path.
"""

from dataclasses import replace
from typing import TYPE_CHECKING, cast

from diagramkit.combiner import rules
from diagramkit.combiner.conjugates import conjugate_of
from diagramkit.combiner.integrand import Factor, Integrand, polarised
from diagramkit.combiner.packed.symmetry import symmetry
from diagramkit.combiner.polarisations import Polarisations
from diagramkit.errors import InputError, quoted
from diagramkit.graph.arrows import Arrow, Direction, Frequency, Kind, Port
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.nodes import Node, expand
from diagramkit.graph.rule import Rule, Subject, Verdict

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

    from diagramkit.combiner.derivation import Derivation


class Diagram(BareDiagram):
    """A diagram takes one term of each atom of a topology, as (a2)(g9)(d1) does in Fig. 13 of the paper.

    What only an allowed diagram has is None for a forbidden one. Two diagrams with the same terms are equal, whichever
    rules they are under.
    """

    __slots__ = ("_broken",)
    _broken: Rule | None
    """This is the first rule that the diagram breaks, once that is known."""

    @property
    def allowed(self) -> bool:
        """A diagram is allowed if it has no closed loop, and breaks none of the `rules` under which it was made."""
        return self._broken_rule() is None

    @property
    def forbidden_by(self) -> str | None:
        """This is the name of the first rule that the diagram breaks. It is None for an allowed one."""
        rule = self._broken_rule()
        return None if rule is None else rule.name

    @property
    def verdict(self) -> Verdict:
        """This is true for an allowed diagram. Else it has the `rule`, its `objection`, and what is at fault."""
        rule = self._broken_rule()
        if rule is None:
            return Verdict()
        verdict = self._verdict_of(rule)
        if not verdict.nodes or rule.subject is Subject.WIRING or rules.patterns_among([rule]):
            return verdict
        # A predicate has named some nodes, and the arrows between them follow.
        arrows = self.wiring.values()
        for node in verdict.nodes:
            if not any(node in (arrow.source, arrow.target) for arrow in arrows):
                raise InputError(f"rule {rule.name!r}: its verdict names {quoted(node)}, which is no node of {self}.")
        between = (arrow for arrow in arrows if arrow.source in verdict.nodes and arrow.target in verdict.nodes)
        return verdict if verdict.arrows else replace(verdict, arrows=tuple(between))

    @property
    def loop(self) -> tuple[Arrow, ...]:
        """These arrows form the closed loop that forbids the diagram. Any other diagram has none."""
        return self.verdict.arrows if self.forbidden_by == rules.NO_CLOSED_LOOP else ()

    @property
    def elastic(self) -> bool | None:
        """A diagram is elastic if conservation forces the detected frequency to be the laser's."""
        return self._derived().elastic if self.allowed else None

    @property
    def integrand(self) -> Integrand | None:
        """The integrand is the product of the single-atom responses, with its integration variables.

        It is written for scalar light. `diagramkit.integrand` writes it for real atoms.
        """
        if not self.allowed:
            return None
        derived = self._derived()
        place = {atom: k for k, atom in enumerate(self.product.written)}
        nodes = sorted(self.nodes, key=lambda node: place.get(node.atom, node.atom))
        integrand = Integrand(derived.variables, tuple(map(Factor.of, nodes)), derived.elastic)
        object.__setattr__(integrand, "_diagram", self)
        return integrand

    @property
    def leading_power(self) -> int | None:
        """At weak drive the value starts with this power of the Rabi frequency, for two-level atoms."""
        rule = rules.power_rule()
        if rule is None or not self.allowed:
            return None
        return cast(int, self._power_by(rule))

    @property
    def conjugate(self) -> "Diagram":
        """This diagram has solid and dashed swapped, and the complex conjugate value. Its spine runs the other way."""
        return type(self)(*conjugate_of(self))

    def without_rules(self) -> "Diagram":
        """Return the diagram under the paper's rules alone.

        Returns:
            An equal diagram. It has an integrand even if one of your own rules forbids this one.

        Example:
            >>> diagram = dk.diagram("(a2)(b5)", rules=dk.Rule("nothing", lambda graph: False))
            >>> diagram.allowed, diagram.without_rules().allowed
            (False, True)
        """
        return type(self)(self.product.without_rules(), self.terms) if self.product.rules else self

    @property
    def symmetry_factor(self) -> int:
        """So many diagrams, this one included, differ from it by a tree automorphism."""
        return symmetry(self)[0]

    @property
    def arrows(self) -> tuple[Arrow, ...]:
        """These are the solid and the dashed arrow of each atom in turn, with their frequencies."""
        frequencies = self._frequencies() if self.allowed else {}
        return tuple(
            Arrow(arrow.kind, arrow.source, arrow.target, frequencies.get(emitted))
            for emitted, arrow in self.wiring.items()
        )

    @property
    def nodes(self) -> tuple[Node, ...]:
        """These are the circles and boxes, atom by atom, with the frequencies at their ports."""
        frequencies = self._frequencies() if self.allowed else {}
        nodes: list[Node] = []
        for atom, arrows in enumerate(self.topology.inputs):
            inputs = tuple(Port(kind, Direction.IN, frequencies.get((source, kind))) for source, kind in arrows)
            solid, dashed = (Port(kind, Direction.OUT, frequencies.get((atom, kind))) for kind in Kind)
            nodes += expand(atom, self.terms[atom], inputs, solid, dashed)
        return tuple(nodes)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the diagram with matplotlib, in the colour and the font of your style. `draw` writes files.

        Args:
            ax: The axes that the picture fills. The default is a new pyplot figure.

        Returns:
            The axes.

        Example:
            >>> ax = dk.diagram("(a2)(g9)(d1)").plot()
            >>> ax.figure.savefig("diagram.png")
        """
        from diagramkit.export.drawing.canvas import plot_on

        return plot_on(self, ax)

    def to_networkx(self) -> "nx.MultiDiGraph":
        """Return the graph of the diagram. networkx can write it as GraphML, GEXF or GML.

        Returns:
            The circles and boxes by name with `shape` and `atom`, the node "detector", and an edge with `kind` and
            `frequency` for each arrow. A frequency is its text, and also has `terms` and `latex`, is false if it is
            zero, and equals that of the arrow. In a forbidden diagram it reads as None, and is not written.

        Example:
            >>> graph = dk.diagram("(a2)(b5)").to_networkx()
            >>> list(graph.edges("2b", data="kind"))
            [('2b', '1b', 'solid'), ('2b', '1b', 'dashed')]
        """
        return self._graph(Subject.LABELS if self.allowed else Subject.TERMS)

    def _graph(self, subject: Subject) -> "nx.MultiDiGraph":
        """Return the graph that the rules about a subject read."""
        from diagramkit.graph.networks import diagram_graph, topology_wiring

        if subject is Subject.WIRING:
            return topology_wiring(self.topology)
        return diagram_graph(self, self._frequencies() if subject is Subject.LABELS else None)

    def _broken_rule(self) -> Rule | None:
        if not hasattr(self, "_broken"):
            broken = (rule for rule in rules.in_force(self.product.rules) if not self._obeys(rule))
            object.__setattr__(self, "_broken", next(broken, None))
        return self._broken

    def _obeys(self, rule: Rule) -> bool:
        return bool(self._verdict_of(rule))

    def _verdict_of(self, rule: Rule) -> Verdict:
        return rules.apply(rule, self._graph(rule.subject))

    def _power_by(self, rule: Rule) -> object:
        return rule.predicate(self._graph(rule.subject))

    def _frequencies(self) -> dict[tuple[int, Kind], Frequency]:
        """Return the frequency of each arrow, by the atom that emits it and its kind."""
        return self._derived().frequencies

    def _derived(self) -> "Derivation":
        # This import is late, because counting does without networkx.
        from diagramkit.combiner.derivation import derive

        return derive(self)


def integrand_of(diagram: Diagram, polarisations: Polarisations | None) -> Integrand | None:
    """Return a diagram's integrand, with its indices if the light is polarised. A forbidden diagram has none."""
    integrand = diagram.integrand
    return polarised(integrand, polarisations) if integrand and polarisations else integrand
