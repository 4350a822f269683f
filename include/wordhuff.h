/* wordhuff: pack text into one SQLite file of word-level Huffman codes, and search it in place.
 *
 * Rules that hold for every function:
 *  - Failure. A function that can fail returns a wh_status and leaves its results untouched unless
 *    that is WH_OK. wh_last_error() then has a message for a person. The library neither prints nor
 *    exits.
 *  - Ownership. Arguments are borrowed for the call, unless a comment says for longer. A handle
 *    belongs to the caller, who ends it with its _free or _close function; those accept NULL.
 *  - Threads. One thread at a time may use a handle and the handles made from it. Separate handles
 *    are independent, also on one file. Callbacks run on the calling thread.
 *  - Options. All zeros, or a NULL pointer, means the defaults. Later versions put new fields in
 *    place of `reserved`, so that programs built against this one keep working. It must be zero, or
 *    the call fails with WH_ERR_ARGUMENT: an old library never ignores a new option.
 *  - Growth. A struct without `reserved` that a caller can allocate, copy or index never changes:
 *    wh_observer, wh_name_filter, wh_code_entry, wh_measure, wh_comparison, wh_growth, wh_text,
 *    wh_mark, wh_field_value, wh_grouping and wh_stored_cost. What would belong there comes
 *    through the options that hold it, or a new function.
 *    Structs that only the library makes, one at a time, may gain fields at their end. */
#ifndef WORDHUFF_H
#define WORDHUFF_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WH_VERSION "2.0.0"
#define WH_FORMAT_VERSION 2 /* the one that is written; all earlier ones are read */

#if defined(__GNUC__)
#define WH_API __attribute__((visibility("default")))
#else
#define WH_API
#endif

/* ---- Status ---------------------------------------------------------------------------------- */

typedef enum wh_status {
    WH_OK = 0,
    WH_DONE = 1, /* an iteration has no more items; not an error */
    WH_ERR_NOMEM = 2,
    WH_ERR_IO = 3,
    WH_ERR_ARGUMENT = 4,
    WH_ERR_NOT_FOUND = 5, /* no such file or document */
    WH_ERR_EXISTS = 6,    /* a file or a document's name is taken */
    WH_ERR_NOT_ARCHIVE = 7,
    WH_ERR_NEWER_FORMAT = 8,
    WH_ERR_TRUNCATED = 9,
    WH_ERR_CORRUPT = 10,
    WH_ERR_BUSY = 11, /* another process held the archive for too long */
    WH_ERR_QUERY = 12,
    WH_ERR_LIMIT = 13,
    WH_ERR_CANCELLED = 14,
    WH_ERR_UNAVAILABLE = 15 /* an optional library or program is not installed */
} wh_status;

/* The version of the library that is running, such as "1.0.0". */
WH_API const char *wh_version(void);

/* The file, cause and remedy of this thread's latest failure; valid until its next call here.
 * The message can quote names and queries as they are, so escape it before showing it. */
WH_API const char *wh_last_error(void);

/* From now on, in the whole process, messages suggest the flags and commands of the wordhuff
 * program instead of this header's options and functions. */
WH_API void wh_use_command_line_wording(void);

/* ---- Callbacks ------------------------------------------------------------------------------- */

typedef enum wh_severity {
    WH_NOTICE = 0,  /* worth knowing, such as a guessed encoding */
    WH_PROBLEM = 1, /* something could not be read or is damaged, and the work went on */
    /* Something was left out by rule, or stored where searches will miss it. It comes as a
     * WH_NOTICE unless the options ask for warnings. */
    WH_WARNING = 2
} wh_severity;

/* Either function may be NULL. */
typedef struct wh_observer {
    void (*report)(void *context, wh_severity severity, const char *message);
    /* `total` is 0 when unknown. Returning false ends the work with WH_ERR_CANCELLED. */
    bool (*progress)(void *context, uint64_t done_bytes, uint64_t total_bytes);
    void *context;
} wh_observer;

/* Receives output in order. Any status but WH_OK ends the work, which returns that status. */
typedef wh_status (*wh_write_fn)(void *context, const void *bytes, size_t len);

/* Chooses documents by shell patterns, as grep does: a pattern matches a whole name, or any part
 * of it that follows a slash. With includes, a name must match one; it must match no exclude. */
typedef struct wh_name_filter {
    const char *const *include;
    size_t include_count;
    const char *const *exclude;
    size_t exclude_count;
} wh_name_filter;

/* ---- Writing --------------------------------------------------------------------------------- */

typedef struct wh_writer wh_writer;

typedef enum wh_level {
    WH_LEVEL_DEFAULT = 0, /* words and phrases; for an existing archive, the level that it has */
    WH_LEVEL_FAST = 1,    /* words only */
    WH_LEVEL_BEST = 2,    /* smaller */
    WH_LEVEL_ULTRA = 3    /* smallest, and slower to read: a code may depend on the symbol before */
} wh_level;

