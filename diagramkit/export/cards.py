"""This module shows a diagram in HTML, with its picture beside its formula in MathML."""

import re
from functools import lru_cache
from html import escape

from diagramkit.combiner.integrand import Factor, Integrand
from diagramkit.export.catalog.contents import Entry
from diagramkit.export.drawing.layout import diagram_scene
from diagramkit.export.drawing.spectrum import spectrum_scene
from diagramkit.export.drawing.svg import to_svg
from diagramkit.export.verdicts import fault_sentence
from diagramkit.export.wording import facts, is_plotted, value_lines


def card(entry: Entry, *, merged: bool = False, power: bool = True, share: str = "") -> str:
    """Return a diagram's picture, and beside it its label, its facts, its formula or its fault, and its values.

    In a ranking, the line on its `share` stands above the values.
    """
    diagram = entry[0]
    integrand = diagram.integrand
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
    """Return one element for each integral and each factor, so that a long formula wraps."""
    parts = [f"<mo>∫</mo><mi>d</mi>{_tokens(variable)}" for variable in integrand.variables]
    return [f"<math>{part}</math>" for part in (*parts, *map(_factor, integrand.factors))]


@lru_cache(maxsize=8192)
def _factor(factor: Factor) -> str:
    order = f"<mtext>({factor.signs.replace('-', '−') or 0})</mtext>"
    arguments = _tokens(factor.arguments(latex=False))
    if factor.emits is None:
        return f'<msup><mrow><mi>P</mi><mspace width="0.1em"/></mrow>{order}</msup>{arguments}'
    dipole = f"<msup><mi>σ</mi>{_tokens(factor.emits.symbol)}</msup>"
    return f"<mtext>⟨</mtext>{dipole}{arguments}<msup><mtext>⟩</mtext>{order}</msup>"


def _tokens(text: str) -> str:
    """Return the MathML of a factor's arguments, such as (ω1,-ω2;ν)."""

    def element(match: re.Match[str]) -> str:
        token = match[0]
        if token[0] in "νω":
            return f"<msub><mi>{token[0]}</mi><mn>{token[1:]}</mn></msub>" if token[1:] else f"<mi>{token}</mi>"
        unary = token in "+-" and text[match.start() - 1] in "(,;"
        if token.isdigit():
            tag = "mn"
        elif unary or token in "()":
            tag = "mtext"
        else:
            tag = "mo"
        return f"<{tag}>{token.replace('-', '−')}</{tag}>"

    return re.sub(r"[νω]?[0-9]+|.", element, text)
