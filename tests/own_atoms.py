"""Level schemes for the tests and the benchmarks."""

import numpy as np

import diagramkit as dk


def step(levels, end, start):
    """|end><start|."""
    return np.outer(np.eye(levels)[end], np.eye(levels)[start])


def lambda_atom(control, detuning, leak):
    return dk.scheme("lambda").at({"control.rabi": control, "control.detuning": detuning, "decay.s.g": leak})


def six_levels(leak=0.05):
    """Two ground levels and three excited ones under the probe and a control laser, and a Rydberg level above them."""
    g, s, e1, e2, e3, r = range(6)

    def to(end, start):
        return step(6, end, start)

    decays = [(g, e1, 2), (s, e1, 0.6), (g, e2, 1), (s, e2, 1), (g, e3, 0.5), (e2, r, 2 * leak), (g, s, leak)]
    return dk.Scheme(
        3 * to(e2, e2) - 5 * to(e3, e3),
        [np.sqrt(rate) * to(end, start) for end, start, rate in decays],
        to(g, e1) + 0.7 * to(g, e2) + 0.5 * to(g, e3),
        lasers={"control": (to(s, e1) - 0.8 * to(s, e2), 1.5, 0.3), "upper": (to(e2, r), 0.8, -1)},
    )


def random_scheme(random, levels, slowest=1e-3, fastest=30):
    """Level 0 is the ground level, and level 1 the probed one. Each further level hangs from an earlier one."""

    def between(least, most):
        return float(np.exp(random.uniform(np.log(least), np.log(most))))

    hamiltonian, dipole = np.zeros((levels, levels), complex), step(levels, 0, 1) + 0j
    jumps = [np.sqrt(2) * dipole]
    for level in range(2, levels):
        other, phase = random.integers(level), np.exp(2j * np.pi * random.random())
        if random.random() < 0.25:
            dipole += random.uniform(0.3, 1) * phase * step(levels, other, level)
        else:
            coupling = between(0.03, 5) * phase * step(levels, other, level)
            hamiltonian += coupling + coupling.conj().T
        hamiltonian[level, level] = random.choice([0, -1, 1]) * between(0.03, 20)
        jumps.append(np.sqrt(between(slowest, 1)) * step(levels, random.integers(level), level))
    for _ in range(random.integers(levels < 3, 3)):
        jumps.append(np.sqrt(between(slowest, fastest)) * step(levels, *random.integers(levels, size=2)))
    return dk.Scheme(hamiltonian, jumps, dipole)


def scanned(seed):
    """A scheme of two to four levels with rates from 1e-3 to 1e3, under a random laser."""
    random = np.random.default_rng(seed)
    atom = random_scheme(random, random.choice([2, 3, 3, 3, 4]), fastest=1000)
    rabi = 10 ** random.uniform(-2.5, 1.5)
    return {"scheme": atom, "rabi": rabi, "detuning": random.choice([0, 1, -1]) * 10 ** random.uniform(-2, 1.3)}
