"""The options of a formula are read here: what it is to be derived for, and its exact detuning."""

import math
import re
from contextlib import suppress
from fractions import Fraction
from numbers import Rational
from typing import Any

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.integrand import Factor
from diagramkit.combiner.labels import find_diagram_or_product
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.formulas.cost import TOO_LONG, within_the_limit
from diagramkit.formulas.names import block_named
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
from diagramkit.parsing.units import OF_GAMMA

Subject = Factor | Diagram | list[Product]
"""A formula is that of a circle or a box, of one diagram, or of some topologies."""

_Label = str | Diagram | Topology | Circle | Box | Factor
_ORDERS = re.compile(r"[\d\s,:.+-]*")
_NUMBER = re.compile(r"([+-]?(?:\d{1,40}\s*/\s*\d{1,40}|[\d.]{1,40}(?:[eE][+-]?\d{1,2})?))\s*\*?\s*(\w*)", re.ASCII)
_MOST_DIGITS = 20


def read_subject(options: FormulaOptions, power: int | None, max_power: int | None) -> Subject:
    """Return what the formula is of. Topologies past MAX_ORDER are left out if they start after either power."""
    subject = _subject(options, power, max_power)
    if not isinstance(subject, list):
        one = "one diagram" if isinstance(subject, Diagram) else "a circle or a box"
        reason = f"a filter chooses among the diagrams of an `order` or a `topology`, but the label names {one}."
        options.refuse(because(reason, Filters))
    return subject


def _subject(options: FormulaOptions, power: int | None, max_power: int | None) -> Subject:
    order: Any = options.order
    label = options.label
    is_label = isinstance(order, _Label) and not _ORDERS.fullmatch(as_typed(str(order)))
    if label is None and (is_label or is_a_file(order) or is_a_graph(order)):
        order, label = None, order
    if label is None:
        return _products(Selection(order, topology=options.topology, rules=options.rules), power, max_power)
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


def _products(selection: Selection, power: int | None, max_power: int | None) -> list[Product]:
    advice = "a lower `power`" if power else "a series, such as `power='4'`"
    refusal = f"{TOO_LONG} Ask for {advice}, for a lower `order`, or for one `topology`."
    if max_power is not None and (power is None or max_power < power):
        return select_products(
            selection, max_power=max_power, refusal=f"{TOO_LONG} Ask for a lower `max_power` or `order`."
        )
    if power and selection.order is not None:  # The chains of a high order show at once if listing the rest is in vain.
        chains = select_products(selection, max_power=2, refusal=refusal)
        long_ones = [chain for chain in chains if chain.topology.order > MAX_ORDER]
        if within_the_limit(long_ones, Request(power, Fraction(0), False)) is None:
            raise LimitError(refusal)
    return select_products(selection, max_power=power, refusal=refusal)


def exact_detuning(given: Any) -> Fraction:
    """Read a rational number. A float is the simple fraction that rounds to it, or else its printed decimal."""
    value = None
    if isinstance(given, float) and math.isfinite(given) and float(Fraction(given).limit_denominator()) == given:
        given = Fraction(given).limit_denominator()
    if isinstance(given, Rational) and not isinstance(given, bool):
        value = Fraction(int(given.numerator), int(given.denominator))
    elif match := _NUMBER.fullmatch(as_typed(str(given)).replace("γ", "gamma").replace("Γ", "Gamma")):
        with suppress(ValueError, ZeroDivisionError, KeyError):
            value = Fraction(match[1].replace(" ", "")) * Fraction(OF_GAMMA[match[2]])
    if value is None:
        raise InputError(
            f"detuning: one rational number over gamma is needed, such as 3/2 or 0.6, got {quoted(given)}."
        )
    if max(abs(value.numerator), value.denominator) > 10**_MOST_DIGITS:
        raise LimitError(f"detuning: as a fraction it is past the limit of {_MOST_DIGITS} digits. Leave it a symbol.")
    return value
