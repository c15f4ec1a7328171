"""This module draws one atom as the paper does in Figs. 6 to 8.

An atom is two circles with a cross between them, a box, or a grey disc for the sum of all its terms.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field
from typing import Literal

from diagramkit.export.drawing.scene import TEXT_HEIGHT, Disc, Point, Rectangle, Scene, Text, text_width
from diagramkit.graph.arrows import Kind

LEFT, RIGHT = -1, 1

_RADIUS = 0.3
_GAP = 0.15
_BOX_WIDTH = 0.6


@dataclass
class Glyph:
    """A glyph is the picture of one atom. Its upper circle emits the solid arrow.

    Arrows end on its two sides, at least `pitch` apart.
    """

    shape: Literal["circles", "box", "atom"]
    caption: str = ""
    pitch: float = 0.2
    x: float = 0
    y: float = 0
    _ends: dict[tuple[int, Kind | None], list[Hashable]] = field(default_factory=lambda: defaultdict(list))

    def attach(self, arrow: Hashable, side: int, circle: Kind | None) -> None:
        """Reserve a place for an arrow, below those attached so far."""
        self._ends[side, circle if self.shape == "circles" else None].append(arrow)

    @property
    def radius(self) -> float:
        """This is the radius of each circle. For a box or a whole atom it is half the height."""
        most = max(map(len, self._ends.values()), default=1)
        least = {"circles": _RADIUS, "box": 2 * _RADIUS + _GAP, "atom": 0.45}[self.shape]
        if self.shape == "atom":
            most += 1
        return max(least, self.pitch * most / 2 + 0.06)

    @property
    def half_height(self) -> float:
        return 2 * self.radius + _GAP if self.shape == "circles" else self.radius

    @property
    def half_width(self) -> float:
        return max(_BOX_WIDTH / 2 if self.shape == "box" else self.radius, text_width(self.caption) / 2)

    @property
    def height(self) -> float:
        """This height includes room for the caption above, and as much below."""
        return 2 * self.half_height + 2 * TEXT_HEIGHT

    def centre(self, circle: Kind | None) -> float:
        """Return the y of the circle that emits this kind of arrow, or else that of the whole glyph."""
        return self.y - circle.sign * (self.radius + _GAP) if circle and self.shape == "circles" else self.y

    def end(self, arrow: Hashable, side: int) -> Point:
        """Return the point at which an attached arrow touches the outline."""
        circle, arrows = next((c, ends) for (s, c), ends in self._ends.items() if s == side and arrow in ends)
        pitch = self.pitch
        if self.shape != "circles" and len(arrows) > 1:
            spread = 2 * (self.radius - _RADIUS) if self.shape == "box" else 0.9 * self.radius
            pitch = max(pitch, spread / (len(arrows) - 1))
        rise = pitch * ((len(arrows) - 1) / 2 - arrows.index(arrow))
        reach = _BOX_WIDTH / 2 if self.shape == "box" else math.sqrt(self.radius**2 - rise**2)
        return self.x + side * reach, self.centre(circle) + rise

    def underside(self, offset: float) -> Point:
        """Return the point of the lower outline at `offset` from the middle."""
        depth = self.radius if self.shape == "box" else math.sqrt(self.radius**2 - offset**2)
        return self.x + offset, self.centre(Kind.DASHED) - depth

    def draw(self, scene: Scene, hatched: Collection[Kind] = (), red: Collection[Kind] = ()) -> None:
        """Add the glyph to a scene. `hatched` and `red` name circles by the arrows that they emit."""
        if self.shape == "circles":
            for circle in Kind:
                disc = Disc(self.x, self.centre(circle), self.radius, red=circle in red)
                scene.circle(disc, hatched=circle in hatched)
            scene.cross(self.x, self.y)
        elif self.shape == "box":
            half = _BOX_WIDTH / 2
            scene.box(Rectangle(self.x - half, self.y - self.radius, self.x + half, self.y + self.radius, bool(red)))
        else:
            scene.circle(Disc(self.x, self.y, self.radius, grey=True), hatched=False)
        if self.caption:
            scene.texts.append(Text(self.x, self.y + self.half_height + 0.6 * TEXT_HEIGHT, self.caption))
