"""What an atom costs: its joint state has the product of the stages of the links that meet at it."""

from math import prod

from diagramkit.errors import LimitError, quoted, rounded
from diagramkit.evaluate.methods.problem import Problem

MAX_STAGES = 2_000_000
"""A joint state of this size takes 128 MB for one frequency, and a step holds a few of them."""

_ADVICE = "The cost is exponential in the links that meet at one atom. Choose a topology with fewer."


def check_cost(problem: Problem) -> None:
    """Refuse a topology before any work, by the usual lengths of the messages of its branches."""
    topology = problem.topology
    sizes = [1] * topology.order
    for atom in reversed(range(topology.order)):
        children = topology.children[atom]
        sizes[atom] += sum(sizes[child] for child in children)
        along_spine = len(topology.inputs[atom]) - 2 * len(children)
        stages = 8**along_spine * prod(5 + 2 * _usual_modes(sizes[child]) for child in children)
        if stages > MAX_STAGES:
            raise LimitError(
                f"topology {quoted(topology.notation)}: atom {atom + 1} has {len(children) + along_spine} links, "
                f"which make about {rounded(stages)} stages, past the limit of {MAX_STAGES:,}. {_ADVICE}"
            )


def check_stages(stages: int) -> int:
    """Refuse a joint state before it is made, where messages came out longer than usual."""
    if stages > MAX_STAGES:
        raise LimitError(
            f"method contraction: the links of one atom make {rounded(stages)} stages at these parameters, "
            f"past the limit of {MAX_STAGES:,}. {_ADVICE}"
        )
    return stages


def _usual_modes(atoms: int) -> int:
    return {1: 3, 2: 12}.get(atoms, 18)
