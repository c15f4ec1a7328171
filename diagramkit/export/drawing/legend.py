"""This module draws the parts of a picture one by one, and says what they mean."""

from diagramkit.export.drawing.glyphs import Glyph
from diagramkit.export.drawing.scene import Disc, Rectangle, Scene


def legend() -> list[tuple[Scene, str]]:
    pair, hatched, box, solid, dashed, red = map(
        Scene, ("Two circles", "A hatched circle", "A box", "A solid arrow", "A dashed arrow", "A red arrow")
    )
    Glyph("circles").draw(pair)
    hatched.circle(Disc(0, 0, 0.3), hatched=True)
    box.box(Rectangle(0, 0, 0.6, 0.9))
    for scene in (solid, dashed, red):
        scene.arrow((0, 0), ((0.9, 0),), dashed=scene is dashed, red=scene is red)
    return [
        (
            pair,
            "An atom's mean dipoles. The solid circle ⟨σ⁻⟩, above, emits the solid arrow, and the dashed circle ⟨σ⁺⟩ "
            "the dashed one.",
        ),
        (hatched, "A blank circle emits at the laser's frequency, and a hatched one at another."),
        (box, "The correlation function P of an atom's fluctuations. It emits both arrows."),
        (solid, "A field amplitude, with the sign −. Without a label it is at the laser's frequency."),
        (dashed, "A conjugate amplitude, with the sign +. The two arrows that point down are detected, at ν."),
        (red, "Red arrows and nodes break a rule, as a closed loop does. They make a diagram forbidden."),
    ]
