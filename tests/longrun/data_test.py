"""A compiled solver that takes its rows from --data."""

import unittest

from harness import DECAY_SOLVER, GRID_SOLVER, RunCase


class Data(RunCase):
    def fit(self, file, *flags, code=0):
        return self.solve(DECAY_SOLVER, "--threads", "1", "--data", file, *flags, code=code)

    def test_columns_go_by_name_and_a_skipped_row_is_counted_aloud(self):
        clean = self.decay_file(40)
        expected = self.fit(clean)
        self.assertEqual(expected["data"], {"rows": 40, "skipped_rows": 0,
                                            "columns": ["time", "signal"]})
        self.assertAlmostEqual(float(expected["best_point"][1]), 0.693, places=2)
        rows = [line.split(",") for line in clean.read_text().split()[1:]]
        lines = [f"ok;{y};{t}".replace(".", ",") for t, y in rows]
        lines.insert(7, "lost;;2,5")
        saved = self.folder / "saved.csv"
        saved.write_text("\r\n".join(["Run 7", "", "Remark;Signal;Time", *lines]), "utf-16")
        result = self.fit(saved)
        self.assertIn("skipped 1 row", self.errors)
        self.assertEqual(result["data"]["skipped_rows"], 1)
        self.assertEqual(result["minimum"], expected["minimum"])

    def test_threads_and_blocks_of_rows_agree(self):
        file = self.decay_file(5000)
        self.assert_same_minimum(self.fit(file), self.fit(file, "--threads", "3"))

    def test_bad_input_is_named(self):
        self.solve(DECAY_SOLVER, code=2)
        self.assertIn("needs --data", self.errors)
        self.solve(*GRID_SOLVER, "--data", self.decay_file(3), code=2)
        self.assertIn("--data", self.errors)
        (self.folder / "bad.csv").write_text("time,signal\n0,9\n1,five\n")
        self.fit(self.folder / "bad.csv", code=2)
        self.assertIn("bad.csv:3:3", self.errors)

    def test_a_checkpoint_knows_the_data(self):
        first = self.fit(self.decay_file(40), *self.saving)
        self.assert_same_minimum(first, self.fit(self.decay_file(40, "copy.csv"), *self.saving))
        saved = self.file.read_bytes()
        self.fit(self.decay_file(41), *self.saving, code=2)
        self.assertEqual(self.file.read_bytes(), saved)


if __name__ == "__main__":
    unittest.main()
