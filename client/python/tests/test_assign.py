"""Equilibria, prices, departure times and the comparison of two plans."""

import pickle
import signal
import threading

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import linkwave
from helpers import ROAD, bridge_or_bypass

# The bridge takes everyone until its queue of 90 makes up for the detour of 180 s, and then its capacity.
BRIDGE_VPS = [0.8, 0.5, 0.5, 0.5, 0.5, 0.5]
VOLUMES_VEH = [990, 990, 450]
TRAVEL_TIME_VEH_S = 990 * 150 + 450 * 330 + 90 * (300 / 2 + 1500 + 180 / 2)
ENDLESS = {"method": "msa", "gap": 0, "iterations": 10_000}


def row_of(result, link):
    (row,) = [i for i, route in enumerate(result.routes) if link in route.links]
    return row


def test_the_equilibrium_of_two_routes(client):
    equilibrium = client.assign(client.store(bridge_or_bypass()), gap=1e-7)
    bridge = row_of(equilibrium, "bridge")
    assert equilibrium.relative_gap <= 1e-7
    assert_allclose(equilibrium.scenario.rates_vps[bridge], BRIDGE_VPS, atol=1e-3)
    assert_allclose(equilibrium.travel_times_s[bridge], [240, 330, 330, 330, 330, 330], atol=0.01)
    assert_allclose(equilibrium.link_measures["volume_veh"], VOLUMES_VEH, atol=0.1)
    assert equilibrium.summary.total_travel_time_veh_s == pytest.approx(TRAVEL_TIME_VEH_S, rel=1e-4)
    assert repr(equilibrium).startswith("<Equilibrium at a relative gap of")


def test_an_equilibrium_serves_as_a_scenario(client, tmp_path):
    equilibrium = client.assign(bridge_or_bypass(), gap=1e-7)
    equilibrium.scenario.write(tmp_path / "equilibrium.json")
    for source in (equilibrium, pickle.loads(pickle.dumps(equilibrium)), tmp_path / "equilibrium.json"):
        again = client.load(source, relative_gap=True)
        assert_array_equal(again.travel_times_s, equilibrium.travel_times_s)
        assert again.relative_gap == pytest.approx(equilibrium.relative_gap, abs=1e-12)
    assert client.skim(equilibrium).travel_times_s[0, 1, 3] == pytest.approx(330, abs=0.01)
    with pytest.raises(linkwave.InvalidInputError, match="not tuple; an import returns a scenario and its account"):
        client.assign((bridge_or_bypass(), linkwave.v1.ImportAccount()))


def test_a_search_starts_from_an_earlier_one(client):
    earlier = client.assign(bridge_or_bypass(), gap=1e-7)
    assert client.assign(bridge_or_bypass(), iterations=1).relative_gap > 0.1
    assert client.assign(bridge_or_bypass(), iterations=1, start_from=earlier).relative_gap < 1e-6
    assert client.assign(earlier, iterations=1).relative_gap < 1e-6


def test_the_caller_follows_and_ends_a_search(client):
    seen = []

    def enough(iteration):
        seen.append(iteration.relative_gap)
        return iteration.number == 3

    equilibrium = client.assign(bridge_or_bypass(), on_iteration=enough, **ENDLESS)
    assert equilibrium.assignment.interrupted
    assert equilibrium.iteration_frame()["relative_gap"].to_dict() == dict(enumerate(seen, 1))
    assert equilibrium.relative_gap == min(seen)
    assert list(equilibrium.plot_gap(ax=Figure().subplots()).lines[0].get_ydata()) == seen


def test_ctrl_c_gives_the_best_flows_so_far(client, request):
    # A shell's background job starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))

    def interrupt(iteration):
        if iteration.number == 2:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    equilibrium = client.assign(bridge_or_bypass(), on_iteration=interrupt, **ENDLESS)
    assert equilibrium.assignment.interrupted
    assert equilibrium.summary.arrived_veh == pytest.approx(1440)
    assert "stopped after" in repr(equilibrium)


def test_a_failing_callback_frees_the_server():
    with linkwave.start(max_running=1) as client:
        with pytest.raises(ZeroDivisionError):
            client.assign(bridge_or_bypass(), on_iteration=lambda _: 1 / 0, **ENDLESS)
        assert client.assign(bridge_or_bypass()).relative_gap <= 1e-4


def test_bad_options_are_named_as_keywords(client):
    with pytest.raises(TypeError, match="did you mean iterations"):
        client.assign(bridge_or_bypass(), iteration=3)
    with pytest.raises(linkwave.InvalidInputError, match="did you mean logit"):
        client.assign(bridge_or_bypass(), method="logi")
    with pytest.raises(linkwave.InvalidInputError, match="gap"):
        client.assign(bridge_or_bypass(), gap=-1)


