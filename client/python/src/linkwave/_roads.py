"""What tables and maps need to know of links."""

from collections.abc import Sequence

import numpy as np

from linkwave import v1
from linkwave._wire import Floats


def diagram_columns(links: Sequence[v1.Link]) -> dict[str, Floats]:
    """Returns free speeds, capacities and jam densities, also of links that give a diagram's corners."""
    values = np.array([_diagram_values(link) for link in links], float).reshape(-1, 3)
    return dict(zip(("free_speed_mps", "capacity_vps", "jam_density_vpm"), values.T, strict=True))


def lines(network: v1.Network, links: Sequence[v1.Link]) -> list[list[tuple[float, float]]]:
    """Returns each link's points from entry to exit, or none where they are unknown."""
    positions = {node.id: node.position for node in network.nodes if node.HasField("position")}

    def line(link: v1.Link) -> Sequence[v1.Point]:
        if len(link.shape) >= 2:
            return link.shape
        placed = link.from_node in positions and link.to_node in positions
        return (positions[link.from_node], positions[link.to_node]) if placed else ()

    return [[(point.x, point.y) for point in line(link)] for link in links]


def widen(link: v1.Link, factor: float) -> None:
    """Scales all that grows with the number of lanes, which keeps the speeds of traffic and waves."""
    link.capacity_vps *= factor
    link.jam_density_vpm *= factor
    link.merge_priority *= factor
    for corner in link.diagram:
        corner.density_vpm *= factor
        corner.flow_vps *= factor


def _diagram_values(link: v1.Link) -> tuple[float, float, float]:
    if len(link.diagram) < 2 or not link.diagram[1].density_vpm:
        return link.free_speed_mps, link.capacity_vps, link.jam_density_vpm
    first = link.diagram[1]
    return first.flow_vps / first.density_vpm, max(c.flow_vps for c in link.diagram), link.diagram[-1].density_vpm
