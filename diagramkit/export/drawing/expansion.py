"""The pictures of blocks as the sums of their terms."""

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
_ROW, _TERMS_ON_A_PAGE = 23, 60
"""More terms get longer rows, so that the picture keeps the shape of a page."""


def blocks_scene(blocks: Sequence[Block]) -> Scene:
    """One below the other, in rows of one width."""
    scene = Scene(", ".join(block.name for block in blocks))
    width = _ROW * math.sqrt(max(1, sum(len(block.terms) for block in blocks) / _TERMS_ON_A_PAGE))
    for block in blocks:
        _add_block(scene, block, scene.bounds.bottom - _BETWEEN if scene.lines else 0, width if blocks[1:] else None)
    return scene


def _add_block(scene: Scene, block: Block, top: float, row: float | None) -> None:
    """A term has no frequencies yet, so a circle is hatched if any arrow enters it."""
    if len(block.terms) > MAX_TERMS:
        raise LimitError(f"block {block.name}: its {len(block.terms):,} terms are past the limit of {MAX_TERMS}.")
    box = len(block.terms) - 1
    terms = sorted(range(box + 1), key=lambda term: natural_order(block.terms[term]))
    glyphs = [(Glyph("atom", block.name, TEXT_HEIGHT), 0)]
    glyphs += [(Glyph("box" if t == box else "circles", block.terms[t], TEXT_HEIGHT), t) for t in terms]
    for glyph, term in glyphs:
        for k, node in receivers(term, len(block.inputs)).items():
            glyph.attach(k, LEFT, node)
        for kind in Kind:
            glyph.attach(kind, RIGHT, kind)

    names = max((text_width(port.name or "") + 0.1 for port in block.inputs), default=0)
    half = max(glyph.half_width for glyph, _ in glyphs)
    lead = half + (_STUB + names) * bool(block.inputs)
    width, height = lead + half + _STUB + _SIGN, max(glyph.height for glyph, _ in glyphs) + 0.2
    per_row = len(glyphs) if len(glyphs) <= 6 else math.ceil(math.sqrt(1.4 * len(glyphs) * height / width))
    per_row = per_row if row is None else max(2, int(row / width))
    for place, (glyph, term) in enumerate(glyphs):
        glyph.x, glyph.y = lead + place % per_row * width, top - (place // per_row + 0.5) * height
        glyph.draw(scene, [circle for circle, taken in shared_out(term, len(block.inputs)) if circle and taken])
        if place:
            sign = "=" if place == 1 else "+"
            scene.texts.append(Text(glyph.x - lead - _SIGN / 2, glyph.y, sign, sign))
        for k, port in enumerate(block.inputs):
            end, x = glyph.end(k, LEFT), glyph.x - half - _STUB
            scene.arrow((x, end[1]), (end,), dashed=port.kind is Kind.DASHED)
            scene.texts.append(Text(x - names / 2, end[1], port.name or ""))
        for kind in Kind:
            start = glyph.end(kind, RIGHT)
            scene.arrow(start, ((glyph.x + half + _STUB, start[1]),), dashed=kind is Kind.DASHED)
