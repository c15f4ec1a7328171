"""This module draws blocks as the sums of their terms, as the paper does in Figs. 7, 8, 10 and 12."""

import math
from collections.abc import Sequence

from diagramkit.combiner.enumeration import natural_order
from diagramkit.errors import LimitError
from diagramkit.export.drawing.glyphs import LEFT, RIGHT, Glyph
from diagramkit.export.drawing.scene import TEXT_HEIGHT, Scene, Text, text_width
from diagramkit.graph.arrows import Kind
from diagramkit.graph.nodes import Block
from diagramkit.graph.terms import receivers, shared_out

MAX_TERMS = 257

_STUB = 0.6
_SIGN = 0.9
_BETWEEN = 0.6
_IN_ONE_ROW = 6
"""A block with up to so many cells is not broken."""


def blocks_scene(blocks: Sequence[Block]) -> Scene:
    """Draw the blocks one below the other, in rows of one length.

    One block makes a landscape, and several make an upright page.
    """
    expansions = list(map(_Expansion, blocks))
    area = sum(len(one.glyphs) * one.width * one.height for one in expansions)
    unbroken = [len(one.glyphs) * one.width for one in expansions if len(one.glyphs) <= _IN_ONE_ROW]
    row = max([math.sqrt((0.8 if len(blocks) > 1 else 1.4) * area), *unbroken])
    scene, top = Scene(", ".join(block.name for block in blocks)), 0.0
    for one in expansions:
        top = one.draw(scene, top, math.ceil(row / one.width - 1e-9)) - _BETWEEN
    return scene


class _Expansion:
    """An expansion shows the whole atom and then its terms, each in a cell of this `width` and `height`."""

    def __init__(self, block: Block) -> None:
        if len(block.terms) > MAX_TERMS:
            raise LimitError(f"block {block.name}: its {len(block.terms):,} terms are past the limit of {MAX_TERMS}.")
        self._inputs, box = block.inputs, len(block.terms) - 1
        terms = sorted(range(box + 1), key=lambda term: natural_order(block.terms[term]))
        self.glyphs = [(Glyph("atom", block.name, TEXT_HEIGHT), 0)]
        self.glyphs += [(Glyph("box" if t == box else "circles", block.terms[t], TEXT_HEIGHT), t) for t in terms]
        for glyph, term in self.glyphs:
            for k, node in receivers(term, len(block.inputs)).items():
                glyph.attach(k, LEFT, node)
            for kind in Kind:
                glyph.attach(kind, RIGHT, kind)
        self._names = max((text_width(port.name or "") + 0.1 for port in block.inputs), default=0)
        self._half = max(glyph.half_width for glyph, _ in self.glyphs)
        self._lead = self._half
        if block.inputs:
            self._lead += _STUB + self._names
        self.width = self._lead + self._half + _STUB + _SIGN
        self.height = max(glyph.height for glyph, _ in self.glyphs) + 0.2

    def draw(self, scene: Scene, top: float, per_row: int) -> float:
        """Draw the cells below `top`, and return their bottom.

        A term has no frequencies yet, so a circle is hatched if any arrow enters it.
        """
        for place, (glyph, term) in enumerate(self.glyphs):
            row, column = divmod(place, per_row)
            glyph.x, glyph.y = self._lead + column * self.width, top - (row + 0.5) * self.height
            glyph.draw(scene, [circle for circle, taken in shared_out(term, len(self._inputs)) if circle and taken])
            if place:
                sign = "=" if place == 1 else "+"
                scene.texts.append(Text(glyph.x - self._lead - _SIGN / 2, glyph.y, sign, sign))
            for k, port in enumerate(self._inputs):
                end, x = glyph.end(k, LEFT), glyph.x - self._half - _STUB
                scene.arrow((x, end[1]), (end,), dashed=port.kind is Kind.DASHED)
                scene.texts.append(Text(x - self._names / 2, end[1], port.name or ""))
            for kind in Kind:
                start = glyph.end(kind, RIGHT)
                scene.arrow(start, ((glyph.x + self._half + _STUB, start[1]),), dashed=kind is Kind.DASHED)
        return glyph.y - self.height / 2
