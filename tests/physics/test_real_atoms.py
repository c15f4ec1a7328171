"""Atoms with Zeeman levels: against an independent master equation, known values and QuTiP."""

import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
from support import axis_rule, deviation, reference, two_atoms

import diagramkit as dk
from diagramkit.physics.levels import clebsch_gordan

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import qutip

METHODS = ["contraction", "diagrams", "master"]
CHANNELS = ["h-par", "h-perp", "lin-par", "lin-perp"]
KEYS = ("elastic", "inelastic", "spectrum")


def reference_cases():
    for row in reference("polarised"):
        order, transition = row["topology"].count("o"), row["transition"]
        reach = {"0-1": 3, "1/2-1/2": 3, "1/2-3/2": 2, "1-2": 2}.get(transition, 1)
        name = " ".join(str(row[key]) for key in ("transition", "channel", "rabi", "larmor", "topology"))
        quick = order == 1 or (order == 2 and transition in ("0-1", "1/2-1/2")) or row["topology"] == "o(o)"
        quick |= (transition, row["channel"], row["rabi"]) == ("0-1", "lin-perp", 1.3)
        for method in (method for method in METHODS if method != "diagrams" or order <= reach):
            yield pytest.param(row, method, id=f"{method} {name}", marks=[] if quick else pytest.mark.slow)


@pytest.mark.parametrize(("row", "method"), list(reference_cases()))
def test_reference(row, method):
    physics = {key: value for key, value in row.items() if key not in KEYS}
    (part,) = dk.spectrum(**physics, method=method, jobs=1).topologies
    for key in KEYS:
        if np.abs(row[key]).max() < 1e-15:  # A symmetry makes a zero, and the file holds its rounding.
            assert np.abs(getattr(part, key)).max() < 1e-15, key
        else:
            assert deviation(getattr(part, key), row[key]) < 1e-6, key


@pytest.mark.parametrize(
    ("method", "order"),
    [
        ("diagrams", "1:2"),
        ("master", "1:3"),
        ("contraction", "1:3"),
        pytest.param("contraction", 4, marks=pytest.mark.slow),
    ],
)
def test_strontium_with_links_across_a_linear_laser_has_two_levels(method, order):
    options = {"rabi": 0.8, "detuning": -0.4, "nu": [0, 0.9], "method": method}
    real = dk.spectrum(order, transition="0-1", channel="lin-par", link=(0, 3, 4), **options)
    for part, plain in zip(real.topologies, dk.spectrum(order, **options).topologies, strict=True):
        assert all(deviation(getattr(part, key), getattr(plain, key)) < 1e-7 for key in KEYS)


