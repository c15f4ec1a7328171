"""This module sets up matplotlib, for the user's axes in the user's style, and for files that look alike everywhere.

matplotlib is imported late, so that `house_style` can be the first to import it.
"""

import io
import os
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from diagramkit.errors import InputError, quoted
from diagramkit.export.escaping import latex_text
from diagramkit.files.writing import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FONT = "DejaVu Serif"
A4, PAGE_MARGIN = (21.0, 29.7), 1.5
"""These lengths are in centimetres."""

_COLOURS = "#1f4e9c #c23b22 #2a7f62 #8a5a00 #9467bd #e377c2 #7f7f7f #bcbd22 #17becf #ff7f0e"
_STYLE = {
    "axes.formatter.limits": (-2, 4),
    "axes.formatter.use_mathtext": True,
    "axes.prop_cycle": f"cycler(color={_COLOURS.split()})",
    "axes.titlesize": "medium",
    "axes.xmargin": 0,
    "legend.frameon": False,
    "lines.markersize": 3,
    "pdf.fonttype": 42,
    "svg.hashsalt": "diagramkit",
}
_NO_DATE: dict[str, dict[str, Any]] = {
    ".png": {"Software": None},
    ".svg": {"Date": None, "Creator": None},
    ".pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_MAX_PIXELS = 8000
_SETTINGS = threading.RLock()


@contextmanager
def house_style() -> Iterator[None]:
    """Put our settings in place of all the user's. A figure for a file is both built and saved under them."""
    with _SETTINGS:  # They are global, and two threads would restore each other's.
        _import_matplotlib()
        import matplotlib.style

        with matplotlib.style.context(["default", _STYLE]):
            yield


def _import_matplotlib() -> None:
    """Import matplotlib, which would fail on an MPLBACKEND that it does not know. Files need no back end."""
    if "matplotlib" not in sys.modules and (backend := os.environ.pop("MPLBACKEND", None)):
        try:
            import matplotlib
        finally:
            os.environ["MPLBACKEND"] = backend
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend


def new_figure(width: float, height: float) -> "Figure":
    """Return a figure of this size in inches, which pyplot does not know."""
    from matplotlib.figure import Figure

    return Figure((width, height), layout="constrained")


def users_axes(ax: object) -> "Axes":
    """Return the given axes, or those of a new pyplot figure."""
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"ax: one matplotlib Axes is needed, got {quoted(ax)}.")
    return ax


@house_style()
def figure_bytes(figure: "Figure", suffix: str) -> bytes:
    """Return the figure as a .png, .svg or .pdf file without a date, so that equal figures are equal bytes."""
    out = io.BytesIO()
    dpi = min(200, _MAX_PIXELS / max(figure.get_size_inches()))
    figure.savefig(out, format=suffix[1:], dpi=dpi, metadata=_NO_DATE[suffix])
    return out.getvalue()


def save_figure(figure: "Figure", target: Path, suffix: str) -> None:
    with replacing(target) as draft:
        draft.write_bytes(figure_bytes(figure, suffix))


def save_pages(pages: Iterable["Figure"], target: Path) -> None:
    """Write a PDF with a page for each figure."""
    from matplotlib.backends.backend_pdf import PdfPages

    with replacing(target) as draft, PdfPages(draft, metadata=_NO_DATE[".pdf"]) as pdf:
        for page in pages:
            pdf.savefig(page)


def literal(text: str) -> str:
    """Escape a user's text so that matplotlib prints it unchanged. What the font lacks shows as its code point."""
    from matplotlib import rcParams
    from matplotlib.font_manager import findfont, get_font

    if rcParams["text.usetex"]:
        return latex_text(text)
    glyphs = get_font(findfont(FONT)).get_charmap()
    return "".join(c if ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in text).replace("$", r"\$")
