#include "cli/print/hits.h"

#include <stdlib.h>

#include "cli/base/escape.h"
#include "cli/print/lines.h"

/* Unsorted rows are aligned a batch at a time, which bounds memory. The column never moves left. */
#define BATCH_ROWS ((size_t)1 << 17)
#define BATCH_BYTES ((size_t)16 << 20)
/* One enormous word must not push every row off the screen. */
#define LEFT_BYTES_A_WORD 64
#define ELLIPSIS "..."

static output *const out = &standard_output;

static void print_json_row(const hit_table *table, const hit_row *row, excerpt_texts texts)
{
    print_json_place(row->text.archive, texts.name, row->text.line);
    out_json_number(out, "start", row->start);
    out_json_number(out, "end", row->end);
    out_char(out, ',');
    out_json_text(out, "match", texts.match);
    if (table->has_context) {
        out_char(out, ',');
        out_json_text(out, "left", texts.left);
        out_char(out, ',');
        out_json_text(out, "right", texts.right);
    }
    out_char(out, '}');
    out_end_line(out);
}

static void print_csv_header(hit_table *table, bool with_archive)
{
    if (table->has_header) return;
    table->has_header = true;
    if (with_archive) out_string(out, "archive,");
    out_string(out, "name,line,left,match,right\n");
}

static void print_csv_row(hit_table *table, const hit_row *row, excerpt_texts texts)
{
    print_csv_header(table, row->text.archive != NULL);
    if (row->text.archive) {
        out_csv_field(out, text_of(row->text.archive));
        out_char(out, ',');
    }
    /* The commas do the work of the spaces beside the match. */
    if (texts.left.len > 0 && texts.left.bytes[texts.left.len - 1] == ' ') texts.left.len--;
    if (texts.right.len > 0 && texts.right.bytes[0] == ' ')
        texts.right = (wh_text){texts.right.bytes + 1, texts.right.len - 1};
    out_csv_field(out, texts.name);
    out_char(out, ',');
    out_number(out, row->text.line);
    const wh_text fields[] = {texts.left, texts.match, texts.right};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        out_char(out, ',');
        out_csv_field(out, fields[i]);
    }
    out_end_line(out);
}

/* Cuts the start off too long a text, at a character, and says whether it did. */
static bool clip_left(const hit_table *table, wh_text *left)
{
    const uint64_t most = ((uint64_t)table->context_words + 1) * LEFT_BYTES_A_WORD;
    if (left->len <= most) return false;
    size_t start = left->len - (size_t)most;
    while (start < left->len && utf8_length(left->bytes + start, left->len - start) == 0) start++;
    *left = (wh_text){left->bytes + start, left->len - start};
    return true;
}

static void measure_row(hit_table *table, hit_row *row)
{
    excerpt_texts texts = excerpt_read(&table->store, &row->text);
    const bool is_clipped = clip_left(table, &texts.left);
    row->width = place_width(row->text.archive, texts.name, row->text.line) +
                 (is_clipped ? strlen(ELLIPSIS) : 0) + out_name_width(out, texts.left);
    if (row->width > table->column) table->column = row->width;
}

static void print_aligned_row(const hit_table *table, const hit_row *row, excerpt_texts texts)
{
    print_place(row->text.archive, texts.name, row->text.line);
    out_spaces(out, 1 + table->column - row->width);
    if (clip_left(table, &texts.left)) out_string(out, ELLIPSIS);
    print_excerpt(texts);
}

static void print_rows(hit_table *table)
{
    for (size_t i = 0; i < table->count; i++) {
        const hit_row *row = &table->rows[i];
        const excerpt_texts texts = excerpt_read(&table->store, &row->text);
        switch (table->form) {
        case HITS_ALIGNED: print_aligned_row(table, row, texts); break;
        case HITS_CSV: print_csv_row(table, row, texts); break;
        case HITS_JSON: print_json_row(table, row, texts); break;
        }
    }
    table->count = 0;
    table->store.len = 0;
}

void hits_add(hit_table *table, const char *archive, const wh_hit *hit)
{
    const excerpt_texts texts = {text_of(hit->document->name), hit->left, hit->match, hit->right};
    table->rows = make_room(table->rows, &table->capacity, table->count + 1, sizeof *table->rows);
    hit_row *row = &table->rows[table->count++];
    *row = (hit_row){
        .text = excerpt_keep(&table->store, archive, hit->line, texts, table->form != HITS_JSON),
        .start = hit->start,
        .end = hit->end};
    if (table->form == HITS_ALIGNED) measure_row(table, row);
    const bool is_batch_full = table->count >= BATCH_ROWS || table->store.len >= BATCH_BYTES;
    if (table->order == ORDER_ARCHIVE && (table->form != HITS_ALIGNED || is_batch_full))
        print_rows(table);
}

static void add_key(hit_table *table, hit_row *row)
{
    const excerpt_texts texts = excerpt_read(&table->store, &row->text);
    const bool backwards = table->order == ORDER_LEFT;
    const wh_text side = backwards ? texts.left : texts.right;
    byte_buffer *keys = &table->keys;
    row->key_at = keys->len;
    row->key_len = side.len;
    do {
        keys->bytes = make_room(keys->bytes, &keys->capacity, keys->len + row->key_len, 1);
        row->key_len =
            wh_sort_key(side, backwards, keys->bytes + keys->len, keys->capacity - keys->len);
    } while (row->key_len > keys->capacity - keys->len);
    keys->len += row->key_len;
}

static int compare_rows(const void *first, const void *second, void *keys)
{
    const hit_row *a = first, *b = second;
    const int order = memcmp((const char *)keys + a->key_at, (const char *)keys + b->key_at,
                             a->key_len < b->key_len ? a->key_len : b->key_len);
    if (order) return order;
    if (a->key_len != b->key_len) return a->key_len < b->key_len ? -1 : 1;
    return (a->text.at > b->text.at) - (a->text.at < b->text.at);
}

static void sort_rows(hit_table *table)
{
    for (size_t i = 0; i < table->count; i++) add_key(table, &table->rows[i]);
    qsort_r(table->rows, table->count, sizeof *table->rows, compare_rows, table->keys.bytes);
    free(table->keys.bytes);
}

void hits_end(hit_table *table)
{
    if (table->order != ORDER_ARCHIVE && table->count > 1) sort_rows(table);
    print_rows(table);
    free(table->rows);
    free(table->store.bytes);
}
