#!/usr/bin/env python3
"""Checks the includes and namespaces against the table of folders in docs/architecture.md.

Usage: .ci/layers.py [PROJECT_FOLDER]
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOTS = ["include", "src", "generator", "tool", "python/native"]


def layers_of(project: Path) -> dict[Path, int]:
    """The row of each folder and file that the table names. A bare name is a public header."""
    page = (project / "docs/architecture.md").read_text()
    table = page.split("## Folders")[1].split("\n## ")[0]
    rows = [line.split("|")[1] for line in table.splitlines() if line.startswith("| `")]
    return {
        project / ("" if "/" in name else "include/kiteopt") / name: number
        for number, row in enumerate(rows)
        for name in re.findall(r"`([^`]+)`", row)
    }


def includes_of(project: Path, file: Path) -> Iterator[Path]:
    for name in re.findall(r'^#\s*include ["<]([^">]+)', file.read_text(), re.MULTILINE):
        places = [file.parent / name] + [project / root / name for root in ROOTS]
        yield from [place.resolve() for place in places if place.is_file()][:1]


def expected_namespace(file: Path) -> str | None:
    """For a header of src, given by its path from the project's folder."""
    if file.parts[0] != "src" or file.suffix != ".hpp":
        return None
    return "kiteopt::detail" + ("" if file.parts[1] == "core" else f"::{file.parts[1]}")


def faults(project: Path) -> Iterator[str]:
    layers = layers_of(project)

    def layer(file: Path) -> int | None:
        return next((layers[at] for at in (file, *file.parents) if at in layers), None)

    for place in layers:
        if not place.exists():
            yield f"the table names {place.relative_to(project)}, which is not there"
    for file in sorted(file for root in ROOTS for file in (project / root).rglob("*.[ch]pp")):
        own = layer(file)
        if own is None:
            yield f"{file.relative_to(project)} is in no row of the table"
            continue
        name = expected_namespace(file.relative_to(project))
        opened = re.findall(r"^namespace (kiteopt\S*)", file.read_text(), re.MULTILINE)
        if name and not all(f"{each}::".startswith(f"{name}::") for each in opened):
            yield f"{file.relative_to(project)} has names outside {name}"
        for other in includes_of(project, file):
            if (layer(other) or 0) > own:
                yield (f"{file.relative_to(project)} includes {other.relative_to(project)},"
                       " which comes later in the table")


def main() -> int:
    project = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent
    found = list(faults(project.resolve()))
    for fault in found:
        print(f"docs/architecture.md: {fault}", file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
