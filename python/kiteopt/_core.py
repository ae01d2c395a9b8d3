"""Loads the widest build of the solver that this processor runs."""

import importlib.machinery
import importlib.util
from pathlib import Path
from typing import Any

from ._processor import usable_parts

PREFIX = Path(__file__).resolve().parent / "prefix"


def _load() -> Any:
    folders = [str(PREFIX / "lib/kiteopt" / part) for part in usable_parts()]
    spec = importlib.machinery.PathFinder.find_spec("kiteopt._native", folders)
    if spec is None or spec.loader is None:
        raise ImportError(f"kiteopt: {PREFIX} has no solver for this Python; install the package "
                          "with pip, and import it from outside its sources")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


native = _load()
