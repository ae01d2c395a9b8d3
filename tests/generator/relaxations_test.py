"""Each kind of model that a relaxation is for has the right minimum, and takes few boxes."""

import math
import unittest
from decimal import Decimal

from harness import ToolCase


class Kinds(ToolCase):
    def check(self, most_boxes, minimum, text):
        words = ["solve", self.write("model.bch", text), "--value-only", "--threads", "1",
                 "--rel-tol", "1e-6", "--abs-tol", "1e-6"]
        result = self.result(*words)
        self.assertLessEqual(result["minimum"][0], minimum + Decimal("1e-20"))
        self.assertGreaterEqual(result["minimum"][1], minimum - Decimal("1e-20"))
        self.assertLessEqual(result["stats"]["boxes"], most_boxes)

    def test_a_convex_quadratic_written_as_products(self):
        self.check(50, Decimal(9) / 8,
                   """variables x[8] in [-9,9];
                   minimize sum(i=1:8, x(i)^2 + sum(j=1:8, x(i)*x(j)));
                   constraints sum(i=1:8, x(i)) >= 1; end""")

    def test_a_geometric_program(self):
        self.check(50, Decimal(7),
                   """variables x[6] in [0.1,10];
                   minimize sum(i=1:6, x(i)) + 1/(x(1)*x(2)*x(3)*x(4)*x(5)*x(6));
                   constraints x(1)*x(2)^2 <= 9; end""")

    def test_powers_written_with_exp_and_ln(self):
        self.check(50, Decimal(-12),
                   """variables x[12] in [0.01,100];
                   minimize -sum(i=1:12, exp(0.3*ln(x(i))));
                   constraints sum(i=1:12, x(i)) <= 12; end""")

    def test_an_ideal_mixture(self):
        self.check(100, -Decimal(8).ln(),
                   """variables x[8] in [0.001,9]; total in [0.01,99];
                   minimize sum(i=1:8, x(i)*ln(x(i)/total));
                   constraints sum(i=1:8, x(i)) = total; total <= 1; end""")

    def test_a_product_with_a_linear_equation(self):
        self.check(20, Decimal(0),
                   """variables x[6] in [0,1]; z in [-2,2];
                   minimize sum(i=1:6, z*x(i)) - z;
                   constraints sum(i=1:6, x(i)) = 1; end""")

    def test_a_knapsack(self):
        # The items 1, 2, 3, 4 and 10 fill it.
        self.check(80, Decimal(-45),
                   """variables x[14] in [0,1]; minimize -sum(i=1:14, (i + 5)*x(i));
                   constraints sum(i=1:14, i*x(i)) <= 20; for i=1:14; integer(x(i)); end; end""")

    def test_a_fit_with_its_residuals_as_variables(self):
        result = self.result("solve", self.write("fit.bch", """
            variables a in [0,9]; b in [0,9]; k in [0.1,1]; m in [1.5,3]; r[9] in [-oo,oo];
            minimize sum(i=1:9, r(i)^2); constraints for i=1:9;
            r(i) = a*exp(-k*i/3) + b*exp(-m*i/3) - 2*exp(-i/6) - 3*exp(-2*i/3); end; end"""))
        self.assert_encloses(result["minimum"], 0)
        [cluster] = result["minimizers"]
        for side, value in zip(cluster["box"], [2, 3, "0.5", 2] + 9 * [0], strict=True):
            self.assert_encloses(side, value)

    def test_a_defined_variable_keeps_its_bounds(self):
        result = self.result("solve", self.write("wave.bch", """
            variables x in [0,60]; t in [-0.5,9]; minimize t^2 + 2*t + (x - 30)^2/1e6;
            constraints t = sin(x); end"""))
        [cluster] = result["minimizers"]
        self.assert_encloses(cluster["box"][1], "-0.5")
        self.assertAlmostEqual(float(cluster["box"][0][0]), 59 * math.pi / 6, places=6)

    def test_the_least_eigenvalue_on_a_sphere(self):
        self.check(500, -Decimal(3).sqrt(),
                   """variables x[5] in [-1,1]; minimize sum(i=1:4, 2*x(i)*x(i+1));
                   constraints sum(i=1:5, x(i)^2) = 1; end""")


if __name__ == "__main__":
    unittest.main()
