"""The program writes what docs/format.md says: a reader written from that page agrees with it."""

import collections
import html
import json
import random
import re
import shutil
import subprocess
import unicodedata
from pathlib import Path

from slow_reader import (COMPOUNDS, COPIES, JSON_ESCAPES, MARKUP_ESCAPES, NUMBERS, PASSAGES, RAW,
                         SPACED_START, TAIL, WORD, Archive, FormatError, Segment, Symbol,
                         filter_holds)
from support import TINY_BLOCKS, CliTest, prose

ROOT = Path(__file__).resolve().parents[2]
UNSPACED_SCRIPTS = ("CJK", "IDEOGRAPHIC", "HIRAGANA", "KATAKANA", "THAI")


def sample_documents() -> dict[str, bytes]:
    documents = {path.name: path.read_bytes()[:2500]
                 for path in sorted((ROOT / "corpora" / "samples").iterdir())}
    return {**documents,
            "prose": (prose(2500) + "once upon a time, a Whale's db.acme.test\n" * 40).encode(),
            "empty": b"",
            "wide": "\ufeffcafé au lait\r\nTHE END".encode("utf-16-le"),
            "old mac": b"one\rtwo  three \r",
            "long word": b"abcdefghij" * 200}


def repetitive_log(lines: int) -> str:
    chance = random.Random(3)
    return "".join(f"at {1700000000 + 37 * line} worker_{chance.choice('abcdefgh')}.pool_"
                   f"{chance.choice('ijklmnop')} took job {chance.randrange(10**7)} "
                   "from the queue\n"
                   for line in range(lines))


def kind_of(symbol: Symbol) -> str:
    kinds = {"passage": symbol.passage, "copy": symbol.shape is not None, "phrase": symbol.parts,
             "tail": symbol.flags & TAIL, "word": symbol.flags & WORD, "separator": symbol.text}
    return next((name for name, holds in kinds.items() if holds), "join")


def is_split(token: Symbol) -> bool:
    return token.flags == SPACED_START


def key_of(atom: str) -> bytes:
    folded = unicodedata.normalize("NFD", unicodedata.normalize("NFD", atom).casefold())
    return "".join(char for char in folded if not unicodedata.combining(char)).encode()


def atom_keys(text: bytes) -> list[bytes]:
    atoms: list[str] = []
    is_open = is_unspaced = False
    for char in text.decode(errors="replace"):
        category = unicodedata.category(char)
        is_word = category[0] in "LM" or category == "Nd"
        stands_alone = unicodedata.name(char, "").startswith(UNSPACED_SCRIPTS)
        if is_word and is_open and not stands_alone and (not is_unspaced or category[0] == "M"):
            atoms[-1] += char
        elif is_word:
            atoms.append(char)
            is_unspaced = stands_alone
        is_open = is_word
    return [key_of(atom) for atom in atoms]


def as_read(token: Symbol) -> bytes:
    if token.flags & JSON_ESCAPES:
        return re.sub(rb"(?:\\u[0-9a-f]{4}|\\.)+",
                      lambda escapes: json.loads(b'"%s"' % escapes[0]).encode(), token.text)
    if token.flags & MARKUP_ESCAPES:
        return html.unescape(token.text.decode()).encode()
    return token.text


def word_counts(archive: Archive) -> dict[bytes, int]:
    counts: collections.Counter[bytes] = collections.Counter()
    for segment in archive.segments:
        words: list[bytes] = []
        for rank in (rank for block in segment.blocks for rank in block.ranks):
            for token in (segment.symbols[token] for token in segment.tokens_of(rank)):
                if token.flags & TAIL:
                    words[-1] += token.text
                elif token.flags & WORD:
                    words.append(token.text)
        counts.update(words)
    return dict(counts)


