"""Links by id, changed copies, and their comparison with the base."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import linkwave
from helpers import ROAD, bridge_or_bypass, two_roads

# 480 vehicles queue for the bridge: up to 180 of them after 600 s, and none after 960 s.
DELAY_VEH_S = 180 * 960 / 2


def test_links_and_nodes_are_read_and_changed_by_id(client):
    scenario = client.store(two_roads())
    scenario.links["far"].free_speed_mps = 10
    scenario.nodes["b"].no_through = True
    assert_allclose(client.load(scenario).travel_times_s[1], 200)
    assert (list(scenario.links), set(scenario.nodes)) == (["near", "far"], {"a", "b"})
    assert scenario.network.nodes[0].no_through
    del scenario.network.links[0]
    assert scenario.links["far"].length_m == scenario.links["a", "b"].length_m == 2000
    assert "near" not in scenario.links
    assert "c" not in scenario.nodes
    with pytest.raises(KeyError, match="2 links lead from 'a' to 'b'"):
        two_roads().links["a", "b"]


def test_changed_copies_leave_the_original_alone(client):
    base = client.store(bridge_or_bypass(2))
    before = base.message.SerializeToString()
    wider = base.with_wider_links(["bridge", "bridge"], 2)
    assert (wider.links["bridge"].capacity_vps, wider.links["bridge"].jam_density_vpm) == (1, 0.4)
    assert_allclose(client.load(wider).travel_times_s, 150)
    assert_allclose(client.load(wider.with_links(["street", "bridge"], free_speed_mps=10)).travel_times_s, 300)
    narrowest = base.replace().links.to_frame().nsmallest(1, "capacity_vps")
    assert base.with_wider_links(narrowest, 2).message == wider.message
    assert base.with_links("bridge", length_m=0).links["bridge"].length_m == 0
    assert [toll.link for toll in base.with_toll(["bridge", "bypass"], 2, end_s=60).controls.tolls] == [
        "bridge",
        "bypass",
    ]
    assert base.message.SerializeToString() == before
    with pytest.raises(KeyError, match="no link has the id 'ferry'"):
        base.with_toll("ferry", 1)
    with pytest.raises(linkwave.InvalidInputError, match="did you mean capacity_vps"):
        base.with_links("bridge", capacity=1)


def test_widening_scales_a_diagram():
    scenario = linkwave.Scenario()
    corners = [{"density_vpm": k, "flow_vps": q} for k, q in [(0, 0), (0.02, 0.4), (0.05, 0.5), (0.2, 0)]]
    scenario.add_link("road", "a", "b", length_m=100, diagram=corners)
    road = scenario.with_wider_links("road", 1.5).links.to_frame().loc["road"]
    assert list(road[["free_speed_mps", "capacity_vps", "jam_density_vpm"]]) == pytest.approx([20, 0.75, 0.3])


def test_link_measures(client):
    measures = client.load(bridge_or_bypass(2, settings={"report_interval_s": 20}), fields="all").link_measures_frame()
    assert_allclose(measures["volume_veh"], [480, 480, 0])
    assert_allclose(measures["volume_over_capacity"], [0.5, 1, 0])
    assert_allclose(measures["distance_veh_m"], [480 * 2000, 480 * 1000, 0])
    assert_allclose(measures["total_delay_veh_s"], [DELAY_VEH_S, 0, 0], atol=1e-6)
    assert_allclose(measures["speed_mps"], [2000 / (100 + DELAY_VEH_S / 480), 20, 20])
    assert_allclose(measures["peak_queue_veh"], [180, 0, 0], atol=1e-9)
    with pytest.raises(KeyError, match='fields="all"'):
        client.load(two_roads()).link_measures["total_delay_veh_s"]


def test_link_measures_weigh_classes(client):
    scenario = linkwave.Scenario(interval_s=1800, settings={"report_interval_s": 70})
    scenario.network.vehicle_classes.add(id="truck", pce=2, max_speed_mps=10)
    scenario.add_link("road", "a", "b", **ROAD)
    scenario.add_trips("a", "b", [0.1])
    assert "volume_over_capacity" not in client.load(scenario).link_measures
    measures = client.load(scenario, fields="all", by_class=True).link_measures
    assert_allclose([measures["volume_over_capacity"], measures["speed_mps"]], [[0.2], [10]])


def test_a_comparison_matches_links_by_id(client):
    base = bridge_or_bypass(2)
    plan = base.replace()
    del plan.network.links[1]
    plan.add_link("tunnel", "river", "work", **ROAD)
    comparison = linkwave.Comparison(client.load(base, fields="all"), client.load(plan, fields="all"))
    assert comparison.travel_time_change_veh_s == comparison.delay_change_veh_s == pytest.approx(-DELAY_VEH_S)
    layer = comparison.link_geoframe()
    assert list(layer.index) == ["street", "bypass", "tunnel", "bridge"]
    assert_allclose(layer["change_volume_veh"], [0, 0, 480, -480], atol=1e-9)
    assert_allclose(layer["baseline_speed_mps"].iloc[1:], [20, np.nan, 20])
    assert layer.geometry["tunnel"].length == 1000
    assert comparison.notices == []


def test_a_comparison_tells_of_vehicles_still_under_way(client):
    cut = bridge_or_bypass(2, settings={"horizon_s": 600})
    (notice,) = linkwave.Comparison(client.load(bridge_or_bypass(2)), client.load(cut)).notices
    assert notice.startswith("Plan: 255 vehicles have not arrived")


@pytest.mark.parametrize("dropped", [False, True])
def test_a_what_if_within_a_session(client, dropped):
    with client.iterate(bridge_or_bypass(2)) as session:
        base = session.load([[0.7, 0.7]])
        session.reset(session.to_scenario().with_wider_links("bridge", 2))
        if dropped:
            session._drop()
        assert linkwave.Comparison(base, session.load()).delay_change_veh_s == pytest.approx(-120 * 840 / 2)
        with pytest.raises(linkwave.InvalidInputError, match="free_speed_mps"):
            session.reset(bridge_or_bypass().with_links("bridge", free_speed_mps=-1))
        assert_allclose(session.load().travel_times_s, [[150, 150]])
        session.reset(bridge_or_bypass(3))
        assert [route.links for route in session.routes] == [["street", "bridge"]]
        assert_allclose(session.load(session.rates_vps).travel_times_s, [[240, 420, 600]])
