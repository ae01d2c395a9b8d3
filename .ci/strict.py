"""Runs tests so that one that is skipped or left out is a failure.

Usage: strict.py ctest ARGUMENT...   runs ctest
       strict.py run COMMAND...      runs one program of unittest or doctest
       strict.py complete BUILD      checks that CMake has left nothing out of this folder
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

SOURCE = Path(__file__).resolve().parents[1]
# The summaries of unittest and of doctest, both of which exit with 0 after a skip.
SKIPS = re.compile(r"^OK \(.*skipped=\d+.*|^\[doctest\] test cases:.*\| *[1-9]\d* skipped", re.M)
LACKS = re.compile(r"^(KITEOPT_\w+):\w+=.*-NOTFOUND$|^(KITEOPT_(?:CLP|MPI)):BOOL="
                   r"(?i:off|0|no|n|false|)$", re.M)


def ctest(*arguments: str) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        # ctest keeps only a part of a passed test's output, and the summary is at the end.
        code = subprocess.call(["ctest", *arguments, "--output-junit", str(report),
                                "--test-output-truncation", "head"])
        if code != 0:
            return [f"ctest exited with {code}"]
        cases = list(ElementTree.parse(report).iter("testcase"))
    faults = [] if cases else ["ctest ran no test"]
    for case in cases:
        output = case.findtext("system-out", "")
        if case.get("status") != "run":
            faults.append(f"{case.get('name')} did not run: {output.strip()}")
        faults += [f"{case.get('name')} left tests out: {line}" for line in SKIPS.findall(output)]
    return faults


def run(*command: str) -> list[str]:
    faults = []
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          errors="replace") as process:
        for line in process.stdout or []:
            print(line, end="", flush=True)
            faults += [f"tests were left out: {summary}" for summary in SKIPS.findall(line)]
    if process.returncode != 0:
        faults.append(f"{command[0]} exited with {process.returncode}")
    return faults


def complete(build: str) -> list[str]:
    cache = (Path(build) / "CMakeCache.txt").read_text()
    faults = [f"{missing} was not found, so what needs it is left out" if missing
              else f"{option} is off, so what needs it is left out"
              for missing, option in LACKS.findall(cache)]
    listing = subprocess.check_output(["ctest", "--test-dir", build, "--show-only=json-v1"])
    words = {Path(word).resolve() for test in json.loads(listing)["tests"]
             for word in test.get("command", []) if word.endswith(".py")}
    # .ci/run calls those of tests/install itself, which run those of tests/python on the wheel.
    scripts = [path for path in SOURCE.glob("tests/*/*_test.py")
               if path.parent.name not in ("install", "python")]
    scripts += [SOURCE / "tests/interval/proofs/prove.py", SOURCE / "bench/disassembly.py"]
    return faults + [f"no test in {build} runs {script.relative_to(SOURCE)}"
                     for script in sorted(scripts) if script not in words]


def main(words: list[str]) -> int:
    match words:
        case ["ctest", *arguments]:
            faults = ctest(*arguments)
        case ["run", program, *arguments]:
            faults = run(program, *arguments)
        case ["complete", build]:
            faults = complete(build)
        case _:
            print(__doc__, file=sys.stderr)
            return 2
    for fault in faults:
        print(f"strict: {fault}", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
