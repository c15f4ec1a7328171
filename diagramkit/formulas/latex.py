"""This module typesets formulas in LaTeX that needs no package.

TeX cannot break a fraction. So a term that is wider than a column becomes a product of narrow fractions, and a sum that
is too wide for any of them stands on the line, where TeX can break it at its signs.
"""

import re
from functools import lru_cache
from itertools import pairwise, zip_longest
from math import inf

from diagramkit.formulas.syntax import Power, Product, Sum, root_of

_SYMBOLS = {"rabi": r"\Omega", "detuning": r"\delta", "nu": r"\nu", "omega": r"\omega", "pi": r"\pi", "I": "i"}
_OF_LEVELS = {"decay": r"\Gamma", "pump": "R", "dephasing": r"\gamma", "shift": r"\Delta"}
"""A scheme's number that starts with one of these words has the letter, and its levels as the index."""
_WIDEST = 35
"""A fraction may be as wide as so many digits. With its sign and the equation's number, that fills 8 cm."""
_DIGITS_IN_A_PIECE = 12
_BREAK = "\\allowbreak\n"
_BETWEEN_FACTORS = "\\discretionary{}{\\hbox{$\\times$}}{}\n"
"""A line that breaks here goes on with a times sign."""
_NEW_LINE = "\\hfil\\break\n"
_ANY_BREAK = re.compile(f"{re.escape(_BREAK)}|{re.escape(_BETWEEN_FACTORS)}")
_MOST_IN_A_NOTEBOOK = 200
_LONGEST_IN_ONE_PIECE = 900
"""A formula of more characters runs as a paragraph, which can go on to the next column."""


def unbroken(terms: Sum) -> str:
    """Typeset a sum with one fraction for each term, and with no place to break."""
    return _ANY_BREAK.sub("", _sum(terms, inf))


def breakable(terms: Sum) -> str:
    """Typeset a sum in pieces between which TeX can break a line.

    A term that can break has lines of its own, so that the factors on a line belong to one power of the drive.
    """
    texts = [_sum([term], _WIDEST) for term in terms]
    whole = texts[0]
    for before, text in pairwise(texts):
        apart = _ANY_BREAK.search(before + text) and not before.isdigit()
        whole += _NEW_LINE if apart else _BREAK
        whole += text if text.startswith("-") else "+" + text
    return whole


def display(inline: str) -> str:
    """Set a breakable formula as a numbered equation."""
    formula = rf"\raggedright\hangindent=1.5em\lineskip=1ex\lineskiplimit=1ex\noindent$\displaystyle {inline}$"
    if len(inline) <= _LONGEST_IN_ONE_PIECE:
        return rf"\begin{{equation}}\parbox{{0.87\linewidth}}{{{formula}}}\end{{equation}}"
    number = r"\penalty50\mbox{}\nobreak\hspace{0pt plus 1filll}\mbox{\quad(\theequation)}"
    return rf"\par\medskip\refstepcounter{{equation}}{{{formula}{number}\par}}\medskip"


def for_a_notebook(start: str, terms: Sum) -> str:
    """Typeset a sum after `start`, as many small formulas.

    A notebook wraps the line between formulas. It stalls on very many, so the rest of a long sum is left out.
    """
    pieces = _ANY_BREAK.split(start + _sum(terms, 2 * _WIDEST))
    shown = " ".join(rf"$\displaystyle {{}}{piece.strip()}$" for piece in pieces[:_MOST_IN_A_NOTEBOOK])
    if len(pieces) > _MOST_IN_A_NOTEBOOK:
        shown += r" $\dots$"
    return shown


def symbol(name: str) -> str:
    """Typeset a name, such as `omega2` as ω with the index 2, and `control_rabi` as Ω with the index control."""
    if square := root_of(name):
        return rf"\sqrt{{{square}}}"
    letter, index = _letter_and_index(name)
    if not index:
        return letter
    return f"{letter}_{{{index}}}" if index.isdigit() else rf"{letter}_{{{upright(index)}}}"


def upright(word: str) -> str:
    """Typeset a word of letters, digits and underscores as it is."""
    return r"\mathrm{" + word.replace("_", r"\_") + "}"


