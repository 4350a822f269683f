#include "cli/print/relevance.h"

#include <stdlib.h>

#include "cli/base/escape.h"
#include "cli/print/lines.h"
#include "cli/print/shown.h"
#include "cli/print/snippet.h"

/* A row is this and a snippet. */
typedef struct relevance {
    double score;
    uint64_t hits;
} relevance;

/* No score is negative, so a higher one has higher bits. */
static void make_falling_key(double score, char key[sizeof(uint64_t)])
{
    uint64_t bits;
    memcpy(&bits, &score, sizeof bits);
    for (size_t i = sizeof bits; i-- > 0; bits >>= 8) key[i] = (char)~bits;
}

static wh_status keep_row(void *context, const wh_ranked *ranked)
{
    relevance_list *best = context;
    const wh_status status = gather_shown(best->search, best->as_json, &best->fields);
    if (status != WH_OK) return status;
    const char *text = ranked->snippet.bytes;
    const wh_mark mark = ranked->mark;
    const snippet shown = {best->archive,
                           ranked->line,
                           text_of(ranked->document->name),
                           {text, mark.start},
                           {text + mark.start, mark.end - mark.start},
                           {text + mark.end, ranked->snippet.len - mark.end},
                           {best->fields.bytes, best->fields.len}};
    const relevance found = {ranked->score, ranked->hits};
    best->row.len = 0;
    buffer_append(&best->row, &found, sizeof found);
    snippet_keep(&best->row, shown, true);
    char key[sizeof(uint64_t)];
    make_falling_key(ranked->score, key);
    if (!best->rows) best->rows = sorter_new(SORTER_USUAL_BYTES);
    sorter_add(best->rows, (wh_text){key, sizeof key}, (wh_text){best->row.bytes, best->row.len});
    return WH_OK;
}

wh_status relevance_add(relevance_list *best, const char *archive, wh_search *search)
{
    best->archive = archive;
    best->search = search;
    return wh_search_rank(search, best->limit, keep_row, best);
}

static void print_json_row(const relevance *found, const snippet *shown)
{
    json_writer json = {.out = &standard_output};
    json_open_place(&json, shown);
    json_number(&json, "hits", found->hits);
    json_numeral(&json, "score", "%.9g", found->score);
    const size_t len = shown->left.len + shown->match.len + shown->right.len;
    json_text(&json, "snippet", (wh_text){shown->left.bytes, len});
    json_shown(&json, shown->fields);
    json_close(&json);
}

static bool print_row(void *context, wh_text row)
{
    relevance_list *best = context;
    relevance found;
    memcpy(&found, row.bytes, sizeof found);
    const char *kept = row.bytes + sizeof found;
    const snippet shown = snippet_take(&kept);
    if (best->as_json) {
        print_json_row(&found, &shown);
    } else {
        print_place(shown.archive, shown.name, shown.line);
        print_shown(shown.fields, ':');
        out_format(&standard_output, " [%.4g] ", found.score);
        print_snippet(&shown);
        out_end_line(&standard_output);
    }
    return ++best->printed < best->limit;
}

void relevance_end(relevance_list *best)
{
    if (best->rows) sorter_finish(best->rows, print_row, best);
    free(best->row.bytes);
    free(best->fields.bytes);
}
