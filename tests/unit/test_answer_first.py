"""A report begins with its answer, has a long table only if that was asked for, and names its files."""

import pytest

COMMANDS = {
    "spectrum --order 1 --rabi 1": ("enhancement", "Inelastic spectrum"),
    "sweep --order 1 --rabi 1": ("1+C/L", "Inelastic spectrum"),
    "slab --thickness 0.1 --saturation 0": ("enhancement", "all light is elastic"),
    "cloud --thickness 0 --saturation 0": ("enhancement", "all light is elastic"),
    "show o:b --rabi 1": ("integral over", "imaginary"),
}
CASES = [pytest.param(command, marks=[pytest.mark.slow] * command.startswith("cloud")) for command in COMMANDS]


@pytest.mark.parametrize("command", CASES)
def test_the_spectrum_comes_last_and_only_with_nu(cli, command):
    answer, table = COMMANDS[command]
    short, long = cli(*command.split()).out, cli(*command.split(), "--nu", "0:1:3").out
    assert answer in short and table not in short and len(short.splitlines()) < 25
    assert long.index(answer) < long.index(table)


def test_the_cone_comes_after_the_answer_and_only_with_its_angles(cli):
    slab = ("slab", "--thickness", 0.1, "--saturation", 0)
    out = cli(*slab, "--angle", "0,1").out
    assert out.index("enhancement") < out.index("Cone at") and "Cone at" not in cli(*slab).out


@pytest.mark.parametrize("command", CASES[:4])
def test_a_report_names_its_file_and_json_stays_one_document(cli, command):
    assert cli(*command.split(), "-o", "a.json").out.endswith("\nwrote a.json\n")
    assert "format" in cli(*command.split(), "-o", "b.json", "--json").json
