"""This module finds which systems of equations a formula needs, without any arithmetic."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from diagramkit.formulas import hierarchy
from diagramkit.formulas.atom import POPULATION
from diagramkit.formulas.hierarchy import Mean, Term
from diagramkit.formulas.networks import DETECTOR, LONG_AGO, Network, Node


class System(NamedTuple):
    """A system has the equations for all products of operators on so many nodes, to first order in so many arrows."""

    nodes: int
    arrows: int
    has_nu: bool


def systems(terms: Iterable[Term]) -> Iterator[System]:
    """Yield each system that the terms need. The walk goes deep first, so a hopeless request soon shows a large one."""
    waiting = [_on(network, (node for node, _ in operators)) for _, (network, operators), _ in terms]
    seen = set()
    while waiting:
        mean = waiting.pop()
        if mean in seen or hierarchy.vanishes(mean):
            continue
        seen.add(mean)
        factors = hierarchy.independent(mean)
        if factors != [mean]:
            waiting += factors
        elif opened := hierarchy.opened(mean):
            waiting += [term.mean for term in opened]
        else:
            yield System(len(mean.operators), len(mean.network.arrows), DETECTOR in mean.network.into)
            waiting += _needed(mean)


def _needed(mean: Mean) -> Iterator[Mean]:
    """Yield a mean for each system that the equations of this one refer to."""
    network, nodes = mean.network, {node for node, _ in mean.operators}
    for node in sorted(nodes):
        yield _on(network, nodes - {node})
    for target in (DETECTOR, *(sorted(nodes) or [LONG_AGO])):
        for arrow in sorted(network.into.get(target, ())):
            yield _on(network.without(arrow), nodes - {target} | {arrow.source})
            yield _on(network.without(arrow), nodes | {arrow.source})


def _on(network: Network, nodes: Iterable[Node]) -> Mean:
    """Return the one mean that stands for all on these nodes."""
    return Mean(network, tuple((node, POPULATION) for node in sorted(nodes)))
