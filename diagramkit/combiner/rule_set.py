"""This module joins the user's rules and rule files, with those that they include, into one set."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

from diagramkit.combiner import rules as table
from diagramkit.combiner.blocks import build_block
from diagramkit.combiner.patterns import pattern_rule
from diagramkit.combiner.recorded import Recorded
from diagramkit.combiner.rule_file import (
    MAX_FILES,
    MAX_PATTERNS,
    MAX_TERMS,
    BlockRule,
    ProductRule,
    RuleFile,
    read_rule_file,
)
from diagramkit.combiner.wiring import build_product
from diagramkit.errors import InputError, LimitError, did_you_mean, quoted
from diagramkit.files.reading import PathLike, as_path, shipped_folder
from diagramkit.files.records import named
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Block
from diagramkit.graph.rule import Rule, Subject
from diagramkit.graph.topology import Topology

T = TypeVar("T")

_SHIPPED = shipped_folder("rules")


@dataclass(frozen=True)
class RuleSet:
    """A rule set holds the named blocks and products, and the user's `rules`, which each product is under.

    `block_rules` and `product_rules` keep by name what the files said of them. `has_own_names` is true if those are the
    user's files.
    """

    blocks: tuple[Block, ...]
    products: tuple[Product, ...]
    block_rules: Mapping[str, BlockRule]
    product_rules: Mapping[str, ProductRule]
    rules: tuple[Rule, ...] = ()
    has_own_names: bool = False

    @cached_property
    def _by_topology(self) -> dict[Topology, Product]:
        return {product.topology.canonical(): product for product in self.products}

    def product_of(self, canonical: Topology) -> Product:
        """Return the named product of a topology in canonical form, or a product without names."""
        return self._by_topology.get(canonical) or Product(canonical, rules=self.rules)

    def product_as_written(self, topology: Topology) -> Product:
        """Return the product of a topology, with the atoms numbered as they are in `topology`.

        It has names only if the named product numbers its atoms in the same way.
        """
        found = self.product_of(topology.canonical())
        return found if found.topology == topology else Product(topology, rules=self.rules, listed=found)


def load_rules(given: Rule | PathLike | Iterable[Rule | PathLike] | None) -> RuleSet:
    """Return the user's rules, in the order in which they are given. Unless files have names, the shipped ones hold."""
    if given is None:
        return _shipped()
    entries = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    files: dict[str, RuleFile] = {}
    declared: dict[str, tuple[Rule, str]] = {}
    seen: set[Path] = set()
    for entry in entries:
        if isinstance(entry, Rule):
            if entry not in table.RULES:  # The `rules` of a catalog begin with the paper's, which hold anyway.
                _declare_rule(declared, entry, "a Rule in Python")
            continue
        if callable(entry):
            raise InputError("rules: a function needs a name. Give it as Rule(name, function).")
        for path, file in _with_includes(as_path(entry), within=(), seen=seen):
            files[path] = file
            for name, pattern in file.rules.items():
                _declare_rule(declared, pattern_rule(name, pattern), path)
    rules = tuple(rule for rule, _ in declared.values())
    if len(table.patterns_among(rules)) > MAX_PATTERNS:
        raise LimitError(f"rules: the patterns are past the limit of {MAX_PATTERNS}.")
    has_names = any(file.blocks or file.products for file in files.values())
    names = replace(joined(files), has_own_names=True) if has_names or (files and not rules) else _shipped()
    return replace(names, products=tuple(product.under(rules) for product in names.products), rules=rules)


def _declare_rule(declared: dict[str, tuple[Rule, str]], rule: Rule, path: str) -> None:
    """Enter a rule of the user's, unless its name is taken or it cannot judge a diagram."""
    if any(rule.name == built_in.name for built_in in table.RULES):
        raise InputError(f"{path}: rules.{rule.name}: one of the paper's rules has this name. Choose another.")
    if rule.subject is Subject.WEAK_DRIVE:
        raise InputError(f"{path}: rules.{rule.name}: a rule that forbids diagrams is needed.")
    if isinstance(rule.predicate, Recorded):
        raise InputError(
            f"rules: {rule.name!r} comes from a stored catalog, which holds its verdicts and not its code. It cannot "
            "judge other diagrams, so give the Rule itself."
        )
    _declare(declared, "rules", rule.name, rule, path)


@cache
def _shipped() -> RuleSet:
    """Return the shipped rules. A test judges their wirings, so that a start need not wait for networkx."""
    return joined({str(path): read_rule_file(path) for path in sorted(_SHIPPED.glob("*.toml"))}, judged=False)


