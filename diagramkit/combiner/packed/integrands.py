"""This module builds integrands from packed frequencies. Many diagrams share an atom's factors, so those are cached."""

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

_set_variables, _set_factors, _set_elastic, _set_tensors, _set_polarisations, _set_diagram, _set_setup = setters(
    Integrand
)


def build_integrand(diagram: BareDiagram, labels: Labels) -> Integrand:
    """Return the integrand of an allowed diagram, with its factors in the order of the label."""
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
    _set_tensors(integrand, ())
    _set_polarisations(integrand, None)
    _set_diagram(integrand, diagram)
    _set_setup(integrand, None)
    return integrand


@lru_cache(maxsize=256)
def _probes(topology: Topology) -> list[tuple[str, Callable[[list[int]], Any]]]:
    """Return for each atom the signs of its probes, and a function that picks their frequencies and its dashed one.

    The function picks from the frequencies of all solid arrows, followed by those of all dashed arrows.
    """
    order, probes = topology.order, []
    for atom, arrows in enumerate(topology.inputs):
        places = [source if kind is Kind.SOLID else order + source for source, kind in arrows]
        pick: Callable[[list[int]], Any] = itemgetter(*places, order + atom)
        probes.append(("".join(kind.symbol for _, kind in arrows), pick))
    return probes


@lru_cache(maxsize=32768)
def _factors(
    atom: int, term: int, signs: str, packed: int | tuple[int, ...], variables: tuple[int, ...]
) -> tuple[Factor, ...]:
    """Return the factors of one term of an atom. `packed` is what the atom's function from `_probes` has picked."""
    if isinstance(packed, int):  # The atom has no probes.
        packed = (packed,)
    *probes, dashed = (unpack(each, variables) for each in packed)
    factors = []
    for emits, taken in shared_out(term, len(signs)):
        own_signs, frequencies = "".join(signs[k] for k in taken), tuple(probes[k] for k in taken)
        factors.append(Factor(atom, emits, own_signs, frequencies, None if emits else dashed))
    return tuple(factors)
