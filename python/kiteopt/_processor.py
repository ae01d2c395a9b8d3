"""Which of a package's builds this processor runs. cmake/parts.cmake describes them."""

from pathlib import Path

PARTS = {"avx512": "avx2 fma avx512f avx512dq avx512vl avx512bw", "avx2": "avx2 fma", "": ""}


def usable_parts() -> list[str]:
    """The widest comes first. The last is the baseline, which has no name."""
    try:
        present = set(Path("/proc/cpuinfo").read_text("ascii", "replace").split())
    except OSError:
        present = set()
    return [part for part, needed in PARTS.items() if present.issuperset(needed.split())]
