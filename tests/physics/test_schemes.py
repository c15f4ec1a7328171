"""Level schemes: against an independent master equation, the paper's atom, changes of basis and QuTiP."""

import itertools

import numpy as np
import pytest
import qutip
from own_atoms import lambda_atom, random_scheme, scanned, six_levels, step
from scipy.stats import unitary_group
from support import deviation, reference

import diagramkit as dk

METHODS = ["contraction", "diagrams", "master"]
KEYS = ("elastic", "inelastic", "spectrum")
LASER = {"rabi": 0.9, "detuning": -0.4, "nu": [-1.1, 0, 0.02, 0.6], "jobs": 1}
slow = pytest.mark.slow


def assert_same(found, expected, tolerance, factor=1):
    for part, other in zip(found.topologies, expected.topologies, strict=True):
        for key in KEYS:
            assert deviation(getattr(part, key), factor * getattr(other, key)) < tolerance, (part.topology, key)


def reference_cases():
    for row, method in itertools.product(reference("schemes", "schemes"), METHODS):
        for order in sorted({part["topology"].count("o") for part in row["topologies"]}):
            if order <= 3 or method == "contraction":
                quick = (order <= 2 and method != "diagrams") or order == 1
                yield pytest.param(
                    row, method, order, id=f"{row['name']} {method} {order}", marks=[] if quick else slow
                )


@pytest.mark.parametrize(("row", "method", "order"), list(reference_cases()))
def test_reference(row, method, order):
    atom = dk.Scheme(row["hamiltonian"], row["jumps"], row["dipole"])
    assert list(atom.photons) == row["photons"]
    expected = [part for part in row["topologies"] if part["topology"].count("o") == order]
    physics = {key: row[key] for key in ("rabi", "detuning", "nu")}
    found = dk.spectrum(topology=[part["topology"] for part in expected], scheme=atom, **physics, method=method, jobs=1)
    for part, wanted in zip(found.topologies, expected, strict=True):
        assert all(deviation(getattr(part, key), wanted[key]) < 1e-6 for key in KEYS), part.topology


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("lower", [qutip.sigmam(), qutip.destroy(2)], ids=["excited first", "ground first"])
def test_the_papers_two_levels(method, lower):
    atom = dk.Scheme(0 * lower, [np.sqrt(2) * lower], lower)
    assert_same(dk.spectrum("1:3", scheme=atom, **LASER, method=method), dk.spectrum("1:3", **LASER), 1e-6)


def test_single_diagrams_and_responses_of_the_papers_two_levels():
    laser = {key: LASER[key] for key in ("rabi", "detuning", "nu")}
    for diagram in list(dk.diagrams(3))[::23]:
        assert deviation(dk.value(diagram, dephasing=0, **laser).values, dk.value(diagram, **laser).values) < 1e-9


def test_a_laser_for_each_atom():
    options = LASER | {"topology": "o(o)-o", "rabi": [0.5, 1, 2], "detuning": [0, 1, -1]}
    assert_same(dk.spectrum(pump=0, **options), dk.spectrum(**options), 1e-6)
    assert_same(*(dk.spectrum(scheme="lambda", **options, method=m) for m in ("contraction", "master")), 1e-6)


@pytest.mark.parametrize(
    ("method", "levels", "order"),
    [
        *((method, 3, "1:2") for method in METHODS),
        *(pytest.param(method, 4, "1:2", marks=slow) for method in METHODS),
        pytest.param("contraction", 4, 3, marks=slow),
    ],
)
def test_a_change_of_basis_that_keeps_the_photons(method, levels, order):
    random = np.random.default_rng(levels)
    atom = random_scheme(random, levels, slowest=0.1)
    change = np.zeros((levels, levels), complex)
    for number in set(atom.photons):
        (alike,) = np.nonzero(atom.photons == number)
        block = unitary_group.rvs(len(alike), random_state=random) if len(alike) > 1 else np.exp(6j * random.random())
        change[np.ix_(alike, alike)] = block
    change = random.permutation(change)
    assert np.count_nonzero(change) > levels
    hamiltonian, dipole, *jumps = (change @ m @ change.conj().T for m in (atom.hamiltonian, atom.dipole, *atom.jumps))
    turned = dk.spectrum(order, scheme=dk.Scheme(hamiltonian, jumps, dipole), **LASER, method=method)
    assert_same(turned, dk.spectrum(order, scheme=atom, **LASER), 2e-6)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_each_arrow_acts_through_the_dipole(order):
    atom = dk.scheme("dephased")
    doubled = dk.Scheme(atom.hamiltonian, atom.jumps, 2 * atom.dipole)
    found = dk.spectrum(order, scheme=doubled, **LASER | {"rabi": LASER["rabi"] / 2})
    assert_same(found, dk.spectrum(order, scheme=atom, **LASER), 2e-6, factor=2 ** (4 * order - 2))


