"""Asking for totals, and storing them."""

import json

import numpy as np
import pytest
import xarray as xr
from support import ROOT, deviation

import diagramkit as dk
from diagramkit.evaluate.methods.contraction.summed import cost
from diagramkit.export.plots import spectra as plots

SAMPLES = ROOT / "tests" / "data" / "format-5"
ASKED = {"totals": True, "nu": [-1, 0, 2], "jobs": 1}


@pytest.fixture(scope="module")
def light():
    return dk.spectrum("1:3", rabi=1.3, **ASKED)


def test_a_spectrum_has_totals_in_place_of_topologies(light):
    groups = [(1, "ladder"), (2, "ladder"), (2, "crossed"), (3, "ladder"), (3, "crossed")]
    assert [(total.order, total.kind) for total in light.totals] == groups and light.topologies == ()
    assert light.by_order[3].crossed.inelastic == light.totals[-1].inelastic
    assert light.by_order[2].enhancement == pytest.approx(dk.spectrum(2, rabi=1.3).enhancement, rel=1e-6)
    assert 0 < light.error == max(total.error for total in light.totals) < 1e-6
    assert repr(light) == "<Spectrum of 5 totals at rabi 1.3, detuning 0.0>"


@pytest.mark.parametrize("asked", [{"order": 3, "method": "master"}, {"topology": ["o-o-o", "o-o(o)", "ABB", "AEA"]}])
def test_other_methods_and_selections_sum_their_topologies(asked):
    totals, summed = (dk.spectrum(**asked, rabi=1.3, **ASKED | {"totals": flag}) for flag in (True, False))
    assert [total.kind for total in totals.totals] == ["ladder", "crossed"] and not totals.topologies
    assert (totals.ladder, totals.crossed, totals.method) == (summed.ladder, summed.crossed, summed.method)


def test_rtol_holds_for_a_sum_that_cancels():
    """The elastic weights of these two have opposite signs."""
    asked = {"topology": ["o-o-o", "o(o)-o"], "rabi": 0.3, "nu": 0}
    summed, (total,) = dk.spectrum(**asked), dk.spectrum(**asked, totals=True).totals
    assert total.error == pytest.approx(total.elastic_error / 5 / abs(total.elastic))
    assert total.error > 2 * summed.error


def test_the_command(cli, light):
    found = cli("spectrum", "--totals", "--order", "1:3", "--rabi", 1.3, "--nu", "-1,0,2", "--json").json
    assert found["topologies"] == [] and found["format_version"] == 6
    assert found["orders"][2]["crossed"]["spectrum"] == found["totals"][4]["spectrum"] == [*light.totals[4].spectrum]
    text = cli("spectrum", "--totals", "--rabi", 1.3, "--nu", 0).out
    assert "topology" not in text and "crossed  6.728224e-03  -1.371898e-02" in text
    assert "-1.371898e-02" in cli("sweep", "--totals", "--rabi", "1.3,2").out


def test_a_sweep_resumes_only_the_same_totals(tmp_path, light):
    def stop(_, done, __):
        if done == 1:
            raise KeyboardInterrupt

    asked = ASKED | {"rabi": [1.3, 2], "output": tmp_path / "sweep.json"}
    with pytest.raises(KeyboardInterrupt):
        dk.sweep("1:3", **asked, progress=stop)
    for order, other, key in (("2:3", {}, "order"), ("1:3", {"totals": False}, "totals")):
        with pytest.raises(dk.InputError, match=f"differs in {key}"):
            dk.sweep(order, **asked | other)
    sweep = dk.sweep("1:3", **asked)
    assert sweep.points[0] == light and sweep.by_order[3].ladder.spectrum.shape == (2, 1, 3)


def test_refusals(monkeypatch):
    with pytest.raises(dk.InputError, match="same laser on every atom"):
        dk.spectrum(topology="o-o", rabi=[1, 2], totals=True)
    for call, some in ((dk.spectrum, ["o-o-o"]), (dk.sweep, ["o(o)-o", "o-o(o)", "o-o"])):
        with pytest.raises(dk.InputError, match="all crossed topologies of order 3"):
            call(topology=some, rabi=1, totals=True)
    with pytest.raises(dk.InputError, match="totals: a slab sums all orders"):
        dk.sweep(thickness=1, saturation=0, totals=True)
    with pytest.raises(dk.LimitError, match="11 is past the limit of 10"):
        dk.spectrum(11, rabi=1, totals=True)
    with pytest.raises(dk.LimitError, match="totals of order 13 would need memory"):
        dk.spectrum(13, rabi=1, totals=True, max_order=13)
    monkeypatch.setattr(cost, "LONG_WAIT", 0)
    with pytest.warns(dk.DiagramkitWarning, match="totals of order 3 will take"):
        dk.spectrum(3, rabi=1, totals=True)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".nc"])
