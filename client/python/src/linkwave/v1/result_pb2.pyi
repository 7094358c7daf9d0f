from linkwave.v1 import derivatives_pb2 as _derivatives_pb2
from linkwave.v1 import outputs_pb2 as _outputs_pb2
from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Objective(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OBJECTIVE_UNSPECIFIED: _ClassVar[Objective]
    OBJECTIVE_USER: _ClassVar[Objective]
    OBJECTIVE_SYSTEM: _ClassVar[Objective]
OBJECTIVE_UNSPECIFIED: Objective
OBJECTIVE_USER: Objective
OBJECTIVE_SYSTEM: Objective

class Result(_message.Message):
    __slots__ = ("summary", "links", "routes", "timing", "settings", "notices", "times_s", "totals", "generated_routes", "shortest_routes", "link_times", "profiles", "trajectories", "regions", "gradient", "assignment_matrix")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    TIMING_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    TIMES_S_FIELD_NUMBER: _ClassVar[int]
    TOTALS_FIELD_NUMBER: _ClassVar[int]
    GENERATED_ROUTES_FIELD_NUMBER: _ClassVar[int]
    SHORTEST_ROUTES_FIELD_NUMBER: _ClassVar[int]
    LINK_TIMES_FIELD_NUMBER: _ClassVar[int]
    PROFILES_FIELD_NUMBER: _ClassVar[int]
    TRAJECTORIES_FIELD_NUMBER: _ClassVar[int]
    REGIONS_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENT_MATRIX_FIELD_NUMBER: _ClassVar[int]
    summary: _outputs_pb2.Summary
    links: _containers.RepeatedCompositeFieldContainer[LinkResult]
    routes: _containers.RepeatedCompositeFieldContainer[_outputs_pb2.RouteResult]
    timing: _outputs_pb2.Timing
    settings: _scenario_pb2.Settings
    notices: _containers.RepeatedScalarFieldContainer[str]
    times_s: _containers.RepeatedScalarFieldContainer[float]
    totals: _containers.RepeatedCompositeFieldContainer[_outputs_pb2.Totals]
    generated_routes: _containers.RepeatedCompositeFieldContainer[_scenario_pb2.Route]
    shortest_routes: _containers.RepeatedCompositeFieldContainer[_outputs_pb2.ShortestRoutes]
    link_times: _containers.RepeatedCompositeFieldContainer[_outputs_pb2.LinkTimes]
    profiles: _containers.RepeatedCompositeFieldContainer[_outputs_pb2.Profile]
    trajectories: _containers.RepeatedCompositeFieldContainer[_outputs_pb2.Trajectory]
    regions: _containers.RepeatedCompositeFieldContainer[_outputs_pb2.Region]
    gradient: _derivatives_pb2.Gradient
    assignment_matrix: _derivatives_pb2.AssignmentMatrix
    def __init__(self, summary: _Optional[_Union[_outputs_pb2.Summary, _Mapping]] = ..., links: _Optional[_Iterable[_Union[LinkResult, _Mapping]]] = ..., routes: _Optional[_Iterable[_Union[_outputs_pb2.RouteResult, _Mapping]]] = ..., timing: _Optional[_Union[_outputs_pb2.Timing, _Mapping]] = ..., settings: _Optional[_Union[_scenario_pb2.Settings, _Mapping]] = ..., notices: _Optional[_Iterable[str]] = ..., times_s: _Optional[_Iterable[float]] = ..., totals: _Optional[_Iterable[_Union[_outputs_pb2.Totals, _Mapping]]] = ..., generated_routes: _Optional[_Iterable[_Union[_scenario_pb2.Route, _Mapping]]] = ..., shortest_routes: _Optional[_Iterable[_Union[_outputs_pb2.ShortestRoutes, _Mapping]]] = ..., link_times: _Optional[_Iterable[_Union[_outputs_pb2.LinkTimes, _Mapping]]] = ..., profiles: _Optional[_Iterable[_Union[_outputs_pb2.Profile, _Mapping]]] = ..., trajectories: _Optional[_Iterable[_Union[_outputs_pb2.Trajectory, _Mapping]]] = ..., regions: _Optional[_Iterable[_Union[_outputs_pb2.Region, _Mapping]]] = ..., gradient: _Optional[_Union[_derivatives_pb2.Gradient, _Mapping]] = ..., assignment_matrix: _Optional[_Union[_derivatives_pb2.AssignmentMatrix, _Mapping]] = ...) -> None: ...

class LinkResult(_message.Message):
    __slots__ = ("id", "cumulative_in_veh", "cumulative_out_veh", "queue_veh", "vacancy_veh", "inflow_vps", "outflow_vps", "demand_vps", "supply_vps", "on_link_veh", "waiting_veh", "delay_veh_s", "classes")
    ID_FIELD_NUMBER: _ClassVar[int]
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
    CLASSES_FIELD_NUMBER: _ClassVar[int]
    id: str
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
    classes: _containers.RepeatedCompositeFieldContainer[LinkResult]
    def __init__(self, id: _Optional[str] = ..., cumulative_in_veh: _Optional[_Iterable[float]] = ..., cumulative_out_veh: _Optional[_Iterable[float]] = ..., queue_veh: _Optional[_Iterable[float]] = ..., vacancy_veh: _Optional[_Iterable[float]] = ..., inflow_vps: _Optional[_Iterable[float]] = ..., outflow_vps: _Optional[_Iterable[float]] = ..., demand_vps: _Optional[_Iterable[float]] = ..., supply_vps: _Optional[_Iterable[float]] = ..., on_link_veh: _Optional[_Iterable[float]] = ..., waiting_veh: _Optional[_Iterable[float]] = ..., delay_veh_s: _Optional[_Iterable[float]] = ..., classes: _Optional[_Iterable[_Union[LinkResult, _Mapping]]] = ...) -> None: ...

class Assignment(_message.Message):
    __slots__ = ("iterations", "relative_gap", "best_iteration", "summary", "interrupted", "notices", "objective", "total_cost_veh_s")
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_GAP_FIELD_NUMBER: _ClassVar[int]
    BEST_ITERATION_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    INTERRUPTED_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    TOTAL_COST_VEH_S_FIELD_NUMBER: _ClassVar[int]
    iterations: _containers.RepeatedCompositeFieldContainer[Iteration]
    relative_gap: float
    best_iteration: int
    summary: _outputs_pb2.Summary
    interrupted: bool
    notices: _containers.RepeatedScalarFieldContainer[str]
    objective: Objective
    total_cost_veh_s: float
    def __init__(self, iterations: _Optional[_Iterable[_Union[Iteration, _Mapping]]] = ..., relative_gap: _Optional[float] = ..., best_iteration: _Optional[int] = ..., summary: _Optional[_Union[_outputs_pb2.Summary, _Mapping]] = ..., interrupted: bool = ..., notices: _Optional[_Iterable[str]] = ..., objective: _Optional[_Union[Objective, str]] = ..., total_cost_veh_s: _Optional[float] = ...) -> None: ...

class Iteration(_message.Message):
    __slots__ = ("number", "relative_gap", "elapsed_s", "route_count", "total_travel_time_veh_s", "logit_gap", "loadings", "marginal_gap", "gridlocked")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_GAP_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_S_FIELD_NUMBER: _ClassVar[int]
    ROUTE_COUNT_FIELD_NUMBER: _ClassVar[int]
    TOTAL_TRAVEL_TIME_VEH_S_FIELD_NUMBER: _ClassVar[int]
    LOGIT_GAP_FIELD_NUMBER: _ClassVar[int]
    LOADINGS_FIELD_NUMBER: _ClassVar[int]
    MARGINAL_GAP_FIELD_NUMBER: _ClassVar[int]
    GRIDLOCKED_FIELD_NUMBER: _ClassVar[int]
    number: int
    relative_gap: float
    elapsed_s: float
    route_count: int
    total_travel_time_veh_s: float
    logit_gap: float
    loadings: int
    marginal_gap: float
    gridlocked: bool
    def __init__(self, number: _Optional[int] = ..., relative_gap: _Optional[float] = ..., elapsed_s: _Optional[float] = ..., route_count: _Optional[int] = ..., total_travel_time_veh_s: _Optional[float] = ..., logit_gap: _Optional[float] = ..., loadings: _Optional[int] = ..., marginal_gap: _Optional[float] = ..., gridlocked: bool = ...) -> None: ...
