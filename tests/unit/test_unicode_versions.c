/* An archive that was packed under another version of Unicode gives the hits of a fresh pack. To
 * make one, a text is packed with a stand-in that we class as the other version would class the
 * true character, which then takes its place in the vocabulary. */
#include "support/archives.h"
#include "support/forgery.h"

#define CHAR_BYTES 4
#define LETTER "\xf0\x9e\xa4\xa2"     /* U+1E922, of Unicode 9 */
#define MARK "\xf0\x9e\xa5\x84"       /* U+1E944, likewise */
#define IDEOGRAPH "\xf0\xac\xba\xb0"  /* U+2CEB0, of Unicode 10 */
#define UNASSIGNED "\xf1\x90\x80\x84" /* U+50004 */

static const struct {
    const char *character, *stand_in;
    uint32_t major;
} versions[] = {{LETTER, UNASSIGNED, 8},  {MARK, UNASSIGNED, 8},  {IDEOGRAPH, UNASSIGNED, 8},
                {UNASSIGNED, LETTER, 99}, {UNASSIGNED, MARK, 99}, {UNASSIGNED, IDEOGRAPH, 99}};

/* Appends `text` with the character for each #. */
static void append_with(wh_buffer *out, const char *text, const char *character)
{
    for (; *text; text++)
        ASSERT_OK(*text == '#' ? wh_buffer_append(out, character, CHAR_BYTES)
                               : wh_buffer_append(out, text, 1));
}

static void pack_with(const char *path, const char *character, wh_pack_options options)
{
    document_list documents = {0};
    test_random random = {1};
    wh_buffer *const text = put_document(&documents, "a");
    append_with(text, "ab#cd ef\nab cd\nab # cd\n", character);
    append_prose(&random, 600, text);
    append_with(text, "\nef ab#\n#cd\nab#\u0301cd\nab\n", character);
    options.encoding = "UTF-8";
    ASSERT_OK(pack_documents(path, &documents, options));
    free_documents(&documents);
}

static void replace_char(forged_segment *segment, const char *from, const char *to)
{
    wh_buffer content = {0};
    for (uint32_t chunk = 0; chunk < wh_chunk_count(&segment->directory); chunk++) {
        ASSERT_OK(forge_get_chunk(segment, chunk, &content));
        for (uint8_t *at; (at = memmem(content.bytes, content.len, from, CHAR_BYTES));)
            memcpy(at, to, CHAR_BYTES);
        ASSERT_OK(forge_set_chunk(segment, chunk, &content));
    }
    ASSERT_OK(forge_agreement(segment));
    wh_buffer_free(&content);
}

/* Lists the hits, and requires that their count agrees. */
static size_t list_hits(const char *path, const wh_query *query, wh_buffer *out)
{
    wh_archive *archive = NULL;
    wh_search *search = NULL;
    uint64_t count = 0;
    ASSERT_OK(wh_archive_open(path, NULL, &archive));
    ASSERT_OK(wh_search_start(archive, query, NULL, &search));
    ASSERT_OK(wh_search_count(search, &count));
    wh_search_free(search);

    ASSERT_OK(wh_search_start(archive, query, NULL, &search));
    ASSERT_OK(wh_buffer_printf(out, "hits:"));
    size_t listed = 0;
    for (const wh_hit *hit; wh_search_next_hit(search, &hit) == WH_OK; listed++)
        ASSERT_OK(wh_buffer_printf(out, " %.*s at %zu", (int)hit->match.len, hit->match.bytes,
                                   (size_t)hit->start));
    ck_assert_uint_eq(listed, count);
    wh_search_free(search);
    wh_archive_close(archive);
    return listed;
}

/* A query that starts with "=" is a fixed string for grep. */
static size_t compare_hits(const char *text, const char *character)
{
    wh_buffer typed = {0}, fresh = {0}, forged = {0};
    append_with(&typed, text, character);
    const char *const bytes = (const char *)typed.bytes;
    wh_query *query = NULL;
    ASSERT_OK(text[0] == '=' ? wh_query_grep(bytes + 1, typed.len - 1, WH_GREP_FIXED, &query)
                             : wh_query_parse(bytes, typed.len, 0, &query));
    const size_t hits = list_hits("fresh.whf", query, &fresh);
    list_hits("forged.whf", query, &forged);
    ck_assert_str_eq((const char *)forged.bytes, (const char *)fresh.bytes);
    wh_query_free(query);
    wh_buffer_free(&typed);
    wh_buffer_free(&fresh);
    wh_buffer_free(&forged);
    return hits;
}

START_TEST(the_hits_are_those_of_a_fresh_pack)
{
    static const char *const queries[] = {
        "ab#cd",    "ab",      "cd",        "#",     "ab*",      "*cd",    "ab cd",
        "ab#cd ef", "ab#xd~1", "ab AND cd", "heron", "\u0301cd", "=b#c\n", "ef NEAR/1 ab#"};
    const size_t version = (size_t)_i / 2;
    const wh_pack_options options = {.block_bytes = _i % 2 ? 1 : 0,
                                     .segment_bytes = _i % 2 ? 500 : 0};
    pack_with("fresh.whf", versions[version].character, options);
    pack_with("stand-in.whf", versions[version].stand_in, options);
    forgery forged;
    ASSERT_OK(forgery_read("stand-in.whf", &forged));
    for (size_t i = 0; i < forged.segments.count; i++) {
        forged.segments.items[i].row.unicode_version = versions[version].major * 256;
        replace_char(&forged.segments.items[i], versions[version].stand_in,
                     versions[version].character);
    }
    ASSERT_OK(forgery_write(&forged, "forged.whf"));
    forgery_clear(&forged);

    size_t hits = 0;
    for (size_t i = 0; i < WH_COUNT(queries); i++)
        hits += compare_hits(queries[i], versions[version].character);
    ck_assert_uint_gt(hits, 15);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, the_hits_are_those_of_a_fresh_pack, 0, 2 * WH_COUNT(versions));
}
