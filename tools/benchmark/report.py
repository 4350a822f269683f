"""Markdown output."""

import sys
from collections.abc import Sequence

from benchmark.measure import Run

MIB = 1 << 20


def duration(run: Run) -> str:
    text = f"{run.seconds * 1000:.1f} ms" if run.seconds < 1 else f"{run.seconds:.2f} s"
    return text if run.finished else f"over {text}"


def with_lead(run: Run, lead: float) -> str:
    return f"{duration(run)} ({lead:.2f}x)"


def memory(run: Run) -> str:
    return f"{run.peak_bytes / MIB:.0f} MiB"


class Report:
    def __init__(self) -> None:
        self.disagreements: list[str] = []

    def paragraph(self, text: str) -> None:
        print(text, end="\n\n", flush=True)

    def heading(self, text: str) -> None:
        self.paragraph(f"## {text}")

    def table(self, columns: Sequence[str], rows: Sequence[Sequence[str]], labels: int = 1) -> None:
        """The first `labels` columns are aligned left, and the figures right."""
        rule = ["---" if index < labels else "--:" for index in range(len(columns))]
        self.paragraph("\n".join(f"| {' | '.join(row)} |" for row in (columns, rule, *rows)))

    def disagree(self, message: str) -> None:
        print(f"bench: {message}", file=sys.stderr)
        self.disagreements.append(message)

    def finish(self) -> None:
        if self.disagreements:
            self.heading("Answers that differ")
            self.paragraph("\n".join(f"- {message}" for message in self.disagreements))
