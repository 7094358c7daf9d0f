from linkwave.v1 import derivatives_pb2 as _derivatives_pb2
from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class LinkField(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    LINK_FIELD_UNSPECIFIED: _ClassVar[LinkField]
    LINK_FIELD_CUMULATIVE_IN: _ClassVar[LinkField]
    LINK_FIELD_CUMULATIVE_OUT: _ClassVar[LinkField]
    LINK_FIELD_QUEUE: _ClassVar[LinkField]
    LINK_FIELD_VACANCY: _ClassVar[LinkField]
    LINK_FIELD_INFLOW: _ClassVar[LinkField]
    LINK_FIELD_OUTFLOW: _ClassVar[LinkField]
    LINK_FIELD_DEMAND: _ClassVar[LinkField]
    LINK_FIELD_SUPPLY: _ClassVar[LinkField]
    LINK_FIELD_ON_LINK: _ClassVar[LinkField]
    LINK_FIELD_WAITING: _ClassVar[LinkField]
    LINK_FIELD_DELAY: _ClassVar[LinkField]

class RouteTimesForm(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ROUTE_TIMES_FORM_UNSPECIFIED: _ClassVar[RouteTimesForm]
    ROUTE_TIMES_FORM_BY_ID: _ClassVar[RouteTimesForm]
    ROUTE_TIMES_FORM_PACKED: _ClassVar[RouteTimesForm]

class StopReason(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STOP_REASON_UNSPECIFIED: _ClassVar[StopReason]
    STOP_REASON_HORIZON: _ClassVar[StopReason]
    STOP_REASON_EMPTY: _ClassVar[StopReason]
    STOP_REASON_GRIDLOCK: _ClassVar[StopReason]
    STOP_REASON_PAUSED: _ClassVar[StopReason]
LINK_FIELD_UNSPECIFIED: LinkField
LINK_FIELD_CUMULATIVE_IN: LinkField
LINK_FIELD_CUMULATIVE_OUT: LinkField
LINK_FIELD_QUEUE: LinkField
LINK_FIELD_VACANCY: LinkField
LINK_FIELD_INFLOW: LinkField
LINK_FIELD_OUTFLOW: LinkField
LINK_FIELD_DEMAND: LinkField
LINK_FIELD_SUPPLY: LinkField
LINK_FIELD_ON_LINK: LinkField
LINK_FIELD_WAITING: LinkField
LINK_FIELD_DELAY: LinkField
ROUTE_TIMES_FORM_UNSPECIFIED: RouteTimesForm
ROUTE_TIMES_FORM_BY_ID: RouteTimesForm
ROUTE_TIMES_FORM_PACKED: RouteTimesForm
STOP_REASON_UNSPECIFIED: StopReason
STOP_REASON_HORIZON: StopReason
STOP_REASON_EMPTY: StopReason
STOP_REASON_GRIDLOCK: StopReason
STOP_REASON_PAUSED: StopReason

class Outputs(_message.Message):
    __slots__ = ("steps", "route_times", "relative_gap", "shortest_routes", "link_times", "profiles", "trajectories", "regions", "marginal_costs", "gradient", "assignment_matrix")
    STEPS_FIELD_NUMBER: _ClassVar[int]
    ROUTE_TIMES_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_GAP_FIELD_NUMBER: _ClassVar[int]
    SHORTEST_ROUTES_FIELD_NUMBER: _ClassVar[int]
    LINK_TIMES_FIELD_NUMBER: _ClassVar[int]
    PROFILES_FIELD_NUMBER: _ClassVar[int]
    TRAJECTORIES_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    MARGINAL_COSTS_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENT_MATRIX_FIELD_NUMBER: _ClassVar[int]
    steps: StepSelection
    route_times: RouteTimesForm
    relative_gap: bool
    shortest_routes: ShortestRoutesQuery
    link_times: LinkTimesQuery
    profiles: _containers.RepeatedCompositeFieldContainer[ProfileQuery]
    trajectories: _containers.RepeatedCompositeFieldContainer[TrajectoriesQuery]
    regions: _containers.RepeatedCompositeFieldContainer[RegionQuery]
    marginal_costs: bool
    gradient: _derivatives_pb2.GradientQuery
    assignment_matrix: _derivatives_pb2.AssignmentMatrixQuery
    def __init__(self, steps: _Optional[_Union[StepSelection, _Mapping]] = ..., route_times: _Optional[_Union[RouteTimesForm, str]] = ..., relative_gap: bool = ..., shortest_routes: _Optional[_Union[ShortestRoutesQuery, _Mapping]] = ..., link_times: _Optional[_Union[LinkTimesQuery, _Mapping]] = ..., profiles: _Optional[_Iterable[_Union[ProfileQuery, _Mapping]]] = ..., trajectories: _Optional[_Iterable[_Union[TrajectoriesQuery, _Mapping]]] = ..., regions: _Optional[_Iterable[_Union[RegionQuery, _Mapping]]] = ..., marginal_costs: bool = ..., gradient: _Optional[_Union[_derivatives_pb2.GradientQuery, _Mapping]] = ..., assignment_matrix: _Optional[_Union[_derivatives_pb2.AssignmentMatrixQuery, _Mapping]] = ...) -> None: ...

class StepSelection(_message.Message):
    __slots__ = ("links", "fields", "by_class")
    LINKS_FIELD_NUMBER: _ClassVar[int]
    FIELDS_FIELD_NUMBER: _ClassVar[int]
    BY_CLASS_FIELD_NUMBER: _ClassVar[int]
    links: _containers.RepeatedScalarFieldContainer[str]
    fields: _containers.RepeatedScalarFieldContainer[LinkField]
    by_class: bool
    def __init__(self, links: _Optional[_Iterable[str]] = ..., fields: _Optional[_Iterable[_Union[LinkField, str]]] = ..., by_class: bool = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ("number", "time_s", "totals", "links", "classes", "first_link", "more")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    CLASSES_FIELD_NUMBER: _ClassVar[int]
    FIRST_LINK_FIELD_NUMBER: _ClassVar[int]
    MORE_FIELD_NUMBER: _ClassVar[int]
    number: int
    time_s: float
    totals: Totals
    links: LinkStates
    classes: _containers.RepeatedCompositeFieldContainer[LinkStates]
    first_link: int
    more: bool
    def __init__(self, number: _Optional[int] = ..., time_s: _Optional[float] = ..., totals: _Optional[_Union[Totals, _Mapping]] = ..., links: _Optional[_Union[LinkStates, _Mapping]] = ..., classes: _Optional[_Iterable[_Union[LinkStates, _Mapping]]] = ..., first_link: _Optional[int] = ..., more: bool = ...) -> None: ...

class Totals(_message.Message):
    __slots__ = ("departed_veh", "waiting_veh", "en_route_veh", "arrived_veh", "queued_veh")
    DEPARTED_VEH_FIELD_NUMBER: _ClassVar[int]
    WAITING_VEH_FIELD_NUMBER: _ClassVar[int]
    EN_ROUTE_VEH_FIELD_NUMBER: _ClassVar[int]
    ARRIVED_VEH_FIELD_NUMBER: _ClassVar[int]
    QUEUED_VEH_FIELD_NUMBER: _ClassVar[int]
    departed_veh: float
    waiting_veh: float
    en_route_veh: float
    arrived_veh: float
    queued_veh: float
    def __init__(self, departed_veh: _Optional[float] = ..., waiting_veh: _Optional[float] = ..., en_route_veh: _Optional[float] = ..., arrived_veh: _Optional[float] = ..., queued_veh: _Optional[float] = ...) -> None: ...

class LinkStates(_message.Message):
    __slots__ = ("cumulative_in_veh", "cumulative_out_veh", "queue_veh", "vacancy_veh", "inflow_vps", "outflow_vps", "demand_vps", "supply_vps", "on_link_veh", "waiting_veh", "delay_veh_s")
    CUMULATIVE_IN_VEH_FIELD_NUMBER: _ClassVar[int]
    CUMULATIVE_OUT_VEH_FIELD_NUMBER: _ClassVar[int]
    QUEUE_VEH_FIELD_NUMBER: _ClassVar[int]
    VACANCY_VEH_FIELD_NUMBER: _ClassVar[int]
    INFLOW_VPS_FIELD_NUMBER: _ClassVar[int]
    OUTFLOW_VPS_FIELD_NUMBER: _ClassVar[int]
    DEMAND_VPS_FIELD_NUMBER: _ClassVar[int]
    SUPPLY_VPS_FIELD_NUMBER: _ClassVar[int]
    ON_LINK_VEH_FIELD_NUMBER: _ClassVar[int]
    WAITING_VEH_FIELD_NUMBER: _ClassVar[int]
    DELAY_VEH_S_FIELD_NUMBER: _ClassVar[int]
    cumulative_in_veh: _containers.RepeatedScalarFieldContainer[float]
    cumulative_out_veh: _containers.RepeatedScalarFieldContainer[float]
    queue_veh: _containers.RepeatedScalarFieldContainer[float]
    vacancy_veh: _containers.RepeatedScalarFieldContainer[float]
    inflow_vps: _containers.RepeatedScalarFieldContainer[float]
    outflow_vps: _containers.RepeatedScalarFieldContainer[float]
    demand_vps: _containers.RepeatedScalarFieldContainer[float]
    supply_vps: _containers.RepeatedScalarFieldContainer[float]
    on_link_veh: _containers.RepeatedScalarFieldContainer[float]
    waiting_veh: _containers.RepeatedScalarFieldContainer[float]
    delay_veh_s: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, cumulative_in_veh: _Optional[_Iterable[float]] = ..., cumulative_out_veh: _Optional[_Iterable[float]] = ..., queue_veh: _Optional[_Iterable[float]] = ..., vacancy_veh: _Optional[_Iterable[float]] = ..., inflow_vps: _Optional[_Iterable[float]] = ..., outflow_vps: _Optional[_Iterable[float]] = ..., demand_vps: _Optional[_Iterable[float]] = ..., supply_vps: _Optional[_Iterable[float]] = ..., on_link_veh: _Optional[_Iterable[float]] = ..., waiting_veh: _Optional[_Iterable[float]] = ..., delay_veh_s: _Optional[_Iterable[float]] = ...) -> None: ...

class RouteTimes(_message.Message):
    __slots__ = ("routes",)
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    routes: _containers.RepeatedCompositeFieldContainer[RouteResult]
    def __init__(self, routes: _Optional[_Iterable[_Union[RouteResult, _Mapping]]] = ...) -> None: ...

class RouteResult(_message.Message):
    __slots__ = ("id", "travel_times_s", "estimated_intervals", "vehicle_class", "costs_s", "marginal_costs_s")
    ID_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_TIMES_S_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_INTERVALS_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASS_FIELD_NUMBER: _ClassVar[int]
    COSTS_S_FIELD_NUMBER: _ClassVar[int]
    MARGINAL_COSTS_S_FIELD_NUMBER: _ClassVar[int]
    id: str
    travel_times_s: _containers.RepeatedScalarFieldContainer[float]
    estimated_intervals: _containers.RepeatedScalarFieldContainer[int]
    vehicle_class: str
    costs_s: _containers.RepeatedScalarFieldContainer[float]
    marginal_costs_s: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, id: _Optional[str] = ..., travel_times_s: _Optional[_Iterable[float]] = ..., estimated_intervals: _Optional[_Iterable[int]] = ..., vehicle_class: _Optional[str] = ..., costs_s: _Optional[_Iterable[float]] = ..., marginal_costs_s: _Optional[_Iterable[float]] = ...) -> None: ...

class PackedRouteTimes(_message.Message):
    __slots__ = ("first_route", "intervals", "travel_times_s", "estimated", "costs_s", "marginal_costs_s")
    FIRST_ROUTE_FIELD_NUMBER: _ClassVar[int]
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_TIMES_S_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_FIELD_NUMBER: _ClassVar[int]
    COSTS_S_FIELD_NUMBER: _ClassVar[int]
    MARGINAL_COSTS_S_FIELD_NUMBER: _ClassVar[int]
    first_route: int
    intervals: int
    travel_times_s: bytes
    estimated: bytes
    costs_s: bytes
    marginal_costs_s: bytes
    def __init__(self, first_route: _Optional[int] = ..., intervals: _Optional[int] = ..., travel_times_s: _Optional[bytes] = ..., estimated: _Optional[bytes] = ..., costs_s: _Optional[bytes] = ..., marginal_costs_s: _Optional[bytes] = ...) -> None: ...

class OdPair(_message.Message):
    __slots__ = ("origin", "destination", "vehicle_class")
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASS_FIELD_NUMBER: _ClassVar[int]
    origin: str
    destination: str
    vehicle_class: str
    def __init__(self, origin: _Optional[str] = ..., destination: _Optional[str] = ..., vehicle_class: _Optional[str] = ...) -> None: ...

class ShortestRoutesQuery(_message.Message):
    __slots__ = ("pairs", "only_new", "min_saving")
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    ONLY_NEW_FIELD_NUMBER: _ClassVar[int]
    MIN_SAVING_FIELD_NUMBER: _ClassVar[int]
    pairs: _containers.RepeatedCompositeFieldContainer[OdPair]
    only_new: bool
    min_saving: float
    def __init__(self, pairs: _Optional[_Iterable[_Union[OdPair, _Mapping]]] = ..., only_new: bool = ..., min_saving: _Optional[float] = ...) -> None: ...

class ShortestRoutes(_message.Message):
    __slots__ = ("first_pair", "pairs", "intervals", "travel_times_s", "route_positions", "routes", "unreachable", "costs_s")
    FIRST_PAIR_FIELD_NUMBER: _ClassVar[int]
    PAIRS_FIELD_NUMBER: _ClassVar[int]
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_TIMES_S_FIELD_NUMBER: _ClassVar[int]
    ROUTE_POSITIONS_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    UNREACHABLE_FIELD_NUMBER: _ClassVar[int]
    COSTS_S_FIELD_NUMBER: _ClassVar[int]
    first_pair: int
    pairs: _containers.RepeatedCompositeFieldContainer[OdPair]
    intervals: int
    travel_times_s: _containers.RepeatedScalarFieldContainer[float]
    route_positions: _containers.RepeatedScalarFieldContainer[int]
    routes: _scenario_pb2.PackedRoutes
    unreachable: _containers.RepeatedScalarFieldContainer[int]
    costs_s: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, first_pair: _Optional[int] = ..., pairs: _Optional[_Iterable[_Union[OdPair, _Mapping]]] = ..., intervals: _Optional[int] = ..., travel_times_s: _Optional[_Iterable[float]] = ..., route_positions: _Optional[_Iterable[int]] = ..., routes: _Optional[_Union[_scenario_pb2.PackedRoutes, _Mapping]] = ..., unreachable: _Optional[_Iterable[int]] = ..., costs_s: _Optional[_Iterable[float]] = ...) -> None: ...

class LinkTimesQuery(_message.Message):
    __slots__ = ("links", "interval_s", "vehicle_class")
    LINKS_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    VEHICLE_CLASS_FIELD_NUMBER: _ClassVar[int]
    links: _containers.RepeatedScalarFieldContainer[str]
    interval_s: float
    vehicle_class: str
    def __init__(self, links: _Optional[_Iterable[str]] = ..., interval_s: _Optional[float] = ..., vehicle_class: _Optional[str] = ...) -> None: ...

class LinkTimes(_message.Message):
    __slots__ = ("interval_s", "links", "turns")
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    TURNS_FIELD_NUMBER: _ClassVar[int]
    interval_s: float
    links: _containers.RepeatedCompositeFieldContainer[LinkTimeTable]
    turns: _containers.RepeatedCompositeFieldContainer[TurnWaitTable]
    def __init__(self, interval_s: _Optional[float] = ..., links: _Optional[_Iterable[_Union[LinkTimeTable, _Mapping]]] = ..., turns: _Optional[_Iterable[_Union[TurnWaitTable, _Mapping]]] = ...) -> None: ...

class LinkTimeTable(_message.Message):
    __slots__ = ("id", "first_entry", "travel_times_s", "origin_waits_s")
    ID_FIELD_NUMBER: _ClassVar[int]
    FIRST_ENTRY_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_TIMES_S_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_WAITS_S_FIELD_NUMBER: _ClassVar[int]
    id: str
    first_entry: int
    travel_times_s: _containers.RepeatedScalarFieldContainer[float]
    origin_waits_s: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, id: _Optional[str] = ..., first_entry: _Optional[int] = ..., travel_times_s: _Optional[_Iterable[float]] = ..., origin_waits_s: _Optional[_Iterable[float]] = ...) -> None: ...

