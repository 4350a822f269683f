"""Archives that a release wrote must open, whole, in every later version."""

import collections
import re
import runpy
import shutil
from pathlib import Path

from support import CliTest

FIXTURES = Path(__file__).parent.parent / "fixtures"
MAKER = runpy.run_path(str(FIXTURES / "make_format_1.py"))
DOCUMENTS = MAKER["documents"]()
STORY = DOCUMENTS["story.txt"].decode()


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

    def test_each_can_still_be_changed(self):
        self.write("new.txt", "a new heron\n")
        for archive in self.archives():
            self.wordhuff("add", archive, "new.txt")
            self.wordhuff("compact", archive)
            self.assertEqual(self.wordhuff("cat", archive).stdout,
                             b"".join(DOCUMENTS.values()) + b"a new heron\n")
