#include "cli/commands/corpus.h"

#include <stdlib.h>

#include "cli/base/list_file.h"
#include "cli/base/messages.h"
#include "cli/commands/archives.h"
#include "cli/commands/fields.h"
#include "cli/commands/hints.h"
#include "cli/commands/searching.h"

wh_study_options study_options;

static string_list stop_lists;

const cli_option listing_options[] = {
    {"fold", 0, "join words that differ in case, normal form or apostrophe",
     .flag = &study_options.fold},
    {"stop-words", 0, "leave out the words in FILE, whatever their case", .value = "FILE",
     .list = &stop_lists},
    {0},
};

const cli_option memory_options[] = {
    {"memory", 0, "count in this much memory (default 1G), and the rest in $TMPDIR",
     .value = "SIZE", .min = 1, .size = &study_options.memory},
    {0},
};

/* Keeps each word with a NUL after it. Published lists have comments after # or |. */
static int take_stop_words(void *context, const list_item *item)
{
    byte_buffer *words = context;
    for (const char *at = item->text.bytes;;) {
        at += strspn(at, " \t,");
        const size_t len = strcspn(at, " \t,#|");
        if (len == 0) return EXIT_DONE;
        buffer_append(words, at, len);
        buffer_append(words, "", 1);
        at += len;
    }
}

static int read_stop_words(byte_buffer *text, string_list *words)
{
    for (size_t i = 0; i < stop_lists.count; i++)
        if (read_list(stop_lists.items[i], LIST_OF_TEXTS, take_stop_words, text) != EXIT_DONE)
            return EXIT_ERROR;
    size_t capacity = 0;
    for (size_t at = 0; at < text->len; at += strlen(text->bytes + at) + 1) {
        words->items = make_room(words->items, &capacity, words->count + 1, sizeof *words->items);
        words->items[words->count++] = text->bytes + at;
    }
    return EXIT_DONE;
}

static int open_and_ask(corpus opened, int (*ask)(const corpus *opened))
{
    opened.archives = calloc(opened.paths.count, sizeof(wh_archive *));
    if (!opened.archives) return fail_out_of_memory();
    wh_status status = WH_OK;
    for (size_t i = 0; status == WH_OK && i < opened.paths.count; i++)
        status = open_archive(opened.paths.items[i], &opened.archives[i]);
    study_options.filter = chosen_filter();
    study_options.fields = chosen_fields().items;
    study_options.field_count = chosen_fields().count;
    if (skips_field_check()) study_options.flags |= WH_STUDY_NO_FIELD_CHECK;
    if (is_in_record()) study_options.flags |= WH_STUDY_IN_RECORD;
    study_options.observer = progress_start("counting");
    const int exit_status = status == WH_OK ? ask(&opened) : exit_status_of(status);
    progress_erase();
    for (size_t i = 0; i < opened.paths.count; i++) wh_archive_close(opened.archives[i]);
    free(opened.archives);
    return exit_status;
}

int with_corpus(string_list paths, const char *query, uint32_t query_flags,
                int (*ask)(const corpus *opened))
{
    wh_query *compiled = NULL;
    byte_buffer text = {0};
    string_list stop_words = {0};
    int status = query ? parse_query(query, query_flags, &compiled) : EXIT_DONE;
    if (status == EXIT_DONE) status = read_stop_words(&text, &stop_words);
    study_options.stop_words = stop_words.items;
    study_options.stop_word_count = stop_words.count;
    if (status == EXIT_DONE) hint_at_filter(paths);
    if (status == EXIT_DONE) status = open_and_ask((corpus){paths, NULL, compiled}, ask);
    wh_query_free(compiled);
    free(text.bytes);
    free(stop_words.items);
    return status;
}

const char *archive_label(const corpus *opened, size_t archive)
{
    return opened->paths.count > 1 ? opened->paths.items[archive] : NULL;
}

int check_first_operand(string_list operands, const char *what)
{
    if (!looks_like_archive(operands.items[0])) return EXIT_DONE;
    return usage_error("%s: an archive in the place of the %s, which goes before the archives",
                       operands.items[0], what);
}
