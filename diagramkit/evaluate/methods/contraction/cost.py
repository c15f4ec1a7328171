"""This module predicts how long a contraction takes and how much memory it needs, and says why.

The time is that of one core of about 3 GHz. It follows from the numbers in a joint state, which has the product
of the stages of the links at an atom, and from how often that state is solved. Both grow with the drive of that
atom and of the last few before it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import log
from statistics import fmean
from typing import NamedTuple

from diagramkit.errors import rounded
from diagramkit.evaluate.methods.contraction.places import (
    Detail,
    Groups,
    Place,
    entries_of,
    mixing,
    places_of,
    splits_of,
    trees_of,
)
from diagramkit.evaluate.methods.contraction.sites import Site
from diagramkit.evaluate.methods.contraction.spines import Spine
from diagramkit.evaluate.methods.contraction.stages import stages_of
from diagramkit.evaluate.methods.contraction.trees import FEW_FREQUENCIES
from diagramkit.evaluate.methods.limits import Limit, TimeLimit, time_refusal
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.equations import AtomEquations

_PER_ENTRY, _PER_SPLIT, _PER_LEVEL, _PER_FIT = 4e-8, 3e-7, 6e-5, 5e-6
"""These are the seconds for a number of a state, a term of a product of means, a level, and a squared mode."""
_PER_SAMPLE_CUBED = 5e-10
"""The interpolant of a crossed spectrum takes so many seconds times the cube of its samples."""
_BOTH_PASSES = 2.3
"""What the second pass repeats takes so many times as long as in the first pass alone."""
_NEW_POLES = 30
"""Along a row of equal atoms, the poles of a link stay the same after so many steps."""
_NOTABLE = 2
"""The drive or the levels are named as a cause if they raise a cost by this factor."""


class Cost(NamedTuple):
    """A cost consists of a time and of the sizes of the two largest arrays.

    Attributes:
        seconds: The time on one core.
        entries: The numbers in the largest state of an atom with its trees.
        spine_entries: The same for an atom of a spine, with the links to its two neighbours as well.
    """

    seconds: float
    entries: int = 0
    spine_entries: int = 0


TIME = TimeLimit(
    30 * 60,
    lambda problem: predicted(problem).seconds,
    lambda problem: _cause(problem, "seconds"),
)
"""The limit holds for each topology by itself."""
MEMORY = Limit(
    20_000_000,
    "would need memory for {} numbers in one state",
    lambda problem: predicted(problem).entries,
    lambda problem: _cause(problem, "entries"),
)
"""A joint state of this size takes 320 MB for one frequency, and a step holds a few of them."""
SPINE_MEMORY = Limit(
    100_000_000,
    "would need memory for {} numbers at one atom of its spine",
    lambda problem: predicted(problem).spine_entries,
    lambda problem: _cause(problem, "spine_entries"),
)
"""This array may be larger, since it is built once for each atom and serves all frequencies."""


def predicted(problem: Problem) -> Cost:
    """Predict the cost before any work, from the messages that are usual at each atom's drive."""
    return _total(_by_atom(problem))


@lru_cache(maxsize=4)
def _by_atom(problem: Problem) -> list[Cost]:
    """Return the share of each atom in the predicted cost."""
    topology, atom = problem.topology, problem.atoms[0]
    places = places_of(problem, lambda place: round(0.85 * _modes(place.detail, place.atoms)))
    trees = {tree.kind: _message_seconds(atom, tree) for tree in trees_of(problem, places)}
    if topology.kind == "ladder" and problem.frequencies <= FEW_FREQUENCIES:
        # The detected atom is then solved at the user's frequencies alone, and its light is not fitted.
        trees[places[0].kind] = _BOTH_PASSES * tree_seconds(atom, places[0].groups, problem.frequencies)
    # Equal trees are done once, and the first of them bears the cost.
    costs = [Cost(trees.pop(place.kind, 0), entries_of(atom, place.groups)) for place in places]
    spine = topology.spine
    if len(spine) > 1:
        # Strongly driven near resonance, a long spine's spectrum nearly integrates to zero. That takes further passes.
        strongest = _strong_mixing(max(problem.atoms, key=lambda atom: atom.rabi))
        passes = 1 + min(fmean(_strong_mixing(problem.atoms[k]) for k in spine), strongest) * min(len(spine) / 50, 2)
        rows = max(place.detail.rows for place in places)
        for k, step in zip(spine, _spine_costs(atom, [places[k] for k in spine], rows), strict=True):
            costs[k] = _total([costs[k], step._replace(seconds=passes * step.seconds)])
    return costs


