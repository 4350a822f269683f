"""What the tests of the command line share. $WORDHUFF names the program under test."""

from __future__ import annotations

import fcntl
import json
import os
import pty
import random
import shutil
import struct
import subprocess
import tempfile
import termios
import tty
import unittest
from pathlib import Path
from typing import Any, Mapping, Union

PROGRAM = os.path.abspath(os.environ["WORDHUFF"])
TIMEOUT_SECONDS = 300
# Packing with these puts a seam between blocks, spans or segments every few words.
TINY_BLOCKS = ("--block-bytes", "64", "--span-symbols", "4", "--segment-bytes", "4096")
IS_SANITIZED = bool(os.environ.get("WORDHUFF_SANITIZE"))
# A child's peak counts its parent's memory too, so a small process has to start the program.
MEASURE = """import resource, subprocess, sys
status = subprocess.call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)"""

Text = Union[str, bytes]
Result = subprocess.CompletedProcess[bytes]


def as_bytes(text: Text) -> bytes:
    return text.encode() if isinstance(text, str) else text


def environment(changes: Mapping[str, str] | None = None) -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    return {**inherited, "TERM": "xterm", **(changes or {})}


def prose(word_count: int, seed: int = 1) -> str:
    """Lines of made-up words, a few of them common and most rare, as in real text."""
    generator = random.Random(seed)
    vocabulary = ["".join(generator.choices("etaoinshrdlu", k=generator.randint(2, 9)))
                  for _ in range(2000)]
    words = generator.choices(vocabulary, [1 / rank for rank in range(1, 2001)], k=word_count)
    gaps = generator.choices([" ", ", ", ".\n"], [10, 1, 1], k=word_count)
    return "".join(word + gap for word, gap in zip(words, gaps)) + "\n"


def sentences(count: int, seed: int = 1) -> str:
    """Each word tells the kind of the next, but not which it is."""
    generator = random.Random(seed)
    kinds = ["some", "Old", "heron", "took", "é", "fish"]
    return "".join(" ".join(kind + generator.choice("abcdefghijklmnopqrst") for kind in kinds)
                   + " by the sea\n" for _ in range(count))


class CliTest(unittest.TestCase):
    """Runs the program in a folder that each test has to itself."""

    def setUp(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="wordhuff-test-"))
        self.addCleanup(shutil.rmtree, self.folder)

    def path(self, name: Text) -> Path:
        return self.folder / os.fsdecode(name)

    def write(self, name: Text, content: Text) -> Path:
        path = self.path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(as_bytes(content))
        return path

    def files(self) -> dict[str, bytes]:
        """Everything in the folder, to show that a command changed nothing."""
        return {str(path.relative_to(self.folder)): path.read_bytes()
                for path in self.folder.rglob("*") if path.is_file()}

    def wordhuff(self, *arguments: Text, status: int | None = 0, stdin: Text = b"",
                 env: Mapping[str, str] | None = None) -> Result:
        """Runs the program and checks its exit status, unless `status` is None."""
        result = subprocess.run([PROGRAM, *arguments], cwd=self.folder, input=as_bytes(stdin),
                                capture_output=True, env=environment(env),
                                timeout=TIMEOUT_SECONDS, check=False)
        if status is not None:
            self.assertEqual(result.returncode, status, (arguments, result.stderr[-2000:]))
        return result

    def start(self, *arguments: Text, **options: Any) -> subprocess.Popen[bytes]:
        """Starts the program with pipes, unless `options` gives it other streams."""
        pipes = {name: subprocess.PIPE for name in ("stdin", "stdout", "stderr")}
        settings: dict[str, Any] = {"cwd": self.folder, "env": environment(), **pipes, **options}
        process = subprocess.Popen([PROGRAM, *arguments], **settings)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def output(self, *arguments: Text, status: int = 0) -> str:
        return self.wordhuff(*arguments, status=status).stdout.decode()

    def error(self, *arguments: Text) -> str:
        """The message of a run that must fail."""
        return self.wordhuff(*arguments, status=2).stderr.decode(errors="replace")

    def json(self, *arguments: Text) -> Any:
        return json.loads(self.output(*arguments))

    def json_lines(self, *arguments: Text) -> list[Any]:
        return [json.loads(line) for line in self.wordhuff(*arguments).stdout.splitlines()]

    def pack(self, documents: Mapping[str, Text], *options: str, archive: str = "a.whf") -> str:
        """Writes the documents, packs them in the order given, and returns the archive's name."""
        for name, content in documents.items():
            self.write(name, content)
        self.wordhuff("pack", "--force", "-o", archive, *options, "--", *documents)
        return archive

    def on_terminal(self, *arguments: Text, env: Mapping[str, str] | None = None,
                    columns: int = 0) -> bytes:
        """All that the program writes when both of its output streams are a terminal."""
        reader, writer = open_terminal()
        fcntl.ioctl(writer, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        process = self.start(*arguments, stdin=subprocess.DEVNULL, stdout=writer, stderr=writer,
                             env=environment(env))
        os.close(writer)
        shown = read_terminal(reader)
        process.wait(TIMEOUT_SECONDS)
        return shown


def open_terminal() -> tuple[int, int]:
    """The reading and the writing end of a terminal that passes bytes unchanged."""
    reader, writer = pty.openpty()
    tty.setraw(writer)
    return reader, writer


def read_terminal(reader: int) -> bytes:
    """Reads until every writer has gone, which Linux reports as an error, and closes."""
    shown = bytearray()
    try:
        while piece := os.read(reader, 65536):
            shown += piece
    except OSError:
        pass
    os.close(reader)
    return bytes(shown)
