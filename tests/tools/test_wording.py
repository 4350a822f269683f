"""The library's messages name flags and commands only in the second argument of wh_wording()."""

import re
from pathlib import Path

from support import CliTest

SOURCE = Path(__file__).resolve().parents[2] / "src"
FRONT_ENDS = ("cli", "sqlext")
TOKEN = re.compile(r'''/\*.*?\*/|(?:"(?:\\.|[^"\\])*"\s*)+|'(?:\\.|[^'\\])*'|wh_wording\(|[(),]''',
                   re.DOTALL)


def strings_for_callers(code):
    calls = []  # for each open parenthesis: "library", "command line" or None
    for token in TOKEN.findall(code):
        if token in ("(", "wh_wording("):
            calls.append(None if token == "(" else "library")
        elif token == ")":
            calls.pop()
        elif token == "," and calls[-1:] == ["library"]:
            calls[-1] = "command line"
        elif token[0] == '"' and "command line" not in calls:
            yield re.sub(r'"\s*"', "", token.strip())


class Wording(CliTest):
    def slips(self):
        """Finds a long flag of the program, a short flag, or a command line."""
        commands = re.findall(r"^  ([a-z]+)  ", self.output("--help"), re.MULTILINE)
        flags = {flag for command in commands
                 for flag in re.findall(r"--[a-z][\w-]+", self.output("help", command))}
        slip = re.compile("|".join([*(rf"{flag}\b" for flag in flags), r" -[A-Za-z]\b",
                                    *(f"'wordhuff {command}" for command in commands)]))
        return lambda code: list(filter(slip.search, strings_for_callers(code)))

    def test_no_message_of_the_library_names_a_flag(self):
        slips_in = self.slips()
        paths = [path for path in SOURCE.rglob("*.[ch]")
                 if path.relative_to(SOURCE).parts[0] not in FRONT_ENDS]
        self.assertTrue(paths)
        self.assertEqual([(path.name, slip) for path in paths
                          for slip in slips_in(path.read_text("utf-8"))], [])

    def test_a_slip_is_found(self):
        slips_in = self.slips()
        self.assertEqual(slips_in('f(wh_wording(g("a", "b"), "--force")); /* "--force" */'), [])
        for code in ['f("use --force")', 'f("use -" "-force")', 'f("with -C")',
                     '''f("try 'wordhuff list'")''', 'wh_wording("--force", "--force")',
                     'f(wh_wording("a", "b"), "--force")']:
            self.assertEqual(len(slips_in(code)), 1, code)
