"""Closed forms."""

import math
import re
from contextlib import suppress
from fractions import Fraction
from numbers import Rational
from typing import Any

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.integrand import Factor
from diagramkit.combiner.labels import find_diagram_or_product
from diagramkit.combiner.rule_set import load_rules
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.export.formulas.files import SUFFIXES, write_formulas
from diagramkit.files.guard import guarding_files
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output
from diagramkit.formulas.blocks import explicit
from diagramkit.formulas.cost import TOO_LONG, within_the_limit
from diagramkit.formulas.derivation import diagram_formula, topology_formulas
from diagramkit.formulas.names import block_named
from diagramkit.formulas.records import BlockFormula, Derived
from diagramkit.formulas.request import Request
from diagramkit.graph.checks import require
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Box, Circle
from diagramkit.graph.notation import as_typed
from diagramkit.graph.topology import Topology
from diagramkit.options.running import workers_for
from diagramkit.options.selection import MAX_ORDER, Orders, Topologies, select_products
from diagramkit.options.signatures import with_shared_arguments
from diagramkit.parallel.workers import Progress, Workers
from diagramkit.parsing.arguments import Outputs, integer, optional_paths, text
from diagramkit.parsing.units import OF_GAMMA

Label = str | Diagram | Topology | Circle | Box | Factor
_NUMBER = re.compile(r"([+-]?(?:\d{1,40}\s*/\s*\d{1,40}|[\d.]{1,40}(?:[eE][+-]?\d{1,2})?))\s*\*?\s*(\w*)", re.ASCII)
_MOST_DIGITS = 20
_ATOMS_WITH_A_SPECTRUM = 2
"""Exact in the drive, the spectrum of more atoms fills many pages, and is derived only on request."""


