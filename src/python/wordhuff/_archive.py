"""Reading and searching one archive."""

from __future__ import annotations

import ctypes
import io
import os
from typing import Any, Callable, Iterator, TypeVar

from . import _abi as abi
from ._calls import Call, Progress
from ._errors import ArgumentError, NotFoundError
from ._library import lib
from ._opening import Opening
from ._rows import Document, Hit, Info, Line, Ranked, fields_of
from ._search import Results, Search, grep_query, query_of
from ._study import Corpus
from ._values import Name, Names, Text, Texts, bytes_at, c_name, c_names, limit, number, text_of

T = TypeVar("T")

# Finding a name takes a pass over all names, so contents() asks for this much at a time.
CONTENTS_BYTES = 32 << 20
END = 2**64 - 1


def document_of(row: Any) -> Document:
    return Document(os.fsdecode(row.name), row.size, row.lines, row.words, row.encoding.decode(),
                    abi.READINGS[1][row.reading], row.mtime_seconds + row.mtime_nanoseconds / 1e9,
                    row.mode)


def name_of(row: Any) -> str:
    return os.fsdecode(row.document[0].name)


def hit_of(row: Any, fields: dict[str, Any]) -> Hit:
    return Hit(name_of(row), row.line, row.start, row.end, text_of(row.text), text_of(row.left),
               text_of(row.right), text_of(row.match), fields)


def line_of(row: Any, fields: dict[str, Any]) -> Line:
    return Line(name_of(row), row.number, row.offset, text_of(row.text), row.is_context, fields)


def ranked_of(row: Any, fields: dict[str, Any]) -> Ranked:
    snippet = " ".join(text_of(row.snippet).split())
    return Ranked(name_of(row), row.score, row.hits, row.line, snippet, fields)


def line_options(before: int, after: int, max_count: int | None) -> dict[str, int]:
    return {"lines_before": number("before", before), "lines_after": number("after", after),
            "max_lines": limit("max_count", max_count)}


def depth_of(name: Name) -> int:
    """The parts that a path keeps as a name."""
    parts = [part for part in c_name(name).split(b"/") if part not in (b"", b".")]
    return parts[::-1].index(b"..") if b".." in parts else len(parts)


