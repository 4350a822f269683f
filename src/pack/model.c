#include "pack/model.h"

#include "pack/contexts/contexts.h"
#include "pack/repeats/repeats.h"
#include "pack/tuning.h"

enum {
    LEAST_CONTEXT_SHARE = WH_WHOLE_SHARE / 500, /* as they slow reading */
    SYNC_POINT_BITS = 56,                       /* at most, in a short span */
    /* Copies that save more than this are worth their time beside contexts too. */
    LARGE_COPY_SHARE = WH_WHOLE_SHARE / 40
};

/* Ranks the symbols, and adds contexts if they save more than `least_share`. A code within a group
 * is short, and so matches by chance in many spans. Those then get shorter too, unless there are
 * copies, with which a search decodes whole blocks anyway. */
static wh_status choose_codes(wh_model *work, uint32_t least_share)
{
    const wh_settings *const settings = work->settings;
    wh_draft *const draft = work->draft;
    wh_codebook *const codebook = work->codebook;
    wh_codebook_clear(codebook);
    WH_TRY(wh_codebook_build(draft, codebook));
    const uint32_t span_log =
        draft->features & WH_FEATURE_COPIES ? settings->span_log : settings->context_span_log;
    const uint64_t codes = wh_count_symbols(&draft->blocks),
                   more_spans = (codes >> span_log) - (codes >> settings->span_log);
    const wh_context_effort effort = {settings->context_rounds,
                                      codebook->payload_bits * least_share / WH_WHOLE_SHARE +
                                          more_spans * SYNC_POINT_BITS};
    WH_TRY(wh_add_contexts(draft, effort, span_log, work->pool, codebook, work->contexts));
    *work->coding = (wh_block_coding){codebook->coded, codebook->group_codes,
                                      codebook->group_codes ? span_log : settings->span_log};
    return WH_OK;
}

/* In prose, contexts gain about as much without copies as both do together, and a search then need
 * not decode whole blocks. Twice the copies' gain leaves room for the error in its estimate. */
static wh_status contexts_outdo_copies(void *context, uint32_t saved_share, bool *outdo)
{
    wh_model *const work = context;
    if (work->settings->context_rounds == 0 || saved_share > LARGE_COPY_SHARE) return WH_OK;
    WH_TRY(choose_codes(work, 2 * saved_share + LEAST_CONTEXT_SHARE));
    *outdo = work->draft->features & WH_FEATURE_CONTEXTS;
    return WH_OK;
}

static wh_status choose_symbols(wh_model *work)
{
    wh_draft *const draft = work->draft;
    const wh_settings *const settings = work->settings;
    wh_pool *const pool = work->pool;
    const wh_rival rival = {contexts_outdo_copies, work};
    const wh_repeat_effort repeats = wh_repeat_effort_for(settings, draft);
    if (wh_forgoes_phrases(settings, draft))
        return wh_add_repeats(draft, &repeats, true, &rival, settings->span_log, pool);
    wh_residue residue = {0};
    wh_status status =
        settings->repeats.trials
            ? wh_take_residue(draft, settings->phrases.max_sampled_symbols, pool, &residue)
            : WH_OK;
    const wh_phrase_effort effort =
        residue.blocks.count ? wh_phrase_effort_beside_repeats(settings, draft, residue.percent)
                             : settings->phrases;
    if (status == WH_OK) status = wh_learn_phrases(draft, &effort, &residue, pool);
    const bool has_echoes = residue.has_echoes;
    wh_residue_clear(&residue);
    WH_TRY(status);
    WH_TRY(wh_meter_end_stage(draft->meter, WH_STAGE_PHRASES));
    WH_TRY(wh_add_repeats(draft, &repeats, has_echoes, &rival, settings->span_log, pool));
    return wh_meter_end_stage(draft->meter, WH_STAGE_PARSE);
}

wh_status wh_choose_model(wh_model *model)
{
    WH_TRY(choose_symbols(model));
    return model->draft->features & WH_FEATURE_CONTEXTS ? WH_OK
                                                        : choose_codes(model, LEAST_CONTEXT_SHARE);
}
