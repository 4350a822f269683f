#include "cli/print/hits.h"

#include <stdlib.h>

#include "cli/print/shown.h"

/* Unsorted rows are aligned a batch at a time, which bounds memory. */
#define BATCH_ROWS ((size_t)1 << 17)
#define BATCH_TEXT_BYTES ((size_t)16 << 20)

/* A row is a snippet, which for JSON these follow, and then the match as it is stored. */
typedef struct offsets {
    uint64_t start, end;
    wh_text match;
} offsets;

static void print_json_row(const hit_table *hits, const snippet *shown, offsets where)
{
    json_writer json = {.out = &standard_output};
    json_open_place(&json, shown);
    json_number(&json, "start", where.start);
    json_number(&json, "end", where.end);
    json_text(&json, "match", where.match);
    if (hits->has_context) {
        json_text(&json, "left", shown->left);
        json_text(&json, "right", shown->right);
    }
    json_text(&json, "text", shown->match);
    json_shown(&json, shown->fields);
    json_close(&json);
}

enum {
    CSV_COLUMNS = 6 /* and then the fields that are shown */
};

static void begin_csv(hit_table *hits, size_t first)
{
    static const char *const columns[CSV_COLUMNS] = {"archive", "name",  "line",
                                                     "left",    "match", "right"};
    const size_t count = CSV_COLUMNS + shown_paths.count;
    hits->csv_columns = make_room(NULL, &(size_t){0}, count + 1, sizeof *hits->csv_columns);
    hits->csv_cells = make_room(NULL, &(size_t){0}, count, sizeof *hits->csv_cells);
    for (size_t i = 0; i < count; i++)
        hits->csv_columns[i] = i < CSV_COLUMNS ? columns[i] : shown_paths.items[i - CSV_COLUMNS];
    hits->csv_columns[count] = NULL;
    hits->csv = (table){.form = TABLE_CSV, .columns = hits->csv_columns + first};
    table_begin(&hits->csv);
}

static void print_csv_row(hit_table *hits, snippet shown)
{
    const size_t first = shown.archive ? 0 : 1;
    if (!hits->csv_cells) begin_csv(hits, first);
    /* The commas do the work of the spaces beside the match. */
    if (shown.left.len > 0 && shown.left.bytes[shown.left.len - 1] == ' ') shown.left.len--;
    if (shown.right.len > 0 && shown.right.bytes[0] == ' ')
        shown.right = (wh_text){shown.right.bytes + 1, shown.right.len - 1};
    const cell cells[] = {string_cell(shown.archive), text_cell(shown.name),
                          number_cell(shown.line),    text_cell(shown.left),
                          text_cell(shown.match),     text_cell(shown.right)};
    memcpy(hits->csv_cells, cells, sizeof cells);
    for (size_t i = CSV_COLUMNS; shown.fields.len > 0; i++)
        hits->csv_cells[i] = text_cell(take_text(&shown.fields));
    table_row(&hits->csv, hits->csv_cells + first);
}

static bool print_rows(void *context, wh_text rows)
{
    hit_table *hits = context;
    for (const char *at = rows.bytes; at < rows.bytes + rows.len;) {
        const snippet shown = snippet_take(&at);
        if (hits->form == TABLE_JSON) {
            offsets where;
            memcpy(&where, at, sizeof where);
            where.match.bytes = at + sizeof where;
            at += sizeof where + where.match.len;
            print_json_row(hits, &shown, where);
        } else if (hits->form == TABLE_CSV) {
            print_csv_row(hits, shown);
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
    if (hits->form == TABLE_JSON) {
        buffer_append(&hits->waiting, &where, sizeof where);
        buffer_append(&hits->waiting, where.match.bytes, where.match.len);
    }
    const char *kept = hits->waiting.bytes + start;
    shown = snippet_take(&kept);
    hits->waiting_rows++;
    hits->waiting_text += (size_t)(kept - shown.name.bytes);
    return shown;
}

void hits_add(hit_table *hits, const char *archive, const wh_hit *hit, wh_text fields)
{
    const offsets where = {hit->start, hit->end, hit->match};
    snippet shown = {archive,    hit->line, text_of(hit->document->name), hit->left, hit->text,
                     hit->right, fields};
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
    free(hits->csv_columns);
    free(hits->csv_cells);
}
