"""networkx's subgraph matching defines a pattern, and the fast search, the counts and the lists are held to it."""

from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_diagrams import diagrams

import diagramkit as dk
from diagramkit.combiner.packed.diagram import PackedDiagram
from diagramkit.combiner.patterns import pattern_rule
from diagramkit.combiner.rule_file import PatternRule


def cut_from(diagram, random, name):
    """A random pattern is hardly ever found, so this one is a piece of a diagram, blurred and at times falsified."""
    graph = diagram.to_networkx()
    chosen = [random.choice(list(graph))]
    for _ in range(random.randint(0, 4)):
        near = list(nx.all_neighbors(graph, random.choice(chosen)))
        chosen.append(random.choice(near if random.random() < 0.8 else list(graph)))
    nodes = {node: random.choice([graph.nodes[node]["shape"]] * 5 + ["any"] * 3 + ["box"]) for node in chosen}
    arrows = [
        f"{source} {random.choice([f'-{kind}'] * 4 + [''] * 4 + ['-solid'])}-> {target}"
        for source, target, kind in graph.edges(data="kind")
        if source in nodes and target in nodes and random.random() < 0.8
    ]
    return pattern_rule(name, PatternRule(nodes=nodes, arrows=arrows))


@settings(max_examples=120)
@given(diagrams(1, 7), diagrams(1, 7), st.randoms(use_true_random=True))
def test_the_fast_search_finds_what_networkx_finds(diagram, other, random):
    rules = tuple(cut_from(source, random, f"rule {k}") for k, source in enumerate((other, diagram, diagram)))
    for each in rules:
        assert each.fast(diagram) is bool(each.predicate(diagram.to_networkx())), (diagram, each)
    product = diagram.product.under(rules)
    assert PackedDiagram(product, diagram.terms).forbidden_by == dk.Diagram(product, diagram.terms).forbidden_by


FILTERS = [{}, {"merge": True}, {"boxes": 1}, {"max_power": 6}, {"elastic": True}, {"merge": True, "boxes": 2}]


def assert_counted_and_listed(topology, rules, filters):
    """The verdicts are networkx's, on each diagram that passes the filters."""
    verdicts = {}
    for diagram in dk.diagrams(topology=topology, allowed=None, **filters):
        graph = diagram.to_networkx()
        broken = (each.name for each in rules if not each.predicate(graph))
        verdicts[diagram] = diagram.forbidden_by or next(broken, None)
    if filters.keys() & {"max_power", "elastic"}:
        verdicts = {diagram: name for diagram, name in verdicts.items() if name is None}
    counted = Counter()
    for count in dk.count(topology=topology, rules=rules, **filters):
        counted += Counter({None: count.allowed, **count.forbidden_by})
    assert counted == Counter(verdicts.values())
    listed = list(dk.diagrams(topology=topology, rules=rules, allowed=None, **filters))
    assert {diagram: diagram.forbidden_by for diagram in listed} == verdicts
    assert len(listed) == len(verdicts)


@settings(max_examples=25)
@given(diagrams(2, 3), st.sampled_from(FILTERS), st.randoms(use_true_random=True))
def test_counts_and_lists_under_patterns_are_those_of_networkx(diagram, filters, random):
    rules = [cut_from(diagram, random, name) for name in "xy"]
    assert_counted_and_listed(diagram.topology.canonical(), rules, filters)


@pytest.mark.slow
@settings(max_examples=25)
@given(diagrams(4, 4), st.sampled_from(FILTERS), st.randoms(use_true_random=True))
def test_counts_and_lists_of_four_atoms_are_those_of_networkx(diagram, filters, random):
    rules = [cut_from(diagram, random, name) for name in "xy"]
    assert_counted_and_listed(diagram.topology.canonical(), rules, filters)
