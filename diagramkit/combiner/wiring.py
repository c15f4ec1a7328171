"""This module builds a product from the topology or the arrows in a rule file, if they obey the rules of a wiring."""

import re
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from diagramkit.combiner.blocks import reordered
from diagramkit.combiner.rule_file import ProductRule
from diagramkit.combiner.rules import judge_wiring
from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.records import named
from diagramkit.graph.arrows import DETECTOR, Kind, Port
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Block
from diagramkit.graph.notation import as_typed, parse_topology
from diagramkit.graph.topology import Topology

if TYPE_CHECKING:
    import networkx as nx

_ARROW = re.compile(
    r"(?P<source>[0-9]{1,4})\s*(?:->|→)\s*(?:(?P<target>[0-9]{1,4})\s*(?::(?P<port>.*))?|(?P<word>[^\W\d]+))", re.DOTALL
)


class Wire(NamedTuple):
    """A wire is an arrow from an atom to a port of another. One to the detector has neither `target` nor `port`."""

    kind: Kind
    source: int
    target: int | None = None
    port: Port | None = None


def build_product(name: str, rule: ProductRule, known: Mapping[str, Block], place: str, *, judged: bool) -> Product:
    """Build the product that a rule describes, from the `known` blocks.

    Messages name the rule by its `place`. If `judged`, its arrows are put to the rules of a wiring.
    """
    for block in rule.blocks:
        if block not in known:
            raise InputError(f"{place}.blocks: {block!r} is not declared.{did_you_mean(block, known)}")
    blocks = [known[block] for block in rule.blocks]
    if rule.topology is not None:
        with named(f"{place}.topology"):
            given = parse_topology(rule.topology)
        wires = _wires_of(given, blocks, f"{place}.blocks")
    else:
        wires = [
            _read_arrow(text, kind, blocks, f"{place}.{kind}: {quoted(text)}")
            for kind, texts in ((Kind.SOLID, rule.solid), (Kind.DASHED, rule.dashed))
            for text in texts or ()
        ]
    if judged and rule.topology is None:  # The notation can only spell wirings that obey them.
        verdict = judge_wiring(wiring_graph(blocks, wires))
        if not verdict:
            key = f"{place}.{verdict.kind}" if verdict.kind else place
            raise InputError(f"{key}: {verdict.objection}")
    topology, atoms = arrange({(wire.source, wire.kind): wire.target for wire in wires})
    ports = {(wire.source, wire.kind): wire.port for wire in wires}
    placed = []
    for atom, arrows in zip(atoms, topology.inputs, strict=True):
        reached = [ports[atoms[source], kind] for source, kind in arrows]
        placed.append(reordered(blocks[atom], [blocks[atom].inputs.index(port) for port in reached]))
    written = tuple(atoms.index(atom) for atom in range(len(atoms)))
    return Product(topology, name, tuple(placed), written)


def wiring_graph(blocks: list[Block], wires: list[Wire]) -> "nx.MultiDiGraph":
    """Return the graph of the atoms, as `rules` reads it."""
    import networkx as nx

    graph = nx.MultiDiGraph()
    graph.add_nodes_from((atom, {"block": block}) for atom, block in enumerate(blocks))
    graph.add_node(DETECTOR)
    for kind, source, target, port in wires:
        graph.add_edge(source, DETECTOR if target is None else target, kind=kind, port=port)
    return graph


def along_the_light(topology: Topology) -> list[int]:
    """Order the atoms as the paper writes its products: each after those that feed it, and the spine from the left."""
    atoms: list[int] = []
    waiting: list[int] = []
    for atom, depth in enumerate(topology.depths):
        while len(waiting) > depth:
            atoms.append(waiting.pop())
        waiting.append(atom)
    return atoms + waiting[::-1]


def _wires_of(topology: Topology, blocks: list[Block], place: str) -> list[Wire]:
    """Return the wires of a topology, with each atom numbered by the place of its block in the rule.

    The arrows into an atom take the ports of their kind in turn: first those of its trees, then the spine's.
    """
    written = _places(topology, blocks, place)
    wires = [Wire(Kind.SOLID, written[topology.spine[-1]]), Wire(Kind.DASHED, written[topology.spine[0]])]
    for atom, arrows in enumerate(topology.inputs):
        ports = {kind: [port for port in blocks[written[atom]].inputs if port.kind is kind] for kind in Kind}
        wires += [Wire(kind, written[source], written[atom], ports[kind].pop(0)) for source, kind in arrows]
    return wires


