import pickle
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import linkwave
from helpers import ROAD, near_times, parallel_roads, two_roads


def test_a_bottleneck_gives_its_closed_form(client):
    result = client.load(two_roads())
    assert_allclose(result.travel_times_s, [near_times(0.8), [100, 100]])
    assert not result.estimated.any()
    assert result.routes.ids == ("by near", "by far")
    assert result.link_ids == ["near", "far"]
    assert_array_equal(result.times_s, np.arange(0, 601, 50))
    assert_allclose(result.links["cumulative_out_veh"][0], np.clip(0.5 * (result.times_s - 50), 0, 160), atol=1e-9)
    assert_allclose(result.totals["departed_veh"][[1, -1]], [50, 180])
    assert result.summary.total_delay_veh_s == pytest.approx(60 * 320 / 2)
    assert result.settings.time_step_s == 5
    assert "180 of 180 vehicles" in repr(result)


def test_only_what_is_asked_for_comes_and_the_rest_says_how_to_ask(client):
    result = client.load(two_roads(), route_times=False, fields=["on_link_veh"], links=["far"])
    assert_allclose(result.links["on_link_veh"][:, :5], [[0, 10, 20, 10, 0]], atol=1e-9)
    with pytest.raises(KeyError, match="on_link_veh"):
        result.links["queue_veh"]
    for output, keyword in [
        ("travel_times_s", "route_times"),
        ("relative_gap", "relative_gap"),
        ("classes", "by_class"),
    ]:
        with pytest.raises(AttributeError, match=f"{keyword}=True"):
            getattr(result, output)
    assert client.load(two_roads(), links=[]).links == {}


def test_every_link_field_can_be_asked_for_by_its_name(client):
    for name in linkwave.v1.LinkStates.DESCRIPTOR.fields_by_name:
        assert list(client.load(two_roads(), fields=[name]).links) == [name]


def test_misspelt_outputs_are_refused(client):
    with pytest.raises(TypeError, match="did you mean relative_gap"):
        client.load(two_roads(), relativegap=True)
    with pytest.raises(linkwave.InvalidInputError, match="did you mean queue_veh"):
        client.load(two_roads(), fields=["queue"])
    with pytest.raises(linkwave.InvalidInputError, match="links: want a list"):
        client.load(two_roads(), links="near")


def test_route_times_in_many_parts_land_in_their_rows(client):
    result = client.load(parallel_roads(3000, 200, settings={"horizon_s": 2000}), fields=None)
    free_flow = 50 + np.arange(3000)[:, None] / 20
    assert result.travel_times_s.nbytes > 4 << 20
    assert_allclose(result.travel_times_s, np.broadcast_to(free_flow, (3000, 200)))
    overrun = np.arange(5, 2000, 10) + free_flow - 2000
    assert result.estimated[overrun > 1e-6].all()
    assert not result.estimated[overrun < -1e-6].any()
    assert result.routes[-1] == linkwave.v1.Route(id="2999", links=["l2999"])


def test_steps_in_many_parts_are_joined(client):
    fields = list(linkwave.v1.LinkStates.DESCRIPTOR.fields_by_name)
    scenario = parallel_roads(50_000, 1, settings={"horizon_s": 10, "report_interval_s": 5})
    rates = np.linspace(0, 1, 50_000)[:, None]
    result = client.load(scenario.replace(rates_vps=rates), fields=fields, route_times=False)
    assert_allclose(result.links["cumulative_in_veh"], rates * [0, 5, 10])


def test_trips_get_routes(client):
    scenario = two_roads()
    scenario.add_link("on", "b", "c", **ROAD)
    scenario.add_trips("b", "c", [0.1])
    result = client.load(scenario)
    assert result.routes[2].links == ["on"]
    assert result.routes.pairs == (("a", "b", ""), ("b", "c", ""))
    assert_array_equal(result.routes.pair_indices, [0, 0, 1])
    assert_allclose(result.travel_times_s[2], 50)


