from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Coordinates(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COORDINATES_UNSPECIFIED: _ClassVar[Coordinates]
    COORDINATES_METRES: _ClassVar[Coordinates]
    COORDINATES_DEGREES: _ClassVar[Coordinates]
COORDINATES_UNSPECIFIED: Coordinates
COORDINATES_METRES: Coordinates
COORDINATES_DEGREES: Coordinates

class Network(_message.Message):
    __slots__ = ("links", "nodes", "zones", "banned_turns", "vehicle_classes", "coordinates", "turn_penalties", "turn_capacities")
    LINKS_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    ZONES_FIELD_NUMBER: _ClassVar[int]
    BANNED_TURNS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASSES_FIELD_NUMBER: _ClassVar[int]
    COORDINATES_FIELD_NUMBER: _ClassVar[int]
    TURN_PENALTIES_FIELD_NUMBER: _ClassVar[int]
    TURN_CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    links: _containers.RepeatedCompositeFieldContainer[Link]
    nodes: _containers.RepeatedCompositeFieldContainer[Node]
    zones: _containers.RepeatedCompositeFieldContainer[Zone]
    banned_turns: _containers.RepeatedCompositeFieldContainer[Turn]
    vehicle_classes: _containers.RepeatedCompositeFieldContainer[VehicleClass]
    coordinates: Coordinates
    turn_penalties: _containers.RepeatedCompositeFieldContainer[TurnPenalty]
    turn_capacities: _containers.RepeatedCompositeFieldContainer[TurnCapacity]
    def __init__(self, links: _Optional[_Iterable[_Union[Link, _Mapping]]] = ..., nodes: _Optional[_Iterable[_Union[Node, _Mapping]]] = ..., zones: _Optional[_Iterable[_Union[Zone, _Mapping]]] = ..., banned_turns: _Optional[_Iterable[_Union[Turn, _Mapping]]] = ..., vehicle_classes: _Optional[_Iterable[_Union[VehicleClass, _Mapping]]] = ..., coordinates: _Optional[_Union[Coordinates, str]] = ..., turn_penalties: _Optional[_Iterable[_Union[TurnPenalty, _Mapping]]] = ..., turn_capacities: _Optional[_Iterable[_Union[TurnCapacity, _Mapping]]] = ...) -> None: ...

class Link(_message.Message):
    __slots__ = ("id", "from_node", "to_node", "length_m", "free_speed_mps", "capacity_vps", "jam_density_vpm", "diagram", "merge_priority", "shape", "name", "source_id", "closed_to_classes", "connector")
    ID_FIELD_NUMBER: _ClassVar[int]
    FROM_NODE_FIELD_NUMBER: _ClassVar[int]
    TO_NODE_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    FREE_SPEED_MPS_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_VPS_FIELD_NUMBER: _ClassVar[int]
    JAM_DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    DIAGRAM_FIELD_NUMBER: _ClassVar[int]
    MERGE_PRIORITY_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SOURCE_ID_FIELD_NUMBER: _ClassVar[int]
    CLOSED_TO_CLASSES_FIELD_NUMBER: _ClassVar[int]
    CONNECTOR_FIELD_NUMBER: _ClassVar[int]
    id: str
    from_node: str
    to_node: str
    length_m: float
    free_speed_mps: float
    capacity_vps: float
    jam_density_vpm: float
    diagram: _containers.RepeatedCompositeFieldContainer[DiagramCorner]
    merge_priority: float
    shape: _containers.RepeatedCompositeFieldContainer[Point]
    name: str
    source_id: str
    closed_to_classes: _containers.RepeatedScalarFieldContainer[str]
    connector: bool
    def __init__(self, id: _Optional[str] = ..., from_node: _Optional[str] = ..., to_node: _Optional[str] = ..., length_m: _Optional[float] = ..., free_speed_mps: _Optional[float] = ..., capacity_vps: _Optional[float] = ..., jam_density_vpm: _Optional[float] = ..., diagram: _Optional[_Iterable[_Union[DiagramCorner, _Mapping]]] = ..., merge_priority: _Optional[float] = ..., shape: _Optional[_Iterable[_Union[Point, _Mapping]]] = ..., name: _Optional[str] = ..., source_id: _Optional[str] = ..., closed_to_classes: _Optional[_Iterable[str]] = ..., connector: bool = ...) -> None: ...

class DiagramCorner(_message.Message):
    __slots__ = ("density_vpm", "flow_vps")
    DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    FLOW_VPS_FIELD_NUMBER: _ClassVar[int]
    density_vpm: float
    flow_vps: float
    def __init__(self, density_vpm: _Optional[float] = ..., flow_vps: _Optional[float] = ...) -> None: ...

class Point(_message.Message):
    __slots__ = ("x", "y")
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    x: float
    y: float
    def __init__(self, x: _Optional[float] = ..., y: _Optional[float] = ...) -> None: ...

class Node(_message.Message):
    __slots__ = ("id", "position", "no_through")
    ID_FIELD_NUMBER: _ClassVar[int]
    POSITION_FIELD_NUMBER: _ClassVar[int]
    NO_THROUGH_FIELD_NUMBER: _ClassVar[int]
    id: str
    position: Point
    no_through: bool
    def __init__(self, id: _Optional[str] = ..., position: _Optional[_Union[Point, _Mapping]] = ..., no_through: bool = ...) -> None: ...

class Zone(_message.Message):
    __slots__ = ("id", "nodes")
    ID_FIELD_NUMBER: _ClassVar[int]
    NODES_FIELD_NUMBER: _ClassVar[int]
    id: str
    nodes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., nodes: _Optional[_Iterable[str]] = ...) -> None: ...

