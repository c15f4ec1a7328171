"""The time that a formula will take, so that a hopeless request is refused before any work.

The constants were fitted to runs of up to a few minutes on one core. A prediction is good to a factor of about three.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import comb, inf

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import LimitError, quoted
from diagramkit.formulas.hierarchy import Term
from diagramkit.formulas.outline import System, systems
from diagramkit.formulas.request import Request, Subject, wanted_means
from diagramkit.formulas.series import least_level

MAX_SECONDS, _CORES = 1800, 2
TOO_LONG = "this formula would take over half an hour, or over 5 GB of memory."
MAX_POWER = 1000
"""Python does not read a sum of many more terms."""
_LONGEST_SERIES = 500
"""Seconds of solving for one topology or diagram. Each adds about 10 MB of means that must be kept."""
_MOST_ARROWS = 1_000_000
"""In all systems of an outline, which then takes a few seconds."""


def admitted(subjects: Sequence[Subject], request: Request) -> list[float]:
    """The seconds that each will take, if together they take at most half an hour."""
    if (request.power or 0) > MAX_POWER:
        raise LimitError(f"power: {quoted(request.power)} is past the limit of {MAX_POWER:,}.")
    if (seconds := _within_the_limit(subjects, request)) is None:
        raise LimitError(f"{TOO_LONG} {_advice(subjects, request)}")
    return seconds


def _within_the_limit(subjects: Sequence[Subject], request: Request) -> list[float] | None:
    seconds, in_all = [], 0.0
    for subject in subjects:
        seconds.append(predicted(subject, request))
        if (in_all := in_all + seconds[-1]) > _CORES * MAX_SECONDS or seconds[-1] > MAX_SECONDS:
            return None
    return seconds


def _advice(subjects: Sequence[Subject], request: Request) -> str:
    """The nearest request that fits. Only series of topologies are quick enough to predict to be tried one by one."""
    numbers = "`show()`" if isinstance(subjects[0], Diagram) else "`spectrum()`"
    fewer = "fewer topologies with `topology`" if subjects[1:] else "fewer atoms"
    if request.power is None:
        smaller = ["`detuning='0'`"] * (request.detuning != 0) + ["no spectrum"] * request.spectrum
        return (
            f"Ask for a series, such as `power='4'`, or for {' or '.join([*smaller, fewer])}. {numbers} gives numbers."
        )
    reach = ""
    if not isinstance(subjects[0], Diagram):
        fits, fails = 0, request.power // 2
        while fails - fits > 1:
            middle = (fits + fails) // 2
            lower = replace(request, power=2 * middle)
            fits, fails = (fits, middle) if _within_the_limit(subjects, lower) is None else (middle, fails)
        reach = f" of at most {2 * fits}" * bool(fits)
    return f"Ask for a lower `power`{reach}, or for {fewer}. {numbers} gives numbers."


def predicted(subject: Subject, request: Request) -> float:
    """Seconds on one core."""
    terms = [term for terms in wanted_means(subject, request).values() for term in terms]
    if request.power is None:
        return _exact_seconds(terms, request)
    skipped = min(least_level(term.mean) for term in terms)
    if (levels := request.power // 2 - skipped) <= 0:
        return 0.0
    atoms = subject.topology.order
    if not isinstance(subject, Diagram):
        # Each level lets one more atom saturate, and each further leaf multiplies the orders of the arrows.
        free = max(atoms - skipped, 1)
        ways = sum((levels - k) * comb(free, k) * 2.3**k for k in range(min(levels, free + 1, 50)))
        return _series_seconds(2.3 * atoms**1.7 * 4.7 ** min(skipped, 50) * ways, levels, atoms, atoms, request)
    if (outline := _outline(terms)) is None:
        return inf
    equations = levels * sum(2.6**system.nodes * times for system, times in outline.items())
    correlated = min(atoms, max(system.nodes for system in outline))
    inelastic = request.spectrum and not subject.elastic
    return _series_seconds(equations, levels, atoms, correlated, replace(request, spectrum=inelastic))


def _series_seconds(equations: float, levels: int, atoms: int, correlated: int, request: Request) -> float:
    """The sizes are the characters of the last term. It has more kinds of denominator the more atoms are correlated."""
    kinds, symbolic = (correlated - 1) * min(correlated - 1, levels / 2) + 0.02, request.detuning != 0
    of_intensities = kinds * (1.5 * levels**2 if symbolic else 10 * levels)
    of_spectrum = kinds * (54 * levels**3 if symbolic else 4 * levels**2) * request.spectrum
    solving = equations * (1e-4 * (1 + atoms / 40) + 5e-8 * of_intensities + 5e-9 * of_spectrum)
    return solving + 1.5e-5 * levels * (of_intensities + of_spectrum) if solving < _LONGEST_SERIES else inf


def _exact_seconds(terms: list[Term], request: Request) -> float:
    if (outline := _outline(terms, most_nodes=7)) is None:
        return inf
    largest, seconds = max(system.nodes for system in outline), 0.0
    digits = len(str(abs(request.detuning)).replace("/", "")) if request.detuning else 0
    for (nodes, arrows, has_nu), times in outline.items():
        operations = 3**nodes * (nodes + 1) * comb(nodes + 2, 2)  # entries × neighbours × steps of Horner's rule
        degree = (arrows + 2) * min(largest, arrows + 1)
        size = degree ** (2.6 + 1.2 * (request.detuning is None) + 1.6 * has_nu) * (1 + 1.4 * digits)
        seconds += times * operations * (3.7e-6 + 6.8e-10 * size * (1 + 1.5 * has_nu))
    return seconds


def _outline(terms: list[Term], most_nodes: int = 20) -> Counter[System] | None:
    """None if it shows at once that there is no hope."""
    outline, arrows = Counter[System](), 0
    for system in systems(terms):
        outline[system] += 1
        if (arrows := arrows + system.arrows) > _MOST_ARROWS or system.nodes > most_nodes:
            return None
    return outline