def _total(costs: Sequence[Cost]) -> Cost:
    seconds, entries, spine_entries = zip(*costs, strict=True)
    return Cost(sum(seconds), max(entries), max(spine_entries))


def _cause(problem: Problem, measure: str) -> str:
    """Return sentences on where one `measure` of the cost arises, and how much the drive and the levels add to it."""
    topology, shares = problem.topology, [getattr(cost, measure) for cost in _by_atom(problem)]
    worst = shares.index(max(shares))
    trees = len(topology.children[worst])
    links = len(topology.inputs[worst]) - trees
    # One tree at an atom is to blame only if that atom takes a good part of the whole.
    if trees > 1 or (trees and links > 1 and (measure != "seconds" or 5 * shares[worst] > sum(shares))):
        words = [f"The cost grows steeply with the links that meet at one atom: atom {worst + 1} has {links} links."]
    else:
        words = [f"The cost comes from the length of its chains, with {topology.order} atoms in all."]
    for what, simpler in (
        ("The drive and the detuning make", lambda atom: replace(atom, rabi=min(atom.rabi, 1), detuning=0.0)),
        ("The atoms' levels make", lambda atom: BlochEquations(atom.rabi, atom.detuning)),
    ):
        atoms = {atom: simpler(atom) for atom in set(problem.atoms)}
        without = predicted(replace(problem, atoms=tuple(atoms[atom] for atom in problem.atoms)))
        factor = Fraction(getattr(predicted(problem), measure)) / Fraction(getattr(without, measure))  # Past any float.
        if factor >= _NOTABLE:
            words.append(f"{what} it {rounded(round(factor))} times as high.")
    return " ".join(words)


def check_tree(site: Site, samples: int, max_time: float | None) -> None:
    """Refuse a tree whose messages have come out so much longer than usual that it is past a limit."""
    cost = Cost(_BOTH_PASSES * tree_seconds(site.atom, site.groups, samples), entries_of(site.atom, site.groups))
    _check(f"a tree of {site.atoms} atoms", cost, site.links, samples, max_time)


def check_spine(spine: Spine, rows: int, max_time: float | None) -> None:
    """Refuse a spine that is past a limit with the true sizes of its grid and of the messages of its trees."""
    trees = max(site.links for site in spine)
    _check(f"a spine of {len(spine)} atoms", spine_cost(spine, rows), trees, rows, max_time)


def _check(what: str, cost: Cost, trees: int, samples: int, max_time: float | None) -> None:
    subject = f"method contraction: at these parameters {what}"
    cause = f"The drive or the levels make the messages long, and their spectra take {samples:,} frequencies."
    if trees > 1:
        cause += f" The cost grows steeply with the trees at one atom, and here {trees} meet."
    for limit, needed in (MEMORY, cost.entries), (SPINE_MEMORY, cost.spine_entries):
        if needed > limit.most:
            raise limit.refusal(subject, needed, cause)
    if cost.seconds > TIME.most(max_time):
        raise time_refusal(subject, cost.seconds, TIME.most(max_time), cause)


def spine_cost(spine: Spine, rows: int) -> Cost:
    """Predict the cost of a spine whose trees are known, with a first grid of so many `rows`."""
    return _total(_spine_costs(spine[0].atom, _places(spine), rows))


def _places(sites: Sequence[Site]) -> list[Place]:
    strongest = max((site.atom for site in sites), key=lambda atom: atom.rabi)
    return [Place(site, site.groups, site.atoms, Detail.of(site.atom, strongest)) for site in sites]


def _strong_mixing(atom: AtomEquations) -> float:
    """Return nearly 1 for an atom that is driven strongly near resonance, and nearly 0 for any other."""
    return mixing(atom) ** 8 * min(atom.rabi / 10, 1)


def _modes(detail: Detail, atoms: int) -> float:
    """Return the usual number of modes in a message from so many atoms."""
    return 3 if atoms == 1 else float((detail.modes**-3 + (16 * atoms - 18) ** -3) ** (-1 / 3))


