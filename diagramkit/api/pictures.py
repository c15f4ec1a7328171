"""This function draws a diagram, a topology, a block or a level scheme."""

from typing import TYPE_CHECKING, Any, cast

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.labels import find_block, find_diagram_or_product
from diagramkit.combiner.rule_set import RuleSet, load_rules
from diagramkit.errors import InputError
from diagramkit.export.drawing.expansion import blocks_scene
from diagramkit.export.drawing.files import SUFFIXES, write_picture
from diagramkit.export.drawing.layout import diagram_scene, topology_scene
from diagramkit.export.drawing.scene import Scene
from diagramkit.files.writing import check_output
from diagramkit.graph.topology import Topology
from diagramkit.options.commands import DrawOptions
from diagramkit.options.groups import AnyAtom, OwnAtom, Physics
from diagramkit.options.signatures import takes
from diagramkit.parsing.arguments import paths, text

if TYPE_CHECKING:
    from diagramkit.physics.schemes import Scheme


@takes(DrawOptions)
def draw(options: DrawOptions) -> None:
    """Draw a diagram, a topology, the expansion of a block or the levels of a scheme into a file.

    `Diagram.plot` draws on your own axes.

    Returns:
        None.

    Example:
        >>> dk.draw("(a2)(g9)(d1)", ["diagram.svg", "diagram.tikz"])
        >>> dk.draw("G", "block.svg")
        >>> dk.draw(scheme="lambda", output="levels.svg")
    """
    subject = options.subject
    if (subject is None) == (not options.given(OwnAtom)):
        raise InputError(f"draw: a label or a `scheme` is needed, got {'none' if subject is None else 'both'}.")
    if options.output is None:
        raise InputError("output: a file to draw into is needed.")
    if subject is None:
        scene = _levels_scene(options.given(AnyAtom))
    elif hasattr(subject, "levels") or str(subject).lower().endswith(".toml"):
        scene = _levels_scene(options.given(AnyAtom) | {"scheme": subject})
    elif isinstance(subject, Diagram):
        scene = diagram_scene(subject)
    else:
        name = str(subject) if isinstance(subject, Topology) else text("subject", subject)
        scene = _named_scene(name, load_rules(options.rules))
    for path in [check_output(path, SUFFIXES)[0] for path in paths(options.output)]:
        write_picture(scene, path)


def _levels_scene(atom: dict[str, Any]) -> Scene:
    # Late, because other drawings do without numpy.
    from diagramkit.export.drawing.levels import levels_scene
    from diagramkit.options.settings import read_physics

    settings = read_physics(Physics(rabi=0, **atom))
    settings.for_atoms(1)  # It refuses a grid.
    return levels_scene(cast("Scheme", settings.setup.scheme))


def _named_scene(name: str, rules: RuleSet) -> Scene:
    if block := find_block(name, rules):
        return blocks_scene([block])
    found = find_diagram_or_product(name, rules, as_written=True)
    return diagram_scene(found) if isinstance(found, Diagram) else topology_scene(found)
