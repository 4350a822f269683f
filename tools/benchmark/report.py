"""Markdown output, and the targets that the figures are held to."""

import operator
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from benchmark.measure import Run

MIB = 1 << 20
RELATIONS = {"at least": operator.ge, "at most": operator.le, "below": operator.lt}


@dataclass(frozen=True)
class Target:
    text: str
    relation: str
    bound: float
    unit: str
    corpora: tuple[str, ...] = ()  # none: every corpus


ENGLISH = ("novels-en",)
NOVELS = ("novels-en", "novels-pt")
GIGABYTE = ("novels-1g",)

TARGETS = {
    "fast size": Target("`--fast` archive against the text", "at most", 29.5, "%", ENGLISH),
    "default size": Target("archive against the text", "at most", 25.5, "%", ENGLISH),
    "best size": Target("`--best` archive against the text", "at most", 24.5, "%", ENGLISH),
    "xz size": Target("archive against `xz -9`", "below", 100, "%", NOVELS),
    "zstd size": Target("archive against `zstd -3`", "below", 100, "%", ("gcide", "linux-doc")),
    "one file": Target("one 500 KB novel against `gzip -6`", "below", 100, "%", NOVELS),
    "noise": Target("growth of random bytes beyond 64 KiB", "at most", 1, "%", ENGLISH),
    "fast pack": Target("`pack --fast` against `zstd -3 -T2`", "at least", 1, "x", ENGLISH),
    "default pack": Target("`pack` against `zstd -3 -T2`", "at least", 0.4, "x",
                           ENGLISH + GIGABYTE),
    "fast cat": Target("`cat` of `--fast` against `zstd -d`", "at least", 2, "x", ENGLISH),
    "default cat": Target("`cat` against `zstd -d`", "at least", 2, "x", ENGLISH + GIGABYTE),
    "fast rare": Target("rare word in `--fast` against `rg`", "at least", 2, "x", ENGLISH),
    "rare": Target("rare word against `rg`", "at least", 8, "x", GIGABYTE),
    "middling": Target("middling word against `rg`", "at least", 3, "x", GIGABYTE),
    "common": Target("common word against `rg`", "at least", 1, "x", GIGABYTE),
    "phrase": Target("phrase against `rg -U`", "at least", 10, "x", GIGABYTE),
    "narrow zstd": Target("prefix, fuzzy or substring against `ugrep -z`", "at least", 10, "x",
                          GIGABYTE),
    "narrow plain": Target("prefix, fuzzy or substring against the fastest on plain files",
                           "at least", 1, "x", GIGABYTE),
    "no literal": Target("regex with no literal against `ugrep -z`", "at least", 1, "x", GIGABYTE),
    "scaling": Target("time a byte, whole against a tenth", "at most", 1, "x",
                      ("novels-1g", "linux-source")),
    "pack memory": Target("memory of `pack`", "below", 1024, " MiB"),
    "search memory": Target("memory of a search", "below", 128, " MiB"),
}


def duration(run: Run) -> str:
    text = f"{run.seconds * 1000:.1f} ms" if run.seconds < 1 else f"{run.seconds:.2f} s"
    return text if run.finished else f"over {text}"


def memory(run: Run) -> str:
    return f"{run.peak_bytes / MIB:.0f} MiB"


class Report:
    def __init__(self) -> None:
        self.figures: dict[tuple[str, str], list[float]] = {}
        self.disagreements: list[str] = []

    def paragraph(self, text: str) -> None:
        print(text, end="\n\n", flush=True)

    def heading(self, depth: int, text: str) -> None:
        self.paragraph(f"{'#' * depth} {text}")

    def table(self, columns: Sequence[str], rows: Sequence[Sequence[str]], labels: int = 1) -> None:
        """The first `labels` columns are aligned left, and the figures right."""
        rule = ["---" if index < labels else "--:" for index in range(len(columns))]
        self.paragraph("\n".join(f"| {' | '.join(row)} |" for row in (columns, rule, *rows)))

    def hold(self, corpus: str, target: str, figure: float) -> None:
        """Records a figure for the closing table, if the target applies to this corpus."""
        if corpus in (TARGETS[target].corpora or (corpus,)):
            self.figures.setdefault((target, corpus), []).append(figure)

    def disagree(self, message: str) -> None:
        print(f"bench: {message}", file=sys.stderr)
        self.disagreements.append(message)

    def target_row(self, name: str, corpus: str) -> list[str]:
        target, figures = TARGETS[name], self.figures[name, corpus]
        ends = dict.fromkeys(f"{end:.1f}" if target.unit != "x" else f"{end:.2f}"
                             for end in (min(figures), max(figures)))
        met = sum(RELATIONS[target.relation](figure, target.bound) for figure in figures)
        verdict = "yes" if met == len(figures) else "**no**"
        if 0 < met < len(figures):
            verdict = f"**{met} of {len(figures)}**"
        return [target.text, corpus, f"{target.relation} {target.bound:g}{target.unit}",
                " to ".join(ends) + target.unit, verdict]

    def finish(self) -> None:
        if self.figures:
            self.heading(2, "Targets")
            self.table(["what", "corpus", "target", "measured", "met"],
                       [self.target_row(name, corpus) for wanted in TARGETS
                        for name, corpus in self.figures if name == wanted], labels=2)
        if self.disagreements:
            self.heading(2, "Answers that differ")
            self.paragraph("\n".join(f"- {message}" for message in self.disagreements))