def _places(topology: Topology, blocks: list[Block], place: str) -> dict[int, int]:
    """Return where each atom stands among the blocks: as in the notation if they fit so, or else along the light."""
    if len(blocks) != topology.order:
        raise InputError(
            f"{place}: one is needed for each of the {topology.order} atoms of {topology}, got {len(blocks)}."
        )
    needed = [sorted(kind for _, kind in arrows) for arrows in topology.inputs]
    free = {k: sorted(port.kind for port in block.inputs) for k, block in enumerate(blocks)}
    if needed == list(free.values()):
        return {atom: atom for atom in free}
    places = {}
    for atom in along_the_light(topology):
        fitting = [k for k, kinds in free.items() if kinds == needed[atom]]
        if not fitting:
            ports = " and ".join(f"{needed[atom].count(kind)} {kind}" for kind in Kind)
            raise InputError(
                f"{place}: atom {atom + 1} of {topology} needs a block with {ports} inputs, and none is left that "
                "has them. `blocks()` lists those that a topology needs."
            )
        places[atom] = fitting[0]
        del free[fitting[0]]
    return places


def _read_arrow(text: str, kind: Kind, blocks: list[Block], place: str) -> Wire:
    """Read an arrow such as "1 -> 2", "1 -> 2:port" or "1 -> detector"."""
    match = _ARROW.fullmatch(as_typed(text))
    if not match or (match["word"] or DETECTOR).lower() != DETECTOR:
        hint = did_you_mean(match["word"], [DETECTOR]) if match else ""
        raise InputError(f"{place}: an arrow is written '1 -> 2', '1 -> 2:port' or '1 -> detector'.{hint}")
    for number in (match["source"], match["target"]):
        if number and not 1 <= int(number) <= len(blocks):
            raise InputError(f"{place}: the atoms are numbered 1 to {len(blocks)}, got {number}.")
    source = int(match["source"]) - 1
    if match["word"]:
        return Wire(kind, source)
    atom = int(match["target"]) - 1
    block = blocks[atom]
    fitting = {as_typed(port.name or ""): port for port in block.inputs if port.kind is kind}
    wanted = None
    if match["port"]:
        wanted = match["port"].strip()
    elif len(fitting) == 1:
        (wanted,) = fitting
    if wanted not in fitting:
        problem = f"has no {kind} port {wanted!r}" if wanted else f"has {len(fitting)} {kind} ports"
        advice = f" Name one of {', '.join(map(repr, fitting))}." if fitting else ""
        raise InputError(f"{place}: block {block.name} {problem}.{advice}{did_you_mean(wanted or '', fitting)}")
    return Wire(kind, source, atom, fitting[wanted])


def arrange(targets: dict[tuple[int, Kind], int | None]) -> tuple[Topology, list[int]]:
    """Return the topology with sorted children, and the number that each of its atoms has among the `targets`.

    `targets` gives the atom that each arrow reaches, or None for the detector. Equal branches keep their order.
    Every start arranges the shipped products, so this does without networkx.
    """

    @cache
    def address(atom: int) -> tuple[int, ...]:
        """Return a place on the spine, and then the atoms down to this one. Addresses sort as the notation runs."""
        solid, dashed = targets[atom, Kind.SOLID], targets[atom, Kind.DASHED]
        if dashed is None:
            return (0,)
        if solid == dashed:  # The atom is a child of the one that takes both its arrows.
            return (*address(dashed), atom)
        return (address(dashed)[0] + 1,)

    atoms = sorted({atom for atom, _ in targets}, key=address)
    unsorted = Topology(tuple(len(address(atom)) - 1 for atom in atoms))
    trees = unsorted.sorted_trees()
    order = [atom for root in unsorted.spine for atom in trees[root][1]]
    return Topology(tuple(unsorted.depths[atom] for atom in order)), [atoms[atom] for atom in order]
