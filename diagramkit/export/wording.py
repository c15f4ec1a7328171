"""This module has the words that stand beside a diagram in the formats that people read."""

from typing import TYPE_CHECKING

from diagramkit.combiner.diagram import Diagram

if TYPE_CHECKING:
    from diagramkit.export.catalog.ranking import Ranking, Share
    from diagramkit.results import Value

_MAX_VALUES = 5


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
        return [f"value: {complex_text(value.total)}"]
    total = f"integral over ν: {complex_text(value.total)}"
    if is_plotted(value):
        return [total, f"at {len(value.nu)} frequencies, with the real part solid and the imaginary part dashed:"]
    return [total, *(f"at ν = {nu:g}: {complex_text(v)}" for nu, v in zip(value.nu, value.values, strict=True))]


def share_line(share: "Share") -> str:
    return (
        f"contribution {_with_share(share.contribution, share.share)}, "
        f"running sum {_with_share(share.running_sum, share.running_share)}"
    )


def rest_sentence(ranking: "Ranking", shares: list["Share"]) -> str:
    """Say what the ranked diagrams that are not among the `shares` add up to."""
    rest = ranking.rest(shares)
    return f"Of that, {_with_share(rest, ranking.over_total(rest))} is left out."


def _with_share(part: float, share: float | None) -> str:
    return f"{part:.4e}" if share is None else f"{part:.4e} ({percent(share)})"


def percent(share: float | None) -> str:
    """Write a share in percent. One below 0.1% keeps its first digit, and None gives no text."""
    if share is None:
        return ""
    if 0 < abs(share) < 0.001:
        return f"{100 * share:.1g}%"
    return f"{share:.1%}"


def complex_text(value: complex) -> str:
    return f"{value.real:.6e} {'-' if value.imag < 0 else '+'} {abs(value.imag):.6e} i"
