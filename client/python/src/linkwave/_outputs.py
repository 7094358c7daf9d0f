"""The keywords that choose what a result holds."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypedDict

from linkwave import v1
from linkwave._derivatives import gradient_query
from linkwave._errors import invalid
from linkwave._messages import as_list, build, suggest

COUNTS = ("cumulative_in_veh", "cumulative_out_veh")

# LinkStates numbers its columns as LinkField numbers its values.
_LINK_FIELDS = {field.name: field.number for field in v1.LinkStates.DESCRIPTOR.fields}

DELAY = "delay_veh_s"
DELAY_FORMS = ("interval_delay_veh_s", "cumulative_delay_veh_s")
"""The names of the delay that say which times it covers."""
_ALL_FIELDS = (*(name for name in _LINK_FIELDS if name != DELAY), *DELAY_FORMS)


class Selection(NamedTuple):
    """What a call asks for."""

    message: v1.Outputs
    fields: tuple[str, ...]  # the link fields, as the caller named them


class Outputs(TypedDict, total=False):
    """The keywords of every method that returns a `Result`. A query is a message or a dict of its fields."""

    route_times: bool
    """Every route's travel time in every interval."""
    fields: Iterable[str] | None
    """Link fields such as "queue_veh", at each report time, or "all". Empty gives only the totals, and None nothing."""
    links: Iterable[str] | None
    """The ids of the links whose fields are wanted. None means all."""
    by_class: bool
    """Also split counts and queues by vehicle class."""
    relative_gap: bool
    """The gap against the shortest routes of the whole network."""
    shortest_routes: bool | v1.ShortestRoutesQuery | Mapping[str, Any]
    """Time-dependent shortest routes: True, or a query with `pairs`, `only_new` or `min_saving`."""
    link_times: bool | v1.LinkTimesQuery | Mapping[str, Any]
    """Link travel-time tables: True, or a query with `links`, `interval_s` or `vehicle_class`."""
    profiles: Iterable[v1.ProfileQuery | Mapping[str, Any]]
    """The traffic inside links: queries with `link`, `times_s` and `positions_m`."""
    trajectories: Iterable[v1.TrajectoriesQuery | Mapping[str, Any]]
    """Vehicle trajectories: queries with `route`, `departures_s` and `interval_s`."""
    regions: Iterable[v1.RegionQuery | Mapping[str, Any]]
    """Edie's measures: queries with `links`, `start_s`, `end_s` and `interval_s`."""
    marginal_costs: bool
    """What one more vehicle on each route in each interval adds to the total travel time."""
    gradient: bool | v1.GradientQuery | Mapping[str, Any]
    """Derivatives: True for the total travel time's, or a query whose weights may be matrices."""
    assignment_matrix: bool | v1.AssignmentMatrixQuery | Mapping[str, Any]
    """Which departures pass which links when: True, or a query with `links`, `period_edges_s` or `by_pair`."""


def select(outputs: Outputs, *, route_times: bool, counts: bool) -> Selection:
    """The keywords give the calling method's defaults."""
    for name in outputs.keys() - Outputs.__annotations__.keys():
        raise TypeError(f"unexpected keyword {name!r}; {suggest(name, Outputs.__annotations__)}")
    queries: dict[str, Any] = dict(outputs)
    links, by_class = queries.pop("links", None), queries.pop("by_class", False)
    fields = queries.pop("fields", COUNTS if counts or by_class or links is not None else None)
    wants_times = queries.pop("route_times", route_times)
    for name in ("shortest_routes", "link_times", "assignment_matrix"):
        if isinstance(queries.get(name), bool):
            queries[name] = {} if queries[name] else None
    queries["gradient"] = gradient_query(queries.get("gradient"))
    names = _ALL_FIELDS if isinstance(fields, str) and fields == "all" else ()
    if fields is not None:
        names = names or tuple(as_list(fields, "fields"))
        queries["steps"] = select_steps([DELAY if name in DELAY_FORMS else name for name in names], links, by_class)
    selection = build(v1.Outputs, queries, "")
    if wants_times or selection.marginal_costs:
        selection.route_times = v1.RouteTimesForm.ROUTE_TIMES_FORM_PACKED
    return Selection(selection, names)


def select_steps(fields: Iterable[str], links: Iterable[str] | None, by_class: bool) -> v1.StepSelection:
    names = as_list(fields, "fields")
    for name in names:
        if name not in _LINK_FIELDS:
            raise invalid("fields", f"{name!r} is not a link field; {suggest(name, _LINK_FIELDS)}")
    numbers = [_LINK_FIELDS[name] for name in dict.fromkeys(names)]
    steps = build(v1.StepSelection, {"fields": numbers, "links": links, "by_class": by_class}, "")
    if links is not None and not steps.links:
        steps.ClearField("fields")  # To the server, no links means all.
    return steps
