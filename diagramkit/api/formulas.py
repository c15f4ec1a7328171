"""This function derives closed forms."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.integrand import Factor
from diagramkit.errors import InputError
from diagramkit.export.catalog.omissions import of_a_part
from diagramkit.export.formulas.files import SUFFIXES, write_formulas
from diagramkit.export.verdicts import fault_sentence
from diagramkit.files.writing import check_output
from diagramkit.formulas.blocks import explicit
from diagramkit.formulas.conditions import shared
from diagramkit.formulas.cost import within_the_limit
from diagramkit.formulas.derivation import diagram_formula, topology_formulas
from diagramkit.formulas.parts import MAX_DIAGRAMS, left_of
from diagramkit.formulas.records import BlockFormula, Derived
from diagramkit.formulas.request import Request, Subject
from diagramkit.graph.checks import require
from diagramkit.options.commands import FormulaOptions
from diagramkit.options.exact_atoms import read_exact_atoms
from diagramkit.options.formulas import read_subject
from diagramkit.options.running import read_workers
from diagramkit.options.selection import read_filter_of_a_sum, read_max_diagrams
from diagramkit.options.signatures import takes
from diagramkit.parallel.workers import Workers
from diagramkit.parsing.arguments import integer, optional_paths

_ATOMS_WITH_A_SPECTRUM = 2
"""Exact in the drive, the spectrum of more atoms fills many pages, and is derived only on request."""
_SECONDS_FOR_A_SPECTRUM = 30
"""For other atoms than the paper's, a spectrum that is predicted to take longer is derived only on request too."""


@takes(FormulaOptions)
def formula(options: FormulaOptions) -> Any:
    """Derive closed forms for any atom, in exact arithmetic.

    With filters or rules they are the sums of the diagrams that are left, and `left_out` names the others.

    Returns:
        Formulas for topologies, a Formula for a diagram, and a BlockFormula for a circle or a box.

    Example:
        >>> print(dk.formula(3, power=4).crossed.inelastic)
        3*rabi**4*(22 + detuning**2)/(128*(1 + detuning**2)**4)
        >>> print(dk.formula("(a1)(b3)", detuning=0).elastic)
        s/(8*(1 + s)**6)
        >>> print(dk.formula(2, transition="0-1", channel="h-par", detuning=0).strong_drive["enhancement"])
        23/21
        >>> print(dk.formula(1, symbol="dephasing", detuning=0).ladder.elastic)
        rabi**2/(2*(1 + dephasing) + rabi**2)**2
        >>> dk.formula(2, boxes=2, detuning=0).left_out
        ('all but the diagrams with 2 boxes',)
    """
    require(options.spectrum in (True, False, None), "spectrum", "True, False or None", options.spectrum)
    power = None if options.power is None else integer("power", options.power, least=2)
    request = replace(read_exact_atoms(options, options.detuning, options.symbol, options.vary), power=power)
    targets = [check_output(path, SUFFIXES) for path in optional_paths(options.output)]
    if options.fragment and ".tex" not in (suffix for _, suffix in targets):
        raise InputError("fragment: it is a form of LaTeX, so an `output` that ends in .tex is needed.")
    with read_workers(options) as workers:
        derived = _derived(options, request, workers)
    for path, _ in targets:
        write_formulas(derived, path, fragment=options.fragment)
    return derived


def _derived(options: FormulaOptions, request: Request, workers: Workers) -> Derived:
    wanted = read_filter_of_a_sum(options)
    if wanted.max_power is not None:
        from diagramkit.options.catalogs import check_leading_power  # Late, because it loads the numerical physics.

        check_leading_power(options, request.setup, has_new_values=True)
    subject = read_subject(options, request, wanted.max_power)
    if isinstance(subject, Factor):
        if request.power is not None:
            raise InputError("power: a circle or a box is given exact in the drive. Diagrams have series.")
        return BlockFormula(name=subject.text, expression=explicit(subject, request), **shared(request))
    if isinstance(subject, Diagram):
        if not subject.allowed:
            raise InputError(f"diagram {subject}: it is forbidden, and so has no formula. {fault_sentence(subject)}")
        return diagram_formula(subject, _with_spectrum(options.spectrum, [subject], request), workers)
    left = left_of(subject, wanted, request.last_leading_power, read_max_diagrams(options, MAX_DIAGRAMS))
    request = replace(request, left_out=tuple(of_a_part(subject, wanted)))
    return topology_formulas(left, _with_spectrum(options.spectrum, left, request), workers)


def _with_spectrum(asked: bool | None, subjects: Sequence[Subject], request: Request) -> Request:
    """Return the request with the spectrum if that was asked for, or if it is the default for these subjects."""
    whole = replace(request, spectrum=True)
    if request.power and not request.by_series:
        if asked:
            raise InputError(
                "spectrum: the laser pumps these atoms among their ground states, which makes lines as narrow as the "
                "drive is weak. So their spectrum has no series. Leave out `power` for the exact one."
            )
        return request
    if asked is not None:
        return whole if asked else request
    if request.power is None and any(subject.topology.order > _ATOMS_WITH_A_SPECTRUM for subject in subjects):
        return request
    if request.atom.is_the_papers or within_the_limit(subjects, whole, _SECONDS_FOR_A_SPECTRUM):
        return whole
    return request
