"""Measures an optimizer's round trip: all departures up, a loading, and all route times down.

Compares it with the server's own work, which is load_s plus route_times_s.
"""

import argparse
import statistics
import time
from pathlib import Path
from typing import NamedTuple

import linkwave

WARM_UP = 3


class Trip(NamedTuple):
    wall_s: float
    server_s: float
    python_cpu_s: float


def measure(session: linkwave.Session, repeats: int) -> list[Trip]:
    original, trips = session.rates_vps, []
    for number in range(WARM_UP + repeats):
        rates = original * (1 - number * 1e-6)  # No two loadings are the same.
        wall, cpu = time.perf_counter(), time.process_time()
        result = session.load(rates)
        times = result.travel_times_s
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        assert times.shape == rates.shape
        trips.append(Trip(wall, result.summary.timing.load_s + result.summary.timing.route_times_s, cpu))
    return trips[WARM_UP:]


def describe(trips: list[Trip]) -> dict[str, list[float]]:
    return {
        "round trip, ms": [1e3 * trip.wall_s for trip in trips],
        "server's work, ms": [1e3 * trip.server_s for trip in trips],
        "added, ms": [1e3 * (trip.wall_s - trip.server_s) for trip in trips],
        "ratio": [trip.wall_s / trip.server_s for trip in trips],
        "Python's CPU, ms": [1e3 * trip.python_cpu_s for trip in trips],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="+", type=Path, help=".json or .binpb files")
    parser.add_argument("--repeats", type=int, default=20, help="round trips measured for each scenario")
    parser.add_argument("--threads", type=int, default=0, help="for one loading (default: one for each CPU)")
    parser.add_argument("--server", help="HOST:PORT of a running server (default: start one)")
    options = parser.parse_args()
    with linkwave.connect(options.server) if options.server else linkwave.start() as client:
        for path in options.scenarios:
            scenario = linkwave.Scenario.read(path)
            scenario.settings.threads = options.threads
            with client.iterate(scenario) as session:
                trips = measure(session, options.repeats)
                routes, intervals = session.rates_vps.shape
            print(f"{path.stem}: {routes} routes by {intervals} intervals, {options.repeats} round trips")
            print(f"  {'':20}{'median':>10}{'least':>10}")
            for name, values in describe(trips).items():
                print(f"  {name:20}{statistics.median(values):10.2f}{min(values):10.2f}")


if __name__ == "__main__":
    main()
