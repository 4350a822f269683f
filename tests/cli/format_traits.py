"""The parts of docs/format.md that an archive may use, as pairs: a name, and whether it does.
A part with a number, such as "feature 4", is given only where it is used."""

import contextlib
import sqlite3
from unittest import mock

from slow_exceptions import RULE, Restorer
from slow_reader import (CONTEXTS, DISTANCE_SLOTS, FLAGS_A_DETAILS_ID, ROW_BYTES, SECTOR,
                         SPACED_START, Archive, Bytes, Segment, as_bytes, unzstd)

READING_FLAGS = 12


def numbered(what, numbers):
    return [(f"{what} {number}", True) for number in set(numbers)]


def bits_of(what, numbers):
    return numbered(what, (1 << bit for number in numbers for bit in range(number.bit_length())
                           if number >> bit & 1))


def segment_traits(segment):
    row, header, symbols = segment.row, segment.header, segment.symbols
    leads = row["directory_bytes"] < 0
    block_codes, anthology_codes = (sum(len(block.codes) for block in blocks)
                                    for blocks in (segment.blocks, segment.anthology))
    coded = sum(bool(symbol.code) for symbol in symbols)
    yield from numbered("segment of format", [segment.format])
    yield from bits_of("feature", [segment.features])
    yield from bits_of("block flag", (block.flags for block in segment.blocks))
    yield from numbered("syntax", segment.syntaxes)
    yield from numbered("distance slot", (min(symbol.shape % DISTANCE_SLOTS, 2)
                                          for symbol in symbols if symbol.shape is not None))
    yield from {
        "no feature": segment.format == 2 and not segment.features,
        "leading directory": leads,
        "trailing directory": segment.format == 2 and not leads,
        "anthology before the blocks": leads and 0 < anthology_codes <= block_codes,
        "anthology after the blocks": leads and anthology_codes > block_codes,
        "anthology of several blocks": len(segment.anthology) > 1,
        "contexts beside repeats": segment.features & CONTEXTS and segment.anthology,
        "contexts beside phrases": segment.features & CONTEXTS and segment.phrase_ranks,
        "several rows of data": row["stored_bytes"] > ROW_BYTES,
        "several spans": header["sync_bytes"],
        "document that goes on": header["before_bytes"],
        "removed document": any(row["removed"]),
        "locale": row["locale"],
        "no code": coded == 0,
        "code of one symbol": coded == 1,
        "phrase": segment.phrase_ranks,
        "symbol only in phrases": any(symbol.in_phrase and not symbol.code for symbol in symbols),
        "split": any(symbols[rank].flags == SPACED_START for rank in segment.token_ranks),
        "join": header["join_plus_one"],
        "block that cuts an atom": header["cuts_atoms"],
        "colours": segment.has_colours,
        "seams": segment.seams_filter,
        "inner atoms": any(chunk.parts_filter for chunk in segment.chunks),
        "filter that holds everything": any(chunk.parts_filter == b"\xff"
                                            for chunk in segment.chunks),
        "long list of blocks": any(len(symbol.listed_blocks) >= 32 for symbol in symbols),
        "state of JSON": any(segment.states) and {1, 2} & set(segment.syntaxes),
        "state of markup": any(segment.states) and 3 in segment.syntaxes}.items()


def document_traits(row, details):
    exceptions = details.get("exceptions")
    records = Restorer(row["encoding"], exceptions).records if exceptions else {}
    yield from bits_of("document flag", [row["flags"] % FLAGS_A_DETAILS_ID & ~READING_FLAGS])
    yield from numbered("reading", [row["flags"] & READING_FLAGS])
    yield from numbered("exception of kind", (kind for _, kind in records))
    yield from numbered("rule", (rule[0] for (_, kind), rule in records.items() if kind == RULE))
    yield from {
        "empty document": row["size"] == 0,
        "name that is not UTF-8": isinstance(row["name"], bytes),
        "raw document": row["encoding"] == "raw",
        "encoding with exceptions": exceptions,
        "encoding without exceptions": row["encoding"] not in ("UTF-8", "raw") and not exceptions,
        "origin": details.get("origin"),
        "prefix of a member": details.get("prefix"),
        "origin in a container": as_bytes(details.get("origin") or "").count(b".tar") > 1}.items()


def shard_traits(shard):
    head = Bytes(shard[8:-SECTOR])
    _, shards, members = head.varints(3)
    yield from {"one shard a stripe": shards == 1, "several shards a stripe": shards > 1}.items()
    for _ in range(members):
        has_mask = head.varint() % 2
        head.take(3 + has_mask)
        yield from {"sector with a mask": has_mask, "whole sector": not has_mask}.items()


def table_traits(path):
    with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
        tables = {name: database.execute(f"SELECT * FROM {name}").fetchall()
                  for (name,) in database.execute("SELECT name FROM sqlite_master").fetchall()}
    yield from ((f"table {name}", rows) for name, rows in tables.items())
    yield "no table of parity", "parity" not in tables
    for _, shard, _ in tables.get("parity", []):
        yield from shard_traits(shard)


def archive_traits(archive):
    details = [row["flags"] // FLAGS_A_DETAILS_ID for row in archive.documents]
    for segment in archive.segments:
        yield from segment_traits(segment)
    for row, number in zip(archive.documents, details):
        yield from document_traits(row, archive.details.get(number, {}))
    yield from numbered("level", [archive.row["level"] % 256])
    yield from {
        "several segments": len(archive.segments) > 1,
        "shared details": sum(map(bool, details)) > len(archive.details),
        "empty folder": any(row["empty"] for row in archive.folders),
        "mode of a folder": any(not row["empty"] for row in archive.folders),
        "percent of parity": archive.parity_percent}.items()


def read_with_traits(path):
    """The archive as the slow reader has it, and its traits."""
    token_flags, read_chunk = set(), Segment.read_chunk

    def note_flags(segment, chunk, frame, spelling_bytes):
        """The reader does not keep those that raise letters."""
        count = len(chunk.ranks)
        token_flags.update(unzstd(frame, 12 * count + spelling_bytes)[:count])
        read_chunk(segment, chunk, frame, spelling_bytes)

    with mock.patch.object(Segment, "read_chunk", note_flags):
        archive = Archive(path)
    return archive, [*archive_traits(archive), *table_traits(path),
                     *bits_of("token flag", token_flags)]
