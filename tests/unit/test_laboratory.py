"""The laboratory's options: which method they choose, what is refused, and how sampled media are stored and swept."""

import json
import re
import sys
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ROOT, run

import diagramkit as dk
from diagramkit.medium.paths import solver
from diagramkit.options.media import read_one_request
from diagramkit.physics.species_files import read_species

SAMPLES = ROOT / "tests" / "data" / "format-5"
ROUGH = {"saturation": 0, "rtol": 0.2, "jobs": 1}
STRONTIUM = {"transition": "0-1"}


@pytest.fixture
def method_for(monkeypatch):
    """The method that a cloud would be solved by."""
    monkeypatch.setattr("diagramkit.api.media._medium", lambda *asked: read_one_request(*asked).method)
    return lambda **options: dk.cloud(1, **{"saturation": 0} | options)


@pytest.mark.parametrize(
    "options",
    [
        {"doppler": 0.1},
        {"atom": "Sr88", "temperature": "1mK"},
        {"atom": "Rb87"},
        {"atom": "Rb87", "temperature": "300K"},
        {"transition": "1-2", "populations": (1, 2, 4)},
        {"transition": "1-2", "larmor": (0.1, 0.2)},
        {"larmor": (0, 1), "field_direction": (1, 0, 0), **STRONTIUM},
        {"channel": "lin-par", "azimuth": 0, **STRONTIUM},
        {"waist": 0.15},
        {"aspect": 10},
    ],
)
def test_what_only_paths_serve(options, method_for):
    assert method_for(**options) == "paths"
    with pytest.raises(dk.InputError, match="paths"):
        method_for(method="transport", **options)


@pytest.mark.parametrize(
    "options",
    [
        {"doppler": 0, "seed": 3},
        {"atom": "Sr88", "field": "10G", "temperature": 0},
        {"transition": "1-2", "populations": (2, 2, 2), "field_direction": (1, 0, 0)},
        {"azimuth": 1, **STRONTIUM},
        {"azimuth": "450deg", **STRONTIUM},
        {"atom": "Sr88", "saturation": 0.5},
    ],
)
def test_transport_stays_the_default_where_it_serves(options, method_for):
    assert method_for(**options) == "transport"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"doppler": 0.1, "saturation": 0.5}, "atoms at rest.*weak light"),
        ({"method": "paths", "saturation": 0.5}, "weak light alone"),
        ({"method": "path"}, "paths"),
        ({"temperature": "1mK"}, "needs an `atom`"),
        ({"field": "1G", **STRONTIUM}, "needs an `atom`"),
        ({"atom": "Sr88", "temperature": "100"}, "with a unit"),
        ({"atom": "Sr88", "temperature": 100}, "Write '100uK', or '100K'"),
        ({"atom": "Sr88", "temperature": np.int64(100)}, "needs its unit"),
        ({"azimuth": 90, **STRONTIUM}, "Write '90deg', or '90rad'"),
        ({"azimuth": "0.1,90deg", **STRONTIUM}, "no unit, so it would be in radians"),
        ({"atom": "Sr88", "temperature": "1mK", "doppler": 0.1}, "one of them"),
        ({"atom": "Sr88", "larmor": (0, 1)}, "Give the `field`"),
        ({"atom": "Sr88", "transition": "1-2"}, "its own levels"),
        ({"atom": "Rb85", "linewidth": "32MHz"}, "6.0666 MHz"),
        ({"atom": "Rb85", "radius": "1mm", "wavelength": "461nm"}, "780.241 nm"),
        ({"atom": "Rb58"}, "Rb85"),
        ({"atom": "Rb85", "populations": (1, 2)}, "needs 7"),
        ({"transition": "1-2", "populations": (1, -1, 1)}, "at least 0"),
        ({"field_direction": (1, 0, 0), **STRONTIUM}, "no field to point that way"),
        ({"populations": (1,)}, "two-level atoms have none"),
        ({"field_direction": (0, 0, 0), **STRONTIUM}, "not all zero"),
        ({"doppler": -1}, "at least 0"),
        ({"doppler": 0.1, "rtol": 1e-5}, "limit of 0.0001"),
        ({"doppler": 0.1, "seed": -1}, "seed"),
        ({"aspect": 1000}, "limits of 1/100 and 100"),
    ],
)
def test_refusals(options, words, method_for):
    with pytest.raises(dk.InputError, match=words):
        method_for(**options)


def test_without_numba_the_message_says_what_to_install(monkeypatch):
    for name in [name for name in sys.modules if name.endswith(("paths.compiler", "paths.photons", "paths.chords"))]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(dk.MissingExtraError, match=r'pip install ".\[paths\]"'):
        dk.slab(1, doppler=0.1, **ROUGH)


