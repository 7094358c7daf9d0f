"""Commuters choose when to leave and which road to take, and reach Vickrey's equilibrium.

All want to arrive at the same time, and each road has a single bottleneck. A trip
costs ALPHA for each second on the way, BETA for each second early and GAMMA for
each second late. In equilibrium nobody can do better. The search sees only the
travel times of loadings; the closed form is used only to check it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import linkwave

ALPHA, BETA, GAMMA = 1.0, 0.5, 2.0
COMMUTERS = 3000
WANTED_ARRIVAL_S = 3600
INTERVAL_S, INTERVALS = 20, 240
SPEED_MPS = 25

Floats = NDArray[np.float64]
DEPARTURES_S = (np.arange(INTERVALS) + 0.5) * INTERVAL_S  # A route time is that of the interval's midpoint.


class Road(NamedTuple):
    name: str
    free_flow_s: float
    capacity_vps: float


def make_scenario(roads: list[Road]) -> linkwave.Scenario:
    scenario = linkwave.Scenario(interval_s=INTERVAL_S, settings={"time_step_s": 10})
    lanes = {"free_speed_mps": SPEED_MPS, "capacity_vps": 4, "jam_density_vpm": 0.8}
    for road in roads:
        scenario.add_link(road.name, "home", "work", length_m=SPEED_MPS * road.free_flow_s, **lanes)
        scenario.add_route(road.name, [road.name])
        scenario.controls.exit_capacities.add(link=road.name, end_s=1e6, capacity_vps=road.capacity_vps)
    return scenario


def trip_costs(travel_times_s: Floats) -> Floats:
    lateness = DEPARTURES_S + travel_times_s - WANTED_ARRIVAL_S
    return ALPHA * travel_times_s + np.maximum(-BETA * lateness, GAMMA * lateness)


def find_equilibrium(session: linkwave.Session) -> tuple[Floats, Floats]:
    """Returns departure rates and costs, routes by intervals.

    It moves cumulative departures, because a queue follows those and not the rate of
    the moment. More leave by a time at which a trip is cheaper than the going cost,
    and the going cost rises while some commuters have not left.
    """
    departed = np.zeros((len(session.routes), INTERVALS + 1))  # at the intervals' edges
    going_cost = 0.0
    for _ in range(600):
        rates = np.diff(departed) / INTERVAL_S
        costs = trip_costs(session.load(rates).travel_times_s)
        saving = going_cost - costs
        departed[:, 1:-1] += 0.2 * (saving[:, :-1] + saving[:, 1:]) / 2
        departed[:, -1] = 0  # The next line carries the last count on to the end.
        departed = np.maximum.accumulate(departed, axis=1)
        going_cost += 0.02 * (COMMUTERS - departed[:, -1].sum())
    return rates, costs


def check(roads: list[Road], rates: Floats, costs: Floats) -> None:
    """On a road with n commuters and capacity s, each pays ALPHA x free-flow time + delta n / s."""
    delta = BETA * GAMMA / (BETA + GAMMA)
    capacity = sum(road.capacity_vps for road in roads)
    cost = (delta * COMMUTERS + ALPHA * sum(road.capacity_vps * road.free_flow_s for road in roads)) / capacity
    compare("cost of a trip", np.average(costs, weights=rates), cost)
    compare("least cost of any choice", costs.min(), cost)
    for road, rate in zip(roads, rates, strict=True):
        queueing = cost - ALPHA * road.free_flow_s
        punctual_s = WANTED_ARRIVAL_S - road.free_flow_s  # the departure that needs no queue to be on time
        first_s, on_time_s, last_s = punctual_s + queueing * np.array([-1 / BETA, -1 / ALPHA, 1 / GAMMA])
        early, late = trend(rate, first_s, on_time_s), trend(rate, on_time_s, last_s)
        compare(f"{road.name}: commuters", rate.sum() * INTERVAL_S, road.capacity_vps * queueing / delta)
        compare(f"{road.name}: early rate", early, road.capacity_vps * ALPHA / (ALPHA - BETA))
        compare(f"{road.name}: late rate", late, road.capacity_vps * ALPHA / (ALPHA + GAMMA))


def trend(rate: Floats, start_s: float, end_s: float) -> float:
    """The slope of cumulative departures. Costs settle those at the midpoints, and let single rates zigzag."""
    departed = (np.cumsum(rate) - rate / 2) * INTERVAL_S
    within = (start_s < DEPARTURES_S) & (end_s > DEPARTURES_S)
    return float(np.polyfit(DEPARTURES_S[within], departed[within], 1)[0])


def compare(name: str, found: float, exact: float) -> None:
    print(f"  {name:26}{found:10.5g}   closed form {exact:.5g}")
    # The rush cannot start inside an interval, which is about 1% of its length.
    assert abs(found - exact) <= 0.01 * exact, name


def main() -> None:
    bridge, tunnel = Road("bridge", 300, 1.0), Road("tunnel", 600, 0.5)
    with linkwave.start() as client:
        for roads in ([bridge], [bridge, tunnel]):
            print("By", " or ".join(road.name for road in roads))
            with client.iterate(make_scenario(roads)) as session:
                check(roads, *find_equilibrium(session))


if __name__ == "__main__":
    main()
