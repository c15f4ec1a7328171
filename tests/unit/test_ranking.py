"""Diagrams ranked by their contributions, and what a catalog says that it leaves out."""

import json
import pickle

import pytest
from support import ROOT

import diagramkit as dk
from diagramkit.export.catalog.files import FORMATS

PHYSICS = {"rabi": 1.3, "detuning": 0.6}


def intensity(**options):
    light = dk.spectrum(**options, nu=0, method="master")
    return sum(part.elastic + part.inelastic for part in light.topologies)


@pytest.mark.parametrize("merge", [False, True])
def test_the_top_and_the_rest_add_up_to_the_master_equations_total(merge):
    top = dk.catalog(3, **PHYSICS, nu=[0, 1], top=12, merge=merge)
    every = {
        d: d.topology.weight * (d.symmetry_factor if merge else 1) * value.total.real
        for d, value in dk.catalog(3, **PHYSICS, nu=0, merge=merge).entries()
    }
    shares, total = top.shares(), intensity(order=3, **PHYSICS)
    assert (top.ranking.ranked, top.ranking.total) == (len(every), pytest.approx(total, rel=1e-9))
    assert [abs(s.contribution) for s in shares] == pytest.approx(sorted(map(abs, every.values()))[:-13:-1], rel=1e-9)
    assert [s.share for s in shares] == pytest.approx([every[s.diagram] / total for s in shares], rel=1e-8)
    assert shares[-1].running_sum == pytest.approx(sum(every[diagram] for diagram in top), rel=1e-9)
    assert [len(value.nu) for _, value in top.entries()] == [1 if diagram.elastic else 2 for diagram in top]


def test_list_ranks(cli):
    asked = "list", "--order", 2, "--saturation", 0.4, "--transition", "0-1"
    every, top = cli(*asked, "--json").json, cli(*asked, "--top", 3, "--json").json
    assert top["diagrams"] == every["diagrams"][:3] == cli(*asked, "--limit", 3, "--json").json["diagrams"]
    assert top["total"] == pytest.approx(intensity(order=2, saturation=0.4, transition="0-1"), rel=1e-9)
    assert top["rest"] == pytest.approx(sum(row["contribution"] for row in every["diagrams"][3:]), rel=1e-9)
    assert (every["rest"], every["diagrams"][-1]["running_share"]) == (0, pytest.approx(1))
    assert f"Of that, {top['rest']:.4e}" in cli(*asked, "--top", 3).out
    found = dk.diagrams(2, saturation=0.4, transition="0-1", top=3)
    assert [diagram.label for diagram in found] == [row["label"] for row in top["diagrams"]]


def test_twins_differ_if_each_atom_has_its_own_laser():
    options = {"topology": "o(o,o)", "rabi": [1, 2, 3], "nu": 0}
    shares = {share.diagram: share.contribution for share in dk.catalog(**options, top=68).shares()}
    assert shares == pytest.approx({d: 3 * value.total.real for d, value in dk.catalog(**options).entries()}, rel=1e-9)


def test_a_ranking_holds_at_strong_drive():
    ranking = dk.catalog(2, rabi=100, top=3, nu=0, jobs=1).ranking
    assert ranking.total == pytest.approx(intensity(order=2, rabi=100), rel=1e-6)


def test_a_ranking_that_misses_the_tolerance_is_refused():
    with pytest.raises(dk.ToleranceError, match="Raise `rtol`"):
        dk.catalog(2, rabi=1.3, top=3, nu=0, rtol=1e-17, jobs=1)


def test_without_light_there_are_no_shares(cli):
    assert {row["share"] for row in cli("list", "--order", 2, "--rabi", 0, "--json").json["diagrams"]} == {None}
    assert cli("list", "--rabi", 1, "--boxes", 7).code == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("list --top 3", "--rabi or --saturation is needed"),
        ("list --rabi 1 --top 0", "top: "),
        ("list --rabi 1 --forbidden", "have no value"),
        ("list --order 6 --rabi 1 --top 5", "--max-diagrams"),
        ("catalog --order 5 --rabi 1 --top 20000 -o c.tex", "Lower --top"),
        ("catalog --rabi 1 --jobs 0 -o c.json", "jobs: "),
        ("catalog --rabi 1 --transition 1-1 -o c.py", "dark state"),
    ],
)
def test_what_cannot_be_ranked_or_written_is_explained(cli, arguments, message):
    done = cli(*arguments.split())
    assert done.code == 2 and message in done.err


def test_values_do_not_depend_on_the_jobs_and_show_their_progress(tmp_path):
    calls = []
    for jobs in (1, 2):
        output = [tmp_path / f"{jobs}.json", tmp_path / f"{jobs}.csv"]
        dk.catalog(
            3, **PHYSICS, nu=[0, 1], forbidden=True, jobs=jobs, output=output, progress=lambda *c: calls.append(c)
        )
    assert (tmp_path / "1.json").read_bytes() == (tmp_path / "2.json").read_bytes()
    assert ("values", 1, 217) in calls and ("values", 217, 217) in calls


def test_a_ranking_is_stored_and_can_be_cut_further(tmp_path):
    top = dk.catalog(2, **PHYSICS, nu=0, top=6, output=tmp_path / "top.json")
    dk.catalog(2, **PHYSICS, nu=0, output=tmp_path / "all.json")
    for again in (
        dk.load(tmp_path / "top.json"),
        dk.load(ROOT / "tests" / "data" / "format-3" / "ranked-catalog.json"),
        dk.catalog(source=tmp_path / "all.json", top=6),
        pickle.loads(pickle.dumps(top)),
    ):
        assert list(again) == list(top) and again.notes == top.notes
        assert [s.running_share for s in again.shares()] == pytest.approx([s.running_share for s in top.shares()])
    fewer = dk.catalog(source=tmp_path / "top.json", top=2)
    assert fewer.ranking.ranked == 18 and [s.share for s in fewer.shares()] == pytest.approx(
        [s.share for s in top.shares()[:2]]
    )
    assert dk.catalog(source=top, rabi=2).ranking is None
    for stored in (dk.catalog(2, forbidden=True), dk.catalog(2, forbidden=True, **PHYSICS, nu=0)):
        again = dk.catalog(source=stored, top=6, **({} if stored.physics else PHYSICS))
        assert list(again) == list(top) and again.left_out[0] == "the forbidden diagrams"
    assert list(top.to_pandas()["contribution"]) == [share.contribution for share in top.shares()]


@pytest.mark.parametrize("suffix", [suffix for suffix in FORMATS if not suffix.endswith(".gz")])
def test_every_format_says_what_was_left_out(tmp_path, suffix):
    catalog = dk.catalog(topology="o-o-o", max_power=4, limit=3, output=(path := tmp_path / f"c{suffix}"))
    assert catalog.left_out == (
        "the other topologies of order 3",
        "the 13 forbidden diagrams",
        "all but the diagrams with a leading power of at most 4",
        "all after the first 3",
    )
    assert all(phrase in path.read_text("utf-8") for phrase in catalog.left_out)
    assert dk.catalog(3, forbidden=True, limit=217).left_out == ()


def test_what_an_older_catalog_left_out_is_worked_out(tmp_path):
    dk.catalog(3, limit=26, output=(path := tmp_path / "c.json"))
    document = json.loads(path.read_text("utf-8")) | {"format_version": 2}
    path.write_text(
        json.dumps({key: value for key, value in document.items() if key not in ("left_out", "ranking")}), "utf-8"
    )
    assert dk.load(path).left_out == ("the 21 forbidden diagrams", "170 of the 196 allowed diagrams")
