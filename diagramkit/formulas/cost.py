"""This module predicts the time that a formula will take, so that a hopeless request is refused before any work.

The constants were fitted to runs of up to a few minutes on one core. A prediction is good to a factor of about three.
Those here are for the paper's atom, and `growth` has those for others.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from math import ceil, comb, inf, prod

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import LimitError, quoted
from diagramkit.formulas import growth
from diagramkit.formulas.atom import ExactAtom
from diagramkit.formulas.hierarchy import Term
from diagramkit.formulas.outline import System, coarse, systems
from diagramkit.formulas.parts import Part, Terms
from diagramkit.formulas.request import Request, Subject, wanted_means
from diagramkit.formulas.series import least_power
from diagramkit.formulas.steady import is_optically_pumped
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology

MAX_SECONDS, _CORES = 1800, 2
TOO_LONG = "this formula would take over half an hour, or over 5 GB of memory."
MAX_POWER = 1000
"""Python does not read a sum of many more terms."""
_LONGEST_WITH_SYMBOLS = 500
"""A series, or another atom's formula in several symbols, may be solved for so many seconds.

Each adds about 10 MB of means that must be kept.
"""
_RAYS_OF_A_LINK, _MOST_LINKS = 3.6, 5
"""The sum over a link multiplies the equations of a series by the first. A diagram may have so many such sums."""
_MOST_STEPS, _MOST_PAIRS = 1_500_000, 1 << 10
"""An outline may have so many steps, and the two largest boxes so many pairs of circles.

Past these the prediction itself would be slow.
"""
_SAMPLE, _SHARING = 4, 0.7
"""So many networks of a part stand for all that are like them. The time grows as this power of their number."""


def admitted(subjects: Sequence[Subject], request: Request) -> list[float]:
    """Return the seconds that each subject will take, or raise a LimitError if all take over half an hour."""
    if (request.power or 0) > MAX_POWER:
        raise LimitError(f"power: {quoted(request.power)} is past the limit of {MAX_POWER:,}.")
    seconds = within_the_limit(subjects, request)
    if seconds is None:
        raise LimitError(f"{TOO_LONG} {_advice(subjects, request)}")
    return seconds


def within_the_limit(subjects: Sequence[Subject], request: Request, limit: float = MAX_SECONDS) -> list[float] | None:
    """Return the seconds that each subject will take, or None if they are past the limit on two cores."""
    seconds, in_all = [], 0.0
    for subject in subjects:
        seconds.append(predicted(subject, request))
        in_all += seconds[-1]
        if in_all > _CORES * limit or seconds[-1] > limit:
            return None
    return seconds


def _advice(subjects: Sequence[Subject], request: Request) -> str:
    """Name the nearest request that fits. Only the series of topologies are predicted quickly enough to search."""
    numbers = "For numbers, use " + ("`show()`." if isinstance(subjects[0], Diagram) else "`spectrum()`.")
    if any(isinstance(subject, Part) for subject in subjects):
        series = "a lower `power`" if request.power else "a series, such as `power='4'`"
        return f"Ask for {series}, for fewer `boxes`, or for fewer diagrams or atoms. {numbers}"
    fewer = "fewer topologies with `topology`" if subjects[1:] else "fewer atoms"
    if not request.atom.is_the_papers and not request.by_series:
        ways = _cheaper(request) + ([fewer] if subjects[-1].topology.order > 1 else [])
        return f"Ask for {', or for '.join(ways or ['fewer levels'])}. {numbers}"
    if request.power is None:
        reach = "The spectrum reaches three atoms" if request.spectrum else "Exact intensities reach order 4"
        further = "" if request.spectrum else ", and order 5 at a fixed `detuning`"
        return f"{reach}{further}. Ask for a series, such as `power='4'`, or for {fewer}. {numbers}"
    reach = ""
    if not isinstance(subjects[0], Diagram):
        fits, fails = 0, request.power // 2
        while fails - fits > 1:
            middle = (fits + fails) // 2
            lower = replace(request, power=2 * middle)
            if within_the_limit(subjects, lower) is None:
                fails = middle
            else:
                fits = middle
        if fits:
            reach = f" of at most {2 * fits}"
    further = " The intensities reach further with `spectrum=False`." if request.spectrum else ""
    symbols = ", for fewer symbols" if request.symbols else ""
    return f"Ask for a lower `power`{reach}{symbols}, or for {fewer}.{further} {numbers}"


def _cheaper(request: Request) -> list[str]:
    """Name what would make the exact formula of another atom than the paper's quicker."""
    setup = request.setup
    ways = {
        "no spectrum": request.spectrum,
        "`detuning=0`": request.detuning != 0,
        "no field": any(setup.larmor or ()),
        "fewer symbols": request.symbols,
        "circular light": setup.transition and setup.channel not in ("h-par", "h-perp"),
        "a series such as `power='4'`": not is_optically_pumped(request.atom),
    }
    return [way for way, helps in ways.items() if helps]


