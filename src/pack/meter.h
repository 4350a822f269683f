/* Progress that follows the work. At the slow levels, reading a byte is the least of packing it:
 * most is done when its segment ends. So a byte counts for a part when it is read, and for the rest
 * as its segment goes through the stages. Only the calling thread may use a meter. */
#ifndef WH_PACK_METER_H
#define WH_PACK_METER_H

#include "base/error.h"

typedef enum wh_stage {
    WH_STAGE_PHRASES,
    WH_STAGE_TRIALS, /* of copies */
    WH_STAGE_PARSE,
    WH_STAGE_CONTEXTS,
    WH_STAGE_TABLES,
    WH_STAGE_BLOCKS,
    WH_STAGES
} wh_stage;

typedef struct wh_meter {
    wh_observer observer;
    wh_level level;
    uint64_t read, total;
    uint64_t stored;                 /* of the bytes read, those whose segments are written */
    uint32_t thousandths[WH_STAGES]; /* done, of the segment in hand */
} wh_meter;

/* Returns the observer to give to whatever reads the documents. It borrows the meter. */
wh_observer wh_meter_start(wh_meter *meter, const wh_pack_options *options);

/* Reports that so much of a stage is done. Fails if the observer cancels. */
wh_status wh_meter_step(wh_meter *meter, wh_stage stage, uint64_t done, uint64_t total);
/* For a stage that had nothing to do, or less than was thought. */
wh_status wh_meter_end_stage(wh_meter *meter, wh_stage stage);
wh_status wh_meter_end_segment(wh_meter *meter);

#endif
