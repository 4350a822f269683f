/* Random queries on random archives, against the naive search of the original documents. Blocks,
 * spans and segments are tiny, so that every kind of seam falls inside some hit. */
#include "support/archives.h"
#include "support/naive_search.h"
#include "text/unicode/colour.h"

#include <stdio.h>
#include <unistd.h>

#define SEEDS 6
#define ARCHIVES_A_SEED 7 /* the last has contexts */
#define QUERIES_AN_ARCHIVE 40
#define MAX_DOCUMENTS 6

typedef struct document {
    wh_buffer text;
    range_list lines; /* without their endings */
    range_list hits;
} document;

typedef struct trial {
    test_random random;
    document documents[MAX_DOCUMENTS];
    size_t document_count;
    wh_pack_options packing;
    wh_open_options opening;
    wh_archive *archive;
    naive_query naive;
    wh_query *query;
    size_t current; /* the document being checked, for messages */
    size_t total_hits;
} trial;

static void fail_trial(const trial *test, const char *condition, int line)
{
    const wh_buffer *text = &test->documents[test->current].text;
    ck_abort_msg("line %d: %s\nquery <%s>, flags %u, level %d, block %u, span %u, segment %u, "
                 "threads %u, document %zu of %zu:\n%.*s",
                 line, condition, test->naive.typed, test->naive.flags, test->packing.level,
                 test->packing.block_bytes, test->packing.span_symbols,
                 (unsigned)test->packing.segment_bytes, test->opening.threads, test->current,
                 test->document_count, (int)WH_MIN(text->len, 2000), text->bytes);
}

#define EXPECT(test, condition) ((condition) ? (void)0 : fail_trial(test, #condition, __LINE__))

/* ---- Archives ---- */

static void cut_lines(document *source)
{
    const uint8_t *text = source->text.bytes;
    source->lines.count = 0;
    for (size_t start = 0, end; start < source->text.len; start = end + 1) {
        for (end = start; end < source->text.len && text[end] != '\n';) end++;
        const bool is_crlf = end > start && text[end - 1] == '\r';
        ASSERT_OK(WH_PUSH(source->lines, (wh_range){start, end - is_crlf}));
    }
}

/* Some documents repeat themselves, so that sequences become phrase symbols. */
static void make_document(test_random *random, document *out)
{
    static const uint32_t most_words[] = {1, 4, 30, 30, 150};
    random_search_text(random, random_below(random, RANDOM_ITEM(random, most_words)), &out->text);
    const size_t len = out->text.len;
    if (len < 100 && random_below(random, 2)) {
        for (uint32_t times = random_below(random, 30); times > 0; times--) {
            ASSERT_OK(wh_buffer_reserve(&out->text, len + 1));
            ASSERT_OK(wh_buffer_append(&out->text, " ", 1));
            ASSERT_OK(wh_buffer_append(&out->text, out->text.bytes, len));
        }
    }
    cut_lines(out);
}

/* Enough sentences for contexts to pay, with the words that queries ask for among them. */
static void make_orderly_document(test_random *random, document *out)
{
    wh_buffer words = {0};
    out->text.len = 0;
    for (size_t i = 0; i < 10; i++) {
        append_sentences(random, 250, &out->text);
        random_search_text(random, 8, &words);
        ASSERT_OK(wh_buffer_append(&out->text, words.bytes, words.len));
    }
    wh_buffer_free(&words);
    cut_lines(out);
}

static void make_archive(trial *test, const char *path, wh_level level)
{
    static const uint32_t blocks[] = {1, 16, 64, 300, 0}, spans[] = {2, 4, 16, 0};
    static const uint32_t segments[] = {64, 500, 0, 0};
    test_random *random = &test->random;
    test->packing = (wh_pack_options){.level = level, .encoding = "UTF-8", .force = true};
    test->packing.locale = random_below(random, 3) ? NULL : "tr";
    test->packing.block_bytes = RANDOM_ITEM(random, blocks);
    test->packing.span_symbols = RANDOM_ITEM(random, spans);
    test->packing.segment_bytes = RANDOM_ITEM(random, segments);

    if (level == WH_LEVEL_ULTRA) {
        test->packing.block_bytes = 200 + random_below(random, 2000);
        test->packing.span_symbols = 16U << random_below(random, 3);
        test->packing.segment_bytes = 0;
    }

    wh_writer *writer;
    ASSERT_OK(wh_writer_create(path, &test->packing, &writer));
    test->document_count = 1 + random_below(random, MAX_DOCUMENTS);
    for (size_t i = 0; i < test->document_count; i++) {
        const char name[] = {(char)('a' + i), '\0'};
        document *source = &test->documents[i];
        (level == WH_LEVEL_ULTRA && i == 0 ? make_orderly_document : make_document)(random, source);
        ASSERT_OK(wh_writer_add_memory(writer, name, source->text.bytes, source->text.len));
    }
    ASSERT_OK(wh_writer_commit(writer, NULL));
    wh_writer_free(writer);
}

