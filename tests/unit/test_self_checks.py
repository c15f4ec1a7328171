"""The engine's public types refuse nonsense when they are built, and accept all that the engine makes unchecked."""

from dataclasses import replace

import numpy as np
import pytest

import diagramkit as dk

DIAGRAM = dk.diagram("a2 b3")
LISTED = next(dk.diagrams(2))
CIRCLE, _, BOX = DIAGRAM.nodes
INTEGRAND = dk.diagram("a2 b5").integrand
COUNT, TOTAL = dk.count(2)[1], dk.count(2, totals=True)[1]
CATALOG = dk.catalog(1)

NONSENSE = [
    *((DIAGRAM, "terms", terms) for terms in [(1, 99), (1, -1), (5, 0), (1,), (1, 1, 1), (1, 0.5), "11", None]),
    (LISTED, "terms", (1, 99)),
    (DIAGRAM, "product", DIAGRAM.topology),
    *((DIAGRAM.topology, "depths", depths) for depths in [(0, 2), (), (1,), (0, -1), (0, 1, 3), (0, 1.0), "o-o", 2]),
    (DIAGRAM.product, "topology", dk.Topology((0, 0))),
    (DIAGRAM.product, "topology", "o(o)"),
    (DIAGRAM.product, "blocks", DIAGRAM.product.blocks[::-1]),
    (CIRCLE, "atom", -1),
    (CIRCLE, "atom", "1"),
    (CIRCLE, "inputs", CIRCLE.outputs),
    (CIRCLE, "inputs", ["solid"]),
    (CIRCLE, "outputs", BOX.outputs),
    (CIRCLE, "outputs", CIRCLE.inputs),
    (BOX, "outputs", BOX.outputs[::-1]),
    (BOX, "outputs", ()),
    *((INTEGRAND, "variables", variables) for variables in [(), ("ω", "ω"), ("ω", "ν"), "ω"]),
    (INTEGRAND, "factors", ()),
    (INTEGRAND, "factors", ["P"]),
    (INTEGRAND, "elastic", True),
    (INTEGRAND, "elastic", None),
    (INTEGRAND.factors[1], "frequencies", ()),
    (INTEGRAND.factors[1], "dashed", None),
    *(
        (record, *change)
        for record in (COUNT, TOTAL)
        for change in [("order", 0), ("kind", "mixed"), ("weight", 0.5), ("products", 10), ("forbidden", -1)]
    ),
    (COUNT, "topology", None),
    (TOTAL, "topologies", 0),
    (CATALOG, "products", ["o"]),
    (CATALOG, "diagrams", [DIAGRAM]),
    (CATALOG, "at_most", -1),
]


@pytest.mark.parametrize(("record", "name", "value"), NONSENSE)
def test_nonsense_is_refused_by_the_name_of_its_field(record, name, value):
    with pytest.raises(dk.InputError, match=name):
        replace(record, **{name: value})


def test_the_message_gives_the_range():
    with pytest.raises(dk.InputError, match=r"terms\[1\]: a number from 0 to 1 is needed, got 99"):
        dk.Diagram(DIAGRAM.product, (1, 99))


def test_lists_and_arrays_become_tuples():
    assert {dk.Topology([0, 1]), dk.Topology(np.arange(2))} == {DIAGRAM.topology}
    diagram = dk.Diagram(DIAGRAM.product, np.array(DIAGRAM.terms))
    assert {diagram} == {DIAGRAM}
    assert {type(term) for term in diagram.terms} == {int}


def test_what_is_made_unchecked_passes_the_checks():
    made = [*dk.topologies("1:7"), *dk.count("1:7")]
    for diagram in dk.diagrams("1:3", allowed=None):
        made += filter(None, [diagram, diagram.integrand, *diagram.nodes])
    assert [replace(record) for record in made] == made
