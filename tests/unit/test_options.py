"""Each option is declared once, and the functions, their help and the commands all follow from that."""

import inspect
from dataclasses import replace

import pytest
from typer.main import get_command

import diagramkit as dk
from diagramkit.cli.commands import application
from diagramkit.options.commands import SweepOptions
from diagramkit.options.groups import AnyAtom

COMMANDS = get_command(application()).commands
FUNCTIONS = {"list": dk.diagrams, "show": dk.value}
OF_PYTHON_ALONE = {"where", "progress", "executor", "allowed"}
STRONTIUM = {"atom": "Sr88", "field": "3G", "channel": "lin-par"}
NU = [-0.4, 0.7]


def keywords(function):
    return set(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_the_options_of_its_function_and_explains_each(name):
    options = {option.name: option for option in COMMANDS[name].params}
    own = {"as_json", "forbidden"} if name == "list" else {"as_json"}
    assert options.keys() - own == keywords(FUNCTIONS.get(name) or getattr(dk, name)) - OF_PYTHON_ALONE
    assert [key for key, option in options.items() if not option.help.endswith(".") or '"' in option.help] == []


def test_the_help_shows_grids_as_they_are_typed(cli):
    """The library that prints it turns some words between colons into pictures."""
    assert [letter for letter in cli("sweep", "--help").out if ord(letter) > 0x2600] == []


def test_every_function_that_takes_physics_takes_every_kind_of_atom():
    functions = [found for name in dk.__all__ if inspect.isfunction(found := getattr(dk, name))]
    physical = [function for function in functions if keywords(function) & {"detuning", "scheme"}]
    assert len(physical) == 13
    assert [function.__name__ for function in physical if not keywords(function) >= AnyAtom.DECLARED.keys()] == []


def test_a_diagram_of_a_species_is_that_of_its_closed_line(cli):
    setup = dk.spectrum(1, rabi=1, nu=0, **STRONTIUM).setup
    assert setup.larmor[1] == pytest.approx(0.275, abs=1e-3)
    spelled = {"transition": "0-1", "larmor": setup.larmor, "channel": "lin-par", "nu": NU}
    expected = dk.value("a2b3", rabi=2, **spelled)
    assert expected.total != dk.value("a2b3", rabi=2, **spelled | {"larmor": None}).total
    assert dk.value("a2b3", rabi="30.51MHz", nu=NU, **STRONTIUM).total == pytest.approx(expected.total, rel=1e-3)
    assert dk.value("a2b3", rabi=2, nu=NU, **STRONTIUM) == expected
    assert list(dk.diagrams(2, rabi=2, top=3, **STRONTIUM)) == list(dk.diagrams(2, rabi=2, top=3, **spelled))
    flags = ["--rabi", 2, "--nu", 0.7, "--atom", "Sr88", "--field", "3G"]
    for command in (["show", "a2b3"], ["list", "--order", 2, "--top", 1]):
        done = cli(*command, *flags)
        assert (done.code, "Sr88" in done.out) == (0, True)


def test_a_stored_catalog_keeps_its_species_until_another_atom_is_given(tmp_path):
    one = {"topology": "o-o", "limit": 1, "nu": NU}
    path = tmp_path / "strontium.json"
    stored = dk.catalog(rabi=1, output=path, **one, **STRONTIUM).setup
    assert dk.load(path).setup == stored and stored.species.name == "Sr88"

    anew = dk.catalog(source=path, rabi=2)
    assert anew.setup == stored
    assert list(anew.entries()) == list(dk.catalog(rabi=2, **one, **STRONTIUM).entries())
    assert dk.catalog(source=path, field=0).setup == replace(stored, larmor=(0, 0))
    assert dk.catalog(source=path, transition="1-2").setup == dk.Setup.checked("1-2", "lin-par")
    assert dk.catalog(source=path, dephasing=1).setup == dk.catalog(rabi=1, dephasing=1, **one).setup
    plain = dk.catalog(rabi=1, transition="1-2", larmor=(0, 1), linewidth="5MHz", channel="lin-par", **one)
    assert dk.catalog(source=plain, atom="Sr88", field="3G").setup == stored


def test_a_command_that_cannot_serve_a_species_says_why(cli):
    done = cli("draw", "G", "-o", "block.svg", "--atom", "Sr88")
    assert (done.code, "atom: a diagram looks the same for every atom" in done.err) == (2, True)


GRIDS = {
    "doppler": {"doppler": [0, 0.1]},
    "temperature": {"atom": "Sr88", "temperature": "1mK,2mK"},
    "field": {"atom": "Sr88", "field": "1G,2G"},
    "azimuth": {"azimuth": [0, 1]},
    "aspect": {"shape": "cloud", "aspect": [1, 2]},
    "waist": {"shape": "cloud", "waist": [1, 2]},
    "thickness": {"thickness": [1, 2]},
    "saturation": {"saturation": [0, 0.1]},
    "detuning": {"detuning": [0, 1]},
    "rabi": {"thickness": None, "saturation": None, "rabi": [1, 2]},
    "dephasing": {"thickness": None, "saturation": None, "rabi": 1, "dephasing": [1, 2]},
    "pump": {"thickness": None, "saturation": None, "rabi": 1, "pump": [0.5, 1]},
}


@pytest.mark.parametrize("name", [name for name, option in SweepOptions.DECLARED.items() if option.sweepable])
def test_an_option_that_is_declared_sweepable_becomes_an_axis_of_its_own_name(name, monkeypatch):
    class Planned(Exception):
        pass

    def stop(options, settings, plan):
        raise Planned({settings.drive: settings.values, "detuning": settings.detuning, **dict(settings.swept)}, plan)

    monkeypatch.setattr("diagramkit.api.sweeps._run", stop)
    with pytest.raises(Planned) as planned:
        dk.sweep(**{"thickness": 1, "saturation": 0} | GRIDS[name])
    laser, plan = planned.value.args
    assert len(plan.tasks) == len((plan.identity | laser)[name]) == 2
    assert "A grid sweeps it." in SweepOptions.help_of(name, in_python=False)


def test_a_wrong_call_names_the_function():
    with pytest.raises(TypeError, match=r"spectrum\(\): .*'rabbi'"):
        dk.spectrum(2, rabbi=1)
    with pytest.raises(TypeError, match=r"slab\(\): .*'thickness'"):
        dk.slab(saturation=0)


def test_none_stands_for_the_default_except_in_a_switch_of_three_states():
    assert dk.intensity([[0, 0, 0]], rabi=1, highest_order=None, detuning=None).orders.shape == (5,)
    assert [len(list(dk.diagrams(2, **given))) for given in ({}, {"allowed": None})] == [18, 19]


@pytest.mark.parametrize("twice", ["--centre 1 --center 2", "--free scale --free=radius"])
def test_a_flag_is_given_once_under_any_of_its_names(cli, twice):
    done = cli("fit", "cone.csv", *twice.split())
    assert (done.code, "give this option once" in done.err) == (2, True)
