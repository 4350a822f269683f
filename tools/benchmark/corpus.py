"""A folder of text, and the forms of it that wordhuff and its peers work on."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import astuple
from functools import cache, cached_property
from pathlib import Path

from benchmark.measure import (BenchError, Command, Run, Settings, Variables, measure, output_of,
                               run_once)

LEVELS: dict[str, list[str]] = {"fast": ["--fast"], "default": [], "best": ["--best"],
                                "ultra": ["--ultra"]}
# These take minutes on a large corpus, so they are left out there unless they are asked for.
SLOW = ("best", "ultra", "gzip", "xz", "counter")
LARGE_BYTES = 200_000_000
VOCABULARY = 300_000  # the commonest words, from which queries are drawn


@cache
def pack_help(program: str) -> str:
    return output_of([program, "pack", "--help"]).decode()


def kept(path: Path, make: Callable[[Path], object], renew: bool = False) -> Path:
    """A file or folder that is made once, and named only when it is complete."""
    if renew or not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as unfinished:
            make(Path(unfinished, path.name))
            Path(unfinished, path.name).replace(path)
    return path


def regular_files(folder: Path) -> list[Path]:
    """What pack takes from a folder: no links and no special files."""
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    return sorted((path for path in paths if path.is_file() and not path.is_symlink()),
                  key=os.fsencode)


class Corpus:
    """Commands run in the folder's parent, so that all tools print the same names."""

    def __init__(self, folder: Path, settings: Settings, pack_options: Sequence[str] = ()) -> None:
        self.folder = folder.resolve()
        self.name = self.folder.name
        self.settings, self.pack_options = settings, pack_options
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

    def wants(self, name: str) -> bool:
        """Whether to measure a level or a peer."""
        too_slow = name in SLOW and self.size > LARGE_BYTES and not self.settings.thorough
        is_known = all(flag in pack_help(self.settings.program) for flag in LEVELS.get(name, []))
        return is_known and not too_slow and name not in self.settings.skipped

    def wordhuff(self, command: str, *arguments: str | Path) -> Command:
        return [self.settings.program, command, f"-j{self.settings.threads}", *map(str, arguments)]

    def pack(self, archive: Path, *arguments: str | Path) -> Command:
        return self.wordhuff("pack", "--force", "--quiet", "-o", archive, *arguments)

    def run(self, command: Command) -> bytes:
        return output_of(command, self.folder.parent)

    def measure(self, command: Command, prepare: Command = (), variables: Variables = None) -> Run:
        """Leaves what the command printed in self.output."""
        return measure(command, self.folder.parent, self.output, self.settings, prepare=prepare,
                       variables=variables)

    def kept(self, name: str, make: Callable[[Path], object], renew: bool = False) -> Path:
        return kept(self.work / name, make, renew)

    def kept_run(self, name: str, run: Callable[[], Run], renew: bool = False) -> Run:
        path = self.kept(f"{name}.json",
                         lambda path: path.write_text(json.dumps(astuple(run()))), renew)
        return Run(*json.loads(path.read_text()))

    def measure_peer(self, name: str, command: Command) -> Run:
        return self.kept_run(name, lambda: self.measure(command), renew=not self.settings.reuse)

    def archive_path(self, level: str) -> Path:
        return self.work / f"{level}-{digest(self.settings.program)}.whf"

    def archive(self, level: str = "default") -> Path:
        """Packed again only if the program is newer."""
        path = self.archive_path(level)
        if not path.exists() or path.stat().st_mtime < os.stat(self.settings.program).st_mtime:
            self.run(self.pack_level(level))
        return path

    def pack_level(self, level: str) -> Command:
        return self.pack(self.archive_path(level), *LEVELS[level], *self.pack_options, self.name)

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

    def compress(self, compressor: str, as_tar: bool, output: Path) -> Command:
        """A command that compresses the joined files, or a tar of the folder."""
        source = self.name if as_tar else str(self.joined)
        script = (f'tar --sort=name -cf - -- "$0" | {compressor}' if as_tar
                  else f'{compressor} -c "$0"')
        return ["bash", "-o", "pipefail", "-c", f'{script} >"$1"', source, str(output)]

    def compressed(self, compressor: str, as_tar: bool = False) -> Path:
        return self.kept(f"{digest([compressor, as_tar])}.{compressor.split()[0]}",
                         lambda path: self.run(self.compress(compressor, as_tar, path)))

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
    def codesearch_index(self) -> Path:
        return self.kept("csearchindex", lambda path: output_of(
            ["cindex", str(self.folder)], variables={"CSEARCHINDEX": str(path)}))

    @cached_property
    def frequencies(self) -> dict[str, int]:
        """Folded words, by falling count."""
        listing = self.kept("words", lambda path: path.write_bytes(self.run(
            self.wordhuff("words", "--fold", f"--top={VOCABULARY}", self.archive()))))
        rows = (line.partition("\t") for line in listing.read_text("utf-8", "replace").split("\n"))
        return {word: int(count) for count, tab, word in rows if tab}


def is_plain_word(word: str, least_letters: int) -> bool:
    """Letters of a script that has case, and so spaces: all tools agree on where it ends."""
    return len(word) >= least_letters and all(c.lower() != c.upper() for c in word)


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]
