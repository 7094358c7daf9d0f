"""The client, and the two ways to get one."""

from __future__ import annotations

import functools
import os
import warnings
from collections.abc import Callable, Generator, Hashable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from linkwave import (
    _analysis,
    _assign,
    _credentials,
    _estimate,
    _export,
    _import,
    _measures,
    _skims,
    _tables,
    _upload,
    _wire,
    v1,
)
from linkwave._analysis import CountsLike, TransformedScenario
from linkwave._assign import Equilibrium, PlanComparison, Search
from linkwave._connection import DEFAULT_ATTEMPTS, Connection
from linkwave._counts import LinkCounts, as_counts
from linkwave._differentiable import DifferentiableLoading
from linkwave._errors import LinkwaveError, invalid
from linkwave._estimate import Estimate, EstimateOptions
from linkwave._export import Report
from linkwave._files import PathLike, replacing
from linkwave._gather import Gathered, gather
from linkwave._messages import as_list, build
from linkwave._outputs import COUNTS, Outputs, Selection, select, select_steps
from linkwave._result import Result, with_generated
from linkwave._routes import Catalog
from linkwave._run import Event, Run, watch
from linkwave._scenario import Scenario, ScenarioLike, as_scenario
from linkwave._server import Server
from linkwave._session import Session
from linkwave._skims import Skims
from linkwave._upload import Upload

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack


