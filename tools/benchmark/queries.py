"""The sections on searching, and the queries that they draw from a corpus."""

import math
import random
import re

from benchmark.answers import RIPGREP, Contest, Query
from benchmark.corpus import Corpus, digest, is_plain_word
from benchmark.report import Report, duration, memory

# Each kind's example, and how often a word of that kind occurs in a million bytes.
WORD_KINDS = {"rare": ("harpoon", 0.1), "middling": ("cathedral", 5), "common": ("window", 60)}
EXAMPLE_PHRASE = "once upon a time"
NO_LITERAL = ["[0-9]{5}", "[aeiou]{4}[a-z]{3}"]
LIST_WORDS = 10_000
NARROW_SHARE = 0.001  # of the lines; the targets for patterns are about queries below it

# wordhuff's idea of a word, for PCRE2: no underscore, and a boundary beside an unspaced script.
UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]"
LETTER = rf"(?:(?!{UNSPACED})[\p{{L}}\p{{M}}\p{{Nd}}])"
GAP = r"[^\p{L}\p{M}\p{Nd}]+"
GNU_GREP = ["grep", "-ranH"]


def exactly(pattern: str, *options: str) -> list[str]:
    return [*RIPGREP, "-iP", *options, f"(?<!{LETTER})(?:{pattern})(?!{LETTER})"]


def words_of_kind(corpus: Corpus, kind: str) -> list[str]:
    """The example, if the corpus has it, and a draw from the words of the nearest frequency."""
    example, per_million = WORD_KINDS[kind]
    wanted = max(1, per_million * corpus.size / 1e6)
    counts = corpus.frequencies
    nearest = sorted((word for word in counts if word != example and len(word) >= 5),
                     key=lambda word: (abs(math.log(counts[word] / wanted)), digest(word)))
    return [example] * (example in counts) + nearest[:corpus.settings.picks]


def phrases(corpus: Corpus) -> list[str]:
    """The example, if the corpus has its words, and runs of three words from places by chance."""
    generator = random.Random(1)
    drawn: list[str] = []
    for _ in range(100 * corpus.settings.picks):
        text = corpus.excerpt(generator.randrange(corpus.size), 200).decode(errors="replace")
        run = re.search(r" (\w+ \w+ \w+) ", text)
        if run and all(is_plain_word(word, 1) for word in run[1].split()):
            drawn.append(run[1].lower())
    known = all(word in corpus.frequencies for word in EXAMPLE_PHRASE.split() if len(word) > 1)
    return [EXAMPLE_PHRASE] * known + drawn[:corpus.settings.picks]


def word_query(kind: str, word: str) -> Query:
    return Query(kind, f"`{word}`", ["search", word], exactly(word), ["-wi", word], ["-wi", word],
                 fts5=word)


def phrase_query(phrase: str) -> Query:
    parts = phrase.split()
    return Query("phrase", f"`{phrase}`", ["search", phrase], exactly(GAP.join(parts), "-U"),
                 ["-wiU", r"\W+".join(parts)], ["-wi", r"(\W|\n)+".join(parts)], phrase, reach=4)


def prefix_query(word: str) -> Query:
    stem = word[:max(5, len(word) - 2)]
    peer = ["-wi", stem + r"\w*"]
    return Query("prefix", f"`{stem}*`", ["search", f"{stem}*"], exactly(f"{stem}{LETTER}*"),
                 peer, peer)


def one_edit_from(word: str, letter: str) -> str:
    """A regex for a letter dropped, changed or added."""
    dropped_or_changed = [f"{word[:at]}{letter}?{word[at + 1:]}" for at in range(len(word))]
    added = [f"{word[:at]}{letter}{word[at:]}" for at in range(len(word) + 1)]
    return "|".join(dropped_or_changed + added)


def fuzzy_query(word: str) -> Query:
    return Query("fuzzy", f"`{word}~1`", ["search", f"{word}~1"],
                 exactly(one_edit_from(word, LETTER)), ["-wi", one_edit_from(word, r"\w")],
                 ["-wi", "-Z1", word], ugrep_agrees=False)


