"""`kiteopt bench`: what it counts and how it treats peers, not how fast anything is."""
import json
import pathlib
import shlex
import subprocess
import sys
import tempfile
import unittest

TOOL = sys.argv.pop(1)
PEER = """import json, os, sys, time
status, lower, seconds, path = sys.argv[1:]
assert os.path.isfile(path)
time.sleep(60 if status == "hang" else 0)
print(json.dumps({"status": status, "minimum": [float(lower), float(lower) + 1e-9],
                  "stats": {"boxes": 7, "seconds": float(seconds)}}))
"""


class BenchCommand(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.problem = cls.folder / "it's a $(peak).bch"
        cls.problem.write_text("variables x in [0,3]; maximize 5 - (x^2-2)^2;")
        (cls.folder / "peer.py").write_text(PEER)

    def bench(self, path, *flags):
        command = [TOOL, "bench", path, "--cache", self.folder / "cache", *flags]
        return subprocess.run(command, capture_output=True, text=True)

    def peer(self, arguments):
        return "--peer=" + shlex.join([sys.executable, str(self.folder / "peer.py")]) + arguments

    def test_figures_and_peers(self):
        peers = [" solved 5 4 {}", " solved 5 2", " solved 6 1 {}", " limit 5 1 {}", " hang 5 1 {}"]
        done = self.bench(self.problem, "--json", "--peer-limit=3", *map(self.peer, peers),
                          "--peer=echo nonsense")
        self.assertEqual(done.returncode, 0, done.stderr)
        report = json.loads(done.stdout)
        figures, = report["problems"]
        self.assertEqual([peer["status"] for peer in figures["peers"]],
                         ["solved", "solved", "disagrees", "limit", "timeout", "failed"])
        for version in "specialized", "generic", "generic_scalar":
            self.assertTrue(figures[version]["value_only"]["solved"])
            self.assertGreater(figures[version]["kernel_seconds"]["median"], 0)
        ours = figures["specialized"]["value_only"]
        self.assertEqual(ours["boxes"], figures["generic"]["value_only"]["boxes"])
        gain = report["means"]["peer_to_specialized"]["geometric_mean"]
        self.assertAlmostEqual(gain * ours["seconds"]["median"], 2)
        self.assertEqual((figures["isolated"], figures["elementary"]), (True, False))

        saved = self.folder / "saved.json"
        self.assertIn("pays after", self.bench(self.folder, "--save", saved).stdout)
        cached = json.loads(saved.read_text())["problems"][0]["specialized"]
        self.assertAlmostEqual(cached["preparation_seconds"],
                               figures["specialized"]["preparation_seconds"], 5)

        absent = self.bench(self.problem, "--peer", self.folder / "absent")
        self.assertEqual(absent.returncode, 2)
        self.assertIn("cannot run the peer", absent.stderr)

    def source(self, name, body):
        path = self.folder / name
        path.write_text("#include <iostream>\n#include <kiteopt/trace.hpp>\n"
                        "using namespace kiteopt;\n" + body)
        return path

    def test_the_objective_of_a_program(self):
        path = self.source("rows.cpp", """
            constexpr auto f = p[0] + sum_over_rows([](auto row) { return sqr(x[0] - row[0]); });
            int main(int argc, char** argv) { return run<f>({{-pi, pi}}, argc, argv); }""")
        self.assertIn("give --arguments", self.bench(path).stderr)
        (data := self.folder / "rows.csv").write_text("1\n3\n")
        arguments = shlex.join(["--data", str(data), "--param", "0=3"])
        done = self.bench(path, "--json", "--arguments", arguments, self.peer(" solved 5 1 {}"))
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(json.loads(done.stdout)["problems"][0]["peers"][0]["status"], "solved")

    def test_a_model_that_a_program_writes(self):
        path = self.source("model.cpp", """int main() {
            const Formula f = trace(2, [](auto v) { return v[0] < p[0] ? v[1] : v[0] + v[1]; });
            std::cout << as_header(f, "f"); }""")
        self.assertIn("give --range", self.bench(path).stderr)
        done = self.bench(path, "--json", "--range", "1:pi", "--range", "4:5", "--param", "0=0",
                          self.peer(" solved 5 1 {}"))
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(json.loads(done.stdout)["problems"][0]["peers"][0]["status"], "solved")

    def test_bad_input(self):
        for path, flags, words in [(self.folder, ["--only=peak"], "no problem 'peak'"),
                                   (self.problem, ["--jobs=0"], "1 or more"),
                                   (self.folder / "absent.bch", [], "absent.bch")]:
            done = self.bench(path, *flags)
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn(words, done.stderr)


unittest.main()
