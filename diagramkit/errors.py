"""These are the errors that diagramkit raises, and the phrases that their messages share.

A message or a warning gives its advice as Python in backticks, which the command line respells with `with_flags`.
"""

import re
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

_ARGUMENT = re.compile(r"`(\w+)(?:=(?='|0`)'?([^'`]*)'?)?`")
_NEGATION = re.compile(r"`(\w+)=False`")
_CALL = re.compile(r"`(\w+)\((?:(\w+)=(?:True|\.\.\.))?\)`")
_COMMANDS = {"diagrams": "list"}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
"""A terminal obeys these, as it does tabs and line ends. The last two ranges change the direction of writing."""


class DiagramkitError(Exception):
    """Every error that diagramkit raises on purpose is one of these."""

    def __str__(self) -> str:
        return visible(super().__str__())


class InputError(DiagramkitError, ValueError):
    """An argument or a file is not what is needed."""


class LimitError(InputError):
    """A request is past a stated limit."""


class OutputError(DiagramkitError):
    """A file cannot be written. An earlier file of that name is left whole."""


class MissingExtraError(DiagramkitError, ImportError):
    """An optional dependency is not installed."""


class ToleranceError(DiagramkitError):
    """A result missed its tolerance. `result` holds it, with the error it did reach."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class DiagramkitWarning(UserWarning):
    """A fit, a stored file or a long request needs a second look. The call goes on."""

    def __str__(self) -> str:
        return visible(super().__str__())


@contextmanager
def from_extra(extra: str, purpose: str) -> Iterator[None]:
    """Say which extra to install if an import in this block fails."""
    try:
        yield
    except ImportError as error:
        cause = "" if isinstance(error, ModuleNotFoundError) else f", which is there but does not load ({error})"
        raise MissingExtraError(
            f'{purpose} needs the {extra} extra{cause}. In a clone of diagramkit, run: pip install ".[{extra}]"'
        ) from None


def rtol_can_help(error: float) -> bool:
    """Tell whether some tolerance would accept this relative error. Every `rtol` is below 1."""
    return error < 1


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def with_flags(message: str, flags: Container[str]) -> str:
    """Return a message as it reads on a command line that has these flags.

    `max_order` becomes --max-order, `method='master'` --method master, `spectrum=False` --no-spectrum, and
    `count(totals=True)` `count --totals`.
    """

    def argument(match: re.Match[str]) -> str:
        keyword, value = match.groups("")
        return f"{flag_of(keyword)} {value}".rstrip() if flag_of(keyword) in flags else match[0]

    def call(match: re.Match[str]) -> str:
        function, keyword = match.groups()
        command = _COMMANDS.get(function, function)
        return f"`{command} {flag_of(keyword)}`" if keyword else f"`{command}`"

    def negation(match: re.Match[str]) -> str:
        return flag_of(f"no_{match[1]}") if flag_of(match[1]) in flags else match[0]

    return _CALL.sub(call, _ARGUMENT.sub(argument, _NEGATION.sub(negation, message)))


def visible(text: str) -> str:
    """Return text that a terminal only shows. An escape code, as in a file's name, is spelled as Python spells it."""
    return _CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)


def quoted(given: object) -> str:
    """Return what was given, cut to a length that suits a message."""
    text = rounded(given) if type(given) is int else repr(given)
    return text if len(text) <= 60 else f"{text[:45]}...{text[-10:]}"


def rounded(size: int) -> str:
    """Write a size for a message, exactly as long as that is readable."""
    return f"{size:,}" if abs(size) < 10**15 else f"{Decimal(size):.2e}"


def did_you_mean(word: str, valid: Iterable[str], *, cutoff: float = 0.5) -> str:
    """Return a sentence with the nearest valid spelling, or nothing if none is near."""
    spellings = {spelling.casefold(): spelling for spelling in valid}
    nearest = get_close_matches(word[:200].casefold(), spellings, n=1, cutoff=cutoff)
    return f" Did you mean {spellings[nearest[0]]!r}?" if nearest else ""
