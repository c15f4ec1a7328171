import subprocess
import sys

import numpy as np
import pytest
from support import COMMAND, chain, run

import diagramkit as dk
from diagramkit.evaluate.methods.diagrams import method as diagrams


def test_count(cli):
    rows = cli("count", "--json").json["topologies"]
    assert [row["allowed"] for row in rows] == [50, 68, 32, 46]
    assert {"topology", "name", "kind", "weight", "products", "forbidden", "allowed"} <= set(rows[0])
    totals = cli("count", "--order", "4:6", "--json").json["totals"]
    assert [total["allowed"] for total in totals if total["order"] != 5] == [1450, 1328, 264770, 312068]
    assert "crossed-2  (A)(G)(D)" in cli("count").out
    assert len(cli("count", "--topology", "ABB", "--topology", "o-o", "--json").json["topologies"]) == 2


def test_list(cli):
    rows = cli("list", "--forbidden", "--json").json["diagrams"]
    assert len(rows) == 21
    assert {"label": "(c1)(f1)(d2)", "topology": "o-o-o", "allowed": False, "elastic": None}.items() <= rows[0].items()
    assert len(cli("list", "--inelastic", "--max-power", "4", "--json").json["diagrams"]) == 8
    nothing = cli("list", "--boxes", "5", "--json").json
    assert nothing == {"diagrams": [], "left_out": ["all but the diagrams with 5 boxes"]}
    assert cli("list", "--order", "9", "--limit", "2").out.endswith("2 diagrams\n")
    assert "x2" in cli("list", "--topology", "AEA", "--merge").out


def test_show(cli):
    shown = cli("show", "a2", "g9", "d1", "--rabi", "1.3", "--detuning", "0.6", "--nu", "-1,0.45", "--json").json
    assert shown["integrand"] == "∫dω P^(0)(ω) P^(-++)(ω,ω,0;ν) <σ+>^(0) <σ-(ν)>^(-)"
    assert shown["values"][1] == pytest.approx([-3.45670472e-05, -7.92699323e-06], rel=1e-7)
    assert len(cli("show", "a1b3b3", "--saturation", "0.5", "--json").json["values"]) == 1
    assert "solid from the solid circle of f1 to the dashed circle of d2" in cli("show", "c1f1d2").out
    assert "integral over ν" in cli("show", "a2", "--rabi", "1", "--nu", "0").out


def test_spectrum(cli):
    result = cli("spectrum", "--rabi", "1", "--nu", "-5:5:11", "--json", "-o", "s.json").json
    assert (result["method"], result["nu"][0]) == ("contraction", -5)
    assert {"topology", "kind", "weight", "elastic", "inelastic", "spectrum", "error"} <= set(result["topologies"][0])
    assert result["crossed"]["spectrum"] == dk.load("s.json").crossed.spectrum.tolist()
    assert "enhancement" in cli("spectrum", "--order", "2", "--saturation", "1").out
    per_atom = cli("spectrum", "--topology", "o-o", "--rabi", "1,2", "--nu", "0", "--json").json
    assert np.shape(per_atom["topologies"][0]["spectrum"]) == (1, 2)


def test_the_default_grid_covers_the_sidebands():
    result = dk.spectrum(1, rabi=30, detuning=10)
    assert np.trapezoid(result.ladder.spectrum, result.nu) == pytest.approx(result.ladder.inelastic, rel=0.02)


def test_sweep(cli):
    points = cli("sweep", "--order", "2", "--rabi", "0.1:10:3:log", "--detuning", "−1,1", "--json").json["points"]
    assert [(p["rabi"], p["detuning"]) for p in points[:3]] == [(0.1, -1), (0.1, 1), (1, -1)]
    assert {"ladder", "crossed", "enhancement"} <= set(points[0])
    assert "Inelastic spectrum" in cli("sweep", "--order", "1", "--rabi", "1", "--spectra").out


def test_a_missed_tolerance_exits_with_1_and_writes_nothing(cli, tmp_path):
    for method in ("contraction", "diagrams", "master"):
        done = cli("spectrum", "--order", "2", "--rabi", "1", "--rtol", "1e-17", "--method", method, "-o", "s.json")
        assert done.code == 1
        assert "not converged" in done.err
        assert "NOT CONVERGED" in done.out
    assert cli("show", "a2", "--rabi", "1", "--rtol", "1e-17").code == 1
    assert not list(tmp_path.iterdir())


def test_verify_fails_when_one_diagram_is_dropped(cli, monkeypatch):
    arguments = ("verify", "--rabi", "0.9", "--detuning", "-0.4", "--jobs", "1")
    assert cli(*arguments).code == 0
    complete, dropped = diagrams.diagrams_of, dk.diagram("c3 f4 d1").code
    monkeypatch.setattr(diagrams, "diagrams_of", lambda product: (d for d in complete(product) if d.code != dropped))
    done = cli(*arguments, "--json")
    assert (done.code, done.json["ok"]) == (1, False)
    assert [row["topology"] for row in done.json["topologies"] if row["verdict"] == "mismatch"] == ["o-o-o"]


def test_verify_does_not_blame_the_methods_for_the_masters_rounding(cli):
    done = cli("verify", "--order", "2", "--rabi", "1e-6", "--json")
    assert (done.code, {row["verdict"] for row in done.json["topologies"]}) == (1, {"undecided"})


