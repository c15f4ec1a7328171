"""This module draws a small plot of one diagram's values, to stand beside its formula."""

from typing import TYPE_CHECKING

import numpy as np

from diagramkit.export.drawing.scene import TEXT_HEIGHT, Curve, Scene, Strokes, Text

if TYPE_CHECKING:
    from diagramkit.results import Value

_WIDTH, _HEIGHT, _TICK = 4.6, 1.5, 0.08
_COLUMNS = 150
"""Of a denser grid, only the least and the greatest value in each column are drawn."""


def spectrum_scene(value: "Value") -> Scene:
    """Plot the real part as a solid curve against ν, and the imaginary part as a dashed one."""
    order = np.argsort(value.nu)
    nu, values = value.nu[order], value.values[order]
    xs = _WIDTH * (nu - nu[0]) / (nu[-1] - nu[0] or 1)
    heights = [0, *values.real, *values.imag]
    low, high = float(np.min(heights)), float(np.max(heights))

    def height(y: float) -> float:
        return _HEIGHT * (y - low) / (high - low or 1)

    scene = Scene("The values against ν")
    columns = np.split(np.arange(len(nu)), 1 + np.flatnonzero(np.diff(np.floor(xs / _WIDTH * _COLUMNS))))
    for part, dashed in ((values.real, False), (values.imag, True)):
        kept = {0, len(nu) - 1}
        for column in columns:
            kept |= {column[part[column].argmin()], column[part[column].argmax()]}
        scene.curves.append(Curve(tuple((float(xs[k]), height(part[k])) for k in sorted(kept)), dashed))
    ticks = [((x, 0.0), (x, -_TICK)) for x in (0.0, _WIDTH)] + [((0.0, y), (-_TICK, y)) for y in (0.0, _HEIGHT)]
    axes = [((0.0, 0.0), (0.0, _HEIGHT)), *(((0.0, y), (_WIDTH, y)) for y in {0.0, height(0)})]
    scene.strokes.append(Strokes((*axes, *ticks)))
    below = -_TICK - TEXT_HEIGHT / 2
    scene.texts += [_number(f"{nu[0]:g}", 0, below), _number(f"{nu[-1]:g}", _WIDTH, below)]
    scene.texts.append(Text(_WIDTH / 2, below, "ν", r"\nu"))
    for y, end in ((0.05, low), (_HEIGHT, high)):
        label = _number(f"{end:.1e}" if abs(end) > 1e-4 * (high - low) else "0", 0, y)
        scene.texts.append(label._replace(x=-2 * _TICK - label.width / 2))
    return scene


def _number(text: str, x: float, y: float) -> Text:
    """Return the label of a tick, in which an exponent is set as a power of ten."""
    digits, _, power = text.partition("e")
    if not power:
        return Text(x, y, text, text)
    return Text(x, y, f"{digits}e{int(power)}", rf"{digits}{{\cdot}}10^{{{int(power)}}}")
