from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional

DESCRIPTOR: _descriptor.FileDescriptor

class DiagramShape(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DIAGRAM_SHAPE_UNSPECIFIED: _ClassVar[DiagramShape]
    DIAGRAM_SHAPE_ISOSCELES: _ClassVar[DiagramShape]
    DIAGRAM_SHAPE_ISOSCELES_OFFSET: _ClassVar[DiagramShape]
    DIAGRAM_SHAPE_NEWELL: _ClassVar[DiagramShape]
    DIAGRAM_SHAPE_NEWELL_MIRROR: _ClassVar[DiagramShape]
DIAGRAM_SHAPE_UNSPECIFIED: DiagramShape
DIAGRAM_SHAPE_ISOSCELES: DiagramShape
DIAGRAM_SHAPE_ISOSCELES_OFFSET: DiagramShape
DIAGRAM_SHAPE_NEWELL: DiagramShape
DIAGRAM_SHAPE_NEWELL_MIRROR: DiagramShape

class LinkFrame(_message.Message):
    __slots__ = ("link", "free_speed_mps", "capacity_vps", "jam_density_vpm", "critical_share", "clock_offset_s", "density_offset_vpm")
    LINK_FIELD_NUMBER: _ClassVar[int]
    FREE_SPEED_MPS_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_VPS_FIELD_NUMBER: _ClassVar[int]
    JAM_DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    CRITICAL_SHARE_FIELD_NUMBER: _ClassVar[int]
    CLOCK_OFFSET_S_FIELD_NUMBER: _ClassVar[int]
    DENSITY_OFFSET_VPM_FIELD_NUMBER: _ClassVar[int]
    link: str
    free_speed_mps: float
    capacity_vps: float
    jam_density_vpm: float
    critical_share: float
    clock_offset_s: float
    density_offset_vpm: float
    def __init__(self, link: _Optional[str] = ..., free_speed_mps: _Optional[float] = ..., capacity_vps: _Optional[float] = ..., jam_density_vpm: _Optional[float] = ..., critical_share: _Optional[float] = ..., clock_offset_s: _Optional[float] = ..., density_offset_vpm: _Optional[float] = ...) -> None: ...

class TrafficState(_message.Message):
    __slots__ = ("time_s", "position_m", "density_vpm", "flow_vps")
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    POSITION_M_FIELD_NUMBER: _ClassVar[int]
    DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    FLOW_VPS_FIELD_NUMBER: _ClassVar[int]
    time_s: float
    position_m: float
    density_vpm: float
    flow_vps: float
    def __init__(self, time_s: _Optional[float] = ..., position_m: _Optional[float] = ..., density_vpm: _Optional[float] = ..., flow_vps: _Optional[float] = ...) -> None: ...

class TrafficMeasures(_message.Message):
    __slots__ = ("total_time_veh_s", "total_distance_veh_m", "total_delay_veh_s", "area_m_s")
    TOTAL_TIME_VEH_S_FIELD_NUMBER: _ClassVar[int]
    TOTAL_DISTANCE_VEH_M_FIELD_NUMBER: _ClassVar[int]
    TOTAL_DELAY_VEH_S_FIELD_NUMBER: _ClassVar[int]
    AREA_M_S_FIELD_NUMBER: _ClassVar[int]
    total_time_veh_s: float
    total_distance_veh_m: float
    total_delay_veh_s: float
    area_m_s: float
    def __init__(self, total_time_veh_s: _Optional[float] = ..., total_distance_veh_m: _Optional[float] = ..., total_delay_veh_s: _Optional[float] = ..., area_m_s: _Optional[float] = ...) -> None: ...
