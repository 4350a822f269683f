/* Copies, passages, tails and contexts, on text so repetitive that the packer uses them all. Blocks
 * are tiny and threads vary. Searches are checked against the naive one, and the rest against
 * --fast. */
#include "base/lines.h"
#include "format/repeats.h"
#include "support/archives.h"
#include "support/forgery.h"
#include "support/naive_search.h"

#include <stdio.h>

#define SEEDS 6
#define QUERIES 60

static void append_line(test_random *random, uint32_t serial, wh_buffer *text)
{
    static const char *const parts[] = {"spin", "Lock", "irq",  "x86",
                                        "123",  "save", "4567", "o'er"};
    static const char *const groups[] = {"123", "456", "780", "007", "912", "345"};
    static const char *const joints[] = {"_", ".", "__", "_"};
    ASSERT_OK(wh_buffer_printf(text, "at %u the ", 1700000000 + 37 * serial));
    for (uint32_t left = 1 + random_below(random, 4); left > 0; left--)
        ASSERT_OK(wh_buffer_printf(text, "%s%s", RANDOM_ITEM(random, parts),
                                   left > 1 ? RANDOM_ITEM(random, joints) : ""));
    ASSERT_OK(wh_buffer_printf(text, " took job "));
    for (uint32_t left = 1 + random_below(random, 9); left > 0; left--)
        ASSERT_OK(wh_buffer_printf(text, "%s", RANDOM_ITEM(random, groups)));
    ASSERT_OK(wh_buffer_printf(text, "%.*s from the queue%s\n", (int)random_below(random, 3), "78",
                               random_below(random, 9) ? "" : " of 12'3456_ and 1,234.56789"));
}

/* Log lines, prose, and long stretches of what came before. */
static void make_text(test_random *random, wh_buffer *text)
{
    for (uint32_t serial = 0; text->len < 60000; serial++) {
        const uint32_t choice = random_below(random, 100);
        if (choice < 3) append_prose(random, 150, text);
        if (choice < 96 || text->len < 4000) {
            append_line(random, serial, text);
            continue;
        }
        const size_t from = random_below(random, (uint32_t)text->len - 2000);
        ASSERT_OK(wh_buffer_reserve(text, 2000));
        ASSERT_OK(wh_buffer_append(text, text->bytes + from, 1 + random_below(random, 2000)));
    }
}

static wh_pack_options tuning_of(int seed)
{
    static const uint32_t blocks[] = {1500, 4000, 700, 2500, 1500, 4000},
                          spans[] = {4, 0, 16, 2, 8, 0};
    return (wh_pack_options){.level = seed >= 4  ? WH_LEVEL_ULTRA
                                      : seed % 2 ? WH_LEVEL_BEST
                                                 : WH_LEVEL_DEFAULT,
                             .threads = 1 + (uint32_t)seed % 3,
                             .block_bytes = blocks[seed],
                             .span_symbols = spans[seed]};
}

static void pack_with_every_feature(int seed, document_list *documents)
{
    make_text(&(test_random){(uint64_t)seed}, put_document(documents, "log"));
    ASSERT_OK(pack_documents("a.whf", documents, tuning_of(seed)));
    forgery forged;
    ASSERT_OK(forgery_read("a.whf", &forged));
    ck_assert_uint_eq(forged.segments.items[0].directory.features,
                      WH_FEATURE_REPEATS | WH_FEATURE_COMPOUNDS | WH_FEATURE_NUMBERS |
                          (tuning_of(seed).level == WH_LEVEL_ULTRA ? WH_FEATURE_CONTEXTS : 0));
    forgery_clear(&forged);
}

/* One to three atoms of the text, the first perhaps with wildcards for its ends. */
static void draw_query(test_random *random, const wh_buffer *text, char words[3][64],
                       naive_query *query)
{
    *query = (naive_query){.node_count = 1};
    naive_node *const node = &query->nodes[0];
    node->kind = NAIVE_SEQUENCE;
    wh_range atom = {0, 0};
    atom.end = wh_line_start(text->bytes, random_below(random, (uint32_t)text->len - 200));
    for (uint32_t skipped = random_below(random, 9); skipped > 0; skipped--)
        ck_assert(wh_next_atom(text->bytes, text->len, atom.end, &atom));
    const size_t count = random_below(random, 2) ? 1 : 1 + random_below(random, 3);
    for (size_t used = 0; node->element_count < count; node->element_count++) {
        ck_assert(wh_next_atom(text->bytes, text->len, atom.end, &atom));
        bool is_glob = used == 0 && random_below(random, 2);
        /* A cut inside a character would not be text. */
        for (size_t at = atom.start; at < atom.end; at++) is_glob &= text->bytes[at] < 0x80;
        const uint32_t len = (uint32_t)WH_MIN(atom.end - atom.start, 50);
        const uint32_t front = is_glob ? random_below(random, len) : 0;
        const uint32_t back = is_glob ? random_below(random, len - front) : 0;
        char *const word = words[node->element_count];
        snprintf(word, sizeof words[0], "%s%.*s%s", front ? "*" : "", (int)(len - front - back),
                 text->bytes + atom.start + front, back ? "*" : "");
        node->elements[node->element_count] =
            (naive_element){front + back ? NAIVE_GLOB : NAIVE_LITERAL, word, 0, false};
        used += (size_t)sprintf(query->typed + used, "%s%s", used ? " " : "", word);
    }
}

