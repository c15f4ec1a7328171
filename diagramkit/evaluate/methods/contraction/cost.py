"""How long a contraction takes, and the refusal of what would not finish.

The time is that of one core of about 3 GHz. It follows from the numbers in a joint state, which has the product
of the stages of the links at an atom, and from how often that state is solved. Both grow with the drive.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import comb, hypot, log, log1p, prod
from typing import NamedTuple

from diagramkit.errors import LimitError, quoted, rounded
from diagramkit.evaluate.methods.contraction.sites import Site
from diagramkit.evaluate.methods.contraction.spines import Spine
from diagramkit.evaluate.methods.contraction.stages import stages_of
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.physics.equations import AtomEquations

MAX_SECONDS = 1800
"""For one topology."""
MAX_ENTRIES = 20_000_000
"""A joint state of this size takes 320 MB for one frequency, and a step holds a few of them."""

Groups = Sequence[tuple[int, int]]
"""The trees of one atom: the stages of each distinct message, and the number of links that bring it."""

_PER_ENTRY, _PER_SPLIT, _PER_LEVEL, _PER_FIT = 4e-8, 3e-7, 6e-5, 5e-6  # seconds
_PER_SAMPLE_CUBED = 5e-10
"""For the interpolant of a crossed spectrum."""
_BOTH_PASSES = 2.3
_NEW_POLES = 30
"""Along a row of equal atoms, the steps after which the poles of a link stay the same."""
_ADVICE = "The cost grows steeply with the links that meet at one atom. Choose a topology with fewer."


class _Place(NamedTuple):
    """An atom of a spine with its trees. Places of one `kind` are equal."""

    kind: object
    groups: Groups
    atoms: int


def check_cost(problem: Problem) -> None:
    """Refuse a topology before any work."""
    topology, (seconds, entries) = problem.topology, predicted(problem)
    links = [len(inputs) - len(children) for inputs, children in zip(topology.inputs, topology.children, strict=True)]
    busiest = links.index(max(links))
    what = f"topology {quoted(topology.notation)}: atom {busiest + 1} has {links[busiest]} links, and the contraction"
    _check(what, seconds, entries)


def predicted(problem: Problem) -> tuple[float, int]:
    """The seconds and the numbers in the largest state, by the messages that are usual at the strongest drive."""
    topology, atom = problem.topology, max(problem.atoms, key=lambda atom: atom.rabi)
    places: dict[int, _Place] = {}
    kinds: dict[object, int] = {}
    for k in reversed(range(topology.order)):
        below = Counter(places[child][::2] for child in topology.children[k])
        stages = {atoms: 3 + 2 * len(atom.polarisations) * (1 + _tree_modes(atom, atoms)) for _, atoms in below}
        places[k] = _Place(
            kinds.setdefault((problem.atoms[k], frozenset(below.items())), len(kinds)),
            [(stages[atoms], links) for (_, atoms), links in below.items()],
            1 + sum(atoms * links for (_, atoms), links in below.items()),
        )
    trees = {place.kind: place for k, place in places.items() if topology.depths[k] or topology.kind == "ladder"}
    rows = 50 + 175 * log1p((problem.width - 1) / 2.5)
    seconds = _BOTH_PASSES * sum(
        tree_seconds(atom, place.groups, int(0.7 * rows)) + 2 * _PER_FIT * _modes(atom, place.atoms) ** 2
        for place in trees.values()
    )
    spine = [places[k] for k in topology.spine]
    along, entries = _spine_cost(atom, spine, rows) if spine[1:] else (0, 0)
    # Strongly driven near resonance, a long spine's spectrum nearly integrates to zero, and that takes further passes.
    along *= 1 + _mixing(atom) ** 8 * min(atom.rabi / 10, 1) * min(len(spine) / 50, 2)
    return seconds + along, max(entries, *(_entries(atom, place.groups) for place in places.values()))


def check_tree(site: Site, samples: int) -> None:
    """Refuse a tree whose messages have come out longer than usual."""
    seconds = _BOTH_PASSES * tree_seconds(site.atom, site.groups, samples)
    _check("method contraction: at these parameters a tree", seconds, _entries(site.atom, site.groups))


def checked_seconds(spine: Spine, rows: int) -> float:
    """The time of a spine, which is refused if the messages of its trees have come out longer than usual."""
    atom = max((site.atom for site in spine), key=lambda atom: atom.rabi)
    seconds, entries = _spine_cost(atom, [_Place(site, site.groups, site.atoms) for site in spine], rows)
    _check("method contraction: at these parameters a spine", seconds, entries)
    return seconds


def _check(what: str, seconds: float, entries: int) -> None:
    if seconds > MAX_SECONDS:
        raise LimitError(
            f"{what} would take about {rounded(round(seconds / 60))} minutes on one core, past the limit of "
            f"{MAX_SECONDS // 60}. {_ADVICE}"
        )
    if entries > MAX_ENTRIES:
        raise LimitError(f"{what} would need {rounded(entries)} numbers, past the limit of {MAX_ENTRIES:,}. {_ADVICE}")


def _splits(atom: AtomEquations, groups: Groups) -> int:
    """The terms in a product of two means."""
    more = 2 + 4 * len(atom.polarisations)
    return prod(comb(stages + more + links - 1, links) for stages, links in groups)


def _entries(atom: AtomEquations, groups: Groups) -> int:
    return max(stages_of(groups) * atom.size, 3 * _splits(atom, groups) // 2)


def _mixing(atom: AtomEquations) -> float:
    """How far the laser mixes the levels: 1 on resonance."""
    return atom.rabi / (hypot(atom.rabi, atom.detuning) or 1)


def _modes(atom: AtomEquations, atoms: int) -> float:
    """Those of a message from so many atoms. Each atom adds sidebands, until they are too weak to count."""
    if atoms == 1:
        return 3
    mixing = _mixing(atom)
    most = min(5 + 14 * (atom.rabi * mixing**0.5) ** 0.8 + min(2.5 * abs(atom.detuning), 5), 40 + 100 * mixing**4)
    return float((most**-3 + (16 * atoms - 18) ** -3) ** (-1 / 3))


def _tree_modes(atom: AtomEquations, atoms: int) -> int:
    return round(0.85 * _modes(atom, atoms))


def _solve_seconds(atom: AtomEquations, groups: Groups, samples: float, calls: float = 1) -> float:
    """For so many frequencies in so many calls. Long cascades have many levels, and many moves into each stage."""
    polarisations = len(atom.polarisations)
    moves = sum(min(links, 3) * stages for stages, links in groups) / polarisations
    levels = 1 + sum(links * (2 if stages <= 11 else stages / (2 * polarisations)) for stages, links in groups)
    entries = min(stages_of(groups), 10**100) * atom.size
    return float(
        _PER_ENTRY * entries * (0.5 + bool(groups) * 0.4 + moves / 120) * samples
        + _PER_LEVEL * (atom.size / 4) ** 0.9 * levels * calls
    )


def _emission_seconds(atom: AtomEquations, groups: Groups) -> float:
    return _PER_SPLIT * min(_splits(atom, groups), 10**100) * (1 + atom.size * len(atom.polarisations) / 10)


def tree_seconds(atom: AtomEquations, groups: Groups, samples: int) -> float:
    polarisations = len(atom.polarisations)
    return _emission_seconds(atom, groups) + _solve_seconds(atom, groups, samples * polarisations, 1 + polarisations)


def _spine_cost(atom: AtomEquations, places: Sequence[_Place], rows: float) -> tuple[float, int]:
    """The seconds and the largest state, for a first grid of so many `rows`. A symmetric spine is its own mirror."""
    ways = [places] if places == places[::-1] else [places, places[::-1]]
    seconds, entries = zip(*(cost for way in ways for cost in _steps(atom, way, rows)), strict=True)
    return sum(seconds) + _PER_SAMPLE_CUBED * rows**3, max(entries)


def _steps(atom: AtomEquations, places: Sequence[_Place], rows: float) -> Iterator[tuple[float, int]]:
    """The same for each atom on the way from left to right: its readouts, its term, and its message."""
    strands, total = len(atom.polarisations), sum(place.atoms for place in places)
    # A longer spine has a finer spectrum, which takes more rounds of samples, and is fitted to more digits.
    rounds, finer = len(places) ** 0.5 / 2, 1 + 0.06 * log(len(places))

    def stages(atoms: int) -> int:
        return 1 + strands * (1 + round(finer * _modes(atom, atoms))) if atoms else 1

    equal = 0
    for k, atoms in enumerate(accumulate(place.atoms for place in places)):
        groups, left, right = places[k].groups, stages(atoms - places[k].atoms), stages(total - atoms)
        equal = equal + 1 if k and places[k].kind == places[k - 1].kind else 0
        once = 0.0
        if equal < 2 * _NEW_POLES:
            once += _solve_seconds(atom, groups, 4 * left * right, 2 * (left + right))
            once += _emission_seconds(atom, groups) * left * right / 20
        if equal < _NEW_POLES and atoms < total:
            modes = finer * _modes(atom, atoms)
            samples = modes + max(3.5 * modes, rows * (0.35 + 0.15 * min(places[k].atoms, 5)))
            once += strands * (left * _solve_seconds(atom, groups, samples, 3 + strands) + _PER_FIT * modes**2)
        readouts = left * _solve_seconds(atom, groups, rows * (1.5 + 0.7 * rounds), 4 + rounds)
        # An atom of a spine holds fewer copies of its sources than a tree does of its state.
        sources = max(right, stages(atoms) // 2 * (atoms < total))
        entries = max(_entries(atom, groups), stages_of(groups) * atom.size * left * sources // 2)
        yield readouts + _BOTH_PASSES * once, entries
