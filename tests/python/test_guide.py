"""The examples of docs/python.md, under this Python and the oldest and newest that pyenv has."""

import ast
import os
import re
import subprocess
import sys
from pathlib import Path

from module import ROOT, ModuleTest

GUIDE = (ROOT / "docs/python.md").read_text("utf-8")


def other_pythons():
    found = {}
    for path in Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")).glob("versions/3.*"):
        minor = re.fullmatch(r"3\.(\d+)\.\d+", path.name)
        if minor and int(minor[1]) >= 7:
            found[int(minor[1])] = path / "bin/python3"
    return {found[min(found)], found[max(found)]} if found else set()


class Guide(ModuleTest):
    def test_examples(self):
        examples = "\n".join(re.findall(r"^```pycon\n(.*?)^```$", GUIDE, re.M | re.S))
        self.assertIn(">>> wordhuff.pack", examples)
        for number, python in enumerate([sys.executable, *other_pythons()]):
            folder = Path(str(number))
            folder.mkdir()
            (folder / "examples").write_text(examples, "utf-8")
            result = subprocess.run([python, "-X", "utf8", "-m", "doctest", "examples"], cwd=folder,
                                    stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            self.assertEqual(result.returncode, 0, f"{python}\n{result.stdout.decode()}")

    def test_the_syntax_is_that_of_python_3_7(self):
        version = {"feature_version": (3, 7)} if sys.version_info >= (3, 8) else {}
        for path in (ROOT / "src/python").rglob("*.py"):
            self.assertTrue(ast.parse(path.read_text("utf-8"), str(path), **version).body)
