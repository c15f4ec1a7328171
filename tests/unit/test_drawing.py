import itertools

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import diagramkit as dk
from diagramkit.combiner.rule_set import load_rules
from diagramkit.export.drawing.canvas import to_figure
from diagramkit.export.drawing.expansion import blocks_scene
from diagramkit.export.drawing.layout import diagram_scene, topology_scene
from diagramkit.export.drawing.scene import TEXT_HEIGHT
from diagramkit.graph.diagram import Product


def trace(line):
    """Points along an arrow, a millimetre apart or less."""
    t = np.linspace(0, 1, 150)[:, None]
    points, here = [np.array(line.head)], line.start
    for step in (*line.steps, (line.head[0],)):
        a, b, c, d = np.array([here, *step] if len(step) == 3 else [here, here, step[0], step[0]])
        points.append((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d)
        here = step[-1]
    return np.vstack(points)


def check_overlaps(scene):
    x, y = np.vstack([trace(line) for line in scene.lines]).T
    labels = [(t.x, t.y, t.width / 2, TEXT_HEIGHT / 2 - 0.01) for t in scene.texts]
    boxes = [
        ((r.left + r.right) / 2, (r.bottom + r.top) / 2, (r.right - r.left) / 2, (r.top - r.bottom) / 2)
        for r in scene.rectangles
    ]
    for cx, cy, wide, high in labels + boxes:
        assert not ((abs(x - cx) < wide - 0.01) & (abs(y - cy) < high - 0.01)).any(), scene.title
    for disc in scene.discs:
        # The head of an arrow that arrives at a slant may touch the outline.
        assert np.hypot(x - disc.x, y - disc.y).min() > disc.radius - 0.01, scene.title
    for a, b in itertools.combinations(labels + boxes + [(d.x, d.y, d.radius, d.radius) for d in scene.discs], 2):
        assert abs(a[0] - b[0]) >= a[2] + b[2] or abs(a[1] - b[1]) >= a[3] + b[3], scene.title


@pytest.mark.slow
@pytest.mark.parametrize(("order", "step"), [(1, 1), (2, 1), (3, 1), (4, 3), (5, 101), (6, 1009)])
def test_nothing_overlaps(order, step):
    for diagram in itertools.islice(dk.diagrams(order, allowed=None), 0, None, step):
        check_overlaps(diagram_scene(diagram))
    for topology in dk.topologies(order):
        check_overlaps(topology_scene(Product(topology)))


@pytest.mark.slow
def test_nothing_overlaps_in_blocks_or_with_long_names(awkward_rules):
    for block in (*load_rules(None).blocks, *load_rules(awkward_rules).blocks):
        check_overlaps(blocks_scene([block]))
    check_overlaps(blocks_scene(load_rules(None).blocks))
    for diagram in dk.diagrams(rules=awkward_rules):
        check_overlaps(diagram_scene(diagram))


def test_text_is_no_wider_than_the_layout_assumes(awkward_rules):
    for diagram in [dk.diagram("o(o,o,o,o):21.b.b.b.b"), dk.diagram("a2e5a2"), *dk.diagrams(rules=awkward_rules)]:
        scene = diagram_scene(diagram)
        figure = to_figure(scene)
        renderer = FigureCanvasAgg(figure).get_renderer()
        for drawn, text in zip(figure.axes[0].texts, scene.texts, strict=True):
            assert drawn.get_window_extent(renderer).width / figure.dpi * 2.54 <= text.width + 0.03


def test_the_papers_look():
    scene = diagram_scene(dk.diagram("a2 g9 d1"))
    assert (len(scene.rectangles), len(scene.discs)) == (2, 2)
    assert sorted(t.text for t in scene.texts if t.latex) == ["ν", "ν", "ν", "ω", "ω"]
    assert sum(line.dashed for line in scene.lines) == 3
    assert sum(line.head[0][1] < min(line.head[1][1], line.head[2][1]) for line in scene.lines) == 2

    def hatched(disc):
        return any(
            np.hypot(x - disc.x, y - disc.y) < disc.radius + 0.01 for s in scene.strokes for (x, y), _ in s.segments
        )

    assert [hatched(disc) for disc in scene.discs] == [True, False]
    assert not any(line.red for line in scene.lines)
    assert sum(line.red for line in diagram_scene(dk.diagram("c1 f1 d2")).lines) == 2


@pytest.mark.parametrize(
    "subject", ["a2 g9 d1", "crossed-2", "o(o,o)-o", "G", dk.diagram("c2d2"), dk.topologies(5)[3]], ids=str
)
def test_every_subject_in_every_format(tmp_path, subject):
    for suffix, start in {"svg": b"<svg", "png": b"\x89PNG", "pdf": b"%PDF", "tikz": b"\\begin{tikzpicture}"}.items():
        dk.draw(subject, tmp_path / f"picture.{suffix}")
        assert (tmp_path / f"picture.{suffix}").read_bytes().startswith(start)
