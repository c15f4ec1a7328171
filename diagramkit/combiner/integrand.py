"""Integrands: one single-atom response for each circle and box, in the paper's notation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Protocol

from diagramkit.combiner.frequencies import Labels, unpack, variable_names
from diagramkit.errors import InputError, quoted
from diagramkit.graph.arrows import NU, Frequency, Kind, variable_latex
from diagramkit.graph.diagram import BareDiagram


class Responses(Protocol):
    """What an integrand needs of an atom. `diagramkit.Atom` has it."""

    def circle(self, emits: str, signs: str, frequencies: Sequence[Any]) -> Any: ...

    def box(self, signs: str, frequencies: Sequence[Any], nu: Any) -> Any: ...


@dataclass(frozen=True, slots=True)
class Factor:
    """The response of one node to its probes, which have `signs` such as "-++" and `frequencies`.

    A circle `emits` one kind of arrow. For a box that is None, and `dashed` is the frequency of its
    outgoing dashed arrow.
    """

    atom: int
    emits: Kind | None
    signs: str
    frequencies: tuple[Frequency, ...]
    dashed: Frequency | None = None
    text: str = field(init=False, compare=False)
    latex: str = field(init=False, compare=False)

    def __post_init__(self) -> None:
        text, latex, signs = self.arguments(latex=False), self.arguments(latex=True), self.signs or "0"
        if self.emits:
            text = f"<σ{self.emits.symbol}{text}>^({signs})"
            latex = rf"\langle\sigma^{self.emits.symbol}{latex}\rangle^{{({signs})}}"
        else:
            text, latex = f"P^({signs}){text}", f"P^{{({signs})}}{latex}"
        object.__setattr__(self, "text", text)
        object.__setattr__(self, "latex", latex)

    def __str__(self) -> str:
        return self.text

    def arguments(self, *, latex: bool) -> str:
        """The frequencies in their brackets, or nothing if there are none."""
        groups = [self.frequencies, () if self.dashed is None else (self.dashed,)]
        text = ";".join(",".join(f.latex if latex else str(f) for f in group) for group in groups if group)
        return f"({text})" if text else ""


@dataclass(frozen=True, slots=True)
class Integrand:
    """A product of `factors`, to be integrated over all real values of `variables` with measure dω."""

    variables: tuple[str, ...]
    factors: tuple[Factor, ...]
    elastic: bool

    def __str__(self) -> str:
        return self.text

    @property
    def text(self) -> str:
        return " ".join([f"∫d{name}" for name in self.variables] + [factor.text for factor in self.factors])

    @property
    def latex_parts(self) -> list[str]:
        """The integral signs and the factors, one by one: a long formula may break between them."""
        integrals = [rf"\int d{variable_latex(name)}" for name in self.variables]
        return integrals + [factor.latex for factor in self.factors]

    @property
    def latex(self) -> str:
        return r"\,".join(self.latex_parts)

    def __call__(self, atom: Responses | Sequence[Responses], *omegas: Any, nu: Any = None) -> Any:
        """The complex integrand, with one array in `omegas` for each variable. The arrays broadcast.

        `atom` is an `Atom`, or one for each atom of the topology. An inelastic diagram needs `nu`.
        """
        import numpy as np

        order = 1 + max(factor.atom for factor in self.factors)
        atoms = list(atom) if isinstance(atom, Sequence) else [atom] * order
        if len(atoms) != order or not all(hasattr(each, "box") for each in atoms):
            raise InputError(f"atom: one Atom or a list of {order} is needed, got {quoted(atom)}.")
        if len(omegas) != len(self.variables):
            raise InputError(
                f"omegas: one array is needed for each of the {len(self.variables)} variables "
                f"({', '.join(self.variables)}), got {len(omegas)}."
            )
        if nu is None and not self.elastic:
            raise InputError("nu: an inelastic diagram needs the detected frequency.")
        values = dict(zip((NU, *self.variables), map(np.asarray, (nu, *omegas)), strict=True))

        def at(frequency: Frequency | None) -> Any:
            return sum(factor * values[name] for name, factor in (frequency or Frequency()).terms)

        result = 1
        for factor in self.factors:
            own, probes = atoms[factor.atom], [at(frequency) for frequency in factor.frequencies]
            if factor.emits:
                result = result * own.circle(factor.emits.symbol, factor.signs, probes)
            else:
                result = result * own.box(factor.signs, probes, at(factor.dashed))
        return result


def build_integrand(diagram: BareDiagram, labels: Labels) -> Integrand:
    """The integrand of an allowed diagram, with its factors in the order of the label."""
    solid, dashed, variables, elastic = labels
    product, terms = diagram.product, diagram.terms
    inputs, is_solid = product.topology.inputs, Kind.SOLID
    factors: tuple[Factor, ...] = ()
    for atom in product.written or range(len(terms)):
        arrows = inputs[atom]
        probes = [(kind, solid[source] if kind is is_solid else dashed[source]) for source, kind in arrows]
        factors += _factors(atom, terms[atom], dashed[atom], variables, *probes)
    return Integrand(variable_names(len(variables)), factors, elastic)


@lru_cache(maxsize=8192)
def _factors(
    atom: int, term: int, dashed: int, variables: tuple[int, ...], *probes: tuple[Kind, int]
) -> tuple[Factor, ...]:
    def factor(emits: Kind | None, own: Sequence[tuple[Kind, int]]) -> Factor:
        signs = "".join([kind.symbol for kind, _ in own])
        frequencies = tuple([unpack(packed, variables) for _, packed in own])
        return Factor(atom, emits, signs, frequencies, None if emits else unpack(dashed, variables))

    if term == 1 << len(probes):
        return (factor(None, probes),)
    return (
        factor(Kind.DASHED, [probe for k, probe in enumerate(probes) if not term >> k & 1]),
        factor(Kind.SOLID, [probe for k, probe in enumerate(probes) if term >> k & 1]),
    )
