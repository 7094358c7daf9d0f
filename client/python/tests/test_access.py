import os
import subprocess

import grpc
import pytest

import linkwave
from helpers import need, two_roads

TOKEN = "token-of-the-first-test-tenant"
OTHER_TOKEN = "token-of-the-second-test-tenant"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Tokens, and a self-signed certificate for each side."""
    folder = tmp_path_factory.mktemp("access")
    (folder / "tokens").write_text(f"{TOKEN}\n{OTHER_TOKEN}\n")
    (folder / "token").write_text(f"# mine\r\n{TOKEN}\r\n", encoding="utf-16")
    for name in ("server", "client"):
        command = (
            f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN={name} "
            f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        )
        subprocess.run([need("openssl"), *command.split()], cwd=folder, check=True, capture_output=True)
    return folder


def use_every_kind_of_call(client):
    with client, client.iterate(client.store(two_roads())) as session:
        assert session.load().summary.arrived_veh == pytest.approx(180)
        assert client.load(two_roads()).summary.arrived_veh == pytest.approx(180)


def refusal(client):
    with client, pytest.raises(linkwave.LinkwaveError) as caught:
        client.iterate(two_roads())
    return caught.value.code


def test_tokens(files, monkeypatch):
    with linkwave.start(tokens_file=files / "tokens") as server:
        monkeypatch.setenv("LINKWAVE_SERVER", server.address)
        assert refusal(linkwave.connect()) == grpc.StatusCode.UNAUTHENTICATED
        use_every_kind_of_call(linkwave.connect(token=TOKEN))
        monkeypatch.setenv("LINKWAVE_TOKEN", OTHER_TOKEN)
        with linkwave.connect() as other:
            monkeypatch.setenv("LINKWAVE_TOKEN_FILE", str(files / "token"))
            with linkwave.connect() as mine, mine.create_run(two_roads()) as run:
                assert run.id in [info.id for info in mine.list_runs()]
                assert other.list_runs() == []


def test_tls(files, monkeypatch):
    with linkwave.start(tls_cert=files / "server.pem", tls_key=files / "server.key") as server:
        use_every_kind_of_call(linkwave.connect(server.address, ca=files / "server.pem"))
        for distrustful in ({}, {"tls": True}, {"ca": files / "client.pem"}):
            assert refusal(linkwave.connect(server.address, attempts=1, **distrustful)) == grpc.StatusCode.UNAVAILABLE
        monkeypatch.setenv("LINKWAVE_TLS", "true")
        monkeypatch.setenv("SSL_CERT_FILE", str(files / "server.pem"))
        use_every_kind_of_call(linkwave.connect(server.address))


def test_authorities_in_a_folder_are_trusted(files, monkeypatch, tmp_path):
    (tmp_path / "ours.crt").write_bytes((files / "server.pem").read_bytes())
    (tmp_path / "README").write_text("no certificate")
    monkeypatch.setenv("SSL_CERT_DIR", os.pathsep.join([str(tmp_path / "missing"), str(tmp_path)]))
    with linkwave.start(tls_cert=files / "server.pem", tls_key=files / "server.key") as server:
        use_every_kind_of_call(linkwave.connect(server.address, tls=True))


def test_mutual_tls(files, monkeypatch):
    flags = {"tls_cert": files / "server.pem", "tls_key": files / "server.key", "client_ca": files / "client.pem"}
    with linkwave.start(**flags) as server:
        monkeypatch.setenv("LINKWAVE_CA", str(files / "server.pem"))
        refused = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.UNAUTHENTICATED)
        assert refusal(linkwave.connect(server.address, attempts=1)) in refused
        monkeypatch.setenv("LINKWAVE_CLIENT_CERT", str(files / "client.pem"))
        monkeypatch.setenv("LINKWAVE_CLIENT_KEY", str(files / "client.key"))
        use_every_kind_of_call(linkwave.connect(server.address))


def test_bad_credentials_are_explained_without_showing_a_token(client, files):
    for arguments, message in [
        ({"token": "my secret"}, "no spaces"),
        ({"token_file": files / "tokens"}, "holds 2 tokens"),
        ({"ca": files / "tokens"}, "no PEM certificate"),
        ({"client_cert": files / "client.pem"}, "go together"),
        ({"tls": False, "ca": files / "server.pem"}, "need TLS"),
    ]:
        with pytest.raises(linkwave.InvalidInputError, match=message) as caught:
            linkwave.connect(client.address, **arguments)
        assert "secret" not in str(caught.value)
        assert TOKEN not in str(caught.value)
    with pytest.raises(linkwave.InvalidInputError, match="LINKWAVE_SERVER"):
        linkwave.connect()