class SlowReaderTest(CliTest):
    def read(self) -> Archive:
        archive = Archive(self.path("a.whf"))
        self.assertEqual(b"".join(archive.originals.values()), self.wordhuff("cat", "a.whf").stdout)
        for segment in archive.segments:
            self.check_usage(segment)
            self.check_prefixes_and_parts(segment)
        self.check_codes(archive)
        return archive

    def check_usage(self, segment: Segment) -> None:
        places = collections.defaultdict(list)
        for number, block in enumerate(segment.blocks):
            for rank in block.ranks:
                for token in segment.tokens_of(rank):
                    places[token].append(number)
        in_phrases = {part for symbol in segment.symbols for part in symbol.parts or ()}
        in_passages = {token for rank in segment.anthology_ranks
                       for token in segment.tokens_of(rank)}
        for rank in segment.token_ranks:
            token = segment.symbols[rank]
            if is_split(token):
                self.assertEqual((token.code, places[rank], rank in in_phrases), ("", [], False))
                continue
            self.assertEqual(token.count, len(places[rank]), token)
            self.assertEqual(token.in_phrase, rank in in_phrases, token)
            self.assertEqual(token.in_passage, rank in in_passages, token)
            self.assertIn(token.listed_blocks, ([], sorted(set(places[rank]))), token)

    def check_prefixes_and_parts(self, segment: Segment) -> None:
        prefixes = collections.defaultdict(list)
        for chunk in segment.chunks:
            for rank in chunk.ranks:
                token = segment.symbols[rank]
                first, *others = atom_keys(as_read(token)) or [b""]
                prefix = first[:8].ljust(8, b"\0")
                prefixes[len(token.code)].append(prefix)
                if rank == chunk.ranks[0]:
                    self.assertEqual(chunk.prefix, prefix, token)
                for key in [] if is_split(token) else others:
                    self.assertTrue(filter_holds(chunk.parts_filter, key), token)
        for in_class in prefixes.values():
            self.assertEqual(in_class, sorted(in_class))

    def check_codes(self, archive: Archive) -> None:
        found = []
        for segment in archive.segments:
            counts = collections.Counter(rank for block in segment.blocks + segment.anthology
                                         for rank in block.codes)
            found += [(symbol, counts[rank]) for rank, symbol in enumerate(segment.symbols)
                      if symbol.code]
        shown = [entry for entry in self.json("codes", "--json", "a.whf")["symbols"]
                 if entry["length"]]
        self.assertEqual([(kind_of(symbol), count, symbol.code) for symbol, count in found],
                         [(entry["kind"], entry["count"], entry["code"]) for entry in shown])
        for (symbol, _), entry in zip(found, shown):
            if entry["kind"] not in ("copy", "passage") and "\ufffd" not in entry["symbol"]:
                self.assertEqual(symbol.text.decode(), entry["symbol"])

    def test_readings(self) -> None:
        text = json.dumps({"meta": [{"title": "élan.café\nThus " * 30}]})
        self.pack({"lines": text + "\n" + text, "plain": "caf\\u00e9"}, "--block-bytes", "64")
        self.write("page", "<p>M&uuml;ller<!--" + " hidden" * 40 + " -->")
        self.wordhuff("add", "--as", "markup", "--block-bytes", "64", "a.whf", "page")
        first, second = self.read().segments
        self.assertEqual((first.syntaxes, second.syntaxes), ([1, 0], [3]))
        self.assertEqual(first.states[:2], [b"\1" + bytes(6), b"\1\2\0\3\0\0\0\5\xffmeta\xfftitle"])
        self.assertEqual(set(second.states), {b"", b"\4\0\0\0"})
        self.assertIn("Müller".encode(), map(as_read, second.symbols))

    def test_copies_passages_and_tails(self) -> None:
        text = repetitive_log(700).encode()
        self.pack({"log": text, "prose": prose(1500), "again": prose(1500)},
                  "--block-bytes", "2048")
        archive = self.read()
        self.assertEqual(archive.originals[b"log"], text)
        self.assertEqual(archive.segments[0].features, COPIES | PASSAGES | COMPOUNDS | NUMBERS)
        lines = self.wordhuff("words", "a.whf").stdout.splitlines()
        self.assertEqual(word_counts(archive),
                         {word: int(count) for count, word in map(bytes.split, lines)})
        line = text.decode().splitlines()[5]
        bits = self.output("codes", "a.whf", "--bits", "--text", line)
        self.assertEqual(self.output("codes", "a.whf", "--decode", bits).rstrip("\n"), line)

    def test_every_level_and_layout(self) -> None:
        documents = sample_documents()
        for level in [(), ("--fast",), ("--best",), ("--ultra",)]:
            for layout in [(), TINY_BLOCKS]:
                with self.subTest(options=level + layout):
                    self.pack(documents, *level, *layout)
                    archive = self.read()
                    self.assertEqual(archive.originals,
                                     {name.encode(): text for name, text in documents.items()})
                    self.assertEqual(any(segment.phrase_ranks for segment in archive.segments),
                                     level != ("--fast",))
                    lines = self.wordhuff("words", "a.whf").stdout.splitlines()
                    self.assertEqual(word_counts(archive),
                                     {word: int(count) for count, word in map(bytes.split, lines)})

    def test_long_lists(self) -> None:
        rows = "".join("heron\n" if row % 40 == 0 else f"row {row % 7} of the list\n"
                       for row in range(2000))
        self.pack({"rows": rows}, "--block-bytes", "64")
        (segment,) = self.read().segments
        self.assertGreaterEqual(max(len(symbol.listed_blocks) for symbol in segment.symbols), 32)

    def test_raw_blocks(self) -> None:
        self.pack({"noise": random.Random(1).randbytes(70_000), "text": "elm\n"})
        (segment,) = self.read().segments
        self.assertTrue(any(block.flags & RAW for block in segment.blocks))

    def test_seams(self) -> None:
        self.pack({"cut": "ICU cuts \uac00abc where the script changes\n"})
        (segment,) = self.read().segments
        tokens = [segment.symbols[token] for block in segment.blocks for rank in block.ranks
                  for token in segment.tokens_of(rank)]
        self.assertIn([b"\xea\xb0\x80", b"", b"abc"],
                      [[token.text for token in tokens[at:at + 3]] for at in range(len(tokens))])
        for atom in ["\uac00abc", "\uac00", "abc"]:
            self.assertTrue(filter_holds(segment.seams_filter, key_of(atom)), atom)

    def test_glue(self) -> None:
        self.pack({"a": "light-\nhouse, light\033[1mhouse Dampf\u00adschiff \uff35\uff33\uff22\n"})
        (segment,) = self.read().segments
        (split,) = [rank for rank in segment.token_ranks if is_split(segment.symbols[rank])]
        self.assertEqual((segment.symbols[split].text, segment.symbols[split].count),
                         (b"light\x7fhouse", 2))
        self.assertEqual({segment.symbols[rank].text for rank in segment.glue_ranks},
                         {b"-\n", b"\033[1m"})
        self.assertTrue(segment.has_colours)
        for key in [b"lighthouse", b"dampfschiff", b"usb"]:
            self.assertTrue(any(filter_holds(chunk.parts_filter, key) for chunk in segment.chunks))

    def test_after_changes(self) -> None:
        documents = sample_documents()
        self.pack(documents, *TINY_BLOCKS)
        documents.update({"english.txt": b"a new text\n", "more": prose(900, seed=2).encode()})
        for name in ["english.txt", "more"]:
            self.write(name, documents[name])
            self.wordhuff("add", *TINY_BLOCKS, "a.whf", name)
        for name in ["prose", "wide"]:
            del documents[name]
            self.wordhuff("remove", "a.whf", name)
        expected = {name.encode(): text for name, text in documents.items()}
        self.assertTrue(any(segment.row["removed"] for segment in self.read().segments))
        for command in ["merge --force -o a.whf a.whf", "compact a.whf"]:
            self.wordhuff(*command.split())
            self.assertEqual(self.read().originals, expected)

    def test_the_slow_reader_notices_damage(self) -> None:
        path = self.path(self.pack({"heron": "to be\n"}))
        path.write_bytes(path.read_bytes().replace(b"heron", b"egret"))
        with self.assertRaisesRegex(FormatError, "checksum in documents"):
            Archive(path)


