"""The options of a formula that say what it is to be derived for are read here."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.integrand import Factor
from diagramkit.combiner.labels import find_diagram_or_product
from diagramkit.errors import InputError, LimitError
from diagramkit.formulas.cost import TOO_LONG, within_the_limit
from diagramkit.formulas.names import POLARISATIONS, block_named
from diagramkit.formulas.request import Request
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Box, Circle
from diagramkit.graph.notation import as_typed
from diagramkit.graph.topology import Topology
from diagramkit.options.commands import FormulaOptions
from diagramkit.options.declaration import because
from diagramkit.options.groups import Filters, Selection
from diagramkit.options.selection import MAX_ORDER, is_a_file, is_a_graph, read_diagram, read_rules, select_products
from diagramkit.parsing.arguments import text

Subject = Factor | Diagram | list[Product]
"""A formula is that of a circle or a box, of one diagram, or of some topologies."""

_Label = str | Diagram | Topology | Circle | Box | Factor
_ORDERS = re.compile(r"[\d\s,:.+-]*")


def read_subject(options: FormulaOptions, request: Request, max_power: int | None) -> Subject:
    """Return what the formula is of. Topologies past MAX_ORDER are left out if they start after either power."""
    subject = _subject(options, request, max_power)
    if not isinstance(subject, list):
        one = "one diagram" if isinstance(subject, Diagram) else "a circle or a box"
        reason = f"a filter chooses among the diagrams of an `order` or a `topology`, but the label names {one}."
        options.refuse(because(reason, Filters))
    if isinstance(subject, Factor):
        return _with_polarisations(subject, request)
    return subject


def _with_polarisations(block: Factor, request: Request) -> Factor:
    """Return a circle or a box with the indices that its atom needs.

    By default a real atom's probes have the laser's polarisation, and its outgoing arrows the detector's.
    """
    if not request.setup.transition:
        if block.indices:
            raise InputError(f"block {block}: this light has no polarisations. Give a `transition`, or leave them out.")
        return block
    if not set(block.indices) <= set(POLARISATIONS):
        raise InputError(
            f"block {block}: these indices are summed over. Name the block with x, y or z in their places."
        )
    return replace(block, indices=block.indices or tuple("L" * len(block.signs) + ("D" if block.emits else "DD")))


def _subject(options: FormulaOptions, request: Request, max_power: int | None) -> Subject:
    order: Any = options.order
    label = options.label
    is_label = isinstance(order, _Label) and not _ORDERS.fullmatch(as_typed(str(order)))
    if label is None and (is_label or is_a_file(order) or is_a_graph(order)):
        order, label = None, order
    if label is None:
        return _products(Selection(order, topology=options.topology, rules=options.rules), request, max_power)
    if order is not None or options.topology is not None:
        raise InputError("a label stands in place of `order` and `topology`. Give one of the three.")
    if isinstance(label, Diagram) or is_a_file(label) or is_a_graph(label):
        return read_diagram(label, options)
    if isinstance(label, Factor):
        return label
    if isinstance(label, Circle | Box):
        if any(port.frequency is None for port in (*label.inputs, *label.outputs)):
            raise InputError("label: this node has no frequencies. Name it, as in 'P^(-+)' or '<σ->^(+)'.")
        return Factor.of(label)
    name = str(label) if isinstance(label, Topology) else text("label", label)
    if block := block_named(name):
        return block
    known = read_rules(options)
    try:
        found = find_diagram_or_product(name, known, as_written=False)
    except InputError as error:
        raise type(error)(f"{error} A circle or a box is named like '<σ->^(+)' or 'P^(-+)'.") from None
    return [found] if isinstance(found, Product) else found


def _products(selection: Selection, request: Request, max_power: int | None) -> list[Product]:
    power = request.power
    advice = "a lower `power`" if power else "a series, such as `power='4'`"
    refusal = f"{TOO_LONG} Ask for {advice}, for a lower `order`, or for one `topology`."
    if max_power is not None and (power is None or max_power < power):
        return select_products(
            selection, max_power=max_power, refusal=f"{TOO_LONG} Ask for a lower `max_power` or `order`."
        )
    # The chains of a high order show at once if listing the rest is in vain.
    if request.last_leading_power and selection.order is not None:
        chains = select_products(selection, max_power=2, refusal=refusal)
        long_ones = [chain for chain in chains if chain.topology.order > MAX_ORDER]
        if within_the_limit(long_ones, replace(request, detuning=Fraction(0))) is None:
            raise LimitError(refusal)
    return select_products(selection, max_power=request.last_leading_power, refusal=refusal)