class TurnWaitTable(_message.Message):
    __slots__ = ("from_link", "to_link", "first_entry", "waits_s")
    FROM_LINK_FIELD_NUMBER: _ClassVar[int]
    TO_LINK_FIELD_NUMBER: _ClassVar[int]
    FIRST_ENTRY_FIELD_NUMBER: _ClassVar[int]
    WAITS_S_FIELD_NUMBER: _ClassVar[int]
    from_link: str
    to_link: str
    first_entry: int
    waits_s: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, from_link: _Optional[str] = ..., to_link: _Optional[str] = ..., first_entry: _Optional[int] = ..., waits_s: _Optional[_Iterable[float]] = ...) -> None: ...

class ProfileQuery(_message.Message):
    __slots__ = ("link", "times_s", "positions_m")
    LINK_FIELD_NUMBER: _ClassVar[int]
    TIMES_S_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_M_FIELD_NUMBER: _ClassVar[int]
    link: str
    times_s: _containers.RepeatedScalarFieldContainer[float]
    positions_m: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, link: _Optional[str] = ..., times_s: _Optional[_Iterable[float]] = ..., positions_m: _Optional[_Iterable[float]] = ...) -> None: ...

class Profile(_message.Message):
    __slots__ = ("query", "time_s", "count_veh", "density_vpm", "flow_vps", "speed_mps", "queue_tail_m")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    COUNT_VEH_FIELD_NUMBER: _ClassVar[int]
    DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    FLOW_VPS_FIELD_NUMBER: _ClassVar[int]
    SPEED_MPS_FIELD_NUMBER: _ClassVar[int]
    QUEUE_TAIL_M_FIELD_NUMBER: _ClassVar[int]
    query: int
    time_s: float
    count_veh: _containers.RepeatedScalarFieldContainer[float]
    density_vpm: _containers.RepeatedScalarFieldContainer[float]
    flow_vps: _containers.RepeatedScalarFieldContainer[float]
    speed_mps: _containers.RepeatedScalarFieldContainer[float]
    queue_tail_m: float
    def __init__(self, query: _Optional[int] = ..., time_s: _Optional[float] = ..., count_veh: _Optional[_Iterable[float]] = ..., density_vpm: _Optional[_Iterable[float]] = ..., flow_vps: _Optional[_Iterable[float]] = ..., speed_mps: _Optional[_Iterable[float]] = ..., queue_tail_m: _Optional[float] = ...) -> None: ...