class StockSqliteTest(CliTest):
    def sql(self, statement: str) -> str:
        if not shutil.which("sqlite3"):
            self.skipTest("the sqlite3 shell is not installed")
        return subprocess.run(["sqlite3", "-readonly", self.path("a.whf"), statement], check=True,
                              capture_output=True, text=True).stdout

    def test_it_lists_documents_and_codes(self) -> None:
        self.pack({"hamlet": "to be or not to be\n", "é": ""})
        self.assertEqual(self.sql("SELECT name, size FROM documents"), "hamlet|19\né|0\n")
        self.assertEqual(self.sql("SELECT length, tokens, first_code FROM codes"),
                         "2|3|00\n3|2|110\n")
        self.assertEqual(self.sql("PRAGMA integrity_check"), "ok\n")

    def test_the_worked_example_is_true(self) -> None:
        example = (ROOT / "docs" / "format.md").read_text().split("## An example")[1]
        explained = "".join(re.findall(r"^\| `([0-9a-f ]+)` \|", example, re.MULTILINE))
        self.pack({"hamlet": "to be or not to be\n"}, "--fast", "--span-symbols", "256")
        self.assertEqual(bytes.fromhex(self.sql("SELECT hex(bytes) FROM data")).hex(" "),
                         bytes.fromhex(explained).hex(" "))