def grep_query(kind: str, label: str, *arguments: str) -> Query:
    return Query(kind, label, ["grep", "-nH", *arguments], [*GNU_GREP, *arguments],
                 [argument for argument in arguments if argument != "-E"], list(arguments))


def list_query(corpus: Corpus) -> Query:
    """Words from the rarer half of the vocabulary, lest the time be that of printing."""
    vocabulary = list(corpus.frequencies)
    rarer = vocabulary[len(vocabulary) // 2:]
    chosen = random.Random(1).sample(rarer, min(LIST_WORDS, len(rarer)))
    path = corpus.kept(f"{digest(chosen)}.words",
                       lambda path: path.write_text("".join(f"{word}\n" for word in chosen)))
    return grep_query("word list", f"`grep -F -w -f`, {len(chosen):,} words",
                      "-F", "-w", "-f", str(path))


def print_contests(report: Report, contests: list[Contest], peers: list[str]) -> None:
    peers = [peer for peer in peers if any(peer in contest.peers for contest in contests)]
    rows = [[contest.query.kind, contest.query.label, f"{len(contest.lines):,}",
             duration(contest.ours), memory(contest.ours),
             *(f"{duration(contest.peers[peer])} ({contest.lead_over(peer):.2f}x)"
               if peer in contest.peers else "" for peer in peers)] for contest in contests]
    report.table(["kind", "query", "lines", "wordhuff", "memory", *peers], rows, labels=2)


def words(corpus: Corpus, report: Report) -> None:
    queries = [word_query(kind, word)
               for kind in WORD_KINDS for word in words_of_kind(corpus, kind)]
    contests = []
    for query in queries + [phrase_query(phrase) for phrase in phrases(corpus)]:
        contest = Contest(corpus, query, report, "default")
        contest.against_ripgrep()
        contest.against_ugrep(compressed=True)
        contest.against_fts5()
        report.hold(corpus.name, query.kind, contest.lead_over("rg"))
        contests.append(contest)
    for word in words_of_kind(corpus, "rare"):
        contest = Contest(corpus, word_query("rare, `--fast`", word), report, "fast")
        contest.against_ripgrep()
        report.hold(corpus.name, "fast rare", contest.lead_over("rg"))
        contests.append(contest)
    report.heading(3, "Words and phrases")
    report.paragraph("`rg -nwi` reads the plain files, and `ugrep -z -nwi` a zstd file for each; a "
                     "phrase has `\\W+` between its words. FTS5 does less: it prints the names of "
                     "the documents, not the lines.")
    print_contests(report, contests, ["rg", "ugrep -z", "FTS5"])


def hold_pattern(corpus: Corpus, contest: Contest, report: Report) -> None:
    kind = contest.query.kind
    if kind == "word list" or "ugrep" not in contest.peers:
        return
    if kind == "no literal":
        report.hold(corpus.name, kind, contest.lead_over("ugrep -z"))
    elif len(contest.lines) < NARROW_SHARE * corpus.line_count:
        report.hold(corpus.name, "narrow zstd", contest.lead_over("ugrep -z"))
        report.hold(corpus.name, "narrow plain", min(map(contest.lead_over, ("rg", "ugrep"))))


def patterns(corpus: Corpus, report: Report) -> None:
    stems = words_of_kind(corpus, "rare")[:1] + words_of_kind(corpus, "middling")
    queries = [*map(prefix_query, stems), *map(fuzzy_query, stems),
               *(grep_query("substring", f"`grep -F {word[1:-1]}`", "-F", word[1:-1])
                 for word in stems),
               *(grep_query("no literal", f"`grep -E '{regex}'`", "-E", regex)
                 for regex in NO_LITERAL),
               list_query(corpus)]
    contests = []
    for query in queries:
        contest = Contest(corpus, query, report, "default")
        contest.against_ripgrep()
        contest.against_ugrep(compressed=False)
        contest.against_ugrep(compressed=True)
        hold_pattern(corpus, contest, report)
        contests.append(contest)
    report.heading(3, "Patterns")
    report.paragraph("For a fuzzy word, `rg` gets a regex of all its edits. `ugrep` uses its own "
                     "`-Z1`, which never edits the first letter, so its lines are not compared.")
    print_contests(report, contests, ["rg", "ugrep", "ugrep -z"])