/* How searches read a document. It never changes the bytes, line numbers, offsets or grep. */
typedef enum wh_reading {
    WH_READING_DEFAULT = 0, /* as WH_READING_AUTO, but a stored document keeps its own */
    WH_READING_AUTO = 1,    /* JSON if the content is, and else plain */
    WH_READING_PLAIN = 2,
    WH_READING_JSON = 3,  /* escapes stand for their characters */
    WH_READING_MARKUP = 4 /* the text of XML or HTML, without its tags */
} wh_reading;

/* "auto", "plain", "json" or "markup"; NULL for any other. */
WH_API const char *wh_reading_name(wh_reading reading);

enum {
    WH_PACK_WARNINGS = 1,     /* the observer knows WH_WARNING */
    WH_PACK_FOLLOW_LINKS = 2, /* inside folders too */
    WH_PACK_KEEP_OLD = 4      /* a document that would be replaced stays, as NAME.~1~ and so on */
};

/* Only enough recovery data for the tables that all text depends on. */
#define WH_PARITY_DEFAULT UINT64_MAX

/* Everything that this points to is borrowed until the writer is freed. */
typedef struct wh_pack_options {
    wh_level level;
    uint32_t threads;     /* 0: the usable cores */
    uint64_t memory;      /* bytes; 0: 1 GiB, or half the usable memory if that is less */
    const char *encoding; /* of every input; NULL: detect */
    const char *locale;   /* for ICU's word boundaries; NULL: the root locale */
    wh_name_filter filter;
    bool force;       /* replace an existing archive, never another kind of file */
    bool expand;      /* store the members of compressed files, tar, zip and 7z */
    bool keep_going;  /* report an unreadable input as a WH_PROBLEM and go on */
    uint32_t wait_ms; /* for another writer, or for readers; 0: 30 seconds */
    wh_observer observer;
    /* Tuning. Tests set these very low to reach the seams. 0: chosen by the level. */
    uint32_t block_bytes;   /* text in a block, the unit of the index */
    uint32_t span_symbols;  /* symbols between sync points: a power of two from 2 to 4096 */
    uint64_t segment_bytes; /* the most text under one vocabulary */

    uint64_t flags; /* the sum of WH_PACK_ flags */
    /* Recovery data, as a percent of the archive from 1 to 100. 0: as much as the archive has; for
     * a new one, WH_PARITY_DEFAULT. */
    uint64_t parity;
    uint64_t reading; /* a wh_reading */
    uint64_t reserved[5];
} wh_pack_options;

typedef struct wh_write_summary {
    uint64_t added, replaced, unchanged, removed; /* documents; `added` includes `replaced` */
    uint64_t problems;                            /* inputs left out under keep_going */
    uint64_t input_bytes;                         /* of the documents added */
    uint64_t documents, original_bytes;           /* of the whole archive */
    uint64_t archive_bytes;                       /* the size of the file */
    uint64_t reserved[8];
} wh_write_summary;

/* Starts a new archive, or a change to an existing one. Nothing is visible at `path` before
 * wh_writer_commit() succeeds. After any failure, a writer can only be freed. */
WH_API wh_status wh_writer_create(const char *path, const wh_pack_options *options,
                                  wh_writer **out);
WH_API wh_status wh_writer_update(const char *path, const wh_pack_options *options,
                                  wh_writer **out);

/* Each adds documents, replacing those of the same name unless they came out of another container.
 * A folder is added recursively. Names are settled by the commit, which is WH_ERR_EXISTS if two
 * different files need one. */
WH_API wh_status wh_writer_add_path(wh_writer *writer, const char *path);
WH_API wh_status wh_writer_add_fd(wh_writer *writer, const char *name, int fd);
WH_API wh_status wh_writer_add_memory(wh_writer *writer, const char *name, const void *bytes,
                                      size_t len);

/* Removes the existing document of this name, or all those in the folder of this name. */
WH_API wh_status wh_writer_remove(wh_writer *writer, const char *name);

/* Makes the whole change durable, or none of it. `summary` may be NULL. */
WH_API wh_status wh_writer_commit(wh_writer *writer, wh_write_summary *summary);

/* Discards whatever was not committed. */
WH_API void wh_writer_free(wh_writer *writer);

/* Recodes an archive, giving back the space of removed documents. */
WH_API wh_status wh_compact(const char *path, const wh_pack_options *options,
                            wh_write_summary *summary);

/* Joins archives without recoding. A name in two of them is WH_ERR_EXISTS. */
WH_API wh_status wh_merge(const char *path, const char *const *inputs, size_t input_count,
                          const wh_pack_options *options, wh_write_summary *summary);

/* Deletes the temporary files of every unfinished write in this process. Safe in a signal handler,
 * which must then end the process. */
WH_API void wh_remove_temporary_files(void);

/* Makes every change to an existing archive in this process, now or later, fail with
 * WH_ERR_CANCELLED, unless it is being committed already. Safe in a signal handler. While it
 * returns true, ending the process would leave a journal beside an archive: free the writer first.
 */
WH_API bool wh_interrupt_changes(void);

/* Whether this process has committed a change to an archive, or given a new one its name. Safe in a
 * signal handler; once wh_interrupt_changes() has returned false, no existing archive changes. */
WH_API bool wh_has_made_change(void);

/* ---- Reading --------------------------------------------------------------------------------- */

typedef struct wh_archive wh_archive;