class Turn(_message.Message):
    __slots__ = ("from_link", "to_link")
    FROM_LINK_FIELD_NUMBER: _ClassVar[int]
    TO_LINK_FIELD_NUMBER: _ClassVar[int]
    from_link: str
    to_link: str
    def __init__(self, from_link: _Optional[str] = ..., to_link: _Optional[str] = ...) -> None: ...

class TurnPenalty(_message.Message):
    __slots__ = ("from_link", "to_link", "penalty_s")
    FROM_LINK_FIELD_NUMBER: _ClassVar[int]
    TO_LINK_FIELD_NUMBER: _ClassVar[int]
    PENALTY_S_FIELD_NUMBER: _ClassVar[int]
    from_link: str
    to_link: str
    penalty_s: float
    def __init__(self, from_link: _Optional[str] = ..., to_link: _Optional[str] = ..., penalty_s: _Optional[float] = ...) -> None: ...

class TurnCapacity(_message.Message):
    __slots__ = ("from_link", "to_link", "capacity_vps")
    FROM_LINK_FIELD_NUMBER: _ClassVar[int]
    TO_LINK_FIELD_NUMBER: _ClassVar[int]
    CAPACITY_VPS_FIELD_NUMBER: _ClassVar[int]
    from_link: str
    to_link: str
    capacity_vps: float
    def __init__(self, from_link: _Optional[str] = ..., to_link: _Optional[str] = ..., capacity_vps: _Optional[float] = ...) -> None: ...

class VehicleClass(_message.Message):
    __slots__ = ("id", "pce", "max_speed_mps", "speed_factor", "value_of_time_per_h", "distance_cost_per_m")
    ID_FIELD_NUMBER: _ClassVar[int]
    PCE_FIELD_NUMBER: _ClassVar[int]
    MAX_SPEED_MPS_FIELD_NUMBER: _ClassVar[int]
    SPEED_FACTOR_FIELD_NUMBER: _ClassVar[int]
    VALUE_OF_TIME_PER_H_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_COST_PER_M_FIELD_NUMBER: _ClassVar[int]
    id: str
    pce: float
    max_speed_mps: float
    speed_factor: float
    value_of_time_per_h: float
    distance_cost_per_m: float
    def __init__(self, id: _Optional[str] = ..., pce: _Optional[float] = ..., max_speed_mps: _Optional[float] = ..., speed_factor: _Optional[float] = ..., value_of_time_per_h: _Optional[float] = ..., distance_cost_per_m: _Optional[float] = ...) -> None: ...
