"""This module lays out a diagram or a topology, with the symbols of Fig. 13 of the paper.

The arrangement is our generalisation to any order.
Seen from the atom whose solid arrow is detected, a topology is one tree. It is drawn in columns from left
to right, with the spine as the bottom row, so that the detected arrows can point down. An arrow runs level
beside its left atom, where its label stands, and bends only after the widest label of that column. Labels,
bends and nodes so have strips of their own, and cannot overlap.
"""

from collections import defaultdict
from itertools import accumulate, pairwise
from typing import NamedTuple

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import LimitError
from diagramkit.export.drawing.glyphs import LEFT, RIGHT, Glyph
from diagramkit.export.drawing.scene import HEAD_LENGTH, TEXT_HEIGHT, Point, Scene, Text, text_width
from diagramkit.graph.arrows import Arrow, Frequency, Kind
from diagramkit.graph.diagram import Product
from diagramkit.graph.terms import receivers
from diagramkit.graph.topology import Topology

MAX_ATOMS = 100

_BEND = 0.75
_LEVEL = 0.35
_DROP = 0.75

Emitted = tuple[int, Kind]
"""An arrow is identified by the atom that emits it and by its kind."""


class _Ink(NamedTuple):
    """This says how an arrow is drawn, at which circle it ends, and whether the node that emits it is red."""

    label: Frequency | None = None
    red: bool = False
    target: Kind | None = None
    red_source: bool = False


class _Link(NamedTuple):
    """Two atoms in neighbouring columns are joined by a solid and a dashed arrow."""

    left: int
    right: int
    arrows: tuple[Emitted, Emitted]


def diagram_scene(diagram: Diagram) -> Scene:
    """Return the picture of a diagram, with its frequencies, or with what breaks a rule in red as in Fig. 23."""
    topology, blocks, terms = diagram.topology, diagram.product.blocks, diagram.terms
    _check_size(topology)
    glyphs = [
        Glyph("box" if term == box else "circles", blocks[atom].terms[term] if blocks else "")
        for atom, (term, box) in enumerate(zip(terms, topology.box_terms, strict=True))
    ]
    targets = {}
    for atom, arrows in enumerate(topology.inputs):
        for k, node in receivers(terms[atom], len(arrows)).items():
            targets[arrows[k]] = node
    red_nodes, red_arrows = at_fault(diagram)
    inks = {
        emitted: _Ink(arrow.frequency, arrow in red_arrows, targets.get(emitted), arrow.source in red_nodes)
        for emitted, arrow in zip(diagram.wiring, diagram.arrows, strict=True)
    }
    return _scene(diagram.label, topology, glyphs, inks)


def at_fault(diagram: Diagram) -> tuple[set[str], set[Arrow]]:
    """Return the nodes and the arrows that break a rule. A node that emits such an arrow is among them."""
    if diagram.allowed:
        return set(), set()
    verdict = diagram.verdict
    arrows = {Arrow(arrow.kind, arrow.source, arrow.target) for arrow in verdict.arrows}
    return {*verdict.nodes, *(arrow.source for arrow in arrows)}, arrows


def topology_scene(product: Product) -> Scene:
    """Return the picture of a topology. Each atom is captioned with its block, or else with its number."""
    topology = product.topology
    _check_size(topology)
    captions = [block.name for block in product.blocks] or [str(k + 1) for k in range(topology.order)]
    inks = {(atom, kind): _Ink() for atom in range(topology.order) for kind in Kind}
    return _scene(topology.notation, topology, [Glyph("atom", caption) for caption in captions], inks)


def _check_size(topology: Topology) -> None:
    if topology.order > MAX_ATOMS:
        raise LimitError(f"a picture of {topology.order} atoms is past the limit of {MAX_ATOMS}.")


