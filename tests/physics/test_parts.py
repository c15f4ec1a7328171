"""The sum of a part of the diagrams is held against single diagrams, whole topologies and closed forms."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import diagramkit as dk

LASER = {"rabi": 1.7, "detuning": -0.4, "nu": [-1.1, 0.3], "jobs": 1}
NO_BOX_FEEDS_A_BOX = (
    'format_version = 3\n[rules.no-box-feeds-a-box]\nnodes = { a = "box", b = "box" }\narrows = ["a -> b"]\n'
)


def numbers(light):
    return np.array([light.elastic, light.inelastic, *light.spectrum])


def sum_of_values(diagrams, **physics):
    """Return the elastic weight, the inelastic intensity and the spectrum of some diagrams, without any weight."""
    physics.pop("jobs", None)
    total = np.zeros(2 + len(physics["nu"]), complex)
    for diagram in diagrams:
        value = dk.value(diagram, **physics)
        total += [value.total, 0, *[0] * len(physics["nu"])] if diagram.elastic else [0, value.total, *value.values]
    return total


def has_a_box(graph):
    return any(shape == "box" for _, shape in graph.nodes(data="shape"))


@pytest.mark.parametrize(
    ("order", "atoms"),
    [(3, {}), (2, {"transition": "0-1", "channel": "lin-par"}), (2, {"dephasing": 0.3})],
    ids=["paper", "strontium", "dephased"],
)
def test_the_parts_with_each_number_of_boxes_add_up_to_the_whole(order, atoms):
    whole = dk.spectrum(order, **LASER, **atoms, method="master")
    parts = [dk.spectrum(order, boxes=boxes, **LASER, **atoms) for boxes in range(order + 1)]
    assert all(part.method == "diagrams" and part.left_out for part in parts) and whole.left_out == ()
    for topology, *pieces in zip(whole.topologies, *(part.topologies for part in parts), strict=True):
        assert sum(map(numbers, pieces)) == pytest.approx(numbers(topology), rel=1e-9)
        assert all(numbers(piece).any() for piece in pieces)


@pytest.mark.parametrize(
    "filters",
    [
        {"boxes": 2, "merge": True},
        {"max_power": 4, "elastic": False},
        {"limit": 7},
        {"limit": 9, "where": lambda diagram: diagram.terms[1] > diagram.terms[2]},
        {"limit": 5, "rules": dk.Rule("needs a box", has_a_box)},
    ],
    ids=lambda filters: ",".join(filters),
)
def test_a_part_is_the_sum_of_the_values_of_its_diagrams(filters):
    (part,) = dk.spectrum(topology="o(o,o)", **filters, **LASER).topologies
    listed = dk.diagrams(topology="o(o,o)", **filters | {"merge": False})
    assert numbers(part) == pytest.approx(part.weight * sum_of_values(listed, **LASER).real, rel=1e-11)
    assert part.inelastic or part.elastic


def test_twins_with_lasers_of_their_own_are_not_merged():
    physics = LASER | {"rabi": [1, 1.4, 0.7], "detuning": [0, 0.3, -0.5]}
    (part,) = dk.spectrum(topology="o(o,o)", boxes=2, merge=True, **physics).topologies
    expected = sum_of_values(dk.diagrams(topology="o(o,o)", boxes=2), **physics)
    assert numbers(part) == pytest.approx(expected, rel=1e-11) and expected.imag.any()


def test_what_a_pattern_leaves_and_what_it_forbids_add_up(tmp_path):
    (rules := tmp_path / "rules.toml").write_text(NO_BOX_FEEDS_A_BOX, "utf-8")
    left = {diagram.code for diagram in dk.diagrams(2, rules=rules)}
    part = dk.spectrum("1:2", rules=rules, totals=True, **LASER)
    rest = dk.spectrum(2, where=lambda diagram: diagram.code not in left, **LASER)
    whole = dk.spectrum("1:2", **LASER)
    assert part.method == "contraction+diagrams" and "no-box-feeds-a-box" in part.left_out[0]
    assert numbers(part.by_order[1].ladder) == pytest.approx(numbers(whole.by_order[1].ladder))
    for kind in ("ladder", "crossed"):
        ours, others, both = (numbers(getattr(light.by_order[2], kind)) for light in (part, rest, whole))
        assert ours + others == pytest.approx(both, rel=1e-7) and others.any()


@pytest.mark.parametrize("order", [3, pytest.param(4, marks=pytest.mark.slow)])
def test_the_two_photon_diagrams_give_the_limit_of_weak_drive(order):
    def misses(rabi):
        part, whole = (dk.spectrum(order, rabi=rabi, detuning=0.6, nu=0.3, max_power=p, jobs=1) for p in (4, None))
        return np.array([getattr(part, k).inelastic / getattr(whole, k).inelastic - 1 for k in ("ladder", "crossed")])

    weak, weaker = misses(0.02), misses(0.01)
    assert weak == pytest.approx(4 * weaker, rel=0.02) and (abs(weaker) < 2e-3).all() and (abs(weaker) > 1e-6).all()


def test_a_part_reaches_past_the_orders_of_the_whole_method():
    chain = "-".join("o" * 6)
    part = dk.spectrum(topology=chain, max_power=2, rabi=1e-4, nu=0, jobs=1)
    assert part.crossed.elastic == pytest.approx(dk.spectrum(topology=chain, rabi=1e-4, nu=0).crossed.elastic, rel=1e-6)
    assert part.crossed.elastic


@pytest.mark.parametrize("rabi", [30, 1e4])
def test_errors_hold_where_the_diagrams_cancel(rabi):
    """The inelastic diagrams are a part whose sum has a closed form."""
    part = dk.spectrum(topology="o(o)", elastic=False, rabi=rabi, nu=rabi / 2, jobs=1).ladder
    exact = float(
        dk.formula(2, detuning=0, spectrum=False).ladder.inelastic.to_sympy().subs("s", round(rabi) ** 2 // 2)
    )
    assert abs(part.inelastic - exact) <= part.inelastic_error < 1e-6 * abs(exact)
    assert part.elastic == 0


@pytest.mark.slow
def test_workers_change_no_digit_of_a_part():
    alone, shared = (
        dk.spectrum(4, where=lambda diagram: diagram.boxes > 3, **LASER | {"jobs": jobs}) for jobs in (1, 2)
    )
    assert alone == shared and alone.crossed.inelastic


def test_a_sweep_of_a_part_needs_no_predicate_that_pickles():
    rule = dk.Rule("needs a box", lambda graph: has_a_box(graph))
    expected = [dk.spectrum(2, rules=rule, rabi=rabi, nu=0.3, jobs=1) for rabi in (1, 2)]
    with ThreadPoolExecutor(1) as executor:
        submit = executor.submit
        executor.submit = lambda call: submit(pickle.loads(pickle.dumps(call)))
        assert list(dk.sweep(2, rules=rule, rabi=[1, 2], nu=0.3, executor=executor).points) == expected


def test_a_part_whose_real_part_vanishes_is_zero():
    physics = {"rabi": 2, "detuning": 1, "nu": [0]}
    total = dk.value("(c1)(f4)(d3)", **physics).total
    part = dk.spectrum(topology="o-o-o", where=lambda diagram: diagram.label == "(c1)(f4)(d3)", **physics, jobs=1)
    assert abs(total.real) < 1e-12 * abs(total.imag) and part.converged and not numbers(part.crossed).any()
