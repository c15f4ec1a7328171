"""A set of rules: the blocks and products that one or more rule files name."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from diagramkit.combiner.blocks import build_block
from diagramkit.combiner.rule_file import read_rule_file
from diagramkit.combiner.wiring import build_product
from diagramkit.errors import InputError
from diagramkit.files.reading import PathLike, as_path
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Block
from diagramkit.graph.topology import Topology


@dataclass(frozen=True)
class RuleSet:
    blocks: tuple[Block, ...]
    products: tuple[Product, ...]

    @cached_property
    def _by_topology(self) -> dict[Topology, Product]:
        return {product.topology.canonical(): product for product in self.products}

    def product_of(self, canonical: Topology) -> Product:
        """The named product of a topology in canonical form, or the bare topology if it has no name."""
        return self._by_topology.get(canonical) or Product(canonical)

    def product_as_written(self, topology: Topology) -> Product:
        """As `product_of`, but with the atoms numbered as in `topology`."""
        named = self.product_of(topology.canonical())
        return named if named.topology == topology else Product(topology)


def load_rules(path: PathLike | None) -> RuleSet:
    """The rules of a user's file, or those that ship with the package."""
    return _shipped() if path is None else _read(as_path(path))


@cache
def _shipped() -> RuleSet:
    """The tests put these files to the rules, so that a start need not wait for networkx."""
    package = Path(__file__).parents[1]
    # The wheel holds the files inside the package, and a checkout beside it.
    folder = package / "rules" if (package / "rules").is_dir() else package.parent / "rules"
    sets = [_read(path, judged=False) for path in sorted(folder.glob("*.toml"))]
    return RuleSet(
        tuple(dict.fromkeys(block for rules in sets for block in rules.blocks)),
        tuple(product for rules in sets for product in rules.products),
    )


def _read(path: Path, *, judged: bool = True) -> RuleSet:
    file = read_rule_file(path)
    blocks = {name: build_block(name, rule, f"{path}: blocks.{name}") for name, rule in file.blocks.items()}
    products = [
        build_product(name, rule, blocks, f"{path}: products.{name}", judged=judged)
        for name, rule in file.products.items()
    ]
    _check_distinct(((t, b.name) for b in blocks.values() for t in b.terms), f"{path}: blocks", "the term name")
    notations = ((p.topology.canonical().notation, str(p.name)) for p in products)
    _check_distinct(notations, f"{path}: products", "the topology")
    _check_distinct(((str(p.formula), str(p.name)) for p in products), f"{path}: products", "the blocks")
    return RuleSet(tuple(blocks.values()), tuple(products))


def _check_distinct(owned: Iterable[tuple[str, str]], place: str, what: str) -> None:
    owners: dict[str, str] = {}
    for item, owner in owned:
        if (other := owners.setdefault(item, owner)) != owner:
            raise InputError(
                f"{place}: {other!r} and {owner!r} share {what} {item!r}, so their diagrams could not be "
                "told apart. Change or remove one."
            )
