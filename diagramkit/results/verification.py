"""These records say how well the methods agree."""

from dataclasses import dataclass

from diagramkit.graph.display import Displayable


@dataclass(frozen=True)
class Comparison:
    """A comparison has the relative deviation of each method from the master equation, and that equation's error.

    Each intensity is compared on its own scale, and the spectrum on that of its peak. `explained` says that the
    deviations are within the tolerance, or else in an intensity that is far smaller than the rest of the
    signal, and within its errors.
    """

    topology: str
    name: str | None
    methods: dict[str, float]
    master_error: float
    explained: bool = False

    @property
    def deviation(self) -> float:
        """This is the greatest deviation of any method from the master equation."""
        return max(self.methods.values())

    def verdict(self, rtol: float) -> str:
        """Return "ok", "within errors", "undecided" or "mismatch".

        A deviation is undecided if it is too large, but could be the rounding of the master equation.
        """
        if self.deviation <= rtol:
            return "ok"
        if self.explained:
            return "within errors"
        return "undecided" if self.deviation <= 10 * self.master_error else "mismatch"


@dataclass(frozen=True)
class Verification(Displayable):
    """A verification compares each topology. It is true if all agree, within `rtol` or within their own errors.

    `model` has phrases on the atoms and the units.
    """

    rtol: float
    topologies: tuple[Comparison, ...]
    model: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """This is true if the methods agree on every topology."""
        return all(found.deviation <= self.rtol or found.explained for found in self.topologies)

    def __bool__(self) -> bool:
        return self.ok
