"""Whatever is packed comes back, byte for byte."""

import os
import random
from typing import Mapping

from support import TINY_BLOCKS, CliTest, Text, as_bytes, prose

LEVELS = [("--fast",), (), ("--best",), ("--ultra",)]


class RoundTripTest(CliTest):
    def check(self, documents: Mapping[str, Text], *options: str) -> None:
        self.pack(documents, *options)
        whole = b"".join(as_bytes(content) for content in documents.values())
        self.assertTrue(self.wordhuff("cat", "a.whf").stdout == whole, options)
        self.wordhuff("unpack", "a.whf", "-C", "out", "--force")
        for name, content in documents.items():
            self.assertTrue(self.path(f"out/{name}").read_bytes() == as_bytes(content), name)
        self.assertEqual(self.output("verify", "a.whf"), "a.whf: ok\n")

    def test_small_texts(self) -> None:
        texts: list[Text] = ["", "zz", " lead", "trail ", "two  spaces", " ", "\n", "\r",
                             "a\r\nb\r", b"ol\xe9 mango \xff\xc3", b"\0", b"a\0\0b", "\ufeff",
                             "\ufeffmark"]
        texts += [" ".join(f"w{n % 3}" for n in range(count)) for count in range(1, 17)]
        for options in [*LEVELS, TINY_BLOCKS]:
            self.check({f"t{i}": text for i, text in enumerate(texts)}, *options)
        for text in texts:
            self.pack({"alone": text})
            self.assertEqual(self.wordhuff("cat", "a.whf").stdout, as_bytes(text))

    def test_an_empty_file_gives_no_nan(self) -> None:
        self.write("empty", "")
        shown = self.output("pack", "-o", "a.whf", "empty") + self.output("info", "a.whf")
        self.assertNotRegex(shown, r"(?i)\b(nan|inf)\b")
        self.assertEqual(self.json("info", "--json", "a.whf")["original_bytes"], 0)
        self.check({"empty": ""})

    def test_prose_at_every_level(self) -> None:
        for level in LEVELS:
            self.check({"a": prose(30000), "b": prose(500, seed=2)}, *level)
            self.check({"a": prose(3000), "b": prose(500, seed=2)}, *level, *TINY_BLOCKS)

    def test_random_bytes_hardly_grow(self) -> None:
        self.check({"noise": random.Random(1).randbytes(1_000_000)})
        self.assertLess(self.path("a.whf").stat().st_size, 1_010_000 + 65536)

    def test_a_word_of_70000_letters(self) -> None:
        word = "".join(random.Random(1).choices("abcdefgh", k=70000))
        self.check({"long": f"before {word} after\n"})
        hits = self.json_lines("search", "--json", word, "a.whf")
        self.assertEqual([(hit["start"], hit["end"]) for hit in hits], [(7, 70007)])

    def test_a_line_of_50_megabytes(self) -> None:
        line = "the quick brown fox jumps " * 1_923_077 + "heron"
        self.check({"line": line}, "--fast")
        self.assertTrue(self.output("search", "heron", "a.whf") == f"line:1:{line}\n")

    def test_200000_distinct_words(self) -> None:
        self.check({"many": " ".join(f"w{n:x}" for n in range(200_000))})
        self.assertEqual(self.output("search", "-c", "w30d3f", "a.whf"), "1\n")

    def test_awkward_names(self) -> None:
        names = [b"-n", b"a:7:b.txt", b"v1..2.txt", b"new\nline", b"byte\xff"]
        plain = {"LC_ALL": "C"}
        for name in names:
            self.write(name, b"in " + name)
        self.wordhuff("pack", "-o", "a.whf", "--", *names, env=plain)
        self.wordhuff("unpack", "a.whf", "-C", "out", env=plain)
        self.assertEqual(sorted(os.listdir(bytes(self.path("out")))), sorted(names))
        for name in names:
            self.assertEqual(self.path(b"out/" + name).read_bytes(), b"in " + name)
            self.assertEqual(self.wordhuff("cat", "a.whf", "--", name, env=plain).stdout,
                             b"in " + name)
        self.assertEqual(self.wordhuff("search", "-l", "in", "a.whf", env=plain).stdout,
                         b"".join(name + b"\n" for name in names))

    def test_results_do_not_depend_on_threads_cpu_or_locale(self) -> None:
        self.write("a", prose(150_000) + "foo.bar İ café 東京都に住む\n")
        self.write("b", prose(2000, seed=2))
        query = prose(1).split()[0].strip(",.")
        for options in [*LEVELS, ("--segment-bytes", "200K", "--block-bytes", "2K")]:
            results = set()
            for threads, env in [("1", {"LC_ALL": "C"}), ("2", {"WORDHUFF_CPU": "portable"}),
                                 ("7", {"LC_ALL": "tr_TR.UTF-8"})]:
                self.wordhuff("pack", "-fo", "a.whf", "-j", threads, *options, "a", "b", env=env)
                found = self.wordhuff("search", "-j", threads, f"{query} OR café", "a.whf", env=env)
                results.add((self.path("a.whf").read_bytes(), found.stdout))
            self.assertEqual(len(results), 1, options)
