from linkwave.v1 import controls_pb2 as _controls_pb2
from linkwave.v1 import derivatives_pb2 as _derivatives_pb2
from linkwave.v1 import network_pb2 as _network_pb2
from linkwave.v1 import outputs_pb2 as _outputs_pb2
from linkwave.v1 import runs_pb2 as _runs_pb2
from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class LoadRequest(_message.Message):
    __slots__ = ("scenario", "outputs", "keep_run")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    KEEP_RUN_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    outputs: _outputs_pb2.Outputs
    keep_run: bool
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., outputs: _Optional[_Union[_outputs_pb2.Outputs, _Mapping]] = ..., keep_run: bool = ...) -> None: ...

class LoadResponse(_message.Message):
    __slots__ = ("header", "generated_routes", "initial", "step", "route_times", "packed_route_times", "shortest_routes", "link_times", "profile", "trajectory", "region", "gradient", "assignment_matrix", "summary")
    HEADER_FIELD_NUMBER: _ClassVar[int]
    GENERATED_ROUTES_FIELD_NUMBER: _ClassVar[int]
    INITIAL_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    ROUTE_TIMES_FIELD_NUMBER: _ClassVar[int]
    PACKED_ROUTE_TIMES_FIELD_NUMBER: _ClassVar[int]
    SHORTEST_ROUTES_FIELD_NUMBER: _ClassVar[int]
    LINK_TIMES_FIELD_NUMBER: _ClassVar[int]
    PROFILE_FIELD_NUMBER: _ClassVar[int]
    TRAJECTORY_FIELD_NUMBER: _ClassVar[int]
    REGION_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENT_MATRIX_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    header: _outputs_pb2.Header
    generated_routes: _scenario_pb2.PackedRoutes
    initial: _outputs_pb2.Step
    step: _outputs_pb2.Step
    route_times: _outputs_pb2.RouteTimes
    packed_route_times: _outputs_pb2.PackedRouteTimes
    shortest_routes: _outputs_pb2.ShortestRoutes
    link_times: _outputs_pb2.LinkTimes
    profile: _outputs_pb2.Profile
    trajectory: _outputs_pb2.Trajectory
    region: _outputs_pb2.Region
    gradient: _derivatives_pb2.Gradient
    assignment_matrix: _derivatives_pb2.AssignmentMatrix
    summary: _outputs_pb2.Summary
    def __init__(self, header: _Optional[_Union[_outputs_pb2.Header, _Mapping]] = ..., generated_routes: _Optional[_Union[_scenario_pb2.PackedRoutes, _Mapping]] = ..., initial: _Optional[_Union[_outputs_pb2.Step, _Mapping]] = ..., step: _Optional[_Union[_outputs_pb2.Step, _Mapping]] = ..., route_times: _Optional[_Union[_outputs_pb2.RouteTimes, _Mapping]] = ..., packed_route_times: _Optional[_Union[_outputs_pb2.PackedRouteTimes, _Mapping]] = ..., shortest_routes: _Optional[_Union[_outputs_pb2.ShortestRoutes, _Mapping]] = ..., link_times: _Optional[_Union[_outputs_pb2.LinkTimes, _Mapping]] = ..., profile: _Optional[_Union[_outputs_pb2.Profile, _Mapping]] = ..., trajectory: _Optional[_Union[_outputs_pb2.Trajectory, _Mapping]] = ..., region: _Optional[_Union[_outputs_pb2.Region, _Mapping]] = ..., gradient: _Optional[_Union[_derivatives_pb2.Gradient, _Mapping]] = ..., assignment_matrix: _Optional[_Union[_derivatives_pb2.AssignmentMatrix, _Mapping]] = ..., summary: _Optional[_Union[_outputs_pb2.Summary, _Mapping]] = ...) -> None: ...

class PutNetworkRequest(_message.Message):
    __slots__ = ("network",)
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    network: _network_pb2.Network
    def __init__(self, network: _Optional[_Union[_network_pb2.Network, _Mapping]] = ...) -> None: ...

class PutNetworkResponse(_message.Message):
    __slots__ = ("network_id",)
    NETWORK_ID_FIELD_NUMBER: _ClassVar[int]
    network_id: str
    def __init__(self, network_id: _Optional[str] = ...) -> None: ...

class PutRoutesRequest(_message.Message):
    __slots__ = ("network_id", "routes", "packed_routes", "network")
    NETWORK_ID_FIELD_NUMBER: _ClassVar[int]
    ROUTES_FIELD_NUMBER: _ClassVar[int]
    PACKED_ROUTES_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    network_id: str
    routes: _containers.RepeatedCompositeFieldContainer[_scenario_pb2.Route]
    packed_routes: _scenario_pb2.PackedRoutes
    network: _network_pb2.Network
    def __init__(self, network_id: _Optional[str] = ..., routes: _Optional[_Iterable[_Union[_scenario_pb2.Route, _Mapping]]] = ..., packed_routes: _Optional[_Union[_scenario_pb2.PackedRoutes, _Mapping]] = ..., network: _Optional[_Union[_network_pb2.Network, _Mapping]] = ...) -> None: ...

