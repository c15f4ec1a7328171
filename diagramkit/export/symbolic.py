"""This module gives an integrand to sympy, in the paper's notation or with its blocks written out."""

import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

import sympy

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.indices import Tensor
from diagramkit.combiner.integrand import Factor, Integrand
from diagramkit.combiner.polarisations import Polarisations, over_a_root
from diagramkit.errors import DiagramkitWarning, InputError
from diagramkit.formulas import blocks
from diagramkit.formulas.derivation import diagram_formula
from diagramkit.formulas.request import Request
from diagramkit.formulas.steady import check
from diagramkit.graph.arrows import Frequency, Kind, variable_word
from diagramkit.parallel.workers import Workers
from diagramkit.physics.setup import Setup

_RABI, _DETUNING, _NU = sympy.symbols("rabi detuning nu")
_SIGN_LETTERS, _LETTER_SIGNS = str.maketrans("-+", "mp"), str.maketrans("mp", "-+")


def to_sympy(integrand: Integrand, *, explicit: bool) -> Any:
    """Return the integral of the product of the factors. With `explicit` each factor is a rational function."""
    if explicit and integrand.polarisations:
        raise InputError(
            "explicit: the factors are written out only for scalar light. For real atoms, `formula()` derives the "
            "value of a diagram, and each component of a circle or a box."
        )

    request = Request(setup=integrand._setup or Setup())
    if explicit and request.setup.scheme:
        check(request.atom)

    def symbol(variable: str) -> Any:
        return sympy.Symbol(variable_word(variable))

    def argument(frequency: Frequency) -> Any:
        return sympy.Add(*(factor * symbol(name) for name, factor in frequency.terms))

    def response(factor: Factor) -> Any:
        if explicit:
            return blocks.explicit(factor, request).to_sympy()
        kind = f"sigma_{factor.emits.symbol}" if factor.emits else "P"
        function = sympy.Function(f"{kind}_{factor.signs or 0}".translate(_SIGN_LETTERS), _latex=_latex)
        frequencies = factor.frequencies if factor.dashed is None else (*factor.frequencies, factor.dashed)
        return function(*map(argument, frequencies), *map(sympy.Symbol, factor.indices))

    product = sympy.Mul(*map(response, integrand.factors))
    if integrand.polarisations:
        product *= sympy.Mul(*(_written_out(tensor, integrand.polarisations) for tensor in integrand.tensors))
        product = sympy.Sum(product, *((sympy.Symbol(index), 0, 2) for index in integrand.indices))
    limits = [(symbol(variable), -sympy.oo, sympy.oo) for variable in integrand.variables]
    if not limits:
        return product
    if not explicit:
        return sympy.Integral(product, *limits)
    integral = ExplicitIntegral(product, *limits)
    integral.diagram = cast(Diagram | None, integrand._diagram)
    integral.setup = request.setup
    return integral


def _written_out(tensor: Tensor, polarisations: Polarisations) -> Any:
    """Return the tensor of a link, or the vector of the detector, in Kronecker deltas of its indices."""
    delta, indices = sympy.KroneckerDelta, list(map(sympy.Symbol, tensor.indices))
    if tensor.detected is Kind.SOLID:
        return _component([part.conjugate() for part in polarisations.detector], *indices)
    if tensor.detected is Kind.DASHED:
        return _component(polarisations.detector, *indices)
    a, b, c, d = indices
    if polarisations.link is None:
        return (6 * delta(a, b) * delta(c, d) + delta(a, c) * delta(b, d) + delta(a, d) * delta(b, c)) / 15
    n = {index: _component(polarisations.link, index) for index in indices}
    return (delta(a, b) - n[a] * n[b]) * (delta(c, d) - n[c] * n[d])


def _component(vector: Sequence[complex], index: Any) -> Any:
    """Return the component `index` of the unit vector along this one. It is exact if that has a simple form."""

    def number(part: float) -> Any:
        return sympy.Integer(int(part)) if part.is_integer() else sympy.Float(part)

    components, square = over_a_root(vector)
    terms = (
        (number(z.real) + sympy.I * number(z.imag)) * sympy.KroneckerDelta(index, k) for k, z in enumerate(components)
    )
    return sympy.Add(*terms) / sympy.sqrt(square)


