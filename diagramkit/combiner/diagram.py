"""This module has the public diagram, for which the named rules derive everything on demand.

Enumeration makes the subclass in `packed.diagram`, which gives the same answers by the fast path.
"""

from typing import TYPE_CHECKING

from diagramkit.combiner.integrand import Factor, Integrand
from diagramkit.combiner.packed.symmetry import symmetry
from diagramkit.graph.arrows import Arrow, Direction, Frequency, Kind, Port
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.nodes import Node, expand

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes

    from diagramkit.combiner.derivation import Derivation


class Diagram(BareDiagram):
    """A diagram takes one term of each atom of a topology, as (a2)(g9)(d1) does in Fig. 13 of the paper.

    What only an allowed diagram has is None for a forbidden one.
    """

    __slots__ = ()

    @property
    def allowed(self) -> bool:
        """A diagram is allowed if every cycle of arrows has a way out to the detector."""
        return not self._derived().loop

    @property
    def loop(self) -> tuple[Arrow, ...]:
        """These arrows form the closed loop that forbids the diagram. An allowed diagram has none."""
        return self._derived().loop

    @property
    def elastic(self) -> bool | None:
        """A diagram is elastic if conservation forces the detected frequency to be the laser's."""
        return self._derived().elastic

    @property
    def integrand(self) -> Integrand | None:
        """The integrand is the product of the single-atom responses, with its integration variables."""
        derived = self._derived()
        if derived.loop:
            return None
        place = {atom: k for k, atom in enumerate(self.product.written)}
        nodes = sorted(self.nodes, key=lambda node: place.get(node.atom, node.atom))
        integrand = Integrand(derived.variables, tuple(map(Factor.of, nodes)), bool(derived.elastic))
        object.__setattr__(integrand, "_diagram", self)
        return integrand

    @property
    def leading_power(self) -> int | None:
        """At weak drive the value starts with this power of the Rabi frequency, for two-level atoms."""
        return self._derived().leading_power

    @property
    def symmetry_factor(self) -> int:
        """So many diagrams, this one included, differ from it by a tree automorphism."""
        return symmetry(self)[0]

    @property
    def arrows(self) -> tuple[Arrow, ...]:
        """These are the solid and the dashed arrow of each atom in turn, with their frequencies."""
        frequencies = self._frequencies()
        return tuple(
            Arrow(arrow.kind, arrow.source, arrow.target, frequencies.get(emitted))
            for emitted, arrow in self.wiring.items()
        )

    @property
    def nodes(self) -> tuple[Node, ...]:
        """These are the circles and boxes, atom by atom, with the frequencies at their ports."""
        frequencies = self._frequencies()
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
        from diagramkit.graph.networks import diagram_graph

        graph = diagram_graph(self)
        if self.allowed:
            frequencies = {(arrow.source, arrow.kind.value): arrow.frequency for arrow in self.arrows}
            for source, _, edge in graph.edges(data=True):
                edge["frequency"] = str(frequencies[source, edge["kind"]])
        return graph

    def _frequencies(self) -> dict[tuple[int, Kind], Frequency]:
        """Return the frequency of each arrow, by the atom that emits it and its kind."""
        return self._derived().frequencies

    def _derived(self) -> "Derivation":
        # This import is late, because counting does without networkx.
        from diagramkit.combiner.derivation import derive

        return derive(self)