class PutRoutesResponse(_message.Message):
    __slots__ = ("route_set_id",)
    ROUTE_SET_ID_FIELD_NUMBER: _ClassVar[int]
    route_set_id: str
    def __init__(self, route_set_id: _Optional[str] = ...) -> None: ...

class IterateRequest(_message.Message):
    __slots__ = ("scenario", "add_routes", "add_packed_routes", "demand", "controls", "settings", "load", "read")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    ADD_ROUTES_FIELD_NUMBER: _ClassVar[int]
    ADD_PACKED_ROUTES_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    CONTROLS_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    LOAD_FIELD_NUMBER: _ClassVar[int]
    READ_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    add_routes: _containers.RepeatedCompositeFieldContainer[_scenario_pb2.Route]
    add_packed_routes: _scenario_pb2.PackedRoutes
    demand: _runs_pb2.DemandUpdate
    controls: _controls_pb2.Controls
    settings: _scenario_pb2.Settings
    load: _outputs_pb2.Outputs
    read: _outputs_pb2.Outputs
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., add_routes: _Optional[_Iterable[_Union[_scenario_pb2.Route, _Mapping]]] = ..., add_packed_routes: _Optional[_Union[_scenario_pb2.PackedRoutes, _Mapping]] = ..., demand: _Optional[_Union[_runs_pb2.DemandUpdate, _Mapping]] = ..., controls: _Optional[_Union[_controls_pb2.Controls, _Mapping]] = ..., settings: _Optional[_Union[_scenario_pb2.Settings, _Mapping]] = ..., load: _Optional[_Union[_outputs_pb2.Outputs, _Mapping]] = ..., read: _Optional[_Union[_outputs_pb2.Outputs, _Mapping]] = ...) -> None: ...

class IterateResponse(_message.Message):
    __slots__ = ("request", "output", "done", "error")
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    request: int
    output: LoadResponse
    done: IterateDone
    error: IterateError
    def __init__(self, request: _Optional[int] = ..., output: _Optional[_Union[LoadResponse, _Mapping]] = ..., done: _Optional[_Union[IterateDone, _Mapping]] = ..., error: _Optional[_Union[IterateError, _Mapping]] = ...) -> None: ...

class IterateDone(_message.Message):
    __slots__ = ("run_id", "route_count", "interval_count", "loadings")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    ROUTE_COUNT_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_COUNT_FIELD_NUMBER: _ClassVar[int]
    LOADINGS_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    route_count: int
    interval_count: int
    loadings: int
    def __init__(self, run_id: _Optional[str] = ..., route_count: _Optional[int] = ..., interval_count: _Optional[int] = ..., loadings: _Optional[int] = ...) -> None: ...

class IterateError(_message.Message):
    __slots__ = ("code", "message", "faults")
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    FAULTS_FIELD_NUMBER: _ClassVar[int]
    code: int
    message: str
    faults: _containers.RepeatedCompositeFieldContainer[Fault]
    def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ..., faults: _Optional[_Iterable[_Union[Fault, _Mapping]]] = ...) -> None: ...

class Fault(_message.Message):
    __slots__ = ("field", "description")
    FIELD_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    field: str
    description: str
    def __init__(self, field: _Optional[str] = ..., description: _Optional[str] = ...) -> None: ...

class CreateRunRequest(_message.Message):
    __slots__ = ("scenario",)
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ...) -> None: ...

class CreateRunResponse(_message.Message):
    __slots__ = ("run",)
    RUN_FIELD_NUMBER: _ClassVar[int]
    run: _runs_pb2.RunInfo
    def __init__(self, run: _Optional[_Union[_runs_pb2.RunInfo, _Mapping]] = ...) -> None: ...

class AdvanceRunRequest(_message.Message):
    __slots__ = ("run_id", "until_s", "outputs")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    UNTIL_S_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    until_s: float
    outputs: _outputs_pb2.Outputs
    def __init__(self, run_id: _Optional[str] = ..., until_s: _Optional[float] = ..., outputs: _Optional[_Union[_outputs_pb2.Outputs, _Mapping]] = ...) -> None: ...

class AdvanceRunResponse(_message.Message):
    __slots__ = ("output",)
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    output: LoadResponse
    def __init__(self, output: _Optional[_Union[LoadResponse, _Mapping]] = ...) -> None: ...

