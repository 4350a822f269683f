#include "fuzz/edits.h"

#include "format/repeats.h"

#include <stdlib.h>

enum {
    MAX_EDITS = 24
};

typedef struct edit {
    forgery *forged;
    forged_segment *segment;
    uint8_t field, place, how, value;
} edit;

typedef struct number {
    uint32_t *narrow;
    uint64_t *wide;
} number;

/* Small steps keep a number plausible, and shifted values reach every limit. */
static uint64_t changed(const edit *change, uint64_t old)
{
    const uint64_t shifted = (uint64_t)change->value << change->how / 4;
    const uint64_t choices[] = {old + (uint64_t)(int8_t)change->value, shifted, shifted - 1,
                                old + shifted};
    return choices[change->how % WH_COUNT(choices)];
}

static void edit_one_of(const edit *change, const number *numbers, size_t count)
{
    const number chosen = numbers[change->field % count];
    if (chosen.wide)
        *chosen.wide = changed(change, *chosen.wide);
    else
        *chosen.narrow = (uint32_t)changed(change, *chosen.narrow);
}

static void edit_byte(const edit *change, wh_buffer *bytes, size_t place)
{
    if (bytes->len) bytes->bytes[place % bytes->len] ^= change->value;
}

static void edit_section(const edit *change, size_t section)
{
    edit_byte(change, &change->segment->sections[section],
              (size_t)change->how << 8 | change->place);
}

static void edit_row(const edit *change)
{
    wh_segment_row *const row = &change->segment->row;
    const number numbers[] = {{.wide = &row->stored_bytes},   {.wide = &row->directory_bytes},
                              {.wide = &row->first_document}, {.wide = &row->documents},
                              {.wide = &row->text_bytes},     {.wide = &row->lines},
                              {.wide = &row->symbols},        {.wide = &row->symbol_bytes},
                              {&row->icu_version, NULL},      {&row->unicode_version, NULL}};
    edit_one_of(change, numbers, WH_COUNT(numbers));
}

static void edit_root(const edit *change)
{
    wh_root *const root = &change->forged->root_excess;
    const number numbers[] = {{.wide = &root->documents},    {.wide = &root->original_bytes},
                              {.wide = &root->segments},     {.wide = &root->next_document},
                              {.wide = &root->next_segment}, {.wide = &root->next_row}};
    edit_one_of(change, numbers, WH_COUNT(numbers));
}

static wh_document_row *chosen_document(const edit *change)
{
    return &change->forged->documents.items[change->place % change->forged->documents.count].row;
}

static void edit_document(const edit *change)
{
    wh_document_row *const row = chosen_document(change);
    const number numbers[] = {{.wide = &row->about.id},    {.wide = &row->about.size},
                              {.wide = &row->about.lines}, {.wide = &row->about.words},
                              {.wide = &row->text_bytes},  {&row->about.mode, NULL}};
    edit_one_of(change, numbers, WH_COUNT(numbers));
}

static void edit_form(const edit *change)
{
    static const char *const encodings[] = {"UTF-8",     "raw",         "UTF-16BE", "UTF-32LE",
                                            "Shift_JIS", "ISO-2022-JP", "UTF-7",    "unheard-of"};
    wh_document_row *const row = chosen_document(change);
    row->about.encoding = encodings[change->value % WH_COUNT(encodings)];
    row->about.has_byte_order_mark = change->how & 1;
    row->cr_lines = change->how & 2;
}

static void edit_removed(const edit *change)
{
    change->segment->removed[0] ^= change->value;
}

