"""Ways to get a wrong answer without being told."""

import csv
import pickle
import re
import subprocess
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import linkwave
from helpers import ROAD, bridge_or_bypass, exit_cap, kill, near_times, two_roads
from linkwave import v1
from linkwave._keywords import respell


def test_advance_ends_with_the_state_at_the_time_reached(client):
    # From 50 s on, the queue on "near" grows by 0.3 veh/s. Reports are 50 s apart.
    with client.create_run(two_roads()) as run:
        for until_s, times_s in [(20, [0, 20]), (70, [20, 50, 70]), (80, [70, 80]), (100, [80, 100])]:
            result = run.advance(until_s, fields=["queue_veh", "cumulative_in_veh"])
            assert_array_equal(result.times_s, times_s)
            queue = 0.3 * max(until_s - 50, 0)
            assert result.links["queue_veh"][0, -1] == pytest.approx(queue)
            assert result.now["queue_veh"][0] == result.link("near")["queue_veh"][-1] == pytest.approx(queue)
            assert result.totals["departed_veh"][-1] == pytest.approx(until_s)
            assert result.link_frame().loc[("near", until_s), "cumulative_in_veh"] == pytest.approx(0.8 * until_s)


def test_advance_brings_the_classes_up_to_date_too(client):
    scenario = two_roads()
    scenario.network.vehicle_classes.add(id="car")
    with client.create_run(scenario) as run:
        assert_allclose(run.advance(20, by_class=True).classes["car"]["cumulative_in_veh"], [[0, 16], [0, 4]])


def test_trips_to_their_own_origin_use_no_road_and_shift_no_row(client):
    scenario = bridge_or_bypass(1, demand={"interval_s": 300})
    scenario.add_link("back", "work", "home", **ROAD)
    for zone, nodes in [("suburb", ["home"]), ("west", ["home", "river"]), ("bank", ["river", "home"])]:
        scenario.network.zones.add(id=zone, nodes=nodes)
    for origin, destination in [("home", "home"), ("suburb", "home"), ("west", "bank"), ("home", "work")]:
        scenario.add_trips(origin, destination, [0.1])
    scenario.add_departure_choice("work", "work", 10, arrival_start_s=300)
    result = client.load(scenario)
    assert result.routes.pairs == (("home", "work", ""),)
    assert result.link("back")["cumulative_in_veh"][-1] == 0
    assert any(notice.startswith("100 trips end where they start") for notice in result.notices)
    assert_array_equal(scenario.rates_vps, [[0.1]])
    with client.iterate(scenario) as session:
        assert session.load(2 * session.rates_vps).summary.arrived_veh == pytest.approx(60)
    skims = client.skim(scenario, ["home", "suburb", "work"])
    assert_allclose(skims.travel_times_s[:, :, 0], [[0, 0, 150], [0, 0, 150], [50, 50, 0]])


@pytest.mark.parametrize("wrong", [{"capacity_vps": 1800, "jam_density_vpm": 150}, {"free_speed_mps": 120}])
def test_values_in_the_wrong_unit_are_noticed(client, wrong):
    added = set(client.load(two_roads().with_links("far", **wrong)).notices) - set(client.load(two_roads()).notices)
    assert any('"far"' in notice and next(iter(wrong)) in notice for notice in added), added


def test_the_two_delays_have_the_same_names_in_frames_and_files(client, tmp_path):
    result = client.export(two_roads(), tmp_path, ["links.csv"], fields=["interval_delay_veh_s"])
    with (tmp_path / "links.csv").open(encoding="utf-8-sig") as file:
        in_file = [float(row["delay_veh_s"]) for row in csv.DictReader(file) if row["link_id"] == "near"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        by_interval = result.link_frame().loc["near", "interval_delay_veh_s"]
    assert_allclose(by_interval, [0, *in_file], atol=1e-9)
    assert by_interval[100] == pytest.approx(0.3 * 50**2 / 2)

    with pytest.warns(UserWarning, match="counts from time 0 here, but by interval in links.csv"):
        frame = client.load(two_roads(), fields=["delay_veh_s"]).link_frame().loc["near"]
    assert frame["delay_veh_s"][150] == frame["cumulative_delay_veh_s"][150] == pytest.approx(0.3 * 100**2 / 2)
    assert_allclose(frame["interval_delay_veh_s"], by_interval)


def test_a_new_interval_that_changes_the_trips_is_told():
    with pytest.warns(UserWarning, match=r"0\.5 times as many trips; resample\(50\)") as caught:
        assert two_roads().replace(interval_s=50).rates_vps.shape == (2, 2)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="2 times as many trips"):
        linkwave.Scenario(two_roads().message, interval_s=200)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        two_roads().replace(interval_s=100)
        two_roads().replace(interval_s=50, rates_vps=np.ones((2, 4)))


def test_resampling_keeps_the_trips(client):
    assert_allclose(two_roads().resample(50).rates_vps, [[0.8, 0.8, 0.8, 0.8], [0.2, 0.2, 0, 0]])
    assert_allclose(two_roads().resample(150).rates_vps, [[0.8, 0.8 / 3], [0.2 * 2 / 3, 0]])
    assert client.load(client.store(two_roads()).resample(70)).summary.arrived_veh == pytest.approx(180)
    with pytest.raises(linkwave.InvalidInputError, match="interval_s"):
        two_roads().resample(0)


