"""Which requests the methods admit, and what a refusal blames. Nearly all of it is decided without solving."""

import re
from functools import partial

import pytest
from support import chain, deviation

import diagramkit as dk
from diagramkit.evaluate.methods.choice import checked_method
from diagramkit.evaluate.methods.contraction import allowance, cost, method
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.graph.notation import parse_topology
from diagramkit.physics.experiment import Experiment

CAUSES = {"length": "length of its chains", "links": "links that meet", "drive": "The drive", "levels": "atoms' levels"}


def problem(notation, transition=None, rabi=1.0, detuning=0.0):
    return Problem.of(parse_topology(notation), Experiment(rabi, detuning, setup=dk.Setup.checked(transition)))


def star(leaves):
    return f"o({','.join('o' * leaves)})"


def blamed(message):
    return {cause for cause, words in CAUSES.items() if words in str(message)}


@pytest.mark.parametrize("where", [0, 0.5, 1])
@pytest.mark.parametrize(
    ("kind", "atoms", "transition", "strong"),
    [("ladder", 250, "0-1", 1e3), ("ladder", 21, "3-4", 1e4), ("crossed", 1000, None, 1e3)],
)
def test_one_strong_atom_does_not_set_the_price_of_all(kind, atoms, transition, strong, where):
    rabi = tuple(strong if k == round(where * (atoms - 1)) else 1.0 for k in range(atoms))
    weak, one, every = (
        cost.predicted(problem(chain(kind, atoms), transition, drive)).seconds for drive in (1.0, rabi, strong)
    )
    assert weak < one < every / 4
    assert one < 600


@pytest.mark.parametrize("where", [1, 125, 249])
def test_one_far_detuned_atom_does_not_set_the_price_of_all(where):
    detuning = tuple(1e3 * (k == where) for k in range(250))
    weak, one = (cost.predicted(problem(chain("ladder", 250), "1-2", (1.0,) * 250, d)).seconds for d in (0.0, detuning))
    assert weak < one < 1.5 * weak


def test_a_long_chain_with_one_strong_atom_runs(monkeypatch):
    monkeypatch.setattr(allowance, "_SECONDS", 0)
    monkeypatch.setattr(method, "LIMITS", (cost.TIME._replace(most=0.05),))
    options = {"topology": chain("ladder", 30), "nu": 0, "jobs": 1}
    assert dk.spectrum(**options, rabi=[1000] + [1] * 29).converged
    with pytest.raises(dk.LimitError, match="would take about"):
        dk.spectrum(**options, rabi=1000)


@pytest.mark.parametrize(
    ("notation", "transition", "rabi"),
    [
        ("o-o(o,o(o))-o-o", "0-1", 1),
        ("o-o(o,o)-o", "3-4", 1),
        ("o-o(o)-o-o-o", "3-4", 10),
        (star(10) + "-o", None, 100),
    ],
)
def test_a_state_past_the_memory_limit_is_admitted_within_the_allowance(notation, transition, rabi):
    request = problem(notation, transition, rabi)
    assert cost.predicted(request).entries > cost.MEMORY.most
    assert checked_method("contraction", [request]) is method


@pytest.mark.parametrize(
    ("notation", "transition", "rabi", "detuning", "causes"),
    [
        (chain("ladder", 250), "0-1", 1e4, 0, {"length", "drive", "levels"}),
        (star(5), "1-2", 10, 1e3, {"links", "drive", "levels"}),
        ("o-o(o(o(o)))-o-o-o", "3-4", 10, 0, {"links", "drive", "levels"}),
    ],
    ids=["long", "detuned", "large"],
)
def test_what_is_admitted_at_a_high_cost_gets_a_warning(notation, transition, rabi, detuning, causes):
    with pytest.warns(dk.DiagramkitWarning, match="tried all the same") as caught:
        checked_method("contraction", [problem(notation, transition, rabi, detuning)])
    assert [blamed(warning.message) for warning in caught] == [causes]


@pytest.mark.parametrize(
    ("shape", "transition", "largest"),
    [
        (star, None, 11),
        (star, "0-1", 6),
        (star, "3-4", 4),
        (partial(chain, "crossed"), "1-2", 55),
        (partial(chain, "crossed"), "3-4", 17),
    ],
)
def test_the_allowance_stays_as_it_was_released(shape, transition, largest):
    assert [allowance.admits(problem(shape(size), transition)) for size in (largest, largest + 1)] == [True, False]


@pytest.mark.parametrize(
    ("notation", "transition", "rabi", "needs", "causes"),
    [
        (chain("crossed", 1000), "3-4", 1, "minutes", {"length", "levels"}),
        (chain("crossed", 1000), "0-1", 10, "minutes", {"length", "drive", "levels"}),
        (star(13), None, 1, "memory", {"links"}),
        (star(999), None, 1, "minutes", {"links"}),
        ("o-o(o,o(o))-o-o", "1-2", 1, "memory", {"links", "levels"}),
    ],
    ids=["levels", "drive", "star", "huge", "memory"],
)
def test_a_refusal_comes_before_any_work_and_names_its_causes(monkeypatch, notation, transition, rabi, needs, causes):
    monkeypatch.setattr(method, "solve", None)
    with pytest.raises(dk.LimitError, match=needs) as refusal:
        dk.spectrum(topology=notation, transition=transition, rabi=rabi, nu=0)
    assert blamed(refusal.value) == causes
    assert "`method" not in str(refusal.value)


def test_a_refusal_names_the_atom_that_has_the_links():
    with pytest.raises(dk.LimitError, match="atom 3 has 14 links"):
        dk.spectrum(topology=f"o-o-{star(13)}", rabi=[1] * 16)


@pytest.mark.parametrize(("topology", "what"), [("o(o(o(o),o(o)))", "a tree of"), ("o-o-o-o", "a spine of 4 atoms")])
def test_work_that_outgrows_its_estimate_is_refused_unless_it_is_within_the_allowance(monkeypatch, topology, what):
    options = {"topology": topology, "rabi": 3, "nu": 0, "jobs": 1}
    usual = dk.spectrum(**options).topologies[0]
    monkeypatch.setattr(cost, "TIME", cost.TIME._replace(most=1e-4))
    assert deviation(dk.spectrum(**options).topologies[0].inelastic, usual.inelastic) == 0
    monkeypatch.setattr(allowance, "_SECONDS", 0)
    with pytest.raises(dk.LimitError, match=f"at these parameters {what}"):
        dk.spectrum(**options)


@pytest.mark.parametrize("name", ["master", "diagrams"])
def test_a_refusal_offers_only_a_method_that_can_do_it(name):
    for topology, offered in ((star(8), ["contraction"]), (star(20), [])):
        with pytest.raises(dk.LimitError, match=f"^method {name}: ") as refusal:
            dk.spectrum(topology=topology, rabi=1, method=name)
        assert re.findall(r"Use `method='(\w+)'`", str(refusal.value)) == offered
