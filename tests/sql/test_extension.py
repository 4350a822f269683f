"""The SQLite extension, in the real shell and in Python."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support import PROGRAM, TINY_BLOCKS, CliTest, prose, sentences

ROOT = Path(__file__).resolve().parents[2]
EXTENSION = os.environ["WORDHUFF_EXTENSION"]
MANUAL = (ROOT / "docs/sql.md").read_text("utf-8")
DOCUMENTS = {
    "d/a.txt": "the salt\r\n  marsh\nSalt and purée\n",
    "d/b.txt": "marsh salt marsh",
    "d/empty": "",
    "d/mac.txt": "old\rline\rends\r",
    "d/raw": b"owl \xff\x00\x01\x02\x00 owl\n",
    "d/wide.txt": "café au lait\n".encode("utf-16"),
}


class SqlTest(CliTest):
    def client(self, *command, stdin="", **variables):
        environment = {**os.environ, "LD_PRELOAD": os.environ.get("WORDHUFF_PRELOAD", ""),
                       "LD_LIBRARY_PATH": os.path.dirname(EXTENSION), **variables}
        return subprocess.run(command, cwd=self.folder, env=environment, input=stdin,
                              capture_output=True, encoding="utf-8", timeout=120)

    def shell(self, script, database="a.whf", mode="-list"):
        return self.client("sqlite3", "-init", os.devnull, "-readonly", mode, database,
                           stdin=f".load wordhuff_sqlite\n{script};\n")

    def succeeded(self, result):
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        return result.stdout

    def rows(self, script, database="a.whf"):
        return self.succeeded(self.shell(script, database)).splitlines()

    def objects(self, script):
        return json.loads(self.succeeded(self.shell(script, mode="-json")))

    def refusal(self, script, database="a.whf"):
        result = self.shell(script, database)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertNotIn("Sanitizer", result.stderr)
        return result.stderr

    def python(self, program):
        # The interpreter itself does not free everything at exit.
        return self.succeeded(self.client(sys.executable, "-c", program,
                                          ASAN_OPTIONS="detect_leaks=0"))


class Searching(SqlTest):
    def test_a_row_has_the_hit_and_its_line(self):
        self.pack(DOCUMENTS)
        self.assertEqual(self.objects("SELECT * FROM wh_search('salt marsh')"), [
            {"name": "d/a.txt", "line": 1, "start": 4, "end": 17, "match": "salt\r\n  marsh",
             "text": "the salt"},
            {"name": "d/b.txt", "line": 1, "start": 6, "end": 16, "match": "salt marsh",
             "text": "marsh salt marsh"}])

    def test_hits_are_those_of_the_command_line(self):
        self.pack({f"{seed}.txt": prose(1500, seed) for seed in range(3)}, *TINY_BLOCKS)
        self.assertEqual(self.objects("SELECT name, line, start, end, match, as_read AS text "
                                      "FROM wh_search('e*')"),
                         self.json_lines("search", "--json", "e*", "a.whf"))

    def test_options(self):
        self.pack(DOCUMENTS)
        for arguments, count in [("'Salt'", 3), ("'Salt', NULL", 3), ("'Salt', ''", 3),
                                 ("'Salt', 'case-sensitive'", 1), ("'puree'", 0),
                                 ("'puree', 'case-sensitive, ignore-accents'", 1),
                                 ("'the AND purée'", 0), ("'the AND purée', 'in-document'", 2),
                                 ("'Salt', 'whole-words'", 3), ("NULL", 0)]:
            with self.subTest(arguments):
                self.assertEqual(self.rows(f"SELECT count(*) FROM wh_search({arguments})"),
                                 [str(count)])

    def test_fields_of_json(self):
        self.pack({"a": '{"text": "a\\ncaf\\u00e9", "by": "café", "café": 1}\n'})
        self.assertEqual(self.rows("SELECT match, as_read FROM wh_search('café', 'field=text')"),
                         ["caf\\u00e9|café"])
        self.assertEqual(self.rows("SELECT count(*) FROM wh_search('café AND a', "
                                   "'field=text,field=by in-record')"), ["3"])

    def test_searches_nest_and_stop_early(self):
        self.pack(DOCUMENTS)
        self.assertEqual(self.rows("SELECT b.query, b.name FROM wh_search('marsh') AS a, "
                                   "wh_search(a.match) AS b WHERE a.line = 1 OR b.line = 9 "
                                   "LIMIT 2"), ["marsh|d/a.txt", "marsh|d/b.txt"])

    def test_each_side_of_an_or_gives_its_rows_once(self):
        self.pack(DOCUMENTS)
        exact = "options = 'case-sensitive'"
        for condition, count in [
                ("(query = 'salt' AND line > 0) OR (query = 'marsh' AND line > 0)", 6),
                ("(query = 'salt' AND line > 0) OR (query = 'salt' AND line < 2)", 3),
                (f"(query = 'Salt' AND {exact}) OR (query = 'Salt' AND options = '')", 4),
                (f"{exact} AND ((query = 'Salt' AND line > 0) OR (query = 'owl' AND line > 0))", 3),
                ("query IN ('salt', 'owl')", 5), ("query = 'owl' AND options IS NULL", 2)]:
            with self.subTest(condition):
                self.assertEqual(self.rows(f"SELECT count(*) FROM wh_search WHERE {condition}"),
                                 [str(count)])
        words = "SELECT text FROM wh_vocabulary WHERE "
        self.assertCountEqual(self.rows(words + "text = 'salt' OR text = 'marsh'"),
                              ["salt", "marsh"])

    def test_the_rowid_numbers_the_hits_of_a_query(self):
        self.pack(DOCUMENTS)
        self.assertEqual(self.rows("SELECT rowid, oid, _rowid_ FROM wh_search WHERE query IN "
                                   "('owl', 'purée')"), ["1|1|1", "2|2|2", "1|1|1"])

    def test_bad_arguments_are_explained(self):
        self.pack(DOCUMENTS)
        self.assertIn("needs a query", self.refusal("SELECT * FROM wh_search"))
        self.assertIn("no option 'loud'", self.refusal("SELECT * FROM wh_search('a', 'loud')"))
        reason = self.error("search", "(salt OR", "a.whf").splitlines()[0].split(": ")[-1]
        self.assertIn(reason, self.refusal("SELECT * FROM wh_search('(salt OR')"))


class Reading(SqlTest):
    def test_text_is_what_cat_gives(self):
        self.pack(DOCUMENTS)
        names = ", ".join(f"('{name}')" for name in DOCUMENTS)
        self.assertEqual(
            self.rows("SELECT typeof(wh_text(column1)), hex(wh_text(column1)) "
                      f"FROM (VALUES {names})"),
            [("blob|" if name == "d/raw" else "text|")
             + self.wordhuff("cat", "--utf8", "a.whf", name).stdout.hex().upper()
             for name in DOCUMENTS])

    def test_texts_in_any_order_across_segments(self):
        texts = {f"{number}": prose(number * 7 % 300, number % 3) for number in range(40)}
        self.pack({**texts, "long": "heron\n" * 400_000}, "--segment-bytes", "8192")
        found = self.objects("SELECT name, wh_text('./' || name) AS text FROM (SELECT name FROM "
                             "documents ORDER BY digest LIMIT 99)")
        self.assertEqual({row["name"]: row["text"] for row in found},
                         {**texts, "long": "heron\n" * 400_000})

    def test_reading_every_text_takes_a_few_steps_for_each(self):
        self.pack({f"{number}": "elm" for number in range(300)})
        # In a write transaction the extension reads through the host, whose steps can be counted.
        steps = self.python(f"""if True:
            import sqlite3
            db = sqlite3.connect("a.whf")
            db.enable_load_extension(True)
            db.load_extension({EXTENSION!r})
            db.execute("BEGIN IMMEDIATE")
            steps = []
            db.set_progress_handler(lambda: steps.append(0), 1)
            assert db.execute("SELECT wh_text(name) FROM documents").fetchall() == [("elm",)] * 300
            print(len(steps))""")
        self.assertLess(int(steps), 300 * 60)

    def test_another_spelling_finds_a_document_and_an_empty_folder_is_none(self):
        self.write("d/café".encode("cp437"), "elm")
        self.path("d/hollow").mkdir()
        self.wordhuff("pack", "-o", "a.whf", "d")
        self.assertEqual(self.rows("SELECT wh_text('d/café')"), ["elm"])
        self.assertIn("d/hollow", self.refusal("SELECT wh_text('d/hollow')"))

    def test_only_a_document_has_a_text(self):
        self.pack(DOCUMENTS)
        self.assertEqual(self.rows("SELECT wh_text(NULL) IS NULL"), ["1"])
        self.assertIn("d/none", self.refusal("SELECT wh_text('d/none')"))
        self.assertIn("folder", self.refusal("SELECT wh_text('d')"))

    def test_a_text_past_sqlites_limit_is_refused(self):
        self.pack({"long": prose(5000)})
        self.assertIn("too long", self.refusal(".limit length 10000\nSELECT wh_text('long')"))

    def test_the_vocabulary_is_a_complete_prefix_code(self):
        text = prose(3000)
        self.pack({"a": text}, "--fast")
        symbols = self.objects("SELECT *, segment FROM wh_vocabulary WHERE length > 0")
        self.assertEqual(list(symbols[0]), ["text", "kind", "count", "length", "code", "segment"])
        self.assertEqual(sum(2 ** -symbol["length"] for symbol in symbols), 1)
        codes = sorted(symbol["code"] for symbol in symbols)
        self.assertFalse([code for code, after in zip(codes, codes[1:]) if after.startswith(code)])
        words = re.findall("[a-z]+", text)
        self.assertEqual({row["text"]: row["count"] for row in symbols if row["kind"] == "word"},
                         {word: words.count(word) for word in set(words)})

    def test_with_contexts_each_group_is_a_complete_code(self):
        self.pack({"a": sentences(900)}, "--ultra")
        groups = self.rows("SELECT sum(1.0 / (1 << length)), sum(length <> length(code))"
                           " FROM wh_vocabulary WHERE next_context >= 0 GROUP BY code_group")
        self.assertGreater(len(groups), 5)
        self.assertEqual(set(groups), {"1.0|0"})


class Connections(SqlTest):
    def test_other_databases_are_refused(self):
        self.succeeded(self.client("sqlite3", "other.db", "CREATE TABLE t(x)"))
        for source in ("* FROM wh_vocabulary", "* FROM wh_search('a')", "wh_text('a')"):
            self.assertIn("not a file", self.refusal(f"SELECT {source}", ":memory:"))
            self.assertIn("other.db", self.refusal(f"SELECT {source}", "other.db"))

    def test_an_idle_connection_lets_a_writer_in_and_sees_its_work(self):
        self.pack({"a": "elm"})
        self.write("b", "elm yew")
        self.assertEqual(self.python(f"""if True:
            import sqlite3, subprocess
            db = sqlite3.connect("a.whf")
            db.enable_load_extension(True)
            db.load_extension({EXTENSION!r})
            ask = "SELECT wh_text(name) FROM wh_search('elm')"
            print(db.execute(ask).fetchall())
            subprocess.run([{os.environ["WORDHUFF"]!r}, "add", "-q", "a.whf", "b"], env={{}},
                           check=True, timeout=20)
            print(db.execute(ask).fetchall())"""), "[('elm',)]\n[('elm',), ('elm yew',)]\n")


class StaticHost(SqlTest):
    QUESTIONS = ["SELECT name FROM documents", "SELECT name, match FROM wh_search('e*')",
                 "SELECT wh_text(name) FROM documents",
                 "SELECT text FROM wh_vocabulary WHERE kind = 'word' ORDER BY 1"]
    OLD, NEW = ["a", "a|elm", "elm", "elm"], ["b", "b|elder", "elder", "elder"]

    @classmethod
    def setUpClass(cls):
        cls.host = Path(tempfile.mkdtemp(prefix="wordhuff-test-")) / "host"
        cls.addClassCleanup(shutil.rmtree, cls.host.parent)
        if not shutil.which("cc") or b"/" not in subprocess.check_output(
                ["cc", "-print-file-name=libsqlite3.a"]):
            raise unittest.SkipTest("needs cc and libsqlite3.a")
        subprocess.run(["cc", "-o", cls.host, Path(__file__).with_name("host.c"), "-l:libsqlite3.a",
                        "-lm", "-ldl", "-lpthread"], check=True)

    def setUp(self):
        super().setUp()
        self.pack({"b": "elder"}, archive="b.whf")
        self.pack({"a": "elm"})

    def steps(self, *steps):
        return self.succeeded(self.client(self.host, "a.whf", EXTENSION, *steps)).splitlines()

    def test_a_transaction_keeps_its_lock(self):
        write = f"!'{PROGRAM}' add -q --wait 0 a.whf b 2>/dev/null; echo $?"
        for begin in ("BEGIN", "BEGIN IMMEDIATE", "BEGIN EXCLUSIVE"):
            self.assertEqual(self.steps(begin, *self.QUESTIONS, write), [*self.OLD, "2"], begin)
        self.assertEqual(self.steps("BEGIN", *self.QUESTIONS, "COMMIT", write), [*self.OLD, "0"])

    def test_it_stays_with_the_file_that_the_host_opened(self):
        for change in (f"!'{PROGRAM}' pack -qf -o a.whf b", "!rm a.whf"):
            self.pack({"a": "elm"})
            self.assertEqual(self.steps(self.QUESTIONS[0], change, *self.QUESTIONS),
                             ["a", *self.OLD])

    def test_it_sees_the_hosts_snapshot_of_a_log(self):
        change = f"!'{PROGRAM}' add -q a.whf b && '{PROGRAM}' remove -q a.whf a"
        self.assertEqual(self.steps("PRAGMA journal_mode=WAL", "BEGIN", self.QUESTIONS[0], change,
                                    *self.QUESTIONS, "COMMIT", *self.QUESTIONS),
                         ["wal", "a", *self.OLD, *self.NEW])

    def test_it_sees_uncommitted_changes(self):
        copies = [f"REPLACE INTO {table} SELECT * FROM b.{table}"
                  for table in ("archive", "documents", "segments", "codes", "data")]
        self.assertEqual(self.steps("ATTACH 'b.whf' AS b", "BEGIN", *copies, *self.QUESTIONS,
                                    "ROLLBACK", *self.QUESTIONS), [*self.NEW, *self.OLD])


class Manual(SqlTest):
    def setUp(self):
        super().setUp()
        self.path("corpora").symlink_to(ROOT / "corpora")
        self.wordhuff("pack", "-o", "samples.whf", "corpora/samples")

    def test_each_statement_gives_the_rows_shown(self):
        examples = re.findall(r"```sql\n(.*?);\n(--.*?)```", MANUAL, re.DOTALL)
        self.assertEqual(len(examples), MANUAL.count("```sql"))
        for statement, shown in examples:
            self.assertEqual(self.rows(statement, "samples.whf"),
                             [line.removeprefix("-- ") for line in shown.splitlines()])

    def test_the_python_example_finds_its_word(self):
        program = re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1]
        hits = self.json_lines("search", "--json", "lantern", "samples.whf")
        self.assertEqual(self.python(program),
                         "".join(f"{hit['name']} {hit['line']}\n" for hit in hits))
