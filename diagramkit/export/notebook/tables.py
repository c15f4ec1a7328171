"""This module writes the tables of a notebook, which gives them their style."""

from collections.abc import Iterable, Sequence
from html import escape

MAX_ROWS = 60


def text_table(headings: Sequence[str], rows: Iterable[Sequence[str]], texts: int) -> str:
    """Return a table whose first `texts` columns are set flush left, and the others flush right."""
    sides = ["left"] * texts + ["right"] * (len(headings) - texts)

    def line(tag: str, cells: Sequence[str]) -> str:
        pairs = zip(sides, cells, strict=True)
        return "".join(f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>' for side, cell in pairs)

    body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    return f"<table><thead><tr>{line('th', headings)}</tr></thead><tbody>{body}</tbody></table>"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def cut_note(most: int, number: int, noun: str) -> str:
    """Say that only the first of a `number` of things are shown, if these are more than `most`."""
    return paragraph(f"The first {most} of {number:,} {noun} are shown.") if number > most else ""
