import distributed
import numpy as np
import psutil
import pytest
from numpy.testing import assert_array_equal

import linkwave
from helpers import exit_cap, two_roads
from linkwave.dask import load_batch


@pytest.fixture(scope="module")
def cluster(binary):
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Even without a dashboard a scheduler serves HTTP, by default on every interface.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as local,
        distributed.Client(local) as cluster,
    ):
        yield cluster


def workers_and_servers(cluster):
    workers = [psutil.Process(pid) for pid in cluster.run(lambda: psutil.Process().pid).values()]
    return {worker: [child for child in worker.children() if "serve" in child.cmdline()] for worker in workers}


def changes(count):
    random = np.random.default_rng(count)
    return [
        {"rates_vps": random.uniform(0, 1, (2, 3)), "controls": exit_cap("near", random.uniform(0.2, 0.6))}
        for _ in range(count)
    ]


@pytest.mark.parametrize("victim", ["server", "worker"])
def test_a_loss_in_mid_batch_changes_no_bit(client, cluster, victim):
    scenario, batch, results = two_roads(), changes(80), []
    for result in load_batch(cluster, scenario, batch, fields=["queue_veh"]):
        results.append(result)
        if len(results) == 30:
            processes = workers_and_servers(cluster)
            assert [len(servers) for servers in processes.values()] == [1, 1]
            worker, (server,) = processes.popitem()
            (worker if victim == "worker" else server).kill()
    for change, result in zip(batch, results, strict=True):
        wanted = client.load(scenario.replace(**change), fields=["queue_veh"])
        assert_array_equal(result.travel_times_s, wanted.travel_times_s)
        assert_array_equal(result.links["queue_veh"], wanted.links["queue_veh"])
        assert result.routes.ids == wanted.routes.ids
    cluster.wait_for_workers(2)
    assert not any(workers_and_servers(cluster).values())


def test_a_change_may_reuse_its_array_or_replace_the_network(cluster):
    def batch():
        scenario, rates = two_roads(), np.zeros((2, 1))
        for i in range(1, 4):
            rates[1], scenario.network.links[1].length_m = i / 10, 1000 * i
            yield {"rates_vps": rates, "network": scenario.network}

    for i, result in enumerate(load_batch(cluster, two_roads(), batch()), 1):
        assert (result.summary.departed_veh, result.travel_times_s[1, 0]) == pytest.approx((10 * i, 50 * i))


def test_an_error_names_its_change_and_field(cluster):
    with pytest.raises(linkwave.InvalidInputError, match=r"changes\[1\]") as caught:
        list(load_batch(cluster, two_roads(), [{}, {"controls": exit_cap("nowhere", 1)}]))
    assert caught.value.faults[0].field == "scenario.controls.exit_capacities[0].link"
    assert not any(workers_and_servers(cluster).values())