/* ---- Each way of taking results ---- */

static wh_search *start_search(const trial *test, wh_search_options options)
{
    wh_search *search = NULL;
    ASSERT_OK(wh_search_start(test->archive, test->query, &options, &search));
    return search;
}

static bool is_current(const trial *test, const wh_document *found)
{
    return found->name[0] == (char)('a' + test->current);
}

static bool is_part(wh_text found, const document *source, wh_range part)
{
    return found.len == part.end - part.start &&
           (found.len == 0 || memcmp(found.bytes, source->text.bytes + part.start, found.len) == 0);
}

/* A hit's context leaves colour sequences out. */
static bool is_seen_before(wh_text context, const wh_buffer *text, size_t at)
{
    for (size_t left = context.len; left > 0;) {
        const size_t unseen = wh_colour_length_before(text->bytes, at);
        at -= unseen;
        if (unseen) continue;
        if (at == 0 || text->bytes[--at] != (uint8_t)context.bytes[--left]) return false;
    }
    return true;
}

static bool is_seen_after(wh_text context, const wh_buffer *text, size_t at)
{
    for (size_t done = 0; done < context.len;) {
        if (at == text->len) return false;
        const size_t unseen = wh_colour_length(text->bytes, text->len, at);
        at += unseen;
        if (!unseen && text->bytes[at++] != (uint8_t)context.bytes[done++]) return false;
    }
    return true;
}

static size_t line_at(const document *source, size_t at)
{
    size_t line = 0;
    while (line + 1 < source->lines.count && source->lines.items[line + 1].start <= at) line++;
    return line;
}

static void check_hit(const trial *test, const wh_hit *hit, wh_range wanted)
{
    const document *source = &test->documents[test->current];
    const size_t line = line_at(source, wanted.start);
    EXPECT(test, is_current(test, hit->document));
    EXPECT(test, hit->start == wanted.start && hit->end == wanted.end);
    EXPECT(test, hit->line == line + 1);
    EXPECT(test, is_part(hit->match, source, wanted));
    EXPECT(test, is_part(hit->line_text, source, source->lines.items[line]));
    EXPECT(test, is_seen_before(hit->left, &source->text, wanted.start));
    EXPECT(test, is_seen_after(hit->right, &source->text, wanted.end));
}

static void check_hits(trial *test)
{
    wh_search *search =
        start_search(test, (wh_search_options){.context_words = random_below(&test->random, 4)});
    const wh_hit *hit = NULL;
    for (size_t i = 0; i < test->document_count; i++) {
        const range_list *hits = &test->documents[test->current = i].hits;
        for (size_t j = 0; j < hits->count; j++) {
            EXPECT(test, wh_search_next_hit(search, &hit) == WH_OK);
            check_hit(test, hit, hits->items[j]);
        }
    }
    EXPECT(test, wh_search_next_hit(search, &hit) == WH_DONE);
    wh_search_free(search);
}

/* Whether a hit touches any line from `first` to `last`. */
static bool has_hit(const document *source, size_t first, size_t last)
{
    const size_t start = source->lines.items[first].start;
    const size_t end =
        last + 1 < source->lines.count ? source->lines.items[last + 1].start : source->text.len;
    for (size_t i = 0; i < source->hits.count; i++)
        if (source->hits.items[i].start < end && source->hits.items[i].end > start) return true;
    return false;
}

static void check_marks(const trial *test, const wh_line *line, wh_range text)
{
    const range_list *hits = &test->documents[test->current].hits;
    size_t marks = 0;
    for (size_t i = 0; i < hits->count; i++) {
        const wh_range part = {WH_MAX(hits->items[i].start, text.start),
                               WH_MIN(hits->items[i].end, text.end)};
        if (part.start >= part.end) continue;
        EXPECT(test, marks < line->mark_count);
        const wh_mark mark = line->marks[marks++];
        EXPECT(test, text.start + mark.start == part.start && text.start + mark.end == part.end);
    }
    EXPECT(test, marks == line->mark_count || text.start == text.end);
}

static void check_line(const trial *test, const wh_line *line, size_t number)
{
    const document *source = &test->documents[test->current];
    const wh_range text = source->lines.items[number];
    EXPECT(test, is_current(test, line->document));
    EXPECT(test, line->number == number + 1);
    EXPECT(test, line->offset == text.start);
    EXPECT(test, is_part(line->text, source, text));
    EXPECT(test, line->is_context == !has_hit(source, number, number));
    EXPECT(test, line->ends_crlf ==
                     (text.end < source->text.len && source->text.bytes[text.end] == '\r'));
}