def joined(files: Mapping[str, RuleFile], *, judged: bool = True) -> RuleSet:
    """Join the rules of some files, which are given by their paths.

    A name may stand in several files if it means the same in each. If `judged`, each wiring is put to the rules.
    """
    blocks: dict[str, tuple[Block, str]] = {}
    products: dict[str, tuple[Product, str]] = {}
    block_rules = {name: rule for file in files.values() for name, rule in file.blocks.items()}
    *_, last = files
    if sum(2 ** len(rule.inputs) for rule in block_rules.values()) > MAX_TERMS:
        raise LimitError(f"{last}: blocks: their terms are past the limit of {MAX_TERMS:,} in all.")
    for path, file in files.items():
        for name, rule in file.blocks.items():
            _declare(blocks, "blocks", name, build_block(name, rule, f"{path}: blocks.{name}"), path)
    known = {name: block for name, (block, _) in blocks.items()}
    for path, file in files.items():
        for name, wiring in file.products.items():
            product = build_product(name, wiring, known, f"{path}: products.{name}", judged=judged)
            _declare(products, "products", name, product, path)
    if not products:
        raise InputError(f"{last}: products: at least one is needed, here or in an included file.")
    built = {name: product for name, (product, _) in products.items()}
    term_names = ((term, name) for name, block in known.items() for term in block.terms)
    _check_distinct(blocks, "blocks", "the term name", term_names)
    notations = ((product.topology.canonical().notation, name) for name, product in built.items())
    _check_distinct(products, "products", "the topology", notations)
    formulas = ((str(product.formula), name) for name, product in built.items())
    _check_distinct(products, "products", "the blocks", formulas)
    product_rules = {name: rule for file in files.values() for name, rule in file.products.items()}
    return RuleSet(tuple(known.values()), tuple(built.values()), block_rules, product_rules)


def _with_includes(path: Path, within: tuple[Path, ...], seen: set[Path]) -> Iterator[tuple[str, RuleFile]]:
    """Yield a file after those that it includes, and skip any that has been `seen`.

    `within` is the chain of files through which this one is included.
    """
    with named(f"{within[-1]}: include") if within else nullcontext():
        file = read_rule_file(path)
    seen.add(path.resolve())
    for name in file.include:
        other, chain = _included(name, path), (*within, path)
        resolved = [each.resolve() for each in chain]
        if other.resolve() in resolved:
            circle = " -> ".join(map(str, (*chain[resolved.index(other.resolve()) :], other)))
            raise InputError(f"{path}: include: {quoted(name)} is circular: {circle}. Remove one of these includes.")
        if other.resolve() not in seen:
            if len(seen) >= MAX_FILES:
                raise LimitError(f"{path}: include: the files are past the limit of {MAX_FILES}.")
            yield from _with_includes(other, chain, seen)
    yield str(path), file


def _included(name: str, including: Path) -> Path:
    """Find an included file. Its path counts from the including file, or else it is the name of a shipped one."""
    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    with named(f"{including}: include"):
        own = including.parent / as_path(name)
    if os.path.isfile(own):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return own
    if found := shipped.get(name.lower().removesuffix(".toml")):
        return found
    beside = [path.name for path in including.parent.glob("*.toml") if path != including]
    raise InputError(
        f"{including}: include: {quoted(name)} is missing. There is no file {own}, and the shipped files are "
        f"{', '.join(shipped)}.{did_you_mean(name, [*shipped, *beside], cutoff=0.7)}"
    )


def _declare(declared: dict[str, tuple[T, str]], key: str, name: str, item: T, path: str) -> None:
    """Enter a block, a product or a rule with the path of its file, and refuse a name that already means another."""
    earlier, other = declared.setdefault(name, (item, path))
    if earlier != item:
        raise InputError(f"{path}: {key}.{name}: the name clashes with {other}, where it means another. Rename one.")


def _check_distinct(
    declared: Mapping[str, tuple[object, str]], key: str, what: str, owned: Iterable[tuple[str, str]]
) -> None:
    """Refuse two blocks or two products that share something. `owned` pairs each thing with its owner's name."""
    owners: dict[str, str] = {}
    for item, owner in owned:
        other = owners.setdefault(item, owner)
        if other != owner:
            path, other_path = declared[owner][1], declared[other][1]
            elsewhere = "" if other_path == path else f" of {other_path}"
            raise InputError(
                f"{path}: {key}: {other!r}{elsewhere} and {owner!r} share {what} "
                f"{item!r}, so their diagrams could not be told apart. Change or remove one."
            )
