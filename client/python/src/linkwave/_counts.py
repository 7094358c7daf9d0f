"""Observed counts."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from linkwave import v1
from linkwave._errors import invalid
from linkwave._messages import as_list, build

LinkCounts: TypeAlias = Iterable[v1.LinkCount | Mapping[str, Any]] | Any
"""Messages, dicts or a DataFrame, with `link`, `start_s`, `end_s`, and `count_veh` or `count`."""


def as_counts(counts: Any, field: str = "counts") -> list[v1.LinkCount]:
    """A table's other columns are passed over."""
    if hasattr(counts, "columns"):
        table = counts.reset_index([name for name in counts.index.names if name and name not in counts.columns])
        known = {"count", *v1.LinkCount.DESCRIPTOR.fields_by_name}
        counts = table[[name for name in table.columns if name in known]].to_dict("records")
    messages = []
    for i, row in enumerate(as_list(counts, field)):
        if isinstance(row, Mapping):
            row = {"count_veh" if name == "count" else name: value for name, value in row.items()}
            if missing := {"link", "end_s", "count_veh"} - row.keys():
                raise invalid(f"{field}[{i}]", f"{min(missing)} is missing")
        messages.append(build(v1.LinkCount, row, f"{field}[{i}]"))
    return messages
