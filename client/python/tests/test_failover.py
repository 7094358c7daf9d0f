import contextlib
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import linkwave
from helpers import kill, near_times, need, parallel_roads, two_roads, wait_until
from linkwave import _gather, v1
from linkwave._connection import Connection
from linkwave._upload import Upload

HAPROXY = """
defaults
    mode http
    timeout connect 2s
    timeout client 60s
    timeout server 60s
    retries 2
    option redispatch 1
listen linkwave
    bind fd@{descriptor} proto h2
    balance roundrobin
    server first {first} proto h2
    server second {second} proto h2
"""


def test_stored_content_and_sessions_survive_a_restart():
    with linkwave.start() as first, linkwave.connect(first.address) as client:
        stored = client.store(two_roads())
        session = client.iterate(stored)
        session.update([[0.6, 0.6]], routes=[0])
        kill(first)
        with linkwave.start(listen=first.address):
            assert_allclose(session.load().travel_times_s[0], near_times(0.6))
            # The session stored the content again, so its bare id is enough.
            assert_allclose(client.load(stored.message).travel_times_s[0], near_times(0.8))
            session.close()


def test_content_goes_inline_where_storing_does_not_help(client):
    sent = []

    def forgetful(request):
        sent.append(v1.LoadRequest.FromString(request).scenario)
        if sent[-1].route_set_id:
            raise linkwave.NotFoundError("another replica again")

    Upload(client._connection, client.store(two_roads())).send(forgetful)
    assert [bool(scenario.route_set_id) for scenario in sent] == [True, True, False]
    assert sent[-1] == two_roads().message


def test_an_id_without_content_is_not_found(client):
    with pytest.raises(linkwave.NotFoundError):
        client.load({"network_id": "unknown"})


def test_retries_end(client):
    calls = []

    def dropped():
        calls.append(1)
        raise linkwave.UnavailableError("dropped")

    with (
        contextlib.closing(Connection(client.address, attempts=3)) as connection,
        pytest.raises(linkwave.UnavailableError),
    ):
        connection.retry(dropped)
    assert len(calls) == 3


@pytest.fixture
def replicas(tmp_path):
    """Two servers, and a client of the HAProxy before them."""
    with linkwave.start() as first, linkwave.start() as second, socket.create_server(("127.0.0.1", 0)) as listener:
        config = tmp_path / "haproxy.cfg"
        config.write_text(HAPROXY.format(descriptor=listener.fileno(), first=first.address, second=second.address))
        with subprocess.Popen([need("haproxy"), "-db", "-f", config], pass_fds=[listener.fileno()]) as proxy:
            try:
                with linkwave.connect(f"127.0.0.1:{listener.getsockname()[1]}") as balanced:
                    yield (first, second), balanced
            finally:
                proxy.kill()


def test_a_batch_survives_the_death_of_a_replica(client, replicas):
    servers, balanced = replicas
    stored = balanced.store(two_roads())
    batch = [stored.replace(rates_vps=rates) for rates in np.random.default_rng(1).uniform(0, 1, (60, 2, 2))]
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(balanced.load, batch)
        for number, (scenario, result) in enumerate(zip(batch, results, strict=True)):
            if number == 5:
                kill(servers[0])
            assert_array_equal(result.travel_times_s, client.load(scenario).travel_times_s)


@pytest.mark.parametrize("in_session", [False, True])
def test_a_loading_that_dies_in_mid_answer_is_done_again(client, replicas, monkeypatch, in_session):
    servers, balanced = replicas
    # The output is far more than buffers hold, so the replica is still at work when it is killed.
    scenario = parallel_roads(2000, 2, settings={"horizon_s": 8000, "report_interval_s": 5})
    fields = ["cumulative_in_veh", "cumulative_out_veh"]
    wanted = client.load(scenario, fields=fields)
    add, answers = _gather.Gathered.add, set()

    def add_after_killing(gathered, part):
        if not answers:
            kill(wait_until(lambda: next((server for server in servers if server.list_runs()), None)))
        answers.add(gathered)
        add(gathered, part)

    monkeypatch.setattr(_gather.Gathered, "add", add_after_killing)
    result = balanced.iterate(scenario).load(fields=fields) if in_session else balanced.load(scenario, fields=fields)
    assert len(answers) == 2
    assert_array_equal(result.links["cumulative_out_veh"], wanted.links["cumulative_out_veh"])
    assert_array_equal(result.travel_times_s, wanted.travel_times_s)
