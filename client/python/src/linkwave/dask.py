"""Batches of loadings on a Dask cluster. This module needs the `dask` extra."""

from __future__ import annotations

import asyncio
import collections
import copy
import threading
import uuid
from collections.abc import Generator, Iterable, Mapping
from typing import TYPE_CHECKING, Any

try:
    import distributed
except ImportError as error:
    raise ImportError("linkwave.dask needs Dask: pip install distributed") from error

from linkwave import v1
from linkwave._client import Client, start
from linkwave._errors import LinkwaveError, UnavailableError
from linkwave._files import PathLike
from linkwave._gather import Gathered
from linkwave._outputs import Outputs, Selection, select
from linkwave._result import Result, with_generated
from linkwave._routes import Catalog
from linkwave._scenario import CONTENT_FIELDS, Scenario, ScenarioLike, as_scenario
from linkwave._upload import Upload

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["load_batch"]

_LOADINGS_PER_THREAD = 4  # under way at once: enough to keep workers busy, and a bound on memory
_SERVER_STARTS = 3  # for one loading


def load_batch(
    cluster: distributed.Client,
    scenario: ScenarioLike,
    changes: Iterable[Mapping[str, Any]],
    *,
    binary: PathLike | None = None,
    **outputs: Unpack[Outputs],
) -> Generator[Result, None, None]:
    """Yields the result of `scenario.replace(**change)` for each change, in order.

    Each worker gets the scenario once and starts one server, which stops when the
    batch ends. A lost worker's loadings are done by the others, with the same bits.
    Changes are taken only as workers need them. By default results hold route times.

    Args:
        cluster: A Dask client.
        scenario: What the loadings have in common.
        changes: For each loading, keywords of `Scenario.replace` such as `rates_vps` or `controls`.
        binary: The linkwave program on the workers. By default it is found as by `start`.
    """
    selection = select(outputs, route_times=True, counts=False)
    encoded = as_scenario(scenario)._inline().SerializeToString()
    return _run_batch(cluster, Catalog(encoded), changes, binary, selection)


def _run_batch(
    cluster: distributed.Client,
    base: Catalog,
    changes: Iterable[Mapping[str, Any]],
    binary: PathLike | None,
    selection: Selection,
) -> Generator[Result, None, None]:
    batch = f"linkwave-{uuid.uuid4().hex}"
    pending: collections.deque[tuple[distributed.Future[Any], Catalog]] = collections.deque()

    def finish_oldest() -> Result:
        future, catalog = pending.popleft()
        gathered: Gathered = future.result()
        return Result(gathered, selection, with_generated(catalog.routes, gathered))

    cluster.register_plugin(_Loader(base.encoded, binary), name=batch)
    try:
        for number, change in enumerate(changes):
            task = _Task(batch, number, change, selection)
            catalog = Scenario(base.scenario, **change)._catalog() if change.keys() & CONTENT_FIELDS else base
            pending.append((cluster.submit(task.run, key=(batch, number)), catalog))
            while len(pending) >= _LOADINGS_PER_THREAD * max(1, sum(cluster.nthreads().values())):
                yield finish_oldest()
        while pending:
            yield finish_oldest()
    finally:
        if cluster.status == "running":
            cluster.cancel([future for future, _ in pending])
            cluster.unregister_worker_plugin(batch)


class _Task:
    """One loading. Its change is copied at once, and hidden from Dask's search of arguments."""

    def __init__(self, batch: str, number: int, change: Mapping[str, Any], selection: Selection) -> None:
        self._batch = batch
        self._number = number
        self._change = copy.deepcopy(dict(change))
        self._selection = selection

    def run(self) -> Gathered:
        loader = distributed.get_worker().plugins[self._batch]
        assert isinstance(loader, _Loader)
        try:
            return loader.load(self._change, self._selection)
        except LinkwaveError as error:
            raise type(error)(f"changes[{self._number}]: {error}", error.code, error.faults) from None


class _Loader(distributed.WorkerPlugin):
    """A batch's server on one worker. Dask also hands it to workers that join later."""

    def __init__(self, scenario: bytes, binary: PathLike | None) -> None:
        self._encoded = scenario
        self._binary = binary

    def setup(self, worker: distributed.Worker) -> None:
        self._threads = worker.state.nthreads
        self._lock = threading.Lock()
        self._started: tuple[Client, Scenario] | None = None
        self._ended = False

    async def teardown(self, worker: distributed.Worker) -> None:
        self._ended = True
        await asyncio.to_thread(self._stop, None)

    def load(self, change: Mapping[str, Any], selection: Selection) -> Gathered:
        starts = 0
        while True:
            client, stored = self._start()
            try:
                return client._load(Upload(client._connection, stored.replace(**change)), selection)
            except LinkwaveError as error:
                # Another thread may have closed the client on finding its server dead.
                lost = isinstance(error, UnavailableError) or client._connection.closed
                if not lost or (starts := starts + 1) == _SERVER_STARTS:
                    raise
                self._stop(client)

    def _start(self) -> tuple[Client, Scenario]:
        """Starts the server on first use, so that a failure reaches the caller as a loading's error."""
        with self._lock:
            if self._ended:
                raise asyncio.CancelledError
            if self._started is None:
                client = start(self._binary, progress=False, max_threads=self._threads)
                self._started = client, client.store(v1.Scenario.FromString(self._encoded))
            return self._started

    def _stop(self, only: Client | None) -> None:
        with self._lock:
            if self._started and only in (None, self._started[0]):
                self._started[0].close()
                self._started = None
