import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import linkwave
from helpers import ROAD, exit_cap, near_times, parallel_roads, two_roads
from linkwave import _gather


@pytest.fixture
def session(client):
    with client.iterate(two_roads()) as session:
        yield session


def test_whole_departures_in_any_layout(session):
    assert_allclose(session.load().travel_times_s[0], near_times(0.8))
    rates = np.array([[0.75, 0.75], [0, 0]])
    for form in (rates.tolist(), np.asfortranarray(rates), rates.astype(">f4"), np.repeat(rates, 2, axis=1)[:, ::2]):
        session.update(np.zeros((2, 2)))
        assert_allclose(session.load(form).travel_times_s[0], near_times(0.75))


@pytest.mark.parametrize("routes", [["by near"], [0], np.array([True, False])])
def test_some_routes_departures(session, routes):
    result = session.load([[0.6, 0.6]], routes=routes)
    assert_allclose(result.travel_times_s[0], near_times(0.6))
    assert result.summary.departed_veh == pytest.approx(140)
    assert_array_equal(session.rates_vps, [[0.6, 0.6], [0.2, 0]])


def test_no_routes_changes_nothing(session):
    assert session.load(np.empty((0, 2)), routes=[]).summary.departed_veh == pytest.approx(180)


def test_controls_and_settings_are_replaced(session):
    assert_allclose(session.load(controls=exit_cap("near", 0.64)).travel_times_s[0], near_times(0.8, 0.64))
    assert_allclose(session.load(controls={}).travel_times_s[0], 50)
    assert session.load(settings={"horizon_s": 240}).summary.time_s == 240


def test_gap_and_link_times(session):
    result = session.load(relative_gap=True)
    # Only the second interval's 80 vehicles on "near" lose: 140 s against 100 s. In the first, 80 s is the least.
    assert result.relative_gap == pytest.approx((80 * 40 + 20 * 20) / (100 * 80 + 80 * 100))
    tables = session.read(link_times={"interval_s": 50}).link_times
    assert tables.link_ids == ["near", "far"]
    assert_array_equal(tables.times_s[:4], [0, 50, 100, 150])
    assert_allclose(tables.travel_times_s[:, :4], [[50, 80, 110, 140], [100] * 4])


def test_link_times_name_the_turns_that_wait(client):
    road = {"length_m": 1000, "free_speed_mps": 20, "capacity_vps": 0.5, "jam_density_vpm": 0.125}
    # The side road is jammed until the wave from its exit has crossed it, at 200 s.
    jam = {
        "link": "side",
        "segments": [{"to_m": 1000, "density_vpm": 0.125}],
        "routes": [{"route": "side", "share": 1}],
    }
    scenario = linkwave.Scenario(interval_s=300, settings={"horizon_s": 300}, initial_state={"links": [jam]})
    scenario.add_link("approach", "a", "b", **road)
    for link, rate in (("ahead", 0.4), ("side", 0)):
        scenario.add_link(link, "b", link, **road)
        scenario.add_route(link, ["approach", link], [rate])
    tables = client.load(scenario, link_times={"interval_s": 60}).link_times
    assert list(tables.turn_waits_s) == [("approach", "side")]
    assert_allclose(tables.travel_times_s[0], 50)
    assert_allclose(tables.turn_waits_s["approach", "side"], [150, 90, 30, 0, 0, 0], atol=1e-6)


def test_shortest_routes_can_be_added(client):
    scenario = two_roads(routes=[], demand={"interval_s": 100})
    scenario.add_trips("a", "b", [0.8, 0.8])
    with client.iterate(scenario) as session:
        assert [route.links for route in session.routes] == [["near"]]
        assert_array_equal(session.rates_vps, [[0.8, 0.8]])
        before = session.load(shortest_routes={"only_new": True})
        shortest = before.shortest_routes
        assert_allclose(shortest.travel_times_s, [[80, 100]])
        assert_array_equal(shortest.route_positions, [[-1, 0]])
        assert [route.links for route in shortest.routes] == [["far"]]

        session.update(add_routes=shortest.routes)
        assert len(session.read(route_times=True).routes) == len(before.routes) == 1
        result = session.load([[0.5, 0.5], [0.3, 0.3]])
        assert_allclose(result.travel_times_s, [[50, 50], [100, 100]])
        assert [route.links for route in result.routes] == [["near"], ["far"]]
        assert_array_equal(client.load(session.to_scenario()).travel_times_s, result.travel_times_s)


def test_unreachable_pairs_take_for_ever(session):
    pairs = [{"origin": "b", "destination": "a"}, {"origin": "a", "destination": "b"}]
    shortest = session.load(shortest_routes={"pairs": pairs}).shortest_routes
    assert_allclose(shortest.travel_times_s, [[np.inf, np.inf], [80, 100]])
    assert [shortest.routes[i].links for i in shortest.route_positions[1]] == [["near"], ["far"]]