static void check_search(wh_archive *archive, const naive_query *naive, const range_list *wanted)
{
    wh_query *query = NULL;
    wh_search *search = NULL;
    const wh_hit *hit = NULL;
    ASSERT_OK(wh_query_parse(naive->typed, strlen(naive->typed), 0, &query));
    ASSERT_OK(wh_search_start(archive, query, NULL, &search));
    for (size_t i = 0; i < wanted->count; i++)
        REQUIRE(wh_search_next_hit(search, &hit) == WH_OK && hit->start == wanted->items[i].start &&
                    hit->end == wanted->items[i].end,
                "hit %zu of <%s>", i, naive->typed);
    REQUIRE(wh_search_next_hit(search, &hit) == WH_DONE, "too many hits of <%s>", naive->typed);
    wh_search_free(search);

    uint64_t count = 0;
    ASSERT_OK(wh_search_start(archive, query, NULL, &search));
    ASSERT_OK(wh_search_count(search, &count));
    REQUIRE(count == wanted->count, "the count of <%s>", naive->typed);
    wh_search_free(search);
    wh_query_free(query);
}

static void check_grep(test_random *random, wh_archive *archive, const wh_buffer *text)
{
    char pattern[16];
    const size_t start = random_below(random, (uint32_t)text->len - 20);
    const size_t len =
        wh_line_end(text->bytes, start + 1 + random_below(random, 12), start) - start;
    snprintf(pattern, sizeof pattern, "%.*s\n", (int)len, text->bytes + start);
    uint64_t wanted = 0, count = 0;
    for (size_t at = 0, end; at < text->len; at = end + 1) {
        end = wh_line_end(text->bytes, text->len, at);
        wanted += memmem(text->bytes + at, end - at, pattern, len) != NULL;
    }
    wh_query *query = NULL;
    wh_search *search = NULL;
    ASSERT_OK(wh_query_grep(pattern, len + 1, WH_GREP_FIXED, &query));
    ASSERT_OK(wh_search_start(archive, query, NULL, &search));
    ASSERT_OK(wh_search_count(search, &count));
    REQUIRE(count == wanted, "the lines with <%s>", pattern);
    wh_search_free(search);
    wh_query_free(query);
}

START_TEST(searches_equal_the_naive_ones)
{
    document_list documents = {0};
    pack_with_every_feature(_i, &documents);
    const wh_buffer *const text = &documents.items[0].bytes;
    wh_archive *archive = NULL;
    ASSERT_OK(
        wh_archive_open("a.whf", &(wh_open_options){.threads = tuning_of(_i).threads}, &archive));
    test_random random = {100 + (uint64_t)_i};
    range_list hits = {0};
    for (size_t round = 0; round < (THREADED_CASES_ONLY ? QUERIES / 6 : QUERIES); round++) {
        static naive_query naive;
        char words[3][64];
        draw_query(&random, text, words, &naive);
        naive_search(&naive, text->bytes, text->len, &hits);
        check_search(archive, &naive, &hits);
        check_grep(&random, archive, text);
    }
    free(hits.items);
    wh_archive_close(archive);
    free_documents(&documents);
}
END_TEST

START_TEST(every_answer_is_that_of_the_fast_level)
{
    document_list documents = {0};
    pack_with_every_feature(_i, &documents);
    wh_buffer plain = {0}, answers = {0};
    append_prose(&(test_random){7}, 500, put_document(&documents, "more"));
    make_text(&(test_random){(uint64_t)_i}, put_document(&documents, "again"));
    ASSERT_OK(pack_documents("a.whf", &documents, tuning_of(_i)));
    ASSERT_OK(pack_documents("fast.whf", &documents, (wh_pack_options){.level = WH_LEVEL_FAST}));
    for (size_t round = 0; round < 2; round++) {
        describe_archive("fast.whf", 1, &plain);
        describe_archive("a.whf", 2, &answers);
        ck_assert(buffer_equals(&answers, plain.bytes, plain.len));
        ASSERT_OK(remove_document("a.whf", round ? "more" : "log", (wh_pack_options){0}));
        ASSERT_OK(remove_document("fast.whf", round ? "more" : "log", (wh_pack_options){0}));
    }
    wh_buffer_free(&plain);
    wh_buffer_free(&answers);
    free_documents(&documents);
}
END_TEST

