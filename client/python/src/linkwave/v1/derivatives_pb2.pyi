from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class GradientQuery(_message.Message):
    __slots__ = ("travel_time_weight", "delay_weight", "count_weights", "route_time_weights", "by_capacities", "by_signals")
    TRAVEL_TIME_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    DELAY_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    COUNT_WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    ROUTE_TIME_WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    BY_CAPACITIES_FIELD_NUMBER: _ClassVar[int]
    BY_SIGNALS_FIELD_NUMBER: _ClassVar[int]
    travel_time_weight: float
    delay_weight: float
    count_weights: CountWeights
    route_time_weights: bytes
    by_capacities: bool
    by_signals: bool
    def __init__(self, travel_time_weight: _Optional[float] = ..., delay_weight: _Optional[float] = ..., count_weights: _Optional[_Union[CountWeights, _Mapping]] = ..., route_time_weights: _Optional[bytes] = ..., by_capacities: bool = ..., by_signals: bool = ...) -> None: ...

class CountWeights(_message.Message):
    __slots__ = ("links", "times_s", "cumulative_in", "cumulative_out")
    LINKS_FIELD_NUMBER: _ClassVar[int]
    TIMES_S_FIELD_NUMBER: _ClassVar[int]
    CUMULATIVE_IN_FIELD_NUMBER: _ClassVar[int]
    CUMULATIVE_OUT_FIELD_NUMBER: _ClassVar[int]
    links: _containers.RepeatedScalarFieldContainer[str]
    times_s: _containers.RepeatedScalarFieldContainer[float]
    cumulative_in: _containers.RepeatedScalarFieldContainer[float]
    cumulative_out: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, links: _Optional[_Iterable[str]] = ..., times_s: _Optional[_Iterable[float]] = ..., cumulative_in: _Optional[_Iterable[float]] = ..., cumulative_out: _Optional[_Iterable[float]] = ...) -> None: ...

class Gradient(_message.Message):
    __slots__ = ("first_route", "intervals", "rates_vps", "link_capacities_vps", "exit_capacities_vps", "entry_capacities_vps", "destination_capacities_vps", "signal_offsets_s", "green_starts_s", "green_ends_s")
    FIRST_ROUTE_FIELD_NUMBER: _ClassVar[int]
    INTERVALS_FIELD_NUMBER: _ClassVar[int]
    RATES_VPS_FIELD_NUMBER: _ClassVar[int]
    LINK_CAPACITIES_VPS_FIELD_NUMBER: _ClassVar[int]
    EXIT_CAPACITIES_VPS_FIELD_NUMBER: _ClassVar[int]
    ENTRY_CAPACITIES_VPS_FIELD_NUMBER: _ClassVar[int]
    DESTINATION_CAPACITIES_VPS_FIELD_NUMBER: _ClassVar[int]
    SIGNAL_OFFSETS_S_FIELD_NUMBER: _ClassVar[int]
    GREEN_STARTS_S_FIELD_NUMBER: _ClassVar[int]
    GREEN_ENDS_S_FIELD_NUMBER: _ClassVar[int]
    first_route: int
    intervals: int
    rates_vps: bytes
    link_capacities_vps: _containers.RepeatedScalarFieldContainer[float]
    exit_capacities_vps: _containers.RepeatedScalarFieldContainer[float]
    entry_capacities_vps: _containers.RepeatedScalarFieldContainer[float]
    destination_capacities_vps: _containers.RepeatedScalarFieldContainer[float]
    signal_offsets_s: _containers.RepeatedScalarFieldContainer[float]
    green_starts_s: _containers.RepeatedScalarFieldContainer[float]
    green_ends_s: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, first_route: _Optional[int] = ..., intervals: _Optional[int] = ..., rates_vps: _Optional[bytes] = ..., link_capacities_vps: _Optional[_Iterable[float]] = ..., exit_capacities_vps: _Optional[_Iterable[float]] = ..., entry_capacities_vps: _Optional[_Iterable[float]] = ..., destination_capacities_vps: _Optional[_Iterable[float]] = ..., signal_offsets_s: _Optional[_Iterable[float]] = ..., green_starts_s: _Optional[_Iterable[float]] = ..., green_ends_s: _Optional[_Iterable[float]] = ...) -> None: ...

class AssignmentMatrixQuery(_message.Message):
    __slots__ = ("links", "period_edges_s", "by_pair", "at_entry", "samples")
    LINKS_FIELD_NUMBER: _ClassVar[int]
    PERIOD_EDGES_S_FIELD_NUMBER: _ClassVar[int]
    BY_PAIR_FIELD_NUMBER: _ClassVar[int]
    AT_ENTRY_FIELD_NUMBER: _ClassVar[int]
    SAMPLES_FIELD_NUMBER: _ClassVar[int]
    links: _containers.RepeatedScalarFieldContainer[str]
    period_edges_s: _containers.RepeatedScalarFieldContainer[float]
    by_pair: bool
    at_entry: bool
    samples: int
    def __init__(self, links: _Optional[_Iterable[str]] = ..., period_edges_s: _Optional[_Iterable[float]] = ..., by_pair: bool = ..., at_entry: bool = ..., samples: _Optional[int] = ...) -> None: ...

class AssignmentMatrix(_message.Message):
    __slots__ = ("period_edges_s", "route_pairs", "rows", "columns", "shares")
    PERIOD_EDGES_S_FIELD_NUMBER: _ClassVar[int]
    ROUTE_PAIRS_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    SHARES_FIELD_NUMBER: _ClassVar[int]
    period_edges_s: _containers.RepeatedScalarFieldContainer[float]
    route_pairs: _containers.RepeatedScalarFieldContainer[int]
    rows: _containers.RepeatedScalarFieldContainer[int]
    columns: _containers.RepeatedScalarFieldContainer[int]
    shares: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, period_edges_s: _Optional[_Iterable[float]] = ..., route_pairs: _Optional[_Iterable[int]] = ..., rows: _Optional[_Iterable[int]] = ..., columns: _Optional[_Iterable[int]] = ..., shares: _Optional[_Iterable[float]] = ...) -> None: ...