class Archive(Corpus):
    """An archive as it was when opened. No one can change it until it is closed."""

    def __init__(self, path: Name, threads: int | None = None, wait: float = 30) -> None:
        self._opening = Opening(path, threads, wait)
        self._openings = [self._opening]

    @property
    def path(self) -> str:
        return self._opening.path

    @property
    def closed(self) -> bool:
        return self._opening.handles.is_closed

    def close(self) -> None:
        """Also ends its searches. A call that another thread is making finishes first."""
        self._opening.handles.close()

    def __enter__(self) -> Archive:
        self._opening.ready().handles.require_usable()
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        self._opening.ready().handles.require_usable()
        return Archive, self._opening.arguments

    def __repr__(self) -> str:
        return f"<wordhuff.Archive {self.path!r}{' (closed)' if self.closed else ''}>"

    def __contains__(self, name: Name) -> bool:
        found = self._run(Call(), lambda call, handle: self._find(call, handle, name))
        return found is not None

    def _run(self, call: Call, work: Callable[[Call, ctypes.c_void_p], T]) -> T:
        opening = self._opening.ready()

        def held() -> T:
            with opening.handles.hold():
                return work(call, opening.handle)
        return call.run(held)

    def info(self) -> Info:
        info = abi.wh_archive_info()
        self._run(Call(), lambda call, handle: call.check(lib.wh_archive_get_info(handle, info)))
        return Info(*fields_of(Info, info, level=abi.LEVELS[1][info.level]))

    def documents(self, names: Names | None = None) -> list[Document]:
        """All documents in archive order, or those of these names or in these folders."""
        chosen = c_names(names)
        if names is not None and not chosen[1]:
            return []
        return self._run(Call(), lambda call, handle: call.rows(
            lib.wh_archive_list, handle, *chosen, convert=document_of))

    @staticmethod
    def _find(call: Call, handle: ctypes.c_void_p, name: Name) -> Document | None:
        """The library would take a folder's name for all that is in it."""
        try:
            found = call.rows(lib.wh_archive_list, handle, *c_names([name]), convert=document_of)
        except NotFoundError:
            return None
        return next((row for row in found if depth_of(row.name) <= depth_of(name)), None)

    @staticmethod
    def _read(call: Call, handle: ctypes.c_void_p, names: Names, options: Any) -> bytes:
        content = io.BytesIO()
        call.visit(lib.wh_archive_read, handle, *c_names(names), options,
                   each=lambda address, size: content.write(bytes_at(address, size)))
        return content.getvalue()

    def read(self, name: Name, start: int = 0, end: int | None = None, *,
             lines: int | tuple[int, int] | None = None, utf8: bool = False) -> bytes:
        """A document's original bytes, or with `utf8` its text in UTF-8.

        Only the part asked for is decoded: the bytes from `start` to before `end`, one line, or
        the lines (first, last), counted from 1.
        """
        part = abi.WH_RANGE_ALL, 0, 0
        if start or end is not None:
            if lines is not None:
                raise ArgumentError("give start and end, or lines, not both")
            part = abi.WH_RANGE_BYTES, number("start", start), number("end", END if end is None
                                                                      else end)
        elif lines is not None:
            first, last = (lines, lines) if isinstance(lines, int) else lines
            part = abi.WH_RANGE_LINES, limit("lines", first), limit("lines", last)

        def work(call: Call, handle: ctypes.c_void_p) -> bytes:
            found = self._find(call, handle, name)
            if found is None:
                raise NotFoundError(f"{self.path}: no document named {os.fsdecode(name)!r}; "
                                    "documents() gives the names")
            return self._read(call, handle, found.name, abi.wh_read_options(*part, utf8))
        return self._run(Call(), work)

    def read_text(self, name: Name, start: int = 0, end: int | None = None, *,
                  lines: int | tuple[int, int] | None = None, errors: str = "replace") -> str:
        """As read(), decoded from whatever encoding the document is in."""
        text = self.read(name, start, end, lines=lines, utf8=True).decode("utf-8", errors)
        return text[1:] if not start and text.startswith("\ufeff") else text

    def contents(self, names: Names | None = None) -> Iterator[tuple[Document, bytes]]:
        """Each of documents() with its bytes; for many small ones, much quicker than read()."""
        batch: list[Document] = []
        size = 0
        for document in self.documents(names):
            if batch and size + document.size > CONTENTS_BYTES:
                yield from self._contents_of(batch)
                batch, size = [], 0
            batch.append(document)
            size += document.size
        if batch:
            yield from self._contents_of(batch)

    def _contents_of(self, documents: list[Document]) -> Iterator[tuple[Document, bytes]]:
        names = [document.name for document in documents]
        content = self._run(Call(), lambda call, handle: self._read(call, handle, names, None))
        start = 0
        for document in documents:
            yield document, content[start:start + document.size]
            start += document.size

    def unpack(self, directory: Name = ".", names: Names | None = None, *, force: bool = False,
               keep_going: bool = False, progress: Progress = None) -> None:
        """Restores documents() as files."""
        call, chosen = Call(progress, writes=True), c_names(names)
        if names is not None and not chosen[1]:
            return
        options = abi.wh_unpack_options(c_name(directory), force, keep_going, call.observer())
        self._run(call, lambda call, handle: call.check(
            lib.wh_archive_unpack(handle, *chosen, options)))

    def verify(self, *, progress: Progress = None) -> None:
        """Checks everything stored, and raises DamagedError if any of it is wrong."""
        self._run(Call(progress), lambda call, handle: call.check(
            lib.wh_archive_verify(handle, call.observer())))

    def count(self, query: Text, *, include: Names | None = None, exclude: Names | None = None,
              field: Texts | None = None, in_record: bool = False, **matching: bool) -> int:
        """The number of hits."""
        count = ctypes.c_uint64()
        search = Search(self._opening, query_of(query, matching), include, exclude, field, None,
                        in_record)
        search.finish(lambda call, handle: call.check(lib.wh_search_count(handle, count)))
        return count.value

    def search(self, query: Text, *, context_words: int = 0, include: Names | None = None,
               exclude: Names | None = None, field: Texts | None = None, show: Texts | None = None,
               in_record: bool = False, **matching: bool) -> Results[Hit]:
        """The hits in archive order, each with `context_words` in its `left` and `right`."""
        search = Search(self._opening, query_of(query, matching), include, exclude, field, show,
                        in_record, context_words=number("context_words", context_words, 32))
        return Results(search, lib.wh_search_next_hit, hit_of)

    def lines(self, query: Text, *, before: int = 0, after: int = 0, max_count: int | None = None,
              include: Names | None = None, exclude: Names | None = None,
              field: Texts | None = None, show: Texts | None = None, in_record: bool = False,
              **matching: bool) -> Results[Line]:
        """Each line that a hit touches, once and as stored, among its lines of context."""
        search = Search(self._opening, query_of(query, matching), include, exclude, field, show,
                        in_record, **line_options(before, after, max_count))
        return Results(search, lib.wh_search_next_line, line_of)

    def records(self, query: Text, *, include: Names | None = None, exclude: Names | None = None,
                field: Texts | None = None, show: Texts | None = None, in_record: bool = False,
                **matching: bool) -> Results[Line]:
        """Each record that a hit touches, as a line. For JSON, json.loads() takes its `text`."""
        search = Search(self._opening, query_of(query, matching), include, exclude, field, show,
                        in_record)
        return Results(search, lib.wh_search_next_record, line_of)

    def grep(self, pattern: Texts, *, syntax: str = "perl", ignore_case: bool = False,
             word: bool = False, whole_line: bool = False, invert: bool = False, before: int = 0,
             after: int = 0, max_count: int | None = None, include: Names | None = None,
             exclude: Names | None = None) -> Results[Line]:
        r"""The lines that grep selects. Unlike in `re`, Perl's \w, \d and \b know only ASCII."""
        flags = (abi.WH_GREP_IGNORE_CASE * bool(ignore_case) | abi.WH_GREP_WORD * bool(word)
                 | abi.WH_GREP_LINE * bool(whole_line) | abi.WH_GREP_INVERT * bool(invert))
        search = Search(self._opening, grep_query(pattern, syntax, flags), include, exclude, None,
                        None, False, **line_options(before, after, max_count))
        return Results(search, lib.wh_search_next_line, line_of)

    def rank(self, query: Text, top: int = 10, *, include: Names | None = None,
             exclude: Names | None = None, field: Texts | None = None, show: Texts | None = None,
             in_record: bool = False, **matching: bool) -> list[Ranked]:
        """The best documents by BM25, or with `in_record` the best records; best first."""
        search = Search(self._opening, query_of(query, matching), include, exclude, field, show,
                        in_record)
        return search.finish(lambda call, handle: call.rows(
            lib.wh_search_rank, handle, limit("top", top),
            convert=lambda row: ranked_of(row, search.shown())))


def open(archive: Name, *, threads: int | None = None, wait: float = 30) -> Archive:
    """Opens an archive to read, waiting up to `wait` seconds for a writer to finish."""
    return Archive(archive, threads, wait)
