"""This module parses a TOML file that a user has written, and gives hints at the usual slips."""

import re
import tomllib
from typing import Any

from diagramkit.errors import InputError, LimitError, quoted

MAX_DOTS = 50


def parse_toml(text: str, path: str, quoted_name: str) -> dict[str, Any]:
    """Return the document. A hint shows `quoted_name` as an example of a name in quotes in this kind of file."""
    # The TOML parser takes quadratic time in the parts of a dotted key.
    if re.search(rf"(?m)^(?:[^.=#\n]*+\.){{{MAX_DOTS}}}", text):
        raise LimitError(f"{path}: a key has more than the limit of {MAX_DOTS} parts.")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise LimitError(f"{path}: the TOML nests too deeply.") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}.{_hint(text, str(error), quoted_name)}") from None


def _hint(text: str, error: str, quoted_name: str) -> str:
    """Return sentences with the offending line, in which invisible characters show, and the usual cause."""
    place = re.search(r"at line ([0-9]+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    hint = f" The line is {quoted(line)}." if line else ""
    if re.search("[“”„‘’]", line):
        return f"{hint} Use straight quotes."
    if re.search(r"=\s*[-+]?[0-9.]+(?:[eE][-+]?[0-9]+)? ?(?![eE][-+0-9])[^\W\d_]", line):
        return f'{hint} A number with a unit needs quotes, as in "6 MHz".'
    if re.search(r"=\s*[-+]?[0-9]+,[0-9]", line):
        return f"{hint} Use a decimal point."
    foreign = any(character.isalpha() and not character.isascii() for character in line)
    if foreign or ("after a key" in error and "=" in line):
        return f"{hint} A name with other than ASCII letters needs quotes, as in {quoted_name}."
    return hint
