from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Controls(_message.Message):
    __slots__ = ("exit_capacities", "signals", "entry_capacities", "destination_capacities", "moving_bottlenecks", "fixed_bottlenecks", "capacity_drops", "tolls")
    EXIT_CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    SIGNALS_FIELD_NUMBER: _ClassVar[int]
    ENTRY_CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    MOVING_BOTTLENECKS_FIELD_NUMBER: _ClassVar[int]
    FIXED_BOTTLENECKS_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_DROPS_FIELD_NUMBER: _ClassVar[int]
    TOLLS_FIELD_NUMBER: _ClassVar[int]
    exit_capacities: _containers.RepeatedCompositeFieldContainer[LinkCapacity]
    signals: _containers.RepeatedCompositeFieldContainer[Signal]
    entry_capacities: _containers.RepeatedCompositeFieldContainer[LinkCapacity]
    destination_capacities: _containers.RepeatedCompositeFieldContainer[DestinationCapacity]
    moving_bottlenecks: _containers.RepeatedCompositeFieldContainer[MovingBottleneck]
    fixed_bottlenecks: _containers.RepeatedCompositeFieldContainer[FixedBottleneck]
    capacity_drops: _containers.RepeatedCompositeFieldContainer[CapacityDrop]
    tolls: _containers.RepeatedCompositeFieldContainer[Toll]
    def __init__(self, exit_capacities: _Optional[_Iterable[_Union[LinkCapacity, _Mapping]]] = ..., signals: _Optional[_Iterable[_Union[Signal, _Mapping]]] = ..., entry_capacities: _Optional[_Iterable[_Union[LinkCapacity, _Mapping]]] = ..., destination_capacities: _Optional[_Iterable[_Union[DestinationCapacity, _Mapping]]] = ..., moving_bottlenecks: _Optional[_Iterable[_Union[MovingBottleneck, _Mapping]]] = ..., fixed_bottlenecks: _Optional[_Iterable[_Union[FixedBottleneck, _Mapping]]] = ..., capacity_drops: _Optional[_Iterable[_Union[CapacityDrop, _Mapping]]] = ..., tolls: _Optional[_Iterable[_Union[Toll, _Mapping]]] = ...) -> None: ...

class Toll(_message.Message):
    __slots__ = ("link", "start_s", "end_s", "amount", "vehicle_class")
    LINK_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASS_FIELD_NUMBER: _ClassVar[int]
    link: str
    start_s: float
    end_s: float
    amount: float
    vehicle_class: str
    def __init__(self, link: _Optional[str] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., amount: _Optional[float] = ..., vehicle_class: _Optional[str] = ...) -> None: ...

class LinkCapacity(_message.Message):
    __slots__ = ("link", "start_s", "end_s", "capacity_vps")
    LINK_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_VPS_FIELD_NUMBER: _ClassVar[int]
    link: str
    start_s: float
    end_s: float
    capacity_vps: float
    def __init__(self, link: _Optional[str] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., capacity_vps: _Optional[float] = ...) -> None: ...

class DestinationCapacity(_message.Message):
    __slots__ = ("node", "start_s", "end_s", "capacity_vps")
    NODE_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_VPS_FIELD_NUMBER: _ClassVar[int]
    node: str
    start_s: float
    end_s: float
    capacity_vps: float
    def __init__(self, node: _Optional[str] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., capacity_vps: _Optional[float] = ...) -> None: ...

class Signal(_message.Message):
    __slots__ = ("link", "cycle_s", "offset_s", "greens")
    LINK_FIELD_NUMBER: _ClassVar[int]
    CYCLE_S_FIELD_NUMBER: _ClassVar[int]
    OFFSET_S_FIELD_NUMBER: _ClassVar[int]
    GREENS_FIELD_NUMBER: _ClassVar[int]
    link: str
    cycle_s: float
    offset_s: float
    greens: _containers.RepeatedCompositeFieldContainer[Green]
    def __init__(self, link: _Optional[str] = ..., cycle_s: _Optional[float] = ..., offset_s: _Optional[float] = ..., greens: _Optional[_Iterable[_Union[Green, _Mapping]]] = ...) -> None: ...

class Green(_message.Message):
    __slots__ = ("start_s", "end_s")
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    start_s: float
    end_s: float
    def __init__(self, start_s: _Optional[float] = ..., end_s: _Optional[float] = ...) -> None: ...

class MovingBottleneck(_message.Message):
    __slots__ = ("link", "start_s", "start_m", "speed_mps", "passing_rate_vps", "route", "waypoints")
    LINK_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    START_M_FIELD_NUMBER: _ClassVar[int]
    SPEED_MPS_FIELD_NUMBER: _ClassVar[int]
    PASSING_RATE_VPS_FIELD_NUMBER: _ClassVar[int]
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    WAYPOINTS_FIELD_NUMBER: _ClassVar[int]
    link: str
    start_s: float
    start_m: float
    speed_mps: float
    passing_rate_vps: float
    route: str
    waypoints: _containers.RepeatedCompositeFieldContainer[Waypoint]
    def __init__(self, link: _Optional[str] = ..., start_s: _Optional[float] = ..., start_m: _Optional[float] = ..., speed_mps: _Optional[float] = ..., passing_rate_vps: _Optional[float] = ..., route: _Optional[str] = ..., waypoints: _Optional[_Iterable[_Union[Waypoint, _Mapping]]] = ...) -> None: ...

class Waypoint(_message.Message):
    __slots__ = ("time_s", "position_m")
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    POSITION_M_FIELD_NUMBER: _ClassVar[int]
    time_s: float
    position_m: float
    def __init__(self, time_s: _Optional[float] = ..., position_m: _Optional[float] = ...) -> None: ...

class FixedBottleneck(_message.Message):
    __slots__ = ("link", "position_m", "start_s", "end_s", "capacity_vps")
    LINK_FIELD_NUMBER: _ClassVar[int]
    POSITION_M_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_VPS_FIELD_NUMBER: _ClassVar[int]
    link: str
    position_m: float
    start_s: float
    end_s: float
    capacity_vps: float
    def __init__(self, link: _Optional[str] = ..., position_m: _Optional[float] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., capacity_vps: _Optional[float] = ...) -> None: ...

class CapacityDrop(_message.Message):
    __slots__ = ("link", "discharge_vps", "onset_queue_veh", "recovery_queue_veh")
    LINK_FIELD_NUMBER: _ClassVar[int]
    DISCHARGE_VPS_FIELD_NUMBER: _ClassVar[int]
    ONSET_QUEUE_VEH_FIELD_NUMBER: _ClassVar[int]
    RECOVERY_QUEUE_VEH_FIELD_NUMBER: _ClassVar[int]
    link: str
    discharge_vps: float
    onset_queue_veh: float
    recovery_queue_veh: float
    def __init__(self, link: _Optional[str] = ..., discharge_vps: _Optional[float] = ..., onset_queue_veh: _Optional[float] = ..., recovery_queue_veh: _Optional[float] = ...) -> None: ...
