"""One step along all spines takes the end of so many atoms, and adds an atom with so many in its trees.

Its states are far too large to send or to keep, so a task makes them anew and returns only what is read from them.
`weights` are those of the left link, on the axes (stage, ν).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from diagramkit.evaluate.methods.contraction.joint import Joint
from diagramkit.evaluate.methods.contraction.links import Link
from diagramkit.evaluate.methods.contraction.relay import Relay
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.evaluate.methods.contraction.spines import meeting
from diagramkit.evaluate.methods.contraction.summed.cost import WORTH_SHARING, step_seconds, step_tasks
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import DASHED, Array, dense

T = TypeVar("T")
_Pieces = Iterator[tuple[slice, Array]]
"""A matrix comes in pieces of a few columns."""
_USUAL_SAMPLES = 100


class Step(NamedTuple):
    """A step adds this to the weights of the next link, and to the terms that each right link closes.

    The axes are (stage, ν), and those of `means` are the stages on the left and on the right.
    """

    passed: Array
    opened: list[Array]
    means: list[Array]


Steps = Sequence[tuple[Site, Link, Array]]
"""Each step is given by its site, its left link and the weights of that link."""


@dataclass(frozen=True)
class Stepper:
    """A stepper runs the steps that make one end. Large ones share their frequencies among some tasks."""

    accuracy: Accuracy
    workers: Workers
    what: str

    def sampled(self, steps: Steps, nu: Array, omega: Array) -> Array:
        """Return the sum of the messages on the axes (pair, ν, sample): the tone, and then the rest at each ω."""
        tasks = []
        for site, left, weights in steps:
            shares = np.array_split(omega, step_tasks(site, left, len(nu), len(omega)))
            tasks.append([(site, left, weights, nu, share) for share in shares])
        found = self._run(_sampled, tasks, f"preparing spines up to atom {len(steps)}")
        return np.asarray(sum(np.dstack([first, *(part[..., 1:] for part in rest)]) for first, *rest in found))

    def evaluated(self, steps: Steps, nu: Array, onward: Link, rights: list[list[Link]], atoms: int) -> list[Step]:
        """Return what each step passes to the link `onward`, and its terms with each of its `rights`."""
        tasks = []
        for (site, left, weights), closing in zip(steps, rights, strict=True):
            sources = sum(link.size for link in (onward, *closing))
            shares = np.array_split(range(len(nu)), step_tasks(site, left, sources, len(nu)))
            tasks.append([(site, left, weights[:, share], nu[share], onward, closing) for share in shares])
        joined = []
        for parts in self._run(_evaluated, tasks, f"spines up to atom {atoms}"):
            passed, opened, means = zip(*parts, strict=True)
            joined.append(Step(np.hstack(passed), [*map(np.hstack, zip(*opened, strict=True))], means[0]))
        return joined

    def _run(self, function: Callable[..., T], tasks: list[list[Any]], what: str) -> list[list[T]]:
        """Return the results of each step's tasks. The longest start first."""
        seconds = {
            (step, share): step_seconds(task[0], task[1], _USUAL_SAMPLES) / len(shares)
            for step, shares in enumerate(tasks)
            for share, task in enumerate(shares)
        }
        order = sorted(seconds, key=seconds.__getitem__, reverse=True)
        if sum(seconds.values()) > WORTH_SHARING:
            self.workers.expect_long_tasks()
        calls = [(*tasks[step][share], self.accuracy) for step, share in order]
        found = dict(zip(order, self.workers.map(function, calls, f"{self.what}, {what}"), strict=True))
        return [[found[step, share] for share in range(len(shares))] for step, shares in enumerate(tasks)]


def _sampled(site: Site, left: Link, weights: Array, nu: Array, omega: Array, accuracy: Accuracy) -> Array:
    joint = Joint(site.branches, left)
    readout = np.empty((len(nu), left.size * site.entries), complex)
    for batch in site.batches(len(nu), left.size):
        readout[batch] = joint.readout(weights[:, batch], nu[batch])
    relay = Relay(site, joint, accuracy)
    return np.concatenate([relay.tones(readout)[..., None], relay.read(readout, omega)], axis=-1)


def _evaluated(
    site: Site, left: Link, weights: Array, nu: Array, onward: Link, rights: Sequence[Link], accuracy: Accuracy
) -> Step:
    joint = Joint(site.branches, left)
    met = [meeting(lambda *_: joint, site, left, right) for right in rights]
    # The sources take most of the memory, and are zero in the entries of the atom that no dashed arrow drives.
    driven = np.any([dense(drive).any(axis=1) for drive in site.atom.drive[DASHED]], axis=0)
    driven = np.flatnonzero(np.tile(driven, left.size * site.stages))
    nodes = Relay(site, joint, accuracy).at_nodes(onward) if onward.strands else ()
    sources = ((stages, values[driven]) for stages, values in nodes)
    opened = [np.zeros((right.size, len(nu)), complex) for right in rights]

    def readouts() -> _Pieces:
        for batch in site.batches(len(nu), left.size):
            readout = joint.readout(weights[:, batch], nu[batch])
            for of_right, (closing, _) in zip(opened, met, strict=True):
                of_right[:, batch] = (readout @ closing).T
            yield batch, readout.T[driven]

    passed = _product(readouts(), sources, (len(nu), onward.size), len(driven))
    onward.from_nodes(passed)
    return Step(passed.T, opened, [means for _, means in met])


def _product(first: _Pieces, second: _Pieces, shape: tuple[int, int], rows: int) -> Array:
    """Return firstᵀ @ second, of this `shape`. Only the narrower of the two is ever held whole."""
    if shape[0] < shape[1]:
        return _product(second, first, shape[::-1], rows).T
    product, held = np.zeros(shape, complex), np.zeros((shape[1], rows), complex).T
    for columns, piece in second:
        held[:, columns] = piece
    for columns, piece in first:
        product[columns] = piece.T @ held
    return product
