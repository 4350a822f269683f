"""Changes that are interrupted, crowded or short of room, and who may read what they write."""

import fcntl
import os
import random
import resource
import signal
import sqlite3
import stat
import subprocess
import threading
import time
from contextlib import closing

from support import PROGRAM, TIMEOUT_SECONDS, CliTest, prose

NOBODY = 65534


class ChangeTest(CliTest):
    def wait_for(self, name: str) -> None:
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not self.path(name).exists():
            self.assertLess(time.monotonic(), deadline, name)
            time.sleep(0.01)

    def test_ctrl_c_in_the_middle_of_a_change_leaves_no_journal(self) -> None:
        if "thread" in os.environ.get("WORDHUFF_SANITIZE", ""):
            self.skipTest("the thread sanitizer holds signals back, and delivers them itself")
        self.pack({"a": "elm\n"})
        self.write("b", "yew\n")
        before = self.files()
        for command in ["add a.whf b", "remove a.whf a"]:
            with closing(sqlite3.connect(self.path("a.whf"))) as reader:
                reader.executescript("BEGIN; SELECT * FROM archive")
                process = self.start(*command.split(), "--wait", "1000")
                self.wait_for("a.whf-journal")
                process.send_signal(signal.SIGINT)
                self.assertEqual(process.wait(TIMEOUT_SECONDS), -signal.SIGINT)
            self.assertEqual(self.files(), before, command)

    def test_a_disk_that_fills_while_the_archive_grows(self) -> None:
        generator = random.Random(1)
        self.pack({"a": generator.randbytes(300_000), "b": "elm\n"})
        self.write("more", generator.randbytes(200_000))
        before = self.files()
        for command, room in [("add a.whf more", 400_000), ("remove a.whf b", 100),
                              ("compact a.whf", 200_000), ("merge -o new.whf a.whf", 200_000),
                              ("unpack a.whf a -C out", 200_000)]:
            process = self.start(*command.split(), preexec_fn=lambda room=room: resource.setrlimit(
                resource.RLIMIT_FSIZE, (room, room)))
            self.assertRegex(process.communicate()[1], b"cannot write: File too large", command)
            self.assertEqual(process.returncode, 2)
            self.assertEqual(self.files(), before, command)

    def test_writers_take_turns_while_readers_see_whole_archives(self) -> None:
        self.pack({"0": "heron\n"})
        names = [str(number) for number in range(1, 7)]
        for name in names:
            self.write(name, prose(3000, seed=int(name)) + "heron\n")
        writers = [self.start("add", "--wait", "200", "a.whf", name) for name in names]
        writers.insert(3, self.start("compact", "--wait", "200", "a.whf"))
        counts = [1]
        while any(writer.poll() is None for writer in writers):
            counts.append(int(self.output("search", "-c", "--wait", "200", "heron", "a.whf")))
        self.assertEqual([writer.returncode for writer in writers], [0] * 7)
        self.assertEqual(counts, sorted(counts))
        self.assertEqual(self.output("search", "-c", "heron", "a.whf"), "7\n")
        self.wordhuff("verify", "a.whf")

    def test_packing_the_archives_own_folder_keeps_the_lock(self) -> None:
        self.write("d/text", "elm\n")
        self.wordhuff("pack", "-o", "d/a.whf", "d")
        writer = self.start("add", "d/a.whf", "d", "d/a.whf", "-")
        assert writer.stdin
        writer.stdin.write(b"more than a pipe holds\n" * 70_000)
        writer.stdin.flush()
        self.assertIn("another process", self.error("remove", "--wait", "0", "d/a.whf", "d/text"))

    def test_a_file_that_changes_while_it_is_read(self) -> None:
        path = self.write("log", prose(50_000))
        is_over = threading.Event()

        def scribble() -> None:
            generator = random.Random(1)
            with path.open("r+b", buffering=0) as log:
                while not is_over.wait(0.0002):
                    log.seek(generator.randrange(600_000))
                    log.write(generator.choice([b"\xff\xfe", "é\r".encode(), b"elm\n" * 500]))
                    log.truncate(generator.randrange(300_000, 600_000))

        scribbler = threading.Thread(target=scribble)
        scribbler.start()
        self.addCleanup(scribbler.join)
        self.addCleanup(is_over.set)
        for _ in range(6):
            result = self.wordhuff("pack", "--force", "-o", "a.whf", "log", status=None)
            if result.returncode == 0:
                self.wordhuff("verify", "a.whf")
            else:
                self.assertRegex(result.stderr, b"log: .*changed")

    def test_a_later_write_sweeps_only_abandoned_temporaries(self) -> None:
        abandoned, held, recent = (self.write(f".wordhuff-partial-{digit * 16}", "")
                                   for digit in "012")
        for path in (abandoned, held):
            os.utime(path, (0, 0))
        with held.open() as owner:
            fcntl.flock(owner, fcntl.LOCK_SH)
            self.pack({"a": "elm\n"})
        self.assertEqual([path.exists() for path in (abandoned, held, recent)], [False, True, True])


