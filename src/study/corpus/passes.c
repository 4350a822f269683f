#include "study/corpus/passes.h"
#include "read/tokens.h"

#include <stdlib.h>

enum {
    JOB_BLOCKS = 4, /* neighbours share a row, and a batch's look ahead enters the next block */
    JOB_CHUNKS = 8,
    HELD_HITS = 1 << 17,
    KEPT_HITS = 1 << 10, /* from one helping to the next, as the earlier ones */
    /* Hits that lie this close are read together, up to so much text. */
    CLUSTER_GAP_BYTES = 1 << 10,
    CLUSTER_BYTES = 64 << 10,
    JOB_BYTES = 1 << 20
};

/* ---- Words ----------------------------------------------------------------------------------- */

typedef struct segment_pass {
    const wh_word_pass *pass;
    size_t segment;
} segment_pass;

static wh_status take_blocks(void *context, wh_student *student, size_t job)
{
    const segment_pass *const work = context;
    const wh_word_pass *const pass = work->pass;
    wh_word_stream *const stream = &student->stream;
    for (size_t block = job * JOB_BLOCKS; block < (job + 1) * JOB_BLOCKS; block++) {
        WH_TRY(wh_reader_enter_segment(&stream->reader, work->segment));
        const wh_segment *const segment = stream->reader.segment;
        if (block == wh_block_count(&segment->directory)) break;
        const wh_block_entry *const entry = &segment->directory.blocks.items[block];
        const uint64_t base = segment->row->first_byte;
        wh_batch batch = {.range = {base + entry->byte, base + entry[1].byte}};
        wh_word_list_restart(&student->words, false);
        stream->needs_no_breaks = pass->words_ahead == 0;
        WH_TRY(wh_stream_read(stream, batch.range.start, batch.range.end, &student->words));
        student->study->done_bytes += batch.range.end - batch.range.start;
        batch.own = student->words.ids.count;
        if (batch.own == 0) continue;
        WH_TRY(wh_stream_read_on(stream, batch.range.end, pass->words_ahead, &student->words));
        WH_TRY(pass->take(pass->context, student, batch));
    }
    return WH_OK;
}

/* Runs a job for each few blocks or chunks of a segment, which stays loaded meanwhile. */
static wh_status run_on_segment(wh_study *study, segment_pass work, bool by_chunks,
                                wh_study_job_fn run)
{
    wh_segment *segment = NULL;
    WH_TRY(wh_segment_hold(&study->students[0].stream.reader.access, work.segment, &segment));
    const size_t jobs = by_chunks
                            ? (wh_chunk_count(&segment->directory) + JOB_CHUNKS - 1) / JOB_CHUNKS
                            : (wh_block_count(&segment->directory) + JOB_BLOCKS - 1) / JOB_BLOCKS;
    const wh_status status = wh_study_run(study, jobs, true, run, &work);
    wh_segment_release(segment);
    return status;
}

static uint64_t wanted_pieces(const wh_study_source *source, const wh_segment_row *row)
{
    uint64_t count = 0;
    if (!source->has_selection && !row->removed) return row->documents;
    for (uint64_t piece = 0; piece < row->documents; piece++)
        count += wh_source_has_piece(source, row, piece);
    return count;
}

static wh_status pass_over_segment(wh_study *study, const wh_word_pass *pass, size_t segment)
{
    const wh_segment_row *const row = wh_row_of(study->source->archive, segment);
    if (wanted_pieces(study->source, row) > 0)
        return run_on_segment(study, (segment_pass){pass, segment}, false, take_blocks);
    study->done_bytes += row->text_bytes;
    return WH_OK;
}

wh_status wh_pass_over_words(wh_study *study, const wh_word_pass *pass)
{
    for (size_t segment = 0; segment < wh_segment_count(study->source->archive); segment++)
        WH_TRY(pass_over_segment(study, pass, segment));
    return WH_OK;
}

/* ---- Counts ---------------------------------------------------------------------------------- */

static wh_status count_batch(void *context, wh_student *student, wh_batch batch)
{
    (void)context;
    student->total += wh_study_count(student, student->words.ids.items, batch.own);
    return WH_OK;
}

