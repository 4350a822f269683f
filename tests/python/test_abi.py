"""What the module declares for ctypes, against what the compiler makes of wordhuff.h."""

import ctypes
import re
import subprocess
from pathlib import Path

from module import ROOT, ModuleTest, wordhuff

abi = wordhuff._abi
HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "include/wordhuff.h").read_text("utf-8"), flags=re.S)
STRUCTS = {name: kind for name, kind in vars(abi).items()
           if isinstance(kind, type(ctypes.Structure)) and name.startswith("wh_")}
# Only the library makes these, and they may gain fields at their end.
GROWING = {"wh_document", "wh_hit", "wh_line", "wh_ranked", "wh_frequency", "wh_collocate",
           "wh_keyword", "wh_dispersion", "wh_overlap"}
SCALARS = {"bool": ctypes.c_bool, "uint32_t": ctypes.c_uint32, "uint64_t": ctypes.c_uint64,
           "int64_t": ctypes.c_int64, "size_t": ctypes.c_size_t, "double": ctypes.c_double,
           "void": None}


def facts():
    """C expressions, each with the value that the module relies on."""
    for name, kind in STRUCTS.items():
        size = ctypes.sizeof(kind)
        yield (f"sizeof({name}) >= {size}", 1) if name in GROWING else (f"sizeof({name})", size)
        for field, field_type in kind._fields_:
            if field == "reserved":  # new fields take its place
                continue
            member = f"(({name} *)0)->{field}"
            yield f"offsetof({name}, {field})", getattr(kind, field).offset
            yield f"sizeof({member})", getattr(kind, field).size
            yield f"_Generic({member}, double: 1, default: 0)", field_type is ctypes.c_double
    yield from ((name, value) for name, value in vars(abi).items() if name.startswith("WH_"))
    for prefix, names in (value for value in vars(abi).values() if isinstance(value, tuple)):
        yield from ((prefix + name.upper(), place) for place, name in enumerate(names))


class Abi(ModuleTest):
    def test_sizes_offsets_and_constants(self):
        self.assertIn("wh_hit", STRUCTS)
        expected = dict(facts())
        Path("facts.c").write_text(
            "#include <stdio.h>\n#include <wordhuff.h>\nint main(void) {\n" + "".join(
                f'printf("%llu\\n", (unsigned long long)({fact}));\n' for fact in expected) + "}")
        subprocess.run(["cc", f"-I{ROOT}/include", "facts.c", "-o", "facts"], check=True)
        found = map(int, subprocess.check_output("./facts").split())
        self.assertEqual(dict(zip(expected, found)), expected)

    def check_type(self, declaration, kind):
        base = re.search(r"(?!const\b)\b\w+", declaration)[0]
        callback = re.search(rf"typedef (\w+) \(\*{base}\)\((.*?)\);", HEADER, re.S)
        if callback:
            self.check_signature(callback, [kind._restype_, *kind._argtypes_])
        elif "*" not in declaration:
            self.assertIs(kind, SCALARS.get(base, abi.c_enum), declaration)
        elif base in STRUCTS or base == "uint64_t":
            expected = STRUCTS.get(base, ctypes.c_uint64)
            for _ in range(declaration.count("*")):
                expected = ctypes.POINTER(expected)
            self.assertIs(kind, expected, declaration)
        elif declaration.count("*") == 1:
            self.assertIn(kind, (ctypes.c_char_p, abi.handle), declaration)
        else:
            self.assertIs(kind, abi.strings if base == "char" else abi.handles, declaration)

    def check_signature(self, found, kinds):
        declarations = [found[1], *(part for part in found[2].split(",") if part != "void")]
        self.assertEqual(len(kinds), len(declarations))
        for declaration, kind in zip(declarations, kinds):
            self.check_type(declaration, kind)

    def test_prototypes(self):
        for name, kinds in abi.FUNCTIONS.items():
            with self.subTest(name):
                self.check_signature(re.search(rf"WH_API ([\w *]*?){name}\(([^)]*)\)", HEADER),
                                     kinds)

    def test_every_failure_has_its_exception(self):
        statuses = {int(value) for value in re.findall(r"WH_ERR_\w+ = (\d+)", HEADER)}
        self.assertEqual(statuses - {abi.WH_ERR_CANCELLED}, set(wordhuff._errors.ERRORS))

    def test_the_version_keeps_up_with_the_library(self):
        ours, its = ([int(part) for part in version.split(".")]
                     for version in (wordhuff.__version__, wordhuff.library_version()))
        self.assertGreaterEqual(ours, its)
