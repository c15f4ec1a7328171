import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import diagramkit as dk

FILTERS = {
    "kind": st.sampled_from(["ladder", "crossed"]),
    "elastic": st.booleans(),
    "boxes": st.integers(0, 3),
    "max_power": st.integers(2, 10),
    "merge": st.just(True),
    "where": st.just(lambda diagram: sum(diagram.terms) % 2),
}
TWO_PHOTON = """a1b3b3 a1b3b2 a1b3b1 a1b1b3 a1b2b3 a1e7a1 a1e13a1 a1e6a1 a1e16a1 c1f3d1 c1f1d1 c1f2d1 c2f3d1 c1f3d2
    a1g1d1 a1g2d1 a1g5d1 a1g7d1 a1b3b5 a1b5b3 a2b3b3 a1e17a1 c1f5d1 c1f3d3 c3f3d1 a1g9d1"""


@settings(max_examples=40)
@given(st.sampled_from([3, 4]), st.fixed_dictionaries({}, optional=FILTERS))
def test_relaxing_a_filter_never_loses_a_diagram(order, filters):
    strict = list(dk.diagrams(order, **filters))
    for dropped in filters:
        assert set(strict) <= set(dk.diagrams(order, **{k: v for k, v in filters.items() if k != dropped}))
    if "max_power" in filters:
        assert set(strict) <= set(dk.diagrams(order, **filters | {"max_power": filters["max_power"] + 2}))
    assert list(dk.diagrams(order, **filters, limit=7)) == strict[:7]


def test_the_two_photon_diagrams_are_the_papers():
    assert set(dk.diagrams(max_power=4)) == set(map(dk.diagram, TWO_PHOTON.split()))
    assert [d.label for d in dk.diagrams(max_power=2)] == ["(a1)(b3)(b3)", "(c1)(f3)(d1)"]
    assert dk.diagram("a2 g9 d1").leading_power == 6


def test_filters_pick_what_they_say():
    assert [d.label for d in dk.diagrams(boxes=3, kind="Crossed")] == ["(c3)(f5)(d3)", "(a2)(g9)(d3)"]
    assert sum(1 for _ in dk.diagrams(allowed=None)) == 217


@pytest.mark.parametrize("notation", ["o(o,o)", "o(o,o,o)", "o(o(o),o(o))", "o(o,o)-o(o,o)", "o(o(o,o),o)", "o-o-o"])
def test_symmetry_factors_add_up_to_the_count(notation):
    merged = list(dk.diagrams(topology=notation, merge=True))
    assert sum(d.symmetry_factor for d in merged) == dk.count(topology=notation)[0].allowed


def test_merged_diagrams_give_the_same_intensity():
    merged = dk.catalog(topology="o(o,o)", merge=True, rabi=1.1, detuning=0.3, nu=0)
    assert len(merged) == (68 + 2 * 5) // 2  # Ten diagrams are their own mirror image.
    total = sum(3 * diagram.symmetry_factor * value.total.real for diagram, value in merged.entries())
    (expected,) = dk.spectrum(topology="o(o,o)", rabi=1.1, detuning=0.3, nu=0, method="master").topologies
    assert total == pytest.approx(expected.elastic + expected.inelastic, rel=1e-10, abs=0)


def test_a_search_with_a_limit_is_still_bounded():
    with pytest.raises(dk.LimitError, match="`max_diagrams`"):
        list(dk.diagrams(6, boxes=7, limit=1, max_diagrams=1000))
    assert len(list(dk.diagrams(9, limit=3, max_diagrams=1000))) == 3
