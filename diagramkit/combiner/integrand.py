"""An integrand has one single-atom response for each circle and box, written as in Eq. (24) of the paper.

For real atoms the responses have indices, which the tensors of the links and of the detector join.
"""

import re
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Protocol

from diagramkit.combiner.indices import Tensor, index_latex, indices_of, tensors_of
from diagramkit.combiner.polarisations import Polarisations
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
_INDEX = r";?[a-z](?:_\{[0-9]+\})?"
_NUMBERS_AT_ONCE = 2**21
"""The states of a real atom at all frequencies of one piece have about so many entries."""


def _with_breaks(factor: str) -> str:
    """Let TeX break a long factor after each comma, and within a superscript or a subscript of many signs."""

    def in_pieces(signs: Sequence[str], script: str) -> str:
        pieces = ["".join(signs[k : k + _SIGNS_IN_A_PIECE]) for k in range(0, len(signs), _SIGNS_IN_A_PIECE)]
        return f"}}{_BREAK.format(3000)}{{}}{script}{{".join(pieces)

    def broken(found: re.Match[str]) -> str:
        if found["signs"]:
            return in_pieces(found["signs"], "^")
        if found["indices"]:
            return in_pieces(re.findall(_INDEX, found["indices"]), "_")
        return found[0] + _BREAK.format(500)

    return re.sub(rf"(?<=\^\{{\()(?P<signs>[-+]+)|(?<=\)\}}_\{{)(?P<indices>(?:{_INDEX})+)|[,;]", broken, factor)


class Responses(Protocol):
    """An integrand needs these two response functions of an atom. `diagramkit.Atom` has them."""

    def circle(self, emits: str, signs: str, frequencies: Sequence[Any]) -> Any: ...

    def box(self, signs: str, frequencies: Sequence[Any], nu: Any) -> Any: ...


