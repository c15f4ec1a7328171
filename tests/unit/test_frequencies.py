from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import topologies

import diagramkit as dk
from diagramkit.combiner.packed.diagram import PackedDiagram
from diagramkit.graph.diagram import Product


def check_labels(diagram):
    nodes, integrand = diagram.nodes, diagram.integrand
    for node in nodes:
        balance = Counter()
        for ports, side in ((node.inputs, 1), (node.outputs, -1)):
            for port in ports:
                for name, factor in port.frequency.terms:
                    balance[name] += side * port.kind.sign * factor
        assert not any(balance.values()), (diagram, node)
    free = [*integrand.variables, *([] if diagram.elastic else ["ν"])]
    assert len(free) == diagram.boxes
    frequencies = [dict(arrow.frequency.terms) for arrow in diagram.arrows]
    assert {name for frequency in frequencies for name in frequency} == set(free)
    # Each variable is the frequency of some arrow, so they are independent and the measure is dω.
    assert all({name: 1} in frequencies for name in free)
    assert {str(a.frequency) for a in diagram.arrows if a.target == "detector"} == {"0" if diagram.elastic else "ν"}
    assert Counter(f.frequencies for f in integrand.factors) == Counter(
        tuple(port.frequency for port in node.inputs) for node in nodes
    )


@pytest.mark.parametrize("topology", dk.topologies("1:5"), ids=str)
def test_frequency_is_conserved_with_one_free_frequency_per_box(topology):
    for diagram in dk.diagrams(topology=topology):
        check_labels(diagram)


@settings(max_examples=300)
@given(topologies(6, 16), st.data())
def test_labels_of_large_diagrams(topology, data):
    terms = tuple(data.draw(st.just(box) | st.integers(0, box)) for box in topology.box_terms)
    diagram = PackedDiagram(Product(topology), terms)
    if diagram.allowed:
        check_labels(diagram)
    else:
        assert diagram.integrand is diagram.elastic is diagram.arrows[0].frequency is None


def test_the_papers_example():
    integrand = dk.diagram("(a2)(g9)(d1)").integrand
    assert integrand.text == "∫dω P^(0)(ω) P^(-++)(ω,ω,0;ν) <σ+>^(0) <σ-(ν)>^(-)"
    assert integrand.latex == (
        r"\int d\omega\,P^{(0)}(\omega)\,P^{(-++)}(\omega,\omega,0;\nu)\,"
        r"\langle\sigma^+\rangle^{(0)}\,\langle\sigma^-(\nu)\rangle^{(-)}"
    )


def test_the_three_box_diagrams_are_the_papers_strong_field_formulas():
    atom = dk.Atom(1.7, -0.4)
    u, v, nu = np.random.default_rng(0).normal(size=(3, 5))

    def p(signs, *arguments):
        return atom.box(signs, arguments[:-1], arguments[-1])

    # The paper's P^(-)(ω; ν) takes the solid frequency last, and on the spine its ω'' is ν minus our ω2.
    expected = {
        "a2 b5 b5": ((u, v), p("", u) * p("+-", u, u, v) * p("+-", v, v, nu)),
        "a2 e17 a2": ((u, v), p("", u) * p("", v) * p("+-+-", u, u, v, v, nu)),
        "c3 f5 d3": ((u, nu - v), p("+", u, nu) * p("-", v, nu - v) * p("+-", nu - v, nu - u, u)),
        "a2 g9 d3": ((u, nu - v), p("", u) * p("-", v, nu - v) * p("+-+", u, u, nu - v, nu)),
    }
    for label, (omegas, value) in expected.items():
        np.testing.assert_allclose(dk.diagram(label).integrand(atom, *omegas, nu=nu), value, rtol=1e-11)


def test_a_diagram_with_a_box_can_be_elastic():
    assert dk.diagram("c3 f4 d1").elastic
    assert dk.diagram("a2 b3 b1").elastic
    assert dk.diagram("a2 b3 b3").elastic is False


@pytest.mark.parametrize(
    ("arguments", "nu", "message"),
    [
        ((dk.Atom(1), 0.0), None, "nu"),
        ((dk.Atom(1),), 0, "omegas"),
        (([dk.Atom(1)], 0.0), 0, "atom"),
        ((1.0, 0.0), 0, "atom"),
    ],
)
def test_an_integrand_names_what_its_call_lacks(arguments, nu, message):
    with pytest.raises(dk.InputError, match=message):
        dk.diagram("a2 g9 d1").integrand(*arguments, nu=nu)
