"""Maps and curves with Matplotlib."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from linkwave import _roads, v1
from linkwave._errors import invalid
from linkwave._extras import need
from linkwave._wire import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_THINNEST_PT, _WIDEST_PT, _GAP_PT = 0.7, 5.0, 0.4
_PLAIN = "#c4c4c4"
_RISING = (_PLAIN, "#f6c14b", "#ec6d2d", "#b3202c", "#4d0a2e")
_DIVERGING = ("#12407f", "#4a98d1", _PLAIN, "#ec6d2d", "#8f1127")
_UNITS = {
    "_veh_s": "veh s",
    "_veh_m": "veh m",
    "_veh": "veh",
    "_vps": "veh/s",
    "_vpm": "veh/m",
    "_mps": "m/s",
    "_m": "m",
}


def draw_map(
    network: v1.Network,
    links: Sequence[v1.Link],
    values: Floats,
    widths: Floats,
    label: str,
    ax: Axes | None,
    style: Mapping[str, Any],
    *,
    diverging: bool = False,
) -> Axes:
    """Colours links by values, each to the right of its line so that both directions show."""
    lines = _roads.lines(network, links)
    # The widest come last, on top.
    order = [i for i in np.argsort(np.nan_to_num(widths), kind="stable").tolist() if lines[i]]
    if not order:
        raise invalid("network.nodes", "a map needs coordinates; Client.report lays out a network that has none")
    ax, paths = _axes(ax, (7.5, 6)), [np.array(lines[i]) for i in order]
    points = np.concatenate(paths)
    in_degrees = network.coordinates == v1.Coordinates.COORDINATES_DEGREES
    aspect = 1 / math.cos(math.radians(points[:, 1].mean())) if in_degrees else 1.0
    values, widths = values[order], np.nan_to_num(widths[order])
    # Dense networks get thinner lines.
    scale = min(1.0, max(0.3, 25 / math.sqrt(len(order))))
    widths_pt = scale * (_THINNEST_PT + (_WIDEST_PT - _THINNEST_PT) * widths / (widths.max() or 1))
    chords = np.array([path[-1] - path[0] for path in paths]) * (1, aspect)
    right = chords[:, ::-1] * (1, -1) / np.maximum(np.hypot(*chords.T), 1e-300)[:, None]
    collection = need("matplotlib.collections").LineCollection(
        paths,
        array=values,
        linewidths=widths_pt,
        linestyles=[(0, (2, 2)) if links[i].connector else "solid" for i in order],
        offsets=right * (widths_pt / 2 + scale * _GAP_PT)[:, None] / 72,
        offset_transform=ax.figure.dpi_scale_trans,
        transform=ax.transData,
        **_colours(values, diverging, **style),
    )
    ax.add_collection(collection, autolim=False)
    ax.update_datalim(points)
    ax.autoscale_view()
    ax.set_aspect(aspect, adjustable="datalim")
    ax.set_axis_off()
    ax.figure.colorbar(collection, ax=ax, label=label, shrink=0.7)
    return ax


def draw_curves(times_s: Floats, curves: Mapping[str, Floats], title: str, ax: Axes | None) -> Axes:
    ax = _axes(ax, (7, 4))
    for name, values in curves.items():
        ax.plot(times_s / 60, values, label=name)
    ax.set(xlabel="Time, min", ylabel="Vehicles")
    ax.set_title(title, parse_math=False)
    ax.legend(frameon=False)
    return ax


def draw_gaps(iterations: Sequence[v1.Iteration], ax: Axes | None) -> Axes:
    ax = _axes(ax, (7, 4))
    gaps = [sought_gap(iteration) for iteration in iterations]
    ax.plot([iteration.number for iteration in iterations], [gap for _, gap in gaps], marker=".")
    ax.set(xlabel="Iteration", ylabel=gaps[-1][0].capitalize())
    ax.set_yscale("log" if any(gap > 0 for _, gap in gaps) else "linear")
    ax.xaxis.set_major_locator(need("matplotlib.ticker").MaxNLocator(integer=True))
    return ax


def sought_gap(iteration: v1.Iteration) -> tuple[str, float]:
    """Returns the name and value of the gap that the search lowers."""
    if iteration.HasField("logit_gap"):
        return "logit gap", iteration.logit_gap
    if iteration.HasField("marginal_gap"):
        return "marginal gap", iteration.marginal_gap
    return "relative gap", iteration.relative_gap


def label(name: str) -> str:
    """Turns `peak_queue_veh` into `peak queue, veh`."""
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    return name.removesuffix(ending).replace("_", " ") + (f", {_UNITS[ending]}" if ending else "")


def _colours(
    values: Floats, diverging: bool, cmap: Any = None, vmin: float | None = None, vmax: float | None = None
) -> dict[str, Any]:
    colors = need("matplotlib.colors")
    own = colors.LinearSegmentedColormap.from_list("linkwave", _DIVERGING if diverging else _RISING)
    # The floor keeps rounding errors from filling the scale.
    top = max(np.abs(np.nan_to_num(values)).max(), 1e-3) if vmax is None else vmax
    bottom = (-top if diverging else 0) if vmin is None else vmin
    return {"cmap": cmap or own.with_extremes(bad=_PLAIN), "norm": colors.Normalize(bottom, top)}


def _axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    return ax or need("matplotlib.pyplot").subplots(figsize=size, layout="constrained")[1]
