#include "cli/print/hits.h"

#include <stdlib.h>

/* Unsorted rows are aligned a batch at a time, which bounds memory. */
#define BATCH_ROWS ((size_t)1 << 17)
#define BATCH_TEXT_BYTES ((size_t)16 << 20)

/* A row is a snippet, which for JSON these follow. */
typedef struct offsets {
    uint64_t start, end;
} offsets;

static void print_json_row(const hit_table *hits, const snippet *shown, offsets where)
{
    json_writer json = {.out = &standard_output};
    json_open_place(&json, shown);
    json_number(&json, "start", where.start);
    json_number(&json, "end", where.end);
    json_text(&json, "match", shown->match);
    if (hits->has_context) {
        json_text(&json, "left", shown->left);
        json_text(&json, "right", shown->right);
    }
    json_close(&json);
}

static void print_csv_row(table *csv, snippet shown)
{
    static const char *const columns[] = {"archive", "name",  "line", "left",
                                          "match",   "right", NULL};
    const size_t first = shown.archive ? 0 : 1;
    if (csv->rows == 0) {
        *csv = (table){.form = TABLE_CSV, .columns = columns + first};
        table_begin(csv);
    }
    /* The commas do the work of the spaces beside the match. */
    if (shown.left.len > 0 && shown.left.bytes[shown.left.len - 1] == ' ') shown.left.len--;
    if (shown.right.len > 0 && shown.right.bytes[0] == ' ')
        shown.right = (wh_text){shown.right.bytes + 1, shown.right.len - 1};
    const cell cells[] = {string_cell(shown.archive), text_cell(shown.name),
                          number_cell(shown.line),    text_cell(shown.left),
                          text_cell(shown.match),     text_cell(shown.right)};
    table_row(csv, cells + first);
}

static bool print_rows(void *context, wh_text rows)
{
    hit_table *hits = context;
    for (const char *at = rows.bytes; at < rows.bytes + rows.len;) {
        const snippet shown = snippet_take(&at);
        if (hits->form == TABLE_JSON) {
            offsets where;
            memcpy(&where, at, sizeof where);
            at += sizeof where;
            print_json_row(hits, &shown, where);
        } else if (hits->form == TABLE_CSV) {
            print_csv_row(&hits->csv, shown);
        } else {
            alignment_print(&hits->widest, shown);
        }
    }
    return true;
}

static wh_text take_waiting(hit_table *hits)
{
    const wh_text rows = {hits->waiting.bytes, hits->waiting.len};
    hits->waiting.len = hits->waiting_rows = hits->waiting_text = 0;
    return rows;
}

static wh_text make_key(byte_buffer *key, wh_text side, bool backwards)
{
    key->len = side.len;
    do {
        key->bytes = make_room(key->bytes, &key->capacity, key->len, 1);
        key->len = wh_sort_key(side, backwards, key->bytes, key->capacity);
    } while (key->len > key->capacity);
    return (wh_text){key->bytes, key->len};
}

/* Returns the row's snippet, as it will be printed. */
static snippet keep_row(hit_table *hits, snippet shown, offsets where)
{
    const size_t start = hits->waiting.len;
    snippet_keep(&hits->waiting, shown, hits->form != TABLE_JSON);
    if (hits->form == TABLE_JSON) buffer_append(&hits->waiting, &where, sizeof where);
    const char *kept = hits->waiting.bytes + start;
    shown = snippet_take(&kept);
    hits->waiting_rows++;
    hits->waiting_text += (size_t)(kept - shown.name.bytes);
    return shown;
}

void hits_add(hit_table *hits, const char *archive, const wh_hit *hit)
{
    const offsets where = {hit->start, hit->end};
    snippet shown = {archive,   hit->line,  text_of(hit->document->name),
                     hit->left, hit->match, hit->right};
    if (hits->form == TABLE_JSON && hits->order == ORDER_ARCHIVE) {
        print_json_row(hits, &shown, where);
        return;
    }
    shown = keep_row(hits, shown, where);
    if (hits->form == TABLE_TEXT) alignment_measure(&hits->widest, shown);
    if (hits->order != ORDER_ARCHIVE) {
        const bool backwards = hits->order == ORDER_LEFT;
        const wh_text key = make_key(&hits->key, backwards ? shown.left : shown.right, backwards);
        if (!hits->sorted) hits->sorted = sorter_new(hits->sort_memory);
        sorter_add(hits->sorted, key, take_waiting(hits));
    } else if (hits->form != TABLE_TEXT || hits->waiting_rows >= BATCH_ROWS ||
               hits->waiting_text >= BATCH_TEXT_BYTES) {
        print_rows(hits, take_waiting(hits));
    }
}

void hits_end(hit_table *hits)
{
    if (hits->sorted) sorter_finish(hits->sorted, print_rows, hits);
    if (hits->waiting_rows > 0) print_rows(hits, take_waiting(hits));
    free(hits->waiting.bytes);
    free(hits->key.bytes);
}