typedef struct wh_open_options {
    uint32_t threads; /* 0: the usable cores */
    uint32_t wait_ms; /* for a writer to finish committing; 0: 30 seconds */
    uint64_t reserved[8];
} wh_open_options;

/* The handle sees the archive as it is now. Writers cannot commit until it is closed. */
WH_API wh_status wh_archive_open(const char *path, const wh_open_options *options,
                                 wh_archive **out);
WH_API void wh_archive_close(wh_archive *archive);

typedef struct wh_archive_info {
    uint32_t format_version;
    wh_level level;
    uint64_t documents, segments, blocks;
    uint64_t original_bytes; /* of the documents */
    uint64_t archive_bytes;  /* of the file: the sum of the next seven */
    uint64_t coded_bytes, raw_bytes, vocabulary_bytes, phrase_bytes, index_bytes;
    uint64_t sync_bytes;      /* sync points and the maps of blocks and documents */
    uint64_t container_bytes; /* SQLite's pages, the table of documents, checksums */
    uint64_t tokens, phrases; /* distinct symbols, summed over segments */
    uint64_t coded_symbols, payload_bits;
    uint64_t removed_bytes; /* text of removed documents that is still stored */
    bool compact_would_pay;
    uint64_t copies, passages; /* distinct symbols, as `tokens`; their tables count as phrases' */
    uint64_t parity_bytes;     /* of `container_bytes` */
    uint64_t parity_percent;   /* that was asked for; 0 for the default */
    uint64_t context_segments; /* those whose codes depend on the symbol before */
    uint64_t context_bytes;    /* of `vocabulary_bytes` */
    uint64_t reserved[2];
} wh_archive_info;

WH_API wh_status wh_archive_get_info(wh_archive *archive, wh_archive_info *out);

typedef struct wh_document {
    uint64_t id;          /* rises in archive order */
    const char *name;     /* any bytes but NUL */
    const char *encoding; /* "UTF-8", "raw", or the name of what it was converted from */
    uint64_t size;        /* of the original */
    uint64_t lines, words;
    int64_t mtime_seconds;
    uint32_t mtime_nanoseconds;
    uint32_t mode; /* permission bits */
    bool has_byte_order_mark;
    wh_reading reading; /* plain, JSON or markup */
} wh_document;

/* The document is valid during the call. WH_DONE stops early, and the visit returns WH_OK. */
typedef wh_status (*wh_document_fn)(void *context, const wh_document *document);

/* Visits every document in archive order; or, for each name in turn, the document of that name or
 * those in the folder of that name. A name that matches nothing is WH_ERR_NOT_FOUND, before any
 * visit. */
WH_API wh_status wh_archive_list(wh_archive *archive, const char *const *names, size_t name_count,
                                 wh_document_fn visit, void *context);

/* Fails with WH_ERR_NOT_FOUND, and a message that lists the paths seen, unless some JSON record has
 * this field. It reads only as far as the first that does. */
WH_API wh_status wh_archive_check_field(wh_archive *archive, const char *path);

typedef enum wh_range_unit {
    WH_RANGE_ALL = 0,
    WH_RANGE_BYTES = 1, /* from 0, `to` excluded */
    WH_RANGE_LINES = 2  /* from 1, `to` included */
} wh_range_unit;

typedef struct wh_read_options {
    wh_range_unit unit;
    uint64_t from, to; /* applied to each document, and clipped to it */
    bool utf8;         /* the text in UTF-8, by the offsets of hits, not the original bytes */
    uint64_t reserved[4];
} wh_read_options;

/* Writes the documents that wh_archive_list() would visit, one after another. */
WH_API wh_status wh_archive_read(wh_archive *archive, const char *const *names, size_t name_count,
                                 const wh_read_options *options, wh_write_fn write, void *context);

typedef struct wh_unpack_options {
    const char *directory; /* made if missing; NULL: the current one */
    bool force;            /* overwrite files */
    bool keep_going;       /* report what cannot be restored, restore the rest, then fail */
    wh_observer observer;
    uint64_t reserved[8];
} wh_unpack_options;

WH_API wh_status wh_archive_unpack(wh_archive *archive, const char *const *names, size_t name_count,
                                   const wh_unpack_options *options);

/* The same by path. With keep_going, it also saves what it can from a file that does not open.
 * Either function then writes what is left of a damaged document as NAME.partial, and succeeds only
 * if every document asked for came back whole. That takes room for the archive in $TMPDIR. */
WH_API wh_status wh_unpack(const char *path, const wh_open_options *open_options,
                           const char *const *names, size_t name_count,
                           const wh_unpack_options *options);

/* Checks everything stored. Each fault is a WH_PROBLEM that names the documents affected. */
WH_API wh_status wh_archive_verify(wh_archive *archive, const wh_observer *observer);

typedef struct wh_repair_summary {
    bool is_complete;              /* all came back */
    uint64_t whole, partial, lost; /* documents; a whole one has passed its digest */
    uint64_t saved_bytes;          /* of their text */
    uint64_t lost_bytes;           /* as far as that is known */
    uint64_t mended_sectors;       /* of 4 KiB, by parity */
    uint64_t archive_bytes;        /* of the new file */
    uint64_t reserved[8];
} wh_repair_summary;

