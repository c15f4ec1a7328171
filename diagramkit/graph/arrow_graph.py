"""The networkx graph that diagrams, topologies and blocks share."""

from typing import Any, cast

import networkx as nx

from diagramkit.graph.arrows import Kind


class _Parallel(dict[Any, Any]):
    """The edges between two nodes, by their keys. They can also be asked for by their places, 0 and 1."""

    def _key(self, key: object) -> object:
        by_place = type(key) is int and 0 <= key < len(self) and not super().__contains__(key)
        return list(self)[cast(int, key)] if by_place and all(isinstance(own, str) for own in self) else key

    def __getitem__(self, key: object) -> Any:
        return super().__getitem__(self._key(key))

    def __delitem__(self, key: object) -> None:
        super().__delitem__(self._key(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self._key(key))

    def get(self, key: object, default: Any = None) -> Any:
        return super().get(self._key(key), default)


class ArrowGraph(nx.MultiDiGraph):  # type: ignore[misc]
    """Each edge has a key of its own, since GraphML takes the key for its id."""

    edge_key_dict_factory = _Parallel

    def add_arrow(self, source: object, target: object, kind: Kind) -> None:
        self.add_edge(source, target, key=f"{source}:{kind}:{target}", kind=kind.value)
