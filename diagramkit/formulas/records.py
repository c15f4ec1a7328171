"""This module has the formulas that users get, and lists them as text and for notebooks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from diagramkit.combiner.totals import is_a_whole_order
from diagramkit.formulas import latex, wording
from diagramkit.formulas.conditions import Conditions
from diagramkit.formulas.expression import Expression
from diagramkit.formulas.names import block_named
from diagramkit.formulas.syntax import parsed
from diagramkit.graph.orders import require_one_order

INTENSITIES = {"elastic": r"_\mathrm{el}", "inelastic": r"_\mathrm{inel}"}
"""Each quantity has its subscript in LaTeX."""
QUANTITIES = INTENSITIES | {"spectrum": r"_\mathrm{inel}(\nu)"}
ENHANCEMENTS = {
    "enhancement": r"\eta",
    "elastic_enhancement": r"\eta_\mathrm{el}",
    "inelastic_enhancement": r"\eta_\mathrm{inel}",
}
"""Each enhancement factor has its symbol in LaTeX."""
_SHOWN = 100
"""A notebook shows at most so many paragraphs."""


class Equation(NamedTuple):
    """An equation has its left side as text and as LaTeX, each with its relation, and its right side."""

    name: str
    symbol: str
    expression: Expression


class Section(NamedTuple):
    """A section of a listing has a heading and its equations."""

    heading: str
    equations: list[Equation]


@dataclass(frozen=True, kw_only=True, repr=False)
class Derived(Conditions, ABC):
    """Every derived formula has the `power`, `detuning`, `left_out`, `setup` and `symbols` under which it holds."""

    def __str__(self) -> str:
        lines = [self._conditions(), *self._remarks()]
        for heading, equations in self._sections():
            lines += ["", heading, *(f"  {name} {expression}" for name, _, expression in equations)]
        return "\n".join(lines)

    def _repr_markdown_(self) -> str:
        paragraphs = [self._conditions(in_latex=True), *map(_in_markdown, self._remarks())]
        for heading, equations in self._sections():
            paragraphs.append(f"**{_in_markdown(heading)}**")
            paragraphs += [latex.for_a_notebook(symbol, parsed(right.text)) for _, symbol, right in equations[:_SHOWN]]
            if len(paragraphs) > _SHOWN:
                return "\n\n".join([*paragraphs[:_SHOWN], "The rest is left out here. Print it, or save it as .tex."])
        return "\n\n".join(paragraphs)

    def _conditions(self, *, in_latex: bool = False) -> str:
        """Say in words for which drive, detuning and atoms the formulas hold."""
        saturation = r"$s = \Omega^2/(2 + 2\delta^2)$" if in_latex else "s = rabi**2/(2*(1 + detuning**2))"
        in_rabi = isinstance(self, BlockFormula) or self.setup.scheme
        exact = "Exact in the drive" if in_rabi else f"Exact in the saturation {saturation}"
        drive = exact if self.power is None else f"Up to the power {self.power} of the Rabi frequency"
        detuning = "" if self.detuning is None else f", at the detuning {self.detuning}"
        symbols = wording.symbols_sentence(self.symbols, in_latex=in_latex)
        atoms = wording.kind_of_atoms(self.setup)
        return f"{drive}{detuning}, for {atoms}. Frequencies are in units of gamma, half the decay rate.{symbols}"

    def _remarks(self) -> list[str]:
        """Return the paragraphs that name the atoms, and that mark a part of the diagrams. They hold users' text."""
        remarks = list(
            wording.remarks_on_atoms(self.setup, self.symbols, with_links=not isinstance(self, BlockFormula))
        )
        if self.left_out:
            remarks.append(f"Only a part of the diagrams is summed. Left out: {'; '.join(self.left_out)}.")
        return remarks

    @property
    def _mark(self) -> str:
        """These words mark a part of the diagrams, after a title."""
        return ", in part" if self.left_out else ""

    def _equations(self, symbols: dict[str, str], strong_drive: dict[str, Expression]) -> list[Equation]:
        """Return an equation for each attribute in `symbols` that is not None, and then those at strong drive."""
        relation = "=" if self.power is None else r"\simeq "
        drive = r"\Omega" if self.setup.scheme else "s"
        limit = rf"\mathrel{{\mathop{{\longrightarrow}}\limits_{{{drive}\to\infty}}}}"
        equations = []
        for name, symbol in symbols.items():
            right = getattr(self, name)
            if right is not None:
                equations.append(Equation(f"{name} =", symbol + relation, right))
        for name, symbol in symbols.items():
            if name in strong_drive:
                equations.append(Equation(f"{name} at strong drive =", symbol + limit, strong_drive[name]))
        return equations

    @abstractmethod
    def _sections(self) -> Iterator[Section]: ...


@dataclass(frozen=True, kw_only=True, repr=False)
class Formula(Derived):
    """A formula gives the light of a diagram, of a topology, or of all ladder or crossed topologies of a selection.

    A diagram's is complex and has no weight. The others are weight times real part. `strong_drive` has the leading
    terms of "elastic" and "inelastic" at strong drive, and is empty for a series.
    """

    kind: str
    elastic: Expression
    inelastic: Expression
    spectrum: Expression | None
    strong_drive: dict[str, Expression] = field(default_factory=dict, hash=False)
    topology: str | None = None
    name: str | None = None
    weight: int | None = None
    label: str | None = None

    def __repr__(self) -> str:
        return f"<Formula of {self.label or self.topology or f'the {self.kind} light'}{self._mark}>"

    def __bool__(self) -> bool:
        return bool(self.elastic or self.inelastic or self.spectrum)

    def _sections(self) -> Iterator[Section]:
        if self.label:
            letter, heading = "D", f"Diagram {self.label}, without the weight {self.weight} of {self.topology}"
        else:
            letter, facts = self.kind[0].upper(), (self.topology, self.name or self.kind, f"weight {self.weight}")
            heading = ", ".join(map(str, facts)) if self.topology else f"All {self.kind} topologies"
        symbols = {name: letter + index for name, index in QUANTITIES.items()}
        yield Section(heading + self._mark, self._equations(symbols, self.strong_drive))


