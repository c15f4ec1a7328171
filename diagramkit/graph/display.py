"""Objects show themselves in a notebook through the base class of this module."""

from typing import TypeVar

T = TypeVar("T")


class Displayable:
    """An object of this class shows itself in a notebook as HTML."""

    __slots__ = ()

    def render(self) -> str:
        """Return what a notebook shows.

        Returns:
            A piece of HTML.

        Example:
            >>> "<svg" in dk.diagram("(a2)(b5)").render()
            True
        """
        from diagramkit.export.notebook import to_html

        return to_html(self)

    def _repr_html_(self) -> str:
        return self.render()


class Shown(list[T], Displayable):
    """This list shows its items in a notebook as one table."""
