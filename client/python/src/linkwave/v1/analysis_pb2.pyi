from linkwave.v1 import analysis_detectors_pb2 as _analysis_detectors_pb2
from linkwave.v1 import analysis_stationary_pb2 as _analysis_stationary_pb2
from linkwave.v1 import analysis_symmetries_pb2 as _analysis_symmetries_pb2
from linkwave.v1 import scenario_pb2 as _scenario_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FindStationaryStateRequest(_message.Message):
    __slots__ = ("scenario", "time_s", "state_index", "include_initial_state", "measure_stability", "congested_shares")
    class CongestedSharesEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: float
        def __init__(self, key: _Optional[str] = ..., value: _Optional[float] = ...) -> None: ...
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    TIME_S_FIELD_NUMBER: _ClassVar[int]
    STATE_INDEX_FIELD_NUMBER: _ClassVar[int]
    INCLUDE_INITIAL_STATE_FIELD_NUMBER: _ClassVar[int]
    MEASURE_STABILITY_FIELD_NUMBER: _ClassVar[int]
    CONGESTED_SHARES_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    time_s: float
    state_index: int
    include_initial_state: bool
    measure_stability: bool
    congested_shares: _containers.ScalarMap[str, float]
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., time_s: _Optional[float] = ..., state_index: _Optional[int] = ..., include_initial_state: bool = ..., measure_stability: bool = ..., congested_shares: _Optional[_Mapping[str, float]] = ...) -> None: ...

class FindStationaryStateResponse(_message.Message):
    __slots__ = ("state",)
    STATE_FIELD_NUMBER: _ClassVar[int]
    state: _analysis_stationary_pb2.StationaryState
    def __init__(self, state: _Optional[_Union[_analysis_stationary_pb2.StationaryState, _Mapping]] = ...) -> None: ...

class PredictCountsRequest(_message.Message):
    __slots__ = ("sections", "upstream", "downstream", "positions_m", "initial_veh", "tolerance_veh", "count_error_veh", "density_error_vpm", "spacing_m")
    SECTIONS_FIELD_NUMBER: _ClassVar[int]
    UPSTREAM_FIELD_NUMBER: _ClassVar[int]
    DOWNSTREAM_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_M_FIELD_NUMBER: _ClassVar[int]
    INITIAL_VEH_FIELD_NUMBER: _ClassVar[int]
    TOLERANCE_VEH_FIELD_NUMBER: _ClassVar[int]
    COUNT_ERROR_VEH_FIELD_NUMBER: _ClassVar[int]
    DENSITY_ERROR_VPM_FIELD_NUMBER: _ClassVar[int]
    SPACING_M_FIELD_NUMBER: _ClassVar[int]
    sections: _containers.RepeatedCompositeFieldContainer[_analysis_detectors_pb2.RoadSection]
    upstream: _analysis_detectors_pb2.CountCurve
    downstream: _analysis_detectors_pb2.CountCurve
    positions_m: _containers.RepeatedScalarFieldContainer[float]
    initial_veh: float
    tolerance_veh: float
    count_error_veh: float
    density_error_vpm: float
    spacing_m: float
    def __init__(self, sections: _Optional[_Iterable[_Union[_analysis_detectors_pb2.RoadSection, _Mapping]]] = ..., upstream: _Optional[_Union[_analysis_detectors_pb2.CountCurve, _Mapping]] = ..., downstream: _Optional[_Union[_analysis_detectors_pb2.CountCurve, _Mapping]] = ..., positions_m: _Optional[_Iterable[float]] = ..., initial_veh: _Optional[float] = ..., tolerance_veh: _Optional[float] = ..., count_error_veh: _Optional[float] = ..., density_error_vpm: _Optional[float] = ..., spacing_m: _Optional[float] = ...) -> None: ...

class PredictCountsResponse(_message.Message):
    __slots__ = ("prediction",)
    PREDICTION_FIELD_NUMBER: _ClassVar[int]
    prediction: _analysis_detectors_pb2.CountPrediction
    def __init__(self, prediction: _Optional[_Union[_analysis_detectors_pb2.CountPrediction, _Mapping]] = ...) -> None: ...

class TransformScenarioRequest(_message.Message):
    __slots__ = ("scenario", "shape", "critical_share")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    CRITICAL_SHARE_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    shape: _analysis_symmetries_pb2.DiagramShape
    critical_share: float
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., shape: _Optional[_Union[_analysis_symmetries_pb2.DiagramShape, str]] = ..., critical_share: _Optional[float] = ...) -> None: ...

class TransformScenarioResponse(_message.Message):
    __slots__ = ("scenario", "frames", "notices")
    SCENARIO_FIELD_NUMBER: _ClassVar[int]
    FRAMES_FIELD_NUMBER: _ClassVar[int]
    NOTICES_FIELD_NUMBER: _ClassVar[int]
    scenario: _scenario_pb2.Scenario
    frames: _containers.RepeatedCompositeFieldContainer[_analysis_symmetries_pb2.LinkFrame]
    notices: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, scenario: _Optional[_Union[_scenario_pb2.Scenario, _Mapping]] = ..., frames: _Optional[_Iterable[_Union[_analysis_symmetries_pb2.LinkFrame, _Mapping]]] = ..., notices: _Optional[_Iterable[str]] = ...) -> None: ...

class MapTrafficRequest(_message.Message):
    __slots__ = ("frame", "to_transformed", "states", "measures")
    FRAME_FIELD_NUMBER: _ClassVar[int]
    TO_TRANSFORMED_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    MEASURES_FIELD_NUMBER: _ClassVar[int]
    frame: _analysis_symmetries_pb2.LinkFrame
    to_transformed: bool
    states: _containers.RepeatedCompositeFieldContainer[_analysis_symmetries_pb2.TrafficState]
    measures: _containers.RepeatedCompositeFieldContainer[_analysis_symmetries_pb2.TrafficMeasures]
    def __init__(self, frame: _Optional[_Union[_analysis_symmetries_pb2.LinkFrame, _Mapping]] = ..., to_transformed: bool = ..., states: _Optional[_Iterable[_Union[_analysis_symmetries_pb2.TrafficState, _Mapping]]] = ..., measures: _Optional[_Iterable[_Union[_analysis_symmetries_pb2.TrafficMeasures, _Mapping]]] = ...) -> None: ...

class MapTrafficResponse(_message.Message):
    __slots__ = ("states", "measures")
    STATES_FIELD_NUMBER: _ClassVar[int]
    MEASURES_FIELD_NUMBER: _ClassVar[int]
    states: _containers.RepeatedCompositeFieldContainer[_analysis_symmetries_pb2.TrafficState]
    measures: _containers.RepeatedCompositeFieldContainer[_analysis_symmetries_pb2.TrafficMeasures]
    def __init__(self, states: _Optional[_Iterable[_Union[_analysis_symmetries_pb2.TrafficState, _Mapping]]] = ..., measures: _Optional[_Iterable[_Union[_analysis_symmetries_pb2.TrafficMeasures, _Mapping]]] = ...) -> None: ...