def _scene(title: str, topology: Topology, glyphs: list[Glyph], inks: dict[Emitted, _Ink]) -> Scene:
    """Place the glyphs in rows and columns, and join them by the arrows."""
    links = _links(topology)
    for left, right, arrows in links:
        for arrow in arrows:
            for atom, side in ((left, RIGHT), (right, LEFT)):
                glyphs[atom].attach(arrow, side, arrow[1] if arrow[0] == atom else inks[arrow].target)
    _place_rows(topology, glyphs)

    columns = {atom: k for k, atom in enumerate(topology.spine)}
    for atom, children in enumerate(topology.children):
        columns |= dict.fromkeys(children, columns[atom] - 1)
    # A column is as wide as its widest glyph. Then come a level strip for the labels, and a strip for the bends.
    half, level, bend = (defaultdict[int, float](float) for _ in range(3))
    for atom, column in columns.items():
        half[column] = max(half[column], glyphs[atom].half_width)
    for left, right, arrows in links:
        widths = [text_width(str(label), formula=True) + 0.2 for arrow in arrows if (label := inks[arrow].label)]
        level[columns[left]] = max(level[columns[left]], _LEVEL, *widths)
        bend[columns[left]] = max(bend[columns[left]], _BEND + 0.3 * abs(glyphs[left].y - glyphs[right].y))
    order = sorted(half)
    widths = [half[c] + level[c] + bend[c] + 1.3 * HEAD_LENGTH + half[c + 1] for c in order[:-1]]
    xs = dict(zip(order, accumulate(widths, initial=0.0), strict=True))

    scene = Scene(title)
    for atom, glyph in enumerate(glyphs):
        glyph.x = xs[columns[atom]]
        emitted = {kind: inks[atom, kind] for kind in Kind}
        hatched = [kind for kind, ink in emitted.items() if ink.label]
        glyph.draw(scene, hatched, red=[kind for kind, ink in emitted.items() if ink.red_source])
    for left, right, arrows in links:
        column = columns[left]
        turn = xs[column] + half[column] + level[column]
        for arrow in arrows:
            ends = glyphs[left].end(arrow, RIGHT), glyphs[right].end(arrow, LEFT)
            _link_arrow(scene, ends, (turn, turn + bend[column]), arrow[1], inks[arrow], rightward=arrow[0] == left)
            if label := inks[arrow].label:
                y = ends[0][1] - arrow[1].sign * 0.68 * TEXT_HEIGHT
                scene.texts.append(Text(turn - level[column] / 2, y, str(label), label.latex))
    _detected_arrows(scene, topology, glyphs, inks)
    return scene


def _links(topology: Topology) -> list[_Link]:
    """Return the links that reach each atom from the left, from the top down."""
    before = {right: left for left, right in pairwise(topology.spine)}
    links = []
    for atom, children in enumerate(topology.children):
        links += [_Link(child, atom, ((child, Kind.SOLID), (child, Kind.DASHED))) for child in children]
        if atom in before:  # Along the spine the two arrows run against each other.
            links.append(_Link(before[atom], atom, ((before[atom], Kind.SOLID), (atom, Kind.DASHED))))
    return links


def _place_rows(topology: Topology, glyphs: list[Glyph]) -> None:
    """Give each tree a band of its own, with its root in the middle. The bands stack up above the spine."""
    children = topology.children
    bands = [0.0] * topology.order
    for atom in reversed(range(topology.order)):
        bands[atom] = max(glyphs[atom].height, sum(bands[child] for child in children[atom]))

    def stack(atom: int, bottom: float) -> float:
        """Place the trees that feed an atom from `bottom` upwards, and return their top."""
        for child in reversed(children[atom]):
            glyphs[child].y = bottom + bands[child] / 2
            stack(child, glyphs[child].y - sum(bands[below] for below in children[child]) / 2)
            bottom += bands[child]
        return bottom

    first = topology.spine[0]
    height = sum(bands[child] for child in children[first])
    top = max(stack(first, -height / 2), glyphs[first].height / 2)
    for atom in topology.spine[1:]:
        top = max(stack(atom, top), glyphs[atom].height / 2)


def _link_arrow(
    scene: Scene, ends: tuple[Point, Point], bend: tuple[float, float], kind: Kind, ink: _Ink, *, rightward: bool
) -> None:
    """Add an arrow of a link. Its `ends` and the two x between which it may `bend` are given from the left."""
    start, end = ends
    first, last = bend
    if not rightward:
        start, end, first, last = end, start, last, first
    middle = (first + last) / 2
    curve = ((middle, start[1]), (middle, end[1]), (last, end[1]))
    steps = [((first, start[1]),), curve] if abs(start[1] - end[1]) > 1e-9 else []
    scene.arrow(start, *steps, (end,), dashed=kind is Kind.DASHED, red=ink.red)


def _detected_arrows(scene: Scene, topology: Topology, glyphs: list[Glyph], inks: dict[Emitted, _Ink]) -> None:
    """Add the two arrows that point down to the detector, from the two ends of the spine."""
    ends = {Kind.DASHED: topology.spine[0], Kind.SOLID: topology.spine[-1]}
    tip = min(glyphs[atom].y - glyphs[atom].half_height for atom in ends.values()) - _DROP
    for kind, atom in ends.items():
        glyph = glyphs[atom]
        steps: list[tuple[Point, ...]] = []
        if glyph.shape == "circles" and kind is Kind.SOLID:  # It has to pass the lower circle.
            y = glyph.centre(kind)
            start = (glyph.x + glyph.radius, y)
            x = start[0] + 0.4
            steps.append(((x - 0.15, y), (x, y - 0.15), (x, y - 0.4)))
        else:
            apart = topology.kind == "ladder" and glyph.shape != "circles"
            start = glyph.underside(-kind.sign * 0.18 if apart else 0.0)
            x = start[0]
        scene.arrow(start, *steps, ((x, tip),), dashed=kind is Kind.DASHED, red=inks[atom, kind].red)
        if label := inks[atom, kind].label:
            scene.texts.append(Text(x, tip - 0.55 * TEXT_HEIGHT, str(label), label.latex))
