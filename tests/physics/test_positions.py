"""Atoms at given positions: QuTiP, the disorder average, and the paper's appendix."""

import itertools
from functools import reduce

import numpy as np
import pytest
import qutip
from scipy.linalg import block_diag
from support import axis_rule, deviation

import diagramkit as dk
from diagramkit.evaluate.methods.kronecker import Green
from diagramkit.evaluate.methods.master.positions import CoupledAtoms, dipole_couplings
from diagramkit.evaluate.methods.sectors import split
from diagramkit.physics.bloch import BlochEquations

POSITIONS = np.array([[0, 0, 0], [1.0, 4.2, 2.1], [-3.3, 1.5, 5.0]])
RABI, DETUNING = [1.3, 0.8, 2.0], [0.6, 0.0, -0.4]
ATOMS = [BlochEquations(r, d, phase=z) for r, d, z in zip(RABI, DETUNING, POSITIONS[:, 2], strict=True)]
TO_PAPER = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [-1, 0, 0, 2]])


@pytest.mark.parametrize("method", ["master", "diagrams", "contraction"])
def test_the_mollow_spectrum_against_qutip(method):
    lower, nu = qutip.destroy(2), np.linspace(-6, 6, 12)
    hamiltonian = -0.8 * lower.dag() * lower + 3 / 2 * (lower + lower.dag())
    mean = qutip.expect(lower, qutip.steadystate(hamiltonian, [2**0.5 * lower]))
    expected = qutip.spectrum(hamiltonian, nu, [2**0.5 * lower], (lower - mean).dag(), lower - mean) / (2 * np.pi)
    result = dk.spectrum(1, rabi=3, detuning=0.8, nu=nu, method=method).ladder
    assert deviation(result.spectrum, expected) < 1e-9
    assert deviation(result.elastic, abs(mean) ** 2) < 1e-9


def test_three_atoms_against_qutip():
    lower = [qutip.tensor([qutip.destroy(2) if k == j else qutip.qeye(2) for k in range(3)]) for j in range(3)]
    hamiltonian, generator = 0, 0
    for s, rabi, detuning, position in zip(lower, RABI, DETUNING, POSITIONS, strict=True):
        drive = -rabi / 2 * np.exp(1j * position[2]) * s.dag()
        hamiltonian += drive + drive.dag() - detuning * s.dag() * s
        generator += 2 * qutip.lindblad_dissipator(s)
    for a, b in itertools.permutations(range(3), 2):
        r = np.linalg.norm(between := POSITIONS[a] - POSITIONS[b])
        size = 1.5 * (1 - (between[0] / r) ** 2) / r
        hamiltonian -= size * np.cos(r) * lower[a].dag() * lower[b]
        generator += 2 * size * np.sin(r) * qutip.lindblad_dissipator(lower[a], lower[b])
    state = qutip.steadystate(generator + qutip.liouvillian(hamiltonian))

    bases = [(s * s.dag() + s.dag() * s, s, s.dag(), s.dag() * s) for s in lower]
    expected = [qutip.expect(a * b * c, state) for a, b, c in itertools.product(*bases)]
    assert deviation(CoupledAtoms(ATOMS, dipole_couplings(POSITIONS, np.eye(3)[0])).steady_state(), expected) < 1e-10

    k = np.array([0.6, 0, -0.8])
    field = sum(np.exp(-1j * k @ position) * s for position, s in zip(POSITIONS, lower, strict=True))
    result = dk.intensity(POSITIONS, rabi=RABI, detuning=DETUNING, k=5 * k, highest_order=60)
    assert deviation(result.total, qutip.expect(field.dag() * field, state)) < 1e-10
    assert deviation(result.orders.sum(), result.total) < 1e-10


def test_the_orders_of_four_atoms_add_up():
    result = dk.intensity(np.random.default_rng(1).normal(0, 20, (4, 3)), saturation=1, highest_order=16)
    assert deviation(result.orders.sum(), result.total) < 1e-12
    assert result.background_orders[0] == pytest.approx(4 / 4)


def averaged_fourth_order(atoms):
    """The average over the phases of the links and of the laser, which roots of unity make exact."""
    pairs = np.triu_indices(atoms, 1)
    results = []
    for links in itertools.product(np.exp(2j * np.pi * np.arange(5) / 5) / 2, repeat=len(pairs[0])):
        couplings = np.zeros((atoms, atoms), complex)
        couplings[pairs] = links
        for phases in itertools.product(2 * np.pi * np.arange(7) / 7, repeat=atoms - 1):  # A common phase drops out.
            places = [[0, 0, phase] for phase in (0, *phases)]
            found = dk.intensity(places, rabi=1.3, detuning=0.6, couplings=couplings + couplings.T)
            results.append([found.background_orders[4], found.orders[4] - found.background_orders[4]])
    return np.mean(results, axis=0)


