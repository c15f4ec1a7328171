"""This module shows topologies and blocks in a notebook."""

from collections.abc import Iterable, Sequence

from diagramkit.combiner.naming import NeededBlock
from diagramkit.export.block_lists import Blocks
from diagramkit.export.drawing.expansion import block_cells, whole_atom_scene
from diagramkit.export.drawing.layout import MAX_ATOMS, topology_scene
from diagramkit.export.drawing.scene import Scene
from diagramkit.export.drawing.svg import to_svg
from diagramkit.export.notebook.tables import MAX_ROWS, cut_note, paragraph, text_table
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology

_MOST_TERMS = 17
"""This is enough for the expansions of all blocks of the paper."""


def topologies_html(topologies: Sequence[Topology], most: int) -> str:
    """Return the pictures of the first topologies, each above its notation, its kind and its weight."""
    figures = []
    for topology in topologies[:most]:
        picture = to_svg(topology_scene(Product(topology))) if topology.order <= MAX_ATOMS else ""
        caption = f"<b>{topology.notation}</b><br><small>{topology.kind}, weight {topology.weight:,}</small>"
        figures.append(f'<div style="max-width:100%;overflow-wrap:anywhere">{picture}<div>{caption}</div></div>')
    row = f'<div style="display:flex;flex-wrap:wrap;gap:1.5em;align-items:flex-end">{"".join(figures)}</div>'
    return row + cut_note(most, len(topologies), "topologies")


def blocks_html(blocks: Sequence[NeededBlock], most: int) -> str:
    """Return a table of the blocks, and the pictures of the first ones. A small one is drawn with its terms."""
    rows = [
        [
            block.name,
            "new" if block.new else "",
            block.role,
            " ".join(str(port.name) for port in block.inputs),
            f"{block.terms:,}",
            str(block.first_order),
        ]
        for block in blocks[:MAX_ROWS]
    ]
    html = text_table(["block", "", "role", "inputs", "terms", "first order"], rows, 4)
    html += cut_note(MAX_ROWS, len(blocks), "blocks")
    whole = []
    for block in blocks[:most]:
        if isinstance(blocks, Blocks) and block.name in blocks.block_rules and block.terms <= _MOST_TERMS:
            html += _strip(block_cells(blocks.expanded(block)))
        else:
            whole.append(whole_atom_scene(block.name, block.inputs))
    if whole:
        html += _strip(whole) + paragraph(
            "A lone grey disc stands for all terms of a block. dk.draw writes them into a file."
        )
    if len(blocks) > most:
        html += paragraph(f"The first {most} blocks are drawn.")
    return html


def _strip(scenes: Iterable[Scene]) -> str:
    """Return pictures that run on like words, on one white ground."""
    style = "display:flex;flex-wrap:wrap;align-items:center;width:fit-content;margin:0.5em 0;background:#fff"
    return f'<div style="{style}">{"".join(map(to_svg, scenes))}</div>'
