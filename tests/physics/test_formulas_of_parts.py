"""The formulas of a part of the diagrams, against the whole, single formulas and numerical values."""

import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from exact import QUANTITIES, assert_same, precisely

import diagramkit as dk
from diagramkit.formulas.intensities import total_intensities
from diagramkit.formulas.parts import without_boxes
from diagramkit.formulas.request import Request
from diagramkit.formulas.writing import written
from diagramkit.parallel.workers import Workers

slow = pytest.mark.slow


def by_chance(diagram):
    """This choice respects neither conjugates nor twins, so that no symmetry can hide a fault."""
    return random.Random(diagram.code).random() < 0.5


@pytest.mark.parametrize(
    "asked",
    [
        {"order": 2},
        {"order": 3, "power": 4, "detuning": "1/2"},
        pytest.param({"order": 3, "detuning": 2}, marks=slow),
        pytest.param({"topology": "o-o(o)-o", "power": 6}, marks=slow),
    ],
    ids=str,
)
def test_complementary_parts_add_up_to_the_whole(asked):
    whole = dk.formula(**asked, jobs=1)
    first = dk.formula(**asked, where=by_chance, jobs=1)
    second = dk.formula(**asked, rules=dk.Rule("the rest", lambda graph: not chosen(graph)), jobs=1)
    lights = [(*each.topologies, each.ladder, each.crossed) for each in (whole, first, second)]
    for total, one, other in zip(*lights, strict=True):
        for name in QUANTITIES[: 2 if total.spectrum is None else 3]:
            assert_same(f"{getattr(one, name)} + ({getattr(other, name)})", getattr(total, name))
    assert first.crossed.inelastic and second.crossed.inelastic


def chosen(graph):
    return by_chance(dk.diagram(graph.name))


@pytest.mark.parametrize(
    ("topology", "asked"),
    [
        ("o-o", {"where": by_chance}),
        ("o(o)", {"where": by_chance, "merge": True}),
        ("o-o-o", {"limit": 5}),
        ("o(o,o)", {"boxes": 0, "max_power": 4, "merge": True}),
        pytest.param("o(o)-o", {"boxes": 1, "elastic": False}, marks=slow),
    ],
    ids=lambda value: value if isinstance(value, str) else "-".join(value),
)
def test_a_part_against_the_values_of_its_diagrams(topology, asked):
    draw = random.Random(topology)
    point = {name: round(draw.uniform(0.3, 2.5), 1) for name in ("rabi", "detuning", "nu")}
    (part,) = dk.formula(topology, detuning=point["detuning"], spectrum=True, **asked).topologies
    expected = dict.fromkeys(QUANTITIES, 0)
    for diagram in dk.diagrams(topology=topology, **asked | {"merge": False}):
        value = dk.value(diagram, **point, rtol=1e-9)
        expected["elastic" if diagram.elastic else "inelastic"] += part.weight * value.total.real
        expected["spectrum"] += 0 if diagram.elastic else part.weight * value.values[0].real
    assert any(expected.values())
    assert {name: float(precisely(getattr(part, name), **point)) for name in QUANTITIES} == pytest.approx(
        expected, rel=1e-7, abs=0
    )


@pytest.mark.parametrize("asked", [{"detuning": 1}, {"power": 8}], ids=str)
def test_boxes_only(asked):
    pair = dk.formula(2, boxes=2, **asked)
    for part in pair.topologies:
        (diagram,) = dk.diagrams(topology=part.topology, boxes=2)
        single = dk.formula(diagram, **asked)
        assert single.inelastic and not part.elastic
        for name in QUANTITIES[1:]:
            assert_same(getattr(part, name), f"{part.weight}*({getattr(single, name)}).real")
    assert pair.elastic_enhancement is None
    if "power" not in asked:
        assert_same(pair.enhancement, f"1 + ({pair.crossed.inelastic})/({pair.ladder.inelastic})")


def test_a_series_needs_only_the_diagrams_that_start_by_its_power():
    whole, kept = (dk.formula(4, power=4, detuning=1, jobs=1, **more) for more in ({}, {"where": lambda _: True}))
    assert (kept.ladder.spectrum, kept.crossed.elastic) == (whole.ladder.spectrum, whole.crossed.elastic)
    assert kept.inelastic_enhancement == whole.inelastic_enhancement


def test_the_diagrams_of_linear_optics_reach_a_high_order():
    linear = dk.formula(12, max_power=2, detuning=0, jobs=1)
    assert [part.kind for part in linear.topologies] == ["ladder", "crossed"]
    with mpmath.workdps(80):
        weak = [precisely(each.ladder.elastic, rabi=1e-9) for each in (linear, dk.formula(12, power=2, jobs=1))]
        assert abs(weak[0] / weak[1] - 1) < 1e-15


def test_a_kind_keeps_its_topologies_whole_and_the_others_dark():
    whole, ladder = (dk.formula(3, power=4, jobs=1, kind=kind) for kind in (None, "ladder"))
    assert (ladder.ladder.spectrum, ladder.enhancement.text) == (whole.ladder.spectrum, "1")
    assert not ladder.crossed and len(ladder.topologies) == 4
    assert dk.formula(3, power=4, jobs=1, limit=196) == dk.formula(3, power=4, jobs=1, merge=True) == whole
    with pytest.raises(dk.InputError, match="merge and limit"):
        dk.formula(3, power=4, merge=True, limit=5)


@pytest.mark.parametrize("topology", dk.topologies(3), ids=str)
def test_all_diagrams_cancel_to_one_network(topology):
    listed = list(dk.diagrams(topology=topology))
    assert without_boxes(listed[0].product, [diagram.terms for diagram in listed]) == {topology.box_terms: 1}


def test_the_intensities_of_many_diagrams_against_their_values():
    listed = [*dk.diagrams(2), *random.Random(1).sample(list(dk.diagrams(3)), 8)]
    found = total_intensities(listed, Request(detuning=Fraction(3, 2)), Workers())
    numbers = [float(precisely(written(ratio), rabi=2, detuning=1.5)) for ratio in found]
    expected = [dk.value(diagram, rabi=2, detuning=1.5, nu=0, rtol=1e-9).total for diagram in listed]
    assert numbers == pytest.approx(np.real(expected), rel=1e-7, abs=0)
