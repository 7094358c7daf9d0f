"""Equilibria, found by the server."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from linkwave import _display, _frames, _plots, v1
from linkwave._comparison import Comparison
from linkwave._connection import Connection
from linkwave._errors import LinkwaveError, cut_short
from linkwave._keywords import respell, rewording_errors
from linkwave._messages import build, suggest
from linkwave._outputs import Outputs
from linkwave._result import Result
from linkwave._scenario import Scenario
from linkwave._search import SearchCall
from linkwave._upload import Upload

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_PROCEED = v1.AssignRequest(proceed=v1.AssignProceed()).SerializeToString()
_STOP = v1.AssignRequest(stop=v1.AssignStop()).SerializeToString()
_STAGES = {
    v1.CompareStage.COMPARE_STAGE_BASELINE: "baseline",
    v1.CompareStage.COMPARE_STAGE_PLAN: "plan",
    v1.CompareStage.COMPARE_STAGE_RETURN: "baseline again",
}


class Search(Outputs, total=False):
    """The keywords of a search: the fields of `v1.AssignOptions`, and the outputs of its final loading."""

    objective: str
    """"user" for the equilibrium, which is the default, or "system" for the least total travel time."""
    method: str
    """"newton", which is the default, "msa" or "logit"."""
    iterations: int
    """The most iterations."""
    gap: float
    """Stop once the gap is no greater."""
    logit_scale_s: float
    """With logit choice, the extra cost that makes a route e times less likely."""
    logit_routes: int
    """With logit choice, how many routes to look for between each pair."""


class Found:
    """What a search sends."""

    def __init__(self) -> None:
        self.flows = v1.AssignedFlows()
        self.assignment: v1.Assignment | None = None

    def scenario(self, given: Scenario) -> Scenario:
        flows = self.flows
        return given.replace(packed_routes=flows.packed_routes, demand=flows.demand, settings=flows.settings)


class Equilibrium(Result):
    """The loading of the best flows that a search found. See `Client.assign`."""

    def __init__(self, loading: Result, scenario: Scenario, found: Found) -> None:
        assert found.assignment is not None
        super().__init__(loading._gathered, loading._selection, loading.routes)
        self.scenario: Scenario = scenario
        """The scenario with those routes and departures, to write, change or search on from."""
        self.assignment: v1.Assignment = found.assignment
        """The course of the search: its `iterations`, and whether it was `interrupted`."""
        self.external_costs: list[v1.Toll] = list(found.flows.external_costs)
        """For the system optimum, each link's external cost by period, which is its toll."""
        of_search = [_as_keywords(notice) for notice in self.assignment.notices]
        self.notices = list(dict.fromkeys([*of_search, *self.notices]))

    @property
    def relative_gap(self) -> float:
        """The sum of flow x (route cost - least cost) over the sum of flow x least cost."""
        return self.assignment.relative_gap

    def iteration_frame(self) -> pd.DataFrame:
        """Returns a row for each iteration, with the fields of `v1.Iteration`."""
        iterations = self.assignment.iterations
        fields = [
            f.name for f in v1.Iteration.DESCRIPTOR.fields if not f.has_presence or iterations[0].HasField(f.name)
        ]
        return _frames.message_table(iterations, fields).set_index("number")

    def plot_gap(self, *, ax: Axes | None = None) -> Axes:
        """Draws the gap by iteration."""
        return _plots.draw_gaps(self.assignment.iterations, ax)

    def _title(self) -> str:
        kind = "System optimum" if self.assignment.objective == v1.Objective.OBJECTIVE_SYSTEM else "Equilibrium"
        iterations = self.assignment.iterations
        name, gap = _plots.sought_gap(iterations[self.assignment.best_iteration - 1])
        count = f"{len(iterations)} iteration{'s' * (len(iterations) != 1)}"
        return f"{kind} at a {name} of {gap:.2g}, {'stopped ' * self.assignment.interrupted}after {count}"


