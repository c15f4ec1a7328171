"""An integrand as a sympy expression that prints in the paper's notation, or has its blocks written out."""

from typing import Any

import sympy

from diagramkit.combiner.integrand import Factor, Integrand
from diagramkit.formulas import blocks
from diagramkit.graph.arrows import Frequency, variable_word

_SIGN_LETTERS, _LETTER_SIGNS = str.maketrans("-+", "mp"), str.maketrans("mp", "-+")


def to_sympy(integrand: Integrand, *, explicit: bool) -> Any:
    def symbol(variable: str) -> Any:
        return sympy.Symbol(variable_word(variable))

    def argument(frequency: Frequency) -> Any:
        return sympy.Add(*(factor * symbol(name) for name, factor in frequency.terms))

    def response(factor: Factor) -> Any:
        if explicit:
            return blocks.explicit(factor).to_sympy()
        kind = f"sigma_{factor.emits.symbol}" if factor.emits else "P"
        function = sympy.Function(f"{kind}_{factor.signs or 0}".translate(_SIGN_LETTERS), _latex=_latex)
        frequencies = factor.frequencies if factor.dashed is None else (*factor.frequencies, factor.dashed)
        return function(*map(argument, frequencies))

    product = sympy.Mul(*map(response, integrand.factors))
    limits = [(symbol(variable), -sympy.oo, sympy.oo) for variable in integrand.variables]
    return sympy.Integral(product, *limits) if limits else product


def _latex(response: Any, printer: Any, exp: str | None = None) -> str:
    """sympy's hook. All is read from the function's name, so that it holds after `subs` too."""
    _, *emits, signs = (word.translate(_LETTER_SIGNS) for word in response.name.split("_"))
    arguments = [printer._print(argument) for argument in response.args]
    if emits:
        probes = f"({','.join(arguments)})" if arguments else ""
        text = rf"\langle\sigma^{emits[0]}{probes}\rangle^{{({signs})}}"
    else:
        *before, dashed = arguments
        text = f"P^{{({signs})}}({','.join(before)}{';' * bool(before)}{dashed})"
    return text if exp is None else rf"\left[{text}\right]^{{{exp}}}"
