#include "cli/print/relevance.h"

#include <stdlib.h>

#include "cli/base/escape.h"
#include "cli/print/lines.h"

static wh_status keep_row(void *context, const wh_ranked *ranked)
{
    ranking *best = context;
    const char *snippet = ranked->snippet.bytes;
    const wh_mark mark = ranked->mark;
    const excerpt_texts texts = {text_of(ranked->document->name),
                                 {snippet, mark.start},
                                 {snippet + mark.start, mark.end - mark.start},
                                 {snippet + mark.end, ranked->snippet.len - mark.end}};
    best->rows = make_room(best->rows, &best->capacity, best->count + 1, sizeof *best->rows);
    best->rows[best->count++] =
        (ranked_row){excerpt_keep(&best->store, best->archive, ranked->line, texts, true),
                     ranked->score, ranked->hits};
    return WH_OK;
}

wh_status ranking_add(ranking *best, const char *archive, wh_search *search)
{
    best->archive = archive;
    return wh_search_rank(search, best->limit, keep_row, best);
}

static int compare_rows(const void *first, const void *second)
{
    const ranked_row *a = first, *b = second;
    if (a->score != b->score) return a->score > b->score ? -1 : 1;
    return (a->text.at > b->text.at) - (a->text.at < b->text.at);
}

static void print_row(const ranking *best, const ranked_row *row)
{
    output *out = &standard_output;
    const excerpt_texts texts = excerpt_read(&best->store, &row->text);
    if (!best->as_json) {
        print_place(row->text.archive, texts.name, row->text.line);
        out_format(out, " [%.4g] ", row->score);
        print_excerpt(texts);
        return;
    }
    print_json_place(row->text.archive, texts.name, row->text.line);
    out_json_number(out, "hits", row->hits);
    out_format(out, ",\"score\":%.9g,", row->score);
    const size_t len = texts.left.len + texts.match.len + texts.right.len;
    out_json_text(out, "snippet", (wh_text){texts.left.bytes, len});
    out_char(out, '}');
    out_end_line(out);
}

void ranking_end(ranking *best)
{
    if (best->count > 1) qsort(best->rows, best->count, sizeof *best->rows, compare_rows);
    for (size_t i = 0; i < best->count && i < best->limit; i++) print_row(best, &best->rows[i]);
    free(best->rows);
    free(best->store.bytes);
}