class PlanComparison(Comparison[Equilibrium]):
    """Two equilibria, and whether they differ by more than the searches leave open. See `Client.compare`."""

    def __init__(self, baseline: Equilibrium, plan: Equilibrium, verdict: v1.Comparison) -> None:
        super().__init__(baseline, plan)
        self.travel_time: v1.Difference = verdict.travel_time
        """The `change_veh_s` in total travel time, its `margin_veh_s`, and whether it is `significant`."""
        self.cost: v1.Difference = verdict.cost
        """The same for the total cost, with tolls."""
        self._notices = [_as_keywords(notice) for notice in verdict.notices]

    @property
    def notices(self) -> list[str]:
        """What limits the comparison, in words."""
        return [*self._notices, *super().notices]

    def __repr__(self) -> str:
        return f"<{self._title()}>"

    def _title(self) -> str:
        time = self.travel_time
        change, margin = _display.number(time.change_veh_s / 3600, "+"), _display.number(time.margin_veh_s / 3600)
        verdict = "significant" if time.significant else "not significant"
        return f"The plan changes travel time by {change} ± {margin} veh h, which is {verdict}"


def split_keywords(keywords: Mapping[str, Any]) -> tuple[v1.AssignOptions, Any]:
    """Returns the search's options, and the keywords that are outputs."""
    known = v1.AssignOptions.DESCRIPTOR.fields_by_name
    for name in keywords.keys() - known.keys() - Outputs.__annotations__.keys():
        raise TypeError(f"unexpected keyword {name!r}; {suggest(name, [*known, *Outputs.__annotations__])}")
    options = build(v1.AssignOptions, {name: value for name, value in keywords.items() if name in known}, "")
    return options, {name: value for name, value in keywords.items() if name not in known}


def search(
    connection: Connection,
    upload: Upload,
    start: v1.AssignStart,
    on_iteration: Callable[[v1.Iteration], object] | None,
) -> Found:
    """Runs Assign. An error after the flows have come carries them as `best`."""

    def attempt(encoded: bytes) -> Found:
        found, call = Found(), SearchCall(connection, "AssignmentService/Assign", "Assigning", _STOP)

        def take(data: bytes) -> bool:
            response = v1.AssignResponse.FromString(data)
            found.flows.MergeFrom(response.flows)
            if response.HasField("assignment"):
                found.assignment = response.assignment
            elif response.HasField("flows"):
                call.ending = True
            elif response.HasField("iteration") and not call.ending:
                call.progress.detail = _describe(response.iteration)
                if on_iteration:
                    call.stream.send(_STOP if on_iteration(response.iteration) else _PROCEED)
            return found.assignment is not None

        try:
            call.follow(encoded, take)
        except LinkwaveError as error:
            if found.assignment is not None:
                error.best = found.scenario(upload.scenario())
            raise
        return found

    with rewording_errors(_as_keywords):
        return connection.retry(lambda: upload.send(attempt, start.SerializeToString()))


def compare(connection: Connection, baseline: Upload, rest: v1.CompareRequest) -> tuple[Found, Found, v1.Comparison]:
    def attempt(request: bytes) -> tuple[Found, Found, v1.Comparison]:
        before, after, verdict = Found(), Found(), None
        responses = connection.stream("AssignmentService/Compare", request)
        with connection.progress("Comparing") as progress, contextlib.closing(responses):
            for response in map(v1.CompareResponse.FromString, responses):
                if response.HasField("iteration"):
                    progress.detail = f"{_STAGES.get(response.stage)}, {_describe(response.iteration)}"
                elif response.HasField("comparison"):
                    verdict = response.comparison
                else:
                    side = after if response.stage == v1.CompareStage.COMPARE_STAGE_PLAN else before
                    side.flows.MergeFrom(response.flows)
        if verdict is None:
            raise cut_short()
        before.assignment, after.assignment = verdict.baseline, verdict.plan
        return before, after, verdict

    with rewording_errors(_as_keywords):
        return connection.retry(lambda: baseline.send(attempt, rest.SerializeToString()))


def _describe(iteration: v1.Iteration) -> str:
    name, gap = _plots.sought_gap(iteration)
    return f"iteration {iteration.number}, {name} {gap:.2g}"


def _as_keywords(text: str) -> str:
    return respell(text, v1.AssignOptions, v1.Settings)
