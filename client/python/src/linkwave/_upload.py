"""Sends scenarios, and makes up for stored content that a server does not hold."""

import contextlib
from collections.abc import Callable
from typing import TypeVar

from linkwave import v1
from linkwave._connection import Connection
from linkwave._errors import NotFoundError
from linkwave._routes import Catalog
from linkwave._scenario import CONTENT_FIELDS, ID_FIELDS, Scenario, ScenarioLike, Stored, as_scenario
from linkwave._wire import nest

T = TypeVar("T")

_SCENARIO_FIELD = 1  # in every request that has a scenario


class Upload:
    """A scenario on its way to the server. Later changes to the original do not reach it."""

    def __init__(self, connection: Connection, source: ScenarioLike) -> None:
        scenario = as_scenario(source)
        self._connection = connection
        self._stored = scenario._content()
        self._encoded = scenario.message.SerializeToString()
        self.catalog = self._stored.catalog if self._stored else Catalog(self._encoded)
        self.has_trips = bool(scenario.demand.trips or scenario.demand.departure_choices)

    def scenario(self) -> Scenario:
        scenario = Scenario()
        scenario.message.ParseFromString(self._encoded)
        scenario._stored = self._stored
        return scenario

    def send(self, call: Callable[[bytes], T], rest: bytes = b"") -> T:
        """Calls with an encoded request, made of the scenario and the rest of its fields.

        After NOT_FOUND it stores the content again and then, since the next call
        may reach yet another replica, sends it inline.
        """

        def attempt(scenario: bytes) -> T:
            return call(b"".join([*nest(_SCENARIO_FIELD, [scenario]), rest]))

        try:
            return attempt(self._encoded)
        except NotFoundError:
            if not self._stored:
                raise
        with contextlib.suppress(NotFoundError):
            _put(self._connection, self.catalog.scenario)
            return attempt(self._encoded)
        return attempt(self.scenario()._inline().SerializeToString())


def split(scenario: Scenario) -> tuple[v1.Scenario, Scenario]:
    """Returns a scenario's network and routes, and a copy without them."""
    whole = scenario._inline()
    parts = {field.name: value for field, value in whole.ListFields()}
    content = v1.Scenario(**{name: parts.pop(name) for name in CONTENT_FIELDS if name in parts})
    return content, Scenario(v1.Scenario(**parts))


def store(connection: Connection, source: ScenarioLike) -> Scenario:
    content, light = split(as_scenario(source))
    ids = connection.retry(lambda: _put(connection, content))
    for name, value in zip(ID_FIELDS, ids, strict=True):
        setattr(light.message, name, value)
    light._stored = Stored(ids, Catalog(content.SerializeToString()))
    return light


def _put(connection: Connection, content: v1.Scenario) -> tuple[str, str]:
    """Returns the values for ID_FIELDS."""
    network = v1.PutNetworkRequest(network=content.network).SerializeToString()
    network_id = connection.unary("LoadingService/PutNetwork", network, v1.PutNetworkResponse).network_id
    packed = content.packed_routes if content.HasField("packed_routes") else None
    if not content.routes and packed is None:
        return network_id, ""
    request = v1.PutRoutesRequest(network_id=network_id, routes=content.routes, packed_routes=packed)

    def put_routes() -> tuple[str, str]:
        stored = connection.unary("LoadingService/PutRoutes", request.SerializeToString(), v1.PutRoutesResponse)
        return "", stored.route_set_id

    with contextlib.suppress(NotFoundError):
        return put_routes()
    request.network.CopyFrom(content.network)  # A balancer has led to another replica.
    return put_routes()
