"""Runs that move only when told to, and onlookers of any run."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Generator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from numpy.typing import ArrayLike

from linkwave import _rates, v1
from linkwave._connection import Connection
from linkwave._errors import NotFoundError, UnavailableError
from linkwave._files import PathLike, replacing
from linkwave._gather import Gathered, gather
from linkwave._messages import build
from linkwave._outputs import Outputs, select
from linkwave._result import Result, with_generated
from linkwave._routes import Routes
from linkwave._steps import Step, StepJoiner
from linkwave._wire import nest

if TYPE_CHECKING:
    from typing_extensions import Unpack

Event: TypeAlias = v1.RunInfo | Step | v1.Missed | v1.LoadingEnd


class Run:
    """A loading that is paused between calls. See `Client.create_run`.

    It lives on one server until it is closed or has been idle too long, and its
    calls are not retried.
    """

    def __init__(self, connection: Connection, info: v1.RunInfo, routes: Routes) -> None:
        self._connection = connection
        self._own_routes = routes  # without those made for trips
        self.id: str = info.id
        """Names the run to `Client.watch_run`."""
        self.time_s: float = info.time_s
        """The time that the run had reached after the last call that succeeded."""
        self.notices: list[str] = list(info.notices)
        """Each default, approximation or repair that applies, in words."""

    def advance(self, until_s: float | None = None, **outputs: Unpack[Outputs]) -> Result:
        """Moves on to a time, or to the end, and returns that stretch. By default it gives cumulative counts.

        The result's last column, which is also its `now`, is the state at the time reached.
        """
        if until_s == 0:  # To the server, zero means the end.
            return self.read(**outputs)
        selection = select(outputs, route_times=False, counts=True)
        request = build(v1.AdvanceRunRequest, {"run_id": self.id, "until_s": until_s, "outputs": selection.message}, "")
        gathered = self._gather("AdvanceRun", request)
        if len(gathered.times_s) and gathered.times_s[-1] < self.time_s:  # The server sends only report times.
            state = v1.ReadRunRequest(run_id=self.id, outputs=v1.Outputs(steps=selection.message.steps))
            gathered.append_steps(self._gather("ReadRun", state))
        return Result(gathered, selection, with_generated(self._own_routes, gathered))

    def read(self, **outputs: Unpack[Outputs]) -> Result:
        """Returns outputs at the time reached. By default it gives cumulative counts."""
        selection = select(outputs, route_times=False, counts=True)
        gathered = self._gather("ReadRun", v1.ReadRunRequest(run_id=self.id, outputs=selection.message))
        return Result(gathered, selection, with_generated(self._own_routes, gathered))

    def update(
        self,
        rates_vps: ArrayLike | None = None,
        *,
        routes: _rates.RouteChoice | None = None,
        controls: v1.Controls | Mapping[str, Any] | None = None,
    ) -> None:
        """Changes the run from the time that it has reached. Times and intervals still count from 0.

        The past stays as it was, with its controls and departures, whatever the new ones say of it.

        Args:
            rates_vps: Departures, with a row for each route and a column for each interval.
            routes: The ids, indices or mask of the routes that `rates_vps` has rows for. The others keep theirs.
            controls: The controls from now on, in place of the old ones. Only bottlenecks inside links
                stay, being fixed when the run starts: leave them out or as they were.
        """
        head = build(v1.UpdateRunRequest, {"run_id": self.id, "controls": controls}, "").SerializeToString()
        demand = []
        if rates_vps is not None or routes is not None:
            now = self.read(fields=None)
            matrix, rows = _rates.check_update(rates_vps, routes, now.routes, now._gathered.header.route_count)
            if matrix is not None:
                demand = nest(v1.UpdateRunRequest.DEMAND_FIELD_NUMBER, _rates.encode_update(matrix, rows))
        response = self._connection.unary("LoadingService/UpdateRun", b"".join([head, *demand]), v1.UpdateRunResponse)
        self.notices = list(response.run.notices)

    def fork(self) -> Run:
        """Returns a copy. The two then go on independently."""
        request = v1.ForkRunRequest(run_id=self.id).SerializeToString()
        response = self._connection.unary("LoadingService/ForkRun", request, v1.ForkRunResponse)
        return Run(self._connection, response.run, self._own_routes)

    def save(self, path: PathLike | None = None) -> bytes:
        """Returns a checkpoint for `Client.resume_run`, and writes it to a file if one is named."""
        parts = self._connection.stream("LoadingService/SaveRun", v1.SaveRunRequest(run_id=self.id).SerializeToString())
        responses = [v1.SaveRunResponse.FromString(part) for part in parts]
        checkpoint = b"".join(response.data for response in responses)
        if path is not None:
            with replacing(Path(path)) as file:
                file.write(checkpoint)
        for notice in (notice for response in responses for notice in response.notices):
            warnings.warn(notice, stacklevel=2)
        return checkpoint

    def close(self) -> None:
        """Frees the run on the server."""
        if not (self._connection.closed or self._connection.inherited):
            request = v1.DeleteRunRequest(run_id=self.id).SerializeToString()
            with contextlib.suppress(NotFoundError, UnavailableError):
                self._connection.unary("LoadingService/DeleteRun", request, v1.DeleteRunResponse)

    def __enter__(self) -> Run:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Run {self.id} at {self.time_s:g} s>"

    def _gather(self, method: str, request: v1.AdvanceRunRequest | v1.ReadRunRequest) -> Gathered:
        responses = self._connection.stream(f"LoadingService/{method}", request.SerializeToString())
        gathered = gather(responses, self._connection.progress("Loading"), v1.ReadRunResponse.OUTPUT_FIELD_NUMBER)
        assert gathered.summary is not None
        self.time_s = gathered.summary.time_s
        return gathered


def watch(connection: Connection, request: v1.WatchRunRequest) -> Generator[Event, None, None]:
    joiner = StepJoiner()
    with contextlib.closing(connection.stream("LoadingService/WatchRun", request.SerializeToString())) as responses:
        for response in map(v1.WatchRunResponse.FromString, responses):
            kind = response.WhichOneof("event")
            if kind == "step":
                if step := joiner.add(response.step, response.loading):
                    yield step
            elif kind:
                yield getattr(response, kind)
