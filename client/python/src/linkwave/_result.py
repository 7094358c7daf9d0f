"""The output of a loading, as arrays."""

from __future__ import annotations

import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from linkwave import _derivatives, _display, _frames, _measures, _plots, _queries, v1
from linkwave._errors import invalid
from linkwave._gather import Gathered
from linkwave._lookup import LinkKey, Links
from linkwave._outputs import DELAY, DELAY_FORMS, Selection
from linkwave._routes import Routes, join_packed
from linkwave._steps import Columns
from linkwave._wire import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Result:
    """What a loading gave. Reaching for an output that was not asked for raises AttributeError."""

    def __init__(self, gathered: Gathered, selection: Selection, routes: Routes) -> None:
        assert gathered.summary is not None
        self._gathered = gathered
        self._selection = selection
        self._asked = selection.message
        self._catalog = routes._catalog
        self.routes: Routes = routes
        """The routes of the rows of `travel_times_s`, those made for trips included."""
        self.summary: v1.Summary = gathered.summary
        """Totals, gridlock, results by class and the server's timing."""
        self.settings: v1.Settings = gathered.header.settings
        """The settings in force, defaults filled in."""
        self.notices: list[str] = [*gathered.header.notices, *gathered.summary.notices]
        """Each default, approximation or repair that applies, in words."""

    @property
    def travel_times_s(self) -> Floats:
        """Routes by demand intervals, origin wait included, whether or not the route has flow."""
        _require(bool(self._asked.route_times), "route_times=True")
        times, header = self._gathered.travel_times_s, self._gathered.header
        return np.empty((header.route_count, header.interval_count)) if times is None else times

    @property
    def costs_s(self) -> Floats:
        """`travel_times_s` plus tolls, distance, turn penalties and arriving early or late, in seconds."""
        return self.travel_times_s if self._gathered.costs_s is None else self._gathered.costs_s

    @property
    def marginal_costs_s(self) -> Floats:
        """Routes by intervals: the derivative of the total travel time by the vehicles that leave in each."""
        _require(self._asked.marginal_costs, "marginal_costs=True")
        costs = self._gathered.marginal_costs_s
        return np.empty(self.travel_times_s.shape) if costs is None else costs

    @cached_property
    def gradient(self) -> _derivatives.Gradient:
        """The derivatives asked for."""
        _require(self._asked.HasField("gradient"), "gradient=True")
        return _derivatives.join_gradient(self._gathered.parts["gradient"], self._gathered.header)

    @cached_property
    def assignment_matrix(self) -> _derivatives.AssignmentMatrix:
        """Which departures pass which links when."""
        _require(self._asked.HasField("assignment_matrix"), "assignment_matrix=True")
        links = list(self._asked.assignment_matrix.links or self._catalog.link_ids)
        return _derivatives.join_matrix(self._gathered.parts["assignment_matrix"], links, self._gathered.header)

    @cached_property
    def estimated(self) -> NDArray[np.bool_]:
        """True where a travel time is an estimate, because the trip ends after the horizon."""
        flags = self._gathered.estimated
        return np.zeros(self.travel_times_s.shape, bool) if flags is None else flags

    @property
    def relative_gap(self) -> float:
        """The sum of flow x (route time - least time) over the sum of flow x least time."""
        _require(self._asked.relative_gap, "relative_gap=True")
        return self.summary.relative_gap

    @property
    def times_s(self) -> Floats:
        """The times of the columns of `links`: the report times, and last the time reached."""
        return self._steps().times_s

    @property
    def totals(self) -> dict[str, Floats]:
        """The fields of `v1.Totals`, such as "waiting_veh", at each report time."""
        return self._steps().totals

    @property
    def link_ids(self) -> list[str]:
        """The links of the rows of `links`."""
        return list(self._asked.steps.links or self._catalog.link_ids)

    @cached_property
    def links(self) -> dict[str, Floats]:
        """For each field asked for, a matrix of links by `times_s`."""
        sent = self._steps().links
        held = {**sent, **_delay_forms(sent)} if set(DELAY_FORMS) & set(self._selection.fields) else sent
        return Columns({name: matrix for name, matrix in held.items() if name in self._selection.fields})

    @property
    def now(self) -> dict[str, Floats]:
        """For each field asked for, the links' values at the time reached."""
        return Columns({name: matrix[:, -1] for name, matrix in self.links.items()})

    def link(self, link: LinkKey) -> dict[str, Floats]:
        """Returns one link's row of each field."""
        name = self._lookup[link].id
        if name not in self._rows:
            raise KeyError(f"{name!r} is not among the links asked for")
        return Columns({field: matrix[self._rows[name]] for field, matrix in self.links.items()})

    @cached_property
    def link_measures(self) -> dict[str, Floats]:
        """One value for each link over all of `times_s`, for those measures that the fields asked for allow.

        They are "volume_veh", "volume_over_capacity" in the busiest 15 minutes, "distance_veh_m",
        "total_delay_veh_s", "speed_mps", "peak_queue_veh" and "peak_waiting_veh".
        """
        steps, classes = self._steps(), self._catalog.network.vehicle_classes
        return _measures.measure_links(self._links, classes, steps.times_s, steps.links, steps.classes)

    @property
    def classes(self) -> dict[str, dict[str, Floats]]:
        """For each vehicle class, its part of the counts and queues in `links`."""
        _require(self._asked.steps.by_class, "by_class=True")
        return dict(zip(self._catalog.class_ids, self._gathered.classes, strict=False))

    @cached_property
    def shortest_routes(self) -> _queries.ShortestRoutes:
        """The route of least cost of each pair in each demand interval."""
        _require(self._asked.HasField("shortest_routes"), "shortest_routes=True")
        return _queries.join_shortest_routes(self._gathered.parts["shortest_routes"], self._catalog)

    @cached_property
    def link_times(self) -> _queries.LinkTimes:
        """Link travel times by entry time."""
        _require(self._asked.HasField("link_times"), "link_times=True")
        return _queries.join_link_times(self._gathered.parts["link_times"])

    @cached_property
    def profiles(self) -> list[_queries.Profile]:
        """One for each query."""
        queries = enumerate(self._asked.profiles)
        return [_queries.join_profile(query, self._answers["profile", i]) for i, query in queries]

    @cached_property
    def trajectories(self) -> list[_queries.Trajectory]:
        """One for each departure of each query."""
        queries = self._asked.trajectories
        return [_queries.to_trajectory(queries[part.query], part) for part in self._gathered.parts["trajectory"]]

    @cached_property
    def regions(self) -> list[_queries.Region]:
        """One for each query."""
        return [_queries.join_region(self._answers["region", i]) for i in range(len(self._asked.regions))]

    def link_frame(self, vehicle_class: str | None = None) -> pd.DataFrame:
        """Returns `links`, or one of `classes`, with a row for each link and time."""
        fields = self.links if vehicle_class is None else self.classes[vehicle_class]
        if DELAY in fields:
            advice = "ask for interval_delay_veh_s or cumulative_delay_veh_s"
            warnings.warn(f"{DELAY} counts from time 0 here, but by interval in links.csv; {advice}", stacklevel=2)
            fields = {**fields, **_delay_forms(fields)}
        return _frames.long_table({"link": self.link_ids, "time_s": self.times_s}, fields)

    def route_frame(self) -> pd.DataFrame:
        """Returns the travel times with a row for each route and demand interval."""
        index = {"route": self.routes.ids, "interval": range(self.travel_times_s.shape[1])}
        costs = {} if self._gathered.costs_s is None else {"cost_s": self.costs_s}
        if self._asked.marginal_costs:
            costs["marginal_cost_s"] = self.marginal_costs_s
        return _frames.long_table(index, {"travel_time_s": self.travel_times_s, "estimated": self.estimated, **costs})

    def totals_frame(self) -> pd.DataFrame:
        """Returns `totals` with a row for each time."""
        return _frames.long_table({"time_s": self.times_s}, self.totals)

    def link_measures_frame(self) -> pd.DataFrame:
        """Returns a row for each link, with its road and its `link_measures`."""
        return _frames.link_table(self._links, self.link_measures)

    def link_geoframe(self, time_s: float | None = None) -> pd.DataFrame:
        """Returns a GeoDataFrame of the links with their `link_measures`, or with their fields at one of `times_s`."""
        table = _frames.link_table(self._links, self._link_values(time_s))
        return _frames.with_geometry(table, self._catalog.network, self._links)

    def plot_map(
        self, measure: str = "volume_veh", time_s: float | None = None, *, ax: Axes | None = None, **style: Any
    ) -> Axes:
        """Colours the links by one of `link_measures`, or by a field at one of `times_s`, with width by volume.

        `style` takes Matplotlib's `cmap`, `vmin` and `vmax`.
        """
        if time_s is None and measure in self.links:
            raise invalid("time_s", f"{measure} changes with time: give one of times_s")
        values = self._link_values(time_s)[measure]
        label = _plots.label(measure) + ("" if time_s is None else f", at {time_s:g} s")
        widths = self.link_measures.get("volume_veh", values)
        return _plots.draw_map(self._catalog.network, self._links, values, widths, label, ax, style)

    def plot_link(self, link: LinkKey, *, ax: Axes | None = None) -> Axes:
        """Draws a link's cumulative counts. Between them lie its vehicles upward, and its travel time sideways."""
        fields, road = self.link(link), self._lookup[link]
        curves = {"entered": fields["cumulative_in_veh"], "left": fields["cumulative_out_veh"]}
        return _plots.draw_curves(self.times_s, curves, f"Link {road.id} {road.name}".strip(), ax)

    def plot_totals(self, *, ax: Axes | None = None) -> Axes:
        """Draws how many vehicles are on the roads, queued there, and waiting at origins."""
        names = {"on the roads": "en_route_veh", "of which queued": "queued_veh", "waiting at origins": "waiting_veh"}
        return _plots.draw_curves(self.times_s, {label: self.totals[name] for label, name in names.items()}, "", ax)

    def __repr__(self) -> str:
        return f"<{self._title()}: {self._outcome()}>"

    def _repr_html_(self) -> str:
        rows = [(name, _display.number(value)) for name, value in _display.figures(self.summary).items()]
        return _display.card(self._title(), rows, [*_display.cautions(self.summary), *self.notices])

    def _title(self) -> str:
        return f"Result at {self.summary.time_s:g} s"

    def _outcome(self) -> str:
        s = self.summary
        return (
            f"{s.arrived_veh:.6g} of {s.initial_veh + s.departed_veh:.6g} vehicles arrived, "
            f"delay {s.total_delay_veh_s:.6g} veh s{', gridlocked' if s.gridlocked else ''}"
        )

    @property
    def _lookup(self) -> Links:
        return Links(self._catalog.network, self._catalog.link_positions)

    @property
    def _links(self) -> list[v1.Link]:
        return list(map(self._lookup.__getitem__, self.link_ids))

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {link: row for row, link in enumerate(self.link_ids)}

    def _link_values(self, time_s: float | None) -> dict[str, Floats]:
        if time_s is None:
            return self.link_measures
        column = int(np.abs(self.times_s - time_s).argmin())
        if not abs(self.times_s[column] - time_s) < 1e-6:
            raise invalid("time_s", f"{time_s:g} is not among times_s; the nearest is {self.times_s[column]:g}")
        return Columns({name: matrix[:, column] for name, matrix in self.links.items()})

    def _steps(self) -> Gathered:
        _require(self._asked.HasField("steps"), "fields=[...]")
        return self._gathered

    @cached_property
    def _answers(self) -> dict[tuple[str, int], list[Any]]:
        """The parts of profiles and regions, by kind and query."""
        answers: dict[tuple[str, int], list[Any]] = {}
        for kind, queries in (("profile", self._asked.profiles), ("region", self._asked.regions)):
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


def _delay_forms(fields: dict[str, Floats]) -> dict[str, Floats]:
    """An interval ends at its column's time, so the first column has none."""
    if DELAY not in fields:
        return {}
    delay = fields[DELAY]
    return dict(zip(DELAY_FORMS, (np.diff(delay, prepend=delay[:, :1]), delay), strict=True))


def _require(asked: bool, keyword: str) -> None:
    if not asked:
        raise AttributeError(f"this result does not hold that output; ask for it with {keyword}")
