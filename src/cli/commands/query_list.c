#include "cli/commands/query_list.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/base/list_file.h"
#include "cli/base/messages.h"
#include "cli/commands/corpus.h"
#include "cli/commands/searching.h"
#include "cli/print/sheet.h"

/* A compiled query takes a hundred times its text, so a long list is counted in parts. */
#define PART_TEXT_BYTES ((size_t)2 << 20)
#define QUERY_COST_BYTES 8 /* what one costs beside its text, by that measure */

static struct {
    const char *path;
    const corpus *opened;
    bool has_hits;

    byte_buffer texts; /* each ended by NUL */
    wh_query **queries;
    size_t count, capacity;
} list;

static sheet listed = {.table = {.columns = COLUMNS("count", "query"), .json_first = 1}};

static void forget_part(void)
{
    for (size_t i = 0; i < list.count; i++) wh_query_free(list.queries[i]);
    list.count = list.texts.len = 0;
}

static int count_part(void)
{
    uint64_t *counts = make_room(NULL, &(size_t){0}, list.count + 1, sizeof *counts);
    const wh_status status =
        wh_study_counts(list.opened->archives, list.opened->paths.count,
                        (const wh_query *const *)list.queries, list.count, &study_options, counts);
    const char *text = list.texts.bytes;
    for (size_t i = 0; status == WH_OK && i < list.count; i++, text += strlen(text) + 1) {
        list.has_hits |= counts[i] > 0;
        sheet_row(&listed, (cell[]){number_cell(counts[i]), string_cell(text)});
    }
    free(counts);
    forget_part();
    return exit_status_of(status);
}

static int take_query(void *context, const list_item *item)
{
    (void)context;
    if (strspn(item->text.bytes, " \t") == item->text.len) return EXIT_DONE;
    list.queries = make_room(list.queries, &list.capacity, list.count + 1, sizeof(wh_query *));
    const wh_status status = compile_query(item->text.bytes, 0, &list.queries[list.count]);
    if (status != WH_OK)
        return fail("%s:%" PRIu64 ": %s%s", list.path, item->number, wh_last_error(),
                    status == WH_ERR_QUERY ? "\n-F takes each line literally" : "");
    list.count++;
    buffer_append(&list.texts, item->text.bytes, item->text.len + 1);
    return list.texts.len + QUERY_COST_BYTES * list.count < PART_TEXT_BYTES ? EXIT_DONE
                                                                            : count_part();
}

static int ask_counts(const corpus *opened)
{
    list.opened = opened;
    const int status = read_list(list.path, LIST_OF_TEXTS, take_query, NULL);
    return status == EXIT_DONE ? count_part() : status;
}

int count_query_list(const char *path, table_form form, string_list archives)
{
    list.path = path;
    listed.table.form = form;
    const int status = sheet_end(&listed, with_corpus(archives, NULL, 0, ask_counts));
    forget_part();
    free(list.texts.bytes);
    free(list.queries);
    return status == EXIT_DONE && !list.has_hits ? EXIT_NOTHING_FOUND : status;
}
