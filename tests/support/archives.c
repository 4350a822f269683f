#include "support/archives.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

bool is_exhaustive(void)
{
    return getenv("WORDHUFF_EXHAUSTIVE") != NULL;
}

wh_buffer *put_document(document_list *documents, const char *name)
{
    for (size_t i = documents->count; i-- > 0;) {
        if (strcmp(documents->items[i].name, name) == 0) drop_document(documents, i);
    }
    ASSERT_OK(WH_PUSH(*documents, (test_document){0}));
    test_document *const document = &documents->items[documents->count - 1];
    (void)snprintf(document->name, sizeof document->name, "%s", name);
    ASSERT_OK(wh_buffer_reserve(&document->bytes, 0));
    return &document->bytes;
}

void drop_document(document_list *documents, size_t index)
{
    test_document *const document = &documents->items[index];
    wh_buffer_free(&document->bytes);
    memmove(document, document + 1, (--documents->count - index) * sizeof *document);
}

void free_documents(document_list *documents)
{
    while (documents->count > 0) drop_document(documents, documents->count - 1);
    free(documents->items);
    *documents = (document_list){0};
}

void append_prose(test_random *random, size_t word_count, wh_buffer *text)
{
    static const char *const stock[] = {
        "the", "the",         "of the",        "heron", "Heron's",
        "a",   "salt\nmarsh", "salt marsh",    "café",  "once upon a time",
        "and", "東京都",      "db.heron.test", "AB-204"};
    static const char *const gaps[] = {" ", " ", " ", " ", " ", " ", ", ", ".\n", "\r\n", "  "};
    for (size_t i = 0; i < word_count; i++) {
        const bool is_rare = random_below(random, 4) == 0;
        ASSERT_OK(is_rare ? wh_buffer_printf(text, "w%" PRIx32, random_below(random, 400))
                          : wh_buffer_printf(text, "%s", RANDOM_ITEM(random, stock)));
        ASSERT_OK(wh_buffer_printf(text, "%s", RANDOM_ITEM(random, gaps)));
    }
}

void append_sentences(test_random *random, size_t word_count, wh_buffer *text)
{
    static const char *const kinds[] = {"some", "Old", "heron", "took", "é", "fish"};
    for (size_t i = 0; i < word_count; i++)
        ASSERT_OK(wh_buffer_printf(text, "%s%c%c", kinds[i % WH_COUNT(kinds)],
                                   'a' + random_below(random, 20), i % 12 == 11 ? '\n' : ' '));
}

void append_noise(test_random *random, size_t len, wh_buffer *bytes)
{
    ASSERT_OK(wh_buffer_reserve(bytes, len));
    while (len-- > 0) bytes->bytes[bytes->len++] = (uint8_t)random_next(random);
}

static wh_status finish_writing(wh_writer *writer, wh_status status, const document_list *documents)
{
    for (size_t i = 0; status == WH_OK && i < documents->count; i++) {
        const test_document *const document = &documents->items[i];
        status = wh_writer_add_memory(writer, document->name, document->bytes.bytes,
                                      document->bytes.len);
    }
    if (status == WH_OK) status = wh_writer_commit(writer, NULL);
    wh_writer_free(writer);
    return status;
}

wh_status pack_documents(const char *path, const document_list *documents, wh_pack_options options)
{
    options.force = true;
    wh_writer *writer = NULL;
    WH_TRY(wh_writer_create(path, &options, &writer));
    return finish_writing(writer, WH_OK, documents);
}

wh_status add_documents(const char *path, const document_list *documents, wh_pack_options options)
{
    wh_writer *writer = NULL;
    WH_TRY(wh_writer_update(path, &options, &writer));
    return finish_writing(writer, WH_OK, documents);
}

wh_status remove_document(const char *path, const char *name, wh_pack_options options)
{
    wh_writer *writer = NULL;
    WH_TRY(wh_writer_update(path, &options, &writer));
    return finish_writing(writer, wh_writer_remove(writer, name), &(document_list){0});
}

wh_status write_to_buffer(void *buffer, const void *bytes, size_t len)
{
    return wh_buffer_append(buffer, bytes, len);
}

static wh_status note_document(void *answer, const wh_document *document)
{
    return wh_buffer_printf(answer, "%s %s %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIo32 "\n",
                            document->name, document->encoding, document->size, document->lines,
                            document->words, document->mode);
}

static wh_status note_word(void *answer, wh_text word, uint64_t count)
{
    return wh_buffer_printf(answer, "%" PRIu64 " %.*s\n", count, (int)word.len, word.bytes);
}

static wh_status note_ranked(void *answer, const wh_ranked *ranked)
{
    return wh_buffer_printf(answer, "%s %.9f %" PRIu64 " %.*s\n", ranked->document->name,
                            ranked->score, ranked->hits, (int)ranked->snippet.len,
                            ranked->snippet.bytes);
}

static wh_status note_hits(wh_search *search, wh_buffer *answer)
{
    for (;;) {
        const wh_hit *hit = NULL;
        const wh_status status = wh_search_next_hit(search, &hit);
        if (status != WH_OK) return status == WH_DONE ? WH_OK : status;
        WH_TRY(wh_buffer_printf(answer, "%s:%" PRIu64 ":%" PRIu64 ":%.*s\n", hit->document->name,
                                hit->line, hit->start, (int)hit->line_text.len,
                                hit->line_text.bytes));
    }
}

