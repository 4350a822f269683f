"""The study commands."""

from __future__ import annotations

import ctypes
import os
from contextlib import ExitStack
from typing import Any, Callable, Iterable, TypeVar

from . import _abi as abi
from ._calls import Call, Progress
from ._errors import ArgumentError, QueryError
from ._library import lib
from ._opening import Opening
from ._rows import Collocate, Dispersion, Frequency, Keyword, Overlap, fields_of
from ._search import Query, flags_of, query_of
from ._values import (Name, Names, Text, Texts, array, c_name, c_strings, choice, limit,
                      name_filter, number, several, text_of)

T = TypeVar("T")


def handles_of(openings: list[Opening]) -> tuple[Any, int]:
    return array(abi.handle, [opening.handle for opening in openings])


def frequency_of(row: Any) -> Frequency:
    return Frequency(text_of(row.text), row.count)


class Study:
    """The options that the commands share, and the running of one."""

    def __init__(self, corpus: Corpus, include: Names | None, exclude: Names | None,
                 field: Texts | None, progress: Progress, *, stop_words: Texts | None = None,
                 top: int | None = None, min_count: int = 0, memory: int | None = None,
                 fold: bool = False, in_record: bool = False) -> None:
        self.openings = [opening.ready() for opening in corpus._openings]
        self.archives = handles_of(self.openings)
        self.call = Call(progress)
        self.options = abi.wh_study_options(
            name_filter(include, exclude), *c_strings(field), *c_strings(stop_words),
            limit("top", top), number("min_count", min_count), limit("memory", memory), fold,
            self.call.observer(), abi.WH_STUDY_IN_RECORD * bool(in_record))

    def run(self, work: Callable[[list[Any]], T], queries: list[Query]) -> T:
        def held() -> T:
            with ExitStack() as stack:
                # Always in one order, so that two threads never wait for each other.
                for opening in sorted(set(self.openings), key=id):
                    stack.enter_context(opening.handles.hold())
                compiled: list[Any] = []
                for query in queries:
                    try:
                        compiled.append(query.compile(self.call))
                    except QueryError as error:
                        if len(queries) > 1:
                            error.args = (f"query {len(compiled) + 1}: {error}",)
                        raise
                    stack.callback(lib.wh_query_free, compiled[-1])
                result = work(compiled)
            return result
        return self.call.run(held)

    def rows(self, function: Any, *arguments: Any, convert: Callable[[Any], T]) -> list[T]:
        """The arguments are those between the archives and the options; one may be a Query."""
        def work(compiled: list[Any]) -> list[T]:
            values = [compiled[0] if isinstance(value, Query) else value for value in arguments]
            return self.call.rows(function, *self.archives, *values, self.options, convert=convert)
        return self.run(work, [value for value in arguments if isinstance(value, Query)])


def optional_query(text: Text | None, matching: dict[str, bool]) -> Query | None:
    flags_of(matching)  # a misspelt option is an error with no query too
    return None if text is None else query_of(text, matching)


