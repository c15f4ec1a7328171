"""Sums of a part of the diagrams: what is refused, what is empty, and how every output says that it is a part."""

import json
import pickle

import pytest
from matplotlib.figure import Figure
from support import ROOT

import diagramkit as dk
from diagramkit.evaluate import requests
from diagramkit.evaluate.methods.diagrams.values import values_of
from diagramkit.export.plots import plot
from diagramkit.parallel import workers
from diagramkit.physics.experiment import Experiment

LARGE = {"transition": "3-4", "channel": "lin-par", "larmor": (0.3, 0.4)}
LASER = {"rabi": 1.3, "nu": [0, 0.45], "jobs": 1}
ONE_BOX = "all but the diagrams with 1 box"
NO_BOX = dk.Rule("no box", lambda graph: all(shape != "box" for _, shape in graph.nodes(data="shape")))


@pytest.fixture(scope="module")
def part():
    return dk.spectrum(2, boxes=1, **LASER)


@pytest.mark.parametrize("totals", [False, True])
def test_a_kind_is_contracted_whole(totals):
    whole, crossed = (dk.spectrum(3, kind=kind, totals=totals, **LASER) for kind in (None, "crossed"))
    assert (crossed.method, crossed.left_out) == ("contraction", ("the ladder diagrams",))
    assert {part.kind for part in crossed.parts} == {"crossed"} and crossed.enhancement is None
    assert crossed.crossed.spectrum == pytest.approx(whole.crossed.spectrum, rel=1e-6)


@pytest.mark.parametrize("filters", [{"merge": True}, {"max_power": 99}, {"limit": 99}, {"where": bool}])
def test_filters_that_leave_everything_give_the_whole(filters):
    assert dk.spectrum(2, **filters, **LASER) == dk.spectrum(2, **LASER)


@pytest.mark.parametrize("totals", [False, True])
@pytest.mark.parametrize("filters", [{"boxes": 2}, {"kind": "crossed"}, {"limit": 0}, {"where": lambda _: False}])
def test_nothing_left_sums_to_zero(filters, totals):
    light = dk.spectrum(1, **filters, totals=totals, **LASER)
    assert (light.ladder.elastic, light.ladder.inelastic, *light.ladder.spectrum) == (0, 0, 0, 0)
    assert light.left_out and light.converged and light.enhancement is None


def test_a_topology_with_nothing_left_stays_as_zeros():
    first, second = dk.spectrum(2, limit=2, **LASER).topologies
    assert first.elastic and not (second.elastic or second.inelastic or second.spectrum.any())


def test_chosen_topologies_are_named_beside_the_filter():
    assert dk.spectrum(topology="o-o", boxes=1, **LASER).left_out == ("the other topologies of order 2", ONE_BOX)


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: dk.spectrum(2, boxes=1, method="master", **LASER), dk.InputError, "only a part of 'o\\(o\\)'"),
        (lambda: dk.sweep(2, rules=NO_BOX, method="contraction", rabi=1), dk.InputError, "all diagrams of a topology"),
        (lambda: dk.spectrum(2, max_power=4, transition="1-2", **LASER), dk.InputError, "leading powers"),
        (lambda: dk.sweep(2, max_power=4, dephasing=1, rabi=1), dk.InputError, "leading powers"),
        (lambda: dk.sweep(thickness=1, saturation=0, boxes=1), dk.InputError, "boxes: a slab sums all diagrams"),
        (lambda: dk.sweep(thickness=1, saturation=0, rules=NO_BOX), dk.InputError, "rules: a slab"),
        (lambda: dk.verify(2, rules=NO_BOX, rabi=1), dk.InputError, "the master equation holds all diagrams"),
        (lambda: dk.value("o:b", rules=NO_BOX, rabi=1), dk.InputError, "no box"),
        (lambda: dk.spectrum(8, boxes=2, **LASER), dk.LimitError, "50,000 diagrams to be summed"),
        (lambda: dk.spectrum(3, boxes=1, max_diagrams=5, **LASER), dk.LimitError, "5 diagrams to be summed"),
        (lambda: dk.spectrum(topology="-".join("o" * 16), boxes=16, **LASER), dk.LimitError, "limit of 4 GB"),
        (lambda: dk.spectrum(4, boxes=4, max_time=1e-3, **LASER), dk.LimitError, "method diagrams: .* would take"),
        (lambda: dk.spectrum(3, boxes=3, **LARGE, **LASER), dk.LimitError, "limit of 4 GB"),
        (lambda: dk.spectrum(topology="o-o-o", boxes=1, totals=True, **LASER), dk.InputError, "needs all crossed"),
    ],
)
def test_refusals(call, error, cause):
    with pytest.raises(error, match=cause):
        call()


