"""The sections on storing: sizes, the speed of pack and cat, growth with the corpus, and adding."""

import filecmp
import itertools
import os
import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmark.corpus import LEVELS, Corpus
from benchmark.measure import Run, processors
from benchmark.queries import NO_LITERAL, words_of_band
from benchmark.report import Report, duration, memory, with_lead


def label(level: str) -> str:
    return f"`{' '.join(['wordhuff', *LEVELS[level]])}`"


def zstd(corpus: Corpus) -> str:
    return f"zstd -3 -T{corpus.settings.threads}"


def is_tree(corpus: Corpus) -> bool:
    return len(corpus.files) > 1


def compressed_forms(corpus: Corpus) -> dict[str, Path | None]:
    """By the headings of the table of sizes."""
    return {
        **{label(level): corpus.archive(level) if corpus.wants(level) else None
           for level in LEVELS},
        "`gzip -6`": corpus.compressed("gzip -6 -n") if corpus.wants("gzip") else None,
        "`zstd -3`": corpus.compressed(zstd(corpus)),
        # Threads would make xz cut its input into blocks, and its output larger.
        "`xz -9`": corpus.compressed("xz -9 -T1") if corpus.wants("xz") else None,
        "`tar \\| zstd -3`": corpus.compressed(zstd(corpus), True) if is_tree(corpus) else None,
    }


def sizes(corpora: list[Corpus], report: Report) -> None:
    with ThreadPoolExecutor(corpora[0].settings.threads) as pool:  # nothing is timed here
        forms = list(pool.map(compressed_forms, corpora))
    columns = [column for column in forms[0] if any(paths[column] for paths in forms)]
    rows = [[corpus.name, f"{len(corpus.files):,}", f"{corpus.size / 1e6:,.1f}",
             *(f"{100 * path.stat().st_size / corpus.size:.2f}" if path else ""
               for path in map(paths.get, columns))] for corpus, paths in zip(corpora, forms)]
    report.heading("Size")
    report.paragraph("The whole file, as a percentage of the text. gzip, zstd and xz take all the "
                     "files joined into one.")
    report.table(["corpus", "files", "MB", *columns], rows)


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
    report.heading("Small and random inputs")
    report.table(["", "bytes", "`wordhuff`", "`gzip -6`"],
                 [[name, *(f"{size:,}" for size in row)]
                  for name, row in ((nearest.name, text), ("random bytes", noise))])


def check_restored(corpus: Corpus, level: str, report: Report) -> None:
    """Compares the output of cat, which is in corpus.output, with the files."""
    filecmp.clear_cache()
    if not filecmp.cmp(corpus.output, corpus.joined, shallow=False):
        report.disagree(f"{corpus.name}: cat of the {level} archive differs from the files")


def speed_rows(corpus: Corpus, report: Report) -> list[list[str]]:
    def lead(run: Run, peer: Run) -> str:
        return with_lead(run, peer.seconds / run.seconds)

    timed = corpus.work / "timed.zst"
    peers = [corpus.measure_peer(f"zstd-{as_tar}", corpus.compress(zstd(corpus), as_tar, timed))
             for as_tar in sorted({False, is_tree(corpus)})]
    unzstd = corpus.measure_peer("unzstd", ["zstd", "-dc", str(corpus.compressed(zstd(corpus)))])
    rows = []
    for level in filter(corpus.wants, LEVELS):
        pack, cats = corpus.measure(corpus.pack_level(level)), []
        for variables in processors().values():
            cats.append(corpus.measure(corpus.wordhuff("cat", corpus.archive(level)),
                                       variables=variables))
            check_restored(corpus, level, report)
        rows.append([corpus.name, level, duration(peers[0]), lead(pack, peers[0]),
                     f"{peers[1].seconds / pack.seconds:.2f}x" if is_tree(corpus) else "",
                     memory(pack), duration(unzstd), *(lead(cat, unzstd) for cat in cats),
                     memory(cats[0])])
    return rows


def speeds(corpora: list[Corpus], report: Report) -> None:
    report.heading("Packing and restoring")
    report.paragraph("zstd takes the files joined into one, except after `tar`. The columns after "
                     "`zstd -d` are those of `cat`.")
    report.table(["corpus", "level", "`zstd -3`", "`pack`", "against `tar \\| zstd -3`", "memory",
                  "`zstd -d`", *processors(), "memory"],
                 [row for corpus in corpora for row in speed_rows(corpus, report)], labels=2)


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
    readers = [["cat"], *(["search", word] for word in words_of_band(corpus, "middling", 1)),
               ["grep", "-E", NO_LITERAL[0]]]
    for command, *query in readers:
        steps[" ".join([command, *query])] = (corpus.wordhuff(command, *query, tenth),
                                              corpus.wordhuff(command, *query, whole))

    rows = []
    for name, commands in steps.items():
        small, large = (corpus.measure(command) for command in commands)
        per_byte = large.seconds / small.seconds / growth
        rows.append([f"`{name}`", duration(small), memory(small), duration(large), memory(large),
                     f"{per_byte:.2f}x"])
    report.heading(f"Growth with the corpus: {corpus.name}")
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
    report.heading(f"Adding {addition.stat().st_size / 1e6:.1f} MB to {corpus.name}")
    report.table(["", "time", "memory", "bytes of archive"],
                 [["`add` to the archive", duration(add), memory(add), f"{gained:,}"],
                  ["`pack` by itself", duration(pack), memory(pack), f"{alone.stat().st_size:,}"]])
