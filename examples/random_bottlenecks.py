"""Delay at random bottlenecks does not depend on the diagram's shape (Laval and Chilukuri, section 4.2)."""

import numpy as np

import linkwave

LENGTH_M, HORIZON_S, REPETITIONS = 1200, 1500, 30
BOTTLENECKS_PER_M_S = 2e-5
random = np.random.default_rng(42)


def corridor(critical_share: float) -> linkwave.Scenario:
    """A road of 1 veh/s, on which bottlenecks of 20 s appear as a Poisson process in time and space."""
    jam_density = 7 / 30
    speed = 1 / (critical_share * jam_density)
    count = random.poisson(BOTTLENECKS_PER_M_S * LENGTH_M * HORIZON_S)
    bottlenecks = [
        {"link": "road", "position_m": position, "start_s": start, "end_s": start + 20, "capacity_vps": 0.2}
        for position, start in random.uniform(0, [LENGTH_M, HORIZON_S], (count, 2))
    ]
    scenario = linkwave.Scenario(
        interval_s=600,
        controls={"fixed_bottlenecks": bottlenecks},
        settings={"time_step_s": 1, "horizon_s": HORIZON_S},
    )
    scenario.add_link(
        "road", "in", "out", length_m=LENGTH_M, free_speed_mps=speed, capacity_vps=1, jam_density_vpm=jam_density
    )
    scenario.add_route("through", ["road"], [0.6])
    return scenario


with linkwave.start() as client:
    # The same bottlenecks, moved onto the isosceles road's clocks: the same delay.
    original = corridor(1 / 7)
    twin = client.transform_scenario(original, "isosceles")
    first, second = client.load(original).summary, client.load(twin.scenario).summary
    totals = {"total_time_veh_s": second.total_travel_time_veh_s, "total_distance_veh_m": second.arrived_veh * LENGTH_M}
    (mapped,) = client.map_traffic(twin.frames["road"], measures=[totals]).measures

    # Fresh bottlenecks on each road, with nothing transformed: the same distribution of delay.
    delays = np.array(
        [[client.load(corridor(k)).summary.total_delay_veh_s for _ in range(REPETITIONS)] for k in (1 / 7, 1 / 2)]
    )

print(f"one draw: delay {first.total_delay_veh_s:.0f} and {second.total_delay_veh_s:.0f} veh s")
print(f"total time {first.total_travel_time_veh_s:.0f} veh s, and {mapped.total_time_veh_s:.0f} mapped back")
means, errors = delays.mean(axis=1), delays.std(axis=1, ddof=1) / np.sqrt(REPETITIONS)
print(f"{REPETITIONS} draws each: mean delay {means.round()} veh s, with standard errors {errors.round()}")

assert first.total_delay_veh_s > 500
assert np.isclose(first.total_delay_veh_s, second.total_delay_veh_s, rtol=2e-3)  # Corners fall within time steps.
assert np.isclose(first.total_travel_time_veh_s, mapped.total_time_veh_s, rtol=2e-4)
assert abs(means[0] - means[1]) < 3 * np.hypot(*errors)
