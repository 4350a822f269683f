"""Queries drawn from a corpus, each as wordhuff and its peers spell it."""

import math
import random
import re
from collections import Counter
from collections.abc import Callable

from benchmark.answers import RIPGREP, Query
from benchmark.corpus import Corpus, digest, is_plain_word

# How often a word of each band occurs in a million bytes.
BANDS = {"rare": 0.1, "middling": 5, "common": 60}
NO_LITERAL = ["[0-9]{5}", "[aeiou]{4}[a-z]{3}"]
LIST_WORDS = 10_000
SUBSTRING_SHARE = 0.01  # of the lines

# wordhuff's idea of a word, for PCRE2: no underscore, and a boundary beside an unspaced script.
UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}]"
LETTER = rf"(?:(?!{UNSPACED})[\p{{L}}\p{{M}}\p{{Nd}}])"
GAP = r"[^\p{L}\p{M}\p{Nd}]+"
GNU_GREP = ["grep", "-ranH"]


def exactly(pattern: str, *options: str) -> list[str]:
    return [*RIPGREP, "-iP", *options, f"(?<!{LETTER})(?:{pattern})(?!{LETTER})"]


def is_long_word(word: str) -> bool:
    return is_plain_word(word, 5)


def is_compound(word: str) -> bool:
    return bool(re.fullmatch(r"[a-z]{2,}(_[a-z]{2,})+", word))


def words_of_band(corpus: Corpus, band: str, count: int,
                  fits: Callable[[str], bool] = is_long_word) -> list[str]:
    """A draw from the words of the nearest frequency."""
    wanted = max(1, BANDS[band] * corpus.size / 1e6)
    counts = corpus.frequencies
    words = list(filter(fits, counts))
    random.Random(1).shuffle(words)
    return sorted(words, key=lambda word: abs(math.log(counts[word] / wanted)))[:count]


def sample_lines(corpus: Corpus) -> list[str]:
    """Whole lines, from places by chance."""
    generator = random.Random(1)
    pieces = (corpus.excerpt(generator.randrange(corpus.size), 2000)
              for _ in range(min(1000, 1 + corpus.size // 1000)))
    return [line for piece in pieces for line in piece.decode(errors="replace").split("\n")[1:-1]]


def common_phrases(corpus: Corpus, count: int) -> list[str]:
    """Runs of three words that are each in the common band or above it."""
    least = BANDS["common"] * corpus.size / 1e6
    runs = (run[1].lower() for line in sample_lines(corpus)
            if (run := re.search(r" (\w+ \w+ \w+) ", line)))
    phrases = [run for run in dict.fromkeys(runs)
               if all(is_plain_word(word, 1) and corpus.frequencies.get(word, 0) >= least
                      for word in run.split())]
    return random.Random(1).sample(phrases, min(count, len(phrases)))


def frequent_substrings(corpus: Corpus, count: int) -> list[str]:
    """Four letters that are on about SUBSTRING_SHARE of the lines."""
    lines = sample_lines(corpus)
    counts = Counter(part for line in lines for part in set(re.findall(r"(?=([a-z]{4}))", line)))
    wanted = SUBSTRING_SHARE * len(lines)
    return sorted(counts, key=lambda part: (abs(counts[part] - wanted), digest(part)))[:count]


def word_query(kind: str, word: str) -> Query:
    return Query(kind, f"`{word}`", ["search", word], exactly(word), ["-wi", word], ["-wi", word],
                 word)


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


def substring_query(part: str) -> Query:
    return grep_query("substring", f"`grep -F {part}`", "-F", part)


def list_query(corpus: Corpus) -> Query:
    """Words from the rarer half of the vocabulary, lest the time be that of printing."""
    vocabulary = list(filter(is_long_word, corpus.frequencies))
    rarer = vocabulary[len(vocabulary) // 2:]
    chosen = random.Random(1).sample(rarer, min(LIST_WORDS, len(rarer)))
    path = corpus.kept(f"{digest(chosen)}.words",
                       lambda path: path.write_text("".join(f"{word}\n" for word in chosen)))
    return grep_query("word list", f"`grep -F -w -f`, {len(chosen):,} words",
                      "-F", "-w", "-f", str(path))