@dataclass(frozen=True, kw_only=True)
class Sums:
    """These are the sums and the enhancement factors of the topologies of one order."""

    ladder: Formula
    crossed: Formula
    enhancement: Expression | None
    elastic_enhancement: Expression | None
    inelastic_enhancement: Expression | None
    strong_drive: dict[str, Expression] = field(hash=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Formulas(Derived):
    """This holds the formulas of some topologies, their sums, and the factors 1 + C/L, which are None where L is zero.

    Each order lacks another power of the coupling. With several orders the sums and factors therefore raise an
    InputError, and `by_order` has those of each.
    """

    topologies: tuple[Formula, ...]
    _sums: tuple[Sums, ...]
    """Each order has its sums, from the lowest up."""

    def __repr__(self) -> str:
        return f"<Formulas of {len(self.topologies)} topologies{self._mark}>"

    @property
    def ladder(self) -> Formula:
        """This is the sum L of the ladder topologies."""
        return self._of_its_order("ladder").ladder

    @property
    def crossed(self) -> Formula:
        """This is the sum C of the crossed topologies."""
        return self._of_its_order("crossed").crossed

    @property
    def enhancement(self) -> Expression | None:
        """This is 1 + C/L for all the light."""
        return self._of_its_order("enhancement").enhancement

    @property
    def elastic_enhancement(self) -> Expression | None:
        """This is 1 + C/L for the elastic light alone."""
        return self._of_its_order("elastic_enhancement").elastic_enhancement

    @property
    def inelastic_enhancement(self) -> Expression | None:
        """This is 1 + C/L for the inelastic light alone, as in Eq. (43) of the paper."""
        return self._of_its_order("inelastic_enhancement").inelastic_enhancement

    @property
    def strong_drive(self) -> dict[str, Expression]:
        """This holds the leading term of each factor at strong drive. It is empty for a series."""
        return self._of_its_order("strong_drive").strong_drive

    @property
    def by_order(self) -> dict[int, "Formulas"]:
        """This holds the part of each order, with sums and enhancement factors of its own."""
        orders = sorted(set(map(order_of, self.topologies)))
        return {
            order: replace(self, topologies=tuple(f for f in self.topologies if order_of(f) == order), _sums=(sums,))
            for order, sums in zip(orders, self._sums, strict=True)
        }

    def _of_its_order(self, attribute: str) -> Sums:
        """Return the sums of the one order, or refuse the attribute if there are several orders."""
        require_one_order(attribute, set(map(order_of, self.topologies)))
        return self._sums[0]

    def _sections(self) -> Iterator[Section]:
        for order, part in self.by_order.items():
            for heading, equations in part._sections_of_an_order():
                yield Section(f"Order {order}: {heading}" if len(self._sums) > 1 else heading, equations)

    def _sections_of_an_order(self) -> Iterator[Section]:
        """Yield the sections of one order. They list nothing twice, and no topology that has no light."""
        lit = [part for part in self.topologies if part] or self.topologies[:1]
        for part in lit:
            yield from part._sections()
        if dark := len(self.topologies) - len(lit):
            yield Section(f"{dark:,} more {'topology is' if dark == 1 else 'topologies are'} zero.", [])
        for light in (self.ladder, self.crossed):
            if sum(part.kind == light.kind for part in lit) > 1:
                yield from light._sections()
        if self.crossed and (factors := self._equations(ENHANCEMENTS, self.strong_drive)):
            alone = ", of these topologies alone" if self._lacks_topologies() else ""
            yield Section(f"Enhancement factors, 1 + C/L{alone}{self._mark}", factors)

    def _lacks_topologies(self) -> bool:
        """Tell whether its one order has further topologies."""
        return not is_a_whole_order(order_of(self.topologies[0]), len(self.topologies))


@dataclass(frozen=True, kw_only=True, repr=False)
class BlockFormula(Derived):
    """This gives a circle or a box as a rational function. Its `name` has the frequencies, as in `P^(-+)(ω1,ω2;ν)`."""

    name: str
    expression: Expression

    def __repr__(self) -> str:
        return f"<BlockFormula {self.name}>"

    def _sections(self) -> Iterator[Section]:
        steps = [
            Equation(f"{name} =", latex.symbol(name) + "=", Expression(text)) for name, text in self.expression.steps
        ]
        factor = block_named(self.name)
        assert factor
        last = Equation(f"{self.name} =", factor.latex + "=", Expression(self.expression.text))
        heading = f"The {'circle' if factor.emits else 'box'} {self.name}"
        if steps:
            heading += ", in steps"
        yield Section(heading, [*steps, last])


def _in_markdown(text: str) -> str:
    """Return Markdown that shows this text as it is."""
    return "".join(c if c.isalnum() or c == " " else f"&#{ord(c)};" for c in text)


def order_of(formula: Formula) -> int:
    """Return the number of atoms in the topology of a formula."""
    return (formula.topology or "").count("o")
