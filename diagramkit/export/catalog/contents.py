"""What a catalog holds."""

import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple, Optional

from diagramkit.combiner.diagram import Diagram
from diagramkit.graph.checks import freeze, require, require_integer
from diagramkit.graph.diagram import Product
from diagramkit.graph.display import Displayable
from diagramkit.physics.setup import Setup

if TYPE_CHECKING:
    import pandas as pd

    from diagramkit.results import Value

Entry = tuple[Diagram, Optional["Value"]]


def listed(entries: list[Entry]) -> dict[str, Any]:
    """The `entries` and `diagrams` of a catalog that is held in memory."""
    return {"entries": entries.__iter__, "diagrams": [diagram for diagram, _ in entries].__iter__}


class Physics(NamedTuple):
    """The parameters of a catalog's values. `rabi` and `detuning` are tuples if each atom has its own."""

    rabi: float | tuple[float, ...]
    detuning: float | tuple[float, ...]
    nu: tuple[float, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Catalog(Displayable):
    """Diagrams in a fixed order. They are made anew, one at a time, on each pass through the catalog.

    `entries()` pairs each with its value, which is None without `physics` and for a forbidden diagram.
    In a `merged` catalog each diagram stands for `symmetry_factor` of them.
    """

    products: tuple[Product, ...] = field(repr=False)
    entries: Callable[[], Iterator[Entry]] = field(repr=False)
    diagrams: Callable[[], Iterator[Diagram]] = field(repr=False)
    at_most: int
    """A bound on the number of diagrams that is known without a pass."""
    physics: Physics | None = None
    merged: bool = False
    setup: Setup = field(default_factory=Setup)
    """The atom and the channel of the values."""

    def __post_init__(self) -> None:
        freeze(self, "products", Product)
        require_integer("at_most", self.at_most)
        for name, given in (("entries", self.entries), ("diagrams", self.diagrams)):
            require(callable(given), name, "a function that starts a pass through them", given)

    def __iter__(self) -> Iterator[Diagram]:
        return self.diagrams()

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Catalog):
            return NotImplemented
        alike = all(getattr(self, key) == getattr(other, key) for key in ("products", "physics", "setup", "merged"))
        return alike and all(a == b for a, b in zip_longest(self.entries(), other.entries()))

    def __getstate__(self) -> dict[str, Any]:
        """A catalog stays lazy, unless its `where` does not pickle. Then the entries that pass are stored."""
        try:
            pickle.dumps(self.entries)
        except (pickle.PicklingError, AttributeError, TypeError):
            return vars(self) | listed(list(self.entries()))
        return vars(self)

    def to_pandas(self) -> "pd.DataFrame":
        """The catalog as a table in memory. It needs the extra `pandas`.

        Returns:
            A row for each diagram, with the columns of the CSV that describe it. With physics, `values` holds a
            complex array for each allowed diagram. `attrs` has `merged`, and the physics and setup.

        Example:
            >>> table = dk.catalog(2).to_pandas()
            >>> table.groupby("kind").size().to_dict()
            {'crossed': 8, 'ladder': 10}
        """
        from diagramkit.export.catalog.tables import to_pandas

        return to_pandas(self)

    @property
    def title(self) -> str:
        orders = sorted({product.topology.order for product in self.products})
        return f"Diagrams of order{'s' * (len(orders) > 1)} {', '.join(map(str, orders))}"

    @property
    def notes(self) -> str:
        """What a reader has to know of the numbers beside the diagrams."""
        notes = ["Frequencies are counted from the laser's, in units of half the decay rate."]
        if self.merged:
            notes.append("Diagrams that differ by a tree automorphism are merged.")
        if self.physics:
            laser = f"rabi {self.physics.rabi} and detuning {self.physics.detuning}"
            notes.append(f"Values are complex and carry no weight, at {laser}.")
        if self.setup.transition:
            notes.append(f"They are for {self.setup}. Leading powers are those for two-level atoms.")
        if self.setup.linewidth:
            notes.append(f"The full line width is {self.setup.linewidth / 1e6:.10g} MHz.")
        return " ".join(notes)
