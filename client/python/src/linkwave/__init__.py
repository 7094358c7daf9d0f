"""Dynamic network loading with a Linkwave server.

`start` runs a server on this machine and `connect` reaches one elsewhere. Both
give a `Client`, which loads a `Scenario` once, again and again in a `Session`, or
step by step as a `Run`, and finds its `Equilibrium`. Matrices have a row for each
route or link and a column for each time. The messages of the gRPC API are in `linkwave.v1`.
"""

from linkwave import v1
from linkwave._analysis import TransformedScenario
from linkwave._assign import Equilibrium, PlanComparison
from linkwave._client import Client, connect, start
from linkwave._comparison import Comparison
from linkwave._derivatives import AssignmentMatrix, Gradient
from linkwave._differentiable import DifferentiableLoading, Objective
from linkwave._errors import Fault, InvalidInputError, LimitError, LinkwaveError, NotFoundError, UnavailableError
from linkwave._estimate import Estimate
from linkwave._export import Report
from linkwave._omx import read_omx
from linkwave._outputs import Outputs
from linkwave._queries import LinkTimes, Profile, Region, ShortestRoutes, Trajectory
from linkwave._result import Result
from linkwave._routes import Routes
from linkwave._run import Run
from linkwave._scenario import Scenario
from linkwave._session import Session
from linkwave._skims import Skims
from linkwave._steps import Step

__version__ = "0.1.0"

__all__ = [
    "AssignmentMatrix",
    "Client",
    "Comparison",
    "DifferentiableLoading",
    "Equilibrium",
    "Estimate",
    "Fault",
    "Gradient",
    "InvalidInputError",
    "LimitError",
    "LinkTimes",
    "LinkwaveError",
    "NotFoundError",
    "Objective",
    "Outputs",
    "PlanComparison",
    "Profile",
    "Region",
    "Report",
    "Result",
    "Routes",
    "Run",
    "Scenario",
    "Session",
    "ShortestRoutes",
    "Skims",
    "Step",
    "Trajectory",
    "TransformedScenario",
    "UnavailableError",
    "connect",
    "read_omx",
    "start",
    "v1",
]