class TrajectoriesQuery(_message.Message):
    __slots__ = ("route", "departures_s", "interval_s")
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    DEPARTURES_S_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    route: str
    departures_s: _containers.RepeatedScalarFieldContainer[float]
    interval_s: float
    def __init__(self, route: _Optional[str] = ..., departures_s: _Optional[_Iterable[float]] = ..., interval_s: _Optional[float] = ...) -> None: ...

class Trajectory(_message.Message):
    __slots__ = ("query", "departure_s", "times_s", "positions_m", "arrived")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    DEPARTURE_S_FIELD_NUMBER: _ClassVar[int]
    TIMES_S_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_M_FIELD_NUMBER: _ClassVar[int]
    ARRIVED_FIELD_NUMBER: _ClassVar[int]
    query: int
    departure_s: float
    times_s: _containers.RepeatedScalarFieldContainer[float]
    positions_m: _containers.RepeatedScalarFieldContainer[float]
    arrived: bool
    def __init__(self, query: _Optional[int] = ..., departure_s: _Optional[float] = ..., times_s: _Optional[_Iterable[float]] = ..., positions_m: _Optional[_Iterable[float]] = ..., arrived: bool = ...) -> None: ...

class RegionQuery(_message.Message):
    __slots__ = ("links", "start_s", "end_s", "interval_s")
    LINKS_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    links: _containers.RepeatedScalarFieldContainer[str]
    start_s: float
    end_s: float
    interval_s: float
    def __init__(self, links: _Optional[_Iterable[str]] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., interval_s: _Optional[float] = ...) -> None: ...

