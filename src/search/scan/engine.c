#include "search/scan/engine.h"

#include <stdlib.h>

enum {
    MAX_THREADS = 12, /* each adds a few megabytes of results in waiting */
    /* Segments are planned side by side, as many as fit in this. */
    BATCH_BYTES = 56 << 20,
    BATCH_SEGMENTS = 64,
    MAX_JOB_BYTES = 1 << 20,
    JOB_ANCHORS = 1 << 15, /* roughly; bounds the matches in waiting where hits are dense */
    MIN_JOBS = 48          /* so that the threads finish together */
};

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

    wh_goal goal;
    _Atomic uint64_t skipped_through;
    size_t first_segment, plan_count, cleared_plans;
    wh_plan plans[BATCH_SEGMENTS];
    WH_ARRAY(job) jobs;
    const wh_findings *current;
    size_t taken;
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
    engine->skipped_through = 0;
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
    return through >= segment->row->first_document &&
           through - segment->row->first_document >= wh_piece_at(segment, last_byte);
}

static wh_status search_job(void *context, size_t index, uint32_t worker)
{
    const wh_engine *const engine = context;
    const job work = engine->jobs.items[index];
    const wh_plan *const plan = &engine->plans[work.plan];
    wh_examiner *const examiner = &engine->examiners[worker];
    wh_findings *const findings = &engine->findings[index % wh_pool_slots(engine->pool)];
    findings->text.len = findings->excerpts.count = findings->found.count =
        examiner->finder.anchors.count = 0;
    findings->stats = (wh_search_stats){0};
    examiner->reader->reads_ahead = plan->tactic == WH_TACTIC_TEXT && plan->spells_much;
    if (plan->spells_much) wh_resolve_all(&examiner->reader->access, plan->segment);
    for (uint32_t block = work.first_block; block < work.end_block; block++) {
        if (plan->wanted_blocks[block] && !is_skipped(engine, plan->segment, block))
            WH_TRY(wh_find_anchors(&examiner->finder, examiner->reader, plan, block,
                                   &findings->stats));
        /* The anchors of a long line wait for each other, so that it is decoded once. */
        if (examiner->finder.anchors.count > 0 &&
            (ends_line(plan, block) || block + 1 == work.end_block))
            WH_TRY(wh_examine(examiner, &engine->goal, plan, findings));
    }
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
    if (plan->supplies)
        job_bytes = WH_MIN(
            job_bytes,
            plan->segment->row->text_bytes * JOB_ANCHORS / (plan->supplies[0].occurrences + 1) + 1);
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
        bytes += wh_spellings_bytes(wh_row_of(engine->archive, segment));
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

wh_status wh_engine_next(wh_engine *engine, wh_candidate_hit *match)
{
    while (!engine->current || engine->taken == engine->current->found.count) {
        engine->current = NULL;
        size_t index = 0;
        const wh_status status = wh_pool_next(engine->pool, &index);
        if (status == WH_DONE) {
            WH_TRY(start_batch(engine));
            continue;
        }
        WH_TRY(status);
        clear_plans(engine, engine->jobs.items[index].plan);
        engine->current = &engine->findings[index % wh_pool_slots(engine->pool)];
        engine->taken = 0;
        const wh_search_stats *const done = &engine->current->stats;
        engine->stats.blocks_read += done->blocks_read;
        engine->stats.blocks_scanned += done->blocks_scanned;
        engine->stats.blocks_walked += done->blocks_walked;
        engine->stats.codes_walked += done->codes_walked;
        engine->stats.bit_matches += done->bit_matches;
        engine->stats.symbol_matches += done->symbol_matches;
        engine->stats.bytes_decoded += done->bytes_decoded;
    }
    const wh_findings *const findings = engine->current;
    match->found = &findings->found.items[engine->taken++];
    match->excerpt = &findings->excerpts.items[match->found->excerpt];
    match->text = findings->text.bytes + match->excerpt->text_at;
    return WH_OK;
}
