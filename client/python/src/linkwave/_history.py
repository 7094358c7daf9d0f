"""What a session has changed since its scenario."""

from dataclasses import dataclass

import numpy as np

from linkwave import _rates, v1
from linkwave._wire import DOUBLE, Floats, nest


@dataclass
class Change:
    """One request's changes to a session."""

    rest: v1.IterateRequest  # all but the demand
    rates: Floats | None = None
    rows: _rates.Rows | None = None  # None for every route

    def encode(self, action: bytes = b"") -> bytes:
        """Returns the request. `rates` becomes a view of it, so the caller's array is free to change."""
        head = self.rest.SerializeToString() + action
        if self.rates is None:
            return head
        demand = nest(v1.IterateRequest.DEMAND_FIELD_NUMBER, _rates.encode_update(self.rates, self.rows))
        request = b"".join([head, *demand])
        self.rates = np.frombuffer(request, DOUBLE, offset=len(request) - self.rates.nbytes).reshape(self.rates.shape)
        return request


class History:
    """Keeps only what is still in force, so it does not grow with the number of loadings."""

    def __init__(self) -> None:
        self.replaced = v1.IterateRequest()  # controls and settings
        self._additions: list[v1.IterateRequest] = []
        self._rates = np.zeros((0, 0))
        self._rows: _rates.Rows | None = np.empty(0, np.intp)  # those of _rates that are set; None for all

    @property
    def keeps_demand(self) -> bool:
        """Whether some of the scenario's departures still hold."""
        return self._rows is not None

    def record(self, change: Change) -> None:
        request = change.rest
        if request.add_routes:
            self._additions.append(v1.IterateRequest(add_routes=request.add_routes))
        if request.HasField("add_packed_routes"):
            self._additions.append(v1.IterateRequest(add_packed_routes=request.add_packed_routes))
        if request.HasField("controls"):
            self.replaced.controls.CopyFrom(request.controls)
            self.replaced.controls.SetInParent()
        if request.HasField("settings"):
            self.replaced.settings.CopyFrom(request.settings)
            self.replaced.settings.SetInParent()
        if change.rates is not None and change.rows is not None:
            self._record_rows(change.rates, change.rows)
        elif change.rates is not None:
            self._rates, self._rows = change.rates, None

    def replay(self, route_count: int) -> list[Change]:
        """Returns the changes that lead from the scenario to the present state."""
        last = Change(self.replaced)
        if self._rows is None:
            last.rates = _rates.padded(self._rates, route_count, 0)
        elif len(self._rows):
            last.rates, last.rows = self._rates[self._rows], self._rows
        changes = [Change(addition) for addition in self._additions]
        return [*changes, last] if last.rates is not None or self.replaced.ListFields() else changes

    def overlay(self, original: Floats, route_count: int) -> Floats:
        """Returns a new matrix of the scenario's departures with the changes made."""
        if self._rows is None:
            return _rates.padded(self._rates, route_count, 0)
        matrix = _rates.padded(original, route_count, self._rates.shape[1])
        matrix[self._rows] = _rates.padded(self._rates[self._rows], 0, matrix.shape[1])
        return matrix

    def _record_rows(self, rates: Floats, rows: _rates.Rows) -> None:
        needed, intervals = int(rows.max()) + 1, rates.shape[1]
        if not self._rates.flags.writeable or needed > len(self._rates) or intervals > self._rates.shape[1]:
            self._rates = _rates.padded(self._rates, needed, intervals)
        self._rates[rows, :intervals] = rates
        self._rates[rows, intervals:] = 0
        if self._rows is not None:
            self._rows = np.union1d(self._rows, rows)
