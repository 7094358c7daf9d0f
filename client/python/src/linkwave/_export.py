"""Reports and tables that the server makes."""

import contextlib
import io
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from linkwave import _display, _wire, v1
from linkwave._connection import Connection
from linkwave._errors import cut_short, invalid
from linkwave._files import replacing
from linkwave._gather import Gathered
from linkwave._messages import suggest
from linkwave._outputs import Selection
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


class Report(Result):
    """A loading and its page, which a notebook shows inline. See `Client.report`."""

    def __init__(self, loading: Result, html: str) -> None:
        super().__init__(loading._gathered, loading._selection, loading.routes)
        self.notices = loading.notices
        self.html: str = html
        """The whole page, which works offline."""

    def _repr_html_(self) -> str:
        return _display.inline_page(self.html)


def export(
    connection: Connection,
    upload: Upload,
    targets: Mapping[v1.FileKind, Callable[[], contextlib.AbstractContextManager[BinaryIO]]],
    report: v1.ReportOptions | None,
    selection: Selection,
) -> Result:
    """Loads once and writes each file to its target. No target's block ends well until all have come whole."""

    def attempt(request: bytes) -> Result:
        gathered, unfinished = Gathered(), set(targets)
        notices: list[str] = []
        with connection.progress("Exporting") as progress, contextlib.ExitStack() as stack:
            files = {kind: stack.enter_context(target()) for kind, target in targets.items()}
            for response in stack.enter_context(contextlib.closing(connection.stream("ExportService/Export", request))):
                if (output := dict(_wire.fields(response)).get(v1.ExportResponse.OUTPUT_FIELD_NUMBER)) is not None:
                    gathered.add(output)
                    gathered.tell(progress)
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

    rest = v1.ExportRequest(files=list(targets), report=report, outputs=selection.message).SerializeToString()
    return connection.retry(lambda: upload.send(attempt, rest))


def report(
    connection: Connection, upload: Upload, path: Path | None, options: v1.ReportOptions, selection: Selection
) -> Report:
    page = io.BytesIO()

    @contextlib.contextmanager
    def target() -> Iterator[BinaryIO]:
        page.seek(0)
        page.truncate()
        with replacing(path) if path else contextlib.nullcontext() as file:
            yield page
            if file:
                file.write(page.getbuffer())

    loading = export(connection, upload, {v1.FileKind.FILE_KIND_REPORT: target}, options, selection)
    return Report(loading, page.getvalue().decode())
