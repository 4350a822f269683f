#include "search/scan/engine.h"

#include <stdlib.h>

enum {
    MAX_THREADS = 10, /* each adds a few megabytes of results in waiting */
    /* Segments are planned side by side, as many as fit in this. */
    BATCH_BYTES = 52 << 20,
    BATCH_SEGMENTS = 64,
    /* Findings that wait their turn share this. A job that needs more than its share stops, and the
     * calling thread does the rest of it in strides; so only one long line is held at a time. */
    WAITING_BYTES = 40 << 20,
    MAX_SHARE = 8 << 20,
    MAX_JOB_BYTES = 1 << 20,
    JOB_ANCHORS = 1 << 15, /* roughly; bounds the matches in waiting where hits are dense */
    BYTES_AN_ANCHOR = 160, /* of findings: a match, an excerpt and a line */
    BYTES_A_WORD = 5,
    MIN_JOBS = 48 /* so that the threads finish together */
};

/* The blocks of a plan that are still to be searched. */
typedef struct job {
    size_t plan;
    uint32_t first_block, end_block;
} job;

struct wh_engine {
    wh_archive *archive;
    wh_clues clues;
    wh_pool *pool;
    wh_reader *readers;
    wh_examiner *examiners;
    wh_findings *findings; /* by slot */
    size_t share;          /* of WAITING_BYTES, for each */

    wh_goal goal;
    _Atomic uint64_t skipped_through; /* a document */
    _Atomic uint64_t
        examined; /* the calling thread's strides have dealt with the stream up to here */
    size_t first_segment, plan_count, cleared_plans;
    wh_plan plans[BATCH_SEGMENTS];
    WH_ARRAY(job) jobs;
    wh_findings *current; /* whose matches are being given, or NULL */
    size_t taken;         /* of those */
    job *unfinished;      /* their job, while the calling thread is doing the rest of it */
    wh_search_stats stats;
};

static wh_status equip(wh_engine *engine, const wh_query *query)
{
    WH_TRY(wh_clues_init(&engine->clues, query));
    WH_TRY(wh_pool_new(WH_MIN(engine->archive->threads, MAX_THREADS), &engine->pool));
    const uint32_t threads = wh_pool_size(engine->pool);
    WH_TRY(wh_readers_new(engine->archive, threads, &engine->readers));
    engine->examiners = calloc(threads, sizeof *engine->examiners);
    engine->findings = calloc(wh_pool_slots(engine->pool), sizeof *engine->findings);
    if (!engine->examiners || !engine->findings) return wh_fail_nomem();
    engine->share = WH_MIN(WAITING_BYTES / wh_pool_slots(engine->pool), MAX_SHARE);
    for (uint32_t worker = 0; worker < threads; worker++) {
        engine->examiners[worker].reader = &engine->readers[worker];
        WH_TRY(query->methods->matcher_new(query, &engine->examiners[worker].matcher));
    }
    return WH_OK;
}

wh_status wh_engine_new(wh_archive *archive, const wh_query *query, wh_engine **out)
{
    wh_engine *const engine = calloc(1, sizeof *engine);
    if (!engine) return wh_fail_nomem();
    engine->archive = archive;
    const wh_status status = equip(engine, query);
    if (status == WH_OK)
        *out = engine;
    else
        wh_engine_free(engine);
    return status;
}

static void clear_plans(wh_engine *engine, size_t end)
{
    while (engine->cleared_plans < end) wh_plan_clear(&engine->plans[engine->cleared_plans++]);
}

static void stop(wh_engine *engine)
{
    wh_pool_cancel(engine->pool);
    clear_plans(engine, engine->plan_count);
    engine->current = NULL;
    engine->unfinished = NULL;
}