/* Writes a sound archive at `new_path` from the damaged or cut one at `path`, which stays as it is.
 * What is left of a damaged document is stored as NAME.partial, and each loss is a WH_PROBLEM. So
 * WH_OK does not mean that all came back: see `is_complete`. If nothing at all can be saved, it
 * fails. With a `new_path` of NULL, it only finds out what it would save, using $TMPDIR. */
WH_API wh_status wh_repair(const char *path, const char *new_path, const wh_pack_options *options,
                           wh_repair_summary *summary);

/* ---- Searching ------------------------------------------------------------------------------- */

typedef struct wh_query wh_query;
typedef struct wh_search wh_search;

enum {
    WH_QUERY_CASE_SENSITIVE = 1,
    WH_QUERY_IGNORE_ACCENTS = 2,
    WH_QUERY_IN_DOCUMENT = 4, /* AND and NOT look within a document, not a line */
    WH_QUERY_WHOLE_WORDS = 8  /* hits start and end where ICU's words do, and * alone is one */
};

/* Compiles the search language: words, phrases, wildcards and operators. */
WH_API wh_status wh_query_parse(const char *text, size_t len, uint32_t flags, wh_query **out);

/* Likewise, but all of the text is one phrase, as if it stood between double quotes. */
WH_API wh_status wh_query_literal(const char *text, size_t len, uint32_t flags, wh_query **out);

enum {
    WH_GREP_BASIC = 0,
    WH_GREP_FIXED = 1,
    WH_GREP_EXTENDED = 2,
    WH_GREP_PERL = 3,
    WH_GREP_IGNORE_CASE = 4,
    WH_GREP_WORD = 8,
    WH_GREP_LINE = 16,
    WH_GREP_INVERT = 32,
    WH_GREP_KEEP_CR = 256, /* $ and WH_GREP_LINE do not match before the CR of a CRLF */
    /* Lines end with NUL, and LF and CR are characters like any other. Such a query is only for a
     * wh_line_matcher; a search with it fails with WH_ERR_ARGUMENT. */
    WH_GREP_NULL_DATA = 512
};

/* Compiles grep's patterns, each ended by LF. No bytes at all means no pattern. `flags` is one of
 * the four syntaxes, with any of the rest. */
WH_API wh_status wh_query_grep(const char *patterns, size_t len, uint32_t flags, wh_query **out);

/* A query never changes, so any number of searches and threads can share one. */
WH_API void wh_query_free(wh_query *query);

enum {
    WH_SEARCH_IN_RECORD = 1 /* AND, NOT and wh_search_rank() go by record */
};

/* Everything that this points to is borrowed until the search is freed. */
typedef struct wh_search_options {
    wh_name_filter filter;
    uint64_t max_lines;                 /* stop each document after so many lines with hits */
    uint64_t lines_before, lines_after; /* context, for wh_search_next_line() */
    uint32_t context_words;             /* for wh_search_next_hit(): fills `left` and `right` */
    bool mark_hits;                     /* for wh_search_next_line(): fills `marks` */
    bool every_document;                /* for wh_search_next_count(): also those with no hit */
    /* Paths such as "meta.title". With any, only the values of those fields of JSON records are
     * searched. See also wh_archive_check_field(). */
    const char *const *fields;
    size_t field_count;
    uint64_t flags; /* the sum of WH_SEARCH_ flags */
    /* Its progress counts the bytes decoded, of no known total, and can end a long search. A notice
     * names the documents that `fields` pass over because they are not read as JSON. */
    wh_observer observer;
    uint64_t reserved[2];
} wh_search_options;

/* The archive and the query must outlive the search. Take its results through only one of
 * wh_search_next_hit, _next_line, _next_record, _next_count, _count and _rank. They come in archive
 * order, and what they point to is valid until the next call on the search. */
WH_API wh_status wh_search_start(wh_archive *archive, const wh_query *query,
                                 const wh_search_options *options, wh_search **out);
WH_API void wh_search_free(wh_search *search);

typedef struct wh_text {
    const char *bytes;
    size_t len;
} wh_text;

/* Offsets count bytes of the original when that is UTF-8 or raw, else of its UTF-8 text. */
typedef struct wh_hit {
    const wh_document *document;
    uint64_t line; /* where the hit starts, from 1 */
    uint64_t start, end;
    wh_text match;
    /* `line` without its ending, cut a mebibyte or more from the hit; in JSON and markup, a line of
     * over 128 KiB may be cut sooner. */
    wh_text line_text;
    wh_text left, right; /* up to context_words words, and what lies between them and the hit */
    wh_text text;        /* `match` as read, without colour sequences, as `left` and `right` are */
} wh_hit;

/* Hits are leftmost and do not overlap. Those of a grep query are its selected lines. */
WH_API wh_status wh_search_next_hit(wh_search *search, const wh_hit **out);

typedef struct wh_mark {
    size_t start, end; /* in the line's text */
} wh_mark;

