"""Departure rates as matrices of routes by intervals."""

import functools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linkwave import v1
from linkwave._errors import invalid
from linkwave._routes import Catalog, Pair, Routes
from linkwave._wire import DOUBLE, Floats, Pieces, nest

Rows: TypeAlias = NDArray[np.intp]
RouteChoice: TypeAlias = Sequence[str] | ArrayLike


def as_matrix(rates_vps: ArrayLike) -> Floats:
    try:
        matrix = np.asarray(rates_vps, DOUBLE, order="C")
    except (TypeError, ValueError) as error:
        raise invalid("rates_vps", f"want a matrix of numbers: {error}") from None
    if matrix.ndim != 2:
        raise invalid("rates_vps", f"want a matrix of routes by intervals, not the shape {matrix.shape}")
    return matrix


def check_update(
    rates_vps: ArrayLike | None, choice: RouteChoice | None, routes: Routes, count: int
) -> tuple[Floats | None, Rows | None]:
    """Returns new rates, or None if nothing changes, and their rows, or None for all of count routes."""
    if rates_vps is None:
        if choice is not None:
            raise invalid("routes", "this names the rows of rates_vps, which is missing")
        return None, None
    matrix = as_matrix(rates_vps)
    rows = None if choice is None else _choose_rows(choice, routes, count)
    wanted = count if rows is None else len(rows)
    if len(matrix) != wanted:
        raise invalid("rates_vps", f"want a row for each of {wanted} routes, not the shape {matrix.shape}")
    return (matrix, rows) if wanted else (None, None)


def _choose_rows(choice: RouteChoice, routes: Routes, count: int) -> Rows:
    """Turns ids, indices or a mask into indices."""
    chosen = np.asarray(choice)
    if chosen.ndim != 1:
        raise invalid("routes", "want a list of route ids or indices, or a mask")
    if chosen.dtype == bool:
        if len(chosen) != count:
            raise invalid("routes", f"the mask has {len(chosen)} entries for {count} routes")
        return np.flatnonzero(chosen)
    if chosen.dtype.kind not in "iu":
        chosen = np.array([_find(routes, route, "routes") for route in chosen.tolist()], np.intp)
    if outside := chosen[(chosen < 0) | (chosen >= count)].tolist():
        raise invalid("routes", f"there is no route {outside[0]} among {count}")
    rows = chosen.astype(np.intp)
    if len(rows) and (uses := np.bincount(rows)).max() > 1:
        raise invalid("routes", f"route {uses.argmax()} is named twice")
    return rows


def encode_update(matrix: Floats, rows: Rows | None) -> Pieces:
    """Encodes a DemandUpdate. The last piece is the matrix's own memory."""
    head = v1.PackedRates(intervals=matrix.shape[1], route_indices=None if rows is None else rows.tolist())
    rates = nest(v1.PackedRates.RATES_VPS_FIELD_NUMBER, [matrix.reshape(-1).view(np.uint8).data])
    demand = nest(v1.Demand.PACKED_FIELD_NUMBER, [head.SerializeToString(), *rates])
    keep_others = v1.DemandUpdate(keep_others=rows is not None).SerializeToString()
    return [keep_others, *nest(v1.DemandUpdate.DEMAND_FIELD_NUMBER, demand)]


def from_demand(demand: v1.Demand, catalog: Catalog) -> Floats:
    """Adds up the forms of demand. Pairs get a row where, and in the order that, the server gives them a route."""
    matrix = _given_rates(demand, catalog)
    spread = [rates for _, rates in _spread_choices(demand, catalog, matrix)]
    whole = padded(matrix, len(matrix) + len(spread), max(map(len, spread), default=0))
    for row, rates in enumerate(spread, len(matrix)):
        whole[row, : len(rates)] = rates
    return whole


def routeless_pairs(demand: v1.Demand, catalog: Catalog) -> list[Pair]:
    """Returns the pairs of the rows that follow the routes' in `from_demand`."""
    choosing = _spread_choices(demand, catalog, _given_rates(demand, catalog)) if demand.departure_choices else []
    return [*_trip_pairs(demand, catalog), *(pair for pair, _ in choosing)]


def resample(demand: v1.Demand, interval_s: float) -> None:
    """Changes the interval in place, keeping the departures up to the end of each new interval."""
    old_interval_s, demand.interval_s = demand.interval_s, interval_s
    entries: list[v1.RouteDemand | v1.Trips] = [*demand.routes, *demand.trips]
    for entry in entries:
        entry.rates_vps[:] = rebin(np.array([entry.rates_vps[:]]), old_interval_s, interval_s)[0].tolist()
    if data := demand.packed.rates_vps:
        rates = rebin(np.frombuffer(data, DOUBLE).reshape(-1, demand.packed.intervals), old_interval_s, interval_s)
        demand.packed.intervals, demand.packed.rates_vps = rates.shape[1], rates.astype(DOUBLE).tobytes()


