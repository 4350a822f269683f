"""The module gives what the program does."""

import gzip
import json
import logging
import os
import random
import sqlite3
from pathlib import Path
from unittest import mock

from module import TEXTS, ModuleTest, wordhuff


def stored(path):
    with wordhuff.open(path) as archive:
        archive.verify()
        return {document.name: content for document, content in archive.contents()}


class Writing(ModuleTest):
    def test_any_bytes_under_any_name_come_back(self):
        odd = os.fsdecode(b"in/\xff\n.txt")
        files = {odd: b"caf\xe9 \0 boat", "in/empty": b"", "in/é/wide": "a boat".encode("utf-16")}
        Path("in/é").mkdir(parents=True)
        for name, content in files.items():
            Path(name).write_bytes(content)
        summary = wordhuff.pack(Path("in"), b"\xfe.whf", keep_going=True)
        self.assertEqual((summary.added, summary.archive_bytes), (3, os.path.getsize(b"\xfe.whf")))
        self.assertEqual(stored(b"\xfe.whf"), files)
        with wordhuff.open(os.fsdecode(b"\xfe.whf")) as archive:
            for name in (odd, os.fsencode(odd), Path(odd), "./" + odd):
                self.assertEqual(archive.read(name), files[odd])
            self.assertEqual({hit.name for hit in archive.search("boat")}, {odd, "in/é/wide"})
            self.assertEqual(archive.read_text("in/é/wide"), "a boat")
            archive.unpack(Path("out"))
        self.assertEqual(Path("out", odd).read_bytes(), files[odd])

    def test_an_absolute_path_finds_its_document(self):
        path = Path("a.txt").resolve()
        path.write_text("one")
        wordhuff.pack([path], "a.whf")
        self.assertEqual(wordhuff.open("a.whf").read(path), b"one")

    def test_texts_come_from_any_iterable_on_the_callers_thread(self):
        database = sqlite3.connect(":memory:")  # refuses other threads
        self.addCleanup(database.close)
        wordhuff.pack(None, "a.whf", texts=database.execute(
            "WITH n(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 599) "
            "SELECT 'n' || i, 'text ' || i FROM n"))
        with mock.patch.object(wordhuff._archive, "CONTENTS_BYTES", 1000):
            self.assertEqual(stored("a.whf"), {f"n{i}": b"text %d" % i for i in range(600)})

    def test_a_path_is_read_before_the_next_is_asked_for(self):
        def passing_files():
            for name in "abc":
                Path(name).write_text(name)
                yield name
                os.remove(name)
        wordhuff.pack(passing_files(), "a.whf")
        self.assertEqual(stored("a.whf"), {"a": b"a", "b": b"b", "c": b"c"})

    def test_changes(self):
        wordhuff.pack([], "a.whf", texts={"a": "one", "d/b": bytearray(b"two"), "d/c": "three"})
        self.assertEqual(wordhuff.add([], "a.whf", texts={"a": "uno"}, keep_old=True).documents, 4)
        with self.assertRaises(wordhuff.NotFoundError):
            wordhuff.remove(["a", "nothing"], "a.whf")
        self.assertEqual(wordhuff.remove("d", "a.whf").removed, 2)
        wordhuff.pack([], "b.whf", texts={"e": "four"})
        wordhuff.merge(["a.whf", Path("b.whf")], "c.whf")
        wordhuff.compact("c.whf", level="ultra")
        self.assertEqual(stored("c.whf"), {"a": b"uno", "a.~1~": b"one", "e": b"four"})
        self.assertEqual(wordhuff.open("c.whf").info().level, "ultra")

    def test_options_reach_the_library(self):
        Path("in").mkdir()
        Path("in/a.txt.gz").write_bytes(gzip.compress("кот".encode("koi8-r")))
        Path("in/skipped.log").write_text("dog")
        wordhuff.pack("in", "a.whf", expand=True, exclude="*.log", encoding="KOI8-R", level="fast",
                      threads=1, memory=64 << 20, locale="ru")
        with wordhuff.open("a.whf") as archive:
            self.assertEqual([(d.name, d.encoding) for d in archive.documents()],
                             [("in/a.txt", "KOI8-R")])
            self.assertEqual((archive.count("кот"), archive.info().level), (1, "fast"))

    def test_warnings_point_at_the_caller_and_notices_are_logged(self):
        Path("a.gz").write_bytes(gzip.compress(b"hidden"))
        with self.assertWarnsRegex(wordhuff.InputWarning, "a.gz") as caught:
            wordhuff.pack("a.gz", "a.whf")
        self.assertEqual(caught.filename, __file__)
        with self.assertWarnsRegex(wordhuff.InputWarning, r"gone\\x1b"):
            summary = wordhuff.add(["gone\x1b"], "a.whf", texts={"b": "b"}, keep_going=True)
        self.assertEqual(summary.problems, 1)
        with self.assertLogs("wordhuff", logging.INFO) as logs:
            wordhuff.add([], "a.whf", texts={"old": "Le café est déjà froid.\n".encode("cp1252")})
        self.assertIn("old", logs.output[0])

    def test_each_change_takes_parity(self):
        wordhuff.pack([], "a.whf", texts={"a": "salt"})
        wordhuff.add([], "a.whf", texts={"b": "marsh"}, parity=3)
        wordhuff.merge(["a.whf"], "b.whf", parity=4)
        wordhuff.repair("a.whf", "c.whf", parity=5)
        self.assertEqual([json.loads(self.program("info", "--json", name))["parity_percent"]
                          for name in ("a.whf", "b.whf", "c.whf")], [3, 4, 5])

    def test_repair(self):
        text = " ".join(str(random.Random(i).random()) for i in range(20000)).encode()
        wordhuff.pack([], "a.whf", texts={"a": text}, parity=10)
        with open("a.whf", "r+b") as file:
            file.seek(os.path.getsize("a.whf") // 2)
            file.write(bytes(100))
        with self.assertRaises(wordhuff.DamagedError) as caught:
            stored("a.whf")
        self.assertTrue(caught.exception.problems)
        self.assertEqual(wordhuff.repair("a.whf", "b.whf")[:4], (True, 1, 0, 0))
        self.assertEqual(stored("b.whf"), {"a": text})


class Reading(ModuleTest):
    def test_documents(self):
        archive = self.opened()
        self.assert_same_rows(archive.documents(), "list", "a.whf", mtime="seconds", mode="bits")
        self.assertEqual(len(archive.documents("sea")), 2)
        self.assertEqual((archive.documents([]), list(archive.contents([]))), ([], []))

    def test_a_folder_is_no_document(self):
        archive = self.opened({"a/a": "inner", "b": "outer", "d": "last"})
        self.assertEqual([name in archive for name in ("a", "a/a", "b", "x")],
                         [False, True, True, False])
        self.assertRaises(KeyError, archive.read, "a")
        self.assertEqual(archive.read("b"), b"outer")
        self.assertEqual([text for _, text in archive.contents()],
                         [b"inner", b"outer", b"last"])

    def test_parts(self):
        archive, text = self.opened(), TEXTS["menu.txt"].encode()
        for start, end in ((0, 0), (0, 3), (4, 9), (4, None), (4, 999), (999, None)):
            self.assertEqual(archive.read("menu.txt", start, end), text[start:end])
        self.assertEqual(archive.read("menu.txt", lines=1), b"Tea at four.\n")
        self.assertEqual(archive.read("menu.txt", lines=(2, 99)), text[13:])

    def test_hits(self):
        archive = self.opened()
        for query, flags, options in (
                ("boat*", [], {}), ("salt marsh", [], {}), ("服务", [], {}),
                ("Boat", ["-s"], {"case_sensitive": True}),
                ("whale OR tea", ["--whole-words"], {"whole_words": True}),
                ("puree", ["--ignore-accents"], {"ignore_accents": True}),
                ("dawn AND old", ["--in", "document"], {"in_document": True}),
                ("the", ["--include", "sea/*", "--exclude", "w*"],
                 {"include": "sea/*", "exclude": ["w*"]})):
            with self.subTest(query):
                hits = list(archive.search(query, **options))
                self.assert_same_rows(hits, "search", *flags, query, "a.whf")
                self.assertEqual(archive.count(query, **options), len(hits))
                self.assertEqual(archive.counts([query, "zebra"], **options), [len(hits), 0])
                for hit in hits:
                    self.assertEqual(archive.read_text(hit.name, hit.start, hit.end), hit.text)
        self.assertEqual(archive.counts(["tea OR boat", "red boat"], literal=True), [0, 2])
        self.assert_same_rows(archive.rank("boat"), "search", "--rank", "boat", "a.whf")

    def test_lines(self):
        archive = self.opened()

        def shown(lines):
            return "".join("{0}{3}{1}{3}{2}\n".format(name, line, text, ":-"[is_context])
                           for name, line, _, text, is_context, _ in lines).encode()
        self.assertEqual(shown(archive.lines("dawn", before=1)),
                         self.program("search", "-B1", "dawn", "a.whf"))
        for patterns, flags, options in (
                ([r"\w+s\b,"], "-P", {}), (["TEA|DAWN"], "-Pi", {"ignore_case": True}),
                (["boat"], "-Pv", {"invert": True}), (["Tea at four."], "-Px", {"whole_line": 1}),
                (["at", "old"], "-Fwm1", {"syntax": "fixed", "word": True, "max_count": 1})):
            with self.subTest(flags):
                self.assertEqual(shown(archive.grep(patterns, **options)),
                                 self.program("grep", "-nH", flags, "\n".join(patterns), "a.whf"))

    def test_json(self):
        records = [{"id": 1, "text": "café\nboat", "meta": {"tags": ["a", "b"]}},
                   {"id": "boat", "text": "tea"}, {"id": 3, "text": "tea on a boat"}]
        archive = self.opened({"lines": "".join(json.dumps(record) + "\n" for record in records),
                               "array": json.dumps(records, indent=1)})
        hits = list(archive.search("café boat", show=["id", "meta.tags"]))
        self.assertEqual([hit[4:] for hit in hits], 2 * [
            ("café\nboat", "", "", r"caf\u00e9\nboat", {"id": 1, "meta.tags": ["a", "b"]})])
        self.assertEqual([archive.count("boat", field=field) for field in (None, "text", ["id"])],
                         [6, 4, 2])
        self.assertEqual(archive.counts(["boat"], field="id"), [2])
        self.assertEqual(archive.counts(["tea AND boat"], in_record=True), [8])
        self.assertEqual(archive.words(field="meta.tags"), [("a", 2), ("b", 2)])
        self.assertEqual([json.loads(line.text)
                          for line in archive.records("tea AND boat", in_record=True)],
                         2 * records[1:])
        self.assertEqual([line.fields for line in archive.lines("on", show=["id", "meta"])],
                         2 * [{"id": 3, "meta": None}])
        self.assertEqual([row.fields for row in archive.rank("café", in_record=True, show="id")],
                         2 * [{"id": 1}])

    def test_markup(self):
        texts = {"a": "<p>red <b>boat</b></p>"}
        archive = self.opened(texts, reading="markup")
        self.assertEqual([hit.text for hit in archive.search("red boat")], ["red boat"])
        archive.close()
        wordhuff.compact("a.whf", reading="plain")
        wordhuff.add([], "a.whf", texts={"b": texts["a"]}, reading="markup")
        self.assertEqual([document.reading for document in wordhuff.open("a.whf").documents()],
                         ["plain", "markup"])

    def test_studies(self):
        first = self.opened()
        second = self.opened({"b": "the red fox saw the old red boat\n"}, "b.whf")
        both, paths = wordhuff.Corpus([first, second]), ("a.whf", "b.whf")
        Path("stop").write_text("the\n")
        Path("test").write_text("nothing here\nan old red boat\n")
        same = self.assert_same_rows
        same(both.words(fold=True, top=5, stop_words=["the"]),
             "words", "--fold", "--top=5", "--stop-words=stop", *paths, text="word")
        self.assertEqual(dict(first.words("boat*")), {"boat": 3, "boats": 1, "Boat": 1})
        same(both.ngrams(2, containing="red", min_count=2),
             "ngrams", "-n2", "--with=red", "--min-count=2", *paths, text="ngram")
        same(both.collocates("boat", window=(2, 1), by="mi", min_count=1),
             "collocates", "boat", "--window=2:1", "--by=mi", "--min-count=1", *paths)
        same(both.collocates("A *", min_count=1), "collocates", "A *", "--min-count=1", *paths)
        same(first.keywords(second), "keywords", *paths)
        same(first.keywords(include="sea/*"), "keywords", "--include=sea/*", "a.whf")
        same(both.dispersion("boat", slices=3), "dispersion", "boat", *paths, slices="thirds")
        self.assertEqual(second.dispersion("red", slices=2)[0].slices, (1, 1))
        same(both.overlap(Path("test"), 3), "overlap", "-n3", "test", *paths)
