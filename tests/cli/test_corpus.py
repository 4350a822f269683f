"""The commands that study a corpus, each against a few lines of plain Python."""

from __future__ import annotations

import gzip
import json
import math
import random
import re
import unicodedata
from collections import Counter
from xml.etree import ElementTree

from support import TINY_BLOCKS, CliTest, prose

# ICU's words, for the characters that these tests use.
WORD = re.compile(r"\w+(?:(?<=[^\W\d_])[.'’](?=[^\W\d_])\w+)*")
LITTLE_MEMORY = ("--memory", "64K")


def fold(word):
    return unicodedata.normalize("NFC", word.casefold().replace("’", "'"))


def varied(word_count, seed):
    """Prose with capitals, accents, apostrophes, and phrases that come back."""
    chance = random.Random(seed)
    extras = ["The Whale", "the whale's jaw", "the white whale", "the whale’s", "whale whale whale",
              "café", "CAFÉ", "Straße", "salt marsh", "won't", "won", "salt-marsh"]
    return re.sub(", ", lambda _: f" {chance.choice(extras)}, ", prose(word_count, seed))


def log(lines):
    chance = random.Random(3)
    return "".join(f"at {1700000000 + 37 * line} worker_{chance.choice('abcdefgh')}.pool_"
                   f"{chance.choice('ijklmnop')} took job {chance.randrange(10**7)} from the "
                   f"{chance.choice(['queue', 'queue', 'whale'])}\n" for line in range(lines))


def units_of(text):
    """A plain document is one unit: a list of words, each with its line."""
    return [[(word, number) for number, line in enumerate(text.split("\n"), 1)
             for word in WORD.findall(line)]]


def runs(unit, length):
    return [unit[at:at + length] for at in range(len(unit) - length + 1)]


def by_count(counts, key):
    return [{key: text, "count": count}
            for text, count in sorted(counts.items(), key=lambda row: (-row[1], row[0].encode()))]


