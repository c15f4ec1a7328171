"""This module keeps a user's text as text in LaTeX and CSV."""

import re
import unicodedata

_LATEX = {
    **{c: "\\" + c for c in "#$%&_"},
    **{
        c: rf"\ensuremath{{{math}}}"
        for c, math in zip("<>|{}\\", ("<", ">", "|", r"\{", r"\}", r"\backslash"), strict=True)
    },
    **{"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}", "`": r"\`{}", "-": "-{}"},
    **{c: rf"\{name}{{}}" for c, name in zip("ßæÆœŒøØłŁ", "ss ae AE oe OE o O l L".split(), strict=True)},  # noqa: SIM905
    **{c: rf"\ensuremath{{\{unicodedata.name(c).split()[-1].lower()}}}" for c in "αβγδεζηθικμνξπρστυφχψω"},
    **{c: rf"\ensuremath{{\{unicodedata.name(c).split()[-1].title()}}}" for c in "ΓΔΘΞΠΣΥΦΨΩ"},
    **{"λ": r"\ensuremath{\lambda}", "Λ": r"\ensuremath{\Lambda}", "–": "--{}", "—": "---{}", "−": r"\ensuremath{-}"},
    **{"±": r"\ensuremath{\pm}", "\N{MICRO SIGN}": r"\ensuremath{\mu}"},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_FORMULA = re.compile(r"""(?:^|[,;|\t\r\n])[ "]*(?=[-=+@])| "*(?=[-=+@]\S)""")
"""This matches what stands before a sign that would start a formula: the start of the text, or a separator of cells.

A spreadsheet may split at any of these, whichever the file has, and then ignores the file's quotes. It may also drop
spaces and quotes at the start of a cell. A sign between two spaces is harmless.
"""
_LONGEST_UNBROKEN = 24
_JSON_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"')


def latex_text(text: str) -> str:
    """Return text that pdflatex sets with no package. A character that its base fonts lack shows as its code point."""
    return "".join(map(_latex_character, text))


def breakable_latex_text(text: str) -> str:
    """Return `latex_text` in which a long label or notation can break."""
    words = []
    for word in text.split():
        pieces = [word[start : start + _LONGEST_UNBROKEN] for start in range(0, len(word), _LONGEST_UNBROKEN)]
        words.append(r"\allowbreak{}".join(map(latex_text, pieces)))
    return " ".join(words)


def _latex_character(character: str) -> str:
    if character.isascii() and character.isspace():
        return " "
    if character in _LATEX or (character.isascii() and character.isprintable()):
        return _LATEX.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[U+{ord(character):04X}]}}"


def csv_cell(text: str) -> str:
    """Put an apostrophe before each sign at which a spreadsheet could find a formula, wherever it splits the text."""
    return _FORMULA.sub(r"\g<0>'", text)


def csv_json(text: str) -> str:
    """Return JSON of the same meaning in which a spreadsheet finds no formula. Each such sign becomes its code."""

    def coded(sign: re.Match[str]) -> str:
        return f"{sign[0][:-1]}\\u{ord(sign[0][-1]):04x}"

    def string(found: re.Match[str]) -> str:
        return '"' + re.sub(f"(?:{_FORMULA.pattern}).", coded, found[1]) + '"'

    return _JSON_STRING.sub(string, text)
