"""Documents that are read as JSON or markup, case by case."""

import json
import math

from support import TINY_BLOCKS, CliTest

WALRUS = r'{"text":"One.\nWalrus at the caf\u00e9 \u6771\u4eac salt\nmarsh \ud83e\udd8a"}' + "\n"
RECORDS = [{"id": 1, "text": "salt tide", "tags": ["salt", "marsh"],
            "by": [{"n": "A"}, {"n": "B"}]},
           {"id": "b\n2", "text": "marsh\nsalt, salt", "meta": {"title": "tide"}},
           {"text": "marsh gas"}]
LINES = "".join(json.dumps(record) + "\n" for record in RECORDS)


class Readings(CliTest):
    def check_counts(self, expected, *options):
        counts = {query: int(self.wordhuff("search", "-c", *options, "--", query, "a.whf",
                                           status=None).stdout) for query in expected}
        self.assertEqual(counts, expected)

    def readings(self):
        return {row["name"]: row["reading"] for row in self.json("list", "--json", "a.whf")}


class Choosing(Readings):
    def test_auto_goes_by_content(self):
        json_texts = [WALRUS, "\ufeff\r\n" + LINES, '[\n {"a": "\\n"}\n]', "[1, 2]", '{\n"a": [1,',
                      "cut}\n" + LINES, WALRUS.encode("utf-16"), '{"a":1}\nno\nnor this\n']
        plain_texts = ["", "[Chapter 1]\nIt was.", "{ return 0; }", '"Yes"\n', "[]\nword\nword\n",
                       "12\n", b"{}\0\1\2\3"]
        self.pack({f"{i}.txt": text for i, text in enumerate(json_texts + plain_texts)})
        self.assertEqual(list(self.readings().values()),
                         ["json"] * len(json_texts) + ["plain"] * len(plain_texts))

    def test_markup_gets_one_notice(self):
        for name in "ab":
            self.write(name, "<!doctype html><p>word</p>")
        notice = self.wordhuff("pack", "-o", "a.whf", "a", "b").stderr.decode()
        self.assertRegex(notice, "^wordhuff: a and 1 more look like XML.*--as markup\n$")
        self.assertNotIn(b"XML", self.wordhuff("add", "--as", "plain", "a.whf", "a").stderr)

    def test_a_choice_lasts_until_another_is_made(self):
        self.pack({"plain": WALRUS}, "--as", "plain")
        self.write("page", "<p>walrus</p>")
        self.write("auto", WALRUS)
        self.wordhuff("add", "--as", "markup", "a.whf", "page")
        self.wordhuff("add", "a.whf", "auto", "page")
        for number in range(6):  # enough for the small segments to be folded into one
            self.write(str(number), WALRUS)
            self.wordhuff("add", "--as", "json", "a.whf", str(number))
        chosen = {"plain": "plain", "page": "markup", "auto": "json"}
        self.assertLessEqual(chosen.items(), self.readings().items())
        self.wordhuff("compact", "a.whf")
        self.assertLessEqual(chosen.items(), self.readings().items())
        self.check_counts({"walrus": 8, "nwalrus": 1, "p": 0})
        self.wordhuff("add", "--as", "json", "a.whf", "plain")
        self.check_counts({"walrus": 9, "nwalrus": 0})
        self.wordhuff("compact", "--as", "auto", "a.whf")
        self.assertEqual(self.readings()["page"], "plain")

    def test_a_choice_passes_to_the_text_that_replaces_a_document(self):
        self.pack({"page": "<p>salt</p>"}, "--as", "markup")
        for name, options in ("plain", ["--as", "plain"]), ("log", ["--as", "json"]), ("new", []):
            self.write(name, "no JSON yet\n")
            self.wordhuff("add", *options, "a.whf", name)
        texts = {"page": "<p>salt marsh</p>", "plain": WALRUS, "new": WALRUS,
                 "log": "no JSON yet\n" * 6000 + WALRUS}
        for name, text in texts.items():
            self.write(name, text)
        result = self.wordhuff("add", "a.whf", *texts)
        self.assertNotIn(b"XML", result.stderr)
        self.assertEqual(self.readings(),
                         {"page": "markup", "plain": "plain", "log": "json", "new": "json"})
        self.check_counts({"p": 0, "nwalrus": 1, "walrus": 2})
        self.wordhuff("add", "--as", "auto", "a.whf", "plain")
        self.assertEqual(self.readings()["plain"], "json")

    def test_context_has_no_colour(self):
        line = "one \033[1;31mtwo\033[0m \033[K three di\033[1msk\033[m four \033[0m five six"
        self.pack({"log": line, "json": json.dumps({"text": line})})
        hits = self.wordhuff("search", "--json", "--kwic=2", "disk", "a.whf").stdout.splitlines()
        shown = [(hit["left"], hit["text"], hit["right"]) for hit in map(json.loads, hits)]
        self.assertEqual(shown, [("two  three ", "disk", " four  five")] * 2)
        self.assertNotIn(b"\033", self.wordhuff("search", "--rank", "disk", "a.whf").stdout)

    def test_documents_of_each_reading_share_a_block(self):
        self.pack({f"{i}": [WALRUS, r"C:\new &amp;"][i % 2] for i in range(200)})
        self.assertEqual(self.json("info", "--json", "a.whf")["blocks"], 1)
        self.check_counts({"walrus": 100, "new": 100, "amp": 100})


