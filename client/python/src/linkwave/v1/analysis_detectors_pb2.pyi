from linkwave.v1 import network_pb2 as _network_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class CountInconsistencyKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COUNT_INCONSISTENCY_KIND_UNSPECIFIED: _ClassVar[CountInconsistencyKind]
    COUNT_INCONSISTENCY_KIND_LEFT_TOO_SOON: _ClassVar[CountInconsistencyKind]
    COUNT_INCONSISTENCY_KIND_ENTERED_TOO_SOON: _ClassVar[CountInconsistencyKind]
COUNT_INCONSISTENCY_KIND_UNSPECIFIED: CountInconsistencyKind
COUNT_INCONSISTENCY_KIND_LEFT_TOO_SOON: CountInconsistencyKind
COUNT_INCONSISTENCY_KIND_ENTERED_TOO_SOON: CountInconsistencyKind

class RoadSection(_message.Message):
    __slots__ = ("length_m", "free_speed_mps", "capacity_vps", "jam_density_vpm", "diagram", "exit_capacities")
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    FREE_SPEED_MPS_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_VPS_FIELD_NUMBER: _ClassVar[int]
    JAM_DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    DIAGRAM_FIELD_NUMBER: _ClassVar[int]
    EXIT_CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    length_m: float
    free_speed_mps: float
    capacity_vps: float
    jam_density_vpm: float
    diagram: _containers.RepeatedCompositeFieldContainer[_network_pb2.DiagramCorner]
    exit_capacities: _containers.RepeatedCompositeFieldContainer[CapacityPeriod]
    def __init__(self, length_m: _Optional[float] = ..., free_speed_mps: _Optional[float] = ..., capacity_vps: _Optional[float] = ..., jam_density_vpm: _Optional[float] = ..., diagram: _Optional[_Iterable[_Union[_network_pb2.DiagramCorner, _Mapping]]] = ..., exit_capacities: _Optional[_Iterable[_Union[CapacityPeriod, _Mapping]]] = ...) -> None: ...

class CapacityPeriod(_message.Message):
    __slots__ = ("start_s", "end_s", "capacity_vps")
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_VPS_FIELD_NUMBER: _ClassVar[int]
    start_s: float
    end_s: float
    capacity_vps: float
    def __init__(self, start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., capacity_vps: _Optional[float] = ...) -> None: ...

class CountCurve(_message.Message):
    __slots__ = ("times_s", "counts_veh")
    TIMES_S_FIELD_NUMBER: _ClassVar[int]
    COUNTS_VEH_FIELD_NUMBER: _ClassVar[int]
    times_s: _containers.RepeatedScalarFieldContainer[float]
    counts_veh: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, times_s: _Optional[_Iterable[float]] = ..., counts_veh: _Optional[_Iterable[float]] = ...) -> None: ...

class CountPrediction(_message.Message):
    __slots__ = ("curves", "inconsistencies", "adjustment_veh", "notices")
    CURVES_FIELD_NUMBER: _ClassVar[int]
    INCONSISTENCIES_FIELD_NUMBER: _ClassVar[int]
    ADJUSTMENT_VEH_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    curves: _containers.RepeatedCompositeFieldContainer[PredictedCurve]
    inconsistencies: _containers.RepeatedCompositeFieldContainer[CountInconsistency]
    adjustment_veh: float
    notices: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, curves: _Optional[_Iterable[_Union[PredictedCurve, _Mapping]]] = ..., inconsistencies: _Optional[_Iterable[_Union[CountInconsistency, _Mapping]]] = ..., adjustment_veh: _Optional[float] = ..., notices: _Optional[_Iterable[str]] = ...) -> None: ...

class PredictedCurve(_message.Message):
    __slots__ = ("index", "position_m", "counts", "error_bound_veh", "determined_from_s")
    INDEX_FIELD_NUMBER: _ClassVar[int]
    POSITION_M_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    ERROR_BOUND_VEH_FIELD_NUMBER: _ClassVar[int]
    DETERMINED_FROM_S_FIELD_NUMBER: _ClassVar[int]
    index: int
    position_m: float
    counts: CountCurve
    error_bound_veh: float
    determined_from_s: float
    def __init__(self, index: _Optional[int] = ..., position_m: _Optional[float] = ..., counts: _Optional[_Union[CountCurve, _Mapping]] = ..., error_bound_veh: _Optional[float] = ..., determined_from_s: _Optional[float] = ...) -> None: ...

class CountInconsistency(_message.Message):
    __slots__ = ("kind", "start_s", "end_s", "excess_veh")
    KIND_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    EXCESS_VEH_FIELD_NUMBER: _ClassVar[int]
    kind: CountInconsistencyKind
    start_s: float
    end_s: float
    excess_veh: float
    def __init__(self, kind: _Optional[_Union[CountInconsistencyKind, str]] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., excess_veh: _Optional[float] = ...) -> None: ...
