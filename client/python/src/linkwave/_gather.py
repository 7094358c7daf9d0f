"""Gathers the parts of a run's output as they arrive."""

from collections import defaultdict
from collections.abc import Generator
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linkwave import _wire, v1
from linkwave._errors import cut_short
from linkwave._progress import Progress
from linkwave._steps import Step, StepJoiner, over_time

_Times = v1.PackedRouteTimes


class Gathered:
    """One answer, without the names that the client knows."""

    def __init__(self) -> None:
        self.header = v1.Header()
        self.summary: v1.Summary | None = None
        self.travel_times_s: _wire.Floats | None = None
        self.costs_s: _wire.Floats | None = None  # None where time is the only cost
        self.marginal_costs_s: _wire.Floats | None = None
        self.estimated: NDArray[np.bool_] | None = None  # None while no time is an estimate
        self.parts: defaultdict[str, list[Any]] = defaultdict(list)  # other kinds, by their name in LoadResponse
        self.times_s = np.empty(0)
        self.totals: dict[str, _wire.Floats] = {}
        self.links = over_time([])
        self.classes: list[dict[str, _wire.Floats]] = []
        self._steps: list[Step] = []
        self._joiner = StepJoiner()

    def add(self, encoded: bytes | memoryview) -> None:
        """Takes a LoadResponse."""
        for number, value in _wire.fields(encoded):
            if number == v1.LoadResponse.PACKED_ROUTE_TIMES_FIELD_NUMBER:
                self._add_times(dict(_wire.fields(value)))
            elif field := v1.LoadResponse.DESCRIPTOR.fields_by_number.get(number):
                self._add_part(field.name, getattr(v1.LoadResponse.FromString(bytes(encoded)), field.name))

    def append_steps(self, later: "Gathered") -> None:
        """Takes on the steps of another answer for the same selection."""

        def joined(own: dict[str, _wire.Floats], more: dict[str, _wire.Floats]) -> dict[str, _wire.Floats]:
            return type(own)({name: np.concatenate([own[name], more[name]], axis=-1) for name in own})

        self.times_s = np.concatenate([self.times_s, later.times_s])
        self.totals, self.links = joined(self.totals, later.totals), joined(self.links, later.links)
        self.classes = list(map(joined, self.classes, later.classes))

    def tell(self, progress: Progress) -> None:
        """Shows the time that the loading has reached, where it sends steps."""
        if self._steps:
            step = self._steps[-1]
            progress.detail = f"at {step.time_s:,.0f} s, {step.totals.arrived_veh:,.0f} vehicles arrived"

    def _add_part(self, kind: str, part: Any) -> None:
        if kind == "header":
            self.header = part
        elif kind == "summary":
            self.summary = part
            self._turn_steps()
        elif kind not in ("initial", "step"):
            self.parts[kind].append(part)
        elif step := self._joiner.add(part):
            self._steps.append(step)

    def _add_times(self, part: dict[int, memoryview]) -> None:
        """Copies rows straight from the response into their matrix."""
        intervals = _wire.integer(part.get(_Times.INTERVALS_FIELD_NUMBER))
        start = intervals * _wire.integer(part.get(_Times.FIRST_ROUTE_FIELD_NUMBER))
        times = np.frombuffer(part.get(_Times.TRAVEL_TIMES_S_FIELD_NUMBER, b""), _wire.DOUBLE)
        if self.travel_times_s is None:
            self.travel_times_s = np.empty((self.header.route_count, intervals))
        self.travel_times_s.reshape(-1)[start : start + len(times)] = times
        if costs := part.get(_Times.COSTS_S_FIELD_NUMBER):
            if self.costs_s is None:
                self.costs_s = np.empty(self.travel_times_s.shape)
            self.costs_s.reshape(-1)[start : start + len(times)] = np.frombuffer(costs, _wire.DOUBLE)
        if marginal := part.get(_Times.MARGINAL_COSTS_S_FIELD_NUMBER):
            if self.marginal_costs_s is None:
                self.marginal_costs_s = np.empty(self.travel_times_s.shape)
            self.marginal_costs_s.reshape(-1)[start : start + len(times)] = np.frombuffer(marginal, _wire.DOUBLE)
        if flags := part.get(_Times.ESTIMATED_FIELD_NUMBER):
            if self.estimated is None:
                self.estimated = np.zeros(self.travel_times_s.shape, bool)
            self.estimated.reshape(-1)[start : start + len(flags)] = np.frombuffer(flags, bool)

    def _turn_steps(self) -> None:
        steps, self._steps, self._joiner = self._steps, [], StepJoiner()
        if not steps:
            return
        self.times_s = np.array([step.time_s for step in steps])
        for name in v1.Totals.DESCRIPTOR.fields_by_name:
            self.totals[name] = np.array([getattr(step.totals, name) for step in steps])
        self.links = over_time([step.links for step in steps])
        self.classes = [over_time([step.classes[i] for step in steps]) for i in range(len(steps[0].classes))]


def gather(responses: Generator[bytes, None, None], progress: Progress, output_field: int | None = None) -> Gathered:
    """Reads a stream of LoadResponses, or of messages that have one in a field."""
    gathered = Gathered()
    with progress, closing(responses):
        for response in responses:
            gathered.add(response if output_field is None else dict(_wire.fields(response)).get(output_field, b""))
            gathered.tell(progress)
    if gathered.summary is None:
        raise cut_short()
    return gathered
