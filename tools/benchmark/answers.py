"""Runs one query through wordhuff and its peers, and compares the lines that they print."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from benchmark.corpus import Corpus, digest
from benchmark.measure import Command, Run, Variables, execute, measure
from benchmark.report import Report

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
    word: str = ""  # or the phrase, for the peers that have an index
    reach: int = 0  # how many more lines than one a hit is likely to touch
    ugrep_agrees: bool = True  # false if ugrep gives the query another meaning


def read_lines(output: Path) -> dict[Place, bytes]:
    return {(line[1], int(line[2])): line[3] for line in PRINTED_LINE.finditer(output.read_bytes())}


def ripgrep(corpus: Corpus, query: Query) -> Command:
    return [*RIPGREP, f"-j{corpus.settings.threads}", *query.rg, corpus.name]


def is_served_by_bit_scan(corpus: Corpus, query: Query) -> bool | None:
    """Whether most of the blocks that were read were scanned. None if the program does not say."""
    printed = execute(corpus.wordhuff(*query.wordhuff, "--stats", corpus.archive())).stderr.decode()
    stats = {name: int(count) for name, count in re.findall(r"^(.*): (\d+)$", printed, re.M)}
    scanned = stats.get("blocks scanned for bits")
    return None if scanned is None else 2 * scanned > stats["blocks read"]


class Contest:
    """Times wordhuff and checks its answer at once; each against_ method adds a peer."""

    def __init__(self, corpus: Corpus, query: Query, report: Report) -> None:
        self.corpus, self.query, self.report = corpus, query, report
        command, *arguments = query.wordhuff
        self.command = corpus.wordhuff(command, *arguments, corpus.archive())
        self.ours = corpus.measure(self.command)
        self.lines = read_lines(corpus.output)
        self.peers: dict[str, Run] = {}
        reference = corpus.kept(f"{digest(query.reference)}.answer", lambda path: path.write_bytes(
            corpus.run([*query.reference, corpus.name])))
        self.complain(query.reference[0], self.differences(read_lines(reference)))

    def lead_over(self, peer: str) -> float:
        return self.peers[peer].seconds / self.ours.seconds

    def rerun(self, variables: Variables) -> Run:
        """Times wordhuff in another environment, where it must give the same answer."""
        if not variables:
            return self.ours
        run = self.corpus.measure(self.command, variables=variables)
        self.complain(f"itself under {variables}",
                      set(self.lines) ^ set(read_lines(self.corpus.output)))
        return run

    def differences(self, theirs: dict[Place, bytes]) -> set[Place]:
        """Only wordhuff's search finds a word that is hyphenated at the end of a line."""
        is_search = self.query.wordhuff[0] == "search"
        hyphenated = {(name, line + step) for (name, line), text in self.lines.items()
                      if is_search and text.rstrip(b"\r").endswith(b"-")
                      for step in range(-self.query.reach, self.query.reach + 2)}
        return (set(theirs) - set(self.lines)) | (set(self.lines) - set(theirs) - hyphenated)

    def complain(self, peer: str, places: set[Place]) -> None:
        if places:
            name, line = min(places)
            self.report.disagree(
                f"{self.corpus.name}: {self.query.label}: wordhuff and {peer} differ in "
                f"{len(places)} places, such as {os.fsdecode(name)}:{line}")

    def time_peer(self, peer: str, command: Command, cwd: Path,
                  variables: Variables = None) -> Path | None:
        """Returns the file of its answer, unless it ran out of time."""
        settings, key = self.corpus.settings, digest([peer, command])
        answer = self.corpus.work / f"{key}.answer"
        self.peers[peer] = self.corpus.kept_run(
            key, lambda: measure(command, cwd, answer, settings, timeout=settings.timeout,
                                 variables=variables),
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
        self.complain(peer, self.differences(theirs) - excused)

    def against_ripgrep(self) -> None:
        command = ripgrep(self.corpus, self.query)
        self.compare("rg", self.time_peer("rg", command, self.corpus.folder.parent))

    def against_ugrep(self, compressed: bool) -> None:
        corpus, peer = self.corpus, "ugrep -z" if compressed else "ugrep"
        if not corpus.wants("ugrep"):
            return
        command = [*UGREP, f"-J{corpus.settings.threads}", *peer.split()[1:], *self.query.ugrep,
                   corpus.name]
        answer = self.time_peer(peer, command,
                                corpus.zstd_tree if compressed else corpus.folder.parent)
        if self.query.ugrep_agrees:
            self.compare(peer, answer)

    def against_codesearch(self) -> None:
        """Its index leaves out files that it takes for binary, so it may only find fewer lines."""
        corpus = self.corpus
        answer = self.time_peer("codesearch", ["csearch", "-n", "-i", rf"\b{self.query.word}\b"],
                                corpus.work, {"CSEARCHINDEX": str(corpus.codesearch_index)})
        if answer is None:
            return
        parent = os.fsencode(corpus.folder.parent) + b"/"
        theirs = {(name.removeprefix(parent), line)
                  for (name, line), text in read_lines(answer).items() if text.isascii()}
        self.complain("codesearch", theirs - set(self.lines))

    def against_fts5(self) -> None:
        """FTS5 names documents, not lines. It misses a word that touches an unspaced script."""
        if not self.corpus.wants("fts5"):
            return
        select = f"SELECT name FROM documents('\"{self.query.word}\"')"
        command = ["sqlite3", "-readonly", str(self.corpus.fts5()[0]), select]
        answer = self.time_peer("FTS5", command, self.corpus.work)
        if answer is None:
            return
        theirs = set(answer.read_bytes().splitlines())
        certain = {name for (name, _), text in self.lines.items() if text.isascii()}
        differing = (theirs - {name for name, _ in self.lines}) | (certain - theirs)
        self.complain("FTS5", {(name, 0) for name in differing})
