/* Any bytes through pack, verify and cat, and a search that must agree with the matcher on the
 * plain text. An input is four bytes of tuning, a kind of query, the query, a NUL, and the
 * documents with a form feed between each two. */
#include "fuzz/fuzzer.h"

#include "support/text_search.h"

#include <unistd.h>

enum {
    MAX_DOCUMENTS = 4
};

typedef struct document {
    const char *name;
    wh_text original;
} document;

static const char *path;

void start_target(void)
{
    static const uint8_t tunings[][4] = {{0, 0, 0, 0}, {1, 32, 1, 0}, {2, 7, 2, 1}, {4, 99, 3, 2}};
    path = scratch_path("packed.whf");
    for (size_t i = 0; i < WH_COUNT(tunings); i++) add_query_seeds(tunings[i], sizeof tunings[i]);
    static const uint8_t heads[][11] = {"\0\xff\3\0\0whale", "\3\xff\5\0\0whale"};
    wh_buffer log = {0};
    append_log(&log);
    for (size_t i = 0; i < WH_COUNT(heads); i++)
        add_seed(heads[i], sizeof heads[i], log.bytes, log.len);
    wh_buffer_free(&log);
}

static wh_pack_options take_tuning(wh_cursor *in)
{
    const uint8_t choices = take_byte(in);
    wh_pack_options options = {.level = (wh_level)(choices % 4),
                               .threads = 1,
                               .memory = FUZZ_MEMORY,
                               .reading = WH_READING_AUTO + choices / 8U % 4,
                               .encoding = choices / 4 % 2 ? "UTF-8" : NULL};
    options.block_bytes = take_byte(in);
    options.span_symbols = (1U << take_byte(in) % 8) & ~1U;
    options.segment_bytes = (uint64_t)take_byte(in) * 64;
    return options;
}

static size_t take_documents(wh_cursor *in, document *documents)
{
    static const char *const names[MAX_DOCUMENTS] = {"a", "b", "c", "d"};
    for (size_t count = 0;; take_byte(in)) {
        const uint8_t *const end =
            count + 1 < MAX_DOCUMENTS ? memchr(in->at, '\f', wh_cursor_left(in)) : NULL;
        documents[count] =
            (document){names[count], take_text(in, end ? (size_t)(end - in->at) : SIZE_MAX)};
        count++;
        if (!end) return count;
    }
}

static void pack(const wh_pack_options *options, const document *documents, size_t count)
{
    wh_writer *writer = NULL;
    CHECK_OK(wh_writer_create(path, options, &writer));
    for (const document *at = documents; at < documents + count; at++)
        CHECK_OK(wh_writer_add_memory(writer, at->name, at->original.bytes, at->original.len));
    CHECK_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
}

static wh_status keep(void *context, const void *bytes, size_t len)
{
    return wh_buffer_append(context, bytes, len);
}

static wh_buffer read_back(wh_archive *archive, const char *name, wh_read_options options)
{
    wh_buffer bytes = {0};
    CHECK_OK(wh_archive_read(archive, &name, 1, &options, keep, &bytes));
    return bytes;
}

static void check_bytes(wh_archive *archive, const document *packed)
{
    const wh_text original = packed->original;
    wh_buffer whole = read_back(archive, packed->name, (wh_read_options){0});
    CHECK(wh_compare_bytes(whole.bytes, whole.len, original.bytes, original.len) == 0);
    wh_buffer_free(&whole);
    const size_t from = original.len / 3, to = original.len - from;
    wh_buffer part = read_back(archive, packed->name,
                               (wh_read_options){.unit = WH_RANGE_BYTES, .from = from, .to = to});
    CHECK(wh_compare_bytes(part.bytes, part.len, original.bytes + from, to - from) == 0);
    wh_buffer_free(&part);
}

static wh_status note_mark(void *context, const wh_document *about)
{
    *(bool *)context = about->has_byte_order_mark;
    return WH_OK;
}

/* Appends the hits of the matcher alone. False if it runs out of its budget. */
static bool add_plain_hits(wh_archive *archive, const char *name, const wh_query *query,
                           range_list *all)
{
    bool has_mark = false;
    CHECK_OK(wh_archive_list(archive, &name, 1, note_mark, &has_mark));
    wh_buffer text = read_back(archive, name, (wh_read_options){.utf8 = true});
    const size_t skipped = has_mark && memcmp(text.bytes, "\uFEFF", 3) == 0 ? 3 : 0;
    if (skipped) wh_buffer_drop_front(&text, skipped);
    range_list hits = {0};
    wh_status status = WH_OK;
    if (text.len > 0) {
        const bool ends_in_cr = !memchr(text.bytes, '\n', text.len);
        for (size_t i = 0; ends_in_cr && i < text.len; i++)
            if (text.bytes[i] == '\r') text.bytes[i] = '\n';
        if (text.bytes[text.len - 1] != '\n') CHECK_OK(wh_buffer_append(&text, "\n", 1));
        status = search_whole_text(query, &text, &hits);
        CHECK(status == WH_OK || status == WH_ERR_LIMIT);
    }
    for (size_t i = 0; i < hits.count; i++)
        CHECK_OK(
            WH_PUSH(*all, (wh_range){hits.items[i].start + skipped, hits.items[i].end + skipped}));
    free(hits.items);
    wh_buffer_free(&text);
    return status == WH_OK;
}

static void check_hits(wh_archive *archive, const wh_query *query, const range_list *expected)
{
    wh_search *search = NULL;
    CHECK_OK(wh_search_start(archive, query, &(wh_search_options){.context_words = 2}, &search));
    const wh_hit *hit = NULL;
    for (size_t i = 0; i < expected->count; i++) {
        CHECK_OK(wh_search_next_hit(search, &hit));
        CHECK(hit->start == expected->items[i].start);
        CHECK(query->is_grep || hit->end == expected->items[i].end);
    }
    CHECK(wh_search_next_hit(search, &hit) == WH_DONE);
    wh_search_free(search);

    /* Counting takes other paths: it may answer from the index alone. */
    uint64_t count = 0;
    CHECK_OK(wh_search_start(archive, query, NULL, &search));
    CHECK_OK(wh_search_count(search, &count));
    CHECK(count == expected->count);
    wh_search_free(search);
}

void run_target(wh_cursor *in)
{
    wh_pack_options options = take_tuning(in);
    const uint8_t kind = take_byte(in);
    wh_query *const query = compile_query(kind, take_until_nul(in));
    /* The answers are compared with those on the stored text. */
    if (query && !query->is_grep) options.reading = WH_READING_PLAIN;
    document documents[MAX_DOCUMENTS];
    const size_t count = take_documents(in, documents);
    pack(&options, documents, count);

    wh_archive *archive = NULL;
    CHECK_OK(wh_archive_open(path, &(wh_open_options){.threads = 1}, &archive));
    CHECK_OK(wh_archive_verify(archive, NULL));
    range_list expected = {0};
    bool can_compare = query != NULL;
    for (size_t i = 0; i < count; i++) {
        check_bytes(archive, &documents[i]);
        can_compare = can_compare && add_plain_hits(archive, documents[i].name, query, &expected);
    }
    if (can_compare) check_hits(archive, query, &expected);
    free(expected.items);
    wh_archive_close(archive);
    wh_query_free(query);
    CHECK(unlink(path) == 0);
}
