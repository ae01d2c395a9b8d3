"""Random Minibex text against exact arithmetic: computed bounds, interval constants and computed
exponents. KITEOPT_TEST_SEED and KITEOPT_TEST_SCALE choose other and more cases."""

import itertools
import json
import os
import random
import subprocess
import unittest
from collections import Counter
from decimal import Decimal, getcontext
from fractions import Fraction
from pathlib import Path

from harness import TOOL, ToolCase

getcontext().prec = 90
# Powers with fractional exponents are computed to more digits than this.
SLACK = Fraction(1, 10 ** 60)
EDGES = Path(__file__).parents[2] / "problems" / "edges"


class Undefined(Exception):
    pass


def divide(a, b):
    if b == 0:
        raise Undefined
    return a / b


def power(base, exponent, is_constant):
    if is_constant and exponent.denominator == 1:
        return base ** exponent if exponent >= 0 else divide(Fraction(1), base ** -exponent)
    if base < 0 or (base == 0 and exponent <= 0):
        raise Undefined
    base, exponent = (Decimal(v.numerator) / v.denominator for v in (base, exponent))
    return Fraction(base ** exponent)


class Writer:
    """Each piece is its text, and a function of the values of c, p and x."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.range_of_c = self.random.choice([("0", "1"), ("1", "2"), ("0.1", "0.3"), ("2", "2")])

    def number(self, choices=("0.1", "0.3", "0.5", "0.7", "1", "2", "3", "10")):
        text = self.random.choice(choices)
        return text, Fraction(text)

    def domain(self, depth):
        """Its function gives both ends."""
        kind = self.random.randrange(10 if depth else 3)
        if kind < 2:
            low, high = sorted([self.number(("-2", "-0.3", "0", "0.1", "0.7", "1", "3"))
                                for _ in range(2)], key=lambda end: end[1])
            return f"[{low[0]},{high[0]}]", lambda c: (low[1], high[1])
        if kind == 2:
            return self.random.choice([("[c,c]", lambda c: (c, c)), ("[-c,c]", lambda c: (-c, c)),
                                       ("[c/3,c+1]", lambda c: (c / 3, c + 1))])
        text, ends = self.domain(depth - 1)
        word, k = self.number()
        if kind == 3:
            return f"(-{text})", lambda c: (-ends(c)[1], -ends(c)[0])
        if kind == 4:
            return f"({text}/{word})", lambda c: tuple(end / k for end in ends(c))
        if kind == 5:
            return f"({word}*{text})", lambda c: tuple(end * k for end in ends(c))
        if kind == 6:
            return f"({word}-{text})", lambda c: (k - ends(c)[1], k - ends(c)[0])
        if kind == 7:
            def squares(c):
                low, high = ends(c)
                return min(low ** 2, high ** 2) * (low * high > 0), max(low ** 2, high ** 2)
            return f"({text}^2)", squares
        other, others = self.domain(depth - 1)
        combine = (lambda a, b: a + b) if kind == 8 else (lambda a, b: a * b)

        def hull(c):
            corners = [combine(a, b) for a in ends(c) for b in others(c)]
            return min(corners), max(corners)
        return f"({text}{'+' if kind == 8 else '*'}{other})", hull

    def exponent(self):
        """With whether it is a constant as it is written."""
        n = self.random.choice([-2, -1, 0, 0, 1, 2, 2, 3])
        whole = f"({n})"
        return self.random.choice([
            (whole, lambda c: n, True),
            (f"({whole}+0.5)", lambda c: n + Fraction(1, 2), True),
            (f"({whole}+0.3-0.1*3)", lambda c: n, True),
            (f"({whole}+sqrt(0.1*10-1))", lambda c: n, True),
            (f"({whole}+abs(0.1*10-1))", lambda c: n, True),
            (f"({whole}+abs(0.1*10-1)+1e-30)", lambda c: n + Fraction(1, 10 ** 30), True),
            (f"({whole}+sqrt(4)-2)", lambda c: n, True),
            (f"({whole}+sqrt(2)^2-2)", lambda c: n, True),
            (f"floor({whole}+0.7)", lambda c: n, True),
            (f"({whole}+c-c)", lambda c: n, True),
            (f"({whole}+abs(c))", lambda c: n + c, True),
            ("(1/c)", lambda c: divide(1, c), True),
            ("c", lambda c: c, True),
            (f"({whole}+0*p)", lambda c: n, False),
            (f"({whole}+(p-p))", lambda c: n, False),
            (f"({whole}+(x-x))", lambda c: n, False),
            ("p", lambda c: 2, False)])

    def term(self):
        word, k = self.number(("0", "0.5", "1", "0.1"))
        base, of = self.random.choice([("x", lambda x: x), (f"(x-{word})", lambda x: x - k),
                                       (f"max(x,{word})", lambda x: max(x, k)),
                                       ("abs(x)", abs), ("(-x)", lambda x: -x)])
        if self.random.randrange(3) == 0:
            return base, lambda c, x: of(x)
        exponent, value, is_constant = self.exponent()
        return f"{base}^{exponent}", lambda c, x: power(of(x), Fraction(value(c)), is_constant)

    def problem(self):
        domain, ends = self.domain(2)
        terms = [(self.random.choice("+-"), *self.term()) for _ in range(self.random.randint(1, 2))]
        objective = " ".join(sign + text for sign, text, _ in terms)
        text = (f"constants c in [{','.join(self.range_of_c)}]; *p = 2;\n"
                f"variables x in {domain};\nminimize {objective};\n")
        low, high = map(Fraction, self.range_of_c)
        return (text, {low, high, (low + high) / 2}, ends,
                lambda c, x: sum(f(c, x) * (1 if sign == "+" else -1) for sign, _, f in terms))


def exactly(value):
    return float(value) if isinstance(value, str) else Fraction(value)


class Exact(ToolCase):
    def solve(self, path, *flags):
        done = subprocess.run([TOOL, "solve", path, "--json", "--threads", "1", *flags],
                              cwd=self.folder, capture_output=True, text=True, timeout=120)
        if done.returncode == 2:
            self.assertIn("cannot tell whether a constant exponent", done.stderr)
            return {"status": "refused"}
        return json.loads(done.stdout, parse_float=Decimal)

    def check(self, result, c, ends, f):
        low, high = ends
        lower, upper = map(exactly, result["minimum"] or ["inf", "inf"])
        inside = [Fraction(k, 10) for k in (-10, -5, 0, 1, 5, 10) if low <= Fraction(k, 10) <= high]
        values = {}
        for x in [*inside, *(low + (high - low) * Fraction(k, 8) for k in range(9))]:
            try:
                values[x] = f(c, x)
            except Undefined:
                continue
            self.assertLessEqual(lower, values[x] + SLACK * abs(values[x]), f"at {x}")
        if upper == float("inf"):
            return
        # The upper bound has to come from a point of the box where the objective is defined.
        best = Fraction(float(result["best_point"][0]))
        value = f(c, min(max(best, low), high))
        self.assertGreaterEqual(upper, value - SLACK * abs(value))

    def test_random_text(self):
        first = int(os.environ.get("KITEOPT_TEST_SEED", 1))
        statuses = Counter()
        for seed in range(first, first + 600 * int(os.environ.get("KITEOPT_TEST_SCALE", 1))):
            text, constants, ends, f = Writer(seed).problem()
            result = self.solve(self.write("random.bch", text), "--time-limit", "0.003")
            statuses[result["status"]] += 1
            for c in constants if result["status"] != "refused" else []:
                with self.subTest(seed=seed, text=text, c=str(c), result=result["minimum"]):
                    self.check(result, c, ends(c), f)
        self.assertGreater(statuses["solved"], 100, statuses)
        self.assertGreater(statuses["undefined"], 10, statuses)

    def test_known_answers_at_the_edges(self):
        references = json.loads((EDGES / "reference.json").read_text())
        self.assertEqual(len(references), 12)
        for name, known in references.items():
            with self.subTest(name):
                result = self.solve(EDGES / f"{name}.bch")
                self.assertIn(result["status"], known.get("status", ["solved"]))
                lower, upper = map(exactly, result["minimum"])
                first, last = map(Fraction, known.get("between") or 2 * [known["minimum"]])
                self.assertTrue(lower <= last and first <= upper, result["minimum"])
                for point in known["minimizers"] or []:
                    self.assertTrue(any(all(exactly(low) <= Fraction(x) <= exactly(high)
                                            for x, (low, high) in zip(point, cluster["box"]))
                                        for cluster in result["minimizers"]), point)

    def test_functions_of_a_domain_keep_both_ends(self):
        cases = [("sqrt([1,4])/10", "0.1", "0.2"), ("sin([0,3])/10", "0", "0.1"),
                 ("cos([-7,7])*0.3", "-0.3", "0.3"), ("abs([-0.3,0.1])", "0", "0.3"),
                 ("max([0,1],0.1)", "0.1", "1"), ("0.1+1/[1,oo]", "0.1", "1.1")]
        for (domain, *ends), sense in itertools.product(cases, ("minimize", "maximize")):
            self.write("domain.bch", f"variables x in {domain}; {sense} x;")
            result = self.result("solve", "domain.bch")
            self.assert_encloses(result["minimum"], ends[sense == "maximize"])


if __name__ == "__main__":
    unittest.main()