def _solve_seconds(atom: AtomEquations, groups: Groups, samples: float, calls: float = 1) -> float:
    """Predict the time to solve for so many frequencies in so many calls.

    Long cascades have many levels, and many moves into each stage.
    """
    polarisations = len(atom.polarisations)
    moves = sum(min(links, 3) * stages for stages, links in groups) / polarisations
    levels = 1 + sum(links * (2 if stages <= 11 else stages / (2 * polarisations)) for stages, links in groups)
    entries = min(stages_of(groups), 10**100) * atom.size
    own = 0.9 if groups else 0.5
    return float(
        _PER_ENTRY * entries * (own + moves / 120) * samples + _PER_LEVEL * (atom.size / 4) ** 0.9 * levels * calls
    )


def _emission_seconds(atom: AtomEquations, groups: Groups) -> float:
    return _PER_SPLIT * min(splits_of(atom, groups), 10**100) * (1 + atom.size * len(atom.polarisations) / 10)


def tree_seconds(atom: AtomEquations, groups: Groups, samples: int) -> float:
    """Predict the time to sample the light of an atom with its trees at so many frequencies."""
    polarisations = len(atom.polarisations)
    return _emission_seconds(atom, groups) + _solve_seconds(atom, groups, samples * polarisations, 1 + polarisations)


def _message_seconds(atom: AtomEquations, tree: Place) -> float:
    """Predict the time to sample and to fit the message of a tree, in both passes."""
    sampling = tree_seconds(atom, tree.groups, int(0.7 * tree.detail.rows))
    return _BOTH_PASSES * (sampling + 2 * _PER_FIT * _modes(tree.detail, tree.atoms) ** 2)


def _spine_costs(atom: AtomEquations, places: Sequence[Place], rows: float) -> list[Cost]:
    """Return the cost of each atom of a spine, with a first grid of so many `rows`.

    A symmetric spine is gone through once.
    """
    ways = [list(_steps(atom, places, rows))]
    if places != places[::-1]:
        ways.append(list(_steps(atom, places[::-1], rows))[::-1])
    interpolant = Cost(_PER_SAMPLE_CUBED * rows**3 / len(places))
    return [_total([interpolant, *steps]) for steps in zip(*ways, strict=True)]


def _details_along(places: Sequence[Place]) -> list[Detail]:
    """Return the detail of the message that each atom sends on, if it receives that of the atom before it."""
    return list(accumulate((place.detail for place in places), lambda received, detail: detail.after(received)))


def _steps(atom: AtomEquations, places: Sequence[Place], rows: float) -> Iterator[Cost]:
    """Yield the cost of each atom from left to right, which is that of its readouts, its term and its message."""
    strands, total = len(atom.polarisations), sum(place.atoms for place in places)
    # A longer spine has a finer spectrum, which takes more rounds of samples, and is fitted to more digits.
    rounds, finer = len(places) ** 0.5 / 2, 1 + 0.06 * log(len(places))
    rightward, leftward = _details_along(places), _details_along(places[::-1])

    def stages(details: list[Detail], senders: int, atoms: int) -> int:
        """Count the stages of the link after the first `senders` of an end, which has so many `atoms` in all."""
        return 1 + strands * (1 + round(finer * _modes(details[senders - 1], atoms))) if atoms else 1

    equal = 0
    for k, atoms in enumerate(accumulate(place.atoms for place in places)):
        groups, left = places[k].groups, stages(rightward, k, atoms - places[k].atoms)
        right = stages(leftward, len(places) - 1 - k, total - atoms)
        equal = equal + 1 if k and places[k].kind == places[k - 1].kind else 0
        once = 0.0
        if equal < 2 * _NEW_POLES:
            once += _solve_seconds(atom, groups, 4 * left * right, 2 * (left + right))
            once += _emission_seconds(atom, groups) * left * right / 20
        if equal < _NEW_POLES and atoms < total:
            modes = finer * _modes(rightward[k], atoms)
            samples = modes + max(3.5 * modes, rows * (0.35 + 0.15 * min(places[k].atoms, 5)))
            once += strands * (left * _solve_seconds(atom, groups, samples, 3 + strands) + _PER_FIT * modes**2)
        readouts = left * _solve_seconds(atom, groups, rows * (1.5 + 0.7 * rounds), 4 + rounds)
        # An atom of a spine holds fewer copies of its sources than a tree does of its state.
        sources = right
        if atoms < total:
            sources = max(right, stages(rightward, k + 1, atoms) // 2)
        spine_entries = stages_of(groups) * atom.size * left * sources // 2
        yield Cost(readouts + _BOTH_PASSES * once, entries_of(atom, groups), spine_entries)
