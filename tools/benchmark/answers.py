"""Runs one query through wordhuff and its peers, and compares the lines that they print."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from benchmark.corpus import Corpus, digest
from benchmark.measure import Command, Run, measure
from benchmark.report import MIB, Report

Place = tuple[bytes, int]  # a document's name and a line's number
# ugrep prints a bar before the later lines of a hit.
PRINTED_LINE = re.compile(rb"^(.*?)(?:\.zst)?[:|](\d+)[:|](.*)$", re.MULTILINE)
# Tools differ on whether these belong to a word.
DISPUTED = re.compile(rb"[_\x80-\xff]")
RIPGREP = ["rg", "--no-config", "--no-ignore", "--hidden", "--text", "-nH"]
UGREP = ["ugrep", "--hidden", "--text", "-rnH"]


@dataclass(frozen=True)
class Query:
    kind: str
    label: str
    wordhuff: list[str]  # the command and its arguments, but for the archive
    # An untimed command that must print exactly wordhuff's lines, given the folder.
    reference: list[str]
    rg: list[str]
    ugrep: list[str]
    fts5: str = ""
    reach: int = 0  # how many more lines than one a hit is likely to touch
    ugrep_agrees: bool = True  # false if ugrep gives the query another meaning


def read_lines(output: Path) -> dict[Place, bytes]:
    return {(line[1], int(line[2])): line[3] for line in PRINTED_LINE.finditer(output.read_bytes())}


class Contest:
    """Times wordhuff and checks its answer at once; each against_ method adds a peer."""

    def __init__(self, corpus: Corpus, query: Query, report: Report, level: str) -> None:
        self.corpus, self.query, self.report = corpus, query, report
        command, *arguments = query.wordhuff
        self.command = corpus.wordhuff(command, *arguments, corpus.archive(level))
        self.ours = corpus.measure(self.command)
        self.lines = read_lines(corpus.output)
        self.peers: dict[str, Run] = {}
        report.hold(corpus.name, "search memory", self.ours.peak_bytes / MIB)
        reference = corpus.kept(f"{digest(query.reference)}.answer", lambda path: path.write_bytes(
            corpus.run([*query.reference, corpus.name])))
        self.complain(query.reference[0], set(self.lines) ^ set(read_lines(reference)))

    def lead_over(self, peer: str) -> float:
        return self.peers[peer].seconds / self.ours.seconds

    def complain(self, peer: str, places: set[Place]) -> None:
        if places:
            name, line = min(places)
            self.report.disagree(
                f"{self.corpus.name}: {self.query.label}: wordhuff and {peer} differ in "
                f"{len(places)} places, such as {os.fsdecode(name)}:{line}")

    def time_peer(self, peer: str, command: Command, cwd: Path) -> Path | None:
        """Returns the file of its answer, unless it ran out of time."""
        settings, key = self.corpus.settings, digest([peer, command])
        answer = self.corpus.work / f"{key}.answer"
        self.peers[peer] = self.corpus.kept_run(
            key, lambda: measure(command, cwd, answer, settings, timeout=settings.timeout),
            renew=not settings.reuse)
        return answer if self.peers[peer].finished else None

    def compare(self, peer: str, answer: Path | None) -> None:
        """A timed peer keeps its own idea of a word, so it may differ beside a disputed byte."""
        if answer is None:
            return
        theirs, reach = read_lines(answer), self.query.reach
        excused = {(name, line + step) for lines in (self.lines, theirs)
                   for (name, line), text in lines.items() if DISPUTED.search(text)
                   for step in range(-reach, reach + 1)}
        self.complain(peer, (set(self.lines) ^ set(theirs)) - excused)

    def against_ripgrep(self) -> None:
        command = [*RIPGREP, f"-j{self.corpus.settings.threads}", *self.query.rg, self.corpus.name]
        self.compare("rg", self.time_peer("rg", command, self.corpus.folder.parent))

    def against_ugrep(self, compressed: bool) -> None:
        corpus, peer = self.corpus, "ugrep -z" if compressed else "ugrep"
        if "ugrep" in corpus.settings.skipped:
            return
        command = [*UGREP, f"-J{corpus.settings.threads}", *peer.split()[1:], *self.query.ugrep,
                   corpus.name]
        answer = self.time_peer(peer, command,
                                corpus.zstd_tree if compressed else corpus.folder.parent)
        if self.query.ugrep_agrees:
            self.compare(peer, answer)

    def against_fts5(self) -> None:
        """FTS5 names documents, not lines. It misses a word that touches an unspaced script."""
        if "fts5" in self.corpus.settings.skipped:
            return
        select = f"SELECT name FROM documents('\"{self.query.fts5}\"')"
        command = ["sqlite3", "-readonly", str(self.corpus.fts5()[0]), select]
        answer = self.time_peer("FTS5", command, self.corpus.work)
        if answer is None:
            return
        theirs = set(answer.read_bytes().splitlines())
        certain = {name for (name, _), text in self.lines.items() if text.isascii()}
        differing = (theirs - {name for name, _ in self.lines}) | (certain - theirs)
        self.complain("FTS5", {(name, 0) for name in differing})
