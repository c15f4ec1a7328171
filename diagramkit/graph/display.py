"""How objects show themselves in a notebook."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, cast


class Displayable:
    __slots__ = ()

    def render(self) -> str:
        """What a notebook shows.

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

    @staticmethod
    def exporter(name: str) -> Callable[..., Any]:
        """A function of `diagramkit.export`, such as "plots:plot". It is a released name, which nothing here calls."""
        return cast(Callable[..., Any], resolve_name(f"diagramkit.export.{name}"))
