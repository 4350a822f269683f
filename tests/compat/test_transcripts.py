"""Today's program, extension and shared library give the answers that release 1.0 gave."""

import os
import unittest

import transcript
from transcript import Answer, Case, keeps, spell


class Release(unittest.TestCase):
    maxDiff = None

    def test_every_transcript(self):
        paths = sorted(transcript.RELEASE.glob("*.txt"))
        self.assertTrue(paths)
        for path in paths:
            cases = transcript.cases_of(path.read_text("utf-8"))
            self.assertTrue(cases, path)
            for archive in transcript.archives_for(path):
                answers = transcript.run(cases, os.environ["WORDHUFF_BUILD"], archive)
                for case, answer in zip(cases, answers):
                    if not keeps(case, answer):
                        with self.subTest(path.name, archive=archive, command=case.command):
                            self.assertEqual(spell(case.recorded), spell(answer), answer.errors)


class Comparing(unittest.TestCase):
    def test_any_bytes_can_be_recorded(self):
        for output in [b"", b"\n", b"a \n\n> b\\\n$ c", bytes(range(256)), "\ufeffé\r\n".encode()]:
            (case,) = transcript.cases_of("$ true\n" + spell(Answer(output, 1)))
            self.assertEqual(case.recorded, Answer(output, 1))

    def test_only_additions_are_allowed_and_only_where_they_are_marked(self):
        for command, may_grow, old, allowed, refused in [
            ("x", False, "a\nb\n", [], ["a\nb", "a\nb\nc\n", ""]),
            ("x", False, '{"a":1}\n', [], ['{"a":1,"b":2}\n']),
            ("x", True, "a\nb\n", ["a\nc\nb\nd\n"], ["b\na\n", "a\n", "a\nbc\n"]),
            ("x --json", False, '{"a":1}\n', ['{"b":2,"a":1}\n'],
             ['{"a":2}\n', '{"a":true}\n', '{"b":1}\n', '{\n"a":1}\n', '{"a":1}\n' * 2, ""]),
            ("x --json", False, '[\n{"a":1}\n]\n', ['[{"a":1,"b":2}]'], ["[]", '[{"a":1},{}]']),
        ]:
            case = Case(command, may_grow, Answer(old.encode()))
            self.assertFalse(keeps(case, Answer(old.encode(), 1)))
            for new in [old, *allowed, *refused]:
                self.assertEqual(keeps(case, Answer(new.encode())), new not in refused, new)
