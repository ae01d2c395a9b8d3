#!/usr/bin/env python3
"""Measures how promptly runs on a folder of models obey a time limit, Ctrl-C and a memory limit."""

import argparse
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

LATE = 0.5
MEMORY_LIMIT = 50


def run(command: list[str], seconds: float, interrupt: bool) -> tuple[float, float]:
    """How long after these seconds the run ended, and its peak resident MB."""
    start = time.monotonic()
    limit = [] if interrupt else ["--time-limit", str(seconds)]
    process = subprocess.Popen([*command, *limit, "--json", "--quiet"], stdout=subprocess.DEVNULL)
    while True:
        ended, status, usage = os.wait4(process.pid, os.WNOHANG)
        if ended:
            break
        if interrupt and time.monotonic() >= start + seconds:
            process.send_signal(signal.SIGINT)
            interrupt = False
        time.sleep(0.002)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 2, 3, 4):  # 2 is for a model that the reader refuses.
        raise RuntimeError(f"{command} has the exit code {process.returncode}")
    return time.monotonic() - start - seconds, usage.ru_maxrss * 1024 / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool")
    parser.add_argument("folder", type=Path, help="of .nl or .bch files")
    parser.add_argument("names", nargs="*", help="only these")
    parser.add_argument("--seconds", type=float, default=1, help="when each run is to end")
    parser.add_argument("--threads", default="1")
    arguments = parser.parse_args()
    files = sorted(file for file in arguments.folder.iterdir() if file.suffix in (".nl", ".bch")
                   and (not arguments.names or file.stem in arguments.names))
    rows: dict[str, list[tuple[float, str]]] = {
        "seconds past the time limit": [], "seconds past Ctrl-C": [], "MB past the memory limit": []
    }
    past_time, past_interrupt, past_memory = rows.values()
    for file in files:
        command = [arguments.tool, "solve", str(file), "--threads", arguments.threads]
        late, peak = run([*command, "--memory-limit", str(MEMORY_LIMIT)], arguments.seconds, False)
        past_time.append((late, file.stem))
        past_memory.append((peak - MEMORY_LIMIT, file.stem))
        past_interrupt.append((run(command, arguments.seconds, True)[0], file.stem))
    print(f"| of {len(files)} models | the worst five |\n| --- | --- |")
    for name, row in rows.items():
        worst = sorted(row, reverse=True)[:5]
        print(f"| {name} | {', '.join(f'{excess:.2f} ({model})' for excess, model in worst)} |")
    kept = max(past_time + past_interrupt)[0] <= LATE
    return 0 if kept and max(past_memory)[0] <= 0.1 * MEMORY_LIMIT + 20 else 1


if __name__ == "__main__":
    sys.exit(main())
