import csv
import gzip
import shutil
import subprocess

import pytest
from google.protobuf import json_format

import linkwave
from helpers import near_times, two_roads
from linkwave import _folders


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


GMNS = {
    "link.csv": "from_node_id,to_node_id,length_m,free_speed_mps\n1,2,2000,20\n",
    "demand.csv.gz": "o_node_id,d_node_id,volume\n1,2,300\n",
    "backup.zip": "no archive",
    "notes.docx": "no input",
    "link_performance.csv": "another program's results",
    "~$link.csv": "a spreadsheet's lock",
}
SUMO = {
    "town.net.xml.gz": """<net><edge id="main" from="a" to="b"><lane id="main_0" index="0" speed="20" length="2000"/>
        </edge><junction id="a" x="0" y="0"/><junction id="b" x="2000" y="0"/></net>""",
    "town.rou.xml": '<routes><flow id="f" begin="0" end="3600" number="300" from="main" to="main"/></routes>',
    "tripinfo.xml": "results",
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("files", "archive"), [(GMNS, None), (SUMO, None), (SUMO, "zip")])
def test_python_and_the_command_import_the_same_files(client, binary, tmp_path, files, archive):
    source = tmp_path / "town"
    source.mkdir()
    for name, text in files.items():
        (source / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    (source / "plots").mkdir()
    if archive:
        source = shutil.make_archive(source, archive, source)
    scenario, account = client.import_folder(source)
    printed = subprocess.check_output([binary, "import", source, "--json"])
    wanted = json_format.Parse(printed, linkwave.v1.ImportAccount())
    assert account.files == wanted.files
    assert [(note.topic, note.count) for note in account.notes] == [(note.topic, note.count) for note in wanted.notes]
    assert archive or any("plots/" in note.text for note in account.notes)
    result = client.load(scenario)
    assert result.summary.arrived_veh == pytest.approx(300)
    assert result.travel_times_s == pytest.approx(100)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_sumo_configuration_brings_its_files_from_other_folders(client, tmp_path):
    (tmp_path / "input").mkdir()
    (tmp_path / "input/town.net.xml").write_text(SUMO["town.net.xml.gz"])
    (tmp_path / "input/town.rou.xml").write_text(SUMO["town.rou.xml"])
    (tmp_path / "input/notes.txt").write_text("private")
    configuration = tmp_path / "town.sumocfg"
    text = r"""<configuration><net-file value="input\town.net.xml"/><route-files value="input/town.rou.xml{}"/>
        <!-- <route-files value="gone.xml"/> --></configuration>"""
    configuration.write_text(text.format(""))
    assert client.import_folder(configuration)[1].demand_veh == pytest.approx(300)
    configuration.write_text(text.format(", input/notes.txt"))
    sent = _folders.read_folder(configuration, linkwave.v1.ImportOptions())
    assert [file.name for file in sent] == ["town.sumocfg", "town.net.xml", "town.rou.xml"]


def test_an_empty_folder_is_refused(client, tmp_path):
    with pytest.raises(linkwave.InvalidInputError):
        client.import_folder(tmp_path)
    with pytest.raises(linkwave.InvalidInputError, match="import_folder"):
        client.load(tmp_path)