def test_the_keywords_list_every_option():
    assert set(linkwave.v1.AssignOptions.DESCRIPTOR.fields_by_name) <= linkwave._assign.Search.__annotations__.keys()


def test_logit_shares_without_queues(client):
    light = bridge_or_bypass(rates_vps=[[0.1]])
    equilibrium = client.assign(light, method="logit", logit_scale_s=180, gap=1e-7)
    assert equilibrium.scenario.rates_vps[row_of(equilibrium, "bypass"), 0] == pytest.approx(0.1 / (1 + np.e), rel=1e-4)


def test_the_system_optimum_queues_only_at_the_end(client):
    optimum = client.assign(bridge_or_bypass(), objective="system")
    # x more over the bridge in the last interval save 180 x and queue for 150 x + x^2, which is best at 15.
    assert optimum.summary.total_travel_time_veh_s == pytest.approx(900 * 150 + 540 * 330 - 15**2, rel=1e-3)
    assert repr(optimum).startswith("<System optimum")
    assert optimum.external_costs


def test_a_toll_sorts_classes_by_their_value_of_time(client):
    scenario = bridge_or_bypass(demand={"interval_s": 300}).with_toll("bridge", 1.5)
    for name, value_per_h in (("hurried", 60), ("thrifty", 10)):
        scenario.network.vehicle_classes.add(id=name, value_of_time_per_h=value_per_h)
        scenario.add_trips("home", "work", [0.3], vehicle_class=name)
    equilibrium = client.assign(scenario)
    volumes = {name: counts["cumulative_out_veh"][:, -1] for name, counts in equilibrium.classes.items()}
    assert_allclose([volumes["hurried"], volumes["thrifty"]], [[90, 90, 0], [0, 0, 90]], atol=1e-6)
    assert equilibrium.assignment.total_cost_veh_s == pytest.approx(90 * (150 + 90) + 90 * 330)
    assert client.skim(equilibrium, vehicle_class="hurried").costs_s[0, 1, 0] == pytest.approx(240)


def test_costs_add_up_time_tolls_distance_and_turns(client):
    scenario = bridge_or_bypass(rates_vps=[[0.1, 0.1]]).with_toll("bridge", 0.25, start_s=300)
    scenario.settings.value_of_time_per_h, scenario.settings.distance_cost_per_m = 36, 1e-4
    scenario.network.turn_penalties.add(from_link="street", to_link="bridge", penalty_s=7)
    result = client.load(scenario)
    assert_allclose(result.travel_times_s, [[150, 150]])
    assert_allclose(result.route_frame()["cost_s"], [150 + 30 + 7, 150 + 30 + 7 + 25])


def test_departure_times_at_vickreys_bottleneck(client):
    scenario = linkwave.Scenario(interval_s=30)
    scenario.add_link("road", "home", "work", **{**ROAD, "capacity_vps": 0.5})
    prices = {"early_cost_per_h": 10, "late_cost_per_h": 40}
    scenario.add_departure_choice("home", "work", 900, arrival_start_s=2400, departure_end_s=3600, **prices)
    assert_allclose(scenario.rates_vps, np.full((1, 120), 0.25))
    equilibrium = client.assign(scenario, gap=1e-3)
    # All pay early x late / (early + late) for the 1800 s that the bottleneck needs, at 20 an hour.
    assert equilibrium.assignment.total_cost_veh_s / 900 == pytest.approx(50 + 8 * 1800 / 20, rel=0.01)
    assert equilibrium.scenario.rates_vps.sum() * 30 == pytest.approx(900)


def test_a_wider_bridge_is_a_significant_gain(client):
    base = client.store(bridge_or_bypass())
    comparison = client.compare(base, base.with_wider_links("bridge", 2), gap=1e-7)
    assert comparison.travel_time.change_veh_s == pytest.approx(1440 * 150 - TRAVEL_TIME_VEH_S, rel=1e-4)
    assert comparison.travel_time.change_veh_s == pytest.approx(comparison.travel_time_change_veh_s)
    assert comparison.travel_time.significant
    assert_allclose(comparison.link_measures["volume_veh"], [450, 450, -450], atol=0.1)
    ids = [side.routes.ids[row_of(side, "bridge")] for side in (comparison.baseline, comparison.plan)]
    assert ids[0] == ids[1]
    assert "-66.00 ±" in comparison._repr_html_()


def test_a_change_that_nobody_feels_is_not_significant(client):
    base = client.assign(bridge_or_bypass())
    comparison = client.compare(base, base.scenario.with_wider_links("bypass", 2))
    assert not comparison.travel_time.significant
    assert "not significant" in repr(comparison)
