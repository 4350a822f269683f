"""abidiff finds nothing but additions between each release's header and today's.

Each header is compiled into a library of empty functions, so this needs neither their source nor
debug information in the real library, and holds on any processor.
"""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
RELEASES = {path.parent.name: path.read_text("utf-8") for path in HERE.glob("*/wordhuff.h")}
FIRST = RELEASES["release-1.0"]
TODAY = (HERE.parents[1] / "include/wordhuff.h").read_text("utf-8")
# Only the library makes these, one at a time, so they may gain fields at their end.
OPEN_ENDED = {"wh_document", "wh_hit", "wh_line", "wh_ranked", "wh_symbol", "wh_code_table",
              "wh_subtree", "wh_frequency", "wh_collocate", "wh_keyword", "wh_dispersion",
              "wh_overlap"}
ABI_CHANGED = 4  # a bit of abidiff's exit status


def stubs_for(header, released):
    """abidiff sees no enum that is only passed as flags, so each constant sizes an array."""
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL)
    return "".join([header,
                    *(f"{prototype} {{ __builtin_trap(); }}\n"
                      for prototype in re.findall(r"^(WH_API [^;]*);", code, re.MULTILINE)),
                    *(f"char value_of_{name}[{name} + 1ULL];\n"
                      for name in re.findall(r"\b(WH_\w+) = ", released) if name in code)])


def offset(member):
    return int(member.get("layout-offset-in-bits"))


def structs(abi):
    return {struct.get("name"): struct for struct in abi.iter("class-decl") if len(struct)}


def drop_members(struct, start):
    for member in struct.findall("data-member"):
        if offset(member) >= start:
            struct.remove(member)


def hide_additions(old, new):
    """abidiff's own suppressions would hide every other change to the same type too."""
    later = structs(new)
    for name, struct in structs(old).items():
        last = struct.findall("data-member")[-1]
        if name in later and last.find("var-decl").get("name") == "reserved":
            drop_members(struct, offset(last))
            drop_members(later[name], offset(last))
        elif name in later and name in OPEN_ENDED:
            drop_members(later[name], offset(last) + 1)
            later[name].set("size-in-bits", struct.get("size-in-bits"))
    known = {constant.get("name") for constant in old.iter("enumerator")}
    for enum in new.iter("enum-decl"):
        for constant in enum.findall("enumerator"):
            if constant.get("name") not in known:
                enum.remove(constant)


@unittest.skipUnless(shutil.which("abidiff"), "needs abigail-tools")
class Abi(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="wordhuff-test-"))
        self.addCleanup(shutil.rmtree, self.folder)

    def library(self, header, released, *options):
        (self.folder / "stubs.c").write_text(stubs_for(header, released), "utf-8")
        subprocess.run(["cc", "-g", "-shared", "-fPIC", "-Wl,-soname,libwordhuff.so.1", *options,
                        "-o", "stubs.so", "stubs.c"], cwd=self.folder, check=True)
        return self.folder / "stubs.so"

    def abi_of(self, header, released):
        return ElementTree.fromstring(
            subprocess.check_output(["abidw", "--no-show-locs", self.library(header, released)]))

    def abidiff(self, *arguments):
        result = subprocess.run(["abidiff", "--no-added-syms", *arguments], cwd=self.folder,
                                capture_output=True, encoding="utf-8")
        self.assertIn(result.returncode & 7, (0, ABI_CHANGED), result.stderr)
        return result.stdout if result.returncode else ""

    def breaks(self, header, released=FIRST):
        old, new = self.abi_of(released, released), self.abi_of(header, released)
        hide_additions(old, new)
        ElementTree.ElementTree(old).write(self.folder / "old.xml")
        ElementTree.ElementTree(new).write(self.folder / "new.xml")
        # A new name for a field is harmless to a binary, but not to its source.
        return self.abidiff("--harmless", "old.xml", "new.xml")

    def test_the_header_only_grows(self):
        for name, released in RELEASES.items():
            with self.subTest(name):
                self.assertEqual(self.breaks(TODAY, released), "")

    def test_the_shared_library_keeps_its_name_and_functions(self):
        built = Path(os.environ["WORDHUFF_BUILD"], "libwordhuff.so.1")
        for name, header in RELEASES.items():
            with self.subTest(name):
                released = self.library(header, header, "-fvisibility=hidden", "-g0")
                self.assertEqual(self.abidiff(released, built), "")

    def edited(self, old, new):
        self.assertIn(old, FIRST)
        return FIRST.replace(old, new, 1)

    def test_additions_pass(self):
        for old, new in [
            ("    uint64_t reserved[4];", "uint64_t one; bool two; uint64_t reserved[2];"),
            ("bool has_byte_order_mark;", "bool has_byte_order_mark, is_new; const char *origin;"),
            ("WH_LEVEL_BEST = 2", "WH_LEVEL_BEST = 2, WH_LEVEL_NEW = 3"),
            ("WH_API void wh_query_free", "WH_API int wh_new(void);\nWH_API void wh_query_free"),
        ]:
            with self.subTest(new):
                self.assertEqual(self.breaks(self.edited(old, new)), "")

    def test_any_other_change_fails(self):
        for old, new, culprit in [
            ("    uint64_t reserved[4];", "uint64_t one, reserved[4];", "wh_read_options"),
            ("    uint64_t reserved[4];", "uint64_t reserved[3];", "wh_read_options"),
            ("bool utf8; ", "bool utf8, in_the_padding;", "in_the_padding"),
            ("uint64_t from, to;", "uint64_t to, from;", "wh_read_options"),
            ("uint64_t from, to;", "uint64_t first, to;", "first"),
            ("uint64_t top;", "int64_t top;", "top"),
            ("uint64_t lines, words;", "uint64_t lines, inserted, words;", "inserted"),
            ("    void *context;\n", "void *context, *more;", "wh_observer"),
            ("WH_METHOD_COUNT = 10", "WH_METHOD_COUNT = 11", "wh_comparison"),
            ("WH_ERR_BUSY = 11", "WH_ERR_BUSY = 16", "WH_ERR_BUSY"),
            ("WH_GREP_INVERT = 32", "WH_GREP_INVERT = 64", "WH_GREP_INVERT"),
            ("size_t limit,", "uint32_t limit,", "wh_search_rank"),
            ("WH_API void wh_query_free(wh_query *query);", "", "wh_query_free"),
        ]:
            with self.subTest(new):
                self.assertIn(culprit, self.breaks(self.edited(old, new)))
