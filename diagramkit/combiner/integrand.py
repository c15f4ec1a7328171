"""An integrand has one single-atom response for each circle and box, written as in Eq. (24) of the paper."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

from diagramkit.errors import InputError, quoted
from diagramkit.graph.arrows import NU, Frequency, Kind, variable_latex
from diagramkit.graph.checks import freeze, require
from diagramkit.graph.diagram import BareDiagram
from diagramkit.graph.nodes import Box, Node
from diagramkit.quantities import as_array

# The stretch lets a line end early in justified text, and cancels if the line goes on.
_BREAK = r"\hfil\penalty{}\hfilneg "
_LONGEST_UNBROKEN = 100
_SIGNS_IN_A_PIECE = 8


def _with_breaks(factor: str) -> str:
    """Let TeX break a long factor after each comma, and within a superscript of many signs."""

    def in_pieces(signs: re.Match[str]) -> str:
        pieces = [signs[0][k : k + _SIGNS_IN_A_PIECE] for k in range(0, len(signs[0]), _SIGNS_IN_A_PIECE)]
        return f"}}{_BREAK.format(3000)}{{}}^{{".join(pieces)

    after_commas = re.sub("[,;]", lambda mark: mark[0] + _BREAK.format(500), factor)
    return re.sub(r"(?<=\^\{\()[-+]+", in_pieces, after_commas)


class Responses(Protocol):
    """An integrand needs these two response functions of an atom. `diagramkit.Atom` has them."""

    def circle(self, emits: str, signs: str, frequencies: Sequence[Any]) -> Any: ...

    def box(self, signs: str, frequencies: Sequence[Any], nu: Any) -> Any: ...


@dataclass(frozen=True, slots=True)
class Factor:
    """A factor is the response of one node to its probes, which have `signs` such as "-++" and `frequencies`.

    A circle `emits` one kind of arrow, and stands for an entry of Eq. (27) of the paper. A box stands for Eq. (37). Its
    `emits` is None, and `dashed` is the frequency of its outgoing dashed arrow.
    """

    atom: int
    emits: Kind | None
    signs: str
    frequencies: tuple[Frequency, ...]
    dashed: Frequency | None = None
    text: str = field(init=False, compare=False)
    latex: str = field(init=False, compare=False)

    @classmethod
    def of(cls, node: Node) -> "Factor":
        """Return the response of a circle or a box of an allowed diagram."""
        signs = "".join(port.kind.symbol for port in node.inputs)
        probes = tuple(port.frequency for port in node.inputs if port.frequency is not None)
        if isinstance(node, Box):
            return cls(node.atom, None, signs, probes, node.outputs[1].frequency)
        return cls(node.atom, node.outputs[0].kind, signs, probes)

    def __post_init__(self) -> None:
        require(len(self.signs) == len(self.frequencies), "frequencies", "one for each sign", self.frequencies)
        require((self.emits is None) != (self.dashed is None), "dashed", "a frequency for a box alone", self.dashed)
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
        """Return the frequencies in their brackets, or an empty text if there are none."""
        text = ",".join([probe.latex if latex else str(probe) for probe in self.frequencies])
        if self.dashed is not None:
            if text:
                text += ";"
            text += self.dashed.latex if latex else str(self.dashed)
        return f"({text})" if text else ""


@dataclass(frozen=True, slots=True)
class Integrand:
    """An integrand is a product of `factors`, to be integrated over all real `variables` with the measure dω."""

    variables: tuple[str, ...]
    factors: tuple[Factor, ...]
    elastic: bool
    _diagram: BareDiagram | None = field(default=None, init=False, compare=False, repr=False)
    """The integrand was derived from this diagram, whose formula is the value of the integral."""

    def __post_init__(self) -> None:
        freeze(self, "variables", str)
        freeze(self, "factors", Factor)
        require(self.factors, "factors", "at least one", self.factors)
        require(self.elastic in (True, False), "elastic", "True or False", self.elastic)
        frequencies = [frequency for factor in self.factors for frequency in (*factor.frequencies, factor.dashed)]
        used = {name for frequency in frequencies if frequency for name, _ in frequency.terms}
        require(not (self.elastic and NU in used), "elastic", "False, as the factors depend on ν,", self.elastic)
        known = {NU, *self.variables}
        are_distinct = len(known) == 1 + len(self.variables)
        require(
            are_distinct and used <= known, "variables", "each variable of the factors but ν, once,", self.variables
        )

    def __str__(self) -> str:
        return self.text

    @property
    def text(self) -> str:
        """This is the formula as plain text."""
        return " ".join([f"∫d{name}" for name in self.variables] + [factor.text for factor in self.factors])

    @property
    def latex_parts(self) -> list[str]:
        """These are the integral signs and the factors, between which a long formula may break."""
        integrals = [rf"\int d{variable_latex(name)}" for name in self.variables]
        return integrals + [factor.latex for factor in self.factors]

    @property
    def latex(self) -> str:
        """This is the formula on one line, for math mode."""
        return r"\,".join(self.latex_parts)

    @property
    def latex_inline(self) -> str:
        """This is the formula for `$...$`. TeX can break it between factors, and within a long factor."""
        parts = (
            _with_breaks(part) if len(part) > _LONGEST_UNBROKEN or part.count(",") > 5 else part
            for part in self.latex_parts
        )
        return (r"\," + _BREAK.format(0)).join(parts)

    @property
    def latex_display(self) -> str:
        """This is a numbered equation that breaks to fit its column. It needs no package."""
        formula = rf"\raggedright\hangindent=2em\lineskip=1ex\lineskiplimit=1ex$\displaystyle {self.latex_inline}$"
        return rf"\begin{{equation}}\parbox{{0.85\linewidth}}{{{formula}}}\end{{equation}}"

    def _repr_latex_(self) -> str:
        """Return each part as a formula of its own, since a notebook wraps the line between formulas."""
        return " ".join(rf"$\displaystyle {part}$" for part in self.latex_parts)

    def to_sympy(self, *, explicit: bool = False) -> Any:
        """Return the integral as a sympy expression, which `sympy.latex` prints in the paper's notation.

        The symbols are `nu`, and `omega` or `omega1`, `omega2`, ... Each factor is an undefined function, with m and p
        for the signs in its name: `sigma_m_mp(a, b)` is <σ-(a,b)>^(-+), and `P_0(nu)` is P^(0)(ν). The functions do not
        tell the atoms apart.

        Args:
            explicit: Write each factor out for a two-level atom, as a rational function of its frequencies and of the
                symbols `rabi` and `detuning`. Then `lambdify` and `evalf` give numbers, and `doit` the exact value.

        Returns:
            A `sympy.Integral` over the `variables`, or the bare product if there are none.

        Example:
            >>> dk.diagram("(a2)(b5)").integrand.to_sympy()
            Integral(P_0(omega)*P_mp(omega, omega, nu), (omega, -oo, oo))
            >>> dk.diagram("(a1)").integrand.to_sympy(explicit=True).subs("detuning", 0)
            rabi**2/(rabi**2 + 2)**2
        """
        from diagramkit.export.symbolic import to_sympy

        return to_sympy(self, explicit=explicit)

    def __call__(self, atom: Responses | Sequence[Responses], *omegas: Any, nu: Any = None) -> Any:
        """Return the value of the integrand, before any integral is taken.

        Args:
            atom: A two-level Atom, or a list with one for each atom of the topology.
            omegas: A number or an array for each of the `variables`, over gamma (half the decay rate).
            nu: The detected frequency minus the laser's, over gamma. An inelastic diagram needs it.

        Returns:
            Complex values, in the shape to which the arrays broadcast.

        Example:
            >>> integrand = dk.diagram("(a2)(b5)").integrand
            >>> integrand(dk.Atom(rabi=2), np.linspace(-5, 5, 11)[:, None], nu=[0, 0.5]).shape
            (11, 2)
        """
        order = 1 + max(factor.atom for factor in self.factors)
        atoms = list(atom) if isinstance(atom, Sequence) else [atom] * order
        if len(atoms) != order or not all(hasattr(each, "box") for each in atoms):
            raise InputError(f"atom: one Atom or a list of {order} is needed, got {quoted(atom)}.")
        if any(getattr(each, "transition", None) for each in atoms):
            raise InputError("atom: an integrand has no polarisations, so it takes two-level atoms. `value` takes any.")
        if len(omegas) != len(self.variables):
            raise InputError(
                f"omegas: one array is needed for each of the {len(self.variables)} variables "
                f"({', '.join(self.variables)}), got {len(omegas)}."
            )
        if nu is None and not self.elastic:
            raise InputError("nu: an inelastic diagram needs the detected frequency.")
        values = dict(zip((NU, *self.variables), map(as_array, (nu, *omegas)), strict=True))

        def at(frequency: Frequency | None) -> Any:
            """Return the value of a frequency, from those of the variables."""
            return sum(factor * values[name] for name, factor in (frequency or Frequency()).terms)

        result = 1
        for factor in self.factors:
            scatterer, probes = atoms[factor.atom], [at(frequency) for frequency in factor.frequencies]
            if factor.emits:
                result = result * scatterer.circle(factor.emits.symbol, factor.signs, probes)
            else:
                result = result * scatterer.box(factor.signs, probes, at(factor.dashed))
        return result
