"""The best ramp-metering rates do not depend on the diagram's shape (Laval and Chilukuri, section 4.3).

The queue at a merge spills back over an off-ramp, and delays drivers who never
reach the merge. A meter moves that queue onto the on-ramp.
"""

import itertools

import numpy as np
from numpy.typing import NDArray

import linkwave

PERIOD_S, PERIODS = 300, 5

road = {"length_m": 600, "free_speed_mps": 30, "capacity_vps": 1, "jam_density_vpm": 7 / 30}
freeway = linkwave.Scenario(interval_s=PERIOD_S, settings={"time_step_s": 5, "horizon_s": 3600})
freeway.add_link("approach", "west", "diverge", **road)
freeway.add_link("off-ramp", "diverge", "town", **road)
freeway.add_link("between", "diverge", "merge", **road)
freeway.add_link("on-ramp", "suburb", "merge", **road)
freeway.add_link("beyond", "merge", "east", **road)
freeway.add_route("through", ["approach", "between", "beyond"], [0.65, 0.7, 0.7, 0.65, 0.4])
freeway.add_route("leaving", ["approach", "off-ramp"], [0.3, 0.3, 0.3, 0.3, 0.3])
freeway.add_route("joining", ["on-ramp", "beyond"], [0.55, 0.55, 0.55, 0.3, 0.1])


def optimize(client: linkwave.Client, scenario: linkwave.Scenario, clock_s: float) -> tuple[list[float], float, float]:
    """Returns the rates that a compass search finds, and the total delay without and with them."""

    def delay(rates: NDArray[np.float64]) -> float:
        starts = clock_s + PERIOD_S * np.arange(PERIODS)
        meter = [
            {"link": "on-ramp", "start_s": start, "end_s": start + PERIOD_S, "capacity_vps": rate}
            for start, rate in zip(starts, rates, strict=True)
        ]
        return client.load(scenario.replace(controls={"exit_capacities": meter})).summary.total_delay_veh_s

    rates = np.full(PERIODS, 0.5)
    best = delay(rates)
    for step in (0.1, 0.05, 0.025, 0.0125):
        improved = True
        while improved:
            improved = False
            for direction, sign in itertools.product(np.eye(PERIODS), (-1, 1)):
                trial = np.clip(rates + sign * step * direction, 0, 1)
                if (value := delay(trial)) < best - 1:
                    rates, best, improved = trial, value, True
    return [round(float(rate), 4) for rate in rates], delay(np.ones(PERIODS)), best


with linkwave.start() as client:
    twin = client.transform_scenario(freeway, "isosceles")
    rates, unmetered, metered = optimize(client, freeway, clock_s=0)
    # The meter stands at the merge, so its periods run on the clock at the next link's entry.
    twin_rates, twin_unmetered, twin_metered = optimize(client, twin.scenario, twin.frames["beyond"].clock_offset_s)

print(f"critical share 1/7: rates {rates} cut delay from {unmetered:.0f} to {metered:.0f} veh s")
print(f"critical share 1/2: rates {twin_rates} cut delay from {twin_unmetered:.0f} to {twin_metered:.0f} veh s")

assert metered < 0.9 * unmetered
assert rates == twin_rates
assert np.allclose([unmetered, metered], [twin_unmetered, twin_metered], rtol=1e-6)
