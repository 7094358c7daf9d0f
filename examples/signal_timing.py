"""Tunes the split and the offset of every crossing with signals in the demo city.

    python signal_timing.py [--size DISTRICTS] [--steps N]

One gradient gives the slope of the total travel time by all of them at once.
"""

import argparse
import os
import subprocess
import tempfile

import numpy as np

import linkwave

SHORTEST_GREEN_S = 10

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--size", default="10", help="districts across the city")
parser.add_argument("--steps", type=int, default=20, help="gradients to take")
args = parser.parse_args()

with tempfile.TemporaryDirectory() as folder:
    demo = ["demo", "--size", args.size, "--iterations", "1", "--save", f"{folder}/city.binpb", "--report", ""]
    subprocess.run([os.environ.get("LINKWAVE_BIN", "linkwave"), *demo], check=True, capture_output=True)
    city = linkwave.Scenario.read(f"{folder}/city.binpb")

# Each approach has one green, in the first or the second phase of its crossing.
signals = city.controls.signals
nodes, crossing = np.unique([city.links[signal.link].to_node for signal in signals], return_inverse=True)
second = np.array([signal.greens[0].start_s > 0 for signal in signals])
most_shift_s = min(signal.greens[0].end_s - signal.greens[0].start_s for signal in signals) - SHORTEST_GREEN_S

with linkwave.start() as client, client.differentiable(city) as loading:
    given = loading.inputs
    # A row for the splits, as green time moved to the first phase, and one for the offsets.
    changes_s, strides_s, last_signs = np.zeros((2, len(nodes))), np.full((2, len(nodes)), 2.0), np.zeros(1)
    hours, plans = [], []
    for step in range(args.steps + 1):
        shift_s, later_s = changes_s[:, crossing]
        timing = {
            "green_ends_s": given["green_ends_s"] + shift_s * ~second,
            "green_starts_s": given["green_starts_s"] + shift_s * second,
            "signal_offsets_s": given["signal_offsets_s"] + later_s,
        }
        outputs = loading(**timing)
        hours.append(outputs["total_delay_veh_s"] / 3600)
        plans.append(changes_s.copy())
        print(f"step {step:2}: {hours[-1]:,.0f} vehicle hours of delay")
        if step == args.steps:
            break
        slopes = loading.gradient({"total_travel_time_veh_s": 1}, **timing)
        by_shift = np.where(second, slopes["green_starts_s"], slopes["green_ends_s"])
        signs = np.sign([np.bincount(crossing, by_shift), np.bincount(crossing, slopes["signal_offsets_s"])])
        # Resilient propagation: slopes jump at kinks, so trust their signs and adapt each stride.
        strides_s *= np.choose((signs * last_signs).astype(int) + 1, [0.5, 1, 1.2])
        changes_s, last_signs = changes_s - signs * strides_s, signs
        changes_s[0] = changes_s[0].clip(-most_shift_s, most_shift_s)

best = int(np.argmin(hours))
print(f"{len(nodes)} crossings: delay falls by {1 - hours[best] / hours[0]:.0%}, with these changes")
for node, (shift, later) in zip(nodes, plans[best].T, strict=True):
    print(f"  {node}: first green {shift:+.1f} s, offset {later:+.1f} s")

assert hours[best] < 0.9 * hours[0]
