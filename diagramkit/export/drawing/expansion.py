"""This module draws blocks as the sums of their terms, as the paper does in Figs. 7, 8, 10 and 12."""

import math
from collections.abc import Iterator, Sequence

from diagramkit.combiner.enumeration import natural_order
from diagramkit.errors import LimitError
from diagramkit.export.drawing.glyphs import LEFT, RIGHT, Glyph
from diagramkit.export.drawing.scene import TEXT_HEIGHT, Scene, Text, text_width
from diagramkit.graph.arrows import Kind, Port
from diagramkit.graph.nodes import Block
from diagramkit.graph.terms import receivers, shared_out

MAX_TERMS = 257

_STUB = 0.6
_SIGN = 0.9
_BETWEEN = 0.6
_BETWEEN_ROWS = 0.2
_IN_ONE_ROW = 6
"""A block with up to so many cells is not broken."""


def blocks_scene(blocks: Sequence[Block]) -> Scene:
    """Draw the blocks one below the other, in rows of one length.

    One block makes a landscape, and several make an upright page.
    """
    expansions = list(map(_expansion, blocks))
    area = sum(len(one.glyphs) * one.width * one.height(one.places) for one in expansions)
    unbroken = [len(one.glyphs) * one.width for one in expansions if len(one.glyphs) <= _IN_ONE_ROW]
    width = max([math.sqrt((0.8 if len(blocks) > 1 else 1.4) * area), *unbroken])
    scene, top = Scene(", ".join(block.name for block in blocks)), 0.0
    for one in expansions:
        for row in one.rows(math.ceil(width / one.width - 1e-9)):
            top = one.draw(scene, row, top)
        top -= _BETWEEN
    return scene


def block_pages(blocks: Sequence[Block], width: float, height: float) -> Iterator[Scene]:
    """Draw the blocks one below the other, on as many pages of this size as they need."""
    title = ", ".join(block.name for block in blocks)
    page, top = Scene(title), 0.0
    for one in map(_expansion, blocks):
        for row in one.rows(max(1, int(width / one.width))):
            if page.texts and one.height(row) - top > height:
                yield page
                page, top = Scene(title), 0.0
            top = one.draw(page, row, top)
        top -= _BETWEEN
    yield page


def block_cells(block: Block) -> Iterator[Scene]:
    """Draw the whole atom, and then each term after its sign, as pictures that can run on like words.

    Each is centred on y = 0, and all end at the same x.
    """
    expansion = _expansion(block)
    for row in expansion.rows(1):
        scene = Scene(expansion.glyphs[row.start][0].caption)
        expansion.draw(scene, row, expansion.height(row) / 2)
        yield scene


def whole_atom_scene(name: str, inputs: Sequence[Port]) -> Scene:
    """Draw a block as a grey disc with its arrows, and without its terms."""
    scene = Scene(name)
    _Expansion(name, inputs, ()).draw(scene, range(1), 0)
    return scene


def _expansion(block: Block) -> "_Expansion":
    if len(block.terms) > MAX_TERMS:
        raise LimitError(f"block {block.name}: its {len(block.terms):,} terms are past the limit of {MAX_TERMS}.")
    return _Expansion(block.name, block.inputs, block.terms)


class _Expansion:
    """An expansion shows the whole atom and then its `terms`, each in a cell of this `width`."""

    def __init__(self, name: str, inputs: Sequence[Port], terms: Sequence[str]) -> None:
        self._inputs, box = inputs, len(terms) - 1
        ordered = sorted(range(len(terms)), key=lambda term: natural_order(terms[term]))
        self.glyphs = [(Glyph("atom", name, TEXT_HEIGHT), 0)]
        self.glyphs += [(Glyph("box" if t == box else "circles", terms[t], TEXT_HEIGHT), t) for t in ordered]
        self.places = range(len(self.glyphs))
        for glyph, term in self.glyphs:
            for k, node in receivers(term, len(inputs)).items():
                glyph.attach(k, LEFT, node)
            for kind in Kind:
                glyph.attach(kind, RIGHT, kind)
        self._names = max((text_width(port.name or "") + 0.1 for port in inputs), default=0)
        self._half = max(glyph.half_width for glyph, _ in self.glyphs)
        self._lead = self._half
        if inputs:
            self._lead += _STUB + self._names
        self.width = self._lead + self._half + _STUB + _SIGN

    def rows(self, per_row: int) -> list[range]:
        """Return the places of the cells in each row."""
        return [self.places[start : start + per_row] for start in self.places[::per_row]]

    def height(self, row: range) -> float:
        return max(self.glyphs[place][0].height for place in row) + _BETWEEN_ROWS

    def draw(self, scene: Scene, row: range, top: float) -> float:
        """Draw a row of cells below `top`, and return its bottom.

        A term has no frequencies yet, so a circle is hatched if any arrow enters it.
        """
        height = self.height(row)
        for column, place in enumerate(row):
            glyph, term = self.glyphs[place]
            glyph.x, glyph.y = self._lead + column * self.width, top - height / 2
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
        return top - height
