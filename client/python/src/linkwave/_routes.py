"""The names behind the rows of a matrix. They are worked out only when asked for."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from linkwave import v1
from linkwave._errors import invalid

Pair: TypeAlias = tuple[str, str, str]

_TEXT_COLUMNS = ("ids", "origins", "destinations", "vehicle_classes")


class Catalog:
    """A scenario's network and routes as they were at one moment."""

    def __init__(self, encoded: bytes) -> None:
        self.encoded = encoded
        self.link_positions: dict[str, int] = {}  # filled by the first lookup

    def __reduce__(self) -> tuple[Any, ...]:
        return Catalog, (self.encoded,)

    @cached_property
    def scenario(self) -> v1.Scenario:
        return v1.Scenario.FromString(self.encoded)

    @cached_property
    def network(self) -> v1.Network:
        if not self.scenario.HasField("network") and (self.scenario.network_id or self.scenario.route_set_id):
            raise invalid("scenario", "only the server knows the names behind its ids; use Client.store to keep them")
        return self.scenario.network

    @cached_property
    def link_ids(self) -> list[str]:
        return [link.id for link in self.network.links]

    @cached_property
    def class_ids(self) -> list[str]:
        return [vehicle_class.id for vehicle_class in self.network.vehicle_classes]

    @cached_property
    def link_ends(self) -> dict[str, tuple[str, str]]:
        return {link.id: (link.from_node, link.to_node) for link in self.network.links}

    @cached_property
    def routes(self) -> Routes:
        return Routes(self, [Batch(self, None, 0)])

    @cached_property
    def _zone_nodes(self) -> dict[str, frozenset[str]]:
        return {zone.id: frozenset(zone.nodes) for zone in self.network.zones}

    def stays_put(self, origin: str, destination: str) -> bool:
        """Whether two places are the same nodes, so that the server gives their trips no route."""
        return self._zone_nodes.get(origin, {origin}) == self._zone_nodes.get(destination, {destination})

    def pair(self, origin: str, destination: str, vehicle_class: str) -> Pair:
        return origin, destination, vehicle_class or next(iter(self.class_ids), "")


class Batch:
    """Routes that came together: in a message of either form, or else the catalog's own."""

    def __init__(self, catalog: Catalog, holder: v1.Scenario | None, first: int | None) -> None:
        self._catalog = catalog
        self._holder = holder
        self.first = first  # the first route's index; None outside a route set

    def __reduce__(self) -> tuple[Any, ...]:
        return Batch, (self._catalog, self._holder, self.first)

    @property
    def holder(self) -> v1.Scenario:
        if self._holder is not None:
            return self._holder
        _ = self._catalog.network  # Refuses where only the server has the routes.
        return self._catalog.scenario

    @cached_property
    def routes(self) -> Sequence[v1.Route]:
        packed = self.holder.packed_routes
        if not packed.link_counts:
            return self.holder.routes
        link_ids, indices = self._catalog.link_ids, iter(packed.link_indices)
        if max(packed.link_indices, default=0) >= len(link_ids):
            raise invalid("packed_routes.link_indices", f"the network has only {len(link_ids)} links")
        numbers = itertools.repeat("") if self.first is None else map(str, itertools.count(self.first))
        texts = [itertools.chain(getattr(packed, name), itertools.repeat("")) for name in _TEXT_COLUMNS]
        return [
            v1.Route(
                id=id or number,
                links=[link_ids[i] for i in itertools.islice(indices, count)],
                origin=origin,
                destination=destination,
                vehicle_class=vehicle_class,
            )
            for count, number, id, origin, destination, vehicle_class in zip(  # noqa: A001
                packed.link_counts, numbers, *texts, strict=False
            )
        ]

    @cached_property
    def ids(self) -> list[str]:
        return [route.id for route in self.routes]

    @cached_property
    def pairs(self) -> list[Pair]:
        try:
            return [
                self._catalog.pair(
                    route.origin or self._catalog.link_ends[route.links[0]][0],
                    route.destination or self._catalog.link_ends[route.links[-1]][1],
                    route.vehicle_class,
                )
                for route in self.routes
            ]
        except (KeyError, IndexError):
            raise invalid("routes", "a route has no links, or one that is not in the network") from None

    def __len__(self) -> int:
        return count_routes(self.holder)


class Routes(Sequence[v1.Route]):
    """A read-only list of routes, in the order of the rows of rates and travel times."""

    def __init__(self, catalog: Catalog, batches: Iterable[Batch]) -> None:
        self._catalog = catalog
        self._batches = tuple(batches)

    def __reduce__(self) -> tuple[Any, ...]:
        return Routes, (self._catalog, self._batches)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """Each route's id."""
        return tuple(itertools.chain.from_iterable(batch.ids for batch in self._batches))

    @cached_property
    def pairs(self) -> tuple[tuple[str, str, str], ...]:
        """Each (origin, destination, vehicle class) once, in order of first appearance."""
        return tuple(dict.fromkeys(itertools.chain.from_iterable(batch.pairs for batch in self._batches)))

    @cached_property
    def pair_indices(self) -> NDArray[np.intp]:
        """Each route's position in `pairs`, which is also its row in the shortest routes."""
        position = {pair: i for i, pair in enumerate(self.pairs)}
        indices = np.array([position[pair] for batch in self._batches for pair in batch.pairs], np.intp)
        indices.flags.writeable = False
        return indices

    @overload
    def __getitem__(self, index: int) -> v1.Route: ...
    @overload
    def __getitem__(self, index: slice) -> list[v1.Route]: ...
    def __getitem__(self, index: int | slice) -> v1.Route | list[v1.Route]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        index = range(len(self))[index]
        batch = bisect.bisect_right(self._starts, index) - 1
        route = v1.Route()
        route.CopyFrom(self._batches[batch].routes[index - self._starts[batch]])
        return route

    def __iter__(self) -> Iterator[v1.Route]:
        return map(self.__getitem__, range(len(self)))

    def __len__(self) -> int:
        return self._starts[-1]

    def __repr__(self) -> str:
        return f"<{len(self)} routes>"

    @cached_property
    def _starts(self) -> list[int]:
        return list(itertools.accumulate(map(len, self._batches), initial=0))

    @cached_property
    def _index(self) -> dict[str, int]:
        return {route: i for i, route in enumerate(self.ids)}

    def _extended(self, holder: v1.Scenario, first: int) -> Routes:
        return Routes(self._catalog, [*self._batches, Batch(self._catalog, holder, first)])

    def _first(self, count: int) -> Routes:
        """Leaves out the batches that were added after there were count routes."""
        kept = [self._batches[0], *(batch for batch in self._batches[1:] if (batch.first or 0) < count)]
        return self if len(kept) == len(self._batches) else Routes(self._catalog, kept)


def count_routes(holder: v1.Scenario) -> int:
    return len(holder.routes) + len(holder.packed_routes.link_counts)


def join_packed(parts: Iterable[v1.PackedRoutes]) -> v1.Scenario:
    """Joins packed routes in one holder. A column that only some parts have is padded."""
    parts = list(parts)
    holder = v1.Scenario()
    joined = holder.packed_routes
    used = [name for name in _TEXT_COLUMNS if any(getattr(part, name) for part in parts)]
    for part in parts:
        joined.MergeFrom(part)
        for name in used:
            if not getattr(part, name):
                getattr(joined, name).extend([""] * len(part.link_counts))
    return holder
