"""Reports and tables that the server makes."""

import contextlib
from collections.abc import Mapping
from pathlib import Path

from linkwave import _wire, v1
from linkwave._connection import Connection
from linkwave._errors import cut_short, invalid
from linkwave._files import replacing
from linkwave._gather import Gathered
from linkwave._messages import suggest
from linkwave._result import Result, with_generated
from linkwave._upload import Upload

_KINDS = {
    "report.html": v1.FileKind.FILE_KIND_REPORT,
    "links.csv": v1.FileKind.FILE_KIND_LINKS_CSV,
    "links.parquet": v1.FileKind.FILE_KIND_LINKS_PARQUET,
    "routes.csv": v1.FileKind.FILE_KIND_ROUTES_CSV,
    "routes.parquet": v1.FileKind.FILE_KIND_ROUTES_PARQUET,
    "link_classes.csv": v1.FileKind.FILE_KIND_LINK_CLASSES_CSV,
    "link_classes.parquet": v1.FileKind.FILE_KIND_LINK_CLASSES_PARQUET,
    "links.geojson": v1.FileKind.FILE_KIND_LINKS_GEOJSON,
}


def file_kind(name: str) -> v1.FileKind:
    if name not in _KINDS:
        raise invalid("files", f"the server makes no {name!r}; {suggest(name, _KINDS)}")
    return _KINDS[name]


def export(
    connection: Connection,
    upload: Upload,
    paths: Mapping[v1.FileKind, Path],
    report: v1.ReportOptions | None,
    selection: v1.Outputs,
) -> Result:
    """Loads once and writes the files. None is touched until all have come whole."""

    def attempt(request: bytes) -> Result:
        gathered, unfinished = Gathered(), set(paths)
        notices: list[str] = []
        with contextlib.ExitStack() as stack:
            files = {kind: stack.enter_context(replacing(path)) for kind, path in paths.items()}
            for response in stack.enter_context(contextlib.closing(connection.stream("ExportService/Export", request))):
                if (output := dict(_wire.fields(response)).get(v1.ExportResponse.OUTPUT_FIELD_NUMBER)) is not None:
                    gathered.add(output)
                elif (part := v1.ExportResponse.FromString(response).file).kind:
                    files[part.kind].write(part.data)
                    notices.extend(part.notices)
                    if not part.more:
                        unfinished.discard(part.kind)
            if unfinished or gathered.summary is None:
                raise cut_short()
        result = Result(gathered, selection, with_generated(upload.catalog.routes, gathered))
        result.notices += notices
        return result

    rest = v1.ExportRequest(files=list(paths), report=report, outputs=selection).SerializeToString()
    return connection.retry(lambda: upload.send(attempt, rest))
