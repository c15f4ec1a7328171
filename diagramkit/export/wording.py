"""The words beside a diagram, for the formats that people read."""

from typing import TYPE_CHECKING

from diagramkit.combiner.diagram import Diagram
from diagramkit.graph.arrows import Kind

if TYPE_CHECKING:
    from diagramkit.results import Value

_MAX_VALUES = 5


def verdict(diagram: Diagram) -> str:
    return {None: "forbidden", True: "elastic", False: "inelastic"}[diagram.elastic]


def facts(diagram: Diagram, *, merged: bool = False) -> str:
    topology = diagram.topology
    words = [topology.notation, diagram.product.name, f"weight {topology.weight}", verdict(diagram)]
    if diagram.allowed:
        words.append(f"leading power {diagram.leading_power}")
    if merged:
        words.append(f"symmetry factor {diagram.symmetry_factor}")
    return ", ".join(filter(None, words))


def loop_sentence(diagram: Diagram) -> str:
    def node(name: str) -> str:
        shape = {"b": "box", **{kind[0]: f"{kind} circle" for kind in Kind}}[name[-1]]
        atom, blocks = int(name[:-1]) - 1, diagram.product.blocks
        return f"the {shape} of {blocks[atom].terms[diagram.terms[atom]] if blocks else f'atom {atom + 1}'}"

    arrows = "; ".join(f"{arrow.kind} from {node(arrow.source)} to {node(arrow.target)}" for arrow in diagram.loop)
    return f"These arrows form a closed loop with no way out to the detector: {arrows}."


def value_lines(diagram: Diagram, value: "Value | None") -> list[str]:
    """The total, and the single values if there are few."""
    if value is None:
        return []
    if diagram.elastic:
        return [f"value: {complex_text(value.total)}"]
    pairs = zip(value.nu, value.values, strict=True) if len(value.nu) <= _MAX_VALUES else ()
    return [f"integral over ν: {complex_text(value.total)}", *(f"at ν = {nu:g}: {complex_text(v)}" for nu, v in pairs)]


def complex_text(value: complex) -> str:
    return f"{value.real:.6e} {'-' if value.imag < 0 else '+'} {abs(value.imag):.6e} i"
