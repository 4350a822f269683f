/* The lines of a file that share a run of words with a corpus. As many of them as fit are indexed,
 * and then looked for. */
#include "base/sort.h"
#include "read/fields.h"
#include "study/corpus/passes.h"
#include "study/corpus/probe.h"

#include <stdlib.h>

#define NOWHERE UINT64_MAX
#define HASH_FACTOR UINT64_C(0x9e3779b97f4a7c15)

enum {
    BYTES_A_WORD = 48 /* at most, in the tables below */
};

typedef struct held_line {
    uint64_t number;
    uint32_t first, end; /* of its words */
    bool is_found;       /* the rest tell of its first run in the corpus */
    uint32_t run;
    size_t source;
    uint64_t document, archive_line;
} held_line;

/* A run goes by the place of its first word among those held. */
typedef struct slot {
    uint32_t check, run_plus_one;
} slot;

typedef struct audit {
    wh_study study;
    uint32_t length;
    uint64_t leaving_factor; /* what a word has been multiplied by when it leaves the hash */
    wh_probe *file;
    uint64_t lines_read, rows;

    wh_word_list words;
    WH_ARRAY(held_line) lines;
    slot *slots;
    uint32_t slot_bits;
    uint32_t *originals;      /* by run: the first that has the same words */
    _Atomic uint64_t *places; /* by original: where the source in hand first has it */
    WH_ARRAY(wh_keyed) found;
    wh_kept_document kept;
    wh_buffer text;
} audit;

/* ---- Runs ------------------------------------------------------------------------------------ */

/* Goes through the runs of a list of ids that have only listed words. */
typedef struct roller {
    const uint32_t *ids;
    size_t end, count; /* the run in hand ends before `end` */
    size_t listed;
    uint64_t hash;
} roller;

static WH_ALWAYS_INLINE bool roll(const audit *work, roller *at)
{
    while (at->end < at->count) {
        const uint32_t id = at->ids[at->end++];
        if (id < WH_FIRST_ID) {
            at->listed = at->hash = 0;
            continue;
        }
        at->hash = (at->hash + id) * HASH_FACTOR;
        if (++at->listed > work->length)
            at->hash -= at->ids[at->end - work->length - 1] * work->leaving_factor;
        if (at->listed >= work->length) return true;
    }
    return false;
}

static WH_ALWAYS_INLINE slot *slot_of(const audit *work, const roller *at)
{
    const size_t mask = ((size_t)1 << work->slot_bits) - 1;
    for (size_t place = (size_t)(at->hash >> (64 - work->slot_bits));; place++) {
        slot *const found = &work->slots[place & mask];
        if (!found->run_plus_one ||
            (found->check == (uint32_t)at->hash &&
             memcmp(work->words.ids.items + found->run_plus_one - 1,
                    at->ids + at->end - work->length, work->length * sizeof *at->ids) == 0))
            return found;
    }
}

static void free_index(audit *work)
{
    free(work->slots);
    free(work->originals);
    free(work->places);
}

static wh_status index_runs(audit *work)
{
    const size_t count = work->words.ids.count;
    free_index(work);
    work->slot_bits = wh_bit_width(count) + 1;
    work->slots = calloc((size_t)1 << work->slot_bits, sizeof *work->slots);
    work->originals = calloc(count, sizeof *work->originals);
    work->places = calloc(count, sizeof *work->places);
    if (!work->slots || !work->originals || !work->places) return wh_fail_nomem();
    for (uint32_t i = 0; i < count; i++) work->originals[i] = i;
    for (roller at = {.ids = work->words.ids.items, .count = count}; roll(work, &at);) {
        slot *const found = slot_of(work, &at);
        const uint32_t run = (uint32_t)(at.end - work->length);
        if (!found->run_plus_one) *found = (slot){(uint32_t)at.hash, run + 1};
        work->originals[run] = found->run_plus_one - 1;
    }
    return WH_OK;
}

/* ---- The file -------------------------------------------------------------------------------- */

