"""Times and costs between zones."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from linkwave import _frames, _omx, v1
from linkwave._errors import invalid
from linkwave._files import PathLike
from linkwave._matrices import ZONE_PREFIX, find_places
from linkwave._messages import as_id, as_list
from linkwave._result import Result
from linkwave._scenario import Scenario
from linkwave._wire import Floats

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Skims:
    """The best routes between zones. Arrays are origins by destinations by demand intervals.

    They are 0 from a zone to itself, and infinite where no route joins two.
    """

    zones: list[Any]
    """The labels of the first two axes."""
    interval_s: float
    travel_times_s: Floats
    """The time of the route of least cost."""
    costs_s: Floats
    """That time with tolls and other costs."""

    def to_frame(self) -> pd.DataFrame:
        """Returns a table with a row for each origin, destination and interval."""
        index = {"origin": self.zones, "destination": self.zones, "interval": range(self.costs_s.shape[2])}
        return _frames.long_table(index, {"travel_time_s": self.travel_times_s, "cost_s": self.costs_s})

    def write_omx(self, path: PathLike) -> None:
        """Writes the matrices `travel_time_s_0`, `cost_s_0` and so on for each interval, and the lookup `zone`."""
        matrices = {
            f"{name}_{interval}": values[:, :, interval]
            for name, values in (("travel_time_s", self.travel_times_s), ("cost_s", self.costs_s))
            for interval in range(values.shape[2])
        }
        _omx.write(path, matrices, [as_id(zone) for zone in self.zones], {"interval_s": self.interval_s})

    def __repr__(self) -> str:
        return f"<Skims of {len(self.zones)} zones in {self.costs_s.shape[2]} intervals of {self.interval_s:g} s>"


def skim(
    scenario: Scenario,
    zones: Iterable[Hashable] | None,
    vehicle_class: str,
    load: Callable[[v1.ShortestRoutesQuery], Result],
) -> Skims:
    labels = _own_zones(scenario) if zones is None else as_list(zones, "zones")
    places = find_places(scenario._catalog().network, labels, "zones")
    if len(set(places)) < max(len(places), 2):
        raise invalid("zones", "want two or more zones or nodes, each once")
    query = v1.ShortestRoutesQuery()
    apart = ~np.eye(len(places), dtype=bool)
    for row, column in np.argwhere(apart).tolist():
        query.pairs.add(origin=places[row], destination=places[column], vehicle_class=vehicle_class)
    best = load(query).shortest_routes
    times, costs = np.zeros((2, *apart.shape, best.travel_times_s.shape[1]))
    times[apart], costs[apart] = best.travel_times_s, best.costs_s
    return Skims(labels, scenario.demand.interval_s, times, costs)


def _own_zones(scenario: Scenario) -> list[str]:
    """Returns the network's zones and the other ends of trips and routes, with their numbers in rising order."""
    catalog, demand = scenario._catalog(), scenario.demand
    entries: list[v1.Trips | v1.DepartureChoice] = [*demand.trips, *demand.departure_choices]
    pairs = [*catalog.routes.pairs, *((entry.origin, entry.destination) for entry in entries)]
    places = {*(zone.id for zone in catalog.network.zones), *(place for pair in pairs for place in pair[:2])}
    plain = {zone.id: zone.id.removeprefix(ZONE_PREFIX) for zone in catalog.network.zones}
    labels = [place if plain.get(place, place) in places else plain[place] for place in sorted(places)]
    return sorted(labels, key=lambda label: [int(s) if i % 2 else s for i, s in enumerate(re.split("([0-9]+)", label))])
