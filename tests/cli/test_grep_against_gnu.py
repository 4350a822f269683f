"""Random patterns and flags give the output and the exit status of GNU grep.

Set WORDHUFF_GREP_CASES to try more of them.
"""

from __future__ import annotations

import os
import random
import re
import subprocess
import unittest

import grep_cases
from support import TINY_BLOCKS, CliTest, environment

CASES = int(os.environ.get("WORDHUFF_GREP_CASES", "80"))
CASES_AN_ARCHIVE = 40
NAMES = ["d/a.txt", "d/b.md", "d/empty.txt", "d/sub/c.txt", "d/unended.txt"]
# Each row has a chance, and flags of which one is then used.
FLAGS = [
    (0.3, ["-i"]), (0.25, ["-w"]), (0.1, ["-x"]), (0.15, ["-v"]),
    (0.25, ["-c", "-c", "-l", "-L", "-q"]),
    (0.4, ["-n"]), (0.3, ["-b"]), (0.3, ["-o"]), (0.2, ["-h", "-H"]), (0.1, ["-Z"]),
    (0.15, ["-m0", "-m1", "-m1", "-m3"]), (0.25, ["-A1", "-B2", "-C1", "-C0", "-A3"]),
    (0.1, ["--include=*.txt", "--include=[ab].*"]), (0.1, ["--exclude=*.md", "--exclude=c*"]),
    (0.15, ["--color=always", "--color=yes", "--color=never"]), (0.15, ["-z"]), (0.15, ["-T"]),
    (0.1, ["-s", "-r", "-a", "-U", "-y"]), (0.15, ["-I", "--binary-files=binary"]),
]
UTF8_LOCALE = {"LC_ALL": "C.UTF-8", "GREP_COLORS": "", "GREP_COLOR": ""}


def has_gnu_grep() -> bool:
    try:
        version = subprocess.run(["grep", "--version"], capture_output=True, check=False).stdout
    except FileNotFoundError:
        return False
    return b"(GNU grep)" in version


def spare_the_jit(arguments: list[str]) -> list[str]:
    r"""With PCRE2 10.42, GNU grep's \D, \S and \W match only ASCII."""
    if "-P" not in arguments:
        return arguments
    return [re.sub(r"\\[DSW]", lambda kind: f"[^{kind[0].lower()}]", each) for each in arguments]


def documents(generator: random.Random, crlf: bool) -> dict[str, bytes]:
    texts = [grep_cases.text(generator, 120), grep_cases.text(generator, 40, stray_bytes=True), b"",
             grep_cases.text(generator, 60).replace(b"\0", b" "),
             grep_cases.text(generator, 3) + b"cat"]
    ending = b"\r\n" if crlf else b"\n"
    return {name: text.replace(b"\n", ending) for name, text in zip(NAMES, texts)}


@unittest.skipUnless(has_gnu_grep(), "GNU grep is not installed")
class GrepAgainstGnuTest(CliTest):
    def random_arguments(self, generator: random.Random) -> list[str]:
        syntax = generator.choice(["-F", "-G", "-E", "-E", "-P"])
        flags = [generator.choice(row) for chance, row in FLAGS if generator.random() < chance]
        shows_marks = "-o" in flags or "--color=always" in flags or "--color=yes" in flags
        if shows_marks and "-x" in flags and "-w" in flags:
            flags.remove("-w")  # GNU grep would take the LF for a part of the match
        if "-I" in flags or "--binary-files=binary" in flags:
            # GNU grep loses its place in the context after a line that it hides, and counts
            # a NUL as the end of a line.
            flags = [flag for flag in flags if not re.match("-[ABCc]", flag)]
        patterns = grep_cases.Patterns(generator, syntax).several("-w" in flags, shows_marks)
        if generator.random() < 0.2 and syntax != "-P":
            self.write("patterns", "".join(pattern + "\n" for pattern in patterns))
            return [syntax, *flags, "-f", "patterns"]
        return [syntax, *flags, *(f"--regexp={pattern}" for pattern in patterns)]

    def compare(self, arguments: list[str], archive: str, **colors: str) -> None:
        # The files are named one by one, since -r would take them in the order of the disk.
        expected = subprocess.run(["grep", "-aH", *spare_the_jit(arguments), *NAMES],
                                  cwd=self.folder, check=False, capture_output=True,
                                  env=environment({**UTF8_LOCALE, **colors}))
        for operands in [archive], NAMES:
            found = self.wordhuff("grep", *arguments, *operands, status=None,
                                  env={**UTF8_LOCALE, "LC_ALL": "C", **colors})
            self.assertEqual(found.stdout.split(b"\n"), expected.stdout.split(b"\n"), operands)
            self.assertEqual(found.returncode, expected.returncode, found.stderr)

    def compare_at_level(self, *level: str, crlf: bool = False) -> None:
        for first in range(0, CASES, CASES_AN_ARCHIVE):
            generator = random.Random(f"{level} {crlf} {first}")
            archive = self.pack(documents(generator, crlf), *level)
            for _ in range(CASES_AN_ARCHIVE):
                arguments = self.random_arguments(generator)
                if crlf and ("-x" in arguments or "-f" in arguments or "$" in "".join(arguments)):
                    continue
                with self.subTest(first=first, arguments=arguments):
                    self.compare(arguments, archive)

    def test_fast(self) -> None:
        self.compare_at_level("--fast", *TINY_BLOCKS)

    def test_default(self) -> None:
        self.compare_at_level(*TINY_BLOCKS)

    def test_best(self) -> None:
        self.compare_at_level("--best", *TINY_BLOCKS)

    def test_crlf_where_the_end_of_a_line_is_not_asked_for(self) -> None:
        self.compare_at_level(crlf=True)

    def test_colors_from_the_environment(self) -> None:
        archive = self.pack({name: "a cat\r\ndog\n\nx\ny\ncat, cat" for name in NAMES})
        for colors in ["mt=4", "ms=1:mc=2:sl=3:cx=4:fn=5:ln=6:bn=7:se=8", "sl=3:cx=4:rv:ne",
                       "ms=:sl=3:fn=:se=", "zz=1:fn=1:ln=x:bn=2"]:
            for flags in "-nbA1", "-vA1", "-ob", "-c", "-lZ", "-Tn":
                with self.subTest(colors=colors, flags=flags):
                    self.compare(["--color=always", flags, "cat"], archive, GREP_COLORS=colors)
        self.compare(["--color=always", "cat"], archive, GREP_COLOR="1;32")

    def test_faulty_patterns_are_refused_alike(self) -> None:
        archive = self.pack(documents(random.Random(1), crlf=False))
        for pattern in ["(", r"\(", r"a\)", "a\\", "[a", "[b-a]", "[[:word:]]", "[:alpha:]", r"\1",
                        "a{2,1}", r"a\{1", "a{}", "a{1,2,3}", "a{99999}", "a**", "a)"]:
            for syntax in ["-F", "-G", "-E", "-P"]:
                with self.subTest(syntax=syntax, pattern=pattern):
                    self.compare([syntax, "-c", "-e", pattern], archive)
