"""Demand fitted to observations, by the server."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from linkwave import _display, _frames, _plots, _search, v1
from linkwave._assign import Found
from linkwave._connection import Connection
from linkwave._errors import LinkwaveError
from linkwave._keywords import respell, rewording_errors
from linkwave._messages import as_list, build, suggest
from linkwave._scenario import Scenario
from linkwave._upload import Upload

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_STOP = v1.EstimateRequest(stop=v1.EstimateStop()).SerializeToString()


class EstimateOptions(TypedDict, total=False):
    """The fields of `v1.EstimateOptions`."""

    rounds: int
    """The most moves of the demand in each fit."""
    prior_error: float
    """The relative error of a pair's departures in an interval. By default 0.3."""
    count_error: float
    """The relative error of a count of 100 vehicles. By default 0.02, and 0.1 suits one day's counts."""
    route_time_error: float
    """The relative error of a route time. By default 0.05."""
    hold_out: float
    """The part of the counted links whose counts only judge the result."""
    equilibria: int
    """How often to fit the demand and then find its equilibrium. By default routes keep their shares."""
    assign: v1.AssignOptions | Mapping[str, Any]
    """How to search for each equilibrium, such as `{"iterations": 20}`."""
    skip_impossible: bool
    """Leave out counts that their link cannot carry, or that end after the horizon."""


class Estimate:
    """A demand fitted to observations, and how well it fits. See `Client.estimate`."""

    def __init__(self, scenario: Scenario, estimation: v1.Estimation) -> None:
        self.scenario: Scenario = scenario
        """The scenario with the fitted departures."""
        self.estimation: v1.Estimation = estimation
        """The course of the search: its `rounds`, each count's fit, and whether it was `interrupted`."""
        self.before: v1.EstimateRound = estimation.before
        """The prior's fit to `counts` and `held_out_counts`, each with `rmse_veh` and `mean_geh`."""
        self.after: v1.EstimateRound = estimation.after
        """The same for the fitted demand."""
        self.notices: list[str] = [_as_keywords(notice) for notice in estimation.notices]
        """Each default, approximation or repair that applies, and the counts that are not met."""

    def count_frame(self) -> pd.DataFrame:
        """Returns a row for each count, with the loading's value before and after."""
        counts = self.estimation.counts
        observed = _frames.message_table([row.count for row in counts], ["link", "start_s", "end_s", "count_veh"])
        return observed.join(_frames.message_table(counts, ["before_veh", "after_veh", "held_out"]))

    def plot_counts(self, *, ax: Axes | None = None) -> Axes:
        """Draws the modelled counts against the observed ones, before and after."""
        rows = [(c.count.count_veh, c.before_veh, c.after_veh, c.held_out) for c in self.estimation.counts]
        observed, before, after, held_out = np.array(rows, float).reshape(-1, 4).T
        ax, held = _plots._axes(ax, (5.5, 5)), held_out > 0
        ax.axline((0, 0), slope=1, color="black", linewidth=0.6)
        ax.scatter(observed, before, s=10, color="#c4c4c4", label="before")
        ax.scatter(observed[~held], after[~held], s=10, color="#12407f", label="after")
        if held.any():
            ax.scatter(observed[held], after[held], s=14, color="#ec6d2d", marker="^", label="after, held out")
        ax.set(xlabel="Counted, veh", ylabel="Modelled, veh")
        ax.legend(frameon=False)
        return ax

    def __repr__(self) -> str:
        errors = [f"{name}: {before} to {after}" for name, before, after in self._rows() if "RMSE" in name]
        return f"<{self._title()}. {'. '.join(errors)}>"

    def _repr_html_(self) -> str:
        return _display.card(self._title(), self._rows(), self.notices, ["", "Before", "After"])

    def _title(self) -> str:
        rounds = len(self.estimation.rounds) - 1
        return f"Estimate {'stopped ' * self.estimation.interrupted}after {rounds} round{'s' * (rounds != 1)}"

    def _rows(self) -> list[tuple[str, str, str]]:
        before, after = _figures(self.before), _figures(self.after)
        return [(name, _display.number(before[name]), _display.number(after[name])) for name in before]


def _figures(state: v1.EstimateRound) -> dict[str, float]:
    figures = {"Vehicles": state.departed_veh}
    for name, fit in (("Counts", state.counts), ("Held out", state.held_out_counts)):
        if fit.counts:
            figures[f"{name}, RMSE in veh"] = fit.rmse_veh
            figures[f"{name}, mean GEH"] = fit.mean_geh
            figures[f"{name}, % with GEH under 5"] = 100 * fit.geh_under_5
    if state.HasField("route_time_rmse_s"):
        figures["Route times, RMSE in s"] = state.route_time_rmse_s
    return figures


def as_start(fields: Mapping[str, Any], route_times: Any, options: Mapping[str, Any]) -> v1.EstimateStart:
    """A table's other columns are passed over."""
    for name in options.keys() - EstimateOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword {name!r}; {suggest(name, EstimateOptions.__annotations__)}")
    if hasattr(route_times, "columns"):
        table = route_times.reset_index([n for n in route_times.index.names if n and n not in route_times.columns])
        known = v1.ObservedRouteTime.DESCRIPTOR.fields_by_name
        route_times = table[[name for name in table.columns if name in known]].to_dict("records")
    start = build(v1.EstimateStart, {**fields, "route_times": as_list(route_times, "route_times")}, "")
    start.options.CopyFrom(build(v1.EstimateOptions, options, ""))
    return start


def estimate(
    connection: Connection,
    upload: Upload,
    start: v1.EstimateStart,
    on_round: Callable[[v1.EstimateRound], object] | None,
) -> Estimate:
    """Runs Estimate. An error after the flows have come carries them as `best`."""

    def attempt(encoded: bytes) -> Estimate:
        found, estimation = Found(), v1.Estimation()
        search = _search.SearchCall(connection, "EstimationService/Estimate", "Estimating", _STOP)

        def take(data: bytes) -> bool:
            response = v1.EstimateResponse.FromString(data)
            found.flows.MergeFrom(response.flows)
            estimation.MergeFrom(response.estimation)
            if not response.HasField("round"):
                search.ending = True
            elif not search.ending:
                search.progress.detail = f"round {response.round.number}, RMSE {response.round.counts.rmse_veh:.3g}"
                if on_round and on_round(response.round):
                    search.stop()
            return estimation.HasField("summary")

        try:
            search.follow(encoded, take)
        except LinkwaveError as error:
            if estimation.HasField("summary"):
                error.best = found.scenario(upload.scenario())
            raise
        return Estimate(found.scenario(upload.scenario()), estimation)

    with rewording_errors(_as_keywords):
        return connection.retry(lambda: upload.send(attempt, start.SerializeToString()))


def _as_keywords(text: str) -> str:
    return respell(text.replace("--skip-impossible", "skip_impossible=True"), v1.EstimateOptions, v1.Settings)
