"""Seeded random texts and patterns, from few enough parts that they often match."""

from __future__ import annotations

import random

WORDS = ["a", "b", "ab", "ba", "aab", "abab", "A", "Ab", "cat", "cats", "Cat", "concat", "x_a", "7",
         "42", "a7", "é", "É", "café", "cafe\u0301s", "cafe", "kiss", "KISS", "kıſs", "İ", "\u212a",
         "ß", "Σ", "σς", "京都", "東京", "ไทย", "it's", "it’s"]
GAPS = [" "] * 8 + ["", "", "-", ".", ", ", "  ", "\t", "_", "*", "+", "(", ")", "{", "}", "^", "$",
                    "|", "[", "]", "\\", "—", "🦊", "\0"]
STRAY_BYTES = [b"\xff", b"\xd7", b"\xe9"]
CLASSES = [".", ".", "[ab]", "[^a]", "[a-c]", "[A-Z]", "[^a-z ]", "[0-9]", "[éÉ京]", "[]a]", "[a-]",
           "[Cc]", "[ ,.]", "[[:alpha:]]", "[[:upper:]]", "[[:lower:]]", "[[:space:]]",
           "[[:punct:]]", "[^[:alnum:]]", "[[:digit:]_]", r"\w", r"\W", r"\s", r"\S"]
PERL_CLASSES = [r"\d", r"\h", r"\pL", r"\p{Lu}", r"\p{Han}", r"\x61", r"\x{e9}", r"[\w-]",
                r"\Qa.\E", "(?i:k)", "(?i:cat)"]
REPEATS = ["*", "*", "+", "+", "?", "?", "{2}", "{1,2}", "{0,3}", "{2,}"]


def text(generator: random.Random, line_count: int, stray_bytes: bool = False) -> bytes:
    lines = []
    for _ in range(line_count):
        parts = []
        for _ in range(generator.choice([0, 1, 1, 2, 3, 5, 9])):
            parts += [generator.choice(GAPS).encode(), generator.choice(WORDS).encode()]
            if stray_bytes and generator.random() < 0.05:
                parts.append(generator.choice(STRAY_BYTES))
        lines.append(b"".join(parts[generator.random() < 0.8:]) + b"\n")
    return b"".join(lines)


class Patterns:
    """Well-formed patterns in one of the syntaxes -F, -G, -E and -P."""

    def __init__(self, generator: random.Random, syntax: str) -> None:
        self.generator = generator
        self.syntax = syntax

    def chance(self, probability: float) -> bool:
        return self.generator.random() < probability

    def operator(self, extended: str) -> str:
        escaped = "(){}|+?" if self.syntax == "-G" else ""
        return "".join("\\" + c if c in escaped else c for c in extended)

    def literal(self) -> str:
        word = self.generator.choice(WORDS if self.chance(0.7) else GAPS[:-1])
        if len(word) > 2 and self.chance(0.3):
            word = self.generator.choice([word[1:], word[:-1]])
        special = {"-F": "", "-G": ".*[\\^$"}.get(self.syntax, ".*[\\^$(){}|+?")
        return "".join("\\" + c if c in special else c for c in word or "a")

    def group(self, depth: int) -> str:
        branches = [self.branch(depth + 1) for _ in range(self.generator.randint(1, 3))]
        opener = "("
        if self.syntax == "-P":
            opener = self.generator.choice(["(", "(", "(?:", "(?=", "(?!", "(?>"])
        return self.operator(opener) + self.operator("|").join(branches) + self.operator(")")

    def term(self, depth: int) -> str:
        if self.chance(0.5):
            operand = self.literal()
        elif depth < 2 and self.chance(0.35):
            operand = self.group(depth)
        else:
            operand = self.generator.choice(CLASSES + PERL_CLASSES * (self.syntax == "-P"))
        if self.chance(0.3):
            operand += self.operator(self.generator.choice(REPEATS))
            if self.syntax == "-P" and self.chance(0.3):
                operand += self.generator.choice("?+")
        return operand

    def branch(self, depth: int) -> str:
        return "".join(self.term(depth) for _ in range(self.generator.choice([1, 1, 2, 2, 3])))

    def anchored(self) -> str:
        """glibc is unreliable on assertions inside repeated groups, so these stay outside."""
        perl = self.syntax == "-P"
        starts = ["^", r"\b", r"\B"] + (["(?<=a)", "(?<!a)", r"a\K"] if perl else [r"\<"])
        ends = ["$", r"\b", r"\B"] + (["(?=s)"] if perl else [r"\>"])
        start = self.generator.choice(starts) if self.chance(0.25) else ""
        return start + self.branch(0) + (self.generator.choice(ends) if self.chance(0.25) else "")

    def with_back_reference(self) -> str:
        repeated = self.generator.choice([".", "[a-z]+", "a|ab", r"\w\w", "[[:alpha:]]+"])
        between = self.generator.choice(["", " ", ".", ".*"])
        return self.operator(f"({repeated})") + between + r"\1"

    def pattern(self) -> str:
        if self.chance(0.02):
            return ""
        if self.syntax == "-F":
            return "".join(self.literal() for _ in range(self.generator.choice([1, 1, 2, 3])))
        if self.chance(0.07):
            return self.with_back_reference()
        count = self.generator.choice([1, 1, 1, 2])
        return self.operator("|").join(self.anchored() for _ in range(count))

    def never_empty(self) -> str:
        if self.syntax == "-F":
            return self.literal() + self.pattern()
        return self.generator.choice([self.literal(), "[a-c]", r"\w", "."]) + self.branch(0)

    def one_word(self) -> str:
        word = self.generator.choice([word for word in WORDS if word.isalnum()])
        if self.syntax == "-F":
            return word
        return self.operator(self.generator.choice([word, "[a-c]+", r"\w{2,3}", word + r"\w*"]))

    def several(self, whole_words: bool, shows_marks: bool) -> list[str]:
        """With -w, GNU grep errs on empty matches, and on shortened ones after a line's first."""
        make = self.pattern
        if whole_words and self.syntax != "-P":
            make = self.one_word if shows_marks else self.never_empty
        count = 1 if self.syntax == "-P" else self.generator.choice([1, 1, 1, 1, 2, 3, 12])
        return [make() for _ in range(count)]
