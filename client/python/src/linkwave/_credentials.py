"""Tokens and TLS, from arguments or from the variables that the commands read."""

import contextlib
import ipaddress
import os
import ssl
from pathlib import Path

import grpc

from linkwave._errors import invalid
from linkwave._files import PathLike, decode_text

_SWITCHES = {"1": True, "t": True, "true": True, "0": False, "f": False, "false": False, "": False}


def find_token(token: str | None, token_file: PathLike | None) -> str:
    """Errors never show the token."""
    source = "token"
    if token is None and (path := _path(token_file, "LINKWAVE_TOKEN_FILE")):
        source = str(path)
        lines = (line.strip() for line in decode_text(path.read_bytes(), path).splitlines())
        tokens = [line for line in lines if line and not line.startswith("#")]
        if len(tokens) != 1:
            raise invalid(source, f"the file holds {len(tokens)} tokens, and a client sends one")
        token = tokens[0]
    elif token is None:
        source, token = "LINKWAVE_TOKEN", os.environ.get("LINKWAVE_TOKEN", "").strip()
    if not all(" " < character <= "~" for character in token):
        raise invalid(source, "a token may hold only printable ASCII characters, and no spaces")
    return token


def find_tls(
    tls: bool | None, ca: PathLike | None, client_cert: PathLike | None, client_key: PathLike | None
) -> grpc.ChannelCredentials | None:
    """Returns None for plain text."""
    if tls is False:
        if ca or client_cert or client_key:
            raise invalid("tls", "certificates need TLS")
        return None
    authorities = _path(ca, "LINKWAVE_CA")
    certificate, key = _path(client_cert, "LINKWAVE_CLIENT_CERT"), _path(client_key, "LINKWAVE_CLIENT_KEY")
    if not (tls or authorities or certificate or key or _switch("LINKWAVE_TLS")):
        return None
    if bool(certificate) != bool(key):
        raise invalid("client_cert", "a client certificate and its key go together")
    return grpc.ssl_channel_credentials(
        _pem(authorities, "CERTIFICATE") or _system_authorities(),
        _pem(key, "PRIVATE KEY"),
        _pem(certificate, "CERTIFICATE"),
    )


def is_loopback(address: str) -> bool:
    host = address.rpartition(":")[0].strip("[]")
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _path(given: PathLike | None, variable: str) -> Path | None:
    path = given or os.environ.get(variable)
    return Path(path) if path else None


def _switch(variable: str) -> bool:
    value = os.environ.get(variable, "")
    if value.lower() not in _SWITCHES:
        raise invalid(variable, f"want true or false, not {value!r}")
    return _SWITCHES[value.lower()]


def _pem(path: Path | None, kind: str) -> bytes | None:
    if path is None:
        return None
    data = path.read_bytes()
    if f"{kind}-----".encode() not in data:
        raise invalid(str(path), f"the file holds no PEM {kind.lower()}")
    return data


def _system_authorities() -> bytes | None:
    """Returns what the commands would trust. With None, gRPC uses the list that it ships."""
    context = ssl.create_default_context()
    # OpenSSL reads its folders only on demand, and gRPC needs the whole list.
    folders = os.environ.get("SSL_CERT_DIR") or ssl.get_default_verify_paths().capath or ""
    files = {path.resolve() for folder in folders.split(os.pathsep) if folder for path in Path(folder).glob("*")}
    for path in sorted(files):
        with contextlib.suppress(OSError):  # Such folders hold other files too.
            context.load_verify_locations(path)
    return "".join(map(ssl.DER_cert_to_PEM_cert, context.get_ca_certs(binary_form=True))).encode() or None
