"""A medium that has missed its tolerance is an error, whose message says by how much, why, and what to do."""

import math
from typing import Any

from diagramkit.errors import ToleranceError, rtol_can_help
from diagramkit.results import points_of
from diagramkit.results.media import MediumResult, setting_in
from diagramkit.results.slabs import CUT, Slab

_ROOM = 1.1
"""A tolerance that is advised is at least so many times the error, since a looser one samples the spectrum less."""


def judge(result: Any, consequence: str) -> None:
    """Raise an error if any point missed the tolerance."""
    late = [point for point in points_of(result) if not point.converged]
    if not late:
        return
    worst = max(late, key=lambda point: point.error)
    place = setting_in(result, worst)
    if len(late) > 1:
        place += f" (and at {len(late) - 1} more)"
    raise ToleranceError(f"not converged: at {place} {_shortfall(worst)}{consequence}", result)


def _shortfall(point: MediumResult) -> str:
    """Say how far a point has missed its tolerance, why, and what to do."""
    if point.method == "paths":
        advice = "Use a coarser grid of `nu`, or raise" if "spectrum" in point.limited_by else "Raise"
        return (
            f"rtol {point.rtol:g} would take many hours, so the sampling stopped at an error of {point.error:.1e}. "
            f"It is limited by {point.limited_by}. {advice} `rtol`."
        )
    if isinstance(point, Slab) and _is_kept_back_by_its_cut(point):
        return _shortfall_by_the_cut(point)
    if rtol_can_help(point.error):
        cause = f" It is limited by {point.limited_by}." if point.limited_by else ""
        return f"the error is above rtol {point.rtol:g}, and reaches {point.error:.1e}.{cause} Raise `rtol`."
    if point.limited_by:
        return f"no digit of the result holds, because of {point.limited_by}."
    return "no digit of the result holds."


def _is_kept_back_by_its_cut(slab: Slab) -> bool:
    """A failed calculation has the error 1, and a cause of its own."""
    return slab.limited_by == CUT or (slab.flattest_error > slab.rtol and rtol_can_help(slab.error))


def _shortfall_by_the_cut(slab: Slab) -> str:
    amplify = "amplify" if slab.flattest else "nearly amplify"
    reach = _within_reach(slab.error)
    advice = f"Raise `rtol` to {reach:g}, or use" if rtol_can_help(reach) else "Use"
    return (
        f"the error is above rtol {slab.rtol:g}, and reaches {slab.error:.1e}. The atoms {amplify} light, so the "
        f"results depend on how wide the medium is: {CUT} alone moves them by {slab.flattest_error:.1e}, and no grid "
        f"removes that. {advice} `cloud()`, which needs no cut."
    )


def _within_reach(error: float) -> float:
    """Return a tolerance of one digit that has room for this error."""
    roomy = _ROOM * error
    digit = 10.0 ** math.floor(math.log10(roomy))
    return math.ceil(roomy / digit) * digit