class Region(_message.Message):
    __slots__ = ("query", "length_m", "periods")
    QUERY_FIELD_NUMBER: _ClassVar[int]
    LENGTH_M_FIELD_NUMBER: _ClassVar[int]
    PERIODS_FIELD_NUMBER: _ClassVar[int]
    query: int
    length_m: float
    periods: _containers.RepeatedCompositeFieldContainer[EdieMeasures]
    def __init__(self, query: _Optional[int] = ..., length_m: _Optional[float] = ..., periods: _Optional[_Iterable[_Union[EdieMeasures, _Mapping]]] = ...) -> None: ...

class EdieMeasures(_message.Message):
    __slots__ = ("start_s", "end_s", "total_time_veh_s", "total_distance_veh_m", "density_vpm", "flow_vps", "speed_mps")
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    TOTAL_TIME_VEH_S_FIELD_NUMBER: _ClassVar[int]
    TOTAL_DISTANCE_VEH_M_FIELD_NUMBER: _ClassVar[int]
    DENSITY_VPM_FIELD_NUMBER: _ClassVar[int]
    FLOW_VPS_FIELD_NUMBER: _ClassVar[int]
    SPEED_MPS_FIELD_NUMBER: _ClassVar[int]
    start_s: float
    end_s: float
    total_time_veh_s: float
    total_distance_veh_m: float
    density_vpm: float
    flow_vps: float
    speed_mps: float
    def __init__(self, start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., total_time_veh_s: _Optional[float] = ..., total_distance_veh_m: _Optional[float] = ..., density_vpm: _Optional[float] = ..., flow_vps: _Optional[float] = ..., speed_mps: _Optional[float] = ...) -> None: ...

