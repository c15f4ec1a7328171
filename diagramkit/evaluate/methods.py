"""Choosing a method by name, and running it."""

from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Protocol, cast

from diagramkit.evaluate.problem import Problem, Signal
from diagramkit.evaluate.results import Contribution, PerAtom, Spectrum, contribution
from diagramkit.evaluate.workers import Workers, one_core
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology
from diagramkit.physics.bloch import Array, BlochEquations

METHODS = {"contraction": "contraction.method", "diagrams": "diagrams", "master": "master"}
"""The module of each method, which is imported when it is chosen."""


class Method(Protocol):
    def check_cost(self, problem: Problem) -> None:
        """Raise a LimitError if the problem is too large."""

    def solve(self, problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
        """A signal with its error for each problem, within `rtol` if the method can reach that."""


@dataclass(frozen=True)
class Laser:
    """One Rabi frequency and detuning for all atoms, or a tuple of each with an entry for every atom."""

    rabi: PerAtom
    detuning: PerAtom

    def problem(self, topology: Topology) -> Problem:
        if isinstance(self.rabi, tuple) and isinstance(self.detuning, tuple):
            return Problem(topology, tuple(map(BlochEquations, self.rabi, self.detuning)), real=False)
        atom = BlochEquations(cast(float, self.rabi), cast(float, self.detuning))
        return Problem(topology, (atom,) * topology.order)


def checked_method(name: str, problems: Sequence[Problem]) -> Method:
    """The method, once it has accepted the cost of every problem."""
    method = cast(Method, import_module(f"diagramkit.evaluate.{METHODS[name]}"))
    for problem in problems:
        method.check_cost(problem)
    return method


def signals(name: str, problems: Sequence[Problem], nu: Array, rtol: float, workers: Workers) -> list[Signal]:
    method = checked_method(name, problems)
    with one_core():
        return method.solve(problems, nu, rtol, workers)


def contributions(
    products: Sequence[Product], laser: Laser, nu: Array, method: str, rtol: float, workers: Workers | None = None
) -> tuple[Contribution, ...]:
    problems = [laser.problem(product.topology) for product in products]
    found = signals(method, problems, nu, rtol, workers or Workers())
    return tuple(contribution(p, s, real=problems[0].real) for p, s in zip(products, found, strict=True))


def as_spectrum(parts: Sequence[Contribution], laser: Laser, nu: Array, method: str, rtol: float) -> Spectrum:
    return Spectrum(rabi=laser.rabi, detuning=laser.detuning, nu=nu, method=method, rtol=rtol, topologies=tuple(parts))
