"""One search on several MPI ranks of this machine."""

import os
import signal
import unittest
from dataclasses import replace

from harness import DECAY_SOLVER, ENDLESS, GRID_SOLVER, GRID_TOOL, TOOL, RunCase
from runs import GRID, children, hard, mpirun, two_chains

ONE_THREAD = ["--threads", "1"]


class Ranks(RunCase):
    def test_one_to_four_ranks_enclose_every_minimizer(self):
        alone = self.solve(*GRID_TOOL, *ONE_THREAD)["stats"]["boxes"]
        for ranks in range(1, 5):
            for solver in [GRID_TOOL, GRID_SOLVER][ranks % 2:]:
                result = self.solve(*mpirun(ranks), *solver, "--threads", str(1 + ranks // 3))
                self.assert_right(GRID, result)
                self.assertLess(result["stats"]["boxes"], 1.5 * alone)

    def test_ranks_share_a_large_model(self):
        """No two neighbours on a ring of 41 may be chosen, and the best choice has 20."""
        model = self.folder / "ring.bch"
        model.write_text("""variables z[41] in [0, 1]; minimize -sum(i=1:41, z(i)^2);
            constraints for i=1:40; z(i) + z(i+1) <= 1; end; z(41) + z(1) <= 1;
            for i=1:41; integer(z(i)); end; end""")
        result = self.solve(*mpirun(2), TOOL, "solve", model, "--json", *ONE_THREAD,
                            "--without", "cutting-planes")
        self.assertEqual((result["minimum"], len(result["minimizers"])), ([-20, -20], 41))

    def test_the_first_rank_decides_the_data(self):
        first = [DECAY_SOLVER, *ONE_THREAD, "--data", self.decay_file(1500), "--json"]
        other = [DECAY_SOLVER, *ONE_THREAD, "--data", self.decay_file(5, "other.csv")]
        together = self.solve(*mpirun(1), *first, ":", "-n", "1", *other)
        self.assert_same_minimum(together, self.solve(*first))
        self.assertEqual(len(together["minimizers"]), 1)

    def test_structured_problems(self):
        self.assert_right(two_chains(), self.solve(*mpirun(2), *two_chains().command(TOOL)))
        parts = self.folder / "parts.bch"
        parts.write_text(GRID.file.read_text().replace("2.4];", "2.4]; y in [-1,1];")
                         .replace("minimize\n", "minimize y^2 +"))
        problem = replace(GRID, file=parts, flags=[*GRID.flags, "--with", "structure"],
                          minimizers=[[*point, GRID.minimum] for point in GRID.minimizers])
        self.assert_right(problem, self.solve(*mpirun(3), *problem.command(TOOL)))

    def test_constraints(self):
        model = self.folder / "shares.bch"
        model.write_text("variables x[5] in [0.1,1]; minimize sum(i=1:5, x(i)*ln(x(i)));"
                         "constraints sum(i=1:5, x(i)^2) = 1.3; end")
        for flags in [], ["--equality-tol", "0.01"]:
            alone = self.solve(TOOL, "solve", model, *flags, *ONE_THREAD)
            together = self.solve(*mpirun(2), TOOL, "solve", model, *flags, *ONE_THREAD)
            self.assert_same_minimum(together, alone)
            self.assertEqual(len(together["minimizers"]), len(alone["minimizers"]))

    def test_a_checkpoint_passes_between_numbers_of_ranks(self):
        for first, second in (mpirun(3), []), ([], mpirun(2)):
            result = self.solve(*first, *GRID_TOOL, *self.saving, "--memory-limit", "0.03", code=3)
            self.assert_right(GRID, result, "limit")
            self.assert_right(GRID, self.solve(*second, *GRID_SOLVER, *self.saving))
            self.file.unlink()

    def test_a_run_that_loses_a_rank_resumes(self):
        problem = hard("eggholder7", "--without", "structure")
        process = self.start(*mpirun(3), *problem.command(TOOL), *self.saving, *ONE_THREAD,
                             "--checkpoint-interval", "0.02")
        self.wait_until(lambda: self.file.exists() and self.file.stat().st_size > 1_000_000)
        os.kill(children(process.pid)[2], signal.SIGKILL)
        process.communicate(timeout=120)
        self.assertNotEqual(process.returncode, 0)
        self.assert_right(problem, self.solve(*mpirun(2), *problem.command(TOOL), *self.saving))

    def test_a_signal_to_any_rank_ends_the_run_with_its_result(self):
        process = self.start(*mpirun(2), *ENDLESS.command(TOOL), *self.saving,
                             "--checkpoint-interval", "0.2")
        self.wait_until(lambda: self.file.exists() and self.file.stat().st_size > 500_000)
        os.kill(children(process.pid)[1], signal.SIGTERM)
        self.assert_right(ENDLESS, self.finish(process, code=3), "limit")

    def test_an_mpi_without_threads_is_refused(self):
        environment = {**os.environ, "OMPI_COMM_WORLD_SIZE": "2",
                       "LD_LIBRARY_PATH": os.environ["THREADLESS_MPI"]}
        self.assertIsNone(self.solve(*GRID_TOOL, code=2, env=environment))
        self.assertIn("does not grant MPI_THREAD_FUNNELED", self.errors)
        self.assert_right(GRID, self.solve(*GRID_TOOL, env={**environment, "KITEOPT_MPI": "off"}))

    def test_an_error_is_printed_once(self):
        self.solve(*mpirun(3), TOOL, "solve", "missing.bch", code=2)
        self.assertEqual(self.errors.count("missing.bch"), 1)

    def test_ranks_that_disagree_are_an_error(self):
        for other, why in [(hard("rana5").file, "same objective"), ("missing.bch", "missing.bch")]:
            self.solve(*mpirun(1), *ENDLESS.command(TOOL), "--json", ":",
                       "-n", "1", TOOL, "solve", other, code=1)
            self.assertIn(why, self.errors)
            self.assertIn("on rank 1", self.errors)


if __name__ == "__main__":
    unittest.main()
