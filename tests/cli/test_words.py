"""What a word is: glue, variants of characters and whole words, in every kind of archive."""

import html
import json
import re
import runpy
import shutil
from pathlib import Path

from support import TINY_BLOCKS, CliTest, prose

FIXTURES = Path(__file__).parent.parent / "fixtures"
MAKER = runpy.run_path(str(FIXTURES / "make_format_1_words.py"))
DOCUMENTS = MAKER["documents"]()

COUNTS = {
    "error": 1, "disk full": 1, "disk NOT error": 0, "31mERROR": 0, "0m": 0, "d*k": 1,
    "Dampfschiff": 1, "schiff": 1, "Dampf NEAR/0 schiff": 1, "كتب": 1, "warning": 1, "java": 1,
    "2024": 1, "Java으로": 1, "大阪": 1, "大*く": 1, "lighthouse": 1, "light house": 1,
    "light-house": 1, "lighthose~1": 1, "/light.ouse/": 1, "lighthouse AND the": 2, "istanbul": 1,
    "usb": 1, "/us./": 1, "バス": 1, "ill-fated": 1, "м'яч": 1, "ısparta": 1, "isparta": 1,
    "wroclaw": 0}
WITHOUT_ACCENTS = {"wroclaw": 1, "duoc": 1, "soren": 1, "かき": 0, "がき": 1}
GLUED_QUERIES = ["boat", "redboat", "red boat", "*boat", "b*t", "bot~1", "/r.d/", "東京", "東*都",
                 "python", "204", "データ", "won't", "łódź", "id", "ıd", "كتاب", "well-known",
                 "red * boat", "red NEAR/1 boat", "boat AND 京都", "red NOT boat", "*"]


