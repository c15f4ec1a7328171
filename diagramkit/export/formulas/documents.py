"""This module turns formulas into a JSON document, and back. Each formula is text that sympy reads."""

import re
from dataclasses import replace
from fractions import Fraction
from typing import Any

from diagramkit.errors import InputError, quoted
from diagramkit.export.formulas.schema import (
    BlockRecord,
    DiagramRecord,
    HeadRecord,
    SelectionRecord,
    SumsRecord,
    TopologyRecord,
)
from diagramkit.export.formulas.upgrades import STEPS
from diagramkit.export.setups import stored_setup
from diagramkit.files.records import named, validated
from diagramkit.files.upgrades import Document, upgraded
from diagramkit.formulas.conditions import Conditions, expression_under, shared
from diagramkit.formulas.expression import Expression
from diagramkit.formulas.records import (
    ENHANCEMENTS,
    QUANTITIES,
    BlockFormula,
    Derived,
    Formula,
    Formulas,
    Sums,
    order_of,
)
from diagramkit.formulas.syntax import names_in
from diagramkit.formulas.wording import model_words
from diagramkit.version import VERSION

FORMAT, FORMAT_VERSION = "diagramkit-formulas", 4
_TOPOLOGY_KEYS = ("topology", "name", "kind", "weight")
_KINDS = ("ladder", "crossed")


def to_document(derived: Derived) -> Document:
    """Return the formulas of a block, of a diagram or of some topologies as JSON data."""
    head: Document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "diagramkit": VERSION,
        "model": model_words(derived.setup, derived.symbols),
        "power": derived.power,
        "detuning": None if derived.detuning is None else str(derived.detuning),
        "left_out": list(derived.left_out),
        "symbols": list(derived.symbols),
        **stored_setup(derived.setup),
    }
    if isinstance(derived, BlockFormula):
        expression = derived.expression
        return head | {"block": derived.name, "steps": dict(expression.steps), "formula": expression.text}
    if isinstance(derived, Formula):
        return head | _diagram_document(derived)
    assert isinstance(derived, Formulas)
    head["topologies"] = [_topology_document(formula) for formula in derived.topologies]
    if len(derived.by_order) == 1:
        return head | _sums_document(derived) | {"orders": []}
    orders = [{"order": order} | _sums_document(part) for order, part in derived.by_order.items()]
    return head | dict.fromkeys(SumsRecord.model_fields) | {"orders": orders}


def _diagram_document(formula: Formula) -> Document:
    """List a diagram on its own, and again as a selection would be, so that one program can read both."""
    light = _texts(formula, QUANTITIES)
    dark: Document = {name: None if light[name] is None else "0" for name in QUANTITIES}
    dark["strong_drive"] = {}
    sums = {kind: light if kind == formula.kind else dark for kind in _KINDS}
    own = _topology_document(formula)
    return {"label": formula.label} | own | {"topologies": [own]} | sums


def _topology_document(formula: Formula) -> Document:
    return {key: getattr(formula, key) for key in _TOPOLOGY_KEYS} | _texts(formula, QUANTITIES)


def _sums_document(formulas: Formulas) -> Document:
    sums = {light.kind: _texts(light, QUANTITIES) for light in (formulas.ladder, formulas.crossed)}
    return sums | _texts(formulas, ENHANCEMENTS)


def _texts(derived: Formula | Formulas, names: dict[str, str]) -> Document:
    """Return the text of each expression with one of these names, and of the leading terms at strong drive."""
    texts: Document = {}
    for name in names:
        expression = getattr(derived, name)
        texts[name] = None if expression is None else expression.text
    return texts | {"strong_drive": {name: leading.text for name, leading in derived.strong_drive.items()}}


def from_document(document: Document, source: str) -> Derived:
    """Return the formulas that a document of any format version holds. `source` names its file in messages."""
    with named(source):
        document = upgraded(document, STEPS, FORMAT_VERSION)
    if "block" in document:
        block = validated(BlockRecord, document, source)
        with named(source):
            return _block(block)
    if "label" in document:
        diagram = validated(DiagramRecord, document, source)
        with named(source):
            return replace(_formula(diagram, _conditions(diagram)), label=diagram.label)
    selection = validated(SelectionRecord, document, source)
    with named(source):
        return _selection(selection, document)


def _conditions(head: HeadRecord) -> Conditions:
    """Return what all formulas of a document share."""
    detuning, setup = None if head.detuning is None else Fraction(head.detuning), head.restored()
    if unknown := set(head.symbols) - set(setup.scheme.parameters if setup.scheme else ()):
        raise InputError(f"symbols: the atom has no number {quoted(min(unknown))}.")
    return Conditions(
        power=head.power, detuning=detuning, left_out=tuple(head.left_out), setup=setup, symbols=tuple(head.symbols)
    )


def _block(record: BlockRecord) -> BlockFormula:
    steps, conditions = tuple(sorted(record.steps.items(), key=lambda step: int(step[0][1:]))), _conditions(record)
    expression = _checked(expression_under(conditions, record.formula, steps))
    return BlockFormula(name=record.block, expression=expression, **shared(conditions))


def _formula(record: TopologyRecord, conditions: Conditions) -> Formula:
    topology = {key: getattr(record, key) for key in _TOPOLOGY_KEYS}
    return Formula(**topology, **shared(conditions), **_expressions(record, QUANTITIES, conditions))


def _selection(record: SelectionRecord, document: Document) -> Formulas:
    """Restore topologies with the sums of each order. Those of a single order stand at the top of the document."""
    conditions = _conditions(record)
    formulas = tuple(_formula(topology, conditions) for topology in record.topologies)
    orders = sorted(set(map(order_of, formulas)))
    listed = sorted(record.orders, key=lambda stored: stored.order)
    if [stored.order for stored in listed] != (orders if len(orders) > 1 else []):
        raise InputError(f"orders: these are not the orders of the topologies, which are {orders}.")
    if listed:
        sums = tuple(_sums(stored, conditions) for stored in listed)
    else:
        only = validated(SumsRecord, {key: document[key] for key in SumsRecord.model_fields}, "sums")
        sums = (_sums(only, conditions),)
    return Formulas(topologies=formulas, _sums=sums, **shared(conditions))


def _sums(record: SumsRecord, conditions: Conditions) -> Sums:
    ladder = Formula(kind="ladder", **shared(conditions), **_expressions(record.ladder, QUANTITIES, conditions))
    crossed = Formula(kind="crossed", **shared(conditions), **_expressions(record.crossed, QUANTITIES, conditions))
    return Sums(ladder=ladder, crossed=crossed, **_expressions(record, ENHANCEMENTS, conditions))


def _expressions(record: Any, names: dict[str, str], conditions: Conditions) -> Document:
    """Read what `_texts` has written."""
    found: Document = {}
    for name in names:
        text = getattr(record, name)
        found[name] = None if text is None else _checked(expression_under(conditions, text))
    leading = {name: _checked(expression_under(conditions, text)) for name, text in record.strong_drive.items()}
    return found | {"strong_drive": leading}


def _checked(expression: Expression) -> Expression:
    """Raise an InputError for a name that is no symbol and no earlier step, which sympy would take for a symbol."""
    known = {"rabi", "s", "detuning", "nu", *expression.symbols}
    for step, text in (*expression.steps, ("", expression.text)):
        for name in names_in(text) - known:
            if not re.fullmatch("omega[0-9]*", name):
                raise InputError(f"a formula has the name {quoted(name)}, which is no symbol and no earlier step.")
        known.add(step)
    return expression
