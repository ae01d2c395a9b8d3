"""The command line of `kiteopt solve` and `kiteopt emit`."""

import signal
import subprocess
import unittest

from harness import TOOL, ToolCase

# Every term has all the variables, and there are more local minima than a test has time for.
ENDLESS = """variables x[30] in [-9,9];
minimize sum(i=1:30, sin(i*x(i) + sum(j=1:30, cos(i*j*x(j)))));"""


class Solve(ToolCase):
    def test_json(self):
        result = self.result("solve", "bowl.bch")
        self.assertEqual((result["format"], result["status"]), (1, "solved"))
        self.assertEqual(result["variables"], ["speed"])
        self.assert_encloses(result["minimum"], 2)
        self.assert_encloses(result["minimizers"][0]["box"][0], "0.1")
        self.assertLessEqual({"boxes", "function", "gradient", "hessian", "max_list", "seconds"},
                             set(result["stats"]))

    def test_text(self):
        self.assertRegex(self.call("solve", "bowl.bch").stdout,
                         r"(?s)^status +solved.*\nminimum +\[.*\n  speed in \[")

    def test_value_only(self):
        self.assertEqual(self.result("solve", "bowl.bch", "--value-only")["minimizers"], [])

    def test_maximize(self):
        self.write("top.bch", "variables x in [0,3]; maximize x*(1 - x);")
        self.assert_encloses(self.result("solve", "top.bch")["minimum"], "0.25")

    def test_parameters(self):
        self.write("values.csv", "floor_;centre\n5;0.3\n")
        for flags, floor in [(["--param", "1=7"], 7), (["--param", "floor_=-7"], -7),
                             (["--params", "values.csv"], 5),
                             (["--param", "1=6", "--params", "values.csv"], 6)]:
            self.assert_encloses(self.result("solve", "bowl.bch", *flags)["minimum"], floor)

    def test_methods(self):
        def steps(*flags):
            stats = self.result("solve", "wave.bch", *flags)["stats"]
            return {step["name"] for step in stats["steps"]}

        self.write("wave.bch", "variables x[2] in [-3,3]; minimize sin(5*x(1)*x(2)) + x'*x;")
        self.assertNotIn("kite", steps("--method", "bisection"))
        self.assertIn("kite", steps("--method", "bisection", "--with", "kite"))
        self.assertLessEqual({"kite", "Gauss-Seidel"}, steps(
            "--method", "gauss-seidel,kite", "--rule", "A", "--splitting", "n+1", "--zero-gaps"))

    def test_exit_codes(self):
        self.write("nowhere.bch", "variables x in [1,2]; minimize sqrt(-x);")
        self.assertIsNone(self.result("solve", "nowhere.bch", code=4)["minimum"])
        self.write("unbounded.bch", "variables x; minimize x;")
        self.assertEqual(self.result("solve", "unbounded.bch", code=3)["minimum"][0], "-inf")
        self.write("endless.bch", ENDLESS)
        result = self.result("solve", "endless.bch", "--time-limit", "0.05", code=3)
        self.assertEqual((result["status"], result["reason"]), ("limit", "time"))

    def test_interrupt(self):
        command = [TOOL, "solve", self.write("endless.bch", ENDLESS), "--threads", "1",
                   "--time-limit", "120"]
        with subprocess.Popen(command, cwd=self.folder, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as process:
            self.assertIn("boxes/s", process.stderr.readline())
            process.send_signal(signal.SIGINT)
            self.assertIn("interrupted; the bounds hold", process.stdout.read())
        self.assertEqual(process.returncode, 3)

    def test_warnings_stay_out_of_the_json(self):
        self.write("odd.bch", "variables x in [1,2]; minimize x^2^2;")
        self.assert_encloses(self.result("solve", "odd.bch")["minimum"], 1)
        self.assertIn("odd.bch:1:35: warning", self.call("solve", "odd.bch").stderr)

    def test_the_model_in_the_help_is_whole(self):
        text = self.call("--help").stdout
        model = text[text.index("  variables"):text.index("  end") + 5]
        self.assertEqual(self.result("solve", self.write("can.bch", model))["best_point"][2], 7)

    def test_bad_input(self):
        self.refused("kiteopt solve MODEL")
        self.refused("did you mean 'solve'?", "slove")
        self.refused("FILE is required", "solve")
        self.refused("No such file", "solve", "missing.bch")
        self.refused("Is a directory", "solve", ".")
        self.refused("bad.bch:1:13: error", "solve", self.write("bad.bch", "variables x $"))
        self.refused("limit of 32 MB", "solve", self.write("big.bch", " " * (33 << 20)))
        for part, *flags in [("did you mean '--abs-tol'?", "--abstol", "1"),
                             ("--abs-tol is '-1'", "--abs-tol", "-1"),
                             ("--time-limit is '1,5'", "--time-limit", "1,5"),
                             ("--threads is '1.5'", "--threads", "1.5"),
                             ("among auto, bisection", "--method", "newton"),
                             ("did you mean 'centre'?", "--param", "center=1"),
                             ("the parameters are 0 to 1", "--param", "2=1"),
                             ("finite number", "--param", "0=nan")]:
            self.refused(part, "solve", "bowl.bch", *flags)

    def test_a_full_disk_is_an_error(self):
        with open("/dev/full", "w") as full:
            done = subprocess.run([TOOL, "solve", "bowl.bch"], cwd=self.folder, stdout=full,
                                  stderr=subprocess.PIPE, text=True)
        self.assertEqual(done.returncode, 1)
        self.assertIn("cannot write", done.stderr)

    def test_version_and_help(self):
        self.assertRegex(self.call("--version").stdout, r"^kiteopt \d+\.\d+\.\d+ ")
        self.assertIn("--time-limit", self.call("solve", "--help").stdout)


class Emit(ToolCase):
    def test_it_keeps_sums_and_names(self):
        self.write("sum.bch", "constants n = 9; variables x[n] in [0,0.1]; "
                              "minimize sum(i=1:n, (x(i) - 1/i)^2);")
        text = self.call("emit", "sum.bch", "--method", "kite").stdout
        self.assertIn("sum(1, n + 1, [](int i) { return sqr(x[i - 1] - 1_d / i); })", text)
        self.assertIn("Box(9, {0, 0.1_d})", text)
        self.assertIn("methods::kite", text)

    def test_no_text_of_the_file_but_names_gets_through(self):
        name = self.write('evil\n#error "\\.bch', "// evil \\\n/* evil */ variables x; minimize x")
        for style in [[], ["--table"], ["--tapes"]]:
            self.assertNotIn("evil", self.call("emit", name, *style).stdout)

    def test_it_keeps_its_input(self):
        self.refused("is the input file", "emit", "bowl.bch", "-o", "./bowl.bch")


if __name__ == "__main__":
    unittest.main()
