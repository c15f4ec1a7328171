"""This module writes a catalog as JSON.

A high order has millions of entries, so their text is joined from cached pieces.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from operator import itemgetter
from typing import NamedTuple

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.integrand import polarised
from diagramkit.combiner.packed.frequencies import label_frequencies, unpack
from diagramkit.combiner.packed.integrands import build_integrand
from diagramkit.combiner.packed.weak_field import leading_power
from diagramkit.combiner.polarisations import Polarisations
from diagramkit.combiner.rules import NO_CLOSED_LOOP, can_be_counted
from diagramkit.export.catalog.contents import Catalog, Entry, with_shares
from diagramkit.export.catalog.parameters import physics_document
from diagramkit.export.catalog.ranking import Share, ranking_document, share_document
from diagramkit.export.catalog.stored_rules import fault_document, rule_document
from diagramkit.export.model import polarisations_of
from diagramkit.graph.arrows import DETECTOR, Kind
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import node_name
from diagramkit.graph.terms import receivers, shared_out
from diagramkit.graph.topology import Topology
from diagramkit.physics.setup import Setup, has_leading_powers
from diagramkit.results import Value

FORMAT = "diagramkit-catalog"
FORMAT_VERSION = 8

compact = partial(json.dumps, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
_string = json.encoder.encode_basestring

_Sent = tuple[bool, int | None, int | None]
"""This says whether an atom is a box, and gives the packed frequencies of its solid and its dashed arrow."""
_SOLID, _DASHED = Kind


class EntryForm(NamedTuple):
    """This says how all diagrams of a catalog are written. Without `power` their leading powers are null."""

    merged: bool
    power: bool
    polarisations: Polarisations | None

    @classmethod
    def of(cls, setup: Setup, *, merged: bool) -> "EntryForm":
        return cls(merged, has_leading_powers(setup), polarisations_of(setup))


def json_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    """Yield the header, each diagram and the count as a JSON document on a line of its own."""
    yield _header(catalog) + "\n"
    count, form = 0, EntryForm.of(catalog.setup, merged=catalog.merged)
    for entry, share in with_shares(catalog, entries):
        yield entry_json(entry, form, share) + "\n"
        count += 1
    yield compact({"count": count}) + "\n"


def json_document(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    """Yield the pieces of one JSON document, in which each diagram has a line."""
    yield _header(catalog).removesuffix("}") + ',"diagrams":['
    count, form = 0, EntryForm.of(catalog.setup, merged=catalog.merged)
    for entry, share in with_shares(catalog, entries):
        yield (",\n" if count else "\n") + entry_json(entry, form, share)
        count += 1
    yield f'\n],"count":{count}}}\n'


def complex_pairs(numbers: Iterable[complex]) -> list[list[float]]:
    """Return each number as [re, im], which JSON can hold."""
    return [[number.real, number.imag] for number in numbers]


def value_document(value: Value) -> dict[str, object]:
    """Return a diagram's values at the detected frequencies, its total and its error as JSON data."""
    total, *values = complex_pairs((value.total, *value.values.tolist()))
    return {"values": values, "total": total, "error": value.error}


def _header(catalog: Catalog) -> str:
    products = list(map(_product, catalog.products))
    if not can_be_counted(catalog.own_rules) and catalog.counts:
        for product, count in zip(products, catalog.counts, strict=True):
            product["forbidden_by"] = dict(count.forbidden_by)
    return compact(
        {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "merged": catalog.merged,
            "physics": physics_document(catalog.physics, catalog.setup),
            "left_out": catalog.left_out,
            "ranking": ranking_document(catalog.ranking, catalog.shares()) if catalog.ranking else None,
            "rules": list(map(rule_document, catalog.rules)),
            "products": products,
        }
    )


def _product(product: Product) -> dict[str, object]:
    blocks = [
        {"name": b.name, "inputs": [{"name": port.name, "kind": port.kind} for port in b.inputs], "terms": b.terms}
        for b in product.blocks
    ]
    return {"topology": product.topology.notation, "name": product.name, "blocks": blocks, "written": product.written}


def entry_json(entry: Entry, form: EntryForm, share: Share | None = None) -> str:
    """Return one diagram as JSON."""
    diagram, value = entry
    topology = diagram.product.topology
    text = (
        f'{{"label":{_string(diagram.label)},"topology":"{topology.notation}",'
        f'"terms":[{",".join(map(str, diagram.terms))}],"weight":{topology.weight},{_derived_keys(diagram, form)}'
    )
    if diagram.forbidden_by not in (None, NO_CLOSED_LOOP) and (fault := fault_document(diagram)):
        text += ',"fault":' + compact(fault)
    if form.merged:
        text += f',"symmetry_factor":{diagram.symmetry_factor}'
    if value is not None:
        text += ',"value":' + compact(value_document(value))
    if share:
        text += "," + compact(share_document(share))[1:-1]
    return text + "}"