class WordsTest(CliTest):
    def old_archives(self):
        for kind in MAKER["ARCHIVES"]:
            shutil.copyfile(FIXTURES / "format-1-words" / f"{kind}.whf", self.path(f"{kind}.whf"))
            yield f"{kind}.whf"

    def archives(self):
        for layout in [(), TINY_BLOCKS]:
            yield self.pack(DOCUMENTS, "--locale", "tr", *layout)
        yield from self.old_archives()

    def hits(self, *arguments):
        output = self.wordhuff("search", "--json", *arguments, status=None).stdout
        return [json.loads(line) for line in output.splitlines()]

    def count(self, *arguments):
        return int(self.wordhuff("search", "-c", *arguments, status=None).stdout)

    def words(self, *arguments):
        rows = (line.split("\t") for line in self.output("words", *arguments).split("\n")[:-1])
        return {word: int(count) for count, word in rows}

    def test_known_answers(self):
        for archive in self.archives():
            self.wordhuff("verify", archive)
            for options, counts in [((), COUNTS), (("--ignore-accents",), WITHOUT_ACCENTS)]:
                self.assertEqual({query: self.count(*options, query, archive) for query in counts},
                                 counts, archive)

    def test_every_archive_has_the_same_hits(self):
        answers = []
        for archive in self.archives():
            answers.append({query: self.hits(query, archive) for query in GLUED_QUERIES})
            for query, hits in answers[-1].items():
                self.assertEqual(hits, answers[0][query], (archive, query))
                self.assertEqual(self.count(query, archive), len(hits), (archive, query))
            listed = self.wordhuff("search", "-cf", "-", archive, stdin="\n".join(GLUED_QUERIES))
            self.assertEqual([int(line.split()[0]) for line in listed.stdout.splitlines()],
                             [len(hits) for hits in answers[0].values()], archive)
        self.assertTrue(all(answers[0].values()))

    def test_readings_have_the_hits_of_their_text(self):
        text = re.sub("[\r\033]", "", DOCUMENTS["all"]) + DOCUMENTS["hyphens"]
        self.pack({"a": text})
        wanted = {query: self.count(query, "a.whf") for query in GLUED_QUERIES[:-3]}
        marked = re.sub("(?<=[-\u00ad])", "<i></i>", html.escape(text)).replace("\u00ad", "&shy;")
        for reading, content in [("json", json.dumps([text])), ("markup", marked)]:
            for layout in [(), TINY_BLOCKS]:
                self.pack({"a": content}, "--as", reading, *layout)
                self.wordhuff("verify", "a.whf")
                self.assertEqual({query: self.count(query, "a.whf") for query in wanted}, wanted,
                                 (reading, layout))

    def test_each_kind_of_glue_alone(self):
        for glue in [*MAKER["GLUE"][:-1], "\u2010\n", "\033[0m-\n\033[1m", "\u200b\u00ad\r\n"]:
            self.pack({"a": f"the light{glue}house\n"})
            self.assertEqual([self.count(query, "a.whf") for query in ["lighthouse", "house"]],
                             [1, 1], glue)

    def test_a_space_passes_invisible_atoms(self):
        for between in ["\u2764\ufe0f", "\u0640", "\u02bc"]:
            self.pack({"a": f"of the sea of {between} the sea " * 300})
            self.assertEqual(self.count("of the", "a.whf"), 600, between)

    def test_only_turkish_has_a_dotless_capital(self):
        for locale, count in [("az_Latn", 2), ("en", 1)]:
            self.pack({"a": "SIK sık sik SİK\n"}, "--locale", locale)
            self.assertEqual([self.count(query, "a.whf") for query in ["sık", "sik", "sı*"]],
                             [count, 3, count])

    def test_documents_keep_their_locale_when_recoded(self):
        self.pack({"english": "SIK\n"})
        for number, locale in enumerate(["tr", "tr", "en", "en", "en", "en"]):  # which are folded
            self.write(str(number), "SIK\n")
            self.wordhuff("add", "--locale", locale, "a.whf", str(number))
        self.assertEqual(self.count("sık", "a.whf"), 2)
        self.wordhuff("compact", "a.whf")
        self.wordhuff("verify", "a.whf")
        self.assertEqual([self.count(query, "a.whf") for query in ["sık", "sik"]], [2, 7])
        self.wordhuff("compact", "--locale", "tr", "a.whf")
        self.assertEqual(self.count("sık", "a.whf"), 7)

    def test_colour_makes_no_words(self):
        for archive in self.archives():
            words = self.words(archive)
            self.assertEqual([words.get(word) for word in ["ERROR", "0m", "31mERROR", "K", "1"]],
                             [1, None, None, None, None], archive)

    def test_letters_that_stick_to_anything_come_back(self):
        text = b"".join(b"a " + before + letter.encode() + b" b\n"
                        for before in [b"\033[0m", b"\033(B", b"\033", b"\x7f", b"\xff", b"\xfe"]
                        for letter in ["\uff9e", "\u200d\u2139"])
        self.pack({"a": text}, "--encoding", "UTF-8")
        self.assertEqual(self.wordhuff("cat", "a.whf").stdout, text)

    def test_grep_sees_the_stored_text(self):
        log = "".join(f"\033[3{line % 8}mjob{line}\033[0m {prose(6, line)}" for line in range(200))
        self.pack({"log": log + "\033[32m1234567\033[Kelm light-\nhouse\n"}, "--block-bytes=256")
        for pattern, count in [("1mjob17", 2), ("mjob17", 11), ("2m12345", 1), ("Kel", 1),
                               ("lighthouse", 0)]:
            found = self.wordhuff("grep", "-hc", pattern, "a.whf", status=None).stdout
            self.assertEqual(int(found), count, pattern)
        self.assertEqual(self.output("grep", "-hcw", "31mjob17", "a.whf"), "1\n")

    def test_whole_words(self):
        self.pack({"a": "we won't go\nwe won\n"})
        self.assertEqual([self.count("--whole-words", query, "a.whf")
                          for query in ["won", "we * go", "t", "*"]], [1, 1, 0, 5])

    def test_whole_words_agree_with_words(self):
        text = "a light-\nhouse, a lighthouse, light's di\033[1msk disk 3.14 14 spin_lock lock\n"
        self.pack({"a": text * 3})
        for word, count in self.words("a.whf").items():
            self.assertEqual(self.count("--whole-words", word, "a.whf"), count, word)
            self.assertEqual(len(self.hits("--whole-words", word, "a.whf")), count, word)

    def test_glue_costs_other_words_nothing(self):
        lines = prose(20000).replace(".\n", " light-\nhouse \033[1mx\033[0my\n")
        self.pack({"a": lines + "heron wood-\npecker\n"}, "--block-bytes=2048")
        for arguments, blocks in [(["heron"], 1), (["woodpecker"], 1), (["-c", "light*"], 0)]:
            stats = self.wordhuff("search", "--stats", *arguments, "a.whf").stderr.decode()
            self.assertRegex(stats, rf"blocks read\W+{blocks}\b")
