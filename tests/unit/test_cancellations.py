"""Groups of diagrams, and their ranking by exact leading terms at strong drive."""

import pickle
import random
import shlex
from collections import Counter
from fractions import Fraction

import pytest
import sympy

import diagramkit as dk

PHYSICS = {"rabi": 1.3, "detuning": 0.6}
GROUPINGS = ["boxes", "conjugates", "topology", "leading-power"]
S = sympy.Symbol("s")


def intensity(**options):
    light = dk.spectrum(**options, nu=0, method="master")
    return sum(part.elastic + part.inelastic for part in light.topologies)


def exact(formula):
    """Return the real part of all the light of a formula."""
    return (formula.elastic.to_sympy() + formula.inelastic.to_sympy()).subs(S, sympy.Symbol("s", positive=True))


def leading(light):
    """Return the leading term of the real part by sympy's algebra, which shares nothing with ours."""
    (s,) = light.free_symbols
    top, bottom = (sympy.Poly(part, s) for part in sympy.fraction(sympy.together(light + sympy.conjugate(light))))
    return top.LC() / bottom.LC() / 2 * S ** (top.degree() - bottom.degree())


@pytest.fixture(scope="module")
def triple():
    return dk.diagrams(3, strong_drive=True, jobs=1)


def test_the_papers_four_diagrams_lead_the_inelastic_light_of_their_topologies(triple):
    first = {diagram.topology: diagram for diagram in reversed(triple) if not diagram.elastic}
    assert {d.label for d in first.values()} == {"(a2)(b5)(b5)", "(a2)(e17)(a2)", "(c3)(f5)(d3)", "(a2)(g9)(d3)"}
    assert {triple.strong_drive[diagram].power for diagram in first.values()} == {1}


def test_the_slowest_fall_comes_first_and_then_the_greatest_coefficient(triple):
    terms = [triple.strong_drive[diagram] for diagram in triple]
    keys = [(term.power, -abs(term.coefficient)) for term in terms if term]
    assert len(terms) == 196 and len({power for power, _ in keys}) > 3
    assert keys == sorted(keys) and all(terms[: len(keys)])
    place = {diagram: k for k, diagram in enumerate(dk.diagrams(3))}
    assert triple == sorted(triple, key=lambda diagram: (triple.strong_drive[diagram].place, place[diagram]))
    assert all(sympy.sympify(term.text) == term.coefficient / S**term.power for term in terms[:30])


def test_leading_terms_are_what_the_values_approach(triple):
    s = 1e5
    for diagram in triple[:3] + random.Random(1).sample(triple[:60], 4):
        term, value = triple.strong_drive[diagram], dk.value(diagram, saturation=s, nu=0)
        assert diagram.topology.weight * value.total.real * s**term.power == pytest.approx(term.coefficient, rel=2e-3)


def test_leading_terms_are_those_of_the_formulas():
    detuning = Fraction(3, 2)
    ranked = dk.diagrams(2, strong_drive=True, detuning="3/2", top=17)
    for diagram in random.Random(2).sample(ranked, 4):
        expected = diagram.topology.weight * leading(exact(dk.formula(diagram, detuning=detuning, spectrum=False)))
        assert ranked.strong_drive[diagram].to_sympy() == expected != 0
    whole = dk.formula(2, detuning=detuning, spectrum=False)
    assert ranked.ranking.total.to_sympy() == leading(exact(whole.ladder) + exact(whole.crossed))
    (last,) = set(dk.diagrams(2)) - set(ranked)
    assert ranked.ranking.rest.to_sympy() == 2 * leading(exact(dk.formula(last, detuning=detuning, spectrum=False)))


def test_a_merged_diagram_counts_for_all_that_it_stands_for(triple):
    merged = dk.diagrams(topology="o(o,o)", strong_drive=True, merge=True, jobs=1)
    assert {diagram.symmetry_factor for diagram in merged} == {1, 2}
    for diagram, term in merged.strong_drive.items():
        single = triple.strong_drive[diagram]
        assert (term.power, term.coefficient) == (single.power, diagram.symmetry_factor * single.coefficient)


