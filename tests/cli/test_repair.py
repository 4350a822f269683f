"""repair, unpack --keep-going and verify on damaged archives, as a user meets them."""

import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from slow_reader import Archive
from support import CliTest, prose

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures/format-1"
BLOCKS = ("--fast", "--block-bytes", "4096")


class Damage(CliTest):
    def spoil(self, start, length=4096, archive="a.whf"):
        data = bytearray(self.path(archive).read_bytes())
        data[start:start + length] = bytes(length)
        self.write(archive, bytes(data))

    def sql(self, statement):
        with closing(sqlite3.connect(self.path("a.whf"))) as database, database:
            return database.execute(statement).fetchall()

    def without_gaps(self, original, messages):
        for start, end in reversed(re.findall(r"lost bytes (\d+) to (\d+)", messages)):
            original = original[:int(start)] + original[int(end):]
        return original

    def test_one_large_document_loses_only_the_named_range(self):
        original = ("\ufeff" + prose(120000).replace("\n", "\r")).encode()
        self.pack({"book": original, "book.partial": "another\n"}, *BLOCKS)
        self.sql("DELETE FROM data WHERE id = 5")
        before = self.path("a.whf").read_bytes()
        messages = self.error("unpack", "--keep-going", "a.whf", "-C", "out")
        self.assertEqual(sorted(path.name for path in self.path("out").iterdir()),
                         ["book.partial", "book.~1~.partial"])
        saved = self.path("out/book.~1~.partial").read_bytes()
        self.assertEqual(saved, self.without_gaps(original, messages))
        self.assertGreater(len(saved), 0.8 * len(original))
        self.assertIn("cannot mend all", self.error("verify", "a.whf"))
        self.assertIn("book: lost bytes", self.error("repair", "a.whf", "-o", "new.whf"))
        self.assertEqual(Archive(self.path("new.whf")).originals,
                         {b"book.~1~.partial": saved, b"book.partial": b"another\n"})
        self.assertEqual(self.path("a.whf").read_bytes(), before)

    def test_what_is_left_of_another_encoding_is_utf8(self):
        text = "caf\u00e9 " + prose(120000)
        self.pack({"book": text.encode("utf-16")}, *BLOCKS)
        self.sql("DELETE FROM data WHERE id = 5")
        messages = self.error("unpack", "-k", "a.whf", "book", "-C", "out")
        self.assertIn("of its text in UTF-8", messages)
        self.assertEqual(self.path("out/book.partial").read_bytes(),
                         self.without_gaps(text.encode(), messages))

    def test_parity_mends_a_lost_start(self):
        documents = {f"in/{seed}": prose(9000, seed) for seed in range(4)}
        self.pack(documents, "--parity", "10")
        self.assertEqual(Archive(self.path("a.whf")).parity_percent, 10)
        original = self.path("a.whf").read_bytes()
        self.spoil(0, 8192)
        self.assertIn("wordhuff repair", self.error("list", "a.whf"))
        self.assertIn("can mend this", self.error("verify", "a.whf"))
        self.assertIn("parity mended 2 sectors", self.output("repair", "a.whf", "-o", "new.whf"))
        self.assertEqual(self.path("new.whf").read_bytes(), original)
        unpack = ("unpack", "-k", "a.whf", "-C", "out")
        self.assertIn(b"damaged", self.wordhuff(*unpack, "in/2").stderr)
        self.assertEqual([path.read_text() for path in self.path("out/in").iterdir()],
                         [documents["in/2"]])
        self.assertIn("'absent'", self.error(*unpack, "absent", "in/1"))
        self.assertTrue(self.path("out/in/1").exists())

    def test_the_percent_stays_until_another_is_given(self):
        self.pack({"a": prose(500)}, archive="other.whf")
        self.pack({"b": prose(500), "c": "c\n"}, "--parity", "7%")
        for command, percent in [(["add", "a.whf", "a"], 7), (["remove", "a.whf", "a"], 7),
                                 (["compact", "a.whf"], 7),
                                 (["merge", "-f", "-o", "a.whf", "other.whf", "a.whf"], 7),
                                 (["add", "--parity", "100", "a.whf", "c"], 100),
                                 (["compact", "--parity", "0", "a.whf"], 0)]:
            self.wordhuff(*command)
            info = self.json("info", "--json", "a.whf")
            self.assertEqual(info["parity_percent"], percent)
            self.assertEqual(info["parity_bytes"] > 0, percent > 0)
            self.assertEqual(Archive(self.path("a.whf")).parity_percent, percent)
        self.assertIn("100", self.error("pack", "--parity", "101", "a"))

    def test_format_1_gives_what_its_bytes_allow(self):
        for fixture in sorted(FIXTURES.glob("*.whf")):
            whole = self.wordhuff("cat", str(fixture)).stdout
            for spoil in (lambda: self.spoil(0, 100),
                          lambda: self.write("a.whf", fixture.read_bytes()[:-1])):
                shutil.copyfile(fixture, self.path("a.whf"))
                spoil()
                self.error("cat", "a.whf")
                self.wordhuff("repair", "-f", "a.whf", "-o", "new.whf")
                self.assertEqual(self.wordhuff("cat", "new.whf").stdout, whole)

    def test_what_it_refuses(self):
        self.pack({"a": prose(500)})
        self.write("noise", prose(5000))
        before = self.files()
        for arguments, message in [(["a.whf"], "-o NEW"),
                                   (["a.whf", "-fo", "./a.whf"], "never changed"),
                                   (["a.whf", "-fo", "a"], "not a wordhuff archive"),
                                   (["noise", "-o", "new.whf"], "nothing of an archive"),
                                   (["absent", "-o", "new.whf"], "absent"),
                                   ([".", "-o", "new.whf"], "folder")]:
            self.assertIn(message, self.error("repair", *arguments))
        self.assertEqual(self.files(), before)
        self.sql("PRAGMA user_version = 99")
        self.assertIn("upgrade", self.error("repair", "a.whf", "-o", "new.whf"))

    def test_the_new_archive_is_as_private_as_the_old(self):
        self.pack({"a": prose(500)})
        self.path("a.whf").chmod(0o600)
        self.wordhuff("repair", "a.whf", "-o", "new.whf")
        self.assertEqual(self.path("new.whf").stat().st_mode & 0o777, 0o600)
