"""Trips from matrices, skims, and OMX files, which the openmatrix library checks."""

import numpy as np
import openmatrix
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import linkwave
from helpers import ROAD, exit_cap, near_times


def chain():
    """From 1 to 2 to 10, in 50 s each."""
    scenario = linkwave.Scenario()
    scenario.add_link("first", 1, 2, **ROAD)
    scenario.add_link("second", 2, 10, **ROAD)
    return scenario


TRIPS = np.array([[0, 360, 720], [0, 0, 0], [0, 0, 0]])
TABLE = pd.DataFrame(TRIPS, index=[1, 2, 10], columns=["1", "2", "10"])


@pytest.mark.parametrize(
    "arguments",
    [
        (TRIPS, [1, 2, 10]),
        (pd.DataFrame(TRIPS), [1, 2, 10]),
        (TABLE.iloc[::-1],),
        (TABLE.stack(),),
        (pd.DataFrame({"o_zone_id": [1.0, 1.0], "d_zone_id": [2, 10], "volume": [360, 720]}),),
    ],
)
def test_every_form_of_matrix_gives_the_same_trips(arguments):
    scenario = chain().with_matrix(*arguments, period_s=1800, profile=[1, 3])
    assert [(trips.origin, trips.destination) for trips in scenario.demand.trips] == [("1", "2"), ("1", "10")]
    assert scenario.demand.interval_s == 900
    assert_allclose(scenario.rates_vps, [[0.1, 0.3], [0.2, 0.6]])


def test_a_matrix_by_interval_and_the_default_profile():
    by_interval = chain().with_matrix(np.dstack([TRIPS, 0 * TRIPS, TRIPS / 2]), [1, 2, 10])
    assert_allclose(by_interval.rates_vps, [[0.3, 0, 0.15], [0.6, 0, 0.3]])
    assert_allclose(by_interval.with_matrix(TABLE).rates_vps, [4 * [0.1], 4 * [0.2]])


def test_a_matrix_replaces_only_its_own_class(client):
    scenario = chain().replace(interval_s=600)
    scenario.network.vehicle_classes.add(id="car")
    scenario.network.vehicle_classes.add(id="truck", pce=2)
    scenario.add_route("cars", ["first"], [0.1])
    scenario.add_route("trucks", ["first"], [0.1], vehicle_class="truck")
    for _ in range(2):
        scenario = scenario.with_matrix(TABLE / 10, vehicle_class="truck")
        assert [kind.arrived_veh for kind in client.load(scenario).summary.classes] == pytest.approx([60, 108])
    scenario = scenario.with_matrix(TABLE)
    assert [kind.arrived_veh for kind in client.load(scenario).summary.classes] == pytest.approx([1080, 108])


def test_trips_within_zones_are_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="15 trips within zones"):
        assert len(chain().with_matrix(TABLE + 5 * np.eye(3)).demand.trips) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"trips": TABLE.rename(columns={"10": "11"})}, "no zone or node '11'"),
        ({"trips": -TABLE}, "-360.0 trips from '1' to '2'"),
        ({"trips": TRIPS, "zones": [1, 2, 2]}, "'2' is named twice"),
        ({"trips": [1, 2]}, "not the shape"),
        ({"profile": [0, 0]}, "profile"),
        ({"trips": TRIPS[:, :, None], "zones": [1, 2, 10], "profile": [1]}, "by interval already"),
        ({"period_s": 0}, "period_s"),
        ({"vehicle_class": "tram"}, "no class 'tram'"),
    ],
)
def test_bad_matrices_are_refused(arguments, message):
    with pytest.raises(linkwave.InvalidInputError, match=message):
        chain().with_matrix(**{"trips": TABLE, **arguments})


@pytest.fixture(scope="module")
def skims(client):
    scenario = chain().replace(controls=exit_cap("first", 0.5))
    return client.skim(scenario.with_matrix(TRIPS * 160 / 1080, [1, 2, 10], period_s=200, profile=[1, 1]))


def test_skims_are_zone_by_zone_by_interval(skims):
    assert (skims.zones, skims.interval_s) == (["1", "2", "10"], 100)
    never, first = [np.inf, np.inf], near_times(0.8)
    wanted = [[[0, 0], first, first + 50], [never, [0, 0], [50, 50]], [never, never, [0, 0]]]
    assert_allclose(skims.travel_times_s, wanted)
    assert skims.to_frame().loc[("1", "10", 1), "travel_time_s"] == pytest.approx(first[1] + 50)


def test_skims_keep_the_callers_zones(client):
    skims = client.skim(chain().with_matrix(TABLE), [10, 2])
    assert skims.zones == [10, 2]
    assert_allclose(skims.travel_times_s[:, :, 0], [[0, np.inf], [50, 0]])


def test_skims_go_to_omx(skims, tmp_path):
    skims.write_omx(tmp_path / "skims.omx")
    with openmatrix.open_file(tmp_path / "skims.omx") as file:
        assert file.list_matrices() == ["cost_s_0", "cost_s_1", "travel_time_s_0", "travel_time_s_1"]
        assert (tuple(file.shape()), file.mapping("zone")) == ((3, 3), {1: 0, 2: 1, 10: 2})
        assert_array_equal(file["travel_time_s_1"][:], skims.travel_times_s[:, :, 1])


def test_zones_of_any_name_survive_omx(tmp_path):
    for zones in (["Zürich", "007"], [9_000_000_001, 2]):
        linkwave.Skims(zones, 60, np.ones((2, 2, 1)), np.ones((2, 2, 1))).write_omx(tmp_path / "skims.omx")
        assert list(linkwave.read_omx(tmp_path / "skims.omx", "cost_s_0").index) == zones


def test_trips_come_from_omx(tmp_path):
    path = tmp_path / "trips.omx"
    with openmatrix.open_file(path, "w") as file:
        file["am"] = TRIPS.astype(np.float32)
    assert list(linkwave.read_omx(path).columns) == [1, 2, 3]
    with openmatrix.open_file(path, "a") as file:
        file["pm"] = TRIPS.T.copy()
        file.create_mapping("taz", [1, 2, 10])
    assert chain().with_matrix(linkwave.read_omx(path, "am")).demand == chain().with_matrix(TABLE).demand
    with pytest.raises(linkwave.InvalidInputError, match="name one of am, pm"):
        linkwave.read_omx(path)
    with pytest.raises(linkwave.InvalidInputError, match="no 'tax'; did you mean taz"):
        linkwave.read_omx(path, "am", lookup="tax")
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(linkwave.InvalidInputError, match="not an OMX file"):
        linkwave.read_omx(path)