START_TEST(the_number_of_threads_changes_no_byte)
{
    document_list documents = {0};
    pack_with_every_feature(_i, &documents);
    wh_pack_options options = tuning_of(_i);
    options.threads += 2;
    ASSERT_OK(pack_documents("b.whf", &documents, options));
    forgery first, second;
    ASSERT_OK(forgery_read("a.whf", &first));
    ASSERT_OK(forgery_read("b.whf", &second));
    for (size_t i = 0; i <= FORGED_DIRECTORY; i++) {
        const wh_buffer *const section = &second.segments.items[0].sections[i];
        ck_assert(
            buffer_equals(&first.segments.items[0].sections[i], section->bytes, section->len));
    }
    forgery_clear(&first);
    forgery_clear(&second);
    free_documents(&documents);
}
END_TEST

/* ---- Repeats in a stranger's archive ---- */

static void change_repeats(forged_segment *segment, void (*change)(wh_repeat *, uint32_t))
{
    static wh_repeat repeats[WH_COPY_SHAPES + 4096];
    wh_buffer *const section = &segment->sections[WH_SECTION_REPEATS];
    const uint32_t symbols = wh_anthology_symbols(&segment->directory);
    ASSERT_OK(wh_repeats_read(section->bytes, section->len, &segment->classes, symbols, repeats));
    for (size_t i = 0; i < WH_COUNT(repeats); i++) change(&repeats[i], symbols);
    section->len = 0;
    ASSERT_OK(wh_repeats_write(repeats, &segment->classes, section));
    segment->directory.repeat_bytes = (uint32_t)section->len;
}

static void run_past_the_anthology(wh_repeat *repeat, uint32_t symbols)
{
    if (repeat->kind == WH_PASSAGE) repeat->length = symbols + 1;
}

static void run_past_the_block(wh_repeat *repeat, uint32_t symbols)
{
    if (repeat->kind == WH_PASSAGE) repeat->length = symbols - repeat->from;
}

static void tell_lie(int lie, forged_segment *segment)
{
    wh_directory *const directory = &segment->directory;
    wh_block_entry *block = directory->blocks.items;
    while (!(block->flags & WH_BLOCK_PASSAGES)) block++;
    switch (lie) {
    case 0: change_repeats(segment, run_past_the_anthology); break;
    case 1: change_repeats(segment, run_past_the_block); break;
    case 2: block->symbols = WH_MAX_BLOCK_SYMBOLS; break;
    case 3: block->symbols--; break;
    case 4: block->flags = (block->flags & WH_BLOCK_FLAGS) | WH_BLOCK_COPIES; break;
    case 5: directory->anthology.items[0].flags |= WH_BLOCK_PASSAGES; break;
    case 6: directory->features &= ~(uint32_t)WH_FEATURE_COMPOUNDS; break;
    case 7: /* Every phrase becomes a passage, so the anthology holds passages of itself. */
        for (size_t i = 0; i < WH_CLASSES; i++) {
            segment->classes.passages[i] += segment->classes.phrases[i];
            segment->classes.phrases[i] = 0;
        }
        break;
    default: /* The longest and farthest copies that the shapes allow. */
        memset(segment->sections[WH_SECTION_ANTHOLOGY].bytes, 0xff,
               directory->anthology.items[0].side_bytes);
    }
}

#define LIES 9

START_TEST(a_lie_about_repeats_is_damage)
{
    document_list documents = {0};
    pack_with_every_feature(0, &documents);
    for (int lie = -1; lie < LIES; lie++) {
        forgery forged;
        ASSERT_OK(forgery_read("a.whf", &forged));
        if (lie >= 0) tell_lie(lie, &forged.segments.items[0]);
        ASSERT_OK(forge_agreement(&forged.segments.items[0]));
        ASSERT_OK(forgery_write(&forged, "lie.whf"));
        ck_assert_msg(ask_all_and_verify("lie.whf") == (lie < 0 ? WH_OK : WH_ERR_CORRUPT), "lie %d",
                      lie);
        forgery_clear(&forged);
    }
    free_documents(&documents);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, searches_equal_the_naive_ones, 0, SEEDS);
    tcase_add_loop_test(tests, every_answer_is_that_of_the_fast_level, 0, SEEDS);
    tcase_add_loop_test(tests, the_number_of_threads_changes_no_byte, 0, SEEDS);
    if (!THREADED_CASES_ONLY) tcase_add_test(tests, a_lie_about_repeats_is_damage);
}
