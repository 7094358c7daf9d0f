"""Finds tolls that move drivers toward the flows of least total travel time.

Left alone, drivers queue for a bridge until it is as slow as the bypass. A link's toll
is its external cost at the system optimum: the time that one more vehicle costs others.
"""

import linkwave

VALUE_OF_TIME_PER_H = 18

road = {"free_speed_mps": 20, "jam_density_vpm": 0.2}
town = linkwave.Scenario(interval_s=300, settings={"value_of_time_per_h": VALUE_OF_TIME_PER_H})
town.add_link("street", "home", "river", length_m=2000, capacity_vps=1.0, **road)
town.add_link("bridge", "river", "work", length_m=1000, capacity_vps=0.5, **road)
town.add_link("bypass", "home", "work", length_m=6600, capacity_vps=1.0, **road)
town.add_trips("home", "work", 12 * [0.8])


def hours(flows: linkwave.Equilibrium) -> float:
    return flows.summary.total_travel_time_veh_s / 3600


with linkwave.start() as client:
    optimum = client.assign(town, objective="system")
    for toll in optimum.external_costs:
        print(f"{toll.link}, {toll.start_s:4.0f} to {toll.end_s:4.0f} s: {toll.amount:.2f}")
    print(f"the optimum takes {hours(optimum):.1f} vehicle hours")

    # At exactly its external cost the bridge ties with the bypass, and a cent more empties it.
    # A part of the toll leaves a short queue, which keeps the bridge just full.
    outcomes = []
    for part in (0, 0.25, 0.5, 0.75):
        tolled = town.replace(controls={"tolls": optimum.external_costs})
        for toll in tolled.controls.tolls:
            toll.amount *= part
        outcomes.append(hours(client.assign(tolled)))
        print(f"drivers who pay {part:.0%} of the tolls take {outcomes[-1]:.1f}")

assert outcomes == sorted(outcomes, reverse=True)
assert outcomes[0] - outcomes[-1] > 0.6 * (outcomes[0] - hours(optimum))