static wh_status count_chunk(wh_student *student, uint32_t chunk, wh_index_reader *index)
{
    wh_reader *const reader = &student->stream.reader;
    const wh_segment *const segment = reader->segment;
    const wh_study *const study = student->study;
    WH_TRY(wh_load_chunk(&reader->access, segment, chunk));
    WH_TRY(wh_segment_open_index(&reader->access, segment, chunk, index));
    for (uint32_t i = 0; i < wh_chunk_size(segment, chunk); i++) {
        const uint64_t entry = wh_known_entry(segment->spellings, segment->chunk_ranks[chunk] + i);
        const uint32_t count = index->entries[i].count;
        if (!(wh_entry_flags(entry) & WH_TOKEN_WORD) || count == 0) continue;
        uint32_t id = 0;
        wh_text word = wh_entry_text(segment->spellings, entry);
        WH_TRY(wh_read_token(&word, wh_entry_flags(entry), &student->stream.symbols.unescaped));
        WH_TRY(wh_study_identify(student, word, &id));
        if (id != WH_UNLISTED) wh_word_table_count(study->words, id, study->side, count);
        student->total += count;
    }
    return WH_OK;
}

static wh_status count_chunks(void *context, wh_student *student, size_t job)
{
    const segment_pass *const work = context;
    wh_reader *const reader = &student->stream.reader;
    WH_TRY(wh_reader_enter_segment(reader, work->segment));
    wh_index_reader *const index = malloc(sizeof *index);
    if (!index) return wh_fail_nomem();
    const size_t end = WH_MIN((job + 1) * JOB_CHUNKS, wh_chunk_count(&reader->segment->directory));
    wh_status status = WH_OK;
    for (size_t chunk = job * JOB_CHUNKS; status == WH_OK && chunk < end; chunk++)
        status = count_chunk(student, (uint32_t)chunk, index);
    free(index);
    return status;
}

/* The index counts tokens, so it serves only where those are words, and all of them are wanted. */
static wh_status count_segment(wh_study *study, size_t segment)
{
    static const wh_word_pass pass = {.take = count_batch};
    const wh_segment_row *const row = wh_row_of(study->source->archive, segment);
    if (study->source->fields.count > 0 || wanted_pieces(study->source, row) < row->documents)
        return pass_over_segment(study, &pass, segment);
    wh_reader *const reader = &study->students[0].stream.reader;
    WH_TRY(wh_reader_enter_segment(reader, segment));
    const wh_directory *const directory = &reader->segment->directory;
    bool cuts_colours = false;
    WH_TRY(wh_cuts_colours(&reader->access, reader->segment, &cuts_colours));
    if ((directory->features & WH_FEATURE_COMPOUNDS) || directory->readings.has_markup ||
        cuts_colours)
        return pass_over_segment(study, &pass, segment);
    study->done_bytes += row->text_bytes;
    return run_on_segment(study, (segment_pass){NULL, segment}, true, count_chunks);
}

wh_status wh_count_words(wh_study *study, uint64_t *total)
{
    for (size_t segment = 0; segment < wh_segment_count(study->source->archive); segment++)
        WH_TRY(count_segment(study, segment));
    *total += wh_study_take_total(study);
    return WH_OK;
}

/* ---- Hits ------------------------------------------------------------------------------------ */

wh_status wh_study_search(const wh_study *study, const wh_study_source *source,
                          const wh_query *query, wh_search **out)
{
    const wh_search_options options = {
        .filter = source->filter,
        .fields = source->fields.paths,
        .field_count = source->fields.count,
        .flags = study->options.flags & WH_STUDY_IN_RECORD ? WH_SEARCH_IN_RECORD : 0};
    return wh_search_start(source->archive, query, &options, out);
}

wh_status wh_study_next_hit(wh_search *search, wh_word_place *place)
{
    WH_TRY(wh_search_run(search, (wh_goal){0}));
    WH_TRY(wh_search_peek(search));
    search->has_hit = false;
    *place = (wh_word_place){search->hit.found->start, search->hit.found->end};
    return WH_OK;
}

