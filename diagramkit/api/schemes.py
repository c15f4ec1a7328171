"""This function reads an atom of the user's own."""

from diagramkit.options.commands import SchemeOptions
from diagramkit.options.schemes import find_scheme
from diagramkit.options.signatures import takes
from diagramkit.parsing.units import line_width
from diagramkit.physics.schemes import Scheme


@takes(SchemeOptions)
def scheme(options: SchemeOptions) -> Scheme:
    """Read a level scheme.

    Returns:
        The Scheme.

    Example:
        >>> atom = dk.scheme("lambda")
        >>> atom.levels, atom.parameters["control.rabi"]
        (('g', 'e', 's'), 1.0)
    """
    return find_scheme(options.source, line_width(options.linewidth))