def _derived_keys(diagram: Diagram, form: EntryForm) -> str:
    """Return the keys from `allowed` to `loop`, which the rules derive from the diagram's terms."""
    topology, terms = diagram.product.topology, diagram.terms
    solid: Sequence[int | None]
    dashed: Sequence[int | None]
    rule = diagram.forbidden_by
    if rule is None:
        labels = label_frequencies(diagram)
        integrand = build_integrand(diagram, labels)
        if form.polarisations:
            integrand = polarised(integrand, form.polarisations)
        solid, dashed, variables, loop = labels.solid, labels.dashed, labels.variables, "null"
        names = ",".join(map(_string, integrand.variables))
        verdict = (
            f'"allowed":true,"forbidden_by":null,"elastic":{"true" if labels.elastic else "false"},'
            f'"leading_power":{leading_power(diagram) if form.power else "null"},"variables":[{names}],'
            f'"integrand":"{integrand.text}","latex":{_string(integrand.latex)}'
        )
    else:
        solid, dashed, variables = [None] * len(terms), [None] * len(terms), ()
        loop = "[" + ",".join(_arrow(a.kind, a.source, a.target, None, ()) for a in diagram.loop) + "]"
        verdict = (
            f'"allowed":false,"forbidden_by":{_string(rule)},'
            '"elastic":null,"leading_power":null,"variables":null,"integrand":null,"latex":null'
        )
    boxed = list(map(int.__eq__, terms, topology.box_terms))
    # What an atom sends, as one value that its receivers can use as a key.
    sent = list(zip(boxed, solid, dashed, strict=True))
    nodes, arrows = [], []
    for atom, pick in enumerate(_neighbour_pickers(topology)):
        of_atom, entering = _nodes_and_arrows(atom, terms[atom], topology.inputs[atom], variables, pick(sent))
        nodes.append(of_atom)
        arrows += entering
    for kind, atom, packed in ((_SOLID, topology.spine[-1], solid), (_DASHED, topology.spine[0], dashed)):
        source = node_name(atom, None if boxed[atom] else kind)
        arrows.append(_arrow(kind, source, DETECTOR, packed[atom], variables))
    return f'{verdict},"nodes":[{",".join(nodes)}],"arrows":[{",".join(arrows)}],"loop":{loop}'


@lru_cache(maxsize=256)
def _neighbour_pickers(topology: Topology) -> list[Callable[[list[_Sent]], tuple[_Sent, ...]]]:
    """Return a function for each atom that picks what the emitters of its inputs send, and then what it sends.

    The atom itself is picked twice, so that `itemgetter` gives a tuple even for an atom without inputs.
    """
    return [itemgetter(*(source for source, _ in arrows), atom, atom) for atom, arrows in enumerate(topology.inputs)]


@lru_cache(maxsize=24576)
def _nodes_and_arrows(
    atom: int, term: int, sources: tuple[tuple[int, Kind], ...], variables: tuple[int, ...], sent: tuple[_Sent, ...]
) -> tuple[str, list[str]]:
    """Return the JSON of an atom's nodes, and that of each arrow that enters them."""
    _, solid, dashed = sent[-1]
    incoming = [
        (source, boxed, kind, on_solid if kind is _SOLID else on_dashed)
        for (source, kind), (boxed, on_solid, on_dashed) in zip(sources, sent, strict=False)
    ]
    ending = receivers(term, len(incoming))
    arrows = [
        _arrow(kind, node_name(source, None if boxed else kind), node_name(atom, ending[k]), frequency, variables)
        for k, (source, boxed, kind, frequency) in enumerate(incoming)
    ]
    nodes = []
    for node, taken in shared_out(term, len(incoming)):
        ports = [_port(*incoming[k][2:], "in", variables) for k in taken]
        for kind, frequency in ((_SOLID, solid), (_DASHED, dashed)):
            if node in (kind, None):  # A circle emits one arrow, and a box both.
                ports.append(_port(kind, frequency, "out", variables))
        shape = "circle" if node else "box"
        nodes.append(
            f'{{"name":"{node_name(atom, node)}","shape":"{shape}","atom":{atom},"ports":[{",".join(ports)}]}}'
        )
    return ",".join(nodes), arrows


@lru_cache(maxsize=8192)
def _port(kind: Kind, packed: int | None, direction: str, variables: tuple[int, ...]) -> str:
    return f'{{"kind":"{kind}","direction":"{direction}","frequency":{_frequency(packed, variables)}}}'


@lru_cache(maxsize=8192)
def _arrow(kind: Kind, source: str, target: str, packed: int | None, variables: tuple[int, ...]) -> str:
    return f'{{"kind":"{kind}","source":"{source}","target":"{target}","frequency":{_frequency(packed, variables)}}}'


def _frequency(packed: int | None, variables: tuple[int, ...]) -> str:
    return "null" if packed is None else f'"{unpack(packed, variables)}"'