@pytest.mark.parametrize("method", [METHODS[0], *(pytest.param(m, marks=pytest.mark.slow) for m in METHODS[1:])])
def test_strontium_at_weak_drive(method):
    results = [
        dk.spectrum("1:2", transition="0-1", channel=c, rabi=1e-3, nu=0, method=method).by_order for c in CHANNELS
    ]
    single, double = ([own[order].ladder.elastic for own in results] for order in (1, 2))
    assert [bool(value) for value in single] == [False, True, True, False]
    assert np.divide(double, double[3]) == pytest.approx([2, 7, 8, 1], rel=1e-5)
    assert [own[2].enhancement for own in results] == pytest.approx([2] * 4, abs=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_the_enhancement_of_strontium_in_closed_form(method):
    s = np.array([0.03, 1, 7])
    found = dk.sweep(2, transition="0-1", saturation=s, method=method, jobs=1).enhancement[:, 0]
    assert found == pytest.approx(two_atoms(s), rel=1e-7)
    assert found[1] == pytest.approx(1.759758108851, rel=1e-7)


@pytest.mark.slow
def test_limits_of_the_enhancement():
    def enhancement(transition, saturation):
        return dk.spectrum(2, transition=transition, saturation=saturation, nu=0, method="master").enhancement

    assert enhancement("0-1", 1e6) == pytest.approx(23 / 21, abs=1e-4)
    assert enhancement("3-4", 1e-4) == pytest.approx(2, abs=1e-3)


def test_clebsch_gordan_coefficients():
    for ground, change, q in np.ndindex(10, 3, 3):
        j, excited = Fraction(ground, 2), Fraction(ground, 2) + change - 1
        for m in (k - j for k in range(ground + 1) if excited >= abs(j - 1)):
            expected = (
                qutip.clebsch(float(j), 1, float(excited), float(m), q - 1, float(m + q - 1))
                if abs(m + q - 1) <= excited
                else 0
            )
            assert clebsch_gordan(j, m, q - 1, excited) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize("channel", [((0.6, 0.8j), (1, 0.5 - 1j)), ((1, 0), (0, 1)), ((1, 1j), (1, 1j))])
def test_one_atom_in_a_field_against_qutip(channel):
    rabi, detuning, larmor, nu = 1.7, 0.4, (0.3, -0.5), np.array([-2.1, 0.05, 0.6])
    laser, detector = (np.append(vector, 0) / np.linalg.norm(vector) for vector in channel)
    ground, excited = {m: qutip.basis(8, 1 + m) for m in (-1, 0, 1)}, {m: qutip.basis(8, 5 + m) for m in range(-2, 3)}
    unit = {0: np.array([0, 0, 1]), 1: -np.array([1, 1j, 0]) / 2**0.5, -1: np.array([1, -1j, 0]) / 2**0.5}

    def raising(vector):
        terms = ((m, q, unit[q].conj() @ vector * qutip.clebsch(1, 1, 2, m, q, m + q)) for m in ground for q in unit)
        return sum(weight * excited[m + q] @ ground[m].dag() for m, q, weight in terms)

    hamiltonian = -rabi / 2 * (raising(laser) + raising(laser).dag()) + sum(
        larmor[0] * m * k.proj() for m, k in ground.items()
    )
    hamiltonian += sum((larmor[1] * m - detuning) * k.proj() for m, k in excited.items())
    decay = [2**0.5 * raising(axis).dag() for axis in np.eye(3)]
    state, up = qutip.steadystate(hamiltonian, decay), raising(detector)
    mean = qutip.expect(up, state)
    spectrum = qutip.spectrum(hamiltonian, nu, decay, up - mean, up.dag() - mean.conjugate(), solver="solve") / (
        2 * np.pi
    )

    options = {"transition": "1-2", "channel": channel, "larmor": larmor}
    atom = dk.Atom(rabi, detuning, **options)
    assert deviation(atom.density_matrix(), state.full()) < 1e-10
    assert deviation(atom.box("", [], nu), spectrum) < 1e-9
    for method in METHODS:
        light = dk.spectrum(1, rabi=rabi, detuning=detuning, nu=nu, method=method, **options).ladder
        assert deviation(light.spectrum, spectrum) < 1e-8
        assert deviation(light.elastic, abs(mean) ** 2) < 1e-10


def test_polarised_responses_give_a_single_diagram():
    """(a2)(b5) by quadrature. With the link along z its arrows are polarised along x or y."""
    options, (omega, weights) = {"transition": "1/2-3/2", "channel": "lin-perp", "larmor": (0.2, 0.5)}, axis_rule(400)
    atom, axes = dk.Atom(2, 0.3, **options), np.eye(3)[:2]
    total = sum(
        atom.box("", [], omega, emitted=[solid, dashed])
        * atom.box("-+", [omega, omega], 0.7, polarisations=[solid, dashed])
        for solid in axes
        for dashed in axes
    )
    value = dk.value("a2 b5", rabi=2, detuning=0.3, nu=0.7, link=(0, 0, 1), **options)
    assert deviation(total @ weights, value.values) < 1e-6


@pytest.mark.parametrize(
    "options",
    [
        {"topology": "o-o", "transition": "1/2-3/2", "channel": ((1, 0.4j), (0.3, 1)), "link": (1, 2, 3)},
        {"topology": "o(o)-o", "transition": "0-1", "channel": "h-perp", "rabi": [1, 2, 0.5], "detuning": [0, 0.4, -1]},
        {"topology": "o(o)", "transition": "1-1", "channel": "lin-par", "larmor": (0.7, 0.2)},
        pytest.param(
            {"topology": "o-o-o", "transition": "0-1", "channel": ((2, 1j), (1, 1)), "larmor": (0, 1)},
            marks=pytest.mark.slow,
        ),
    ],
    ids=lambda options: options["topology"],
)
def test_the_methods_agree_without_a_symmetry(options):
    verification = dk.verify(**{"rabi": 1.1, "nu": [0, 0.8], "jobs": 1} | options)
    assert verification.topologies[0].methods.keys() == {"contraction", "diagrams"}
    assert verification.topologies[0].deviation < 1e-7


@pytest.mark.slow
def test_only_relative_directions_matter():
    options = {"order": 2, "transition": "1/2-3/2", "rabi": 1, "nu": 0.3, "method": "master"}
    turned = dk.spectrum(channel=((3j, 4j), (-4, 3, 0)), link=(3, 4, 5), **options)
    assert (
        deviation(turned.crossed.spectrum, dk.spectrum(channel="lin-perp", link=(1, 0, 1), **options).crossed.spectrum)
        < 1e-12
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "options",
    [
        {"order": 1, "transition": "3-4"},
        {"order": 1, "transition": "0-1", "channel": ((0.6, 0.8j), (0.8j, 0.6))},
        {"order": 2, "transition": "0-1", "channel": "lin-par", "link": (1, 0, 0)},
        {"order": 2, "transition": "1-2", "rabi": 0},
    ],
    ids=["pumped", "elliptical", "along the dipole", "no laser"],
)
def test_what_vanishes_is_zero(options, method):
    result = dk.spectrum(**{"rabi": 1.3, "detuning": 0.2, "nu": [0, 1], "method": method} | options)
    assert not any(np.any(getattr(part, key)) for part in result.topologies for key in KEYS)


def test_a_catalog_sums_to_its_topologies_and_keeps_its_atom(tmp_path):
    options = {"transition": "0-1", "channel": "lin-perp", "larmor": (0, 0.8), "rabi": 1.3, "nu": 0.45}
    dk.catalog(2, **options, output=tmp_path / "c.json")
    catalog, light = dk.load(tmp_path / "c.json"), dk.spectrum(2, **options)
    assert catalog.setup == light.setup == pickle.loads(pickle.dumps(light)).setup
    total = sum(2 * value.values.real for diagram, value in catalog.entries() if not diagram.elastic)
    assert deviation(total, light.ladder.spectrum + light.crossed.spectrum) < 1e-7


@pytest.mark.parametrize(("rabi", "detuning"), [(3e-3, 3), (1e-3, 5)])
def test_a_fit_at_weak_drive_stays_well_within_its_errors(rabi, detuning):
    options = {"topology": "o-o-o", "rabi": rabi, "detuning": detuning, "nu": [-detuning, 0, 0.4], "jobs": 1}
    (exact,) = dk.spectrum(**options, method="diagrams").topologies
    (found,) = dk.spectrum(**options, transition="0-1", channel="lin-par", link=(0, 3, 4)).topologies
    for key in KEYS:
        assert np.max(abs(getattr(found, key) - getattr(exact, key))) < getattr(found, f"{key}_error") / 2, key


def test_no_modes_are_spent_on_rounding_at_weak_drive(monkeypatch):
    from diagramkit.evaluate.methods.contraction import relay

    lengths, fitted = [], relay.common_poles
    monkeypatch.setattr(relay, "common_poles", lambda *a: lengths.extend(map(len, poles := fitted(*a))) or poles)
    dk.spectrum(topology="o-o", transition="0-1", channel="lin-perp", rabi=0.002, detuning=2, nu=0, jobs=1)
    assert max(lengths) < 10


def test_workers_give_the_serial_result():
    options = {"topology": "o-o-o-o", "transition": "0-1", "channel": "lin-par", "link": "0,1,0", "rabi": 1, "nu": 0}
    assert dk.spectrum(**options, jobs=2, rtol=1e-3) == dk.spectrum(**options, jobs=1, rtol=1e-3)


@pytest.mark.parametrize(
    ("transition", "channel", "expected"),
    [
        ("3->4", "h||h", ("3-4", "h-par")),
        ("0.5-1.5", "lin⊥lin", ("1/2-3/2", "lin-perp")),
        ((0, 1), " H ⊥ H", ("0-1", "h-perp")),
        ("1 → 2", "lin∥lin", ("1-2", "lin-par")),
        ("1/2–1/2", "LIN-PERP", ("1/2-1/2", "lin-perp")),
    ],
)
def test_spellings(transition, channel, expected):
    result = dk.spectrum(1, transition=transition, channel=channel, rabi=1, nu=0, method="master")
    assert (result.transition, result.channel) == expected


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("spectrum --transition 0-2", "not dipole-allowed"),
        ("spectrum --transition 0-0", "not dipole-allowed"),
        ("spectrum --transition 1/2-1", "not dipole-allowed"),
        ("spectrum --transition 0.3-1.3", "multiples of 1/2"),
        ("spectrum --transition Rb", "two angular momenta"),
        ("spectrum --transition 7-8", "limit of J"),
        ("spectrum --transition 1-0", "dark state"),
        ("spectrum --transition 1-1 --channel lin-par", "dark state"),
        ("spectrum --transition 1/2-1/2", "dark state"),
        ("sweep --transition 2-1 --larmor 1,1", "dark state"),
        ("show a2 --transition 2-2", "dark state"),
        ("spectrum --transition 1-2 --detuning 1e4 --saturation 1e-14", "no unique steady state"),
        ("spectrum --transition 1-2 --topology o-o --saturation 0,1", "no unique steady state"),
        ("spectrum --channel h-par", "Give a --transition"),
        ("sweep --larmor 0,1", "Give a --transition"),
        ("verify --link 0,0,1", "Give a --transition"),
        ("spectrum --transition 0-1 --channel h||lin", "one of h-par"),
        ("spectrum --transition 0-1 --larmor 1", "two shifts"),
        ("spectrum --transition 0-1 --link 0,0,0", "not all zero"),
        ("spectrum --transition 3-4 --method master", "Use --method contraction"),
        ("verify --transition 3-4", "`verify` needs fewer atoms"),
        ("catalog --order 2 --transition 1/2-3/2 --max-power 4 -o c.json", "leave this filter out"),
        ("sweep --transition 0-1 --larmor 0,0:3:4", "takes no grid"),
        ("spectrum --transition 3-4 --channel lin-par --larmor 0.3,0.4 --method diagrams", "--method contraction"),
        ("show a2b5b5 --transition 3-4 --channel lin-par --larmor 0.3,0.4", "4 GB. Diagrams with fewer boxes"),
        ("spectrum --transition 3-4 --topology o(o,o,o,o,o,o)", "past the limit"),
    ],
)
def test_bad_input_exits_with_2(cli, command, message):
    done = cli(*command.split(), *([] if "saturation" in command else ["--rabi", "1"]))
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(
    ("channel", "message"),
    [
        (((0, 0), (1, 0)), "is zero"),
        (((1, 0), (1, 0, 1)), "not transverse"),
        (((1, np.nan), (1, 0)), "finite"),
        ((1, 0), "Jones"),
    ],
)
def test_bad_jones_vectors(channel, message):
    with pytest.raises(dk.InputError, match=message):
        dk.spectrum(1, transition="0-1", channel=channel, rabi=1)


def test_polarisations_need_a_real_atom():
    with pytest.raises(dk.InputError, match="no polarisation"):
        dk.Atom(1).circle("-", "-", [0], polarisations=[(1, 0, 0)])
    with pytest.raises(dk.InputError, match="an Atom with a `transition`"):
        dk.integrand("a2", transition="0-1")(dk.Atom(1), nu=0)
