"""A loading as a function of arrays, with its derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, MutableSequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from linkwave import _roads, v1
from linkwave._errors import invalid
from linkwave._messages import as_list, suggest
from linkwave._outputs import COUNTS, Outputs
from linkwave._result import Result
from linkwave._session import Session
from linkwave._wire import Floats

Arrays: TypeAlias = dict[str, Floats]
Loss: TypeAlias = Callable[[Arrays], tuple[float, Mapping[str, ArrayLike]]]

_TRAVEL_TIME, _DELAY, _ROUTE_TIMES = "total_travel_time_veh_s", "total_delay_veh_s", "travel_times_s"
_RATES, _CAPACITIES = "rates_vps", "link_capacities_vps"
_TIMINGS = ("signal_offsets_s", "green_starts_s", "green_ends_s")


def _control_fields(controls: v1.Controls) -> dict[str, tuple[MutableSequence[Any], str]]:
    """Returns the messages and the field behind each input that is a control."""
    greens = [green for signal in controls.signals for green in signal.greens]
    return {
        "exit_capacities_vps": (list(controls.exit_capacities), "capacity_vps"),
        "entry_capacities_vps": (list(controls.entry_capacities), "capacity_vps"),
        "destination_capacities_vps": (list(controls.destination_capacities), "capacity_vps"),
        "signal_offsets_s": (list(controls.signals), "offset_s"),
        "green_starts_s": (greens, "start_s"),
        "green_ends_s": (greens, "end_s"),
    }


class DifferentiableLoading:
    """A scenario's loading as a function from named arrays to named arrays. See `Client.differentiable`.

    The inputs are named as the fields of `Gradient`. One that a call leaves out has the scenario's value.
    The outputs are "total_travel_time_veh_s" and "total_delay_veh_s", and if they were chosen
    "travel_times_s", "cumulative_in_veh" and "cumulative_out_veh". It is for one thread at a time.
    """

    def __init__(self, session: Session, links: Iterable[str] | None, route_times: bool) -> None:
        self._session = session
        self._scenario = session.to_scenario()
        self._outputs: Outputs = {"route_times": route_times}
        if links is not None:
            every = isinstance(links, str) and links == "all"
            self._outputs.update({"fields": COUNTS, "links": None if every else as_list(links, "links")})
        result = session.load(**self._outputs)
        self.link_ids: list[str] = [] if links is None else result.link_ids
        """The links of the rows of the counts."""
        self.times_s: Floats = np.empty(0) if links is None else result.times_s
        """The times of the columns of the counts: the report times of the scenario as it was given."""
        self._given: Arrays = {
            _RATES: session.rates_vps,
            _CAPACITIES: np.array(_roads.diagram_columns(self._scenario._whole().network.links)["capacity_vps"]),
        }
        for name, (messages, field) in _control_fields(self._scenario.controls).items():
            self._given[name] = np.array([getattr(message, field) for message in messages], float)
        self._loaded: Arrays | None = self._given  # the inputs of the session's last loading, if known
        self._values = self._read(result)

    @property
    def inputs(self) -> Arrays:
        """New arrays of the scenario's own inputs."""
        return {name: values.copy() for name, values in self._given.items()}

    def __call__(self, **inputs: ArrayLike) -> Arrays:
        """Loads, and returns the outputs."""
        self._load(inputs)
        return {name: values.copy() for name, values in self._values.items()}

    def gradient(self, weights: Mapping[str, ArrayLike], **inputs: ArrayLike) -> Arrays:
        """Returns the derivatives of the sum of weights x outputs by each of the inputs given.

        It loads only if the last call had other inputs.
        """
        slopes = _checked(weights, self._values, "output")
        self._load(inputs)
        counts = {name.removesuffix("_veh"): slopes[name] for name in COUNTS if name in slopes and slopes[name].any()}
        query = {
            "travel_time_weight": float(slopes.get(_TRAVEL_TIME, 0)),
            "delay_weight": float(slopes.get(_DELAY, 0)),
            "route_time_weights": slopes[_ROUTE_TIMES] if np.any(slopes.get(_ROUTE_TIMES, 0)) else None,
            "count_weights": {"links": self.link_ids, "times_s": self.times_s, **counts} if counts else None,
            "by_capacities": any(name.endswith("_capacities_vps") for name in inputs),
            "by_signals": any(name in inputs for name in _TIMINGS),
        }
        gradient = self._session.read(gradient=query).gradient
        return {name: getattr(gradient, name) for name in inputs}

    def objective(self, *by: str, loss: Loss | None = None) -> Objective:
        """Returns a function of one flat vector, for `scipy.optimize.minimize` with `jac=True`.

        Args:
            by: The inputs to vary. By default the rates.
            loss: Takes the outputs, and returns a value and its slopes by those that it uses.
                By default the value is the total travel time.
        """
        given = {name: self._given.get(name, np.empty(0)) for name in by or [_RATES]}
        return Objective(self, _checked(given, self._given, "input"), loss or _total_travel_time)

    def close(self) -> None:
        """Frees the session on the server."""
        self._session.close()

    def __enter__(self) -> DifferentiableLoading:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _load(self, inputs: Mapping[str, ArrayLike]) -> None:
        wanted = {**self._given, **_checked(inputs, self._given, "input")}
        last, self._loaded = self._loaded, None
        changed = {name for name in wanted if last is None or not np.array_equal(wanted[name], last[name])}
        if _CAPACITIES in changed:
            changed = set(wanted)
            scenario = self._scenario.replace()
            for i in np.flatnonzero(wanted[_CAPACITIES] != self._given[_CAPACITIES]).tolist():
                scenario.network.links[i].capacity_vps = wanted[_CAPACITIES][i]
            self._session.reset(scenario)
        if changed:
            rates_vps = wanted[_RATES] if _RATES in changed else None
            controls = self._controls(wanted) if changed - {_RATES} else None
            self._values = self._read(self._session.load(rates_vps, controls=controls, **self._outputs))
        self._loaded = wanted

    def _controls(self, inputs: Arrays) -> v1.Controls:
        controls = v1.Controls()
        controls.CopyFrom(self._scenario.controls)
        for name, (messages, field) in _control_fields(controls).items():
            for message, value in zip(messages, inputs[name].tolist(), strict=True):
                setattr(message, field, value)
        return controls

    def _read(self, result: Result) -> Arrays:
        values = {name: np.array(getattr(result.summary, name)) for name in (_TRAVEL_TIME, _DELAY)}
        if self._outputs["route_times"]:
            values[_ROUTE_TIMES] = result.travel_times_s
        if self.link_ids:
            # Counts stay as they are after a loading that has emptied sooner.
            columns = np.searchsorted(result.times_s, self.times_s).clip(max=len(result.times_s) - 1)
            values.update({name: result.links[name][:, columns] for name in COUNTS})
        return values


