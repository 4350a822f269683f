/* Loads a segment when it is first held, and checks that its parts agree. */
#include "read/spellings.h"

#include "read/contexts.h"
#include "read/repeats.h"

#include <stdlib.h>

#define DIRECTORY "a segment's directory"

/* False unless the chunks hold exactly each class's tokens, and the lengths make a code. */
static bool map_classes(wh_segment *segment)
{
    const uint32_t chunk_count = wh_chunk_count(&segment->directory);
    uint32_t code_counts[WH_CLASSES] = {0};
    wh_class_start next = {0};
    for (uint32_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        segment->starts[class_id] = next;
        const uint32_t tokens_end = next.rank + segment->classes.tokens[class_id];
        while (next.rank < tokens_end && next.chunk < chunk_count) {
            segment->chunk_ranks[next.chunk] = next.rank;
            next.rank += wh_chunk_size(segment, next.chunk++);
        }
        if (next.rank != tokens_end) return false;
        next.rank +=
            segment->classes.phrases[class_id] + wh_class_repeats(&segment->classes, class_id);
        next.repeat += wh_class_repeats(&segment->classes, class_id);
        next.phrase += segment->classes.phrases[class_id];
        code_counts[class_id] = next.rank - segment->starts[class_id].rank;
    }
    segment->starts[WH_CLASSES] = next;
    segment->symbol_count = next.rank;
    segment->phrase_count = next.phrase;
    segment->repeat_count = next.repeat;
    return next.chunk == chunk_count && next.rank <= WH_MAX_SYMBOLS &&
           next.phrase <= 8 * (uint64_t)segment->directory.phrase_bytes &&
           next.repeat <=
               WH_MIN(8 * segment->directory.repeat_bytes, WH_MAX_PASSAGES + WH_COPY_SHAPES) &&
           wh_code_init(&segment->code, code_counts);
}

static bool agrees_with_row(const wh_segment *segment)
{
    const wh_directory *const directory = &segment->directory;
    const wh_segment_row *const row = segment->row;
    const wh_piece_entry whole = directory->pieces.items[wh_piece_count(directory)];
    return wh_section_start(directory, WH_SECTIONS) + row->directory_bytes == row->stored_bytes &&
           wh_piece_count(directory) == row->documents && whole.byte == row->text_bytes &&
           whole.line == row->lines && segment->symbol_count == row->symbols &&
           wh_symbol_bytes(directory) == row->symbol_bytes &&
           segment->classes.only_rank == wh_has_contexts(segment) &&
           directory->join_plus_one <= segment->symbol_count &&
           (!directory->join_plus_one || wh_is_token(segment, directory->join_plus_one - 1));
}

static wh_status load(wh_access *access, wh_segment *segment)
{
    wh_db *const db = wh_access_db(access);
    const wh_segment_row *const row = segment->row;
    WH_TRY(wh_codes_read(db, row->id, row->codes_sum, &segment->classes));
    WH_TRY(wh_data_read_directory(&access->tables, row, &segment->directory));
    segment->chunk_ranks = calloc(segment->directory.chunks.count, sizeof *segment->chunk_ranks);
    if (!segment->chunk_ranks) return wh_fail_nomem();
    if (!map_classes(segment) || !agrees_with_row(segment)) return wh_fail_damaged(db, DIRECTORY);
    WH_TRY(wh_repeat_table_new(&segment->repeats));
    if (wh_has_contexts(segment)) WH_TRY(wh_context_table_new(&segment->contexts));
    return wh_spellings_new(segment, &segment->spellings);
}

static void unload(wh_segment *segment)
{
    wh_spellings_free(segment->spellings);
    wh_repeat_table_free(segment->repeats);
    wh_context_table_free(segment->contexts);
    free(segment->chunk_ranks);
    wh_directory_clear(&segment->directory);
    free(segment);
}

static wh_status fill_slot(wh_access *access, size_t index)
{
    wh_segment *const segment = calloc(1, sizeof *segment);
    if (!segment) return wh_fail_nomem();
    segment->archive = access->archive;
    segment->row = wh_row_of(access->archive, index);
    segment->index = index;
    const wh_status status = load(access, segment);
    if (status == WH_OK)
        access->archive->slots[index].segment = segment;
    else
        unload(segment);
    return status;
}

wh_status wh_segment_hold(wh_access *access, size_t index, wh_segment **out)
{
    wh_segment_slot *const slot = &access->archive->slots[index];
    pthread_mutex_lock(&slot->lock);
    const wh_status status = slot->segment ? WH_OK : fill_slot(access, index);
    if (status == WH_OK) {
        slot->holders++;
        *out = slot->segment;
    }
    pthread_mutex_unlock(&slot->lock);
    return status;
}

void wh_segment_release(wh_segment *segment)
{
    if (!segment) return;
    wh_segment_slot *const slot = &segment->archive->slots[segment->index];
    pthread_mutex_lock(&slot->lock);
    const bool was_last = --slot->holders == 0;
    if (was_last) slot->segment = NULL;
    pthread_mutex_unlock(&slot->lock);
    if (was_last) unload(segment);
}

size_t wh_segment_bytes(const wh_archive *archive, size_t index)
{
    const wh_segment_row *const row = wh_row_of(archive, index);
    const size_t symbols = (size_t)row->symbols;
    size_t bytes = wh_spellings_bytes(row), passages = 0, repeats = 0;
    wh_classes classes;
    if (wh_codes_read(archive->db, row->id, row->codes_sum, &classes) != WH_OK) return bytes;
    for (size_t class_id = 1; class_id < WH_CLASSES; class_id++) {
        bytes += classes.phrases[class_id] * sizeof(wh_phrase);
        passages += classes.passages[class_id];
        repeats += wh_class_repeats(&classes, class_id);
    }
    if (classes.only_rank) bytes += symbols * WH_TWO_STEP_BYTES_A_SYMBOL;
    if (repeats) bytes += symbols + repeats * sizeof(wh_repeat);
    /* An anthology is of text that occurs twice, at two bytes or more for a symbol on average. */
    if (passages)
        bytes += (size_t)WH_MIN(row->text_bytes / 4, WH_RESIDENT_SYMBOLS) * sizeof(uint32_t);
    return bytes;
}
