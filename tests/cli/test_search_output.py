"""Each form in which search and grep print what they find."""

import base64
import csv
import io
import json
import re
import unicodedata

from support import CliTest, prose


def columns(text: str) -> int:
    return sum(0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) == "W" else 1
               for c in text)


class SearchOutputTest(CliTest):
    def search(self, *arguments: str, status: int = 0) -> str:
        return self.output("search", *arguments, "a.whf", status=status)

    def rows(self, *arguments: str) -> list[list[str]]:
        return list(csv.reader(io.StringIO(self.search("--csv", *arguments))))

    def test_counts_names_and_limits(self) -> None:
        self.pack({"a.txt": "bee bee\nant\n", "b.txt": "ant\n", "c.md": "bee\nbee bee\nbee\n"})
        for line, expected in [
            ("", "a.txt:1:bee bee\nc.md:1:bee\nc.md:2:bee bee\nc.md:3:bee\n"),
            ("-m1", "a.txt:1:bee bee\nc.md:1:bee\n"), ("-l", "a.txt\nc.md\n"), ("-q", ""),
            ("-c", "6\n"), ("-c -m2", "5\n"), ("-c --by-document", "a.txt:2\nc.md:4\n"),
            ("-c --include *.txt", "2\n"), ("-l --exclude *.txt", "c.md\n"),
        ]:
            self.assertEqual(self.search(*line.split(), "bee"), expected, line)
        self.assertEqual(self.search("-c", "elk", status=1), "0\n")
        for line in ["elk", "-l elk", "-q elk", "--json elk", "--kwic elk", "--rank elk",
                     "-m0 bee"]:
            self.assertEqual(self.search(*line.split(), status=1), "")

    def test_a_glob_matches_characters_in_any_locale(self) -> None:
        self.pack({"café": "elm", "cafés": "elm"})
        for command in ("search", "grep"):
            found = self.wordhuff(command, "-l", "--include=caf?", "elm", "a.whf",
                                  env={"LC_ALL": "C"})
            self.assertEqual(found.stdout.decode(), "café\n")

    def test_context(self) -> None:
        self.pack({"a": "1\nelm\n3\n4\n5\nelm\n7\nelm\n", "b": "elm\n2\n"})
        self.assertEqual(self.search("-C1", "elm"), "a-1-1\na:2:elm\na-3-3\n--\na-5-5\na:6:elm\n"
                                                    "a-7-7\na:8:elm\n--\nb:1:elm\nb-2-2\n")
        self.assertEqual(self.search("-A0", "-C9", "-m1", "elm"), "a-1-1\na:2:elm\n--\nb:1:elm\n")
        self.assertEqual(self.search("-B1", "-A1", "elm"), self.search("-1", "elm"))

    def test_several_archives(self) -> None:
        self.pack({"x": "elm\nyew\n"})
        self.pack({"y": "ash\nash\nelm elm\n"}, archive="b.whf")
        for line, expected in [
            ("", "b.whf:y:3:elm elm\na.whf:x:1:elm\n"), ("-c", "3\n"), ("-l", "b.whf:y\na.whf:x\n"),
            ("--by-document", "b.whf:y:2\na.whf:x:1\n"),
            ("-A1", "b.whf:y:3:elm elm\n--\na.whf:x:1:elm\na.whf-x-2-yew\n"),
            ("--kwic=0 --csv -m1", "archive,name,line,left,match,right\n"
                                   "b.whf,y,3,,elm,\nb.whf,y,3,,elm,\na.whf,x,1,,elm,\n"),
        ]:
            self.assertEqual(self.search(*line.split(), "elm", "b.whf"), expected, line)
        hits = self.json_lines("search", "--json", "elm", "a.whf", "b.whf")
        self.assertEqual([hit["archive"] for hit in hits], ["a.whf", "b.whf", "b.whf"])
        self.assertEqual(self.search("elm", "absent.whf", status=2), "a.whf:x:1:elm\n")
        self.assertEqual(self.search("-c", "elm", "absent.whf", status=2), "")

    def test_mistakes_in_a_search_are_explained(self) -> None:
        self.pack({"a": "elm\n"})
        self.assertIn("query goes before", self.error("search", "a.whf", "elm"))
        self.assertIn("--kwic=3", self.error("search", "--kwic", "3", "elm", "a.whf"))
        self.assertIn("--rank=3", self.error("search", "--rank", "3", "elm", "a.whf"))
        self.assertIn("elm AND", self.error("search", "elm AND", "a.whf"))

    def test_json_survives_any_bytes(self) -> None:
        match = b'elm"\\\x1b\x7f\xc2\x9b\xed\xa0\x80\tyew'
        self.write(b"n\xff", "é ".encode() * 50 + match)
        self.wordhuff("pack", "-o", "a.whf", "--encoding", "UTF-8", b"n\xff")
        self.assertRegex(self.search("--json", "elm yew"), r"^[ -~]+\n$")
        [hit] = self.json_lines("search", "--json", "elm yew", "a.whf")
        self.assertEqual(hit["match"], match.decode(errors="replace"))
        self.assertEqual(base64.b64decode(hit["match_base64"]), match)
        self.assertEqual(base64.b64decode(hit["name_base64"]), b"n\xff")

    def test_concordance_stops_at_the_ends_of_a_document(self) -> None:
        self.pack({"a": "a b c moth d e f moth", "next": "g h"})
        self.assertEqual(self.search("--kwic=2", "moth"), "a:1: b c moth d e\na:1: e f moth\n")
        self.assertEqual(self.rows("--kwic=2", "moth"), [["name", "line", "left", "match", "right"],
                                                         ["a", "1", "b c", "moth", "d e"],
                                                         ["a", "1", "e f", "moth", ""]])
        hits = self.json_lines("search", "--kwic=2", "--json", "moth", "a.whf")
        self.assertEqual([(hit["left"], hit["right"]) for hit in hits],
                         [("b c ", " d e"), ("e f ", "")])

    def test_concordance_is_aligned_by_display_width(self) -> None:
        self.pack({"a": "東京 moth one\r\n\ttwo\n", "longer/名": "\n" * 11 + "pure\u0301e\nmoth\n",
                   "c": "moth", "d": "x" * 9000 + " moth"})
        lines = self.search("--kwic", "moth").splitlines()
        self.assertEqual(len(lines), 4)
        self.assertEqual(len({columns(line.split("moth")[0]) for line in lines}), 1)
        self.assertTrue(lines[0].endswith("東京 moth one two"))
        self.assertRegex(lines[3], r"^d:1: \.\.\.x{9,500} moth$")

    def test_concordance_keeps_marks_with_their_letters(self) -> None:
        self.pack({"thai": "ที่นี่ moth ที่นี่", "khmer": "កាកា moth កាកា"})
        self.assertEqual([row[2:] for row in self.rows("--kwic=1", "moth")[1:]],
                         [["นี่", "moth", "ที่"], ["កា", "moth", "កា"]])

    def test_concordance_sorts(self) -> None:
        self.pack({"1": "a Zed moth cat", "2": "z ant moth Éel", "3": "b bee moth bat",
                   "4": "a bee moth bat"})
        for side, expected in [("left", "2431"), ("right", "3412")]:
            rows = self.rows("--kwic", "--sort", side, "moth")[1:]
            self.assertEqual("".join(row[0] for row in rows), expected)

    def test_a_sort_that_spills_to_disk_gives_the_same_rows(self) -> None:
        self.pack({"t": prose(3000), "u": prose(500, seed=2)})
        for form in [], ["--csv"], ["--json"]:
            for side in "left", "right":
                query = ["--kwic=2", "--sort", side, *form, "*e*"]
                whole = self.search(*query)
                self.assertGreater(whole.count("\n"), 500)
                for size in "1", "10K":
                    self.assertEqual(self.search(*query, "--buffer-size", size), whole)
        failed = self.wordhuff("search", "--kwic", "--sort=left", "--buffer-size=1", "*", "a.whf",
                               env={"TMPDIR": "missing"}, status=2)
        self.assertIn(b"set TMPDIR", failed.stderr)

    def test_concordance_fits_the_terminal(self) -> None:
        long = "extraordinarily 東京都 " * 6
        self.pack({"a/rather/long/name/for/a/document.txt": f"{long}fox {long}\n", "b": "a fox"})
        for width in 40, 80, 101:
            rows = self.on_terminal("search", "--kwic=9", "--color=never", "fox", "a.whf",
                                    columns=width).decode().splitlines()
            self.assertEqual(len(rows), 2)
            self.assertIn(max(map(columns, rows)), range(width - 2, width))
            self.assertEqual(len({columns(row[:row.index("fox")]) for row in rows}), 1)

    def test_a_name_cannot_turn_the_writing_on_a_terminal(self) -> None:
        name = "a\u202eb\u2066c\u200fd\u061ce\u200b"
        self.pack({name: "fox\n"})
        for command in (["list"], ["search", "fox"], ["search", "--kwic", "fox"], ["grep", "fox"],
                        ["search", "--rank", "fox"], ["search", "-l", "fox"]):
            self.assertIn(rb"a\u{202e}b\u{2066}c\u{200f}d\u{61c}e\u{200b}",
                          self.on_terminal(*command, "a.whf"))
            self.assertIn(name, self.output(*command, "a.whf"))
        shown = self.on_terminal("list", "--json", "a.whf")
        self.assertEqual(json.loads(shown)[0]["name"], name)
        self.assertTrue(shown.isascii())
        self.assertIn(rb"x\u{202e}", self.on_terminal("cat", "a.whf", "x\u202e"))

    def test_the_syntax_of_other_tools_gets_a_hint_on_a_terminal(self) -> None:
        self.pack({"t": "a woman of the river, in fog\n"})
        for command, query, advice in [
            ("search", "wom?n", "/gr.y/"), ("search", "man|woman", " OR "),
            ("search", "NEAR(fog river, 5)", "NEAR/5"), ("search", '"the riv"*', "no quotes"),
            ("search", "wom%", "harpoon*"), ("search", "fog and river", "capitals"),
            ("words", "of the", "search -c"),
        ]:
            arguments = [query, "a.whf"] if command == "search" else ["a.whf", query]
            with self.subTest(query):
                shown = self.on_terminal(command, *arguments).decode()
                self.assertEqual(shown.count("hint: "), 1)
                self.assertIn(advice, shown)
                self.assertNotIn(b"hint", self.wordhuff(command, *arguments, status=None).stderr)
        for query in "whale", '"wom?n"', "/x|y/", "woman":
            self.assertNotIn(b"hint", self.on_terminal("search", query, "a.whf"))

    def test_csv_disarms_formulas(self) -> None:
        self.pack({"=cmd": 'say "no", moth =SUM(A1) x', "@b": "one moth -2"})
        self.assertEqual(self.rows("--kwic=2", "moth")[1:],
                         [["'=cmd", "1", 'say "no",', "moth", "'=SUM(A1"],
                          ["'@b", "1", "one", "moth", "'-2"]])

    def test_rank(self) -> None:
        self.pack({"once": "a moth " + "and so on " * 30, "never": "and so on\n",
                   "often": "first\nthe moth\nand moth and moth\n"})
        lines = self.search("--rank", "moth").splitlines()
        self.assertEqual([line.split(":")[0] for line in lines], ["often", "once"])
        self.assertRegex(lines[0], r"^often:\d: \[[\d.]+\] .*the moth and")
        self.assertEqual(self.search("--rank=1", "moth"), lines[0] + "\n")
        best = self.json_lines("search", "--rank=3", "--json", "moth", "a.whf", "a.whf")
        self.assertEqual([(row["name"], row["hits"]) for row in best],
                         [("often", 3), ("often", 3), ("once", 1)])
        self.assertGreater(best[1]["score"], best[2]["score"])

    def test_explain_and_stats(self) -> None:
        self.pack({"a": prose(50_000) + "a zyzzyva\n" + prose(50_000, seed=2)},
                  "--block-bytes", "4K")
        explanation = self.search("--explain", "zyzzyva")
        self.assertIn("zyzzyva", explanation)
        self.assertRegex(explanation, r"\b[01]{8,}\b")
        result = self.wordhuff("search", "--stats", "zyzzyva", "a.whf")
        self.assertEqual(result.stdout.decode(), self.search("zyzzyva"))
        stats = {name: int(n) for name, n in re.findall(r"(.+): (\d+)", result.stderr.decode())}
        self.assertEqual(stats["true hits"], 1)
        self.assertGreater(stats["blocks skipped"], 10 * stats["blocks read"])
        self.assertLess(stats["bytes decoded"], 50_000)
        self.assertEqual(stats["blocks scanned for bits"], stats["blocks read"])
        self.assertGreater(stats["bit matches"], 0)
        self.assertEqual(stats["blocks walked"], 0)

    def test_stats_claim_no_bit_scan_for_a_walk(self) -> None:
        self.pack({"a": "the fog and the river\nthe end\n" * 400}, "--fast")

        def stats(*arguments):
            result = self.wordhuff(*arguments, "--stats", "a.whf")
            return {name: int(n) for name, n in re.findall(r"(.+): (\d+)", result.stderr.decode())}

        walk = stats("search", "the")
        self.assertEqual((walk["bit matches"], walk["blocks scanned for bits"]), (0, 0))
        self.assertEqual((walk["blocks walked"], walk["true hits"]), (1, 1200))
        self.assertGreaterEqual(walk["codes walked"], walk["symbol matches"])
        self.assertGreater(walk["symbol matches"], 0)
        counted = stats("search", "-c", "the")
        self.assertEqual((counted["hits from stored counts"], counted["blocks read"]), (1200, 0))
        text = stats("grep", "^.")
        self.assertEqual((text["blocks matched as text"], text["codes walked"]), (1, 0))

    def test_colour_marks_each_part(self) -> None:
        self.pack({"a": "an elm, a Elm\n"})

        def paint(code: str, text: str) -> str:
            return f"\x1b[{code}m\x1b[K{text}\x1b[m\x1b[K"

        colon = paint("36", ":")
        self.assertEqual(self.search("--color=always", "elm"),
                         f"{paint('35', 'a')}{colon}{paint('32', '1')}{colon}"
                         f"an {paint('01;31', 'elm')}, a {paint('01;31', 'Elm')}\n")

    def test_grep_forms(self) -> None:
        self.pack({"a": "elm elms\r\nyew\r\n", "b": "ash\n"})
        self.write("patterns", "yew\nash")
        for line, expected in [
            ("elm", "a:elm elms\r\n"), ("-hnbo elms*", "1:0:elm\n1:4:elms\n"),
            ("-c elm", "a:1\nb:0\n"), ("-L elm", "b\n"),
            ("-lZ elm", "a\0"), ("-raHZvx yew", "a\0elm elms\r\nb\0ash\n"),
            ("-f patterns -h", "yew\r\nash\n"), ("-o -e w. -e sh", "a:w\r\nb:sh\n"), ("-q elm", ""),
            ("-h -A0 --group-separator=+ s", "elm elms\r\n+\nash\n"), ("-m -1 -hc s", "1\n1\n"),
        ]:
            self.assertEqual(self.output("grep", *line.split(), "a.whf"), expected, line)
        self.assertEqual(self.output("grep", "-c", "-m0", "elm", "a.whf", status=1), "")
        self.assertEqual(self.error("grep", "-s", "elm", "absent.whf"), "")
        self.wordhuff("grep", "-q", "elm", "absent.whf", "a.whf")

    def test_grep_chooses_names_as_grep_r_does(self) -> None:
        self.pack({"src/a.c": "x", "src/b.h": "x", "doc/s.c": "x"})
        for line, expected in [
            ("--include=s*", "doc/s.c"), ("--exclude=s*", "src/a.c src/b.h"),
            ("--include=*.c --exclude=a*", "doc/s.c"), ("--exclude-dir=s*/", "doc/s.c"),
            ("--exclude=*.c --include=a*", "src/a.c src/b.h"),
        ]:
            self.assertEqual(self.output("grep", "-l", *line.split(), "x", "a.whf").split(),
                             expected.split())
            self.assertEqual(self.output("grep", *line.split(), "x", "a.whf").split(),
                             [f"{name}:x" for name in expected.split()])
        self.wordhuff("grep", "-q", "--exclude=*.?", "x", "a.whf", status=1)
