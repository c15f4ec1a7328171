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
from diagramkit.files.records import named, validated
from diagramkit.files.upgrades import Document, upgraded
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
from diagramkit.phrases import TWO_LEVEL_ATOMS
from diagramkit.version import VERSION

FORMAT, FORMAT_VERSION = "diagramkit-formulas", 3
_TOPOLOGY_KEYS = ("topology", "name", "kind", "weight")
_KINDS = ("ladder", "crossed")


def to_document(derived: Derived) -> Document:
    """Return the formulas of a block, of a diagram or of some topologies as JSON data."""
    head: Document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "diagramkit": VERSION,
        "model": TWO_LEVEL_ATOMS,
        "power": derived.power,
        "detuning": None if derived.detuning is None else str(derived.detuning),
        "left_out": list(derived.left_out),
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


def _conditions(head: HeadRecord) -> Document:
    """Return the fields that all formulas of a document share."""
    detuning = None if head.detuning is None else Fraction(head.detuning)
    return {"power": head.power, "detuning": detuning, "left_out": tuple(head.left_out)}


def _block(record: BlockRecord) -> BlockFormula:
    steps = tuple(sorted(record.steps.items(), key=lambda step: int(step[0][1:])))
    expression = _checked(Expression(record.formula, steps))
    return BlockFormula(name=record.block, expression=expression, **_conditions(record))


def _formula(record: TopologyRecord, conditions: Document) -> Formula:
    topology = {key: getattr(record, key) for key in _TOPOLOGY_KEYS}
    return Formula(**topology, **conditions, **_expressions(record, QUANTITIES))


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
    return Formulas(topologies=formulas, _sums=sums, **conditions)


def _sums(record: SumsRecord, conditions: Document) -> Sums:
    ladder = Formula(kind="ladder", **conditions, **_expressions(record.ladder, QUANTITIES))
    crossed = Formula(kind="crossed", **conditions, **_expressions(record.crossed, QUANTITIES))
    return Sums(ladder=ladder, crossed=crossed, **_expressions(record, ENHANCEMENTS))


def _expressions(record: Any, names: dict[str, str]) -> Document:
    """Read what `_texts` has written."""
    found: Document = {}
    for name in names:
        text = getattr(record, name)
        found[name] = None if text is None else _checked(Expression(text))
    return found | {"strong_drive": {name: _checked(Expression(text)) for name, text in record.strong_drive.items()}}


def _checked(expression: Expression) -> Expression:
    """Raise an InputError for a name that is no symbol and no earlier step, which sympy would take for a symbol."""
    known = {"rabi", "s", "detuning", "nu", "I", "pi"}
    for step, text in (*expression.steps, ("", expression.text)):
        for name in set(re.findall(r"[^\W\d]\w*", text)) - known:
            if not re.fullmatch("omega[0-9]*", name):
                raise InputError(f"a formula has the name {quoted(name)}, which is no symbol and no earlier step.")
        known.add(step)
    return expression
