"""Help, option syntax, suggestions, and the generated man page and completions."""

import re
import shlex
import shutil
import subprocess
import unittest

from support import TIMEOUT_SECONDS, CliTest

# Completion needs a terminal, so this types $1 and a tab into a second zsh, and then has it echo
# the line that results.
ZSH_DRIVER = r"""
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell 'fpath+=($PWD); autoload -U compinit; compinit -u -D; bindkey -e; echo "is"ready'
zpty -r shell seen '*isready*'
zpty -w shell "wordhuff $1"$'\t\C-a''echo "line"= '$'\C-e'' "end"=; exit'
zpty -r shell seen '*end=*'
print -r -- "${${seen##*line=}%end=*}"
"""


class UsageTest(CliTest):
    def commands(self) -> list[str]:
        listing = self.output("--help").split("Commands:\n")[1].split("\n\n")[0]
        return re.findall(r"^  (\w+)", listing, re.MULTILINE)

    def options(self, command: str) -> list[str]:
        return re.findall(r"(?m)^  (?:-\w,|   ) (--[\w-]+)", self.output(command, "--help"))

    def test_overview_lists_every_command(self) -> None:
        expected = "pack add remove compact merge unpack cat list info verify search grep words"
        self.assertLessEqual(set(expected.split()), set(self.commands()))
        self.assertEqual(self.output("help"), self.output("--help"))
        self.assertEqual(self.error(), self.output("--help"))

    def test_version(self) -> None:
        self.assertRegex(self.output("--version"), r"^wordhuff \d+\.\d+\.\d+\n$")

    def test_every_command_has_help_with_examples_that_parse(self) -> None:
        for command in self.commands():
            with self.subTest(command):
                text = self.output(command, "--help")
                self.assertEqual(text, self.output("help", command))
                self.assertTrue(text.startswith(f"Usage: wordhuff {command} "))
                self.assertEqual([line for line in text.splitlines() if len(line) > 80], [])
                examples = re.findall(rf"\bwordhuff ({command} .*)", text.split("Example")[-1])
                self.assertTrue(examples)
                for example in examples:
                    result = self.wordhuff(*shlex.split(example.split(" | ")[0]), status=None)
                    self.assertNotIn(b"--help", result.stderr, example)

    def test_mistyped_commands_get_a_suggestion(self) -> None:
        for typed, meant in [("serach", "search"), ("pakc", "pack"), ("unpak", "unpack"),
                             ("LIST", "list"), ("extract", "unpack"), ("--verison", "--version")]:
            self.assertIn(f"did you mean '{meant}'?", self.error(typed))
        self.assertNotIn("did you mean", self.error("xylophone"))

    def test_mistyped_options_get_a_suggestion(self) -> None:
        for command, typed, meant in [
            ("search", "--cuont", "--count"), ("pack", "--fats", "--fast"),
            ("search", "--accents", "--ignore-accents"), ("cat", "--lnies=1:2", "--lines"),
            ("list", "-json", "--json"), ("search", "-kwic", "--kwic"),
        ]:
            self.assertIn(f"did you mean {meant}?", self.error(command, typed, "a", "b"))
        self.assertIn("goes after --", self.error("search", "-%", "a.whf"))

    def test_bad_values_are_named(self) -> None:
        for line, message in [
            ("pack --memory lots a", "'lots'"), ("pack -j -1 a", "whole number"),
            ("pack -j 99999 a", "at most"), ("pack a -o", "needs a value"),
            ("pack --fast=yes a", "takes no value"), ("pack", "nothing to store"),
            ("pack - -", "only once"), ("pack -o - a", "cannot be streamed"),
            ("pack -T list", "give -o"), ("merge a b", "give -o"),
            ("search --color=pink a b", "auto|always|never"), ("search --co a b", "ambiguous"),
            ("search --rank=0 a b", "at least 1"), ("search -m 1x a b", "'1x'"),
            ("search a", "too few"), ("grep a", "too few"), ("info a b", "unexpected argument 'b'"),
            ("cat --lines 0:3 a", "from 1"), ("cat --lines 5:3 a", "ends before"),
            ("cat --bytes 5 a", "range such as"), ("cat --lines 1-3 a", "range such as"),
        ]:
            with self.subTest(line):
                self.assertIn(message, self.error(*line.split()))
        self.assertEqual(self.files(), {})

    def test_conflicting_options_are_refused(self) -> None:
        for line in ["pack --fast --best", "pack --best --ultra", "pack --ultra --fast",
                     "search -c -l", "search -c --json",
                     "search --kwic --rank", "search --json -A1", "search --kwic --csv --json",
                     "cat --lines 1: --bytes 1:", "words --csv --json", "grep -E -F"]:
            self.assertIn("cannot be used together", self.error(*line.split(), "a", "b"))
        self.assertIn("--sort needs --kwic", self.error("search", "--sort", "left", "a", "b"))

    def test_gnu_option_syntax(self) -> None:
        self.pack({"a": "Elm\nelm -c\nelm\n"})
        for line in ["-s -m 1 elm a.whf", "elm a.whf -sm1", "elm --max-count=1 a.whf --case-sens",
                     "--max-count 1 -s -- elm a.whf"]:
            self.assertEqual(self.output("search", *line.split()), "a:2:elm -c\n")
        self.assertEqual(self.output("search", "--", "-c", "a.whf"), "a:2:elm -c\n")

    def test_generated_files_have_every_option(self) -> None:
        man = self.output("generate", "man").replace("\\-", "-")
        bash, zsh = self.output("generate", "bash"), self.output("generate", "zsh")
        for command in self.commands():
            self.assertIn(f".SS {command}\n", man)
            options = self.options(command)
            self.assertIn("--threads", options)
            for option in options:
                for text in (man, bash, zsh):
                    self.assertIn(option, text)

    def test_bash_completes(self) -> None:
        for words, expected in [("sea", "search"), ("search --kw", "--kwic"),
                                ("search --sort l", "left"), ("search --in = d", "document"),
                                ("help unp", "unpack"), ("pack fil", "")]:
            script = (f"{self.output('generate', 'bash')}\nCOMP_WORDS=(wordhuff {words})\n"
                      f"COMP_CWORD={len(words.split())}\n_wordhuff\necho \"${{COMPREPLY[*]}}\"")
            self.assertEqual(subprocess.check_output(["bash", "-c", script], text=True),
                             expected + "\n")

    @unittest.skipUnless(shutil.which("zsh"), "needs zsh")
    def test_zsh_completes(self) -> None:
        self.write("_wordhuff", self.output("generate", "zsh"))
        for words, expected in [("sea", "search"), ("search --sort l", "search --sort left"),
                                ("pack --exp", "pack --expand")]:
            line = subprocess.check_output(["zsh", "-fc", ZSH_DRIVER, "driver", words], text=True,
                                           cwd=self.folder, timeout=TIMEOUT_SECONDS)
            self.assertEqual(line.strip(), f"wordhuff {expected}")

    @unittest.skipUnless(shutil.which("groff"), "needs groff")
    def test_man_page_has_no_warnings(self) -> None:
        result = subprocess.run(["groff", "-man", "-ww", "-z"], capture_output=True, check=True,
                                input=self.wordhuff("generate", "man").stdout)
        self.assertEqual(result.stderr, b"")
