import json
import re

import numpy as np
import pytest
from google.protobuf import json_format
from numpy.testing import assert_array_equal

import linkwave
from helpers import parallel_roads, two_roads
from linkwave import Scenario, v1


def varied():
    scenario = parallel_roads(
        3, 2, name="Zürich 東京", settings={"junction_model": "critical-level", "until_empty": True}
    )
    scenario.controls.exit_capacities.add(link="l0", end_s=np.inf, capacity_vps=0.1)
    return scenario


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("snake_case", [True, False])
def test_protobuf_json_in_any_encoding(tmp_path, encoding, snake_case):
    fields = json_format.MessageToDict(varied().message, preserving_proto_field_name=snake_case)
    path = tmp_path / "saved.JSON"
    path.write_text(json.dumps(fields, ensure_ascii=False, indent=1), encoding=encoding, newline="\r\n")
    assert Scenario.read(path).message == varied().message


@pytest.mark.parametrize("name", ["s.json", "s.binpb"])
def test_written_files_are_read_back_and_stand_alone(client, tmp_path, name):
    client.store(two_roads()).write(tmp_path / name)
    assert Scenario.read(tmp_path / name).message == two_roads().message
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert client.load(tmp_path / name).summary.arrived_veh == pytest.approx(180)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("s.json", b'{\n"name": "a",\n"routes" []}', "s.json:3:10"),
        ("s.json", b'{\n"name": "Z\xfcrich"}', "s.json:2: the text is not valid utf-8"),
        ("s.json", b'{"name": "a", "name": "b"}', "name: the field is given twice"),
        (
            "s.json",
            b'{"network": {"links": [{}, {"length": 1}]}}',
            "links[1].length: Link has no such field; did you mean length_m",
        ),
        ("s.json", b"[]", "want a dict"),
        ("s.json", b"", "empty"),
        ("s.binpb", b"\x0a\x7fcut", "cut short"),
        ("s.binpb", b"\xf8\x07\x01", "unknown fields"),
        ("s.yaml", b"{}", ".json or .binpb"),
    ],
)
def test_bad_files_say_where(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(linkwave.InvalidInputError, match=re.escape(message)):
        Scenario.read(tmp_path / name)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"routes": [{"links": "ab"}]}, "routes[0].links"),
        ({"routes": [{"links": ["a", 7.5]}]}, "routes[0].links[1]"),
        ({"routes": {"id": "a"}}, "routes"),
        ({"settings": {"horizon_s": "long"}}, "settings.horizon_s"),
        ({"settings": {"horizon_s": True}}, "settings.horizon_s"),
        ({"settings": {"threads": -1}}, "settings.threads"),
        ({"settings": {"threads": 1.5}}, "settings.threads"),
        ({"settings": {"until_empty": "no"}}, "settings.until_empty"),
        ({"settings": {"junction_model": "best"}}, "settings.junction_model"),
        ({"demand": {"routes": [{"rates_vps": [1, None]}]}}, "demand.routes[0].rates_vps[1]"),
        ({"demand": {"routes": [{"rates_vps": np.ones((2, 2))}]}}, "demand.routes[0].rates_vps[0]"),
    ],
)
def test_bad_dicts_name_the_field(fields, field):
    with pytest.raises(linkwave.InvalidInputError) as caught:
        Scenario(fields)
    assert caught.value.faults[0].field == field


def test_a_refused_addition_leaves_nothing_behind():
    scenario = two_roads()
    with pytest.raises(linkwave.InvalidInputError):
        scenario.add_route("new", ["near"], rates_vps=0.5)
    assert scenario.message == two_roads().message


def test_the_three_forms_of_demand_add_up():
    scenario = two_roads()
    scenario.demand.packed.CopyFrom(v1.PackedRates(intervals=1, rates_vps=np.ones(1).tobytes(), route_indices=[1]))
    scenario.add_trips("a", "b", [1, 0, 2])
    scenario.add_trips("a", "b", np.array([3]))
    assert_array_equal(scenario.rates_vps, [[0.8, 0.8, 0], [1.2, 0, 0], [4, 0, 2]])


def test_replace_takes_whole_fields_and_spares_the_original():
    scenario = two_roads()
    other = scenario.replace(settings={"time_step_s": 1}, controls=None, rates_vps=[[1], [2]])
    assert other.settings == v1.Settings(time_step_s=1)
    assert not other.controls.exit_capacities
    assert other.demand.interval_s == 100
    assert_array_equal(other.rates_vps, [[1], [2]])
    assert scenario.message == two_roads().message


def test_a_stored_scenario_is_light_until_its_roads_change(client):
    stored = client.store(two_roads())
    assert stored.message.route_set_id
    assert not stored.message.routes
    assert client.load(stored).routes.ids == stored.routes.ids == ("by near", "by far")
    stored.network.links[1].length_m = 3000
    assert client.load(stored).travel_times_s[1, 0] == pytest.approx(150)


def test_bare_ids_load_but_have_no_names(client):
    result = client.load(client.store(two_roads()).message)
    assert result.travel_times_s[1, 0] == pytest.approx(100)
    with pytest.raises(linkwave.InvalidInputError, match=r"Client\.store"):
        result.link_frame()


def test_trips_can_be_scaled_as_a_matrix(client):
    scenario = two_roads()
    scenario.add_trips("a", "b", [0.1])
    for each in (scenario, client.store(scenario)):
        assert client.load(each.replace(rates_vps=each.rates_vps / 2)).summary.departed_veh == pytest.approx(95)
    with pytest.raises(linkwave.InvalidInputError, match="2 routes and 1 pairs"):
        scenario.replace(rates_vps=np.ones((4, 1)))


def test_a_route_can_be_added_to_packed_ones(client):
    scenario = parallel_roads(2, 1)
    scenario.add_route("again", ["l0"], [0.3])
    result = client.load(scenario)
    assert result.routes.ids == ("0", "1", "again")
    assert result.summary.departed_veh == pytest.approx(5)