def test_a_sum_falls_faster_than_its_diagrams_where_they_cancel():
    labels = {"(a2)(b1)", "(c1)(d3)", "(c3)(d1)"}
    options = {"strong_drive": True, "detuning": 0.5, "where": lambda diagram: diagram.label in labels}
    terms = dk.diagrams(2, **options).strong_drive.values()
    (group,) = dk.diagrams(2, **options, group_by="boxes")
    assert {term.power for term in terms} == {1} and sum(term.coefficient for term in terms) == 0
    assert group.strong_drive_magnitude.to_sympy() == sum(abs(term.coefficient) for term in terms) / S
    light = sum(2 * exact(dk.formula(label, detuning=0.5, spectrum=False)) for label in labels)
    assert group.strong_drive.to_sympy() == leading(light) and group.strong_drive.power > 1


def test_rules_and_filters_hold_and_are_named():
    rule = dk.Rule("<one box>", lambda graph: sum(shape == "box" for _, shape in graph.nodes(data="shape")) < 2)
    expected = {diagram for diagram in dk.diagrams(2, kind="crossed") if diagram.boxes < 2}
    options = {"order": 2, "kind": "crossed", "rules": rule}
    ranked = dk.diagrams(**options, strong_drive=True)
    assert set(ranked) == expected and len(expected) == 7
    for shown in (ranked, dk.diagrams(**options, group_by="boxes", **PHYSICS)):
        assert "&lt;one box&gt;" in shown._repr_html_() and "the ladder diagrams" in shown.left_out
    assert sum(group.diagrams for group in dk.diagrams(**options, group_by="boxes")) == 7


def test_the_command_gives_texts_and_says_what_it_leaves_out(cli):
    asked = ("list", "--order", 2, "--strong-drive")
    every, top = cli(*asked, "--json").json, cli(*asked, "--top", 3, "--json").json
    assert top["diagrams"] == every["diagrams"][:3] == cli(*asked, "--limit", 3, "--json").json["diagrams"]
    assert (every["ranked"], every["rest"], every["total"]) == (18, "0", top["total"])
    kept = sum(sympy.sympify(row["strong_drive"]) for row in top["diagrams"])
    assert kept + sympy.sympify(top["rest"]) == sympy.sympify(top["total"]) != 0
    assert cli(*asked, "--top", 3).out.endswith(f"add up to {top['total']}. Of that, {top['rest']} is left out.\n")
    groups = cli(*asked, "--group-by", "boxes", "--json").json
    assert groups["total"] == top["total"]
    assert [(group["key"], group["diagrams"]) for group in groups["groups"]] == sorted(
        Counter(row["group"] for row in groups["diagrams"]).items()
    )
    assert cli(*asked, "--boxes", 5, "--json").json["total"] == "0"


@pytest.mark.parametrize("merge", [False, True])
@pytest.mark.parametrize("by", GROUPINGS)
def test_groups_add_up_to_the_master_equations_total(by, merge):
    groups = dk.diagrams(topology="o(o,o)", **PHYSICS, group_by=by, merge=merge, jobs=1)
    assert sum(group.contribution for group in groups) == pytest.approx(intensity(topology="o(o,o)", **PHYSICS))
    assert sum(group.share for group in groups) == pytest.approx(1)
    assert Counter(m for group in groups for m in group.members) == Counter(dk.diagrams(topology="o(o,o)", merge=merge))