@pytest.mark.slow
def test_the_four_topologies_and_their_weights_are_complete():
    averaged = averaged_fourth_order(3) - 3 * averaged_fourth_order(2)
    result = dk.spectrum(rabi=1.3, detuning=0.6, nu=0, method="diagrams")
    np.testing.assert_allclose(averaged, [2.7201603e-3, -5.6845593e-3], rtol=2e-8)
    np.testing.assert_allclose([p.elastic + p.inelastic for p in (result.ladder, result.crossed)], averaged, rtol=1e-10)


def bloch_matrix(atom):
    field, d = atom.rabi * np.exp(1j * atom.phase), atom.detuning
    return np.array(
        [[-1 + 1j * d, 0, -0.5j * field], [0, -1 - 1j * d, 0.5j * field.conj()], [-1j * field.conj(), 1j * field, -2]]
    )


def test_the_recurrence_relations_and_the_product_form():
    cloud = CoupledAtoms(ATOMS, dipole_couplings(POSITIONS, np.eye(3)[0]))
    change = reduce(np.kron, [TO_PAPER] * 3)
    a, v = (change @ matrix @ np.linalg.inv(change) for matrix in (cloud.free, cloud.coupling))
    entries = np.arange(64).reshape(4, 4, 4)
    x, y, z = (
        np.concatenate([entries[tuple(slice(1, 4) if k in atoms else 0 for k in range(3))].ravel() for atoms in groups])
        for groups in ([[2], [1], [0]], [[1, 2], [0, 2], [0, 1]], [[0, 1, 2]])
    )

    def block(matrix, rows, columns):
        return matrix[np.ix_(rows, columns)]

    m = [bloch_matrix(atom) for atom in ATOMS]
    np.testing.assert_allclose(block(a, x, x), block_diag(*m[::-1]), atol=1e-14)
    for matrix, rows, columns in ((a, x, y), (a, x, z), (a, y, z), (a, z, x), (v, x, x), (v, x, z), (v, z, x)):
        assert abs(block(matrix, rows, columns)).max() < 1e-14
    green_x, green_y, green_z = (-np.linalg.inv(block(a, part, part)) for part in (x, y, z))
    orders = cloud.expansion(4) @ change.T
    bloch = [np.append(1, np.linalg.solve(-own, [0, 0, -2])) for own in m]
    assert deviation(orders[0], reduce(np.kron, bloch)) < 1e-13
    for old, new in itertools.pairwise(orders):
        assert deviation(new[x], green_x @ block(v, x, y) @ old[y]) < 1e-12
        into_y = sum(block(v, y, part) @ old[part] for part in (x, y, z)) + block(a, y, x) @ new[x]
        assert deviation(new[y], green_y @ into_y) < 1e-12
        into_z = sum(block(v, z, part) @ old[part] for part in (y, z)) + block(a, z, y) @ new[y]
        assert deviation(new[z], green_z @ into_z) < 1e-12


def test_the_integral_form_of_the_two_atom_greens_matrix():
    z, (omega, weights) = 0.3 + 0.8j, axis_rule(300)
    first, second = (atom.generator[1:, 1:] for atom in ATOMS[:2])
    integral = sum(
        weight
        / (2 * np.pi)
        * np.kron(*(np.linalg.inv((z / 2 + s * 1j * w) * np.eye(3) - m) for s, m in ((1, first), (-1, second))))
        for w, weight in zip(omega, weights, strict=True)
    )
    assert deviation(Green([*split(first), *split(second)], np.array([z]))(np.eye(9)[None])[0], integral) < 1e-10


@pytest.mark.parametrize(
    "options",
    [
        {"positions": [[0, 0, 0], [0, 0, 0]]},
        {"positions": [0, 0, 0]},
        {"positions": np.arange(18).reshape(6, 3)},
        {"positions": [[0, 0, np.nan]]},
        {"positions": POSITIONS, "k": [0, 0, 0]},
        {"positions": POSITIONS, "couplings": np.triu(np.ones((3, 3)), 1)},
        {"positions": POSITIONS, "detuning": [0, 1]},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(dk.InputError):
        dk.intensity(rabi=1, **options)