@dataclass(frozen=True, slots=True)
class Factor:
    """A factor is the response of one node to its probes, which have `signs` such as "-++" and `frequencies`.

    A circle `emits` one kind of arrow, and stands for an entry of Eq. (27) of the paper. A box stands for Eq. (37). Its
    `emits` is None, and `dashed` is the frequency of its outgoing dashed arrow. For a real atom it has Cartesian
    `indices`: one for each probe, and then one for each outgoing arrow, solid before dashed.
    """

    atom: int
    emits: Kind | None
    signs: str
    frequencies: tuple[Frequency, ...]
    dashed: Frequency | None = None
    indices: tuple[str, ...] = ()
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
        brackets = subscript = ""
        if self.indices:
            freeze(self, "indices", str)
            probes, outgoing = self.indices[: len(self.signs)], self.indices[len(self.signs) :]
            require(len(outgoing) == (1 if self.emits else 2), "indices", "one for each arrow", self.indices)
            brackets = f"[{','.join(probes)};{','.join(outgoing)}]"
            subscript = f"_{{{index_latex(probes)};{index_latex(outgoing)}}}"
        if self.emits:
            text = f"<σ{self.emits.symbol}{text}>^({signs}){brackets}"
            latex = rf"\langle\sigma^{self.emits.symbol}{latex}\rangle^{{({signs})}}{subscript}"
        else:
            text, latex = f"P^({signs}){text}{brackets}", f"P^{{({signs})}}{subscript}{latex}"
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
    """An integrand is a product of `factors`, to be integrated over all real `variables` with the measure dω.

    That of real atoms has `polarisations`. Its factors then have indices, over which their product with the `tensors`
    is summed, as its `legend` says.
    """

    variables: tuple[str, ...]
    factors: tuple[Factor, ...]
    elastic: bool
    tensors: tuple[Tensor, ...] = ()
    polarisations: Polarisations | None = None
    _diagram: BareDiagram | None = field(default=None, init=False, compare=False, repr=False)
    """The integrand was derived from this diagram, whose formula is the value of the integral."""
    _setup: Any = field(default=None, init=False, compare=False, repr=False)
    """It was asked for the atoms of this setup, unless they are the paper's or none were named."""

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
        freeze(self, "tensors", Tensor)
        on_factors = sorted(index for factor in self.factors for index in factor.indices)
        require(on_factors == sorted(set(self.indices)), "tensors", "one place for each index", self.tensors)
        is_whole = bool(self.polarisations) == bool(self.tensors)
        require(is_whole, "polarisations", "one record, if and only if there are tensors,", self.polarisations)

    def __str__(self) -> str:
        return self.text

    @property
    def indices(self) -> tuple[str, ...]:
        """These indices are summed over x, y and z. Only the integrand of real atoms has any."""
        return tuple([index for tensor in self.tensors for index in tensor.indices])

    @property
    def legend(self) -> str | None:
        """These sentences say what the indices and the tensors are. It is None if there are none."""
        return self.polarisations.legend() if self.polarisations else None

    @property
    def text_parts(self) -> list[str]:
        """These are the signs of the integrals and of the sum, the factors and the tensors, as plain text."""
        parts = [f"∫d{name}" for name in self.variables]
        if self.tensors:
            first, *between, last = self.indices
            parts.append(f"Σ_{{{first}{'..' if between else ','}{last}}}")
        return parts + [factor.text for factor in self.factors + self.tensors]

    @property
    def text(self) -> str:
        """This is the formula as plain text."""
        return " ".join(self.text_parts)

    @property
    def latex_parts(self) -> list[str]:
        """These are the same parts in LaTeX, between which a long formula may break."""
        parts = [rf"\int d{variable_latex(name)}" for name in self.variables]
        if self.tensors:
            first, *between, last = (index_latex([index]) for index in self.indices)
            parts.append(rf"\sum_{{{first}\ldots {last}}}" if between else rf"\sum_{{{first},{last}}}")
        return parts + [factor.latex for factor in self.factors + self.tensors]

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
        formula = " ".join(rf"$\displaystyle {part}$" for part in self.latex_parts)
        return f"{formula}.\n\n{self.polarisations.legend(latex=True)}" if self.polarisations else formula

    def to_sympy(self, *, explicit: bool = False) -> Any:
        """Return the integral as a sympy expression, which `sympy.latex` prints in the paper's notation.

        The symbols are `nu`, and `omega` or `omega1`, `omega2`, ... Each factor is an undefined function, with m and p
        for the signs in its name: `sigma_m_mp(a, b)` is <σ-(a,b)>^(-+), and `P_0(nu)` is P^(0)(ν). The functions do not
        tell the atoms apart. For real atoms the indices follow the frequencies as further arguments, and a `sympy.Sum`
        runs them from 0 to 2, for x, y and z. The links and the detector are written out in Kronecker deltas.

        Args:
            explicit: Write each factor out for two levels, or for the scheme that was named, as a rational function of
                its frequencies, `rabi` and `detuning`. Then `lambdify` and `evalf` give numbers, and `doit` the exact
                value.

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

    def __call__(self, atom: Responses | Sequence[Responses], *omegas: Any, nu: Any = None, link: Any = None) -> Any:
        """Return the value of the integrand, before any integral is taken. For real atoms the indices are summed.

        Args:
            atom: An Atom of any kind, or a list with one for each atom of the topology. A real one brings its channel.
            omegas: A number or an array for each of the `variables`, over gamma (half the decay rate).
            nu: The detected frequency minus the laser's, over gamma. An inelastic diagram needs it.
            link: For real atoms, one direction (x, y, z) of all links. The default is that of the integrand's
                `polarisations`, or else the mean over each direction.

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
        polarisations = self._polarisations_for(atoms, link)
        for each in atoms if self._setup else ():
            self._setup.check_levels_of(each)
        if len(omegas) != len(self.variables):
            raise InputError(
                f"omegas: one array is needed for each of the {len(self.variables)} variables "
                f"({', '.join(self.variables)}), got {len(omegas)}."
            )
        if nu is None and not self.elastic:
            raise InputError("nu: an inelastic diagram needs the detected frequency.")
        given = dict(zip((NU, *self.variables), map(as_array, (nu, *omegas)), strict=True))
        if polarisations:
            used = {name: array for name, array in given.items() if name != NU or not self.elastic}
            return _summed(polarised(self, polarisations), atoms, used)
        result = 1
        for factor in self.factors:
            result = result * _response(factor, atoms[factor.atom].circle, atoms[factor.atom].box, given)
        return result

    def _polarisations_for(self, atoms: list[Any], link: Any) -> Polarisations | None:
        """Return the polarisations of a call, or None for scalar light. They have to fit those of the integrand."""
        own, channels = self.polarisations, {getattr(each, "jones_vectors", None) for each in atoms}
        if len(channels) > 1:
            raise InputError("atom: either all atoms are real ones in one channel, or none is.")
        (channel,) = channels
        if channel is None and own:
            raise InputError("atom: this integrand has polarisations, so an Atom with a `transition` is needed.")
        if channel is None:
            require(link is None, "link", "an Atom with a `transition`", atoms[0])
            return None
        laser, detector = channel
        if own and (laser, detector) != (own.laser, own.detector):
            raise InputError("atom: its channel is not that of this integrand. Give both the same `channel`.")
        return Polarisations(laser, detector, own.link if own and link is None else link)


