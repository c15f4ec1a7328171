"""Enumeration makes the diagrams of this module, which answer by the fast path."""

from functools import lru_cache

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.integrand import Integrand
from diagramkit.combiner.packed.frequencies import label_frequencies, unpack
from diagramkit.combiner.packed.integrands import build_integrand
from diagramkit.combiner.packed.loops import is_allowed, spine_terms
from diagramkit.graph.arrows import Frequency, Kind
from diagramkit.graph.checks import setters
from diagramkit.graph.diagram import BareDiagram, Product
from diagramkit.graph.rule import Rule, Verdict
from diagramkit.graph.topology import Topology


class PackedDiagram(Diagram):
    """A packed diagram equals the Diagram with the same terms, and differs from it only in speed."""

    __slots__ = ()

    @property
    def elastic(self) -> bool | None:
        return label_frequencies(self).elastic if self.allowed else None

    @property
    def integrand(self) -> Integrand | None:
        return build_integrand(self, label_frequencies(self)) if self.allowed else None

    def _obeys(self, rule: Rule) -> bool:
        return bool(rule.fast(self)) if rule.fast else super()._obeys(rule)

    def _verdict_of(self, rule: Rule) -> Verdict:
        if rule.fast is is_allowed:
            return _loop(rule, self.topology, spine_terms(self))
        return super()._verdict_of(rule)

    def _power_by(self, rule: Rule) -> object:
        return rule.fast(self) if rule.fast else super()._power_by(rule)

    def _frequencies(self) -> dict[tuple[int, Kind], Frequency]:
        labels = label_frequencies(self)
        return {
            (atom, kind): unpack(packed, labels.variables)
            for kind, emitted in ((Kind.SOLID, labels.solid), (Kind.DASHED, labels.dashed))
            for atom, packed in enumerate(emitted)
        }


_set_product, _set_terms = setters(BareDiagram)
(_set_broken,) = setters(Diagram)


def judged_diagram(product: Product, terms: tuple[int, ...], broken: Rule | None) -> Diagram:
    """Build a diagram without any check, from terms that fit the product, and the first rule that they break."""
    diagram = object.__new__(PackedDiagram)
    _set_product(diagram, product)
    _set_terms(diagram, terms)
    _set_broken(diagram, broken)
    return diagram


@lru_cache(maxsize=4096)
def _loop(rule: Rule, topology: Topology, terms: tuple[int, ...]) -> Verdict:
    """Diagrams that differ only off the spine have the same loop, so the named rule spells it out once for them."""
    return Diagram(Product(topology), terms)._verdict_of(rule)
