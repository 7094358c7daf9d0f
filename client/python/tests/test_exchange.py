import csv

import pytest

import linkwave
from helpers import near_times, two_roads


def test_tables(client, tmp_path):
    folder = tmp_path / "new" / "folder"
    result = client.export(two_roads(), folder, ["routes.csv", "links.parquet"], route_times=True)
    with (folder / "routes.csv").open(encoding="utf-8-sig") as file:
        times = [float(row["travel_time_s"]) for row in csv.DictReader(file)]
    assert times[:2] == pytest.approx(near_times(0.8))
    assert result.travel_times_s[0] == pytest.approx(near_times(0.8))
    assert (folder / "links.parquet").read_bytes().endswith(b"PAR1")
    with pytest.raises(linkwave.InvalidInputError, match=r"did you mean links\.csv"):
        client.export(two_roads(), folder, ["link.csv"])


def test_a_failed_report_spares_the_last_one(client, tmp_path):
    path = tmp_path / "page.html"
    client.report(two_roads(name="Two roads"), path, routes=["by near"])
    page = path.read_text(encoding="utf-8")
    assert "Two roads" in page
    assert page.rstrip().endswith("</html>")
    with pytest.raises(linkwave.InvalidInputError, match="by sea"):
        client.report(two_roads(), path, routes=["by sea"])
    assert path.read_text(encoding="utf-8") == page
    assert list(tmp_path.iterdir()) == [path]
