"""codes: tables, merges, bits and trees."""

from __future__ import annotations

import csv
import functools
import io
import itertools
import math
import random
import re
import shutil
import subprocess
import unittest
from collections import Counter
from fractions import Fraction
from typing import Any, Sequence
from xml.etree import ElementTree

from support import TINY_BLOCKS, CliTest, as_bytes, prose

PROVERB = "passarinho que anda com morcego acaba dormindo de ponta cabeça"
AWKWARD = 'coração <&"> 東京都 a\\b &lt; \x1b[2J \uffff\n'
SVG_TEXT = "{http://www.w3.org/2000/svg}text"


@functools.lru_cache(maxsize=None)
def brute_force_cost(weights: tuple[int, ...]) -> int:
    """Tries every way to part the weights between the two sides of the root."""
    if len(weights) == 1:
        return 0
    costs = []
    for sides in itertools.product((False, True), repeat=len(weights) - 1):
        left = (weights[0], *itertools.compress(weights[1:], sides))
        right = tuple(weight for weight, side in zip(weights[1:], sides) if not side)
        if right:
            costs.append(brute_force_cost(left) + brute_force_cost(right))
    return sum(weights) + min(costs)


def fibonacci(count: int) -> list[int]:
    numbers = [1, 1]
    while len(numbers) < count:
        numbers.append(numbers[-1] + numbers[-2])
    return numbers


class CodesTest(CliTest):
    def check_code(self, table: Any) -> Any:
        """Checks that a code is prefix-free, complete and canonical, and costs what it says."""
        symbols = table["symbols"]
        codes = sorted(symbol["code"] for symbol in symbols)
        self.assertFalse([pair for pair in zip(codes, codes[1:]) if pair[1].startswith(pair[0])])
        self.assertEqual(sum(Fraction(1, 2 ** len(code)) for code in codes), 1)
        self.assertEqual(codes, sorted(codes, key=len))
        self.assertTrue(all(symbol["length"] == len(symbol["code"]) for symbol in symbols))
        self.assertEqual(table["cost"], sum(each["count"] * each["length"] for each in symbols))
        return table

    def of_weights(self, weights: Sequence[int], *options: str) -> Any:
        listed = ",".join(map(str, weights))
        return self.check_code(self.json("codes", "--json", "--weights", listed, *options))

    def labels(self, name: str) -> list[str]:
        return [text.text or "" for text in ElementTree.parse(self.path(name)).iter(SVG_TEXT)]