class Objective:
    """A loss of a loading, as a function from a flat vector to its value and gradient."""

    def __init__(self, loading: DifferentiableLoading, start: Arrays, loss: Loss) -> None:
        self._loading, self._loss = loading, loss
        self._shapes = {name: values.shape for name, values in start.items()}
        self.x0: Floats = _flat(start)
        """The scenario's own inputs."""

    def __call__(self, x: ArrayLike) -> tuple[float, Floats]:
        """Returns the value and its gradient."""
        inputs = self.inputs(x)
        value, slopes = self._loss(self._loading(**inputs))
        return float(value), _flat(self._loading.gradient(slopes, **inputs))

    def inputs(self, x: ArrayLike) -> Arrays:
        """Takes a flat vector apart into named inputs."""
        vector = np.asarray(x, float)
        if vector.shape != self.x0.shape:
            raise invalid("x", f"want the shape {self.x0.shape}, not {vector.shape}")
        pieces = np.split(vector, np.cumsum([np.prod(shape) for shape in self._shapes.values()])[:-1])
        return {name: piece.reshape(shape) for (name, shape), piece in zip(self._shapes.items(), pieces, strict=True)}


def _total_travel_time(outputs: Arrays) -> tuple[float, dict[str, float]]:
    return float(outputs[_TRAVEL_TIME]), {_TRAVEL_TIME: 1.0}


def _flat(arrays: Arrays) -> Floats:
    return np.concatenate([values.reshape(-1) for values in arrays.values()])


def _checked(given: Mapping[str, ArrayLike], like: Arrays, kind: str) -> Arrays:
    """Returns copies, which the caller cannot change afterwards."""
    arrays = {}
    for name, values in given.items():
        if name not in like:
            raise invalid(name, f"there is no such {kind}; {suggest(name, like)}")
        arrays[name] = np.array(values, float)
        if arrays[name].shape != like[name].shape:
            raise invalid(name, f"want the shape {like[name].shape}, not {arrays[name].shape}")
    return arrays
