"""The server names options as the commands spell them. Python's users know them as keywords."""

import contextlib
import re
from collections.abc import Callable, Iterator

from google.protobuf.message import Message

from linkwave._errors import Fault, LinkwaveError

_FLAG = re.compile(r"(?<![\w-])--([a-z]+(?:-[a-z]+)*)(?: (\d+(?:\.\d+)?(?:e[-+]?\d+)?|[a-z]+)\b)?")
_COMMAND = re.compile(r"`linkwave (assign|compare|estimate)`")
_FIELD_ENDINGS = ("", "s", "_s", "_m", "_mps", "_vps", "_vpm", "_per_h", "_per_m")


def respell(text: str, *options: type[Message]) -> str:
    """Turns commands into methods, and `--scale 0.5` into `scale=0.5` where these messages have the field."""
    fields = {field.name: field for message in options for field in message.DESCRIPTOR.fields}

    def keyword(flag: re.Match[str]) -> str:
        names = (flag[1].replace("-", "_") + ending for ending in _FIELD_ENDINGS)
        field, word = next((fields[name] for name in names if name in fields), None), flag[2]
        if field is None:
            return flag[0]
        if word is None:
            return f"{field.name}=..."
        if word[0].isdigit():
            return f"{field.name}={word}"
        if field.enum_type and any(value.name.endswith(f"_{word.upper()}") for value in field.enum_type.values):
            return f'{field.name}="{word}"'
        return f"{field.name}=... {word}"

    return _FLAG.sub(keyword, _COMMAND.sub(r"`client.\1`", text))


@contextlib.contextmanager
def rewording_errors(reword: Callable[[str], str]) -> Iterator[None]:
    try:
        yield
    except LinkwaveError as error:
        error.args = (reword(str(error)),)
        error.faults = [Fault(reword(fault.field), reword(fault.description)) for fault in error.faults]
        raise