typedef struct wh_line {
    const wh_document *document;
    uint64_t number; /* from 1 */
    uint64_t offset;
    wh_text text;    /* without its ending */
    bool ends_crlf;  /* a CR follows `text` */
    bool is_context; /* no hit touches it, or grep did not select it */
    const wh_mark *marks;
    size_t mark_count;
} wh_line;

/* Each line that a hit touches, once, among its context lines. */
WH_API wh_status wh_search_next_line(wh_search *search, const wh_line **out);

/* Each record that a hit touches, once. A record is a line; but in JSON that is not JSON Lines, it
 * is an item of the outermost array, or else an outermost value, and it comes as one line. */
WH_API wh_status wh_search_next_record(wh_search *search, const wh_line **out);

/* Both are empty if the record lacks the field. Several values, from inside an array, make one. */
typedef struct wh_field_value {
    wh_text json;
    wh_text text; /* the same, but a string is as read and has no quotes */
} wh_field_value;

/* A field of the record of the latest hit, line or ranked result, which stays valid. The value
 * lasts until the next call on the search. */
WH_API wh_status wh_search_get_field(wh_search *search, const char *path, wh_field_value *out);

/* The number of hits in each document. */
WH_API wh_status wh_search_next_count(wh_search *search, const wh_document **document,
                                      uint64_t *count);

/* The number of hits in all. */
WH_API wh_status wh_search_count(wh_search *search, uint64_t *count);

typedef struct wh_ranked {
    const wh_document *document;
    double score; /* BM25 */
    uint64_t hits;
    uint64_t line;   /* of the snippet */
    wh_text snippet; /* a hit among its neighbouring words */
    wh_mark mark;    /* the hit in the snippet */
} wh_ranked;

typedef wh_status (*wh_ranked_fn)(void *context, const wh_ranked *ranked);

/* Visits the best `limit` documents, best first. */
WH_API wh_status wh_search_rank(wh_search *search, size_t limit, wh_ranked_fn visit, void *context);

/* Describes, for a person, the symbols and bit patterns of the query, and the plan. */
WH_API wh_status wh_search_explain(wh_search *search, wh_write_fn write, void *context);

typedef struct wh_search_stats {
    uint64_t blocks_read, blocks_skipped;
    uint64_t bit_matches;    /* places where a bit scan found what looked like a wanted code */
    uint64_t symbol_matches; /* wanted symbols that were found, by a scan or a walk */
    uint64_t hits;
    uint64_t bytes_decoded;
    /* Of the blocks read: those scanned for bit patterns, and those whose codes were all walked.
     * The rest were matched as text. */
    uint64_t blocks_scanned, blocks_walked;
    uint64_t codes_walked; /* decoded one by one: in a walk, or to settle a scan's matches */
    uint64_t hits_counted; /* those of `hits` that came from stored counts, with no block read */
    uint64_t reserved[4];
} wh_search_stats;

WH_API void wh_search_get_stats(const wh_search *search, wh_search_stats *out);

/* Runs a grep query on text that is in no archive, a line at a time. The query must outlive it. */
typedef struct wh_line_matcher wh_line_matcher;

WH_API wh_status wh_line_matcher_new(const wh_query *query, wh_line_matcher **out);
WH_API void wh_line_matcher_free(wh_line_matcher *matcher);

/* For both, `line` comes without its LF, or under WH_GREP_NULL_DATA its NUL, and must hold none.
 * The marks are what grep -o prints, and are valid until the next call on the matcher. */
WH_API wh_status wh_line_matcher_test(wh_line_matcher *matcher, wh_text line, bool *selected);
WH_API wh_status wh_line_matcher_mark(wh_line_matcher *matcher, wh_text line, const wh_mark **marks,
                                      size_t *count);

/* ---- Studying -------------------------------------------------------------------------------- */

typedef struct wh_words_options {
    const wh_query *pattern; /* only words that it matches whole; NULL: all */
    uint64_t top;            /* 0: all */
    bool fold;               /* join words that differ in case, normal form or apostrophe */
    uint64_t reserved[4];
} wh_words_options;

typedef wh_status (*wh_word_fn)(void *context, wh_text word, uint64_t count);

/* Visits ICU's words by falling count, then in byte order. */
WH_API wh_status wh_archive_words(wh_archive *archive, const wh_words_options *options,
                                  wh_word_fn visit, void *context);

enum {
    WH_STUDY_IN_RECORD = 1,     /* AND and NOT go by record */
    WH_STUDY_NO_FIELD_CHECK = 2 /* a field that no record has is no error, as in a shard */
};

/* The wh_study_ functions take one archive or more, as one corpus. Words are ICU's, and nothing
 * runs across documents, records or field values. Counts are exact, and ties are in byte order. A
 * row is valid during its visit; WH_DONE from that stops early, and the function returns WH_OK.
 * docs/corpus.md has the formulas. */
typedef struct wh_study_options {
    wh_name_filter filter;
    const char *const *fields; /* only the values of these JSON fields, which must exist */
    size_t field_count;
    const char *const *stop_words; /* are not listed, in any case, nor n-grams that have one */
    size_t stop_word_count;
    uint64_t top;       /* the most rows; 0: all */
    uint64_t min_count; /* the least `count` of a row */
    uint64_t memory;    /* as for packing; what does not fit waits in $TMPDIR */
    bool fold;          /* join words that differ in case, normal form or apostrophe */
    wh_observer observer;
    uint64_t flags; /* the sum of WH_STUDY_ flags */
    uint64_t reserved[7];
} wh_study_options;