class Summary(_message.Message):
    __slots__ = ("initial_veh", "departed_veh", "waiting_veh", "en_route_veh", "arrived_veh", "total_travel_time_veh_s", "total_delay_veh_s", "gridlocked", "gridlock", "time_s", "stop_reason", "time_on_links_veh_s", "estimated_route_times", "relative_gap", "classes", "timing", "notices")
    INITIAL_VEH_FIELD_NUMBER: _ClassVar[int]
    DEPARTED_VEH_FIELD_NUMBER: _ClassVar[int]
    WAITING_VEH_FIELD_NUMBER: _ClassVar[int]
    EN_ROUTE_VEH_FIELD_NUMBER: _ClassVar[int]
    ARRIVED_VEH_FIELD_NUMBER: _ClassVar[int]
    TOTAL_TRAVEL_TIME_VEH_S_FIELD_NUMBER: _ClassVar[int]
    TOTAL_DELAY_VEH_S_FIELD_NUMBER: _ClassVar[int]
    GRIDLOCKED_FIELD_NUMBER: _ClassVar[int]
    GRIDLOCK_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    STOP_REASON_FIELD_NUMBER: _ClassVar[int]
    TIME_ON_LINKS_VEH_S_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_ROUTE_TIMES_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_GAP_FIELD_NUMBER: _ClassVar[int]
    CLASSES_FIELD_NUMBER: _ClassVar[int]
    TIMING_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    initial_veh: float
    departed_veh: float
    waiting_veh: float
    en_route_veh: float
    arrived_veh: float
    total_travel_time_veh_s: float
    total_delay_veh_s: float
    gridlocked: bool
    gridlock: Gridlock
    time_s: float
    stop_reason: StopReason
    time_on_links_veh_s: float
    estimated_route_times: int
    relative_gap: float
    classes: _containers.RepeatedCompositeFieldContainer[ClassSummary]
    timing: Timing
    notices: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, initial_veh: _Optional[float] = ..., departed_veh: _Optional[float] = ..., waiting_veh: _Optional[float] = ..., en_route_veh: _Optional[float] = ..., arrived_veh: _Optional[float] = ..., total_travel_time_veh_s: _Optional[float] = ..., total_delay_veh_s: _Optional[float] = ..., gridlocked: bool = ..., gridlock: _Optional[_Union[Gridlock, _Mapping]] = ..., time_s: _Optional[float] = ..., stop_reason: _Optional[_Union[StopReason, str]] = ..., time_on_links_veh_s: _Optional[float] = ..., estimated_route_times: _Optional[int] = ..., relative_gap: _Optional[float] = ..., classes: _Optional[_Iterable[_Union[ClassSummary, _Mapping]]] = ..., timing: _Optional[_Union[Timing, _Mapping]] = ..., notices: _Optional[_Iterable[str]] = ...) -> None: ...

