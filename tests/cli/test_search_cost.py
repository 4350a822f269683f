"""Queries and texts that could take time or memory out of all proportion."""

import random
import re
import subprocess
import sys

from support import IS_SANITIZED, MEASURE, PROGRAM, CliTest, prose

MIB = 2**20


def bases(count):
    return random.Random(1).randbytes(count).translate(b"ACGT" * 64).decode()


class SearchCostTest(CliTest):
    def count(self, query, most_mib=128):
        """The number of hits. A sanitizer's own memory would hide the program's."""
        result = subprocess.run([sys.executable, "-c", MEASURE, PROGRAM, "search", "-j2", "-c",
                                 "--", query, "a.whf"], cwd=self.folder, capture_output=True)
        self.assertIn(result.returncode, (0, 1), result.stderr)
        if not IS_SANITIZED:
            self.assertLess(int(result.stderr.split()[-1]), most_mib * 1024, query[:40])
        return int(result.stdout)

    def decoded(self, *arguments):
        stats = self.wordhuff(*arguments, "--stats", "a.whf", status=None).stderr.decode()
        return int(re.search(r"bytes decoded\D*([\d,]+)", stats)[1].replace(",", ""))

    def test_a_text_that_keeps_matching(self):
        words = 200_000
        self.pack({"a": "a " * words})
        self.assertEqual(self.count(" NEAR/5 ".join("a" * 4)), words // 4)
        self.assertEqual(self.count(" NEAR/5 ".join("a" * 10)), words // 10)
        self.assertEqual(self.count(" ".join("a" * 5000)), words // 5000)
        self.assertEqual(self.count(" ".join("*" * 1000)), words // 1000)
        self.assertEqual(self.count(" ".join(["(a OR of)"] * 16)), words // 16)
        self.assertRegex(self.error("search", "-c", "a NEAR/99999 a NEAR/1 a", "a.whf"),
                         r"more than \d+ MiB|limit of 100 million steps")

    def test_and_keeps_no_list_of_the_matches_on_a_line(self):
        words = 1_500_000
        self.pack({"a": "a b " * (words // 2) + "whale\nno b\n", "b": "a whale\n"},
                  "--segment-bytes", str(MIB))
        self.assertEqual(self.count("* AND whale", most_mib=48), words + 3)
        self.assertEqual(self.count("b NOT whale", most_mib=48), 1)

    def test_a_long_word_is_not_decoded_again_for_each_segment(self):
        size = 12 * MIB
        self.pack({"a": f"one {bases(size)} two\n", "b": "GATTACA\n"},
                  "--segment-bytes", str(MIB // 4))
        for query, hits in [("*GATTACA*", 2), ("GATTACA", 1), ("one * two", 1), ("one two", 0)]:
            self.assertEqual(self.count(query), hits, query)
        for command in [("search", "*GATTACA*"), ("grep", "GATTACA")]:
            self.assertLess(self.decoded(*command, "-c", "-j2"), 3 * size, command)

    def test_hits_keep_their_places_in_a_line_too_long_for_one_thread(self):
        line = prose(20_000).replace("\n", " ") + "walrus "
        line *= 9 * MIB // len(line)
        text = f"walrus first\n{line}seal\nwalrus seal\n"
        self.pack({"a": text}, "--fast")
        starts = [found.start() for found in re.finditer("walrus|seal", text)][1:]
        hits = self.json_lines("search", "--json", "walrus AND seal", "a.whf")
        self.assertEqual([(hit["line"], hit["start"]) for hit in hits],
                         [(2 if start < starts[-2] else 3, start) for start in starts])
        shown = self.output("search", "--color=always", "walrus AND seal", "a.whf")
        plain = re.sub(r"\x1b\[[\d;]*[mK]", "", shown)
        self.assertTrue(plain == f"a:2:{line}seal\na:3:walrus seal\n")

    def test_tiny_documents_are_each_decoded_once(self):
        documents = {f"{number}": f"the note {number}\n" for number in range(2000)}
        self.pack(documents)
        self.assertEqual(len(self.output("search", "the", "a.whf").splitlines()), len(documents))
        self.assertLessEqual(self.decoded("search", "the"), sum(map(len, documents.values())))