void wh_engine_free(wh_engine *engine)
{
    if (!engine) return;
    if (engine->pool) {
        stop(engine);
        for (uint32_t worker = 0; engine->examiners && worker < wh_pool_size(engine->pool);
             worker++) {
            wh_examiner *const examiner = &engine->examiners[worker];
            if (examiner->matcher) engine->clues.query->methods->matcher_free(examiner->matcher);
            wh_anchor_finder_clear(&examiner->finder);
            free(examiner->anchors.items);
            wh_view_window_clear(&examiner->viewer);
            free(examiner->matches.items);
        }
        for (size_t slot = 0; engine->findings && slot < wh_pool_slots(engine->pool); slot++)
            wh_findings_clear(&engine->findings[slot]);
        wh_readers_free(engine->readers, wh_pool_size(engine->pool));
    }
    wh_pool_free(engine->pool);
    wh_clues_clear(&engine->clues);
    free(engine->examiners);
    free(engine->findings);
    free(engine->jobs.items);
    free(engine);
}

const wh_clues *wh_engine_clues(const wh_engine *engine)
{
    return &engine->clues;
}

wh_examiner *wh_engine_examiner(wh_engine *engine)
{
    return &engine->examiners[0];
}

const wh_search_stats *wh_engine_stats(const wh_engine *engine)
{
    return &engine->stats;
}

void wh_engine_skip_through(wh_engine *engine, uint64_t document)
{
    engine->skipped_through = document;
}

void wh_engine_start(wh_engine *engine, wh_goal goal)
{
    stop(engine);
    engine->goal = goal;
    engine->goal.clues = &engine->clues;
    engine->clues.by_record = goal.by_record;
    engine->skipped_through = 0;
    engine->examined = 0;
    engine->first_segment = engine->plan_count = engine->cleared_plans = 0;
}

static wh_status plan_job(void *context, size_t index, uint32_t worker)
{
    wh_engine *const engine = context;
    const wh_examiner *const examiner = &engine->examiners[worker];
    return wh_plan_segment(&examiner->reader->access, examiner->matcher, &engine->goal,
                           engine->first_segment + index, &engine->plans[index]);
}

static bool ends_line(const wh_plan *plan, uint32_t block)
{
    return plan->segment->directory.blocks.items[block].flags & WH_BLOCK_ENDS_LINE;
}

static bool is_skipped(const wh_engine *engine, const wh_segment *segment, uint32_t block)
{
    const uint64_t through = engine->skipped_through,
                   last_byte = segment->directory.blocks.items[block + 1].byte - 1;
    if (segment->row->first_byte + last_byte < engine->examined) return true;
    return through >= segment->row->first_document &&
           through - segment->row->first_document >= wh_piece_at(segment, last_byte);
}

static void prepare_examiner(const wh_engine *engine, const wh_plan *plan, wh_examiner *examiner)
{
    examiner->finder.anchors.count = examiner->next_anchor = 0;
    examiner->examined = engine->examined;
    examiner->open.has_more = false;
    examiner->reader->reads_ahead = plan->tactic == WH_TACTIC_TEXT && plan->spells_much;
    if (plan->spells_much)
        wh_resolve_all(&examiner->reader->access, plan->segment);
    else if (plan->measures_much)
        wh_measure_all(&examiner->reader->access, plan->segment);
}

/* Replaces the examiner's anchors with those of the job's next blocks. The anchors of a long line
 * wait for each other, so that it is decoded once; and where they are many, one covers them all. */
static wh_status gather_anchors(const wh_engine *engine, wh_examiner *examiner, job *work,
                                wh_search_stats *stats)
{
    const wh_plan *const plan = &engine->plans[work->plan];
    wh_anchor_finder *const finder = &examiner->finder;
    finder->anchors.count = examiner->next_anchor = 0;
    while (work->first_block < work->end_block) {
        const uint32_t block = work->first_block++;
        if (plan->wanted_blocks[block] && !is_skipped(engine, plan->segment, block))
            WH_TRY(wh_find_anchors(finder, examiner->reader, plan, block, stats));
        if (finder->anchors.count > JOB_ANCHORS) {
            finder->anchors.items[0].end = finder->anchors.items[finder->anchors.count - 1].end;
            finder->anchors.count = 1;
        }
        if (finder->anchors.count > 0 && ends_line(plan, block)) break;
    }
    return WH_OK;
}

