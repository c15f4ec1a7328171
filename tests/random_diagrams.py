"""This strategy gives property tests a random diagram of so many atoms."""

from hypothesis import strategies as st

import diagramkit as dk
from diagramkit.combiner.packed.diagram import PackedDiagram
from diagramkit.graph.diagram import Product


@st.composite
def diagrams(draw, least, most):
    """Nearly all long spines are forbidden, so half of the diagrams get boxes until they are allowed."""
    random = draw(st.randoms(use_true_random=True))
    depths, on_spine = [0], random.random()
    for _ in range(random.randint(least, most) - 1):
        depths.append(0 if random.random() < on_spine else random.randint(1, depths[-1] + 1))
    topology = dk.Topology(depths)
    product, boxes = Product(topology), topology.box_terms
    terms = [box if random.random() < 0.25 else random.randrange(box) for box in boxes]
    for atom in random.sample(topology.spine, len(topology.spine)) if random.random() < 0.5 else ():
        if not PackedDiagram(product, terms).allowed:
            terms[atom] = boxes[atom]
    return PackedDiagram(product, terms)
