"""Libraries that only some features need."""

import importlib
from typing import Any

_EXTRAS = {"geopandas": "geo", "h5py": "omx", "matplotlib": "plot", "pandas": "pandas", "pyproj": "geo"}


def need(module: str) -> Any:
    """Imports a module, or says how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        raise ImportError(f"this needs {library}: pip install {library}, or the extra {_EXTRAS[library]!r}") from error
