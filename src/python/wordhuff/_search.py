"""Queries, and the searches that run them."""

from __future__ import annotations

import ctypes
import json
import threading
import time
from collections import deque
from typing import Any, Callable, Iterator, NamedTuple, TypeVar

from . import _abi as abi
from ._calls import Call
from ._errors import ArgumentError
from ._library import lib
from ._opening import Opening
from ._values import (Names, Text, Texts, c_string, c_strings, c_text, choice, name_filter,
                      several, text_of)

T = TypeVar("T")

MATCHING = {"literal": 0,
            "case_sensitive": abi.WH_QUERY_CASE_SENSITIVE,
            "ignore_accents": abi.WH_QUERY_IGNORE_ACCENTS,
            "in_document": abi.WH_QUERY_IN_DOCUMENT,
            "whole_words": abi.WH_QUERY_WHOLE_WORDS}
# Results are fetched in batches that double from one, until they reach this size or time.
MAX_BATCH = 1024
BATCH_SECONDS = 0.02


class Query(NamedTuple):
    parse: Any
    text: bytes
    flags: int

    def compile(self, call: Call) -> ctypes.c_void_p:
        return call.new(self.parse, self.text, len(self.text), self.flags)


def query_of(text: Text, matching: dict[str, bool]) -> Query:
    parse = lib.wh_query_literal if matching.get("literal") else lib.wh_query_parse
    return Query(parse, c_text(text), flags_of(matching))


def flags_of(matching: dict[str, bool]) -> int:
    for option in matching:
        if option not in MATCHING:
            raise TypeError(f"unexpected keyword argument {option!r}")
    return sum(MATCHING[option] for option, is_set in matching.items() if is_set)


def grep_query(patterns: Texts, syntax: str, flags: int) -> Query:
    text = b"".join(c_text(pattern) + b"\n" for pattern in several(patterns))
    return Query(lib.wh_query_grep, text, choice("syntax", syntax, abi.SYNTAXES) | flags)


class Search:
    """Frees its handles when it is closed or dropped, or the archive is closed."""

    def __init__(self, opening: Opening, query: Query, include: Names | None,
                 exclude: Names | None, field: Texts | None, show: Texts | None, in_record: bool,
                 **others: int) -> None:
        paths, path_count = c_strings(field)
        # One for all of the search, which cannot go on once a part of it was interrupted.
        self._call = call = Call()
        options = abi.wh_search_options(
            name_filter(include, exclude), fields=paths, field_count=path_count,
            flags=abi.WH_SEARCH_IN_RECORD * bool(in_record), observer=call.observer(), **others)
        self._shown = [c_string(path) for path in several(show)]
        self._opening = opening.ready()  # keeps the archive open
        self.handles = handles = opening.handles
        self._owner = owner = handles.owner_for(self)
        self._is_closed = False

        def start() -> None:
            with handles.hold():
                compiled = query.compile(call)
                handles.adopt(owner, lambda: lib.wh_query_free(compiled))
                for path in {*paths, *self._shown}:
                    call.check(lib.wh_archive_check_field(opening.handle, path))
                self._handle = handle = call.new(lib.wh_search_start, opening.handle, compiled,
                                                 options)
                # The search borrows its options until then.
                handles.adopt(owner, lambda: (lib.wh_search_free(handle), options))
        call.run(start)

    def shown(self) -> dict[str, Any]:
        """The fields to show with the latest result. Only within run()."""
        fields = {}
        for path in self._shown:
            value = abi.wh_field_value()
            Call().check(lib.wh_search_get_field(self._handle, path, value))
            fields[path.decode()] = json.loads(text_of(value.json) or "null", strict=False)
        return fields

    def run(self, work: Callable[[Call, ctypes.c_void_p], T]) -> T:
        def held() -> T:
            with self.handles.hold():
                if self._is_closed:
                    raise ArgumentError("the search is closed")
                return work(self._call, self._handle)
        return self._call.run(held)

    def finish(self, work: Callable[[Call, ctypes.c_void_p], T]) -> T:
        def last(call: Call, handle: ctypes.c_void_p) -> T:
            try:
                return work(call, handle)
            finally:
                self.close()
        return self.run(last)

    def close(self) -> None:
        self._is_closed = True
        self.handles.release(self._owner)


class Results(Iterator[T]):
    """The results of a search, found as they are asked for."""

    def __init__(self, search: Search, advance: Any,
                 convert: Callable[[Any, dict[str, Any]], T]) -> None:
        self._search, self._advance, self._convert = search, advance, convert
        self._lock = threading.RLock()
        self._found: deque[T] = deque()
        self._batch = 1
        self._end: Exception | None = None  # to raise after the last that was found

    def __next__(self) -> T:
        with self._lock:
            if not self._end:
                self._search.handles.require_usable()
            if not self._found and not self._end:
                self._refill()
            if self._found:
                return self._found.popleft()
            raise self._end or StopIteration

    def _refill(self) -> None:
        # If this is interrupted, results are lost, and what follows must not look complete.
        self._end = ArgumentError("the search was interrupted; start it again")
        try:
            self._found, self._end = self._search.run(self._fetch)
            self._batch = min(2 * self._batch, MAX_BATCH)
        except Exception as error:
            self._end = error

    def _fetch(self, call: Call, handle: ctypes.c_void_p) -> tuple[deque[T], Exception | None]:
        found: deque[T] = deque()
        row = self._advance.argtypes[1]._type_()
        end: Exception = StopIteration()
        deadline = time.monotonic() + BATCH_SECONDS
        try:
            while call.check(self._advance(handle, row)):
                found.append(self._convert(row[0], self._search.shown()))
                if len(found) == self._batch or time.monotonic() > deadline:
                    return found, None
        except Exception as error:
            end = error
        self._search.close()
        return found, end

    def close(self) -> None:
        """Gives back the search's memory and threads now, and not at the archive's next call."""
        with self._lock:
            self._found.clear()
            self._end = ArgumentError("the search is closed")
            self._search.close()
            Call().run(self._search.handles.sweep)

    def __enter__(self) -> Results[T]:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()
