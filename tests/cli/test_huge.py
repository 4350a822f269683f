"""A document whose offsets and line numbers pass 2^32. Set WORDHUFF_HUGE=1 to run it."""

import os
import unittest

from support import CliTest

HEAD = b"a heron first\n"
BLANK_LINES = b"\n" * 2**20
REPEATS = 2**12 + 1
TAIL = b"the heron last\nend"
TAIL_START = len(HEAD) + REPEATS * len(BLANK_LINES)
TAIL_LINE = 2 + REPEATS * len(BLANK_LINES)


@unittest.skipUnless(os.environ.get("WORDHUFF_HUGE"), "it takes minutes")
class HugeDocumentTest(CliTest):
    def test_past_four_gibibytes(self) -> None:
        packer = self.start("pack", "-o", "a.whf", "--encoding", "UTF-8", "--name", "huge", "-")
        assert packer.stdin
        packer.stdin.writelines([HEAD, *[BLANK_LINES] * REPEATS])
        self.assertEqual((packer.communicate(TAIL)[1], packer.returncode), (b"", 0))
        self.write("after", "one more heron\n")
        self.wordhuff("add", "a.whf", "after")

        listed = self.json("list", "--json", "a.whf")[0]
        self.assertEqual((listed["size"], listed["lines"]), (TAIL_START + len(TAIL), TAIL_LINE + 1))
        self.assertEqual([(hit["name"], hit["line"], hit["start"])
                          for hit in self.json_lines("search", "--json", "heron", "a.whf")],
                         [("huge", 1, 2), ("huge", TAIL_LINE, TAIL_START + 4), ("after", 1, 9)])
        self.assertEqual(self.output("grep", "-nb", "ron last", "a.whf"),
                         f"huge:{TAIL_LINE}:{TAIL_START}:the heron last\n")
        for option, start in [("--bytes", TAIL_START), ("--lines", TAIL_LINE)]:
            tail = self.wordhuff("cat", "a.whf", "huge", option, f"{start}:").stdout
            self.assertEqual(tail, TAIL)
        self.wordhuff("verify", "a.whf")
