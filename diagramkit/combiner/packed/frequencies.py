"""This module solves the rule "frequency is conserved" in one pass over the atoms.

Both arrows of a tree link carry one frequency, and the two of a spine link add up to ν. A pass from the
leaves to the dashed detector gives each box a variable and meets equations of the form ν = sum of variables.
No two of them share a variable, so each is solved for one of its own. An empty sum makes the diagram elastic.

For speed a frequency is one integer here, with a balanced base-16 digit for each variable: digit 0 is the
coefficient of ν, and digit k + 1 that of the variable of atom k. So ν is 1, and that variable is `16 << 4 * k`. A digit
runs from -8 to 7. To read the one at `unit`, add 8.5 units, which makes it and all below it positive, and take the 8
off again.
"""

from functools import lru_cache
from typing import NamedTuple

from diagramkit.graph.arrows import NU, Frequency, variable_names
from diagramkit.graph.diagram import BareDiagram


class Labels(NamedTuple):
    """The labels are the packed frequencies of each atom's two arrows, and the atoms with an integration variable."""

    solid: list[int]
    dashed: list[int]
    variables: tuple[int, ...]
    elastic: bool


def label_frequencies(diagram: BareDiagram) -> Labels:
    """Return the labels of an allowed diagram."""
    topology, terms = diagram.product.topology, diagram.terms
    depths, children, boxes = topology.depths, topology.children, topology.box_terms
    dashed = [0] * len(terms)
    sums: list[int] = []
    variables = from_right = 0
    # Find the frequency of each dashed arrow, and the sums that have to equal ν.
    for atom in range(len(terms) - 1, -1, -1):
        term, frequency = terms[atom], 0
        free = term == boxes[atom]
        if not free:
            for child in children[atom]:
                # The two bits say whether the child's solid and its dashed arrow sit on the solid circle.
                frequency += ((term & 1) - (term >> 1 & 1)) * dashed[child]
                term >>= 2
            if not depths[atom]:
                if not (term >> 1 if atom else term):  # The solid circle does not take the spine's dashed arrow.
                    frequency += from_right
                if atom and not term & 1:  # The dashed circle takes the spine's solid arrow.
                    sums.append(frequency)
                    free = True
        if free:
            frequency = 16 << 4 * atom
            variables |= frequency
        dashed[atom] = frequency
        if not depths[atom]:
            from_right = frequency
    sums.append(from_right)

    # Solve each sum for its lowest variable, and substitute that in every frequency.
    nu = 0 if 0 in sums else 1
    for total in sums:
        if total:
            unit = total & -total
            shift = unit.bit_length() - 1
            change = nu - total if total >> shift & 15 == 1 else total - nu
            variables ^= unit
            half = (unit << 3) + (unit >> 1)
            dashed = [f + (((f + half) >> shift & 15) - 8) * change if f else 0 for f in dashed]

    # A solid arrow has its atom's dashed frequency in a tree, and on the spine what its link leaves of ν.
    solid = dashed.copy()
    on_link = 0
    for atom in reversed(topology.spine):
        solid[atom], on_link = nu - on_link, dashed[atom]
    written = diagram.product.written or range(len(terms))
    return Labels(solid, dashed, tuple([atom for atom in written if variables >> 4 * atom & 16]), not nu)


@lru_cache(maxsize=8192)
def unpack(packed: int, variables: tuple[int, ...]) -> Frequency:
    """Return a packed frequency with named variables, which are numbered in the order of the label."""
    units = [16 << 4 * atom for atom in variables]
    terms = []
    for name, unit in zip((NU, *variable_names(len(variables))), (1, *units), strict=True):
        factor = ((packed + (unit << 3) + (unit >> 1)) // unit & 15) - 8
        if factor:
            terms.append((name, factor))
    return Frequency(tuple(sorted(terms, key=lambda term: term[1] < 0)))