def test_shortest_routes_and_link_times_in_many_parts(client):
    scenario = parallel_roads(1200, 150, settings={"horizon_s": 1800})
    result = client.load(scenario, fields=None, shortest_routes=True, link_times={"interval_s": 10})
    assert min(len(result._gathered.parts[kind]) for kind in ("shortest_routes", "link_times")) > 1
    shortest, free_flow = result.shortest_routes, 50 + np.arange(1200) / 20
    assert shortest.pairs == list(result.routes.pairs)
    assert_allclose(shortest.travel_times_s[:, -1], free_flow)
    assert [shortest.routes[i].links[0] for i in shortest.route_positions[:, -1]] == result.link_ids
    assert_allclose(result.link_times.travel_times_s, np.tile(free_flow[:, None], 181))


def test_routes_added_with_their_departures(session):
    result = session.load(
        [[0.1, 0]], routes=["again"], add_routes=[{"id": "again", "links": ["far"]}, {"links": ["far"]}]
    )
    assert result.routes.ids == ("by near", "by far", "again", "3")
    assert result.summary.departed_veh == pytest.approx(190)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"rates_vps": [[1, 1]]}, "rates_vps"),
        ({"rates_vps": [1, 1]}, "rates_vps"),
        ({"rates_vps": [[1, 1], [1]]}, "rates_vps"),
        ({"rates_vps": [[1, np.nan], [1, 1]]}, "demand.demand.packed"),
        ({"rates_vps": [[1, 1]], "routes": [-1]}, "routes"),
        ({"rates_vps": [[1, 1]], "routes": ["by sea"]}, "routes"),
        ({"rates_vps": [[1, 1], [1, 1]], "routes": [1, 1]}, "routes"),
        ({"routes": [0]}, "routes"),
        ({"add_routes": [{"links": ["far"]}], "controls": exit_cap("nowhere", 1)}, "controls.exit_capacities[0].link"),
        ({"settings": {"horizon": 1}}, "settings.horizon"),
    ],
)
def test_a_bad_change_leaves_the_session_as_it_was(session, change, field):
    with pytest.raises(linkwave.InvalidInputError) as caught:
        session.load(**change)
    assert caught.value.faults[0].field.startswith(field)
    assert len(session.routes) == 2
    assert_allclose(session.load().travel_times_s, [near_times(0.8), [100, 100]])


def test_ctrl_c_in_mid_answer_leaves_the_session_as_it_was(session, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    session.update([[0.6, 0.6], [0, 0]])
    with monkeypatch.context() as patch:
        patch.setattr(_gather.Gathered, "add", interrupt)
        with pytest.raises(KeyboardInterrupt):
            session.load([[0.7, 0.7], [0, 0]])
    assert_allclose(session.load().travel_times_s[0], near_times(0.6))


@pytest.mark.parametrize("seed", range(8))
def test_a_rebuilt_session_and_its_scenario_give_the_same_bits(client, seed):
    random = np.random.default_rng(seed)
    scenario = two_roads()
    scenario.add_link("on", "b", "c", **ROAD)
    scenario.add_trips("a", "c", [0.1, 0.1, 0.1])
    with client.iterate(scenario) as steady, client.iterate(scenario) as broken:
        for _ in range(12):
            change = random_change(random, len(steady.routes))
            wanted = steady.load(**change)
            broken.update(**change)
            change.get("rates_vps", np.empty(0)).fill(9)  # The caller's array is free again.
            broken._drop()
            for result in (broken.load(), client.load(broken.to_scenario())):
                assert_array_equal(result.travel_times_s, wanted.travel_times_s)
                assert result.summary.total_delay_veh_s == wanted.summary.total_delay_veh_s


def random_change(random, routes):
    change = {}
    if random.random() < 0.3:
        change["add_routes"], routes = [{"links": [random.choice(["near", "far"]), "on"]}], routes + 1
    if random.random() < 0.3:
        change["controls"] = exit_cap("near", random.uniform(0.3, 1)) if random.random() < 0.7 else {}
    if random.random() < 0.2:
        change["settings"] = {"horizon_s": random.integers(5, 10) * 60}
    if random.random() < 0.7:
        change["routes"] = random.permutation(routes)[: random.integers(1, routes)]
        routes = len(change["routes"])
    if "routes" in change or random.random() < 0.6:
        change["rates_vps"] = random.uniform(0, 0.5, (routes, random.integers(1, 5)))
    return change


def test_a_closed_session_is_freed_and_says_so(client):
    with client.iterate(two_roads()) as session:
        assert session.run_id in [run.id for run in client.list_runs()]
    with pytest.raises(linkwave.LinkwaveError, match="closed"):
        session.load()
    assert session.run_id not in [
        run.id for run in client.list_runs() if run.state == linkwave.v1.RunState.RUN_STATE_PAUSED
    ]
