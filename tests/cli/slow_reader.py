"""A slow, plain reader of archives that follows docs/format.md and shares nothing with the C code.

It parses and checks everything that is stored. `python3 slow_reader.py ARCHIVE` prints the
documents, as `wordhuff cat` does.
"""

from __future__ import annotations

import contextlib
import ctypes
import functools
import sqlite3
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterable

from slow_exceptions import Restorer

APPLICATION_ID = 0x57484631
ROW_BYTES = 16320
SECTOR = 4096
PHRASES_PER_GROUP = 16
UNCODED_CLASS = 29
SPACED_START, SPACED_END, WORD, RAISE_FIRST, RAISE_ALL, TAIL = 1, 2, 4, 8, 16, 32
RAW, ENDS_LINE, SPARSE, HAS_COPIES, HAS_PASSAGES = 1, 2, 4, 8, 16
COPIES, PASSAGES, COMPOUNDS, NUMBERS, READINGS, ESCAPES, CONTEXTS = 1, 2, 4, 8, 16, 32, 64
GLUE = 128
JSON_ESCAPES, MARKUP_ESCAPES = 64, 128
DISTANCE_SLOTS = 46
ANTHOLOGY_BLOCK = 32768
BYTE_ORDER_MARK, CR_LINES, FLAGS_A_DETAILS_ID = 1, 2, 256
DIRECTORY_FIELDS = ("span_log", "max_listed", "join_plus_one", "cuts_atoms", "phrase_text_bytes",
                    "phrase_bytes", "seam_bytes", "payload_bits", "sync_bytes", "before_bytes",
                    "before_lines", "blocks", "chunks", "pieces")

XXHASH = ctypes.CDLL("libxxhash.so.0")
XXHASH.XXH3_64bits.argtypes = [ctypes.c_char_p, ctypes.c_size_t]
XXHASH.XXH3_64bits.restype = ctypes.c_uint64
ZSTD = ctypes.CDLL("libzstd.so.1")
ZSTD.ZSTD_decompress.argtypes = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_char_p, ctypes.c_size_t]
ZSTD.ZSTD_decompress.restype = ctypes.c_ssize_t

Row = dict[str, Any]


class FormatError(Exception):
    """The archive is not as docs/format.md says."""


def require(condition: object, what: str) -> None:
    if not condition:
        raise FormatError(what)


def xxh3(data: bytes) -> int:
    return int(XXHASH.XXH3_64bits(data, len(data)))


def eight_bytes(number: int) -> bytes:
    return (number % 2**64).to_bytes(8, "little")


def as_bytes(value: str | bytes) -> bytes:
    return value.encode() if isinstance(value, str) else value


def unzstd(frame: bytes, capacity: int) -> bytes:
    content = ctypes.create_string_buffer(capacity)
    size = ZSTD.ZSTD_decompress(content, capacity, frame, len(frame))
    require(size >= 0, "a zstd frame")
    return content.raw[:size]


class Bytes:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def take(self, count: int) -> bytes:
        require(self.at + count <= len(self.data), "enough bytes")
        self.at += count
        return self.data[self.at - count:self.at]

    def varint(self) -> int:
        byte = self.take(1)[0]
        return byte if byte < 128 else byte - 128 + 128 * self.varint()

    def varints(self, count: int) -> list[int]:
        return [self.varint() for _ in range(count)]

    def finish(self) -> None:
        require(self.at == len(self.data), "no bytes left over")


