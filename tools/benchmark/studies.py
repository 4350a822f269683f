"""The section on studying a corpus."""

import random
import re
import sys
from collections.abc import Callable
from pathlib import Path

from benchmark.corpus import Corpus
from benchmark.measure import Run, median_run
from benchmark.queries import words_of_band
from benchmark.report import Report, duration, memory, with_lead

PLAIN = [sys.executable, str(Path(__file__).with_name("plain_study.py"))]
LIST_PHRASES = 10_000
CHECKED_PHRASES = 10

Row = tuple[str, str, Run, Run]  # the question, what it is set beside, that one's run, and ours


def printed(corpus: Corpus, column: int) -> list[str]:
    return [line.split("\t")[column] for line in corpus.output.read_text().splitlines()]


def trigrams(corpus: Corpus, report: Report) -> Row | None:
    theirs = corpus.measure_peer("trigrams", [*PLAIN, "trigrams", corpus.name])
    ours = corpus.measure(corpus.wordhuff("ngrams", "-n3", "--top=20", corpus.archive()))
    return "the top 20 trigrams", "a Python `Counter`", theirs, ours


def collocates(corpus: Corpus, report: Report) -> Row | None:
    words = words_of_band(corpus, "middling", corpus.settings.picks)
    if not words:
        return None
    theirs, ours = (median_run([corpus.measure(corpus.wordhuff(command, word, corpus.archive()))
                                for word in words]) for command in ("search", "collocates"))
    return "the collocates of a middling word", "`search` for it", theirs, ours


def draw_phrases(corpus: Corpus) -> list[str]:
    """Runs of two to four words from places by chance, so many are very common."""
    chance = random.Random(1)
    phrases: dict[str, None] = {}
    for _ in range(2 * LIST_PHRASES):
        text = corpus.excerpt(chance.randrange(corpus.size), 100).decode(errors="replace")
        words = re.findall(r"[^\W_]+(?:'[^\W_]+)*", text)[1:-1]
        if len(words) >= 4 and len(phrases) < LIST_PHRASES:
            phrases[" ".join(words[:chance.randint(2, 4)])] = None
    return list(phrases)


def phrase_list(corpus: Corpus, report: Report) -> Row | None:
    phrases, archive = draw_phrases(corpus), corpus.archive()
    path = corpus.kept("phrases", lambda path: path.write_text("\n".join(phrases)), renew=True)
    theirs = corpus.measure(corpus.wordhuff("cat", archive))
    ours = corpus.measure(corpus.wordhuff("search", "-cFf", path, archive))
    for phrase, count in zip(phrases[:CHECKED_PHRASES], printed(corpus, 0)):
        if corpus.run(corpus.wordhuff("search", "-cF", phrase, archive)).decode().strip() != count:
            report.disagree(f"`{phrase}`: a list and a search of its own give different counts")
    return f"{len(phrases):,} phrases counted", "`cat`", theirs, ours


def overlap(corpus: Corpus, report: Report) -> Row | None:
    test, train = (corpus.folder / f"{name}.jsonl" for name in ("test", "train"))
    if not (test.is_file() and train.is_file()):
        return None
    archive = corpus.kept("train.whf", lambda path: corpus.run(corpus.pack(path, train)),
                          renew=True)
    theirs = corpus.measure([*PLAIN, "overlap", corpus.name])
    their_lines = printed(corpus, 0)
    ours = corpus.measure(corpus.wordhuff("overlap", "--field=question", test, archive))
    if printed(corpus, 0) != their_lines:
        report.disagree(f"overlap: wordhuff finds lines {printed(corpus, 0)}, Python {their_lines}")
    return "the overlap of the test questions", "a Python `set` of 13-grams", theirs, ours


Question = Callable[[Corpus, Report], Row | None]
# Any other corpus gets them all.
USUAL: dict[str, list[Question]] = {"novels-en": [trigrams], "novels-1g": [collocates, phrase_list],
                                    "gsm8k": [overlap]}


def studies(corpora: list[Corpus], report: Report) -> None:
    rows = []
    for corpus in corpora:
        for question in USUAL.get(corpus.name, [trigrams, collocates, phrase_list, overlap]):
            if (question is not trigrams or corpus.wants("counter")) and (
                    row := question(corpus, report)):
                name, peer, theirs, ours = row
                rows.append([name, corpus.name, peer, duration(theirs),
                             with_lead(ours, theirs.seconds / ours.seconds), memory(ours)])
    report.heading("Studying a corpus")
    report.paragraph("Python reads the plain files on one core, and cuts words with a regular "
                     "expression. The phrases have two to four words, from places by chance.")
    report.table(["question", "corpus", "beside", "its time", "wordhuff", "memory"], rows, labels=3)