static wh_status take_results(wh_search *search, question asked, wh_buffer *answer)
{
    if (asked == ASK_RANK) return wh_search_rank(search, 5, note_ranked, answer);
    if (asked != ASK_COUNT) return note_hits(search, answer);
    uint64_t count = 0;
    WH_TRY(wh_search_count(search, &count));
    return wh_buffer_printf(answer, "%" PRIu64 " hits\n", count);
}

static wh_status ask_to_search(wh_archive *archive, question asked, wh_buffer *answer)
{
    const char *const text = asked == ASK_COUNT ? "heron" : "heron OR salt marsh OR w1*";
    wh_query *query = NULL;
    WH_TRY(asked == ASK_GREP ? wh_query_grep(BYTES("po\\?n a t\n"), WH_GREP_BASIC, &query)
                             : wh_query_parse(text, strlen(text), 0, &query));
    wh_search *search = NULL;
    wh_status status = wh_search_start(archive, query, NULL, &search);
    if (status == WH_OK) status = take_results(search, asked, answer);
    wh_search_free(search);
    wh_query_free(query);
    return status;
}

static wh_status note_ngram(void *answer, const wh_frequency *row)
{
    return note_word(answer, row->text, row->count);
}

static wh_status note_collocate(void *answer, const wh_collocate *row)
{
    return note_word(answer, row->word, row->frequency);
}

static wh_status note_dispersion(void *answer, const wh_dispersion *row)
{
    return wh_buffer_printf(answer, "%s %" PRIu64 "\n", row->name, row->count);
}

static wh_status note_studies(wh_archive *archive, const wh_query *const *queries, size_t count,
                              uint64_t *counts, wh_buffer *answer)
{
    const wh_study_options options = {.top = 9};
    WH_TRY(wh_study_ngrams(&archive, 1, 3, NULL, &options, note_ngram, answer));
    WH_TRY(wh_study_collocates(&archive, 1, queries[0], 2, 2, WH_COLLOCATES_BY_T, &options,
                               note_collocate, answer));
    WH_TRY(wh_study_dispersion(&archive, 1, queries[0], 4, &options, note_dispersion, answer));
    WH_TRY(wh_study_counts(&archive, 1, queries, count, NULL, counts));
    for (size_t i = 0; i < count; i++) WH_TRY(note_word(answer, (wh_text){"", 0}, counts[i]));
    return WH_OK;
}

static wh_status ask_to_study(wh_archive *archive, wh_buffer *answer)
{
    static const char *const texts[] = {"heron", "salt marsh", "heron,", "w1 w1",
                                        "w2",    "w3",         "upon a", "a"};
    wh_query *queries[WH_COUNT(texts)] = {0};
    uint64_t counts[WH_COUNT(texts)];
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < WH_COUNT(texts); i++)
        status = wh_query_literal(texts[i], strlen(texts[i]), 0, &queries[i]);
    if (status == WH_OK)
        status = note_studies(archive, (const wh_query *const *)queries, WH_COUNT(texts), counts,
                              answer);
    for (size_t i = 0; i < WH_COUNT(texts); i++) wh_query_free(queries[i]);
    return status;
}

wh_status ask(wh_archive *archive, question asked, wh_buffer *answer)
{
    static const wh_read_options lines = {.unit = WH_RANGE_LINES, .from = 2, .to = 4};
    switch (asked) {
    case ASK_LIST: return wh_archive_list(archive, NULL, 0, note_document, answer);
    case ASK_CAT: return wh_archive_read(archive, NULL, 0, NULL, write_to_buffer, answer);
    case ASK_LINE_RANGE: return wh_archive_read(archive, NULL, 0, &lines, write_to_buffer, answer);
    case ASK_STUDIES: return ask_to_study(archive, answer);
    case ASK_WORDS: return wh_archive_words(archive, NULL, note_word, answer);
    default: return ask_to_search(archive, asked, answer);
    }
}

void describe_archive(const char *path, uint32_t threads, wh_buffer *answers)
{
    wh_archive *archive = NULL;
    ASSERT_OK(wh_archive_open(path, &(wh_open_options){.threads = threads}, &archive));
    ASSERT_OK(wh_archive_verify(archive, NULL));
    answers->len = 0;
    for (question asked = 0; asked < QUESTION_COUNT; asked++)
        ASSERT_OK(ask(archive, asked, answers));
    wh_archive_close(archive);
}

bool read_whole_file(const char *path, wh_buffer *bytes)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return false;
    bytes->len = 0;
    for (ssize_t got = 1; got > 0; bytes->len += (size_t)got) {
        ASSERT_OK(wh_buffer_reserve(bytes, 1 << 16));
        got = read(fd, bytes->bytes + bytes->len, 1 << 16);
        REQUIRE(got >= 0, "cannot read %s", path);
    }
    close(fd);
    return true;
}

wh_status ask_all_and_verify(const char *path)
{
    wh_archive *archive = NULL;
    WH_TRY(wh_archive_open(path, &(wh_open_options){.threads = 1}, &archive));
    wh_buffer answer = {0};
    for (question asked = 0; asked < QUESTION_COUNT; asked++) {
        const wh_status status = ask(archive, asked, &answer);
        ck_assert(status == WH_OK || status == WH_ERR_CORRUPT);
    }
    const wh_status status = wh_archive_verify(archive, NULL);
    wh_buffer_free(&answer);
    wh_archive_close(archive);
    return status;
}
