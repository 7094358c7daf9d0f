"""Frozen servers, forks, and refusals behind the shipped proxy."""

import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

import linkwave
from helpers import ROOT, need, parallel_roads, process_of, two_roads, wait_until
from linkwave import _connection

TOKEN = "token-of-the-first-test-tenant"


def test_a_frozen_server_is_noticed(monkeypatch):
    for name, value in _connection._OPTIONS.items():
        if "keepalive" in name or "ping_timeout" in name:
            monkeypatch.setitem(_connection._OPTIONS, name, value // 20)
    with ThreadPoolExecutor(1) as pool, linkwave.start() as client, client.iterate(two_roads()) as session:
        process_of(client).send_signal(signal.SIGSTOP)
        os.waitpid(process_of(client).pid, os.WUNTRACED)  # Its threads run on until one has taken the signal.
        try:
            error = pool.submit(session.load).exception(timeout=30)  # gRPC's own timeout would be a minute.
        finally:
            process_of(client).send_signal(signal.SIGCONT)
    assert isinstance(error, linkwave.UnavailableError)


def test_a_process_may_fork_while_a_session_is_open():
    script = """
import multiprocessing, os, sys
import linkwave
from helpers import two_roads

def arrivals(_):
    with linkwave.start() as own:
        return round(own.load(two_roads()).summary.arrived_veh)

with linkwave.start() as client, client.iterate(two_roads()) as session, client.create_run(two_roads()) as run:
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(arrivals, range(2)) == [180, 180]
    if (child := os.fork()) == 0:
        sys.exit()
    assert os.waitpid(child, 0)[1] == 0
    assert round(session.load().summary.arrived_veh) == round(run.advance().summary.arrived_veh) == 180
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT / "client/python/tests", check=True, timeout=60)


@pytest.fixture(scope="module")
def proxy(binary, tmp_path_factory):
    """The address of HAProxy before a small server that wants a token."""
    tokens = tmp_path_factory.mktemp("proxy") / "tokens"
    tokens.write_text(TOKEN)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"127.0.0.1:{listener.getsockname()[1]}"
    with linkwave.start(tokens_file=tokens, max_request="1MiB", max_memory="64MiB") as server:
        places = {"BALANCER": address, "REPLICA_1": server.address, "REPLICA_2": server.address}
        command = [need("haproxy"), "-db", "-f", ROOT / "deploy/haproxy.cfg"]
        with subprocess.Popen(command, env={**os.environ, **places}) as process:
            try:
                with linkwave.connect(address, token=TOKEN) as client:
                    wait_until(lambda: answers(client))
                yield address
            finally:
                process.kill()


def answers(client):
    try:
        return client.list_runs() == []
    except linkwave.UnavailableError:
        return False


@pytest.mark.parametrize("method", ["load", "iterate", "create_run", "assign"])
@pytest.mark.parametrize("intervals", [1, 1000, 30_000])
def test_a_wrong_token_behind_the_proxy_is_no_outage(proxy, method, intervals):
    with linkwave.connect(proxy, token="wrong", attempts=1) as client, pytest.raises(linkwave.LinkwaveError) as caught:
        getattr(client, method)(parallel_roads(100, intervals))
    assert caught.value.code == grpc.StatusCode.UNAUTHENTICATED


@pytest.mark.parametrize("method", ["load", "iterate", "create_run"])
@pytest.mark.parametrize("intervals", [2000, 50_000])
def test_an_oversized_request_behind_the_proxy_is_no_outage(proxy, method, intervals):
    with linkwave.connect(proxy, token=TOKEN, attempts=1) as client, pytest.raises(linkwave.LimitError):
        getattr(client, method)(parallel_roads(100, intervals))
