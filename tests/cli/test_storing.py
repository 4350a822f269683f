"""The options and output of pack, add, remove, compact, merge, unpack, cat, list and info."""

import base64
import gzip
import os
import re

from support import TINY_BLOCKS, CliTest, prose


class StoringTest(CliTest):
    def names(self, archive: str = "a.whf") -> list[str]:
        return [document["name"] for document in self.json("list", "--json", archive)]


class PackTest(StoringTest):
    def test_folders_go_in_byte_order_and_names_lose_their_lead(self) -> None:
        for name in ["d/b", "d/B", "d/a/z", "e"]:
            self.write(name, name)
        self.wordhuff("pack", "-o", "a.whf", "./d", str(self.path("e")))
        self.assertEqual(self.names(), ["d/B", "d/a/z", "d/b", str(self.path("e"))[1:]])

    def test_the_archive_is_named_after_the_first_path(self) -> None:
        self.write("deep/books/a.txt", "elm")
        for path, archive in [("deep/books/", "books.whf"), ("deep/books/a.txt", "a.txt.whf"),
                              ("deep/books/..", "deep.whf"), ("-", "stdin.whf")]:
            self.assertTrue(self.output("pack", path).startswith(f"{archive}: 1 document, "))
            self.assertTrue(self.path(archive).exists())

    def test_standard_input(self) -> None:
        self.wordhuff("pack", "-o", "a.whf", "--name", "piped", "-", stdin=prose(50_000))
        self.assertEqual(self.output("cat", "a.whf", "piped"), prose(50_000))

    def test_files_from(self) -> None:
        for name in ["a", "b c", "d\ne"]:
            self.write(name, "elm")
        self.write("list", "b c\n\na")
        self.wordhuff("pack", "-o", "a.whf", "--files-from", "list")
        self.assertEqual(self.names(), ["b c", "a"])
        self.wordhuff("pack", "-fo", "a.whf", "-0T-", "a", stdin="d\ne\0b c\0")
        self.assertEqual(self.names(), ["a", "d\ne", "b c"])
        self.write("list", "a\0b c\0")
        self.assertIn("--null", self.error("pack", "-o", "b.whf", "-T", "list"))
        self.assertIn("absent", self.error("pack", "-o", "b.whf", "-T", "absent"))
        self.assertFalse(self.path("b.whf").exists())

    def test_include_and_exclude(self) -> None:
        for name in ["d/a.txt", "d/b.txt", "d/c.md"]:
            self.write(name, "elm")
        self.wordhuff("pack", "-o", "a.whf", "--include", "*.txt", "--exclude", "b*", "d")
        self.assertEqual(self.names(), ["d/a.txt"])

    def test_expand(self) -> None:
        self.write("a.txt.gz", gzip.compress(b"elm\n"))
        self.assertIn(b"--expand", self.wordhuff("pack", "-o", "a.whf", "a.txt.gz").stderr)
        self.wordhuff("pack", "-f", "--expand", "-o", "a.whf", "a.txt.gz")
        self.assertEqual(self.output("cat", "a.whf"), "elm\n")

    def test_level_encoding_and_tuning_reach_the_archive(self) -> None:
        self.pack({"a": prose(5000)}, "--fast", "--memory", "256M", "--locale", "sv", *TINY_BLOCKS)
        info = self.json("info", "--json", "a.whf")
        self.assertEqual((info["level"], info["phrases"]), ("fast", 0))
        self.assertGreater(info["segments"], 3)
        self.assertGreater(info["blocks"], 100)
        self.pack({"a": "мир\n".encode("koi8-r")}, "--best", "--encoding", "KOI8-R")
        self.assertEqual(self.json("info", "--json", "a.whf")["level"], "best")
        self.assertEqual(self.output("cat", "--utf8", "a.whf"), "мир\n")
        self.assertIn("Klingon", self.error("pack", "-o", "b.whf", "--encoding", "Klingon", "a"))

    def test_a_missing_input_changes_nothing_unless_told_to_keep_going(self) -> None:
        self.write("a", "elm")
        self.assertIn("absent", self.error("pack", "-o", "a.whf", "a", "absent"))
        self.assertEqual(list(self.files()), ["a"])
        self.assertIn("absent", self.error("pack", "-o", "a.whf", "--keep-going", "absent", "a"))
        self.assertEqual(self.names(), ["a"])

    def test_links_in_folders_are_named_and_skipped(self) -> None:
        self.write("d/a", "elm")
        self.path("d/link").symlink_to("a")
        os.mkfifo(self.path("d/fifo"))
        notices = self.wordhuff("pack", "-o", "a.whf", "d").stderr
        self.assertIn(b"d/link", notices)
        self.assertIn(b"d/fifo", notices)
        self.assertEqual(self.names(), ["d/a"])
        quiet = self.wordhuff("pack", "-o", "b.whf", "--quiet", "d")
        self.assertEqual((quiet.stdout, quiet.stderr), (b"", notices))

    def test_the_closing_line_tells_the_truth(self) -> None:
        self.write("nine", "nine byte")
        line = self.output("pack", "-o", "a.whf", "nine")
        size = self.path("a.whf").stat().st_size
        self.assertRegex(line, rf"^a.whf: 1 document, 9 bytes -> {size} bytes "
                               rf"\(grew to {100 * size / 9:.1f}% of the original\) in [\d.]+ s\n$")
        self.write("long", prose(100_000))
        line = self.output("pack", "-o", "b.whf", "long")
        share = 100 * self.path("b.whf").stat().st_size / len(prose(100_000))
        self.assertIn(f"{len(prose(100_000)) / 1000:.1f} kB -> ", line)
        self.assertIn(f"({share:.1f}% of the original)", line)


