"""Drawing a diagram, a topology or a block."""

from diagramkit.api.arguments import Outputs, paths, text
from diagramkit.api.docstrings import with_shared_arguments
from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.labels import find_block, find_diagram_or_product
from diagramkit.combiner.rule_set import RuleSet, load_rules
from diagramkit.export.drawing.expansion import blocks_scene
from diagramkit.export.drawing.files import SUFFIXES, write_picture
from diagramkit.export.drawing.layout import diagram_scene, topology_scene
from diagramkit.export.drawing.scene import Scene
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output
from diagramkit.graph.topology import Topology


@with_shared_arguments
def draw(subject: str | Diagram | Topology, output: Outputs, *, rules: PathLike | None = None) -> None:
    """Draw a diagram, a topology or the expansion of a block into a file. `Diagram.plot` draws on your own axes.

    Args:
        subject: A Diagram, a Topology, or text. Text is read as the name of a block, then as a diagram's label, then
            as a topology.
        output: A path or a list of paths: .svg, .png, .pdf, or a bare TikZ picture as .tikz or .tex.

    Returns:
        None.

    Example:
        >>> dk.draw("(a2)(g9)(d1)", ["diagram.svg", "diagram.tikz"])
        >>> dk.draw("G", "block.svg")
    """
    if isinstance(subject, Diagram):
        scene = diagram_scene(subject)
    else:
        scene = _named_scene(
            str(subject) if isinstance(subject, Topology) else text("subject", subject), load_rules(rules)
        )
    for path in [check_output(path, SUFFIXES)[0] for path in paths(output)]:
        write_picture(scene, path)


def _named_scene(name: str, rules: RuleSet) -> Scene:
    if block := find_block(name, rules):
        return blocks_scene([block])
    found = find_diagram_or_product(name, rules, as_written=True)
    return diagram_scene(found) if isinstance(found, Diagram) else topology_scene(found)