typedef struct wh_frequency {
    wh_text text; /* a word, or words with a space between each two */
    uint64_t count;
} wh_frequency;

typedef wh_status (*wh_frequency_fn)(void *context, const wh_frequency *row);

/* Visits words by falling count: those that `pattern` matches whole, or for NULL all. */
WH_API wh_status wh_study_words(wh_archive *const *archives, size_t archive_count,
                                const wh_query *pattern, const wh_study_options *options,
                                wh_frequency_fn visit, void *context);

#define WH_MAX_NGRAM 20

/* Likewise runs of `length` words, which may overlap: those that hold a hit of `with`, or all. */
WH_API wh_status wh_study_ngrams(wh_archive *const *archives, size_t archive_count, uint32_t length,
                                 const wh_query *with, const wh_study_options *options,
                                 wh_frequency_fn visit, void *context);

typedef enum wh_collocate_order {
    WH_COLLOCATES_BY_LOGDICE = 0,
    WH_COLLOCATES_BY_MI = 1,
    WH_COLLOCATES_BY_T = 2,
    WH_COLLOCATES_BY_COUNT = 3
} wh_collocate_order;

typedef struct wh_collocate {
    wh_text word;
    uint64_t count;     /* near the hits */
    uint64_t frequency; /* in the corpus */
    double logdice, mi, t;
} wh_collocate;

typedef wh_status (*wh_collocate_fn)(void *context, const wh_collocate *row);

#define WH_MAX_WINDOW 1000

/* Visits the words up to `left` words before and `right` after the hits, the highest score first.
 * Hits that start or end inside a word are left out, so compile with WH_QUERY_WHOLE_WORDS. */
WH_API wh_status wh_study_collocates(wh_archive *const *archives, size_t archive_count,
                                     const wh_query *query, uint32_t left, uint32_t right,
                                     wh_collocate_order order, const wh_study_options *options,
                                     wh_collocate_fn visit, void *context);

typedef struct wh_keyword {
    wh_text word;
    uint64_t count, reference_count;
    double ll; /* log-likelihood; negative for a word that is more typical of the reference */
    double log_ratio;
} wh_keyword;

typedef wh_status (*wh_keyword_fn)(void *context, const wh_keyword *row);

/* Visits the words of both corpora by falling `ll`. With no references, the documents that the
 * filter includes are set against the others that it does not exclude. References that have no
 * name to include are taken whole. */
WH_API wh_status wh_study_keywords(wh_archive *const *archives, size_t archive_count,
                                   wh_archive *const *references, size_t reference_count,
                                   const wh_study_options *options, wh_keyword_fn visit,
                                   void *context);

typedef struct wh_dispersion {
    size_t archive; /* its place among those given */
    const char *name;
    uint64_t count, words;
    double per_million;
    const uint64_t *slices; /* the hits that start in each equal share of its bytes */
    /* Of the whole corpus, and so the same in every row. Gries's DP is NaN if either total is 0. */
    uint64_t total_documents, total_count, total_words;
    double dp;
} wh_dispersion;

typedef wh_status (*wh_dispersion_fn)(void *context, const wh_dispersion *row);

#define WH_MAX_SLICES 65536

/* Visits every document in order; or with `top`, those with the most hits, by falling count. */
WH_API wh_status wh_study_dispersion(wh_archive *const *archives, size_t archive_count,
                                     const wh_query *query, uint32_t slice_count,
                                     const wh_study_options *options, wh_dispersion_fn visit,
                                     void *context);

typedef struct wh_overlap {
    uint64_t line;  /* of the file, from 1 */
    size_t archive; /* its place among those given */
    const char *name;
    uint64_t archive_line;
    wh_text ngram;
} wh_overlap;

typedef wh_status (*wh_overlap_fn)(void *context, const wh_overlap *row);

#define WH_MAX_OVERLAP 1000

/* Visits each line of a file that shares a run of `length` folded words with the corpus, and gives
 * the first place there that has one. The path "-" is standard input. `fields` apply to whichever
 * of the file and the corpus has them. */
WH_API wh_status wh_study_overlap(wh_archive *const *archives, size_t archive_count,
                                  const char *path, uint32_t length,
                                  const wh_study_options *options, wh_overlap_fn visit,
                                  void *context);

/* Fills `counts` with what wh_search_count() would give for each query. After a failure they mean
 * nothing. */
WH_API wh_status wh_study_counts(wh_archive *const *archives, size_t archive_count,
                                 const wh_query *const *queries, size_t query_count,
                                 const wh_study_options *options, uint64_t *counts);

