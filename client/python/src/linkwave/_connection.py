"""Calls on a gRPC channel. Requests and streamed responses are encoded bytes."""

import os
import queue
import time
import weakref
from collections.abc import Callable, Generator
from typing import Any, TypeVar

import grpc

from linkwave import _errors
from linkwave._credentials import is_loopback
from linkwave._messages import M
from linkwave._progress import Progress, is_watched
from linkwave._server import Server

T = TypeVar("T")

DEFAULT_ATTEMPTS = 6
_FIRST_DELAY_S, _LONGEST_DELAY_S = 0.1, 5.0
_PROBE_TIMEOUT_S = 2.0
_REQUEST_LIMIT_HEADER = "linkwave-max-request-bytes"

_OPTIONS = {
    # Retries are made here, where stored content can be sent again; gRPC's would copy every request.
    "grpc.enable_retries": 0,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    "grpc.keepalive_time_ms": 30_000,
    "grpc.keepalive_timeout_ms": 20_000,
    "grpc.http2.ping_timeout_ms": 20_000,  # Without it, the line above has no effect.
    "grpc.http2.max_pings_without_data": 0,
}


class Connection:
    """A channel whose failures are LinkwaveErrors. Methods are named as `LoadingService/Load`.

    Errors are raised outside their `except` block, so that they do not hold on to
    gRPC's exception, which cannot be pickled and sent back from a worker.
    """

    def __init__(
        self,
        address: str,
        tls: grpc.ChannelCredentials | None = None,
        token: str = "",
        attempts: int = DEFAULT_ATTEMPTS,
        server: Server | None = None,
        shows_progress: bool | None = None,
    ) -> None:
        options = list({**_OPTIONS, "grpc.enable_http_proxy": int(not is_loopback(address))}.items())
        self.address = address
        self.channel = grpc.secure_channel(address, tls, options) if tls else grpc.insecure_channel(address, options)
        self.metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self.closed = False
        self.server = server  # Kept here so that it lives as long as any session or run on it.
        self._attempts = attempts
        self._shows_progress = shows_progress
        self._owner = os.getpid()

    @property
    def inherited(self) -> bool:
        """Whether this is a forked child, in which closing the parent's calls would hang."""
        return os.getpid() != self._owner

    def close(self) -> None:
        self.closed = True
        if self.inherited:
            return
        self.channel.close()
        if self.server:
            self.server.stop()

    def unary(self, method: str, request: bytes, response: type[M]) -> M:
        call: Any = self.channel.unary_unary(self.path(method))
        try:
            return response.FromString(call(request, metadata=self.metadata))
        except grpc.RpcError as failure:
            error = self.explain(failure, len(request))
        raise error

    def stream(self, method: str, request: bytes) -> Generator[bytes, None, None]:
        """Closing the generator cancels the call."""
        call: Any = self.channel.unary_stream(self.path(method))
        responses = call(request, metadata=self.metadata)
        try:
            yield from responses
            return
        except grpc.RpcError as failure:
            error = self.explain(failure, len(request))
        finally:
            responses.cancel()
        raise error

    def progress(self, label: str) -> Progress:
        return Progress(label, is_watched() if self._shows_progress is None else self._shows_progress)

    def retry(self, call: Callable[[], T]) -> T:
        """Repeats a call while the server is unreachable or drops it."""
        delay = _FIRST_DELAY_S
        for _ in range(self._attempts - 1):
            try:
                return call()
            except _errors.UnavailableError:
                time.sleep(delay)
                delay = min(2 * delay, _LONGEST_DELAY_S)
        return call()

    def explain(self, failure: grpc.RpcError, request_bytes: int) -> _errors.LinkwaveError:
        """Tells a refusal from an outage.

        When the server refuses a request that is still being sent, a proxy may pass
        on only the stream's reset. A call without a body then gets the reason.
        """
        error = _errors.from_call(failure, self.address)
        if self.closed or not _errors.was_reset(failure):
            return error
        probe: Any = self.channel.unary_unary(self.path("LoadingService/ListRuns"))
        try:
            _, call = probe.with_call(b"", metadata=self.metadata, timeout=_PROBE_TIMEOUT_S)
        except grpc.RpcError as refusal:
            denied = refusal.code() in (grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.PERMISSION_DENIED)
            return _errors.from_call(refusal, self.address) if denied else error
        limit = int(dict(call.initial_metadata()).get(_REQUEST_LIMIT_HEADER, request_bytes))
        return _errors.too_large(request_bytes, limit) if request_bytes > limit else error

    def path(self, method: str) -> str:
        if self.closed:
            raise _errors.LinkwaveError("the client is closed", grpc.StatusCode.FAILED_PRECONDITION)
        return f"/linkwave.v1.{method}"


class Duplex:
    """A stream in both directions, which is cancelled when it is forgotten."""

    def __init__(self, connection: Connection, method: str) -> None:
        self._connection = connection
        self._request_bytes = 0  # of the last request
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        call: Any = connection.channel.stream_stream(connection.path(method))
        self._responses = call(iter(self._requests.get, None), metadata=connection.metadata)
        self.cancel = weakref.finalize(self, _cancel, self._requests, self._responses, os.getpid())

    def send(self, request: bytes) -> None:
        self._request_bytes = len(request)
        self._requests.put(request)

    def receive(self) -> bytes:
        try:
            response: bytes = next(self._responses)
            return response
        except grpc.RpcError as failure:
            error = self._connection.explain(failure, self._request_bytes)
        except StopIteration:
            error = _errors.cut_short()
        raise error

    def finish(self) -> None:
        """Waits for the server to end the stream, and raises the error that it ends with."""
        self._requests.put(None)
        try:
            for _ in self._responses:
                pass
            return
        except grpc.RpcError as failure:
            error = self._connection.explain(failure, 0)
        raise error

    def close(self) -> None:
        """Ends the stream cleanly, and waits a moment for the server to let go of it."""
        if self._connection.inherited:
            return
        self._requests.put(None)
        try:
            self._responses.exception(timeout=1)
        except (grpc.FutureTimeoutError, grpc.FutureCancelledError):
            pass
        finally:
            self.cancel()


def _cancel(requests: "queue.SimpleQueue[bytes | None]", responses: Any, owner: int) -> None:
    if os.getpid() != owner:
        return
    responses.cancel()
    requests.put(None)  # Ends the thread that gRPC sends from.
