"""This module turns a method's signal into the contribution that users get.

The weight counts the ways to place the atoms in a topology. For three atoms it is in Eqs. (17), (22) and (23) of the
paper.
"""

import math
from typing import Any

import numpy as np

from diagramkit.errors import DiagramkitError
from diagramkit.evaluate.methods.problem import Signal
from diagramkit.graph.diagram import Product
from diagramkit.graph.topology import Topology
from diagramkit.results.intensities import ERRORS, Contribution

_FLOAT_RANGE = 250
"""Values whose power of ten is within this range are plain floats."""


def contribution(product: Product, signal: Signal, *, real: bool) -> Contribution:
    topology = product.topology
    return Contribution(
        topology=topology.notation,
        name=product.name,
        kind=topology.kind,
        weight=topology.weight if real else 1,
        **weighted(topology, signal, real=real),
    )


def weighted(topology: Topology, signal: Signal, *, real: bool) -> dict[str, Any]:
    """Return the fields of an intensity and its `error`: the weight times the real part, or else the complex values."""
    weight = topology.weight if real else 1
    values = np.concatenate([[signal.elastic, signal.inelastic], signal.spectrum]).astype(complex)
    if not np.isfinite([*values, *signal.errors]).all():
        raise DiagramkitError(f"{topology}: the evaluation overflowed. Try another `method`.")
    values = values.real if real else values
    exponent, unit = 0, 0.0
    if size := max(abs(values).max(), *signal.errors):
        decades = math.log10(size) + math.log10(weight) + signal.exponent * math.log10(2)
        exponent = round(decades) if abs(decades) > _FLOAT_RANGE else 0
        # Exact integers carry the scale, which may be far outside the range of floats on the way.
        top = weight * 2 ** max(signal.exponent, 0) * 10 ** max(-exponent, 0)
        unit = top / (2 ** max(-signal.exponent, 0) * 10 ** max(exponent, 0))
    values = unit * values + 0.0  # No negative zero.
    return {
        "elastic": values[0].item(),
        "inelastic": values[1].item(),
        "spectrum": values[2:],
        "exponent": exponent,
        "error": float(signal.error),
        **{key: float(unit * error) for key, error in zip(ERRORS, signal.errors, strict=True)},
    }
