"""Just enough of protobuf's wire format to move large arrays without its copies.

A protobuf message copies a `bytes` field when it is set, again when it is
serialized, and twice more on the way back. Encoded messages can be joined, which
merges them, so a request is put together here from pieces in one copy.
"""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from google.protobuf.message import Message
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Pieces: TypeAlias = list[bytes | memoryview]

DOUBLE = np.dtype("<f8")
_VARINT, _FIXED64, _DELIMITED, _FIXED32 = 0, 1, 2, 5


def nest(number: int, pieces: Pieces) -> Pieces:
    """Makes pieces the content of a message or bytes field."""
    return [_varint(number << 3 | _DELIMITED) + _varint(sum(map(len, pieces))), *pieces]


def fields(data: bytes | memoryview) -> Iterator[tuple[int, memoryview]]:
    """Yields the number and the encoded value of each field, without copying."""
    view, end = memoryview(data), 0
    while end < len(view):
        tag, start = _read_varint(view, end)
        kind = tag & 7
        if kind == _DELIMITED:
            size, start = _read_varint(view, start)
            end = start + size
        elif kind == _VARINT:
            _, end = _read_varint(view, start)
        else:
            end = start + {_FIXED64: 8, _FIXED32: 4}[kind]
        yield tag >> 3, view[start:end]


def integer(value: memoryview | None) -> int:
    """Decodes an unsigned field, which is left out when it is zero."""
    return 0 if value is None else _read_varint(value, 0)[0]


def columns(message: Message) -> dict[str, Floats]:
    """Returns a message's non-empty lists of doubles, far quicker than a loop would."""
    found = {}
    for number, value in fields(message.SerializeToString()):
        field = message.DESCRIPTOR.fields_by_number.get(number)
        if field and field.type == field.TYPE_DOUBLE and not isinstance(getattr(message, field.name), float):
            found[field.name] = np.frombuffer(value, DOUBLE)
    return found


def _varint(value: int) -> bytes:
    encoded = bytearray()
    while value > 0x7F:
        encoded.append(value & 0x7F | 0x80)
        value >>= 7
    encoded.append(value)
    return bytes(encoded)


def _read_varint(view: memoryview, position: int) -> tuple[int, int]:
    value = shift = 0
    while True:
        byte = view[position]
        position += 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            return value, position
        shift += 7
