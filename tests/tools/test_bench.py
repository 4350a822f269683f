"""tools/bench runs from end to end, and notices a wrong answer."""

import json
import subprocess
import sys
from pathlib import Path

from support import PROGRAM, CliTest, prose

BENCH = Path(__file__).resolve().parents[2] / "tools/bench"


class Bench(CliTest):
    def setUp(self):
        super().setUp()
        for seed in range(3):
            self.write(f"novels-en/{seed}.txt",
                       "\ufeffharpoon _harpoon_\r\nan old_whale\r\n" + prose(2000, seed))

    def bench(self, *options, program=PROGRAM, status=0):
        result = subprocess.run([sys.executable, BENCH, "--runs=1", "--picks=1", "--work=work",
                                 f"--wordhuff={program}", *options],
                                cwd=self.folder, capture_output=True, encoding="utf-8")
        self.assertEqual(result.returncode, status, result.stderr)
        return result.stdout

    def test_every_section_prints_and_the_tools_agree(self):
        printed = self.bench("--shrink=2000", "--timeout=0.5", "novels-en")
        self.assertEqual(printed.count("\n## "), 15)
        self.assertRegex(printed, r"\| novels-en \| 3 \| 0.0 (\| \d+\.\d\d ){7,}\|\n")
        for row in ["rare word", "middling word", "common word", "phrase of common words",
                    "substring on 1% of lines", "compound"]:
            self.assertRegex(printed, rf"\| {row} \| [1-9].*x\) \| \d+ MiB \| [01] of 1 \|")
        self.assertNotRegex(printed, r"documents \| failed")

    def test_the_questions_about_a_corpus(self):
        for name, seed in ("train", 1), ("test", 2):
            self.write(f"set/{name}.jsonl", "".join(json.dumps({"question": prose(20, part)}) + "\n"
                                                    for part in (0, seed)))
        printed = self.bench("--only=study", "set")
        for row in ["trigrams", "phrases counted", "test questions"]:
            self.assertRegex(printed, rf"{row} \| set \|.*x\) \| \d+ MiB \|")

    def test_the_suite_names_what_it_leaves_out(self):
        printed = self.bench("--suite=.", "--only=size", "--only=words", "--skip=xz")
        self.assertIn("| novels-en |", printed)
        self.assertIn("`words` leaves out novels-1g", printed)
        self.assertNotIn("xz -9", printed)

    def test_a_lost_line_is_reported(self):
        forgetful = self.write("forgetful", f"""#!/bin/sh
            [ "$1" = search ] || exec '{PROGRAM}' "$@"
            '{PROGRAM}' "$@" | sed 1d""")
        forgetful.chmod(0o755)
        printed = self.bench("--only=code", "novels-en", program=forgetful, status=1)
        for peer in ("rg", "codesearch"):
            self.assertIn(f"`old_whale`: wordhuff and {peer} differ in 1 places, such as "
                          "novels-en/0.txt:2", printed)
