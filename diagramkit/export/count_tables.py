"""This module writes counts of diagrams as a table for a paper or a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import fields
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from diagramkit.combiner.counting import Count
from diagramkit.combiner.rules import NO_CLOSED_LOOP
from diagramkit.combiner.totals import Total, add_up
from diagramkit.errors import rounded
from diagramkit.export.catalog.omissions import sentence
from diagramkit.export.escaping import csv_cell, latex_text
from diagramkit.files.writing import write_text
from diagramkit.graph.display import Shown

SUFFIXES = (".tex", ".csv")

_NUMBERS = ("weight", "forbidden", "allowed")
_MOST_ROWS = 45
"""So many rows fit a page. A longer table goes on in another, since a tabular cannot break."""
_MOST_DIGITS = 15

Row = TypeVar("Row", bound=Count | Total)


class Counts(Shown[Row]):
    """This list holds the rows of a table of counts. `left_out` says in words what its selection and filters drop."""

    def __init__(self, rows: Iterable[Row] = (), left_out: Iterable[str] = ()) -> None:
        super().__init__(rows)
        self.left_out = tuple(left_out)


def rules_to_name(rows: Sequence[Count | Total]) -> list[str]:
    """Return the rules in force, unless that is the paper's loop rule alone, which a table need not name."""
    rules = list(rows[0].forbidden_by) if rows else []
    return [] if rules == [NO_CLOSED_LOOP] else rules


def write_counts(rows: Counts[Any], totals: bool, target: Path, suffix: str) -> None:
    """Write the rows as .tex or .csv. With `totals` they are those of whole orders, and not of topologies."""
    write_text(target, _latex(rows, totals) if suffix == ".tex" else _csv(rows, totals))


def _csv(rows: Counts[Any], totals: bool) -> str:
    """Return the table as CSV. The user's rules each get a column. If anything is left out, a last column says so."""
    remark = {"left_out": "; ".join(rows.left_out)} if rows.left_out else {}
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    columns = [field.name for field in fields(Total if totals else Count) if field.name != "forbidden_by"]
    rules = rules_to_name(rows)
    writer.writerow([*columns, *(csv_cell(f"forbidden by {rule}") for rule in rules), *remark])
    for row in rows:
        cells = [*(getattr(row, key) for key in columns), *(row.forbidden_by[rule] for rule in rules), *remark.values()]
        writer.writerow(csv_cell(cell) if isinstance(cell, str) else cell for cell in cells)
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text  # Excel needs the mark to read other letters.


def _latex(rows: Counts[Any], totals: bool) -> str:
    """Return the table as LaTeX that needs no package. With graphicx, one that is too wide shrinks to its column."""
    if totals:
        texts = ["order", "kind", "topologies"]
        body = [_row([str(total.order), total.kind, _number(total.topologies)], total) for total in rows]
    else:
        texts = ["topology", "blocks"] if any(count.blocks for count in rows) else ["topology"]
        body = [_row([_notation(c.topology), latex_text(c.blocks or "")][: len(texts)], c) for c in rows]
        body += _rows_of_sums(add_up(rows), len(texts))
    columns = "llr"[: len(texts)] + "r" * len(_NUMBERS)
    lines = [r"% Counts of diagrams, written by diagramkit. Use it with \input."]
    for start in range(0, max(len(body), 1), _MOST_ROWS):
        lines += [
            r"\par\smallskip\begingroup\footnotesize\setlength{\tabcolsep}{3pt}%",
            rf"\sbox0{{\begin{{tabular}}{{{columns}}}\hline",
            " & ".join((*texts, *_NUMBERS)) + r" \\ \hline",
            *body[start : start + _MOST_ROWS],
            r"\hline\end{tabular}}%",
            r"\ifdefined\resizebox\ifdim\wd0>\linewidth\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi",
            r"\noindent\usebox0\par\endgroup\smallskip",
        ]
    notes = [sentence(rows.left_out)] if rows.left_out else []
    if rules := rules_to_name(rows):
        numbers = (f"{rule}, {rounded(sum(row.forbidden_by[rule] for row in rows))}" for rule in rules)
        notes.append(f"Forbidden, by the first rule that is broken: {'; '.join(numbers)}.")
    lines += [rf"{{\footnotesize\raggedright\noindent {latex_text(note)}\par}}\smallskip" for note in notes]
    return "\n".join([*lines, ""])


def _rows_of_sums(sums: Sequence[Total], text_columns: int) -> list[str]:
    """Return a row for the sum of each order and kind, with a rule above the first."""
    has_several_orders = len({total.order for total in sums}) > 1
    rows = []
    for total in sums:
        title = f"all {total.kind}, order {total.order}" if has_several_orders else f"all {total.kind}"
        rows.append(_row([rf"\multicolumn{{{text_columns}}}{{l}}{{{title}}}"], total))
    if rows:
        rows[0] = r"\hline " + rows[0]
    return rows


def _row(texts: list[str], numbers: Count | Total) -> str:
    return " & ".join([*texts, *(_number(getattr(numbers, key)) for key in _NUMBERS)]) + r" \\"


def _notation(topology: str) -> str:
    return rf"\texttt{{{topology}}}"


def _number(number: int) -> str:
    """Write a number with thin spaces between its thousands, or round it if it is very long."""
    if number < 10**_MOST_DIGITS:
        return f"{number:,}".replace(",", r"\,") if number >= 10_000 else str(number)
    digits, power = f"{Decimal(number):.5e}".split("e+")
    return rf"${digits}\times10^{{{power}}}$"
