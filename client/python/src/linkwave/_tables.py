"""Turns tables and graphs into the GMNS files that the importer reads."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from linkwave import _matrices, _osm, v1
from linkwave._errors import invalid
from linkwave._extras import need
from linkwave._lookup import edge_id
from linkwave._messages import as_id

Row: TypeAlias = dict[str, Any]
Zones: TypeAlias = Mapping[Any, Iterable[Hashable]] | Iterable[Hashable]
Projection: TypeAlias = Callable[[Any, Any], tuple[Any, Any]]

_DEGREES = "EPSG:4326"
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_POINT_TEXT = re.compile(rf"(?<=[(,])\s*({_NUMBER})\s+({_NUMBER})")
_LINK_NAMES = {
    "link_id": ("link_id", "id", "link"),
    "from_node_id": ("from_node_id", "from_node", "u", "source", "from"),
    "to_node_id": ("to_node_id", "to_node", "v", "target", "to"),
}
_NODE_NAMES = {
    "node_id": ("node_id", "id", "node", "osmid"),
    "x_coord": ("x_coord", "x", "lon", "longitude"),
    "y_coord": ("y_coord", "y", "lat", "latitude"),
}


@dataclass
class Tables:
    """A network as rows under GMNS names. A blank cell is left out of its row."""

    links: list[Row]
    nodes: list[Row]
    in_degrees: bool
    notes: list[v1.ImportNote] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)  # what the columns' names settle
    jam_densities: dict[str, float] = field(default_factory=dict)  # by link id, since GMNS has no such column
    pairs: list[tuple[str, str]] = field(default_factory=list)  # of the rows of demand


def from_frames(links: Any, nodes: Any) -> Tables:
    link_rows = _rows(links, _LINK_NAMES, "links")
    node_rows = [] if nodes is None else _rows(nodes, _NODE_NAMES, "nodes")
    is_osmnx = list(getattr(getattr(links, "index", None), "names", ())) == ["u", "v", "key"]
    is_osmnx = is_osmnx or {"u", "v", "osmid"} <= set(getattr(links, "columns", ()))
    if is_osmnx:
        for row in link_rows:
            row["link_id"] = edge_id(row["from_node_id"], row["to_node_id"], row.pop("key", 0))
            row["directed"] = 1
    link_crs, node_crs = getattr(links, "crs", None), getattr(nodes, "crs", None)
    return _settle(link_rows, node_rows, link_crs or node_crs, node_crs or link_crs, is_osmnx)


def from_graph(graph: Any) -> Tables:
    if not hasattr(graph, "is_multigraph"):
        raise invalid("graph", f"want a networkx graph, not {type(graph).__name__}")
    if not graph.is_directed() and any(oneway is True for *_, oneway in graph.edges(data="oneway")):
        raise invalid(
            "graph", "an undirected graph has lost the direction of its one-way streets; pass the directed one"
        )
    directed = graph if graph.is_directed() else graph.to_directed()
    links = []
    for *edge, attributes in directed.edges(data=True, **({"keys": True} if graph.is_multigraph() else {})):
        row = _filled(attributes)
        links.append({"link_id": edge_id(*edge), **row, "from_node_id": edge[0], "to_node_id": edge[1], "directed": 1})
    nodes = [
        {**_renamed(_filled(attributes), _NODE_NAMES), "node_id": node} for node, attributes in graph.nodes.items()
    ]
    crs = graph.graph.get("crs")
    return _settle(links, nodes, crs, crs, any(row.keys() & _osm.TAGS for row in links))


def to_files(tables: Tables, demand: Any, zones: Zones | None) -> list[v1.ImportFile]:
    zone_ids = _place_zones(tables, zones) if isinstance(zones, Mapping) else None
    files = {"link.csv": tables.links}
    if tables.nodes:
        files["node.csv"] = tables.nodes
    if tables.in_degrees:
        files["config.csv"] = [{"crs": _DEGREES}]
    if demand is not None:
        cells = _matrices.read_cells(demand, None if zones is None else list(zones), "demand")
        if cells.trips.ndim != 1:
            raise invalid("demand", "want origins by destinations; Scenario.with_matrix also takes trips by interval")
        if not len(cells.trips):
            raise invalid("demand", "the matrix holds no trips")
        kind, names = "zone" if any("zone_id" in row for row in tables.nodes) else "node", zone_ids or {}
        columns = {
            **cells.others,
            f"o_{kind}_id": [names.get(origin, origin) for origin in cells.origins],
            f"d_{kind}_id": [names.get(destination, destination) for destination in cells.destinations],
            "volume": cells.trips.tolist(),
        }
        files["demand.csv"] = _as_rows(columns)
        tables.pairs = list(zip(cells.origins, cells.destinations, strict=True))
    return [v1.ImportFile(name=name, data=_csv(rows)) for name, rows in files.items()]


def _settle(links: list[Row], nodes: list[Row], link_crs: Any, node_crs: Any, is_osm: bool) -> Tables:
    """Brings geometry to degrees, and OpenStreetMap's tags and a scenario's own fields to GMNS columns."""
    if not links:
        raise invalid("links", "there are none")
    tables = Tables(links, nodes, in_degrees=link_crs is not None)
    if is_osm:
        tables.notes = _osm.translate(links, nodes)
    project = _projection(link_crs)
    for row in links:
        if (line := row.get("geometry")) is not None:
            row["geometry"] = _line_text(line, project)
        if "capacity_vps" in row:
            row["capacity"] = 3600 * _number(row, "capacity_vps")
            tables.options["capacity_basis"] = "link"
        if "jam_density_vpm" in row:
            tables.jam_densities[as_id(row["link_id"])] = _number(row, "jam_density_vpm")
    project = _projection(node_crs)
    for row in nodes:
        point, position = row.pop("geometry", None), row.pop("pos", None)
        if hasattr(point, "x"):
            position = point.x, point.y
        elif "x_coord" in row and "y_coord" in row:
            position = row["x_coord"], row["y_coord"]
        if position is not None:
            row["x_coord"], row["y_coord"] = project(position[0], position[1])
    return tables


def _rows(table: Any, names: Mapping[str, tuple[str, ...]], what: str) -> list[Row]:
    """Reads a DataFrame, whose index gives the ids if no column does."""
    if not hasattr(table, "columns"):
        raise invalid(what, f"want a DataFrame, not {type(table).__name__}")
    if not table.columns.is_unique:
        raise invalid(what, f"the column {table.columns[table.columns.duplicated()][0]!r} is there twice")
    columns = {name: table[name] for name in table.columns}
    if active := getattr(table, "active_geometry_name", None):
        columns["geometry"] = columns.pop(active)
    levels = {name: table.index.get_level_values(name) for name in table.index.names if name is not None}
    columns = _renamed({str(name): values for name, values in {**levels, **columns}.items()}, names)
    id_column = next(iter(names))
    if id_column not in columns:
        columns[id_column] = [edge_id(*key) if isinstance(key, tuple) else key for key in table.index]
    return _as_rows(columns)


def _as_rows(columns: Mapping[str, Iterable[Any]]) -> list[Row]:
    return [_filled(dict(zip(columns, values, strict=True))) for values in zip(*columns.values(), strict=True)]


def _renamed(row: Row, names: Mapping[str, tuple[str, ...]]) -> Row:
    for name, others in names.items():
        if (found := next((key for other in others for key in row if key.lower() == other), None)) is not None:
            row[name] = row.pop(found)
    return row


def _filled(row: Mapping[Any, Any]) -> Row:
    def is_blank(value: object) -> bool:
        if isinstance(value, float | np.floating):
            return math.isnan(value)
        return value is None or type(value).__name__ in ("NAType", "NaTType")

    return {str(name): value for name, value in row.items() if not is_blank(value)}


def _number(row: Row, name: str) -> float:
    """Takes a cell out of a link's row."""
    try:
        return float(row.pop(name))
    except (TypeError, ValueError):
        raise invalid(f"links[{row['link_id']!r}].{name}", "want a number") from None


