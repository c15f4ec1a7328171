"""Integrands from packed frequencies. Many diagrams share the factors of an atom, so those are cached."""

from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from typing import Any

from diagramkit.combiner.integrand import Factor, Integrand
from diagramkit.combiner.packed.frequencies import Labels, unpack
from diagramkit.graph.arrows import Kind, variable_names
from diagramkit.graph.checks import setters
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.terms import shared_out
from diagramkit.graph.topology import Topology

_set_variables, _set_factors, _set_elastic, _set_diagram = setters(Integrand)


def build_integrand(diagram: BareDiagram, labels: Labels) -> Integrand:
    """The integrand of an allowed diagram, with its factors in the order of the label."""
    solid, dashed, variables, elastic = labels
    product, terms = diagram.product, diagram.terms
    probes, emitted = _probes(product.topology), solid + dashed
    factors: tuple[Factor, ...] = ()
    for atom in product.written or range(len(terms)):
        signs, pick = probes[atom]
        factors += _factors(atom, terms[atom], signs, pick(emitted), variables)
    integrand = object.__new__(Integrand)  # It is right by construction, and its checks would double the time.
    _set_variables(integrand, variable_names(len(variables)))
    _set_factors(integrand, factors)
    _set_elastic(integrand, elastic)
    _set_diagram(integrand, diagram)
    return integrand


@lru_cache(maxsize=256)
def _probes(topology: Topology) -> list[tuple[str, Callable[[list[int]], Any]]]:
    """For each atom, the signs of its probes, and what picks their frequencies and then its own dashed one.

    It picks from the frequencies of all solid arrows, followed by those of all dashed arrows.
    """
    order, probes = topology.order, []
    for atom, arrows in enumerate(topology.inputs):
        places = [source + order * (kind is Kind.DASHED) for source, kind in (*arrows, (atom, Kind.DASHED))]
        pick: Callable[[list[int]], Any] = itemgetter(*places)
        probes.append(("".join(kind.symbol for _, kind in arrows), pick))
    return probes


@lru_cache(maxsize=32768)
def _factors(
    atom: int, term: int, signs: str, packed: int | tuple[int, ...], variables: tuple[int, ...]
) -> tuple[Factor, ...]:
    *probes, dashed = (unpack(each, variables) for each in (packed if isinstance(packed, tuple) else (packed,)))
    return tuple(
        Factor(
            atom, emits, "".join(signs[k] for k in taken), tuple(probes[k] for k in taken), None if emits else dashed
        )
        for emits, taken in shared_out(term, len(signs))
    )