/* Keeps the hits that start on the first so many lines with hits. Each of those is given whole. */
static void limit_hits(document *source, uint64_t max_lines)
{
    size_t kept = 0;
    for (size_t lines = 0, next_line = 0; kept < source->hits.count; kept++) {
        const size_t first = line_at(source, source->hits.items[kept].start);
        if (first >= next_line && lines >= max_lines) break;
        const size_t end = line_at(source, source->hits.items[kept].end - 1) + 1;
        lines += end - WH_MAX(first, next_line);
        next_line = end;
    }
    source->hits.count = kept;
}

static void check_lines(trial *test)
{
    wh_search_options options = {.mark_hits = random_below(&test->random, 2)};
    const uint32_t style = random_below(&test->random, 4);
    if (style % 2) options.max_lines = 1 + random_below(&test->random, 3);
    if (style >= 2) options.lines_before = random_below(&test->random, 4);
    if (style >= 2) options.lines_after = random_below(&test->random, 4);
    wh_search *search = start_search(test, options);
    const wh_line *line = NULL;
    for (size_t i = 0; i < test->document_count; i++) {
        document *source = &test->documents[test->current = i];
        if (options.max_lines > 0) limit_hits(source, options.max_lines);
        for (size_t number = 0; number < source->lines.count; number++) {
            const size_t first = number - WH_MIN(number, (size_t)options.lines_after);
            if (!has_hit(source, first, number + (size_t)options.lines_before)) continue;
            EXPECT(test, wh_search_next_line(search, &line) == WH_OK);
            check_line(test, line, number);
            if (options.mark_hits) check_marks(test, line, source->lines.items[number]);
        }
    }
    EXPECT(test, wh_search_next_line(search, &line) == WH_DONE);
    wh_search_free(search);
}

static void check_counts(trial *test)
{
    const wh_search_options options = {.every_document = random_below(&test->random, 2)};
    wh_search *search = start_search(test, options);
    const wh_document *found = NULL;
    uint64_t count = 0, total = 0;
    for (size_t i = 0; i < test->document_count; i++) {
        const size_t wanted = test->documents[test->current = i].hits.count;
        if (wanted == 0 && !options.every_document) continue;
        EXPECT(test, wh_search_next_count(search, &found, &count) == WH_OK);
        EXPECT(test, found && is_current(test, found) && count == wanted);
        total += wanted;
    }
    EXPECT(test, wh_search_next_count(search, &found, &count) == WH_DONE);
    wh_search_free(search);

    search = start_search(test, options);
    ASSERT_OK(wh_search_count(search, &count));
    EXPECT(test, count == total);
    wh_search_free(search);
    test->total_hits += (size_t)total;
}

static void check_random_query(trial *test)
{
    random_query(&test->random, &test->naive);
    test->naive.is_turkic = test->packing.locale != NULL;
    const char *typed = test->naive.typed;
    ASSERT_OK(wh_query_parse(typed, strlen(typed), test->naive.flags, &test->query));
    for (size_t i = 0; i < test->document_count; i++) {
        document *source = &test->documents[i];
        naive_search(&test->naive, source->text.bytes, source->text.len, &source->hits);
    }
    check_hits(test);
    check_counts(test);
    check_lines(test); /* last, since it may drop hits */
    wh_query_free(test->query);
}

START_TEST(an_archive_gives_the_hits_of_the_naive_search)
{
    char folder[] = "/tmp/wordhuff-test-XXXXXX", path[sizeof folder + sizeof "/a.whf"];
    ck_assert_ptr_nonnull(mkdtemp(folder));
    snprintf(path, sizeof path, "%s/a.whf", folder);

    trial test = {.random = {(uint64_t)_i}};
    for (uint32_t archive = 0; archive < ARCHIVES_A_SEED; archive++) {
        const bool is_last = archive + 1 == ARCHIVES_A_SEED;
        make_archive(&test, path, is_last ? WH_LEVEL_ULTRA : (wh_level)(archive % 3));
        test.opening.threads = archive % 2 ? 3 : 1;
        ASSERT_OK(wh_archive_open(path, &test.opening, &test.archive));
        wh_archive_info info;
        ASSERT_OK(wh_archive_get_info(test.archive, &info));
        ck_assert_uint_eq(info.context_segments, is_last);
        for (size_t i = 0; i < QUERIES_AN_ARCHIVE / (1U + is_last); i++) check_random_query(&test);
        wh_archive_close(test.archive);
    }
    ck_assert_uint_gt(test.total_hits, 100);

    for (size_t i = 0; i < MAX_DOCUMENTS; i++) {
        wh_buffer_free(&test.documents[i].text);
        free(test.documents[i].lines.items);
        free(test.documents[i].hits.items);
    }
    ck_assert_int_eq(unlink(path), 0);
    ck_assert_int_eq(rmdir(folder), 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_archive_gives_the_hits_of_the_naive_search, 0,
                        SEEDS_TO_RUN(SEEDS));
}
