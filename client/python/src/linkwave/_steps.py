"""Link states over time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from linkwave import v1
from linkwave._wire import Floats, columns


class Columns(dict[str, Floats]):
    """Arrays by field name."""

    def __missing__(self, name: str) -> Floats:
        held = ", ".join(self) or "none"
        raise KeyError(f"{name!r} is not among the fields asked for ({held}); choose them with fields=[...]")


@dataclass(frozen=True, eq=False)
class Step:
    """A watched run's state at one report time."""

    loading: int
    """The number of the loading, which is 1 outside a session."""
    number: int
    """The report's number."""
    time_s: float
    totals: v1.Totals
    """Where the network's vehicles are."""
    links: dict[str, Floats]
    """For each field, a value for each link chosen."""
    classes: list[dict[str, Floats]]
    """With `by_class`, the same for each vehicle class in the network's order."""


class StepJoiner:
    """Puts together steps that come in parts."""

    def __init__(self) -> None:
        self._parts: list[v1.Step] = []

    def add(self, part: v1.Step, loading: int = 1) -> Step | None:
        """Returns the step once it is whole."""
        if part.first_link == 0:
            self._parts = []
        self._parts.append(part)
        if part.more:
            return None
        first = self._parts[0]
        classes = [_join(p.classes[i] for p in self._parts) for i in range(len(first.classes))]
        totals = v1.Totals()
        totals.CopyFrom(first.totals)  # A part of a message would keep all of it alive.
        return Step(loading, first.number, first.time_s, totals, _join(p.links for p in self._parts), classes)


def over_time(states: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    """Turns a state for each time into a matrix of links by times for each field."""
    return Columns({name: np.array([state[name] for state in states]).T for name in (states[0] if states else ())})


def _join(states: Iterable[v1.LinkStates]) -> dict[str, Floats]:
    parts = [columns(state) for state in states]
    return Columns({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