def test_workers_get_no_predicate(monkeypatch):
    monkeypatch.setattr(workers, "_on_one_core", lambda function, *task: function(*pickle.loads(pickle.dumps(task))))
    values = values_of(dk.diagrams(1, rules=NO_BOX, allowed=None), Experiment(1.0, 0.0), 1e-6)
    assert {diagram.boxes: value is None for diagram, value in values} == {0: False, 1: True}


def test_a_checkpoint_is_resumed_only_for_the_same_diagrams(tmp_path, monkeypatch):
    def sweep(**filters):
        return dk.sweep(2, rabi=[1, 2], jobs=1, output=tmp_path / "sweep.json", **filters)

    def spectrum(request, experiment, rtol, real=requests.Request.spectrum):
        computed.append(experiment.rabi)
        if computed == [1, 2]:
            raise KeyboardInterrupt
        return real(request, experiment, rtol)

    computed = []
    monkeypatch.setattr(requests.Request, "spectrum", spectrum)
    with pytest.raises(KeyboardInterrupt):
        sweep(where=lambda diagram: diagram.boxes == 1)
    for other in ({}, {"boxes": 2}, {"where": lambda diagram: diagram.boxes == 2}):
        with pytest.raises(dk.InputError, match=r"differs in (left_out|diagrams)"):
            sweep(**other)
    assert sweep(where=lambda diagram: diagram.boxes == 1).left_out and computed == [1, 2, 2]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".nc"])
def test_files_keep_what_is_left_out(suffix, tmp_path):
    rule = dk.Rule('=a,"b";@c$é', NO_BOX.predicate)
    for result in (dk.spectrum("1:2", rules=rule, **LASER), dk.sweep(1, rules=rule, **LASER)):
        dk.save(result, path := tmp_path / f"part{suffix}")
        assert dk.load(path) == result and "$é" in result.left_out[0] and "part" in repr(result)
        assert b";@c" not in path.read_bytes() or suffix != ".csv"


def test_arrays_and_tables_say_what_is_left_out(part):
    assert json.loads(part.to_xarray().attrs["left_out"]) == part.to_pandas().attrs["left_out"] == [ONE_BOX]


def test_a_file_of_a_part_cannot_pass_for_a_whole(tmp_path):
    document = json.loads((ROOT / "tests" / "data" / "format-8" / "part.json").read_text("utf-8"))
    for edited in (document | {"format_version": 5}, {key: document[key] for key in document if key != "left_out"}):
        (path := tmp_path / "edited.json").write_text(json.dumps(edited), "utf-8")
        with pytest.raises(dk.InputError, match="left_out"):
            dk.load(path)


@pytest.mark.parametrize("command", ["spectrum", "sweep"])
def test_reports_say_what_is_left_out(cli, command):
    arguments = (command, "--order", 2, "--boxes", 1, "--rabi", 1, "--nu", 0, "--jobs", 1)
    assert f"a part of the sum, left out: {ONE_BOX}" in cli(*arguments).out.splitlines()
    assert cli(*arguments, "--json").json["left_out"] == [ONE_BOX]


def test_plots_tell_a_part_from_the_whole(part):
    page = plot(part)
    assert "a part of the sum" in page.texts[0].get_text() and ONE_BOX in page.texts[1].get_text()
    ax = part.plot(Figure().subplots())
    dk.spectrum(2, **LASER).plot(ax)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert [label.split("\n")[0] for label in labels] == ["ladder (part)", "crossed (part)", "ladder", "crossed"]
    assert ONE_BOX in labels[0].replace("\n", " ") and "part" not in ax.get_title()
