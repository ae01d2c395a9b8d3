"""The check of the folders' order fails where it should."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[2] / ".ci/layers.py"
CLEAN = {
    "docs/architecture.md": "## Folders\n| `box.hpp` | |\n| `src/low` | |\n| `src/high` | |\n",
    "include/kiteopt/box.hpp": "#include <vector>\n",
    "src/low/a.hpp": '#include "kiteopt/box.hpp"\n',
    "src/high/b.hpp": '#include "low/a.hpp"\n',
}


def complaint(files):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in files.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_text(text)
        done = subprocess.run([sys.executable, CHECK, folder], capture_output=True, text=True)
    assert (done.returncode != 0) == bool(done.stderr)
    return done.stderr


class Layers(unittest.TestCase):

    def test_includes_that_run_one_way_pass(self):
        self.assertEqual(complaint(CLEAN), "")

    def test_an_include_of_a_later_folder_fails_however_it_is_spelt(self):
        for line in '#include "high/b.hpp"', "#include <high/b.hpp>", '#include "../high/b.hpp"':
            self.assertIn("src/low/c.cpp includes src/high/b.hpp",
                          complaint(CLEAN | {"src/low/c.cpp": line}))

    def test_a_header_keeps_to_the_namespace_of_its_folder(self):
        own = "namespace kiteopt::detail::low {}"
        self.assertEqual(complaint(CLEAN | {"src/low/c.hpp": own}), "")
        self.assertIn("src/high/c.hpp has names outside kiteopt::detail::high",
                      complaint(CLEAN | {"src/high/c.hpp": own}))

    def test_a_loose_file_fails(self):
        self.assertIn("src/loose.cpp is in no row", complaint(CLEAN | {"src/loose.cpp": ""}))

    def test_a_row_without_its_folder_fails(self):
        fewer = {name: text for name, text in CLEAN.items() if "high" not in name}
        self.assertIn("src/high, which is not there", complaint(fewer))


if __name__ == "__main__":
    unittest.main()
