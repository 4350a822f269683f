"""The sections on searching."""

import random
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmark import queries
from benchmark.answers import Contest, Query, is_served_by_bit_scan, ripgrep
from benchmark.corpus import Corpus
from benchmark.measure import Command, Run, Settings, evict, median_run, processors, run_once
from benchmark.queries import BANDS, word_query, words_of_band
from benchmark.report import Report, duration, memory, with_lead

SAMPLES = Path(__file__).resolve().parents[2] / "corpora" / "samples"
# A rare, a middling and a compound identifier of Linux.
IDENTIFIERS = ["tachometer", "hysteresis", "spin_lock_irqsave"]


def word_bands(corpus: Corpus, count: int) -> dict[str, list[Query]]:
    return {f"{band} word": [word_query(band, word) for word in words_of_band(corpus, band, count)]
            for band in BANDS}


def bit_scan_share(corpus: Corpus, band: list[Query]) -> str:
    served = [is_served_by_bit_scan(corpus, query) for query in band]
    return "unknown" if None in served else f"{served.count(True)} of {len(served)}"


def band_row(corpus: Corpus, band: list[Query], peer: str, report: Report) -> list[str]:
    """Medians over the queries. A ratio is the median of their own ratios."""
    lines, theirs = [], []
    ours: dict[str, list[Run]] = {heading: [] for heading in processors()}
    for query in band:
        contest = Contest(corpus, query, report)
        for heading, variables in processors().items():
            ours[heading].append(contest.rerun(variables))
        if peer == "rg":
            contest.against_ripgrep()
        else:
            contest.against_codesearch()
        lines.append(len(contest.lines))
        theirs.append(contest.peers[peer])
    leads = [with_lead(median_run(runs),
                       median(a.seconds / b.seconds for a, b in zip(theirs, runs)))
             for runs in ours.values()]
    return [f"{median(lines):,.0f}", duration(median_run(theirs)), *leads,
            memory(median_run(sum(ours.values(), []))), bit_scan_share(corpus, band)]


def print_bands(corpus: Corpus, bands: dict[str, list[Query]], peer: str, report: Report) -> None:
    report.table(["query", "lines", peer, *processors(), "most memory", "by the bit scan"],
                 [[name, *band_row(corpus, band, peer, report)]
                  for name, band in bands.items() if band])
    report.paragraph(" ".join(f"{name.capitalize()}: {', '.join(query.label for query in band)}."
                              for name, band in bands.items() if len(band) > 1))


def words(corpus: Corpus, report: Report) -> None:
    count = corpus.settings.picks
    report.heading(f"Words and phrases: {corpus.name}, {corpus.size / 1e6:,.1f} MB")
    report.paragraph(f"Each row is the median of up to {count} queries drawn from the corpus. "
                     "`rg -nwi` reads the plain files, and a phrase has `\\W+` between its words. "
                     "The last column counts the searches in which most of the blocks read were "
                     "scanned for bits.")
    print_bands(corpus, {
        **word_bands(corpus, count),
        "phrase of common words": list(map(queries.phrase_query,
                                           queries.common_phrases(corpus, count))),
        "substring on 1% of lines": list(map(queries.substring_query,
                                             queries.frequent_substrings(corpus, count))),
    }, "rg", report)
    vocabulary = list(filter(queries.is_long_word, corpus.frequencies))
    drawn = random.Random(1).sample(vocabulary, min(10 * count, len(vocabulary)))
    share = bit_scan_share(corpus, [word_query("any", word) for word in drawn])
    report.paragraph("Searches that the bit scan served, for words of five letters or more drawn "
                     f"evenly from the vocabulary: {share}.")


def identifiers(corpus: Corpus, report: Report) -> None:
    count = corpus.settings.picks
    drawn = {"rare": words_of_band(corpus, "rare", count),
             "middling": words_of_band(corpus, "middling", count),
             "compound": words_of_band(corpus, "middling", count, queries.is_compound),
             **{f"`{word}`": [word] for word in IDENTIFIERS if word in corpus.frequencies}}
    report.heading(f"Identifiers: {corpus.name}, {corpus.size / 1e6:,.1f} MB")
    ours, theirs = (path.stat().st_size / 1e6
                    for path in (corpus.archive(), corpus.codesearch_index))
    report.paragraph(f"The archive takes {ours:,.1f} MB. codesearch's index takes {theirs:,.1f} "
                     "MB, and needs the plain files too. `csearch -n -i '\\bWORD\\b'` has one "
                     "thread, and prints fewer lines, since its words do not end at `_`. A row "
                     f"that names no word is the median of up to {count}.")
    print_bands(corpus, {name: [word_query(name, word) for word in band]
                         for name, band in drawn.items()}, "codesearch", report)