@with_shared_arguments
@guarding_files
def formula(
    order: Orders | Label = None,
    *,
    label: Label | None = None,
    topology: Topologies = None,
    rules: PathLike | None = None,
    power: int | str | None = None,
    detuning: Fraction | float | str | None = None,
    spectrum: bool | None = None,
    transition: Any = None,
    scheme: Any = None,
    dephasing: Any = None,
    pump: Any = None,
    output: Outputs | None = None,
    fragment: bool = False,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Any:
    """Derive closed forms for two-level atoms, in exact arithmetic.

    Args:
        order: The number of atoms, a list of them, or text such as "2:5". The default is 3. A `label` may stand here.
        label: In place of `order`: a Diagram or its label, a topology, or a circle or a box, such as "<σ->^(+)" or
            "P^(-+)". These two may also be a node of a diagram, a factor of its integrand, or the text of that.
        power: The last power of the Rabi frequency in a series. Without it the formulas are exact in the saturation.
        detuning: A rational number over gamma, such as "3/2", 0.6 or 0. Without it the detuning stays a symbol.
        spectrum: Whether to derive the inelastic spectrum. By default a series has it, and an exact formula has it for
            up to two atoms.
        transition: Refused: formulas are for the paper's two-level atoms.
        scheme: Refused too.
        dephasing: Refused too.
        pump: Refused too.
        output: A path or a list of paths to write: .txt, .tex, or .json, which `load` reads.
        fragment: Write .tex for a column of your own article, and not as a document.

    Returns:
        Formulas for topologies, a Formula for a diagram, and a BlockFormula for a circle or a box.

    Example:
        >>> print(dk.formula(3, power=4).crossed.inelastic)
        3*rabi**4*(22 + detuning**2)/(128*(1 + detuning**2)**4)
        >>> print(dk.formula("(a1)(b3)", detuning=0).elastic)
        s/(8*(1 + s)**6)
    """
    if transition is not None:
        raise InputError("transition: formulas are for two-level atoms. For a real one, use `spectrum()`.")
    for name, given in (("scheme", scheme), ("dephasing", dephasing), ("pump", pump)):
        if given is not None:
            raise InputError(f"{name}: formulas are for the paper's two-level atoms. For your own, use `spectrum()`.")
    require(spectrum in (True, False, None), "spectrum", "True, False or None", spectrum)
    last = None if power is None else integer("power", power, least=2)
    fixed = None if detuning is None else _exact_detuning(detuning)
    targets = [check_output(path, SUFFIXES) for path in optional_paths(output)]
    if fragment and ".tex" not in (suffix for _, suffix in targets):
        raise InputError("fragment: it is a form of LaTeX, so an `output` that ends in .tex is needed.")
    with workers_for(jobs, progress) as workers:
        derived = _derived(_subject(order, label, topology, rules, last), last, fixed, spectrum, workers)
    for path, _ in targets:
        write_formulas(derived, path, fragment=fragment)
    return derived


def _derived(
    subject: Factor | Diagram | list[Product],
    power: int | None,
    detuning: Fraction | None,
    spectrum: bool | None,
    workers: Workers,
) -> Derived:
    if isinstance(subject, Factor):
        if power is not None:
            raise InputError("power: a circle or a box is given exact in the drive. Diagrams have series.")
        return BlockFormula(name=subject.text, expression=explicit(subject, detuning), detuning=detuning)
    if isinstance(subject, Diagram) and not subject.allowed:
        raise InputError(f"diagram {subject}: it has a closed loop, so it is forbidden and has no formula.")
    parts = [subject] if isinstance(subject, Diagram) else subject
    few = all(part.topology.order <= _ATOMS_WITH_A_SPECTRUM for part in parts)
    request = Request(power, detuning, bool(power or few) if spectrum is None else bool(spectrum))
    if isinstance(subject, Diagram):
        return diagram_formula(subject, request, workers)
    return topology_formulas(subject, request, workers)


def _subject(
    order: Any, label: Any, topology: Topologies, rules: PathLike | None, power: int | None
) -> Factor | Diagram | list[Product]:
    if label is None and isinstance(order, Label) and not re.fullmatch(r"[\d\s,:.+-]*", as_typed(str(order))):
        order, label = None, order
    if label is None:
        return _products(order, topology, rules, power)
    if order is not None or topology is not None:
        raise InputError("a label stands in place of `order` and `topology`. Give one of the three.")
    if isinstance(label, Diagram | Factor):
        return label
    if isinstance(label, Circle | Box):
        if any(port.frequency is None for port in (*label.inputs, *label.outputs)):
            raise InputError("label: this node has no frequencies. Name it, as in 'P^(-+)' or '<σ->^(+)'.")
        return Factor.of(label)
    name = str(label) if isinstance(label, Topology) else text("label", label)
    if block := block_named(name):
        return block
    known = load_rules(rules)
    try:
        found = find_diagram_or_product(name, known, as_written=False)
    except InputError as error:
        raise type(error)(f"{error} A circle or a box is named like '<σ->^(+)' or 'P^(-+)'.") from None
    return [found] if isinstance(found, Product) else found


def _products(order: Orders, topology: Topologies, rules: PathLike | None, power: int | None) -> list[Product]:
    advice = "a lower `power`" if power else "a series, such as `power='4'`"
    refusal = f"{TOO_LONG} Ask for {advice}, for a lower `order`, or for one `topology`."
    if power and order is not None:  # The chains of a high order show at once if listing the rest is in vain.
        chains = select_products(order, topology, None, None, max_power=2, refusal=refusal)
        long_ones = [chain for chain in chains if chain.topology.order > MAX_ORDER]
        if within_the_limit(long_ones, Request(power, Fraction(0), False)) is None:
            raise LimitError(refusal)
    return select_products(order, topology, rules, None, max_power=power, refusal=refusal)


def _exact_detuning(given: Any) -> Fraction:
    """A float is the simple fraction that rounds to it, such as 1/3, or else the decimal that it prints as."""
    value = None
    if isinstance(given, float) and math.isfinite(given) and float(Fraction(given).limit_denominator()) == given:
        given = Fraction(given).limit_denominator()
    if isinstance(given, Rational) and not isinstance(given, bool):
        value = Fraction(int(given.numerator), int(given.denominator))
    elif match := _NUMBER.fullmatch(as_typed(str(given)).replace("γ", "gamma").replace("Γ", "Gamma")):
        with suppress(ValueError, ZeroDivisionError, KeyError):
            value = Fraction(match[1].replace(" ", "")) * Fraction(OF_GAMMA[match[2]])
    if value is None:
        raise InputError(
            f"detuning: one rational number over gamma is needed, such as 3/2 or 0.6, got {quoted(given)}."
        )
    if max(abs(value.numerator), value.denominator) > 10**_MOST_DIGITS:
        raise LimitError(f"detuning: as a fraction it is past the limit of {_MOST_DIGITS} digits. Leave it a symbol.")
    return value
