"""This module recognises a diagram that was drawn by hand, from its graph."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import permutations
from numbers import Real
from typing import NamedTuple

import networkx as nx

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.enumeration import natural_order
from diagramkit.combiner.packed.symmetry import orbit
from diagramkit.combiner.rule_file import MAX_PRODUCT
from diagramkit.combiner.rule_set import RuleSet
from diagramkit.combiner.rules import judge_wiring
from diagramkit.combiner.wiring import arrange
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.files.records import keyword, named
from diagramkit.graph.arrows import DETECTOR, Kind
from diagramkit.graph.networks import unnamed_wiring
from diagramkit.graph.terms import box_term, circles_term

MAX_PAIRED = 6
"""So many pairs of circles may lack their atom. Every way to pair them is tried."""

Atom = tuple[Hashable, ...]
"""An atom is its box, or its two circles."""


class _Drawing(NamedTuple):
    """A drawing has the shape of each node, and the kind and the target of each arrow that the node emits."""

    shapes: dict[Hashable, str]
    emitted: dict[Hashable, list[tuple[Kind, Hashable]]]


def diagram_of_graph(graph: nx.DiGraph, rules: RuleSet) -> Diagram:
    """Return the diagram that a graph shows. If its atoms are not wired as the rules demand, raise an InputError.

    The graph does not tell equal branches apart, so they are numbered in the order of their atoms' labels.
    """
    drawing = _read(graph)
    atoms, solid, dashed = _atoms(graph, drawing)
    found: dict[Hashable, Diagram] = {}
    objections = []
    for pairs in _pairings(solid, dashed):
        try:
            diagram = _recognised(drawing, [*atoms, *pairs], rules)
        except InputError as error:
            objections.append(str(error))
        else:
            found.setdefault(orbit(diagram), diagram)
    if len(found) > 1:
        first, second, *_ = found.values()
        raise InputError(f"the circles can be paired into {first} or into {second}. Give each circle its `atom`.")
    if not found:
        others = " No other way to pair the circles obeys the rules either." if objections[1:] else ""
        raise InputError(objections[0] + others)
    return next(iter(found.values()))


def _read(graph: nx.DiGraph) -> _Drawing:
    """Read the shapes and the arrows, and check what the rules about whole atoms cannot see."""
    if not graph.is_directed():
        raise InputError("arrows have a direction, so a directed graph is needed, such as a MultiDiGraph.")
    if len(graph) > 2 * MAX_PRODUCT + 1 or graph.number_of_edges() > 4 * MAX_PRODUCT:
        raise LimitError(f"the drawing is past the limit of {MAX_PRODUCT} atoms. Give its code instead.")
    drawing = _Drawing({}, {node: [] for node in graph})
    for node, shape in graph.nodes(data="shape"):
        with named(f"node {quoted(node)}: shape"):
            is_detector = shape is None and node == DETECTOR
            drawing.shapes[node] = DETECTOR if is_detector else keyword(shape, ("box", "circle", DETECTOR))
    for source, target, kind in graph.edges(data="kind"):
        with named(f"the arrow from {quoted(source)} to {quoted(target)}: kind"):
            drawing.emitted[source].append((Kind(keyword(kind, map(str, Kind))), target))
    for node, shape in drawing.shapes.items():
        number = len(drawing.emitted[node])
        if shape == DETECTOR and number:
            raise InputError(f"the rule 'ports match' is broken: an arrow leaves the detector {quoted(node)}.")
        if shape == "circle" and number != 1:
            raise InputError(
                f"the rule 'ports match' is broken: the circle {quoted(node)} emits {number} arrows, and one is needed."
            )
    if set(drawing.shapes.values()) <= {DETECTOR}:
        raise InputError("the drawing has no circle and no box.")
    return drawing


def _atoms(graph: nx.DiGraph, drawing: _Drawing) -> tuple[list[Atom], list[Hashable], list[Hashable]]:
    """Return the atoms that are known, and the solid and the dashed circles that have no label."""
    labelled: dict[Hashable, list[Hashable]] = defaultdict(list)
    boxes: list[Atom] = []
    loose: dict[Kind, list[Hashable]] = {kind: [] for kind in Kind}
    for node, label in graph.nodes(data="atom"):
        shape = drawing.shapes[node]
        if shape == DETECTOR:
            continue
        if not isinstance(label, Hashable):
            raise InputError(f"node {quoted(node)}: atom: a number or a name is needed, got {quoted(label)}.")
        if label is not None:
            labelled[label].append(node)
        elif shape == "box":
            boxes.append((node,))
        else:
            ((kind, _),) = drawing.emitted[node]
            loose[kind].append(node)
    for label, nodes in labelled.items():
        shapes = [drawing.shapes[node] for node in nodes]
        if shapes not in (["box"], ["circle", "circle"]):
            parts = ", ".join(f"the {shape} {quoted(node)}" for shape, node in zip(shapes, nodes, strict=True))
            raise InputError(f"atom {quoted(label)}: one box or two circles are needed, got {parts}.")
    atoms = [tuple(labelled[label]) for label in sorted(labelled, key=_numbers_before_names)]
    return [*atoms, *boxes], loose[Kind.SOLID], loose[Kind.DASHED]


def _numbers_before_names(label: Hashable) -> tuple[int, Real | str]:
    return (0, label) if isinstance(label, Real) else (1, natural_order(str(label)))


def _pairings(solid: list[Hashable], dashed: list[Hashable]) -> Iterator[list[Atom]]:
    """Yield each way to make atoms of the circles that have no label."""
    if len(solid) != len(dashed):
        raise InputError(
            "the rule 'ports match' is broken: each atom emits one arrow of each kind, but of the circles without an "
            f"`atom` {len(solid)} emit a solid arrow and {len(dashed)} a dashed one."
        )
    if len(solid) > MAX_PAIRED:
        raise LimitError(f"more than the limit of {2 * MAX_PAIRED} circles have no `atom`. Give each its atom.")
    for partners in permutations(dashed):
        yield list(zip(solid, partners, strict=True))


def _recognised(drawing: _Drawing, atoms: list[Atom], rules: RuleSet) -> Diagram:
    """Put the wiring of these atoms to the rules, and read off the topology and each atom's term."""
    atom_of = {node: number for number, nodes in enumerate(atoms) for node in nodes}
    arrows = [(atom_of[node], end, kind) for node in atom_of for kind, end in drawing.emitted[node]]
    verdict = judge_wiring(unnamed_wiring(len(atoms), ((atom, atom_of.get(end), kind) for atom, end, kind in arrows)))
    if not verdict:
        legend = "; ".join(f"{k} is {' with '.join(map(quoted, nodes))}" for k, nodes in enumerate(atoms, 1))
        raise InputError(f"{verdict.objection} Atom {legend}.")

    ends = {(atom, kind): end for atom, end, kind in arrows}
    topology, drawn = arrange({arrow: atom_of.get(end) for arrow, end in ends.items()})
    terms = []
    for atom, inputs in zip(drawn, topology.inputs, strict=True):
        if len(atoms[atom]) == 1:
            terms.append(box_term(len(inputs)))
            continue
        (solid_circle,) = (node for node in atoms[atom] if drawing.emitted[node][0][0] is Kind.SOLID)
        reached = [ends[drawn[source], kind] for source, kind in inputs]
        terms.append(circles_term(k for k, node in enumerate(reached) if node == solid_circle))
    return Diagram(rules.product_as_written(topology), tuple(terms))
