import os
import subprocess

import pytest

import linkwave
from helpers import ROOT, need


@pytest.fixture(scope="session", autouse=True)
def binary(tmp_path_factory):
    """Builds the server once, unless LINKWAVE_BIN names one, and clears the other LINKWAVE_* variables."""
    path = os.environ.get("LINKWAVE_BIN")
    if not path:
        path = str(tmp_path_factory.mktemp("bin") / "linkwave")
        subprocess.run([need("go"), "build", "-o", path, "./cmd/linkwave"], cwd=ROOT, check=True)
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("LINKWAVE_")]:
            patch.delenv(name)
        patch.setenv("LINKWAVE_BIN", os.path.abspath(path))  # noqa: PTH100
        yield os.environ["LINKWAVE_BIN"]


@pytest.fixture(scope="session")
def client(binary):
    with linkwave.start() as client:
        yield client