def test_results_by_class(client):
    classes = [{"id": "car"}, {"id": "truck", "pce": 2, "max_speed_mps": 10}]
    scenario = linkwave.Scenario(network={"vehicle_classes": classes}, interval_s=100, settings={"horizon_s": 300})
    scenario.add_link("road", "a", "b", **ROAD)
    scenario.add_route("cars", ["road"], [0.2])
    scenario.add_route("trucks", ["road"], [0.05], vehicle_class="truck")
    result = client.load(scenario, by_class=True)
    assert_allclose(result.travel_times_s, [[50], [100]])
    assert result.routes.pairs == (("a", "b", "car"), ("a", "b", "truck"))
    assert result.classes["car"]["cumulative_out_veh"][0, -1] == pytest.approx(20)
    assert result.link_frame("truck").loc[("road", 300), "cumulative_out_veh"] == pytest.approx(5)


def test_inside_a_link(client):
    # The queue holds 0.25 - 0.5 / 5 = 0.15 veh/m. Its tail leaves the exit at 50 s, at (0.5 - 0.8) / (0.15 - 0.04) m/s.
    result = client.load(
        two_roads(),
        profiles=[{"link": "near", "times_s": [25, 105, 160], "positions_m": np.array([100, 950])}],
        trajectories=[{"route": "by far", "departures_s": [0, 30]}],
        regions=[{"links": ["far"], "interval_s": 300}, {}],
    )
    assert_allclose(result.profiles[0].density_vpm, [[0.04, 0.04, 0.04], [0, 0.15, 0.15]], atol=1e-9)
    assert_allclose(result.profiles[0].queue_tail_m, [1000, 850, 700])
    second = result.trajectories[1]
    assert (second.route, second.departure_s, second.arrived) == ("by far", 30, True)
    assert_allclose(second.positions_m, 20 * (second.times_s - 30), atol=1e-9)
    assert_allclose(result.regions[0].total_distance_veh_m, [20 * 2000, 0], atol=1e-6)
    assert result.regions[1].total_time_veh_s.sum() == pytest.approx(result.summary.time_on_links_veh_s)


def test_frames(client):
    result = client.load(two_roads())
    assert result.route_frame().loc[("by near", 1), "travel_time_s"] == pytest.approx(near_times(0.8)[1])
    assert result.link_frame().loc[("far", 50), "cumulative_in_veh"] == pytest.approx(10)
    assert result.totals_frame().loc[600, "arrived_veh"] == pytest.approx(180)


def test_a_result_outlives_changes_to_its_scenario_and_can_be_pickled(client):
    scenario = two_roads()
    result = client.load(scenario)
    scenario.network.links[0].id = "renamed"
    assert result.routes[0].links == ["near"]
    copy = pickle.loads(pickle.dumps(result))
    assert copy.link_ids == ["near", "far"]
    assert_array_equal(copy.travel_times_s, result.travel_times_s)


def test_errors_carry_the_servers_faults(client):
    scenario = two_roads()
    scenario.network.links[1].length_m = -1
    scenario.add_route("lost", ["nowhere"])
    with pytest.raises(linkwave.InvalidInputError) as caught:
        client.load(scenario)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.code == grpc.StatusCode.INVALID_ARGUMENT
    assert [fault.field for fault in error.faults] == [
        "scenario.network.links[1].length_m",
        "scenario.routes[2].links[0]",
    ]
    assert "nowhere" in error.faults[1].description


def test_a_limit_is_named(client):
    with pytest.raises(linkwave.LimitError, match="--max-"):
        client.load(two_roads(settings={"horizon_s": 1e12}))


def test_threads_share_a_client(client):
    stored, rates = client.store(two_roads()), np.linspace(0.3, 0.8, 16)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda rate: client.load(stored.replace(rates_vps=[[rate, rate], [0, 0]])), rates)
        assert_allclose([result.travel_times_s[0] for result in results], [near_times(rate) for rate in rates])
