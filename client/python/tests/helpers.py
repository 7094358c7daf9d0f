"""Small scenarios with closed-form answers, and control over server processes."""

import os
import shutil
import time
from pathlib import Path

import numpy as np
import pytest

import linkwave

ROOT = Path(__file__).resolve().parents[3]
ROAD = {"length_m": 1000, "free_speed_mps": 20, "capacity_vps": 1, "jam_density_vpm": 0.25}


def need(program):
    """Returns a program's path. Without it the test is skipped, or fails in CI."""
    path = shutil.which(program)
    if not path:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{program} is not installed")
    return path


def exit_cap(link, capacity_vps):
    return {"exit_capacities": [{"link": link, "start_s": 0, "end_s": 1e6, "capacity_vps": capacity_vps}]}


def two_roads(**fields):
    """From a to b by "near", 50 s with an exit of 0.5 veh/s, or by "far", 100 s and never full."""
    scenario = linkwave.Scenario(
        interval_s=100, controls=exit_cap("near", 0.5), settings={"horizon_s": 600, "report_interval_s": 50}
    )
    scenario.add_link("near", "a", "b", **ROAD)
    scenario.add_link("far", "a", "b", **{**ROAD, "length_m": 2000})
    scenario.add_route("by near", ["near"], [0.8, 0.8])
    scenario.add_route("by far", ["far"], [0.2])
    return scenario.replace(**fields) if fields else scenario


def bridge_or_bypass(intervals=6, **fields):
    """0.8 veh/s from home to work, by a bridge of 0.5 veh/s in 150 s or by a bypass in 330 s."""
    scenario = linkwave.Scenario(interval_s=300)
    road = {"free_speed_mps": 20, "jam_density_vpm": 0.2}
    scenario.add_link("street", "home", "river", length_m=2000, capacity_vps=1.0, **road)
    scenario.add_link("bridge", "river", "work", length_m=1000, capacity_vps=0.5, **road)
    scenario.add_link("bypass", "home", "work", length_m=6600, capacity_vps=1.0, **road)
    for node, x, y in [("home", 0, 0), ("river", 1600, 1200), ("work", 2200, 400)]:
        scenario.network.nodes.add(id=node, position={"x": x, "y": y})
    scenario.add_trips("home", "work", intervals * [0.8])
    return scenario.replace(**fields)


def near_times(rate_vps, capacity_vps=0.5):
    """A constant rate above capacity delays a trip that leaves at t by t (rate / capacity - 1)."""
    return 50 + np.array([50, 150]) * max(rate_vps / capacity_vps - 1, 0)


def parallel_roads(count, intervals, **fields):
    """Road i has a route of its own, and takes 50 + i / 20 seconds."""
    links = [
        {"id": f"l{i}", "from_node": f"a{i}", "to_node": f"b{i}", **ROAD, "length_m": 1000 + i} for i in range(count)
    ]
    return linkwave.Scenario(
        network={"links": links},
        packed_routes={"link_counts": np.ones(count, int), "link_indices": np.arange(count)},
        interval_s=10,
        rates_vps=np.full((count, intervals), 0.1),
        **fields,
    )


def process_of(client):
    return client._connection.server._process


def kill(client):
    process_of(client).kill()
    process_of(client).wait()


def wait_until(condition, timeout_s=30):
    deadline = time.monotonic() + timeout_s
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return outcome