static wh_status search_job(void *context, size_t index, uint32_t worker)
{
    const wh_engine *const engine = context;
    job work = engine->jobs.items[index];
    const wh_plan *const plan = &engine->plans[work.plan];
    wh_examiner *const examiner = &engine->examiners[worker];
    wh_findings *const findings = &engine->findings[index % wh_pool_slots(engine->pool)];
    findings->text.len = findings->text_as_read.len = findings->excerpts.count =
        findings->found.count = findings->postponed.count = 0;
    findings->stats = (wh_search_stats){0};
    prepare_examiner(engine, plan, examiner);
    while (work.first_block < work.end_block && findings->postponed.count == 0) {
        WH_TRY(gather_anchors(engine, examiner, &work, &findings->stats));
        WH_TRY(wh_examine_briefly(examiner, &engine->goal, plan, engine->share, findings));
    }
    engine->jobs.items[index].first_block = work.first_block;
    return WH_OK;
}

/* Every job that touched a word of many blocks would decode all of it, as with a line that must be
 * seen whole. */
static bool may_end_job(const wh_engine *engine, const wh_plan *plan, uint32_t block)
{
    const wh_directory *const directory = &plan->segment->directory;
    const bool may_cut_word =
        directory->cuts_atoms && (directory->blocks.items[block].flags & WH_BLOCK_SPARSE);
    return ends_line(plan, block) || !(engine->clues.whole_lines || may_cut_word);
}

static wh_status add_jobs(wh_engine *engine, size_t index, uint64_t job_bytes)
{
    const wh_plan *const plan = &engine->plans[index];
    const wh_directory *const directory = &plan->segment->directory;
    const uint32_t count = wh_block_count(directory);
    const uint64_t anchors = WH_MIN(JOB_ANCHORS, engine->share / BYTES_AN_ANCHOR);
    job_bytes = WH_MIN(job_bytes, engine->share / 4);
    if (plan->supplies)
        job_bytes = WH_MIN(
            job_bytes,
            plan->segment->row->text_bytes * anchors / (plan->supplies[0].occurrences + 1) + 1);
    else if (!engine->clues.query->is_grep)
        job_bytes = WH_MIN(job_bytes, anchors * BYTES_A_WORD);
    for (uint32_t block = 0; block < count;) {
        const uint32_t first = block;
        uint64_t bytes = 0;
        for (; block < count && (bytes < job_bytes || !may_end_job(engine, plan, block - 1));
             block++) {
            if (plan->wanted_blocks[block])
                bytes +=
                    directory->blocks.items[block + 1].byte - directory->blocks.items[block].byte;
        }
        if (bytes > 0) WH_TRY(WH_PUSH(engine->jobs, (job){index, first, block}));
    }
    return WH_OK;
}

static void choose_batch(wh_engine *engine)
{
    engine->first_segment += engine->plan_count;
    engine->plan_count = engine->cleared_plans = 0;
    for (size_t bytes = 0; engine->plan_count < BATCH_SEGMENTS; engine->plan_count++) {
        const size_t segment = engine->first_segment + engine->plan_count;
        if (segment == wh_segment_count(engine->archive)) break;
        bytes += wh_segment_bytes(engine->archive, segment);
        if (bytes > BATCH_BYTES && engine->plan_count > 0) break;
    }
}

