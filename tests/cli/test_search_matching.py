"""What a query finds, whatever the level and wherever the blocks end."""

from typing import Iterator, Mapping, Sequence

from support import TINY_BLOCKS, CliTest, Text

PACKINGS = [(), ("--fast", "--block-bytes", "1", "--span-symbols", "2")]


class MatchingTest(CliTest):
    def packings(self, documents: Mapping[str, Text]) -> Iterator[None]:
        for options in PACKINGS:
            self.pack(documents, *options)
            yield

    def expect_lines(self, text: Text, *cases: tuple[Sequence[str], list[int]]) -> None:
        for _ in self.packings({"t": text}):
            for arguments, expected in cases:
                found = self.wordhuff("search", *arguments, "a.whf", status=0 if expected else 1)
                numbers = [int(line.split(b":")[1]) for line in found.stdout.splitlines()]
                self.assertEqual(numbers, expected, arguments)

    def starts(self, query: str) -> list[int]:
        return [hit["start"] for hit in self.json_lines("search", "--json", query, "a.whf")]

    def test_case(self) -> None:
        self.expect_lines("Reef\na reef\n(REEF)\nrEEf.\nreefs\n",
                          (["reef"], [1, 2, 3, 4]), (["-s", "reef"], [2]))

    def test_nul_bytes(self) -> None:
        self.expect_lines("owl one\n\0\0\nowl two", (["owl"], [1, 3]))

    def test_offsets_count_bytes(self) -> None:
        for _ in self.packings({"t": "up🦊down\n"}):
            self.assertEqual((self.starts("down"), self.starts("🦊")), ([6], [2]))
        for _ in self.packings({"t": "İ İ ΛΌΓΟΣ\n"}):
            self.assertEqual(self.starts("λόγος"), [6])

    def test_normal_forms_and_accents(self) -> None:
        self.expect_lines(b"pur\xc3\xa9e\npure\xcc\x81e\npuree\n", (["purée"], [1, 2]),
                          (["puree"], [3]), (["--ignore-accents", "puree"], [1, 2, 3]))

    def test_apostrophes(self) -> None:
        self.expect_lines("we won’t go\nwe won't go\nwe wont\n", (["won't"], [1, 2]))

    def test_typed_punctuation_must_be_there(self) -> None:
        self.expect_lines("fix AB-204 in C++\nAB 204 in C\nlow -7\nlow -71\nlow 7\n",
                          (["AB-204"], [1]), (["AB 204"], [1, 2]), (["C++"], [1]),
                          (["--", "-7"], [3]))

    def test_unspaced_scripts(self) -> None:
        self.expect_lines("重启redis服务\n東京都に住む\n",
                          (["redis"], [1]), (["服务"], [1]), (["京都"], [2]))

    def test_words_inside_tokens(self) -> None:
        self.expect_lines("db.acme.test user_id l'horloge\n",
                          (["acme"], [1]), (["id"], [1]), (["horloge"], [1]), (["horlo"], []))

    def test_a_phrase_crosses_lines_but_not_documents(self) -> None:
        for _ in self.packings({"a": "the salt\r\n  marsh\nsalt", "b": "marsh\n"}):
            self.assertEqual(self.output("search", "salt marsh", "a.whf"),
                             "a:1:the salt\na:2:  marsh\n")
            self.assertEqual(self.json_lines("search", "--json", "salt marsh", "a.whf"), [
                {"name": "a", "line": 1, "start": 4, "end": 17, "match": "salt\r\n  marsh",
                 "text": "salt\r\n  marsh"}])

    def test_any_one_word(self) -> None:
        self.expect_lines("bag of nails\nbag with nails\nbag nails\n",
                          (["bag of nails"], [1]), (["bag * nails"], [1, 2]))

    def test_wildcards_edits_and_nearness(self) -> None:
        self.expect_lines("boat\nboats\nhouseboat\nbolt\nold red boat\n",
                          (["boat*"], [1, 2, 5]), (["*boat"], [1, 3, 5]), (["bo*t"], [1, 4, 5]),
                          (["boat~1"], [1, 2, 4, 5]), (["red NEAR/0 old"], [5]),
                          (["/bo.ts?/"], [1, 2, 4, 5]))

    def test_and_and_not_by_line_and_by_document(self) -> None:
        for _ in self.packings({"a": "tea\njam\n", "b": "jam tea\n", "c": "tea\n"}):
            self.assertEqual(self.output("search", "tea AND jam", "a.whf"), "b:1:jam tea\n")
            by_document = ("search", "-l", "--in", "document")
            self.assertEqual(self.output(*by_document, "tea AND jam", "a.whf"), "a\nb\n")
            self.assertEqual(self.output(*by_document, "tea NOT jam", "a.whf"), "c\n")
            self.assertEqual(self.output("search", "-l", "tea NOT jam", "a.whf"), "a\nc\n")

    def test_200000_hits_keep_their_line_numbers(self) -> None:
        rows = [f"row {n} red kite\n" for n in range(1, 200_001)]
        expected = "".join(f"t:{n}:{row}" for n, row in enumerate(rows, 1))
        for options in [(), ("--fast", *TINY_BLOCKS, "--segment-bytes", "300K")]:
            self.pack({"t": "".join(rows)}, *options)
            self.assertTrue(self.output("search", "red kite", "a.whf") == expected, options)
            self.assertEqual(self.output("search", "-c", "red kite", "a.whf"), "200000\n")
