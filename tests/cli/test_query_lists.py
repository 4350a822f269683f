"""search -c -f must give what a search for each query gives."""

from __future__ import annotations

import json
import random
import re

from support import TINY_BLOCKS, CliTest

WORDS = """a a a the The salt marsh light house lighthouse don't l’ami café cafe\u0301 Straße
           spin_lock 1234567 m 31m l’été 東京 京 哈 Python으로 ＵＳＢ usb İst ist м\u02bcяч كتـاب كتاب ﾃﾞｰﾀ
           データ""".split()
GAPS = [" "] * 14 + [", ", ".\n", "\n", "-", " - ", "'", " (", ") "]
ODD_GAPS = ["", "-\n", "-\r\n  ", "\u00ad", "\u200d", "\ufe0f", "\033[1;31m", " \033[0m ", "\u2010"]


def text_of(chance, word_count, words, gaps):
    return "".join(chance.choice(words) + chance.choice(gaps) for _ in range(word_count))


class QueryLists(CliTest):
    def check(self, queries, *options):
        """A list of fewer than eight queries has a search for each."""
        self.write("list", "\n".join(queries))
        together = self.output("search", "-cf", "list", *options, "a.whf").split("\n")[:-1]
        alone = []
        for first in range(0, len(queries), 7):
            alone += self.wordhuff("search", "-cf", "-", *options, "a.whf", status=None,
                                   stdin="\n".join(queries[first:first + 7])
                                   ).stdout.decode().split("\n")[:-1]
        self.assertEqual([pair for pair in zip(together, alone) if pair[0] != pair[1]], [])
        self.assertEqual(len(together), len(queries))

    def documents(self, chance):
        plain = text_of(chance, 1500, WORDS[:19], GAPS)
        return {"plain": plain, "odd": text_of(chance, 1500, WORDS, GAPS + ODD_GAPS),
                "some": text_of(chance, 1500, WORDS[:19], GAPS * 5 + ODD_GAPS + ["-\n"] * 9),
                "again": plain, "same": "a " * 300,
                "binary": chance.randbytes(3000) + b"\0 salt marsh \0" + chance.randbytes(3000)}

    def queries(self, chance):
        return [chance.choice(["", "", "", "("]) +
                text_of(chance, chance.choice([1, 1, 2, 2, 3]), WORDS[:chance.choice([12, 99])],
                        GAPS[:15] + ["-"]).strip()
                for _ in range(150)] + ["a a", "a a a", "-a-", ",", "l'été", "don"]

    def test_against_searches(self):
        for seed, layout, options in [(1, (), ()), (2, TINY_BLOCKS, ("-s",)),
                                      (3, ("--block-bytes=700",),
                                       ("--ignore-accents", "--exclude=ag*"))]:
            with self.subTest(seed):
                chance = random.Random(seed)
                self.pack(self.documents(chance), *layout)
                self.check(self.queries(chance), "-F", *options)
                self.check(self.queries(chance), "-F", "--whole-words", *options)

    def test_readings_against_searches(self):
        chance = random.Random(5)
        records = [{"the": text_of(chance, 9, WORDS, GAPS + ODD_GAPS),
                    "a": [text_of(chance, 5, WORDS[:12], GAPS) for _ in range(2)]}
                   for _ in range(120)]
        lines = "".join(json.dumps(record, ensure_ascii=chance.random() < 0.5) +
                        chance.choice(["\n"] * 9 + ["\nthe salt\n"]) for record in records)
        self.pack({"lines": lines, "list": json.dumps(records, indent=1)}, "--block-bytes=900")
        for options in [(), ("--field=a",), ("--field=the",)]:
            self.check(self.queries(chance), "-F", *options)
        tags = ["<i>", "</i>", "</p>\n<p>", "<!-- a -->", "&amp;", "-<br/>", "&shy;"]
        self.pack({"page": text_of(chance, 3000, WORDS, GAPS + tags)}, "--as=markup",
                  "--block-bytes=900")
        self.check(self.queries(chance), "-F")

    def test_against_python(self):
        chance = random.Random(4)
        text = text_of(chance, 3000, WORDS[:10], GAPS)
        self.pack({"a": text, "gone": text}, "--block-bytes=500")
        self.wordhuff("remove", "a.whf", "gone")
        queries = [" ".join(chance.choices(WORDS[:10], k=chance.randint(1, 4))) for _ in range(200)]
        self.write("list", "\r\n".join(queries + ["", "sal* OR marsh"]))
        patterns = [query.replace(" ", r"\W+") for query in queries] + ["salt|marsh"]
        counts = [len(re.findall(rf"(?i)\b(?:{pattern})\b", text)) for pattern in patterns]
        self.assertEqual(self.json("search", "-c", "--json", "-f", "list", "a.whf", "a.whf"),
                         [{"query": query, "count": 2 * count}
                          for query, count in zip(queries + ["sal* OR marsh"], counts)])

    def test_every_name_of_a_turkic_locale(self):
        self.write("list", "\n".join(["IRMAK", *"abcdefgh"]))
        for locale, count in [("tr_TR", 1), ("tur", 1), ("aze", 1), ("en", 0)]:
            self.pack({"text": "ırmak a\n"}, "--locale", locale)
            self.assertRegex(self.output("search", "-c", "-f", "list", "a.whf"),
                             f"^{count}\tIRMAK\n", locale)
            self.assertEqual(self.output("words", "a.whf", "IRM*", status=1 - count),
                             "1\tırmak\n" * count)

    def test_any_line_ending(self):
        self.pack({"text": "we won't go, we won"})
        self.write("list", "won\rwe\r\r\ngo\r")
        counts = self.wordhuff("search", "-c", "-w", "-f", "list", "a.whf").stdout
        self.assertEqual(counts, b"1\twon\n2\twe\n1\tgo\n")

    def test_literal_queries(self):
        self.pack({"a": 'say "2*3" OR (not\nsay 23\n'})
        self.assertEqual(self.output("search", "-F", '"2*3" OR (not', "a.whf"),
                         'a:1:say "2*3" OR (not\n')
        self.write("list", "2*3\n(not\nelk\n")
        self.assertEqual(self.output("search", "-cFf", "list", "--csv", "a.whf"),
                         "count,query\n1,2*3\n1,(not\n0,elk\n")
        self.assertIn("list:2: ", self.error("search", "-cf", "list", "a.whf"))
        self.write("list", "elk\n")
        self.assertEqual(self.output("search", "-cf", "list", "a.whf", status=1), "0\telk\n")
        self.assertIn("--count", self.error("search", "-f", "list", "a.whf"))
