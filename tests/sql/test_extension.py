"""The SQLite extension, in the real shell and in Python."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from support import TINY_BLOCKS, CliTest, prose

ROOT = Path(__file__).resolve().parents[2]
EXTENSION = os.environ["WORDHUFF_EXTENSION"]
MANUAL = (ROOT / "docs/sql.md").read_text("utf-8")
DOCUMENTS = {
    "d/a.txt": "the salt\r\n  marsh\nSalt and purée\n",
    "d/b.txt": "marsh salt marsh",
    "d/empty": "",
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
        self.assertEqual(self.objects("SELECT name, line, start, end, match FROM wh_search('e*')"),
                         self.json_lines("search", "--json", "e*", "a.whf"))

    def test_options(self):
        self.pack(DOCUMENTS)
        for arguments, count in [("'Salt'", 3), ("'Salt', NULL", 3), ("'Salt', ''", 3),
                                 ("'Salt', 'case-sensitive'", 1), ("'puree'", 0),
                                 ("'puree', 'case-sensitive, ignore-accents'", 1),
                                 ("'the AND purée'", 0), ("'the AND purée', 'in-document'", 2),
                                 ("NULL", 0)]:
            with self.subTest(arguments):
                self.assertEqual(self.rows(f"SELECT count(*) FROM wh_search({arguments})"),
                                 [str(count)])

    def test_searches_nest_and_stop_early(self):
        self.pack(DOCUMENTS)
        self.assertEqual(self.rows("SELECT b.query, b.name FROM wh_search('marsh') AS a, "
                                   "wh_search(a.match) AS b WHERE a.line = 1 OR b.line = 9 "
                                   "LIMIT 2"), ["marsh|d/a.txt", "marsh|d/b.txt"])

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
