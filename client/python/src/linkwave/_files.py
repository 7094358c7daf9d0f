"""Reads scenario files as people save them, and writes files whole or not at all."""

import contextlib
import json
import os
import secrets
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

from google.protobuf import json_format
from google.protobuf.message import DecodeError

from linkwave import v1
from linkwave._errors import InvalidInputError, invalid
from linkwave._messages import build

PathLike: TypeAlias = str | os.PathLike[str]


def read_scenario(path: Path) -> v1.Scenario:
    if path.is_dir():
        raise invalid(str(path), "this is a folder; Client.import_folder makes a scenario of it")
    binary = _is_binary(path)
    data = path.read_bytes()
    if not data:
        raise invalid(str(path), "the file is empty")
    return _from_binary(data, path) if binary else _from_json(data, path)


def write_scenario(scenario: v1.Scenario, path: Path) -> None:
    if _is_binary(path):
        data = scenario.SerializeToString()
    else:
        fields = json_format.MessageToDict(scenario, preserving_proto_field_name=True)
        data = json.dumps(fields, ensure_ascii=False).encode() + b"\n"
    with replacing(path) as file:
        file.write(data)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Opens a file that takes the place of path only if the block ends well."""
    path = path.resolve()  # Writes through a symbolic link.
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder")
    if not path.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path.name}: there is no folder {path.parent}")
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        with draft.open("x+b") as file:
            if path.exists():
                draft.chmod(path.stat().st_mode)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def decode_text(data: bytes, path: Path) -> str:
    """Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise invalid(f"{path}:{line}", f"the text is not valid {error.encoding}; save the file as UTF-8") from None


def _is_binary(path: Path) -> bool:
    if path.suffix.lower() not in (".json", ".binpb"):
        raise invalid(str(path), "a scenario file's name ends in .json or .binpb")
    return path.suffix.lower() == ".binpb"


def _from_json(data: bytes, path: Path) -> v1.Scenario:
    text = decode_text(data, path)
    try:
        return build(v1.Scenario, json.loads(text, object_pairs_hook=_without_repeats), "")
    except json.JSONDecodeError as error:
        raise invalid(f"{path}:{error.lineno}:{error.colno}", error.msg) from None
    except InvalidInputError as error:
        raise InvalidInputError(f"{path}: {error}", error.code, error.faults) from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = [key for key, _ in pairs]
        raise invalid(max(keys, key=keys.count), "the field is given twice in one object")
    return found


def _from_binary(data: bytes, path: Path) -> v1.Scenario:
    try:
        scenario = v1.Scenario.FromString(data)
    except DecodeError:
        raise invalid(str(path), "this is not a binary Scenario, or it is cut short") from None
    size = scenario.ByteSize()
    scenario.DiscardUnknownFields()
    if scenario.ByteSize() != size:
        raise invalid(str(path), "the file has unknown fields: it is not a Scenario, or a newer version wrote it")
    return scenario
