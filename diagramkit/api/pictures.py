"""This function draws a diagram, a topology, a block or a level scheme."""

import os
from typing import TYPE_CHECKING, Any, cast

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.labels import find_block, find_diagram_or_product
from diagramkit.errors import InputError
from diagramkit.export.drawing.files import picture_files, write_blocks, write_picture
from diagramkit.export.drawing.layout import diagram_scene, topology_scene
from diagramkit.export.drawing.scene import Scene
from diagramkit.files.reading import as_path
from diagramkit.graph.topology import Topology
from diagramkit.options.commands import DrawOptions
from diagramkit.options.groups import AnyAtom, OwnAtom, Physics
from diagramkit.options.selection import is_a_file, is_a_graph, read_diagram, read_rules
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
    targets = picture_files(paths(options.output), fragment=options.fragment)
    if subject is None:
        scene = _levels_scene(options.given(AnyAtom))
    elif isinstance(subject, Diagram) or is_a_graph(subject) or _is_a_drawing(subject):
        scene = diagram_scene(read_diagram(subject, options))
    elif hasattr(subject, "levels") or is_a_file(subject):
        scene = _levels_scene(options.given(AnyAtom) | {"scheme": subject})
    else:
        name = str(subject) if isinstance(subject, Topology) else text("subject", subject)
        if block := find_block(name, read_rules(options)):
            for path in targets:
                write_blocks([block], path, fragment=options.fragment)
            return
        found = find_diagram_or_product(name, read_rules(options), as_written=True)
        scene = diagram_scene(found) if isinstance(found, Diagram) else topology_scene(found)
    for path in targets:
        write_picture(scene, path, fragment=options.fragment)


def _is_a_drawing(subject: Any) -> bool:
    """Tell whether a file draws a diagram. One that is missing may still name a shipped scheme."""
    if not is_a_file(subject) or not os.path.isfile(as_path(subject)):  # noqa: PTH113 (Path raises on a long name)
        return False
    from diagramkit.combiner.drawn_file import is_a_drawing

    return is_a_drawing(as_path(subject))


def _levels_scene(atom: dict[str, Any]) -> Scene:
    # Late, because other drawings do without numpy.
    from diagramkit.export.drawing.levels import levels_scene
    from diagramkit.options.settings import read_physics

    settings = read_physics(Physics(rabi=0, **atom))
    settings.for_atoms(1)  # It refuses a grid.
    return levels_scene(cast("Scheme", settings.setup.scheme))
