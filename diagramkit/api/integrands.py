"""This function gives the integrand of a diagram for any atom."""

from diagramkit.combiner.integrand import Integrand
from diagramkit.errors import InputError
from diagramkit.export.model import integrand_for
from diagramkit.export.verdicts import fault_sentence
from diagramkit.options.commands import IntegrandOptions
from diagramkit.options.selection import read_diagram
from diagramkit.options.settings import read_atoms
from diagramkit.options.signatures import takes


@takes(IntegrandOptions)
def integrand(options: IntegrandOptions) -> Integrand:
    """Give the integrand of one allowed diagram. For a real atom it has its polarisations.

    Returns:
        An Integrand, whose `legend` says what its indices and tensors are. It is called with an Atom of the
        kind that was named. For two levels it is the diagram's own `integrand`, which takes any Atom.

    Example:
        >>> print(dk.integrand("(a2)(b5)", transition="0-1"))
        ∫dω Σ_{a..f} P^(0)(ω)[;a,c] P^(-+)(ω,ω;ν)[b,d;e,f] W[a,b;c,d] εD*[e] εD[f]
    """
    diagram = read_diagram(options.label, options)
    found = integrand_for(diagram, read_atoms(options))
    if found is None:
        raise InputError(f"diagram {diagram}: it is forbidden, and so has no integrand. {fault_sentence(diagram)}")
    return found