def test_catalog_converts_and_draw_draws(cli, tmp_path):
    assert cli("catalog", "--order", "2", "--forbidden", "-o", "a b.jsonl.gz").code == 0
    assert cli("catalog", "a b.jsonl.gz", "-o", "c.JSON").code == 0
    assert len(dk.load("c.JSON")) == 19
    assert cli("draw", "a2", "g9", "d1", "-o", "d.svg").out == "wrote d.svg\n"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("show a2g10d1", "Block G has 9 terms"),
        ("show a2g9", "no product '(A)(G)'"),
        ("show o-o:1.7", "term of atom 2"),
        (f"show {'-'.join('o' * 16)}:{'.'.join('b' * 16)} --rabi 1", "--method contraction"),
        ("show g9 a2 d1", "stand in (A)(G)(D)"),
        ("show AGD", "a whole product"),
        ("show c1f1d2 --rabi banana", "rabi: a finite number"),
        ("catalog --rtol -3 -o c.json", "rtol"),
        ("spectrum --rabi 1 --rabi=2", "give this option once"),
        ("list --elastic --inelastic", "give this option once"),
        ("show a2 --nu 0", "rabi and saturation"),
        ("count --topology crosed-2", "Did you mean 'crossed-2'"),
        ("count --topology o(o", "character 4 is missing"),
        ("count --order 0", "order"),
        ("count --order 3 --topology o", "not both"),
        ("count --order 40", "raise --max-order"),
        ("count --rules none.toml", "none.toml: cannot be read"),
        ("list --order 8", "raise --max-diagrams"),
        ("list --kind laddre", "Did you mean 'ladder'"),
        ("spectrum", "rabi and saturation"),
        ("spectrum --rabi 1 --saturation 1", "got both"),
        ("spectrum --rabi -1", "rabi: a number of at least 0"),
        ("spectrum --rabi nan", "rabi: a finite number"),
        ("spectrum --rabi 1e9", "limits"),
        ("spectrum --rabi 1 --detuning inf", "detuning: a finite number"),
        ("spectrum --rabi 1 --nu 0:1:0", "nu"),
        ("spectrum --rabi 1 --nu 0:1:1000000000", "limit"),
        ("spectrum --rabi 1 --rtol 0", "rtol"),
        ("spectrum --rabi 1,2,3", "needs one --topology"),
        ("spectrum --rabi 1,2 --topology o-o-o", "each of the 3 atoms"),
        ("spectrum --rabi 1 --method mater", "Did you mean 'master'"),
        ("spectrum --rabi 1 --order 7 --method master", "Use --method contraction"),
        ("spectrum --rabi 1 --order 6 --method diagrams", "Use --method contraction"),
        ("spectrum --rabi 1 --topology o(o,o,o,o,o,o,o,o,o,o,o,o,o,o,o,o)", "atom 1 has 16 links"),
        ("spectrum --rabi 1 --order 6 -o s.txt", "the suffix picks the format"),
        ("spectrum --rabi 1 --order 6 -o missing/s.json", "does not exist"),
        ("sweep --rabi 0:1:1000 --detuning 0:1:1000", "limit"),
        ("sweep --rabi 1 --jobs 0", "jobs"),
        ("catalog --order 6 -o c.tex", "raise --max-diagrams"),
        ("catalog c.json --order 2 -o c.tex", "Leave out order"),
        ("draw a9 -o d.svg", "label 'a9' is unknown"),
        (f"draw {chain('crossed', 101)} -o d.svg", "limit of 100"),
    ],
    ids=lambda value: value[:50],
)
def test_bad_input_exits_with_2(cli, tmp_path, command, message):
    done = cli(*command.split())
    assert (done.code, done.out) == (2, "")
    assert message in done.err
    assert not list(tmp_path.iterdir())


def test_counting_imports_nothing_heavy():
    code = "import sys, diagramkit.cli.main, diagramkit; diagramkit.count(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "diagramkit.combiner.counting" in modules
    assert not {"numpy", "scipy", "networkx", "matplotlib", "flint", "sympy"} & set(modules)


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_console_without_utf8(tmp_path, encoding):
    folder = tmp_path / "my results"
    folder.mkdir()
    options = {
        "env": {"PYTHONIOENCODING": encoding, "LC_ALL": "C", "PYTHONUTF8": "0", "DISPLAY": ""},
        "encoding": encoding,
    }
    assert "int dw P^(0)(w) P^(-++)(w,w,0;nu)" in run("show", "a2g9d1", **options).stdout
    assert "Usage" in run("spectrum", "--help", **options).stdout
    assert run("catalog", "--order", "2", "-o", folder / "c.html", **options).returncode == 0
    assert "ω" in (folder / "c.html").read_text(encoding="utf-8")


def test_a_pipe_gets_utf8_in_any_locale():
    assert "∫dω" in run("show", "a2g9d1", env={"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}).stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe as an invalid argument")
def test_a_closed_pipe_is_quiet():
    with subprocess.Popen(
        [*COMMAND, "list", "--order", "6"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    resource = pytest.importorskip("resource", reason="only POSIX can limit the size of files")
    (tmp_path / "c.jsonl").write_text("earlier", "utf-8")

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    done = run("catalog", "--order", "4", "-o", "c.jsonl", cwd=tmp_path, preexec_fn=small_disk)
    assert (done.returncode, "cannot be written" in done.stderr) == (2, True)
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["earlier"]
