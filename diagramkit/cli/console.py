"""The terminal gets its encoding, its tables, its JSON and its progress bars here."""

import codecs
import io
import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, TextIO, cast

from diagramkit.errors import visible

_SPELLED = {"ω": "w", "ν": "nu", "σ": "s", "∫": "int ", "±": "+-", "−": "-"}


def prepare_streams() -> None:
    """Write UTF-8 and LF line ends into files and pipes, and spell out a character that a console lacks."""

    def spell(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        missing = error.object[error.start : error.end]
        return "".join(_SPELLED.get(c) or f"[U+{ord(c):04X}]" for c in missing), error.end

    codecs.register_error("diagramkit", spell)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # The caller has closed it, and so wants nothing from it.
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="diagramkit", newline="\n")


class _PlainText:
    """This stream spells out the escape codes in all that is written to it."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        return self._stream.write(text if text.isprintable() or text == "\n" else visible(text))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def with_plain_text(command: Any) -> Any:
    """Keep every escape code in a user's text from reaching the terminal through a command or its subcommands.

    That holds for all that they print, and for the arguments that the parser quotes. The help keeps its colours.
    """
    parse, run = command.parse_args, command.callback

    def parse_args(*arguments: Any) -> Any:
        try:
            return parse(*arguments)
        except Exception as error:
            if hasattr(error, "message"):  # The class of these errors depends on the version of typer.
                error.message = visible(error.message)
            raise

    def callback(**options: Any) -> Any:
        with redirect_stdout(cast(TextIO, _PlainText(sys.stdout))):
            return run(**options)

    command.parse_args, command.callback = parse_args, callback
    for subcommand in getattr(command, "commands", {}).values():
        with_plain_text(subcommand)
    return command


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]], text_columns: int = 0) -> None:
    """The first `text_columns` are set left and the others right. Nothing is ever cut or wrapped."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, ["-" * width for width in widths], *rows):
        cells = [
            cell.ljust(width) if column < text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        print("  ".join(cells).rstrip())


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None] | None]:
    """Show a bar on stderr if that is a terminal, and yield the function that moves it."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    # Without a thread that redraws the bar, workers can be forked.
    with Progress(
        *columns, console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task("starting", total=None)
        drawn = 0.0

        def update(what: str, done: int, total: int) -> None:
            nonlocal drawn
            if time.monotonic() - drawn > 0.1 or done == 0:
                # A task that is complete would stop the clock, and further stages may follow it.
                bar.update(task, description=what, completed=min(done, total - 1e-9), total=total, refresh=True)
                drawn = time.monotonic()

        yield update
