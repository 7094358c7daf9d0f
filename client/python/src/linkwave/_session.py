"""The iteration stream."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import grpc
import numpy as np
from numpy.typing import ArrayLike

from linkwave import _errors, _rates, _wire, v1
from linkwave._connection import Connection, Duplex
from linkwave._gather import Gathered
from linkwave._history import Change, History
from linkwave._messages import build
from linkwave._outputs import Outputs, select
from linkwave._progress import Progress
from linkwave._result import Result, with_generated
from linkwave._routes import Routes, count_routes, join_packed
from linkwave._scenario import Scenario, ScenarioLike
from linkwave._upload import Upload

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Session:
    """Loads one scenario again and again with changes, as an optimizer does. See `Client.iterate`.

    After an error or Ctrl-C the session is as it was before the call. If the server
    drops it, the next call rebuilds it on whichever replica answers. A session is
    for one thread at a time.
    """

    def __init__(self, connection: Connection, scenario: ScenarioLike) -> None:
        self._connection = connection
        self._state = v1.IterateDone()
        self._stream: Duplex | None = None  # None while broken
        self._closed = False
        self._upload: Upload
        self._history: History
        self._routes: Routes
        self._loaded: bool  # whether the last loading was of the present state
        try:
            self.reset(scenario)
        except BaseException:
            self._drop()
            raise

    @property
    def routes(self) -> Routes:
        """The scenario's routes, then those made for its trips, then those added."""
        return self._routes

    @property
    def rates_vps(self) -> _wire.Floats:
        """A new matrix of the departures in force, routes by intervals."""
        original = self._upload.scenario().rates_vps if self._history.keeps_demand else np.zeros((0, 0))
        return self._history.overlay(original, self._state.route_count)

    @property
    def run_id(self) -> str:
        """Names the session to `Client.watch_run`. It changes if the session is rebuilt."""
        return self._state.run_id

    def load(
        self,
        rates_vps: ArrayLike | None = None,
        *,
        routes: _rates.RouteChoice | None = None,
        add_routes: Iterable[v1.Route | Mapping[str, Any]] | None = None,
        controls: v1.Controls | Mapping[str, Any] | None = None,
        settings: v1.Settings | Mapping[str, Any] | None = None,
        **outputs: Unpack[Outputs],
    ) -> Result:
        """Makes the changes of `update` and loads from time 0, in one round trip. By default it gives route times."""
        selection = select(outputs, route_times=True, counts=False)
        gathered = self._update(rates_vps, routes, add_routes, controls, settings, selection.message)
        return Result(gathered, selection, self._routes)

    def update(
        self,
        rates_vps: ArrayLike | None = None,
        *,
        routes: _rates.RouteChoice | None = None,
        add_routes: Iterable[v1.Route | Mapping[str, Any]] | None = None,
        controls: v1.Controls | Mapping[str, Any] | None = None,
        settings: v1.Settings | Mapping[str, Any] | None = None,
    ) -> None:
        """Makes changes without loading, all of them or none.

        Args:
            rates_vps: Departures in vehicles a second, with a column for each interval
                and a row for each route, those now added included.
            routes: The ids, indices or mask of the routes that `rates_vps` has rows
                for. The others keep their departures.
            add_routes: Routes to append, such as `result.shortest_routes.routes`. They
                start without departures. One without an id is named by its index.
            controls: Replaces all controls.
            settings: Replaces all settings.
        """
        self._update(rates_vps, routes, add_routes, controls, settings, None)

    def read(self, **outputs: Unpack[Outputs]) -> Result:
        """Returns further outputs of the last loading, and only those named."""
        selection = select(outputs, route_times=False, counts=False)
        request = v1.IterateRequest(read=selection.message).SerializeToString()

        def attempt() -> Gathered:
            if self._stream is None:
                if not self._loaded:
                    raise _unusable("the session was dropped or interrupted, and its last loading is gone; load again")
                self._open(then_load=True)
            return self._exchange(request)

        gathered = self._connection.retry(attempt)
        return Result(gathered, selection, self._routes._first(gathered.header.route_count))

    def reset(self, scenario: ScenarioLike) -> None:
        """Puts another scenario in place of the whole state, such as a changed copy of `to_scenario()`."""
        upload = Upload(self._connection, scenario)
        # The routes of trips come only with a loading's output.
        load = v1.IterateRequest(load=v1.Outputs() if upload.has_trips else None).SerializeToString()
        gathered = self._connection.retry(lambda: upload.send(self._begin, load))
        self._upload, self._history, self._loaded = upload, History(), upload.has_trips
        self._routes = with_generated(upload.catalog.routes, gathered)

    def to_scenario(self) -> Scenario:
        """Returns the session's present state, to write to a file or to report on."""
        replaced = {field.name: value for field, value in self._history.replaced.ListFields()}
        return self._upload.scenario().replace(routes=self._routes, rates_vps=self.rates_vps, **replaced)

    def close(self) -> None:
        """Frees the session on the server."""
        stream, self._stream, self._closed = self._stream, None, True
        if stream:
            stream.close()

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _update(
        self,
        rates_vps: ArrayLike | None,
        routes: _rates.RouteChoice | None,
        add_routes: Iterable[v1.Route | Mapping[str, Any]] | None,
        controls: object,
        settings: object,
        load: v1.Outputs | None,
    ) -> Gathered:
        request = build(v1.IterateRequest, {"controls": controls, "settings": settings}, "")
        known, count = self._routes, self._state.route_count
        if add_routes is not None:
            added = _new_routes(add_routes, count)
            request.add_routes.extend(added.routes)
            if added.packed_routes.link_counts:
                request.add_packed_routes.CopyFrom(added.packed_routes)
            if more := count_routes(added):
                known, count = known._extended(added, count), count + more
        gathered = self._change(Change(request, *_rates.check_update(rates_vps, routes, known, count)), load)
        self._routes = known
        return gathered

    def _change(self, change: Change, load: v1.Outputs | None) -> Gathered:
        request = change.encode(v1.IterateRequest(load=load).SerializeToString())

        def attempt() -> Gathered:
            if self._stream is None:
                self._open()
            return self._exchange(request)

        gathered = self._connection.retry(attempt)
        self._history.record(change)
        self._loaded = load is not None
        return gathered

    def _open(self, *, then_load: bool = False) -> None:
        """Starts a stream and brings it to the session's state."""
        before = self._state
        try:
            self._upload.send(self._begin)
            for change in self._history.replay(before.route_count):
                self._exchange(change.encode())
            if then_load:
                self._exchange(v1.IterateRequest(load=v1.Outputs()).SerializeToString())
        except BaseException:
            self._drop()
            self._state = before
            raise

    def _begin(self, request: bytes) -> Gathered:
        """Sends a whole scenario, on a new stream if there is none."""
        if self._closed:
            raise _unusable("the session is closed")
        if self._stream is not None:
            return self._exchange(request)
        self._stream = Duplex(self._connection, "LoadingService/Iterate")
        try:
            return self._exchange(request)
        except BaseException:  # The new stream has no state.
            self._drop()
            raise

    def _exchange(self, request: bytes) -> Gathered:
        assert self._stream is not None
        gathered = Gathered()
        try:
            self._stream.send(request)
            with self._connection.progress("Loading") as progress:
                last = _receive_answer(self._stream, gathered, progress)
        except BaseException:  # The rest of this answer would be taken for the next one's.
            self._drop()
            raise
        if last.HasField("done"):
            self._state = last.done
            return gathered
        error = _errors.from_iterate(last.error)
        if isinstance(error, _errors.UnavailableError):
            self._drop()
        raise error

    def _drop(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            stream.cancel()


def _receive_answer(stream: Duplex, gathered: Gathered, progress: Progress) -> v1.IterateResponse:
    """Gathers outputs, and returns the response that ends them."""
    while True:
        response = stream.receive()
        if (output := dict(_wire.fields(response)).get(v1.IterateResponse.OUTPUT_FIELD_NUMBER)) is not None:
            gathered.add(output)
            gathered.tell(progress)
        elif (last := v1.IterateResponse.FromString(response)).WhichOneof("part"):
            return last


def _new_routes(routes: Iterable[v1.Route | Mapping[str, Any]], first: int) -> v1.Scenario:
    """Returns a holder of the routes, which stay packed if they came so."""
    if isinstance(routes, Routes) and not any(batch.holder.routes for batch in routes._batches):
        return join_packed(batch.holder.packed_routes for batch in routes._batches)
    holder = v1.Scenario(routes=build(v1.IterateRequest, {"add_routes": routes}, "").add_routes)
    for index, route in enumerate(holder.routes, first):
        route.id = route.id or str(index)
    return holder


def _unusable(message: str) -> _errors.LinkwaveError:
    return _errors.LinkwaveError(message, grpc.StatusCode.FAILED_PRECONDITION)