@pytest.mark.parametrize("seed", range(5))
def test_resampling_keeps_the_departures_up_to_each_new_interval(seed):
    random = np.random.default_rng(seed)
    scenario = two_roads(rates_vps=random.uniform(size=(2, 7)))
    scenario.add_route("again", ["far"], random.uniform(size=3))
    scenario.add_trips("a", "b", random.uniform(size=9))
    interval_s = random.uniform(10, 400)
    for before, after in zip(scenario.rates_vps, scenario.resample(interval_s).rates_vps, strict=True):
        ends = interval_s * np.arange(1, len(after) + 1)
        departed = np.interp(ends, 100 * np.arange(10), np.cumsum([0, *before]) * 100)
        assert_allclose(np.cumsum(after) * interval_s, departed)
        assert ends[-1] >= 900


def test_updating_a_run_replaces_the_future_and_keeps_the_past(client):
    with client.create_run(two_roads()) as run:
        run.advance(100)
        run.update(controls={})
        result = run.advance(route_times=True)
    # The cap of 0.5 veh/s held until 100 s. Then 1 veh/s leave.
    assert_allclose(result.link("near")["cumulative_out_veh"][:2], [25, 75])
    assert result.travel_times_s[0, 0] == pytest.approx(100 + (40 - 25) - 50)
    assert "The past stays as it was" in linkwave.Run.update.__doc__


def test_the_pairs_of_a_result_can_be_passed_back(client):
    first = client.load(bridge_or_bypass(), shortest_routes=True)
    for pairs in (first.shortest_routes.pairs, first.routes.pairs, [("home", "work")]):
        again = client.load(bridge_or_bypass(), shortest_routes={"pairs": pairs}).shortest_routes
        assert again.pairs == [("home", "work", "")]
        assert_allclose(again.travel_times_s[0, :2], [240, 330])
    with pytest.raises(linkwave.InvalidInputError, match=r"pairs\[0\]: want \(origin, destination"):
        client.load(bridge_or_bypass(), shortest_routes={"pairs": [("home",)]})


def test_an_imports_notes_and_errors_name_keywords(client, tmp_path):
    (tmp_path / "link.csv").write_text("from_node_id,to_node_id,length,capacity\n1,2,500,1800\n")
    with pytest.warns(UserWarning, match="=") as caught:
        scenario, account = client.import_folder(tmp_path)
    texts = [*(str(warning.message) for warning in caught), *(note.text for note in account.notes)]
    assert any("generate_pairs=..." in text for text in texts)
    assert not [text for text in [*texts, *scenario.message.notes] if re.search("--[a-z]", text)]
    assert {warning.filename for warning in caught} == {__file__}
    (tmp_path / "link.csv").write_text("from_node_id,to_node_id,length,capacity\n1,2,500,1\n")
    with pytest.raises(linkwave.InvalidInputError, match=r"capacity_scale=\.\.\."):
        client.import_folder(tmp_path)


def test_flags_become_keywords_with_their_values():
    text = "set --period, or try --scale 0.5; --centroids open lets them; --use or --max-memory"
    wanted = 'set period_s=..., or try scale=0.5; centroids="open" lets them; uses=... or --max-memory'
    assert respell(text, v1.ImportOptions) == wanted
    assert respell("`linkwave estimate` fits them") == "`client.estimate` fits them"


def test_every_import_option_is_reached_from_its_flag(binary):
    usage = subprocess.check_output([binary, "import", "--help"], text=True)
    named = set(re.findall(r"(\w+)=", respell(usage, v1.ImportOptions)))
    assert set(v1.ImportOptions.DESCRIPTOR.fields_by_name) - named <= {"name"}


@pytest.mark.parametrize("kind", [linkwave.UnavailableError, FileNotFoundError])
def test_a_missing_program_is_the_documented_error_and_the_released_one(tmp_path, kind):
    with pytest.raises(kind, match="missing is not a program") as caught:
        linkwave.start(tmp_path / "missing")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_session_reads_on_after_a_restart():
    with linkwave.start() as first, linkwave.connect(first.address) as client:
        loaded, changed = client.iterate(two_roads()), client.iterate(two_roads())
        loaded.load([[0.6, 0.6]], routes=[0])
        changed.load()
        changed.update(controls=exit_cap("near", 0.1))
        kill(first)
        with linkwave.start(listen=first.address):
            assert_allclose(loaded.read(route_times=True).travel_times_s[0], near_times(0.6))
            with pytest.raises(linkwave.LinkwaveError, match="last loading is gone") as caught:
                changed.read(route_times=True)
            assert not isinstance(caught.value, linkwave.UnavailableError)
            assert changed.load().summary.departed_veh == pytest.approx(180)


def test_integers_serve_as_ids(client):
    scenario = linkwave.Scenario(interval_s=100, controls=exit_cap(np.int64(7), 0.5))
    scenario.add_link(7, 1, 2, **ROAD)
    scenario.add_route(3, np.array([7]), [0.8, 0.8])
    result = client.load(scenario, links=[7], shortest_routes={"pairs": [(1, 2)]})
    assert (result.link_ids, result.routes.ids) == (["7"], ("3",))
    assert_allclose(result.shortest_routes.travel_times_s[0], near_times(0.8))
    assert result.link(7)["cumulative_out_veh"][-1] == pytest.approx(160)
