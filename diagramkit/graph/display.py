"""How objects show themselves in a notebook without knowing how they are drawn."""

from collections.abc import Callable
from typing import ClassVar


class Displayable:
    """Shown by `render`, which the package sets when it is imported."""

    __slots__ = ()

    render: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayable.render(self)
