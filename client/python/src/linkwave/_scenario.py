"""Scenarios from files, dicts or code."""

from __future__ import annotations

import contextlib
import math
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from linkwave import _display, _matrices, _plots, _rates, _roads, v1
from linkwave._errors import InvalidInputError, invalid
from linkwave._files import PathLike, read_scenario, write_scenario
from linkwave._lookup import LinkChoice, Links, Nodes
from linkwave._messages import build, fill
from linkwave._routes import Catalog, Routes, count_routes
from linkwave._wire import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Id: TypeAlias = str | int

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
    `v1.Scenario`, a file's path or an `Equilibrium`. The server checks a scenario when it gets it.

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
        self._link_positions: dict[str, int] = {}
        self._node_positions: dict[str, int] = {}
        self._replace(fields)
        if interval_s is not None:
            self._set_interval(interval_s, keeps_rates=rates_vps is None)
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

    def add_link(self, id: Id, from_node: Id, to_node: Id, **fields: Any) -> None:
        """Appends a link. Give `length_m`, `free_speed_mps`, `capacity_vps` and `jam_density_vpm`, or a `diagram`."""
        link = build(v1.Link, {"id": id, "from_node": from_node, "to_node": to_node, **fields}, "link")
        self.network.links.append(link)

    def add_route(self, id: Id, links: Iterable[Id], rates_vps: ArrayLike | None = None, **fields: Any) -> None:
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

    def add_trips(self, origin: Id, destination: Id, rates_vps: ArrayLike, *, vehicle_class: str = "") -> None:
        """Appends departures that a loading puts on their free-flow shortest route."""
        trips = {"origin": origin, "destination": destination, "rates_vps": rates_vps, "vehicle_class": vehicle_class}
        self.demand.trips.append(build(v1.Trips, trips, "trips"))

    def add_departure_choice(self, origin: Id, destination: Id, trips_veh: float, **fields: Any) -> None:
        """Appends trips whose departure times `Client.assign` chooses.

        Give `arrival_start_s`, `early_cost_per_h` and `late_cost_per_h`, and any other field of `v1.DepartureChoice`.
        """
        choice = {"origin": origin, "destination": destination, "trips_veh": trips_veh, **fields}
        self.demand.departure_choices.append(build(v1.DepartureChoice, choice, "departure_choice"))

    def replace(self, **fields: Any) -> Scenario:
        """Returns a copy in which whole fields are replaced. It takes the constructor's keywords."""
        rates_vps, interval_s = fields.pop("rates_vps", None), fields.pop("interval_s", None)
        if fields.keys() & CONTENT_FIELDS:
            copy = Scenario(self._inline(), **fields)
        else:
            copy = Scenario(self.message, **fields)
            copy._stored = self._stored
        if interval_s is not None:
            copy._set_interval(interval_s, keeps_rates=rates_vps is None)
        if rates_vps is not None:
            copy._set_rates(_rates.as_matrix(rates_vps))
        return copy

    def resample(self, interval_s: float) -> Scenario:
        """Returns a copy with another demand interval and the same trips, each new interval having its mean rate."""
        if not 0 < interval_s < math.inf:
            raise invalid("interval_s", f"want a positive time, not {interval_s}")
        if not self.demand.interval_s > 0 and self._has_rates():
            raise invalid("demand.interval_s", "the rates have no interval to resample from")
        copy = self.replace()
        _rates.resample(copy.demand, interval_s)
        return copy

    def with_matrix(
        self,
        trips: Any,
        zones: Iterable[Hashable] | None = None,
        *,
        period_s: float = 3600,
        profile: ArrayLike | None = None,
        vehicle_class: str = "",
    ) -> Scenario:
        """Returns a copy in which a matrix of trips takes the place of one vehicle class's departures.

        Args:
            trips: Origins by destinations, as a labelled DataFrame or an array, which may have
                intervals as a third axis. Or a table with `origin`, `destination` and `trips`.
            zones: The zone or node of each row and column of an array.
            period_s: The time over which the trips depart.
            profile: Weights of equal parts of the period. By default it is flat, in parts of about 15 minutes.
            vehicle_class: By default the first. If other classes have departures, their interval holds.
        """
        copy = self.replace()
        _matrices.set_trips(copy.demand, self._catalog(), trips, zones, period_s, profile, vehicle_class)
        return copy

    def with_links(self, links: LinkChoice, **fields: Any) -> Scenario:
        """Returns a copy in which one link or a list of them has other fields, such as `free_speed_mps=14`."""
        change, copy = build(v1.Link, fields, "link"), self.replace()
        for link in copy.links._chosen(links):
            for field in v1.Link.DESCRIPTOR.fields:
                if field.name in fields or field.json_name in fields:
                    link.ClearField(field.name)
            link.MergeFrom(change)
        return copy

    def with_wider_links(self, links: LinkChoice, factor: float) -> Scenario:
        """Returns a copy in which links have `factor` times the lanes, and so the capacity and the storage."""
        if not 0 < factor < math.inf:
            raise invalid("factor", f"want a positive number, not {factor}")
        copy = self.replace()
        for link in copy.links._chosen(links):
            _roads.widen(link, factor)
        return copy

    def with_toll(self, links: LinkChoice, amount: float, **fields: Any) -> Scenario:
        """Returns a copy in which entering each link costs `amount` more.

        By default everyone pays at all times. `start_s`, `end_s` and `vehicle_class` narrow that.
        """
        copy = self.replace()
        for link in Links(self._whole().network, self._link_positions)._chosen(links):
            copy.controls.tolls.append(build(v1.Toll, {"link": link.id, "amount": amount, **fields}, "toll"))
        return copy

    def plot_map(self, measure: str = "capacity_vps", *, ax: Axes | None = None, **style: Any) -> Axes:
        """Colours the links by `capacity_vps`, `free_speed_mps` or `jam_density_vpm`, with width by capacity."""
        network = self._whole().network
        road = _roads.diagram_columns(network.links)
        if measure not in road:
            raise invalid("measure", f"want one of {', '.join(road)}, not {measure!r}")
        is_road = np.array([not link.connector for link in network.links], bool)
        values, widths = (np.where(is_road, road[name], np.nan) for name in (measure, "capacity_vps"))
        return _plots.draw_map(network, network.links, values, widths, _plots.label(measure), ax, style)

    @property
    def links(self) -> Links:
        """The links by id, to read and to change. Like `network`, it undoes `Client.store`."""
        return Links(self.network, self._link_positions)

    @property
    def nodes(self) -> Nodes:
        """The nodes by id, to read and to change."""
        return Nodes(self.network, self._node_positions)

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
        """Capacities, signals, bottlenecks and tolls."""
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
        """The departures as a read-only matrix: a row for each route, then one for each pair that has trips.

        Trips from a place to itself get no route, and have no row.
        """
        matrix = _rates.from_demand(self.demand, self._catalog())
        matrix.flags.writeable = False
        return matrix

    def __repr__(self) -> str:
        content = self._whole()
        routes = count_routes(content)
        name = f" {self.message.name!r}" if self.message.name else ""
        return f"<Scenario{name}: {len(content.network.links)} links, {routes} routes, {len(self.demand.trips)} trips>"

    def _repr_html_(self) -> str:
        content = self._whole()
        counts = {
            "Links": len(content.network.links),
            "Nodes": len(Nodes(content.network, {})),
            "Zones": len(content.network.zones),
            "Routes": count_routes(content),
            "Pairs without routes": len(self.demand.trips),
            "Departure choices": len(self.demand.departure_choices),
            "Signals": len(self.controls.signals),
            "Tolls": len(self.controls.tolls),
        }
        rows = [(name, f"{count:,}") for name, count in counts.items() if count]
        with contextlib.suppress(InvalidInputError):  # A scenario may be half built.
            rates, interval_s = self.rates_vps, self.demand.interval_s
            rows.append(("Trips", f"{rates.sum() * interval_s:,.0f} in {rates.shape[1]} intervals of {interval_s:g} s"))
        return _display.card(f"Scenario {self.message.name}".strip(), rows, self.message.notes)

    def _has_rates(self) -> bool:
        return bool(self.demand.routes or self.demand.trips or self.demand.packed.rates_vps)

    def _set_interval(self, interval_s: float, *, keeps_rates: bool) -> None:
        before = self.demand.interval_s
        fill(self.demand, {"interval_s": interval_s}, "demand")
        after = self.demand.interval_s
        if keeps_rates and before > 0 and after != before and self._has_rates():
            warnings.warn(
                f"the rates now last {after:g} s each in place of {before:g} s, so there are {after / before:.4g} "
                f"times as many trips; resample({after:g}) keeps the trips",
                stacklevel=3,
            )

    def _replace(self, fields: Mapping[str, Any]) -> None:
        replacement = build(v1.Scenario, fields, "")
        for field in v1.Scenario.DESCRIPTOR.fields:
            if field.name in fields or field.json_name in fields:
                for name in next((group for group in _ALTERNATIVES if field.name in group), (field.name,)):
                    self.message.ClearField(name)
        self.message.MergeFrom(replacement)

    def _set_rates(self, matrix: Floats) -> None:
        """Rows beyond the routes' go to the pairs that have trips."""
        count = count_routes(self._whole())
        has_more = (self.demand.trips or self.demand.departure_choices) and len(matrix) != count
        pairs = _rates.routeless_pairs(self.demand, self._catalog()) if has_more else []
        if pairs and len(matrix) != count + len(pairs):
            wanted = f"a row for each of {count} routes and {len(pairs)} pairs with trips"
            raise invalid("rates_vps", f"want {wanted}, not the shape {matrix.shape}")
        of_routes, of_pairs = np.split(matrix, [len(matrix) - len(pairs)])
        for form in ("routes", "packed", "trips"):
            self.demand.ClearField(form)
        for choice in self.demand.departure_choices:
            choice.trips_veh = 0  # The rates now give the number.
        self.demand.packed.intervals = matrix.shape[1]
        self.demand.packed.rates_vps = of_routes.tobytes()
        for (origin, destination, vehicle_class), rates in zip(pairs, of_pairs.tolist(), strict=True):
            self.demand.trips.add(origin=origin, destination=destination, rates_vps=rates, vehicle_class=vehicle_class)

    def _content(self) -> Stored | None:
        """Returns what the ids stand for, unless they have been changed since."""
        ids = (self.message.network_id, self.message.route_set_id)
        return self._stored if self._stored and self._stored.ids == ids else None

    def _whole(self) -> v1.Scenario:
        """Returns a message that holds the network and the routes, to read only."""
        return stored.catalog.scenario if (stored := self._content()) else self.message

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


class HoldsScenario(Protocol):
    """An answer that is a scenario too, such as an `Equilibrium`."""

    @property
    def scenario(self) -> Scenario: ...


ScenarioLike: TypeAlias = Scenario | HoldsScenario | v1.Scenario | Mapping[str, Any] | PathLike


def as_scenario(source: ScenarioLike) -> Scenario:
    if isinstance(source, Scenario):
        return source
    if isinstance(source, str | os.PathLike):
        return Scenario.read(source)
    if isinstance(source, Mapping | v1.Scenario):
        return Scenario(source)
    if isinstance(held := getattr(source, "scenario", None), Scenario):
        return held
    hint = "; an import returns a scenario and its account" if isinstance(source, tuple) else ""
    raise invalid("scenario", f"want a Scenario, a dict, a message or a path, not {type(source).__name__}{hint}")
