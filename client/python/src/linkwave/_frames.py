"""Tables for pandas and GeoPandas."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from linkwave import _roads, v1
from linkwave._extras import need

if TYPE_CHECKING:
    import pandas as pd


def long_table(index: Mapping[str, Any], matrices: Mapping[str, Any]) -> pd.DataFrame:
    """Has a row for each combination of the index's values, and a column for each matrix."""
    pandas = need("pandas")
    rows = pandas.MultiIndex.from_product(list(index.values()), names=list(index))
    values = {name: matrix.reshape(-1) for name, matrix in matrices.items()}
    table: pd.DataFrame = pandas.DataFrame(values, index=rows if len(index) > 1 else rows.get_level_values(0))
    return table


def message_table(messages: Sequence[object], fields: Sequence[str]) -> pd.DataFrame:
    table: pd.DataFrame = need("pandas").DataFrame({name: [getattr(m, name) for m in messages] for name in fields})
    return table


def link_table(links: Sequence[v1.Link], measures: Mapping[str, Any]) -> pd.DataFrame:
    """Has a row for each link, with its road and the measures given."""
    columns: dict[str, Any] = {
        name: [getattr(link, name) for link in links] for name in ("from_node", "to_node", "name", "length_m")
    }
    pandas = need("pandas")
    index = pandas.Index([link.id for link in links], name="link")
    table: pd.DataFrame = pandas.DataFrame({**columns, **_roads.diagram_columns(links), **measures}, index=index)
    return table


def node_table(ids: list[str], nodes: Sequence[v1.Node]) -> pd.DataFrame:
    placed = {node.id: (node.position.x, node.position.y) for node in nodes if node.HasField("position")}
    table: pd.DataFrame = need("pandas").DataFrame.from_dict(placed, "index", float, ["x", "y"])
    return table.reindex(ids).rename_axis("node")


def with_geometry(table: pd.DataFrame, network: v1.Network, links: Sequence[v1.Link]) -> pd.DataFrame:
    """Returns a GeoDataFrame, in which a link without coordinates has no geometry."""
    geopandas, shapely = need("geopandas"), need("shapely")
    lines = [shapely.LineString(line) if line else None for line in _roads.lines(network, links)]
    crs = "EPSG:4326" if network.coordinates == v1.Coordinates.COORDINATES_DEGREES else None
    layer: pd.DataFrame = geopandas.GeoDataFrame(table, geometry=lines, crs=crs)
    return layer
