"""Level schemes as objects and files: what they mean, and what is refused."""

import pickle
import re

import numpy as np
import pytest
import qutip
from own_atoms import lambda_atom, random_scheme, six_levels, step
from scipy import sparse
from support import ROOT

import diagramkit as dk

LOWER, NOTHING = step(2, 0, 1), np.zeros((2, 2))
LAMBDA = (ROOT / "schemes" / "lambda.toml").read_text("utf-8")


def read(tmp_path, text, **options):
    (tmp_path / "atom.toml").write_text(text, encoding="utf-8")
    return dk.scheme(tmp_path / "atom.toml", **options)


def light(**physics):
    found = dk.spectrum(1, **{"rabi": 0.7, "detuning": 0.4, "nu": 0.2} | physics).ladder
    return [found.elastic, found.inelastic, *found.spectrum]


def test_a_file_gives_its_operators():
    atom = lambda_atom(1.4, 0.3, 0.02)
    g, e, s = range(3)
    assert np.allclose(atom.hamiltonian, 0.3 * step(3, s, s) - 0.7 * (step(3, e, s) + step(3, s, e)))
    assert np.allclose(atom.jumps, [2**0.5 * step(3, g, e), step(3, s, e), 0.02**0.5 * step(3, g, s)])
    assert np.array_equal(atom.dipole, step(3, g, e)) and list(atom.photons) == [0, 1, 1]
    assert dk.scheme(" Λ ").parameters["control.rabi"] == 1


def test_the_options_for_two_levels_are_the_shipped_files():
    assert light(dephasing=0.7) == pytest.approx(light(scheme="dephased"), rel=1e-9)
    assert light(pump="1.5 Gamma") == pytest.approx(light(scheme="pumped"), rel=1e-9)
    jumps = [2**0.5 * qutip.sigmam(), (0.7 / 2) ** 0.5 * qutip.sigmaz(), 0.4**0.5 * qutip.sigmap()]
    in_qutip = dk.Scheme(0 * qutip.sigmaz(), jumps, qutip.sigmam())
    assert light(scheme=in_qutip) == pytest.approx(light(dephasing=0.7, pump=0.4), rel=1e-9)


def test_units(tmp_path):
    text = LAMBDA.replace("rabi = 1.0", 'rabi = "3 MHz"').replace('"1 Gamma"', '"6MHz"')
    with pytest.raises(dk.InputError, match=r"decays\.3\.rate has no unit"):
        read(tmp_path, text, linewidth="6 MHz")
    assert read(tmp_path, text.replace("0.02", '"0.02 gamma"'), linewidth="6 MHz").parameters["decay.s.g"] == 0.02
    text = text.replace("0.02", '"60 kHz"')
    wanted = pytest.approx(dk.scheme("lambda").parameters)
    assert read(tmp_path, text, linewidth="6 MHz").parameters == wanted
    with pytest.raises(dk.InputError, match="linewidth"):
        read(tmp_path, text)
    atom = read(tmp_path, 'linewidth = "6 MHz"\n' + text)
    assert atom.parameters == wanted
    found = dk.spectrum(1, scheme=atom, rabi="1.5 MHz", nu=0)
    assert (found.rabi, found.linewidth) == (0.5, 6e6)
    with pytest.raises(dk.InputError, match="32 MHz is given, and the scheme has 6 MHz"):
        dk.spectrum(1, scheme=atom, rabi=1, linewidth="32MHz")


