"""compare: every row against an independent figure, and the ways to show them."""

from __future__ import annotations

import csv
import fcntl
import io
import os
import random
import shutil
import signal
import struct
import subprocess
import termios
import time
import unittest
from typing import Any
from xml.etree import ElementTree

from support import TIMEOUT_SECONDS, CliTest, Text, open_terminal, prose, read_terminal

PROVERB = "passarinho que anda com morcego acaba dormindo de ponta cabeça"
HUFFMAN = ["byte-huffman", "char-huffman", "word-huffman", "phrase-huffman"]
OURS = ["run-length", *HUFFMAN, "archive"]
PEERS = ["gzip", "bzip2", "zstd", "xz"]
ONLY_OURS = "--methods=" + ",".join(OURS)


def rows_of(result: Any) -> dict[str, Any]:
    return {row["name"]: row for row in result["methods"]}


def sizes_of(result: Any) -> dict[str, int]:
    return {row["name"]: row["bytes"] for row in result["methods"]}


class CompareTest(CliTest):
    def measure(self, text: Text, *options: str) -> Any:
        self.write("t", text)
        return self.json("compare", "--json", "t", *options)

    def labels(self, name: str) -> list[str]:
        texts = ElementTree.parse(self.path(name)).iter("{http://www.w3.org/2000/svg}text")
        return [text.text or "" for text in texts]

    def only_program(self, name: str, script: str) -> dict[str, str]:
        """An environment in which this script is the one program that can be found."""
        self.write(f"bin/{name}", f"#!/bin/sh\n{script}\n").chmod(0o755)
        return {"PATH": str(self.path("bin"))}