def test_a_seed_decides_the_result_and_progress_is_reported():
    steps = []
    first = dk.slab(1, doppler=0.1, seed=1, progress=lambda *step: steps.append(step), **ROUGH)
    assert first == dk.slab(1, doppler=0.1, seed="1", **ROUGH)
    assert first.enhancement != dk.slab(1, doppler=0.1, seed=2, **ROUGH).enhancement
    assert any("photons" in what and done == whole > 0 for what, done, whole in steps)


@pytest.mark.slow
def test_one_seed_gives_the_same_bytes_for_any_jobs(tmp_path):
    asked = ("cloud", "--thickness", 8, "--saturation", 0, "--atom", "Rb87", "--temperature", "1mK", "--seed", 7)
    files = [tmp_path / f"{jobs}.json" for jobs in (1, 3)]
    assert [run(*asked, "--jobs", file.stem, "-o", file).returncode for file in files] == [0, 0]
    assert files[0].read_bytes() == files[1].read_bytes()


def test_a_tolerance_out_of_reach_is_an_error_and_writes_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(solver, "_MOST_SCATTERINGS", 1e5)
    with pytest.raises(dk.ToleranceError, match="sampling stopped") as missed:
        dk.slab(1, doppler=0.1, output=tmp_path / "slab.json", **ROUGH | {"rtol": 1e-3})
    assert not missed.value.result.converged and not any(tmp_path.iterdir())


def test_atoms_that_are_dark_to_the_laser_send_nothing_back():
    dark = dk.cloud(2, transition="1-1", populations=(0, 0, 1), **ROUGH)
    lit = dk.cloud(2, transition="1-1", populations=(1, 0, 0), **ROUGH)
    assert (dark.transmission, dark.ladder.elastic, dark.extinction) == (1, 0, 0)
    assert lit.optical_depth == pytest.approx(2 * 1.5) and lit.ladder.elastic > 0.1


def test_a_temperature_is_a_doppler_width():
    warm = dk.slab(1, atom="Rb85", temperature="100uK", **ROUGH)
    speed = (1.380649e-23 * 100e-6 / 1.40999e-25) ** 0.5
    assert warm.doppler == pytest.approx(speed / 780.241e-9 / 3.0333e6, rel=1e-5)
    assert warm.ladder == dk.slab(1, atom="85Rb", doppler=warm.doppler, **ROUGH).ladder


def test_in_a_spectrum_a_species_is_its_closed_line_and_says_so(cli):
    named = dk.spectrum(1, atom="Rb87", field="2G", rabi="6MHz", nu=(0, 1))
    by_hand = {"transition": "2-3", "linewidth": "6.0666MHz", "larmor": "1.39909MHz,1.86947MHz"}
    assert named.ladder.spectrum == pytest.approx(
        dk.spectrum(1, rabi="6MHz", nu=(0, 1), **by_hand).ladder.spectrum, 1e-3
    )
    assert "Sr88 as its closed line 0-1" in cli("spectrum", "--order", 1, "--atom", "Sr88", "--rabi", 1, "--nu", 0).out


@pytest.mark.parametrize("options", [{"field": "15G"}, {"detuning": -15}, {"rabi": "40MHz"}])
def test_a_closed_line_near_the_next_one_is_refused(options):
    with pytest.raises(dk.LimitError, match=f"{next(iter(options))}: .* Rb85 is 39.8 gamma away.*`transition='3-4'`"):
        dk.spectrum(1, atom="Rb85", nu=0, **{"rabi": 1} | options)


def test_advice_is_spelled_for_the_command_line(cli):
    err = cli("slab", "--thickness=1", "--atom=Rb87", "--saturation=0.01").err
    assert "--saturation 0 " in err and "or `spectrum`" in err


def test_a_sweep_over_the_azimuth_shows_the_widths_with_their_errors():
    scan = dk.sweep(thickness=1, channel="lin-par", azimuth="0.1rad,90deg", **STRONTIUM, **ROUGH | {"rtol": 0.05})
    axes = scan.plot(Figure().subplots())
    widths, errors = (scan.array(name).ravel() for name in ("cone.width", "cone.width_error"))
    assert list(axes.lines[0].get_ydata()) == list(widths) and widths[0] > widths[1]
    assert [np.ptp(bar[:, 1]) for bar in axes.collections[0].get_segments()] == pytest.approx(2 * errors)


def test_the_report(cli):
    out = cli("cloud", "--thickness=1", "--saturation=0", "--atom=Rb87", "--temperature=50uK", "--rtol=0.2").out
    for words in ("Rb87 on the line 2-3", "temperature 50 µK", "seed 0", "Orders of scattering", "transmission 3.6"):
        assert words in out
    assert "0e+00" not in out and re.search(r"enhancement 1 \+ C/L: 1\.\d+ ± 0\.0", out)


