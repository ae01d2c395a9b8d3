"""Large models stop at their limits with valid bounds. bench/scaling/limits.py times them."""

import json
import os
import signal
import subprocess
import unittest

from harness import TOOL, ToolCase

EARLY = "while the problem was being read or prepared"
CHAIN = "variables x[150000] in [-5,5]; minimize sum(i=2:150000, sin(x(i)*x(i-1)));"


class Limits(ToolCase):
    def stopped(self, text, reason, *flags):
        result = self.result("solve", self.write("large.bch", text), *flags, code=3)
        self.assertEqual((result["status"], result["reason"]), ("limit", reason))
        return result

    def test_the_time_limit_ends_the_reading(self):
        result = self.stopped("variables x in [0,1]; maximize sum(i=1:2000000, x);", "time",
                              "--time-limit", "0")
        self.assertEqual((result["minimum"], result["sense"]), (["-inf", "inf"], "maximize"))
        self.assertEqual(result["minimizers"],
                         [{"box": [[0, 1]], "unique": False, "exists": False}])
        self.assertIn(EARLY, result["notes"][0])

    def test_the_memory_limit_ends_the_preparing(self):
        result = self.stopped(CHAIN, "memory", "--memory-limit", "100")
        self.assertEqual(result["minimizers"][0]["box"], 150000 * [[-5, 5]])
        self.assertIn(EARLY, result["notes"][0])

    def test_a_checkpoint_outlives_a_run_that_ends_before_its_search(self):
        self.stopped(CHAIN, "memory", "--memory-limit", "20", "--checkpoint",
                     self.write("saved", "untouched"))
        self.assertEqual((self.folder / "saved").read_text(), "untouched")

    def test_bounds_hold_wherever_the_limits_fall(self):
        # Each is 0 where all variables are 1, and nowhere less.
        for objective in [
                "sum(i=1:n, sin((x(i)-1)*(1+i/n))^2)", "sum(i=2:n, sin(x(i)^2-x(i-1))^2)",
                "sum(i=1:n, (x(i)-1)^2*(2+sin(x(i)))) * (2+cos(sum(i=1:n, x(i))))"
        ]:
            self.write("large.bch",
                       f"constants n = 6000; variables x[n] in [-2,3]; minimize {objective};")
            for seconds, megabytes in (0, 1000), (0.1, 1000), (0.4, 1000), (0.4, 15), (0.4, 45):
                result = self.result("solve", "large.bch", "--time-limit", str(seconds),
                                     "--memory-limit", str(megabytes), code=(0, 3))
                self.assertTrue(float(result["minimum"][0]) <= 0 <= float(result["minimum"][1]))
                self.assertTrue(
                    any(
                        all(low <= 1 <= high for low, high in cluster["box"])
                        for cluster in result["minimizers"]))

    def test_equal_parts_are_solved_once(self):
        self.write("equal.bch", "variables x[20000] in [-3,3]; minimize sum(i=1:20000, sin(x(i)));")
        result = self.result("solve", "equal.bch", "--value-only")
        self.assertTrue(result["minimum"][0] <= -20000 <= result["minimum"][1])
        self.assertLess(result["stats"]["boxes"], 1000)


class Reading(ToolCase):
    FIT = ("fit", "table.csv", "y ~ a*x", "a=0:5")

    def assert_unsearched(self, result, reason):
        self.assertEqual((result["status"], result["reason"], result["minimum"]),
                         ("limit", reason, ["-inf", "inf"]))
        self.assertIn(EARLY, result["notes"][0])

    def interrupted(self, pipe, *command):
        """The report after Ctrl-C while the input is still to come."""
        os.mkfifo(self.folder / pipe)
        with subprocess.Popen([*command, "--json"], cwd=self.folder,
                              stdout=subprocess.PIPE) as process:
            # This returns once the program has begun to read.
            with open(self.folder / pipe, "w"):
                process.send_signal(signal.SIGINT)
                output = process.communicate(timeout=60)[0]
        self.assertEqual(process.returncode, 3)
        (self.folder / pipe).unlink()
        return json.loads(output)

    def test_ctrl_c_gives_a_report(self):
        self.assert_unsearched(self.interrupted("m.bch", TOOL, "solve", "m.bch"), "interrupt")
        self.assert_unsearched(self.interrupted("table.csv", TOOL, *self.FIT), "interrupt")

    def test_the_time_limit_ends_the_wait_for_a_table(self):
        os.mkfifo(self.folder / "table.csv")
        result = self.result(*self.FIT, "--time-limit", "0.1", code=3)
        self.assert_unsearched(result, "time")
        self.assertEqual(result["minimizers"][0]["box"], [[0, 5]])
        self.assertEqual(result["fit"]["standard_errors"], [])

    def test_the_memory_limit_ends_the_reading_of_a_table(self):
        self.write("table.csv", "x,y\n" + "1,2\n" * 900_000)
        result = self.result(*self.FIT, "--memory-limit", "5", "--report", "page.html", code=3)
        self.assert_unsearched(result, "memory")
        self.assertEqual(result["fit"]["rows"], 0)

    def test_compiled_solvers_read_within_their_limits(self):
        self.write("table.csv", "x,y\n1,2\n")
        self.call(*self.FIT, "--build", "fitter")
        self.write("rows.cpp", """#include <kiteopt/kiteopt.hpp>
            using namespace kiteopt;
            constexpr auto f = sum_over_rows([](auto row) { return sqr(row[1] - x[0] * row[0]); });
            int main(int argc, char** argv) { return run<f>({{0, 5}}, argc, argv); }""")
        self.call("build", "rows.cpp", "-o", "summer")
        self.write("table.csv", "x,y\n" + "1,2\n" * 900_000)
        for solver in self.folder / "fitter", self.folder / "summer":
            self.assert_unsearched(self.interrupted("pipe", solver, "--data", "pipe"), "interrupt")
            result = self.result("--data", "table.csv", "--memory-limit", "5", program=solver,
                                 code=3)
            self.assert_unsearched(result, "memory")
            self.assertIsNone(result["data"])
        self.write("table.csv", "x,y\n1,2\n")
        self.assert_unsearched(
            self.interrupted("pipe", self.folder / "summer", "--data", "table.csv", "--params",
                             "pipe"), "interrupt")


if __name__ == "__main__":
    unittest.main()
