"""The commands and examples of README.md and docs/ run as written.

Usage: python3 tests/install/docs_test.py BUILD_FOLDER [PAGE...], after `make test`.

| fence | what is done |
| sh | It is run from a likeness of the checkout. Lines that build or install are left out. |
| cpp | With a `main`, it is built and run. Else it is compiled, as a header or a function body. |
| text | If it has a line `minimize`, it is solved. |
| certificate | It is checked. |

A block that takes more than a few seconds has the word `slow` after its language, and is skipped.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
FENCE = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
BUILDS = re.compile(r"^(make|cmake|sudo|bash \.ci/\w+) .*$|^bash \.ci/\w+$", re.MULTILINE)
FRAGMENT = """#include <kiteopt/kiteopt.hpp>
using namespace kiteopt;
constexpr auto f = x[0] * x[1];
void example(const Box& box) {{
{}}}
"""


def script_for(language, text, folder):
    if language == "sh":
        targets = re.findall(r"^make (\w+)", text, re.MULTILINE)
        known = "".join(f"grep -q '^{target}:' Makefile\n" for target in targets)
        return known + BUILDS.sub("", text)
    if language == "cpp" and "int main(" in text:
        (folder / "example.cpp").write_text(text)
        return "kiteopt build example.cpp -o example; ./example"
    if language == "cpp":
        is_header = "#pragma once" in text
        (folder / "example.cpp").write_text(text if is_header else FRAGMENT.format(text))
        return ("${CXX:-c++} -std=c++20 -frounding-math -DKITEOPT_ROUNDING_MATH -fsyntax-only "
                "-Iinclude example.cpp")
    if language == "text" and re.search(r"^minimize\b", text, re.MULTILINE):
        (folder / "example.bch").write_text(text)
        return "kiteopt solve example.bch"
    if language == "certificate":
        (folder / "example.cert").write_text(text)
        return "kiteopt-check example.cert"
    return ""


def check_page(page, build):
    """The blocks of one page share a folder, so that one can use what an earlier one made."""
    failures = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for entry in SOURCE.iterdir():
            if entry.name != "build":
                (folder / entry.name).symlink_to(entry)
        (folder / "build").mkdir()
        for entry in build.iterdir():
            if entry.is_dir() or entry.name in ("kiteopt", "kiteopt-check"):
                (folder / "build" / entry.name).symlink_to(entry)
        environment = {**os.environ, "PATH": f"{build}:{os.environ['PATH']}",
                       "KITEOPT_CACHE": str(folder / "scratch cache")}
        text = page.read_text()
        for block in FENCE.finditer(text):
            script = script_for(block[1], block[2], folder)
            if not script.strip():
                continue
            done = subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=folder, text=True,
                                  env=environment, capture_output=True, timeout=600)
            line = text.count("\n", 0, block.start()) + 1
            print(f"{page.name}:{line}: {'FAILED' if done.returncode else 'ok'}", flush=True)
            if done.returncode:
                print(block[0], done.stdout, done.stderr, sep="\n")
                failures += 1
        for target in re.findall(r"\]\(([^):#]+)(?:#[^)]*)?\)", FENCE.sub("", text)):
            if not (page.parent / target).exists():
                print(f"{page.name}: FAILED: the link to {target} leads nowhere")
                failures += 1
    return failures


def main(build, *names):
    pages = [Path(name) for name in names] or [SOURCE / "README.md",
                                               *sorted(SOURCE.glob("docs/*.md"))]
    return 1 if sum(check_page(page, Path(build).resolve()) for page in pages) else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
