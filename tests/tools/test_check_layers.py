"""tools/check-layers, on tiny trees with one fault each."""

import shutil
import subprocess
import sys
from pathlib import Path

from support import CliTest

CHECK = Path(__file__).resolve().parents[2] / "tools/check-layers"


def function(name, body=""):
    return f"void {name}(void)\n{{\n    {body}\n}}\n"


def include(header):
    return f'#include "{header}"\n'


SOUND = {
    "base/low.h": "void low(void);\n",
    "base/low.c": include("base/low.h") + function("low"),
    "text/words.c": "#include <unicode/ubrk.h>\n" + function("words", "low();"),
    "store/rows.c": "#include <sqlite3.h>\n" + include("base/low.h"),
    "search/high.h": "void high(void);\n",
    "search/high.c": include("search/high.h") + function("high", "words();"),
    "cli/main.c": include("wordhuff.h") + function("main"),
}


class CheckLayers(CliTest):
    def check(self, files):
        shutil.rmtree(self.path("src"), ignore_errors=True)
        for name, text in {**SOUND, **files}.items():
            self.write(f"src/{name}", text)
        result = subprocess.run([sys.executable, CHECK, self.path("src")], capture_output=True,
                                encoding="utf-8")
        self.assertEqual(result.returncode, 1 if result.stderr else 0)
        return result.stderr

    def test_a_sound_tree_passes(self):
        self.assertEqual(self.check({}), "")

    def test_comments_strings_and_fields_are_not_uses(self):
        self.assertEqual(self.check({"base/a.c": function("a", '/* high() */ b("high"); c.high;')}),
                         "")

    def test_a_layer_cannot_use_a_later_one(self):
        for text, reason in [(include("search/high.h"), "search/high.h"),
                             (function("a", "high();"), "high")]:
            self.assertIn(f"huffman/a.c: huffman may use only the layers before it, not {reason}\n",
                          self.check({"huffman/a.c": text}))

    def test_the_library_cannot_use_a_front_end(self):
        self.assertIn("search/a.c: search may use only the layers before it, not cli/a.h",
                      self.check({"search/a.c": include("cli/a.h"), "cli/a.h": ""}))

    def test_a_front_end_sees_only_the_public_header(self):
        self.assertIn("cli/a.c: cli may use the library only through wordhuff.h, not base/low.h",
                      self.check({"cli/a.c": include("base/low.h")}))

    def test_icu_and_sqlite_stay_in_their_folders(self):
        for header in ("unicode/uchar.h", "sqlite3.h"):
            self.assertRegex(self.check({"search/a.c": f"#include <{header}>\n"}),
                             f"search/a.c: only .* may include {header}")

    def test_a_header_is_named_by_its_whole_path(self):
        for header in ("high.h", "../base/low.h"):
            self.assertIn(f"search/a.c: name {header} by its path from src/",
                          self.check({"search/a.c": include(header)}))

    def test_no_circles_at_any_depth(self):
        for files in [
            {"search/a.h": include("search/b.h"), "search/b.h": include("search/a.h")},
            {"search/a.c": function("a", "b();"), "search/b.c": function("b", "a();")},
            {"cli/x/y/a.c": function("a", "b();"), "cli/x/y/b.c": function("b", "c();"),
             "cli/x/y/c.c": function("c", "a();")},
            {"search/a.c": function("a", "use(table);"),
             "search/b.c": "const entry table[] = {a};\n"},
            # Here no file is in a circle, but the two folders are.
            {"search/x/a.c": function("a", "b();"), "search/y/b.c": function("b"),
             "search/y/c.c": function("c", "d();"), "search/x/d.c": function("d")},
        ]:
            self.assertRegex(self.check(files), r"^a circle: \S+ uses \S+; ", files)
