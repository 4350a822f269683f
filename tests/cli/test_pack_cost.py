"""Texts and options that could take packing past its memory, or past a small stack."""

import os
import random
import resource
import subprocess
import sys
import unittest

from support import IS_SANITIZED, MEASURE, PROGRAM, CliTest, prose


def dense_lines(count):
    """Each byte is a token, and the lines repeat, so that blocks are joined and parsed."""
    generator = random.Random(1)
    lines = ["".join(generator.choice("abcdefgh") + generator.choice(",;") for _ in range(30))
             for _ in range(300)]
    return "\n".join(generator.choices(lines, k=count))


@unittest.skipIf(IS_SANITIZED or os.environ.get("WORDHUFF_EMULATED") == "1",
                 "a sanitizer or an emulator has memory and stack frames of its own")
class PackCostTest(CliTest):
    def assert_packs_within(self, mib, text, *options):
        self.write("a", text)
        result = subprocess.run([sys.executable, "-c", MEASURE, PROGRAM, "pack", "-j8", "--memory",
                                 f"{mib}M", *options, "-o", "a.whf", "a"],
                                cwd=self.folder, capture_output=True)
        self.assertEqual(result.returncode, 0, result.stderr)
        self.assertLess(int(result.stderr.split()[-1]), mib * 1024)
        self.assertTrue(self.output("cat", "a.whf") == text)

    def test_the_least_memory_and_the_longest_blocks(self):
        self.assert_packs_within(64, dense_lines(130_000), "--block-bytes", "1M")

    def test_a_full_draft_is_not_held_twice(self):
        self.assert_packs_within(128, dense_lines(400_000))

    def test_threads_with_the_stacks_of_musl(self):
        """glibc gives each thread as much stack as the process may have."""
        self.write("a", prose(50_000) + dense_lines(5000))
        for command in [("pack", "-j2", "-o", "a.whf", "a"), ("verify", "-j2", "a.whf")]:
            process = self.start(*command, preexec_fn=lambda: resource.setrlimit(
                resource.RLIMIT_STACK, (128 << 10, 128 << 10)))
            errors = process.communicate()[1]
            self.assertEqual(process.returncode, 0, errors)
