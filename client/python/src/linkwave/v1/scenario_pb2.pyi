from linkwave.v1 import controls_pb2 as _controls_pb2
from linkwave.v1 import network_pb2 as _network_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class JunctionModel(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    JUNCTION_MODEL_UNSPECIFIED: _ClassVar[JunctionModel]
    JUNCTION_MODEL_GENERAL: _ClassVar[JunctionModel]
    JUNCTION_MODEL_CRITICAL_LEVEL: _ClassVar[JunctionModel]

class RouteTimeRule(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ROUTE_TIME_RULE_UNSPECIFIED: _ClassVar[RouteTimeRule]
    ROUTE_TIME_RULE_MIDPOINT: _ClassVar[RouteTimeRule]
    ROUTE_TIME_RULE_MEAN: _ClassVar[RouteTimeRule]
JUNCTION_MODEL_UNSPECIFIED: JunctionModel
JUNCTION_MODEL_GENERAL: JunctionModel
JUNCTION_MODEL_CRITICAL_LEVEL: JunctionModel
ROUTE_TIME_RULE_UNSPECIFIED: RouteTimeRule
ROUTE_TIME_RULE_MIDPOINT: RouteTimeRule
ROUTE_TIME_RULE_MEAN: RouteTimeRule

class Scenario(_message.Message):
    __slots__ = ("network", "routes", "demand", "controls", "initial_state", "settings", "network_id", "route_set_id", "packed_routes", "name", "notes")
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    CONTROLS_FIELD_NUMBER: _ClassVar[int]
    INITIAL_STATE_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    NETWORK_ID_FIELD_NUMBER: _ClassVar[int]
    ROUTE_SET_ID_FIELD_NUMBER: _ClassVar[int]
    PACKED_ROUTES_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    NOTES_FIELD_NUMBER: _ClassVar[int]
    network: _network_pb2.Network
    routes: _containers.RepeatedCompositeFieldContainer[Route]
    demand: Demand
    controls: _controls_pb2.Controls
    initial_state: InitialState
    settings: Settings
    network_id: str
    route_set_id: str
    packed_routes: PackedRoutes
    name: str
    notes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, network: _Optional[_Union[_network_pb2.Network, _Mapping]] = ..., routes: _Optional[_Iterable[_Union[Route, _Mapping]]] = ..., demand: _Optional[_Union[Demand, _Mapping]] = ..., controls: _Optional[_Union[_controls_pb2.Controls, _Mapping]] = ..., initial_state: _Optional[_Union[InitialState, _Mapping]] = ..., settings: _Optional[_Union[Settings, _Mapping]] = ..., network_id: _Optional[str] = ..., route_set_id: _Optional[str] = ..., packed_routes: _Optional[_Union[PackedRoutes, _Mapping]] = ..., name: _Optional[str] = ..., notes: _Optional[_Iterable[str]] = ...) -> None: ...

class Route(_message.Message):
    __slots__ = ("id", "links", "origin", "destination", "vehicle_class")
    ID_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASS_FIELD_NUMBER: _ClassVar[int]
    id: str
    links: _containers.RepeatedScalarFieldContainer[str]
    origin: str
    destination: str
    vehicle_class: str
    def __init__(self, id: _Optional[str] = ..., links: _Optional[_Iterable[str]] = ..., origin: _Optional[str] = ..., destination: _Optional[str] = ..., vehicle_class: _Optional[str] = ...) -> None: ...

class PackedRoutes(_message.Message):
    __slots__ = ("link_counts", "link_indices", "ids", "origins", "destinations", "vehicle_classes")
    LINK_COUNTS_FIELD_NUMBER: _ClassVar[int]
    LINK_INDICES_FIELD_NUMBER: _ClassVar[int]
    IDS_FIELD_NUMBER: _ClassVar[int]
    ORIGINS_FIELD_NUMBER: _ClassVar[int]
    DESTINATIONS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASSES_FIELD_NUMBER: _ClassVar[int]
    link_counts: _containers.RepeatedScalarFieldContainer[int]
    link_indices: _containers.RepeatedScalarFieldContainer[int]
    ids: _containers.RepeatedScalarFieldContainer[str]
    origins: _containers.RepeatedScalarFieldContainer[str]
    destinations: _containers.RepeatedScalarFieldContainer[str]
    vehicle_classes: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, link_counts: _Optional[_Iterable[int]] = ..., link_indices: _Optional[_Iterable[int]] = ..., ids: _Optional[_Iterable[str]] = ..., origins: _Optional[_Iterable[str]] = ..., destinations: _Optional[_Iterable[str]] = ..., vehicle_classes: _Optional[_Iterable[str]] = ...) -> None: ...

