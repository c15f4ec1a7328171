"""Giving the diagrams of a catalog their values, and ranking them by these."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from diagramkit.api.arguments import warn
from diagramkit.combiner.diagram import Diagram
from diagramkit.export.catalog.contents import Catalog, Entry, Physics, listed
from diagramkit.export.catalog.ranking import rank
from diagramkit.parallel.workers import Progress
from diagramkit.physics.experiment import Experiment


def with_values(plain: Catalog, experiment: Experiment, rtol: float, jobs: int | None) -> Catalog:
    physics = Physics(experiment.rabi, experiment.detuning, tuple(experiment.nu.tolist()))
    entries = partial(evaluated, plain.diagrams, experiment, rtol, jobs)
    return replace(plain, entries=entries, physics=physics, setup=experiment.setup, ranking=None)


def ranked(
    whole: Catalog, top: int, experiment: Experiment | None, rtol: float, jobs: int | None, progress: Progress | None
) -> Catalog:
    """Totals alone are much faster than spectra, so those are computed only for the diagrams that are kept."""
    if len({product.topology.order for product in whole.products}) > 1:
        warn(
            "contributions of different orders leave out different factors of the coupling, so their sum means little."
        )
    entries = evaluated(whole.diagrams, replace(experiment, nu=experiment.nu[:0]), rtol, jobs) if experiment else None
    known = dict(reported(entries or whole.entries(), whole.at_most, "ranking", progress))
    ranking = rank(known.items(), top, merged=whole.merged)
    kept = replace(whole, **listed([(d, known[d]) for d in ranking.real_parts]), at_most=len(ranking.real_parts))
    if experiment:
        kept = replace(kept, entries=partial(_evaluated_by_topology, kept.diagrams, experiment, rtol, jobs))
    if whole.ranking:  # The shares stay those of all that were ranked at first.
        ranking = whole.ranking
    if kept.at_most < len(known):
        assert whole.physics
        laser = f"rabi {whole.physics.rabi} and detuning {whole.physics.detuning}"
        kept = replace(kept, left_out=(*kept.left_out, f"all but the {top:,} greatest contributions at {laser}"))
    return replace(kept, ranking=ranking)


def reported(entries: Iterable[Entry], total: int, what: str, progress: Progress | None) -> Iterator[Entry]:
    for done, entry in enumerate(entries, 1):
        yield entry
        if progress:
            progress(what, done, total)


def evaluated(
    diagrams: Callable[[], Iterator[Diagram]], experiment: Experiment, rtol: float, jobs: int | None = 1
) -> Iterator[Entry]:
    from diagramkit.evaluate.methods.diagrams.values import values_of

    return values_of(diagrams(), experiment, rtol, jobs)


def _evaluated_by_topology(
    diagrams: Callable[[], Iterator[Diagram]], experiment: Experiment, rtol: float, jobs: int | None
) -> Iterator[Entry]:
    """A ranking mixes the topologies, and the diagrams of one share most of their work."""
    grouped = sorted(diagrams(), key=lambda diagram: diagram.topology.depths)
    values = dict(evaluated(grouped.__iter__, experiment, rtol, jobs))
    return ((diagram, values[diagram]) for diagram in diagrams())
