"""Prints the table of docs/estimation.md: how much of a known error `estimate` removes.

    python bench/estimation.py [--seeds N] SCENARIO...

A scenario's own demand is the truth. Its loading gives the counts of every link, and a
random half of the links are fitted from a disturbed demand. The others are held out.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import linkwave

Floats = NDArray[np.float64]
ERROR = 0.3
DISTURBANCES: dict[str, Callable[[np.random.Generator, int, int], Floats]] = {
    "all up": lambda _random, pairs, _intervals: np.full((pairs, 1), 1 + ERROR),
    "all down": lambda _random, pairs, _intervals: np.full((pairs, 1), 1 - ERROR),
    "by pair": lambda random, pairs, _intervals: random.uniform(1 - ERROR, 1 + ERROR, (pairs, 1)),
    "by pair and interval": lambda random, pairs, intervals: random.uniform(1 - ERROR, 1 + ERROR, (pairs, intervals)),
}


def removed(client: linkwave.Client, truth: linkwave.Scenario, kind: str, seed: int, period_s: float) -> list[float]:
    """Returns the parts of the RMSE removed on counted and on other links, and the seconds taken."""
    random = np.random.default_rng(seed)
    truth = truth.replace()
    truth.settings.report_interval_s = period_s
    result = client.load(truth, assignment_matrix={"by_pair": True, "links": [truth.network.links[0].id]})
    pairs, edges = result.assignment_matrix.route_pairs, result.times_s
    vehicles = np.diff(result.links["cumulative_out_veh"]).clip(0)
    counted, others = (
        [
            {"link": result.link_ids[link], "start_s": edges[k], "end_s": edges[k + 1], "count_veh": count}
            for link in half
            for k, count in enumerate(vehicles[link])
        ]
        for half in np.array_split(random.permutation(len(vehicles)), 2)
    )
    factors = DISTURBANCES[kind](random, pairs.max() + 1, truth.rates_vps.shape[1])
    fit = client.estimate(truth.replace(rates_vps=truth.rates_vps * factors[pairs]), counted, held_out_counts=others)
    return [
        1 - fit.after.counts.rmse_veh / fit.before.counts.rmse_veh,
        1 - fit.after.held_out_counts.rmse_veh / fit.before.held_out_counts.rmse_veh,
        fit.estimation.rounds[-1].elapsed_s,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--period", type=float, default=300, help="seconds that each count covers")
    parser.add_argument("--kinds", nargs="+", choices=list(DISTURBANCES), default=list(DISTURBANCES))
    args = parser.parse_args()
    print("| Scenario | Demand off by 30% | Counted links | Other links | Seconds |\n|---|---|--:|--:|--:|")
    with linkwave.start(progress=False) as client:
        for path in args.scenarios:
            truth = linkwave.Scenario.read(path)
            for kind in args.kinds:
                runs = np.array([removed(client, truth, kind, seed, args.period) for seed in range(args.seeds)])
                parts = [" to ".join(dict.fromkeys([f"{part.min():.0%}", f"{part.max():.0%}"])) for part in runs.T[:2]]
                print(f"| {path.stem} | {kind} | {' | '.join(parts)} | {runs[:, 2].mean():.0f} |", flush=True)


if __name__ == "__main__":
    main()
