"""Loads the widest build of the solver that this processor runs. See cmake/parts.cmake."""

import importlib.machinery
import importlib.util
from pathlib import Path
from typing import Any

PREFIX = Path(__file__).resolve().parent / "prefix"
PARTS = {"avx512": "avx2 fma avx512f avx512dq avx512vl avx512bw", "avx2": "avx2 fma", "": ""}


def _extensions() -> set[str]:
    try:
        with open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
            return set(next((line for line in lines if line.startswith("flags")), "").split())
    except OSError:
        return set()


def _load() -> Any:
    present = _extensions()
    folders = [str(PREFIX / "lib/kiteopt" / part) for part, needed in PARTS.items()
               if present.issuperset(needed.split())]
    spec = importlib.machinery.PathFinder.find_spec("kiteopt._native", folders)
    if spec is None or spec.loader is None:
        raise ImportError(f"kiteopt: {PREFIX} has no solver for this Python; install the package "
                          "with pip, and import it from outside its sources")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


native = _load()
