from collections import Counter
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import chain, topologies

import diagramkit as dk
from diagramkit.combiner.counting import count_meeting
from diagramkit.combiner.filters import Filter, select
from diagramkit.combiner.topologies import topologies_of
from diagramkit.graph.diagram import Product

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
        list(dk.diagrams(6, where=lambda diagram: diagram.boxes == 7, limit=1, max_diagrams=1000))
    with pytest.raises(dk.LimitError, match="`max_diagrams`"):
        dk.diagrams(topology=f"o({','.join('o' * 15)})", boxes=15, elastic=True, max_diagrams=10**6)
    assert list(dk.diagrams(9, boxes=0, elastic=False, max_diagrams=1)) == []
    assert len(list(dk.diagrams(9, limit=3, max_diagrams=1000))) == 3


def by_trial(diagrams, filters):
    """Each diagram is put to each test, as a stored catalog is filtered."""
    return list(Filter(**filters).apply(diagrams, lambda diagram: diagram))


COUNTABLE = {key: FILTERS[key] for key in ("elastic", "merge")} | {
    "boxes": st.integers(0, 6),
    "max_power": st.integers(0, 14),
}


@settings(max_examples=150)
@given(topologies(1, 5), st.fixed_dictionaries({}, optional=COUNTABLE))
def test_pruning_keeps_what_passes_in_its_order_and_counts_it(topology, filters):
    product = Product(topology)
    wanted = Filter(allowed=None, **filters)
    expected = by_trial(select([product], Filter(allowed=None)), filters)
    assert list(select([product], wanted)) == expected
    allowed = sum(diagram.allowed for diagram in expected)
    counted = count_meeting(product, wanted.countable)
    assert (counted.allowed, counted.forbidden) == (allowed, len(expected) - allowed)


@pytest.mark.slow
@pytest.mark.parametrize("notation", ["o(o(o,o),o(o,o))", "o(o(o),o,o(o))", "o-o(o,o)-o-o(o)", "o-o-o-o-o-o-o"])
def test_pruning_at_six_and_seven_atoms(notation):
    every = list(dk.diagrams(topology=notation, allowed=None))
    for filters in ({"merge": True}, {"merge": True, "boxes": 3, "elastic": False}, {"max_power": 8, "elastic": True}):
        expected = by_trial(iter(every), filters)
        assert list(dk.diagrams(topology=notation, allowed=None, **filters)) == expected
        assert sum(count.products for count in dk.count(topology=notation, **filters)) == len(expected) > 0


@pytest.mark.parametrize("power", range(11))
def test_no_topology_with_a_diagram_of_low_power_is_left_unmade(power):
    with_one = [t for t in topologies_of(7) if Filter(max_power=power).size([Product(t)])]
    assert list(topologies_of(7, power)) == with_one


def test_filters_reach_orders_that_cannot_be_listed(cli):
    assert cli("list", "--order", 7, "--max-power", 2).out.endswith("\n2 diagrams\n")
    assert len(cli("list", "--order", 20, "--max-power", 4, "--json").json["diagrams"]) == 1063
    assert sum(total.allowed for total in dk.count(20, max_power=4, totals=True)) == 1063
    assert len(list(dk.diagrams(8, boxes=8))) == len(dk.topologies(8))
    assert dk.count(20, max_power=1) == [] and cli("count", "--boxes", 4).code == 0
    with pytest.raises(dk.LimitError, match="`max_power`"):
        dk.count(40, max_power=20)


def test_merged_diagrams_of_a_large_star_are_made_directly():
    star = f"o({','.join('o' * 9)})"
    assert dk.count(topology=star, merge=True)[0].allowed == comb(9 + 7, 7) + 10 == 11_450
    merged = list(dk.diagrams(topology=star, merge=True, max_diagrams=11_450))
    assert sum(diagram.symmetry_factor for diagram in merged) == dk.count(topology=star)[0].allowed


@pytest.mark.parametrize("kind", ["ladder", "crossed"])
def test_long_chains_are_counted_with_filters(kind):
    assert dk.count(topology=chain(kind, 400), max_power=2)[0].allowed == 1
    assert len(list(dk.diagrams(topology=chain(kind, 400), max_power=2, limit=5, max_diagrams=9))) == 1
    assert len(dk.catalog(topology=chain(kind, 400), max_power=900, boxes=200, merge=True, limit=2)) == 2


@settings(max_examples=25)
@given(st.fixed_dictionaries({}, optional=FILTERS | {"limit": st.integers(0, 150)}))
def test_count_gives_what_list_gives(filters):
    for key, allowed in (("allowed", True), ("forbidden", False)):
        listed = Counter(diagram.topology.notation for diagram in dk.diagrams("2:3", allowed=allowed, **filters))
        assert +Counter({count.topology: getattr(count, key) for count in dk.count("2:3", **filters)}) == listed
        assert sum(getattr(total, key) for total in dk.count("2:3", totals=True, **filters)) == listed.total()
