"""The sections on storing: sizes, the speed of pack and cat, growth with the corpus, and adding."""

import filecmp
import itertools
import os
import random
from pathlib import Path

from benchmark.corpus import LEVELS, Corpus
from benchmark.measure import Run
from benchmark.queries import NO_LITERAL, words_of_kind
from benchmark.report import MIB, Report, duration, memory


def levels(corpus: Corpus) -> list[str]:
    return [level for level in LEVELS if level not in corpus.settings.skipped]


def label(level: str) -> str:
    return f"`{' '.join(['wordhuff', *LEVELS[level]])}`"


def zstd_options(corpus: Corpus) -> list[str]:
    return ["-3", f"-T{corpus.settings.threads}"]


def sizes(corpus: Corpus, report: Report) -> None:
    rows = []

    def add_row(name: str, path: Path, built: str = "") -> int:
        size = path.stat().st_size
        rows.append([name, f"{size:,}", f"{100 * size / corpus.size:.2f}%", built])
        return size

    ours = {level: add_row(label(level), corpus.archive(level)) for level in levels(corpus)}
    for level, size in ours.items():
        report.hold(corpus.name, f"{level} size", 100 * size / corpus.size)
    # Threads would make xz cut its input into blocks, and its output larger.
    peers = {"gzip": ["-6"], "zstd": zstd_options(corpus), "xz": ["-9", "-T1"]}
    for tool, options in peers.items():
        if tool not in corpus.settings.skipped:
            path, run = corpus.compressed(tool, *options)
            size = add_row(f"`{tool} {options[0]}`", path, duration(run))
            if tool != "gzip":
                report.hold(corpus.name, f"{tool} size", 100 * ours["default"] / size)
    if "fts5" not in corpus.settings.skipped:
        path, run = corpus.fts5()
        add_row("SQLite FTS5, with the text", path, duration(run))
    report.heading(3, "Size")
    report.paragraph("The compressors take all the files joined into one. A peer's time is that of "
                     "a single run.")
    report.table(["", "bytes", "of the text", "made in"], rows)


def small_inputs(corpus: Corpus, report: Report) -> None:
    def packed_and_gzipped(path: Path) -> tuple[int, int, int]:
        archive = corpus.work / "small.whf"
        corpus.run(corpus.pack(archive, path))
        gzipped = corpus.run(["gzip", "-6", "-c", str(path)])
        return path.stat().st_size, archive.stat().st_size, len(gzipped)

    nearest = min(corpus.files, key=lambda path: abs(corpus.files[path] - 500_000))
    text = packed_and_gzipped(nearest)
    noise = packed_and_gzipped(
        corpus.kept("noise", lambda path: path.write_bytes(random.Random(1).randbytes(10_000_000))))
    report.hold(corpus.name, "one file", 100 * text[1] / text[2])
    report.hold(corpus.name, "noise", 100 * max(0, noise[1] - noise[0] - 65536) / noise[0])
    report.heading(3, "Small and random inputs")
    report.table(["", "bytes", "`wordhuff`", "`gzip -6`"],
                 [[name, *(f"{size:,}" for size in row)]
                  for name, row in ((nearest.name, text), ("random bytes", noise))])


def check_restored(corpus: Corpus, level: str, report: Report) -> None:
    """Compares the output of cat, which is in corpus.output, with the files."""
    filecmp.clear_cache()
    if not filecmp.cmp(corpus.output, corpus.joined, shallow=False):
        report.disagree(f"{corpus.name}: cat of the {level} archive differs from the files")


def speeds(corpus: Corpus, report: Report) -> None:
    def cells(run: Run, peer: Run) -> list[str]:
        return [duration(run), f"{corpus.size / run.seconds / 1e6:,.0f}",
                f"{peer.seconds / run.seconds:.2f}x", memory(run)]

    compressed = str(corpus.work / "timed.zst")
    zstd = corpus.measure(["zstd", *zstd_options(corpus), "-qf", "-o", compressed,
                           str(corpus.joined)])
    unzstd = corpus.measure(["zstd", "-dc", compressed])
    rows = [["`zstd -3`", *cells(zstd, zstd), *cells(unzstd, unzstd)]]
    for level in levels(corpus):
        pack = corpus.measure(corpus.pack_level(level))
        cat = corpus.measure(corpus.wordhuff("cat", corpus.archive(level)))
        check_restored(corpus, level, report)
        rows.append([label(level), *cells(pack, zstd), *cells(cat, unzstd)])
        report.hold(corpus.name, "pack memory", pack.peak_bytes / MIB)
        if level != "best":
            report.hold(corpus.name, f"{level} pack", zstd.seconds / pack.seconds)
            report.hold(corpus.name, f"{level} cat", unzstd.seconds / cat.seconds)
    report.heading(3, "Packing and restoring")
    figures = ["MB/s", "against zstd", "memory"]
    report.table(["", "pack", *figures, "cat", *figures], rows)


def scaling(corpus: Corpus, report: Report) -> None:
    """Compares the first tenth of the files, by size, with all of them."""
    totals = list(itertools.accumulate(corpus.files.values()))
    count = next(index for index, total in enumerate(totals, 1) if total >= corpus.size / 10)
    if totals[count - 1] > corpus.size / 2:
        return
    growth = corpus.size / totals[count - 1]
    names = corpus.work / "tenth.list"
    names.write_bytes(b"".join(os.fsencode(path.relative_to(corpus.folder.parent)) + b"\n"
                               for path in list(corpus.files)[:count]))
    tenth, whole = corpus.work / "tenth.whf", corpus.archive()
    steps = {"pack": (corpus.pack(tenth, "--files-from", names), corpus.pack_level("default"))}
    readers = [["cat"], *(["search", word] for word in words_of_kind(corpus, "middling")[:1]),
               ["grep", "-E", NO_LITERAL[0]]]
    for command, *query in readers:
        steps[" ".join([command, *query])] = (corpus.wordhuff(command, *query, tenth),
                                              corpus.wordhuff(command, *query, whole))

    rows = []
    for name, commands in steps.items():
        small, large = (corpus.measure(command) for command in commands)
        per_byte = large.seconds / small.seconds / growth
        report.hold(corpus.name, "scaling", per_byte)
        rows.append([f"`{name}`", duration(small), memory(small), duration(large), memory(large),
                     f"{per_byte:.2f}x"])
    report.heading(3, "Growth with the corpus")
    report.table(["", f"{totals[count - 1] / 1e6:,.1f} MB", "memory",
                  f"{corpus.size / 1e6:,.1f} MB", "memory", "time a byte"], rows)


def adding(corpus: Corpus, report: Report) -> None:
    addition = corpus.work / "addition.txt"
    addition.write_bytes(corpus.excerpt(corpus.size // 2, 1_000_000))
    copy = corpus.work / "grown.whf"
    # Without the sync, add would pay for writing the whole copy to the disk.
    fresh_copy = ["sh", "-c", 'cp "$0" "$1" && sync "$1"', str(corpus.archive()), str(copy)]
    add = corpus.measure(corpus.wordhuff("add", "--quiet", copy, addition), fresh_copy)
    alone = corpus.work / "small.whf"
    pack = corpus.measure(corpus.pack(alone, addition))
    gained = copy.stat().st_size - corpus.archive().stat().st_size
    report.heading(3, f"Adding {addition.stat().st_size / 1e6:.1f} MB")
    report.table(["", "time", "memory", "bytes of archive"],
                 [["`add` to the archive", duration(add), memory(add), f"{gained:,}"],
                  ["`pack` by itself", duration(pack), memory(pack), f"{alone.stat().st_size:,}"]])