class Bits:
    def __init__(self, data: bytes) -> None:
        self.digits, self.at = "".join(f"{byte:08b}" for byte in data), 0

    def bits(self, count: int) -> int:
        require(self.at + count <= len(self.digits), "enough bits")
        self.at += count
        return int("0" + self.digits[self.at - count:self.at], 2)

    def golomb(self, order: int) -> int:
        zeros = self.digits.index("1", self.at) - self.at
        self.at += zeros
        return self.bits(zeros + order + 1) - (1 << order)

    def below(self, limit: int) -> int:
        width = (limit - 1).bit_length()
        if width == 0:
            return 0
        short = (1 << width) - limit
        value = self.bits(width - 1)
        return value if value < short else 2 * value + self.bits(1) - short

    def rising(self, count: int, low: int, end: int) -> list[int]:
        if count == 0:
            return []
        half = count // 2
        middle = low + half + self.below(end - low - count + 1)
        before = self.rising(half, low, middle)
        return [*before, middle, *self.rising(count - half - 1, middle + 1, end)]

    def pad(self) -> None:
        require(self.bits(-self.at % 8) == 0, "padding of zeros")

    def finish(self) -> None:
        self.pad()
        require(self.at == len(self.digits), "no bits left over")


def filter_holds(bloom: bytes, key: bytes) -> bool:
    low = xxh3(key) % 2**32
    step = (low >> 15 | low << 17) % 2**32
    places = [(low + probe * step) % 2**32 * 8 * len(bloom) >> 32 for probe in range(4)]
    return bool(bloom) and all(bloom[place // 8] >> place % 8 & 1 for place in places)


@dataclass
class Symbol:
    code: str = ""
    flags: int = 0
    text: bytes = b""
    parts: tuple[int, int] | None = None
    count: int = 0
    in_phrase: bool = False
    in_passage: bool = False
    shape: int | None = None
    passage: range | None = None
    labels: list[int | None] = field(default_factory=lambda: [None, None])  # group, context
    listed_blocks: list[int] = field(default_factory=list)


@dataclass
class Chunk:
    ranks: list[int]
    prefix: bytes
    parts_filter: bytes = b""


@dataclass
class Block:
    flags: int
    codes: list[int]
    ranks: list[int]
    text: bytes


def number_in_slot(slot: int, precision: int, extra: Bits) -> int:
    width = max(slot >> precision, 1) - 1
    return 1 + (slot - (width << precision) << width) + extra.bits(width)


def read_columns(stream: Bits, count: int, synced: int) -> list[list[int]]:
    columns = []
    for _ in range(count):
        least, width = (stream.golomb(6), stream.bits(5)) if synced else (0, 0)
        columns.append([least + stream.bits(width) for _ in range(synced)])
    stream.pad()
    return columns


def canonical(lengths: dict[int, int]) -> dict[str, int]:
    """The codes of numbers with these lengths: the shorter first, and then the lower."""
    codes, unused, length = {}, 0, 0
    for number in sorted(lengths, key=lambda number: (lengths[number], number)):
        unused, length = unused << lengths[number] - length, lengths[number]
        codes[f"{unused:0{length}b}" if length else ""] = number
        unused += 1
    require(unused == 2**length or list(codes) == ["0"], "a complete code")
    return codes


def read_code(stream: Bits, codes: dict[str, int]) -> int:
    code = ""
    while code not in codes:
        code += str(stream.bits(1))
    return codes[code]


def put_together(symbols: Iterable[Symbol]) -> bytes:
    """The text of the symbols, without the last one's added space."""
    text, spaced = bytearray(), False
    for symbol in symbols:
        text += b" " * bool(spaced and symbol.flags & SPACED_START) + symbol.text
        spaced = bool(symbol.flags & SPACED_END)
    return bytes(text)


class Segment:
    def __init__(self, row: Row, classes: list[Row], stored: bytes) -> None:
        self.row = row
        self.symbols: list[Symbol] = []
        self.token_ranks: list[int] = []
        self.phrase_ranks: list[int] = []
        self.repeat_ranks: list[tuple[range, range]] = []
        self.payload_bits = self.sync_bytes = 0
        self.classes: list[range] = []
        self.group_codes: list[dict[str, int]] = []
        self.member_codes: list[dict[str, int]] = []

        leads = row["directory_bytes"] < 0
        start, end = stored[:-row["directory_bytes"]], stored[-row["directory_bytes"]:]
        directory, body = (Bytes(start), Bytes(end)) if leads else (Bytes(end), Bytes(start))
        self.format, self.features = directory.varints(3)[1:] if directory.data[0] == 0 else (1, 0)
        self.read_codes(classes)
        self.header = dict(zip(DIRECTORY_FIELDS, directory.varints(len(DIRECTORY_FIELDS))))
        has_repeats = self.features & (COPIES | PASSAGES)
        repeat_bytes, anthology_blocks = directory.varints(2) if has_repeats else (0, 0)
        context_bytes = directory.varint() if self.features & CONTEXTS else 0
        blocks = [self.read_entry(directory) for _ in range(self.header["blocks"])]
        anthology = [self.read_entry(directory) for _ in range(anthology_blocks)]
        chunks = [(directory.varints(5), directory.take(8)) for _ in range(self.header["chunks"])]
        pieces = [directory.varints(2) for _ in range(self.header["pieces"])]
        has_readings = self.features & READINGS
        self.syntaxes = directory.varints(len(pieces)) if has_readings else [0] * len(pieces)
        self.states = [directory.take(directory.varint() if has_readings else 0) for _ in blocks]
        self.has_colours, glue_tokens = directory.varints(2) if self.features & GLUE else (0, 0)
        self.glue_ranks = directory.varints(glue_tokens)
        require(not any(directory.data[directory.at:]), "only padding after the directory")

        sizes = {"blocks": [entry[2] for entry in blocks],
                 "anthology": [entry[2] for entry in anthology],
                 "chunks": [entry[2] for entry, _ in chunks],
                 "inner atoms": [entry[3] for entry, _ in chunks],
                 "index": [entry[4] for entry, _ in chunks],
                 "phrases": [self.header["phrase_bytes"]],
                 "seams": [self.header["seam_bytes"]],
                 "repeats": [repeat_bytes],
                 "contexts": [context_bytes]}
        order = list(sizes)
        if leads:
            text, search = ["anthology", "blocks"], ["inner atoms", "index", "seams"]
            if sum(entry[5] for entry in anthology) > sum(entry[5] for entry in blocks):
                text.reverse()
            order = [name for name in order if name not in text + search] + text + search
        parts = {name: [body.take(size) for size in sizes[name]] for name in order}
        body.finish()

        coded, coded_anthology = parts["blocks"], parts["anthology"]
        ranks = iter(self.token_ranks)
        self.chunks = [Chunk([next(ranks) for _ in range(entry[0])], prefix)
                       for entry, prefix in chunks]
        require(next(ranks, None) is None, "every token in a chunk")
        for index, (chunk, (entry, _)) in enumerate(zip(self.chunks, chunks)):
            self.read_chunk(chunk, parts["chunks"][index], entry[1])
            chunk.parts_filter = parts["inner atoms"][index]
            self.read_usage(chunk, Bits(parts["index"][index]))
        self.read_phrases(Bytes(parts["phrases"][0]))
        self.seams_filter = parts["seams"][0]
        self.read_repeats(Bits(parts["repeats"][0]))
        if self.features & CONTEXTS:
            self.read_contexts(Bits(parts["contexts"][0]))

        self.anthology = [self.read_block(*both) for both in zip(anthology, coded_anthology)]
        require(all(len(block.ranks) == ANTHOLOGY_BLOCK for block in self.anthology[:-1]),
                "the size of the anthology's blocks")
        self.anthology_ranks = [rank for block in self.anthology for rank in block.ranks]
        self.blocks = [self.read_block(entry, data) for entry, data in zip(blocks, coded)]
        self.pieces = self.cut_pieces(pieces)
        self.check_totals()

    @staticmethod
    def read_entry(directory: Bytes) -> list[int]:
        entry = directory.varints(5)
        has_repeats = entry[0] & (HAS_COPIES | HAS_PASSAGES)
        return entry + (directory.varints(2) if has_repeats else [entry[1], 0])

    def read_codes(self, classes: list[Row]) -> None:
        unused, length = 0, 0
        for row in classes:
            number = row["id"] % 32
            require(row["length"] == number % UNCODED_CLASS, "a class's length")
            require(row["segment"] == self.row["id"], "a class's segment")
            if number != UNCODED_CLASS:
                unused, length = unused << number - length, number
                first_code = "" if self.features & CONTEXTS else f"{unused:0{length}b}"
                require(row["first_code"] == first_code, "a class's first code")
            phrases = len(self.symbols) + row["tokens"]
            end = phrases + row["phrases"]
            copies = end - row.get("copies", 0)
            passages = copies - row.get("passages", 0)
            self.classes.append(range(len(self.symbols), end))
            self.token_ranks += range(len(self.symbols), phrases)
            self.phrase_ranks += range(phrases, passages)
            self.repeat_ranks.append((range(passages, copies), range(copies, end)))
            while len(self.symbols) < end:
                self.symbols.append(Symbol(f"{unused:0{length}b}" if row["length"] else ""))
                unused += bool(row["length"])
        self.rank_of = {symbol.code: rank for rank, symbol in enumerate(self.symbols)
                        if symbol.code}
        require(unused == 2**length or list(self.rank_of) in ([], ["0"]), "a complete code")

    def read_chunk(self, chunk: Chunk, frame: bytes, spelling_bytes: int) -> None:
        count = len(chunk.ranks)
        require(len({len(self.symbols[rank].code) for rank in chunk.ranks}) == 1, "one class")
        content = Bytes(unzstd(frame, 12 * count + spelling_bytes))
        text = b""
        for rank, flags, shared, more in zip(chunk.ranks, content.take(count), content.take(count),
                                             content.varints(count)):
            require(shared <= len(text) and (self.features & COMPOUNDS or not flags & TAIL)
                    and (self.features & ESCAPES or flags < JSON_ESCAPES), "a token's fields")
            text = text[:shared] + content.take(more)
            raised = len(text) if flags & RAISE_ALL else 1 if flags & RAISE_FIRST else 0
            self.symbols[rank].text = text[:raised].upper() + text[raised:]
            self.symbols[rank].flags = flags & ~(RAISE_FIRST | RAISE_ALL)
        content.finish()
        require(self.spelling_bytes(chunk.ranks) == spelling_bytes, "a chunk's spellings")

    def read_usage(self, chunk: Chunk, record: Bits) -> None:
        least, order = record.golomb(0), record.bits(4)
        all_equal, any_in_phrase = record.bits(1), record.bits(1)
        lists = []
        for rank in chunk.ranks:
            token = self.symbols[rank]
            token.count = least + (0 if all_equal else record.golomb(order))
            token.in_phrase = bool(any_in_phrase and token.count > 1 and record.bits(1))
            token.in_passage = bool(self.features & PASSAGES and token.count > 1 and record.bits(1))
            most = min(token.count, self.header["max_listed"])
            listed = most - record.below(1 if token.count == 1 else most + 1)
            lists.append((token, listed, record.golomb(7) if listed >= 32 else None))
        record.pad()
        for token, listed, bits in lists:
            start = record.at
            token.listed_blocks = record.rising(listed, 0, self.header["blocks"])
            require(bits in (None, record.at - start), "the size of a long list")
        record.finish()

    def read_phrases(self, section: Bytes) -> None:
        groups = [self.phrase_ranks[start:start + PHRASES_PER_GROUP]
                  for start in range(0, len(self.phrase_ranks), PHRASES_PER_GROUP)]
        for ranks, size in zip(groups, section.take(len(groups))):
            group = Bits(section.take(size))
            gap_order, low_order = group.bits(4), group.bits(4)
            high = group.below(len(self.symbols))
            for rank in ranks:
                if rank != ranks[0]:
                    high = (high + group.golomb(gap_order)) % len(self.symbols)
                low = group.golomb(low_order)
                require(low <= high, "a phrase's parts")
                self.symbols[rank].parts = (low, high) if group.bits(1) else (high, low)
            group.finish()
        section.finish()
        for rank in self.phrase_ranks:
            tokens = [self.symbols[token] for token in self.tokens_of(rank)]
            self.symbols[rank].text = put_together(tokens)
            self.symbols[rank].flags = (tokens[0].flags & SPACED_START
                                        | tokens[-1].flags & SPACED_END)

    def read_repeats(self, section: Bits) -> None:
        for passages, copies in self.repeat_ranks:
            place, shape = 0, -1
            gap_order, length_order = (section.bits(4), section.bits(4)) if passages else (0, 0)
            for rank in passages:
                place += section.golomb(gap_order)
                self.symbols[rank].passage = range(place, place + 1 + section.golomb(length_order))
            for rank in copies:
                shape = self.symbols[rank].shape = shape + 1 + section.golomb(2)
        section.finish()

    def read_contexts(self, section: Bits) -> None:
        counts = groups, contexts = section.below(256) + 1, section.below(128) + 1
        for _ in range(contexts):
            bits = {group: length for group in range(groups) if (length := section.bits(4))}
            require(max(bits.values()) <= 11, "a group's length")
            self.group_codes.append(canonical(bits))
        lengths: list[list[int]] = [[] for _ in range(groups)]
        for of_group in lengths:
            length, unused = 0, 1
            while unused:
                require(length <= 24, "a member's length")
                count = section.below(unused + 1)
                of_group += [length] * count
                length, unused = length + 1, 2 * (unused - count)
        for kind, label_count in enumerate(counts):
            for ranks in self.classes:
                stated, rank = section.golomb(2), ranks.start - 1
                order = section.bits(4) if stated else 0
                for _ in range(stated):
                    rank += 1 + section.golomb(order)
                    require(rank in ranks, "a label within its class")
                    self.symbols[rank].labels[kind] = section.below(label_count)
        section.finish()
        members: list[list[int]] = [[] for _ in range(groups)]
        for rank in self.rank_of.values():
            members[self.label_of(rank, 0)].append(rank)
        require(list(map(len, members)) == list(map(len, lengths)), "a length for each member")
        self.member_codes = [canonical(dict(zip(*both))) for both in zip(members, lengths)]

    def label_of(self, rank: int, kind: int) -> int:
        label, parts = self.symbols[rank].labels[kind], self.symbols[rank].parts
        if label is not None:
            return label
        return self.label_of(parts[kind], kind) if parts else 0

    def tokens_of(self, rank: int, depth: int = 0) -> list[int]:
        require(depth <= 64, "a phrase's depth")
        parts = self.symbols[rank].parts
        if parts is None:
            return [rank]
        return self.tokens_of(parts[0], depth + 1) + self.tokens_of(parts[1], depth + 1)

    def read_span(self, stream: Bits, count: int) -> list[int]:
        if not self.features & CONTEXTS:
            return [read_code(stream, self.rank_of) for _ in range(count)]
        ranks: list[int] = []
        for _ in range(count):
            group = read_code(stream, self.group_codes[self.label_of(ranks[-1], 1) if ranks else 0])
            ranks.append(read_code(stream, self.member_codes[group]))
        return ranks

    def read_block(self, entry: list[int], stored: bytes) -> Block:
        flags, symbol_count, _, text_bytes, line_feeds, code_count, side_bytes = entry
        if flags & RAW:
            require(symbol_count == 0, "a raw block without symbols")
            block = Block(flags, [], [], stored)
        else:
            span_log, has_repeats = self.header["span_log"], flags & (HAS_COPIES | HAS_PASSAGES)
            codes, columns = self.decode(Bits(stored[side_bytes:]), code_count,
                                         1 if has_repeats else 3)
            side = Bits(stored[:side_bytes])
            if has_repeats and text_bytes:
                span_log = side.bits(4)
                columns = read_columns(side, 2, symbol_count - 1 >> span_log)
            self.sync_bytes += side.at // 8
            self.payload_bits += len(side.digits) - side.at
            ranks = self.expand(codes, side, flags)
            require(len(ranks) == symbol_count, "a block's symbols")
            block = Block(flags, codes, ranks,
                          self.spell(ranks, 1 << span_log, columns) if text_bytes else b"")
        require(flags < 32 and bool(flags & ENDS_LINE) == block.text.endswith(b"\n"), "block flags")
        require((len(block.text), block.text.count(b"\n")) == (text_bytes, line_feeds), "a block")
        return block

    def decode(self, stream: Bits, count: int, columns: int) -> tuple[list[int], list[list[int]]]:
        span = 1 << self.header["span_log"]
        span_bits, *others = read_columns(stream, columns, (count - 1) // span)
        codes_start = stream.at
        codes: list[int] = []
        for bits in span_bits:
            start = stream.at
            codes += self.read_span(stream, span)
            require(stream.at - start == bits, "a span's bits")
        codes += self.read_span(stream, count - len(codes))
        self.sync_bytes += codes_start // 8
        self.payload_bits += stream.at - codes_start
        stream.finish()
        return codes, others

    def expand(self, codes: list[int], extra: Bits, flags: int) -> list[int]:
        ranks: list[int] = []
        latest = earlier = 1
        for rank in codes:
            symbol = self.symbols[rank]
            if symbol.passage is not None:
                require(flags & HAS_PASSAGES, "a block that announces its passages")
                ranks += [self.anthology_ranks[place] for place in symbol.passage]
            elif symbol.shape is not None:
                require(flags & HAS_COPIES, "a block that announces its copies")
                length_slot, slot = divmod(symbol.shape, DISTANCE_SLOTS)
                length = number_in_slot(length_slot, 2, extra)
                if slot > 0:
                    distance = earlier if slot == 1 else number_in_slot(slot - 2, 1, extra)
                    latest, earlier = distance, latest
                require(latest <= len(ranks), "a copy from within its block")
                for _ in range(length):
                    ranks.append(ranks[-latest])
            else:
                ranks.append(rank)
        extra.finish()
        return ranks

    def spell(self, ranks: list[int], span: int, columns: list[list[int]]) -> bytes:
        symbols = [self.symbols[rank] for rank in ranks]
        text = b""
        for index, (text_bytes, line_feeds) in enumerate(zip(*columns)):
            members = symbols[index * span:(index + 1) * span]
            spelling = put_together(members) + b" " * bool(members[-1].flags & SPACED_END)
            require(spelling.count(b"\n") == line_feeds, "a span's lines")
            text += spelling[:text_bytes]
        text += put_together(symbols[len(columns[0]) * span:])
        require(text == put_together(symbols), "spans that decode alone")
        return text

    def cut_pieces(self, entries: list[list[int]]) -> list[bytes]:
        stream = Bytes(b"".join(block.text for block in self.blocks))
        pieces = [stream.take(size) for size, _ in entries]
        stream.finish()
        require([piece.count(b"\n") for piece in pieces] == [lines for _, lines in entries],
                "the pieces' lines")
        return pieces

    def spelling_bytes(self, ranks: Iterable[int]) -> int:
        return sum(len(self.symbols[rank].text) + bool(self.symbols[rank].flags & SPACED_END)
                   for rank in ranks)

    def is_removed(self, piece: int) -> bool:
        removed = self.row["removed"]
        return bool(removed and removed[piece // 8] >> piece % 8 & 1)

    def check_totals(self) -> None:
        found = {"documents": len(self.pieces), "text_bytes": sum(map(len, self.pieces)),
                 "lines": sum(piece.count(b"\n") for piece in self.pieces),
                 "symbols": len(self.symbols),
                 "symbol_bytes": self.spelling_bytes(range(len(self.symbols))),
                 "phrase_text_bytes": self.spelling_bytes(self.phrase_ranks),
                 "payload_bits": self.payload_bits, "sync_bytes": self.sync_bytes}
        stated = {**self.row, **self.header}
        for name, value in found.items():
            require(stated[name] == value, f"a segment's {name}")
        require(not all(map(self.is_removed, range(len(self.pieces)))), "a piece that is in use")


def read_table(database: sqlite3.Connection, table: str) -> list[Row]:
    rows = database.execute(f"SELECT * FROM {table} ORDER BY id")
    names = [column[0] for column in rows.description]
    checked = []
    for fields in rows:
        row = dict(zip(names, fields))
        later = fields[names.index("checksum") + 1:]
        values = fields[:names.index("checksum")] + (later if any(later) else ())
        columns = b"".join(eight_bytes(value if isinstance(value, int) else xxh3(as_bytes(value)))
                           for value in values)
        require(xxh3(columns) == row["checksum"] % 2**64, f"a checksum in {table}")
        checked.append(row)
    return checked


def check_sum(rows: list[Row], stated: int) -> None:
    require((sum(row["checksum"] for row in rows) - stated) % 2**64 == 0, "a sum of checksums")


def read_folders(database: sqlite3.Connection) -> list[Row]:
    *folders, last = read_table(database, "folders")
    require(not last["path"], "a last row of folders")
    check_sum(folders, last["sum"])
    paths = [as_bytes(row["path"]) for row in folders]
    require(paths == sorted(set(paths)) and all(path.endswith(b"/") for path in paths), "paths")
    return folders


def stored_bytes(data: dict[int, bytes], segment: Row) -> bytes:
    """Takes the segment's rows out of `data`."""
    stored = b""
    while len(stored) < segment["stored_bytes"]:
        number = segment["first_row"] + len(stored) // ROW_BYTES
        require(number in data, "every row of data")
        blob = data.pop(number)
        require(len(blob) - 8 == min(ROW_BYTES, segment["stored_bytes"] - len(stored)), "row size")
        require(blob[-8:] == eight_bytes(xxh3(blob[:-8]) + number), "a checksum in data")
        stored += blob[:-8]
    return stored


def restore(document: Row, text: bytes, exceptions: bytes) -> bytes:
    if document["flags"] & CR_LINES:
        text = text.replace(b"\n", b"\r")
    if document["flags"] & BYTE_ORDER_MARK:
        text = "\ufeff".encode() + text
    if exceptions:
        text = Restorer(document["encoding"], exceptions).restore(text)
    elif document["encoding"] not in ("UTF-8", "raw"):
        text = text.decode().encode(document["encoding"])  # Python knows the common ICU names.
    require((len(text), xxh3(text)) == (document["size"], document["digest"] % 2**64), "a digest")
    return text


def times(left: int, right: int) -> int:
    """In the field of 256 elements whose polynomial is 0x11d."""
    product = 0
    for bit in range(7, -1, -1):
        product = product << 1 ^ (0x11d if product & 0x80 else 0)
        product ^= left if right >> bit & 1 else 0
    return product


@functools.cache
def quotients(divisor: int) -> bytes:
    """Each byte divided by `divisor`, for bytes.translate()."""
    return bytes(sorted(range(256), key=lambda quotient: times(quotient, divisor)))


def check_shard(row: Row, row_count: int, root_checksum: int, file: bytes) -> None:
    head = Bytes(row["bytes"][:-SECTOR])
    require(head.take(8) == eight_bytes(root_checksum), "parity of this state")
    stripes, shards, member_count = head.varints(3)
    require(row["id"] <= stripes * shards == row_count, "a row for each shard")
    members, number = [], 0
    for _ in range(member_count):
        gap, has_mask = divmod(head.varint(), 2)
        stated, mask = head.take(3), head.take(1)[0] if has_mask else 255
        number += gap + 1
        sector = file[(number - 1) * SECTOR:number * SECTOR]
        members.append(b"".join(sector[512 * part:512 * part + 512] if mask >> part & 1
                                else bytes(512) for part in range(8)))
        require(eight_bytes(xxh3(members[-1]))[:3] == stated, "a member's hash")
    require(not any(head.data[head.at:]), "only padding before a shard")
    total, shard = 0, (row["id"] - 1) // stripes
    for index, member in enumerate(members):
        divisor = (len(members) + shard) ^ index if shards > 1 else 1
        total ^= int.from_bytes(member.translate(quotients(divisor)), "big")
    require(total.to_bytes(SECTOR, "big") == row["bytes"][-SECTOR:], "a shard")


class Archive:
    def __init__(self, path: Path) -> None:
        address = f"{path.absolute().as_uri()}?mode=ro"
        with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
            for pragma, value in (("application_id", APPLICATION_ID), ("journal_mode", "delete")):
                require(database.execute(f"PRAGMA {pragma}").fetchone() == (value,), pragma)
            (self.row,) = read_table(database, "archive")
            self.documents = read_table(database, "documents")
            (self.format,) = database.execute("PRAGMA user_version").fetchone()
            require(self.format in (1, 2), "a known format")
            details = read_table(database, "details") if self.format > 1 else []
            self.details = {row["id"]: row for row in details}
            self.folders = read_folders(database) if self.format > 1 else []
            segments = read_table(database, "segments")
            codes = read_table(database, "codes")
            data = dict(database.execute("SELECT * FROM data"))
            has_parity = database.execute("PRAGMA table_info(parity)").fetchall()
            parity = read_table(database, "parity") if has_parity else []
        self.parity_percent = self.row["level"] // 256
        require(parity or not self.parity_percent, "the parity that was asked for")
        for row in parity:
            check_shard(row, len(parity), self.row["checksum"], path.read_bytes())
        self.check_totals(segments, data)
        self.segments = []
        for row in segments:
            classes = [entry for entry in codes if entry["id"] // 32 == row["id"]]
            codes = codes[len(classes):]
            check_sum(classes, row["codes_sum"])
            self.segments.append(Segment(row, classes, stored_bytes(data, row)))
        require(not codes and not data, "no rows left over")
        require(all(segment.format <= self.format for segment in self.segments), "no later segment")
        require({0, *self.details} == {0, *(row["flags"] // FLAGS_A_DETAILS_ID
                                            for row in self.documents)}, "the details in use")
        self.originals = self.restore_documents()

    def check_totals(self, segments: list[Row], data: dict[int, bytes]) -> None:
        for table, rows in (("document", self.documents), ("segment", segments)):
            check_sum(rows, self.row[f"{table}s_sum"])
            require(len(rows) == self.row[f"{table}s"], f"the number of {table}s")
            require(all(row["id"] < self.row[f"next_{table}"] for row in rows), f"next_{table}")
        require(all(number < self.row["next_row"] for number in data), "next_row")
        require(sum(row["size"] for row in self.documents) == self.row["original_bytes"], "sizes")

    def restore_documents(self) -> dict[bytes, bytes]:
        streams = {row["id"]: b"" for row in self.documents}
        for segment in self.segments:
            for index, piece in enumerate(segment.pieces):
                number = segment.row["first_document"] + index
                require((number in streams) != segment.is_removed(index), "a row for each piece")
                if number not in streams:
                    continue
                before = (segment.header["before_bytes"], segment.header["before_lines"])
                require((len(streams[number]), streams[number].count(b"\n"))
                        == (before if index == 0 else (0, 0)), "what came before a piece")
                streams[number] += piece
        originals = {}
        for row in self.documents:
            stream = streams[row["id"]]
            text = stream[:row["text_bytes"]]
            require(stream == text + b"\n" * (text[-1:] not in (b"", b"\n")), "a document's end")
            require(stream.count(b"\n") == row["lines"], "a document's lines")
            details = self.details.get(row["flags"] // FLAGS_A_DETAILS_ID, {})
            require(details.get("prefix", 0) <= len(as_bytes(row["name"])), "a member's prefix")
            exceptions = details.get("exceptions", b"")
            originals[as_bytes(row["name"])] = restore(row, text, exceptions)
        require(len(originals) == len(self.documents), "distinct names")
        return originals


if __name__ == "__main__":
    sys.stdout.buffer.write(b"".join(Archive(Path(sys.argv[1])).originals.values()))
