"""The contractions that are always admitted, whatever `cost` predicts for them.

A request that has once run must never be refused, while the predicted cost changes with every gain in speed and
every new measurement. So there is a second, fixed measure of size, in nominal seconds. It counts the stages at each
atom and knows nothing of the drive. Its numbers are a promise and not a calibration: never raise them.
"""

from collections.abc import Sequence
from itertools import groupby
from math import ceil, log2, prod

from diagramkit.evaluate.methods.contraction.places import Groups, Place, entries_of, places_of, splits_of, trees_of
from diagramkit.evaluate.methods.contraction.stages import stages_of
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.physics.equations import AtomEquations

_SECONDS, _ENTRIES = 1800, 20_000_000
_SAMPLES, _ROWS = 60, 90


def admits(problem: Problem) -> bool:
    """Before any work, with 3, 12 and 16 modes in the message of one, two and more atoms."""
    atom, places = problem.atoms[0], places_of(problem, lambda place: {1: 3, 2: 12}.get(place.atoms, 16))
    spine = [places[k] for k in problem.topology.spine]
    size = sum(_tree_size(atom, place.groups, _SAMPLES) for place in trees_of(problem, places))
    return _fits(atom, places, size + (_spine_size(atom, spine, _ROWS) if spine[1:] else 0))


def admits_tree(atom: AtomEquations, place: Place, samples: int) -> bool:
    """Once the messages are known. The number of samples varies a little with their fit, so not all of them count."""
    return _fits(atom, [place], _tree_size(atom, place.groups, 4 * samples // 5))


def admits_spine(atom: AtomEquations, places: Sequence[Place], rows: int) -> bool:
    return _fits(atom, places, _spine_size(atom, places, rows))


def _fits(atom: AtomEquations, places: Sequence[Place], size: float) -> bool:
    return size <= _SECONDS and all(entries_of(atom, place.groups) <= _ENTRIES for place in places)


def _solve_size(atom: AtomEquations, groups: Groups) -> float:
    moves = sum(min(links, 3) * stages for stages, links in groups) / len(atom.polarisations)
    return 7e-8 * min(stages_of(groups), 10**100) * atom.size * (0.5 + bool(groups) * 0.4 + moves / 120)


def _tree_size(atom: AtomEquations, groups: Groups, samples: int) -> float:
    polarisations = len(atom.polarisations)
    emission = 3e-7 * min(splits_of(atom, groups), 10**100) * (1 + atom.size * polarisations / 10)
    return 2 * (emission + _solve_size(atom, groups) * samples * polarisations)


def _spine_size(atom: AtomEquations, places: Sequence[Place], rows: int) -> float:
    """From both ends to the atom with the most stages. A row of equal atoms counts as the logarithm of its length."""
    middle = max(range(len(places)), key=lambda k: (stages_of(places[k].groups), -abs(2 * k + 1 - len(places))))
    strands, fine = len(atom.polarisations), max(1, rows / _ROWS) ** 0.5
    size, arriving = 0.0, []
    for end in (places[:middle], places[:middle:-1]):
        stages = 1.0
        for _, equal in groupby(end, lambda place: place.kind):
            first, *others = equal
            for _ in range(ceil(min(1 + len(others), 2 + 3 * log2(1 + len(others))))):
                size += strands * fine * (600 * stages * _solve_size(atom, first.groups) + 1.4e-3 * fine)
                stages = strands * fine * (5 if stages == 1 and not first.groups else 14)
        arriving.append(stages)
    size += 7 * prod(arriving) * _solve_size(atom, places[middle].groups)
    return float(size * rows * max(1.4, len(places) ** 0.5 / 2))