class Demand(_message.Message):
    __slots__ = ("interval_s", "routes", "packed", "trips", "departure_choices")
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    PACKED_FIELD_NUMBER: _ClassVar[int]
    TRIPS_FIELD_NUMBER: _ClassVar[int]
    DEPARTURE_CHOICES_FIELD_NUMBER: _ClassVar[int]
    interval_s: float
    routes: _containers.RepeatedCompositeFieldContainer[RouteDemand]
    packed: PackedRates
    trips: _containers.RepeatedCompositeFieldContainer[Trips]
    departure_choices: _containers.RepeatedCompositeFieldContainer[DepartureChoice]
    def __init__(self, interval_s: _Optional[float] = ..., routes: _Optional[_Iterable[_Union[RouteDemand, _Mapping]]] = ..., packed: _Optional[_Union[PackedRates, _Mapping]] = ..., trips: _Optional[_Iterable[_Union[Trips, _Mapping]]] = ..., departure_choices: _Optional[_Iterable[_Union[DepartureChoice, _Mapping]]] = ...) -> None: ...

class DepartureChoice(_message.Message):
    __slots__ = ("origin", "destination", "vehicle_class", "trips_veh", "arrival_start_s", "arrival_end_s", "early_cost_per_h", "late_cost_per_h", "departure_start_s", "departure_end_s")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASS_FIELD_NUMBER: _ClassVar[int]
    TRIPS_VEH_FIELD_NUMBER: _ClassVar[int]
    ARRIVAL_START_S_FIELD_NUMBER: _ClassVar[int]
    ARRIVAL_END_S_FIELD_NUMBER: _ClassVar[int]
    EARLY_COST_PER_H_FIELD_NUMBER: _ClassVar[int]
    LATE_COST_PER_H_FIELD_NUMBER: _ClassVar[int]
    DEPARTURE_START_S_FIELD_NUMBER: _ClassVar[int]
    DEPARTURE_END_S_FIELD_NUMBER: _ClassVar[int]
    origin: str
    destination: str
    vehicle_class: str
    trips_veh: float
    arrival_start_s: float
    arrival_end_s: float
    early_cost_per_h: float
    late_cost_per_h: float
    departure_start_s: float
    departure_end_s: float
    def __init__(self, origin: _Optional[str] = ..., destination: _Optional[str] = ..., vehicle_class: _Optional[str] = ..., trips_veh: _Optional[float] = ..., arrival_start_s: _Optional[float] = ..., arrival_end_s: _Optional[float] = ..., early_cost_per_h: _Optional[float] = ..., late_cost_per_h: _Optional[float] = ..., departure_start_s: _Optional[float] = ..., departure_end_s: _Optional[float] = ...) -> None: ...

class RouteDemand(_message.Message):
    __slots__ = ("route", "rates_vps")
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    RATES_VPS_FIELD_NUMBER: _ClassVar[int]
    route: str
    rates_vps: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, route: _Optional[str] = ..., rates_vps: _Optional[_Iterable[float]] = ...) -> None: ...

class PackedRates(_message.Message):
    __slots__ = ("intervals", "rates_vps", "route_indices")
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    RATES_VPS_FIELD_NUMBER: _ClassVar[int]
    ROUTE_INDICES_FIELD_NUMBER: _ClassVar[int]
    intervals: int
    rates_vps: bytes
    route_indices: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, intervals: _Optional[int] = ..., rates_vps: _Optional[bytes] = ..., route_indices: _Optional[_Iterable[int]] = ...) -> None: ...

class Trips(_message.Message):
    __slots__ = ("origin", "destination", "rates_vps", "vehicle_class")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    RATES_VPS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASS_FIELD_NUMBER: _ClassVar[int]
    origin: str
    destination: str
    rates_vps: _containers.RepeatedScalarFieldContainer[float]
    vehicle_class: str
    def __init__(self, origin: _Optional[str] = ..., destination: _Optional[str] = ..., rates_vps: _Optional[_Iterable[float]] = ..., vehicle_class: _Optional[str] = ...) -> None: ...

