"""The frozen archives of format 2 must open, whole, in every later version."""

import os
import re
import runpy
import shutil
from pathlib import Path

from format_traits import read_with_traits
from support import PROGRAM, CliTest

ROOT = Path(__file__).resolve().parents[2]
MAKER = runpy.run_path(str(ROOT / "tests" / "fixtures" / "make_format_2.py"))
FOLDER, FIXTURES = MAKER["FOLDER"], MAKER["fixtures"]()
NUMBERED_TRAITS = {"level": range(4), "segment of format": [1, 2], "block flag": [1, 2, 4, 8, 16],
                   "token flag": [1 << bit for bit in range(8)], "document flag": [1, 2],
                   "reading": [0, 4, 8, 12], "syntax": range(4), "distance slot": range(3),
                   "exception of kind": range(3), "rule": range(6)}


def documented_traits():
    page = (ROOT / "docs" / "format.md").read_text()
    features = re.search(r"^\| feature \|.*?\n\n", page, re.MULTILINE | re.DOTALL)[0]
    return {*(f"feature {bit}" for bit in re.findall(r"^\| (\d+) \|", features, re.MULTILINE)),
            *(f"table {name}" for name in re.findall(r"^### `(\w+)`$", page, re.MULTILINE)),
            *(f"{what} {number}" for what, numbers in NUMBERED_TRAITS.items()
              for number in numbers)}


class FormatTwoTest(CliTest):
    maxDiff = None

    def for_each_copy(self, check):
        for name, fixture in FIXTURES.items():
            with self.subTest(name):
                shutil.copyfile(FOLDER / f"{name}.whf", self.path("a.whf"))
                check(name, fixture)

    def assert_restores(self, documents):
        self.wordhuff("verify", "a.whf")
        self.assertEqual(self.wordhuff("cat", "a.whf").stdout, b"".join(documents.values()))

    def assert_answers(self, name, fixture):
        self.assertEqual(MAKER["transcript"](PROGRAM, self.folder, fixture),
                         (FOLDER / f"{name}.txt").read_bytes().decode())

    def test_the_slow_reader_restores_them_and_finds_every_part_of_the_format(self):
        known, used = documented_traits(), set()
        for name, fixture in FIXTURES.items():
            archive, traits = read_with_traits(FOLDER / f"{name}.whf")
            self.assertEqual(archive.format, 2, name)
            self.assertEqual([(os.fsdecode(stored), content)
                              for stored, content in archive.originals.items()],
                             list(fixture.documents.items()), name)
            known.update(trait for trait, _ in traits)
            used.update(trait for trait, is_used in traits if is_used)
        self.assertEqual(known - used, set())
        # A number that the archives use must be known too.
        self.assertEqual({trait for trait in used if re.search(r" \d+$|^table ", trait)},
                         documented_traits())

    def test_each_unpacks(self):
        def check(name, fixture):
            self.wordhuff("verify", "a.whf")
            self.wordhuff("unpack", "a.whf", "-C", name)
            for document, content in fixture.documents.items():
                restored = self.path(f"{name}/{document}")
                self.assertEqual(restored.read_bytes(), content, document)
                self.assertEqual(restored.stat().st_mode & 0o777, MAKER["MODE"])
                self.assertEqual(restored.stat().st_mtime_ns // 10**9, MAKER["MTIME_NS"] // 10**9)

        self.for_each_copy(check)
        for folder, mode in MAKER["FOLDERS"].items():
            self.assertEqual(self.path(f"files/{folder}").stat().st_mode & 0o777, mode)

    def test_each_gives_its_answers(self):
        def check(name, fixture):
            self.assert_answers(name, fixture)
            self.write("queries", "\n".join(fixture.counts))
            self.assertEqual({row["query"]: row["count"] for row in
                              self.json("search", "-c", "--json", "-f", "queries", "a.whf")},
                             fixture.counts)

        self.for_each_copy(check)

    def test_each_can_be_changed(self):
        new = self.write("newest", "one kittiwake\n").read_bytes()

        def check(name, fixture):
            first, *others = fixture.documents
            self.wordhuff("add", "a.whf", "newest")
            self.assert_restores({**fixture.documents, "newest": new})
            self.assertEqual(self.output("search", "-l", "kittiwake", "a.whf"), "newest\n")
            self.wordhuff("remove", "a.whf", "newest")
            self.wordhuff("compact", "a.whf")
            self.assert_answers(name, fixture)
            shutil.copyfile(FOLDER / f"{name}.whf", self.path("a.whf"))
            self.wordhuff("remove", "a.whf", first)
            self.assert_restores({document: fixture.documents[document] for document in others})
            self.wordhuff("compact", "a.whf")
            self.assert_restores({document: fixture.documents[document] for document in others})

        self.for_each_copy(check)

    def test_parity_mends_a_sector(self):
        for name in ["files", "changed", "parity"]:
            with self.subTest(name):
                self.write("a.whf", bytes(4096) + (FOLDER / f"{name}.whf").read_bytes()[4096:])
                self.wordhuff("repair", "a.whf", "-o", f"{name}.whf")
                self.path(f"{name}.whf").replace(self.path("a.whf"))
                self.assert_restores(FIXTURES[name].documents)

    def test_the_maker_does_not_replace_them(self):
        self.assertIn("--force", MAKER["main"](["no-such-program"]))
