"""This module defines the list of blocks that `blocks` returns."""

from collections.abc import Iterable, Mapping

from diagramkit.combiner.blocks import build_block
from diagramkit.combiner.naming import NeededBlock
from diagramkit.combiner.rule_file import BlockRule
from diagramkit.graph.display import Shown
from diagramkit.graph.nodes import Block


class Blocks(Shown[NeededBlock]):
    """This list of blocks also holds the `block_rules` that name their terms, so that they can be drawn."""

    def __init__(self, blocks: Iterable[NeededBlock] = (), block_rules: Mapping[str, BlockRule] | None = None) -> None:
        super().__init__(blocks)
        self.block_rules = dict(block_rules or {})

    def expanded(self, block: NeededBlock) -> Block:
        """Return one of the blocks with all its terms."""
        return build_block(block.name, self.block_rules[block.name], block.name)
