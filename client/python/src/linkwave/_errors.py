"""Exceptions, and how gRPC statuses become them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import grpc

from linkwave import _wire, v1


class Fault(NamedTuple):
    """One thing wrong with the input."""

    field: str
    """A path such as `scenario.network.links[3].length_m`."""
    description: str

    def __str__(self) -> str:
        return f"{self.field}: {self.description}" if self.field else self.description


class LinkwaveError(Exception):
    """A call failed. `code` is the gRPC status, and `faults` lists what was wrong with the input."""

    def __init__(
        self, message: str, code: grpc.StatusCode = grpc.StatusCode.UNKNOWN, faults: Iterable[Fault] = ()
    ) -> None:
        super().__init__(message)
        self.code = code
        self.faults = list(faults)
        self.best: Any = None
        """After a search that failed on the way, the `Scenario` with the best flows that it had found."""


class InvalidInputError(LinkwaveError, ValueError):
    """The input is wrong. `faults` names each field."""


class NotFoundError(LinkwaveError):
    """The server does not hold the run, network or route set."""


class LimitError(LinkwaveError):
    """The request is past one of the server's limits. The message names its flag."""


class UnavailableError(LinkwaveError):
    """The server cannot be started or reached, or it dropped the call."""


class ProgramNotFoundError(UnavailableError, FileNotFoundError):
    """There is no linkwave program to start. It is caught as either of its bases."""


_KINDS = {
    grpc.StatusCode.INVALID_ARGUMENT: InvalidInputError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.RESOURCE_EXHAUSTED: LimitError,
    grpc.StatusCode.UNAVAILABLE: UnavailableError,
}
_CODES = {code.value[0]: code for code in grpc.StatusCode}

# A proxy whose server dies resets or truncates the stream, which gRPC reports under several codes.
_CUT_CODES = (grpc.StatusCode.CANCELLED, grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN, grpc.StatusCode.UNAVAILABLE)
_CUT_SIGNS = ("RST_STREAM", "Stream removed", "status: 502")


def invalid(field: str, description: str) -> InvalidInputError:
    fault = Fault(field, description)
    return InvalidInputError(str(fault), grpc.StatusCode.INVALID_ARGUMENT, [fault])


def unavailable(message: str) -> UnavailableError:
    return UnavailableError(message, grpc.StatusCode.UNAVAILABLE)


def cut_short() -> UnavailableError:
    return unavailable("the stream ended before the answer was complete")


def too_large(request_bytes: int, limit_bytes: int) -> LimitError:
    message = f"the request has {request_bytes:,} bytes; the limit is {limit_bytes:,} (linkwave serve --max-request)"
    return LimitError(message, grpc.StatusCode.RESOURCE_EXHAUSTED)


def was_reset(failure: grpc.RpcError) -> bool:
    """Whether a call ended without a status from the server."""
    return failure.code() in _CUT_CODES and any(sign in (failure.details() or "") for sign in _CUT_SIGNS)


def from_call(failure: grpc.RpcError, address: str) -> LinkwaveError:
    code, message = failure.code(), failure.details() or ""
    if code == grpc.StatusCode.UNAVAILABLE or was_reset(failure):
        return unavailable(f"no answer from the server at {address}: {message}")
    trailers: Any = failure.trailing_metadata() or ()
    return _error(code, message, list(_bad_request(dict(trailers).get("grpc-status-details-bin", b""))))


def from_iterate(failure: v1.IterateError) -> LinkwaveError:
    faults = [Fault(fault.field, fault.description) for fault in failure.faults]
    return _error(_CODES.get(failure.code, grpc.StatusCode.UNKNOWN), failure.message, faults)


def _error(code: grpc.StatusCode, message: str, faults: list[Fault]) -> LinkwaveError:
    return _KINDS.get(code, LinkwaveError)(message or code.name, code, faults)


def _bad_request(status: bytes) -> Iterable[Fault]:
    """Reads the BadRequest details of a google.rpc.Status, whose violations are laid out as `v1.Fault`."""
    details, type_url, value = 3, 1, 2
    for detail in (dict(_wire.fields(data)) for number, data in _wire.fields(status) if number == details):
        if bytes(detail.get(type_url, b"")).endswith(b"/google.rpc.BadRequest"):
            for _, violation in _wire.fields(detail.get(value, b"")):
                fault = v1.Fault.FromString(bytes(violation))
                yield Fault(fault.field, fault.description)
