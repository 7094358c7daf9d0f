"""Scenarios from files, dicts or code."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from linkwave import _rates, v1
from linkwave._errors import invalid
from linkwave._files import PathLike, read_scenario, write_scenario
from linkwave._messages import build, fill
from linkwave._routes import Catalog, Routes, count_routes
from linkwave._wire import Floats

CONTENT_FIELDS = ("network", "routes", "packed_routes")
ID_FIELDS = ("network_id", "route_set_id")
_ALTERNATIVES = (("network", "network_id"), ("routes", "packed_routes", "route_set_id"))


class Stored(NamedTuple):
    """The network and routes that a scenario's id stands for."""

    ids: tuple[str, str]  # the values of ID_FIELDS
    catalog: Catalog


class Scenario:
    """Everything that one loading needs.

    Make one from a dict laid out like a scenario file, from its fields as keywords,
    or with `read`. Wherever the package takes a scenario it also takes a dict, a
    `v1.Scenario` or a file's path. The server checks a scenario when it gets it.

    Besides the fields of `v1.Scenario` there are two keywords: `interval_s` is the
    length of a demand interval, and `rates_vps`, a matrix laid out as the property
    of that name, takes the place of all departures.
    """

    def __init__(
        self,
        source: Mapping[str, Any] | v1.Scenario | None = None,
        /,
        *,
        interval_s: float | None = None,
        rates_vps: ArrayLike | None = None,
        **fields: Any,
    ) -> None:
        if isinstance(source, str | os.PathLike):
            raise TypeError("Scenario takes a dict or a message; Scenario.read opens a file")
        self.message = build(v1.Scenario, {} if source is None else source, "")
        """The protobuf message. It and its parts can be changed in place."""
        self._stored: Stored | None = None
        self._replace(fields)
        if interval_s is not None:
            fill(self.demand, {"interval_s": interval_s}, "demand")
        if rates_vps is not None:
            self._set_rates(_rates.as_matrix(rates_vps))

    @classmethod
    def read(cls, path: PathLike) -> Scenario:
        """Reads a .json or .binpb file."""
        scenario = cls()
        scenario.message = read_scenario(Path(path))
        return scenario

    def write(self, path: PathLike) -> None:
        """Writes a .json or .binpb file, whole or not at all."""
        write_scenario(self._inline(), Path(path))

    def add_link(self, id: str, from_node: str, to_node: str, **fields: Any) -> None:
        """Appends a link. Give `length_m`, `free_speed_mps`, `capacity_vps` and `jam_density_vpm`, or a `diagram`."""
        link = build(v1.Link, {"id": id, "from_node": from_node, "to_node": to_node, **fields}, "link")
        self.network.links.append(link)

    def add_route(self, id: str, links: Iterable[str], rates_vps: ArrayLike | None = None, **fields: Any) -> None:
        """Appends a route, with a departure rate for each interval if it has departures."""
        route = build(v1.Route, {"id": id, "links": links, **fields}, "route")
        departures = build(v1.RouteDemand, {"route": id, "rates_vps": rates_vps}, "route")
        self._own_content()
        if self.message.HasField("packed_routes"):
            self._replace({"routes": self.routes})
        if self.demand.packed.rates_vps and not self.demand.packed.route_indices:
            self.demand.packed.route_indices.extend(range(len(self.message.routes)))  # It no longer covers all.
        self.message.routes.append(route)
        if rates_vps is not None:
            self.demand.routes.append(departures)

    def add_trips(self, origin: str, destination: str, rates_vps: ArrayLike, *, vehicle_class: str = "") -> None:
        """Appends departures that a loading puts on their free-flow shortest route."""
        trips = {"origin": origin, "destination": destination, "rates_vps": rates_vps, "vehicle_class": vehicle_class}
        self.demand.trips.append(build(v1.Trips, trips, "trips"))

    def replace(self, **fields: Any) -> Scenario:
        """Returns a copy in which whole fields are replaced. It takes the constructor's keywords."""
        if fields.keys() & CONTENT_FIELDS:
            return Scenario(self._inline(), **fields)
        rates_vps = fields.pop("rates_vps", None)
        copy = Scenario(self.message, **fields)
        copy._stored = self._stored
        if rates_vps is not None:
            copy._set_rates(_rates.as_matrix(rates_vps))
        return copy

    @property
    def network(self) -> v1.Network:
        """The roads. Reaching for them undoes `Client.store`, because they may be changed."""
        self._own_content()
        return self.message.network

    @property
    def demand(self) -> v1.Demand:
        """Wanted departures."""
        return self.message.demand

    @property
    def controls(self) -> v1.Controls:
        """Capacities, signals and bottlenecks."""
        return self.message.controls

    @property
    def initial_state(self) -> v1.InitialState:
        """Vehicles on the roads at time 0."""
        return self.message.initial_state

    @property
    def settings(self) -> v1.Settings:
        """Resolution, horizon and model choices."""
        return self.message.settings

    @property
    def routes(self) -> Routes:
        """A copy of the routes as they are now, without those that a loading makes for trips."""
        return self._catalog().routes

    @property
    def rates_vps(self) -> Floats:
        """The departures as a read-only matrix: a row for each route, then one for each pair that has trips."""
        matrix = _rates.from_demand(self.demand, self._catalog())
        matrix.flags.writeable = False
        return matrix

    def __repr__(self) -> str:
        content = stored.catalog.scenario if (stored := self._content()) else self.message
        routes = count_routes(content)
        name = f" {self.message.name!r}" if self.message.name else ""
        return f"<Scenario{name}: {len(content.network.links)} links, {routes} routes, {len(self.demand.trips)} trips>"

    def _replace(self, fields: Mapping[str, Any]) -> None:
        replacement = build(v1.Scenario, fields, "")
        for field in v1.Scenario.DESCRIPTOR.fields:
            if field.name in fields or field.json_name in fields:
                for name in next((group for group in _ALTERNATIVES if field.name in group), (field.name,)):
                    self.message.ClearField(name)
        self.message.MergeFrom(replacement)

    def _set_rates(self, matrix: Floats) -> None:
        """Rows beyond the routes' go to the pairs that have trips."""
        content = stored.catalog.scenario if (stored := self._content()) else self.message
        count = count_routes(content)
        pairs = _rates.trip_pairs(self.demand, self._catalog()) if self.demand.trips and len(matrix) != count else {}
        if pairs and len(matrix) != count + len(pairs):
            wanted = f"a row for each of {count} routes and {len(pairs)} pairs with trips"
            raise invalid("rates_vps", f"want {wanted}, not the shape {matrix.shape}")
        of_routes, of_pairs = np.split(matrix, [len(matrix) - len(pairs)])
        for form in ("routes", "packed", "trips"):
            self.demand.ClearField(form)
        self.demand.packed.intervals = matrix.shape[1]
        self.demand.packed.rates_vps = of_routes.tobytes()
        for (origin, destination, vehicle_class), rates in zip(pairs, of_pairs.tolist(), strict=True):
            self.demand.trips.add(origin=origin, destination=destination, rates_vps=rates, vehicle_class=vehicle_class)

    def _content(self) -> Stored | None:
        """Returns what the ids stand for, unless they have been changed since."""
        ids = (self.message.network_id, self.message.route_set_id)
        return self._stored if self._stored and self._stored.ids == ids else None

    def _catalog(self) -> Catalog:
        stored = self._content()
        return stored.catalog if stored else Catalog(self.message.SerializeToString())

    def _inline(self) -> v1.Scenario:
        """Returns the message with stored content written out."""
        if not self._content():
            return self.message
        copy = self.replace()
        copy._own_content()
        return copy.message

    def _own_content(self) -> None:
        if stored := self._content():
            for name in ID_FIELDS:
                self.message.ClearField(name)
            self.message.MergeFromString(stored.catalog.encoded)
        self._stored = None


ScenarioLike: TypeAlias = Scenario | v1.Scenario | Mapping[str, Any] | PathLike


def as_scenario(source: ScenarioLike) -> Scenario:
    if isinstance(source, Scenario):
        return source
    return Scenario.read(source) if isinstance(source, str | os.PathLike) else Scenario(source)