class ReadRunRequest(_message.Message):
    __slots__ = ("run_id", "outputs")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    OUTPUTS_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    outputs: _outputs_pb2.Outputs
    def __init__(self, run_id: _Optional[str] = ..., outputs: _Optional[_Union[_outputs_pb2.Outputs, _Mapping]] = ...) -> None: ...

class ReadRunResponse(_message.Message):
    __slots__ = ("output",)
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    output: LoadResponse
    def __init__(self, output: _Optional[_Union[LoadResponse, _Mapping]] = ...) -> None: ...

class UpdateRunRequest(_message.Message):
    __slots__ = ("run_id", "demand", "controls")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    CONTROLS_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    demand: _runs_pb2.DemandUpdate
    controls: _controls_pb2.Controls
    def __init__(self, run_id: _Optional[str] = ..., demand: _Optional[_Union[_runs_pb2.DemandUpdate, _Mapping]] = ..., controls: _Optional[_Union[_controls_pb2.Controls, _Mapping]] = ...) -> None: ...

class UpdateRunResponse(_message.Message):
    __slots__ = ("run",)
    RUN_FIELD_NUMBER: _ClassVar[int]
    run: _runs_pb2.RunInfo
    def __init__(self, run: _Optional[_Union[_runs_pb2.RunInfo, _Mapping]] = ...) -> None: ...

class ForkRunRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class ForkRunResponse(_message.Message):
    __slots__ = ("run",)
    RUN_FIELD_NUMBER: _ClassVar[int]
    run: _runs_pb2.RunInfo
    def __init__(self, run: _Optional[_Union[_runs_pb2.RunInfo, _Mapping]] = ...) -> None: ...

class SaveRunRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class SaveRunResponse(_message.Message):
    __slots__ = ("data", "notices")
    DATA_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    notices: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, data: _Optional[bytes] = ..., notices: _Optional[_Iterable[str]] = ...) -> None: ...

class ResumeRunRequest(_message.Message):
    __slots__ = ("checkpoint",)
    CHECKPOINT_FIELD_NUMBER: _ClassVar[int]
    checkpoint: bytes
    def __init__(self, checkpoint: _Optional[bytes] = ...) -> None: ...

class ResumeRunResponse(_message.Message):
    __slots__ = ("run",)
    RUN_FIELD_NUMBER: _ClassVar[int]
    run: _runs_pb2.RunInfo
    def __init__(self, run: _Optional[_Union[_runs_pb2.RunInfo, _Mapping]] = ...) -> None: ...

class DeleteRunRequest(_message.Message):
    __slots__ = ("run_id",)
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    def __init__(self, run_id: _Optional[str] = ...) -> None: ...

class DeleteRunResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListRunsRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListRunsResponse(_message.Message):
    __slots__ = ("runs",)
    RUNS_FIELD_NUMBER: _ClassVar[int]
    runs: _containers.RepeatedCompositeFieldContainer[_runs_pb2.RunInfo]
    def __init__(self, runs: _Optional[_Iterable[_Union[_runs_pb2.RunInfo, _Mapping]]] = ...) -> None: ...

class WatchRunRequest(_message.Message):
    __slots__ = ("run_id", "steps", "interval_s", "from_step")
    RUN_ID_FIELD_NUMBER: _ClassVar[int]
    STEPS_FIELD_NUMBER: _ClassVar[int]
    INTERVAL_S_FIELD_NUMBER: _ClassVar[int]
    FROM_STEP_FIELD_NUMBER: _ClassVar[int]
    run_id: str
    steps: _outputs_pb2.StepSelection
    interval_s: float
    from_step: int
    def __init__(self, run_id: _Optional[str] = ..., steps: _Optional[_Union[_outputs_pb2.StepSelection, _Mapping]] = ..., interval_s: _Optional[float] = ..., from_step: _Optional[int] = ...) -> None: ...

class WatchRunResponse(_message.Message):
    __slots__ = ("loading", "run", "step", "missed", "end")
    LOADING_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    MISSED_FIELD_NUMBER: _ClassVar[int]
    END_FIELD_NUMBER: _ClassVar[int]
    loading: int
    run: _runs_pb2.RunInfo
    step: _outputs_pb2.Step
    missed: _runs_pb2.Missed
    end: _runs_pb2.LoadingEnd
    def __init__(self, loading: _Optional[int] = ..., run: _Optional[_Union[_runs_pb2.RunInfo, _Mapping]] = ..., step: _Optional[_Union[_outputs_pb2.Step, _Mapping]] = ..., missed: _Optional[_Union[_runs_pb2.Missed, _Mapping]] = ..., end: _Optional[_Union[_runs_pb2.LoadingEnd, _Mapping]] = ...) -> None: ...
