"""This module loads a stored catalog. Each entry is checked against what the rules derive from its terms."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from diagramkit.combiner.counting import Count, count_product
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.packed.diagram import PackedDiagram
from diagramkit.combiner.patterns import pattern_rule
from diagramkit.combiner.recorded import Recorded, recorded_rule
from diagramkit.combiner.rule_file import MAX_PATTERNS
from diagramkit.combiner.rules import in_force
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.export.catalog.contents import Catalog, Entry, listed
from diagramkit.export.catalog.encoding import FORMAT_VERSION, EntryForm, entry_json
from diagramkit.export.catalog.parameters import Physics
from diagramkit.export.catalog.ranking import Ranking
from diagramkit.export.catalog.schema import (
    CatalogHeaderRecord,
    CountRecord,
    EntryRecord,
    PhysicsRecord,
    ProductRecord,
    RankingRecord,
    RuleRecord,
    ValueRecord,
)
from diagramkit.export.catalog.upgrades import RECORDS, STEPS, Records
from diagramkit.files.reading import read_lines
from diagramkit.files.records import named, parse_json, validated
from diagramkit.files.upgrades import Document, upgraded
from diagramkit.graph.arrows import Arrow
from diagramkit.graph.diagram import Product
from diagramkit.graph.notation import as_typed
from diagramkit.graph.rule import Rule, Verdict
from diagramkit.physics.setup import Setup
from diagramkit.results import Value


def catalog_from_document(document: Document, source: str) -> Catalog:
    """Return the catalog that a .json file holds. `source` names the file in messages."""

    def records() -> Iterator[tuple[str, Any]]:
        if not isinstance(document.get("diagrams"), list) or "count" not in document:
            raise InputError(f"{source}: a list `diagrams` and their `count` are needed. The file may be cut short.")
        for number, entry in enumerate(document["diagrams"], 1):
            yield f"{source}: diagrams.{number}", entry
        yield source, {"count": document["count"]}

    header = {key: value for key, value in document.items() if key not in ("diagrams", "count")}
    return _catalog(header, source, records, source)


def catalog_from_lines(path: Path) -> Catalog:
    """Return the catalog that a .jsonl file holds. The file is read line by line."""

    def lines() -> Iterator[tuple[str, Any]]:
        for number, line in enumerate(read_lines(path), 1):
            if line.strip():
                place = f"{path}, line {number}"
                yield place, parse_json(line, place)

    opened = [lines()]

    def records() -> Iterator[tuple[str, Any]]:
        """Go on after the header. Only a second pass opens the file again."""
        return opened.pop() if opened else islice(lines(), 1, None)

    place, header = next(opened[0], (str(path), None))
    if header is None:
        raise InputError(f"{path}: the file is empty.")
    if not isinstance(header, dict):
        raise InputError(f"{place}: the header of a catalog is needed, got {quoted(header)}.")
    return _catalog(header, place, records, str(path))


def _catalog(stored_header: Document, header_place: str, records: Records, source: str) -> Catalog:
    """Upgrade and check a catalog. Messages name the whole file as `source`, and its header as `header_place`."""
    try:
        newest = upgraded(stored_header | {RECORDS: records}, STEPS, FORMAT_VERSION)
    except InputError as error:
        if str(error).startswith(source):  # A step has read a damaged record, which names its own place.
            raise
        raise type(error)(f"{header_place}: {error}") from None
    records = newest.pop(RECORDS)
    header = validated(CatalogHeaderRecord, newest, header_place)

    rules = _own_rules(header.rules, f"{source}: rules")
    products = {r.topology: _product(r, rules, f"{source}: products.{k}") for k, r in enumerate(header.products, 1)}
    if len(products) < len(header.products):
        raise InputError(f"{source}: products: a topology stands twice.")
    physics, setup = None, Setup()
    if header.physics:
        with named(f"{source}: physics"):
            physics, setup = _laser(header.physics), header.physics.restored()
    nu = np.array(physics.nu) if physics else None

    entries: list[Entry] = []
    count, form = None, EntryForm.of(setup, merged=header.merged)
    for place, record in records():
        if count is not None:
            raise InputError(f"{place}: the catalog goes on after its `count`.")
        if isinstance(record, dict) and "count" in record:
            count = validated(CountRecord, record, place).count
        else:
            entries.append(_entry(record, products, nu, place, form))
    if count != len(entries):
        found = "has no closing `count`" if count is None else f"should have {quoted(count)}"
        raise InputError(f"{source}: the catalog has {len(entries):,} diagrams and {found}. It is cut short or edited.")
    return Catalog(
        products=tuple(products.values()),
        **listed(entries),
        at_most=len(entries),
        physics=physics,
        merged=header.merged,
        setup=setup,
        left_out=header.left_out,
        ranking=_ranking(header.ranking, products, entries, source) if header.ranking else None,
        stored_counts=_counts(header, products, source),
    )


def _laser(record: PhysicsRecord) -> Physics | None:
    """Return the parameters of the values, or None for a catalog that only names its atoms."""
    if record.rabi is not None and record.detuning is not None and record.nu is not None:
        return Physics(record.rabi, record.detuning, record.nu)
    if (record.rabi, record.detuning, record.nu) != (None, None, None):
        raise InputError("rabi, detuning and nu are all given, or all null.")
    return None


def _own_rules(records: list[RuleRecord], place: str) -> tuple[Rule, ...]:
    """Return the rules that are not in the table. One that was given in Python learns its verdicts from the entries."""
    if len({record.name for record in records}) < len(records):
        raise InputError(f"{place}: a name stands twice.")
    if sum(record.kind == "pattern" for record in records) > MAX_PATTERNS:
        raise LimitError(f"{place}: the patterns are past the limit of {MAX_PATTERNS}.")
    rules, in_the_table = [], {rule.name for rule in in_force()}
    for number, record in enumerate(records, 1):
        if (record.kind == "pattern") != (record.pattern is not None):
            raise InputError(f"{place}.{number}: pattern: a rule of the kind 'pattern' needs one, and no other does.")
        if record.name in in_the_table:
            continue
        if record.kind == "paper":
            raise InputError(f"{place}.{number}: name: {quoted(record.name)} is none of the paper's rules in force.")
        rules.append(pattern_rule(record.name, record.pattern) if record.pattern else recorded_rule(record.name, {}))
    return tuple(rules)


def _counts(header: CatalogHeaderRecord, products: dict[str, Product], source: str) -> tuple[Count, ...] | None:
    """Return the counts of the products, if the file has them all."""
    counts = []
    for number, record in enumerate(header.products, 1):
        numbers, place = record.forbidden_by, f"{source}: products.{number}: forbidden_by"
        if numbers is None:
            return None
        whole, forbidden = count_product(products[record.topology].without_rules()), sum(numbers.values())
        if numbers.keys() != {rule.name for rule in header.rules} or min(numbers.values(), default=0) < 0:
            raise InputError(f"{place}: a number of diagrams is needed for each rule.")
        if forbidden > whole.products:
            raise InputError(f"{place}: the topology has only {whole.products:,} diagrams.")
        counts.append(replace(whole, forbidden=forbidden, allowed=whole.products - forbidden, forbidden_by=numbers))
    return tuple(counts)


def _ranking(stored: RankingRecord, products: dict[str, Product], entries: list[Entry], source: str) -> Ranking:
    """Restore a ranking from its sums. The shares in the file are not read, since they follow from the values."""
    if len({product.topology.order for product in products.values()}) > 1:
        raise InputError(f"{source}: ranking: it needs topologies of one order.")
    real_parts = {diagram: value.total.real for diagram, value in entries if value is not None}
    if len(real_parts) < len(entries):
        raise InputError(f"{source}: ranking: it needs diagrams that differ, and a value for each.")
    return Ranking(stored.ranked, stored.total, stored.error, real_parts)


def _product(record: ProductRecord, rules: tuple[Rule, ...], place: str) -> Product:
    with named(place):
        return record.restored(rules)


def _entry(data: Any, products: dict[str, Product], nu: Any, place: str, form: EntryForm) -> Entry:
    """Build a diagram from its terms, and raise an InputError if any other stored key does not fit them."""
    record = validated(EntryRecord, data, place)
    if record.topology not in products:
        raise InputError(f"{place}: topology: {quoted(record.topology)} is not among the products.")
    with named(place):
        diagram = PackedDiagram(products[record.topology], tuple(record.terms))
        _record_the_verdict(record, diagram)
        derived = json.loads(entry_json((diagram, None), form))
    if any(data.get(key) != value for key, value in derived.items()):
        stored = record.model_dump(mode="json")  # With one spelling for words such as `Solid`.
        for key, value in derived.items():
            if stored[key] != value and not (key == "label" and as_typed(stored[key]) == as_typed(value)):
                raise InputError(
                    f"{place}: {key}: {quoted(stored[key])} does not fit the terms, which give {quoted(value)}."
                )
    return diagram, _value(record.value, diagram, nu, place)


def _record_the_verdict(record: EntryRecord, diagram: Diagram) -> None:
    """Tell a rule that was given in Python of a diagram that it forbids."""
    for rule in diagram.product.rules:
        if rule.name == record.forbidden_by and isinstance(rule.predicate, Recorded):
            if record.fault is None:
                raise InputError("fault: this key is needed for a rule that was given in Python.")
            arrows = tuple(Arrow(arrow.kind, arrow.source, arrow.target) for arrow in record.fault.arrows)
            verdict = Verdict(record.fault.objection, nodes=tuple(record.fault.nodes), arrows=arrows)
            rule.predicate.verdicts[diagram.label] = verdict


def _value(record: ValueRecord | None, diagram: Diagram, nu: Any, place: str) -> Value | None:
    """Restore a diagram's value. An elastic diagram has one number, and an inelastic one a number for each nu."""
    needed = None
    if nu is not None and diagram.allowed:
        needed = 1 if diagram.elastic else len(nu)
    found = None if record is None else len(record.values)
    if found != needed:
        raise InputError(f"{place}: value: {needed or 'no'} values are needed for the catalog's physics.")
    if record is None:
        return None
    values = np.array([complex(*pair) for pair in record.values])
    return Value(
        nu=np.zeros(1) if diagram.elastic else nu, values=values, total=complex(*record.total), error=record.error
    )
