"""The section on JSON Lines: a corpus beside the same text as a dataset."""

import shlex
from pathlib import Path
from statistics import median

from benchmark.answers import RIPGREP
from benchmark.corpus import Corpus
from benchmark.measure import Command, Run, median_run
from benchmark.queries import words_of_band
from benchmark.report import Report, duration, memory

MAKER = Path(__file__).resolve().parents[2] / "corpora" / "make-jsonl"


def dataset_of(corpus: Corpus) -> Corpus:
    """The one that corpora/fetch has made, or else a new one."""
    def make(path: Path) -> None:
        path.mkdir()
        corpus.run([str(MAKER), corpus.name, str(path)])
    fetched = corpus.folder.with_name(f"{corpus.name}-jsonl")
    return Corpus(fetched if fetched.is_dir() else corpus.kept("jsonl", make), corpus.settings)


def through_jq(dataset: Corpus, word: str) -> Command:
    source = shlex.quote(str(dataset.compressed("zstd -3")))
    return ["bash", "-c", f"zstd -dc {source} | jq -r .text | rg --no-config -wi {word}"]


def count_of(corpus: Corpus, *arguments: str) -> int:
    return int(corpus.run(corpus.wordhuff("search", "-c", *arguments, corpus.archive())))


def print_packing(plain: Corpus, dataset: Corpus, report: Report) -> None:
    runs = [corpus.measure(corpus.pack_level("default")) for corpus in (plain, dataset)]
    sizes = [float(corpus.archive().stat().st_size) for corpus in (plain, dataset)]
    speeds = [corpus.size / run.seconds for corpus, run in zip((plain, dataset), runs)]
    report.table(["", "plain", "JSON Lines", "JSON Lines to plain"], [
        [name, *(f"{figure / 1e6:,.1f} {unit}" for figure in both), f"{both[1] / both[0]:.2f}"]
        for name, unit, both in [("text", "MB", [float(plain.size), float(dataset.size)]),
                                 ("archive", "MB", sizes), ("packing", "MB/s", speeds)]])


def datasets(plain: Corpus, report: Report) -> None:
    dataset = dataset_of(plain)
    report.heading(f"JSON Lines: {plain.name}")
    report.paragraph("The same text, written by Python's `json.dumps` with four paragraphs to a "
                     "record. `rg` reads the JSON as it is stored, so it misses a word that has an "
                     "escape in it or just before it. `jq` is run for one word.")
    print_packing(plain, dataset, report)

    words = words_of_band(plain, "rare", plain.settings.picks)
    runs: dict[str, list[Run]] = {}
    for word in words:
        for name, corpus, command in [
            ("wordhuff, plain text", plain, plain.wordhuff("search", word, plain.archive())),
            ("wordhuff", dataset, dataset.wordhuff("search", word, dataset.archive())),
            ("wordhuff `--field text`", dataset,
             dataset.wordhuff("search", "--field=text", word, dataset.archive())),
            ("`rg`", dataset, [*RIPGREP, f"-j{plain.settings.threads}", "-wi", word, dataset.name]),
        ]:
            runs.setdefault(name, []).append(corpus.measure(command))
        if count_of(plain, word) != count_of(dataset, "--field=text", word):
            report.disagree(f"`{word}`: its counts in the text and in JSON Lines differ")
    runs["`zstd -dc \\| jq \\| rg`"] = [dataset.measure_peer("jq", through_jq(dataset, words[0]))]
    base = runs["wordhuff, plain text"]
    report.table(["rare word", "time", "to that on plain text", "most memory"], [
        [name, duration(median_run(taken)),
         f"{median(run.seconds / own.seconds for run, own in zip(taken, base)):.2f}",
         memory(median_run(taken))] for name, taken in runs.items()])
