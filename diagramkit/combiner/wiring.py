"""From the arrows of a rule file to a product: ports must match, and the links must form a topology."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from diagramkit.combiner.blocks import reordered
from diagramkit.combiner.rule_file import ProductRule
from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.graph.arrows import DETECTOR, Kind
from diagramkit.graph.diagram import Product
from diagramkit.graph.nodes import Block
from diagramkit.graph.notation import as_typed
from diagramkit.graph.topology import Topology

_ARROW = re.compile(r"([0-9]{1,4})\s*(?:->|→)\s*(?:([0-9]{1,4})\s*(?::(.*))?|([^\W\d]+))", re.DOTALL)


class _Target(NamedTuple):
    atom: int
    port: int


Targets = dict[int, _Target | None]
"""Where each atom's arrow of one kind ends. None is the detector."""


def build_product(name: str, rule: ProductRule, known: Mapping[str, Block], place: str) -> Product:
    for block in rule.blocks:
        if block not in known:
            raise InputError(f"{place}.blocks: {block!r} is not declared.{did_you_mean(block, known)}")
    blocks = [known[block] for block in rule.blocks]
    targets = {
        Kind.SOLID: _read_arrows(rule.solid, Kind.SOLID, blocks, f"{place}.solid"),
        Kind.DASHED: _read_arrows(rule.dashed, Kind.DASHED, blocks, f"{place}.dashed"),
    }
    _check_links(targets, place)
    topology, atoms = _arrange(targets)
    placed = tuple(
        reordered(blocks[atom], [end.port for source, kind in arrows if (end := targets[kind][atoms[source]])])
        for atom, arrows in zip(atoms, topology.inputs, strict=True)
    )
    return Product(topology, name, placed, tuple(atoms.index(atom) for atom in range(len(atoms))))


def _read_arrows(arrows: list[str], kind: Kind, blocks: list[Block], place: str) -> Targets:
    targets: Targets = {}
    for text in arrows:
        source, target = _read_arrow(text, kind, blocks, f"{place}: {quoted(text)}")
        if source in targets:
            raise InputError(f"{place}: atom {source + 1} emits two {kind} arrows, and one is needed.")
        if target in targets.values():
            end = "the detector" if target is None else "that port"
            raise InputError(f"{place}: {quoted(text)}: {end} has a {kind} arrow already, and takes one.")
        targets[source] = target
    for atom, block in enumerate(blocks):
        if atom not in targets:
            raise InputError(f"{place}: atom {atom + 1} emits no {kind} arrow, and one is needed.")
        for index, port in enumerate(block.inputs):
            if port.kind is kind and (atom, index) not in targets.values():
                raise InputError(
                    f"{place}: no arrow reaches the port {port.name!r} of atom {atom + 1} (block {block.name})."
                )
    if None not in targets.values():
        raise InputError(f"{place}: no {kind} arrow reaches the detector, and one is needed.")
    return targets


def _read_arrow(text: str, kind: Kind, blocks: list[Block], place: str) -> tuple[int, _Target | None]:
    match = _ARROW.fullmatch(as_typed(text))
    if not match or (match[4] or DETECTOR).lower() != DETECTOR:
        hint = did_you_mean(match[4], [DETECTOR]) if match else ""
        raise InputError(f"{place}: an arrow is written '1 -> 2', '1 -> 2:port' or '1 -> detector'.{hint}")
    for number in filter(None, match.group(1, 2)):
        if not 1 <= int(number) <= len(blocks):
            raise InputError(f"{place}: the atoms are numbered 1 to {len(blocks)}, got {number}.")
    source = int(match[1]) - 1
    if match[4]:
        return source, None
    atom = int(match[2]) - 1
    block = blocks[atom]
    fitting = {as_typed(port.name or ""): k for k, port in enumerate(block.inputs) if port.kind is kind}
    wanted = match[3].strip() if match[3] else next(iter(fitting)) if len(fitting) == 1 else None
    if wanted not in fitting:
        problem = f"has no {kind} port {wanted!r}" if wanted else f"has {len(fitting)} {kind} ports"
        advice = f" Name one of {', '.join(map(repr, fitting))}." if fitting else ""
        raise InputError(f"{place}: block {block.name} {problem}.{advice}{did_you_mean(wanted or '', fitting)}")
    return source, _Target(atom, fitting[wanted])


def _check_links(targets: dict[Kind, Targets], place: str) -> None:
    for kind, ends in targets.items():
        for start in ends:
            path = [start]
            while end := ends[path[-1]]:
                if end.atom in path:
                    loop = " -> ".join(str(atom + 1) for atom in [*path[path.index(end.atom) :], end.atom])
                    raise InputError(
                        f"{place}.{kind}: the arrows {loop} are recurrent scattering. "
                        "Each arrow has to lead on to the detector."
                    )
                path.append(end.atom)
    solid, dashed = (
        {(min(atom, end.atom), max(atom, end.atom)) for atom, end in targets[kind].items() if end} for kind in Kind
    )
    for first, second in sorted(solid - dashed):
        raise InputError(
            f"{place}: the disorder average kills this wiring. Atoms {first + 1} and {second + 1} share "
            "a solid arrow, and need a dashed one to cancel its phase."
        )


def _arrange(targets: dict[Kind, Targets]) -> tuple[Topology, list[int]]:
    """The topology with sorted children, and the place in the rule's list of blocks of each of its atoms."""
    solid = targets[Kind.SOLID]
    spine = [next(atom for atom, end in targets[Kind.DASHED].items() if end is None)]
    while end := solid[spine[-1]]:
        spine.append(end.atom)
    atoms, depths = [], []
    ahead = [(atom, 0) for atom in reversed(spine)]
    while ahead:
        atom, depth = ahead.pop()
        atoms.append(atom)
        depths.append(depth)
        children = [child for child, end in solid.items() if end and end.atom == atom and child not in spine]
        ahead += [(child, depth + 1) for child in sorted(children, reverse=True)]
    unsorted = Topology(tuple(depths))
    trees = unsorted.sorted_trees()
    order = [atom for root in unsorted.spine for atom in trees[root][1]]
    return Topology(tuple(depths[atom] for atom in order)), [atoms[atom] for atom in order]
