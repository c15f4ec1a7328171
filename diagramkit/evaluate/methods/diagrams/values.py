"""The values of single diagrams."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice

import numpy as np

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import ToleranceError, rtol_can_help
from diagramkit.evaluate.methods.diagrams.method import POLARISED_ENTRIES, signals_of
from diagramkit.evaluate.methods.limits import enforce
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.parallel.workers import one_core
from diagramkit.physics.experiment import Experiment
from diagramkit.results import Value

_BATCH = 256


def values_of(
    diagrams: Iterable[Diagram], experiment: Experiment, rtol: float
) -> Iterator[tuple[Diagram, Value | None]]:
    """Each diagram with its value, or with None if it is forbidden. Neighbours share their Green's matrices."""
    nu = experiment.nu
    for topology, group in groupby(diagrams, lambda diagram: diagram.topology):
        problem = replace(Problem.of(topology, experiment), real=False)
        enforce("diagrams", [POLARISED_ENTRIES], problem, "`spectrum` sums the topology with `method='contraction'`.")
        while batch := list(islice(group, _BATCH)):
            allowed = [diagram for diagram in batch if diagram.allowed]
            with one_core():
                found = dict(zip(allowed, signals_of(allowed, problem, nu) if allowed else (), strict=True))
            for diagram in batch:
                if (signal := found.get(diagram)) is None:
                    yield diagram, None
                    continue
                at, values = (np.zeros(1), np.array([signal.elastic])) if diagram.elastic else (nu, signal.spectrum)
                value = Value(nu=at, values=values, total=signal.elastic + signal.inelastic, error=signal.error)
                if not value.error <= rtol:
                    problem.refuse_if_dark(value.error, rtol)
                    message = f"not converged: the error of {diagram} is {value.error:.1e}, above rtol {rtol:g}."
                    raise ToleranceError(message + " Raise `rtol`." * rtol_can_help(value.error), value)
                yield diagram, value