def predicted(subject: Subject, request: Request) -> float:
    """Predict the seconds on one core. A series of a topology has a formula, and all else needs an outline."""
    if request.power and not request.by_series:
        request = replace(request, power=None)
    if not isinstance(subject, Product) and request.atom.sums_over_links and subject.topology.order > _MOST_LINKS + 1:
        return inf
    if isinstance(subject, Part):
        return _part_seconds(subject, request)
    if request.power and not isinstance(subject, Diagram):
        return _topology_series_seconds(subject.topology, request.power // 2, subject.topology.order, request)
    return _outlined_seconds(subject, request)


def _outlined_seconds(subject: Subject, request: Request) -> float:
    """Predict the seconds for an exact formula or for the series of a diagram, from the systems that it needs."""
    if isinstance(subject, Diagram):
        of_boxes = (term for term, box in zip(subject.terms, subject.topology.box_terms, strict=True) if term == box)
        if prod(sorted(of_boxes)[-2:]) > _MOST_PAIRS:
            return inf

    def terms(atom: ExactAtom) -> list[Term]:
        return list(chain(*wanted_means(subject, atom, spectrum=request.spectrum).values()))

    if request.power:
        least = min((least_power(mean) for _, mean in terms(request.atom)), default=request.power + 2)
        levels = 1 + (request.power - least) // 2
        if levels <= 0:
            return 0.0
    outline, steps, seconds = Counter[System](), 0, 0.0
    for batch in _batches(systems(terms(coarse(request.atom)))):
        outline.update(batch)
        steps += sum(20 + system.arrows for system in batch)
        if isinstance(subject, Diagram) and request.power:
            seconds = _diagram_series_seconds(subject, outline, levels, request)
        else:
            seconds = _exact_seconds(outline, request)
        if seconds > MAX_SECONDS or steps > _MOST_STEPS:
            return inf
    return seconds


def _part_seconds(part: Part, request: Request) -> float:
    """Predict the seconds for a part. A network costs the more, the more whole atoms it has, since these correlate."""
    topology = part.topology
    by_whole_atoms: dict[int, list[Terms]] = defaultdict(list)
    for terms in part.factors:
        by_whole_atoms[sum(map(int.__eq__, terms, topology.box_terms))].append(terms)
    seconds = 1e-3 * topology.order * len(part.factors)
    for whole_atoms, networks in sorted(by_whole_atoms.items(), reverse=True):
        if seconds > MAX_SECONDS:
            return inf
        if request.power:
            correlated = min(whole_atoms + 1, topology.order)
            tried, each = 1, _topology_series_seconds(topology, request.power // 2, correlated, request)
            each *= 0.3 if whole_atoms < topology.order else 1
        else:
            sample = dict.fromkeys(networks[:: ceil(len(networks) / _SAMPLE)], 1)
            tried, each = len(sample), _outlined_seconds(Part(part.product, sample), request)
        seconds += each * (len(networks) / tried) ** _SHARING
    return seconds


def _batches(found: Iterator[System]) -> Iterator[list[System]]:
    while batch := list(islice(found, 200)):
        yield batch


def _topology_series_seconds(topology: Topology, levels: int, correlated: int, request: Request) -> float:
    """Predict the seconds for the series of a topology, of whose atoms so many are `correlated`.

    A level lets one more atom saturate. Each further leaf uses up one, and multiplies the orders of the arrows.
    """
    atoms, depths = topology.order, topology.depths
    leaves = sum(after <= depth > 0 for depth, after in zip(depths, (*depths[1:], 0), strict=True))
    skipped = max(leaves - 1, 0) if topology.kind == "ladder" else leaves
    levels -= skipped
    if not request.atom.rests:  # A pump saturates the atoms without the laser.
        levels += 1 + atoms // 2
    if levels <= 0:
        return 0.0
    free = min(atoms - skipped, correlated)
    ways = sum((levels - k) * comb(free, k) * 2.3**k for k in range(min(levels, free + 1, 50)))
    for_each_leaf = 2.5 + 1.7 * atoms / (leaves + 1)
    equations = 2.3 * atoms**1.7 * for_each_leaf ** min(skipped, 50) * ways
    if not request.atom.is_the_papers:
        rays = _RAYS_OF_A_LINK ** min(atoms - 1, 100) if request.atom.sums_over_links else 1
        return _within_memory(growth.series_seconds(equations, rays, levels, atoms, request))
    return _series_seconds(equations, levels, atoms, correlated, request)


def _diagram_series_seconds(diagram: Diagram, outline: Counter[System], levels: int, request: Request) -> float:
    """Predict the seconds for the series of a diagram.

    The low levels of an atom and of its pairs of circles cancel, but are computed. That adds up over many boxes.
    """
    equations = (
        levels * max(diagram.boxes - 2, 1) * sum(2.6 ** len(system.blocks) * times for system, times in outline.items())
    )
    atoms, nodes = diagram.topology.order, max(len(system.blocks) for system in outline)
    request = replace(request, spectrum=request.spectrum and not diagram.elastic)
    if not request.atom.is_the_papers:
        return _within_memory(growth.series_seconds(equations, 1, levels, atoms, request))
    return _series_seconds(equations, levels, atoms, min(atoms, nodes), request)


def _within_memory(seconds: float) -> float:
    return seconds if seconds < _LONGEST_WITH_SYMBOLS else inf


def _series_seconds(equations: float, levels: int, atoms: int, correlated: int, request: Request) -> float:
    """Predict the seconds to solve so many equations of a series, and to write the result.

    The sizes count the characters of the last term. It has more kinds of denominator the more atoms are correlated.
    """
    kinds, symbolic = (correlated - 1) * min(correlated - 1, levels / 2) + 0.02, request.detuning != 0
    of_intensities = kinds * (1.5 * levels**2 if symbolic else 10 * levels)
    of_spectrum = kinds * (54 * levels**3 if symbolic else 4 * levels**2) if request.spectrum else 0
    # With both ν and the detuning the solving grows by one more power of the level, and outgrows the writing.
    steeper = max(levels - 3, 1) if symbolic else 1
    solving = equations * (1e-4 * (1 + atoms / 40) + 5e-8 * of_intensities + 5e-9 * steeper * of_spectrum)
    return solving + 1.5e-5 * levels * (of_intensities + of_spectrum) if solving < _LONGEST_WITH_SYMBOLS else inf


def _exact_seconds(outline: Counter[System], request: Request) -> float:
    """Predict the seconds for a formula that is exact in the saturation, from the outline of its systems."""
    if not request.atom.is_the_papers:
        seconds = growth.exact_seconds(outline, request)
        return _within_memory(seconds) if request.spectrum or request.symbols or request.detuning is None else seconds
    largest, seconds = max(len(system.blocks) for system in outline), 0.0
    digits = len(str(abs(request.detuning)).replace("/", "")) if request.detuning else 0
    for (blocks, arrows, has_nu), times in outline.items():
        nodes = len(blocks)
        operations = 3**nodes * (nodes + 1) * comb(nodes + 2, 2)  # entries × neighbours × steps of Horner's rule
        degree = (arrows + 2) * min(largest, arrows + 1)
        exponent = 2.6  # Each further symbol makes the polynomials grow faster with their degree.
        if request.detuning is None:
            exponent += 1.2
        if has_nu:
            exponent += 1.6
        size = degree**exponent * (1 + 1.4 * digits)
        seconds += times * operations * (3.7e-6 + 6.8e-10 * size * (2.5 if has_nu else 1))
    return seconds
