"""On two_roads, q veh/s for 200 s into an exit of c queue for 20,000 q (q / c - 1) vehicle seconds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import linkwave
from helpers import two_roads

# A vehicle delays all behind it until the queue clears at 320 s: its own wait and theirs add up to that.
MARGINAL_COSTS_S = np.array([[50 + 320 - 50, 50 + 320 - 150], [100, 100]])
BY_EXIT_CAPACITY = -20_000 * 0.8**2 / 0.5**2


def test_marginal_costs_and_the_gradient_match_the_closed_form(client):
    result = client.load(two_roads(), marginal_costs=True, gradient={"travel_time_weight": 1, "by_capacities": True})
    assert_allclose(result.marginal_costs_s, MARGINAL_COSTS_S, rtol=1e-5)
    assert_allclose(result.gradient.rates_vps, 100 * MARGINAL_COSTS_S, rtol=1e-5)
    assert_allclose(result.gradient.exit_capacities_vps, [BY_EXIT_CAPACITY], rtol=1e-5)


def test_weights_may_be_matrices_sent_after_the_loading(client):
    with client.iterate(two_roads()) as session:
        session.load()
        # The vehicle that leaves at 150 s waits (100 q1 + 50 q2) / c - 150.
        by_time = session.read(gradient={"route_time_weights": [[0, 1], [0, 0]]}).gradient
        counts = {"links": ["far"], "times_s": [130, 600], "cumulative_out": [[1, 2]]}
        by_counts = session.read(gradient={"count_weights": counts}).gradient
    assert_allclose(by_time.rates_vps, [[200, 100], [0, 0]], atol=1e-3)
    assert_allclose(by_counts.rates_vps, [[0, 0], [30 + 200, 200]], atol=1e-3)


def test_the_assignment_matrix_gives_the_counts(client):
    scenario = two_roads()
    matrix = client.load(scenario, assignment_matrix={"period_edges_s": [0, 150, 250, 600]}).assignment_matrix
    vehicles, counts = 100 * scenario.rates_vps, [[50, 50, 60], [10, 10, 0]]
    assert_allclose(matrix.counts_veh(vehicles), counts, atol=1e-6)
    assert_allclose(matrix.to_scipy() @ vehicles.ravel(), np.ravel(counts), atol=1e-6)


def test_scipy_recovers_rates_from_route_times(client):
    def loss(outputs):
        errors = (outputs["travel_times_s"] - [[70, 120], [100, 100]]) / 100
        return (errors**2).sum(), {"travel_times_s": errors / 50}

    with client.differentiable(two_roads(), route_times=True) as loading:
        objective = loading.objective(loss=loss)
        found = optimize.minimize(objective, objective.x0, jac=True, bounds=4 * [(0, 1)], tol=1e-12)
    assert_allclose(objective.inputs(found.x)["rates_vps"][0], [0.7, 0.8], atol=1e-3)


def test_each_input_may_change_and_returns_to_the_scenarios(client):
    signal = {"link": "far", "cycle_s": 60, "offset_s": 1.3, "greens": [{"start_s": 2.1, "end_s": 31.7}]}
    scenario = two_roads()
    scenario.controls.signals.add(**signal)
    with client.differentiable(scenario) as loading:
        first = loading()["total_delay_veh_s"]
        for name in ("link_capacities_vps", "signal_offsets_s", "green_starts_s", "green_ends_s"):
            objective = loading.objective(name)
            h = 1e-5 * np.eye(len(objective.x0))[-1]
            difference = (objective(objective.x0 + h)[0] - objective(objective.x0 - h)[0]) / 2e-5
            assert objective(objective.x0)[1][-1] == pytest.approx(difference, rel=1e-4), name
        assert loading()["total_delay_veh_s"] == first


def test_wrong_names_and_shapes_are_named(client):
    with client.differentiable(two_roads()) as loading:
        with pytest.raises(linkwave.InvalidInputError, match=r"rate_vps.*no such input.*rates_vps"):
            loading(rate_vps=1)
        with pytest.raises(linkwave.InvalidInputError, match=r"want the shape \(2, 2\)"):
            loading(rates_vps=[1])
        with pytest.raises(linkwave.InvalidInputError, match="no such output"):
            loading.gradient({"travel_times_s": np.ones((2, 2))})


def test_jax_differentiates_through_a_loading(client):
    import jax

    from linkwave.jax import wrap

    with client.differentiable(two_roads()) as loading:
        load = wrap(loading)

        def hours(vehicles, capacity):
            return load(rates_vps=vehicles / 100, exit_capacities_vps=capacity)["total_travel_time_veh_s"] / 3600

        slopes = jax.jit(jax.grad(hours, argnums=(0, 1)))(100 * loading.inputs["rates_vps"], np.array([0.5]))
        assert_allclose(3600 * slopes[0], MARGINAL_COSTS_S, rtol=1e-4)
        assert_allclose(3600 * slopes[1], [BY_EXIT_CAPACITY], rtol=1e-4)


@pytest.mark.torch
def test_torch_differentiates_through_two_loadings(client):
    import torch

    from linkwave.torch import wrap

    with client.differentiable(two_roads()) as loading:
        load, rates = wrap(loading), torch.tensor(loading.inputs["rates_vps"], requires_grad=True)
        busy, light = (load(rates_vps=factor * rates)["total_travel_time_veh_s"] for factor in (1, 0.5))
        (busy + light).backward()
    assert_allclose(rates.grad, 100 * MARGINAL_COSTS_S + 50 * np.array([[50, 50], [100, 100]]), rtol=1e-5)
