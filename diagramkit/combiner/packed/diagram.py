"""Enumeration makes the diagrams of this module, which answer by the fast path."""

from functools import lru_cache

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.integrand import Integrand
from diagramkit.combiner.packed.frequencies import label_frequencies, unpack
from diagramkit.combiner.packed.integrands import build_integrand
from diagramkit.combiner.packed.loops import is_allowed, spine_terms
from diagramkit.combiner.packed.weak_field import leading_power
from diagramkit.graph.arrows import Arrow, Frequency, Kind
from diagramkit.graph.checks import setters
from diagramkit.graph.diagram import BareDiagram, Product


class PackedDiagram(Diagram):
    """A packed diagram equals the Diagram with the same terms, and differs from it only in speed."""

    __slots__ = ()

    @property
    def allowed(self) -> bool:
        return is_allowed(self)

    @property
    def loop(self) -> tuple[Arrow, ...]:
        return () if is_allowed(self) else _loop(self.product, spine_terms(self))

    @property
    def elastic(self) -> bool | None:
        return label_frequencies(self).elastic if is_allowed(self) else None

    @property
    def integrand(self) -> Integrand | None:
        return build_integrand(self, label_frequencies(self)) if is_allowed(self) else None

    @property
    def leading_power(self) -> int | None:
        return leading_power(self) if is_allowed(self) else None

    def _frequencies(self) -> dict[tuple[int, Kind], Frequency]:
        if not is_allowed(self):
            return {}
        labels = label_frequencies(self)
        return {
            (atom, kind): unpack(packed, labels.variables)
            for kind, emitted in ((Kind.SOLID, labels.solid), (Kind.DASHED, labels.dashed))
            for atom, packed in enumerate(emitted)
        }


_set_product, _set_terms = setters(BareDiagram)


def unchecked_diagram(product: Product, terms: tuple[int, ...]) -> Diagram:
    """Build a diagram without any check, from terms that are known to fit the product."""
    diagram = object.__new__(PackedDiagram)
    _set_product(diagram, product)
    _set_terms(diagram, terms)
    return diagram


@lru_cache(maxsize=4096)
def _loop(product: Product, terms: tuple[int, ...]) -> tuple[Arrow, ...]:
    """Diagrams that differ only off the spine have the same loop, so the named rule spells it out once for them."""
    return Diagram(product, terms).loop
