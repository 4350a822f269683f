"""A folder of text, and the forms of it that wordhuff and its peers work on."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable
from dataclasses import astuple
from functools import cached_property
from pathlib import Path

from benchmark.measure import BenchError, Command, Run, Settings, measure, output_of, run_once

LEVELS: dict[str, list[str]] = {"fast": ["--fast"], "default": [], "best": ["--best"]}


def regular_files(folder: Path) -> list[Path]:
    """What pack takes from a folder: no links and no special files."""
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    return sorted((path for path in paths if path.is_file() and not path.is_symlink()),
                  key=os.fsencode)


class Corpus:
    """Commands run in the folder's parent, so that all tools print the same names."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self.folder = folder.resolve()
        self.name = self.folder.name
        self.settings = settings
        self.files = {path: path.stat().st_size for path in regular_files(self.folder)}
        self.size = sum(self.files.values())
        if not self.size:
            raise BenchError(f"{folder} is not a folder of text")
        # Whatever is kept between runs is dropped when the corpus or the thread count changes.
        state = [settings.threads, *((str(path), size, path.stat().st_mtime_ns)
                                     for path, size in self.files.items())]
        self.work = settings.work / f"{self.name}-{digest(state)}"
        self.work.mkdir(parents=True, exist_ok=True)
        self.output = self.work / "output"

    def wordhuff(self, command: str, *arguments: str | Path) -> Command:
        return [self.settings.program, command, f"-j{self.settings.threads}", *map(str, arguments)]

    def pack(self, archive: Path, *arguments: str | Path) -> Command:
        return self.wordhuff("pack", "--force", "--quiet", "-o", archive, *arguments)

    def run(self, command: Command) -> bytes:
        return output_of(command, self.folder.parent)

    def measure(self, command: Command, prepare: Command = ()) -> Run:
        """Leaves what the command printed in self.output."""
        return measure(command, self.folder.parent, self.output, self.settings, prepare=prepare)

    def kept(self, name: str, make: Callable[[Path], object], renew: bool = False) -> Path:
        """A file or folder that is made once, and named only when it is complete."""
        path = self.work / name
        if renew or not path.exists():
            unfinished = self.work / "unfinished"
            shutil.rmtree(unfinished, ignore_errors=True)
            unfinished.mkdir()
            make(unfinished / name)
            (unfinished / name).replace(path)
        return path

    def kept_run(self, name: str, run: Callable[[], Run], renew: bool = False) -> Run:
        path = self.kept(f"{name}.json",
                         lambda path: path.write_text(json.dumps(astuple(run()))), renew)
        return Run(*json.loads(path.read_text()))

    def archive(self, level: str = "default") -> Path:
        """Packed again only if the program is newer."""
        path = self.work / f"{level}.whf"
        if not path.exists() or path.stat().st_mtime < os.stat(self.settings.program).st_mtime:
            self.run(self.pack_level(level))
        return path

    def pack_level(self, level: str) -> Command:
        return self.pack(self.work / f"{level}.whf", *LEVELS[level], self.name)

    @cached_property
    def joined(self) -> Path:
        """The files end to end, which is the best case for a general compressor."""
        def join(path: Path) -> None:
            with path.open("wb") as joined:
                for file in self.files:
                    with file.open("rb") as source:
                        shutil.copyfileobj(source, joined)
        return self.kept("joined", join)

    def excerpt(self, offset: int, size: int) -> bytes:
        with self.joined.open("rb") as text:
            text.seek(offset)
            return text.read(size)

    @cached_property
    def line_count(self) -> int:
        return int(self.run(["wc", "-l", str(self.joined)]).split()[0])

    def compressed(self, tool: str, *options: str) -> tuple[Path, Run]:
        """The joined files through a compressor, which is timed once and for all."""
        path = self.work / f"joined.{tool}"
        command = [tool, *options, "-c", str(self.joined)]
        return path, self.kept_run(tool, lambda: run_once(command, self.work, path))

    @cached_property
    def zstd_tree(self) -> Path:
        """A folder with a copy of the corpus's, in which each file is compressed by itself."""
        return self.kept("zstd-tree", lambda path: self.run(
            ["zstd", "-3", "-q", "-r", "--output-dir-mirror", str(path), self.name]))

    def fts5(self) -> tuple[Path, Run]:
        """An FTS5 table with a row for each document, holding its text."""
        path = self.work / "fts5.db"
        folder = self.name.replace("'", "''")
        script = ("CREATE VIRTUAL TABLE documents USING fts5(name UNINDEXED, body,"
                  " tokenize='unicode61 remove_diacritics 0');"
                  "INSERT INTO documents SELECT name, CAST(data AS TEXT)"
                  f" FROM fsdir('{folder}') WHERE mode & 0xF000 = 0x8000;")

        def build() -> Run:
            path.unlink(missing_ok=True)
            return run_once(["sqlite3", str(path), script], self.folder.parent, self.output)
        return path, self.kept_run("fts5", build)

    @cached_property
    def frequencies(self) -> dict[str, int]:
        """The words of at least four letters, by falling count."""
        listing = self.run(self.wordhuff("words", "--fold", self.archive()))
        rows = (line.partition("\t") for line in listing.decode(errors="replace").split("\n"))
        return {word: int(count) for count, _, word in rows if is_plain_word(word, 4)}


def is_plain_word(word: str, least_letters: int) -> bool:
    """Letters of a script that has case, and so spaces: all tools agree on where it ends."""
    return len(word) >= least_letters and all(c.lower() != c.upper() for c in word)


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]
