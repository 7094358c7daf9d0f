from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class LinkCount(_message.Message):
    __slots__ = ("link", "start_s", "end_s", "count_veh")
    LINK_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    COUNT_VEH_FIELD_NUMBER: _ClassVar[int]
    link: str
    start_s: float
    end_s: float
    count_veh: float
    def __init__(self, link: _Optional[str] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., count_veh: _Optional[float] = ...) -> None: ...