/* The file and the corpus are each read whole unless they have one of the fields. */
static wh_status choose_fields(audit *work, wh_fields fields)
{
    wh_study *const study = &work->study;
    for (size_t i = 0; i < fields.count; i++) {
        bool is_in_file = false;
        WH_TRY(wh_probe_has_field(work->file, fields.paths[i], &is_in_file));
        if (is_in_file) wh_probe_choose_fields(work->file, fields);
        const wh_status in_corpus = wh_study_check_field(study, fields.paths[i]);
        if (in_corpus == WH_ERR_NOT_FOUND && is_in_file) continue;
        WH_TRY(in_corpus);
        for (size_t source = 0; source < study->sources.count; source++)
            study->sources.items[source].fields = fields;
    }
    for (size_t i = 0; i < study->sources.count && study->sources.items[i].fields.count; i++)
        WH_TRY(wh_tell_of_fieldless(study->sources.items[i].archive, &study->options.filter,
                                    &study->options.observer));
    return WH_OK;
}

static bool has_room(const audit *work)
{
    const wh_study *const study = &work->study;
    const size_t bytes = work->words.ids.count * BYTES_A_WORD + wh_word_table_bytes(study->words) +
                         work->lines.count * (sizeof(held_line) + 2 * sizeof(wh_keyed));
    return work->lines.count == 0 || bytes < study->memory;
}

static wh_status hold_lines(audit *work)
{
    wh_study *const study = &work->study;
    wh_numbers *const ids = &work->words.ids;
    ids->count = work->lines.count = 0;
    wh_word_table_empty(study->words);
    study->knows_all_words = false;
    for (size_t first = 0; has_room(work); first = ids->count) {
        const wh_status status = wh_probe_read_line(work->file, &work->words);
        if (status == WH_DONE) break;
        WH_TRY(status);
        const held_line line = {
            .number = ++work->lines_read, .first = (uint32_t)first, .end = (uint32_t)ids->count};
        if (roll(work, &(roller){.ids = ids->items + first, .count = ids->count - first}))
            WH_TRY(WH_PUSH(work->lines, line));
        else
            ids->count = first;
    }
    study->knows_all_words = true;
    return WH_OK;
}

/* ---- The corpus ------------------------------------------------------------------------------ */

static void lower(_Atomic uint64_t *known, uint64_t place)
{
    uint64_t before = *known;
    while (place < before && !atomic_compare_exchange_weak(known, &before, place)) continue;
}

/* Words are read without their places until one of those matters. */
static wh_status search_batch(void *context, wh_student *student, wh_batch batch)
{
    audit *const work = context;
    wh_word_list *const words = &student->words;
    roller at = {.ids = words->ids.items,
                 .count = WH_MIN(words->ids.count, batch.own + work->length - 1)};
    while (roll(work, &at)) {
        const uint32_t run_plus_one = slot_of(work, &at)->run_plus_one;
        if (!run_plus_one || work->places[run_plus_one - 1] <= batch.range.start) continue;
        wh_word_place place;
        WH_TRY(wh_stream_locate(&student->stream, words, at.end - work->length, &place));
        lower(&work->places[run_plus_one - 1], place.start);
    }
    return WH_OK;
}

static wh_status describe_place(wh_reader *reader, uint64_t byte, held_line *line)
{
    WH_TRY(wh_reader_line_at(reader, byte, &line->archive_line));
    const wh_segment *const segment = reader->segment;
    const uint32_t piece = wh_piece_at(segment, byte - segment->row->first_byte);
    line->document = segment->row->first_document + piece;
    line->archive_line += 1 + (piece == 0 ? segment->directory.before.line : 0);
    line->archive_line -= segment->row->first_line + segment->directory.pieces.items[piece].line;
    return WH_OK;
}

