"""Links and nodes by id."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from linkwave import _frames, v1
from linkwave._messages import as_id

if TYPE_CHECKING:
    import pandas as pd

LinkKey: TypeAlias = str | int | tuple[Hashable, ...]
LinkChoice: TypeAlias = LinkKey | Iterable[LinkKey]


def edge_id(from_node: object, to_node: object, key: object = 0) -> str:
    """Returns the id that a graph's edge gets as a link."""
    return "-".join(map(as_id, (from_node, to_node) if key == 0 else (from_node, to_node, key)))


class Links(Mapping[Any, v1.Link]):
    """A network's links by id, or by a graph's (from node, to node) or (from node, to node, key).

    The values are the network's own messages, so setting a field changes it.
    """

    def __init__(self, network: v1.Network, positions: dict[str, int]) -> None:
        self._network = network
        self._positions = positions  # kept between uses, and checked because the network may have changed

    def __getitem__(self, key: LinkKey) -> v1.Link:
        name = edge_id(*key) if isinstance(key, tuple) else as_id(key)
        if (link := _find(self._network.links, self._positions, name)) is not None:
            found: v1.Link = link
            return found
        if isinstance(key, tuple) and len(key) == 2:
            ends = tuple(map(as_id, key))
            between = [link for link in self._network.links if (link.from_node, link.to_node) == ends]
            if len(between) == 1:
                return between[0]
            raise KeyError(f"{len(between)} links lead from {ends[0]!r} to {ends[1]!r}")
        raise KeyError(f"no link has the id {name!r}")

    def __iter__(self) -> Iterator[str]:
        return (link.id for link in self._network.links)

    def __len__(self) -> int:
        return len(self._network.links)

    def __repr__(self) -> str:
        return f"<{len(self)} links>"

    def to_frame(self) -> pd.DataFrame:
        """Returns a table of the links. Changing it does not change them."""
        return _frames.link_table(self._network.links, {})

    def to_geoframe(self) -> pd.DataFrame:
        """Returns `to_frame` as a GeoDataFrame."""
        return _frames.with_geometry(self.to_frame(), self._network, self._network.links)

    def _chosen(self, choice: LinkChoice) -> list[v1.Link]:
        """Returns each chosen link once. A table's links are those of its index."""
        choice = cast("pd.DataFrame", choice).index if hasattr(choice, "columns") else choice
        keys = choice if isinstance(choice, Iterable) and not isinstance(choice, str | tuple) else [choice]
        return list({link.id: link for link in map(self.__getitem__, keys)}.values())


class Nodes(Mapping[Any, v1.Node]):
    """A network's nodes by id. One that only links name gets an entry of its own when it is looked up."""

    def __init__(self, network: v1.Network, positions: dict[str, int]) -> None:
        self._network = network
        self._positions = positions

    def __getitem__(self, key: Hashable) -> v1.Node:
        name = as_id(key)
        if (node := _find(self._network.nodes, self._positions, name)) is not None:
            found: v1.Node = node
            return found
        if not any(name in (link.from_node, link.to_node) for link in self._network.links):
            raise KeyError(f"no node has the id {name!r}")
        return self._network.nodes.add(id=name)

    def __iter__(self) -> Iterator[str]:
        return iter(node_ids(self._network))

    def __len__(self) -> int:
        return len(node_ids(self._network))

    def __repr__(self) -> str:
        return f"<{len(self)} nodes>"

    def to_frame(self) -> pd.DataFrame:
        """Returns a table of the nodes, with `x` and `y` where they are known. Changing it does not change them."""
        return _frames.node_table(list(self), self._network.nodes)


def node_ids(network: v1.Network) -> dict[str, None]:
    ends = (node for link in network.links for node in (link.from_node, link.to_node))
    return dict.fromkeys([*(node.id for node in network.nodes), *ends])


def _find(entries: Any, positions: dict[str, int], name: str) -> Any:
    position = positions.get(name, len(entries))
    if position >= len(entries) or entries[position].id != name:
        positions.clear()
        positions.update((entry.id, i) for i, entry in enumerate(entries))
    return entries[positions[name]] if name in positions else None