static void edit_head(const edit *change)
{
    wh_directory *const head = &change->segment->directory;
    head->cuts_atoms ^= change->place & 1;
    const number numbers[] = {
        {&head->span_log, NULL},          {&head->max_listed, NULL},   {&head->join_plus_one, NULL},
        {&head->phrase_text_bytes, NULL}, {&head->phrase_bytes, NULL}, {&head->seam_bytes, NULL},
        {.wide = &head->payload_bits},    {.wide = &head->sync_bytes}, {.wide = &head->before.byte},
        {.wide = &head->before.line},     {&head->features, NULL},     {&head->repeat_bytes, NULL},
        {&head->context_bytes, NULL}};
    edit_one_of(change, numbers, WH_COUNT(numbers));
}

/* The entries are running totals, so what one block, chunk or piece gains, its neighbour loses. */
static void edit_entry(const edit *change, const wh_block_entries *blocks)
{
    wh_block_entry *const at = &blocks->items[change->place % blocks->count];
    const number numbers[] = {{.wide = &at->stored},  {.wide = &at->byte}, {.wide = &at->line},
                              {&at->symbols, NULL},   {&at->flags, NULL},  {&at->codes, NULL},
                              {&at->side_bytes, NULL}};
    edit_one_of(change, numbers, WH_COUNT(numbers));
}

static void edit_block(const edit *change)
{
    edit_entry(change, &change->segment->directory.blocks);
}

static void edit_anthology_block(const edit *change)
{
    edit_entry(change, &change->segment->directory.anthology);
}

static void edit_chunk_entry(const edit *change)
{
    const wh_directory *const directory = &change->segment->directory;
    wh_chunk_entry *const at = &directory->chunks.items[change->place % directory->chunks.count];
    const number numbers[] = {{&at->token, NULL},   {&at->text, NULL},
                              {&at->stored, NULL},  {&at->inner_atoms, NULL},
                              {.wide = &at->index}, {.wide = &at->prefix}};
    edit_one_of(change, numbers, WH_COUNT(numbers));
}

static void edit_piece(const edit *change)
{
    const wh_directory *const directory = &change->segment->directory;
    wh_piece_entry *const at = &directory->pieces.items[change->place % directory->pieces.count];
    const number numbers[] = {{.wide = &at->byte}, {.wide = &at->line}};
    edit_one_of(change, numbers, WH_COUNT(numbers));
}

static void edit_class(const edit *change)
{
    wh_classes *const classes = &change->segment->classes;
    const size_t class = 1 + change->place % WH_UNCODED;
    const number numbers[] = {{&classes->tokens[class], NULL},
                              {&classes->phrases[class], NULL},
                              {&classes->passages[class], NULL},
                              {&classes->copies[class], NULL}};
    edit_one_of(change, numbers, WH_COUNT(numbers));
}

static void edit_chunk(const edit *change)
{
    const uint32_t count = wh_chunk_count(&change->segment->directory);
    wh_buffer content = {0};
    if (count && forge_get_chunk(change->segment, change->place % count, &content) == WH_OK) {
        edit_byte(change, &content, change->how);
        CHECK_OK(forge_set_chunk(change->segment, change->place % count, &content));
    }
    wh_buffer_free(&content);
}

static void edit_phrase(const edit *change)
{
    phrase_list phrases = {0};
    if (forge_get_phrases(change->segment, &phrases) == WH_OK && phrases.count) {
        wh_phrase *const phrase = &phrases.items[change->place % phrases.count];
        *(change->how & 1 ? &phrase->left : &phrase->right) = change->value;
        CHECK_OK(forge_set_phrases(change->segment, &phrases));
    }
    free(phrases.items);
}