def test_several_transitions_and_shifts(tmp_path):
    atom = read(
        tmp_path,
        """format_version = 1
        levels = ["5S½", "F=2", "F=3"]
        shifts = { "F=3" = 4 }
        probe.transitions = [{ lower = "5S½", upper = "F=2" }, { lower = "5S½", upper = "F=3", strength = -0.5 }]
        decays = [{ from = "F=2", to = "5S½", rate = 2 }, { from = "F=3", to = "5S½", rate = 0.5 }]""",
    )
    assert atom.parameters == {"shift.F_3": 4, "decay.F_2.5S_": 2, "decay.F_3.5S_": 0.5}
    assert list(atom.hamiltonian.diagonal()) == [0, 0, 4] and list(atom.dipole[0]) == [0, 1, -0.5]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace('"e"', '" e "').rstrip().encode(),
    ],
)
def test_files_as_editors_save_them(tmp_path, saved):
    (tmp_path / "atom.toml").write_bytes(saved(LAMBDA))
    assert dk.scheme(tmp_path / "atom.toml") == dk.scheme("lambda")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rate = 0.02", "rate = -0.02", "decay.s.g: a rate cannot be negative"),
        ('lower = "s"', 'lower = "S"', "lasers.control: the level 'S' is unknown"),
        ('to = "s"', 'to = "e"', "decays.2: two different levels"),
        ('to = "s"', 'to = "g"', "stands twice. Add the rates"),
        ('"e", "s"]', '"e", "s", "s"]', "'s' stands twice"),
        ('"s"]', '"s", ' + ", ".join(f'"{k}"' for k in range(14)) + "]", "too many levels"),
        ("rabi = 1.0", "rabi = 1 MHz", "needs quotes"),
        ("rabi = 1.0", "rabi = 1,5", "decimal point"),
        ("rabi = 1.0", 'rabi = "1,5"', "one number is needed"),
        ("rabi = 1.0", "rabi = nan", "rabi"),
        ("rabi = 1.0", 'rabi = "2pi*1 MHz"', "leave out the 2π"),
        ("[lasers.control]", "[lasers]", "a heading with its name"),
        ("[probe]", "dephasing = 0.5\n[probe]", "a number for each of some levels"),
        ("[probe]", "[shifts]\n5P3/2 = 1\n[probe]", "needs quotes"),
        ("rabi = 1.0", "rabbi = 1.0", "rabi"),
        ('lower = "g"', "", "either lower and upper, or transitions"),
        ("format_version = 1", "format_version = 2", "Upgrade"),
        ("format_version = 1", "", "format_version"),
        ("[lasers.control]", '[lasers.raman]\nlower = "g"\nupper = "s"\nrabi = 1\n[lasers.control]', "closed loop"),
    ],
)
def test_a_bad_file(tmp_path, old, new, message):
    assert old in LAMBDA
    with pytest.raises(dk.DiagramkitError, match=f"atom.toml.*{re.escape(message)}"):
        read(tmp_path, LAMBDA.replace(old, new))


def test_any_kind_of_matrix():
    kinds = (np.array, np.ndarray.tolist, sparse.csr_array, qutip.Qobj)
    atoms = [dk.Scheme(kind(NOTHING), [kind(2**0.5 * LOWER)], kind(LOWER)) for kind in kinds]
    assert len({*atoms, pickle.loads(pickle.dumps(atoms[0]))}) == 1
    assert atoms[0] != dk.Scheme(NOTHING, [LOWER], LOWER)


def test_a_scheme_does_not_change():
    given = LOWER + 0j
    atom = dk.Scheme(NOTHING, [given], given, rates={"pump": (given.T, 1)})
    given[0, 1] = 5
    assert atom.at({"pump": 4}).jumps[1][1, 0] == 2 and atom.jumps[1][1, 0] == atom.dipole[0, 1] == 1
    with pytest.raises(ValueError, match="read-only"):
        atom.dipole[0, 1] = 5
    with pytest.raises(dk.InputError, match="Its numbers are pump"):
        atom.at({"pmup": 1})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hamiltonian": LOWER}, r"not Hermitian. Its entry \[0, 1\]"),
        ({"hamiltonian": np.diag([0, -1j])}, "A decay belongs among the jumps"),
        ({"hamiltonian": LOWER + LOWER.T}, "closed loop of lasers"),
        ({"hamiltonian": np.zeros((3, 3))}, "a 2 x 2 matrix like the dipole"),
        ({"hamiltonian": np.diag([0, 2e7])}, "The unit is gamma"),
        ({"hamiltonian": [qutip.sigmaz(), [qutip.sigmax(), np.cos]]}, "constant in time"),
        ({"jumps": LOWER}, "a list of matrices"),
        ({"jumps": [LOWER, LOWER + LOWER.T]}, r"jumps\[1\] changes the number of laser photons by no definite"),
        ({"dipole": LOWER + LOWER.T}, "lowering part alone"),
        ({"dipole": np.diag([1, -1])}, "to itself"),
        ({"dipole": NOTHING}, "entries of about 1"),
        ({"dipole": sparse.eye_array(10**6)}, "too many levels"),
        ({"rates": {"pump": (LOWER.T, -1)}}, "cannot be negative"),
        ({"rates": {"a b": (LOWER.T, 1)}}, "ASCII letters"),
        ({"levels": ["g"]}, "2 names"),
    ],
)
def test_bad_operators(change, message):
    with pytest.raises(dk.DiagramkitError, match=message):
        dk.Scheme(**{"hamiltonian": NOTHING, "jumps": [LOWER], "dipole": LOWER} | change)


