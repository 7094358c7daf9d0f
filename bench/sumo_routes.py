"""Compares free-flow route times on SUMO networks with those of SUMO's own router.

    pip install eclipse-sumo
    python bench/sumo_routes.py ./linkwave NET.xml...

For seeded pairs of edges, both programs find the fastest route for a car. duarouter is
told to leave out the time within junctions. The exit status is 1 if a time differs by
more than 1%, or if only one program finds a route.
"""

import gzip
import json
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

PAIRS = 5000
Times = dict[tuple[str, str], float]


def edges_of(network: Path) -> list[str]:
    data = network.read_bytes()
    root = ElementTree.fromstring(gzip.decompress(data) if network.suffix == ".gz" else data)
    inner = {"internal", "crossing", "walkingarea"}
    return [edge.attrib["id"] for edge in root.iter("edge") if edge.get("function") not in inner]


def write_trips(path: Path, pairs: list[tuple[str, str]]) -> None:
    root = ElementTree.Element("routes")
    ElementTree.SubElement(root, "vType", id="DEFAULT_VEHTYPE", speedDev="0")
    for i, (first, last) in enumerate(pairs):
        ElementTree.SubElement(root, "trip", {"id": str(i), "depart": "0", "from": first, "to": last})
    ElementTree.ElementTree(root).write(path)


def sumo_times(network: Path, trips: Path, pairs: list[tuple[str, str]], output: Path) -> Times:
    options = "--no-internal-links --weights.minor-penalty 0 --write-costs --precision 6 --ignore-errors --no-warnings"
    subprocess.run(
        ["duarouter", "-n", network, "-r", trips, "-o", output, *options.split()], check=True, capture_output=True
    )
    vehicles = ElementTree.parse(output).iter("vehicle")
    return {pairs[int(vehicle.attrib["id"])]: float(vehicle[0].attrib["cost"]) for vehicle in vehicles}


def linkwave_times(linkwave: str, folder: Path, path: Path) -> Times:
    subprocess.run([linkwave, "import", folder, "--keep-crossings", "-o", path], check=True, capture_output=True)
    scenario = json.loads(path.read_text())
    scenario.pop("controls", None)
    for trips in scenario["demand"]["trips"]:
        trips["rates_vps"] = [0]
    scenario["settings"] = {"horizon_s": 7200, "report_interval_s": 7200}
    path.write_text(json.dumps(scenario))
    result = json.loads(subprocess.run([linkwave, "run", path, "--json"], check=True, capture_output=True).stdout)
    return {
        (trips["origin"].removeprefix("from:"), trips["destination"].removeprefix("to:")): route["travel_times_s"][0]
        for trips, route in zip(scenario["demand"]["trips"], result["routes"], strict=True)
    }


def compare(linkwave: str, network: Path) -> bool:
    edges = edges_of(network)
    chosen = random.Random(1).sample(range(len(edges) ** 2), min(PAIRS, len(edges) ** 2))
    pairs = [(edges[i // len(edges)], edges[i % len(edges)]) for i in chosen]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "input")
        folder.mkdir()
        shutil.copy(network, folder)
        write_trips(folder / "trips.xml", pairs)
        theirs = sumo_times(network, folder / "trips.xml", pairs, Path(scratch, "routes.xml"))
        ours = linkwave_times(linkwave, folder, Path(scratch, "scenario.json"))
    errors = [abs(ours[pair] / theirs[pair] - 1) for pair in ours.keys() & theirs.keys()]
    alone = ours.keys() ^ theirs.keys()
    print(f"{network}: {len(errors)} routes differ by at most {max(errors):.4%}; one program alone finds {len(alone)}")
    return max(errors) <= 0.01 and not alone


if __name__ == "__main__":
    passed = [compare(sys.argv[1], Path(name)) for name in sys.argv[2:]]
    sys.exit(not all(passed))
