"""The part of wordhuff.h that the module uses, under the same names."""

from __future__ import annotations

from ctypes import (CFUNCTYPE, POINTER, Structure, c_bool, c_char_p, c_double, c_int, c_int64,
                    c_size_t, c_uint32, c_uint64, c_void_p)
from typing import Any

WH_OK, WH_DONE, WH_ERR_NOMEM, WH_ERR_IO, WH_ERR_ARGUMENT, WH_ERR_NOT_FOUND = range(6)
WH_ERR_EXISTS, WH_ERR_NOT_ARCHIVE, WH_ERR_NEWER_FORMAT, WH_ERR_TRUNCATED = range(6, 10)
WH_ERR_CORRUPT, WH_ERR_BUSY, WH_ERR_QUERY, WH_ERR_LIMIT, WH_ERR_CANCELLED = range(10, 15)
WH_ERR_UNAVAILABLE = 15
WH_NOTICE, WH_PROBLEM, WH_WARNING = range(3)
WH_PACK_WARNINGS, WH_PACK_FOLLOW_LINKS, WH_PACK_KEEP_OLD = 1, 2, 4
WH_PARITY_DEFAULT = 2**64 - 1
WH_RANGE_ALL, WH_RANGE_BYTES, WH_RANGE_LINES = range(3)
WH_QUERY_CASE_SENSITIVE, WH_QUERY_IGNORE_ACCENTS, WH_QUERY_IN_DOCUMENT = 1, 2, 4
WH_QUERY_WHOLE_WORDS = 8
WH_SEARCH_IN_RECORD = WH_STUDY_IN_RECORD = 1
WH_GREP_IGNORE_CASE, WH_GREP_WORD, WH_GREP_LINE, WH_GREP_INVERT = 4, 8, 16, 32

# Enums that users give by name: each is the C prefix, and the rest of the names in their order.
LEVELS = "WH_LEVEL_", ("default", "fast", "best", "ultra")
READINGS = "WH_READING_", ("default", "auto", "plain", "json", "markup")
SYNTAXES = "WH_GREP_", ("basic", "fixed", "extended", "perl")
COLLOCATE_ORDERS = "WH_COLLOCATES_BY_", ("logdice", "mi", "t", "count")

c_enum = c_int
strings = POINTER(c_char_p)
handle = c_void_p
handles = POINTER(handle)


def struct(c_name: str, **fields: Any) -> Any:
    """Without a __dict__, a misspelt field is an error."""
    return type(c_name, (Structure,), {"__slots__": (), "_fields_": list(fields.items())})


def u64(names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), c_uint64)


def visitor(row: Any) -> Any:
    return CFUNCTYPE(c_enum, c_void_p, POINTER(row))


wh_write_fn = CFUNCTYPE(c_enum, c_void_p, c_void_p, c_size_t)
report_fn = CFUNCTYPE(None, c_void_p, c_enum, c_char_p)
progress_fn = CFUNCTYPE(c_bool, c_void_p, c_uint64, c_uint64)

wh_observer = struct("wh_observer", report=report_fn, progress=progress_fn, context=c_void_p)
wh_name_filter = struct("wh_name_filter", include=strings, include_count=c_size_t,
                        exclude=strings, exclude_count=c_size_t)
wh_text = struct("wh_text", bytes=c_void_p, len=c_size_t)
wh_mark = struct("wh_mark", start=c_size_t, end=c_size_t)

wh_pack_options = struct(
    "wh_pack_options", level=c_enum, threads=c_uint32, memory=c_uint64, encoding=c_char_p,
    locale=c_char_p, filter=wh_name_filter, force=c_bool, expand=c_bool, keep_going=c_bool,
    wait_ms=c_uint32, observer=wh_observer, block_bytes=c_uint32, span_symbols=c_uint32,
    **u64("segment_bytes flags parity reading"), reserved=c_uint64 * 5)
wh_write_summary = struct(
    "wh_write_summary", **u64("added replaced unchanged removed problems input_bytes documents "
                              "original_bytes archive_bytes"), reserved=c_uint64 * 8)
wh_repair_summary = struct(
    "wh_repair_summary", is_complete=c_bool,
    **u64("whole partial lost saved_bytes lost_bytes mended_sectors archive_bytes"),
    reserved=c_uint64 * 8)

wh_open_options = struct("wh_open_options", threads=c_uint32, wait_ms=c_uint32,
                         reserved=c_uint64 * 8)
wh_archive_info = struct(
    "wh_archive_info", format_version=c_uint32, level=c_enum,
    **u64("documents segments blocks original_bytes archive_bytes coded_bytes raw_bytes "
          "vocabulary_bytes phrase_bytes index_bytes sync_bytes container_bytes tokens phrases "
          "coded_symbols payload_bits removed_bytes"),
    compact_would_pay=c_bool,
    **u64("copies passages parity_bytes parity_percent context_segments context_bytes"),
    reserved=c_uint64 * 2)
wh_document = struct(
    "wh_document", id=c_uint64, name=c_char_p, encoding=c_char_p, **u64("size lines words"),
    mtime_seconds=c_int64, mtime_nanoseconds=c_uint32, mode=c_uint32, has_byte_order_mark=c_bool,
    reading=c_enum)
wh_read_options = struct("wh_read_options", unit=c_enum, **u64("from to"), utf8=c_bool,
                         reserved=c_uint64 * 4)
wh_unpack_options = struct("wh_unpack_options", directory=c_char_p, force=c_bool,
                           keep_going=c_bool, observer=wh_observer, reserved=c_uint64 * 8)

wh_search_options = struct(
    "wh_search_options", filter=wh_name_filter, **u64("max_lines lines_before lines_after"),
    context_words=c_uint32, mark_hits=c_bool, every_document=c_bool, fields=strings,
    field_count=c_size_t, flags=c_uint64, observer=wh_observer, reserved=c_uint64 * 2)
