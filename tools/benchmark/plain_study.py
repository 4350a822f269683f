"""What a user of Python would write in place of `ngrams` and `overlap`; a program of its own."""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

WORD = re.compile(r"\w+(?:'\w+)*")
OVERLAP_WORDS = 13


def runs(text: str, length: int) -> Iterator[tuple[str, ...]]:
    words = WORD.findall(text)
    return zip(*(words[start:] for start in range(length)))


def trigrams(folder: Path) -> None:
    counts: Counter[tuple[str, ...]] = Counter()
    for path in folder.rglob("*"):
        if path.is_file():
            counts.update(runs(path.read_text(encoding="utf-8", errors="replace"), 3))
    for run, count in counts.most_common(20):
        print(f"{count}\t{' '.join(run)}")


def questions(path: Path) -> Iterator[str]:
    with path.open(encoding="utf-8") as lines:
        for line in lines:
            yield json.loads(line)["question"].lower().replace("\u2019", "'")


def overlap(folder: Path) -> None:
    seen = {run for text in questions(folder / "train.jsonl") for run in runs(text, OVERLAP_WORDS)}
    for number, text in enumerate(questions(folder / "test.jsonl"), 1):
        if not seen.isdisjoint(runs(text, OVERLAP_WORDS)):
            print(number)


if __name__ == "__main__":
    {"trigrams": trigrams, "overlap": overlap}[sys.argv[1]](Path(sys.argv[2]))