@pytest.mark.parametrize("name", ["totals", "totals-sweep"])
def test_stored_totals_load_and_are_written_again(name, suffix, tmp_path):
    stored = dk.load(SAMPLES / f"{name}{suffix}")
    dk.save(stored, tmp_path / f"again{suffix}")
    assert stored == dk.load(SAMPLES / f"{name}.json") == dk.load(tmp_path / f"again{suffix}")


def test_the_samples_hold_what_they_were_made_from(light):
    stored, sweep = dk.load(SAMPLES / "totals.json"), dk.load(SAMPLES / "totals-sweep.json")
    for old, new in zip(stored.totals, light.totals, strict=True):
        assert old.label == new.label and deviation(old.spectrum, new.spectrum) < 1e-6
    now = dk.spectrum(2, rabi=2, dephasing=0.5, nu=0)
    assert sweep.swept == (("dephasing", (0, 0.5)),)
    assert sweep.crossed.inelastic[1, 1, 0] == pytest.approx(now.crossed.inelastic, rel=1e-6)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".nc"])
def test_totals_of_a_species_are_stored(suffix, tmp_path):
    found = dk.spectrum(2, rabi=1, atom="Sr88", **ASKED, output=tmp_path / f"a{suffix}")
    assert dk.load(tmp_path / f"a{suffix}") == found


def test_tables_and_datasets_name_each_total(light):
    assert list(light.to_pandas().columns)[-2:] == ["order3-ladder", "order3-crossed"]
    data = light.to_xarray()
    assert np.array_equal(data.spectrum.sel(total="order2-crossed"), light.totals[2].spectrum)
    assert data.order.values.tolist() == [1, 2, 2, 3, 3] and "topology" not in data.dims


def test_a_dataset_in_another_order_loads_equal(tmp_path):
    data = xr.load_dataset(SAMPLES / "totals-sweep.nc", engine="scipy")
    data.sortby("total").transpose(..., "rabi").to_netcdf(tmp_path / "a.nc", engine="scipy")
    assert dk.load(tmp_path / "a.nc") == dk.load(SAMPLES / "totals-sweep.nc")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda d: d.pop("scheme"), "scheme: this key is needed"),
        (lambda d: d.pop("atom"), "atom: this key is needed"),
        (lambda d: d.pop("totals"), "topologies or totals: a spectrum lists one of these"),
        (lambda d: d["totals"].pop(), "not the sum over the totals"),
        (lambda d: d["totals"].append(d["totals"][0]), "a total stands twice"),
        (lambda d: d["totals"][1]["spectrum"].pop(), "order2-ladder: spectrum: it has 2 of 3"),
        (lambda d: d.update(rabi=[1, 2], detuning=[0, 0], saturation=None), "totals have one number"),
    ],
)
def test_damaged_totals_are_refused(edit, message, tmp_path):
    document = json.loads((SAMPLES / "totals.json").read_text("utf-8"))
    edit(document)
    (tmp_path / "a.json").write_text(json.dumps(document), "utf-8")
    with pytest.raises(dk.InputError, match=message):
        dk.load(tmp_path / "a.json")


def test_many_orders_are_plotted_side_by_side():
    page = plots.figure(dk.spectrum("1:4", rabi=1.3, **ASKED))
    assert [axes.get_title().split(",")[0] for axes in page.axes] == [f"order {n}" for n in (1, 2, 3, 4)]
    assert page.axes[-1].get_subplotspec().get_geometry() == (2, 2, 3, 3)


def test_plots_of_totals(light):
    from matplotlib.figure import Figure

    lines = light.by_order[3].plot(Figure().subplots()).get_lines()
    assert [[*line.get_ydata()] for line in lines[:2]] == [[*total.spectrum] for total in light.totals[3:]]
