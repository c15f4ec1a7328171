"""This module holds integrands of diagrams for two-level atoms. It was written by diagramkit, and needs only numpy.

    INTEGRANDS[label](rabi, detuning, nu, *omegas)

is a diagram's integrand, without its weight. All arguments may be arrays that broadcast. They are in units of gamma,
which is HALF the decay rate, and nu and the omegas are counted from the laser's frequency. Integrate over all real
values of each of the omegas, with the plain measure. That gives the diagram's part of the inelastic spectrum at nu, or
the weight of its elastic peak, which does not depend on nu. DIAGRAMS[label] has the weight, and the other facts. An
intensity is the sum of weight times symmetry_factor times the real part. NOTES says how the diagrams were chosen.
RULES names the rules that were applied, and FORBIDDEN_BY[label] the one that forbids a diagram.

The blocks are those of Sec. V of V. Shatokhin and T. Wellens, arXiv:1208.2172.
A probe is a solid arrow, "-", or a dashed one, "+".
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, wraps
from itertools import combinations
from math import prod  # noqa: F401
from typing import Any

import numpy as np

Subset = frozenset[int]
Vectors = Callable[[Subset], Any]
"""Such a function gives each subset of the probes a vector, with the components (σ-, σ+, σ+σ-) on its last axis."""

SIGN = {"-": -1, "+": 1}
COMPONENT = {"-": 0, "+": 1}
# A field of each sign adds DRIVE x + SOURCE to the Bloch equations for x.
DRIVE = {
    "-": 0.5j * np.array([[0, 0, -2], [0, 0, 0], [0, 1, 0]]),
    "+": 0.5j * np.array([[0, 0, 0], [0, 0, 2], [-1, 0, 0]]),
}
SOURCE = {"-": np.array([0.5j, 0, 0]), "+": np.array([0, -0.5j, 0])}


def on_arrays(integrand: Callable[..., Any]) -> Callable[..., Any]:
    """Let an integrand take arrays or lists. Its value has the shape of all arguments, even of an unused one."""

    @wraps(integrand)
    def call(*arguments: Any, **named: Any) -> Any:
        shape = np.broadcast_shapes(*map(np.shape, (*arguments, *named.values())))
        arrays = {name: np.asarray(given) for name, given in named.items()}
        return integrand(*map(np.asarray, arguments), **arrays) * np.ones(shape)

    return call


def circle(rabi: Any, detuning: Any, emits: str, signs: str, omegas: Sequence[Any]) -> Any:
    """Return <σ-(omegas)>^(signs) if the circle emits "-", and <σ+(omegas)>^(signs) if it emits "+" (Eq. 27)."""
    return means(rabi, detuning, signs, omegas)(frozenset(range(len(signs))))[..., COMPONENT[emits]]


def box(rabi: Any, detuning: Any, signs: str, omegas: Sequence[Any], nu: Any) -> Any:
    """Return P^(signs)(omegas; nu), by the quantum regression theorem (Eqs. 37 and 38).

    Without probes it is Mollow's inelastic spectrum.
    """
    mean, every = means(rabi, detuning, signs, omegas), frozenset(range(len(signs)))

    def fluctuation(first: str) -> Vectors:
        """Return <x σ-> - <x><σ-> if the first emission is "-", and <σ+ x> - <σ+><x> if it is "+"."""

        def of(subset: Subset) -> Any:
            pairs = [(mean(part), mean(subset - part)) for part in subsets(subset)]
            vector = -sum(a[..., COMPONENT[first], None] * b for a, b in pairs)
            # This is <σ+σ-> - <σ+><σ->, in a form that does not cancel at weak drive.
            z = 1j * frequency(signs, omegas, subset)
            covariance = (z + 4) / (z + 2) * sum(a[..., 2] * b[..., 2] for a, b in pairs)
            return np.where(np.arange(3) == 1 - COMPONENT[first], np.asarray(covariance)[..., None], vector)

        return of

    nu = np.asarray(nu)
    solid_first = response(rabi, detuning, signs, omegas, fluctuation("-"), nu - frequency(signs, omegas, every))
    dashed_first = response(rabi, detuning, signs, omegas, fluctuation("+"), -nu)
    return (solid_first(every)[..., COMPONENT["+"]] + dashed_first(every)[..., COMPONENT["-"]]) / (2 * np.pi)


def means(rabi: Any, detuning: Any, signs: str, omegas: Sequence[Any]) -> Vectors:
    """Return the steady state, and its response to each subset of the probes."""
    laser = np.multiply.outer(rabi, SOURCE["-"] + SOURCE["+"])
    sources = {Subset(): laser} | {Subset([k]): SOURCE[s] for k, s in enumerate(signs)}
    return response(rabi, detuning, signs, omegas, lambda subset: sources.get(subset, np.zeros(3)), 0)


def response(rabi: Any, detuning: Any, signs: str, omegas: Sequence[Any], source: Vectors, offset: Any) -> Vectors:
    """Return x[S] = G(i offset + i Σ s ω) (source[S] + Σ DRIVE[s] x[S - probe]) for each subset S of the probes.

    G(z) = 1/(z - M) is the Green's matrix of the Bloch equations.
    """
    undriven = np.multiply.outer(detuning, np.diag([1j, -1j, 0])) - np.diag([1, 1, 2])
    bloch = undriven + np.multiply.outer(rabi, DRIVE["-"] + DRIVE["+"])

    @cache
    def x(subset: Subset) -> Any:
        z = 1j * np.asarray(offset + frequency(signs, omegas, subset))
        driven = source(subset) + sum(x(subset - {k}) @ DRIVE[signs[k]].T for k in subset)
        return (np.linalg.inv(z[..., None, None] * np.eye(3) - bloch) @ driven[..., None])[..., 0]

    return x


def frequency(signs: str, omegas: Sequence[Any], subset: Subset) -> Any:
    """Return Σ s ω over a subset of the probes."""
    return sum(SIGN[signs[k]] * np.asarray(omegas[k]) for k in subset)


def subsets(subset: Subset) -> Iterator[Subset]:
    return (Subset(part) for size in range(len(subset) + 1) for part in combinations(subset, size))
