"""Results. They are copies, and so outlive their archive."""

# A field named `count`, as in the commands' JSON, hides a method of tuples.
# mypy: disable-error-code="assignment"

from __future__ import annotations

from typing import Any, NamedTuple


def fields_of(row: Any, source: Any, **converted: Any) -> list[Any]:
    """The values for a kind of row, from the fields of the same names in a struct."""
    return [converted[name] if name in converted else getattr(source, name) for name in row._fields]


class Summary(NamedTuple):
    """Documents by what became of them, and then the whole archive."""

    added: int
    replaced: int
    unchanged: int
    removed: int
    problems: int
    documents: int
    original_bytes: int
    archive_bytes: int


class Repair(NamedTuple):
    """Documents by how much of each came back, and then bytes."""

    is_complete: bool
    whole: int
    partial: int
    lost: int
    saved_bytes: int
    lost_bytes: int


class Info(NamedTuple):
    format_version: int
    level: str
    documents: int
    segments: int
    original_bytes: int
    archive_bytes: int
    removed_bytes: int
    compact_would_pay: bool


class Document(NamedTuple):
    name: str
    size: int
    lines: int
    words: int
    encoding: str
    reading: str
    mtime: float
    mode: int


class Hit(NamedTuple):
    """`text` is as read, and `match` as stored, in the bytes from `start` to `end`."""

    name: str
    line: int
    start: int
    end: int
    text: str
    left: str
    right: str
    match: str
    fields: dict[str, Any]


class Line(NamedTuple):
    name: str
    line: int
    start: int
    text: str
    is_context: bool
    fields: dict[str, Any]


class Ranked(NamedTuple):
    name: str
    score: float
    hits: int
    line: int
    snippet: str
    fields: dict[str, Any]


class Frequency(NamedTuple):
    text: str
    count: int


class Collocate(NamedTuple):
    word: str
    count: int
    frequency: int
    logdice: float
    mi: float
    t: float


class Keyword(NamedTuple):
    word: str
    count: int
    reference_count: int
    ll: float
    log_ratio: float


class Dispersion(NamedTuple):
    """`dp` is of the whole corpus, and so the same in every row."""

    name: str
    count: int
    words: int
    per_million: float
    slices: tuple[int, ...]
    dp: float
    archive: str


class Overlap(NamedTuple):
    line: int
    name: str
    archive_line: int
    ngram: str
    archive: str
