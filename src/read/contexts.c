#include "read/contexts.h"

#include "base/once.h"
#include "format/contexts.h"
#include "read/spellings.h"

#include <stdlib.h>

#define CONTEXTS "its table of contexts"

struct wh_context_table {
    wh_once loading;
    wh_contexts contexts;
};

wh_status wh_context_table_new(wh_context_table **out)
{
    wh_context_table *const table = calloc(1, sizeof *table);
    if (!table) return wh_fail_nomem();
    wh_once_init(&table->loading);
    *out = table;
    return WH_OK;
}

static void unload(wh_contexts *contexts)
{
    wh_two_step_shape_free(contexts->shape);
    wh_two_step_decoder_free(contexts->decoder);
    *contexts = (wh_contexts){0};
}

void wh_context_table_free(wh_context_table *table)
{
    if (!table) return;
    unload(&table->contexts);
    wh_once_clear(&table->loading);
    free(table);
}

static wh_status load(wh_access *access, const wh_segment *segment, wh_context_table *table)
{
    wh_contexts *const contexts = &table->contexts;
    const size_t len = segment->directory.context_bytes;
    const wh_phrase *phrases = NULL;
    const uint8_t *bytes = NULL;
    unload(contexts); /* what an earlier try left */
    WH_TRY(wh_load_phrases(access, segment, &phrases));
    WH_TRY(wh_segment_read(access, segment, WH_SECTION_CONTEXTS, 0, len, &bytes));
    WH_TRY(wh_two_step_shape_new(segment->symbol_count, &contexts->shape));
    wh_status status = wh_contexts_read(bytes, len, &segment->classes, phrases, contexts->shape);
    if (status == WH_OK)
        status = wh_two_step_decoder_new(contexts->shape, segment->code.symbol_count,
                                         &contexts->decoder);
    return wh_blame(access->archive->db, CONTEXTS, status);
}

wh_status wh_load_contexts(wh_access *access, const wh_segment *segment, const wh_contexts **out)
{
    wh_context_table *const table = segment->contexts;
    *out = &table->contexts;
    if (!wh_once_begin(&table->loading)) return WH_OK;
    return wh_once_end(&table->loading, load(access, segment, table));
}

wh_status wh_fixed_bits_of(wh_access *access, const wh_segment *segment, uint32_t rank,
                           wh_codeword *word)
{
    if (!wh_has_contexts(segment)) {
        *word = wh_codeword_of(&segment->code, rank);
        return WH_OK;
    }
    const wh_contexts *contexts = NULL;
    WH_TRY(wh_load_contexts(access, segment, &contexts));
    const uint32_t group = contexts->shape->labels[WH_LABEL_GROUP][rank];
    *word =
        wh_member_codeword(contexts->shape, group, wh_member_place(contexts->decoder, group, rank));
    return WH_OK;
}
