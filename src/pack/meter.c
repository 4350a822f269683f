#include "pack/meter.h"

#include "base/buffer.h"

#include <string.h>

enum {
    WHOLE = 1000,
    READING_WEIGHT = 10
};

/* Their times, roughly, on novels and documentation. */
static const uint32_t stage_weights[WH_STAGES] = {
    [WH_STAGE_PHRASES] = 45,  [WH_STAGE_TRIALS] = 20, [WH_STAGE_PARSE] = 15,
    [WH_STAGE_CONTEXTS] = 60, [WH_STAGE_TABLES] = 7,  [WH_STAGE_BLOCKS] = 3};

static bool is_metered(const wh_meter *meter)
{
    return meter->observer.progress && meter->level >= WH_LEVEL_BEST;
}

static uint64_t done_bytes(const wh_meter *meter)
{
    uint64_t done = (uint64_t)READING_WEIGHT * WHOLE, all = done;
    for (size_t stage = 0; stage < WH_STAGES; stage++) {
        if (stage == WH_STAGE_CONTEXTS && meter->level != WH_LEVEL_ULTRA) continue;
        done += (uint64_t)stage_weights[stage] * meter->thousandths[stage];
        all += (uint64_t)stage_weights[stage] * WHOLE;
    }
    const uint64_t drafted = meter->read - meter->stored;
    return meter->stored + drafted / all * done + drafted % all * done / all;
}

static bool take_progress(void *context, uint64_t done, uint64_t total)
{
    wh_meter *const meter = context;
    meter->read = WH_MAX(meter->read, done);
    meter->total = total;
    return meter->observer.progress(meter->observer.context, done_bytes(meter), total);
}

static void pass_on_report(void *context, wh_severity severity, const char *message)
{
    const wh_observer *const observer = &((const wh_meter *)context)->observer;
    observer->report(observer->context, severity, message);
}

wh_observer wh_meter_start(wh_meter *meter, const wh_pack_options *options)
{
    *meter = (wh_meter){.observer = options->observer, .level = options->level};
    if (!is_metered(meter)) return options->observer;
    return (wh_observer){options->observer.report ? pass_on_report : NULL, take_progress, meter};
}

static wh_status report(const wh_meter *meter)
{
    return is_metered(meter) ? wh_report_progress(&meter->observer, done_bytes(meter), meter->total)
                             : WH_OK;
}

wh_status wh_meter_step(wh_meter *meter, wh_stage stage, uint64_t done, uint64_t total)
{
    const uint32_t thousandths = (uint32_t)(done * WHOLE / total);
    if (thousandths <= meter->thousandths[stage]) return WH_OK;
    meter->thousandths[stage] = thousandths;
    return report(meter);
}

wh_status wh_meter_end_stage(wh_meter *meter, wh_stage stage)
{
    return wh_meter_step(meter, stage, 1, 1);
}

wh_status wh_meter_end_segment(wh_meter *meter)
{
    meter->stored = meter->read;
    memset(meter->thousandths, 0, sizeof meter->thousandths);
    return report(meter);
}
