"""Builds protobuf messages from dicts, with errors that name the field."""

import base64
import difflib
import functools
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.message import Message

from linkwave._errors import invalid

M = TypeVar("M", bound=Message)

_Field = FieldDescriptor
_WANTED = {
    _Field.CPPTYPE_DOUBLE: "a number",
    _Field.CPPTYPE_BOOL: "true or false",
    _Field.CPPTYPE_STRING: "a string",
    _Field.CPPTYPE_INT32: "a whole number",
    _Field.CPPTYPE_INT64: "a whole number",
}
# Messages that may be given as a tuple, as results give them.
_SHORT_FORMS = {"OdPair": ("origin", "destination", "vehicle_class"), "Point": ("x", "y")}


def build(kind: type[M], source: M | Mapping[str, Any], path: str) -> M:
    """Returns a new message from another or from a dict.

    A dict is protobuf JSON, in which lists may also be arrays, parts may be
    messages already, ids may be integers, and enum values may go by their short names.
    """
    message = kind()
    fill(message, source, path)
    return message


def fill(message: Message, source: object, path: str) -> None:
    if isinstance(source, type(message)):
        message.MergeFrom(source)
        return
    if isinstance(source, tuple | list) and message.DESCRIPTOR.name in _SHORT_FORMS:
        names = _SHORT_FORMS[message.DESCRIPTOR.name]
        if not 2 <= len(source) <= len(names):
            raise invalid(path, f"want ({', '.join(names)}), not {_show(source)}")
        source = dict(zip(names, source, strict=False))
    if not isinstance(source, Mapping):
        raise invalid(path, f"want a dict or a {message.DESCRIPTOR.name} message, not {_show(source)}")
    known = _fields(message.DESCRIPTOR)
    for key, value in source.items():
        if key not in known:
            hint = suggest(key, message.DESCRIPTOR.fields_by_name)
            raise invalid(_join(path, key), f"{message.DESCRIPTOR.name} has no such field; {hint}")
        field, repeated = known[key]
        if value is not None:
            (_extend if repeated else _set)(message, field, value, _join(path, field.name))


def as_id(value: object) -> str:
    """Gives 7, 7.0 and "7" the same id, since tables turn a column of integers into floats."""
    if isinstance(value, np.generic):
        value = value.item()
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def suggest(name: object, choices: Iterable[str]) -> str:
    choices = list(choices)
    close = difflib.get_close_matches(str(name), choices, n=1)
    return f"did you mean {close[0]}?" if close else f"the choices are {', '.join(choices)}"


def as_list(values: Any, path: str) -> list[Any]:
    """Refuses a lone string or dict, which would otherwise be taken apart."""
    if isinstance(values, np.ndarray) and values.ndim > 0:
        return list(values.tolist())
    if isinstance(values, str | bytes | Mapping | np.ndarray) or not isinstance(values, Iterable):
        raise invalid(path, f"want a list, not {_show(values)}")
    return list(values)


@functools.cache
def _fields(descriptor: Descriptor) -> dict[str, tuple[FieldDescriptor, bool]]:
    """Maps both spellings of each field's name to the field and whether it is a list."""
    return {name: (field, _is_list(field)) for field in descriptor.fields for name in (field.name, field.json_name)}


def _is_list(field: Any) -> bool:
    # Newer runtimes have only the first, and older ones only the second.
    return bool(field.is_repeated if hasattr(field, "is_repeated") else field.label == field.LABEL_REPEATED)


def _set(message: Message, field: FieldDescriptor, value: object, path: str) -> None:
    if field.message_type:
        part = getattr(message, field.name)
        part.SetInParent()
        fill(part, value, path)
        return
    converted = _scalar(field, value, path)
    try:
        setattr(message, field.name, converted)
    except (TypeError, ValueError, OverflowError):
        raise _wrong_type(field, value, path) from None


def _extend(message: Message, field: FieldDescriptor, values: object, path: str) -> None:
    target = getattr(message, field.name)
    items = values if isinstance(values, list) else as_list(values, path)
    if field.message_type:
        for i, item in enumerate(items):
            fill(target.add(), item, f"{path}[{i}]")
    elif set(map(type, items)) <= _plain_types(field):
        target.extend(items)
    else:
        for i, item in enumerate(items):
            converted = _scalar(field, item, f"{path}[{i}]")
            try:
                target.append(converted)
            except (TypeError, ValueError, OverflowError):
                raise _wrong_type(field, item, f"{path}[{i}]") from None


def _plain_types(field: FieldDescriptor) -> set[type]:
    """The types of which a list needs no conversion."""
    if field.type == _Field.TYPE_DOUBLE:
        return {float, int}
    return {str} if field.type == _Field.TYPE_STRING else set()


def _scalar(field: FieldDescriptor, value: object, path: str) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool) != (field.type == _Field.TYPE_BOOL):
        raise _wrong_type(field, value, path)
    if field.type == _Field.TYPE_STRING:
        return as_id(value) if isinstance(value, int) or (isinstance(value, float) and value.is_integer()) else value
    if field.enum_type and isinstance(value, str):
        return _enum(field, value, path)
    try:
        if field.type == _Field.TYPE_BYTES:
            return base64.b64decode(value + "==", altchars=b"-_") if isinstance(value, str) else value
        if field.type == _Field.TYPE_DOUBLE:
            return float(value) if isinstance(value, str) else value
        if isinstance(value, str) or (isinstance(value, float) and value.is_integer()):
            return int(value)
    except ValueError:
        raise _wrong_type(field, value, path) from None
    return value


def _enum(field: FieldDescriptor, name: str, path: str) -> int:
    assert field.enum_type is not None
    values = field.enum_type.values
    prefix = values[0].name.removesuffix("UNSPECIFIED")
    numbers: dict[str, int] = {value.name.removeprefix(prefix).lower(): value.number for value in values}
    short = name.upper().replace("-", "_").removeprefix(prefix).lower()
    if short not in numbers:
        raise invalid(path, f"{name!r} is unknown; {suggest(short, list(numbers)[1:])}")
    return numbers[short]


def _wrong_type(field: FieldDescriptor, value: object, path: str) -> Exception:
    wanted = "a name" if field.enum_type else _WANTED.get(field.cpp_type, "a whole number from 0")
    return invalid(path, f"want {'base64 or bytes' if field.type == _Field.TYPE_BYTES else wanted}, not {_show(value)}")


def _show(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def _join(path: str, name: object) -> str:
    return f"{path}.{name}" if path else str(name)