class Json(Readings):
    def test_escapes_stand_for_their_characters(self):
        for options in [(), TINY_BLOCKS, ("--block-bytes", "4")]:
            self.pack({"a": WALRUS + r'{"p":"C:\\new \ud800 a\u0020b"}'}, *options)
            self.check_counts({"walrus": 1, "café": 1, "東京": 1, "salt marsh": 1, "🦊": 1, "text": 1,
                               "nwalrus": 0, "new": 1, "ew": 0, "a b": 1, "\ufffd": 1, "caf": 0})
            self.check_counts({"text": 0, "walrus": 1, "new": 0}, "--field", "text")

    def test_a_line_that_is_not_json_is_plain(self):
        self.pack({"a": WALRUS + 'salt\nmarsh C:\\new\n{"a":"\\nThus"} x\n' + WALRUS[:30]})
        self.check_counts({"walrus": 1, "nwalrus": 1, "nthus": 1, "salt marsh": 2, "new": 1})

    def test_pack_names_the_first_line_that_is_not_json(self):
        long = json.dumps({"text": "tide " * 60}) + "\n"
        sound = (WALRUS + "\n \r\n" + long) * 30
        for options in (), TINY_BLOCKS:
            for broken in '{"a":1', '{"a":"\\n"} x\n' + long, "salt\n", "x" + long:
                self.write("sound", sound)
                self.write("a", sound + broken + ("\n" + sound + "marsh" if "x" in broken else ""))
                packed = self.wordhuff("pack", "-f", "-o", "a.whf", *options, "sound", "a")
                self.assertRegex(packed.stderr, rb"^wordhuff: a: line 121 is not valid JSON.*\n$")
        self.assertEqual(self.wordhuff("pack", "--as=plain", "a", "-o", "b.whf").stderr, b"")

    def test_a_field_says_which_documents_it_passes_over(self):
        self.pack({"a": LINES, "empty": "", "b": "salt", "c": "salt"})
        for command in (("search", "salt"), ("search", "-c", "salt"), ("words",), ("ngrams",),
                        ("dispersion", "salt"), ("overlap", "-n1", "a")):
            def notice(*options):
                return self.wordhuff(*command, "a.whf", *options).stderr.decode()
            self.assertEqual(notice("--field=text"), "wordhuff: a.whf: --field passes over b and "
                                                     "1 more, which are not read as JSON\n")
            self.assertIn("over c, which is not", notice("--field=text", "--exclude=b"))
            self.assertEqual(notice("--field=text", "--include=a") + notice(), "")
        self.assertEqual(self.wordhuff("search", "-q", "--field=text", "salt", "a.whf").stderr, b"")

    def test_a_long_record_after_a_line_that_runs_on(self):
        long = json.dumps({"text": "a\nwalrus " * 40})
        self.pack({"a": "light-\n", "b": f"{long}\nlight-\n{long}\nlight-\nhouse{' x' * 99}"},
                  *TINY_BLOCKS)
        self.check_counts({"walrus": 80, "lighthouse": 1})

    def test_offsets_count_a_byte_order_mark(self):
        text = ("\ufeff" + WALRUS).replace("}\n", "}\r\n").encode()
        self.pack({"a": text})
        (hit,) = self.json_lines("search", "--json", "café 東", "a.whf")
        self.assertEqual(text[hit["start"]:hit["end"]], br"caf\u00e9 \u6771")
        self.assertEqual(self.wordhuff("search", "--records", "café", "a.whf").stdout, text[3:])

    def test_json_nested_too_deep_is_plain_with_a_warning(self):
        for depth, word in [(1024, "thus"), (1025, "nthus")]:
            for text in [WALRUS + "[" * depth + r'"\nThus"' + "]" * depth,
                         "[\n" * depth + r'"\nThus"' + "]" * depth]:
                self.write("a", text)
                warning = self.wordhuff("pack", "-qf", "-o", "a.whf", "a").stderr
                self.assertEqual(b"nested more than 1024" in warning, depth > 1024)
                self.check_counts({word: 1})

    def test_hits_stay_within_a_record_and_a_chosen_value(self):
        self.pack({"a": LINES})
        self.check_counts({"salt marsh": 1, "tide NEAR/1 text": 1, "marsh AND salt": 6})
        self.check_counts({"salt marsh": 0, "tide salt": 0, "tide AND marsh": 2,
                           "marsh NOT gas": 2}, "--field", "text", "--field", "tags")
        self.assertEqual(self.output("search", "--kwic", "--field=text", "gas", "a.whf"),
                         "a:3: marsh gas\n")

    def test_context_at_the_edge_of_a_record_does_not_depend_on_the_hits_beside_it(self):
        records = ['{"a":"one salt two."}'] * 300
        for text in "\n".join(records), "[" + ",\n".join(records) + "]":
            self.pack({"a": text})
            for fields, left in ((), 'a":"one '), (("--field=a",), "one "):
                hits = self.json_lines("search", "--json", "--kwic", *fields, "salt", "a.whf")
                self.assertEqual([(hit["left"], hit["right"]) for hit in hits],
                                 [(left, " two")] * 300)

    def test_a_field_must_be_in_some_archive(self):
        self.pack({"a": LINES})
        self.pack({"b": "salt"}, archive="b.whf")
        self.assertEqual(self.output("search", "-c", "--field=meta", "tide", "b.whf", "a.whf"),
                         "1\n")
        for option in "--field", "--show":
            self.assertIn("those seen are: id, text, tags, by, by.n, meta, meta.title",
                          self.error("search", option, "title", "tide", "a.whf", "b.whf"))
        self.assertIn("no document is read as JSON",
                      self.error("search", "-c", "--field=text", "salt", "b.whf"))
        self.wordhuff("search", "--field=text", "--no-field-check", "salt", "b.whf", status=1)

    def test_show(self):
        for text in LINES, json.dumps(RECORDS, indent=1):
            self.pack({"a": text}, *TINY_BLOCKS)
            search = "search", "--show=id", "--show=by.n", "--show=meta", "marsh", "a.whf"
            expected = [{"id": 1, "by.n": ["A", "B"], "meta": None},
                        {"id": "b\n2", "by.n": None, "meta": {"title": "tide"}},
                        {"id": None, "by.n": None, "meta": None}]
            self.assertEqual([hit["fields"] for hit in self.json_lines(*search, "--json")],
                             expected)
            self.assertCountEqual([hit["fields"] for hit in self.json_lines(
                *search, "--json", "--kwic", "--sort=left")], expected)
            self.assertRegex(self.output(*search), r'\na:\d+:b 2::{"title":"tide"}:.*"marsh\\nsalt')
            self.assertRegex(self.output(*search, "--kwic", "--csv"),
                             r'^name,line,left,match,right,id,by.n,meta\r?\n'
                             r'.*,1,"\[""A"",""B""\]",')

    def test_records_are_ranked_as_documents_would_be(self):
        self.pack({str(i): json.dumps(record) for i, record in enumerate(RECORDS)})
        expected = self.json_lines("search", "--json", "--rank=2", "salt OR gas", "a.whf")
        for text in LINES, json.dumps(RECORDS, indent=1):
            self.pack({"a": text}, *TINY_BLOCKS)
            rows = self.json_lines("search", "--json", "--rank=2", "--in=record", "--show=text",
                                   "salt OR gas", "a.whf")
            self.assertEqual([(row["fields"]["text"], row["hits"]) for row in rows],
                             [(RECORDS[int(row["name"])]["text"], row["hits"]) for row in expected])
            for row, document in zip(rows, expected):
                self.assertTrue(math.isclose(row["score"], document["score"]))

    def test_a_record_of_many_blocks(self):
        text = "caf\u00e9\nwalrus " * 150_000 + "\u6771" * 100_000
        self.pack({"a": json.dumps({"id": 5, "text": text, "end": "narwhal walrus"})}, "--fast")
        self.check_counts({"café walrus": 150_000, "東": 100_000, "narwhal AND id": 2})
        self.check_counts({"walrus": 1}, "--field=end")
        (hit,) = self.json_lines("search", "--json", "--show=id", "narwhal", "a.whf")
        self.assertEqual(hit["fields"], {"id": 5})


