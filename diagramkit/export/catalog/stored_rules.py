"""This module describes the rules of a catalog, and keeps those that were given in Python without their code."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.patterns import Pattern
from diagramkit.combiner.recorded import recorded_rule
from diagramkit.combiner.rules import NO_CLOSED_LOOP, in_force
from diagramkit.graph.arrows import DETECTOR, Arrow
from diagramkit.graph.rule import Rule, Verdict


def without_code(rules: Iterable[Rule], diagrams: Sequence[Diagram]) -> tuple[Rule, ...]:
    """Return the rules, with a record of its verdicts on these diagrams in place of each rule in Python."""
    return tuple(
        recorded_rule(rule.name, {d.label: _verdict_to_store(d) for d in diagrams if d.forbidden_by == rule.name})
        if kind_of(rule) == "python"
        else rule
        for rule in rules
    )


def kind_of(rule: Rule) -> str:
    """Return "paper", "pattern" or "python"."""
    if isinstance(rule.predicate, Pattern):
        return "pattern"
    return "paper" if rule.name == NO_CLOSED_LOOP else "python"


def rule_document(rule: Rule) -> dict[str, Any]:
    """Return a rule as JSON data. Its pattern is written as in a rule file."""
    pattern = rule.predicate.record.model_dump(mode="json") if isinstance(rule.predicate, Pattern) else None
    return {"name": rule.name, "kind": kind_of(rule), "pattern": pattern}


def fault_document(diagram: Diagram) -> dict[str, Any] | None:
    """Return the verdict on a diagram that a rule in Python forbids. Any other follows from the terms, and is None."""
    if not any(
        rule.name == diagram.forbidden_by and kind_of(rule) == "python" for rule in in_force(diagram.product.rules)
    ):
        return None
    verdict = _verdict_to_store(diagram)
    arrows = [{"kind": a.kind, "source": a.source, "target": a.target, "frequency": None} for a in verdict.arrows]
    return {"objection": verdict.objection, "nodes": verdict.nodes, "arrows": arrows}


def _verdict_to_store(diagram: Diagram) -> Verdict:
    """Keep only the nodes and arrows that the diagram has. A rule about the wiring may name whole atoms."""
    verdict, wiring = diagram.verdict, diagram.wiring.values()
    names = {arrow.source for arrow in wiring} | {DETECTOR}
    arrows = (Arrow(arrow.kind, arrow.source, arrow.target) for arrow in verdict.arrows)
    return replace(
        verdict,
        nodes=tuple(node for node in verdict.nodes if node in names),
        arrows=tuple(arrow for arrow in arrows if arrow in wiring),
    )


def what_it_forbids(rule: Rule) -> str:
    """Say in a phrase which diagrams a rule forbids."""
    if not isinstance(rule.predicate, Pattern):
        if kind_of(rule) == "paper":
            return "a loop of arrows with no way out to the detector"
        return "what fails a condition given in Python"
    record = rule.predicate.record
    nodes = ", ".join(f"{name} = {shape}" for name, shape in record.nodes.items())
    arrows = ", ".join(f"{source} {f'-{kind}' if kind else ''}-> {target}" for source, target, kind in record.edges)
    return f"the pattern {nodes} with {arrows}" if arrows else f"the pattern {nodes}"


def rules_sentence(rules: Sequence[Rule]) -> str:
    """Name the rules in force, and say what each forbids."""
    described = "; ".join(f"{rule.name!r} forbids {what_it_forbids(rule)}" for rule in rules)
    return f"Rules in force: {described or 'none'}."
