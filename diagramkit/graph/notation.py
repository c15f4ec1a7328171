"""This module reads our notation of topologies, such as `o(o)-o`.

An `o` is an atom, brackets hold the atoms that shine on it, and `-` is a link of the spine.
"""

import unicodedata

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.graph.topology import Topology

MAX_ATOMS = 1000
MAX_NESTING = 500

_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—−", "-"))


def as_typed(text: str) -> str:
    """Return the text with one spelling for dashes, accents and full-width characters."""
    return unicodedata.normalize("NFKC", text).translate(_DASHES).strip()


def parse_topology(notation: str) -> Topology:
    """Read a topology as it is written, so that the children and the spine keep their order."""
    text = "".join(as_typed(notation).lower().split())
    depths: list[int] = []
    depth, previous = 0, "-"
    for place, char in enumerate([*text, ""], 1):
        expected = _may_follow(previous, depth)
        if char not in expected:
            needed = " or ".join(repr(option) if option else "the end" for option in expected)
            raise InputError(
                f"topology {quoted(notation)}: character {place} is {repr(char) if char else 'missing'}, "
                f"where {needed} is needed. An example is 'o(o,o)-o'."
            )
        if char == "(":
            depth += 1
        elif char == ")":
            depth -= 1
        elif char == "o":
            depths.append(depth)
        if depth > MAX_NESTING:
            raise LimitError(
                f"topology {quoted(notation)}: brackets nest deeper than the limit of {MAX_NESTING}. "
                "Use a shorter chain."
            )
        if len(depths) > MAX_ATOMS:
            raise LimitError(
                f"topology {quoted(notation)}: {text.count('o'):,} atoms are past the limit of "
                f"{MAX_ATOMS:,}. Use fewer atoms."
            )
        previous = char
    return Topology(tuple(depths))


def _may_follow(previous: str, depth: int) -> list[str]:
    """Return the characters that may follow another within `depth` brackets. The empty one is the end of the text."""
    if previous in "(,-":
        return ["o"]
    after_a_tree = [",", ")"] if depth else ["-", ""]
    return ["(", *after_a_tree] if previous == "o" else after_a_tree
