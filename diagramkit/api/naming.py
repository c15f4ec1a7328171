"""These functions give the blocks of a new order, and its rule file."""

from pathlib import Path

from diagramkit.combiner.naming import Names, NeededBlock
from diagramkit.combiner.patterns import Pattern
from diagramkit.combiner.rule_file import MAX_BYTES, MAX_INPUTS, MAX_PRODUCT, parse_rule_file
from diagramkit.combiner.rule_set import joined
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.export.block_lists import Blocks
from diagramkit.export.rule_text import rule_text
from diagramkit.files.writing import check_output, write_text
from diagramkit.options.commands import BlocksOptions, RulesOptions
from diagramkit.options.selection import read_rules, select_up_to
from diagramkit.options.signatures import takes
from diagramkit.parsing.arguments import optional_paths, warn


@takes(BlocksOptions)
def blocks(options: BlocksOptions) -> list[NeededBlock]:
    """List the blocks that the orders up to one need. Those without a name get the one that `rules` would write.

    Returns:
        A NeededBlock for each, with `name`, `inputs`, the number of `terms`, `first_order`, `new` and `role`.

    Example:
        >>> [(block.name, block.terms) for block in dk.blocks(4) if block.new]
        [('H', 65), ('I', 17), ('J', 9), ('K', 33)]
    """
    known = read_rules(options)
    names = Names(select_up_to(options, known), known)
    needed = [block for block in names.needed_blocks() if block.new or not options.new]
    found = Blocks(needed, names.block_rules)
    outputs = optional_paths(options.output)
    if outputs or options.fragment:
        _draw(found, outputs, fragment=bool(options.fragment))
    return found


def _draw(needed: Blocks, outputs: list[Path], *, fragment: bool) -> None:
    from diagramkit.export.drawing.expansion import MAX_TERMS
    from diagramkit.export.drawing.files import picture_files, write_blocks

    targets = picture_files(outputs, fragment=fragment)
    small = [needed.expanded(block) for block in needed if block.terms <= MAX_TERMS]
    if not small:
        raise LimitError(f"output: none of these blocks is within the limit of {MAX_TERMS} terms for a picture.")
    if large := [block.name for block in needed if block.terms > MAX_TERMS]:
        warn(f"the picture leaves out the blocks of more than {MAX_TERMS} terms: {', '.join(large)}.")
    for path in targets:
        write_blocks(small, path, fragment=fragment)


@takes(RulesOptions)
def rules(options: RulesOptions) -> str:
    """Write a commented rule file that names every block and product up to an order, and keeps existing names.

    It also keeps the patterns that the given rule files forbid.

    Returns:
        The text of the file.

    Example:
        >>> text = dk.rules(5, output="quintuple.toml")
        >>> dk.diagram("a2 a2 a2 a2 l257", rules="quintuple.toml").code
        'o(o,o,o,o):b.b.b.b.b'
    """
    targets = [check_output(path, (".toml",))[0] for path in optional_paths(options.output)]
    known = read_rules(options)
    for rule in known.rules:
        if not isinstance(rule.predicate, Pattern):
            raise InputError(
                f"rules: {quoted(rule.name)} is a Python function, and a rule file can hold only patterns. Leave it "
                "out here, and give it beside the new file, as in a list."
            )
    products = select_up_to(options, known)
    for product in products:
        if product.topology.order > MAX_PRODUCT or max(map(len, product.topology.inputs)) > MAX_INPUTS:
            raise LimitError(
                f"topology {quoted(product.topology.notation)}: a rule file has a limit of {MAX_PRODUCT} atoms in a "
                f"product and {MAX_INPUTS} inputs for a block. Its diagrams have codes, which need no names."
            )
    if not known.has_own_names:
        names = Names(products, known)
        kept = [name for name in names.block_rules if name in names.first_orders]
    else:  # The new file keeps all that the user's own names.
        names = Names(list(dict.fromkeys([*known.products, *products])), known)
        kept = list(names.block_rules)
    text = rule_text(names, known, kept)
    # A user's names could clash with the new ones. A file that would be refused is not written.
    if len(text.encode()) > MAX_BYTES:
        raise LimitError(f"the rule file would be past the limit of {MAX_BYTES:,} bytes. Name fewer topologies.")
    joined({"the new rule file": parse_rule_file(text, "the new rule file")}, judged=False)
    for path in targets:
        write_text(path, text)
    return text
