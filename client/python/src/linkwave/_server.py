"""A server in a child process."""

import os
import shutil
import subprocess
import sys
import threading
import weakref
from collections.abc import Mapping
from typing import IO

from linkwave._errors import unavailable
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
    "Build it in a checkout of Linkwave with `go build ./cmd/linkwave`. Then put it on PATH, "
    "set LINKWAVE_BIN to it, or pass binary=... To use a server that is running, call linkwave.connect."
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
            start_new_session=True,  # Ctrl-C is for Python, which may want to go on.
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
    if found := shutil.which(os.path.expanduser(named or "linkwave")):  # noqa: PTH111 (Path would drop a leading ./)
        return found
    problem = f"{named} is not a program that can be run" if named else "the linkwave program is not on PATH"
    raise FileNotFoundError(f"{problem}. {_HOW_TO_GET}")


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
