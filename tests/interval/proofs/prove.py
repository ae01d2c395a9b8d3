#!/usr/bin/env python3
"""Proves the claims of include/kiteopt/interval/series.hpp.

Usage: prove.py TRACER, where TRACER is the program built from trace.cpp.

A series claims |computed(x) - target(x)| <= error on its domain. Let ideal(x) be the same
operations without rounding, and taylor(x) a long Taylor polynomial of the target. Then
  |computed - ideal|  is bounded by Gappa, with a fused multiply-add and without,
  |ideal - taylor|    by Sollya's supnorm, and
  |taylor - target|   by a geometric series,
and the sum, taken in exact arithmetic, must not exceed the error.
"""

import json
import math
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

SKIPPED = 77

# A hexadecimal constant, "x", or a list of an operation and its operands.
Trace = str | list[Any]


@dataclass(frozen=True)
class Target:
    """The function sum(term(i) * x^(first + step * i) for i >= 0). |term(i)| never rises."""

    closed_form: str
    first: int
    step: int
    term: Callable[[int], Fraction]
    terms: int

    def taylor(self) -> str:
        return " + ".join(
            f"({self.term(i)}) * x^{self.first + self.step * i}" for i in range(self.terms))

    def remainder(self, radius: Fraction) -> Fraction:
        leading = abs(self.term(self.terms)) * radius ** (self.first + self.step * self.terms)
        return leading / (1 - radius ** self.step)


TARGETS = {
    "exp": Target("expm1(x) / x - 1", 1, 1, lambda i: Fraction(1, math.factorial(i + 2)), 18),
    "atanh": Target("(atanh(x) - x) / x^3", 0, 2, lambda i: Fraction(1, 2 * i + 3), 15),
    "log": Target("log1p(x) / x - 1", 1, 1, lambda i: Fraction((-1) ** (i + 1), i + 2), 46),
    "sin": Target("sin(x) / x - 1", 2, 2,
                  lambda i: Fraction((-1) ** (i + 1), math.factorial(2 * i + 3)), 11),
    "cos": Target("(cos(x) - 1) / x", 1, 2,
                  lambda i: Fraction((-1) ** (i + 1), math.factorial(2 * i + 2)), 12),
    "atan": Target("atan(x) / x - 1", 2, 2, lambda i: Fraction((-1) ** (i + 1), 2 * i + 3), 34),
}
TARGETS |= {f"rough_{name}": TARGETS[name] for name in ("exp", "atanh")}

# The true value, and the bits of the head and of the middle part.
SPLIT_CONSTANTS = {"log_two": ("log(2)", 42, 0), "quarter_pi": ("pi / 4", 50, 0),
                   "half_pi": ("pi / 2", 33, 33)}

# The true value, and how the header says that it is rounded.
ROUNDED_CONSTANTS = {"inverse_log_two": ("1 / log(2)", "RN"), "inverse_half_pi": ("2 / pi", "RN"),
                     "inverse_e": ("exp(-1)", "RU")}


def exact(text: str) -> Fraction:
    """Reads a double in hexadecimal, or the tools' notation 3b-2 for 3 * 2^-2."""
    if "x" in text:
        return Fraction(float.fromhex(text))
    significand, _, exponent = text.partition("b")
    return int(significand) * Fraction(2) ** int(exponent or 0)


def run(command: list[str], script: str) -> str:
    return subprocess.run(command, input=script, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                          text=True, check=True, timeout=600).stdout


def sollya(statements: str, *results: str) -> list[Fraction]:
    """The values of `results`. Anything but a number, such as `error` or NaN, raises."""
    prints = "".join(f"print({result});\n" for result in results)
    script = f"verbosity = 0!; prec = 200!; display = dyadic!;\n{statements}\n{prints}quit;\n"
    values = [exact(line) for line in run(["sollya"], script).split()]
    if len(values) != len(results):
        raise RuntimeError(f"Sollya gave {len(values)} of {len(results)} results for\n{script}")
    return values


def fitted_coefficients(target: Target, count: int, radius: Fraction) -> list[Fraction]:
    """The best doubles. An even or odd polynomial is fitted on one side of zero."""
    degrees = [target.first + target.step * i for i in range(count)]
    start = -radius if target.step == 1 else Fraction(1, 2 ** 20)
    fit = (f"p = fpminimax(horner({target.taylor()}), [|{', '.join(map(str, degrees))}|], "
           f"[|D...|], [{start}; {radius}], absolute);")
    return sollya(fit, *(f"coeff(p, {degree})" for degree in degrees))


def ideal(trace: Trace) -> str:
    if isinstance(trace, str):
        return f"({trace})"
    operands = [ideal(operand) for operand in trace[1:]]
    forms = {"negate": "(-{0})", "multiply_add": "({0} * {1} + {2})"}
    return forms.get(trace[0], f"({{0}} {trace[0]} {{1}})").format(*operands)