class Client:
    """A connection to a server, or to a balancer before several. Get one from `start` or `connect`.

    Threads may share a client. It never changes what it is given.
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    @property
    def address(self) -> str:
        """The server's HOST:PORT."""
        return self._connection.address

    def load(self, scenario: ScenarioLike, **outputs: Unpack[Outputs]) -> Result:
        """Loads a scenario once. By default it gives route times and cumulative counts."""
        selection = select(outputs, route_times=True, counts=True)
        upload = Upload(self._connection, scenario)
        gathered = self._load(upload, selection)
        return Result(gathered, selection, with_generated(upload.catalog.routes, gathered))

    def assign(
        self,
        scenario: ScenarioLike,
        *,
        start_from: ScenarioLike | None = None,
        on_iteration: Callable[[v1.Iteration], object] | None = None,
        **keywords: Unpack[Search],
    ) -> Equilibrium:
        """Finds the user equilibrium, or with `objective="system"` the optimum, and loads it.

        Ctrl-C ends the search with the best flows so far. By default the result has
        route times and the fields behind all `link_measures`.

        Args:
            scenario: The search starts from its flows.
            start_from: An earlier equilibrium to start from instead, which may have another network or demand.
            on_iteration: Called after each iteration. If it returns true, the search ends.
            keywords: `gap`, `iterations`, `method` and the other fields of `v1.AssignOptions`, and outputs.
        """
        options, outputs = _assign.split_keywords(keywords)
        upload = Upload(self._connection, scenario)
        selection = _select_measures(upload, outputs)
        start = v1.AssignStart(options=options, paced=on_iteration is not None)
        if start_from is not None:
            start.start_from.CopyFrom(_written_out(start_from))
        return self._load_found(upload, _assign.search(self._connection, upload, start, on_iteration), selection)

    def compare(self, baseline: ScenarioLike, plan: ScenarioLike, **keywords: Unpack[Search]) -> PlanComparison:
        """Finds the equilibria of two plans, each from the other's flows, and says whether they really differ.

        It takes the keywords of `assign`. To compare two loadings as they stand, make a `Comparison` of them.
        """
        options, outputs = _assign.split_keywords(keywords)
        uploads = [Upload(self._connection, _written_out(side)) for side in (baseline, plan)]
        selections = [_select_measures(upload, outputs) for upload in uploads]
        rest = v1.CompareRequest(plan=uploads[1].scenario().message, options=options)
        *found, verdict = _assign.compare(self._connection, uploads[0], rest)
        before, after = map(self._load_found, uploads, found, selections)
        return PlanComparison(before, after, verdict)

    def estimate(
        self,
        scenario: ScenarioLike,
        counts: LinkCounts = (),
        *,
        route_times: Any = (),
        held_out_counts: LinkCounts = (),
        on_round: Callable[[v1.EstimateRound], object] | None = None,
        **options: Unpack[EstimateOptions],
    ) -> Estimate:
        """Fits a scenario's demand to observations. Ctrl-C ends the search with the best demand so far.

        Args:
            scenario: Its demand is the prior, and its routes keep their shares unless `equilibria` is given.
            counts: A table or dicts with `link`, `start_s`, `end_s` and `count_veh`.
            route_times: A table or dicts with `route`, `start_s`, `end_s` and `travel_time_s`.
            held_out_counts: Counts that only judge the result.
            on_round: Called for the prior and after each round. If it returns true, the search ends soon after.
            options: `count_error`, `hold_out`, `equilibria` and the other fields of `v1.EstimateOptions`.
        """
        observed = {"counts": as_counts(counts), "held_out_counts": as_counts(held_out_counts, "held_out_counts")}
        start = _estimate.as_start(observed, route_times, options)
        return _estimate.estimate(self._connection, Upload(self._connection, scenario), start, on_round)

    def differentiable(
        self, scenario: ScenarioLike, *, links: Iterable[str] | None = None, route_times: bool = False
    ) -> DifferentiableLoading:
        """Makes a scenario's loading a function with derivatives, for SciPy, JAX or PyTorch.

        Its outputs are the total travel time and delay, with `links` (ids, or "all") their
        cumulative counts, and with `route_times` every route's travel times.
        """
        session = self.iterate(scenario)
        try:
            return DifferentiableLoading(session, links, route_times)
        except BaseException:
            session.close()
            raise

    def skim(
        self,
        scenario: ScenarioLike,
        zones: Iterable[Hashable] | None = None,
        *,
        vehicle_class: str = "",
    ) -> Skims:
        """Loads a scenario, and returns the least times and costs between zones in each demand interval.

        `zones` are zones or nodes. By default they are the network's zones and all other ends of trips.
        """
        given = as_scenario(scenario)

        def load(query: v1.ShortestRoutesQuery) -> Result:
            return self.load(given, route_times=False, fields=None, shortest_routes=query)

        return _skims.skim(given, zones, vehicle_class, load)

    def iterate(self, scenario: ScenarioLike) -> Session:
        """Opens a session, in which the server keeps network and routes between loadings."""
        return Session(self._connection, scenario)

    def store(self, scenario: ScenarioLike) -> Scenario:
        """Stores network and routes on the server, and returns a copy of the scenario that names them by id.

        That copy, and those that `replace` makes of it, are quick to send. They keep
        the content, and send it again to any server that does not hold it.
        """
        return _upload.store(self._connection, scenario)

    def create_run(self, scenario: ScenarioLike) -> Run:
        """Makes a run that is paused at time 0."""
        upload = Upload(self._connection, scenario)
        response = upload.send(lambda r: self._connection.unary("LoadingService/CreateRun", r, v1.CreateRunResponse))
        return Run(self._connection, response.run, upload.catalog.routes)

    def resume_run(self, checkpoint: bytes | PathLike) -> Run:
        """Makes a paused run from what `Run.save` returned or wrote, on this or any other server."""
        data = checkpoint if isinstance(checkpoint, bytes) else Path(checkpoint).read_bytes()
        request = b"".join(_wire.nest(v1.ResumeRunRequest.CHECKPOINT_FIELD_NUMBER, [data]))
        response = self._connection.unary("LoadingService/ResumeRun", request, v1.ResumeRunResponse)
        catalog = Catalog(v1.Checkpoint.FromString(data).scenario.SerializeToString())
        return Run(self._connection, response.run, catalog.routes)

    def list_runs(self) -> list[v1.RunInfo]:
        """Lists the caller's runs and sessions on the server, oldest first."""
        return list(self._connection.unary("LoadingService/ListRuns", b"", v1.ListRunsResponse).runs)

    def watch_run(
        self,
        run_id: str,
        *,
        fields: Iterable[str] = COUNTS,
        links: Iterable[str] | None = None,
        by_class: bool = False,
        interval_s: float | None = None,
        from_step: int | None = None,
    ) -> Generator[Event, None, None]:
        """Follows a run until it ends: a `v1.RunInfo`, then each `Step`, and a `v1.LoadingEnd` for each loading.

        The run never waits. A watcher that falls behind gets a `v1.Missed` and goes
        on. It starts at the run's latest step unless `from_step` names an earlier one.
        """
        steps = select_steps(fields, links, by_class)
        request = {"run_id": run_id, "steps": steps, "interval_s": interval_s, "from_step": from_step}
        return watch(self._connection, build(v1.WatchRunRequest, request, ""))

    def import_folder(self, folder: PathLike, **options: Any) -> tuple[Scenario, v1.ImportAccount]:
        """Makes a scenario of a TNTP, GMNS or SUMO folder, or of one archive, workbook or `.sumocfg`.

        The keywords are the fields of `v1.ImportOptions`. The account says what was assumed,
        repaired and left out. Notes that the scenario may be wrong are also raised as warnings.
        """
        return _import.import_folder(self._connection, Path(folder), options)

    def import_tables(
        self, links: Any, nodes: Any = None, *, demand: Any = None, zones: _tables.Zones | None = None, **options: Any
    ) -> tuple[Scenario, v1.ImportAccount]:
        """Makes a scenario of pandas or GeoPandas tables, with the defaults and the account of `import_folder`.

        Args:
            links: A row for each link, with the columns of GMNS, of `v1.Link` or of OSMnx. Only the two
                ends are needed. The index gives the ids if no column does.
            nodes: A row for each node, with `x` and `y` or a geometry, and perhaps a `zone_id`.
            demand: Trips, as origins by destinations in a labelled DataFrame or an array, or as a
                table with `origin`, `destination`, `trips` and perhaps `start_s` and `end_s`.
            zones: The zone or node of each row and column of an array, or a dict of each zone's nodes.
            options: The fields of `v1.ImportOptions`, such as `period_s`, `profile` and `speed_unit`.
        """
        return _import.import_tables(self._connection, _tables.from_frames(links, nodes), demand, zones, options)

    def import_graph(
        self, graph: Any, *, demand: Any = None, zones: _tables.Zones | None = None, **options: Any
    ) -> tuple[Scenario, v1.ImportAccount]:
        """Makes a scenario of a networkx or OSMnx graph, whose attributes are the columns of `import_tables`.

        The edge (u, v) becomes the link "u-v", and a parallel one "u-v-key".
        """
        return _import.import_tables(self._connection, _tables.from_graph(graph), demand, zones, options)

    def report(
        self,
        scenario: ScenarioLike,
        path: PathLike | None = None,
        *,
        routes: Iterable[str] = (),
        title: str = "",
        baseline: ScenarioLike | None = None,
        counts: LinkCounts = (),
        **outputs: Unpack[Outputs],
    ) -> Report:
        """Loads a scenario and makes a page with a map and charts, which a notebook shows inline.

        Args:
            scenario: An equilibrium's page also shows its search.
            path: A file to write the page to.
            routes: The ids of the routes that get time-space diagrams.
            title: The page's heading, in place of the scenario's name.
            baseline: A scenario to show the difference from.
            counts: Observed counts to set against the loading's: a table or dicts with `link`,
                `start_s`, `end_s` and `count_veh`.
        """
        selection = select(outputs, route_times=False, counts=False)
        options = build(v1.ReportOptions, {"routes": routes, "title": title, "counts": as_counts(counts)}, "")
        if baseline is not None:
            options.baseline.CopyFrom(_written_out(baseline))
        if isinstance(scenario, Equilibrium):
            options.assignment.CopyFrom(scenario.assignment)
        upload = Upload(self._connection, scenario)
        return _export.report(self._connection, upload, None if path is None else Path(path), options, selection)

    def export(
        self,
        scenario: ScenarioLike,
        folder: PathLike,
        files: Iterable[str] = ("links.csv", "routes.csv"),
        **outputs: Unpack[Outputs],
    ) -> Result:
        """Loads a scenario once and writes files into a folder, which it makes if need be.

        The files are "links", "routes" and "link_classes" with ".csv" or ".parquet",
        "links.geojson" and "report.html".
        """
        selection = select(outputs, route_times=False, counts=False)
        names = as_list(files, "files")
        targets = {_export.file_kind(name): functools.partial(replacing, Path(folder, name)) for name in names}
        if not targets:
            raise invalid("files", "name at least one")
        upload = Upload(self._connection, scenario)
        Path(folder).mkdir(parents=True, exist_ok=True)
        return _export.export(self._connection, upload, targets, None, selection)

    def find_stationary_state(
        self,
        scenario: ScenarioLike,
        *,
        time_s: float = 0,
        state_index: int = 0,
        include_initial_state: bool = False,
        measure_stability: bool = False,
        congested_shares: Mapping[str, float] | None = None,
    ) -> v1.StationaryState:
        """Finds a state in which no density changes under the demand and controls of `time_s`, and its stability.

        Finding none is no error: see the state's `found`. The keywords are the
        fields of `v1.FindStationaryStateRequest`.
        """
        options = {
            "time_s": time_s,
            "state_index": state_index,
            "include_initial_state": include_initial_state,
            "measure_stability": measure_stability,
        }
        upload = Upload(self._connection, scenario)
        return _analysis.find_stationary_state(self._connection, upload, options, congested_shares or {})

    def predict_counts(
        self,
        sections: Iterable[Mapping[str, Any] | v1.RoadSection],
        positions_m: ArrayLike,
        *,
        upstream: CountsLike | None = None,
        downstream: CountsLike | None = None,
        **options: float,
    ) -> v1.CountPrediction:
        """Predicts cumulative counts along a road from those at one or both ends, each a tuple of times and counts.

        The options are the other fields of `v1.PredictCountsRequest`, such as `tolerance_veh`.
        """
        fields = {"sections": sections, "positions_m": positions_m, "upstream": upstream, "downstream": downstream}
        return _analysis.predict_counts(self._connection, {**fields, **options})

    def transform_scenario(self, scenario: ScenarioLike, shape: str | float = "isosceles") -> TransformedScenario:
        """Gives a corridor's diagrams another triangular shape, keeping flows, distance and delay.

        The shape is "isosceles", "isosceles_offset", "newell", "newell_mirror", or
        the critical density over the jam density.
        """
        return _analysis.transform_scenario(self._connection, Upload(self._connection, scenario), shape)

    def map_traffic(
        self,
        frame: Mapping[str, Any] | v1.LinkFrame,
        *,
        states: Iterable[Mapping[str, float] | v1.TrafficState] = (),
        measures: Iterable[Mapping[str, float] | v1.TrafficMeasures] = (),
        to_transformed: bool = False,
    ) -> v1.MapTrafficResponse:
        """Maps states and measures from a transformed link back to the original, or the other way."""
        fields = {"frame": frame, "states": states, "measures": measures, "to_transformed": to_transformed}
        return _analysis.map_traffic(self._connection, fields)

    def close(self) -> None:
        """Ends all calls, and stops the server if `start` began it."""
        self._connection.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self.address}>"

    def _load(self, upload: Upload, selection: Selection) -> Gathered:
        def attempt(request: bytes) -> Gathered:
            return gather(self._connection.stream("LoadingService/Load", request), self._connection.progress("Loading"))

        rest = v1.LoadRequest(outputs=selection.message).SerializeToString()
        return self._connection.retry(lambda: upload.send(attempt, rest))

    def _load_found(self, given: Upload, found: _assign.Found, selection: Selection) -> Equilibrium:
        best = found.scenario(given.scenario())
        upload = Upload(self._connection, best)
        try:
            gathered = self._load(upload, selection)
        except LinkwaveError as error:
            error.best = best
            raise
        equilibrium = Equilibrium(
            Result(gathered, selection, with_generated(upload.catalog.routes, gathered)), best, found
        )
        if equilibrium.summary.gridlocked:
            warnings.warn("the search ended in gridlock, so this is no equilibrium; see its notices", stacklevel=3)
        return equilibrium


