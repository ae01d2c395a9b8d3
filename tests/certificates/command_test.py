"""--certificate and kiteopt-check, as commands."""

import os
import re
import subprocess
import unittest
from decimal import Decimal
from pathlib import Path

from harness import ToolCase

CHECK = os.environ["KITEOPT_CHECK"]
PROJECT = Path(__file__).resolve().parents[2]
CAMEL = """variables x in [-2,2]; y in [-2,2];
minimize 4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4;"""


class Certificates(ToolCase):
    def verified(self, *words, **options):
        """The statement. The bounds that it claims must be those of the report."""
        result = self.result(*words, "--certificate", "proof", **options)
        certificate = result["certificate"]
        self.assertEqual((certificate["file"], certificate["error"]), ("proof", None))
        self.assertEqual(certificate["bytes"], (self.folder / "proof").stat().st_size)
        statement = self.call("proof", program=CHECK).stdout
        self.assertEqual(self.bounds(statement), certificate["minimum"])
        return statement

    def bounds(self, statement):
        found = re.search(r"(?:infimum|supremum) is in \[(\S+), (\S+)\]\.", statement)
        return found and [Decimal(each) for each in found.groups()]

    def unwritten(self, reason, *words, code):
        before = set(self.folder.iterdir()) - {self.folder / "proof"}
        certificate = self.result(*words, "--certificate", "proof", code=code)["certificate"]
        self.assertIsNone(certificate["file"])
        self.assertIn(reason, certificate["error"])
        self.assertEqual(set(self.folder.iterdir()), before)

    def test_the_statement_has_the_problem_with_its_parameters(self):
        statement = self.verified("solve", "bowl.bch", "--param", "floor_=0.7")
        self.assertIn('  -1 <= x1 <= 1    named "speed"\nMinimize\n  (x1 - ~0.1)^2 + ~0.7\n',
                      statement)
        self.assert_encloses(self.bounds(statement), "0.7")
        self.assertNotIn("certificate", self.result("solve", "bowl.bch"))

    def test_decimal_bounds(self):
        self.write("edge.bch", "variables x in [0.1,0.3]; y in [0.7,0.7]; minimize y - x;")
        statement = self.verified("solve", "edge.bch")
        self.assertIn("~0.1 <= x1 <= ~0.3", statement)
        self.assertIn("x2 = ~0.7", statement)
        self.assert_encloses(self.bounds(statement), "0.4")

    def test_constraints_and_integers(self):
        self.assertIn("is an integer", self.verified("solve", PROJECT / "examples/can.bch"))

    def test_large_equations_whose_residuals_are_computed_exactly(self):
        for total in range(3100, 4000, 100):
            self.write("stock.bch", f"""
                variables x in [0,9e3]; y in [0,9e3]; z in [0,9e3]; w in [0,9e3];
                minimize (x - 300)^2 + y/7 + w^2/1e5;
                constraints y - x^2/200 - x = 50; y + z = {total}; 2*y - z + w = 500; end""")
            self.verified("solve", "stock.bch", "--threads", "1", "--value-only",
                          "--rel-tol", "1e-6")

    def test_a_linear_equation_within_a_square(self):
        self.write("simplex.bch", """variables x[4] in [0,1]; minimize sum(i=1:4, exp(i*x(i)));
            constraints (x(1) + x(2) + x(3) + x(4) - 1)^2 = 0; end""")
        self.verified("solve", "simplex.bch", "--threads", "1", "--value-only",
                      "--rel-tol", "1e-6", "--box-limit", "50000")

    def test_the_statement_has_the_tolerances(self):
        self.write("line.bch", """variables x in [0,9]; y in [0,9]; minimize x + y;
                                  constraints x = 2; y >= 3; end""")
        exact = self.verified("solve", "line.bch")
        self.assertIn("x1 - 2 = 0\n  3 - x2 <= 0\n", exact)
        self.assert_encloses(self.bounds(exact), 5)
        loose = self.verified("solve", "line.bch", "--equality-tol", "0.3",
                              "--feasibility-tol", "0.1")
        self.assertIn("~-0.3 <= x1 - 2 <= ~0.3\n  3 - x2 <= ~0.1\n", loose)
        self.assert_encloses(self.bounds(loose), "4.6")
        self.assertIn("x1 - 2 = 0", self.verified("solve", "line.bch", "--feasibility-tol", "auto"))
        self.write("rounded.bch", """variables x in [0,9]; minimize x;
                                     constraints x = 2; x = 2.00000001; end""")
        self.assertIn("<= ~1e-08\n", self.verified("solve", "rounded.bch", "--feasibility-tol",
                                                   "auto"))

    def test_infeasible(self):
        self.write("apart.bch", """variables x in [-9,9]; y in [-9,9];
                                   constraints x^2 + y^2 <= 1; x + y >= 1.42; end""")
        self.assertIn("no point is feasible", self.verified("solve", "apart.bch", code=4))

    def test_fits(self):
        fit = ["fit", PROJECT / "examples/decay.csv", "signal ~ a*exp(-k*time) + c", "a=0:100",
               "k=0:5", "c=-50:50"]
        statement = self.verified(*fit)
        self.assertIn('named "k"', statement)
        # The solves for the intervals write none of their own.
        self.assertEqual(self.verified(*fit, "--confidence", "0.9"), statement)
        self.assertIn("log(1 + ", self.verified(*fit, "--loss", "cauchy", "--rel-tol", "1e-4"))

    def test_a_compiled_solver(self):
        self.assertIn("exp(", self.verified("--data", PROJECT / "examples/decay.csv",
                                            program=os.environ["DECAY_SOLVER"]))

    def test_without_one_the_report_says_why_and_no_file_is_left(self):
        self.write("camel.bch", CAMEL)
        self.verified("solve", "camel.bch")
        self.unwritten("has not closed the gap", "solve", "camel.bch", "--box-limit", "1", code=3)
        once = ["solve", "camel.bch", "--threads", "1", "--value-only"]
        boxes = self.result(*once)["stats"]["boxes"]
        self.unwritten("limit on boxes", *once, "--box-limit", str(boxes + 20), code=1)
        self.write("gamma.bch", "variables x in [1,3]; minimize lgamma(x);")
        self.unwritten("no function lgamma", "solve", "gamma.bch", code=1)
        self.write("branch.bch", "variables x in [-1,3]; minimize chi(x, -x, sqrt(x));")
        self.unwritten("a branch", "solve", "branch.bch", code=1)
        text = self.call("solve", "bowl.bch", "--certificate", "no/folder", code=1).stdout
        self.assertRegex(text, "certificate +none, as no/folder cannot be written")

    def test_another_file_is_not_replaced(self):
        before = (self.folder / "bowl.bch").read_text()
        text = self.call("solve", "bowl.bch", "--certificate", "bowl.bch", code=1).stdout
        self.assertIn("holds something else", text)
        self.assertEqual((self.folder / "bowl.bch").read_text(), before)

    def test_the_checker_names_the_step_that_fails(self):
        self.verified("solve", self.write("camel.bch", CAMEL))
        text = (self.folder / "proof").read_text()
        piped = subprocess.run([CHECK, "-"], input=text, capture_output=True, text=True)
        self.assertIn("Verified", piped.stdout)
        self.write("false", re.sub(r"claim between \S+", "claim between -1.0316", text))
        message = self.refused("not verified", "false", program=CHECK, code=1)
        line, step = re.search(r"line (\d+), step '(\w+)'", message).groups()
        self.assertTrue(text.splitlines()[int(line) - 1].startswith(step))
        self.refused("cannot open", "missing", program=CHECK, code=1)
        self.refused("not verified", ".", program=CHECK, code=1)
        self.refused("Usage", program=CHECK, code=1)

    def test_the_checker_is_small_and_stands_alone(self):
        sources = {file.name: file.read_text() for file in (PROJECT / "checker").glob("*.[ch]pp")}
        self.assertLessEqual(sum(text.count("\n") for text in sources.values()), 2000)
        for text in sources.values():
            self.assertLessEqual(set(re.findall(r'#include "(.*)"', text)), set(sources))
            self.assertNotIn("<kiteopt", text)


if __name__ == "__main__":
    unittest.main()
