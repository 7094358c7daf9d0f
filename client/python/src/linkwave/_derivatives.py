"""The gradient and the assignment matrix, as outputs of a loading."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from linkwave import _wire, v1
from linkwave._errors import invalid
from linkwave._extras import need
from linkwave._messages import build
from linkwave._wire import DOUBLE, Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class Gradient:
    """The derivatives of a weighted sum of results. Each is named for the input that changes."""

    rates_vps: Floats
    """Routes by intervals. At a rate of zero it is the derivative from above."""
    link_capacities_vps: Floats
    """By link, with free speed and jam density held. Empty without `by_capacities`, as are the next three."""
    exit_capacities_vps: Floats
    """One for each of `controls.exit_capacities`."""
    entry_capacities_vps: Floats
    """One for each of `controls.entry_capacities`."""
    destination_capacities_vps: Floats
    """One for each of `controls.destination_capacities`."""
    signal_offsets_s: Floats
    """One for each of `controls.signals`. Empty without `by_signals`, as are the next two."""
    green_starts_s: Floats
    """One for each green, signal after signal."""
    green_ends_s: Floats
    """One for each green, signal after signal."""


@dataclass(frozen=True)
class AssignmentMatrix:
    """The part of each route's or pair's departures in each interval that passes each link in each period.

    A row is a link's position x periods + the period, and a column a route or pair x intervals + the interval.
    """

    rows: NDArray[np.intp]
    """Each entry's row."""
    columns: NDArray[np.intp]
    """Each entry's column."""
    shares: Floats
    """Each entry's value."""
    shape: tuple[int, int]
    """The numbers of rows and of columns."""
    link_ids: list[str]
    """The links, in the order of the rows."""
    period_edges_s: Floats
    """A period runs from each of these times to the next."""
    route_pairs: NDArray[np.intp]
    """With `by_pair`, the position among the pairs of each route's pair."""

    def counts_veh(self, departures_veh: ArrayLike) -> Floats:
        """Returns the counts, links by periods, of so many vehicles on each route or pair in each interval."""
        vehicles = np.asarray(departures_veh, float).reshape(-1)
        if len(vehicles) != self.shape[1]:
            raise invalid("departures_veh", f"want {self.shape[1]} values, not the shape {np.shape(departures_veh)}")
        counts = np.bincount(self.rows, self.shares * vehicles[self.columns], self.shape[0])
        return counts.astype(float).reshape(len(self.link_ids), len(self.period_edges_s) - 1)

    def to_scipy(self) -> csr_array[np.float64]:
        """Returns it as a SciPy sparse array."""
        entries = (self.shares, (self.rows, self.columns))
        matrix: csr_array[np.float64] = need("scipy.sparse").csr_array(entries, self.shape)
        return matrix


def gradient_query(source: bool | v1.GradientQuery | Mapping[str, Any] | None) -> v1.GradientQuery | None:
    """True asks for the total travel time's. In a dict the weights may be matrices."""
    if source is None or isinstance(source, bool):
        return v1.GradientQuery(travel_time_weight=1) if source else None
    if not isinstance(source, Mapping):
        return build(v1.GradientQuery, source, "gradient")
    fields = dict(source)
    if not isinstance(weights := fields.get("route_time_weights"), str | bytes | None):
        fields["route_time_weights"] = _packed(weights, "gradient.route_time_weights")
    matrices = {}
    if isinstance(counts := fields.get("count_weights"), Mapping):
        matrices = {name: counts[name] for name in ("cumulative_in", "cumulative_out") if counts.get(name) is not None}
        fields["count_weights"] = {name: value for name, value in counts.items() if name not in matrices}
    query = build(v1.GradientQuery, fields, "gradient")
    for name, matrix in matrices.items():
        path, times = f"gradient.count_weights.{name}", len(query.count_weights.times_s)
        data = _packed(matrix, path)
        if np.ndim(matrix) > 1 and np.shape(matrix)[1:] != (times,):
            raise invalid(path, f"want a column for each of {times} times, not the shape {np.shape(matrix)}")
        number = v1.CountWeights.DESCRIPTOR.fields_by_name[name].number
        query.count_weights.MergeFromString(b"".join(_wire.nest(number, [data])))
    return query


def _packed(matrix: Any, path: str) -> bytes:
    try:
        return np.asarray(matrix, DOUBLE).tobytes()
    except (TypeError, ValueError) as error:
        raise invalid(path, f"want a matrix of numbers: {error}") from None


def join_gradient(parts: Sequence[v1.Gradient], header: v1.Header) -> Gradient:
    lists = [_wire.columns(part) for part in parts if not part.rates_vps]
    names = [name for name in Gradient.__dataclass_fields__ if name != "rates_vps"]
    rates = np.concatenate([np.frombuffer(part.rates_vps, DOUBLE) for part in parts])
    return Gradient(
        rates.reshape(header.route_count, header.interval_count),
        **{name: np.concatenate([part.get(name, np.empty(0)) for part in lists]) for name in names},
    )


def join_matrix(parts: Sequence[v1.AssignmentMatrix], link_ids: list[str], header: v1.Header) -> AssignmentMatrix:
    encoded = [dict(_wire.fields(part.SerializeToString())) for part in parts]

    def joined(number: int, kind: str) -> NDArray[Any]:
        return np.concatenate([np.frombuffer(part.get(number, b""), kind) for part in encoded])

    message = v1.AssignmentMatrix
    edges_s = joined(message.PERIOD_EDGES_S_FIELD_NUMBER, "<f8")
    pairs = np.array([pair for part in parts for pair in part.route_pairs], np.intp)
    groups = int(pairs.max()) + 1 if len(pairs) else header.route_count
    return AssignmentMatrix(
        rows=joined(message.ROWS_FIELD_NUMBER, "<u4").astype(np.intp),
        columns=joined(message.COLUMNS_FIELD_NUMBER, "<u4").astype(np.intp),
        shares=joined(message.SHARES_FIELD_NUMBER, "<f8"),
        shape=(len(link_ids) * (len(edges_s) - 1), groups * header.interval_count),
        link_ids=link_ids,
        period_edges_s=edges_s,
        route_pairs=pairs,
    )
