"""The section on hard cases: time and memory on a made-up input, and on ten times as much."""

import io
import itertools
import random
import re
import shutil
import tarfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from benchmark.corpus import Corpus, kept
from benchmark.measure import Command, Failure, Run, Settings, run_once
from benchmark.report import Report, duration, memory
from benchmark.searches import SAMPLES

MB = 1_000_000


def write_pieces(path: Path, size: int, pieces: Iterator[str]) -> None:
    with path.open("wb") as file:
        while file.tell() < size:
            file.write(next(pieces).encode())


def shuffled(units: list[str], gap: str, per_line: int) -> Iterator[str]:
    """Drawn by chance, so that no line repeats."""
    generator = random.Random(1)
    while True:
        yield gap.join(generator.choices(units, k=per_line)) + "\n"


def english_lines() -> Iterator[str]:
    return shuffled((SAMPLES / "english.txt").read_text("utf-8").split() + ["whale"], " ", 12)


# Each of these writes an input of about `size` bytes, or of `size` documents.

def english(path: Path, size: int) -> None:
    write_pieces(path, size, english_lines())


def one_line(path: Path, size: int) -> None:
    write_pieces(path, size, (line.replace("\n", " ") for line in english_lines()))


def one_letter(path: Path, size: int) -> None:
    write_pieces(path, size, itertools.repeat("a " * 50))


def japanese(path: Path, size: int) -> None:
    clauses = re.findall(r"\w+[、。]", (SAMPLES / "japanese.txt").read_text("utf-8"))
    write_pieces(path, size, shuffled(clauses + ["確認する。"], "", 6))


def one_word(path: Path, size: int) -> None:
    generator, bases = random.Random(1), b"ACGT" * 64
    write_pieces(path, size, (generator.randbytes(min(size, MB)).translate(bases).decode()
                              for _ in itertools.count()))


def documents(path: Path, size: int) -> None:
    """A tar of folders that hold one line each, which is far quicker to make than the folders."""
    with tarfile.open(path, "w:gz", format=tarfile.USTAR_FORMAT, compresslevel=1) as tar:
        for number, line in zip(range(size), english_lines()):
            member = tarfile.TarInfo(f"{number}/note.txt")
            member.size = len(line.encode())
            tar.addfile(member, io.BytesIO(line.encode()))


Asker = Callable[[Corpus, int], Command]  # gives the command, for an input of some size


def ask(*arguments: str) -> Asker:
    return lambda corpus, _: corpus.wordhuff(*arguments, corpus.archive())


def read_through_sql(corpus: Corpus, _: int) -> Command:
    extension = Path(corpus.settings.program).with_name("wordhuff_sqlite")
    return ["sqlite3", "-readonly", str(corpus.archive()), f'.load "{extension}"',
            "SELECT wh_text(name) FROM documents"]


def remove_half(corpus: Corpus, size: int) -> Command:
    copy = Path(shutil.copyfile(corpus.archive(), corpus.work / "copy.whf"))
    return corpus.wordhuff("remove", "--quiet", copy,
                           *(f"{corpus.name}/{number}" for number in range(0, size, 2)))


class Case(NamedTuple):
    name: str
    make: Callable[[Path, int], None]
    size: int
    command: Asker


CASES = [
    Case("4 `a` joined by `NEAR/5`, in `a a a …`", one_letter, MB,
         ask("search", "-c", " NEAR/5 ".join("a" * 4))),
    Case("10 `a` joined by `NEAR/5`, in `a a a …`", one_letter, MB,
         ask("search", "-c", " NEAR/5 ".join("a" * 10))),
    Case("a phrase of 5,000 `a`, in `a a a …`", one_letter, 2 * MB,
         ask("search", "-c", " ".join("a" * 5000))),
    Case("a phrase of 1,000 `*`", english, 2 * MB, ask("search", "-c", " ".join("*" * 1000))),
    Case("a phrase of 16 `(the OR of)`", english, 2 * MB,
         ask("search", "-c", " ".join(["(the OR of)"] * 16))),
    Case("`* AND whale` in one line", one_line, 10 * MB, ask("search", "-c", "* AND whale")),
    Case("`search --kwic --sort right the`", english, 10 * MB,
         ask("search", "--kwic", "--sort=right", "the")),
    Case("`*する*` in Japanese", japanese, 4 * MB, ask("search", "-c", "*する*")),
    Case("`search *GATTACA*` in one word", one_word, 30 * MB, ask("search", "-c", "*GATTACA*")),
    Case("`grep GATTACA` in one word", one_word, 30 * MB, ask("grep", "-c", "GATTACA")),
    Case("`SELECT wh_text(name) FROM documents`", documents, 1000, read_through_sql),
    Case("`remove` every other folder", documents, 1000, remove_half),
    Case("`search the` in tiny documents", documents, 50_000, ask("search", "the")),
]


def run_case(case: Case, size: int, settings: Settings) -> Run | Failure:
    def fill(folder: Path) -> None:
        folder.mkdir()
        case.make(folder / ("input.tgz" if case.make is documents else "input.txt"), size)

    folder = kept(settings.work / "made-up" / f"{case.make.__name__}-{size}", fill)
    corpus = Corpus(folder, settings, pack_options=["--expand"])
    command = case.command(corpus, size)
    try:
        return run_once(command, corpus.work, corpus.output, settings.timeout)
    except Failure as failure:
        return failure
    finally:
        corpus.output.unlink()


def cells(outcome: Run | Failure | None) -> list[str]:
    if isinstance(outcome, Run):
        return [duration(outcome), memory(outcome)]
    return ["failed" if outcome else "not run", ""]


def hard_cases(settings: Settings, report: Report) -> None:
    rows, failures = [], []
    for case in CASES:
        size = max(1, case.size // settings.shrink)
        small = run_case(case, size, settings)
        large = None
        growth = ""
        if isinstance(small, Run) and small.finished:
            large = run_case(case, 10 * size, settings)
            if isinstance(large, Run):
                growth = f"{'' if large.finished else 'over '}{large.seconds / small.seconds:.1f}x"
        amount = f"{size:,} documents" if case.make is documents else f"{size / MB:g} MB"
        rows.append([case.name, amount, *cells(small), *cells(large), growth])
        failures += [f"- {case.name}: {outcome.message.splitlines()[0]}"
                     for outcome in (small, large) if isinstance(outcome, Failure)]
    report.heading("Ten times the size")
    report.paragraph("One run each on made-up text, with output to a file, stopped after "
                     f"{settings.timeout:g} s. Most searches only count, with `-c`.")
    report.table(["case", "n", "time at n", "memory", "time at 10n", "memory", "growth in time"],
                 rows)
    if failures:
        report.paragraph("\n".join(failures))
