"""Archives that a release wrote must open, whole, in every later version."""

import collections
import re
import runpy
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from support import CliTest, prose

FIXTURES = Path(__file__).parent.parent / "fixtures"
MAKER = runpy.run_path(str(FIXTURES / "make_format_1.py"))
DOCUMENTS = MAKER["documents"]()
STORY = DOCUMENTS["story.txt"].decode()
NEW = (prose(2000) + "a new heron\n").encode()


def without(*names):
    return {name: content for name, content in DOCUMENTS.items() if name not in names}


class FormatOneTest(CliTest):
    def archives(self):
        for kind in MAKER["ARCHIVES"]:
            shutil.copyfile(FIXTURES / "format-1" / f"{kind}.whf", self.path(f"{kind}.whf"))
            yield f"{kind}.whf"

    def test_each_restores_its_documents(self):
        for archive in self.archives():
            self.wordhuff("verify", archive)
            self.assertEqual([row["name"] for row in self.json("list", "--json", archive)],
                             list(DOCUMENTS))
            self.wordhuff("unpack", archive, "-C", archive + ".out")
            for name, content in DOCUMENTS.items():
                restored = self.path(f"{archive}.out/{name}")
                self.assertEqual(restored.read_bytes(), content, (archive, name))
                self.assertEqual(restored.stat().st_mode & 0o777, MAKER["MODE"])
                self.assertEqual(restored.stat().st_mtime_ns, MAKER["MTIME_NS"])

    def test_each_answers_searches(self):
        counts = {"heron": STORY.count("heron") + 1, "salt marsh": STORY.count("salt marsh") + 1,
                  "harbour": STORY.count("harbour"), "ferryman": STORY.count("ferryman"),
                  "café": 3, "京都": 1, "2020년": 1, "purée": 1, "x" * 4000: 1}
        for archive in self.archives():
            for query, count in counts.items():
                self.assertEqual(self.output("search", "-c", query, archive), f"{count}\n")
                self.assertEqual(len(self.json_lines("search", "--json", query, archive)), count)
            self.assertEqual(self.output("search", "two heron", archive),
                             "returns.txt:2:two heron\n")

    def test_each_keeps_its_word_counts(self):
        wanted = collections.Counter(re.findall(r"\b(?:keeper|walked|pier)\b", STORY))
        for archive in self.archives():
            rows = [line.split("\t") for line in self.output("words", archive).splitlines()]
            self.assertEqual({word: int(count) for count, word in rows if word in wanted}, wanted)

    def format_of(self, archive):
        with closing(sqlite3.connect(self.path(archive))) as database:
            (in_header,) = database.execute("PRAGMA user_version").fetchone()
        self.assertEqual(self.json("info", "--json", archive)["format_version"], in_header)
        self.assertEqual("would upgrade it" in self.output("info", archive), in_header == 1)
        return in_header

    def assert_holds(self, archive, documents):
        """The archive restores these, and answers as a new archive of them does."""
        self.wordhuff("verify", archive)
        self.assertEqual(self.wordhuff("cat", archive).stdout, b"".join(documents.values()))
        fresh = self.pack(documents, archive="fresh.whf")
        for command in ["list {}", "search --json heron {}", "search -c heron {}", "grep -n caf {}",
                        "search --by-document ferry* {}", "words {} h*n"]:
            self.assertEqual(self.output(*command.format(archive).split()),
                             self.output(*command.format(fresh).split()), command)

    def assert_raises_format(self, archive, *command):
        notices = self.wordhuff(*command).stderr.decode()
        raised = self.format_of(archive)
        self.assertGreater(raised, 1)
        self.assertRegex(notices, rf"{archive}: now in format {raised}, .* was in format 1\n")

    def test_add_raises_the_format_and_says_so_once(self):
        for archive in self.archives():
            self.write("new.txt", NEW)
            self.assert_raises_format(archive, "add", archive, "new.txt")
            self.write("wide.txt", "heron")
            self.assertNotIn(b"format", self.wordhuff("add", archive, "wide.txt").stderr)
            self.assert_holds(archive,
                              {**without("wide.txt"), "new.txt": NEW, "wide.txt": b"heron"})

    def test_compact_raises_the_format_and_says_so_once(self):
        for archive in self.archives():
            self.assert_raises_format(archive, "compact", archive)
            self.assert_holds(archive, DOCUMENTS)
            self.assertNotIn(b"format", self.wordhuff("compact", archive).stderr)

    def test_merge_says_that_its_output_is_in_a_later_format(self):
        self.pack({"new.txt": NEW}, archive="new.whf")
        for archive in self.archives():
            before = self.path(archive).read_bytes()
            self.assert_raises_format("all.whf", "merge", "-fo", "all.whf", "new.whf", archive)
            self.assertEqual(self.path(archive).read_bytes(), before)
            self.assert_holds("all.whf", {"new.txt": NEW, **DOCUMENTS})

    def test_remove_leaves_the_format(self):
        for archive in self.archives():
            removal = self.wordhuff("remove", archive, "returns.txt", "folder/long.txt")
            self.assertNotIn(b"format", removal.stderr)
            self.assertEqual(self.format_of(archive), 1)
            self.assert_holds(archive, without("returns.txt", "folder/long.txt"))

    def test_an_add_that_stores_nothing_leaves_the_format(self):
        MAKER["write"](str(self.path("story.txt")), DOCUMENTS["story.txt"])
        for archive in self.archives():
            self.assertEqual(self.wordhuff("add", archive, "story.txt").stderr.count(b"format"), 0)
            self.error("add", archive, "absent")
            self.assertEqual(self.format_of(archive), 1)
