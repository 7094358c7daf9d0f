"""Matrices of trips between zones."""

from __future__ import annotations

import math
import warnings
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from linkwave import _rates, v1
from linkwave._errors import invalid
from linkwave._lookup import node_ids
from linkwave._messages import as_id, as_list
from linkwave._routes import Catalog
from linkwave._wire import Floats

# The importer puts this before the id of a zone that is also a node's.
ZONE_PREFIX = "zone_"

_USUAL_INTERVAL_S = 900
_PAIR_COLUMNS = (("origin", "destination", "trips"), ("o_zone_id", "d_zone_id", "volume"))


class Cells(NamedTuple):
    """The cells of a matrix that hold trips."""

    origins: list[str]
    destinations: list[str]
    trips: Floats  # a value for each cell, or a row of values by interval
    others: dict[str, Any]  # a table's further columns, with a value for each cell


def read_cells(matrix: Any, zones: Iterable[Hashable] | None, field: str) -> Cells:
    """Takes an array whose axes `zones` labels, a labelled DataFrame, or a table or Series of pairs."""
    others = {}
    for *ends, trips in _PAIR_COLUMNS:
        if {*ends, trips} <= set(getattr(matrix, "columns", ())):
            others = {str(name): matrix[name].tolist() for name in matrix.columns if name not in (*ends, trips)}
            matrix = matrix.set_index(ends)[trips]
    try:
        values = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix, float)
    except (TypeError, ValueError) as error:
        raise invalid(field, f"want numbers of trips: {error}") from None
    if values.ndim == 1 and getattr(getattr(matrix, "index", None), "nlevels", 0) == 2:
        origins, destinations = (_ids(matrix.index.get_level_values(level)) for level in (0, 1))
        rows = columns = np.flatnonzero(values)
        values = values[rows]
    else:
        origins, destinations = _axis_labels(matrix, values, zones, field)
        rows, columns = np.nonzero(values if values.ndim == 2 else values.any(axis=2))
        values = values[rows, columns]
    others = {name: [column[i] for i in rows.tolist()] for name, column in others.items()}
    cells = Cells([origins[i] for i in rows.tolist()], [destinations[i] for i in columns.tolist()], values, others)
    if len(wrong := np.argwhere(~np.isfinite(values) | (values < 0))):
        cell, value = wrong[0][0], values[tuple(wrong[0])]
        hint = "; fillna(0) makes blanks zero" if math.isnan(value) else ""
        raise invalid(field, f"{value} trips from {cells.origins[cell]!r} to {cells.destinations[cell]!r}{hint}")
    return cells


def set_trips(
    demand: v1.Demand,
    catalog: Catalog,
    matrix: Any,
    zones: Iterable[Hashable] | None,
    period_s: float,
    profile: ArrayLike | None,
    vehicle_class: str,
) -> None:
    """Puts a matrix in place of one class's departures."""
    if vehicle_class and vehicle_class not in catalog.class_ids:
        raise invalid("vehicle_class", f"the network has no class {vehicle_class!r}")
    cells = read_cells(matrix, zones, "trips")
    if cells.others:
        warnings.warn(f"columns not read: {', '.join(cells.others)}; an import reads times and modes", stacklevel=3)
    places = find_places(catalog.network, [*cells.origins, *cells.destinations], "trips")
    rates, interval_s = _departure_rates(cells.trips, period_s, profile)
    if _clear_class(demand, catalog, catalog.pair("", "", vehicle_class)[2]) and demand.interval_s > 0:
        rates = _rates.rebin(rates, interval_s, demand.interval_s)
    else:
        demand.interval_s = interval_s
    within = 0.0
    for origin, destination, row in zip(places[: len(rates)], places[len(rates) :], rates.tolist(), strict=True):
        if catalog.stays_put(origin, destination):
            within += sum(row) * demand.interval_s
        else:
            demand.trips.add(origin=origin, destination=destination, rates_vps=row, vehicle_class=vehicle_class)
    if within:
        warnings.warn(f"{within:,.6g} trips within zones use no link, and are left out", stacklevel=3)


def _clear_class(demand: v1.Demand, catalog: Catalog, vehicle_class: str) -> bool:
    """Removes a class's departures. Returns whether others remain."""
    for entries in (demand.trips, demand.departure_choices):
        kept: list[Any] = [entry for entry in entries if catalog.pair("", "", entry.vehicle_class)[2] != vehicle_class]
        del entries[:]
        entries.extend(kept)
    routes = catalog.routes
    rates = _rates.from_demand(v1.Demand(routes=demand.routes, packed=demand.packed), catalog)
    rates[[routes.pairs[i][2] == vehicle_class for i in routes.pair_indices]] = 0
    demand.ClearField("routes")
    demand.ClearField("packed")
    if rates.any():
        demand.packed.intervals, demand.packed.rates_vps = rates.shape[1], rates.tobytes()
    return bool(rates.any() or demand.trips or demand.departure_choices)


def _departure_rates(trips: Floats, period_s: float, profile: ArrayLike | None) -> tuple[Floats, float]:
    """Spreads each cell's trips over the period. Returns rates by interval, and the interval."""
    if not 0 < period_s < math.inf:
        raise invalid("period_s", f"want a positive time, not {period_s}")
    if trips.ndim == 1:
        flat = np.ones(max(1, round(period_s / _USUAL_INTERVAL_S)))
        weights = flat if profile is None else np.asarray(profile, float)
        if weights.ndim != 1 or (weights < 0).any() or not 0 < weights.sum() < math.inf:
            raise invalid("profile", "want a list of weights that are not negative, and not all zero")
        trips = np.outer(trips, weights / weights.sum())
    elif profile is not None:
        raise invalid("profile", "the matrix has trips by interval already")
    interval_s = period_s / trips.shape[1]
    return trips / interval_s, interval_s


def find_places(network: v1.Network, labels: Iterable[Hashable], field: str) -> list[str]:
    """Returns the zone that each label names, or failing that the node."""
    places = {place: place for place in (*node_ids(network), *(zone.id for zone in network.zones))}
    own = {zone.id for zone in network.zones}
    places.update({label: zone for zone in own if (label := zone.removeprefix(ZONE_PREFIX)) not in own})
    try:
        return [places[as_id(label)] for label in labels]
    except KeyError as error:
        raise invalid(field, f"the network has no zone or node {error}") from None


def _axis_labels(
    matrix: Any, values: Floats, zones: Iterable[Hashable] | None, field: str
) -> tuple[list[str], list[str]]:
    if values.ndim not in (2, 3) or not values.size:
        raise invalid(field, f"want origins by destinations, and perhaps by intervals, not the shape {values.shape}")
    numbered = (
        hasattr(matrix, "columns") and type(matrix.index).__name__ == type(matrix.columns).__name__ == "RangeIndex"
    )
    if hasattr(matrix, "columns") and (zones is None or not numbered):
        axes = _ids(matrix.index), _ids(matrix.columns)
    elif zones is None:
        raise invalid("zones", "an array has no labels: name the zone or node of each row")
    else:
        axes = (_ids(as_list(zones, "zones")),) * 2
    if values.shape[:2] != tuple(map(len, axes)):
        raise invalid(field, f"want a row and a column for each of {len(axes[0])} zones, not the shape {values.shape}")
    for labels in axes:
        if len(set(labels)) < len(labels):
            raise invalid(field, f"the zone {max(labels, key=labels.count)!r} is named twice")
    return axes


def _ids(labels: Iterable[Hashable]) -> list[str]:
    return [as_id(label) for label in labels]
