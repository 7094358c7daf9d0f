"""Stationary states, traffic between detectors, and symmetries."""

import contextlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias, TypeVar

from google.protobuf.message import Message
from numpy.typing import ArrayLike

from linkwave import v1
from linkwave._connection import Connection
from linkwave._errors import invalid
from linkwave._messages import build
from linkwave._scenario import Scenario
from linkwave._upload import Upload

M = TypeVar("M", bound=Message)

CountsLike: TypeAlias = tuple[ArrayLike, ArrayLike] | Mapping[str, Any] | v1.CountCurve


class TransformedScenario(NamedTuple):
    """A corridor's twin under another diagram shape."""

    scenario: Scenario
    """Ready to load."""
    frames: dict[str, v1.LinkFrame]
    """How each link was transformed, by its id."""
    notices: list[str]
    """Each approximation that was made."""


def find_stationary_state(
    connection: Connection, upload: Upload, options: Mapping[str, Any], shares: Mapping[str, float]
) -> v1.StationaryState:
    request = build(v1.FindStationaryStateRequest, options, "")
    try:
        request.congested_shares.update(shares)
    except (TypeError, ValueError):
        raise invalid("congested_shares", "want a dict of numbers by link id") from None

    def attempt(encoded: bytes) -> v1.StationaryState:
        return _merge(connection, "FindStationaryState", encoded, v1.FindStationaryStateResponse()).state

    state = connection.retry(lambda: upload.send(attempt, request.SerializeToString()))
    if state.initial_state.links:
        links = _join(state.initial_state.links, lambda link: link.link)
        state.initial_state.CopyFrom(v1.InitialState(links=links))
    return state


def predict_counts(connection: Connection, fields: dict[str, Any]) -> v1.CountPrediction:
    for end in ("upstream", "downstream"):
        if isinstance(counts := fields[end], tuple):
            if len(counts) != 2:
                raise invalid(end, "want a pair of times and counts")
            fields[end] = {"times_s": counts[0], "counts_veh": counts[1]}
    request = build(v1.PredictCountsRequest, fields, "").SerializeToString()
    parts = connection.retry(lambda: _merge(connection, "PredictCounts", request, v1.PredictCountsResponse()))
    prediction = v1.CountPrediction(curves=_join(parts.prediction.curves, lambda curve: curve.index))
    parts.prediction.ClearField("curves")
    prediction.MergeFrom(parts.prediction)
    return prediction


def transform_scenario(connection: Connection, upload: Upload, shape: str | float) -> TransformedScenario:
    rest = build(v1.TransformScenarioRequest, {"shape" if isinstance(shape, str) else "critical_share": shape}, "")

    def attempt(request: bytes) -> v1.TransformScenarioResponse:
        return connection.unary("AnalysisService/TransformScenario", request, v1.TransformScenarioResponse)

    response = connection.retry(lambda: upload.send(attempt, rest.SerializeToString()))
    frames = {frame.link: frame for frame in response.frames}
    return TransformedScenario(Scenario(response.scenario), frames, list(response.notices))


def map_traffic(connection: Connection, fields: Mapping[str, Any]) -> v1.MapTrafficResponse:
    request = build(v1.MapTrafficRequest, fields, "").SerializeToString()
    return connection.retry(lambda: connection.unary("AnalysisService/MapTraffic", request, v1.MapTrafficResponse))


def _merge(connection: Connection, method: str, request: bytes, whole: M) -> M:
    with contextlib.closing(connection.stream(f"AnalysisService/{method}", request)) as parts:
        for part in parts:
            whole.MergeFromString(part)
    return whole


def _join(parts: Iterable[M], key: Callable[[M], object]) -> list[M]:
    """Merges each run of messages with one key into its first."""
    joined: list[M] = []
    for part in parts:
        if joined and key(joined[-1]) == key(part):
            joined[-1].MergeFrom(part)
        else:
            joined.append(part)
    return joined
