"""The response functions against the Bloch equations, solved with no perturbation theory."""

import itertools

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import deviation

import diagramkit as dk

DELTA = {"-": np.array([[0, 0, -0.5j], [0, 0, 0], [0, 1j, 0]]), "+": np.array([[0, 0, 0], [0, 0, 0.5j], [-1j, 0, 0]])}
L = np.array([0, 0, -2])


class Driven:
    """The paper's Bloch equations under probes of small complex strengths, for a batch of such strengths.

    Roots of unity pick out the part that is of first order in each probe.
    """

    def __init__(self, rabi, detuning, signs, frequencies, size=0.02):
        roots = np.exp(2j * np.pi * np.arange(4) / 4)
        self.strengths = size * np.array(list(itertools.product(roots, repeat=len(signs))))
        self.bloch = np.diag([-1 + 1j * detuning, -1 - 1j * detuning, -2]) + rabi * (DELTA["+"] + DELTA["-"])
        self.probes = [(DELTA[s], (1 if s == "+" else -1) * w) for s, w in zip(signs, frequencies, strict=True)]
        self.means = self.evolve(np.zeros((len(self.strengths), 3)), (-25, 25), L)

    def evolve(self, start, span, source):
        def derivative(t, y):
            y = y.reshape(-1, 3)
            change = y @ self.bloch.T + source
            for (matrix, rate), strength in zip(self.probes, self.strengths.T, strict=True):
                change += (strength * np.exp(1j * rate * t))[:, None] * (y @ matrix.T)
            return change.ravel()

        solution = solve_ivp(derivative, span, start.ravel() + 0j, "DOP853", rtol=1e-12, atol=1e-14, dense_output=True)
        return lambda t: solution.sol(t).reshape(len(start), 3, *np.shape(t))

    def first_order(self, values):
        return np.tensordot(1 / self.strengths.prod(axis=1), values, 1) / len(values)

    def fluctuations(self):
        """q+ and q- at t = 0, from the algebra of the Pauli matrices."""
        s = self.means(0)
        lowered, raised, z = s.T
        plus = np.array([0 * z, (1 + z) / 2, -lowered]).T - s * lowered[:, None]
        return plus, np.array([(1 + z) / 2, 0 * z, -raised]).T - s * raised[:, None]


@pytest.mark.parametrize(
    ("rabi", "detuning", "signs", "frequencies"),
    [(1.3, 0.6, "", []), (0.5, 0, "+", [0.7]), (2.5, -1, "-+", [0.4, -1.1]), (0.9, 0.3, "-++", [0.5, 0.5, -0.8])],
)
def test_against_the_bloch_equations(rabi, detuning, signs, frequencies):
    atom, driven, nu = dk.Atom(rabi, detuning), Driven(rabi, detuning, signs, frequencies), 0.45
    means, (plus, minus) = driven.means(0), driven.fluctuations()
    assert deviation(atom.bloch_vector(signs, frequencies), driven.first_order(means)) < 1e-5
    assert deviation(atom.circle("+", signs, frequencies), driven.first_order(means[:, 1])) < 1e-5
    assert deviation(atom.factorized(signs, frequencies), driven.first_order(means[:, 0] * means[:, 1])) < 1e-5
    assert deviation(atom.fluctuation("+", signs, frequencies), driven.first_order(plus)) < 1e-5
    assert deviation(atom.fluctuation("-", signs, frequencies), driven.first_order(minus)) < 1e-5

    # The regression theorem, with the earlier emission at t = 0.
    x, weights = np.polynomial.legendre.leggauss(200)
    tau, solid = 12 * (x + 1), nu - sum(rate for _, rate in driven.probes)
    transform = driven.evolve(plus, (0, 24), 0)(tau)[:, 1] @ (12 * weights * np.exp(-1j * nu * tau))
    transform += driven.evolve(minus, (0, 24), 0)(tau)[:, 0] @ (12 * weights * np.exp(1j * solid * tau))
    assert deviation(atom.box(signs, frequencies, nu), driven.first_order(transform) / (2 * np.pi)) < 1e-5


def test_arrays_broadcast():
    atom, u, v = dk.Atom(1, 0.5), np.linspace(-1, 1, 4)[:, None], np.linspace(0, 2, 3)
    assert atom.bloch_vector("+-", [u, v]).shape == (4, 3, 3)
    assert atom.box("+-", [u, 0.3], v)[2, 1] == pytest.approx(atom.box("+-", [u[2, 0], 0.3], v[1]), rel=1e-13, abs=0)
    assert np.shape(atom.circle("-")) == np.shape(atom.box("", [], 0)) == ()


def test_conjugation_takes_the_solid_frequency():
    atom = dk.Atom(1.3, 0.6)
    assert np.conj(atom.box("+", [0.7], 0.2)) == pytest.approx(atom.box("-", [0.7], 0.2 - 0.7), rel=1e-12, abs=0)


def test_weak_drive_keeps_its_digits():
    assert dk.Atom(1e-9).box("", [], 0.5) == pytest.approx(1e-36 / (4 * np.pi * 1.25**2), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "call",
    [
        lambda: dk.Atom(-1),
        lambda: dk.Atom(float("nan")),
        lambda: dk.Atom(1).circle("x"),
        lambda: dk.Atom(1).circle("-", "+-", [0]),
        lambda: dk.Atom(1).circle("-", "+", 0),
        lambda: dk.Atom(1).box("+", [1j], 0),
        lambda: dk.Atom(1).box("+", [[1, 2]], [1, 2, 3]),
        lambda: dk.Atom(1).box("+" * 40, [0] * 40, 0),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(dk.InputError):
        call()