class InitialState(_message.Message):
    __slots__ = ("links",)
    LINKS_FIELD_NUMBER: _ClassVar[int]
    links: _containers.RepeatedCompositeFieldContainer[InitialLink]
    def __init__(self, links: _Optional[_Iterable[_Union[InitialLink, _Mapping]]] = ...) -> None: ...

class InitialLink(_message.Message):
    __slots__ = ("link", "segments", "routes")
    LINK_FIELD_NUMBER: _ClassVar[int]
    SEGMENTS_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    link: str
    segments: _containers.RepeatedCompositeFieldContainer[Segment]
    routes: _containers.RepeatedCompositeFieldContainer[RouteShare]
    def __init__(self, link: _Optional[str] = ..., segments: _Optional[_Iterable[_Union[Segment, _Mapping]]] = ..., routes: _Optional[_Iterable[_Union[RouteShare, _Mapping]]] = ...) -> None: ...

class Segment(_message.Message):
    __slots__ = ("from_m", "to_m", "density_vpm")
    FROM_M_FIELD_NUMBER: _ClassVar[int]
    TO_M_FIELD_NUMBER: _ClassVar[int]
    DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    from_m: float
    to_m: float
    density_vpm: float
    def __init__(self, from_m: _Optional[float] = ..., to_m: _Optional[float] = ..., density_vpm: _Optional[float] = ...) -> None: ...

class RouteShare(_message.Message):
    __slots__ = ("route", "share")
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    SHARE_FIELD_NUMBER: _ClassVar[int]
    PASS_FIELD_NUMBER: _ClassVar[int]
    route: str
    share: float
    def __init__(self, route: _Optional[str] = ..., share: _Optional[float] = ..., **kwargs) -> None: ...

class Settings(_message.Message):
    __slots__ = ("time_step_s", "horizon_s", "report_interval_s", "cohort_span_s", "junction_model", "route_time_rule", "until_empty", "max_horizon_s", "stop_on_gridlock", "threads", "minor_turn_share", "value_of_time_per_h", "distance_cost_per_m")
    TIME_STEP_S_FIELD_NUMBER: _ClassVar[int]
    HORIZON_S_FIELD_NUMBER: _ClassVar[int]
    REPORT_INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    COHORT_SPAN_S_FIELD_NUMBER: _ClassVar[int]
    JUNCTION_MODEL_FIELD_NUMBER: _ClassVar[int]
    ROUTE_TIME_RULE_FIELD_NUMBER: _ClassVar[int]
    UNTIL_EMPTY_FIELD_NUMBER: _ClassVar[int]
    MAX_HORIZON_S_FIELD_NUMBER: _ClassVar[int]
    STOP_ON_GRIDLOCK_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    MINOR_TURN_SHARE_FIELD_NUMBER: _ClassVar[int]
    VALUE_OF_TIME_PER_H_FIELD_NUMBER: _ClassVar[int]
    DISTANCE_COST_PER_M_FIELD_NUMBER: _ClassVar[int]
    time_step_s: float
    horizon_s: float
    report_interval_s: float
    cohort_span_s: float
    junction_model: JunctionModel
    route_time_rule: RouteTimeRule
    until_empty: bool
    max_horizon_s: float
    stop_on_gridlock: bool
    threads: int
    minor_turn_share: float
    value_of_time_per_h: float
    distance_cost_per_m: float
    def __init__(self, time_step_s: _Optional[float] = ..., horizon_s: _Optional[float] = ..., report_interval_s: _Optional[float] = ..., cohort_span_s: _Optional[float] = ..., junction_model: _Optional[_Union[JunctionModel, str]] = ..., route_time_rule: _Optional[_Union[RouteTimeRule, str]] = ..., until_empty: bool = ..., max_horizon_s: _Optional[float] = ..., stop_on_gridlock: bool = ..., threads: _Optional[int] = ..., minor_turn_share: _Optional[float] = ..., value_of_time_per_h: _Optional[float] = ..., distance_cost_per_m: _Optional[float] = ...) -> None: ...