def test_a_sweep_holds_the_single_media_and_resumes(tmp_path, monkeypatch):
    asked = {"thickness": 1, "atom": "Sr88", "temperature": "0,5mK", "angle": (0, 1), "seed": 4, **ROUGH}
    solve, calls = solver.solve, []

    def stopping(problem, *others):
        calls.append(problem.doppler)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return solve(problem, *others)

    monkeypatch.setattr(solver, "solve", stopping)
    with pytest.raises(KeyboardInterrupt):
        dk.sweep(**asked, output=tmp_path / "sweep.json")
    scan = dk.sweep(**asked, output=tmp_path / "sweep.json")
    assert len(calls) == 3 and scan == dk.sweep(**asked) == dk.load(tmp_path / "sweep.json")
    assert (scan.method, scan.temperature) == ("paths", (0, 0.005))
    warm, alone = scan.points[1], dk.slab(**asked | {"temperature": "5mK", "rtol": 0.05})
    assert abs(warm.enhancement - alone.enhancement) < warm.enhancement_error + alone.enhancement_error


def test_what_format_5_has_added():
    cloud, scan = dk.load(SAMPLES / "cloud.nc"), dk.load(SAMPLES / "slab-sweep.csv")
    assert (cloud.method, cloud.seed, cloud.temperature, cloud.field) == ("paths", 2**70, 1e-4, 3)
    assert (cloud.atom.name, cloud.field_direction, cloud.populations) == ("Rb87", (1, 0, 1), (1, 2, 3, 4, 5))
    assert cloud.orders.ladder[0] == cloud.single and cloud.transmission == pytest.approx(np.exp(-cloud.optical_depth))
    assert list(scan.axes)[:2] == ["temperature", "azimuth"]
    assert dk.load(SAMPLES / "fit.json").parameters["scale"].value == pytest.approx(500, abs=2)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [("doppler", 0.5, "does not fit the temperature"), ("seed", None, "seed"), ("atom", None, "atom")],
)
def test_a_stored_medium_that_contradicts_itself_is_refused(key, value, words, tmp_path):
    (tmp_path / "edited.json").write_text(
        json.dumps(json.loads((SAMPLES / "cloud.json").read_text("utf-8")) | {key: value}), "utf-8"
    )
    with pytest.raises(dk.InputError, match=words):
        dk.load(tmp_path / "edited.json")


@pytest.fixture
def species_file(tmp_path):
    def edited(old="", new=""):
        text = (SAMPLES / "species.toml").read_text("utf-8")
        assert old in text
        (tmp_path / "own.toml").write_text(text.replace(old, new), encoding="utf-8")
        return tmp_path / "own.toml"

    return edited


def test_a_species_file_of_format_1_is_the_shipped_atom(species_file):
    """The sample has Landé factors of its own."""
    own = dk.slab(1, atom=species_file("nuclear_spin = 1.5", 'nuclear_spin = "3/2"'), field="5G", **ROUGH)
    shipped = read_species("rb-87")
    levels = {"ground": replace(shipped.ground, g=2.00233113), "excited": replace(shipped.excited, g=1.3362)}
    assert own.cone == dk.slab(1, atom=replace(shipped, **levels), field="0.5mT", **ROUGH).cone


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format_version = 1", "format_version = 2", "version"),
        ('"6.0666 MHz"', "6.0666", "linewidth: a number with a unit"),
        ("mass =", "mas =", "mass"),
        ("nuclear_spin = 1.5", "", "ground: a: .* needs the atom's nuclear_spin"),
        ('a = "84.7185 MHz"', "", "excited: a: .* hyperfine constant is needed"),
        ('"2-3"', '"3-4"', "the ground level has F = 1, 2"),
        ("nuclear_spin = 1.5", "nuclear_spin = 1.4", "nuclear_spin|line"),
        ("j = 1.5", "j = 2.5", "j: .*1/2-5/2"),
        ('"84.7185 MHz"', '"84.7185 THz"', "past the limit"),
    ],
)
def test_a_flawed_species_file_is_named_with_the_cause(old, new, words, species_file):
    with pytest.raises(dk.InputError, match=f"own.toml.*({words})"):
        dk.slab(1, atom=species_file(old, new), **ROUGH)


def test_an_open_line_serves_weak_media_alone(species_file):
    path = species_file('"2-3"', '"2-2"')
    assert dk.slab(1, atom=path, **ROUGH).ladder.inelastic > 0
    with pytest.raises(dk.InputError, match="not closed"):
        dk.spectrum(1, atom=path, rabi=1)


def test_the_name_of_a_species_stays_text(species_file, tmp_path):
    name = '=$x^$, "<b>"'
    files = [tmp_path / f"light.{suffix}" for suffix in ("csv", "nc", "svg")]
    light = dk.slab(1, atom=species_file('"Rb87"', f"'{name}'"), output=files, **ROUGH)
    assert dk.load(files[0]) == dk.load(files[1]) == light and light.atom.name == name
    assert not list(ElementTree.parse(files[2]).iterfind(".//{*}b"))
