"""A server in a child process."""

import contextlib
import importlib.metadata
import os
import shutil
import subprocess
import sys
import threading
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import IO

import grpc

from linkwave._errors import ProgramNotFoundError, unavailable
from linkwave._files import PathLike

_START_TIMEOUT_S = 60
_STOP_TIMEOUT_S = 10
_READY = b"listening on "

# Settings meant for a shared server, which would lock this one's client out or take that one's ports.
_NOT_INHERITED = {
    f"LINKWAVE_{name}"
    for name in (
        "TOKENS",
        "TOKENS_FILE",
        "TLS_CERT",
        "TLS_KEY",
        "CLIENT_CA",
        "ADVERTISE",
        "METRICS_LISTEN",
        "PPROF_LISTEN",
    )
}

_HOW_TO_GET = (
    "Install a wheel for your platform, or install again from the source with Go on PATH. Or make the program with "
    "`go build ./cmd/linkwave`, and put it on PATH, set LINKWAVE_BIN to it, or pass binary=... "
    "To use a server that is running, call linkwave.connect."
)


class Server:
    """Stops when told to, when forgotten, and when Python ends in any way, because that closes its input."""

    def __init__(self, binary: PathLike | None, flags: Mapping[str, object]) -> None:
        settings = {"listen": "127.0.0.1:0", "log_level": "error", "drain_delay": "0s", "drain_timeout": "1s", **flags}
        command = [find_binary(binary), "serve", "--stop-on-eof"]
        command += [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={name: value for name, value in os.environ.items() if name not in _NOT_INHERITED},
            # Ctrl-C is for Python, which may want to go on. The first is for POSIX, and the second for Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.stop = weakref.finalize(self, _stop, self._process, os.getpid())
        try:
            self.address = self._await_address()
        except BaseException:
            self.stop()
            raise
        threading.Thread(target=_forward, args=(self._process.stderr,), daemon=True).start()

    @property
    def running(self) -> bool:
        return self._process.poll() is None

    def _await_address(self) -> str:
        output, log = self._process.stdout, self._process.stderr
        assert output is not None
        assert log is not None
        deadline = threading.Timer(_START_TIMEOUT_S, self._process.kill)
        deadline.start()
        try:
            with output:
                line = output.readline()
            if line.startswith(_READY):
                return line.removeprefix(_READY).decode().strip()
            self.stop()
            with log:
                reason = (line + log.read()).decode(errors="replace").strip()
        finally:
            deadline.cancel()
        raise unavailable(f"the server did not start: {reason or f'exit status {self._process.returncode}'}")


def find_binary(binary: PathLike | None) -> str:
    named = os.fspath(binary) if binary else os.environ.get("LINKWAVE_BIN")
    if named:
        found = shutil.which(os.path.expanduser(named))  # noqa: PTH111 (Path would drop a leading ./)
        problem = f"{named} is not a program that can be run"
    else:
        found = _bundled_binary() or shutil.which("linkwave")
        problem = "this installation is the client alone, and the linkwave program is not on PATH"
    if not found:
        raise ProgramNotFoundError(f"{problem}. {_HOW_TO_GET}", grpc.StatusCode.UNAVAILABLE)
    return found


def _bundled_binary() -> str | None:
    """Finds the wheel's program, which is not on PATH while its environment is not activated."""
    with contextlib.suppress(importlib.metadata.PackageNotFoundError):
        for file in importlib.metadata.files("linkwave") or ():
            if file.name in ("linkwave", "linkwave.exe") and (found := shutil.which(str(file.locate()))):
                return found
    return shutil.which("linkwave", path=Path(__file__).parents[1] / "bin")  # from pip install --target


def _forward(log: IO[bytes]) -> None:
    """Copies the server's log to Python's standard error, where a notebook shows it too."""
    with log:
        for line in log:
            print(line.decode(errors="replace"), end="", file=sys.stderr)


def _stop(process: "subprocess.Popen[bytes]", owner: int) -> None:
    if os.getpid() != owner:  # A forked child leaves its parent's server alone.
        return
    assert process.stdin is not None
    process.stdin.close()
    process.terminate()  # A forked child may hold the input open.
    try:
        process.wait(_STOP_TIMEOUT_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