def test_a_dipole_that_points_against_the_decay():
    with pytest.raises(dk.InputError, match="none leads down"):
        light(scheme=dk.Scheme(NOTHING, [qutip.sigmam()], qutip.destroy(2)))
    meant = dk.Scheme(NOTHING, [2**0.5 * LOWER.T], LOWER, rates={"decay": (LOWER, 0)})
    assert dk.spectrum(1, rabi=2, scheme=meant, nu=0).ladder.elastic == pytest.approx(1 / 9)


@pytest.mark.parametrize("place", ["hamiltonian", "jumps", "lasers", "shifts", "rates"])
def test_operators_with_different_dims_are_refused(place):
    atom, mode = qutip.tensor(qutip.destroy(2), qutip.qeye(3)), qutip.tensor(qutip.qeye(2), qutip.destroy(3))
    swapped = qutip.tensor(qutip.qeye(3), qutip.num(2))
    parts = {"hamiltonian": atom.dag() * mode + mode.dag() * atom, "jumps": [atom, mode.full()], "dipole": atom}
    assert len(dk.Scheme(**parts).levels) == 6
    wrong = {"hamiltonian": swapped, "jumps": iter([atom, swapped])}.get(place, {"other": (swapped, 1)})
    with pytest.raises(dk.InputError, match=r"its dims are \[3, 2\], and those of dipole are \[2, 3\]"):
        dk.Scheme(**parts | {place: wrong})


def test_an_operator_between_two_spaces_is_refused():
    with pytest.raises(dk.InputError, match="dipole: an operator within one space"):
        dk.Scheme(np.zeros((6, 6)), [], qutip.Qobj(np.eye(6, k=3), dims=[[2, 3], [3, 2]]))


def test_a_pasted_or_an_empty_name(tmp_path):
    for typed, name in (("Rb\u00a087", "Rb 87"), ("", None)):
        assert read(tmp_path, LAMBDA.replace('"lambda"', f'"{typed}"')).name == name


def test_levels_that_would_look_alike_stand_by_their_places(tmp_path):
    assert "decay.2.3" in read(tmp_path, LAMBDA.replace('"s"', '"G"')).parameters


def test_the_default_grid_covers_the_far_lines_that_have_light():
    def reach(pump):
        jumps = [2**0.5 * step(3, 0, 1), step(3, 0, 2), pump**0.5 * step(3, 2, 0)]
        atom = dk.Scheme(np.diag([0, 0, 90]), jumps, step(3, 0, 1) + step(3, 0, 2))
        return dk.spectrum(1, scheme=atom, rabi=1).nu.max()

    assert reach(0) < 10 and reach(0.01) > 100


def test_several_steady_states():
    idle = dk.Scheme(np.zeros((3, 3)), [step(3, 0, 1)], step(3, 0, 1), levels=["g", "e", "idle"])
    with pytest.raises(dk.LimitError, match=r"several steady states.*out of 'g' and 'e', nor of 'idle'"):
        light(scheme=idle)
    with pytest.raises(dk.LimitError, match="several steady states"):
        light(scheme=dk.Scheme(NOTHING, [], LOWER))


