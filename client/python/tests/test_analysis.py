import numpy as np
import pytest

import linkwave
from helpers import ROAD, exit_cap


def merge():
    scenario = linkwave.Scenario(interval_s=3000, settings={"horizon_s": 1000, "report_interval_s": 500})
    for link, start, end in [("1", "a", "m"), ("2", "b", "m"), ("3", "m", "d")]:
        scenario.add_link(link, start, end, **ROAD)
    scenario.add_route("large", ["1", "3"], [1])
    scenario.add_route("small", ["2", "3"], [0.25])
    return scenario


def test_a_loading_stays_in_the_merges_state(client):
    state = client.find_stationary_state(client.store(merge()), include_initial_state=True)
    assert state.stable
    assert [link.congested_share for link in state.links] == [1, 0, 0]
    result = client.load(merge().replace(initial_state=state.initial_state))
    counts = result.links["cumulative_in_veh"]
    np.testing.assert_allclose(counts, np.outer([0.75, 0.25, 1], [0, 500, 1000]), atol=1e-9)


def test_a_free_share_can_be_chosen(client):
    scenario = linkwave.Scenario(interval_s=100, controls=exit_cap("a", 0.5))
    scenario.add_link("a", "x", "y", **ROAD)
    scenario.add_route("r", ["a"], [0.5])
    (link,) = client.find_stationary_state(scenario, congested_shares={"a": 0.2}).links
    assert link.queue_veh == pytest.approx(0.2 * 0.5 * 250)
    with pytest.raises(linkwave.InvalidInputError, match="congested_shares"):
        client.find_stationary_state(scenario, congested_shares={"a": "half"})


def test_a_long_curve_comes_whole(client):
    times = np.arange(100_001.0)
    counts = np.cumsum(np.where(times % 2, 0.25, 0.75))
    first, second = client.predict_counts([ROAD], [100, 1000], upstream=(times, counts)).curves
    assert len(second.counts.times_s) > 99_000
    np.testing.assert_allclose(np.interp(times[5:], first.counts.times_s, first.counts.counts_veh), counts[:-5])


def test_faulty_counts_are_named(client):
    with pytest.raises(linkwave.InvalidInputError, match=r"downstream.counts_veh\[1\]"):
        client.predict_counts([ROAD], [0], downstream=([0, 10], [5, 4]))


@pytest.mark.parametrize(("shape", "share"), [("isosceles", 0.5), (0.8, 0.8)])
def test_the_critical_state_maps_back(client, shape, share):
    twin = client.transform_scenario(merge(), shape)
    assert twin.scenario.network.links[0].free_speed_mps == pytest.approx(4 / share)
    (state,) = client.map_traffic(twin.frames["3"], states=[{"density_vpm": share / 4, "flow_vps": 1}]).states
    assert state.density_vpm == pytest.approx(1 / 20)
