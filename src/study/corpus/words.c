/* Frequency lists, from the stored counts. Text is decoded only to take off the words of removed
 * documents, and to put together those that are spelled in parts. */
#include "base/hash.h"
#include "base/region.h"
#include "format/tails.h"
#include "query/query.h"
#include "read/tokens.h"

#include <stdlib.h>

typedef struct word {
    size_t offset, len;
    uint64_t count, hash;
} word;

typedef struct word_list {
    wh_words_options options;
    wh_reader reader;
    wh_matcher *matcher;
    wh_match_list matches;
    wh_buffer scratch, folded;
    wh_index_reader index;
    uint32_t *uncounted; /* by rank in the reader's segment: uses that are not a word in the text */
    uint32_t last_rank;  /* of the latest token that is no tail */
    bool is_removed;     /* that one's document */
    wh_buffer compound;  /* that token and its tails, once it has any */

    wh_buffer text;
    WH_ARRAY(word) words;
    size_t *slots; /* a hash table of places in `words`, plus one */
    size_t slot_count;
} word_list;

static size_t *slot_of(const word_list *list, uint64_t hash, const uint8_t *text, size_t len)
{
    for (size_t at = (size_t)hash;; at++) {
        size_t *const slot = &list->slots[at & (list->slot_count - 1)];
        const word *const held = *slot ? &list->words.items[*slot - 1] : NULL;
        if (!held || (held->hash == hash &&
                      wh_compare_bytes(list->text.bytes + held->offset, held->len, text, len) == 0))
            return slot;
    }
}

static wh_status grow_table(word_list *list)
{
    wh_region_free(list->slots);
    list->slot_count = WH_MAX(4 * list->slot_count, 1024);
    list->slots = wh_region_new(list->slot_count * sizeof *list->slots, WH_REGION_DENSE);
    if (!list->slots) return wh_fail_nomem();
    for (size_t i = 0; i < list->words.count; i++) {
        const word held = list->words.items[i];
        *slot_of(list, held.hash, list->text.bytes + held.offset, held.len) = i + 1;
    }
    return WH_OK;
}

static wh_status add_word(word_list *list, const uint8_t *text, size_t len, uint64_t count)
{
    if (list->options.fold) {
        list->scratch.len = list->folded.len = 0;
        WH_TRY(wh_fold(text, len, WH_FOLD_CASE, &list->scratch));
        WH_TRY(wh_compose(list->scratch.bytes, list->scratch.len, &list->folded));
        text = list->folded.bytes;
        len = list->folded.len;
    }
    if (2 * list->words.count >= list->slot_count) WH_TRY(grow_table(list));
    const uint64_t hash = wh_hash(text, len, 0);
    size_t *const slot = slot_of(list, hash, text, len);
    if (!*slot) {
        WH_TRY(WH_PUSH(list->words, (word){list->text.len, len, 0, hash}));
        WH_TRY(wh_buffer_append(&list->text, text, len));
        *slot = list->words.count;
    }
    list->words.items[*slot - 1].count += count;
    return WH_OK;
}

static wh_status matches_whole(word_list *list, wh_text token, bool *is_match)
{
    *is_match = !list->matcher;
    if (!list->matcher) return WH_OK;
    WH_TRY(wh_match_alone(list->options.pattern, list->matcher, token, &list->scratch,
                          &list->matches));
    for (size_t i = 0; i < list->matches.count; i++)
        *is_match |= list->matches.items[i].start == 0 && list->matches.items[i].end == token.len;
    return WH_OK;
}

static wh_status add_if_wanted(word_list *list, wh_text token, uint64_t count)
{
    bool is_match = false;
    WH_TRY(matches_whole(list, token, &is_match));
    return is_match ? add_word(list, (const uint8_t *)token.bytes, token.len, count) : WH_OK;
}

static wh_status end_compound(word_list *list)
{
    const wh_text whole = {(const char *)list->compound.bytes, list->compound.len};
    list->compound.len = 0;
    return whole.len ? add_if_wanted(list, whole, 1) : WH_OK;
}

static wh_status extend_compound(word_list *list, uint32_t rank)
{
    const wh_spellings *const spellings = list->reader.segment->spellings;
    const wh_text part = wh_entry_text(spellings, wh_known_entry(spellings, rank));
    return wh_buffer_append(&list->compound, part.bytes, part.len);
}

static wh_status take_token(void *context, uint32_t rank, uint64_t byte)
{
    word_list *const list = context;
    const wh_segment *const segment = list->reader.segment;
    if (!(wh_entry_flags(wh_known_entry(segment->spellings, rank)) & WH_TOKEN_TAIL)) {
        list->last_rank = rank;
        list->is_removed =
            segment->row->removed && wh_piece_is_removed(segment->row, wh_piece_at(segment, byte));
        list->uncounted[rank] += list->is_removed;
        return end_compound(list);
    }
    if (list->is_removed) return WH_OK;
    if (list->compound.len == 0) {
        list->uncounted[list->last_rank]++;
        WH_TRY(extend_compound(list, list->last_rank));
    }
    return extend_compound(list, rank);
}

