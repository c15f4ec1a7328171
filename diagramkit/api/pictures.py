"""Drawing a diagram, a topology, a block or a level scheme."""

from typing import TYPE_CHECKING, Any, cast

from diagramkit.combiner.diagram import Diagram
from diagramkit.combiner.labels import find_block, find_diagram_or_product
from diagramkit.combiner.rule_set import RuleSet, load_rules
from diagramkit.errors import InputError
from diagramkit.export.drawing.expansion import blocks_scene
from diagramkit.export.drawing.files import SUFFIXES, write_picture
from diagramkit.export.drawing.layout import diagram_scene, topology_scene
from diagramkit.export.drawing.scene import Scene
from diagramkit.files.guard import guarding_files
from diagramkit.files.reading import PathLike
from diagramkit.files.writing import check_output
from diagramkit.graph.topology import Topology
from diagramkit.options.signatures import with_shared_arguments
from diagramkit.parsing.arguments import Outputs, paths, text

if TYPE_CHECKING:
    from diagramkit.options.schemes import Schemes
    from diagramkit.physics.schemes import Scheme


@with_shared_arguments
@guarding_files
def draw(
    subject: "str | Diagram | Topology | Scheme | None" = None,
    output: Outputs | None = None,
    *,
    rules: PathLike | None = None,
    scheme: "Schemes" = None,
    dephasing: float | str | None = None,
    pump: float | str | None = None,
    linewidth: float | str | None = None,
) -> None:
    """Draw a diagram, a topology, the expansion of a block or the levels of a scheme into a file.

    `Diagram.plot` draws on your own axes.

    Args:
        subject: A Diagram, a Topology, a Scheme or its .toml file, or other text. That is read as the name of a block,
            then as a diagram's label, then as a topology.
        scheme: In place of `subject`: a Scheme, the path of a scheme file, or the name of a shipped one.
        linewidth: The FULL width Gamma/2π, such as "32MHz", for a scheme with frequencies in Hz.
        output: A path or a list of paths: .svg, .png, .pdf, or a bare TikZ picture as .tikz or .tex.

    Returns:
        None.

    Example:
        >>> dk.draw("(a2)(g9)(d1)", ["diagram.svg", "diagram.tikz"])
        >>> dk.draw("G", "block.svg")
        >>> dk.draw(scheme="lambda", output="levels.svg")
    """
    atom = {"scheme": scheme, "dephasing": dephasing, "pump": pump}
    if (subject is None) == all(given is None for given in atom.values()):
        raise InputError(f"draw: a label or a `scheme` is needed, got {'none' if subject is None else 'both'}.")
    if output is None:
        raise InputError("output: a file to draw into is needed.")
    if subject is None or hasattr(subject, "levels") or str(subject).lower().endswith(".toml"):
        scene = _levels_scene(atom if subject is None else {"scheme": subject}, linewidth)
    elif isinstance(subject, Diagram):
        scene = diagram_scene(subject)
    else:
        scene = _named_scene(
            str(subject) if isinstance(subject, Topology) else text("subject", subject), load_rules(rules)
        )
    for path in [check_output(path, SUFFIXES)[0] for path in paths(output)]:
        write_picture(scene, path)


def _levels_scene(atom: dict[str, Any], linewidth: float | str | None) -> Scene:
    # Late, because other drawings do without numpy.
    from diagramkit.export.drawing.levels import levels_scene
    from diagramkit.options.settings import Settings

    settings = Settings.parse(rabi=0, linewidth=linewidth, **atom)
    settings.for_atoms(1)  # It refuses a grid.
    return levels_scene(cast("Scheme", settings.setup.scheme))


def _named_scene(name: str, rules: RuleSet) -> Scene:
    if block := find_block(name, rules):
        return blocks_scene([block])
    found = find_diagram_or_product(name, rules, as_written=True)
    return diagram_scene(found) if isinstance(found, Diagram) else topology_scene(found)
