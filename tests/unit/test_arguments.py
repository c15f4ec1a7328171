"""Physics arguments as people give them: with units, from tables, and with the rounding of their grids."""

import numpy as np
import pandas as pd
import pint
import pytest
import xarray
from support import settings_of

import diagramkit as dk
from diagramkit.parsing.arguments import warn

UNITS = pint.UnitRegistry()


@pytest.mark.parametrize(
    "rabi", [1, "1gamma", "1 γ", "0.5Gamma", ".5 Γ", "0.5*Gamma", "16MHz", "16 mhz", "1.6e7Hz", "16000kHz", "0.016GHz"]
)
def test_one_frequency_in_many_units(rabi):
    assert settings_of(rabi=rabi, linewidth="32MHz").values == (pytest.approx(1, rel=1e-15),)


def test_units_in_grids_and_lists():
    found = settings_of(
        rabi=["6 MHz", "1Gamma"],
        detuning="0,−3MHz",
        nu="-6MHz:6MHz:3",
        transition="0-1",
        larmor="0,1.5MHz",
        linewidth=6e6,
    )
    assert (found.values, found.detuning, found.nu, found.setup.larmor) == ((2, 2), (0, -1), (-2, 0, 2), (0, 0.5))


def test_quantities_of_pint():
    found = settings_of(rabi=3 * UNITS.MHz, nu=np.array([0, 6]) * UNITS.MHz, linewidth=6000 * UNITS.kHz)
    assert (found.values, found.nu) == ((1,), (0, 2))


def test_a_result_stays_in_gamma_and_records_the_line_width():
    result = dk.spectrum(1, rabi="16MHz", nu="8MHz", linewidth="32 MHz")
    assert (result.rabi, list(result.nu), result.linewidth) == (1, [0.5], 32e6)
    assert result.topologies == dk.spectrum(1, rabi=1, nu=0.5).topologies


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rabi": "6MHz"}, "needs `linewidth`"),
        ({"rabi": 6 * UNITS.MHz}, "needs `linewidth`"),
        ({"rabi": "6mHz", "linewidth": "6MHz"}, "Did you mean 'MHz'"),
        ({"rabi": "1GAMMA"}, "unit 'GAMMA' is unknown"),
        ({"rabi": "6Mrad", "linewidth": "6MHz"}, "not angular"),
        ({"rabi": 6 * UNITS.m}, "unit 'm' is unknown"),
        ({"rabi": 1, "linewidth": "32"}, "with a unit"),
        ({"rabi": 1, "linewidth": "1Gamma"}, "with a unit"),
        ({"rabi": "1Hz", "linewidth": "0MHz"}, "above 0"),
        ({"rabi": "1e300GHz", "linewidth": "1Hz"}, "finite"),
        ({"saturation": "1MHz", "linewidth": "1MHz"}, "saturation"),
        ({"saturation": 1 * UNITS.MHz}, "without a unit"),
        ({"rabi": 1 + 1j}, "a real number"),
        ({"rabi": np.array([1j])}, "a real number"),
        ({"rabi": 1, "nu": pd.DataFrame([[5.0], [6.0]])}, r"shape \(2, 1\)"),
        ({"rabi": 1, "nu": {0: 5.0}}, "mapping"),
        ({"rabi": 2e-16}, "limits"),
    ],
)
def test_bad_physics_names_its_cause(arguments, message):
    with pytest.raises(dk.InputError, match=message):
        dk.spectrum(1, **arguments)


@pytest.mark.parametrize("nu", [pd.Series([5.0, 6.0]), xarray.DataArray([5.0, 6.0], attrs={"units": "gamma"})])
def test_a_column_gives_its_values(nu):
    assert settings_of(rabi=1, nu=nu).nu == (5, 6)


@pytest.mark.parametrize("drive", ["rabi", "saturation"])
@pytest.mark.parametrize("grid", [np.arange(1, -0.05, -0.1), np.arange(0.3, -0.05, -0.1), np.arange(7, -0.005, -0.01)])
def test_a_grid_that_was_stepped_down_to_zero(drive, grid):
    assert 0 <= settings_of(**{drive: grid}).points(spectra=False)[-1].rabi <= (drive == "saturation") * 1e-6


@pytest.mark.parametrize(
    ("given", "words", "meant"),
    [
        ({"nu": "2:3:1"}, "a count, not a step", {"nu": "2:2:1"}),
        ({"nu": "-20:20MHz:5"}, "'-20' has no unit", {"nu": "-20gamma:20MHz:5"}),
        ({"nu": [1, "1Gamma"]}, "1 has no unit", {"nu": [0, "1Gamma"]}),
        ({"linewidth": 32}, "Write '32MHz', or '32Hz'", {"linewidth": "32Hz"}),
    ],
)
def test_what_was_probably_meant_otherwise_is_refused(given, words, meant):
    with pytest.raises(dk.InputError, match=words):
        settings_of(rabi=1, **{"linewidth": "6MHz"} | given)
    assert settings_of(rabi=1, **{"linewidth": "6MHz"} | meant).values == (1,)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(dk.DiagramkitWarning, match="careful") as caught:
        warn("careful")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("command", "names"),
    [
        ("spectrum --order 1 --rabi 1 --nu 0", ["s.json", "s.csv"]),
        ("sweep --order 1 --rabi 1,2", ["s.json", "s.csv", "s.nc"]),
        ("catalog --order 2", ["c.json", "c.jsonl"]),
    ],
)
def test_several_outputs(cli, tmp_path, command, names):
    outputs = [word for name in names for word in ("-o", name)]
    assert cli(*command.split(), *outputs, "-o", "bad.txt").code == 2
    assert not list(tmp_path.iterdir())
    assert cli(*command.split(), *outputs).code == 0
    assert {path.name for path in tmp_path.iterdir()} == set(names)
    assert all(dk.load(name) == dk.load(names[0]) for name in names)


def test_several_pictures_but_one_folder(cli):
    assert cli("draw", "a2", "-o", "a.svg", "-o", "a.tex").out == "wrote a.svg\nwrote a.tex\n"
    assert "give this option once" in cli("reproduce", "-o", "a", "-o", "b").err
