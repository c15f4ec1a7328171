"""Draws passing.svg: the term -i I(n, v) A D(+v, +(nu - v)) of the slab's crossed line."""

from pathlib import Path

from diagramkit.export.drawing.scene import Disc, Scene, Text
from diagramkit.export.drawing.svg import to_svg

scene = Scene("A passing diagram")
for disc in (Disc(0, 0, 0.5, grey=True), Disc(4, -0.3, 0.3), Disc(8, 0, 0.5, grey=True)):
    scene.circle(disc, hatched=not disc.grey)
scene.arrow((0.4, 0.3), ((7.6, 0.3),), dashed=False)
scene.arrow((0.4, -0.3), ((3.7, -0.3),), dashed=True)
scene.arrow((7.6, -0.3), ((4.3, -0.3),), dashed=True)
scene.arrow((4, -0.6), ((4, -1.6),), dashed=True)
scene.arrow((8, -0.5), ((8, -1.6),), dashed=False)
scene.texts += [
    Text(2, 0.65, "diffuse light"),
    Text(6, 0.65, "spine link"),
    Text(2, 0, "ω"),
    Text(6, -0.6, "ν − ω"),
    Text(4.3, -1.1, "ν"),
    Text(8.3, -1.1, "ν"),
    Text(6, -1.6, "to the detector"),
]
Path(__file__).with_suffix(".svg").write_text(to_svg(scene), encoding="utf-8")
