"""The answers to queries, put together from their parts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

from linkwave import v1
from linkwave._routes import Batch, Catalog, Routes, join_packed
from linkwave._wire import Floats, columns


@dataclass(frozen=True, eq=False)
class ShortestRoutes:
    """The route of least cost of each pair in each demand interval."""

    pairs: list[tuple[str, str, str]]
    """The (origin, destination, vehicle class) of each row."""
    travel_times_s: Floats
    """The times of those routes, pairs by intervals. Infinite where no route connects the pair."""
    route_positions: NDArray[np.intp]
    """For each least time, its route's position in `routes`; -1 where there is none or it was left out."""
    routes: Routes
    """The distinct routes, ready for a session's `add_routes`."""
    costs_s: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """Least costs: those times with tolls and other costs, in seconds."""


@dataclass(frozen=True, eq=False)
class LinkTimes:
    """Travel-time tables, links by entry times."""

    link_ids: list[str]
    times_s: Floats
    travel_times_s: Floats
    """From reaching the link's entry to passing its exit."""
    origin_waits_s: Floats
    """The wait of a trip that starts on the link."""
    turn_waits_s: dict[tuple[str, str], Floats] = field(default_factory=dict)
    """By (link, next link): what that turn adds to the link's row. The next link is "" for trips that end.

    Turns that add nothing are left out.
    """


@dataclass(frozen=True, eq=False)
class Profile:
    """The traffic inside one link. Matrices are positions by times."""

    link: str
    times_s: Floats
    positions_m: Floats
    count_veh: Floats
    """Vehicles past the position since time 0."""
    density_vpm: Floats
    flow_vps: Floats
    speed_mps: Floats
    queue_tail_m: Floats
    """At each time, the most upstream position of congested traffic; the link's length if none."""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One vehicle's way along a route."""

    route: str
    departure_s: float
    times_s: Floats
    positions_m: Floats
    arrived: bool


@dataclass(frozen=True, eq=False)
class Region:
    """Edie's measures over some links. Arrays have a value for each period."""

    length_m: float
    start_s: Floats
    end_s: Floats
    total_time_veh_s: Floats
    total_distance_veh_m: Floats
    density_vpm: Floats
    flow_vps: Floats
    speed_mps: Floats


def join_shortest_routes(parts: Sequence[v1.ShortestRoutes], catalog: Catalog) -> ShortestRoutes:
    pairs = [(pair.origin, pair.destination, pair.vehicle_class) for part in parts for pair in part.pairs]
    shape = (len(pairs), parts[0].intervals if parts else 0)
    times = _column(parts, "travel_times_s").reshape(shape)
    costs = _column(parts, "costs_s").reshape(shape) if any(part.costs_s for part in parts) else times
    positions = np.empty(shape, np.intp)
    routes_before = 0
    for part in parts:
        rows = slice(part.first_pair, part.first_pair + len(part.pairs))
        local = np.array(part.route_positions[:], np.intp).reshape(positions[rows].shape)
        positions[rows] = np.where(local < 0, -1, local + routes_before)
        times[rows][part.unreachable[:]] = costs[rows][part.unreachable[:]] = np.inf
        routes_before += len(part.routes.link_counts)
    routes = Routes(catalog, [Batch(catalog, join_packed(part.routes for part in parts), None)])
    return ShortestRoutes(pairs, times, positions, routes, costs)


def join_link_times(parts: Sequence[v1.LinkTimes]) -> LinkTimes:
    tables = [table for part in parts for table in part.links]
    ids = [table.id for table in tables if table.first_entry == 0]
    times, waits = (_column(tables, name).reshape(len(ids) or 1, -1) for name in ("travel_times_s", "origin_waits_s"))
    entries = np.arange(times.shape[1], dtype=float) * (parts[0].interval_s if parts else 0)
    turns = [table for part in parts for table in part.turns]
    keys = [(table.from_link, table.to_link) for table in turns if table.first_entry == 0]
    turn_waits = dict(zip(keys, _column(turns, "waits_s").reshape(len(keys), len(entries)), strict=True))
    return LinkTimes(ids, entries, times[: len(ids)], waits[: len(ids)], turn_waits)


def join_profile(query: v1.ProfileQuery, parts: Sequence[v1.Profile]) -> Profile:
    times, positions = np.array(query.times_s[:]), np.array(query.positions_m[:])
    grids = {
        name: _column(parts, name).reshape(len(times), len(positions)).T
        for name in ("count_veh", "density_vpm", "flow_vps", "speed_mps")
    }
    return Profile(query.link, times, positions, **grids, queue_tail_m=np.array([part.queue_tail_m for part in parts]))


def to_trajectory(query: v1.TrajectoriesQuery, part: v1.Trajectory) -> Trajectory:
    times, positions = _column([part], "times_s"), _column([part], "positions_m")
    return Trajectory(query.route, part.departure_s, times, positions, part.arrived)


def join_region(parts: Sequence[v1.Region]) -> Region:
    periods = [period for part in parts for period in part.periods]
    names = [name for name in Region.__annotations__ if name != "length_m"]
    measures = {name: np.array([getattr(period, name) for period in periods]) for name in names}
    return Region(parts[0].length_m if parts else 0.0, **measures)


def _column(parts: Iterable[Message], name: str) -> Floats:
    nothing = np.empty(0)
    return np.concatenate([nothing, *(columns(part).get(name, nothing) for part in parts)])