static wh_status correct_counts(word_list *list)
{
    wh_reader *const reader = &list->reader;
    const wh_segment *const segment = reader->segment;
    const bool has_compounds = segment->directory.features & WH_FEATURE_COMPOUNDS;
    if (!has_compounds && !segment->row->removed) return WH_OK;
    const wh_phrase *phrases = NULL;
    WH_TRY(wh_load_phrases(&reader->access, segment, &phrases));
    for (uint32_t piece = 0, block = 0; piece < wh_piece_count(&segment->directory); piece++) {
        const wh_piece_entry *const extent = &segment->directory.pieces.items[piece];
        if (!has_compounds && !wh_piece_is_removed(segment->row, piece)) continue;
        if (extent->byte == extent[1].byte) continue;
        block = WH_MAX(block, wh_block_at(segment, extent->byte));
        for (; block <= wh_block_at(segment, extent[1].byte - 1); block++) {
            WH_TRY(wh_reader_enter_block(reader, segment->index, block));
            list->is_removed = true; /* so that a tail with no word before it counts as nothing */
            WH_TRY(wh_visit_tokens(reader, phrases, take_token, list));
            WH_TRY(end_compound(list));
        }
    }
    return WH_OK;
}

static wh_status add_chunk(word_list *list, uint32_t chunk)
{
    const wh_segment *const segment = list->reader.segment;
    WH_TRY(wh_load_chunk(&list->reader.access, segment, chunk));
    WH_TRY(wh_segment_open_index(&list->reader.access, segment, chunk, &list->index));
    for (uint32_t i = 0; i < wh_chunk_size(segment, chunk); i++) {
        const uint32_t rank = segment->chunk_ranks[chunk] + i, count = list->index.entries[i].count;
        const uint64_t entry = wh_known_entry(segment->spellings, rank);
        const wh_text token = wh_entry_text(segment->spellings, entry);
        if ((wh_entry_flags(entry) & WH_TOKEN_WORD) && count > list->uncounted[rank])
            WH_TRY(add_if_wanted(list, token, count - list->uncounted[rank]));
    }
    return WH_OK;
}

static wh_status add_segment(word_list *list, size_t index)
{
    WH_TRY(wh_reader_enter_segment(&list->reader, index));
    const wh_segment *const segment = list->reader.segment;
    wh_region_free(list->uncounted);
    list->uncounted = wh_region_new(segment->symbol_count * sizeof(uint32_t), WH_REGION_SPARSE);
    if (!list->uncounted) return wh_fail_nomem();
    WH_TRY(correct_counts(list));
    for (uint32_t chunk = 0; chunk < wh_chunk_count(&segment->directory); chunk++)
        WH_TRY(add_chunk(list, chunk));
    return WH_OK;
}

static int compare_words(const void *a, const void *b, void *context)
{
    const word *const left = a, *const right = b;
    const uint8_t *const text = context;
    if (left->count != right->count) return left->count > right->count ? -1 : 1;
    return wh_compare_bytes(text + left->offset, left->len, text + right->offset, right->len);
}

static wh_status list_words(word_list *list, wh_word_fn visit, void *context)
{
    const wh_query *const pattern = list->options.pattern;
    if (pattern) WH_TRY(pattern->methods->matcher_new(pattern, &list->matcher));
    for (size_t i = 0; i < wh_segment_count(list->reader.access.archive); i++)
        WH_TRY(add_segment(list, i));
    if (list->words.count)
        qsort_r(list->words.items, list->words.count, sizeof(word), compare_words,
                list->text.bytes);
    const uint64_t shown =
        list->options.top ? WH_MIN(list->options.top, list->words.count) : list->words.count;
    for (size_t i = 0; i < shown; i++) {
        const word next = list->words.items[i];
        WH_TRY(visit(context, (wh_text){(const char *)list->text.bytes + next.offset, next.len},
                     next.count));
    }
    return WH_OK;
}

wh_status wh_archive_words(wh_archive *archive, const wh_words_options *options, wh_word_fn visit,
                           void *context)
{
    WH_TRY(WH_CHECK_RESERVED(options));
    WH_TRY(wh_archive_require_whole(archive));
    word_list *const list = calloc(1, sizeof *list);
    if (!list) return wh_fail_nomem();
    if (options) list->options = *options;
    list->reader = wh_reader_for(archive, 0);
    const wh_status status = list_words(list, visit, context);
    if (list->matcher) list->options.pattern->methods->matcher_free(list->matcher);
    wh_reader_close(&list->reader);
    free(list->matches.items);
    wh_buffer_free(&list->scratch);
    wh_buffer_free(&list->folded);
    wh_buffer_free(&list->compound);
    wh_region_free(list->uncounted);
    wh_buffer_free(&list->text);
    free(list->words.items);
    wh_region_free(list->slots);
    free(list);
    return status == WH_DONE ? WH_OK : status;
}
