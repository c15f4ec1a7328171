"""This function derives closed forms."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.integrand import Factor
from diagramkit.errors import InputError
from diagramkit.export.catalog.omissions import of_a_part
from diagramkit.export.formulas.files import SUFFIXES, write_formulas
from diagramkit.export.verdicts import fault_sentence
from diagramkit.files.writing import check_output
from diagramkit.formulas.blocks import explicit
from diagramkit.formulas.derivation import diagram_formula, topology_formulas
from diagramkit.formulas.parts import MAX_DIAGRAMS, left_of
from diagramkit.formulas.records import BlockFormula, Derived
from diagramkit.formulas.request import Request
from diagramkit.graph.checks import require
from diagramkit.options.commands import FormulaOptions
from diagramkit.options.formulas import exact_detuning, read_subject
from diagramkit.options.running import read_workers
from diagramkit.options.selection import read_filter_of_a_sum, read_max_diagrams
from diagramkit.options.signatures import takes
from diagramkit.parallel.workers import Workers
from diagramkit.parsing.arguments import integer, optional_paths

_ATOMS_WITH_A_SPECTRUM = 2
"""Exact in the drive, the spectrum of more atoms fills many pages, and is derived only on request."""


@takes(FormulaOptions)
def formula(options: FormulaOptions) -> Any:
    """Derive closed forms for two-level atoms, in exact arithmetic.

    With filters or rules they are the sums of the diagrams that are left, and `left_out` names the others.

    Returns:
        Formulas for topologies, a Formula for a diagram, and a BlockFormula for a circle or a box.

    Example:
        >>> print(dk.formula(3, power=4).crossed.inelastic)
        3*rabi**4*(22 + detuning**2)/(128*(1 + detuning**2)**4)
        >>> print(dk.formula("(a1)(b3)", detuning=0).elastic)
        s/(8*(1 + s)**6)
        >>> dk.formula(2, boxes=2, detuning=0).left_out
        ('all but the diagrams with 2 boxes',)
    """
    require(options.spectrum in (True, False, None), "spectrum", "True, False or None", options.spectrum)
    power = None if options.power is None else integer("power", options.power, least=2)
    detuning = None if options.detuning is None else exact_detuning(options.detuning)
    targets = [check_output(path, SUFFIXES) for path in optional_paths(options.output)]
    if options.fragment and ".tex" not in (suffix for _, suffix in targets):
        raise InputError("fragment: it is a form of LaTeX, so an `output` that ends in .tex is needed.")
    with read_workers(options) as workers:
        derived = _derived(options, power, detuning, workers)
    for path, _ in targets:
        write_formulas(derived, path, fragment=options.fragment)
    return derived


def _derived(options: FormulaOptions, power: int | None, detuning: Fraction | None, workers: Workers) -> Derived:
    wanted = read_filter_of_a_sum(options)
    subject, spectrum = read_subject(options, power, wanted.max_power), options.spectrum
    if isinstance(subject, Factor):
        if power is not None:
            raise InputError("power: a circle or a box is given exact in the drive. Diagrams have series.")
        return BlockFormula(name=subject.text, expression=explicit(subject, detuning), detuning=detuning)
    if isinstance(subject, Diagram) and not subject.allowed:
        raise InputError(f"diagram {subject}: it is forbidden, and so has no formula. {fault_sentence(subject)}")
    if spectrum is None:
        parts = [subject] if isinstance(subject, Diagram) else subject
        spectrum = power is not None or all(part.topology.order <= _ATOMS_WITH_A_SPECTRUM for part in parts)
    request = Request(power, detuning, bool(spectrum))
    if isinstance(subject, Diagram):
        return diagram_formula(subject, request, workers)
    left = left_of(subject, wanted, power, read_max_diagrams(options, MAX_DIAGRAMS))
    return topology_formulas(left, replace(request, left_out=tuple(of_a_part(subject, wanted))), workers)
