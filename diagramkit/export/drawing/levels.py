"""This module draws the levels of a scheme. Each level has a row and each arrow a lane, so no label covers another."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import networkx as nx
import numpy as np

from diagramkit.export.drawing.scene import TEXT_HEIGHT, Rectangle, Scene, Text, text_width
from diagramkit.export.drawing.svg import to_svg
from diagramkit.physics.equations import Array
from diagramkit.physics.schemes import Scheme, parts_of

_ROW = 1.9
_GAP = 0.12
_THICKNESS = 0.014


class _Arrow(NamedTuple):
    """An arrow joins two levels. That of a laser goes both ways, and starts at the upper level as a decay does."""

    start: int
    end: int
    words: tuple[str, ...]
    coherent: bool
    probe: bool = False
    directed: bool = True
    """An element of a bare Hamiltonian does not say which level is the upper one."""

    @property
    def is_pump(self) -> bool:
        return not self.coherent and self.words[0] == "pump"


def levels_svg(scheme: Scheme) -> str:
    return to_svg(levels_scene(scheme))


def levels_scene(scheme: Scheme) -> Scene:
    """Return the level diagram, whose heights are not to scale.

    The probe is red, other lasers are black, and decays and pumps are dashed.
    """
    scene, marks = Scene(str(scheme)), _Marks(scheme)
    arrows = list(marks.arrows())
    rows = _rows(len(scheme.levels), arrows)
    notes = list(marks.notes())
    most_notes = max(Counter(level for level, _ in notes).values(), default=0)
    step = max(_ROW, TEXT_HEIGHT * (2 + most_notes))
    height = {level: step * row for row, level in enumerate(rows)}
    # Arrows between the same levels stand side by side.
    pairs = list(dict.fromkeys(frozenset(arrow[:2]) for arrow in arrows))
    ends, x = dict.fromkeys(rows, 0.8), 0.3
    for arrow in sorted(arrows, key=lambda arrow: pairs.index(frozenset(arrow[:2]))):
        start, end = (x, height[arrow.start]), (x, height[arrow.end])
        if arrow.coherent:
            middle = x, (start[1] + end[1]) / 2
            for tip in (start, end):
                scene.arrow(middle, (tip,), dashed=False, red=arrow.probe)
        else:
            scene.arrow(start, (end,), dashed=True)
        width = _lines(scene, arrow.words, x + _GAP, max(start[1], end[1]) - step / 2)
        x += width + 3 * _GAP
        ends[arrow.start] = ends[arrow.end] = max(x - _GAP, 0.8)
    for level, y in height.items():
        scene.rectangles.append(Rectangle(0, y - _THICKNESS / 2, ends[level], y + _THICKNESS / 2))
        lines = [scheme.levels[level], *(words for at, words in notes if at == level)]
        scene.texts += [Text(-_GAP - text_width(t) / 2, y - k * TEXT_HEIGHT, t) for k, t in enumerate(lines)]
    unit = "frequencies and rates over 2π, in MHz" if scheme.linewidth else "in units of gamma"
    caption = f"{scheme.name}: {unit}" if scheme.name else unit
    scene.texts.append(Text((scene.bounds.left + scene.bounds.right) / 2, scene.bounds.bottom - 0.25, caption))
    return scene


def _lines(scene: Scene, lines: tuple[str, ...], left: float, y: float) -> float:
    """Write lines of text around the height y, and return their width."""
    width = max(map(text_width, lines))
    top = y + TEXT_HEIGHT * (len(lines) - 1) / 2
    scene.texts += [Text(left + width / 2, top - k * TEXT_HEIGHT, line) for k, line in enumerate(lines)]
    return width


def _rows(number: int, arrows: list[_Arrow]) -> list[int]:
    """Return the levels from the bottom up, so that each arrow points down if the earlier ones allow it."""
    below = nx.DiGraph()
    below.add_nodes_from(range(number))
    for arrow in sorted(arrows, key=lambda arrow: not arrow.directed):
        lower, upper = (arrow.start, arrow.end) if arrow.is_pump else (arrow.end, arrow.start)
        if not nx.has_path(below, upper, lower):
            below.add_edge(lower, upper)
    return list(nx.lexicographical_topological_sort(below))


class _Marks:
    """This class reads the operators of a scheme as arrows between levels, and as notes at single ones."""

    def __init__(self, scheme: Scheme) -> None:
        parts = parts_of(scheme)
        self._parts = parts
        self._levels, self._photons = scheme.levels, scheme.photons
        self._gamma = scheme.linewidth / 2e6 if scheme.linewidth else 1
        self._hamiltonian = parts.hamiltonian + sum(value * operator for operator, value in parts.shifts.values())
        # The fastest jump comes first, and decides which of two levels is drawn higher.
        jumps = [("", jump, 1.0) for jump in parts.jumps] + [(name, *term) for name, term in parts.rates.items()]
        self._jumps = sorted(jumps, key=lambda jump: -jump[2] * abs(jump[1]).max() ** 2)

    def arrows(self) -> Iterator[_Arrow]:
        for lower, upper, strength in _off_diagonal(self._parts.dipole):
            yield _Arrow(upper, lower, ("probe", *_strength(strength)), coherent=True, probe=True)
        for name, (operator, rabi, detuning) in self._parts.lasers.items():
            for lower, upper, strength in _off_diagonal(operator):
                words = name, f"rabi {self._text(rabi)}", f"detuning {self._text(detuning)}", *_strength(strength)
                yield _Arrow(upper, lower, words, coherent=True)
        for lower, upper, element in _off_diagonal(np.triu(self._hamiltonian)):
            yield _Arrow(
                upper, lower, ("coupling", f"rabi {self._text(2 * abs(element))}"), coherent=True, directed=False
            )
        for name, operator, rate in self._jumps:
            for end, start, element in _off_diagonal(operator):
                word = name.partition(".")[0] or "rate"
                yield _Arrow(start, end, (word, self._text(rate * abs(element) ** 2)), coherent=False)

    def notes(self) -> Iterator[tuple[int, str]]:
        """Yield each level that is shifted or dephased, with the words that say so."""
        for level, shift in enumerate(self._hamiltonian.diagonal().real):
            if shift:
                yield level, f"shift {self._text(shift)}"
        for (level, words), rate in self._dephasing().items():
            if rate:
                yield level, f"{words} {self._text(rate)}"

    def _dephasing(self) -> dict[tuple[int, str], float]:
        """Return the rates of dephasing, by the level and the words with which each is noted.

        A jump damps a coherence at |c_ii - c_jj|²/2. If one level differs from all others, the rate is its own.
        """
        rates: dict[tuple[int, str], float] = defaultdict(float)
        downward = np.argsort(self._photons, kind="stable")[::-1].tolist()
        for _, operator, rate in self._jumps:
            gaps = abs(operator.diagonal()[:, None] - operator.diagonal())
            pairs = [(a, b) for a, b in combinations(downward, 2) if gaps[a, b]]
            if odd := [level for level in downward if all(level in pair for pair in pairs)]:
                rates[odd[0], "dephasing"] += rate * gaps.max() ** 2 / 2
            else:
                for a, b in pairs:
                    rates[a, f"dephasing against {self._levels[b]}:"] += rate * gaps[a, b] ** 2 / 2
        return rates

    def _text(self, frequency: float) -> str:
        return f"{frequency * self._gamma:.5g}"


def _off_diagonal(matrix: Array) -> list[tuple[int, int, complex]]:
    return [(row, column, matrix[row, column]) for row, column in np.argwhere(matrix).tolist() if row != column]


def _strength(element: complex) -> list[str]:
    """Return the line that states a matrix element, unless that is 1."""
    written = f"{element:.3g}".replace("j", "i").removeprefix("0+").removesuffix("+0i")
    return [] if element == 1 else [f"strength {written}"]