class Corpus:
    """Open archives, studied as one. Each method gives the rows of the command of its name."""

    _openings: list[Opening]

    def __init__(self, archives: Iterable[Corpus]) -> None:
        self._openings = []
        for archive in archives:
            if not isinstance(archive, Corpus):
                raise TypeError(f"expected an archive from wordhuff.open(), not {archive!r}")
            self._openings += archive._openings
        if not self._openings:
            raise ArgumentError("a corpus needs an archive")

    def counts(self, queries: Texts, *, include: Names | None = None, exclude: Names | None = None,
               field: Texts | None = None, in_record: bool = False, progress: Progress = None,
               **matching: bool) -> list[int]:
        """The number of hits of each query."""
        study = Study(self, include, exclude, field, progress, in_record=in_record)

        def work(compiled: list[Any]) -> list[int]:
            counts = (ctypes.c_uint64 * len(compiled))()
            study.call.check(lib.wh_study_counts(*study.archives, *array(abi.handle, compiled),
                                                 study.options, counts))
            return list(counts)
        return study.run(work, [query_of(query, matching) for query in several(queries)])

    def words(self, pattern: Text | None = None, *, top: int | None = None, min_count: int = 0,
              fold: bool = False, stop_words: Texts | None = None, include: Names | None = None,
              exclude: Names | None = None, field: Texts | None = None, memory: int | None = None,
              progress: Progress = None, **matching: bool) -> list[Frequency]:
        """Words by falling count: all, or those that a query such as "whal*" matches whole."""
        study = Study(self, include, exclude, field, progress, stop_words=stop_words, top=top,
                      min_count=min_count, memory=memory, fold=fold)
        return study.rows(lib.wh_study_words, optional_query(pattern, matching),
                          convert=frequency_of)

    def ngrams(self, n: int, *, containing: Text | None = None, top: int | None = None,
               min_count: int = 0, fold: bool = False, stop_words: Texts | None = None,
               include: Names | None = None, exclude: Names | None = None,
               field: Texts | None = None, in_record: bool = False, memory: int | None = None,
               progress: Progress = None, **matching: bool) -> list[Frequency]:
        """Runs of `n` words by falling count: all, or those that hold a hit of `containing`."""
        study = Study(self, include, exclude, field, progress, stop_words=stop_words, top=top,
                      min_count=min_count, memory=memory, fold=fold, in_record=in_record)
        return study.rows(lib.wh_study_ngrams, number("n", n, 32),
                          optional_query(containing, matching), convert=frequency_of)

    def collocates(self, query: Text, *, window: int | tuple[int, int] = 5, by: str = "logdice",
                   top: int | None = None, min_count: int = 3, fold: bool = False,
                   stop_words: Texts | None = None, include: Names | None = None,
                   exclude: Names | None = None, field: Texts | None = None,
                   in_record: bool = False, memory: int | None = None, progress: Progress = None,
                   **matching: bool) -> list[Collocate]:
        """The words within `window` of the hits, on each side or as (left, right); best first."""
        left, right = (window, window) if isinstance(window, int) else window
        study = Study(self, include, exclude, field, progress, stop_words=stop_words, top=top,
                      min_count=min_count, memory=memory, fold=fold, in_record=in_record)
        return study.rows(
            lib.wh_study_collocates, query_of(query, {**matching, "whole_words": True}),
            number("window", left, 32), number("window", right, 32),
            choice("by", by, abi.COLLOCATE_ORDERS),
            convert=lambda row: Collocate(*fields_of(Collocate, row, word=text_of(row.word))))

    def keywords(self, reference: Corpus | None = None, *, top: int | None = None,
                 min_count: int = 0, fold: bool = False, stop_words: Texts | None = None,
                 include: Names | None = None, exclude: Names | None = None,
                 field: Texts | None = None, memory: int | None = None,
                 progress: Progress = None) -> list[Keyword]:
        """The words most typical of this corpus; with no reference, of `include` beside the rest.
        """
        study = Study(self, include, exclude, field, progress, stop_words=stop_words, top=top,
                      min_count=min_count, memory=memory, fold=fold)
        references = [] if reference is None else Corpus([reference])._openings
        study.openings += [opening.ready() for opening in references]
        return study.rows(
            lib.wh_study_keywords, *handles_of(references),
            convert=lambda row: Keyword(*fields_of(Keyword, row, word=text_of(row.word))))

    def dispersion(self, query: Text, *, slices: int = 10, top: int | None = None,
                   min_count: int = 0, include: Names | None = None, exclude: Names | None = None,
                   field: Texts | None = None, in_record: bool = False, progress: Progress = None,
                   **matching: bool) -> list[Dispersion]:
        """The hits in each document, and in each of `slices` equal parts of it."""
        def convert(row: Any) -> Dispersion:
            return Dispersion(*fields_of(Dispersion, row, name=os.fsdecode(row.name),
                                         slices=tuple(row.slices[:slices]),
                                         archive=self._openings[row.archive].path))
        study = Study(self, include, exclude, field, progress, top=top, min_count=min_count,
                      in_record=in_record)
        return study.rows(lib.wh_study_dispersion, query_of(query, matching),
                          number("slices", slices, 32), convert=convert)

    def overlap(self, path: Name, n: int = 13, *, top: int | None = None,
                include: Names | None = None, exclude: Names | None = None,
                field: Texts | None = None, memory: int | None = None,
                progress: Progress = None) -> list[Overlap]:
        """Each line of a file that shares a run of `n` folded words with the corpus, and where."""
        def convert(row: Any) -> Overlap:
            return Overlap(row.line, os.fsdecode(row.name), row.archive_line, text_of(row.ngram),
                           self._openings[row.archive].path)
        study = Study(self, include, exclude, field, progress, top=top, memory=memory)
        return study.rows(lib.wh_study_overlap, c_name(path), number("n", n, 32), convert=convert)