class Weights(CodesTest):
    def test_textbook_costs(self) -> None:
        for weights, cost in [([45, 13, 12, 16, 9, 5], 224), ([3, 4, 9, 3, 2], 45),
                              ([1, 6, 2, 1, 1, 9, 2, 3], 65), (fibonacci(8), 132), ([1] * 6, 16)]:
            self.assertEqual(self.of_weights(weights)["cost"], cost)
        self.assertEqual(self.of_weights(fibonacci(8))["longest"], 7)
        lengths = [symbol["length"] for symbol in self.of_weights([3, 4, 9, 3, 2])["symbols"]]
        self.assertEqual(lengths, [3, 3, 1, 3, 3])

    def test_fibonacci_weights_get_the_optimum_past_64_bits(self) -> None:
        for count in (60, 75):
            weights = fibonacci(count)
            table = self.of_weights(weights)
            self.assertEqual(table["longest"], count - 1)
            self.assertEqual(table["cost"], sum(list(itertools.accumulate(weights))[1:]))

    def test_costs_and_merges_equal_a_brute_force_optimum(self) -> None:
        generator = random.Random(6)
        for _ in range(40):
            most = generator.choice([2, 5, 1000])
            weights = [generator.randint(1, most) for _ in range(generator.randint(2, 8))]
            table = self.of_weights(weights, "--steps")
            self.assertEqual(table["cost"], brute_force_cost(tuple(weights)), weights)
            depths = {len(weights) - 1: 0}
            lengths = {}
            for step in reversed(table["steps"]):
                for part in step["lighter"], step["heavier"]:
                    if "step" in part:
                        depths[part["step"]] = depths[step["step"]] + 1
                    else:
                        lengths[part["symbol"]] = depths[step["step"]] + 1
            self.assertEqual(lengths, {each["symbol"]: each["length"] for each in table["symbols"]})

    def test_table_and_steps_for_a_person(self) -> None:
        self.assertEqual(self.output("codes", "--weights", "x=1, y=1, z=2", "--steps"), """\
step 1: y (1) + x (1) = 2
step 2: z (2) + step 1 (2) = 4

symbol  count  length  code
x           1       2  10
y           1       2  11
z           2       1  0

a fixed-length code would cost 8 bits, 2 a symbol
4 symbols, 3 distinct; cost 6 bits; mean length 1.500, entropy 1.500, longest 2
""")

    def test_decimals_and_fractions(self) -> None:
        for weights in "0.45,0.13,0.42", ".45, 13/100, 21/50", "0.4500000000000001,0.13,0.42":
            table = self.json("codes", "--json", "--weights", weights)
            self.assertEqual([(each["count"], each["length"]) for each in table["symbols"]],
                             [(0.45, 1), (0.13, 2), (0.42, 2)])
            self.assertEqual((table["cost"], table["fixed_length_cost"]), (1.55, 2))
        self.assertEqual(self.json("codes", "--json", "--weights", "1/3,1/3,1/3")["total"], 1)
        for weight in "1/0", "9" * 25 + "/" + "8" * 25:
            self.assertIn(weight, self.error("codes", "--weights", weight + ",1"))

    def test_weights_in_a_file(self) -> None:
        self.write("w", "a=45,b=13,\r\nc=12\r\n")
        self.assertEqual(self.output("codes", "--from-weights", "w"),
                         self.output("codes", "--weights", "a=45,b=13,c=12"))
        self.write("w", "1\nx\n")
        self.assertIn("w: 'x' is not", self.error("codes", "--from-weights", "w"))

    def test_named_weights_code_a_text(self) -> None:
        weights = ("codes", "--weights", "a=4,b=2,ab=1,c=1")
        self.assertEqual(self.output(*weights, "--bits", "--text", "cba"), "111 10 0\n")
        self.assertEqual(self.output(*weights, "--decode", "111100"), "cba")
        self.assertIn("'d'", self.error(*weights, "--bits", "--text", "abdc"))
        self.assertIn("not a whole code", self.error(*weights, "--decode", "011"))
        self.assertIn("not 0, 1", self.wordhuff(*weights, "--decode", stdin="02",
                                                status=2).stderr.decode())

    def test_bad_weights_are_refused(self) -> None:
        for weights, cause in [("", "whole number"), ("1,,2", "whole number"), ("1,-2", "'-2'"),
                               ("0.5,0.5.1", "a decimal"), ("1,0", "weight 0"), ("1,2,", "whole"),
                               ("a=1,a=2", "named 'a'"), ("1," + "9" * 30, "2^56")]:
            self.assertIn(cause, self.error("codes", f"--weights={weights}"))