def rebin(rates: Floats, old_interval_s: float, interval_s: float) -> Floats:
    """Returns each new interval's mean rate."""
    rebinned: Floats = rates @ _overlaps(rates.shape[1], old_interval_s, interval_s)
    return rebinned


@functools.lru_cache(maxsize=8)
def _overlaps(count: int, old_interval_s: float, interval_s: float) -> Floats:
    """Returns the part of each new interval (a column) that each old one (a row) covers."""
    old = np.arange(count + 1)[:, None] * (old_interval_s / interval_s)
    new = np.arange(math.ceil(old[-1, 0] * (1 - 1e-12)) + 1)
    overlaps: Floats = np.maximum(np.minimum(old[1:], new[1:]) - np.maximum(old[:-1], new[:-1]), 0)
    return overlaps


def _spread_choices(demand: v1.Demand, catalog: Catalog, given: Floats) -> list[tuple[Pair, Floats]]:
    """Spreads the trips that each departure choice still lacks evenly over its window, as a loading does."""
    if not any(choice.trips_veh for choice in demand.departure_choices) or demand.interval_s <= 0:
        return []
    routes, interval_s = catalog.routes, demand.interval_s
    departed: defaultdict[Pair, float] = defaultdict(float)
    row_pairs = [*(routes.pairs[i] for i in routes.pair_indices), *_trip_pairs(demand, catalog)]
    for pair, rate in zip(row_pairs, given.sum(axis=1), strict=True):
        departed[pair] += rate * interval_s
    spread = []
    for choice in demand.departure_choices:
        pair = catalog.pair(choice.origin, choice.destination, choice.vehicle_class)
        end_s = choice.departure_end_s or (choice.arrival_end_s or choice.arrival_start_s) + 3600
        first, end = (math.ceil(time / interval_s - 0.5) for time in (choice.departure_start_s, end_s))
        missing = choice.trips_veh - departed[pair]
        if missing > 1e-9 * choice.trips_veh and first < end and not catalog.stays_put(*pair[:2]):
            spread.append((pair, np.where(np.arange(end) < first, 0, missing / ((end - first) * interval_s))))
    return spread


def _given_rates(demand: v1.Demand, catalog: Catalog) -> Floats:
    routes, packed = catalog.routes, demand.packed
    rows = [(_find(routes, row.route, "demand.routes"), row.rates_vps) for row in demand.routes]
    pairs = _trip_pairs(demand, catalog)
    for trips in demand.trips:
        pair = catalog.pair(trips.origin, trips.destination, trips.vehicle_class)
        if pair in pairs:
            rows.append((len(routes) + pairs[pair], trips.rates_vps))
    matrix = np.zeros((len(routes) + len(pairs), max([packed.intervals, *(len(rates) for _, rates in rows)])))
    for row, rates in rows:
        matrix[row, : len(rates)] += rates[:]
    if data := packed.rates_vps:
        indices = np.array(packed.route_indices[:] or range(len(routes)), np.intp)
        if len(data) != len(indices) * packed.intervals * DOUBLE.itemsize or indices.max() >= len(routes):
            raise invalid("demand.packed", f"the rates do not fit {len(routes)} routes by {packed.intervals} intervals")
        np.add.at(matrix[:, : packed.intervals], indices, np.frombuffer(data, DOUBLE).reshape(len(indices), -1))
    return matrix


def _trip_pairs(demand: v1.Demand, catalog: Catalog) -> dict[Pair, int]:
    """Numbers the pairs whose trips need a road, in order of first appearance."""
    moving = (trips for trips in demand.trips if not catalog.stays_put(trips.origin, trips.destination))
    pairs = dict.fromkeys(catalog.pair(trips.origin, trips.destination, trips.vehicle_class) for trips in moving)
    return {pair: number for number, pair in enumerate(pairs)}


def padded(matrix: Floats, rows: int, intervals: int) -> Floats:
    """Returns a copy of at least this size."""
    larger = np.zeros((max(rows, matrix.shape[0]), max(intervals, matrix.shape[1])))
    larger[: matrix.shape[0], : matrix.shape[1]] = matrix
    return larger


def _find(routes: Routes, route: object, field: str) -> int:
    if not isinstance(route, str) or route not in routes._index:
        raise invalid(field, f"no route has the id {route!r}")
    return routes._index[route]
