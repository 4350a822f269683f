"""tools/bench runs from end to end, and notices a wrong answer."""

import subprocess
import sys
from pathlib import Path

from support import PROGRAM, CliTest, prose

BENCH = Path(__file__).resolve().parents[2] / "tools/bench"


class Bench(CliTest):
    def bench(self, program, *options):
        for seed in range(3):
            self.write(f"novels-en/{seed}.txt",
                       "\ufeffharpoon _harpoon_\r\n_harpoon_\r\n" + prose(2000, seed))
        return subprocess.run([sys.executable, BENCH, "--runs=1", "--picks=1", "--work=work",
                               f"--wordhuff={program}", *options, "novels-en"],
                              cwd=self.folder, capture_output=True, encoding="utf-8")

    def test_every_section_prints_and_the_tools_agree(self):
        result = self.bench(PROGRAM)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        self.assertEqual(result.stdout.count("\n### "), 7)
        self.assertIn("| rare | `harpoon` | 6 |", result.stdout)
        self.assertIn("| archive against `xz -9` | novels-en | below 100% |", result.stdout)

    def test_a_lost_line_is_reported(self):
        forgetful = self.write("forgetful", f"""#!/bin/sh
            [ "$1" = search ] || exec '{PROGRAM}' "$@"
            '{PROGRAM}' "$@" | sed 2d""")
        forgetful.chmod(0o755)
        result = self.bench(forgetful, "--only=words", "--skip=ugrep", "--skip=fts5")
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn("`harpoon`: wordhuff and rg differ in 1 places, such as novels-en/0.txt:2",
                      result.stderr)