class UpdateTest(StoringTest):
    def test_add_and_replace(self) -> None:
        self.pack({"a": "elm"})
        self.write("b", "elm yew")
        self.assertIn("1 added, 0 replaced, 1 unchanged", self.output("add", "a.whf", "a", "b"))
        self.write("a", "ash")
        self.assertIn("0 added, 1 replaced, 0 unchanged", self.output("add", "a.whf", "a"))
        for word, name in [("elm", "b"), ("yew", "b"), ("ash", "a")]:
            self.assertEqual(self.output("search", "-l", word, "a.whf"), f"{name}\n")
            self.assertEqual(self.output("search", "-c", word, "a.whf"), "1\n")
        self.assertEqual(self.output("words", "a.whf"), "1\tash\n1\telm\n1\tyew\n")

    def test_remove_then_compact(self) -> None:
        self.pack({"keep": "elm\n", "d/big": prose(100_000), "d/small": "yew"})
        before = self.files()
        self.assertIn("absent", self.error("remove", "a.whf", "keep", "absent"))
        self.assertEqual(self.files(), before)
        removal = self.wordhuff("remove", "a.whf", "d")
        self.assertIn(b"2 removed; now 1 document", removal.stdout)
        self.assertIn(b"wordhuff compact", removal.stderr)
        self.assertIn("wordhuff compact", self.output("info", "a.whf"))
        self.assertIn("gave back", self.output("compact", "a.whf"))
        self.assertLess(self.path("a.whf").stat().st_size, len(before["a.whf"]) / 2)
        self.assertFalse(self.json("info", "--json", "a.whf")["compact_would_pay"])
        self.assertEqual(self.output("cat", "a.whf"), "elm\n")

    def test_merge(self) -> None:
        self.pack({"a": "elm\n"})
        self.pack({"b": "yew elm\n"}, "--fast", archive="b.whf")
        self.assertIn("2 documents", self.output("merge", "-o", "c.whf", "b.whf", "a.whf"))
        self.assertEqual(self.output("search", "elm", "c.whf"), "b:1:yew elm\na:1:elm\n")
        self.assertIn("--force", self.error("merge", "-o", "c.whf", "a.whf"))
        self.error("merge", "-o", "clash.whf", "a.whf", "c.whf")
        self.assertFalse(self.path("clash.whf").exists())
        self.wordhuff("merge", "--force", "-o", "c.whf", "a.whf")
        self.assertEqual(self.names("c.whf"), ["a"])


