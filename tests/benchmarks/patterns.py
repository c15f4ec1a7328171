"""Rule files for the benchmarks: every pattern of two nodes, and connected patterns of four, as a seed draws them."""

import json
import random
from itertools import product

SHAPES = ("box", "circle", "any")
ARROWS = ("->", "-solid->", "-dashed->")


def rule_file(nodes, arrows):
    shapes = ", ".join(f'{name} = "{shape}"' for name, shape in nodes.items())
    return f"format_version = 3\n[rules.pattern]\nnodes = {{ {shapes} }}\narrows = {json.dumps(arrows)}\n"


def of_two_nodes():
    for first, second in product(SHAPES, repeat=2):
        for arrows in ([], ["a -> b"], ["a -solid-> b"], ["a -> b", "b -> a"]):
            yield rule_file({"a": first, "b": second}, arrows)


def of_four_nodes(number, seed):
    """Half of them have neither shapes nor kinds, since such patterns fit in the most ways."""
    rng = random.Random(seed)
    for k in range(number):
        shapes, kinds = (SHAPES, ARROWS) if k % 2 else (["any"], ["->"])
        links = [rng.sample([node, rng.choice("abcd"[:place])], 2) for place, node in enumerate("bcd", 1)]
        links += [rng.sample("abcd", 2)] if rng.random() < 0.3 else []
        yield rule_file(
            {node: rng.choice(shapes) for node in "abcd"}, [f"{a} {rng.choice(kinds)} {b}" for a, b in links]
        )
