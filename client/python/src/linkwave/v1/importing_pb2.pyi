from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CentroidRule(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CENTROID_RULE_UNSPECIFIED: _ClassVar[CentroidRule]
    CENTROID_RULE_OPEN: _ClassVar[CentroidRule]
    CENTROID_RULE_CLOSED: _ClassVar[CentroidRule]

class CapacityBasis(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CAPACITY_BASIS_UNSPECIFIED: _ClassVar[CapacityBasis]
    CAPACITY_BASIS_LANE: _ClassVar[CapacityBasis]
    CAPACITY_BASIS_LINK: _ClassVar[CapacityBasis]

class UnitSource(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    UNIT_SOURCE_UNSPECIFIED: _ClassVar[UnitSource]
    UNIT_SOURCE_OPTION: _ClassVar[UnitSource]
    UNIT_SOURCE_FILE: _ClassVar[UnitSource]
    UNIT_SOURCE_EVIDENCE: _ClassVar[UnitSource]
    UNIT_SOURCE_ASSUMED: _ClassVar[UnitSource]

class NoteKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    NOTE_KIND_UNSPECIFIED: _ClassVar[NoteKind]
    NOTE_KIND_ASSUMED: _ClassVar[NoteKind]
    NOTE_KIND_REPAIRED: _ClassVar[NoteKind]
    NOTE_KIND_LEFT_OUT: _ClassVar[NoteKind]
    NOTE_KIND_WARNING: _ClassVar[NoteKind]
CENTROID_RULE_UNSPECIFIED: CentroidRule
CENTROID_RULE_OPEN: CentroidRule
CENTROID_RULE_CLOSED: CentroidRule
CAPACITY_BASIS_UNSPECIFIED: CapacityBasis
CAPACITY_BASIS_LANE: CapacityBasis
CAPACITY_BASIS_LINK: CapacityBasis
UNIT_SOURCE_UNSPECIFIED: UnitSource
UNIT_SOURCE_OPTION: UnitSource
UNIT_SOURCE_FILE: UnitSource
UNIT_SOURCE_EVIDENCE: UnitSource
UNIT_SOURCE_ASSUMED: UnitSource
NOTE_KIND_UNSPECIFIED: NoteKind
NOTE_KIND_ASSUMED: NoteKind
NOTE_KIND_REPAIRED: NoteKind
NOTE_KIND_LEFT_OUT: NoteKind
NOTE_KIND_WARNING: NoteKind

class ImportRequest(_message.Message):
    __slots__ = ("files", "options")
    FILES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    files: _containers.RepeatedCompositeFieldContainer[ImportFile]
    options: ImportOptions
    def __init__(self, files: _Optional[_Iterable[_Union[ImportFile, _Mapping]]] = ..., options: _Optional[_Union[ImportOptions, _Mapping]] = ...) -> None: ...

class ImportFile(_message.Message):
    __slots__ = ("name", "data")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    name: str
    data: bytes
    def __init__(self, name: _Optional[str] = ..., data: _Optional[bytes] = ...) -> None: ...

class ImportOptions(_message.Message):
    __slots__ = ("name", "length_unit", "speed_unit", "time_unit", "capacity_basis", "capacity_scale", "lane_jam_density_vpm", "uses", "period_s", "profile", "scale", "start_time", "day", "network_file", "demand_files", "generate_pairs", "seed", "encoding", "decimal_mark", "centroids", "departure_unit", "demand_interval_s", "keep_crossings")
    NAME_FIELD_NUMBER: _ClassVar[int]
    LENGTH_UNIT_FIELD_NUMBER: _ClassVar[int]
    SPEED_UNIT_FIELD_NUMBER: _ClassVar[int]
    TIME_UNIT_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_BASIS_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_SCALE_FIELD_NUMBER: _ClassVar[int]
    LANE_JAM_DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    USES_FIELD_NUMBER: _ClassVar[int]
    PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    DAY_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FILE_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FILES_FIELD_NUMBER: _ClassVar[int]
    GENERATE_PAIRS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    ENCODING_FIELD_NUMBER: _ClassVar[int]
    DECIMAL_MARK_FIELD_NUMBER: _ClassVar[int]
    CENTROIDS_FIELD_NUMBER: _ClassVar[int]
    DEPARTURE_UNIT_FIELD_NUMBER: _ClassVar[int]
    DEMAND_INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    KEEP_CROSSINGS_FIELD_NUMBER: _ClassVar[int]
    name: str
    length_unit: str
    speed_unit: str
    time_unit: str
    capacity_basis: CapacityBasis
    capacity_scale: float
    lane_jam_density_vpm: float
    uses: _containers.RepeatedScalarFieldContainer[str]
    period_s: float
    profile: _containers.RepeatedScalarFieldContainer[float]
    scale: float
    start_time: str
    day: str
    network_file: str
    demand_files: _containers.RepeatedScalarFieldContainer[str]
    generate_pairs: int
    seed: int
    encoding: str
    decimal_mark: str
    centroids: CentroidRule
    departure_unit: str
    demand_interval_s: float
    keep_crossings: bool
    def __init__(self, name: _Optional[str] = ..., length_unit: _Optional[str] = ..., speed_unit: _Optional[str] = ..., time_unit: _Optional[str] = ..., capacity_basis: _Optional[_Union[CapacityBasis, str]] = ..., capacity_scale: _Optional[float] = ..., lane_jam_density_vpm: _Optional[float] = ..., uses: _Optional[_Iterable[str]] = ..., period_s: _Optional[float] = ..., profile: _Optional[_Iterable[float]] = ..., scale: _Optional[float] = ..., start_time: _Optional[str] = ..., day: _Optional[str] = ..., network_file: _Optional[str] = ..., demand_files: _Optional[_Iterable[str]] = ..., generate_pairs: _Optional[int] = ..., seed: _Optional[int] = ..., encoding: _Optional[str] = ..., decimal_mark: _Optional[str] = ..., centroids: _Optional[_Union[CentroidRule, str]] = ..., departure_unit: _Optional[str] = ..., demand_interval_s: _Optional[float] = ..., keep_crossings: bool = ...) -> None: ...

class ImportResponse(_message.Message):
    __slots__ = ("account", "scenario")
    ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    account: ImportAccount
    scenario: _scenario_pb2.Scenario
    def __init__(self, account: _Optional[_Union[ImportAccount, _Mapping]] = ..., scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ...) -> None: ...

class ImportAccount(_message.Message):
    __slots__ = ("format", "files", "units", "notes", "link_count", "node_count", "route_count", "pair_count", "demand_veh", "read_veh")
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    UNITS_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    LINK_COUNT_FIELD_NUMBER: _ClassVar[int]
    NODE_COUNT_FIELD_NUMBER: _ClassVar[int]
    ROUTE_COUNT_FIELD_NUMBER: _ClassVar[int]
    PAIR_COUNT_FIELD_NUMBER: _ClassVar[int]
    DEMAND_VEH_FIELD_NUMBER: _ClassVar[int]
    READ_VEH_FIELD_NUMBER: _ClassVar[int]
    format: str
    files: _containers.RepeatedScalarFieldContainer[str]
    units: _containers.RepeatedCompositeFieldContainer[ImportUnit]
    notes: _containers.RepeatedCompositeFieldContainer[ImportNote]
    link_count: int
    node_count: int
    route_count: int
    pair_count: int
    demand_veh: float
    read_veh: float
    def __init__(self, format: _Optional[str] = ..., files: _Optional[_Iterable[str]] = ..., units: _Optional[_Iterable[_Union[ImportUnit, _Mapping]]] = ..., notes: _Optional[_Iterable[_Union[ImportNote, _Mapping]]] = ..., link_count: _Optional[int] = ..., node_count: _Optional[int] = ..., route_count: _Optional[int] = ..., pair_count: _Optional[int] = ..., demand_veh: _Optional[float] = ..., read_veh: _Optional[float] = ...) -> None: ...

class ImportUnit(_message.Message):
    __slots__ = ("quantity", "unit", "si_value", "source", "reason")
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    SI_VALUE_FIELD_NUMBER: _ClassVar[int]
    SOURCE_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    quantity: str
    unit: str
    si_value: float
    source: UnitSource
    reason: str
    def __init__(self, quantity: _Optional[str] = ..., unit: _Optional[str] = ..., si_value: _Optional[float] = ..., source: _Optional[_Union[UnitSource, str]] = ..., reason: _Optional[str] = ...) -> None: ...

class ImportNote(_message.Message):
    __slots__ = ("kind", "topic", "text", "count", "volume_veh")
    KIND_FIELD_NUMBER: _ClassVar[int]
    TOPIC_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    VOLUME_VEH_FIELD_NUMBER: _ClassVar[int]
    kind: NoteKind
    topic: str
    text: str
    count: int
    volume_veh: float
    def __init__(self, kind: _Optional[_Union[NoteKind, str]] = ..., topic: _Optional[str] = ..., text: _Optional[str] = ..., count: _Optional[int] = ..., volume_veh: _Optional[float] = ...) -> None: ...