def written_out(name, probe=0, control=0):
    """H, the jumps and D of a shipped scheme under LASER, by hand and with the phases of the lasers."""
    g, e, s = (qutip.basis(3, k) for k in range(3))
    coupling = -LASER["rabi"] / 2 * np.exp(1j * probe) * e * g.dag()
    if name == "lambda":  # With control.rabi 1.4 and control.detuning 0.3.
        coupling -= 0.7 * np.exp(1j * control) * e * s.dag()
        level, jumps = LASER["detuning"] - 0.3, [s * e.dag(), np.sqrt(0.02) * g * s.dag()]
    else:  # With coupling.detuning 0.3. The unit gamma is 3.035 MHz.
        coupling -= 2.5 / 3.035 * np.exp(1j * control) * s * e.dag()
        level, jumps = LASER["detuning"] + 0.3, [np.sqrt(0.01 / 3.035) * e * s.dag(), np.sqrt(0.2 / 3.035) * s.proj()]
    hamiltonian = coupling + coupling.dag() - LASER["detuning"] * e.proj() - level * s.proj()
    return hamiltonian, [np.sqrt(2) * g * e.dag(), *jumps], g * e.dag()


def shipped(name):
    return lambda_atom(1.4, 0.3, 0.02) if name == "lambda" else dk.scheme(name).at({"coupling.detuning": 0.3})


@pytest.mark.parametrize("name", ["lambda", "cascade"])
def test_one_atom_against_qutip(name):
    hamiltonian, jumps, lower = written_out(name)
    state, nu = qutip.steadystate(hamiltonian, jumps), np.linspace(-3, 3, 12)
    ours = dk.Atom(LASER["rabi"], LASER["detuning"], scheme=shipped(name))
    assert deviation(ours.density_matrix(), state.full()) < 1e-10
    mean = qutip.expect(lower, state)
    expected = qutip.spectrum(hamiltonian, nu, jumps, (lower - mean).dag(), lower - mean) / (2 * np.pi)
    for method in METHODS:
        light = dk.spectrum(1, scheme=shipped(name), **LASER | {"nu": nu}, method=method).ladder
        assert deviation(light.spectrum, expected) < 1e-9
        assert deviation(light.elastic, abs(mean) ** 2) < 1e-9
        assert deviation(light.elastic + light.inelastic, state[1, 1].real) < 1e-9


def qutip_pair(name, coupling, probe, control):
    """The background and the interference in the backward direction. The second atom has these laser phases."""
    one = qutip.qeye(3)
    generator, lowers = 0, []
    for place, (hamiltonian, jumps, lower) in enumerate((written_out(name), written_out(name, probe, control))):
        hamiltonian, lower, *jumps = (
            qutip.tensor([one, operator] if place else [operator, one]) for operator in (hamiltonian, lower, *jumps)
        )
        generator += qutip.liouvillian(hamiltonian, jumps)
        lowers.append(lower)
    for a, b in itertools.permutations(lowers):
        generator += 2 * coupling.real * qutip.lindblad_dissipator(a, b)
        generator += 1j * coupling.imag * (qutip.spre(a.dag() * b) - qutip.spost(a.dag() * b))
    state, (first, second) = qutip.steadystate(generator), lowers
    background = sum(qutip.expect(lower.dag() * lower, state) for lower in lowers)
    return np.array([background, 2 * np.real(np.exp(1j * probe) * qutip.expect(first.dag() * second, state))])


@pytest.mark.parametrize("name", ["lambda", "cascade"])
def test_a_pair_at_fixed_places_against_qutip(name):
    place = np.array([0, 2.9, 1.7])
    distance = np.linalg.norm(place)
    background, interference = qutip_pair(name, 1.5j * np.exp(-1j * distance) / distance, place[2], control=2.2)
    found = dk.intensity([[0, 0, 0], place], rabi=LASER["rabi"], detuning=LASER["detuning"], scheme=shipped(name))
    assert deviation(found.background, background) < 1e-9
    assert deviation(found.total - found.background, interference) < 1e-9


