"""This module finds diagrams, products and blocks by their names, as people type them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.rule_set import RuleSet
from diagramkit.errors import InputError, LimitError, did_you_mean, quoted
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Block
from diagramkit.graph.notation import as_typed, parse_topology

T = TypeVar("T")

_NOTATION = re.compile(r"[o(),\s-]*o[o(),\s-]*", re.IGNORECASE)
_SEPARATORS = str.maketrans("", "", "()[],*×·")


def _bare(text: str) -> str:
    """Return a name without brackets, separators and spaces."""
    return "".join(as_typed(text).translate(_SEPARATORS).split())


def _loosely(text: str) -> str:
    """Return a name without brackets, separators, spaces and case."""
    return _bare(text).casefold()


def _only(text: str, search: Callable[[Callable[[str], str]], list[T]], what: str) -> T | None:
    """Return the one thing that `search` finds by the exact spelling, or else without brackets, or else in any case."""
    for spelling in (str.strip, as_typed, _bare, _loosely):
        found = search(spelling)
        if len(found) > 1:
            raise InputError(f"{what} {quoted(text)} is ambiguous. Write it as the rule file spells it.")
        if found:
            return found[0]
    return None


def find_product(text: str, rules: RuleSet, *, as_written: bool = False) -> Product:
    """Find a product by its name, its blocks or its notation. `as_written` keeps the notation's order of atoms."""

    def search(spelling: Callable[[str], str]) -> list[Product]:
        typed = spelling(text)
        return [p for p in rules.products if typed in (spelling(p.name or ""), spelling(p.formula or ""))]

    is_notation = _NOTATION.fullmatch(as_typed(text)[:5000])
    if not is_notation or search(str.strip):  # A name that looks like notation has to be spelled exactly.
        product = _only(text, search, "topology")
        if product:
            return product
    if is_notation or re.match(r"o[(-]", as_typed(text)):
        topology = parse_topology(text)
        return rules.product_as_written(topology) if as_written else rules.product_of(topology.canonical())
    spellings = [spelling for p in rules.products for spelling in (p.name, p.formula) if spelling]
    raise InputError(
        f"topology {quoted(text)} is unknown. Notation such as 'o(o)-o', a name such as {spellings[0]!r} or "
        f"a product such as {spellings[1]!r} is needed.{did_you_mean(text, spellings)}"
    )


def find_diagram_or_product(text: str, rules: RuleSet, *, as_written: bool) -> Diagram | Product:
    """Find a diagram by its label, or else a product. An error is about the one that was likely meant."""
    try:
        return find_diagram(text, rules)
    except LimitError:
        raise
    except InputError as error:
        as_label = error
    try:
        return find_product(text, rules, as_written=as_written)
    except InputError:
        if re.search(r"[^\W\d_][0-9]|:", text):  # It was meant as a label.
            raise as_label from None
        raise


def find_block(text: str, rules: RuleSet) -> Block | None:
    """Find a block by its name, or return None."""
    return _only(text, lambda spell: [b for b in rules.blocks if spell(b.name) == spell(text)], "block")


def find_diagram(label: str, rules: RuleSet) -> Diagram:
    """Find a diagram by the names of its terms, or by its code."""

    def search(spelling: Callable[[str], str]) -> list[Diagram]:
        found, typed = [], spelling(label)
        spelled: dict[int, dict[str, list[int]]] = {}

        def terms_of(block: Block) -> dict[str, list[int]]:
            """Return the terms of a block that stand in the label. Products share blocks, so this is kept."""
            if id(block) not in spelled:
                spelled[id(block)] = defaultdict(list)
                for term, name in enumerate(block.terms):
                    word = spelling(f"({name})")
                    if word in typed:
                        spelled[id(block)][word].append(term)
            return spelled[id(block)]

        for product in rules.products:
            for terms in _readings(typed, (terms_of(product.blocks[atom]) for atom in product.written)):
                by_atom = sorted(zip(product.written, terms, strict=True))
                found.append(Diagram(product, tuple(term for _, term in by_atom)))
                if len(found) > 1:
                    return found
        return found

    if diagram := _only(label, search, "label"):
        return diagram
    notation, colon, terms = as_typed(label).partition(":")
    if colon:
        return diagram_from_code(rules.product_as_written(parse_topology(notation)), terms, label)
    raise InputError(f"label {quoted(label)} is unknown. {_diagnosis(label, rules)}")


def diagram_from_code(product: Product, terms: str, label: str) -> Diagram:
    """Return the diagram of a product that has the terms which follow the colon of a code."""
    boxes = product.topology.box_terms
    words = re.split(r"[.,\s]+", terms.strip().lower())
    if len(words) != len(boxes):
        raise InputError(f"label {quoted(label)}: {len(boxes)} terms are needed after the colon, got {len(words)}.")
    for atom, (word, box) in enumerate(zip(words, boxes, strict=True), 1):
        if word != "b" and not (re.fullmatch(r"[0-9]{1,700}", word) and int(word) < box):
            raise InputError(
                f"label {quoted(label)}: the term of atom {atom} is {quoted(word)}, "
                f"where b or a number from 0 to {quoted(box - 1)} is needed."
            )
    return Diagram(product, tuple(box if w == "b" else int(w) for w, box in zip(words, boxes, strict=True)))


def _readings(text: str, names: Iterable[Mapping[str, list[int]]]) -> Iterator[tuple[int, ...]]:
    """Return up to two ways to spell `text` with the name of one term of each block in turn."""
    reached: dict[int, list[tuple[int, ...]]] = {0: [()]}
    for options in names:
        before, reached = reached, {}
        for start, ways in before.items():
            for name, terms in options.items():
                if text.startswith(name, start):
                    reached.setdefault(start + len(name), []).extend((*way, t) for way in ways[:2] for t in terms[:2])
        if not reached:
            break
    return iter(reached.get(len(text), [])[:2])


def _diagnosis(label: str, rules: RuleSet) -> str:
    """Say why no diagram has this label, and what may have been meant."""
    owners = {term.casefold(): block for block in rules.blocks for term in block.terms}
    words = re.findall(r"[^\W\d_]+[0-9]+", as_typed(label[:1000]).casefold())
    for word in words:
        if word not in owners:
            block = next((b for b in rules.blocks if b.name.casefold() == word.rstrip("0123456789")), None)
            size = f" Block {block.name} has {len(block.terms)} terms." if block else ""
            return f"No term is called {quoted(word)}.{size}{did_you_mean(word, owners)}"
    if words:
        blocks = [owners[word].name for word in words]
        formula = "".join(f"({name})" for name in blocks)
        fitting = [p.formula for p in rules.products if not Counter(blocks) - Counter(b.name for b in p.blocks)]
        hint = f" These blocks stand in {min(map(str, fitting), key=len)}, in that order." if fitting else ""
        return f"The rules have no product {quoted(formula)}.{hint}"
    if any(_loosely(label) in (_loosely(p.name or ""), _loosely(p.formula or "")) for p in rules.products):
        return "It is a whole product. `diagrams(topology=...)` shows the labels of its diagrams."
    return "Terms such as '(a2)(g9)(d1)', or a code such as 'o(o)-o:b.b.1', are needed. `diagrams()` has the labels."
