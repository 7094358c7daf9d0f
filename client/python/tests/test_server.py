import gc
import os
import subprocess
import sys

import psutil
import pytest

import linkwave
from helpers import process_of, two_roads, wait_until


def test_the_server_stops_with_the_block():
    with linkwave.start() as client:
        session, run = client.iterate(two_roads()), client.create_run(two_roads())
    assert process_of(client).returncode == 0
    session.close()
    run.close()
    with pytest.raises(linkwave.LinkwaveError, match="closed"):
        client.load(two_roads())


def test_a_forgotten_server_stops_after_its_last_session():
    client = linkwave.start()
    process, session = process_of(client), client.iterate(two_roads())
    del client
    gc.collect()
    assert session.load().summary.arrived_veh == pytest.approx(180)
    del session
    gc.collect()
    assert process.poll() is not None


def test_the_server_stops_when_python_is_killed():
    script = "import linkwave; client = linkwave.start(); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as python:
        python.stdout.readline()
        (server,) = psutil.Process(python.pid).children()
        python.kill()

    def has_ended():
        try:
            return server.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended)


def test_the_binary_is_found_by_argument_or_path(binary, monkeypatch, tmp_path):
    monkeypatch.delenv("LINKWAVE_BIN")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"not on PATH.*go build.*LINKWAVE_BIN"):
        linkwave.start()
    with pytest.raises(FileNotFoundError, match="missing is not a program"):
        linkwave.start(tmp_path / "missing")
    os.symlink(binary, tmp_path / "linkwave")  # noqa: PTH211
    for arguments in ([], [binary]):
        with linkwave.start(*arguments) as client:
            assert client.list_runs() == []


def test_flags_reach_the_server():
    with linkwave.start(max_steps=10) as client, pytest.raises(linkwave.LimitError, match="--max-steps"):
        client.load(two_roads())
    with pytest.raises(linkwave.UnavailableError, match=r"did not start.*max-nonsense"):
        linkwave.start(max_nonsense=1)


def test_a_shared_servers_variables_do_not_lock_the_client_out(monkeypatch):
    monkeypatch.setenv("LINKWAVE_TOKENS", "for-another-server")
    monkeypatch.setenv("LINKWAVE_TLS", "true")
    with linkwave.start() as client:
        assert client.list_runs() == []
