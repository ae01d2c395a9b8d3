#!/usr/bin/env python3
"""Checks that a specialized search has no indirect call, and no opcode switch or other table.

It starts at BranchAndBound::advance, and follows every direct call within the program. The
exceptions are the set-up of a step, which runs once, and the bound for boxes at a pole or an
infinite end, which is interpreted.
"""
import argparse
import re
import subprocess
import sys

HEADING = re.compile(r"^[0-9a-f]+ <(.*)>:$")
# On x86-64 and on AArch64.
INDIRECT = re.compile(r"\s(?:(?:call|jmp)q?\s+\*|(?:blr|br)\s+x)")
EXEMPT = re.compile("11set_up_late|15AsymptoticBound7enclose")
DIRECT = re.compile(r"\s(?:call|j|b)[\w.]*\s+[0-9a-f]+ <([^+>]+)")


def disassemble(program: str) -> dict[str, list[str]]:
    """The instructions of each function, by its mangled name."""
    command = ["objdump", "--disassemble", "--no-show-raw-insn", "--", program]
    functions: dict[str, list[str]] = {}
    lines: list[str] = []
    for line in subprocess.check_output(command, text=True).splitlines():
        if heading := HEADING.match(line):
            lines = functions.setdefault(heading[1], [])
        elif line.strip():
            lines.append(line)
    return functions


def reachable(functions: dict[str, list[str]], code: str) -> set[str]:
    """What the searches over this kind of code call, and they themselves."""
    entry = re.compile(rf"14BranchAndBoundINS\d*_\d+{code}.*7advanceE")
    waiting = [name for name in functions if entry.search(name)]
    found: set[str] = set()
    while waiting:
        name = waiting.pop()
        if name not in found and not EXEMPT.search(name):
            found.add(name)
            if not name.endswith("@plt"):
                waiting += DIRECT.findall("\n".join(functions.get(name, [])))
    return found


def demangle(names: list[str]) -> list[str]:
    text = subprocess.check_output(["c++filt"], input="\n".join(names), text=True)
    return [line[:200] for line in text.splitlines()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("--generic", action="store_true", help="look at the generic search")
    arguments = parser.parse_args()
    functions = disassemble(arguments.program)
    names = sorted(reachable(functions, "Interpreted" if arguments.generic else "Compiled"))
    if not names:
        print(f"{arguments.program} holds no such search", file=sys.stderr)
        return 2
    own = [name for name in names if not name.endswith("@plt")]
    faulty = [name for name in own if INDIRECT.search("\n".join(functions.get(name, [])))]
    instructions = sum(len(functions.get(name, [])) for name in own)
    print(f"{arguments.program}: the search has {len(own)} functions with {instructions} "
          f"instructions; {len(faulty)} have an indirect call or jump.")
    for name in demangle(faulty):
        print("  " + name)
    libraries = {name.split("(")[0] for name in demangle([n[:-4] for n in names if n not in own])}
    print("It calls shared libraries for: " + ", ".join(sorted(libraries)))
    return 1 if faulty else 0


if __name__ == "__main__":
    sys.exit(main())