class Study(CliTest):
    """`self.units` has each document's stretches of words that nothing runs across."""

    layout = ("--block-bytes", "2048")
    options = ()

    def make_corpus(self):
        texts = {"a/one": varied(1500, 1), "a/log": log(500), "gone": varied(400, 2), "empty": "",
                 "a/short": "whale", "b/again": varied(1500, 1), "b/two": varied(1200, 3)[:-2]}
        self.pack(texts, *self.layout)
        self.wordhuff("remove", "a.whf", "gone")
        return {name: units_of(text) for name, text in texts.items() if name != "gone"}

    def setUp(self):
        super().setUp()
        self.units = self.make_corpus()

    def ask(self, *arguments, archives=("a.whf",)):
        return self.json(*arguments, *archives, "--json", *self.options)

    def words(self, folded=False, prefix=""):
        return [[fold(word) if folded else word for word, _ in unit]
                for name, units in self.units.items() if name.startswith(prefix) for unit in units]

    def assert_rows(self, rows, expected):
        """Whole numbers and texts must be equal, and scores agree to seven digits."""
        self.assertGreater(len(expected), 0)
        self.assertEqual(len(rows), len(expected))
        for row, wanted in zip(rows, expected):
            for key, value in wanted.items():
                if isinstance(value, float):
                    self.assertTrue(math.isclose(row[key], value, rel_tol=1e-7, abs_tol=1e-9),
                                    (row, wanted))
                else:
                    self.assertEqual(row[key], value, (row, wanted))

    def test_words(self):
        counts = Counter(word for unit in self.words() for word in unit)
        self.assert_rows(self.ask("words"), by_count(counts, "word"))
        self.assert_rows(self.ask("words", *LITTLE_MEMORY, archives=["a.whf"] * 2),
                         by_count(counts + counts, "word"))
        self.write("stop", "THE\r\nwhale | a comment on salt\r\n")
        counts = Counter(word for unit in self.words(True, "a/") for word in unit
                         if word not in ("the", "whale"))
        self.assert_rows(self.ask("words", "--fold", "--include=a/*", "--stop-words=stop"),
                         by_count(counts, "word"))

    def test_ngrams(self):
        for length, options in [(1, ()), (2, ()), (3, LITTLE_MEMORY), (4, ("-j1",)), (5, ("-j5",)),
                                (20, LITTLE_MEMORY)]:
            counts = Counter(" ".join(run) for unit in self.words() for run in runs(unit, length))
            with self.subTest(length=length):
                self.assert_rows(self.ask("ngrams", f"-n{length}", *options),
                                 by_count(counts, "ngram"))
        self.write("stop", "the\n")
        counts = Counter(" ".join(run) for unit in self.words(True, "b/") for run in runs(unit, 2)
                         if "the" not in run)
        listed = by_count(counts, "ngram")
        chosen = ("ngrams", "--fold", "--include=b/*", "--stop-words=stop")
        for memory in [(), LITTLE_MEMORY]:
            self.assert_rows(self.ask(*chosen, *memory, "--top=150"), listed[:150])
            self.assert_rows(self.ask(*chosen, *memory, "--min-count=3"),
                             [row for row in listed if row["count"] >= 3])

    def test_ngrams_with_a_query(self):
        for query, length, holds in [("whale", 1, r"\bwhale\b"), ("whale", 4, r"\bwhale\b"),
                                     ("salt marsh OR jaw", 3, r"\bsalt marsh\b|\bjaw\b")]:
            counts = Counter(text for unit in self.words(True) for run in runs(unit, length)
                             if re.search(holds, text := " ".join(run)))
            self.assert_rows(self.ask("ngrams", "--fold", f"-n{length}", "--with", query),
                             by_count(counts, "ngram"))

    def collocates(self, node, left, right, least, by):
        units = self.words(True)
        everywhere, near, hits = Counter(word for unit in units for word in unit), Counter(), 0
        for unit in units:
            for at in range(len(unit)):
                if unit[at:at + len(node)] == node:
                    hits += 1
                    near.update(unit[max(0, at - left):at] + unit[at + len(node):][:right])
        total = sum(everywhere.values())
        rows = [{"word": word, "count": count, "frequency": everywhere[word],
                 "logdice": 14 + math.log2(2 * count / (hits + everywhere[word])),
                 "mi": math.log2(count / (hits * everywhere[word] / total)),
                 "t": (count - hits * everywhere[word] / total) / math.sqrt(count)}
                for word, count in near.items() if count >= least]
        return sorted(rows, key=lambda row: (-round(row[by], 10), row["word"].encode()))

    def test_collocates(self):
        self.assert_rows(self.ask("collocates", "--fold", "whale"),
                         self.collocates(["whale"], 5, 5, 3, "logdice"))
        for query, window, by, options in [("won", (2, 0), "mi", ()),
                                           ("salt marsh", (0, 1), "t", ()),
                                           ("whale", (40, 70), "count", LITTLE_MEMORY)]:
            self.assert_rows(self.ask("collocates", "--fold", "--min-count=1", f"--by={by}",
                                      "--window=%d:%d" % window, *options, query),
                             self.collocates(query.split(), *window, 1, by))

    def keywords(self, target, reference):
        first, second = (Counter(word for unit in units for word in unit)
                         for units in (target, reference))
        c, d, rows = sum(first.values()), sum(second.values()), []
        for word in first + second:
            a, b = first[word], second[word]
            e1, e2 = c * (a + b) / (c + d), d * (a + b) / (c + d)
            ll = 2 * ((a and a * math.log(a / e1)) + (b and b * math.log(b / e2)))
            rows.append({"word": word, "count": a, "reference_count": b,
                         "ll": -ll if a < e1 else ll,
                         "log_ratio": math.log2(((a or 0.5) / c) / ((b or 0.5) / d))})
        return sorted(rows, key=lambda row: (-row["ll"], row["word"].encode()))

    def test_keywords(self):
        rest = [[word for word, _ in unit] for name, units in self.units.items()
                if not name.startswith("a/") for unit in units]
        expected = self.keywords(self.words(False, "a/"), rest)
        self.assert_rows(self.ask("keywords", "--include=a/*"), expected)
        self.assert_rows(self.ask("keywords", "--include=a/*", "--top=30", *LITTLE_MEMORY),
                         expected[:30])

    def test_dispersion(self):
        rows = []
        for name, units in self.units.items():
            words = [word for unit in units for word, _ in unit]
            count = sum(len(re.findall(r"(?i)\bwhale\b", word)) for word in words)
            rows.append({"name": name, "count": count, "words": len(words),
                         "per_million": count * 1e6 / len(words) if words else 0})
        hits, words = (sum(row[key] for row in rows) for key in ("count", "words"))
        dp = sum(abs(row["count"] / hits - row["words"] / words) for row in rows) / 2
        rows = [dict(row, dp=dp) for row in rows]
        self.assert_rows(self.ask("dispersion", "whale"), rows)
        self.assert_rows(self.ask("dispersion", "--top=3", "whale"),
                         sorted(rows, key=lambda row: (-row["count"], row["name"]))[:3])
        self.assertIn(f"\nDP {dp:.4f} ", self.output("dispersion", "whale", "a.whf", *self.options))

    def test_overlap(self):
        chance = random.Random(5)
        everything = [word for unit in self.words() for word in unit]
        lines = [f"zz {', '.join(everything[at:at + chance.randrange(20)]).upper()} zz"
                 for at in chance.choices(range(len(everything)), k=400)]
        self.write("lines", "\n".join(lines))
        for length, options in [(13, ()), (3, ("-n3", *LITTLE_MEMORY))]:
            first = {}
            for name, units in self.units.items():
                for run in (run for unit in units for run in runs(unit, length)):
                    first.setdefault(" ".join(fold(word) for word, _ in run),
                                     (len(first), name, run[0][1]))
            expected = []
            for number, line in enumerate(lines, 1):
                shared = first.keys() & map(" ".join, runs(WORD.findall(fold(line)), length))
                if shared:
                    ngram = min(shared, key=first.get)
                    expected.append({"line": number, "name": first[ngram][1],
                                     "archive_line": first[ngram][2], "ngram": ngram})
            self.assert_rows(self.ask("overlap", "lines", *options), expected)


