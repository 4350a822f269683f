"""An installed copy and the Debian package, used away from the build."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = os.environ["WORDHUFF_BUILD"]
MANUAL = (ROOT / "docs/library.md").read_text("utf-8")
PYTHON = f"env -u LD_LIBRARY_PATH -u PYTHONDONTWRITEBYTECODE {sys.executable}"
# Prints the folder of the library that the module has loaded.
LOADED = ('import os, wordhuff; print(*{os.path.dirname(line.split()[-1]) '
          'for line in open("/proc/self/maps") if "libwordhuff" in line})')


def example(language):
    return re.search(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.prefix = Path(tempfile.mkdtemp(prefix="wordhuff-prefix-"))
        cls.addClassCleanup(shutil.rmtree, cls.prefix)
        subprocess.run(["cmake", "--install", BUILD, "--prefix", cls.prefix], check=True,
                       stdout=subprocess.DEVNULL)
        cls.libraries = next(cls.prefix.rglob("libwordhuff.a")).parent

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="wordhuff-test-"))
        self.addCleanup(shutil.rmtree, self.folder)
        (self.folder / "example.c").write_text(example("c"))

    def shell(self, script):
        environment = {**os.environ, "PATH": f"{self.prefix}/bin:{os.environ['PATH']}",
                       "LD_LIBRARY_PATH": str(self.libraries),
                       "PKG_CONFIG_PATH": f"{self.libraries}/pkgconfig",
                       "CMAKE_PREFIX_PATH": str(self.prefix)}
        result = subprocess.run(["sh", "-ec", script], cwd=self.folder, env=environment,
                                capture_output=True, encoding="utf-8")
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def check_example(self, program, shared):
        self.assertEqual(self.shell(program), example("text"))
        self.assertEqual("[libwordhuff.so.1]" in self.shell(f"readelf -d {program}"), shared)

    def symbols(self, options, name):
        listing = self.shell(f"nm --defined-only {options} {self.libraries / name}")
        return set(re.findall(r"^[0-9a-f]+ \w (\S+)$", listing, re.MULTILINE))

    def test_the_example_builds_with_pkg_config(self):
        self.shell(example("sh").strip() + " -std=c11 -Wall -Wextra -pedantic -Werror")
        self.check_example("./example", shared=True)
        self.shell("cc example.c -o static $(pkg-config --static --cflags --libs wordhuff"
                   " | sed s/-lwordhuff/-l:libwordhuff.a/)")
        self.check_example("./static", shared=False)

    def test_the_example_builds_with_cmake(self):
        (self.folder / "CMakeLists.txt").write_text(
            example("cmake") + "add_executable(static example.c)\n"
                               "target_link_libraries(static PRIVATE wordhuff::static)\n")
        self.shell("cmake -S . -B build; cmake --build build")
        self.check_example("build/example", shared=True)
        self.check_example("build/static", shared=False)

    def test_cmake_accepts_any_earlier_version_and_no_later(self):
        (self.folder / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.18)\nproject(versions C)\n" + "".join(
                f"find_package(wordhuff {version} QUIET)\n"
                f'message(STATUS "found {version}: ${{wordhuff_FOUND}}")\n'
                for version in ("1", "1.0.0", "2", "999")))
        self.assertEqual(self.shell("cmake -S . -B build | grep '^-- found'"),
                         "-- found 1: 1\n-- found 1.0.0: 1\n-- found 2: 1\n-- found 999: 0\n")

    def test_the_shared_library_exports_exactly_the_header(self):
        header = (self.prefix / "include/wordhuff.h").read_text("utf-8")
        self.assertEqual(self.symbols("-D", "libwordhuff.so"),
                         set(re.findall(r"^WH_API [^(]*?(\w+)\(", header, re.MULTILINE)))

    def test_no_other_name_can_clash_with_a_users(self):
        names = self.symbols("-g", "libwordhuff.a")
        self.assertIn("wh_version", names)
        self.assertEqual([name for name in names if not name.startswith("wh_")], [])
        self.assertEqual(self.symbols("-D", "wordhuff_sqlite.so"), {"sqlite3_wordhuffsqlite_init"})

    def test_the_program_and_the_extension_run(self):
        self.assertEqual(self.shell(
            "echo 'red kite' >a; wordhuff pack -q -o a.whf a; wordhuff search kite a.whf; "
            "sqlite3 a.whf '.load wordhuff_sqlite' \"SELECT start FROM wh_search('kite')\""),
            "a:1:red kite\n4\n")

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "needs Debian's dpkg-dev")
    def test_the_debian_package_has_its_files_and_dependencies(self):
        self.shell(f"cpack --config {BUILD}/CPackConfig.cmake -B .")
        contents = self.shell("dpkg-deb --contents wordhuff_*.deb")
        for name in ("bin/wordhuff", "bin/wordhuff-cluster", "include/wordhuff.h",
                     "share/man/man1/wordhuff.1.gz", "share/bash-completion/completions/wordhuff",
                     "share/zsh/vendor-completions/_wordhuff"):
            self.assertIn(f" ./usr/{name}\n", contents)
        depends = self.shell("dpkg-deb --field wordhuff_*.deb Depends")
        for name in ("libicu", "libsqlite3", "libzstd", "libpcre2", "libarchive", "libuchardet"):
            self.assertIn(name, depends)
        self.assertNotIn("python", depends)
        self.assertEqual(self.shell(
            "dpkg-deb --extract wordhuff_*.deb root; dpkg-deb --info wordhuff_*.deb prerm >prerm; "
            f"PYTHONPATH=root/usr/lib/python3/dist-packages {PYTHON} -c '{LOADED}'; "
            "DPKG_ROOT=root sh prerm; find root -name __pycache__"),
            f"{self.folder}/root/usr/{self.libraries.relative_to(self.prefix)}\n")

    def test_the_python_module_is_where_python_looks_and_loads_its_own_library(self):
        folder = self.shell(f"PYTHONUSERBASE={self.prefix} {PYTHON} -c '{LOADED}'")
        self.assertEqual(folder, f"{self.libraries}\n")
        self.assertTrue(list(self.prefix.rglob("wordhuff/py.typed")))

    @unittest.skipUnless(importlib.util.find_spec("pip"), "needs pip")
    def test_pip_installs_the_module_offline(self):
        self.shell(f"{sys.executable} -m pip install --quiet --no-index --no-cache-dir "
                   f"--target site {ROOT}/src/python; test -e site/wordhuff/py.typed")
        run = f"PYTHONPATH=site {PYTHON} -c '{LOADED}'"
        self.assertEqual(self.shell(run.replace("-u LD_LIBRARY_PATH", "")), f"{self.libraries}\n")
        self.assertEqual(self.shell(f"WORDHUFF_LIBRARY={BUILD} {run}"),
                         f"{os.path.realpath(BUILD)}\n")
        for library, reason in (("absent.so", "absent.so"),
                                (self.libraries / "wordhuff_sqlite.so", "has no wh_version")):
            self.assertRegex(self.shell(f"! WORDHUFF_LIBRARY={library} {run} 2>&1"),
                             f"ImportError: .*WORDHUFF_LIBRARY.*{reason}")