class Markup(Readings):
    def check_markup(self, text, expected):
        for options in [("--block-bytes", "4"), ()]:
            self.pack({"a": text}, "--as", "markup", *options)
            self.check_counts(expected)

    def test_tags_are_not_words(self):
        self.check_markup('<p class="head">M&uuml;ller <b>salt</b> mar<i>sh</i></p><p>end</p>',
                          {"Müller": 1, "salt marsh": 1, "end": 1, "head": 0, "p": 0, "marshend": 0,
                           "mar": 1, "uuml": 0, "*": 4})
        self.assertEqual(self.json("search", "--json", "mar*", "a.whf")["text"], "marsh")
        self.assertEqual(self.json("list", "--json", "a.whf")[0]["words"], 4)

    def test_a_word_of_many_parts(self):
        self.check_markup("".join(f"<b>{letter}</b>" for letter in "abcdefghijklmnopqrstuvwxyz")
                          + " light-<lb/>house sea<lb break='no'/>wall one<br>two",
                          {"abcdefghijklmnopqrstuvwxyz": 1, "wxy": 1, "lighthouse": 1, "seawall": 1,
                           "onetwo": 0})

    def test_unknown_elements(self):
        self.check_markup("<r><city>Rye</city><zip>TN</zip> S<sc>ALT</sc></r>",
                          {"ryetn": 0, "rye tn": 1, "salt": 1})

    def test_entities(self):
        self.check_markup("<!DOCTYPE a [<!ENTITY own SYSTEM 'file:x'>]>&own; &#233;t&#xE9; "
                          "&fjlig;ord AT&T &copy 1&lt;2 &#150; &amp;eacute; <![CDATA[&gt;]]>",
                          {"own": 1, "file": 0, "été": 1, "fjord": 1, "AT&T": 1, "©": 1, "1<2": 1,
                           "–": 1, "eacute": 1, "gt": 1})

    def test_broken_markup(self):
        self.check_markup("a < b <3 c <p one <i>d</ <SCRIPT>if (x<y) '</p>'</script >e<script/>f"
                          "<teiHeader>two<text>g<a href=it's>h<!-- three",
                          {"a b 3 c d e f gh": 1, "one OR two OR three OR x OR href": 0})

    def test_lines_are_the_stored_ones(self):
        self.pack({"a": "<p>salt<br>marsh</p>\n<p\n>gas</p>\n"}, "--as", "markup")
        self.assertEqual(self.output("search", "salt AND marsh", "a.whf"),
                         "a:1:<p>salt<br>marsh</p>\n")
        self.check_counts({"salt AND gas": 0, "marsh gas": 1})

    def test_hits_all_through_large_blocks(self):
        for line in '<w pos="DET">the</w> <w>tide</w>\n', "<p>the tide</p>":
            self.pack({"a": line * 40_000}, "--as", "markup", "--block-bytes", "1M", "--fast")
            self.check_counts({"the": 40_000, "tide the": 39_999, "*": 80_000})