class ExplicitIntegral(sympy.Integral):  # type: ignore[misc]
    """This is an integral of blocks that are written out.

    sympy's own algorithm stalls on their complex cubics. So `doit` derives the value of the `diagram`, and each
    substitution for a symbol notes what has become of the `parameters`. Any other change loses the diagram.
    """

    diagram: Diagram | None = None
    setup = Setup()
    parameters = _RABI, _DETUNING, _NU

    def doit(self, **_: Any) -> Any:
        if self.diagram is None:
            message = "this integral is no longer known as that of a diagram, so it stays undone. Call doit first."
            warnings.warn(message, DiagramkitWarning, stacklevel=2)
            return self
        rabi, detuning, nu = self.parameters
        fixed = Fraction(detuning.p, detuning.q) if detuning.is_Rational else None
        derived = diagram_formula(
            self.diagram, Request(detuning=fixed, setup=self.setup, spectrum=not self.diagram.elastic), Workers()
        )
        saturation = rabi**2 / (2 * (1 + detuning**2))
        value = derived.spectrum if derived.spectrum is not None else derived.elastic
        return value.to_sympy().xreplace({sympy.Symbol("s"): saturation, _RABI: rabi, _DETUNING: detuning, _NU: nu})

    def __getstate__(self) -> dict[str, Any]:
        return {"diagram": self.diagram, "setup": self.setup, "parameters": self.parameters}

    def _eval_subs(self, old: Any, new: Any) -> Any:
        return self._handed_on(super()._eval_subs(old, new), {old: new})

    def _xreplace(self, rule: dict[Any, Any]) -> tuple[Any, bool]:
        changed, is_new = super()._xreplace(rule)
        return (self._handed_on(changed, rule) if is_new else changed), is_new

    def _handed_on(self, changed: Any, rule: dict[Any, Any]) -> Any:
        """Give the diagram and the new parameters to the result of a substitution for symbols."""
        if isinstance(changed, ExplicitIntegral) and all(isinstance(old, sympy.Symbol) for old in rule):
            changed.diagram, changed.setup = self.diagram, self.setup
            changed.parameters = tuple(sympy.sympify(parameter.xreplace(rule)) for parameter in self.parameters)
        return changed

    def _eval_evalf(self, precision: int) -> Any:
        is_known = self.diagram is not None and not self.free_symbols
        return (self.doit() if is_known else sympy.Integral(*self.args))._evalf(precision)

    def _eval_nseries(self, *arguments: Any, **options: Any) -> Any:
        return (self.doit() if self.diagram else sympy.Integral(*self.args))._eval_nseries(*arguments, **options)

    def _numpycode(self, printer: Any) -> str:
        """Write code for `lambdify`, whose own choice of quadrature takes neither complex values nor arrays."""
        code, quadrature = printer._print(self.function), printer._module_format("scipy.integrate.quad_vec")
        for variable, *ends in self.limits:
            code = f"{quadrature}(lambda {printer._print(variable)}: {code}, {', '.join(map(printer._print, ends))})[0]"
        return str(code)


def _latex(response: Any, printer: Any, exp: str | None = None) -> str:
    """Print a circle or a box for sympy. All is read from the function's name, so that it holds after `subs` too."""
    _, *emits, signs = (word.translate(_LETTER_SIGNS) for word in response.name.split("_"))
    arguments = [printer._print(argument) for argument in response.args]
    number, subscript = len(signs.strip("0")), ""
    count = number if emits else number + 1
    if indices := arguments[count:]:
        subscript = f"_{{{''.join(indices[:number])};{''.join(indices[number:])}}}"
    if emits:
        probes = f"({','.join(arguments[:count])})" if count else ""
        text = rf"\langle\sigma^{emits[0]}{probes}\rangle^{{({signs})}}{subscript}"
    else:
        *before, dashed = arguments[:count]
        frequencies = f"{','.join(before)};{dashed}" if before else dashed
        text = f"P^{{({signs})}}{subscript}({frequencies})"
    return text if exp is None else rf"\left[{text}\right]^{{{exp}}}"
