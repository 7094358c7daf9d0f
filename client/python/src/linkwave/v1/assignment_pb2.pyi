from linkwave.v1 import controls_pb2 as _controls_pb2
from linkwave.v1 import result_pb2 as _result_pb2
from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class AssignMethod(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ASSIGN_METHOD_UNSPECIFIED: _ClassVar[AssignMethod]
    ASSIGN_METHOD_NEWTON: _ClassVar[AssignMethod]
    ASSIGN_METHOD_MSA: _ClassVar[AssignMethod]
    ASSIGN_METHOD_LOGIT: _ClassVar[AssignMethod]

class CompareStage(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    COMPARE_STAGE_UNSPECIFIED: _ClassVar[CompareStage]
    COMPARE_STAGE_BASELINE: _ClassVar[CompareStage]
    COMPARE_STAGE_PLAN: _ClassVar[CompareStage]
    COMPARE_STAGE_RETURN: _ClassVar[CompareStage]
ASSIGN_METHOD_UNSPECIFIED: AssignMethod
ASSIGN_METHOD_NEWTON: AssignMethod
ASSIGN_METHOD_MSA: AssignMethod
ASSIGN_METHOD_LOGIT: AssignMethod
COMPARE_STAGE_UNSPECIFIED: CompareStage
COMPARE_STAGE_BASELINE: CompareStage
COMPARE_STAGE_PLAN: CompareStage
COMPARE_STAGE_RETURN: CompareStage

class AssignRequest(_message.Message):
    __slots__ = ("start", "proceed", "stop")
    START_FIELD_NUMBER: _ClassVar[int]
    PROCEED_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    start: AssignStart
    proceed: AssignProceed
    stop: AssignStop
    def __init__(self, start: _Optional[_Union[AssignStart, _Mapping]] = ..., proceed: _Optional[_Union[AssignProceed, _Mapping]] = ..., stop: _Optional[_Union[AssignStop, _Mapping]] = ...) -> None: ...

class AssignStart(_message.Message):
    __slots__ = ("scenario", "options", "start_from", "paced")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    START_FROM_FIELD_NUMBER: _ClassVar[int]
    PACED_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    options: AssignOptions
    start_from: _scenario_pb2.Scenario
    paced: bool
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., options: _Optional[_Union[AssignOptions, _Mapping]] = ..., start_from: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., paced: bool = ...) -> None: ...

class AssignProceed(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class AssignStop(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class AssignOptions(_message.Message):
    __slots__ = ("objective", "method", "iterations", "gap", "logit_scale_s", "logit_routes")
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    METHOD_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    LOGIT_SCALE_S_FIELD_NUMBER: _ClassVar[int]
    LOGIT_ROUTES_FIELD_NUMBER: _ClassVar[int]
    objective: _result_pb2.Objective
    method: AssignMethod
    iterations: int
    gap: float
    logit_scale_s: float
    logit_routes: int
    def __init__(self, objective: _Optional[_Union[_result_pb2.Objective, str]] = ..., method: _Optional[_Union[AssignMethod, str]] = ..., iterations: _Optional[int] = ..., gap: _Optional[float] = ..., logit_scale_s: _Optional[float] = ..., logit_routes: _Optional[int] = ...) -> None: ...

class AssignResponse(_message.Message):
    __slots__ = ("iteration", "flows", "assignment")
    ITERATION_FIELD_NUMBER: _ClassVar[int]
    FLOWS_FIELD_NUMBER: _ClassVar[int]
    ASSIGNMENT_FIELD_NUMBER: _ClassVar[int]
    iteration: _result_pb2.Iteration
    flows: AssignedFlows
    assignment: _result_pb2.Assignment
    def __init__(self, iteration: _Optional[_Union[_result_pb2.Iteration, _Mapping]] = ..., flows: _Optional[_Union[AssignedFlows, _Mapping]] = ..., assignment: _Optional[_Union[_result_pb2.Assignment, _Mapping]] = ...) -> None: ...

class AssignedFlows(_message.Message):
    __slots__ = ("packed_routes", "demand", "settings", "external_costs")
    PACKED_ROUTES_FIELD_NUMBER: _ClassVar[int]
    DEMAND_FIELD_NUMBER: _ClassVar[int]
    SETTINGS_FIELD_NUMBER: _ClassVar[int]
    EXTERNAL_COSTS_FIELD_NUMBER: _ClassVar[int]
    packed_routes: _scenario_pb2.PackedRoutes
    demand: _scenario_pb2.Demand
    settings: _scenario_pb2.Settings
    external_costs: _containers.RepeatedCompositeFieldContainer[_controls_pb2.Toll]
    def __init__(self, packed_routes: _Optional[_Union[_scenario_pb2.PackedRoutes, _Mapping]] = ..., demand: _Optional[_Union[_scenario_pb2.Demand, _Mapping]] = ..., settings: _Optional[_Union[_scenario_pb2.Settings, _Mapping]] = ..., external_costs: _Optional[_Iterable[_Union[_controls_pb2.Toll, _Mapping]]] = ...) -> None: ...

class CompareRequest(_message.Message):
    __slots__ = ("baseline", "plan", "options")
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    baseline: _scenario_pb2.Scenario
    plan: _scenario_pb2.Scenario
    options: AssignOptions
    def __init__(self, baseline: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., plan: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., options: _Optional[_Union[AssignOptions, _Mapping]] = ...) -> None: ...

class CompareResponse(_message.Message):
    __slots__ = ("stage", "iteration", "flows", "comparison")
    STAGE_FIELD_NUMBER: _ClassVar[int]
    ITERATION_FIELD_NUMBER: _ClassVar[int]
    FLOWS_FIELD_NUMBER: _ClassVar[int]
    COMPARISON_FIELD_NUMBER: _ClassVar[int]
    stage: CompareStage
    iteration: _result_pb2.Iteration
    flows: AssignedFlows
    comparison: Comparison
    def __init__(self, stage: _Optional[_Union[CompareStage, str]] = ..., iteration: _Optional[_Union[_result_pb2.Iteration, _Mapping]] = ..., flows: _Optional[_Union[AssignedFlows, _Mapping]] = ..., comparison: _Optional[_Union[Comparison, _Mapping]] = ...) -> None: ...

class Comparison(_message.Message):
    __slots__ = ("baseline", "plan", "travel_time", "cost", "notices")
    BASELINE_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    TRAVEL_TIME_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    baseline: _result_pb2.Assignment
    plan: _result_pb2.Assignment
    travel_time: Difference
    cost: Difference
    notices: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, baseline: _Optional[_Union[_result_pb2.Assignment, _Mapping]] = ..., plan: _Optional[_Union[_result_pb2.Assignment, _Mapping]] = ..., travel_time: _Optional[_Union[Difference, _Mapping]] = ..., cost: _Optional[_Union[Difference, _Mapping]] = ..., notices: _Optional[_Iterable[str]] = ...) -> None: ...

class Difference(_message.Message):
    __slots__ = ("change_veh_s", "margin_veh_s", "significant")
    CHANGE_VEH_S_FIELD_NUMBER: _ClassVar[int]
    MARGIN_VEH_S_FIELD_NUMBER: _ClassVar[int]
    SIGNIFICANT_FIELD_NUMBER: _ClassVar[int]
    change_veh_s: float
    margin_veh_s: float
    significant: bool
    def __init__(self, change_veh_s: _Optional[float] = ..., margin_veh_s: _Optional[float] = ..., significant: bool = ...) -> None: ...
