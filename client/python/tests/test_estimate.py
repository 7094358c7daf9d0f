import pandas as pd
import pytest
from numpy.testing import assert_allclose

import linkwave
from helpers import two_roads

COUNTS = pd.DataFrame({"link": "near", "start_s": [50, 150], "end_s": [150, 250], "count_veh": [30, 16]})


def light_traffic():
    return two_roads(rates_vps=[[0.2, 0.2], [0.1, 0.1]])


def test_a_table_of_counts_gives_each_intervals_demand(client):
    rounds = []
    held_out = [{"link": "far", "start_s": 100, "end_s": 200, "count_veh": 15}]
    fit = client.estimate(light_traffic(), COUNTS, held_out_counts=held_out, count_error=1e-4, on_round=rounds.append)
    assert_allclose(fit.scenario.rates_vps, [[0.3, 0.16], [0.15, 0.08]], atol=1e-4)
    assert_allclose(fit.count_frame()[["before_veh", "after_veh"]], [[20, 30], [20, 16], [10, 15]], atol=0.01)
    assert rounds == list(fit.estimation.rounds)
    assert client.load(fit).summary.departed_veh == pytest.approx(69, abs=0.02)


def test_a_table_of_route_times_gives_the_demand_behind_a_queue(client):
    times = pd.DataFrame({"route": ["by near"], "start_s": 0, "end_s": 100, "travel_time_s": 70, "note": "probe"})
    fit = client.estimate(two_roads(), route_times=times, route_time_error=1e-4)
    assert fit.scenario.rates_vps[0, 0] == pytest.approx(0.7, abs=1e-3)


def test_mistakes_are_named_in_pythons_terms(client):
    with pytest.raises(linkwave.InvalidInputError, match=r"impossible.*skip_impossible=True"):
        client.estimate(light_traffic(), COUNTS.assign(count_veh=[30, 900]))
    with pytest.raises(TypeError, match="hold_out"):
        client.estimate(light_traffic(), COUNTS, holdout=0.5)
