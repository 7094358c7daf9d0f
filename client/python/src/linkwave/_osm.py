"""OpenStreetMap's tags, as OSMnx leaves them on edges that each run one way."""

import re
import statistics
from typing import Any

from linkwave import v1

TAGS = frozenset({"osmid", "highway", "maxspeed", "speed_kph"})
"""Any of these marks a graph as OSMnx's."""

_NOT_FOR_CARS = {"bridleway", "corridor", "cycleway", "elevator", "footway", "path", "pedestrian", "platform", "steps"}
_OF_NO_BEARING = ("osmid", "reversed", "ref", "bridge", "tunnel", "junction", "width", "est_width", "travel_time")
_SPEED = re.compile(r"([0-9]+(?:\.[0-9]+)?) *(mph|km/h)?")
_KMH_PER_MPH = 1.609344


def translate(links: list[dict[str, Any]], nodes: list[dict[str, Any]]) -> list[v1.ImportNote]:
    """Changes the rows in place, and returns notes on what that assumed."""
    halved = merged = 0
    for row in links:
        merged += any(len(_values(row.get(tag))) > 1 for tag in ("lanes", "maxspeed", "highway"))
        halved += _settle_lanes(row)
        _settle_speed(row)
        if "length" in row:
            row.setdefault("length_m", row.pop("length"))
        if kinds := sorted(_values(row.pop("highway", None))):
            row.setdefault("facility_type", kinds[0])
            if _NOT_FOR_CARS.intersection(kinds):
                row.setdefault("allowed_uses", "walk")
        if isinstance(row.get("name"), list):
            row["name"] = " / ".join(sorted(map(str, row["name"])))
        for tag in _OF_NO_BEARING:
            row.pop(tag, None)
    for row in nodes:
        if row.pop("highway", None) == "traffic_signals":
            row.setdefault("ctrl_type", "signal")
        for tag in ("street_count", "ref", "junction"):
            row.pop(tag, None)
    counts = {
        ("two_way_lanes", "links of two-way streets given half of the street's lanes"): halved,
        ("merged_ways", "links of several ways given the fewest lanes, the mean speed and one of the types"): merged,
    }
    return [
        v1.ImportNote(kind=v1.NoteKind.NOTE_KIND_ASSUMED, topic=topic, text=f"{text}: {count:,}", count=count)
        for (topic, text), count in counts.items()
        if count
    ]


def _settle_lanes(row: dict[str, Any]) -> bool:
    """The tag counts both directions. Returns whether it was halved."""
    two_way = str(row.pop("oneway", True)).lower() in ("false", "no", "0")
    forward, backward = _counts(row.pop("lanes:forward", None)), _counts(row.pop("lanes:backward", None))
    both, own = _counts(row.pop("lanes", None)), {"False": forward, "True": backward}.get(str(row.get("reversed")))
    if own:
        row["lanes"] = min(own)
    elif both:
        row["lanes"] = max(1, min(both) / 2) if two_way else min(both)
    return two_way and bool(both) and not own


def _settle_speed(row: dict[str, Any]) -> None:
    """A limit that is no number, such as "signals" or "DE:urban", leaves the speed to the road's type."""
    limits, given = _values(row.pop("maxspeed", None)), _values(row.pop("speed_kph", None))
    matches = [match for text in given or limits if (match := _SPEED.fullmatch(text))]
    if matches:
        speeds = [float(match[1]) * (_KMH_PER_MPH if match[2] == "mph" else 1) for match in matches]
        row.setdefault("free_speed_kmh", statistics.fmean(speeds))


def _counts(tag: object) -> list[float]:
    return [float(text) for text in _values(tag) if re.fullmatch(r"[1-9][0-9]*(\.[0-9]+)?", text)]


def _values(tag: object) -> list[str]:
    """Splits a tag's several values, which may be a list, or a list that a file has turned into text."""
    parts = [] if tag is None else re.split(r"[;|,]", str(tag))
    return [text for part in parts if (text := part.strip(" []'\""))]