def test_a_group_has_the_sum_of_its_filter_for_any_atom(cli):
    physics = ("--order", 2, "--transition", "0-1", "--rabi", 2, "--json")
    groups = cli("list", *physics, "--group-by", "boxes").json["groups"]
    assert [group["key"] for group in groups] == [0, 1, 2]
    for group in groups:
        part = cli("list", *physics, "--boxes", group["key"]).json
        assert (group["diagrams"], group["contribution"]) == (part["ranked"], pytest.approx(part["total"]))
        assert group["magnitude"] == pytest.approx(sum(abs(row["contribution"]) for row in part["diagrams"]))


def test_top_keeps_the_greatest_groups_whole(cli):
    asked = ("list", "--order", 2, "--rabi", 1, "--group-by", "conjugates")
    every, top = cli(*asked, "--json").json, cli(*asked, "--top", 2, "--json").json
    sizes = [abs(group["contribution"]) for group in every["groups"]]
    assert sizes == pytest.approx(sorted(sizes, reverse=True)) and top["groups"] == every["groups"][:2]
    assert top["rest"] == pytest.approx(sum(group["contribution"] for group in every["groups"][2:]))
    assert f"Of that, {top['rest']:.4e}" in cli(*asked, "--top", 2).out


@pytest.mark.slow
@pytest.mark.parametrize("merge", [False, True])
def test_conjugates_pair_up_in_a_topology_that_is_its_own_mirror_image(merge):
    groups = dk.diagrams(3, group_by="conjugates", merge=merge)
    values = {diagram: value.total for diagram, value in dk.catalog(3, **PHYSICS, nu=0, jobs=1).entries()}
    assert {group.diagrams for group in groups} == {1, 2}
    for group in groups:
        first, last = group.members[0], group.members[-1]
        if first.topology.is_own_mirror_image:
            assert values[first] == pytest.approx(values[last].conjugate(), rel=1e-7)
        else:
            assert (group.diagrams, group.key) == (1, first.label)


def test_plain_groups_keep_the_orders_apart_and_take_forbidden_diagrams(cli):
    groups = dk.diagrams("2,3", group_by="boxes")
    assert {(g.order, g.key): g.diagrams for g in groups} == Counter(
        (diagram.topology.order, diagram.boxes) for diagram in dk.diagrams("2,3")
    )
    assert pickle.loads(pickle.dumps(groups)) == groups and "<th" in groups._repr_html_()
    assert cli("list", "--forbidden", "--order", 2, "--group-by", "topology", "--json").json["groups"] == [
        {"key": "o-o", "order": 2, "diagrams": 1}
    ]
    assert cli("list", "--boxes", 9, "--group-by", "boxes").out.endswith("\n0 diagrams\n")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--strong-drive --rabi 2", "infinite drive"),
        ("--strong-drive --saturation 2", "infinite drive"),
        ("--strong-drive --transition 1-1", "dark state"),
        ("--strong-drive --dephasing 1 --group-by leading-power", "paper's atom"),
        ("--strong-drive --nu 1", "all frequencies"),
        ("--strong-drive --rtol 0.1", "exact"),
        ("--strong-drive --detuning 1,2", "one rational number"),
        ("--strong-drive --order 2,3", "one order"),
        ("--strong-drive --forbidden", "no value"),
        ("--strong-drive --top 0", "top: "),
        ("--strong-drive --order 7", "half an hour"),
        ("--strong-drive --max-diagrams 5", "--max-diagrams"),
        ("--group-by colour", "conjugates"),
        ("--group-by boxes --top 3", "--rabi or --saturation is needed"),
        ("--group-by boxes --rabi 1 --order 2,3", "one order"),
        ("--group-by boxes --rabi 1 --forbidden", "no value"),
        ("--group-by leading-power --forbidden", "no leading power"),
        ("--group-by leading-power --rabi 1 --transition 1-2", "paper's atom"),
        ("--group-by boxes --order 8", "--max-diagrams"),
    ],
)
def test_what_cannot_be_served_is_refused_with_its_cause(cli, flags, cause):
    refused = cli("list", *shlex.split(flags))
    assert refused.code and not refused.out and cause in refused.err
