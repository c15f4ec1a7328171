"""The networkx graph of a diagram, which networkx can write to a file as it is.

The writers take only plain text and numbers, while programs read an edge's frequency as a `Frequency` or None.
"""

from typing import Any

import networkx as nx

from diagramkit.graph.arrows import Frequency


class _PassesForText(type):
    """The writers of GraphML and GEXF look up the exact type of a value in a dict, where a subclass is not found."""

    def __hash__(cls) -> int:
        return hash(str)

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is str


class FrequencyText(str, metaclass=_PassesForText):
    """The text of a frequency, with the attributes, the truth value and the equality of the frequency too."""

    terms: tuple[tuple[str, int], ...]
    latex: str

    @classmethod
    def of(cls, frequency: Frequency) -> "FrequencyText":
        text = cls(frequency)
        text.terms, text.latex = frequency.terms, frequency.latex
        return text

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return super().__eq__(str(other) if isinstance(other, Frequency) else other)

    __ne__ = object.__ne__
    __hash__ = str.__hash__


class _EdgeData(dict[str, Any]):
    def __missing__(self, key: str) -> None:
        """The edges of a forbidden diagram hold no frequency, and give None for it."""
        if key != "frequency":
            raise KeyError(key)


class DiagramGraph(nx.MultiDiGraph):  # type: ignore[misc]
    edge_attr_dict_factory = _EdgeData
