"""This module writes a rule file that is fit to edit."""

import json
import re
from collections.abc import Iterable, Iterator

from diagramkit.combiner.counting import count_product
from diagramkit.combiner.naming import Names
from diagramkit.combiner.patterns import Pattern
from diagramkit.combiner.rule_file import FORMAT_VERSION, BlockRule, PatternRule, ProductRule
from diagramkit.combiner.rule_set import RuleSet
from diagramkit.combiner.wiring import build_product
from diagramkit.graph.diagram import Product
from diagramkit.graph.terms import box_term

_HEAD = """\
# Names for the blocks and products of diagrams. To use them, give this file to any command as its rules.
#
# A block is an atom with its incoming arrows, which `inputs` names. Its terms are derived: one box, and a pair of
# circles for each way to share the inputs. They are numbered after the block, with the box last. To name a pair
# yourself, list the inputs on its solid circle, as in
#
#   terms = { linear = ["1-"] }
#   box = "mixing"
#
# A product has a `topology`, in which o is an atom, brackets hold the trees that feed it, and - is a link of the spine.
# Its `blocks` stand in the order in which labels are written, from the laser to the detector.
#
# A rule of your own forbids each diagram that contains its pattern, as in
#
#   [rules.no-box-feeds-a-box]
#   nodes = { a = "box", b = "box" }
#   arrows = ["a -> b"]
#
# Any name can be changed, if it is changed everywhere. The counts in the comments are derived, and are not read.
"""
_WIDTH = 120


def rule_text(names: Names, known: RuleSet, blocks: Iterable[str]) -> str:
    """Return the text of a file with the `known` patterns, these `blocks`, and the products that have been named."""
    parts = [_HEAD, f"format_version = {FORMAT_VERSION}\n"]
    parts += [_lines(_pattern(r.name, r.predicate.record)) for r in known.rules if isinstance(r.predicate, Pattern)]
    parts += [_lines(_block(name, names)) for name in blocks]
    order = 0
    for name, product in names.named_products():
        if product.topology.order != order:
            order = product.topology.order
            parts.append(f"# ---- Products of order {order} ----\n")
        parts.append(_lines(_product(name, product, names, known)))
    return "\n".join(parts)


def _pattern(name: str, rule: PatternRule) -> Iterator[str]:
    """Yield the lines of the table of a rule that forbids a pattern."""
    yield f"[rules.{_key(name)}]"
    yield f"nodes = {{ {', '.join(f'{_key(node)} = {_value(shape)}' for node, shape in rule.nodes.items())} }}"
    yield f"arrows = {_value(rule.arrows)}"


def _block(name: str, names: Names) -> Iterator[str]:
    """Yield the lines of a block's table, below a comment on its role and its number of terms."""
    rule: BlockRule = names.block_rules[name]
    role = f"{str(names.roles[name]).capitalize()}. " if name in names.roles else ""
    first = f", and first appears at order {names.first_orders[name]}" if name in names.first_orders else ""
    yield f"# {role}It has {box_term(len(rule.inputs)) + 1:,} terms{first}."
    yield f"[blocks.{_key(name)}]"
    tables: dict[str, Iterable[tuple[str, object]]] = {"inputs": rule.inputs.items(), "terms": rule.terms.items()}
    for key, table in tables.items():
        pairs = [f"{_key(item)} = {_value(value)}" for item, value in table]
        inline = f"{key} = {{ {', '.join(pairs)} }}"
        if len(inline) > _WIDTH:
            yield from (f"{key}.{pair}" for pair in pairs)
        elif pairs:
            yield inline
    if rule.box:
        yield f"box = {_value(rule.box)}"


def _product(name: str, product: Product, names: Names, known: RuleSet) -> Iterator[str]:
    """Yield the lines of a product's table, below a comment with its counts.

    A product keeps its arrows if its topology alone would put a block or a port elsewhere.
    """
    count = count_product(product)
    rule = ProductRule(topology=product.topology.notation, blocks=names.blocks_of(product))
    if product.name:
        blocks = {block.name: block for block in known.blocks}
        if build_product(name, rule, blocks, name, judged=False) != product:
            rule = known.product_rules[name]
    forbidden = f", and {count.forbidden:,} forbidden" if count.forbidden else ""
    yield f"# Weight {count.weight:,}, {count.allowed:,} allowed{forbidden}"
    yield f"[products.{_key(name)}]"
    for key in ("topology", "blocks", "solid", "dashed"):
        if (value := getattr(rule, key)) is not None:
            yield f"{key} = {_value(value)}"


def _key(name: str) -> str:
    """Write a name as a key, in quotes unless it is a plain word."""
    return name if re.fullmatch(r"[A-Za-z][A-Za-z0-9_-]*[A-Za-z0-9]|[A-Za-z]", name) else _value(name)


def _value(value: object) -> str:
    """Write printable text or a list of it, which TOML spells as JSON does."""
    return json.dumps(value, ensure_ascii=False)


def _lines(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)
