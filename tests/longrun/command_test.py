"""Checkpoints, signals and progress, as a user of the command line meets them."""

import fcntl
import os
import pty
import resource
import shutil
import signal
import struct
import subprocess
import sys
import termios
import unittest
import zlib
from pathlib import Path

from harness import ENDLESS, GRID_SOLVER, GRID_TOOL, TOOL, RunCase
from runs import GRID, HERE, hard, two_chains

FIXTURES = Path(__file__).parent / "format-1"
PROGRESS = r"\d+ s  \[-[\d.]+, -[\d.]+\]  gap \S+  \d+ boxes/s  \d+ open"


class Checkpoints(RunCase):
    def start_endless(self, hang_up=signal.SIG_DFL, prepare=lambda: None, **options):
        def before():
            signal.signal(signal.SIGHUP, hang_up)
            prepare()
        process = self.start(*ENDLESS.command(TOOL), *self.saving, preexec_fn=before, **options)
        # The last of its signals that a solver sets up is the one for a file too large.
        self.wait_until(lambda: ignores(process, signal.SIGXFSZ))
        return process

    def assert_resumes(self):
        self.assertTrue(self.file.exists())
        result = self.solve(*ENDLESS.command(TOOL), *self.saving, "--time-limit", "0", code=3)
        self.assert_right(ENDLESS, result, "limit")

    def test_killed_runs_resume(self):
        subprocess.run([sys.executable, "-B", HERE / "kills.py", TOOL, "--runs", "4"], check=True,
                       timeout=240)

    def test_generic_and_specialized_resume_each_other(self):
        for first, second in [(GRID_TOOL, GRID_SOLVER), (GRID_SOLVER, GRID_TOOL)]:
            self.solve(*first, *self.saving, "--memory-limit", "0.04", code=3)
            self.assert_right(GRID, self.solve(*second, *self.saving))
            self.solve(*second, *self.saving, "--param", "height=3", code=2)
            self.assertIn("belongs to another", self.errors)
            self.file.unlink()

    def test_a_signal_saves_and_prints_the_result_so_far(self):
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            process = self.start_endless()
            process.send_signal(number)
            result = self.finish(process, code=3)
            self.assert_right(ENDLESS, result, "limit")
            again = self.solve(*ENDLESS.command(TOOL), *self.saving, "--time-limit", "0", code=3)
            self.assertGreaterEqual(again["minimum"][0], result["minimum"][0])
            self.assertLessEqual(again["minimum"][1], result["minimum"][1])
            self.assertEqual(os.listdir(self.folder), [self.file.name])
            self.file.unlink()

    def test_a_closed_terminal_saves(self):
        screen, terminal = pty.openpty()
        process = self.start_endless(stdout=terminal, stderr=terminal, start_new_session=True,
                                     prepare=lambda: fcntl.ioctl(2, termios.TIOCSCTTY, 0))
        os.close(terminal)
        os.close(screen)
        self.finish(process, code=1)
        self.assert_resumes()

    def test_a_lost_reader_of_the_progress_saves(self):
        reader, writer = os.pipe()
        os.close(reader)
        process = self.start_endless(stderr=writer)
        os.close(writer)
        self.assert_right(ENDLESS, self.finish(process, code=3), "limit")
        self.assert_resumes()

    def test_nohup_goes_on(self):
        process = self.start_endless(hang_up=signal.SIG_IGN)
        self.assertTrue(ignores(process, signal.SIGHUP))

    def test_a_failed_write_keeps_the_earlier_checkpoint(self):
        self.solve(*GRID_TOOL, *self.saving, "--time-limit", "0", code=3)
        earlier = self.file.read_bytes()
        result = self.solve(*GRID_TOOL, *self.saving, code=1, preexec_fn=small_files)
        self.assert_right(GRID, result)
        self.assertIn(f'cannot write the checkpoint "{self.file}": File too large', self.errors)
        self.assertEqual(self.file.read_bytes(), earlier)
        self.assertEqual(os.listdir(self.folder), [self.file.name])

    def test_a_failed_write_is_reported_while_the_search_goes_on(self):
        process = self.start(*ENDLESS.command(TOOL), *self.saving, "--checkpoint-interval", "0",
                             "--quiet", preexec_fn=small_files)
        self.assertIn("File too large; the search goes on", process.stderr.readline())

    def test_what_cannot_be_a_checkpoint_is_refused(self):
        self.file.write_text("my notes\n")
        for path, why in [(self.file, "some other kind of file"), (self.folder, "other kind"),
                          (self.folder / "none" / "file", "No such file or directory")]:
            self.assertIsNone(self.solve(*GRID_TOOL, "--checkpoint", path, code=2))
            self.assertIn(why, self.errors)
        self.assertEqual(self.file.read_text(), "my notes\n")

    def test_the_file_is_as_documented(self):
        self.solve(*GRID_TOOL, *self.saving)
        data = self.file.read_bytes()
        self.assertEqual(struct.unpack_from("<8sQ", data), (b"KITEOPT\n", 2))
        self.assertEqual(struct.unpack("<3Q", data[-24:]), (0, zlib.crc32(data[:-24]), 0))
        self.file.write_bytes(data[:8] + struct.pack("<Q", 3) + data[16:])
        self.solve(*GRID_TOOL, *self.saving, code=2)
        self.assertIn("has format 3", self.errors)

    def test_format_1_is_resumed(self):
        for problem in GRID, two_chains():
            fresh = self.solve(*problem.command(TOOL), "--threads", "1")
            shutil.copy(FIXTURES / f"{problem.file.stem}.checkpoint", self.file)
            result = self.solve(*problem.command(TOOL), *self.saving, "--threads", "1")
            self.assert_right(problem, result)
            self.assertLess(result["stats"]["boxes"], 0.8 * fresh["stats"]["boxes"])

    def test_parts_that_are_alike_keep_their_own_work(self):
        command = [TOOL, "solve", FIXTURES / "alike-parts.bch", "--threads", "1"]
        fresh = self.solve(*command)
        self.assertAlmostEqual(float(fresh["minimum"][0]), -6.41205, 5)
        shutil.copy(FIXTURES / "alike-parts.checkpoint", self.file)
        released = self.solve(*command, *self.saving)
        # The file holds work on x and y, which are searched by boxes. The rest is done by cells.
        searched = [sum(step["boxes"] for step in result["stats"]["steps"]
                        if step["name"] == "range") for result in (released, fresh)]
        self.assertLess(*searched)
        self.file.unlink()
        # The cells of the second part do not fit, so this stops between the other two.
        self.solve(*command, *self.saving, "--memory-limit", "0.01", code=3)
        for result in released, self.solve(*command, *self.saving):
            self.assertAlmostEqual(result["minimum"][0], fresh["minimum"][0], 6)

    def test_cells_are_used_again_for_narrower_tolerances(self):
        problem = hard("eggholder10", "--threads", "1", "--time-limit", "100")
        for loose in ["--rel-tol", "0.01", "--x-tol", "10"], ["--x-tol", "100"], None:
            if loose:
                self.solve(*problem.command(TOOL), *self.saving, *loose)
            else:
                shutil.copy(FIXTURES / "eggholder10.checkpoint", self.file)
            result = self.solve(*problem.command(TOOL), *self.saving)
            self.assert_right(problem, result)
            self.assertTrue(result["narrowed"])
            self.file.unlink()

    def test_format_1_passes_on_no_result_of_a_misread_power(self):
        for name, code, minimum in ("cancelled-parameter", 0, 0), ("hidden-integer", 3, 1):
            shutil.copy(FIXTURES / f"{name}.checkpoint", self.file)
            model = HERE.parents[1] / "problems" / "edges" / f"{name}.bch"
            lower, upper = self.solve(TOOL, "solve", model, *self.saving, code=code)["minimum"]
            self.assertTrue(float(lower) <= minimum <= float(upper))

    def test_interval_constants_with_equal_bounds_are_told_apart(self):
        model = self.folder / "model.bch"
        head = "constants c in [1,2]; d in [1,2]; variables x in [0,1]; minimize x + "
        for objective, code in ("(c - c)", 0), ("(d - d)", 0), ("(c - d)", 2):
            model.write_text(head + objective)
            self.solve(TOOL, "solve", model, *self.saving, code=code)

    def test_format_1_knows_each_function(self):
        shutil.copy(FIXTURES / "functions.checkpoint", self.file)
        self.solve(TOOL, "solve", FIXTURES / "functions.bch", *self.saving)


def ignores(process, number):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("SigIgn:")[1].split()[0], 16) >> (number - 1) & 1


def small_files():
    resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))


class Progress(RunCase):
    def test_a_file_gets_plain_lines_unless_quiet(self):
        command = [*ENDLESS.command(TOOL), "--threads", "1", "--time-limit", "2.5"]
        quiet = self.start(*command, "--quiet")
        plain = self.start(*command[:-2])
        self.assertRegex(plain.stderr.readline(), f"^{PROGRESS}\n$")
        self.finish(quiet, code=3)
        self.assertEqual(self.errors, "")

    def test_a_terminal_gets_one_line_that_is_cleared_at_the_end(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        process = self.start(*ENDLESS.command(TOOL), stderr=terminal)
        shown = ""
        while shown.count("open") < 2:
            shown += os.read(screen, 4096).decode()
        process.send_signal(signal.SIGINT)
        self.assert_right(ENDLESS, self.finish(process, code=3), "limit")
        os.write(terminal, b"end")
        while not shown.endswith("end"):
            shown += os.read(screen, 4096).decode()
        self.assertRegex(shown, rf"^(\r\x1b\[K{PROGRESS})+\r\x1b\[Kend$")


if __name__ == "__main__":
    unittest.main()
