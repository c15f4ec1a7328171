"""This module leads from a request to its formulas. Each topology or diagram is a task, and sums follow."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile
from operator import not_
from typing import Any

from diagramkit.combiner.diagram import Diagram
from diagramkit.formulas.conditions import expression_under, shared
from diagramkit.formulas.cost import admitted
from diagramkit.formulas.expansions import at_weak_drive, leading_term
from diagramkit.formulas.expression import Expression
from diagramkit.formulas.hierarchy import deep_recursion, sign_of_links
from diagramkit.formulas.parts import Part
from diagramkit.formulas.ratios import ZERO, Ratio, total
from diagramkit.formulas.records import INTENSITIES, Formula, Formulas, Sums, order_of
from diagramkit.formulas.request import Request, Subject, wanted_means
from diagramkit.formulas.saturation import Saturation
from diagramkit.formulas.series import Series
from diagramkit.formulas.writing import added, written
from diagramkit.garbage import without_collection
from diagramkit.graph.diagram import Product
from diagramkit.parallel.workers import Progress, Workers

Terms = list[Ratio]
"""These are the terms of a series in Ω², from Ω⁰ on, or one function that is exact in the drive."""
Light = dict[str, Terms]
"""This holds the elastic and the inelastic light, and π times the spectrum if it is wanted."""


def diagram_formula(diagram: Diagram, request: Request, workers: Workers) -> Formula:
    """Derive the formula of one diagram, unless that would take too long."""
    admitted([diagram], request)
    return _derived(diagram, request, workers.report)[1]


def topology_formulas(products: Sequence[Product | Part], request: Request, workers: Workers) -> Formulas:
    """Derive the formulas of topologies or of their parts, and the sums of each order, unless that takes too long."""
    seconds = dict(zip(products, admitted(products, request), strict=True))
    if len(products) == 1:
        parts = [_derived(products[0], request, workers.report)]
    else:
        longest_first = sorted(products, key=seconds.__getitem__, reverse=True)
        if sum(seconds.values()) > 1:
            workers.expect_long_tasks()
        derived = workers.map(_derived, [(product, request) for product in longest_first], "topologies")
        by_product = dict(zip(longest_first, derived, strict=True))
        parts = [by_product[product] for product in products]
    orders = sorted({product.topology.order for product in products})
    sums = []
    for order in orders:
        of_the_order = [(light, formula) for light, formula in parts if order_of(formula) == order]
        sums.append(_summed(of_the_order, request, workers))
    return Formulas(
        topologies=tuple(formula for _, formula in parts),
        _sums=tuple(sums),
        **shared(request),
    )


def _derived(subject: Subject, request: Request, progress: Progress | None = None) -> tuple[Light, Formula]:
    """Return the light of a diagram, of a topology or of a part of one, and its formula.

    A topology's light is its weight times the real part, as in Eqs. (17), (22) and (23) of the paper.
    """
    product = subject if isinstance(subject, Product) else subject.product
    topology = product.topology
    batches: Sequence[Subject] = subject.batches(request.atom) if isinstance(subject, Part) else [subject]
    with deep_recursion(topology.order):
        light = _added([_light(batch, request, progress or (lambda *_: None)) for batch in batches])
    if not isinstance(subject, Diagram):
        light = {name: [term.real_part() * topology.weight for term in terms] for name, terms in light.items()}
    label = subject.label if isinstance(subject, Diagram) else None
    formula = _formula(light, topology.kind, request)
    return light, replace(formula, topology=topology.notation, name=product.name, weight=topology.weight, label=label)


@without_collection()
def _light(subject: Subject, request: Request, progress: Progress) -> Light:
    """Solve the hierarchy for the complex light of a subject, without its weight."""
    atom = request.atom
    wanted = wanted_means(subject, atom, spectrum=request.spectrum)
    powers = range(0, (request.power or 0) + 1, 2)
    light: Light = {name: [] for name in wanted}

    def tick() -> None:
        """Report how many terms of the light are done."""
        progress("equations", sum(map(len, light.values())), len(powers) * len(wanted))

    if request.by_series:
        series = Series(atom, tick)
        for power in powers:
            for name, terms in wanted.items():
                light[name].append(series.light(terms, power))
    else:
        saturation = Saturation(atom, tick)
        for name, terms in wanted.items():
            exact = saturation.sum(terms)
            light[name] += at_weak_drive(exact, atom, len(powers)) if request.power else [saturation.light(exact)]
    sign = sign_of_links(subject.topology.order)
    return {name: [term * sign for term in terms] for name, terms in light.items()}


def _added(lights: list[Light]) -> Light:
    """Add each quantity term by term."""
    by_term = {name: zip(*(light[name] for light in lights), strict=True) for name in lights[0]}
    return {name: [total((1, part) for part in term) for term in terms] for name, terms in by_term.items()}


def _formula(light: Light, kind: str, request: Request) -> Formula:
    """Write the light as the record that users get."""
    texts = {
        name: _expression(terms, request, over="pi" if name == "spectrum" else "") for name, terms in light.items()
    }
    return Formula(
        kind=kind,
        elastic=texts["elastic"],
        inelastic=texts["inelastic"],
        spectrum=texts.get("spectrum"),
        strong_drive=_at_strong_drive({name: light[name] for name in INTENSITIES}, request),
        **shared(request),
    )


def _expression(terms: Terms, request: Request, over: str = "") -> Expression:
    """Write a sum of terms, each with the name `over` in its denominator."""
    return expression_under(request, added(written(term, over=over) for term in terms))


def _at_strong_drive(exact: Light, request: Request) -> dict[str, Expression]:
    """Return the leading term of each exact quantity at strong drive. A series has none."""
    if request.power is not None:
        return {}
    sums = {name: total((1, term) for term in terms) for name, terms in exact.items()}
    return {name: _expression([leading_term(whole, request.atom)], request) for name, whole in sums.items()}


def _summed(parts: list[tuple[Light, Formula]], request: Request, workers: Workers) -> Sums:
    """Add the topologies of one order into the ladder and the crossed light, and form the enhancement factors."""
    nothing = {name: [ZERO] * len(terms) for name, terms in parts[0][0].items()}
    kinds = {kind: [light for light, part in parts if part.kind == kind] for kind in ("ladder", "crossed")}
    tasks = {kind: (lights or [nothing], kind, request) for kind, lights in kinds.items() if len(lights) != 1}
    sums = dict(zip(tasks, workers.map(_sum_of_a_kind, list(tasks.values()), "sums"), strict=True))
    for light, part in parts:
        if part.kind not in sums:  # It is the only one of its kind, and factoring it again would take as long.
            sums[part.kind] = dict(light), replace(part, topology=None, name=None, weight=None)
    (ladder, of_ladder), (crossed, of_crossed) = sums["ladder"], sums["crossed"]
    for light in (ladder, crossed):
        light["all"] = [first + second for first, second in zip(light["elastic"], light["inelastic"], strict=True)]

    names = {"enhancement": "all", "elastic_enhancement": "elastic", "inelastic_enhancement": "inelastic"}
    factors = {key: _enhancement(ladder[name], crossed[name], request) for key, name in names.items()}
    texts: dict[str, Any] = {key: _expression(terms, request) if terms else None for key, terms in factors.items()}
    return Sums(
        ladder=of_ladder,
        crossed=of_crossed,
        **texts,
        strong_drive=_at_strong_drive({key: terms for key, terms in factors.items() if terms}, request),
    )


def _sum_of_a_kind(lights: list[Light], kind: str, request: Request) -> tuple[Light, Formula]:
    """Add the light of some ladder or some crossed topologies, and return its intensities and its formula."""
    light = _added(lights)
    return {name: light[name] for name in INTENSITIES}, _formula(light, kind, request)


def _enhancement(ladder: Terms, crossed: Terms, request: Request) -> Terms:
    """Return 1 + C/L, as in Eq. (43) of the paper, with as many terms as the two series fix.

    It has no term if L is zero, or starts later than C.
    """
    divisor = list(dropwhile(not_, ladder))
    skipped = len(ladder) - len(divisor)
    if not divisor or any(crossed[:skipped]):
        return []
    quotient: Terms = []
    for term in crossed[skipped:]:
        known = [(-1, earlier * later) for earlier, later in zip(quotient[::-1], divisor[1:], strict=False)]
        quotient.append(total([(1, term), *known]) / divisor[0])
    first, *others = quotient
    one = Ratio(request.atom.variables.one, {})
    return [one + first, *others] if first.top.is_constant() and not first.below else [one, *quotient]
