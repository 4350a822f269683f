"""Pipes, terminals, signals, full disks, and files that are not what they should be."""

import os
import random
import resource
import signal
import sqlite3
import subprocess
import time
from contextlib import closing, suppress
from pathlib import Path

from support import (PROGRAM, TIMEOUT_SECONDS, TINY_BLOCKS, CliTest, open_terminal, prose,
                     read_terminal)

NOBODY = 65534


def has_open(pid: int, path: Path) -> bool:
    with suppress(FileNotFoundError):  # a descriptor was closed meanwhile
        return any(link.samefile(path) for link in Path(f"/proc/{pid}/fd").iterdir())
    return False


class ArchiveFileTest(CliTest):
    def test_wrong_files_get_different_messages(self) -> None:
        self.pack({"text": prose(20_000)})
        whole = self.path("a.whf").read_bytes()
        self.write("cut", whole[:len(whole) // 2])
        for name, statement in [("other", "CREATE TABLE t (x)"),
                                ("a.whf", "PRAGMA user_version = 99")]:
            with closing(sqlite3.connect(self.path(name))) as database:
                database.execute(statement)
        self.path("a.whf").rename(self.path("future"))
        before = self.files()
        for command in ["search elm {}", "cat {}", "list {}", "info {}", "verify {}",
                        "words {}", "unpack {}", "add {} text", "remove {} text", "compact {}",
                        "merge -o new.whf {}"]:
            messages = set()
            for name in ["text", "other", "future", "absent", "cut"]:
                message = self.error(*command.format(name).split())
                self.assertTrue(message.startswith(f"wordhuff: {name}: "), message)
                messages.add(message.replace(name, "", 1))
            self.assertEqual(len(messages), 5, messages)
        for name in ["future", "cut"]:  # what is no archive, grep searches as it is
            self.assertEqual(self.error("grep", "elm", name), self.error("search", "elm", name))
        self.assertEqual(self.files(), before)

    def test_damage_gives_the_right_answer_or_an_error(self) -> None:
        self.pack({"a": prose(1500) + "a heron\n", "b": "heron two\n"}, "--block-bytes", "512")
        whole = self.path("a.whf").read_bytes()
        commands = [(*line.split(), "a.whf") for line in ["search heron", "search -c heron", "cat"]]
        answers = [self.wordhuff(*command).stdout for command in commands]
        generator = random.Random(1)
        copies = [whole[:len(whole) * eighths // 8] for eighths in range(8)]
        for at in generator.sample([at for at, byte in enumerate(whole) if byte], 40):
            copies.append(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1:])
        for number, copy in enumerate(copies):
            self.write("a.whf", copy)
            for command, answer in zip(commands, answers):
                result = self.wordhuff(*command, status=None)
                if result.returncode != 2:
                    self.assertEqual((result.returncode, result.stdout), (0, answer), number)

    def test_force_replaces_only_an_archive(self) -> None:
        self.write("k.txt", "keep me")
        self.error("pack", "--force", "-o", "k.txt", "k.txt")
        self.assertEqual(self.files(), {"k.txt": b"keep me"})
        self.wordhuff("pack", "-o", "a.whf", "k.txt")
        self.assertIn("--force", self.error("pack", "-o", "a.whf", "k.txt"))

    def test_a_missing_file_gets_a_remedy(self) -> None:
        for command in ["list absent", "pack -o a.whf absent", "grep -f absent a.whf"]:
            self.assertRegex(self.error(*command.split()), "absent: .*; check the name")

    def test_an_archive_never_packs_itself(self) -> None:
        self.write("d/text", "elm")
        for command in ["pack --force -o d/a.whf d", "pack --force -o d/a.whf d", "add d/a.whf d"]:
            self.assertNotIn(b"partial", self.wordhuff(*command.split()).stderr)
            self.assertEqual(self.output("list", "d/a.whf").split(), ["3", "UTF-8", "d/text"])

    def test_a_read_only_archive_is_searchable(self) -> None:
        self.pack({"a": "elm\n"})
        before = self.files()
        self.path("a.whf").chmod(0o444)
        self.folder.chmod(0o555)
        self.addCleanup(self.folder.chmod, 0o700)
        user = NOBODY if os.geteuid() == 0 else None
        try:
            process = self.start("search", "elm", "a.whf", user=user)
        except PermissionError:
            self.skipTest(f"a plain user cannot run {PROGRAM}")
        self.assertEqual(process.communicate(), (b"a:1:elm\n", b""))
        self.assertEqual(self.files(), before)

    def test_a_busy_archive_is_reported_after_the_wait(self) -> None:
        self.pack({"a": "elm\n"})
        with closing(sqlite3.connect(self.path("a.whf"))) as database:
            database.execute("BEGIN EXCLUSIVE")
            started = time.monotonic()
            self.assertIn("a.whf", self.error("remove", "--wait", "0", "a.whf", "a"))
            self.assertIn("a.whf", self.error("search", "--wait", "0", "elm", "a.whf"))
            self.assertLess(time.monotonic() - started, 20)


class InterruptionTest(CliTest):
    WRITERS = [("pack", "--force", "-o", "a.whf"), ("pack", "-o", "new.whf"), ("add", "a.whf")]

    def interrupt(self, command: tuple[str, ...], signal_number: int) -> None:
        process = self.start(*command, *TINY_BLOCKS, "-")
        assert process.stdin
        # More than a pipe holds, so the program is at work by the time that this returns.
        process.stdin.write(b"many words of text\n" * 70_000)
        process.stdin.flush()
        process.send_signal(signal_number)
        self.assertEqual(process.wait(TIMEOUT_SECONDS), -signal_number)

    def test_a_signal_leaves_no_litter(self) -> None:
        self.pack({"a": "elm\n"})
        before = self.files()
        for signal_number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            for command in self.WRITERS:
                self.interrupt(command, signal_number)
                self.assertEqual(self.files(), before, command)

    def test_a_kill_leaves_the_old_archive(self) -> None:
        self.pack({"a": "elm\n"})
        for command in self.WRITERS:
            self.interrupt(command, signal.SIGKILL)
            self.assertEqual(self.output("cat", "a.whf"), "elm\n")
            self.assertFalse(self.path("new.whf").exists())

    def test_running_out_of_room_leaves_the_old_archive(self) -> None:
        self.pack({"a": "elm\n"})
        self.write("noise", random.Random(1).randbytes(600_000))
        before = self.files()
        for command in self.WRITERS:
            process = self.start(*command, "noise", preexec_fn=lambda: resource.setrlimit(
                resource.RLIMIT_FSIZE, (200_000, 200_000)))
            self.assertIn(b".whf", process.communicate()[1])
            self.assertEqual(process.returncode, 2)
            self.assertEqual(self.files(), before, command)


class PipeTest(CliTest):
    def test_a_closed_pipe_ends_the_run_quietly(self) -> None:
        self.pack({"t": "tick tock\n" * 1_000_000}, "--fast")
        for command, first in [("search tick a.whf", b"t:1:tick tock\n"),
                               ("cat a.whf", b"tick tock\n")]:
            # Python ignores SIGPIPE, and a child inherits that unless it is restored.
            for restore, status in [(True, -signal.SIGPIPE), (False, 0)]:
                process = self.start(*command.split(), restore_signals=restore)
                assert process.stdout and process.stderr
                self.assertEqual(process.stdout.readline(), first)
                process.stdout.close()
                self.assertEqual(process.stderr.read(), b"")
                self.assertEqual(process.wait(TIMEOUT_SECONDS), status)

    def test_a_failed_write_is_an_error(self) -> None:
        self.pack({"a": "elm\n"})
        for command in ["cat a.whf", "search elm a.whf", "search -c elk a.whf", "grep elm a.whf",
                        "list a.whf", "info a.whf", "words a.whf", "--help", "--version"]:
            with open("/dev/full", "wb") as full:
                process = self.start(*command.split(), stdout=full)
            self.assertIn(b"standard output: cannot write", process.communicate()[1])
            self.assertEqual(process.returncode, 2, command)

    def test_a_closed_standard_output_is_an_error_and_harms_no_archive(self) -> None:
        self.pack({"a": "elm\n", "b": "yew\n"})
        process = self.start("remove", "a.whf", "b", preexec_fn=lambda: os.close(1))
        self.assertEqual(process.wait(TIMEOUT_SECONDS), 2)
        self.assertEqual(self.output("cat", "a.whf"), "elm\n")

    def test_a_non_blocking_pipe_gets_everything(self) -> None:
        text = b"tick tock\n" * 400_000
        self.pack({"t": text}, "--fast")
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        self.start("cat", "a.whf", stdout=writer)
        os.close(writer)
        with open(reader, "rb") as pipe:
            self.assertTrue(pipe.read() == text)


class TerminalTest(CliTest):
    def test_colour_only_where_it_is_wanted(self) -> None:
        self.pack({"a": "elm\n"})
        search = ("search", "elm", "a.whf")
        plain = b"a:1:elm\n"
        self.assertIn(b"\x1b[01;31m", self.on_terminal(*search))
        self.assertEqual(self.on_terminal(*search, "--color=never"), plain)
        self.assertEqual(self.on_terminal(*search, env={"NO_COLOR": "1"}), plain)
        self.assertEqual(self.on_terminal(*search, env={"TERM": "dumb"}), plain)
        self.assertIn(b"\x1b[", self.on_terminal(*search, "--color=always", env={"NO_COLOR": "1"}))
        self.assertEqual(self.wordhuff(*search, "--color").stdout, plain)

    def test_text_cannot_send_control_sequences(self) -> None:
        name = "n\x1b]0;x\x07"
        self.pack({name: "é é é elm \x1b[2J\x9b\x08\rok".encode() + b" \x9b yew\n"},
                  "--encoding", "UTF-8")
        self.path("a.whf").rename(self.path("\x1b.whf"))
        for command in ["cat {}", "list {}", "list --json {}", "verify {}", "search elm {} {}",
                        "search -l elm {}", "search --kwic elm {}", "search --kwic --csv elm {}",
                        "search --rank elm {}", "search --explain elm {} {}", "grep -o .* {}",
                        "cat {} \x1b[2J", "compact {}", "search --\x1b[2J"]:
            arguments = command.replace("{}", "\x1b.whf").split()
            shown = self.on_terminal(*arguments, "--color=never").decode()
            self.assertNotRegex(shown, "[\x00-\x08\x0b-\x1f\x7f-\x9f]", command)
            self.assertRegex(shown, r"\\x1b|\\u001b", command)

    def test_cat_keeps_characters_and_layout_across_blocks(self) -> None:
        pieces = ["é\t東京 🦊\r\n" * 200, "lone\r", "\r\n"]
        self.pack({"a": "".join(pieces), "b": b"x \xf0\x9f", "c": b"\xa6\x8a \xc3"}, *TINY_BLOCKS)
        self.assertEqual(self.on_terminal("cat", "a.whf").decode(),
                         pieces[0] + "lone\\x0d\r\nx 🦊 \\xc3")

    def slow_pack(self, *options: str) -> bytes:
        reader, writer = open_terminal()
        process = self.start("pack", "-fo", "a.whf", "--fast", *options, "-",
                             stdout=subprocess.DEVNULL, stderr=writer)
        os.close(writer)
        assert process.stdin
        process.stdin.write(b"tick tock\n" * 200_000)
        time.sleep(0.35)
        process.communicate(b"tick tock\n" * 200_000)
        return read_terminal(reader)

    def test_a_long_run_shows_progress_and_erases_it(self) -> None:
        self.assertRegex(self.slow_pack(), rb"^(\rpacking [^\n]*/s\x1b\[K)+\r\x1b\[K$")
        self.assertEqual(self.slow_pack("--quiet"), b"")

    def held_up(self, *arguments: str) -> bytes:
        """What a command shows when a lock on a.whf has made it a long run."""
        reader, writer = open_terminal()
        with closing(sqlite3.connect(self.path("a.whf"))) as holder:
            holder.execute("BEGIN EXCLUSIVE")
            process = self.start(*arguments, stdout=subprocess.DEVNULL, stderr=writer)
            os.close(writer)
            while process.poll() is None and not has_open(process.pid, self.path("a.whf")):
                time.sleep(0.01)
            time.sleep(0.35)
        shown = read_terminal(reader)
        self.assertEqual(process.wait(TIMEOUT_SECONDS), 0, shown)
        return shown

    def test_the_other_long_commands_show_progress(self) -> None:
        self.pack({"old": prose(20_000)})
        self.write("new", prose(20_000, seed=2))
        for command, activity in [("add a.whf new", b"adding"), ("compact a.whf", b"compacting"),
                                  ("unpack a.whf -C out", b"unpacking"),
                                  ("verify a.whf", b"verifying")]:
            self.assertRegex(self.held_up(*command.split()),
                             rb"^(\r%s [^\n]*/s\x1b\[K)+\r\x1b\[K$" % activity)
