"""Codes that depend on the symbol before: every command keeps them, and shows them as they are."""

import csv
import io

from slow_reader import CONTEXTS, COPIES, Archive
from support import CliTest, prose, sentences

TEXT = sentences(900) + prose(600) + "one kittiwake\n"


class Ultra(CliTest):
    def setUp(self) -> None:
        super().setUp()
        self.pack({"t": TEXT}, "--ultra", "--block-bytes", "8K", "--span-symbols", "64")

    def info(self, archive: str = "a.whf") -> tuple[str, int, int]:
        info = self.json("info", "--json", archive)
        return info["level"], info["segments"], info["context_segments"]

    def test_the_slow_reader_agrees(self) -> None:
        archive = Archive(self.path("a.whf"))
        self.assertEqual(archive.originals, {b"t": TEXT.encode()})
        self.assertTrue(archive.segments[0].features & CONTEXTS)
        self.assertTrue(archive.segments[0].phrase_ranks)

    def test_beside_copies_and_passages(self) -> None:
        text = TEXT + "".join(line * 3 for line in TEXT.splitlines(True)[:200]) + TEXT[:9000]
        archive = Archive(self.path(self.pack({"t": text}, "--ultra", "--block-bytes", "4K")))
        self.assertEqual(archive.originals, {b"t": text.encode()})
        self.assertEqual(archive.segments[0].features & (CONTEXTS | COPIES), CONTEXTS | COPIES)
        self.assertTrue(archive.segments[0].anthology)

    def test_changes_keep_the_level(self) -> None:
        self.write("more", sentences(900, seed=2))
        self.wordhuff("add", "a.whf", "more")
        self.assertEqual(self.info(), ("ultra", 2, 2))
        self.write("plain", "the sea\n")
        self.wordhuff("pack", "-o", "plain.whf", "plain")
        self.wordhuff("merge", "-o", "both.whf", "a.whf", "plain.whf")
        self.assertEqual(self.info("both.whf"), ("ultra", 3, 2))
        for options, expected in [((), ("ultra", 1, 1)), (("--best",), ("best", 1, 0)),
                                  (("--ultra",), ("ultra", 1, 1))]:
            self.wordhuff("compact", *options, "both.whf")
            self.assertEqual(self.info("both.whf"), expected)
            self.assertEqual(self.output("cat", "both.whf"),
                             TEXT + sentences(900, seed=2) + "the sea\n")

    def test_codes_shows_what_is_stored(self) -> None:
        (segment,) = Archive(self.path("a.whf")).segments
        stored = {rank: (group, code, segment.label_of(rank, 1))
                  for group, codes in enumerate(segment.member_codes)
                  for code, rank in codes.items()}
        table = self.json("codes", "a.whf", "--json")
        rows = list(csv.DictReader(io.StringIO(self.output("codes", "a.whf", "--csv"), newline="")))
        for shown in (table["symbols"], rows):
            self.assertEqual([(int(row["group"]), row["code_in_group"], int(row["next_context"]))
                              for row in shown], [stored[rank] for rank in sorted(stored)])
        extra_bits = self.json("info", "--json", "a.whf")["payload_bits"] - table["stored_cost"]
        self.assertEqual(extra_bits > 0, bool(segment.features & COPIES))
        self.assertLess(table["stored_cost"], table["cost"])
        result = self.wordhuff("codes", "a.whf")
        self.assertIn(b"has contexts", result.stderr)
        self.assertIn(b"as stored, with contexts", result.stdout)

        (word,) = [row for row in rows if row["symbol"] == "kittiwake"]
        self.assertRegex(self.output("search", "--explain", "kittiwake", "a.whf"),
                         f'group +{word["group"]} {word["code_in_group"]} +"kittiwake"\n.*bit scan')

    def test_compare_gives_the_bound_with_contexts(self) -> None:
        self.pack({"t": TEXT}, "--ultra")
        rows = self.output("compare", "--csv", "--ultra", "--methods", "phrase-huffman", "t")
        (row,) = csv.DictReader(io.StringIO(rows))
        payload = int(row["payload_bits"])
        self.assertEqual(payload, self.json("info", "--json", "a.whf")["payload_bits"])
        self.assertTrue(0.9 * payload < float(row["entropy_bits"]) <= payload)
