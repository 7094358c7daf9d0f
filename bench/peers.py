"""Time another loader on a workload: peers.py FILE PEER THREADS REPEATS.

Only the traffic simulation is timed, not building the world or analysing it. Mean
travel time counts origin waits, and unfinished trips up to the horizon.
"""

import json
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

Workload = dict[str, Any]
PLATOON = 5
NEVER_S = 1e9
PATIENCE_S = 30
SHORTEST_M = 1.0  # UXsim divides by a link's length.


def wants_more(seconds: list[float], repeats: int) -> bool:
    return len(seconds) < repeats and sum(seconds) < PATIENCE_S


def platoons(work: Workload) -> Iterator[tuple[int, float]]:
    """Yield each platoon's route and departure time.

    Systematic sampling along the routes keeps each interval's total, and each
    origin's, although most routes carry less than one platoon.
    """
    rng = np.random.default_rng(1)
    vehicles = np.array(work["rates"]) * work["interval"]
    for interval, column in enumerate(vehicles.T):
        ends = np.cumsum(column)
        marks = np.arange(rng.uniform(0, PLATOON), ends[-1], PLATOON)
        for route in np.searchsorted(ends, marks, side="right"):
            yield int(route), (interval + rng.uniform()) * work["interval"]


def nodes_of(links: Iterable[dict[str, Any]]) -> list[str]:
    return sorted({link[end] for link in links for end in ("start", "end")})


def uxsim_world(work: Workload, threads: int) -> Any:
    import uxsim

    world = uxsim.World(
        cpp=True,
        deltan=PLATOON,
        threads=threads,
        tmax=work["horizon"],
        duo_update_time=NEVER_S,
        vehicle_logging_timestep_interval=-1,
        print_mode=0,
        save_mode=0,
        random_seed=1,
    )
    for node in nodes_of(work["links"]):
        world.addNode(node, 0, 0)
    for i, link in enumerate(work["links"]):
        # UXsim derives capacity from lanes: give it enough, and cap both ends.
        lane_capacity = 1 / (1 + 1 / (0.2 * link["speed"]))
        world.addLink(
            str(i),
            link["start"],
            link["end"],
            length=max(link["length"], SHORTEST_M),
            free_flow_speed=link["speed"],
            number_of_lanes=int(np.ceil(link["capacity"] / lane_capacity)),
            jam_density=link["jam_density"],
            capacity_out=link["capacity"],
            capacity_in=link["capacity"],
            merge_priority=link["capacity"],
        )
    return world


def run_uxsim(work: Workload, threads: int, repeats: int) -> dict[str, Any]:
    trips = sorted(platoons(work), key=lambda trip: trip[1])
    seconds: list[float] = []
    while wants_more(seconds, repeats):
        world = uxsim_world(work, threads)
        for route, departure in trips:
            links = work["routes"][route]
            start, end = work["links"][links[0]]["start"], work["links"][links[-1]]["end"]
            world.addVehicle(start, end, departure).enforce_route([str(link) for link in links])
        world.finalize_scenario()
        # The engine's own loop, without the wrapper's bookkeeping. Its first step
        # always searches routes, so that one is not timed.
        engine = world._cpp_world
        engine.main_loop(-1.0, 0.0)
        begun = time.perf_counter()
        engine.main_loop(-1.0, float(work["horizon"]))
        seconds.append(time.perf_counter() - begun)
    times = [
        v.travel_time if v.state == "end" else work["horizon"] - v.departure_time_in_second
        for v in world.VEHICLES.values()
    ]
    unserved = 1 - len({route for route, _ in trips}) / len(work["routes"])
    return {
        "seconds": statistics.median(seconds),
        "mean_travel_time_s": statistics.fmean(times),
        "unserved_routes": unserved,
    }


def unsim_world(work: Workload) -> Any:
    """Build the single-commodity world, with the routes' overall turn shares."""
    import unsim

    links = work["links"]
    step = min(work["step"], *(link["length"] / link["speed"] for link in links))
    world = unsim.World(deltat=step, tmax=work["horizon"], print_mode=0, save_mode=0)
    turns: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    departures: dict[str, Any] = defaultdict(float)
    for route, rates in zip(work["routes"], np.array(work["rates"]), strict=True):
        start, end = links[route[0]]["start"], links[route[-1]]["end"]
        departures[start] += rates
        way = [f"from {start}", *map(str, route), f"to {end}"]
        for a, b in pairwise(way):
            turns[a][b] += rates.sum()

    # Origins and destinations must be nodes of their own, one step away.
    ample = {"length": step, "speed": 1.0, "capacity": 1e3, "jam_density": 2e3}
    roads = {str(i): link for i, link in enumerate(links)}
    for start in departures:
        roads[f"from {start}"] = {"start": f"from {start}", "end": start, **ample}
    for end in sorted({links[route[-1]]["end"] for route in work["routes"]}):
        roads[f"to {end}"] = {"start": end, "end": f"to {end}", **ample}
    fractions: dict[str, dict[str, dict[str, float]]] = defaultdict(dict)
    for name, road in roads.items():
        if total := sum(turns[name].values()):
            fractions[road["end"]][name] = {b: flow / total for b, flow in turns[name].items()}
    for node in nodes_of(roads.values()):
        shares = fractions[node]
        world.addNode(node, 0, 0, turning_fractions=shares, diverge_ratio=next(iter(shares.values()), None))
    for name, road in roads.items():
        world.addLink(
            name,
            road["start"],
            road["end"],
            length=road["length"],
            free_flow_speed=road["speed"],
            jam_density=road["jam_density"],
            capacity=road["capacity"],
            merge_priority=road["capacity"] if name.isdigit() else 1.0,
        )
    anywhere = next(name for name in roads if name.startswith("to "))
    for start, rates in departures.items():
        for i, rate in enumerate(rates):
            world.adddemand(f"from {start}", anywhere, i * work["interval"], (i + 1) * work["interval"], flow=rate)
    return world


def run_unsim(work: Workload, _threads: int, repeats: int) -> dict[str, Any]:
    """Time the gradient of total travel time by origins' departures and links' capacities."""
    import jax
    from unsim import unsim_diff

    params, config = unsim_diff.world_to_jax(unsim_world(work))

    def total(demand_rate: Any, q_star: Any) -> Any:
        changed = params._replace(demand_rate=demand_rate, q_star=q_star)
        every = round(config.tsize**0.5)
        state = unsim_diff.simulate(changed, config, differentiable=True, checkpoint_every=every)
        return unsim_diff.total_travel_time(state, config)

    inputs = params.demand_rate, params.q_star
    gradient = jax.jit(jax.value_and_grad(total, argnums=(0, 1))).lower(*inputs).compile()
    seconds: list[float] = []
    while wants_more(seconds, repeats):
        begun = time.perf_counter()
        value, _ = gradient(*inputs)
        value.block_until_ready()
        seconds.append(time.perf_counter() - begun)
    departed = np.sum(work["rates"]) * work["interval"]
    return {"seconds": statistics.median(seconds), "mean_travel_time_s": float(value) / departed}


def main() -> None:
    file, peer, threads, repeats = sys.argv[1:]
    work = json.loads(Path(file).read_text(encoding="utf-8"))
    print(json.dumps({"uxsim": run_uxsim, "unsim": run_unsim}[peer](work, int(threads), int(repeats))))


if __name__ == "__main__":
    main()
