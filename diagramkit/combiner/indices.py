"""This module gives each end of an arrow a Cartesian index, and each link and the detector their tensors.

The paper has scalar light, so this is our generalisation. The names of the indices are part of the catalog format.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from diagramkit.graph.arrows import Kind
from diagramkit.graph.terms import shared_out
from diagramkit.graph.topology import Topology

_LETTERS = "abcdefghijklmnopqrstuv"
"""These serve up to six atoms. The letters x, y and z are left for the values of an index."""


def index_latex(indices: Sequence[str]) -> str:
    """Spell some of the indices a, b, ... or i1, i2, ... in LaTeX, side by side."""
    return "".join(f"{index[0]}_{{{index[1:]}}}" if index[1:] else index for index in indices)


class Tensor(NamedTuple):
    """A tensor stands for a link, or for the detector where it takes the arrow of the kind `detected`.

    The `indices` of a link are those of its solid arrow where that starts and ends, and then those of its dashed one.
    Its `atom` is the later of its two in the notation. The detector has one index, and the `atom` that it sees.
    """

    atom: int
    indices: tuple[str, ...]
    detected: Kind | None = None

    @property
    def text(self) -> str:
        if self.detected is None:
            return f"W[{','.join(self.indices[:2])};{','.join(self.indices[2:])}]"
        return f"εD{'*' if self.detected is Kind.SOLID else ''}[{self.indices[0]}]"

    @property
    def latex(self) -> str:
        if self.detected is None:
            return f"W_{{{index_latex(self.indices[:2])};{index_latex(self.indices[2:])}}}"
        return rf"\varepsilon{'^*' if self.detected is Kind.SOLID else ''}_{{D,{index_latex(self.indices)}}}"


@lru_cache(maxsize=256)
def tensors_of(topology: Topology) -> tuple[Tensor, ...]:
    """Return the tensor of each link, and then the detector's two. Together they have each index once, in order."""
    number = 4 * topology.order - 2
    names = tuple(_LETTERS[:number]) if number <= len(_LETTERS) else tuple(f"i{k + 1}" for k in range(number))
    links = [Tensor(atom, names[4 * atom - 4 : 4 * atom]) for atom in range(1, topology.order)]
    solid, dashed = topology.spine[-1], topology.spine[0]
    return *links, Tensor(solid, names[-2:-1], Kind.SOLID), Tensor(dashed, names[-1:], Kind.DASHED)


def indices_of(topology: Topology, atom: int, term: int, emits: Kind | None) -> tuple[str, ...]:
    """Return the indices of one node of a term: those of its probes, and then those of its outgoing arrows."""
    ends, arrows = _ends(topology), topology.inputs[atom]
    probes = [ends[arrows[k]][1] for k in dict(shared_out(term, len(arrows)))[emits]]
    return *probes, *(ends[atom, kind][0] for kind in Kind if emits in (kind, None))


@lru_cache(maxsize=256)
def _ends(topology: Topology) -> dict[tuple[int, Kind], tuple[str, ...]]:
    """Return the indices at the start and the end of each arrow, by the atom that emits it and its kind."""
    *links, solid, dashed = tensors_of(topology)
    ends = {(solid.atom, Kind.SOLID): solid.indices, (dashed.atom, Kind.DASHED): dashed.indices}
    for target, arrows in enumerate(topology.inputs):
        for source, kind in arrows:
            indices = links[max(source, target) - 1].indices
            ends[source, kind] = indices[:2] if kind is Kind.SOLID else indices[2:]
    return ends
