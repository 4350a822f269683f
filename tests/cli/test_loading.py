"""The program loads ICU and PCRE2 only for the commands that need them."""

import os
import re
import subprocess
import unittest

from support import CliTest

TEXT = "\ufeff“Café,” said Zoë — by the Lantern’s light…\nфонарь, 京都の灯, โคมไฟ 🏮 lantern\n"


@unittest.skipIf(os.environ.get("WORDHUFF_HAS_LOADER") == "0", "built without the loader")
@unittest.skipIf(os.environ.get("WORDHUFF_EMULATED") == "1", "the emulator needs PCRE2 itself")
class Loading(CliTest):
    def setUp(self):
        super().setUp()
        self.write("a", TEXT)
        self.wordhuff("pack", "-o", "a.whf", "a")
        version = subprocess.run(["pkg-config", "--modversion", "icu-uc"], capture_output=True,
                                 text=True, check=True).stdout
        self.icu = "libicuuc.so." + re.match(r"\d+", version)[0]
        for library in (self.icu, "libpcre2-8.so.0"):
            self.write(f"lib/{library}", "")
        self.without = {"LD_LIBRARY_PATH": str(self.folder / "lib")}

    def test_reading_and_searching_need_neither(self):
        for command in (["search", "lantern"], ["search", "--ignore-accents", "CAFE"],
                        ["search", "ФОНАРЬ OR 京都"], ["search", "by the lant*"],
                        ["grep", "-iw", "lan.ern"], ["cat"], ["list"]):
            with self.subTest(command):
                self.assertEqual(self.wordhuff(*command, "a.whf", env=self.without).stdout,
                                 self.wordhuff(*command, "a.whf").stdout)

    def test_a_missing_library_is_named_and_nothing_changes(self):
        self.write("b", "more text\n")
        before = sorted(os.listdir(self.folder)), (self.folder / "a.whf").read_bytes()
        for library, command in ((self.icu, ["pack", "-o", "b.whf", "b"]),
                                 (self.icu, ["add", "a.whf", "b"]),
                                 ("libpcre2-8.so.0", ["grep", "-P", "(?<=L)ant", "a.whf"])):
            with self.subTest(command):
                result = self.wordhuff(*command, env=self.without, status=2)
                self.assertEqual(result.stderr.count(f"{library} is not installed".encode()), 1)
                self.assertEqual(
                    (sorted(os.listdir(self.folder)), (self.folder / "a.whf").read_bytes()), before)
