"""Diagrams, topologies and blocks share this kind of networkx graph."""

from typing import Any

import networkx as nx

from diagramkit.graph.arrows import Kind


class _ParallelEdges(dict[Any, Any]):
    """This holds the edges between two nodes by their keys, and also finds them by their places, 0 and 1."""

    def _key(self, key: object) -> object:
        """Return the key of the edge at a place. Anything that is no place is returned as it is."""
        if type(key) is not int or not 0 <= key < len(self):
            return key
        if all(isinstance(own, str) for own in self):
            return list(self)[key]
        return key

    def __getitem__(self, key: object) -> Any:
        return super().__getitem__(self._key(key))

    def __delitem__(self, key: object) -> None:
        super().__delitem__(self._key(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self._key(key))

    def get(self, key: object, default: Any = None) -> Any:
        return super().get(self._key(key), default)


class ArrowGraph(nx.MultiDiGraph):  # type: ignore[misc]
    """In this graph each edge has a key of its own, since GraphML takes the key for the edge's id."""

    edge_key_dict_factory = _ParallelEdges

    def add_arrow(self, source: object, target: object, kind: Kind, **attributes: str) -> None:
        self.add_edge(source, target, key=f"{source}:{kind}:{target}", kind=kind.value, **attributes)
