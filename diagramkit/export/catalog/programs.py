"""This module writes a catalog as a Python module or as a Mathematica package.

The circles and the box come from a template, which serves any atom whose matrices follow it. Each integrand is a
product of calls to them, and for a real atom the sum over its indices.
"""

from collections.abc import Iterable, Iterator
from importlib.resources import files
from typing import Any

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.indices import Tensor
from diagramkit.combiner.integrand import Factor, Integrand, in_summing_order
from diagramkit.export.catalog.contents import Catalog, Entry
from diagramkit.export.catalog.encoding import FORMAT_VERSION
from diagramkit.export.catalog.program_atoms import program_atom
from diagramkit.export.catalog.program_matrices import python_atom, wolfram_atom
from diagramkit.graph.arrows import NU, Frequency, Kind


def python_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    yield _template("py")
    yield from python_atom(program_atom(catalog.setup))
    yield f"\nFORMAT_VERSION = {FORMAT_VERSION}\nNOTES = {_notes(catalog)!r}\n"
    yield f"RULES = {[rule.name for rule in catalog.rules]!r}\n"
    yield "INTEGRANDS, DIAGRAMS, FORBIDDEN, FORBIDDEN_BY = {}, {}, [], {}\n"
    for diagram, _ in entries:
        label = repr(diagram.label)
        if integrand := catalog.integrand(diagram):
            yield (
                f"\nDIAGRAMS[{label}] = {_facts(diagram, integrand, catalog)!r}\n"
                f"INTEGRANDS[{label}] = {_python_integrand(integrand)}\n"
            )
        else:
            yield f"\nFORBIDDEN.append({label})\nFORBIDDEN_BY[{label}] = {diagram.forbidden_by!r}\n"


def wolfram_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    yield _template("wl")
    yield from wolfram_atom(program_atom(catalog.setup))
    yield f"\n(* Format version {FORMAT_VERSION} *)\nNOTES = {_wolfram(_notes(catalog))};\n"
    yield f"RULES = {{{', '.join(_wolfram(rule.name) for rule in catalog.rules)}}};\n"
    labels: dict[bool, list[str]] = {True: [], False: []}
    for diagram, _ in entries:
        label = _wolfram(diagram.label)
        labels[diagram.allowed].append(label)
        if integrand := catalog.integrand(diagram):
            facts = ", ".join(
                f'"{key}" -> {_wolfram(fact)}' for key, fact in _facts(diagram, integrand, catalog).items()
            )
            yield (
                f"\nDIAGRAMS[{label}] = {{{facts}}};\n"
                f"INTEGRANDS[{label}] = Function[{{{_arguments(integrand)}}},\n"
                f"  {_wolfram_integrand(integrand)}, Listable];\n"
            )
        else:
            yield f"\nFORBIDDENBY[{label}] = {_wolfram(diagram.forbidden_by)};\n"
    for name, allowed in (("LABELS", True), ("FORBIDDEN", False)):
        yield f"\n{name} = {{" + ",\n  ".join(labels[allowed]) + "};\n"
    yield "\nEnd[];\nEndPackage[];\n"


def _template(suffix: str) -> str:
    return files(__package__).joinpath(f"blocks_template.{suffix}").read_text(encoding="utf-8")


def _notes(catalog: Catalog) -> str:
    return " ".join(filter(None, (f"{catalog.title}.", catalog.notes, catalog.legend)))


def _facts(diagram: Diagram, integrand: Integrand, catalog: Catalog) -> dict[str, Any]:
    """Return what a program lists for a diagram under `DIAGRAMS`."""
    return {
        "topology": diagram.topology.notation,
        "kind": diagram.topology.kind,
        "weight": diagram.topology.weight,
        "symmetry_factor": diagram.symmetry_factor if catalog.merged else 1,
        "elastic": integrand.elastic,
        "omegas": len(integrand.variables),
    }


def _arguments(integrand: Integrand) -> str:
    return ", ".join(["rabi", "detuning", *map(_spelled, (NU, *integrand.variables))])


def _spelled(frequency: Frequency | str | None) -> str:
    """Spell a frequency in ASCII. Every coefficient of a variable is 1 or -1, so both languages read this text."""
    return str(frequency).replace(NU, "nu").replace("ω", "omega")


def _python_integrand(integrand: Integrand) -> str:
    start = f"on_arrays(lambda {_arguments(integrand)}: "
    if not integrand.tensors:
        factors = "".join(f"    {_python_factor(factor)},\n" for factor in integrand.factors)
        return f"{start}prod([\n{factors}]))"
    parts = "".join(f'    ({_python_factor(p)}, "{" ".join(p.indices)}"),\n' for p in in_summing_order(integrand))
    return f"{start}summed(\n{parts}), indices={max(len(factor.indices) for factor in integrand.factors)})"


def _python_factor(factor: Factor | Tensor) -> str:
    if isinstance(factor, Tensor):
        return {None: "LINK", Kind.SOLID: "DETECTOR.conj()", Kind.DASHED: "DETECTOR"}[factor.detected]
    probes = f'"{factor.signs}", [{", ".join(map(_spelled, factor.frequencies))}]'
    if factor.emits:
        return f'circle(rabi, detuning, "{factor.emits.symbol}", {probes})'
    return f"box(rabi, detuning, {probes}, {_spelled(factor.dashed)})"


def _wolfram_integrand(integrand: Integrand) -> str:
    if not integrand.tensors:
        return " *\n  ".join(map(_wolfram_factor, integrand.factors))
    parts = (
        f"{{{_wolfram_factor(p)}, {{{', '.join(map(_wolfram, p.indices))}}}}}" for p in in_summing_order(integrand)
    )
    return "summed[" + ",\n    ".join(parts) + "]"


def _wolfram_factor(factor: Factor | Tensor) -> str:
    if isinstance(factor, Tensor):
        return {None: "link", Kind.SOLID: "Conjugate[detector]", Kind.DASHED: "detector"}[factor.detected]
    signs = ", ".join(f"{sign}1".removeprefix("+") for sign in factor.signs)
    probes = f"{{{signs}}}, {{{', '.join(map(_spelled, factor.frequencies))}}}"
    if factor.emits:
        return f"AtomCircle[rabi, detuning, {factor.emits.sign}, {probes}]"
    return f"AtomBox[rabi, detuning, {probes}, {_spelled(factor.dashed)}]"


def _wolfram(value: object) -> str:
    """Write a number, a truth value or a string in ASCII, since Get reads a file in the encoding of the system."""

    def character(c: str) -> str:
        if c in '\\"':
            return "\\" + c
        if " " <= c <= "~":
            return c
        return f"\\:{ord(c):04x}" if ord(c) < 0x10000 else f"\\|{ord(c):06x}"

    return '"' + "".join(map(character, value)) + '"' if isinstance(value, str) else str(value)
