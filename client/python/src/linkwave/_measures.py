"""One number for each link, over all the times of a result."""

from collections.abc import Mapping, Sequence

import numpy as np

from linkwave import _roads, v1
from linkwave._wire import Floats

FIELDS = ("cumulative_in_veh", "cumulative_out_veh", "queue_veh", "waiting_veh", "cumulative_delay_veh_s")
"""The link fields that give every measure."""

RATIOS = ("volume_over_capacity", "speed_mps")
"""The measures that a link does not have where it does not exist. Its others are zero."""

_PEAK_S = 900


class Measures(dict[str, Floats]):
    """Arrays by the measure's name."""

    def __missing__(self, name: str) -> Floats:
        held = ", ".join(self) or "none"
        raise KeyError(f'{name!r} is not among the measures ({held}); loading with fields="all" gives the most')


def measure_links(
    links: Sequence[v1.Link],
    classes: Sequence[v1.VehicleClass],
    times_s: Floats,
    fields: Mapping[str, Floats],
    class_fields: Sequence[Mapping[str, Floats]],
) -> Measures:
    """Returns the measures that the fields allow. Where classes differ, the two ratios need each class's counts."""
    measures, road = Measures(), _roads.diagram_columns(links)
    lengths = np.array([link.length_m for link in links])
    is_road = ~np.array([link.connector for link in links], bool)
    alike = all(kind.pce in (0, 1) and kind.speed_factor in (0, 1) and not kind.max_speed_mps for kind in classes)
    groups = [(v1.VehicleClass(), fields)] if alike else list(zip(classes, class_fields, strict=False))

    def distance(counts: Mapping[str, Floats]) -> Floats:
        passed = (_gain(counts["cumulative_in_veh"]) + _gain(counts["cumulative_out_veh"])) / 2
        return np.asarray(lengths * passed)

    if "cumulative_out_veh" in fields:
        measures["volume_veh"] = _gain(fields["cumulative_out_veh"])
        if groups:
            cars = sum((kind.pce or 1) * counts["cumulative_out_veh"] for kind, counts in groups)
            use = _peak_flows(times_s, np.asarray(cars)) / road["capacity_vps"]
            measures["volume_over_capacity"] = np.where(is_road, use, np.nan)
    counted = {"cumulative_in_veh", "cumulative_out_veh"} <= fields.keys()
    if counted:
        measures["distance_veh_m"] = np.where(is_road, distance(fields), 0)
    if "delay_veh_s" in fields:
        measures["total_delay_veh_s"] = _gain(fields["delay_veh_s"])
        if counted and groups:
            speeds = road["free_speed_mps"]
            free_time = sum(distance(counts) / _class_speeds(kind, speeds) for kind, counts in groups)
            time = free_time + measures["total_delay_veh_s"]
            measures["speed_mps"] = np.divide(distance(fields), time, out=speeds.copy(), where=time > 0)
    for name in ("queue_veh", "waiting_veh"):
        if name in fields:
            measures[f"peak_{name}"] = fields[name].max(axis=1)
    return measures


def _gain(cumulative: Floats) -> Floats:
    return cumulative[:, -1] - cumulative[:, 0]


def _peak_flows(times_s: Floats, cumulative: Floats) -> Floats:
    """Returns the mean flow in the busiest window that starts at one of the times."""
    window = min(_PEAK_S, times_s[-1] - times_s[0])
    if not window:
        return np.zeros(len(cumulative))
    starts = np.flatnonzero(times_s + window <= times_s[-1] + 1e-6)
    ends = np.interp(times_s[starts] + window, times_s, np.arange(len(times_s)))
    before = np.minimum(ends.astype(int), len(times_s) - 2)
    at_ends = cumulative[:, before] + (ends - before) * (cumulative[:, before + 1] - cumulative[:, before])
    peaks: Floats = (at_ends - cumulative[:, starts]).max(axis=1) / window
    return peaks


def _class_speeds(kind: v1.VehicleClass, free_speeds: Floats) -> Floats:
    return np.minimum(free_speeds * (kind.speed_factor or 1), kind.max_speed_mps or np.inf)
