"""A stored catalog holds no code, so a rule that was given in Python comes back as a record of its verdicts."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from diagramkit.combiner.diagram import Diagram
from diagramkit.graph.rule import Rule, Subject, Verdict

if TYPE_CHECKING:
    import networkx as nx


@dataclass(eq=False)
class Recorded:
    """This stands for the predicate of a rule in Python. It forbids just the diagrams whose labels it holds."""

    verdicts: dict[str, Verdict] = field(default_factory=dict, repr=False)

    def __call__(self, graph: "nx.MultiDiGraph") -> Verdict:
        return self.verdicts.get(graph.name, Verdict())

    def allows(self, diagram: Diagram) -> bool:
        return diagram.label not in self.verdicts


def recorded_rule(name: str, verdicts: dict[str, Verdict]) -> Rule:
    """Return a rule that gives these verdicts by the label of a diagram, and allows all others."""
    recorded = Recorded(verdicts)
    return Rule(name, recorded, fast=recorded.allows, subject=Subject.TERMS)