/* A passage keeps its place, since the table cannot be written with those out of order. */
static void edit_passage(const edit *change)
{
    static wh_repeat repeats[1024];
    forged_segment *const segment = change->segment;
    wh_buffer *const section = &segment->sections[WH_SECTION_REPEATS];
    uint64_t count = 0;
    for (size_t class = 1; class < WH_CLASSES; class ++)
        count += (uint64_t)segment->classes.passages[class] + segment->classes.copies[class];
    if (count == 0 || count > WH_COUNT(repeats) ||
        wh_repeats_read(section->bytes, section->len, &segment->classes,
                        wh_anthology_symbols(&segment->directory), repeats) != WH_OK)
        return;
    wh_repeat *const repeat = &repeats[change->place % count];
    if (repeat->kind != WH_PASSAGE) return;
    repeat->length = 1 + (uint32_t)(changed(change, repeat->length - 1) % WH_MAX_BLOCK_SYMBOLS);
    section->len = 0;
    CHECK_OK(wh_repeats_write(repeats, &segment->classes, section));
    segment->directory.repeat_bytes = (uint32_t)section->len;
}

/* Exchanges keep the codes complete, so that the blocks are decoded with the wrong ones. */
static void exchange(uint8_t *bytes, size_t count, const edit *change)
{
    uint8_t *const first = &bytes[change->place % count], *const second =
                                                              &bytes[change->value % count];
    const uint8_t kept = *first;
    *first = *second;
    *second = kept;
}

static void edit_group_code(const edit *change)
{
    wh_two_step_shape *shape = NULL;
    if (forge_get_contexts(change->segment, &shape) == WH_OK) {
        exchange(shape->group_bits[change->how % shape->label_counts[WH_LABEL_CONTEXT]],
                 shape->label_counts[WH_LABEL_GROUP], change);
        CHECK_OK(forge_set_contexts(change->segment, shape));
    }
    wh_two_step_shape_free(shape);
}

static void edit_labels(const edit *change)
{
    wh_two_step_shape *shape = NULL;
    CHECK_OK(forge_agreement(change->segment));
    if (change->segment->row.symbols && forge_get_contexts(change->segment, &shape) == WH_OK) {
        exchange(shape->labels[change->field % WH_LABEL_KINDS], change->segment->row.symbols,
                 change);
        CHECK_OK(forge_set_contexts(change->segment, shape));
    }
    wh_two_step_shape_free(shape);
}

static void make_edit(const edit *change, size_t kind)
{
    static const struct {
        void (*make)(const edit *change);
        bool needs_agreement;
    } kinds[] = {{edit_row, false},
                 {edit_root, false},
                 {edit_document, false},
                 {edit_form, false},
                 {edit_removed, false},
                 {edit_head, true},
                 {edit_block, true},
                 {edit_chunk_entry, true},
                 {edit_piece, true},
                 {edit_class, true},
                 {edit_chunk, true},
                 {edit_phrase, true},
                 {edit_anthology_block, true},
                 {edit_passage, true},
                 {edit_group_code, true},
                 {edit_labels, true}};
    _Static_assert(WH_COUNT(kinds) + FORGED_DIRECTORY + 1 == EDIT_KINDS,
                   "one for each section too");
    if (kind >= WH_COUNT(kinds)) {
        edit_section(change, kind - WH_COUNT(kinds));
        return;
    }
    kinds[kind].make(change);
    if (kinds[kind].needs_agreement) CHECK_OK(forge_agreement(change->segment));
}

static void edit_archive(wh_cursor *in, forgery *forged)
{
    for (size_t i = 0; i < MAX_EDITS && wh_cursor_left(in) >= EDIT_BYTES; i++) {
        const uint8_t *const bytes = wh_take_bytes(in, EDIT_BYTES);
        const edit change = {.forged = forged,
                             .segment = &forged->segments.items[bytes[1] % forged->segments.count],
                             .field = bytes[2],
                             .place = bytes[3],
                             .how = bytes[4],
                             .value = bytes[5]};
        make_edit(&change, bytes[0] % EDIT_KINDS);
    }
}

bool write_edited(wh_cursor *in, const char *sample_path, const char *path)
{
    forgery forged;
    CHECK_OK(forgery_read(sample_path, &forged));
    edit_archive(in, &forged);
    const wh_status status = forgery_write(&forged, path);
    forgery_clear(&forged);
    return status == WH_OK;
}
