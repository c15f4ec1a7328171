"""How objects show and convert themselves without knowing how that is done."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayable:
    """`exporter("plots:plot")` is that function of `diagramkit.export`. The package sets it when it is imported."""

    __slots__ = ()

    exporter: ClassVar[Callable[[str], Callable[..., Any]]]

    def render(self) -> str:
        """What a notebook shows.

        Returns:
            A piece of HTML.

        Example:
            >>> "<svg" in dk.diagram("(a2)(b5)").render()
            True
        """
        return str(Displayable.exporter("notebook:to_html")(self))

    def _repr_html_(self) -> str:
        return self.render()