class StudyAtSeams(Study):
    layout = TINY_BLOCKS


def records(count, seed):
    chance = random.Random(seed)
    lines = varied(40 * count, seed).split("\n")
    return [{"id": number, "text": "\n".join(chance.sample(lines, 2)),
             "meta": {"tags": chance.sample(lines, chance.randrange(3)), "note": 'a "whale" \\n'}}
            for number in range(count)]


def values_of(value, field, path=""):
    """Each scalar in the field, or with no field each key too."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from [] if field else [key]
            yield from values_of(inner, field, f"{path}{key}.")
    elif isinstance(value, list):
        for inner in value:
            yield from values_of(inner, field, path)
    elif path.startswith(field):
        yield str(value)


class StudyOfJson(Study):
    field = ""

    def make_corpus(self):
        data = {"a/one": records(60, 1), "gone": records(9, 2), "b/two": records(50, 3)}
        data["b/again"] = data["a/one"]
        texts = {name: "".join(json.dumps(record, ensure_ascii=name != "b/two") + "\n"
                               for record in rows) for name, rows in data.items()}
        plain = varied(300, 4)
        self.pack({**texts, "b/plain": plain}, *self.layout)
        self.wordhuff("remove", "a.whf", "gone")
        units = {name: [[(word, line) for word in WORD.findall(value)]
                        for line, record in enumerate(rows, 1)
                        for value in values_of(record, self.field)]
                 for name, rows in data.items() if name != "gone"}
        return {**units, "b/plain": [] if self.field else units_of(plain)}


class StudyOfAField(StudyOfJson):
    layout = TINY_BLOCKS
    field = "meta."
    options = ("--field=meta",)


class StudyOfMarkup(Study):
    layout = ("--block-bytes=700", "--segment-bytes=20K", "--as=markup")

    def make_corpus(self):
        texts = {"a/one": varied(1500, 1), "b/two": varied(1200, 2), "b/again": varied(1500, 1)}
        changes = {"é": "&eacute;", "marsh": "mar<i>sh</i>", "white": '<b class="whale">white</b>',
                   ".\n": ".</p><!-- the whale -->\n<p>", "’": "&#8217;"}
        self.pack({name: "<p>" + re.sub("|".join(map(re.escape, changes)),
                                        lambda found: changes[found[0]], text)
                   for name, text in texts.items()}, *self.layout)
        return {name: units_of(text) for name, text in texts.items()}


class Usage(CliTest):
    def test_fields_of_either_side_of_an_overlap(self):
        self.pack({"train": '{"q": "red fox", "a": "big hen"}\n'})
        self.pack({"web": "a big hen and a red fox\n"}, archive="b.whf")
        self.write("test", '{"q": "big hen"}\n{"q": "Red\\nfox"}\n{"a": "red fox"}\n')
        for options, archive, lines in [((), "a.whf", [1, 2, 3]), (("--field=q",), "a.whf", [2]),
                                        (("--field=q",), "b.whf", [1, 2])]:
            rows = self.json("overlap", "-n2", "--json", *options, "test", archive)
            self.assertEqual([row["line"] for row in rows], lines)
        for command in [("overlap", "test"), ("words",), ("search", "-cFf", "test")]:
            self.assertRegex(self.error(*command, "--field=answer", "a.whf"), r"answer.*\bq\b")

    def test_the_sample_has_every_kind_of_symbol(self):
        self.layout = Study.layout
        Study.make_corpus(self)
        kinds = {entry["kind"] for entry in self.json("codes", "--json", "a.whf")["symbols"]}
        self.assertLessEqual({"phrase", "copy", "passage", "tail"}, kinds)

    def test_tables(self):
        self.pack({"a": "big red fox, big red hen\n", "b": "no fox\n" + "x " * 100 + "fox\n"})
        self.assertEqual(self.output("ngrams", "--top=3", "--include=a", "a.whf"),
                         "2\tbig red\n1\tfox big\n1\tred fox\n")
        self.assertEqual(self.output("collocates", "red", "--min-count=2", "--window=1", "a.whf"),
                         "word  count  frequency  logDice    MI     t\n"
                         "big       2          2    14.00  5.77  1.39\n")
        self.assertEqual(self.output("dispersion", "fox", "a.whf").splitlines()[:3],
                         ["document  hits  words  per million  where",
                          "a            1      6     166666.7  " + "·" * 12 + "▂" + "·" * 27,
                          "b            2    103      19417.5  ▂" + "·" * 38 + "▂"])
        heading, first, *_ = self.output("keywords", "--csv", "--include=a", "a.whf").splitlines()
        self.assertEqual(heading, "word,count,reference_count,ll,log_ratio")
        self.assertRegex(first, r"^big,2,0,11\.\d{7},6\.\d{8}$")

    def test_a_strip_fits_the_terminal(self):
        self.pack({"long/" * 20 + "name": "fox\n"})
        shown = self.on_terminal("dispersion", "--color=never", "fox", "a.whf", columns=80).decode()
        self.assertIn("long/name", shown)
        self.assertLessEqual(max(map(len, shown.splitlines())), 80)

    def test_several_archives(self):
        self.pack({"a": "one two three\n"})
        self.pack({"b": "x\ntwo three four\n"}, archive="b.whf")
        self.assertEqual(self.output("ngrams", "--top=2", "a.whf", "b.whf"),
                         "2\ttwo three\n1\tone two\n")
        self.assertEqual(self.output("words", "a.whf", "b.whf", "t*"), "2\tthree\n2\ttwo\n")
        self.assertEqual(self.json("keywords", "--json", "a.whf", "b.whf")[0]["word"], "one")
        self.assertEqual(self.json("keywords", "--json", "b.whf", "b.whf", "--reference=a.whf")[0]
                         ["count"], 2)
        self.write("lines.gz", gzip.compress(b"\nThree, four!\ntwo three\n"))
        self.assertEqual(self.output("overlap", "-n2", "lines.gz", "a.whf", "b.whf"),
                         "2\tb.whf\tb\t2\tthree four\n3\ta.whf\ta\t1\ttwo three\n")
        self.assertEqual([(row["archive"], row["count"])
                          for row in self.json("dispersion", "--json", "four", "a.whf", "b.whf")],
                         [("a.whf", 0), ("b.whf", 1)])

    def test_a_long_file_for_overlap(self):
        self.pack({"a": "one two three\n"})
        lines = '{"q": "x y"}\n' * 90000 + '{"a": "%s one, two"}' % ("word " * 500000)
        result = self.wordhuff("overlap", "-n2", "--field=a", "-", "a.whf", stdin=lines)
        self.assertEqual(result.stdout, b"90001\ta\t1\tone two\n")

    def test_a_star_among_collocates_is_one_word(self):
        self.pack({"a": "so we won't go home\n"})
        rows = self.json("collocates", "--json", "--min-count=1", "we * go", "a.whf")
        self.assertEqual([row["word"] for row in rows], ["home", "so"])

    def test_plot(self):
        self.pack({"<a&b>": "fox " + "x " * 5000 + "fox\n", "none": "hen\n"})
        self.wordhuff("dispersion", "fox", "a.whf", "--svg=plot.svg")
        root = ElementTree.parse(self.path("plot.svg")).getroot()
        self.assertLessEqual({"<a&b>", "none", "5,002"}, {node.text for node in root.iter()})
        self.assertEqual([len(group) for group in root.findall("{*}g")], [2, 0])

    def test_a_plot_replaces_no_archive(self):
        for name in "a.whf", "b.whf", "c.svg":
            self.pack({"a": "fox\n"}, archive=name)
        before = self.files()
        self.assertIn("ends in .svg", self.error("dispersion", "fox", "--svg", "a.whf", "b.whf"))
        self.assertIn("an input", self.error("dispersion", "fox", "--svg", "c.svg", "c.svg"))
        self.assertEqual(self.files(), before)

    def test_where_and_looks(self):
        self.pack({"a": json.dumps([{"a": "red fox", "b": "hen"}, {"a": "old fox"}], indent=1)})
        for scope, before in ("line", []), ("record", ["red"]), ("document", ["old", "red"]):
            def rows(command, *arguments):
                return json.loads(self.wordhuff(command, "--json", "--in", scope, *arguments,
                                                "a.whf", status=0 if before else 1).stdout)
            query = "fox AND hen"
            self.assertEqual(rows("dispersion", query)[0]["count"], len(before) + bool(before))
            self.assertEqual([row["ngram"] for row in rows("ngrams", "--with", query)],
                             [f"{word} fox" for word in before])
            self.assertEqual([row["word"] for row in rows("collocates", "--min-count=1", query)],
                             before)

    def test_a_filter_that_leaves_nothing_gets_a_hint(self):
        self.pack({"fox.txt": "fox\n"})
        self.pack({"hen.txt": "hen\n"}, archive="b.whf")
        for command in ("search", "fox"), ("words",):
            self.assertIn(b"leave no document",
                          self.on_terminal(*command, "--include=fox", "a.whf", "b.whf"))
            self.assertNotIn(b"hint",
                             self.on_terminal(*command, "--include=hen*", "a.whf", "b.whf"))

    def test_nothing_found(self):
        self.pack({"a": "one two\n"})
        self.write("lines", "three four\n")
        for command in [("ngrams", "-n3"), ("collocates", "elk"), ("overlap", "-n2", "lines")]:
            self.assertEqual(self.output(*command, "a.whf", "--json", status=1), "[]\n")
        self.assertIn("0 hits", self.output("dispersion", "elk", "a.whf", status=1))
        self.assertIn(b"13 words", self.wordhuff("overlap", "lines", "a.whf", status=1).stderr)

    def test_mistakes(self):
        self.pack({"a": "one two\n"})
        for arguments, message in [(("ngrams", "-n21", "a.whf"), "20"),
                                   (("collocates", "--window=5:x", "one", "a.whf"), "5:5"),
                                   (("collocates", "a.whf", "one"), "before the archives"),
                                   (("keywords", "a.whf"), "--include"),
                                   (("keywords", "--include=a", "a.whf"), "reference has no words"),
                                   (("overlap", "missing", "a.whf"), "missing"),
                                   (("overlap", ".", "a.whf"), "folder"),
                                   (("words", "a.whf", "missing.whf"), "missing.whf"),
                                   (("words", "--stop-words=missing", "a.whf"), "missing")]:
            self.assertIn(message, self.error(*arguments))

    def test_spilling_leaves_no_file_and_reports_failure(self):
        self.pack({"a": prose(5000)})
        self.path("scratch").mkdir()
        command = ("ngrams", "-n3", *LITTLE_MEMORY, "a.whf")
        self.wordhuff(*command, env={"TMPDIR": "scratch"})
        self.assertEqual(list(self.path("scratch").iterdir()), [])
        result = self.wordhuff(*command, env={"TMPDIR": "missing"}, status=2)
        self.assertEqual(result.stdout, b"")
        self.assertIn(b"missing", result.stderr)