@slow
@pytest.mark.parametrize("name", ["lambda", "cascade"])
def test_the_average_of_a_pair_is_double_scattering(name):
    """Roots of unity average the phases exactly, and two strengths of the coupling give its second order."""
    phases = list(itertools.product(2 * np.pi * np.arange(5) / 5, repeat=2))

    def second_order(size):
        light = np.mean(
            [qutip_pair(name, size * np.exp(1j * link), probe, 3 * probe) for link, probe in phases], axis=0
        )
        return (light - [qutip_pair(name, 0j, 0, 0)[0], 0]) / size**2

    limit = (4 * second_order(0.002) - second_order(0.004)) / 3
    found = dk.spectrum(2, scheme=shipped(name), **LASER)
    # Each of the two arrows has the factor 2 T.
    ours = [4 * (light.elastic + light.inelastic) for light in (found.ladder, found.crossed)]
    np.testing.assert_allclose(ours, limit, rtol=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_pumped_atom_shines_without_a_laser(method):
    pump, nu = 0.7, np.array([0, 1.5])
    found = dk.spectrum("1:2", rabi=0, pump=pump, nu=nu, method=method, jobs=1).by_order
    excited, width = pump / (2 + pump), 1 + pump / 2
    assert deviation(found[1].ladder.spectrum, excited * width / np.pi / (width**2 + nu**2)) < 1e-9
    assert found[1].ladder.elastic == 0 and found[2].ladder.inelastic > 1e-3 and found[2].enhancement == 1


@pytest.mark.parametrize("method", METHODS)
def test_an_atom_that_is_pumped_to_transparency_has_no_elastic_light(method):
    found = dk.spectrum("1:2", pump=2, **LASER, method=method)
    assert found.converged and found.by_order[1].ladder.inelastic == pytest.approx(0.5, rel=1e-9)
    assert all(abs(part.elastic) < 1e-14 for part in found.topologies)


def assert_honest(found, exact):
    for part, other in zip(found.topologies, exact.topologies, strict=True):
        for key in KEYS:
            allowed = getattr(part, f"{key}_error") + getattr(other, f"{key}_error")
            assert np.all(abs(getattr(part, key) - getattr(other, key)) <= allowed), (part.topology, key)


@slow
@pytest.mark.parametrize("seed", range(24, 44))
def test_the_errors_hold_for_random_schemes(seed):
    physics = scanned(seed) | {"nu": [-2.3, 0, 1e-3, 0.4], "jobs": 1}
    assert_honest(dk.spectrum("1:3", **physics), dk.spectrum("1:3", **physics, method="master"))


@slow
def test_six_levels():
    assert dk.verify(2, scheme=six_levels(), rabi=1.3, detuning=0.6, method="contraction", jobs=1).ok


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("rabi", [1e-4, 1e-6, 1e-9])
def test_lost_digits_are_owned_up_to(method, rabi):
    """Without dephasing the inelastic light is a small difference. The built-in atom has a way round that."""
    options = LASER | {"rabi": rabi, "method": method}
    try:
        found = dk.spectrum("1:2", dephasing=0, **options)
    except dk.ToleranceError as missed:
        found = missed.result
    assert not found.converged or rabi > 1e-6
    assert_honest(found, dk.spectrum("1:2", **options | {"method": "diagrams"}))


def test_dephasing_keeps_the_digits_at_weak_drive():
    weak, weaker = (dk.spectrum(2, dephasing=0.3, **LASER | {"rabi": rabi}) for rabi in (1e-5, 1e-10))
    assert_same(weaker, weak, 1e-6, factor=1e-10)


@pytest.mark.parametrize("order", [1, 2, pytest.param(3, marks=slow)])
def test_the_default_grid_finds_a_narrow_line(order):
    """The atom is shelved in a third level now and then. Its blinking makes a line of the half width 2e-3."""
    jumps = [np.sqrt(rate) * step(3, end, start) for end, start, rate in ((0, 1, 2), (2, 1, 4e-3), (0, 2, 1e-3))]
    atom = dk.Scheme(np.zeros((3, 3)), jumps, step(3, 0, 1))
    found = dk.spectrum(order, scheme=atom, rabi=1.3, jobs=1)
    fine = dk.spectrum(order, scheme=atom, rabi=1.3, nu="-0.1:0.1:2001", jobs=1)
    assert len(found.nu) < 600 and abs(fine.ladder.spectrum[1000] / fine.ladder.spectrum[0]) > 10
    assert deviation(np.interp(fine.nu, found.nu, found.ladder.spectrum), fine.ladder.spectrum) < 0.03
