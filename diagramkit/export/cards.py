"""This module shows a diagram in HTML, with its picture beside its formula in MathML."""

import re
from collections.abc import Sequence
from functools import lru_cache
from html import escape

from diagramkit.combiner.diagram import integrand_of
from diagramkit.combiner.indices import Tensor
from diagramkit.combiner.integrand import Factor, Integrand
from diagramkit.export.catalog.contents import Entry
from diagramkit.export.drawing.layout import diagram_scene
from diagramkit.export.drawing.spectrum import spectrum_scene
from diagramkit.export.drawing.svg import to_svg
from diagramkit.export.model import polarisations_of
from diagramkit.export.verdicts import fault_sentence
from diagramkit.export.wording import facts, is_plotted, value_lines
from diagramkit.graph.arrows import Kind
from diagramkit.physics.setup import Setup, has_leading_powers


def card(entry: Entry, setup: Setup, *, merged: bool = False, share: str = "") -> str:
    """Return a diagram's picture, and beside it its label, its facts, its formula or its fault, and its values.

    In a ranking, the line on its `share` stands above the values.
    """
    diagram = entry[0]
    integrand, power = integrand_of(diagram, polarisations_of(setup)), has_leading_powers(setup)
    body = " ".join(mathml(integrand)) if integrand else escape(fault_sentence(diagram))
    ranked = f"<small>{escape(share)}</small><br>" if share else ""
    return (
        f"<figure>{to_svg(diagram_scene(diagram))}</figure><div><b>{escape(diagram.label)}</b><br>"
        f"<small>{escape(facts(diagram, merged=merged, power=power))}</small><p>{body}</p>{ranked}{values(entry)}</div>"
    )


def values(entry: Entry) -> str:
    """Return the lines with a diagram's values, and their plot if they are many."""
    diagram, value = entry
    lines = "<br>".join(f"<small>{escape(line)}</small>" for line in value_lines(diagram, value))
    if value is not None and is_plotted(value):
        return lines + to_svg(spectrum_scene(value))
    return lines


def mathml(integrand: Integrand) -> list[str]:
    """Return one element for each integral, sum, factor and tensor, so that a long formula wraps."""
    parts = [f"<mo>∫</mo><mi>d</mi>{_tokens(variable)}" for variable in integrand.variables]
    if integrand.tensors:
        first, *between, last = integrand.indices
        parts.append(f"<msub><mo>∑</mo>{_subscript([first], '…' if between else ',', [last])}</msub>")
    parts += [*map(_factor, integrand.factors), *map(_tensor, integrand.tensors)]
    return [f"<math>{part}</math>" for part in parts]


@lru_cache(maxsize=8192)
def _factor(factor: Factor) -> str:
    def with_scripts(base: str) -> str:
        order = f"<mtext>({factor.signs.replace('-', '−') or 0})</mtext>"
        if not factor.indices:
            return f"<msup>{base}{order}</msup>"
        probes = len(factor.signs)
        return f"<msubsup>{base}{_subscript(factor.indices[:probes], ';', factor.indices[probes:])}{order}</msubsup>"

    arguments = _tokens(factor.arguments(latex=False))
    if factor.emits is None:
        return with_scripts('<mrow><mi>P</mi><mspace width="0.1em"/></mrow>') + arguments
    dipole = f"<msup><mi>σ</mi>{_tokens(factor.emits.symbol)}</msup>"
    return f"<mtext>⟨</mtext>{dipole}{arguments}{with_scripts('<mtext>⟩</mtext>')}"


@lru_cache(maxsize=1024)
def _tensor(tensor: Tensor) -> str:
    if tensor.detected is None:
        return f"<msub><mi>W</mi>{_subscript(tensor.indices[:2], ';', tensor.indices[2:])}</msub>"
    below = _subscript(["D"], ",", tensor.indices)
    if tensor.detected is Kind.SOLID:
        return f"<msubsup><mi>ε</mi>{below}<mtext>∗</mtext></msubsup>"
    return f"<msub><mi>ε</mi>{below}</msub>"


def _subscript(before: Sequence[str], mark: str, after: Sequence[str]) -> str:
    """Return the MathML of two groups of indices with a mark between them."""
    return f"<mrow>{''.join(map(_symbol, before))}<mtext>{mark}</mtext>{''.join(map(_symbol, after))}</mrow>"


def _symbol(name: str) -> str:
    """Return the MathML of a letter, which may be followed by its number."""
    return f"<msub><mi>{name[0]}</mi><mn>{name[1:]}</mn></msub>" if name[1:] else f"<mi>{name}</mi>"


def _tokens(text: str) -> str:
    """Return the MathML of a factor's arguments, such as (ω1,-ω2;ν)."""

    def element(match: re.Match[str]) -> str:
        token = match[0]
        if token[0] in "νω":
            return _symbol(token)
        unary = token in "+-" and text[match.start() - 1] in "(,;"
        if token.isdigit():
            tag = "mn"
        elif unary or token in "()":
            tag = "mtext"
        else:
            tag = "mo"
        return f"<{tag}>{token.replace('-', '−')}</{tag}>"

    return re.sub(r"[νω]?[0-9]+|.", element, text)
