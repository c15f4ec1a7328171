"""Which requests the methods admit, and what a refusal blames. Nearly all of it is decided without solving."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from support import chain

import diagramkit as dk
from diagramkit.evaluate.methods.choice import checked_method
from diagramkit.evaluate.methods.contraction import cost, method
from diagramkit.evaluate.methods.contraction.summed import cost as summed_cost
from diagramkit.evaluate.methods.limits import time_refusal
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.evaluate.requests import Request
from diagramkit.graph.diagram import Product
from diagramkit.graph.notation import parse_topology
from diagramkit.physics.experiment import Experiment

CAUSES = {"length": "length of its chains", "links": "links that meet", "drive": "The drive", "levels": "atoms' levels"}


def problem(notation, transition=None, rabi=1.0, detuning=0.0, frequencies=201):
    experiment = Experiment(rabi, detuning, np.linspace(0, 1, frequencies), dk.Setup.checked(transition))
    return Problem.of(parse_topology(notation), experiment)


def star(leaves):
    return f"o({','.join('o' * leaves)})"


def advised_seconds(message):
    number, unit = re.search(r"`max_time='(\d+)(s|min|h)'`", str(message)).groups()
    return int(number) * {"s": 1, "min": 60, "h": 3600}[unit]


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
    monkeypatch.setattr(method, "TIME", cost.TIME._replace(default=3))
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
def test_an_atom_of_a_spine_may_hold_more_than_a_tree(notation, transition, rabi):
    request = problem(notation, transition, rabi)
    assert cost.predicted(request).spine_entries > cost.MEMORY.most
    assert checked_method("contraction", [request]) is method


@pytest.mark.parametrize(
    ("notation", "transition", "rabi", "detuning", "causes"),
    [
        (chain("ladder", 250), "0-1", 1e4, 0, {"length", "drive", "levels"}),
        (star(5), "1-2", 10, 1e3, {"links", "drive", "levels"}),
    ],
    ids=["long", "detuned"],
)
def test_a_refusal_for_time_advises_a_limit_that_admits_the_request(notation, transition, rabi, detuning, causes):
    request = problem(notation, transition, rabi, detuning)
    with pytest.raises(dk.LimitError, match="on one core, past the limit of 30 minutes") as refusal:
        checked_method("contraction", [request])
    assert blamed(refusal.value) == causes
    assert checked_method("contraction", [request], max_time=advised_seconds(refusal.value)) is method


def test_a_large_star_is_admitted_at_a_few_frequencies():
    few, many = (problem(star(5), "1-2", 10, 1e3, frequencies) for frequencies in (3, 201))
    assert checked_method("contraction", [few]) is method
    assert 10 * cost.predicted(few).seconds < cost.predicted(many).seconds


@pytest.mark.parametrize(("seconds", "advice"), [(0.01, "1s"), (39, "59s"), (41, "2min"), (2401, "2h"), (1e6, "417h")])
def test_the_advised_time_has_a_unit_and_a_margin(seconds, advice):
    assert str(time_refusal("it", seconds, 1e-3, "")).endswith(f"`max_time='{advice}'`.")


@pytest.mark.parametrize(("transition", "leaves"), [(None, 11), ("0-1", 6), ("3-4", 4)])
def test_the_largest_stars_are_admitted(transition, leaves):
    assert checked_method("contraction", [problem(star(leaves), transition)]) is method


@pytest.mark.parametrize(("transition", "atoms"), [("1-2", 55), ("3-4", 17)])
def test_long_spines_of_real_atoms_are_admitted(transition, atoms):
    assert checked_method("contraction", [problem(chain("crossed", atoms), transition)]) is method


@pytest.mark.parametrize(("notation", "transition", "rabi"), [(star(13), None, 1), ("o-o(o(o(o)))-o-o-o", "3-4", 10)])
def test_no_time_raises_a_limit_on_memory(notation, transition, rabi):
    with pytest.raises(dk.LimitError, match="would need memory") as refusal:
        checked_method("contraction", [problem(notation, transition, rabi)], max_time=1e9)
    assert "max_time" not in str(refusal.value)


@pytest.mark.parametrize(
    ("notation", "transition", "rabi", "needs", "causes"),
    [
        (chain("crossed", 1000), "3-4", 1, "would take", {"length", "levels"}),
        (chain("crossed", 1000), "0-1", 10, "would take", {"length", "drive", "levels"}),
        (star(13), None, 1, "memory", {"links"}),
        (star(999), None, 1, "memory", {"links"}),
        ("o-o(o,o(o))-o-o", "3-4", 1, "memory", {"links", "levels"}),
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
def test_work_that_outgrows_its_estimate_is_held_to_the_same_limit(monkeypatch, topology, what):
    monkeypatch.setattr(method, "TIME", None)
    monkeypatch.setattr(cost, "TIME", cost.TIME._replace(default=0.006))
    request, experiment = Request("contraction", [Product(parse_topology(topology))]), Experiment(3, 0, np.zeros(1))
    with pytest.raises(dk.LimitError, match=f"at these parameters {what}.*`max_time='1s'`"):
        request.spectrum(experiment, 1e-6)
    assert replace(request, max_time=1).spectrum(experiment, 1e-6).converged


TREES = {"topology": ["o(o(o),o)", "o-o-o(o)"], "nu": 0}
CALLS = {
    "spectrum": partial(dk.spectrum, **TREES, rabi=3, jobs=1),
    "sums of topologies": partial(dk.spectrum, topology=["o(o)", "o-o"], totals=True, rabi=3, nu=0, jobs=1),
    "sweep in workers": partial(dk.sweep, **TREES, rabi=[2, 3], jobs=2),
    "verify": partial(dk.verify, 2, rabi=3, nu=0, jobs=1),
}


@pytest.mark.parametrize("name", CALLS)
def test_max_time_raises_the_limit_for_one_call(monkeypatch, name):
    for module in (method, cost):
        monkeypatch.setattr(module, "TIME", cost.TIME._replace(default=1e-5))
    with pytest.raises(dk.LimitError, match=r"past the limit of 1e-05 s.*`max_time='1s'`\.$"):
        CALLS[name]()
    allowed = CALLS[name](max_time="1s")
    with pytest.raises(dk.LimitError, match="max_time"):
        CALLS[name]()
    monkeypatch.undo()
    assert allowed == CALLS[name]()


def test_max_time_reaches_the_workers_of_a_sweep():
    weak, strong = (cost.predicted(problem("o(o(o(o)))", rabi=rabi)).seconds for rabi in (1, 1000))
    with pytest.raises(dk.LimitError, match="max_time") as refusal:
        dk.sweep(topology="o(o(o(o)))", rabi=[1, 1000], nu="0:1:201", jobs=2, max_time=f"{(weak * strong) ** 0.5}s")
    assert "In a worker" in refusal.value.__notes__[0]


def test_totals_are_held_to_max_time_and_do_not_warn_within_it(monkeypatch):
    options = {"order": 3, "totals": True, "rabi": 1, "nu": 0, "jobs": 1}
    usual = dk.spectrum(**options)
    monkeypatch.setattr(summed_cost, "LONG_WAIT", 0)
    assert dk.spectrum(**options, max_time="1min") == usual
    with pytest.raises(dk.LimitError, match=r"totals of order 3 would take about .*`max_time='1s'`"):
        dk.spectrum(**options, max_time="0.001s")


def test_many_topologies_that_add_up_to_hours_get_a_warning():
    large = problem(star(10), rabi=8)
    fitting = int(3600 // cost.predicted(large).seconds)
    assert checked_method("contraction", [large] * fitting) is method
    with pytest.warns(dk.DiagramkitWarning, match=r"topologies will take about 5 hours on one core.*`totals`"):
        checked_method("contraction", [large] * 5 * fitting)
    assert checked_method("contraction", [large] * 5 * fitting, max_time=3600) is method


def test_the_command_line_takes_the_time_that_it_advises(cli):
    command = "spectrum", "--order", 3, "--rabi", 1, "--nu", 0, "--jobs", 1
    refused = cli(*command, "--max-time", "0.0001s")
    assert refused.code == 2
    advice = re.search(r"give (--max-time) (\w+)\.", " ".join(refused.err.split())).groups()
    assert cli(*command, *advice, "--json").json == cli(*command, "--json").json


@pytest.mark.parametrize("name", ["master", "diagrams"])
def test_a_refusal_offers_only_a_method_that_can_do_it(name):
    for topology, offered in ((star(8), ["contraction"]), (star(20), [])):
        with pytest.raises(dk.LimitError, match=f"^method {name}: ") as refusal:
            dk.spectrum(topology=topology, rabi=1, method=name)
        assert re.findall(r"Use `method='(\w+)'`", str(refusal.value)) == offered
