from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class StationaryLinkType(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATIONARY_LINK_TYPE_UNSPECIFIED: _ClassVar[StationaryLinkType]
    STATIONARY_LINK_TYPE_UNDER_CRITICAL: _ClassVar[StationaryLinkType]
    STATIONARY_LINK_TYPE_CRITICAL: _ClassVar[StationaryLinkType]
    STATIONARY_LINK_TYPE_OVER_CRITICAL: _ClassVar[StationaryLinkType]
    STATIONARY_LINK_TYPE_ZERO_SPEED_SHOCK: _ClassVar[StationaryLinkType]
    STATIONARY_LINK_TYPE_INNER_BOTTLENECK: _ClassVar[StationaryLinkType]

class StabilityVerdict(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STABILITY_VERDICT_UNSPECIFIED: _ClassVar[StabilityVerdict]
    STABILITY_VERDICT_DIES: _ClassVar[StabilityVerdict]
    STABILITY_VERDICT_PERSISTS: _ClassVar[StabilityVerdict]
    STABILITY_VERDICT_GROWS: _ClassVar[StabilityVerdict]

class StabilityMethod(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STABILITY_METHOD_UNSPECIFIED: _ClassVar[StabilityMethod]
    STABILITY_METHOD_POINCARE_MAP: _ClassVar[StabilityMethod]
    STABILITY_METHOD_MEASURED: _ClassVar[StabilityMethod]
STATIONARY_LINK_TYPE_UNSPECIFIED: StationaryLinkType
STATIONARY_LINK_TYPE_UNDER_CRITICAL: StationaryLinkType
STATIONARY_LINK_TYPE_CRITICAL: StationaryLinkType
STATIONARY_LINK_TYPE_OVER_CRITICAL: StationaryLinkType
STATIONARY_LINK_TYPE_ZERO_SPEED_SHOCK: StationaryLinkType
STATIONARY_LINK_TYPE_INNER_BOTTLENECK: StationaryLinkType
STABILITY_VERDICT_UNSPECIFIED: StabilityVerdict
STABILITY_VERDICT_DIES: StabilityVerdict
STABILITY_VERDICT_PERSISTS: StabilityVerdict
STABILITY_VERDICT_GROWS: StabilityVerdict
STABILITY_METHOD_UNSPECIFIED: StabilityMethod
STABILITY_METHOD_POINCARE_MAP: StabilityMethod
STABILITY_METHOD_MEASURED: StabilityMethod

class StationaryState(_message.Message):
    __slots__ = ("found", "stable", "unique", "state_count", "gridlocked", "stability", "links", "origins", "initial_state", "notices")
    FOUND_FIELD_NUMBER: _ClassVar[int]
    STABLE_FIELD_NUMBER: _ClassVar[int]
    UNIQUE_FIELD_NUMBER: _ClassVar[int]
    STATE_COUNT_FIELD_NUMBER: _ClassVar[int]
    GRIDLOCKED_FIELD_NUMBER: _ClassVar[int]
    STABILITY_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    ORIGINS_FIELD_NUMBER: _ClassVar[int]
    INITIAL_STATE_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    found: bool
    stable: bool
    unique: bool
    state_count: int
    gridlocked: bool
    stability: Stability
    links: _containers.RepeatedCompositeFieldContainer[StationaryLink]
    origins: _containers.RepeatedCompositeFieldContainer[StationaryOrigin]
    initial_state: _scenario_pb2.InitialState
    notices: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, found: bool = ..., stable: bool = ..., unique: bool = ..., state_count: _Optional[int] = ..., gridlocked: bool = ..., stability: _Optional[_Union[Stability, _Mapping]] = ..., links: _Optional[_Iterable[_Union[StationaryLink, _Mapping]]] = ..., origins: _Optional[_Iterable[_Union[StationaryOrigin, _Mapping]]] = ..., initial_state: _Optional[_Union[_scenario_pb2.InitialState, _Mapping]] = ..., notices: _Optional[_Iterable[str]] = ...) -> None: ...

class StationaryLink(_message.Message):
    __slots__ = ("id", "flow_vps", "congested_share", "type", "queue_veh", "vacancy_veh", "on_link_veh", "congested_share_free")
    ID_FIELD_NUMBER: _ClassVar[int]
    FLOW_VPS_FIELD_NUMBER: _ClassVar[int]
    CONGESTED_SHARE_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    QUEUE_VEH_FIELD_NUMBER: _ClassVar[int]
    VACANCY_VEH_FIELD_NUMBER: _ClassVar[int]
    ON_LINK_VEH_FIELD_NUMBER: _ClassVar[int]
    CONGESTED_SHARE_FREE_FIELD_NUMBER: _ClassVar[int]
    id: str
    flow_vps: float
    congested_share: float
    type: StationaryLinkType
    queue_veh: float
    vacancy_veh: float
    on_link_veh: float
    congested_share_free: bool
    def __init__(self, id: _Optional[str] = ..., flow_vps: _Optional[float] = ..., congested_share: _Optional[float] = ..., type: _Optional[_Union[StationaryLinkType, str]] = ..., queue_veh: _Optional[float] = ..., vacancy_veh: _Optional[float] = ..., on_link_veh: _Optional[float] = ..., congested_share_free: bool = ...) -> None: ...

class StationaryOrigin(_message.Message):
    __slots__ = ("link", "demand_vps", "flow_vps")
    LINK_FIELD_NUMBER: _ClassVar[int]
    DEMAND_VPS_FIELD_NUMBER: _ClassVar[int]
    FLOW_VPS_FIELD_NUMBER: _ClassVar[int]
    link: str
    demand_vps: float
    flow_vps: float
    def __init__(self, link: _Optional[str] = ..., demand_vps: _Optional[float] = ..., flow_vps: _Optional[float] = ...) -> None: ...

class Stability(_message.Message):
    __slots__ = ("verdict", "method", "factor", "round_trip_s", "period_s")
    VERDICT_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    FACTOR_FIELD_NUMBER: _ClassVar[int]
    ROUND_TRIP_S_FIELD_NUMBER: _ClassVar[int]
    PERIOD_S_FIELD_NUMBER: _ClassVar[int]
    verdict: StabilityVerdict
    method: StabilityMethod
    factor: float
    round_trip_s: float
    period_s: float
    def __init__(self, verdict: _Optional[_Union[StabilityVerdict, str]] = ..., method: _Optional[_Union[StabilityMethod, str]] = ..., factor: _Optional[float] = ..., round_trip_s: _Optional[float] = ..., period_s: _Optional[float] = ...) -> None: ...
