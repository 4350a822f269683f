"""Imports the module from the source tree, with the library that was just built.

These tests keep to Python 3.7, so that they can be run under any that the module supports.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
import warnings
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
os.environ["WORDHUFF_LIBRARY"] = os.environ["WORDHUFF_BUILD"]
os.environ["PYTHONPATH"] = str(ROOT / "src/python")
sys.path.insert(0, os.environ["PYTHONPATH"])

import wordhuff  # noqa: E402

TEXTS = {"sea/boats.txt": "The old red boat left the salt\nmarsh at dawn.\nTwo boats, one Boat.\n",
         "sea/whale.txt": "A whale's tail broke the boat.\r\nThe old red boat sank.",
         "menu.txt": "Tea at four.\nPea purée at the café.\n重启redis服务\n"}


class ModuleTest(unittest.TestCase):
    """Runs in a folder of its own, where a warning that no test expects is an error."""

    def setUp(self):
        folder = tempfile.mkdtemp(prefix="wordhuff-test-")
        self.addCleanup(shutil.rmtree, folder)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder)
        filters = warnings.catch_warnings()
        filters.__enter__()
        self.addCleanup(filters.__exit__)
        warnings.simplefilter("error", wordhuff.InputWarning)

    def opened(self, texts=TEXTS, path="a.whf", **options):
        wordhuff.pack([], path, texts=texts, **options)
        archive = wordhuff.open(path)
        self.addCleanup(archive.close)
        return archive

    def program(self, *arguments):
        return subprocess.run([os.environ["WORDHUFF"], *arguments], check=True,
                              stdout=subprocess.PIPE).stdout

    def assert_same_rows(self, rows, *arguments, **renamed):
        """Compares each field that the command's JSON has too, under its name or `renamed`."""
        output = self.program(*arguments, "--json").decode()
        expected = json.loads(output) if output[0] == "[" else list(
            map(json.loads, output.splitlines()))
        rows = [{renamed.get(key, key): value for key, value in row._asdict().items()}
                for row in rows]
        self.assertEqual(len(rows), len(expected))
        shared = rows[0].keys() & expected[0].keys()
        self.assertGreater(len(shared), 1)
        for row, other in zip(rows, expected):
            for key in shared:
                if isinstance(row[key], float):
                    self.assertAlmostEqual(row[key], other[key], msg=key, delta=0.01)
                else:
                    self.assertEqual(row[key], other[key], key)