class Files(CodesTest):
    def test_characters_against_bytes(self) -> None:
        self.write("p", PROVERB)
        self.write("p16", PROVERB.encode("utf-16"))
        for name, unit, cost in ("p", "char", 240), ("p", "byte", 247), ("p16", "char", 240):
            table = self.check_code(self.json("codes", name, "--unit", unit, "--json"))
            self.assertEqual(table["cost"], cost)
        counts = Counter(PROVERB)
        self.assertEqual({each["symbol"]: each["count"] for each in table["symbols"]}, counts)
        entropy = sum(n / len(PROVERB) * math.log2(len(PROVERB) / n) for n in counts.values())
        self.assertAlmostEqual(table["entropy"], entropy, places=5)

    def test_a_lone_word_gets_a_hint_about_its_letters(self) -> None:
        self.assertIn(b"--unit char", self.wordhuff("codes", "--text", "abracadabra").stderr)
        for arguments in ["abra cadabra"], ["abracadabra", "--unit", "word"]:
            self.assertEqual(self.wordhuff("codes", "--text", *arguments).stderr, b"")

    def test_a_single_space_between_words_is_implied(self) -> None:
        table = self.json("codes", "--json", "--text", "to be,  or not to be")
        self.assertEqual({each["symbol"]: each["count"] for each in table["symbols"]},
                         {"to": 2, "be": 2, ",  ": 1, "or": 1, "not": 1})

    def test_no_symbol_and_one_symbol(self) -> None:
        self.write("empty", "")
        table = self.json("codes", "empty", "--json", "--steps", "--tree", "t.svg")
        self.assertEqual((table["cost"], table["symbols"], table["entropy"]), (0, [], 0))
        table = self.json("codes", "--text", "zz", "--unit", "char", "--json", "--tree", "t.svg")
        self.assertEqual(table["symbols"], [{"symbol": "z", "count": 2, "length": 1, "code": "0"}])
        self.assertIn("z", self.labels("t.svg"))

    def test_bits_decode_to_the_same_bytes(self) -> None:
        texts = [as_bytes(text) for text in (PROVERB, AWKWARD, "", "zz", " a  b ", "\ufeffa\rb\r")]
        texts += [b"ol\xe9 mango \xff\xc3", PROVERB.encode("utf-16"),
                  random.Random(1).randbytes(3000)]
        for text, unit in itertools.product(texts, ("byte", "char", "word")):
            self.write("t", text)
            bits = self.output("codes", "t", "--unit", unit, "--bits")
            table = self.json("codes", "t", "--unit", unit, "--bits", "--json")
            self.assertEqual("".join(bits.split()), table["bits"])
            self.assertEqual(len(table["bits"]), table["cost"])
            self.assertEqual(self.wordhuff("codes", "t", "--unit", unit, "--decode",
                                           stdin=bits).stdout, text)

    def test_a_word_longer_than_the_tokenizer_takes(self) -> None:
        text = "a " + "x" * 2_500_000 + " b"
        self.write("t", text)
        self.write("bits", self.output("codes", "t", "--bits"))
        self.assertTrue(self.output("codes", "t", "--decode", "bits") == text)

    def test_white_space_and_controls_are_visible(self) -> None:
        self.write("t", " \t\n\r\0\x1b\\\u00a0\u200b\u2423\u0301é".encode() + b"\xff")
        rows = self.output("codes", "t", "--unit", "char", "--encoding", "UTF-8").splitlines()
        self.assertCountEqual([row.split()[0] for row in rows[1:-3]],
                              ["␣", "é", *r"\t \n \r \x00 \x1b \\ \xff".split(),
                               *r"\u{a0} \u{200b} \u{2423} \u{301}".split()])

    def test_csv_guards_formulas(self) -> None:
        rows = list(csv.reader(io.StringIO(self.output("codes", "--csv", "--text", "a=a"))))
        self.assertEqual(rows, [["symbol", "count", "length", "code"], ["'=", "1", "1", "0"],
                                ["a", "2", "1", "1"]])

    def test_mistakes(self) -> None:
        self.write("k.svg", "keep")
        for arguments, cause in [((), "name an archive"), (("nope",), "nope"), ((".",), "director"),
                                 (("k.svg", "k.svg"), "too many"),
                                 (("k.svg", "--tree", "t.png"), ".svg or .dot"),
                                 (("k.svg", "--tree", "k.svg"), "overwrite"),
                                 (("k.svg", "--segment", "1"), "only for an archive"),
                                 (("--weights", "1,2", "--bits"), "--text"),
                                 (("-", "--decode"), "both")]:
            self.assertIn(cause, self.error("codes", *arguments))
        self.assertEqual(self.files(), {"k.svg": b"keep"})


