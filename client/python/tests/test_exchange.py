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


def test_import(client, tmp_path):
    (tmp_path / "node.csv").write_text("node_id,x_coord,y_coord,zone_id\n1,0,0,1\n2,2000,0,2\n")
    (tmp_path / "LINK.CSV").write_text(
        "link_id,from_node_id,to_node_id,directed,length,lanes,free_speed,capacity\nmain,1,2,1,2,1,72,1800\n",
        encoding="utf-16",
    )
    (tmp_path / "my trips.tab").write_text("o_zone_id,d_zone_id,volume\n1,2,300\n")
    (tmp_path / "link_performance.csv").write_text("another program's results")
    (tmp_path / "old.csv").mkdir()
    options = {"length_unit": "km", "speed_unit": "km/h", "demand_files": ["my trips.tab"], "scale": 2}
    scenario, account = client.import_folder(tmp_path, **options)
    assert (account.format, account.link_count, account.demand_veh) == ("GMNS", 1, pytest.approx(600))
    result = client.load(scenario)
    assert result.summary.arrived_veh == pytest.approx(600)
    assert result.travel_times_s == pytest.approx(100)
    with pytest.warns(UserWarning, match="length"):
        client.import_folder(tmp_path, **{**options, "length_unit": "ft"})


def test_an_empty_folder_is_refused(client, tmp_path):
    with pytest.raises(linkwave.InvalidInputError):
        client.import_folder(tmp_path)
    with pytest.raises(linkwave.InvalidInputError, match="import_folder"):
        client.load(tmp_path)
