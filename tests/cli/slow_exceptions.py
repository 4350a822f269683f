"""Restores a text from its exceptions, as docs/format.md says and without any code page."""

from __future__ import annotations

import io

RULE, SHIFT, CODE = range(3)
CODES, UTF8 = 0, 1
WIDE_RULES = {2: "UTF-16LE", 3: "UTF-16BE", 4: "UTF-32LE", 5: "UTF-32BE"}
LONGEST_KEPT = 7
KEPT_CHARACTERS = 0x30000
FIRST_BYTE_CHARACTER = 0x10FF00


def take(stream: io.BytesIO, count: int) -> bytes:
    taken = stream.read(count)
    if len(taken) < count:
        raise ValueError("the exceptions are cut short")
    return taken


def take_varint(stream: io.BytesIO) -> int:
    (byte,) = take(stream, 1)
    return byte if byte < 0x80 else byte - 0x80 | take_varint(stream) << 7


class Restorer:
    def __init__(self, encoding: str, exceptions: bytes) -> None:
        stream = io.BytesIO(exceptions)
        if take_varint(stream) != 1:
            raise ValueError("an unknown version of exceptions")
        self.usual_length = take_varint(stream)
        self.list = io.BytesIO(take(stream, take_varint(stream)))
        self.records: dict[tuple[int, int], bytes] = {}
        offset = 0
        while stream.tell() < len(exceptions):
            gap, kind = divmod(take_varint(stream), 4)
            offset += gap
            self.records[offset, kind] = take(stream, take_varint(stream))
        self.rule = {name: rule for rule, name in WIDE_RULES.items()}.get(encoding, CODES)
        self.codes = {number: bytes([number]) for number in range(0x80)}
        self.shifts = {True: b"", False: b""}  # by whether they lead to ASCII
        self.in_ascii: bool | None = True

    def shift(self, number: int, given: bytes | None) -> bytes:
        is_ascii = number < 0x80
        changes_side = self.rule == CODES and self.in_ascii not in (None, is_ascii)
        self.in_ascii = is_ascii
        if given is None:
            return self.shifts[is_ascii] if changes_side else b""
        if changes_side and len(given) <= LONGEST_KEPT:
            self.shifts[is_ascii] = given
        return given

    def code(self, number: int, given: bytes | None) -> bytes:
        if self.rule != CODES:
            return chr(number).encode(WIDE_RULES[self.rule]) if given is None else given
        if given is None:
            given = self.codes[number] if number in self.codes else take(self.list,
                                                                         self.usual_length)
        if number < KEPT_CHARACTERS and len(given) <= LONGEST_KEPT:
            self.codes[number] = given
        return given

    def restore(self, text: bytes) -> bytes:
        original, at = bytearray(), 0
        while True:
            if (at, RULE) in self.records:
                (self.rule,), self.in_ascii = self.records.pop((at, RULE)), True
            if at == len(text):
                break
            if self.rule == UTF8:
                original.append(text[at])
                at += 1
                continue
            character = text[at:at + 4].decode(errors="ignore")[0]
            shift, code = (self.records.pop((at, kind), None) for kind in (SHIFT, CODE))
            if ord(character) >= FIRST_BYTE_CHARACTER and code is None:
                original.append(ord(character) - FIRST_BYTE_CHARACTER)
                self.in_ascii = None
            else:
                original += self.shift(ord(character), shift) + self.code(ord(character), code)
            at += len(character.encode())
        original += self.records.pop((at, SHIFT), b"")
        if self.records or self.list.read():
            raise ValueError("some exceptions are left over")
        return bytes(original)
