"""What kills, other programs and unusual file systems leave an archive with."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import unittest
from contextlib import closing
from pathlib import Path

from support import PROGRAM, CliTest, Result, prose

OUTCOME = slice(32, 40)  # of a journal; release 1.0 leaves zeros there


class ArchiveTest(CliTest):
    def names(self, archive: str = "a.whf") -> list[str]:
        self.wordhuff("verify", archive)
        return [document["name"] for document in self.json("list", "--json", archive)]

    def beside(self) -> list[str]:
        return sorted(path.name.removeprefix("a.whf") for path in self.folder.glob("a.whf?*"))

    def copy(self, source: str, target: str) -> None:
        shutil.copyfile(self.path(source), self.path(target))

    def killed_client(self, script: str) -> None:
        """Runs SQL in a program that ends without closing the archive."""
        subprocess.run([sys.executable, "-c", "import os, sqlite3, sys; db = sqlite3.connect("
                        "'a.whf'); db.executescript(sys.argv[1]); os._exit(0)", script],
                       cwd=self.folder, check=True)


class PreloadedTest(ArchiveTest):
    library: Path

    @classmethod
    def setUpClass(cls) -> None:
        if Path(PROGRAM).read_bytes().startswith(b"#!") or not shutil.which("cc"):
            raise unittest.SkipTest("needs cc, and a program built for this machine")
        if "thread" in os.environ.get("WORDHUFF_SANITIZE", ""):
            raise unittest.SkipTest("the thread sanitizer holds signals back")
        cls.library = Path(tempfile.mkdtemp(prefix="wordhuff-test-")) / "mishaps.so"
        cls.addClassCleanup(shutil.rmtree, cls.library.parent)
        source = Path(__file__).with_name("mishaps.c")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", cls.library, source], check=True)

    def suffer(self, mishap: str, command: str, status: int) -> Result:
        return self.wordhuff(*command.split(), status=status,
                             env={"LD_PRELOAD": str(self.library), "MISHAP": mishap})


class JournalTest(PreloadedTest):
    def start_over(self, words: int) -> None:
        for path in self.folder.iterdir():
            path.unlink()
        for seed, name in enumerate("abcxy"):
            self.write(name, prose(words, seed))
        self.wordhuff("pack", "-o", "a.whf", "a", "b")

    def kill(self, command: str, as_release_1: bool = False) -> None:
        self.suffer(f"unlink:{signal.SIGKILL:d}", command, -signal.SIGKILL)
        if as_release_1:
            journal = bytearray(self.path("a.whf-journal").read_bytes())
            self.assertNotEqual(journal[OUTCOME], bytes(8))
            journal[OUTCOME] = bytes(8)
            self.write("a.whf-journal", bytes(journal))

    def test_its_own_journal_is_rolled_back_also_in_a_copy(self) -> None:
        for words, is_old, command in [(3, False, "remove a.whf a"), (3, True, "add a.whf x"),
                                       (3000, False, "add a.whf x"), (900, True, "remove a.whf a")]:
            with self.subTest(words=words, is_old=is_old):
                self.start_over(words)
                self.kill(command, is_old)
                self.copy("a.whf", "copy.whf")
                self.copy("a.whf-journal", "copy.whf-journal")
                self.assertEqual([self.names(), self.names("copy.whf")], [["a", "b"]] * 2)
                self.assertEqual(self.beside(), [])

    def make_backup(self, kind: str) -> None:
        self.copy("a.whf", "backup")
        if kind == "older":
            self.wordhuff("add", "a.whf", "c")
        if kind == "sibling":
            self.wordhuff("remove", "backup", "b")
        if kind in ("other", "other, changed"):
            self.wordhuff("pack", "-f", "-o", "backup", "x", "y")
        if kind == "other, changed":
            self.wordhuff("remove", "backup", "y")
        if kind == "vacuumed":
            with closing(sqlite3.connect(self.path("backup"))) as db:
                db.executescript("PRAGMA page_size=2048; VACUUM")
        os.utime(self.path("backup"), (1, 1))

    def test_a_backup_in_its_place_is_untouched(self) -> None:
        for kind in ["identical", "older", "sibling", "other", "other, changed", "vacuumed"]:
            for words, is_old, is_moved in [(3, False, False), (900, False, True), (3, True, True)]:
                with self.subTest(kind=kind, words=words, is_old=is_old):
                    self.start_over(words)
                    self.make_backup(kind)
                    backup = self.path("backup").read_bytes()
                    self.kill("remove a.whf a", is_old)
                    journal = self.path("a.whf-journal").read_bytes()
                    if is_moved:
                        self.path("backup").replace(self.path("a.whf"))
                        # Within one tick of the clock, the move would not seem the later.
                        while (self.path("a.whf").stat().st_ctime_ns
                               <= self.path("a.whf-journal").stat().st_ctime_ns):
                            self.path("a.whf").chmod(0o644)
                    else:
                        self.copy("backup", "a.whf")
                    written = self.path("a.whf").stat().st_mtime_ns
                    self.wordhuff("verify", "a.whf")
                    self.assertEqual(self.path("a.whf").read_bytes(), backup)
                    self.assertEqual(self.path("a.whf").stat().st_mtime_ns, written)
                    kept = [self.path("a.whf" + end).read_bytes() for end in self.beside()]
                    self.assertEqual(kept, [] if kind == "identical" else [journal])

    def test_the_orphan_still_mends_the_file_that_was_moved_away(self) -> None:
        self.start_over(3000)
        self.make_backup("older")
        self.kill("remove a.whf a")
        self.path("a.whf").rename(self.path("moved.whf"))
        self.path("backup").rename(self.path("a.whf"))
        self.wordhuff("add", "a.whf", "x")
        self.assertEqual(self.names(), ["a", "b", "x"])
        self.path("a.whf-orphan1").rename(self.path("moved.whf-journal"))
        self.assertEqual(self.names("moved.whf"), ["a", "b", "c"])

    def test_another_programs_unfinished_change_is_rolled_back(self) -> None:
        for change in ["UPDATE data SET bytes = zeroblob(length(bytes))",
                       "DELETE FROM documents; INSERT INTO data VALUES(99, zeroblob(90000))"]:
            self.start_over(30000)
            before = self.path("a.whf").read_bytes()
            self.killed_client(f"PRAGMA cache_size=2; BEGIN; {change}")
            self.assertNotEqual(self.path("a.whf").read_bytes(), before)
            self.assertEqual((self.names(), self.beside()), (["a", "b"], []))

    def test_a_damaged_archive_is_still_rolled_back(self) -> None:
        self.start_over(3000)
        with closing(sqlite3.connect(self.path("a.whf"))) as db:
            db.executescript("UPDATE data SET bytes = zeroblob(length(bytes))")
        before = self.path("a.whf").read_bytes()
        self.kill("remove a.whf a")
        self.wordhuff("list", "a.whf")
        self.assertEqual((self.path("a.whf").read_bytes(), self.beside()), (before, []))

    def test_with_no_sound_way_both_files_are_left(self) -> None:
        self.start_over(3000)
        self.kill("remove a.whf a")
        self.write("a.whf", self.path("a.whf").read_bytes().replace(b"one row", b"one raw"))
        self.write("a.whf-journal",
                   self.path("a.whf-journal").read_bytes().replace(b"one row", b"one raw"))
        before = self.files()
        self.assertIn("move that file away", self.error("list", "a.whf"))
        self.assertEqual(self.files(), before)
        self.wordhuff("pack", "-f", "-o", "a.whf", "x")
        self.assertEqual((self.names(), self.beside()), (["x"], ["-orphan1"]))

    def test_a_file_that_only_has_a_journals_name_is_kept(self) -> None:
        self.start_over(3)
        for number in (1, 2):
            self.write("a.whf-journal", f"Dear diary {number}")
            self.assertEqual(self.names(), ["a", "b"])
        self.assertEqual([self.path("a.whf" + end).read_text() for end in self.beside()],
                         ["Dear diary 1", "Dear diary 2"])


class LogTest(ArchiveTest):
    REPLACERS = ["compact a.whf", "pack -f -o a.whf a b", "merge -f -o a.whf other.whf"]
    EDIT = "PRAGMA journal_mode=WAL; REPLACE INTO documents SELECT * FROM documents; ANALYZE"

    def setUp(self) -> None:
        super().setUp()
        self.pack({"a": prose(3000), "b": prose(30000, 2)}, archive="other.whf")
        self.wordhuff("pack", "-o", "a.whf", "a")

    def test_while_a_connection_is_open_it_can_change_but_not_be_replaced(self) -> None:
        with closing(sqlite3.connect(self.path("a.whf"))) as client:
            client.executescript("PRAGMA journal_mode=WAL; SELECT * FROM archive")
            self.wordhuff("add", "a.whf", "b")
            subprocess.run(["cp", "a.whf", "copy.whf"], cwd=self.folder, check=True)
            self.assertEqual(self.names("copy.whf"), ["a", "b"])
            for command in self.REPLACERS:
                self.assertIn("WAL mode", self.error(*command.split()))
            self.assertEqual(client.execute("SELECT count(*) FROM documents").fetchone(), (2,))
        for command in self.REPLACERS:
            self.wordhuff(*command.split())
            self.assertEqual((self.names(), self.beside()), (["a", "b"], []))

    def test_a_reader_in_mid_query_keeps_the_change_in_the_log(self) -> None:
        with closing(sqlite3.connect(self.path("a.whf"))) as client:
            client.executescript("PRAGMA journal_mode=WAL; BEGIN; SELECT * FROM archive")
            self.wordhuff("add", "a.whf", "b")
            self.assertEqual(self.names(), ["a", "b"])
            subprocess.run("cp a.whf copy.whf; cp a.whf-wal copy.whf-wal", shell=True,
                           cwd=self.folder, check=True)
        self.assertEqual(self.names("copy.whf"), ["a", "b"])

    def test_a_reader_leaves_no_log_and_a_writer_ends_the_mode(self) -> None:
        self.killed_client(self.EDIT)
        self.assertEqual((self.names(), self.beside()), (["a"], []))
        self.wordhuff("add", "a.whf", "b")
        with closing(sqlite3.connect(self.path("a.whf"))) as client:
            self.assertEqual(client.execute("PRAGMA journal_mode").fetchone(), ("delete",))

    def test_a_backup_is_safe_from_the_log_of_the_file_that_it_replaces(self) -> None:
        self.copy("a.whf", "fresh.whf")
        for number, mode in enumerate(["DELETE", "WAL"], 1):
            self.copy("fresh.whf", "a.whf")
            self.killed_client(self.EDIT)
            with closing(sqlite3.connect(self.path("other.whf"))) as client:
                client.execute(f"PRAGMA journal_mode={mode}")
            self.copy("other.whf", "a.whf")
            self.assertEqual(self.names(), ["a", "b"])
            self.assertEqual(self.path("a.whf").read_bytes(), self.path("other.whf").read_bytes())
            self.assertEqual(self.beside(), ["-orphan1", "-orphan2"][:number])

    def test_a_new_archive_is_safe_from_the_log_of_a_deleted_one(self) -> None:
        self.killed_client(self.EDIT)
        self.path("a.whf").unlink()
        self.wordhuff("pack", "-o", "a.whf", "b")
        with closing(sqlite3.connect(self.path("a.whf"))) as client:
            self.assertEqual(client.execute("SELECT name FROM documents").fetchall(), [("b",)])


class InterruptionTest(PreloadedTest):
    WRITERS = [("add a.whf c", "unlink", ["a", "b", "c"]), ("remove a.whf a", "unlink", ["b"]),
               ("pack -f -o a.whf c", "rename", ["c"]), ("compact a.whf", "rename", ["a", "b"]),
               ("merge -f -o a.whf other.whf", "rename", ["c"])]

    def setUp(self) -> None:
        super().setUp()
        self.pack({"c": "ash\n"}, archive="other.whf")
        self.pack({"a": "elm\n", "b": "yew\n"}, archive="fresh.whf")

    def test_a_change_that_was_made_is_a_success(self) -> None:
        for command, commit, names in self.WRITERS:
            for moment, number in [(commit, signal.SIGINT), ("output", signal.SIGTERM)]:
                with self.subTest(command=command, moment=moment):
                    self.copy("fresh.whf", "a.whf")
                    result = self.suffer(f"{moment}:{number:d}", command, 0)
                    self.assertIn(b"the change was made", result.stderr)
                    self.assertNotIn(b"as it was", result.stderr)
                    self.assertEqual((self.beside(), self.names()), ([], names))

    def test_a_death_by_the_signal_has_changed_nothing(self) -> None:
        self.copy("fresh.whf", "a.whf")
        before = self.files()
        for command in ["compact a.whf", "pack -o new.whf c", "merge -f -o a.whf other.whf"]:
            result = self.suffer(f"sync:{signal.SIGINT:d}", command, -signal.SIGINT)
            self.assertIn(b"no archive was made or changed", result.stderr)
            self.assertEqual(self.files(), before)


class FileSystemTest(PreloadedTest):
    COMMANDS = ["pack -o {0} a", "add {0} b c", "remove {0} c", "compact {0}",
                "merge -f -o {0} {0}", "pack -f -o {0} a b", "search yew {0}",
                "unpack {0} -f -C out"]

    def setUp(self) -> None:
        super().setUp()
        for name, text in [("a", "elm\n"), ("b", "yew\n"), ("c", "ash\n")]:
            self.write(name, text)

    def test_where_flock_and_fcntl_locks_meet(self) -> None:
        for command in self.COMMANDS:
            self.suffer("nfs-locks", command.format("a.whf"), 0)
        self.assertEqual(self.names(), ["a", "b"])

    def test_a_temporary_in_use_is_not_swept_however_old(self) -> None:
        writer = self.start("pack", "-o", "a.whf", "-")
        assert writer.stdin
        writer.stdin.write(b"more than a pipe holds\n" * 5000)
        writer.stdin.flush()
        held = list(self.folder.glob(".wordhuff-partial-*"))
        for path in held:
            os.utime(path, (0, 0))
        self.wordhuff("pack", "-o", "other.whf", "a")
        self.assertEqual({path.exists() for path in held}, {True})

    def test_a_failure_that_only_close_reports(self) -> None:
        self.wordhuff("pack", "-o", "a.whf", "a")
        before = self.files()
        for command in ["unpack a.whf -C out", "pack -o new.whf b", "compact a.whf"]:
            self.assertIn(b"quota", self.suffer("late-quota", command, 2).stderr)
            self.assertEqual(self.files(), before)

    def test_folders_with_long_paths(self) -> None:
        for depth in (2, 15):
            folder = "/".join(["d" * 255] * depth)
            self.path(folder).mkdir(parents=True)
            for command in self.COMMANDS:
                self.wordhuff(*command.format(f"{folder}/a.whf").split())
            self.suffer(f"unlink:{signal.SIGKILL:d}", f"remove {folder}/a.whf a", -signal.SIGKILL)
            self.path(f"{depth}.whf").symlink_to(f"{folder}/a.whf")
            self.assertEqual(self.names(f"{depth}.whf"), ["a", "b"])
            self.assertFalse(self.path(f"{folder}/a.whf-journal").exists())
            self.assertIn("no document named", self.error("cat", f"{folder}/a.whf", "none"))
        self.assertIn("File name too long", self.error("list", f"{folder}/{folder}/a.whf"))

    def test_a_current_folder_that_no_path_can_name(self) -> None:
        script = f"""for i in $(seq 20); do mkdir {'d' * 255}; cd -P {'d' * 255}; done
                     echo elm >a; echo yew >b; ln -s real.whf a.whf; "$0" pack -qo real.whf a
                     "$0" add -q a.whf b; "$0" compact -q a.whf; test -L a.whf; "$0" cat a.whf"""
        result = subprocess.run(["bash", "-ec", script, PROGRAM], cwd=self.folder,
                                capture_output=True, check=False)
        self.assertEqual(result.stdout, b"elm\nyew\n", result.stderr)

    def test_a_name_with_no_room_for_a_journal(self) -> None:
        name = "n" * 255
        self.wordhuff("pack", "-o", name, "a")
        self.assertIn("File name too long", self.error("add", name, "b"))
        self.assertEqual(self.names(name), ["a"])

    def test_an_archive_that_is_replaced_during_a_change(self) -> None:
        self.wordhuff("pack", "-o", "a.whf", "a")
        self.wordhuff("pack", "-o", "backup", "b")
        writer = self.start("add", "a.whf", "-")
        assert writer.stdin
        writer.stdin.write(b"more than a pipe holds\n" * 5000)
        writer.stdin.flush()
        self.path("backup").replace(self.path("a.whf"))
        self.assertIn(b"moved or replaced", writer.communicate()[1])
        self.assertEqual((writer.returncode, self.names(), self.beside()), (2, ["b"], []))
