"""Libraries that only some features need."""

import importlib
from typing import Any

_EXTRAS = {"geopandas": "geo", "h5py": "omx", "matplotlib": "plot", "pyproj": "geo"}


def need(module: str) -> Any:
    """Imports a module, or says how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        extra = _EXTRAS.get(library, library)
        raise ImportError(f"this needs {library}: pip install {library}, or the extra {extra!r}") from error
