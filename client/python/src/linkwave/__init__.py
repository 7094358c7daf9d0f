"""Dynamic network loading with a Linkwave server.

`start` runs a server on this machine and `connect` reaches one elsewhere. Both
give a `Client`, which loads a `Scenario` once, again and again in a `Session`, or
step by step as a `Run`. Matrices have a row for each route or link and a column
for each time. The messages of the gRPC API are in `linkwave.v1`.
"""

from linkwave import v1
from linkwave._analysis import TransformedScenario
from linkwave._client import Client, connect, start
from linkwave._errors import Fault, InvalidInputError, LimitError, LinkwaveError, NotFoundError, UnavailableError
from linkwave._outputs import Outputs
from linkwave._queries import LinkTimes, Profile, Region, ShortestRoutes, Trajectory
from linkwave._result import Result
from linkwave._routes import Routes
from linkwave._run import Run
from linkwave._scenario import Scenario
from linkwave._session import Session
from linkwave._steps import Step

__version__ = "0.1.0"

__all__ = [
    "Client",
    "Fault",
    "InvalidInputError",
    "LimitError",
    "LinkTimes",
    "LinkwaveError",
    "NotFoundError",
    "Outputs",
    "Profile",
    "Region",
    "Result",
    "Routes",
    "Run",
    "Scenario",
    "Session",
    "ShortestRoutes",
    "Step",
    "Trajectory",
    "TransformedScenario",
    "UnavailableError",
    "connect",
    "start",
    "v1",
]