class ClassSummary(_message.Message):
    __slots__ = ("id", "initial_veh", "departed_veh", "waiting_veh", "en_route_veh", "arrived_veh", "total_travel_time_veh_s", "total_delay_veh_s")
    ID_FIELD_NUMBER: _ClassVar[int]
    INITIAL_VEH_FIELD_NUMBER: _ClassVar[int]
    DEPARTED_VEH_FIELD_NUMBER: _ClassVar[int]
    WAITING_VEH_FIELD_NUMBER: _ClassVar[int]
    EN_ROUTE_VEH_FIELD_NUMBER: _ClassVar[int]
    ARRIVED_VEH_FIELD_NUMBER: _ClassVar[int]
    TOTAL_TRAVEL_TIME_VEH_S_FIELD_NUMBER: _ClassVar[int]
    TOTAL_DELAY_VEH_S_FIELD_NUMBER: _ClassVar[int]
    id: str
    initial_veh: float
    departed_veh: float
    waiting_veh: float
    en_route_veh: float
    arrived_veh: float
    total_travel_time_veh_s: float
    total_delay_veh_s: float
    def __init__(self, id: _Optional[str] = ..., initial_veh: _Optional[float] = ..., departed_veh: _Optional[float] = ..., waiting_veh: _Optional[float] = ..., en_route_veh: _Optional[float] = ..., arrived_veh: _Optional[float] = ..., total_travel_time_veh_s: _Optional[float] = ..., total_delay_veh_s: _Optional[float] = ...) -> None: ...