def polarised(integrand: Integrand, polarisations: Polarisations) -> Integrand:
    """Return the integrand of the same diagram for real atoms."""
    diagram = integrand._diagram
    if integrand.tensors:
        result = replace(integrand, polarisations=polarisations)
    elif diagram is None:
        raise InputError("atom: this integrand is not that of a diagram, so it knows no links for real atoms.")
    else:
        topology, terms = diagram.topology, diagram.terms
        factors = (_with_indices(f, indices_of(topology, f.atom, terms[f.atom], f.emits)) for f in integrand.factors)
        result = Integrand(integrand.variables, tuple(factors), integrand.elastic, tensors_of(topology), polarisations)
    object.__setattr__(result, "_diagram", diagram)
    return result


def for_atoms(integrand: Integrand, setup: Any) -> Integrand:
    """Return a copy of an integrand that holds only for the atoms of a setup."""
    result = copy(integrand)
    object.__setattr__(result, "_setup", setup)
    return result


def in_summing_order(integrand: Integrand) -> list[Factor | Tensor]:
    """Return the factors and the tensors from the last atom to the first. Then few indices are open at any time."""
    return sorted(integrand.factors + integrand.tensors, key=lambda part: -part.atom)


@lru_cache(maxsize=32768)
def _with_indices(factor: Factor, indices: tuple[str, ...]) -> Factor:
    return replace(factor, indices=indices)


def _response(factor: Factor, circle: Any, box: Any, values: dict[str, Any]) -> Any:
    """Call the function of a circle or that of a box, at these values of the variables."""

    def at(frequency: Frequency | None) -> Any:
        return sum(coefficient * values[name] for name, coefficient in (frequency or Frequency()).terms)

    probes = list(map(at, factor.frequencies))
    if factor.emits:
        return circle(factor.emits.symbol, factor.signs, probes)
    return box(factor.signs, probes, at(factor.dashed))


def _summed(integrand: Integrand, atoms: list[Any], values: dict[str, Any]) -> Any:
    """Return the sum over the indices of an integrand of real atoms, at these values of its variables."""
    from diagramkit.combiner.index_sums import in_pieces, summed  # Late, because lists do without numpy.

    assert integrand.polarisations
    detector = as_array((*integrand.polarisations.detector, 0))
    fixed = {
        None: atoms[0].link_tensor(integrand.polarisations.link),
        Kind.SOLID: detector.conj(),
        Kind.DASHED: detector,
    }

    def at(*arrays: Any) -> Any:
        def tensor(part: Factor | Tensor) -> Any:
            if isinstance(part, Tensor):
                return fixed[part.detected]
            atom = atoms[part.atom]
            return _response(part, atom.circle_tensor, atom.box_tensor, dict(zip(values, arrays, strict=True)))

        return summed((tensor(part), part.indices) for part in in_summing_order(integrand))

    entries = max(len(atoms[factor.atom].steady_state) * 3 ** len(factor.indices) for factor in integrand.factors)
    return in_pieces(at, list(values.values()), _NUMBERS_AT_ONCE // entries)
