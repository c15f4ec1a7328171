"""This module refuses a list of diagrams whose values would take too long, before any of them is computed."""

import os
from collections import Counter
from collections.abc import Sequence

from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import LimitError
from diagramkit.evaluate.methods.diagrams.cost import ADVICE, MAX_SECONDS
from diagramkit.evaluate.methods.diagrams.forecasts import PATIENCE, Forecast
from diagramkit.evaluate.methods.limits import in_words
from diagramkit.evaluate.methods.problem import Problem
from diagramkit.parallel.workers import one_core
from diagramkit.physics.equations import Array

Group = tuple[list[Diagram], Problem]
"""A group holds diagrams of one topology."""


def checked_forecasts(groups: Sequence[Group], nu: Array, rtol: float, jobs: int | None) -> list[Forecast]:
    """Return the forecast of each group of allowed diagrams, or raise a LimitError if `jobs` cores are too few."""
    of_order: Counter[int] = Counter()
    for diagrams, problem in groups:
        of_order[problem.topology.order] += len(diagrams)
    forecasts, spent = [], 0.0
    seen: Counter[int] = Counter()
    seconds = dict.fromkeys(of_order, 0.0)
    for diagrams, problem in groups:
        forecasts.append(forecast := Forecast(diagrams, problem))
        seen[problem.topology.order] += len(diagrams)
        seconds[problem.topology.order] += forecast.seconds
        spent += forecast.spent
        scaled = (seconds[order] * of_order[order] / count for order, count in seen.items() if count)
        _check_time(sum(scaled if spent > PATIENCE else seconds.values()), of_order.total(), jobs, "")
    if sum(forecast.seconds + forecast.seconds_in_balls for forecast in forecasts) > MAX_SECONDS:
        with one_core():
            further = sum(forecast.seconds_for_digits(nu, rtol, PATIENCE / len(groups)) for forecast in forecasts)
        cause = "Floats have too few digits at these parameters, unless `rtol` is larger. "
        _check_time(sum(seconds.values()) + further, of_order.total(), jobs, cause)
    return forecasts


def _check_time(seconds: float, count: int, jobs: int | None, cause: str) -> None:
    """Refuse `count` diagrams that take so many `seconds` on one core, if `jobs` cores would be past the limit."""
    cores = max(1, min(count, jobs or os.cpu_count() or 1))
    if seconds > MAX_SECONDS * cores:
        raise LimitError(
            f"the values of these {count:,} diagrams would take {in_words(seconds / cores)} or more on "
            f"{'one core' if cores == 1 else f'{cores} cores'}, past the limit of {in_words(MAX_SECONDS)}. "
            f"{cause}Narrow them with `topology` or `boxes`. {ADVICE}"
        )
