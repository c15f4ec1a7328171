"""This module expands a block into its terms and names them, as Figs. 7, 8, 10 and 12 of the paper do."""

from collections.abc import Sequence
from itertools import count

from diagramkit.combiner.rule_file import BlockRule
from diagramkit.errors import InputError, did_you_mean
from diagramkit.graph.arrows import Direction, Port
from diagramkit.graph.nodes import Block
from diagramkit.graph.terms import box_term, circles_term, renumbered


def build_block(name: str, rule: BlockRule, place: str) -> Block:
    """Build the block that a rule describes. Messages name the rule by its `place`.

    A term that the rule does not name gets the block's name in lower case and the next free number.
    """
    ports = list(rule.inputs)
    box = box_term(len(ports))
    names = {box: rule.box} if rule.box else {}
    for term_name, on_solid in rule.terms.items():
        for port in on_solid:
            if port not in ports:
                raise InputError(
                    f"{place}.terms.{term_name}: {port!r} is not among the inputs "
                    f"({', '.join(ports) or 'none'}).{did_you_mean(port, ports)}"
                )
            if on_solid.count(port) > 1:
                raise InputError(f"{place}.terms.{term_name}: the input {port!r} stands twice.")
        term = circles_term(map(ports.index, on_solid))
        if term in names:
            raise InputError(f"{place}.terms: {names[term]!r} and {term_name!r} name the same term.")
        if term_name == rule.box:
            raise InputError(f"{place}.box: {term_name!r} also names a pair of circles.")
        names[term] = term_name
    taken = set(names.values())
    numbered = (f"{name.lower()}{number}" for number in count(1))
    unused = (free for free in numbered if free not in taken)
    return Block(
        name,
        tuple(Port(kind, Direction.IN, name=port) for port, kind in rule.inputs.items()),
        tuple(names.get(term) or next(unused) for term in range(box + 1)),
    )


def reordered(block: Block, ports: Sequence[int]) -> Block:
    """Return the same block with its inputs in the order `ports`."""
    if list(ports) == sorted(ports):
        return block
    inputs = tuple(block.inputs[port] for port in ports)
    return Block(block.name, inputs, tuple(block.terms[term] for term in renumbered(ports)))