static wh_status start_batch(wh_engine *engine)
{
    clear_plans(engine, engine->plan_count);
    for (uint32_t worker = 0; worker < wh_pool_size(engine->pool); worker++)
        wh_reader_leave_segment(&engine->readers[worker]);
    choose_batch(engine);
    if (engine->plan_count == 0) return WH_DONE;
    WH_TRY(wh_pool_run(engine->pool, plan_job, engine, engine->plan_count));
    uint64_t text_bytes = 0;
    for (size_t i = 0; i < engine->plan_count; i++) text_bytes += engine->plans[i].text_bytes;
    engine->jobs.count = 0;
    for (size_t i = 0; i < engine->plan_count; i++) {
        const wh_plan *const plan = &engine->plans[i];
        engine->stats.hits += plan->counted;
        engine->stats.hits_counted += plan->counted;
        if (!plan->segment) continue;
        engine->stats.blocks_skipped +=
            wh_block_count(&plan->segment->directory) - plan->block_count;
        if (plan->block_count > 0)
            WH_TRY(add_jobs(engine, i, WH_MIN(text_bytes / MIN_JOBS + 1, MAX_JOB_BYTES)));
    }
    wh_pool_start_ordered(engine->pool, search_job, engine, engine->jobs.count);
    return WH_OK;
}

/* Makes the next job's findings the current ones, if this batch has one. Else it starts another. */
static wh_status take_job(wh_engine *engine)
{
    if (engine->current && engine->current->text.capacity > 2 * engine->share)
        wh_buffer_free(&engine->current->text);
    engine->current = NULL;
    size_t index = 0;
    const wh_status status = wh_pool_next(engine->pool, &index);
    if (status != WH_OK) return status == WH_DONE ? start_batch(engine) : status;
    job *const work = &engine->jobs.items[index];
    clear_plans(engine, work->plan);
    wh_findings *const findings = engine->current =
        &engine->findings[index % wh_pool_slots(engine->pool)];
    if (findings->postponed.count == 0) return WH_OK;

    /* The pool will not give this thread another job until it has finished this one. */
    wh_examiner *const examiner = wh_engine_examiner(engine);
    prepare_examiner(engine, &engine->plans[work->plan], examiner);
    for (size_t i = 0; i < findings->postponed.count; i++)
        WH_TRY(WH_PUSH(examiner->finder.anchors, findings->postponed.items[i]));
    engine->unfinished = work;
    return WH_OK;
}

/* Replaces the current findings with the next of the unfinished job. */
static wh_status take_stride(wh_engine *engine)
{
    wh_examiner *const examiner = wh_engine_examiner(engine);
    job *const work = engine->unfinished;
    if (examiner->open.window.document.id <= engine->skipped_through)
        examiner->open.has_more = false;
    const wh_status status =
        wh_examine_stride(examiner, &engine->goal, &engine->plans[work->plan], engine->current);
    engine->examined = examiner->examined;
    if (status != WH_DONE) return status;
    if (work->first_block == work->end_block) engine->unfinished = NULL;
    return gather_anchors(engine, examiner, work, &engine->current->stats);
}

static void move_stats(wh_search_stats *from, wh_search_stats *to)
{
    to->blocks_read += from->blocks_read;
    to->blocks_scanned += from->blocks_scanned;
    to->blocks_walked += from->blocks_walked;
    to->codes_walked += from->codes_walked;
    to->bit_matches += from->bit_matches;
    to->symbol_matches += from->symbol_matches;
    to->bytes_decoded += from->bytes_decoded;
    *from = (wh_search_stats){0};
}

wh_status wh_engine_next(wh_engine *engine, wh_candidate_hit *match)
{
    while (!engine->current || engine->taken == engine->current->found.count) {
        engine->taken = 0;
        WH_TRY(wh_report_progress(engine->goal.observer, engine->stats.bytes_decoded, 0));
        WH_TRY(engine->unfinished ? take_stride(engine) : take_job(engine));
        if (engine->current) move_stats(&engine->current->stats, &engine->stats);
    }
    const wh_findings *const findings = engine->current;
    match->found = &findings->found.items[engine->taken++];
    match->excerpt = &findings->excerpts.items[match->found->excerpt];
    match->text = findings->text.bytes + match->excerpt->text_at;
    match->text_as_read =
        match->excerpt->read_len ? findings->text_as_read.bytes + match->excerpt->read_at : NULL;
    return WH_OK;
}
