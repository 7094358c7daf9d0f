"""Drivers move to the quicker of two routes until neither is quicker."""

import numpy as np

import linkwave

road = {"free_speed_mps": 20, "jam_density_vpm": 0.2}
scenario = linkwave.Scenario(interval_s=300)
scenario.add_link("street", "home", "river", length_m=2000, capacity_vps=1.0, **road)
scenario.add_link("bridge", "river", "work", length_m=1000, capacity_vps=0.5, **road)
scenario.add_link("bypass", "home", "work", length_m=6600, capacity_vps=1.0, **road)
scenario.add_route("by bridge", ["street", "bridge"])
scenario.add_route("by bypass", ["bypass"])

demand, share = 0.8, np.full(6, 0.5)  # vehicles a second, and the bridge's share in each interval
with linkwave.start() as client, client.iterate(scenario) as session:
    for _ in range(50):
        result = session.load(demand * np.array([share, 1 - share]), relative_gap=True)
        bridge, bypass = result.travel_times_s
        share = np.clip(share + 0.003 * (bypass - bridge), 0, 1)

print(f"relative gap {result.relative_gap:.0e}, the bridge's share {share.round(3)}")
assert np.allclose(share, [1] + 5 * [0.5 / demand])  # Once its queue makes up for the detour, the bridge runs full.