def _select_measures(upload: Upload, outputs: Outputs) -> Selection:
    by_class = len(upload.catalog.class_ids) > 0 and outputs.get("fields", ()) is not None
    return select({"fields": _measures.FIELDS, "by_class": by_class, **outputs}, route_times=True, counts=True)


def _written_out(source: ScenarioLike) -> v1.Scenario:
    """A request's second scenario goes inline, since only the first is sent again after NOT_FOUND."""
    return as_scenario(source)._inline()


def start(binary: PathLike | None = None, *, progress: bool | None = None, **flags: PathLike | float) -> Client:
    """Starts a server on a free port of this machine. It stops with the client, and never outlives Python.

    Args:
        binary: The linkwave program. By default it is LINKWAVE_BIN, else the package's own, else on PATH.
        progress: Whether long calls show their progress. By default they do in a terminal or a notebook.
        flags: Flags of `linkwave serve`, such as `max_threads=2` or `max_memory="8GiB"`.
    """
    server = Server(binary, flags)
    return Client(Connection(server.address, attempts=1, server=server, shows_progress=progress))


def connect(
    address: str | None = None,
    *,
    token: str | None = None,
    token_file: PathLike | None = None,
    tls: bool | None = None,
    ca: PathLike | None = None,
    client_cert: PathLike | None = None,
    client_key: PathLike | None = None,
    attempts: int = DEFAULT_ATTEMPTS,
    progress: bool | None = None,
) -> Client:
    """Makes a client of a running server. The connection opens on the first call.

    Arguments that are left out come from the environment, as for the commands:
    LINKWAVE_SERVER, LINKWAVE_TOKEN, LINKWAVE_TOKEN_FILE, LINKWAVE_TLS, LINKWAVE_CA,
    LINKWAVE_CLIENT_CERT and LINKWAVE_CLIENT_KEY.

    Args:
        address: HOST:PORT or any other gRPC target.
        token: The bearer token.
        token_file: A file that holds it.
        tls: Whether to encrypt, as the next three also do.
        ca: A PEM file of the authorities to trust rather than the system's.
        client_cert: A PEM file of the certificate for mutual TLS.
        client_key: A PEM file of that certificate's key.
        attempts: How often a loading is tried while the server is unreachable or drops it.
        progress: As for `start`.
    """
    address = address or os.environ.get("LINKWAVE_SERVER")
    if not address:
        raise invalid("address", "give HOST:PORT or set LINKWAVE_SERVER; linkwave.start() runs a server here")
    token = _credentials.find_token(token, token_file)
    encryption = _credentials.find_tls(tls, ca, client_cert, client_key)
    if token and not encryption and not _credentials.is_loopback(address):
        warnings.warn("the token is sent without TLS, and can be read on the way", stacklevel=2)
    return Client(Connection(address, encryption, token, attempts, shows_progress=progress))
