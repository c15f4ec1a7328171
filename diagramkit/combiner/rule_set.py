"""A set of rules: the blocks and products that a rule file names, with the files that it includes."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TypeVar

from diagramkit.combiner.blocks import build_block
from diagramkit.combiner.rule_file import MAX_FILES, MAX_TERMS, BlockRule, ProductRule, RuleFile, read_rule_file
from diagramkit.combiner.wiring import build_product
from diagramkit.errors import InputError, LimitError, did_you_mean, quoted
from diagramkit.files.reading import PathLike, as_path, shipped_folder
from diagramkit.files.records import named
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Block
from diagramkit.graph.topology import Topology

T = TypeVar("T")

_SHIPPED = shipped_folder("rules")


@dataclass(frozen=True)
class RuleSet:
    """The `block_rules` and `product_rules` are what was written, by name."""

    blocks: tuple[Block, ...]
    products: tuple[Product, ...]
    block_rules: Mapping[str, BlockRule]
    product_rules: Mapping[str, ProductRule]

    @cached_property
    def _by_topology(self) -> dict[Topology, Product]:
        return {product.topology.canonical(): product for product in self.products}

    def product_of(self, canonical: Topology) -> Product:
        """The named product of a topology in canonical form, or the bare topology if it has no name."""
        return self._by_topology.get(canonical) or Product(canonical)

    def product_as_written(self, topology: Topology) -> Product:
        """As `product_of`, but with the atoms numbered as in `topology`."""
        found = self.product_of(topology.canonical())
        return found if found.topology == topology else Product(topology)


def load_rules(path: PathLike | None) -> RuleSet:
    """The rules of a user's file, or those that ship with the package."""
    return _shipped() if path is None else joined(dict(_with_includes(as_path(path), (), set())))


@cache
def _shipped() -> RuleSet:
    """The tests put these files to the rules, so that a start need not wait for networkx."""
    return joined({str(path): read_rule_file(path) for path in sorted(_SHIPPED.glob("*.toml"))}, judged=False)


def joined(files: Mapping[str, RuleFile], *, judged: bool = True) -> RuleSet:
    """The rules of some files, by their paths. A name may stand in several if it means the same in each."""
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
    _check_distinct(blocks, "blocks", "the term name", ((t, name) for name, b in known.items() for t in b.terms))
    notations = ((p.topology.canonical().notation, name) for name, (p, _) in products.items())
    _check_distinct(products, "products", "the topology", notations)
    _check_distinct(products, "products", "the blocks", ((str(p.formula), name) for name, (p, _) in products.items()))
    product_rules = {name: rule for file in files.values() for name, rule in file.products.items()}
    return RuleSet(tuple(known.values()), tuple(p for p, _ in products.values()), block_rules, product_rules)


def _with_includes(path: Path, within: tuple[Path, ...], seen: set[Path]) -> Iterator[tuple[str, RuleFile]]:
    """A file after those that it includes, each once. It is included `within` these."""
    with named(f"{within[-1]}: include") if within else nullcontext():
        file = read_rule_file(path)
    seen.add(path.resolve())
    for name in file.include:
        other, chain = _included(name, path), (*within, path)
        if other.resolve() in (resolved := [each.resolve() for each in chain]):
            circle = " -> ".join(map(str, (*chain[resolved.index(other.resolve()) :], other)))
            raise InputError(f"{path}: include: {quoted(name)} is circular: {circle}. Remove one of these includes.")
        if other.resolve() not in seen:
            if len(seen) >= MAX_FILES:
                raise LimitError(f"{path}: include: the files are past the limit of {MAX_FILES}.")
            yield from _with_includes(other, chain, seen)
    yield str(path), file


def _included(name: str, including: Path) -> Path:
    """A path counts from the including file. Where it finds no file, it may be the name of a shipped one."""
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


def _declare(table: dict[str, tuple[T, str]], key: str, name: str, item: T, path: str) -> None:
    earlier, other = table.setdefault(name, (item, path))
    if earlier != item:
        raise InputError(f"{path}: {key}.{name}: the name clashes with {other}, where it means another. Rename one.")


def _check_distinct(
    declared: Mapping[str, tuple[object, str]], key: str, what: str, owned: Iterable[tuple[str, str]]
) -> None:
    owners: dict[str, str] = {}
    for item, owner in owned:
        if (other := owners.setdefault(item, owner)) != owner:
            path, other_path = declared[owner][1], declared[other][1]
            raise InputError(
                f"{path}: {key}: {other!r}{f' of {other_path}' * (other_path != path)} and {owner!r} share {what} "
                f"{item!r}, so their diagrams could not be told apart. Change or remove one."
            )
