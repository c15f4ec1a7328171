"""Saving matplotlib figures: with no display, no global state and the same bytes on every run."""

import io
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font

from diagramkit.files.writing import replacing

FONT = "DejaVu Serif"

_NO_DATE: dict[str, dict[str, Any]] = {
    ".png": {"Software": None},
    ".svg": {"Date": None, "Creator": None},
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_MAX_PIXELS = 8000


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    out = io.BytesIO()
    dpi = min(200, _MAX_PIXELS / max(figure.get_size_inches()))
    with matplotlib.rc_context({"svg.hashsalt": "diagramkit", "pdf.fonttype": 42}):
        figure.savefig(out, format=suffix[1:], dpi=dpi, metadata=_NO_DATE[suffix], facecolor="white")
    return out.getvalue()


def save_figure(figure: Figure, target: Path, suffix: str) -> None:
    with replacing(target) as draft:
        draft.write_bytes(figure_bytes(figure, suffix))


def literal(text: str) -> str:
    """A user's text as matplotlib prints it unchanged. What the font lacks shows as its code point."""
    glyphs = get_font(findfont(FONT)).get_charmap()
    return "".join(c if ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in text).replace("$", r"\$")
