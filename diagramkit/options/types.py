"""These are the types of the options. Those of the physics are only named, so that `count` needs no numpy."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Union

from diagramkit.files.reading import PathLike

if TYPE_CHECKING:
    from diagramkit.physics.schemes import Scheme
    from diagramkit.physics.species import Species

Whole = int | str
"""A whole number may also be given as text."""
Number = float | str
"""A number may also be given as text, and then with a unit."""
Numbers = float | str | Iterable[float]
"""A grid is a number, several, or text: `0.5`, `0,1,2`, `start:stop:count` or `start:stop:count:log`."""

Orders = int | str | Iterable[int]
"""Orders are a number of atoms, several, or text such as `2:5` or `2,4`."""
Transitions = str | tuple[float, float]
"""A transition is text such as `3-4` or `1/2->3/2`, or the two angular momenta."""
Channels = str | Iterable[Iterable[complex]]
"""A channel is a name such as `h-par`, or the Jones vectors of the laser and of the detector."""
Atoms = Union["Species", PathLike]
"""A species is given by its name, by the path of its file, or as the `atom` of a result."""
Schemes = Union["Scheme", PathLike]
"""A scheme is given as an object, by the path of its file, or by the name of a shipped one."""
Varied = Mapping[str, Numbers] | str | list[str] | tuple[str, ...]
"""Some numbers of a scheme each get a grid, by their names or as text such as `control.rabi=0:2:5`."""
Data = PathLike | Mapping[str, Any] | Iterable[Any]
"""A measurement is a file, named columns such as a DataFrame, or the arrays of the angle, the value and any error."""