def approximation_bound(target: Target, trace: Trace, domain: list[str]) -> Fraction:
    least, greatest = domain
    distance, mismatch = sollya(
        f"taylor_sum = horner({target.taylor()});",
        f"sup(supnorm(taylor_sum, {ideal(trace)}, [{least}; {greatest}], absolute, 2^-8))",
        f"round(abs((taylor_sum - ({target.closed_form}))({greatest})), D, RD)")
    remainder = target.remainder(max(abs(exact(end)) for end in domain))
    # Not part of the proof: this catches a slip in the table of Taylor coefficients.
    if mismatch > remainder:
        raise RuntimeError(f"the Taylor series does not sum to {target.closed_form}")
    return distance + remainder


def rounded(trace: Trace, fused: bool, hints: set[str]) -> str:
    """The trace in Gappa's notation. Gappa needs a hint for a quotient that may be zero."""
    if isinstance(trace, str):
        return f"({trace})"
    operands = [rounded(operand, fused, hints) for operand in trace[1:]]
    if trace[0] == "negate":
        return f"(-{operands[0]})"
    if trace[0] == "multiply_add":
        a, b, c = operands
        return f"upward({a} * {b} + {c})" if fused else f"upward(upward({a} * {b}) + {c})"
    a, b = operands
    if trace[0] == "/":
        u, v = ideal(trace[1]), ideal(trace[2])
        hints.add(f"{a} / {b} - {u} / {v} -> (({a} - {u}) - {u} / {v} * ({b} - {v})) / {b} "
                  f"{{ {b} <> 0, {v} <> 0 }};")
    return f"upward({a} {trace[0]} {b})"


def rounding_bound(trace: Trace, domain: list[str], fused: bool) -> Fraction:
    hints: set[str] = set()
    script = (f"@upward = float<ieee_64, up>;\ncomputed = {rounded(trace, fused, hints)};\n"
              f"ideal = {ideal(trace)};\n"
              f"{{ x in [{domain[0]}, {domain[1]}] -> computed - ideal in ? }}\n"
              f"{' '.join(sorted(hints))}\n$ x in 16;\n")
    output = run(["gappa"], script)
    number = r"(-?\d+(?:b-?\d+)?)(?: \{[^}]*\})?"
    found = re.fullmatch(rf"Results:\s+computed - ideal in \[{number}, {number}\]\s*", output)
    if found is None:
        raise RuntimeError(f"Gappa warned, or found no bound:\n{output}")
    return max(abs(exact(end)) for end in found.groups())


def report(name: str, claim: str, holds: bool) -> bool:
    print(f"{'ok    ' if holds else 'FAILED'} {name:16}{claim}", flush=True)
    return holds


def check_series(name: str, series: dict[str, Any]) -> bool:
    target, trace, domain = TARGETS[name], series["trace"], series["domain"]
    reproduced = True
    if "coefficients" in series:
        used = [exact(c) for c in series["coefficients"]]
        fitted = fitted_coefficients(target, len(used), exact(domain[1]))
        reproduced = report(name, f"{len(used)} coefficients are those of fpminimax",
                            used == fitted)
        if not reproduced:
            print(", ".join(float(c).hex() for c in fitted))
    approximation = approximation_bound(target, trace, domain)
    rounding = max(rounding_bound(trace, domain, fused) for fused in (True, False))
    error = exact(series["error"])
    units = [f"{float(bound * 2 ** 56):.3f}" for bound in (approximation, rounding, error)]
    claim = "approximation {} + rounding {} <= {}, in units of 2^-56".format(*units)
    return report(name, claim, approximation + rounding <= error) and reproduced


def check_split_constant(name: str, parts: list[str]) -> bool:
    value, head_bits, middle_bits = SPLIT_CONSTANTS[name]
    middle = f"round(c - a, {middle_bits}, RN)" if middle_bits else "0"
    *split, distance = sollya(
        f"c = {value}; a = round(c, {head_bits}, RN); b = {middle}; t = round(c - a - b, D, RN);",
        "a", "b", "t", "round(abs(c - a - b - t), D, RU)")
    *used, error = [exact(part) for part in parts]
    return report(name, f"is {value} within its error", used == split and distance <= error)


def check_rounded_constant(name: str, used: str) -> bool:
    value, mode = ROUNDED_CONSTANTS[name]
    return report(name, f"is {value}, rounded ({mode})",
                  sollya("", f"round({value}, D, {mode})") == [exact(used)])


def main() -> int:
    if len(sys.argv) != 2:
        print(__doc__, file=sys.stderr)
        return 2
    missing = [tool for tool in ("sollya", "gappa") if shutil.which(tool) is None]
    if missing:
        print(f"Skipped: the proofs need {' and '.join(missing)}. Debian has packages so named.")
        return SKIPPED
    claims = json.loads(run([sys.argv[1]], ""))
    results = [check_series(name, claims.pop(name)) for name in TARGETS]
    results += [check_split_constant(name, claims.pop(name)) for name in SPLIT_CONSTANTS]
    results += [check_rounded_constant(name, claims.pop(name)) for name in ROUNDED_CONSTANTS]
    results += [report(name, "has no proof", False) for name in claims]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
