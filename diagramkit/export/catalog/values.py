"""This module gives the diagrams of a catalog their values, and ranks them by these."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.packed.symmetry import orbit
from diagramkit.export.catalog.contents import Catalog, Entry, listed
from diagramkit.export.catalog.parameters import Physics, laser_in_words
from diagramkit.export.catalog.ranking import check_one_order, contribution, rank, total_error
from diagramkit.parallel.workers import Progress
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Value


def with_values(plain: Catalog, experiment: Experiment, rtol: float, jobs: int | None) -> Catalog:
    """Return the catalog with the physics of an experiment. Its values are computed on each pass through it."""
    physics = Physics(experiment.rabi, experiment.detuning, tuple(experiment.nu.tolist()))
    entries = partial(evaluated, plain.diagrams, experiment, rtol, jobs)
    return replace(plain, entries=entries, physics=physics, setup=experiment.setup, ranking=None)


def ranked(
    whole: Catalog, top: int, experiment: Experiment | None, rtol: float, jobs: int | None, progress: Progress | None
) -> Catalog:
    """Return the `top` diagrams by their contributions, in the `experiment` or else by their stored values.

    Totals alone are much faster than spectra, so the spectra are computed only for the diagrams that are kept.
    """
    check_one_order(whole.orders)
    if experiment:
        known = _totals_for_a_ranking(whole, top, replace(experiment, nu=experiment.nu[:0]), rtol, jobs, progress)
    else:
        known = {diagram: value for diagram, value in whole.entries() if value is not None}
    ranking = rank(known, top, merged=whole.merged)
    kept = replace(whole, **listed([(d, known[d]) for d in ranking.real_parts]), at_most=len(ranking.real_parts))
    if experiment:
        kept = replace(kept, entries=partial(_evaluated_by_topology, kept.diagrams, experiment, rtol, jobs))
    if whole.ranking:  # The shares stay those of all that were ranked at first.
        ranking = whole.ranking
    if len(known) < len(whole):
        kept = replace(kept, left_out=(*kept.left_out, "the forbidden diagrams"))
    if kept.at_most < len(known):
        assert whole.physics
        laser = laser_in_words(whole.physics)
        greatest = "greatest contribution" if top == 1 else f"{top:,} greatest contributions"
        kept = replace(kept, left_out=(*kept.left_out, f"all but the {greatest} at {laser}"))
    return replace(kept, ranking=ranking)


def _totals_for_a_ranking(
    whole: Catalog, top: int, experiment: Experiment, rtol: float, jobs: int | None, progress: Progress | None
) -> dict[Diagram, Value]:
    """Return the totals of all allowed diagrams, as exactly as the ranking needs them.

    More digits are spent only on the diagrams that could be among the `top`, or whose error the sum would feel.
    """
    known = _totals([diagram for diagram in whole if diagram.allowed], experiment, math.inf, jobs, progress)
    while True:
        ranking = rank(known, top, merged=whole.merged)
        sizes = {d: abs(contribution(d, value.total.real, merged=whole.merged)) for d, value in known.items()}
        last = min((sizes[diagram] for diagram in ranking.real_parts), default=0.0)
        errors = {d: total_error(d, value, merged=whole.merged) for d, value in known.items() if value.error > rtol}
        doubtful = [d for d, error in errors.items() if sizes[d] + error >= last or error > rtol * abs(ranking.total)]
        if not doubtful:
            return known
        known |= _totals(doubtful, experiment, rtol, jobs, progress)


def _totals(
    diagrams: list[Diagram], experiment: Experiment, rtol: float, jobs: int | None, progress: Progress | None
) -> dict[Diagram, Value]:
    """Return the total of each diagram. Where the atoms are alike, one gives the value of all that it stands for."""
    keys = {diagram: diagram if experiment.per_atom else orbit(diagram) for diagram in diagrams}
    distinct = list({key: diagram for diagram, key in keys.items()}.values())
    entries = reported(evaluated(distinct.__iter__, experiment, rtol, jobs), len(distinct), "ranking", progress)
    values = {keys[diagram]: value for diagram, value in entries if value is not None}
    return {diagram: values[key] for diagram, key in keys.items()}


def reported(entries: Iterable[Entry], total: int, what: str, progress: Progress | None) -> Iterator[Entry]:
    """Yield the entries, and tell `progress` of each one."""
    for done, entry in enumerate(entries, 1):
        yield entry
        if progress:
            progress(what, done, total)


def evaluated(
    diagrams: Callable[[], Iterator[Diagram]], experiment: Experiment, rtol: float, jobs: int | None = 1
) -> Iterator[Entry]:
    """Pair each diagram with its value. The numerical method is imported only when values are asked for."""
    from diagramkit.evaluate.methods.diagrams.values import values_of

    return values_of(diagrams(), experiment, rtol, jobs)


def _evaluated_by_topology(
    diagrams: Callable[[], Iterator[Diagram]], experiment: Experiment, rtol: float, jobs: int | None
) -> Iterator[Entry]:
    """Evaluate the diagrams of a ranking topology by topology, since those of one share most of their work.

    The entries come in the order of the ranking.
    """
    grouped = sorted(diagrams(), key=lambda diagram: diagram.topology.depths)
    values = dict(evaluated(grouped.__iter__, experiment, rtol, jobs))
    return ((diagram, values[diagram]) for diagram in diagrams())