def _letter_and_index(name: str) -> tuple[str, str]:
    """Return the LaTeX of a name's letter, and its index as text."""
    word = name.rstrip("0123456789")
    if word in _SYMBOLS or len(word) == 1:
        return _SYMBOLS.get(word, word), name[len(word) :]
    laser, _, last = name.rpartition("_")
    if laser and last in ("rabi", "detuning"):
        return _SYMBOLS[last], laser.removeprefix("_")
    first, *levels = name.split("_")
    if first in _OF_LEVELS:
        return _OF_LEVELS[first], ",".join(levels) or ("d" if first == "dephasing" else "")
    return upright(name), ""


def _sum(terms: Sum, widest: float) -> str:
    """Typeset a sum with no fraction wider than `widest` digits."""
    return _BREAK.join(("-" if term.sign < 0 else "+") + _term(term, widest) for term in terms).removeprefix("+")


def _term(term: Product, widest: float) -> str:
    """Typeset a product without its sign. Wide factors come last.

    If one fraction is not enough, the factors with ν start a second, as in Eq. (42) of the paper.
    """
    narrow = [factor for factor in term.factors if _width(factor) <= widest]
    wide = [_power(factor, widest) for factor in term.factors if factor not in narrow]
    fractions = _fractions(narrow, widest)
    if len(fractions) > 1:
        of_nu = [factor for factor in narrow if r"\nu" in _power(factor, inf)]
        fractions = _fractions([factor for factor in narrow if factor not in of_nu], widest) + _fractions(of_nu, widest)
    between = _BREAK + r"\times " if any(power < 0 for _, power in narrow) else _BETWEEN_FACTORS
    return _BETWEEN_FACTORS.join(filter(None, [between.join(fractions), *wide]))


def _fractions(factors: list[Power], widest: float) -> list[str]:
    """Typeset the factors, with which one fraction after another is filled."""
    numerators: list[list[Power]] = []
    denominators: list[list[Power]] = []
    for base, power in factors:
        rows = numerators if power > 0 else denominators
        factor = Power(base, abs(power))
        if not rows or sum(map(_width, [*rows[-1], factor])) > widest:
            rows.append([])
        rows[-1].append(factor)
    pairs = zip_longest(numerators, denominators, fillvalue=[Power("1", 1)])
    return [
        rf"\frac{{{_beside_a_bar(above)}}}{{{_beside_a_bar(below)}}}" if k < len(denominators) else _row(above)
        for k, (above, below) in enumerate(pairs)
    ]


def _beside_a_bar(row: list[Power]) -> str:
    """Typeset a numerator or a denominator. A sum that stands alone there needs no brackets."""
    (base, power), *others = row
    return unbroken(base) if not isinstance(base, str) and power == 1 and not others else _row(row)


def _row(row: list[Power]) -> str:
    """Typeset some factors side by side, with no place to break."""
    return _ANY_BREAK.sub("", " ".join(_power(factor, inf) for factor in row))


def _power(factor: Power, widest: float) -> str:
    """Typeset one factor with its exponent."""
    base, power = factor
    if not isinstance(base, str):
        inner = _sum(base, widest)
        text = rf"\bigl[{inner}\bigr]" if "(" in inner else f"({inner})"
    elif base.isdigit():
        size = _DIGITS_IN_A_PIECE if len(base) > widest else len(base)
        text = _BREAK.join(base[k : k + size] for k in range(0, len(base), size))
    else:
        text = symbol(base)
    return text if power == 1 else f"{text}^{{{power}}}"


def _width(factor: Power) -> float:
    """Estimate the width of a factor, in digits."""
    base, power = factor
    if isinstance(base, str):
        width = len(base) if base.isdigit() else _width_of_a_name(base)
    else:
        width = 1.8 + 2.5 * (len(base) - 1) + sum(_width(inner) for term in base for inner in term.factors)
    if abs(power) != 1:
        width += 0.9 * len(str(abs(power)))
    return width


@lru_cache(maxsize=1024)
def _width_of_a_name(name: str) -> float:
    letter, index = _letter_and_index(name)
    return (len(name) if letter == upright(name) else 1.5) + 0.9 * len(index)
