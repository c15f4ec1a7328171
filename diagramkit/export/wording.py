"""This module has the words that stand beside a diagram or a value in the formats that people read."""

import sys
from typing import TYPE_CHECKING

from diagramkit.combiner.diagram import Diagram
from diagramkit.export.digits import MAX_DIGITS, scientific

if TYPE_CHECKING:
    from diagramkit.export.catalog.ranking import Ranking, Share
    from diagramkit.results import Value
    from diagramkit.results.verification import Verification

_MAX_VALUES = 5
_DIGITS_OF_A_CONTRIBUTION = 5
_ROUNDING = 10 * sys.float_info.epsilon
"""No value is taken to be more exact than this, whatever a stored catalog says."""


def verdict(diagram: Diagram) -> str:
    """Return "forbidden", "elastic" or "inelastic"."""
    return {None: "forbidden", True: "elastic", False: "inelastic"}[diagram.elastic]


def facts(diagram: Diagram, *, merged: bool = False, power: bool = True) -> str:
    """Return the line below a diagram's label. Its leading power holds for the paper's atom, and needs `power`."""
    topology = diagram.topology
    words = [topology.notation, diagram.product.name, f"weight {topology.weight}", verdict(diagram)]
    if diagram.allowed and power:
        words.append(f"leading power {diagram.leading_power}")
    if merged:
        words.append(f"symmetry factor {diagram.symmetry_factor}")
    return ", ".join(filter(None, words))


def is_plotted(value: "Value") -> bool:
    """Return whether a value has too many frequencies to be printed."""
    return len(value.nu) > _MAX_VALUES


def value_lines(diagram: Diagram, value: "Value | None") -> list[str]:
    """Return a line with the total, and then the single values, or the caption of their plot if they are many."""
    if value is None:
        return []
    if diagram.elastic:
        return [f"value: {total_text(value)}"]
    total = f"integral over ν: {total_text(value)}"
    if is_plotted(value):
        return [total, plot_caption(value)]
    error = _spectrum_error(value)
    return [total, *(f"at ν = {nu:g}: {_complex_text(z, error)}" for nu, z in zip(value.nu, value.values, strict=True))]


def plot_caption(value: "Value") -> str:
    return f"at {len(value.nu)} frequencies, with the real part solid and the imaginary part dashed:"


def total_text(value: "Value") -> str:
    """Write the total of a diagram with no digit below its error."""
    return _complex_text(value.total, abs(value.total) * _relative_error(value))


def spectrum_rows(value: "Value") -> list[list[str]]:
    """Return each ν with the real and the imaginary part of the value there, with no digit below their error."""
    error = _spectrum_error(value)
    return [
        [f"{nu:g}", _part_text(z.real, error), _part_text(z.imag, error)]
        for nu, z in zip(value.nu, value.values, strict=True)
    ]


def _relative_error(value: "Value") -> float:
    return max(value.error, _ROUNDING)


def _spectrum_error(value: "Value") -> float:
    """Return the absolute error that holds at each ν. The relative one is that of the greatest value."""
    return float(abs(value.values).max(initial=0)) * _relative_error(value)


def _complex_text(number: complex, error: float) -> str:
    """Write a complex number without a part that is zero within the error."""
    real = _part_text(number.real, error)
    if abs(number.imag) <= error:
        return real
    if abs(number.real) <= error:
        return f"{_part_text(number.imag, error)} i"
    return f"{real} {'-' if number.imag < 0 else '+'} {_part_text(abs(number.imag), error)} i"


def _part_text(number: float, error: float, most: int = MAX_DIGITS) -> str:
    """Write a real number, or 0 if it is zero within its error."""
    return scientific(float(number), error, most=most) if abs(number) > error else "0"


def contribution_text(part: float, error: float) -> str:
    """Write a contribution, or a sum of them, with no digit below its absolute error."""
    return _part_text(part, error, _DIGITS_OF_A_CONTRIBUTION)


def share_line(share: "Share", error: float, ranking: "Ranking") -> str:
    """Say what a ranked diagram contributes, which has this absolute `error`, and the sum down to it."""
    return (
        f"contribution {_with_share(share.contribution, error, share.share)}, "
        f"running sum {_with_share(share.running_sum, ranking.error, share.running_share)}"
    )


def rest_sentence(ranking: "Ranking", shares: list["Share"]) -> str:
    """Say what the ranked diagrams that are not among the `shares` add up to."""
    rest = ranking.rest(shares)
    return f"Of that, {_with_share(rest, ranking.error, ranking.over_total(rest))} is left out."


def _with_share(part: float, error: float, share: float | None) -> str:
    text = contribution_text(part, error)
    return text if share is None or abs(part) <= error else f"{text} ({percent(share)})"


def percent(share: float | None) -> str:
    """Write a share in percent. One below 0.1% keeps its first digit, and None gives no text."""
    if share is None:
        return ""
    if 0 < abs(share) < 0.001:
        return f"{100 * share:.1g}%"
    return f"{share:.1%}"


def verification_table(result: "Verification") -> tuple[list[str], list[list[str]]]:
    """Return the headings and the rows of a table of how far each method deviates from the master equation."""
    methods = list(dict.fromkeys(name for found in result.topologies for name in found.methods))
    rows = [
        [
            found.topology,
            found.name or "",
            *(f"{found.methods[name]:.1e}" if name in found.methods else "not run" for name in methods),
            f"{found.master_error:.1e}",
            found.verdict(result.rtol),
        ]
        for found in result.topologies
    ]
    return ["topology", "name", *methods, "master's own error", "verdict"], rows
