"""The output of a loading, as arrays."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from linkwave import _queries, v1
from linkwave._gather import Gathered
from linkwave._routes import Routes, join_packed
from linkwave._wire import Floats

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """What a loading gave. Reaching for an output that was not asked for raises AttributeError."""

    def __init__(self, gathered: Gathered, selection: v1.Outputs, routes: Routes) -> None:
        assert gathered.summary is not None
        self._gathered = gathered
        self._selection = selection
        self._catalog = routes._catalog
        self.routes: Routes = routes
        """The routes of the rows of `travel_times_s`, those made for trips included."""
        self.summary: v1.Summary = gathered.summary
        """Totals, gridlock, results by class and the server's timing."""
        self.settings: v1.Settings = gathered.header.settings
        """The settings in force, defaults filled in."""
        self.notices: list[str] = list(gathered.header.notices)
        """Each default, approximation or repair that applies, in words."""

    @property
    def travel_times_s(self) -> Floats:
        """Routes by demand intervals, origin wait included, whether or not the route has flow."""
        _require(bool(self._selection.route_times), "route_times=True")
        times, header = self._gathered.travel_times_s, self._gathered.header
        return np.empty((header.route_count, header.interval_count)) if times is None else times

    @cached_property
    def estimated(self) -> NDArray[np.bool_]:
        """True where a travel time is an estimate, because the trip ends after the horizon."""
        flags = self._gathered.estimated
        return np.zeros(self.travel_times_s.shape, bool) if flags is None else flags

    @property
    def relative_gap(self) -> float:
        """The sum of flow x (route time - least time) over the sum of flow x least time."""
        _require(self._selection.relative_gap, "relative_gap=True")
        return self.summary.relative_gap

    @property
    def times_s(self) -> Floats:
        """The report times, which are the columns of `links`."""
        return self._steps().times_s

    @property
    def totals(self) -> dict[str, Floats]:
        """The fields of `v1.Totals`, such as "waiting_veh", at each report time."""
        return self._steps().totals

    @property
    def link_ids(self) -> list[str]:
        """The links of the rows of `links`."""
        return list(self._selection.steps.links or self._catalog.link_ids)

    @property
    def links(self) -> dict[str, Floats]:
        """For each field asked for, a matrix of links by report times."""
        return self._steps().links

    @property
    def classes(self) -> dict[str, dict[str, Floats]]:
        """For each vehicle class, its part of the counts and queues in `links`."""
        _require(self._selection.steps.by_class, "by_class=True")
        return dict(zip(self._catalog.class_ids, self._gathered.classes, strict=False))

    @cached_property
    def shortest_routes(self) -> _queries.ShortestRoutes:
        """The quickest route of each pair in each demand interval."""
        _require(self._selection.HasField("shortest_routes"), "shortest_routes=True")
        return _queries.join_shortest_routes(self._gathered.parts["shortest_routes"], self._catalog)

    @cached_property
    def link_times(self) -> _queries.LinkTimes:
        """Link travel times by entry time."""
        _require(self._selection.HasField("link_times"), "link_times=True")
        return _queries.join_link_times(self._gathered.parts["link_times"])

    @cached_property
    def profiles(self) -> list[_queries.Profile]:
        """One for each query."""
        queries = enumerate(self._selection.profiles)
        return [_queries.join_profile(query, self._answers["profile", i]) for i, query in queries]

    @cached_property
    def trajectories(self) -> list[_queries.Trajectory]:
        """One for each departure of each query."""
        queries = self._selection.trajectories
        return [_queries.to_trajectory(queries[part.query], part) for part in self._gathered.parts["trajectory"]]

    @cached_property
    def regions(self) -> list[_queries.Region]:
        """One for each query."""
        return [_queries.join_region(self._answers["region", i]) for i in range(len(self._selection.regions))]

    def link_frame(self, vehicle_class: str | None = None) -> pd.DataFrame:
        """Returns `links`, or one of `classes`, with a row for each link and time."""
        fields = self.links if vehicle_class is None else self.classes[vehicle_class]
        return _frame({"link": self.link_ids, "time_s": self.times_s}, fields)

    def route_frame(self) -> pd.DataFrame:
        """Returns the travel times with a row for each route and demand interval."""
        index = {"route": self.routes.ids, "interval": range(self.travel_times_s.shape[1])}
        return _frame(index, {"travel_time_s": self.travel_times_s, "estimated": self.estimated})

    def totals_frame(self) -> pd.DataFrame:
        """Returns `totals` with a row for each time."""
        return _frame({"time_s": self.times_s}, self.totals)

    def __repr__(self) -> str:
        s = self.summary
        return (
            f"<Result at {s.time_s:g} s: {s.arrived_veh:.6g} of {s.initial_veh + s.departed_veh:.6g} vehicles arrived, "
            f"delay {s.total_delay_veh_s:.6g} veh s{', gridlocked' if s.gridlocked else ''}>"
        )

    def _steps(self) -> Gathered:
        _require(self._selection.HasField("steps"), "fields=[...]")
        return self._gathered

    @cached_property
    def _answers(self) -> dict[tuple[str, int], list[Any]]:
        """The parts of profiles and regions, by kind and query."""
        answers: dict[tuple[str, int], list[Any]] = {}
        for kind, queries in (("profile", self._selection.profiles), ("region", self._selection.regions)):
            answers.update({(kind, i): [] for i in range(len(queries))})
            for part in self._gathered.parts[kind]:
                answers[kind, part.query].append(part)
        return answers


def with_generated(routes: Routes, gathered: Gathered) -> Routes:
    """Appends the routes that the server made for trips."""
    if not (parts := gathered.parts.get("generated_routes")):
        return routes
    holder = join_packed(parts)
    return routes._extended(holder, gathered.header.route_count - len(holder.packed_routes.link_counts))


def _require(asked: bool, keyword: str) -> None:
    if not asked:
        raise AttributeError(f"this result does not hold that output; ask for it with {keyword}")


def _frame(index: dict[str, Any], matrices: dict[str, Any]) -> pd.DataFrame:
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError("frames need pandas: pip install pandas") from error
    rows = pd.MultiIndex.from_product(list(index.values()), names=list(index))
    values = {name: matrix.reshape(-1) for name, matrix in matrices.items()}
    return pd.DataFrame(values, index=rows if len(index) > 1 else rows.get_level_values(0))
