"""Keeping a user's text as text in LaTeX and CSV."""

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
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def latex_text(text: str) -> str:
    """Text that pdflatex sets with no package. What its base fonts lack shows as the code point."""
    return "".join(map(_latex_character, text))


def breakable_latex_text(text: str) -> str:
    """Text in which a long label or notation can break."""
    words = (
        r"\allowbreak{}".join(latex_text(word[k : k + 24]) for k in range(0, len(word), 24)) for word in text.split()
    )
    return " ".join(words)


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[U+{ord(character):04X}]}}"


def csv_cell(text: str) -> str:
    """Text that a spreadsheet does not take for a formula."""
    return "'" + text if text.startswith(("=", "+", "-", "@")) else text
