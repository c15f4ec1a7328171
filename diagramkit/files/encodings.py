"""This module turns the bytes of a user's file into text.

UTF-8 is the encoding of all our formats, and needs no guess. Anything else goes to charset-normalizer. On short files
it cannot tell one code page from another, and reads the Windows-1252 of "angle (µrad)" as Chinese. So Windows-1252 is
its only code page here, and text that does not look Western European in it is refused.
"""

import math
import re

from diagramkit.errors import InputError

_FOREIGN = re.compile(
    r"[À-ÿ]{3}|[^\0-\x7f]{5}"  # Cyrillic, Greek and Asian code pages have whole words outside ASCII.
    r'|[\n\t",;|][À-ÖÙ-ÿ][\r\n\t",;|]'  # A name or a cell of one letter is more likely a Greek one, such as σ.
    r"|[ÂÃÎÏ][^\0-\x7f]|â€|ï»¿"  # This is UTF-8 in a file that also has a stray byte.
    r"|[ŠšŽŸ]|[a-z](?:[‚„ˆ‡‰Œ]|[“”][a-zß-ÿ])"  # These are the accented letters of Mac OS Roman and of DOS.
)
"""This pattern matches what other encodings look like when they are read as Windows-1252."""


class NoTextError(InputError):
    """A file has zero bytes, and is no text in UTF-16 or UTF-32."""


def decode(data: bytes, source: str, first_line: int = 1) -> str:
    """Return the text with LF line ends and without a byte-order mark. Messages count lines from `first_line`."""
    if is_wide(data):
        text = data.decode(wide_encoding(data, source))
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError as error:
            line = first_line + data.count(b"\n", 0, error.start)
            is_cut = error.reason == "unexpected end of data"
            text = _western_text(data, f"{source}, line {line}", is_cut=is_cut)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def is_wide(data: bytes) -> bool:
    """Return whether there are zero bytes, which text has only in UTF-16 and UTF-32."""
    return b"\0" in data


def wide_encoding(data: bytes, source: str) -> str:
    """Return the form of UTF-16 or UTF-32 that the bytes are in, or raise a NoTextError."""
    encoding, text = _best_reading(data, ["utf_16", "utf_16_le", "utf_16_be", "utf_32"])
    # Nearly any bytes can be read as UTF-16, but what comes of an image has zeros, or no line ends and commas.
    if "\0" in text or not re.search("[\n\r,]", text):
        raise NoTextError(f"{source}: this is no text, but perhaps an image, a workbook or a file that is cut short.")
    return encoding


def _western_text(data: bytes, place: str, *, is_cut: bool) -> str:
    """Read the bytes as Windows-1252, or refuse them. With `is_cut` they are UTF-8 but for their very end."""
    _, text = _best_reading(data, ["cp1252"])
    if text and not _FOREIGN.search(text):
        return text
    if is_cut:
        raise InputError(f"{place}: the file ends in the middle of a character, and is cut short.")
    raise InputError(f"{place}: the bytes are not UTF-8 or Western European text. Save the file as UTF-8.")


def _best_reading(data: bytes, encodings: list[str]) -> tuple[str, str]:
    """Return the likeliest of these encodings and the text in it. Both are empty if none can read the bytes."""
    from charset_normalizer import from_bytes

    # JSON and tables of numbers look like a mess beside prose, so no reading is dropped for that.
    best = from_bytes(data, threshold=math.inf, cp_isolation=encodings, preemptive_behaviour=False).best()
    return ("", "") if best is None else (best.encoding, str(best))
