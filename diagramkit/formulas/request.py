"""What is to be derived."""

from dataclasses import dataclass
from fractions import Fraction

from diagramkit.graph.diagram import BareDiagram, Product

Subject = Product | BareDiagram


@dataclass(frozen=True)
class Request:
    """Without a `power` the formulas are exact in the saturation, and without a `detuning` that stays a symbol."""

    power: int | None
    detuning: Fraction | None
    spectrum: bool


def halves_are_conjugate(subject: Subject) -> bool:
    """Whether the two orders of detection give conjugate parts of the spectrum, so that one of them is enough."""
    return isinstance(subject, Product) and subject.topology.is_own_mirror_image