class Rows(CompareTest):
    def test_textbook_sizes(self) -> None:
        for text, code in ("KKKKZTT", "4KZ2T"), ("MM77777@", "2M5@7@@"):
            self.assertEqual(sizes_of(self.measure(text, "--methods=run")),
                             {"run-length": len(code)})
        result = self.measure(PROVERB, "--methods=byte,char")
        self.assertEqual([row["payload_bits"] for row in result["methods"]], [247, 240])
        self.assertEqual((result["original_bytes"], result["characters"]), (63, 62))

    def test_huffman_rows_count_their_tables_and_respect_their_bounds(self) -> None:
        rows = rows_of(self.measure(prose(40000) + "東京 and coração too\n" * 9000, ONLY_OURS))
        self.assertEqual(list(rows), OURS)
        for name in HUFFMAN:
            row = rows[name]
            self.assertGreater(row["table_bytes"], 0)
            self.assertEqual(row["bytes"], row["table_bytes"] + (row["payload_bits"] + 7) // 8)
            self.assertTrue(row["entropy_bits"] <= row["payload_bits"] < 1.05 * row["entropy_bits"])
        sizes = [rows[name]["bytes"] for name in HUFFMAN]
        self.assertEqual(sizes, sorted(set(sizes), reverse=True))
        for unit in "byte", "char":
            self.assertEqual(rows[f"{unit}-huffman"]["payload_bits"],
                             self.json("codes", "t", "--json", "--unit", unit)["cost"])

    def test_archive_rows_are_what_pack_makes(self) -> None:
        documents = {"a": prose(30000), "empty": "", "b": prose(500, 2).encode("utf-16")}
        fast = self.pack(documents, "--fast", archive="fast.whf")
        archive = self.pack(documents)
        result = self.json("compare", "--json", ONLY_OURS, *documents)
        rows = rows_of(result)
        self.assertEqual(rows["archive"]["bytes"], self.path(archive).stat().st_size)
        for name, packed in ("word-huffman", fast), ("phrase-huffman", archive):
            self.assertEqual(rows[name]["payload_bits"],
                             self.json("codes", packed, "--json")["cost"])
        again = self.json("compare", "--json", ONLY_OURS, archive)
        self.assertEqual(again["original_bytes"], result["original_bytes"])
        self.assertEqual(sizes_of(again), sizes_of(result))

    def test_a_document_too_large_to_hold_is_repacked_whole(self) -> None:
        text = prose(20000) * 80
        self.assertGreater(len(text), 9 << 20)
        result = self.measure(text, "--methods=word")
        self.assertEqual(result["original_bytes"], len(text))
        self.assertLess(sizes_of(result)["word-huffman"], len(text) / 3)

    def test_characters_do_not_depend_on_the_encoding(self) -> None:
        text = prose(2000) + PROVERB
        narrow = self.measure(text, ONLY_OURS)
        wide = self.measure(text.encode("utf-16"), ONLY_OURS)
        self.assertEqual(wide["original_bytes"], 2 * len(text) + 2)
        for name in "char-huffman", "word-huffman":
            self.assertEqual(sizes_of(wide)[name], sizes_of(narrow)[name])
        self.assertGreater(sizes_of(wide)["byte-huffman"], sizes_of(narrow)["byte-huffman"])

    def test_noise_does_not_shrink_and_nothing_has_no_ratio(self) -> None:
        noise = self.measure(random.Random(1).randbytes(200_000), ONLY_OURS)
        self.assertGreaterEqual(min(sizes_of(noise).values()), 200_000)
        empty = self.measure("")
        self.assertFalse([row for row in empty["methods"] if "percent" in row])
        for options in (), ("--growth",), ("--csv",):
            shown = self.output("compare", "t", "--svg", "c.svg", *options)
            self.assertNotRegex(shown + self.path("c.svg").read_text("utf-8"), r"\b(nan|inf)\b")

    def test_standard_input(self) -> None:
        text = prose(3000)
        piped = self.wordhuff("compare", "--csv", ONLY_OURS, "-", stdin=text).stdout.decode()
        self.assertEqual({row["method"]: int(row["bytes"])
                          for row in csv.DictReader(io.StringIO(piped))},
                         sizes_of(self.measure(text, ONLY_OURS)))


class Peers(CompareTest):
    def test_sizes_are_those_of_the_programs(self) -> None:
        text = prose(20000).encode()
        result = self.measure(text, "--methods=" + ",".join(PEERS))
        self.assertEqual(result["missing"], [name for name in PEERS if not shutil.which(name)])
        for name, row in rows_of(result).items():
            made = subprocess.run([name, f"-{row['level']}"], input=text, capture_output=True,
                                  check=True)
            self.assertEqual(row["bytes"], len(made.stdout), name)

    def test_a_missing_program_is_named(self) -> None:
        self.write("t", PROVERB)
        table = self.wordhuff("compare", "t", env={"PATH": str(self.folder)}).stdout.decode()
        for name in PEERS:
            self.assertRegex(table, f"{name} +not installed")

    def test_a_program_that_fails_or_loses_text_is_an_error(self) -> None:
        self.write("t", prose(100_000))
        lossy = "while read -r line; do :; done; echo x"
        for script, cause in ("exit 3", b"status 3"), (lossy, b"did not give the text back"):
            run = self.wordhuff("compare", "t", "--methods=gzip", status=2,
                                env=self.only_program("gzip", script))
            self.assertIn(cause, run.stderr)


class Views(CompareTest):
    def test_table_has_bars_and_a_conclusion(self) -> None:
        self.write("t", prose(30000))
        lines = self.output("compare", "t", ONLY_OURS).splitlines()
        bars = {line.split()[0]: line.split()[-1] for line in lines[3:-2]}
        self.assertEqual(list(bars), OURS)
        self.assertLess(len(bars["word-huffman"]), len(bars["char-huffman"]))
        self.assertRegex(lines[-1], r"^Words \(.*%\) beat characters \(.*%\)\. Smallest file: arch")
        self.write("t", "nine byte")
        self.assertIn("grew", self.output("compare", "t", ONLY_OURS).splitlines()[-1])

    def test_the_conclusion_tells_bare_codes_from_files(self) -> None:
        shown = self.output("compare", "--text", "abracadabra", "--methods", "char,word,gzip")
        self.assertRegex(shown.splitlines()[-1],
                         r"Smallest: char-huffman, .*a bare code; of whole files, gzip")

    def test_a_given_text_is_measured_as_a_file(self) -> None:
        self.assertEqual(
            sizes_of(self.json("compare", "--json", "--text", "abracadabra", "--methods=char,run")),
            sizes_of(self.measure("abracadabra", "--methods=char,run")))
        self.assertIn("--text stands in place", self.error("compare", "--text", "a", "t"))

    def test_table_fits_a_narrow_terminal(self) -> None:
        self.write("t", prose(3000))
        reader, writer = open_terminal()
        fcntl.ioctl(writer, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self.start("compare", "-q", "--color=never", ONLY_OURS, "t", stdout=writer)
        os.close(writer)
        table = read_terminal(reader).decode().splitlines()[:-1]
        self.assertLessEqual(max(map(len, table)), 80)
        self.assertEqual([line.split()[0] for line in table if line.endswith(tuple("█░»"))], OURS)

    def test_each_document_is_measured_alone(self) -> None:
        documents = {'=<&">': prose(900), "coração 東京": PROVERB, "empty": ""}
        for name, text in documents.items():
            self.write(name, text)
        command = ("compare", ONLY_OURS, "--by-document", *documents)
        parts = self.json(*command, "--json", "--svg", "c.svg")["documents"]
        self.assertEqual([part["name"] for part in parts], list(documents))
        for part in parts:
            self.assertEqual(sizes_of(part),
                             sizes_of(self.json("compare", "--json", ONLY_OURS, part["name"])))
        self.assertLessEqual({*documents, *OURS}, set(self.labels("c.svg")))
        self.assertIn('\n"\'=<&"">",run-length,', self.output(*command, "--csv"))

    @unittest.skipUnless(shutil.which("gzip"), "needs gzip")
    def test_growth_finds_where_words_start_to_win(self) -> None:
        text = prose(30000)
        options = "--methods=char,word,gzip"
        result = self.measure(text, options, "--growth", "--svg", "g.svg")
        sizes = [point["original_bytes"] for point in result["growth"]]
        self.assertEqual(sizes, [128 << n for n in range(len(sizes) - 1)] + [len(text)])
        self.assertEqual(sizes_of(result["growth"][4]),
                         sizes_of(self.measure(text[:sizes[4]], options)))
        for rival, key in ("char-huffman", "characters"), ("gzip", "gzip"):
            crossover = result[f"words_overtake_{key}"]
            there = sizes_of(self.measure(text[:crossover], options))
            self.assertLess(there["word-huffman"], there[rival])
            for point in result["growth"]:
                if point["original_bytes"] >= crossover:
                    self.assertLess(sizes_of(point)["word-huffman"], sizes_of(point)[rival])
            self.assertIn(f"Words overtake {key} at about", " ".join(self.labels("g.svg")))

    def test_a_prefix_ends_between_characters(self) -> None:
        result = self.measure("東京都に住む。" * 100, "--growth", "--methods=char")
        for point in result["growth"]:
            self.assertEqual(point["original_bytes"], 3 * point["characters"])


class Failures(CompareTest):
    def test_mistakes(self) -> None:
        self.write("t", PROVERB)
        self.write("k", "keep")
        for arguments, cause in [(("nope",), "nope"), (("t", "--methods=gzpi"), "mean 'gzip'"),
                                 (("t", "--methods="), "unknown method"), (("-", "-"), "once"),
                                 (("t", "--svg", "t"), "overwrite"), (("--svg", "k", "t"), ".svg")]:
            self.assertIn(cause, self.error("compare", *arguments))
        self.assertEqual(self.files(), {"t": PROVERB.encode(), "k": b"keep"})
        run = self.wordhuff("compare", "t", status=2, env={"TMPDIR": "nowhere"})
        self.assertIn(b"TMPDIR", run.stderr)

    def test_no_file_is_left_behind_also_after_an_interrupt(self) -> None:
        self.write("t", prose(1000))
        scratch = self.path("scratch")
        scratch.mkdir()
        self.wordhuff("compare", "t", env={"TMPDIR": str(scratch)})
        self.assertEqual(os.listdir(scratch), [])

        slow = self.only_program("gzip", f": >started; exec {shutil.which('sleep')} 60")
        process = self.start("compare", "t", "--methods=gzip", start_new_session=True,
                             env={**os.environ, **slow, "TMPDIR": str(scratch)})
        while not self.path("started").exists() and process.poll() is None:
            time.sleep(0.01)
        self.assertNotEqual(os.listdir(scratch), [])
        os.killpg(process.pid, signal.SIGTERM)
        self.assertEqual(process.wait(TIMEOUT_SECONDS), -signal.SIGTERM)
        self.assertEqual(os.listdir(scratch), [])
