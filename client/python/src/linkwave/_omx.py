"""Open Matrix (OMX) files: HDF5 with matrices under /data and their labels under /lookup."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from linkwave._errors import invalid
from linkwave._extras import need
from linkwave._files import PathLike, decode_text, replacing
from linkwave._messages import suggest
from linkwave._wire import Floats

if TYPE_CHECKING:
    import pandas as pd

_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")


def read_omx(path: PathLike, matrix: str | None = None, *, lookup: str | None = None) -> pd.DataFrame:
    """Reads a matrix of an OMX file, with origins as the index and destinations as the columns.

    Args:
        path: The file.
        matrix: The matrix's name, if the file has several.
        lookup: The name of the zones' labels, if the file has several. Without any, zones count from 1.
    """
    with Path(path).open("rb") as stream:
        try:
            file = need("h5py").File(stream)
        except OSError:
            raise invalid(str(path), "this is not an OMX file, or it is cut short") from None
        with file:
            values = _choose(file.get("data", {}), matrix, "matrix", path)
            lookups = file.get("lookup", {})
            labels = _choose(lookups, lookup, "lookup", path) if lookup or len(lookups) else np.arange(len(values)) + 1
    if values.shape != (len(labels), len(labels)):
        raise invalid(str(path), f"want a square matrix of {len(labels)} zones, not the shape {values.shape}")
    zones = [decode_text(label, Path(path)) if isinstance(label, bytes) else label for label in labels.tolist()]
    table: pd.DataFrame = need("pandas").DataFrame(values, index=zones, columns=zones)
    return table.rename_axis(index="origin", columns="destination")


def write(
    path: PathLike, matrices: Mapping[str, Floats], zones: Sequence[str], attributes: Mapping[str, float]
) -> None:
    numbered = all(map(_WHOLE_NUMBER.fullmatch, zones))
    labels = np.array([int(zone) if numbered else zone.encode() for zone in zones])
    with replacing(Path(path)) as stream, need("h5py").File(stream, "w") as file:
        file.attrs.update(attributes, OMX_VERSION=np.bytes_("0.2"), SHAPE=np.array([len(zones)] * 2, np.int32))
        file.create_group("lookup").create_dataset("zone", data=labels)
        data = file.create_group("data")
        for name, values in matrices.items():
            data.create_dataset(name, data=values, compression="gzip", compression_opts=1, shuffle=True)


def _choose(group: Any, name: str | None, kind: str, path: PathLike) -> Any:
    names = list(group)
    if not names:
        raise invalid(str(path), f"the file holds no {kind}")
    if name is None and len(names) > 1:
        raise invalid(kind, f"{path} holds several; name one of {', '.join(names)}")
    if name is not None and name not in names:
        raise invalid(kind, f"{path} holds no {name!r}; {suggest(name, names)}")
    return group[name or names[0]][()]