/* Gives each line that has no place yet its first in the source in hand. */
static wh_status settle_lines(audit *work)
{
    work->found.count = 0;
    for (uint32_t i = 0; i < work->lines.count; i++) {
        held_line *const line = &work->lines.items[i];
        uint64_t first = NOWHERE;
        for (uint32_t run = line->first; !line->is_found && run < line->end; run++) {
            const uint64_t place = work->places[work->originals[run]];
            if (place >= first) continue;
            first = place;
            line->run = run;
        }
        if (first != NOWHERE) WH_TRY(WH_PUSH(work->found, (wh_keyed){first, i}));
    }
    WH_TRY(wh_sort_keyed(work->found.items, work->found.count));
    for (size_t i = 0; i < work->found.count; i++) {
        held_line *const line = &work->lines.items[work->found.items[i].value];
        line->is_found = true;
        line->source = work->study.source->number;
        WH_TRY(
            describe_place(&work->study.students[0].stream.reader, work->found.items[i].key, line));
    }
    return WH_OK;
}

static wh_status search_corpus(audit *work)
{
    wh_study *const study = &work->study;
    const wh_word_pass pass = {
        .words_ahead = work->length - 1, .take = search_batch, .context = work};
    WH_TRY(index_runs(work));
    study->done_bytes = 0;
    for (size_t i = 0; i < study->sources.count; i++) {
        for (size_t run = 0; run < work->words.ids.count; run++)
            atomic_init(&work->places[run], NOWHERE);
        wh_study_enter(study, &study->sources.items[i]);
        WH_TRY(wh_pass_over_words(study, &pass));
        WH_TRY(settle_lines(work));
    }
    return WH_OK;
}

static wh_status visit_lines(audit *work, wh_overlap_fn visit, void *context)
{
    const wh_study *const study = &work->study;
    for (size_t i = 0; i < work->lines.count; i++) {
        const held_line *const line = &work->lines.items[i];
        if (!line->is_found) continue;
        WH_TRY(wh_document_read(study->sources.items[line->source].archive->db, line->document,
                                &work->kept));
        WH_TRY(wh_word_table_spell(study->words, work->words.ids.items + line->run, work->length,
                                   &work->text));
        WH_TRY(visit(context, &(wh_overlap){line->number, line->source, work->kept.row.about.name,
                                            line->archive_line, wh_buffer_text(&work->text)}));
        if (++work->rows == study->options.top) return WH_DONE;
    }
    return WH_OK;
}

static wh_status list_overlaps(audit *work, const char *path, wh_fields fields, wh_overlap_fn visit,
                               void *context)
{
    if (work->length < 1 || work->length > WH_MAX_OVERLAP)
        return wh_fail(WH_ERR_ARGUMENT, "a run has 1 to %d words, not %u", WH_MAX_OVERLAP,
                       work->length);

    work->leaving_factor = HASH_FACTOR;
    for (uint32_t i = 0; i < work->length; i++) work->leaving_factor *= HASH_FACTOR;
    WH_TRY(wh_probe_open(&work->study, path, &work->file));
    WH_TRY(choose_fields(work, fields));
    bool has_runs = false;
    for (;;) {
        WH_TRY(hold_lines(work));
        if (work->lines.count == 0) break;
        has_runs = true;
        WH_TRY(search_corpus(work));
        WH_TRY(visit_lines(work, visit, context));
    }
    if (!has_runs)
        wh_report(&work->study.options.observer, WH_NOTICE,
                  "%s: no line has as many as %u words, so none can overlap", path, work->length);
    return WH_OK;
}

wh_status wh_study_overlap(wh_archive *const *archives, size_t archive_count, const char *path,
                           uint32_t length, const wh_study_options *options, wh_overlap_fn visit,
                           void *context)
{
    audit work = {.length = length};
    wh_study_options own = options ? *options : (wh_study_options){0};
    const wh_fields fields = {own.fields, own.field_count};
    own.field_count = 0;
    own.fold = true;
    wh_status status = wh_study_open(&work.study, archives, archive_count, &own);
    if (status == WH_OK) status = list_overlaps(&work, path, fields, visit, context);
    wh_probe_free(work.file);
    wh_word_list_clear(&work.words);
    free(work.lines.items);
    free_index(&work);
    free(work.found.items);
    wh_document_forget(&work.kept);
    wh_buffer_free(&work.text);
    return wh_study_close(&work.study, status);
}