class Archives(CodesTest):
    def test_the_stored_code_and_its_bits(self) -> None:
        text = prose(20000) + AWKWARD + "the end of the end " * 300 + "\n"
        for level in ("--fast", "--best"):
            archive = self.pack({"t": text}, level)
            table = self.check_code(self.json("codes", archive, "--json", "--bits"))
            # The bits have what copies stand for in their places.
            self.assertEqual(len(table["bits"]) == table["cost"],
                             "copy" not in {each["kind"] for each in table["symbols"]})
            self.assertEqual(any(each["kind"] in ("phrase", "copy") for each in table["symbols"]),
                             level == "--best")
            self.write("bits", table["bits"])
            self.assertTrue(self.output("codes", archive, "--decode", "bits") == text)
            lines = "".join(text.splitlines(keepends=True)[5:50])
            bits = self.output("codes", archive, "--bits", "--text", lines)
            self.assertEqual(self.output("codes", archive, "--decode", bits), lines)
            self.assertIn("'elk'", self.error("codes", archive, "--bits", "--text", "elk"))

    def test_each_segment_has_its_code(self) -> None:
        archive = self.pack({"t": prose(3000)}, *TINY_BLOCKS)
        whole = self.json("codes", archive, "--json")
        segments = sorted({symbol["segment"] for symbol in whole["symbols"]})
        self.assertGreater(len(segments), 1)
        costs = [self.check_code(self.json("codes", archive, "--json", f"--segment={n}"))["cost"]
                 for n in segments]
        self.assertEqual(sum(costs), whole["cost"])
        self.assertIn("segments", self.error("codes", archive, "--segment", "999"))

    def test_an_archive_of_nothing(self) -> None:
        self.assertEqual(self.json("codes", self.pack({"empty": ""}), "--json")["cost"], 0)


class Trees(CodesTest):
    def test_dot_edges_spell_the_codes(self) -> None:
        table = self.of_weights([45, 13, 12, 16, 9, 5], "--tree", "t.dot")
        graph = self.path("t.dot").read_text(encoding="utf-8")
        paths = {"n0": ""}
        for parent, child, bit in re.findall(r'(n\d+) -> (n\d+) \[label=" (.)"', graph):
            paths[child] = paths[parent] + bit
        leaves = {name: paths[node] for node, name in re.findall(r'(n\d+) \[label="([A-F])', graph)}
        self.assertEqual(leaves, {each["symbol"]: each["code"] for each in table["symbols"]})
        self.assertIn('n0 [label="100"', graph)

    def test_the_tree_of_the_steps_joins_what_they_merge(self) -> None:
        for text in "abracadabra", "ab", "mississippiriver", PROVERB.replace(" ", ""):
            steps = self.json("codes", "--text", text, "--unit", "char", "--steps", "--json",
                              "--tree", "t.dot", "--shape", "steps")["steps"]
            paths = {len(steps): ""}
            codes = {}
            for step in reversed(steps):
                for bit, part in ("0", step["lighter"]), ("1", step["heavier"]):
                    if "step" in part:
                        paths[part["step"]] = paths[step["step"]] + bit
                    else:
                        codes[part["symbol"]] = paths[step["step"]] + bit
            drawn = re.findall(r'label="(.)\\n.*code (\d+)', self.path("t.dot").read_text("utf-8"))
            self.assertEqual(dict(drawn), codes)

    def test_svg_keeps_text_as_text(self) -> None:
        self.wordhuff("codes", "--text", AWKWARD, "--tree", "t.svg")
        self.assertLessEqual({"coração", '␣<&">␣'}, set(self.labels("t.svg")))

    @unittest.skipUnless(shutil.which("dot"), "needs Graphviz")
    def test_dot_keeps_text_as_text(self) -> None:
        self.wordhuff("codes", "--weights", '<&">=1,&lt;=2,a\\N=3', "--tree", "t.dot")
        subprocess.run(["dot", "-Tsvg", "-ot.svg", "t.dot"], cwd=self.folder, check=True)
        self.assertLessEqual({'<&">', "&lt;", "a\\\\N"}, set(self.labels("t.svg")))

    def test_a_large_tree_is_folded_and_loses_nothing(self) -> None:
        self.write("t", prose(20000))
        table = self.json("codes", "t", "--json", "--tree", "t.svg")
        labels = self.labels("t.svg")
        weights = [int(label[1:].split(",")[0]) for label in labels if label.startswith("×")]
        folded = [int(label.split()[0]) for label in labels if re.fullmatch(r"\d+ symbols", label)]
        self.assertLess(len(weights), 80)
        self.assertEqual(sum(weights), table["total"])
        self.assertEqual(sum(folded) + len(weights) - len(folded), table["distinct"])