def test_a_dark_steady_state(tmp_path):
    with pytest.raises(dk.InputError, match="dark: the atom is trapped in 'g' and 's'"):
        light(scheme=lambda_atom(1, 0.4, 0))
    with pytest.raises(dk.InputError, match="dark: the atom is trapped in 's'"):
        light(scheme=lambda_atom(0, 0, 0))
    assert light(scheme=lambda_atom(1, 0.39, 0))[0] > 1e-6
    with pytest.raises(dk.InputError, match="detuning 0 the steady state is dark"):
        dk.sweep(1, scheme=lambda_atom(1, 0, 0), rabi=1, detuning=[1, 0], output=tmp_path / "a.json", jobs=1)
    assert not list(tmp_path.iterdir())
    with pytest.raises(dk.InputError, match=r"^at decay.s.g 0: .* dark"):
        dk.sweep(1, scheme="lambda", rabi=1, vary={"decay.s.g": [1, 0]})


def test_without_a_laser_or_a_pump_there_is_no_light():
    assert light(scheme=lambda_atom(1, 0, 0), rabi=0) == [0, 0, 0]


@pytest.mark.parametrize("atom", [{"scheme": "lambda"}, {"dephasing": 0.5}, {"pump": 0.5}], ids=str)
@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda **atom: dk.spectrum(1, saturation=1, **atom), "saturation"),
        (lambda **atom: dk.spectrum(1, rabi=1, transition="0-1", **atom), "transition"),
        (lambda **atom: dk.formula(2, max_power=4, **atom), "max_power"),
        (lambda **atom: dk.slab(thickness=1, saturation=0, **atom), "a medium is solved for"),
        (lambda **atom: dk.cloud(thickness=1, rabi=1, **atom), "a medium is solved for"),
        (lambda **atom: dk.sweep(thickness=1, rabi=1, **atom), "a medium is solved for"),
        (lambda **atom: dk.catalog(2, rabi=1, max_power=4, **atom), "max_power"),
        (lambda **atom: dk.diagrams(2, rabi=1, top=2, max_power=4, **atom), "max_power"),
    ],
)
def test_what_assumes_the_papers_atom_is_refused(monkeypatch, tmp_path, call, message, atom):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(dk.InputError, match=message):
        call(**atom)


@pytest.mark.parametrize(
    ("physics", "message"),
    [
        ({"scheme": "lamda"}, "Did you mean 'lambda'"),
        ({"scheme": "lambda", "pump": 1}, "Put it into the scheme"),
        ({"dephasing": -1}, "cannot be negative"),
        ({"dephasing": [1, 2]}, "one value is needed"),
    ],
)
def test_bad_arguments(physics, message):
    with pytest.raises(dk.InputError, match=message):
        light(**physics)


def test_limits_come_before_the_work():
    physics = {"scheme": six_levels(), "rabi": 1}
    for method, levels, cause in (("diagrams", 14, "limit of 4 GB"), ("master", 8, "entries in a state of all atoms")):
        with pytest.raises(dk.LimitError, match=cause):
            dk.spectrum(3, method=method, rabi=1, nu=0, scheme=random_scheme(np.random.default_rng(0), levels))
    with pytest.raises(dk.LimitError, match="entries in their state"):
        dk.intensity(np.eye(3), **physics)
    with pytest.raises(dk.LimitError, match="limit of 4 GB"):
        dk.catalog(topology="o-o-o-o-o-o", boxes=6, elastic=False, nu=0, top=1, jobs=1, **physics)


def test_the_commands(cli):
    physics = ("--scheme", "lambda", "--rabi", 0.7, "--nu", 0.2)
    assert "scheme lambda" in cli("spectrum", "--order", 1, *physics).out
    assert cli("verify", "--order", 1, "--pump", 1, "--rabi", 0, "--jobs", 1).code == 0
    shown = cli("show", "c3", "d1", *physics, "--json").json
    assert shown["leading_power"] is None and "leading power" not in cli("show", "c3", "d1", *physics).out
    ranked = cli("list", "--order", 2, "--top", 2, *physics, "--jobs", 1, "--json").json
    assert [diagram["leading_power"] for diagram in ranked["diagrams"]] == [None, None]
    table = cli("sweep", "--order", 1, *physics[:4], "--vary", "control.rabi=1,2", "--jobs", 1).out
    assert re.search(r"control.rabi +rabi +detuning", table) and "saturation" not in table
    refused = cli("slab", "--thickness", 1, "--rabi", 1, "--pump", 1)
    assert refused.code == 2 and "paper's two" in refused.err