def cold(corpus: Corpus, report: Report) -> None:
    def run_cold(command: Command, files: list[Path]) -> Run:
        for path in files:
            evict(path)
        return run_once(command, corpus.folder.parent, corpus.output)

    rows, archive, count = [], corpus.archive(), min(3, corpus.settings.picks)
    for name, band in word_bands(corpus, count).items():
        if not band:
            continue
        ours = median_run([run_cold(corpus.wordhuff(*query.wordhuff, archive), [archive])
                           for query in band])
        theirs = median_run([run_cold(ripgrep(corpus, query), list(corpus.files))
                             for query in band])
        rows.append([name, duration(theirs), f"{theirs.disk_bytes / 1e6:,.1f}",
                     with_lead(ours, theirs.seconds / ours.seconds),
                     f"{ours.disk_bytes / 1e6:,.1f}"])
    report.heading(f"With a cold cache: {corpus.name}")
    report.paragraph(f"The median of one run for each of {count} words, with output to a file. "
                     "Before each run the archive, or the plain files, are dropped from the page "
                     "cache; programs and folders stay there, and so does any cache below the "
                     "kernel. If nothing was read, this file system keeps its files in memory.")
    report.table(["query", "rg", "MB read", "wordhuff", "MB read"], rows)


def print_contests(report: Report, contests: list[Contest], peers: list[str]) -> None:
    peers = [peer for peer in peers if any(peer in contest.peers for contest in contests)]
    rows = [[contest.query.kind, contest.query.label, f"{len(contest.lines):,}",
             duration(contest.ours), memory(contest.ours),
             *(with_lead(contest.peers[peer], contest.lead_over(peer)) for peer in peers)]
            for contest in contests]
    report.table(["kind", "query", "lines", "wordhuff", "memory", *peers], rows, labels=2)


def peers(corpus: Corpus, report: Report) -> None:
    """Other ways to search text that is compressed or indexed."""
    contests = []
    for query in [*sum(word_bands(corpus, 1).values(), []),
                  *map(queries.phrase_query, queries.common_phrases(corpus, 1))]:
        contests.append(Contest(corpus, query, report))
        contests[-1].against_ugrep(compressed=True)
        contests[-1].against_fts5()
    report.heading(f"Beside ugrep and FTS5: {corpus.name}")
    report.paragraph("`ugrep -z -nwi` reads a zstd file for each document. SQLite's FTS5 does "
                     "less: it prints the names of the documents, not the lines.")
    print_contests(report, contests, ["ugrep -z", "FTS5"])
    if corpus.wants("fts5"):
        path, built = corpus.fts5()
        report.paragraph(f"FTS5's table, with the text, takes {path.stat().st_size / 1e6:,.1f} MB "
                         f"and was built in {duration(built)}.")


def patterns(corpus: Corpus, report: Report) -> None:
    stems = words_of_band(corpus, "rare", 1) + words_of_band(corpus, "middling", 1)
    contests = []
    for query in [*map(queries.prefix_query, stems), *map(queries.fuzzy_query, stems),
                  *(queries.substring_query(word[1:-1]) for word in stems),
                  *(queries.grep_query("no literal", f"`grep -E '{regex}'`", "-E", regex)
                    for regex in queries.NO_LITERAL),
                  queries.list_query(corpus)]:
        contests.append(Contest(corpus, query, report))
        contests[-1].against_ripgrep()
        contests[-1].against_ugrep(compressed=False)
        contests[-1].against_ugrep(compressed=True)
    report.heading(f"Patterns: {corpus.name}")
    report.paragraph("For a fuzzy word, `rg` gets a regex of all its edits. `ugrep` uses its own "
                     "`-Z1`, which never edits the first letter, so its lines are not compared.")
    print_contests(report, contests, ["rg", "ugrep", "ugrep -z"])


def start_up(settings: Settings, report: Report) -> None:
    # Runs this short need many more for a steady median.
    corpus = Corpus(SAMPLES, replace(settings, runs=40 * settings.runs))
    commands: dict[str, Command] = {
        "`true`": ["true"], "`wordhuff --version`": [settings.program, "--version"],
        **{f"`wordhuff search {word}`": corpus.wordhuff("search", word, corpus.archive())
           for word in ("lantern", "京都")},
        "`wordhuff grep lantern`": corpus.wordhuff("grep", "lantern", corpus.archive())}
    runs = {name: corpus.measure(command) for name, command in commands.items()}
    report.heading("Start-up")
    report.paragraph(f"The archive holds the {corpus.size / 1e3:.0f} KB of `corpora/samples`.")
    report.table(["", "time", "more than `true`"],
                 [[name, duration(run), f"{(run.seconds - runs['`true`'].seconds) * 1000:.1f} ms"]
                  for name, run in runs.items()])
