"""A spine is evaluated as a sum over the atom that acts last.

Each link of a spine has an earlier and a later atom, and no atom can be the earlier one on both its sides: its last
act would be to absorb. So all links point towards one atom. That atom receives a message from each side, and
emits into both. It is enough to let it emit to the left last, since the other order is the complex conjugate
of that in the mirrored spine. The products of means cancel between neighbours, but for the elastic weight.

The messages that point the other way are never formed. They grow longer with every atom, and what the
detector sees of them can be exponentially smaller than they are.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.joint import Joint, columns
from diagramkit.evaluate.methods.contraction.links import Link
from diagramkit.evaluate.methods.contraction.relay import Relay, Relayed, shares_of
from diagramkit.evaluate.methods.contraction.sites import BATCH_ENTRIES, Accuracy, Site, exponent_of
from diagramkit.physics.equations import Array

Spine = tuple[Site, ...]
Report = Callable[[int, int], None]
"""A report gets the atoms that are done, and those in all, each time that the spines are gone through."""
Joints = Callable[[Site, Link], Joint]
"""This gives an atom with its left link, whose steady state serves both its message and its emission to the detector.
"""

_FEWEST_ROWS = 12
"""The poles of a link are chosen for at least this many ν."""
_USUAL_STAGES = 12


class _Message(NamedTuple):
    """The first atoms of a spine send this to the next. Its weights are a readout times the sources times `scale`.

    They are in units of 2**exponent. `weights` has those of the rows that the poles were chosen for.
    """

    step: Relayed
    scale: float
    exponent: int
    weights: Array


class _Term(NamedTuple):
    """In a term the last atom of the end `left` acts last.

    A readout times `sources` is closed with the weights of `right`.
    """

    left: int
    right: int
    sources: Array
    elastic: complex
    exponent: int


class Spines:
    """This holds all that does not depend on ν, for some spines. An end that several of them share is done once.

    `elastic` has their elastic weights and calling gives their spectra, both in units of 2 to the `exponents`.
    The poles are chosen for some frequencies of the `grid`, which has to cover the axis.
    """

    def __init__(self, spines: Sequence[Spine], grid: Array, accuracy: Accuracy, report: Report | None = None) -> None:
        self._report = report or (lambda *_: None)
        numbers: dict[tuple[int, Site], int] = {}
        self._paths: dict[Spine, list[int]] = {}
        for spine in (*spines, *(spine[::-1] for spine in spines)):
            path = self._paths[spine] = [-1]
            for site in spine:
                path.append(numbers.setdefault((path[-1], site), len(numbers)))
        self._ends = list(numbers)
        """Each end is the end before its last atom, and that atom. End -1 is the detector."""
        self._senders = {before for before, _ in self._ends} - {-1}
        joints: Joints = cache(lambda site, left: Joint(site.branches, left))
        senders = (self._ends[end] for end in self._senders)
        largest = max(site.entries * (_USUAL_STAGES if before >= 0 else 1) for before, site in senders)
        self._messages = self._planned(rows_of(grid, largest), accuracy, joints)
        met = cache(partial(meeting, joints))
        terms = {
            spine: [self._term(*ends, met) for ends in zip(path[1:], self._paths[spine[::-1]][-2::-1], strict=True)]
            for spine, path in self._paths.items()
        }
        self.exponents = {spine: max(term.exponent for term in summands) for spine, summands in terms.items()}
        self._terms = {spine: _in_units(summands, self.exponents[spine]) for spine, summands in terms.items()}
        self.elastic = {
            spine: sum(2.0**term.exponent * term.elastic for term in self._terms[spine]) for spine in spines
        }

    def __call__(self, spines: Sequence[Spine], nu: Array) -> dict[Spine, Array]:
        both = list(dict.fromkeys((*spines, *(spine[::-1] for spine in spines))))
        ends = {end for spine in both for end in self._paths[spine][1:]}
        links = [(site, self._messages[before].step.link.size) for before, site in (self._ends[end] for end in ends)]
        largest = max(sum(size for _, size in links), *(site.entries * size for site, size in links))
        batches = np.array_split(nu, min(len(nu), 1 + len(nu) * largest // BATCH_ENTRIES))
        halves = dict(zip(both, np.hstack([self._left_last(both, batch) for batch in batches]), strict=True))
        return {spine: (halves[spine] + halves[spine[::-1]].conj()) / (2 * np.pi) for spine in spines}

    def _left_last(self, spines: Sequence[Spine], nu: Array) -> Array:
        """Return, for each spine, the sum of the terms in which the last emission goes to the left."""
        terms: dict[int, list[tuple[int, _Term]]] = defaultdict(list)
        for number, spine in enumerate(spines):
            for term in self._terms[spine]:
                terms[term.left].append((number, term))
        weights, waiting = {-1: np.ones((1, len(nu)))}, []
        for end in self._in_order(terms):
            before, site = self._ends[end]
            readout = Joint(site.branches, self._messages[before].step.link).readout(weights[before], nu)
            if message := self._messages.get(end):
                weights[end] = message.scale * (readout @ message.step.sources).T
            waiting += [(number, term, readout @ term.sources) for number, term in terms[end]]
        totals = np.zeros((len(spines), len(nu)), complex)
        for number, term, opened in waiting:
            totals[number] += 2.0**term.exponent * np.vecdot(weights[term.right].T, opened)
        return totals

    def _in_order(self, ends: Collection[int]) -> Iterator[int]:
        """Yield each end after the one before it, and report the progress."""
        for done, end in enumerate(sorted(ends), 1):
            yield end
            self._report(done, len(ends))

    def _planned(self, rows: Array, accuracy: Accuracy, joints: Joints) -> dict[int, _Message]:
        """Return the message of each end that goes on."""
        detector = Relayed(Link(detected=self._ends[0][1].atom.detected), np.zeros(0))
        messages = {-1: _Message(detector, 1, 0, np.ones((1, len(rows))))}
        relay = lru_cache(1)(partial(Relay, accuracy=accuracy))
        for end in self._in_order(self._senders):
            before, site = self._ends[end]
            (left, _), _, exponent, weights = messages[before]
            readout = joints(site, left).readout(weights, rows)
            step = relay(site, joints(site, left)).step(
                readout, shares_of(rows, site.atom), keep=before >= 0 and self._ends[before][1] is site
            )
            weights = (readout @ step.sources).T
            power = exponent_of(weights)
            messages[end] = _Message(step, 2.0**-power, exponent + site.exponent + power, 2.0**-power * weights)
        return messages

    def _term(self, end: int, right: int, met: Callable[[Site, Link, Link], tuple[Array, Array]]) -> _Term:
        before, site = self._ends[end]
        first, second = self._messages[before], self._messages[right]
        sources, means = met(site, first.step.link, second.step.link)
        elastic = first.weights[:, 0] @ means @ second.weights[:, 0].conj()
        return _Term(end, right, sources, elastic, first.exponent + site.exponent + second.exponent)


def rows_of(grid: Array, entries: int) -> Array:
    """Return the ν that poles are chosen for: 0 for the elastic light, and as many as fit for a state of `entries`."""
    rows, room = grid[1::3], max(_FEWEST_ROWS, BATCH_ENTRIES // entries)
    return np.append(0, rows[:: math.ceil(len(rows) / room)])


def _in_units(terms: list[_Term], exponent: int) -> list[_Term]:
    return [term._replace(exponent=term.exponent - exponent) for term in terms]


def meeting(joints: Joints, site: Site, left: Link, right: Link) -> tuple[Array, Array]:
    """Let the atom emit to the right.

    Return, for each stage there, the fluctuation and what the means emit to the left.
    """
    joint = Joint(site.branches, left, right.mirrored) if right.strands else joints(site, left)
    sources = np.zeros((left.size * site.entries, right.size), complex)
    means = np.zeros((left.size, right.size), complex)
    for polarisation, stages in right.closings:
        fluctuation, of_means = joint.emission(polarisation, stages)
        sources[:, stages], means[:, stages] = columns(fluctuation), joint.into_left(of_means)[..., 0]
    return sources, means