/* A helping of hits, all in one segment. */
typedef struct helping {
    const wh_hit_pass *pass;
    WH_ARRAY(wh_word_place) hits;
    size_t taken;          /* the first so many are left from the helping before */
    WH_ARRAY(size_t) jobs; /* where each starts among the hits, and where the last ends */
    wh_segment *segment;   /* held, so that what the search has loaded of it stays */
} helping;

static wh_status take_cluster(const helping *work, wh_student *student, size_t first, size_t end)
{
    const wh_hit_pass *const pass = work->pass;
    const wh_word_place *const hits = work->hits.items;
    wh_word_list *const words = &student->words;
    wh_word_list_restart(words, true);
    /* The word that a hit starts in may start before it. */
    WH_TRY(wh_stream_read_back(&student->stream, hits[first].start, pass->words_before + 1, words));
    WH_TRY(wh_stream_read(&student->stream, hits[first].start, hits[end - 1].end, words));
    WH_TRY(wh_stream_read_on(&student->stream, hits[end - 1].end, pass->words_after, words));
    const wh_word_place *const places = words->places.items;
    const size_t count = words->ids.count;
    wh_word_hit hit = {0};
    for (size_t i = first; i < end; i++) {
        while (hit.first < count && places[hit.first].end <= hits[i].start) hit.first++;
        for (hit.end = hit.first; hit.end < count && places[hit.end].start < hits[i].end;)
            hit.end++;
        hit.place = &hits[i];
        hit.earlier = i;
        WH_TRY(pass->take(pass->context, student, hit));
    }
    return WH_OK;
}

static wh_status take_hits(void *context, wh_student *student, size_t job)
{
    const helping *const work = context;
    const wh_word_place *const hits = work->hits.items;
    const size_t last = work->jobs.items[job + 1];
    for (size_t first = work->jobs.items[job], end = 0; first < last; first = end) {
        for (end = first + 1; end < last &&
                              hits[end].start - hits[end - 1].end < CLUSTER_GAP_BYTES &&
                              hits[end].end - hits[first].start < CLUSTER_BYTES;)
            end++;
        WH_TRY(take_cluster(work, student, first, end));
    }
    return WH_OK;
}

static wh_status serve(wh_study *study, helping *work)
{
    wh_word_place *const hits = work->hits.items;
    const size_t count = work->hits.count;
    if (count == work->taken) return wh_study_report(study);
    work->jobs.count = 0;
    for (size_t i = work->taken, first = i; i < count; i++) {
        if (i > work->taken && hits[i].start - hits[first].start < JOB_BYTES) continue;
        WH_TRY(WH_PUSH(work->jobs, i));
        first = i;
    }
    WH_TRY(WH_PUSH(work->jobs, count));
    WH_TRY(wh_study_run(study, work->jobs.count - 1, true, take_hits, work));
    work->hits.count = work->taken = WH_MIN(count, KEPT_HITS);
    memmove(hits, hits + count - work->taken, work->taken * sizeof *hits);
    return WH_OK;
}

static wh_status gather_hits(wh_study *study, wh_search *search, helping *work)
{
    const wh_archive *const archive = study->source->archive;
    const uint64_t done = study->done_bytes;
    wh_word_place hit;
    wh_status status;
    while ((status = wh_study_next_hit(search, &hit)) == WH_OK) {
        const size_t segment = wh_segment_at(archive, hit.start);
        if (!work->segment || work->segment->index != segment || work->hits.count == HELD_HITS) {
            wh_segment *const before = work->segment;
            WH_TRY(
                wh_segment_hold(&study->students[0].stream.reader.access, segment, &work->segment));
            study->done_bytes = done + hit.start;
            status = serve(study, work);
            wh_segment_release(before);
            WH_TRY(status);
        }
        WH_TRY(WH_PUSH(work->hits, hit));
    }
    study->done_bytes = done + wh_archive_text_bytes(archive);
    return status == WH_DONE ? serve(study, work) : status;
}

wh_status wh_pass_over_hits(wh_study *study, const wh_hit_pass *pass)
{
    wh_search *search = NULL;
    WH_TRY(wh_study_search(study, study->source, pass->query, &search));
    helping work = {.pass = pass};
    const wh_status status = gather_hits(study, search, &work);
    wh_search_free(search);
    wh_segment_release(work.segment);
    free(work.hits.items);
    free(work.jobs.items);
    return status;
}
