from linkwave.v1 import assignment_pb2 as _assignment_pb2
from linkwave.v1 import counts_pb2 as _counts_pb2
from linkwave.v1 import outputs_pb2 as _outputs_pb2
from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class EstimateRequest(_message.Message):
    __slots__ = ("start", "stop")
    START_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    start: EstimateStart
    stop: EstimateStop
    def __init__(self, start: _Optional[_Union[EstimateStart, _Mapping]] = ..., stop: _Optional[_Union[EstimateStop, _Mapping]] = ...) -> None: ...

class EstimateStart(_message.Message):
    __slots__ = ("scenario", "counts", "route_times", "held_out_counts", "options")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    ROUTE_TIMES_FIELD_NUMBER: _ClassVar[int]
    HELD_OUT_COUNTS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    counts: _containers.RepeatedCompositeFieldContainer[_counts_pb2.LinkCount]
    route_times: _containers.RepeatedCompositeFieldContainer[ObservedRouteTime]
    held_out_counts: _containers.RepeatedCompositeFieldContainer[_counts_pb2.LinkCount]
    options: EstimateOptions
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., counts: _Optional[_Iterable[_Union[_counts_pb2.LinkCount, _Mapping]]] = ..., route_times: _Optional[_Iterable[_Union[ObservedRouteTime, _Mapping]]] = ..., held_out_counts: _Optional[_Iterable[_Union[_counts_pb2.LinkCount, _Mapping]]] = ..., options: _Optional[_Union[EstimateOptions, _Mapping]] = ...) -> None: ...

