"""Sends a TNTP or GMNS folder to the server, which makes a scenario of it."""

import re
from pathlib import Path

from linkwave import v1
from linkwave._connection import Connection
from linkwave._errors import cut_short
from linkwave._scenario import Scenario

_NETWORK_FILES = re.compile(r"[^.~].*\.(tntp|csv|tsv|txt|dat)|([^.~].*)?(node|coord).*\.geojson", re.IGNORECASE)
# Other programs leave results in the same folder, often far larger than the network.
_RESULT_FILES = re.compile(r"performance|trajector|accessibility|_flow\.tntp$", re.IGNORECASE)


def import_folder(connection: Connection, folder: Path, options: v1.ImportOptions) -> tuple[Scenario, v1.ImportAccount]:
    request = v1.ImportRequest(files=_read_files(folder, options), options=options).SerializeToString()

    def attempt() -> tuple[Scenario, v1.ImportAccount]:
        scenario, account = Scenario(), None
        for response in map(v1.ImportResponse.FromString, connection.stream("ImportService/Import", request)):
            if response.HasField("account"):
                account = response.account
            scenario.message.MergeFrom(response.scenario)
        if account is None:
            raise cut_short()
        return scenario, account

    return connection.retry(attempt)


def _read_files(folder: Path, options: v1.ImportOptions) -> list[v1.ImportFile]:
    named = {Path(name).name.lower() for name in (options.network_file, *options.demand_files)}
    return [
        v1.ImportFile(name=path.name.encode(errors="replace").decode(), data=path.read_bytes())
        for path in sorted(folder.iterdir())
        if path.name.lower() in named or (_NETWORK_FILES.fullmatch(path.name) and not _RESULT_FILES.search(path.name))
        if path.is_file()
    ]