typedef enum wh_symbol_kind {
    WH_SYMBOL_WORD = 0,
    WH_SYMBOL_SEPARATOR = 1,
    WH_SYMBOL_PHRASE = 2,
    WH_SYMBOL_JOIN = 3, /* no text: stands between words that have no space between them */
    /* Release 1.0 did not have the rest, so only `exact_kind` and wh_codes_kind() give them. A
     * `kind` shows a tail as a word, and the other two as phrases whose text describes them. */
    WH_SYMBOL_TAIL = 4,   /* a later part of a compound or a long number, such as "_lock" */
    WH_SYMBOL_COPY = 5,   /* repeats earlier symbols of its block */
    WH_SYMBOL_PASSAGE = 6 /* stands for symbols that are stored once for the whole segment */
} wh_symbol_kind;

/* "word", "separator" and so on; NULL for what is no kind. */
WH_API const char *wh_symbol_kind_name(wh_symbol_kind kind);

/* Where a segment has *contexts* (WH_LEVEL_ULTRA), a symbol's plain code only gives it its place in
 * the order. What is stored is the code of its group, which depends on the context that the symbol
 * before has set, and then its code within the group. */
typedef struct wh_grouping {
    bool applies; /* false without contexts, and for a symbol that has no code */
    uint32_t group, next_context;
    uint32_t length, code; /* within the group; 0 bits for its only member */
} wh_grouping;

typedef struct wh_symbol {
    uint64_t segment; /* from 1; each segment has its own code */
    wh_text text;
    wh_symbol_kind kind;
    uint64_t count;  /* how often its code is in the coded text */
    uint32_t length; /* of the code; 0 for a symbol that occurs only inside phrases */
    uint32_t code;
    wh_symbol_kind exact_kind;
    wh_grouping grouping;
} wh_symbol;

typedef struct wh_symbols wh_symbols;

/* Iterates over each segment's symbols in canonical order. The archive must outlive the iterator;
 * a symbol is valid until the next call. */
WH_API wh_status wh_symbols_start(wh_archive *archive, wh_symbols **out);
WH_API wh_status wh_symbols_next(wh_symbols *symbols, const wh_symbol **out);
WH_API void wh_symbols_free(wh_symbols *symbols);

/* A code to look at and to try. */
typedef struct wh_codes wh_codes;

typedef enum wh_unit {
    WH_UNIT_WORD = 0, /* words and separators, as in an archive */
    WH_UNIT_CHAR = 1, /* Unicode characters; a byte that is not UTF-8 is one too */
    WH_UNIT_BYTE = 2
} wh_unit;

/* The first two give an optimal code, however long its longest; the third a segment's stored one.
 * Weights are above 0, and each has a name of its own. Words and characters are those of the text
 * in UTF-8: `encoding` may be NULL to detect what it is in, and `observer` may be NULL too. The
 * text and the archive are borrowed until the code is freed. */
WH_API wh_status wh_codes_of_weights(const uint64_t *weights, const wh_text *names, size_t count,
                                     wh_codes **out);
WH_API wh_status wh_codes_of_text(const char *name, wh_text text, wh_unit unit,
                                  const char *encoding, const wh_observer *observer,
                                  wh_codes **out);
WH_API wh_status wh_codes_of_archive(wh_archive *archive, uint64_t segment, wh_codes **out);
WH_API void wh_codes_free(wh_codes *codes);

typedef struct wh_code_entry {
    wh_text text;
    wh_symbol_kind kind;           /* WH_SYMBOL_WORD for any byte, character or weight */
    bool spaced_start, spaced_end; /* a space is implied where such an end meets such a start */
    uint32_t length;
    const char *bits; /* `length` times 0 or 1 */
    uint64_t count;
    size_t index; /* its place among the weights, or in byte order */
} wh_code_entry;

typedef struct wh_code_table {
    const wh_code_entry *entries; /* in canonical order, which is also the order of `bits` */
    size_t count;
    uint64_t total, cost; /* the sum of the counts, and of the bits that they take */
    double entropy;       /* bits a symbol */
} wh_code_table;

/* Valid until `codes` is freed. */
WH_API const wh_code_table *wh_codes_table(const wh_codes *codes);

WH_API wh_symbol_kind wh_codes_kind(const wh_codes *codes, const wh_code_entry *entry);
WH_API wh_grouping wh_codes_grouping(const wh_codes *codes, const wh_code_entry *entry);

/* The bits that the codes take as they are stored, and the least that any code could take with the
 * same groups and contexts. Without contexts, these follow from the table. */
typedef struct wh_stored_cost {
    bool has_contexts;
    uint64_t bits;
    double entropy_bits;
} wh_stored_cost;

WH_API wh_stored_cost wh_codes_stored_cost(const wh_codes *codes);

typedef wh_status (*wh_entry_fn)(void *context, const wh_code_entry *entry);

/* Visits the symbols that spell UTF-8 text in the fewest bits; WH_ERR_NOT_FOUND if none do. For
 * NULL, visits those of the text or the segment that the code was made for, with what copies and
 * passages stand for in their places. */
WH_API wh_status wh_codes_encode(const wh_codes *codes, const wh_text *text, wh_entry_fn visit,
                                 void *context);

/* Writes the text behind 0s and 1s, which may have white space among them. A code that was made
 * for a text gives that text's encoding back. */
WH_API wh_status wh_codes_decode(const wh_codes *codes, wh_text bits, wh_write_fn write,
                                 void *context);

