"""The difference between two loadings."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from linkwave import _display, _frames, _plots, v1
from linkwave._measures import RATIOS, Measures
from linkwave._result import Result
from linkwave._wire import Floats

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

R = TypeVar("R", bound=Result)


class Comparison(Generic[R]):
    """A plan less its baseline. Make one of any two results, or get one from `Client.compare`.

    Links are matched by id. One that only one side has carries nothing on the other.
    """

    def __init__(self, baseline: R, plan: R) -> None:
        self.baseline = baseline
        self.plan = plan

    @property
    def travel_time_change_veh_s(self) -> float:
        """The change in total travel time, which is negative where the plan is better."""
        return self.plan.summary.total_travel_time_veh_s - self.baseline.summary.total_travel_time_veh_s

    @property
    def delay_change_veh_s(self) -> float:
        """The change in total delay."""
        return self.plan.summary.total_delay_veh_s - self.baseline.summary.total_delay_veh_s

    @property
    def notices(self) -> list[str]:
        """What limits the comparison, in words."""
        sides = {"Baseline": self.baseline, "Plan": self.plan}
        return [f"{name}: {text}" for name, side in sides.items() for text in _display.cautions(side.summary)]

    @property
    def link_ids(self) -> list[str]:
        """The plan's links, then those that only the baseline has."""
        return [link.id for link in self._links]

    @cached_property
    def link_measures(self) -> dict[str, Floats]:
        """The change in each measure that both results have, for each of `link_ids`."""
        names = [name for name in self.plan.link_measures if name in self.baseline.link_measures]
        return Measures({name: self._aligned(self.plan, name) - self._aligned(self.baseline, name) for name in names})

    def link_measures_frame(self) -> pd.DataFrame:
        """Returns a row for each link, with each measure as `baseline_NAME`, `plan_NAME` and `change_NAME`."""
        columns = {}
        for name, change in self.link_measures.items():
            columns[f"baseline_{name}"] = self._aligned(self.baseline, name)
            columns[f"plan_{name}"] = self._aligned(self.plan, name)
            columns[f"change_{name}"] = change
        return _frames.link_table(self._links, columns)

    def link_geoframe(self) -> pd.DataFrame:
        """Returns `link_measures_frame` as a GeoDataFrame."""
        return _frames.with_geometry(self.link_measures_frame(), self._places, self._links)

    def plot_map(self, measure: str = "volume_veh", *, ax: Axes | None = None, **style: Any) -> Axes:
        """Maps the change in a measure: blue for less and red for more. `style` takes `cmap`, `vmin` and `vmax`."""
        change, label = self.link_measures[measure], f"change in {_plots.label(measure)}"
        widths = np.abs(change).round(3)
        return _plots.draw_map(self._places, self._links, change, widths, label, ax, style, diverging=True)

    def __repr__(self) -> str:
        time, delay = self.travel_time_change_veh_s, self.delay_change_veh_s
        return f"<Comparison: travel time {time:+.6g} veh s, delay {delay:+.6g} veh s>"

    def _repr_html_(self) -> str:
        before, after = _display.figures(self.baseline.summary), _display.figures(self.plan.summary)
        rows = [
            (name, _display.number(value), _display.number(after[name]), _display.number(after[name] - value, "+"))
            for name, value in before.items()
        ]
        return _display.card(self._title(), rows, self.notices, ("", "Baseline", "Plan", "Change"))

    def _title(self) -> str:
        return "The plan against the baseline"

    @cached_property
    def _links(self) -> list[v1.Link]:
        planned = set(self.plan.link_ids)
        return [*self.plan._links, *(link for link in self.baseline._links if link.id not in planned)]

    @cached_property
    def _places(self) -> v1.Network:
        """The nodes of both sides. The plan's come last, so its positions hold."""
        before, after = self.baseline._catalog.network, self.plan._catalog.network
        return v1.Network(nodes=[*before.nodes, *after.nodes], coordinates=after.coordinates)

    def _aligned(self, side: Result, name: str) -> Floats:
        values = dict(zip(side.link_ids, side.link_measures[name].tolist(), strict=True))
        exists = side._catalog.link_ends
        # A link that was not among the result's `links` is unknown, not empty.
        return np.array([values.get(link, np.nan if link in exists or name in RATIOS else 0) for link in self.link_ids])
