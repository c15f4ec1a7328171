"""This module decides which of the two methods serves a request, explains any refusal, and calls the method."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from diagramkit.errors import InputError
from diagramkit.medium.paths import solver as paths
from diagramkit.medium.problem import MediumProblem
from diagramkit.medium.transport import limits
from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.parallel.workers import Workers

METHODS = ("transport", "paths")


def chosen_method(problems: Sequence[MediumProblem], method: str | None) -> str:
    """Return one method for all the points of a sweep, and raise an error if it cannot solve one of them.

    The default is transport, unless the light is weak and some point needs photon paths.
    """
    is_weak = not any(problem.experiment.rabi for problem in problems)
    if method is None:
        needed = (_missing_in_transport(problem) or limits.needs_paths(problem) for problem in problems)
        method = "paths" if is_weak and any(needed) else "transport"
    for problem in problems:
        if method == "paths":
            paths.check(problem)
        elif cause := _missing_in_transport(problem):
            advice = "`method='paths'`" if is_weak else "`saturation=0`"
            raise InputError(f"{cause} by photon paths alone, which hold for weak light. Use {advice}.")
        else:
            limits.check(problem)
    return method


def _missing_in_transport(problem: MediumProblem) -> str:
    """Return the start of a sentence on what the transport equations have no model of, or else an empty text."""
    experiment, setup = problem.experiment, problem.experiment.setup
    in_a_field = any(problem.larmor)
    if problem.doppler:
        return "doppler and temperature: the transport equations have atoms at rest. Moving ones are solved"
    if setup.species and setup.species.nuclear_spin and not experiment.rabi:
        return f"atom: the hyperfine structure of {setup.species} is solved"
    if setup.populations:
        return "populations: unequal ones are solved"
    if in_a_field and setup.field_direction and any(setup.field_direction[:2]):
        return "field_direction: a field that is not along the laser is solved"
    if in_a_field and setup.atom.degenerate and not experiment.rabi:
        return f"larmor: in a field the ground level of {setup.transition} shifts scattered light, and that is solved"
    if problem.azimuth is not None and not Polarisation.of(setup, saturating=False).is_circular:
        return "azimuth: only circular light has a round cone. A cut through any other is solved"
    return ""


def solve(problem: MediumProblem, method: str, seed: int, orders: int, workers: Workers) -> dict[str, Any]:
    """Solve a medium, and return its results under their dotted names, such as `ladder.elastic`.

    Only photon paths use the `seed`, and only they tell the first `orders` orders of scattering apart.
    """
    if method == "paths":
        return paths.solve(problem, seed, orders, workers)
    from diagramkit.medium.transport import solver  # Checking a request does not need to load it.

    readings = solver.solve(problem, workers)
    return readings | {f"orders.{curve}": np.zeros(0) for curve in ("order", "ladder", "crossed")}
