from linkwave.v1 import counts_pb2 as _counts_pb2
from linkwave.v1 import loading_pb2 as _loading_pb2
from linkwave.v1 import outputs_pb2 as _outputs_pb2
from linkwave.v1 import result_pb2 as _result_pb2
from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FileKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FILE_KIND_UNSPECIFIED: _ClassVar[FileKind]
    FILE_KIND_REPORT: _ClassVar[FileKind]
    FILE_KIND_LINKS_CSV: _ClassVar[FileKind]
    FILE_KIND_LINKS_PARQUET: _ClassVar[FileKind]
    FILE_KIND_ROUTES_CSV: _ClassVar[FileKind]
    FILE_KIND_ROUTES_PARQUET: _ClassVar[FileKind]
    FILE_KIND_LINK_CLASSES_CSV: _ClassVar[FileKind]
    FILE_KIND_LINK_CLASSES_PARQUET: _ClassVar[FileKind]
    FILE_KIND_LINKS_GEOJSON: _ClassVar[FileKind]
FILE_KIND_UNSPECIFIED: FileKind
FILE_KIND_REPORT: FileKind
FILE_KIND_LINKS_CSV: FileKind
FILE_KIND_LINKS_PARQUET: FileKind
FILE_KIND_ROUTES_CSV: FileKind
FILE_KIND_ROUTES_PARQUET: FileKind
FILE_KIND_LINK_CLASSES_CSV: FileKind
FILE_KIND_LINK_CLASSES_PARQUET: FileKind
FILE_KIND_LINKS_GEOJSON: FileKind

class ExportRequest(_message.Message):
    __slots__ = ("scenario", "files", "report", "outputs")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    files: _containers.RepeatedScalarFieldContainer[FileKind]
    report: ReportOptions
    outputs: _outputs_pb2.Outputs
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., files: _Optional[_Iterable[_Union[FileKind, str]]] = ..., report: _Optional[_Union[ReportOptions, _Mapping]] = ..., outputs: _Optional[_Union[_outputs_pb2.Outputs, _Mapping]] = ...) -> None: ...

class ReportOptions(_message.Message):
    __slots__ = ("routes", "assignment", "title", "baseline", "counts")
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENT_FIELD_NUMBER: _ClassVar[int]
    TITLE_FIELD_NUMBER: _ClassVar[int]
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    routes: _containers.RepeatedScalarFieldContainer[str]
    assignment: _result_pb2.Assignment
    title: str
    baseline: _scenario_pb2.Scenario
    counts: _containers.RepeatedCompositeFieldContainer[_counts_pb2.LinkCount]
    def __init__(self, routes: _Optional[_Iterable[str]] = ..., assignment: _Optional[_Union[_result_pb2.Assignment, _Mapping]] = ..., title: _Optional[str] = ..., baseline: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., counts: _Optional[_Iterable[_Union[_counts_pb2.LinkCount, _Mapping]]] = ...) -> None: ...

class ExportResponse(_message.Message):
    __slots__ = ("output", "file")
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    output: _loading_pb2.LoadResponse
    file: FilePart
    def __init__(self, output: _Optional[_Union[_loading_pb2.LoadResponse, _Mapping]] = ..., file: _Optional[_Union[FilePart, _Mapping]] = ...) -> None: ...

class FilePart(_message.Message):
    __slots__ = ("kind", "name", "data", "notices", "more")
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    MORE_FIELD_NUMBER: _ClassVar[int]
    kind: FileKind
    name: str
    data: bytes
    notices: _containers.RepeatedScalarFieldContainer[str]
    more: bool
    def __init__(self, kind: _Optional[_Union[FileKind, str]] = ..., name: _Optional[str] = ..., data: _Optional[bytes] = ..., notices: _Optional[_Iterable[str]] = ..., more: bool = ...) -> None: ...