class Gridlock(_message.Message):
    __slots__ = ("time_s", "links", "trapped_veh", "cycle_veh")
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    TRAPPED_VEH_FIELD_NUMBER: _ClassVar[int]
    CYCLE_VEH_FIELD_NUMBER: _ClassVar[int]
    time_s: float
    links: _containers.RepeatedScalarFieldContainer[str]
    trapped_veh: float
    cycle_veh: float
    def __init__(self, time_s: _Optional[float] = ..., links: _Optional[_Iterable[str]] = ..., trapped_veh: _Optional[float] = ..., cycle_veh: _Optional[float] = ...) -> None: ...

class Timing(_message.Message):
    __slots__ = ("prepare_s", "load_s", "route_times_s", "shortest_routes_s", "gradient_s")
    PREPARE_S_FIELD_NUMBER: _ClassVar[int]
    LOAD_S_FIELD_NUMBER: _ClassVar[int]
    ROUTE_TIMES_S_FIELD_NUMBER: _ClassVar[int]
    SHORTEST_ROUTES_S_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_S_FIELD_NUMBER: _ClassVar[int]
    prepare_s: float
    load_s: float
    route_times_s: float
    shortest_routes_s: float
    gradient_s: float
    def __init__(self, prepare_s: _Optional[float] = ..., load_s: _Optional[float] = ..., route_times_s: _Optional[float] = ..., shortest_routes_s: _Optional[float] = ..., gradient_s: _Optional[float] = ...) -> None: ...

class Header(_message.Message):
    __slots__ = ("run_id", "settings", "notices", "link_count", "route_count", "interval_count", "replica")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    LINK_COUNT_FIELD_NUMBER: _ClassVar[int]
    ROUTE_COUNT_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_COUNT_FIELD_NUMBER: _ClassVar[int]
    REPLICA_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    settings: _scenario_pb2.Settings
    notices: _containers.RepeatedScalarFieldContainer[str]
    link_count: int
    route_count: int
    interval_count: int
    replica: str
    def __init__(self, run_id: _Optional[str] = ..., settings: _Optional[_Union[_scenario_pb2.Settings, _Mapping]] = ..., notices: _Optional[_Iterable[str]] = ..., link_count: _Optional[int] = ..., route_count: _Optional[int] = ..., interval_count: _Optional[int] = ..., replica: _Optional[str] = ...) -> None: ...