wh_hit = struct("wh_hit", document=POINTER(wh_document), **u64("line start end"), match=wh_text,
                line_text=wh_text, left=wh_text, right=wh_text, text=wh_text)
wh_line = struct("wh_line", document=POINTER(wh_document), **u64("number offset"), text=wh_text,
                 ends_crlf=c_bool, is_context=c_bool, marks=POINTER(wh_mark), mark_count=c_size_t)
wh_field_value = struct("wh_field_value", json=wh_text, text=wh_text)
wh_ranked = struct("wh_ranked", document=POINTER(wh_document), score=c_double, **u64("hits line"),
                   snippet=wh_text, mark=wh_mark)

wh_study_options = struct(
    "wh_study_options", filter=wh_name_filter, fields=strings, field_count=c_size_t,
    stop_words=strings, stop_word_count=c_size_t, **u64("top min_count memory"), fold=c_bool,
    observer=wh_observer, flags=c_uint64, reserved=c_uint64 * 7)
wh_frequency = struct("wh_frequency", text=wh_text, count=c_uint64)
wh_collocate = struct("wh_collocate", word=wh_text, **u64("count frequency"), logdice=c_double,
                      mi=c_double, t=c_double)
wh_keyword = struct("wh_keyword", word=wh_text, **u64("count reference_count"), ll=c_double,
                    log_ratio=c_double)
wh_dispersion = struct(
    "wh_dispersion", archive=c_size_t, name=c_char_p, **u64("count words"), per_million=c_double,
    slices=POINTER(c_uint64), **u64("total_documents total_count total_words"), dp=c_double)
wh_overlap = struct("wh_overlap", line=c_uint64, archive=c_size_t, name=c_char_p,
                    archive_line=c_uint64, ngram=wh_text)

pack_options, summary = POINTER(wh_pack_options), POINTER(wh_write_summary)
study_options = POINTER(wh_study_options)

# The result, then the parameters.
FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "wh_version": (c_char_p,),
    "wh_last_error": (c_char_p,),
    "wh_writer_create": (c_enum, c_char_p, pack_options, handles),
    "wh_writer_update": (c_enum, c_char_p, pack_options, handles),
    "wh_writer_add_path": (c_enum, handle, c_char_p),
    "wh_writer_add_memory": (c_enum, handle, c_char_p, c_void_p, c_size_t),
    "wh_writer_remove": (c_enum, handle, c_char_p),
    "wh_writer_commit": (c_enum, handle, summary),
    "wh_writer_free": (None, handle),
    "wh_compact": (c_enum, c_char_p, pack_options, summary),
    "wh_merge": (c_enum, c_char_p, strings, c_size_t, pack_options, summary),
    "wh_repair": (c_enum, c_char_p, c_char_p, pack_options, POINTER(wh_repair_summary)),
    "wh_archive_open": (c_enum, c_char_p, POINTER(wh_open_options), handles),
    "wh_archive_close": (None, handle),
    "wh_archive_get_info": (c_enum, handle, POINTER(wh_archive_info)),
    "wh_archive_list": (c_enum, handle, strings, c_size_t, visitor(wh_document), c_void_p),
    "wh_archive_check_field": (c_enum, handle, c_char_p),
    "wh_archive_read": (c_enum, handle, strings, c_size_t, POINTER(wh_read_options), wh_write_fn,
                        c_void_p),
    "wh_archive_unpack": (c_enum, handle, strings, c_size_t, POINTER(wh_unpack_options)),
    "wh_archive_verify": (c_enum, handle, POINTER(wh_observer)),
    "wh_query_parse": (c_enum, c_char_p, c_size_t, c_uint32, handles),
    "wh_query_literal": (c_enum, c_char_p, c_size_t, c_uint32, handles),
    "wh_query_grep": (c_enum, c_char_p, c_size_t, c_uint32, handles),
    "wh_query_free": (None, handle),
    "wh_search_start": (c_enum, handle, handle, POINTER(wh_search_options), handles),
    "wh_search_free": (None, handle),
    "wh_search_next_hit": (c_enum, handle, POINTER(POINTER(wh_hit))),
    "wh_search_next_line": (c_enum, handle, POINTER(POINTER(wh_line))),
    "wh_search_next_record": (c_enum, handle, POINTER(POINTER(wh_line))),
    "wh_search_get_field": (c_enum, handle, c_char_p, POINTER(wh_field_value)),
    "wh_search_count": (c_enum, handle, POINTER(c_uint64)),
    "wh_search_rank": (c_enum, handle, c_size_t, visitor(wh_ranked), c_void_p),
    "wh_study_words": (c_enum, handles, c_size_t, handle, study_options, visitor(wh_frequency),
                       c_void_p),
    "wh_study_ngrams": (c_enum, handles, c_size_t, c_uint32, handle, study_options,
                        visitor(wh_frequency), c_void_p),
    "wh_study_collocates": (c_enum, handles, c_size_t, handle, c_uint32, c_uint32, c_enum,
                            study_options, visitor(wh_collocate), c_void_p),
    "wh_study_keywords": (c_enum, handles, c_size_t, handles, c_size_t, study_options,
                          visitor(wh_keyword), c_void_p),
    "wh_study_dispersion": (c_enum, handles, c_size_t, handle, c_uint32, study_options,
                            visitor(wh_dispersion), c_void_p),
    "wh_study_overlap": (c_enum, handles, c_size_t, c_char_p, c_uint32, study_options,
                         visitor(wh_overlap), c_void_p),
    "wh_study_counts": (c_enum, handles, c_size_t, handles, c_size_t, study_options,
                        POINTER(c_uint64)),
}
