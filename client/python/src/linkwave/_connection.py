"""Calls on a gRPC channel. Requests and streamed responses are encoded bytes."""

import queue
import time
import weakref
from collections.abc import Callable, Generator
from typing import Any, TypeVar

import grpc

from linkwave import _errors
from linkwave._credentials import is_loopback
from linkwave._messages import M
from linkwave._server import Server

T = TypeVar("T")

DEFAULT_ATTEMPTS = 6
_FIRST_DELAY_S, _LONGEST_DELAY_S = 0.1, 5.0

_OPTIONS = {
    # Retries are made here, where stored content can be sent again; gRPC's would copy every request.
    "grpc.enable_retries": 0,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    "grpc.keepalive_time_ms": 30_000,
    "grpc.keepalive_timeout_ms": 20_000,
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
    ) -> None:
        options = list({**_OPTIONS, "grpc.enable_http_proxy": int(not is_loopback(address))}.items())
        self.address = address
        self.channel = grpc.secure_channel(address, tls, options) if tls else grpc.insecure_channel(address, options)
        self.metadata = (("authorization", f"Bearer {token}"),) if token else ()
        self.closed = False
        self.server = server  # Kept here so that it lives as long as any session or run on it.
        self._attempts = attempts

    def close(self) -> None:
        self.closed = True
        self.channel.close()
        if self.server:
            self.server.stop()

    def unary(self, method: str, request: bytes, response: type[M]) -> M:
        call: Any = self.channel.unary_unary(self.path(method))
        try:
            return response.FromString(call(request, metadata=self.metadata))
        except grpc.RpcError as failure:
            error = _errors.from_call(failure, self.address)
        raise error

    def stream(self, method: str, request: bytes) -> Generator[bytes, None, None]:
        """Closing the generator cancels the call."""
        call: Any = self.channel.unary_stream(self.path(method))
        responses = call(request, metadata=self.metadata)
        try:
            yield from responses
            return
        except grpc.RpcError as failure:
            error = _errors.from_call(failure, self.address)
        finally:
            responses.cancel()
        raise error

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

    def path(self, method: str) -> str:
        if self.closed:
            raise _errors.LinkwaveError("the client is closed", grpc.StatusCode.FAILED_PRECONDITION)
        return f"/linkwave.v1.{method}"


class Duplex:
    """A stream in both directions, which is cancelled when it is forgotten."""

    def __init__(self, connection: Connection, method: str) -> None:
        self._address = connection.address
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        call: Any = connection.channel.stream_stream(connection.path(method))
        self._responses = call(iter(self._requests.get, None), metadata=connection.metadata)
        self.cancel = weakref.finalize(self, _cancel, self._requests, self._responses)

    def send(self, request: bytes) -> None:
        self._requests.put(request)

    def receive(self) -> bytes:
        try:
            response: bytes = next(self._responses)
            return response
        except grpc.RpcError as failure:
            error = _errors.from_call(failure, self._address)
        except StopIteration:
            error = _errors.cut_short()
        raise error

    def close(self) -> None:
        """Ends the stream cleanly, and waits a moment for the server to let go of it."""
        self._requests.put(None)
        try:
            self._responses.exception(timeout=1)
        except (grpc.FutureTimeoutError, grpc.FutureCancelledError):
            pass
        finally:
            self.cancel()


def _cancel(requests: "queue.SimpleQueue[bytes | None]", responses: Any) -> None:
    responses.cancel()
    requests.put(None)  # Ends the thread that gRPC sends from.