class EstimateStop(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ObservedRouteTime(_message.Message):
    __slots__ = ("route", "start_s", "end_s", "travel_time_s")
    ROUTE_FIELD_NUMBER: _ClassVar[int]
    START_S_FIELD_NUMBER: _ClassVar[int]
    END_S_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_TIME_S_FIELD_NUMBER: _ClassVar[int]
    route: str
    start_s: float
    end_s: float
    travel_time_s: float
    def __init__(self, route: _Optional[str] = ..., start_s: _Optional[float] = ..., end_s: _Optional[float] = ..., travel_time_s: _Optional[float] = ...) -> None: ...

class EstimateOptions(_message.Message):
    __slots__ = ("rounds", "prior_error", "count_error", "route_time_error", "hold_out", "equilibria", "assign", "skip_impossible")
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    PRIOR_ERROR_FIELD_NUMBER: _ClassVar[int]
    COUNT_ERROR_FIELD_NUMBER: _ClassVar[int]
    ROUTE_TIME_ERROR_FIELD_NUMBER: _ClassVar[int]
    HOLD_OUT_FIELD_NUMBER: _ClassVar[int]
    EQUILIBRIA_FIELD_NUMBER: _ClassVar[int]
    ASSIGN_FIELD_NUMBER: _ClassVar[int]
    SKIP_IMPOSSIBLE_FIELD_NUMBER: _ClassVar[int]
    rounds: int
    prior_error: float
    count_error: float
    route_time_error: float
    hold_out: float
    equilibria: int
    assign: _assignment_pb2.AssignOptions
    skip_impossible: bool
    def __init__(self, rounds: _Optional[int] = ..., prior_error: _Optional[float] = ..., count_error: _Optional[float] = ..., route_time_error: _Optional[float] = ..., hold_out: _Optional[float] = ..., equilibria: _Optional[int] = ..., assign: _Optional[_Union[_assignment_pb2.AssignOptions, _Mapping]] = ..., skip_impossible: bool = ...) -> None: ...

class EstimateResponse(_message.Message):
    __slots__ = ("round", "flows", "estimation")
    ROUND_FIELD_NUMBER: _ClassVar[int]
    FLOWS_FIELD_NUMBER: _ClassVar[int]
    ESTIMATION_FIELD_NUMBER: _ClassVar[int]
    round: EstimateRound
    flows: _assignment_pb2.AssignedFlows
    estimation: Estimation
    def __init__(self, round: _Optional[_Union[EstimateRound, _Mapping]] = ..., flows: _Optional[_Union[_assignment_pb2.AssignedFlows, _Mapping]] = ..., estimation: _Optional[_Union[Estimation, _Mapping]] = ...) -> None: ...

class EstimateRound(_message.Message):
    __slots__ = ("number", "elapsed_s", "objective", "counts", "held_out_counts", "route_time_rmse_s", "departed_veh", "gridlocked", "relative_gap")
    NUMBER_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_S_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    HELD_OUT_COUNTS_FIELD_NUMBER: _ClassVar[int]
    ROUTE_TIME_RMSE_S_FIELD_NUMBER: _ClassVar[int]
    DEPARTED_VEH_FIELD_NUMBER: _ClassVar[int]
    GRIDLOCKED_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_GAP_FIELD_NUMBER: _ClassVar[int]
    number: int
    elapsed_s: float
    objective: float
    counts: Fit
    held_out_counts: Fit
    route_time_rmse_s: float
    departed_veh: float
    gridlocked: bool
    relative_gap: float
    def __init__(self, number: _Optional[int] = ..., elapsed_s: _Optional[float] = ..., objective: _Optional[float] = ..., counts: _Optional[_Union[Fit, _Mapping]] = ..., held_out_counts: _Optional[_Union[Fit, _Mapping]] = ..., route_time_rmse_s: _Optional[float] = ..., departed_veh: _Optional[float] = ..., gridlocked: bool = ..., relative_gap: _Optional[float] = ...) -> None: ...

class Fit(_message.Message):
    __slots__ = ("counts", "rmse_veh", "relative_rmse", "mean_geh", "geh_under_5")
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    RMSE_VEH_FIELD_NUMBER: _ClassVar[int]
    RELATIVE_RMSE_FIELD_NUMBER: _ClassVar[int]
    MEAN_GEH_FIELD_NUMBER: _ClassVar[int]
    GEH_UNDER_5_FIELD_NUMBER: _ClassVar[int]
    counts: int
    rmse_veh: float
    relative_rmse: float
    mean_geh: float
    geh_under_5: float
    def __init__(self, counts: _Optional[int] = ..., rmse_veh: _Optional[float] = ..., relative_rmse: _Optional[float] = ..., mean_geh: _Optional[float] = ..., geh_under_5: _Optional[float] = ...) -> None: ...

class Estimation(_message.Message):
    __slots__ = ("rounds", "before", "after", "counts", "notices", "interrupted", "summary")
    ROUNDS_FIELD_NUMBER: _ClassVar[int]
    BEFORE_FIELD_NUMBER: _ClassVar[int]
    AFTER_FIELD_NUMBER: _ClassVar[int]
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    INTERRUPTED_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    rounds: _containers.RepeatedCompositeFieldContainer[EstimateRound]
    before: EstimateRound
    after: EstimateRound
    counts: _containers.RepeatedCompositeFieldContainer[FittedCount]
    notices: _containers.RepeatedScalarFieldContainer[str]
    interrupted: bool
    summary: _outputs_pb2.Summary
    def __init__(self, rounds: _Optional[_Iterable[_Union[EstimateRound, _Mapping]]] = ..., before: _Optional[_Union[EstimateRound, _Mapping]] = ..., after: _Optional[_Union[EstimateRound, _Mapping]] = ..., counts: _Optional[_Iterable[_Union[FittedCount, _Mapping]]] = ..., notices: _Optional[_Iterable[str]] = ..., interrupted: bool = ..., summary: _Optional[_Union[_outputs_pb2.Summary, _Mapping]] = ...) -> None: ...

class FittedCount(_message.Message):
    __slots__ = ("count", "before_veh", "after_veh", "held_out")
    COUNT_FIELD_NUMBER: _ClassVar[int]
    BEFORE_VEH_FIELD_NUMBER: _ClassVar[int]
    AFTER_VEH_FIELD_NUMBER: _ClassVar[int]
    HELD_OUT_FIELD_NUMBER: _ClassVar[int]
    count: _counts_pb2.LinkCount
    before_veh: float
    after_veh: float
    held_out: bool
    def __init__(self, count: _Optional[_Union[_counts_pb2.LinkCount, _Mapping]] = ..., before_veh: _Optional[float] = ..., after_veh: _Optional[float] = ..., held_out: bool = ...) -> None: ...
