"""This method finds the steady state of all atoms, and their spectrum by the quantum regression theorem.

It follows Sec. III of the paper, for any number and kind of atoms.

Use it as a check, since it assumes nothing about diagrams, and for two real atoms. It takes any atom. Its cost grows
exponentially with their number, and at weak drive it loses digits.

    dk.spectrum(2, transition="3-4", rabi=1.3, method="master")
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from diagramkit.evaluate.methods.limits import Limit
from diagramkit.evaluate.methods.master.equation import Equation
from diagramkit.evaluate.methods.problem import SAFETY, Problem, Signal
from diagramkit.evaluate.methods.rounding import with_rounding_errors
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import DASHED, SOLID, Array

LIMITS = (
    Limit(
        50_000_000,
        "needs {} complex numbers for each frequency",
        lambda problem: _entries(problem),
        lambda problem: f"They grow exponentially with its {problem.topology.order} atoms.",
    ),
    # Without the sectors of polarised light, its Green's matrices are dense.
    Limit(
        120_000,
        "has {} entries in a state of all atoms",
        lambda problem: problem.entries if problem.multilevel and not problem.polarised else 0,
        lambda problem: f"Each of these atoms has {problem.atoms[0].size}, and they multiply.",
    ),
)
TIME = None

_BATCH_ENTRIES = 1 << 18
_TASK_ENTRIES = 1 << 25


def solve(
    problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers, max_time: float | None
) -> list[Signal]:
    """Return the signal of each problem. Only rounding limits it, so neither `rtol` nor `max_time` plays a part."""
    if any(problem.entries > 64 for problem in problems):
        workers.expect_long_tasks()
    blocks = [_split(nu, _TASK_ENTRIES // _entries(problem)) for problem in problems]
    tasks = [(problem, block) for problem, grids in zip(problems, blocks, strict=True) for block in grids]
    parts = iter(workers.map(_signal, tasks, "master equation"))
    signals = []
    for grids in blocks:
        pieces = [next(parts) for _ in grids]
        signals.append(replace(pieces[0], spectrum=np.concatenate([piece.spectrum for piece in pieces])))
    checks = [
        (s, p, nu, _spots(s.spectrum, p), partial(_signal, shaken=True)) for s, p in zip(signals, problems, strict=True)
    ]
    return workers.map(with_rounding_errors, checks, "measuring the rounding")


def _entries(problem: Problem) -> int:
    """Count the entries of all atoms, times the ways of each link: neither arrow, one in any polarisation, or both."""
    return int(problem.entries * (2 + 2 * len(problem.atoms[0].polarisations) ** 2) ** (len(problem.atoms) - 1))


def _split(nu: Array, size: int) -> list[Array]:
    """Split the frequencies into even blocks of at most this size."""
    return np.array_split(nu, max(1, math.ceil(len(nu) / max(size, 1))))


def _spots(spectrum: Array, problem: Problem) -> Array:
    """Return the indices at which a second solution is taken: the peak, and as many more frequencies as are cheap."""
    number = min(len(spectrum), 8, _BATCH_ENTRIES // _entries(problem))
    return np.union1d(np.argsort(-abs(spectrum))[:1], np.linspace(0, len(spectrum) - 1, number).astype(int))


def _signal(problem: Problem, nu: Array, shaken: bool = False) -> Signal:
    """Solve the master equation for the two intensities, and for the spectrum at `nu`.

    The fluctuation is a difference, which at weak drive has so few digits that two roundings often give the same. So a
    solution that is to measure the rounding is `shaken` in the last digit of all that goes into it.
    """
    equation, random = Equation(problem), np.random.default_rng(int(10 * abs(problem.atoms[0].phase)))
    state = equation.steady_state()
    if shaken:
        state = {key: value + _last_digit(value, random) for key, value in state.items()}
    batches = _split(np.arange(len(nu)), _BATCH_ENTRIES // sum(value.size for value in state.values()))
    spectrum, intensities = np.zeros(len(nu), complex), []
    # In a ladder topology the two orders of detection are each other's complex conjugates.
    ladder = problem.topology.kind == "ladder"
    for first in (SOLID,) if ladder else (SOLID, DASHED):
        fluctuation, of_means = equation.emission(first, state)
        if shaken:
            for key, mean in of_means.items():
                fluctuation[key] = fluctuation[key] + _last_digit(mean, random)
        if len(nu):
            for batch in batches:
                evolved = equation.evolve(-1j * first * nu[batch], fluctuation)
                spectrum[batch] += equation.last_emission(-first, evolved)
        intensities.append([equation.last_emission(-first, part)[0] for part in (of_means, fluctuation)])
    # At equal times the order of detection changes only the rounding.
    errors = np.append(SAFETY * abs(np.subtract(intensities[0], intensities[-1])), 0)
    elastic, inelastic = intensities[-1]
    if ladder:
        spectrum = spectrum + spectrum.conj()
    return Signal(elastic, inelastic, spectrum / (2 * np.pi), errors=errors)


def _last_digit(value: Array, random: np.random.Generator) -> Array:
    """Return noise of the size of a state's last digit."""
    noise = 3e-16 * value * np.exp(2j * np.pi * random.random(value.shape))
    noise[0] = 0  # The trace is exact.
    return np.asarray(noise)
