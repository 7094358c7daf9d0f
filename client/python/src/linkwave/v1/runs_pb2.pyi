from linkwave.v1 import controls_pb2 as _controls_pb2
from linkwave.v1 import outputs_pb2 as _outputs_pb2
from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class RunState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RUN_STATE_UNSPECIFIED: _ClassVar[RunState]
    RUN_STATE_QUEUED: _ClassVar[RunState]
    RUN_STATE_RUNNING: _ClassVar[RunState]
    RUN_STATE_PAUSED: _ClassVar[RunState]
    RUN_STATE_FINISHED: _ClassVar[RunState]
    RUN_STATE_ABORTED: _ClassVar[RunState]
RUN_STATE_UNSPECIFIED: RunState
RUN_STATE_QUEUED: RunState
RUN_STATE_RUNNING: RunState
RUN_STATE_PAUSED: RunState
RUN_STATE_FINISHED: RunState
RUN_STATE_ABORTED: RunState

class Checkpoint(_message.Message):
    __slots__ = ("version", "scenario", "changes", "time_s", "state_hash", "checksum")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    STATE_HASH_FIELD_NUMBER: _ClassVar[int]
    CHECKSUM_FIELD_NUMBER: _ClassVar[int]
    version: int
    scenario: _scenario_pb2.Scenario
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    time_s: float
    state_hash: int
    checksum: bytes
    def __init__(self, version: _Optional[int] = ..., scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ..., time_s: _Optional[float] = ..., state_hash: _Optional[int] = ..., checksum: _Optional[bytes] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("time_s", "demand", "controls", "past_demand")
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    CONTROLS_FIELD_NUMBER: _ClassVar[int]
    PAST_DEMAND_FIELD_NUMBER: _ClassVar[int]
    time_s: float
    demand: DemandUpdate
    controls: _controls_pb2.Controls
    past_demand: PastDemand
    def __init__(self, time_s: _Optional[float] = ..., demand: _Optional[_Union[DemandUpdate, _Mapping]] = ..., controls: _Optional[_Union[_controls_pb2.Controls, _Mapping]] = ..., past_demand: _Optional[_Union[PastDemand, _Mapping]] = ...) -> None: ...

class PastDemand(_message.Message):
    __slots__ = ("interval_s", "interval_count", "first_interval", "rates")
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_COUNT_FIELD_NUMBER: _ClassVar[int]
    FIRST_INTERVAL_FIELD_NUMBER: _ClassVar[int]
    RATES_FIELD_NUMBER: _ClassVar[int]
    interval_s: float
    interval_count: int
    first_interval: int
    rates: _scenario_pb2.PackedRates
    def __init__(self, interval_s: _Optional[float] = ..., interval_count: _Optional[int] = ..., first_interval: _Optional[int] = ..., rates: _Optional[_Union[_scenario_pb2.PackedRates, _Mapping]] = ...) -> None: ...

class DemandUpdate(_message.Message):
    __slots__ = ("demand", "keep_others")
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    KEEP_OTHERS_FIELD_NUMBER: _ClassVar[int]
    demand: _scenario_pb2.Demand
    keep_others: bool
    def __init__(self, demand: _Optional[_Union[_scenario_pb2.Demand, _Mapping]] = ..., keep_others: bool = ...) -> None: ...

class RunInfo(_message.Message):
    __slots__ = ("id", "name", "state", "time_s", "settings", "loading", "replica", "notices")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    LOADING_FIELD_NUMBER: _ClassVar[int]
    REPLICA_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    state: RunState
    time_s: float
    settings: _scenario_pb2.Settings
    loading: int
    replica: str
    notices: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., state: _Optional[_Union[RunState, str]] = ..., time_s: _Optional[float] = ..., settings: _Optional[_Union[_scenario_pb2.Settings, _Mapping]] = ..., loading: _Optional[int] = ..., replica: _Optional[str] = ..., notices: _Optional[_Iterable[str]] = ...) -> None: ...

class Missed(_message.Message):
    __slots__ = ("loading", "first_step", "last_step", "skipped_loadings")
    LOADING_FIELD_NUMBER: _ClassVar[int]
    FIRST_STEP_FIELD_NUMBER: _ClassVar[int]
    LAST_STEP_FIELD_NUMBER: _ClassVar[int]
    SKIPPED_LOADINGS_FIELD_NUMBER: _ClassVar[int]
    loading: int
    first_step: int
    last_step: int
    skipped_loadings: int
    def __init__(self, loading: _Optional[int] = ..., first_step: _Optional[int] = ..., last_step: _Optional[int] = ..., skipped_loadings: _Optional[int] = ...) -> None: ...

class LoadingEnd(_message.Message):
    __slots__ = ("loading", "summary")
    LOADING_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    loading: int
    summary: _outputs_pb2.Summary
    def __init__(self, loading: _Optional[int] = ..., summary: _Optional[_Union[_outputs_pb2.Summary, _Mapping]] = ...) -> None: ...