typedef struct wh_subtree {
    const wh_code_entry *leaf; /* NULL for the result of a merge */
    size_t step;               /* which merge made it, from 1 */
    uint64_t weight;
} wh_subtree;

typedef wh_status (*wh_merge_fn)(void *context, const wh_subtree *lighter,
                                 const wh_subtree *heavier, const wh_subtree *merged);

/* Visits the merges of Huffman's method on the table's counts. */
WH_API wh_status wh_codes_merges(const wh_codes *codes, wh_merge_fn visit, void *context);

typedef enum wh_method {
    WH_METHOD_RUN_LENGTH = 0,
    WH_METHOD_BYTE_HUFFMAN = 1,
    WH_METHOD_CHAR_HUFFMAN = 2,
    WH_METHOD_WORD_HUFFMAN = 3,
    WH_METHOD_PHRASE_HUFFMAN = 4,
    WH_METHOD_ARCHIVE = 5,
    WH_METHOD_GZIP = 6, /* this and the rest run the installed program of their name */
    WH_METHOD_BZIP2 = 7,
    WH_METHOD_ZSTD = 8,
    WH_METHOD_XZ = 9,
    WH_METHOD_COUNT = 10
} wh_method;

/* "run-length", "byte-huffman" and so on; NULL for what is no method. */
WH_API const char *wh_method_name(wh_method method);

typedef struct wh_measure {
    bool measured; /* false if it was left out or is missing */
    bool missing;  /* its program is not installed */
    bool is_huffman;
    const char *setting; /* a program's level, such as "-9", or NULL; never freed */
    uint64_t bytes;      /* for a Huffman code: the table, and the payload in whole bytes */
    uint64_t table_bytes, payload_bits;
    double entropy_bits;                   /* the least payload of any code for these symbols */
    double encode_seconds, decode_seconds; /* 0: not timed */
} wh_measure;

typedef struct wh_comparison {
    uint64_t documents, original_bytes, characters;
    wh_measure methods[WH_METHOD_COUNT];
} wh_comparison;

/* Text to compare methods on. It is kept, packed, in $TMPDIR until it is freed. */
typedef struct wh_corpus wh_corpus;

/* Everything that this points to is borrowed until the corpus is freed. */
typedef struct wh_compare_options {
    wh_pack_options pack;   /* its `level` is that of the phrases and of the archive */
    uint32_t methods;       /* the sum of 1 << method; 0: all */
    const char *stdin_name; /* makes the path "-" standard input, under this name */
    /* Names the work that the observer's progress is about from now on. May be NULL. */
    void (*starting)(void *observer_context, const char *step);
    uint64_t reserved[8];
} wh_compare_options;

/* Reads the paths as a writer does, except that an archive stands for its documents. */
WH_API wh_status wh_corpus_open(const char *const *paths, size_t count,
                                const wh_compare_options *options, wh_corpus **out);
WH_API void wh_corpus_free(wh_corpus *corpus);

/* Encodes the whole corpus by each method, decodes it, and checks that it came back. */
WH_API wh_status wh_compare(wh_corpus *corpus, wh_comparison *out);

typedef wh_status (*wh_comparison_fn)(void *context, const char *name,
                                      const wh_comparison *comparison);

/* The same for each document alone. */
WH_API wh_status wh_compare_documents(wh_corpus *corpus, wh_comparison_fn visit, void *context);

typedef struct wh_growth {
    wh_comparison points[64]; /* prefixes that double in size; the last is the whole corpus */
    size_t count;
    /* The size from which word-huffman stays the smaller, to within 2%. 0 if it is not the smaller
     * on the whole corpus, or if either method was not measured. */
    uint64_t words_beat_characters, words_beat_gzip;
} wh_growth;

WH_API wh_status wh_compare_growth(wh_corpus *corpus, wh_growth *out);

/* ---- Showing text ---------------------------------------------------------------------------- */

/* The columns that UTF-8 text takes on a terminal. A byte that is not UTF-8 takes one. */
WH_API size_t wh_display_width(const char *text, size_t len);

/* Makes a key whose bytes order texts as a concordance does: word by word, ignoring case and
 * accents, and with `backwards` from the last word. Returns the key's length, and writes as much of
 * it as `capacity` allows. */
WH_API size_t wh_sort_key(wh_text text, bool backwards, char *key, size_t capacity);

/* Sorts any number of records, such as a concordance's rows.
 * Those that do not fit in `memory` wait in $TMPDIR. */
typedef struct wh_sorter wh_sorter;
typedef wh_status (*wh_sorted_fn)(void *context, wh_text key, wh_text payload);

WH_API wh_status wh_sorter_new(size_t memory, wh_sorter **out);
WH_API wh_status wh_sorter_add(wh_sorter *sorter, wh_text key, wh_text payload);
/* Visits the records in byte order of key, equal ones as they were added; WH_DONE stops early.
 * After this, or any failure, a sorter can only be freed. */
WH_API wh_status wh_sorter_visit(wh_sorter *sorter, wh_sorted_fn visit, void *context);
WH_API void wh_sorter_free(wh_sorter *sorter);

#ifdef __cplusplus
}
#endif

#endif
