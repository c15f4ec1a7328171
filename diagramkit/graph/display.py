"""How objects show themselves in a notebook."""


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