def _place_zones(tables: Tables, zones: Mapping[Any, Iterable[Hashable]]) -> dict[str, str]:
    """Marks each zone's nodes. Returns the zones' ids by their labels."""
    ends = (row[end] for row in tables.links for end in ("from_node_id", "to_node_id") if end in row)
    nodes = {as_id(node): {"node_id": node} for node in ends}
    nodes.update({as_id(row["node_id"]): row for row in tables.nodes if "node_id" in row})
    for row in nodes.values():
        row.pop("zone_id", None)
    ids = {}
    for zone, members in zones.items():
        label = as_id(zone)
        # In GMNS the zones 0 and -1 are none, and a node with its zone's id stands for all of it.
        ids[label] = _matrices.ZONE_PREFIX + label if label in nodes or label in ("0", "-1") else label
        lone = (isinstance(members, str | tuple) and as_id(members) in nodes) or not isinstance(members, Iterable)
        for node in map(as_id, [members] if lone else members):
            if node not in nodes:
                raise invalid(f"zones[{zone!r}]", f"the network has no node {node!r}")
            if nodes[node].setdefault("zone_id", ids[label]) != ids[label]:
                raise invalid(f"zones[{zone!r}]", f"the node {node!r} is in another zone too")
    tables.nodes = list(nodes.values())
    return ids


def _projection(crs: Any) -> Projection:
    """Returns the way to degrees, which a scenario can name and other reference systems not."""
    if crs is None or str(crs).upper() == _DEGREES:
        return lambda x, y: (x, y)
    transform: Projection = need("pyproj").Transformer.from_crs(crs, _DEGREES, always_xy=True).transform
    return transform


def _line_text(line: Any, project: Projection) -> str:
    """Returns WKT. The importer's account tells of a geometry that is no line."""
    if isinstance(line, str):  # as in a GraphML file
        return _POINT_TEXT.sub(lambda point: "{!r} {!r}".format(*project(float(point[1]), float(point[2]))), line)
    if "LineString" not in getattr(line, "geom_type", "") or line.is_empty:
        return str(line)
    points = np.concatenate([np.array(part.coords) for part in getattr(line, "geoms", [line])])
    xs, ys = project(points[:, 0], points[:, 1])
    return f"LINESTRING ({', '.join(f'{x!r} {y!r}' for x, y in zip(xs.tolist(), ys.tolist(), strict=True))})"


def _csv(rows: list[Row]) -> bytes:
    """Writes one line for each row, so that a line's number leads back to it."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(names)
    writer.writerows([" ".join(as_id(row.get(name, "")).splitlines()) for name in names] for row in rows)
    return text.getvalue().encode(errors="replace")