class PermissionTest(CliTest):
    def setUp(self) -> None:
        super().setUp()
        self.addCleanup(os.umask, os.umask(0o022))
        for name, mode in [("open", 0o644), ("team", 0o640), ("secret", 0o600)]:
            self.write(name, name).chmod(mode)

    def mode_after(self, command: str, archive: str = "a.whf") -> int:
        self.wordhuff(*command.split())
        return stat.S_IMODE(self.path(archive).stat().st_mode)

    def test_pack_and_merge_follow_the_least_readable_input(self) -> None:
        self.wordhuff("pack", "-o", "other.whf", "-", stdin="x")
        self.path("other.whf").chmod(0o644)
        for inputs, mode in [("open", 0o644), ("open team", 0o640), ("secret team open", 0o600)]:
            self.assertEqual(self.mode_after(f"pack --force -o a.whf {inputs}"), mode)
            self.assertEqual(self.mode_after("merge -f -o m.whf other.whf a.whf", "m.whf"), mode)

    def test_changes_only_ever_narrow(self) -> None:
        self.assertEqual([self.mode_after(command) for command in [
            "pack -o a.whf open", "compact a.whf", "add a.whf team", "compact a.whf",
            "add a.whf secret", "remove a.whf secret", "compact a.whf"]],
            [0o644, 0o644, 0o640, 0o640, 0o600, 0o600, 0o600])

    def test_another_group_may_not_read(self) -> None:
        if os.geteuid() != 0:
            self.skipTest("only root can give a file to any group")
        os.chown(self.path("team"), -1, NOBODY)
        self.assertEqual(self.mode_after("pack -o a.whf team"), 0o600)

    def test_a_read_only_archive_in_a_read_only_folder(self) -> None:
        self.wordhuff("pack", "-o", "a.whf", "open")
        self.path("a.whf").chmod(0o444)
        self.folder.chmod(0o555)
        self.addCleanup(self.folder.chmod, 0o700)
        before = self.files()
        for command in ["cat", "list", "info", "verify", "words", "search open", "grep open"]:
            result = self.as_plain_user(*command.split(), "a.whf")
            self.assertEqual((result.returncode, result.stderr), (0, b""), command)
        for command in ["compact a.whf", "remove a.whf open", "add a.whf -"]:
            result = self.as_plain_user(*command.split())
            self.assertEqual(result.returncode, 2, command)
            self.assertRegex(result.stderr, b"read-only|Permission denied")
        self.assertEqual(self.files(), before)

    def as_plain_user(self, *arguments: str) -> subprocess.CompletedProcess[bytes]:
        try:
            return subprocess.run([PROGRAM, *arguments], cwd=self.folder, input=b"new",
                                  user=NOBODY if os.geteuid() == 0 else None, capture_output=True,
                                  timeout=TIMEOUT_SECONDS, check=False)
        except PermissionError:
            self.skipTest(f"a plain user cannot run {PROGRAM}")