class ReadTest(StoringTest):
    def test_unpack_restores_modes_and_times_and_overwrites_only_by_force(self) -> None:
        original = self.write("d/a", "elm")
        original.chmod(0o750)
        os.utime(original, ns=(0, 1_234_567_890_123_456_789))
        self.write("b", "yew")
        self.wordhuff("pack", "-o", "a.whf", "d", "b")
        self.wordhuff("unpack", "a.whf", "d", "-C", "out/deep")
        restored = self.path("out/deep/d/a")
        self.assertEqual((restored.stat().st_mode, restored.stat().st_mtime_ns),
                         (original.stat().st_mode, original.stat().st_mtime_ns))
        self.assertFalse(self.path("out/deep/b").exists())
        restored.write_text("mine")
        self.assertIn("--force", self.error("unpack", "a.whf", "-C", "out/deep", "--keep-going"))
        self.assertEqual(restored.read_text(), "mine")
        self.assertEqual(self.path("out/deep/b").read_text(), "yew")
        self.wordhuff("unpack", "a.whf", "-C", "out/deep", "--force")
        self.assertEqual(restored.read_text(), "elm")

    def test_cat_ranges(self) -> None:
        text = prose(3000)
        lines = text.splitlines(keepends=True)
        self.pack({"first": "yew\n", "a": text}, *TINY_BLOCKS)
        for option, expected in [
            ("--lines=40:42", "".join(lines[39:42])), ("--lines=7", lines[6]),
            ("--lines=:2", "".join(lines[:2])), ("--lines=200:", "".join(lines[199:])),
            ("--lines=9999:99999999999999999999999", ""), ("--bytes=5:9000", text[5:9000]),
            ("--bytes=:3", text[:3]), ("--bytes=9000:", text[9000:]), ("--bytes=4:4", ""),
            ("--bytes=0:0", ""),
        ]:
            self.assertEqual(self.output("cat", option, "a.whf", "a"), expected, option)
        self.assertEqual(self.output("cat", "a.whf", "a", "first"), text + "yew\n")
        self.assertIn("absent", self.error("cat", "a.whf", "absent"))

    def test_list(self) -> None:
        odd_name = b'q"\\\n\xff'
        self.write(odd_name, "one two\nthree\n").chmod(0o640)
        self.write("wide", "elm\n".encode("utf-16"))
        self.wordhuff("pack", "-o", "a.whf", odd_name, "wide")
        self.assertEqual(self.output("list", "a.whf", "wide").split(), ["10", "UTF-16LE", "wide"])
        odd, wide = self.json("list", "--json", "a.whf")
        self.assertEqual(odd["name"], 'q"\\\n\ufffd')
        self.assertEqual(base64.b64decode(odd["name_base64"]), odd_name)
        self.assertEqual([odd[key] for key in ("size", "encoding", "lines", "words", "mode")],
                         [14, "UTF-8", 2, 3, "0640"])
        self.assertTrue(wide["byte_order_mark"])
        self.assertNotIn("name_base64", wide)

    def test_info_accounts_for_every_byte(self) -> None:
        self.pack({"a": prose(20_000), "b": "elm"})
        info = self.json("info", "--json", "a.whf")
        size = self.path("a.whf").stat().st_size
        self.assertEqual((info["documents"], info["original_bytes"], info["archive_bytes"]),
                         (2, len(prose(20_000)) + 3, size))
        parts = re.findall(r"(\d+) +[\d.]+%$", self.output("info", "a.whf"), re.MULTILINE)
        self.assertEqual(sum(map(int, parts)), size)

    def test_words(self) -> None:
        self.pack({"a": "The whale, the whales; the Whale 1,000\n"})
        self.assertEqual(self.output("words", "a.whf"),
                         "2\tthe\n1\t1,000\n1\tThe\n1\tWhale\n1\twhale\n1\twhales\n")
        self.assertEqual(self.output("words", "--fold", "--top=2", "a.whf"), "3\tthe\n2\twhale\n")
        self.assertEqual(self.output("words", "-s", "a.whf", "whal*"), "1\twhale\n1\twhales\n")
        self.assertEqual(self.output("words", "--csv", "--top=2", "a.whf"),
                         'count,word\n2,the\n1,"1,000"\n')
        self.assertEqual(self.json("words", "--json", "a.whf", "the"),
                         [{"word": "the", "count": 2}, {"word": "The", "count": 1}])
        self.assertEqual(self.output("words", "--json", "a.whf", "elk", status=1), "[]\n")
