/* Where a level's settings give way to what a draft turns out to be like. */
#ifndef WH_PACK_TUNING_H
#define WH_PACK_TUNING_H

#include "pack/settings.h"
#include "pack/tables.h"

bool wh_forgoes_phrases(const wh_settings *settings, const wh_draft *draft);
/* For phrases that are learnt from a residue, which has `percent_left` of the symbols. */
wh_phrase_effort wh_phrase_effort_beside_repeats(const wh_settings *settings, const wh_draft *draft,
                                                 uint32_t percent_left);
wh_repeat_effort wh_repeat_effort_for(const wh_settings *settings, const wh_draft *draft);

/* Neighbouring blocks are joined up to this much text, so that copies reach further. */
uint32_t wh_joined_bytes_for(const wh_settings *settings, const wh_draft *draft);

wh_table_options wh_table_options_for(const wh_settings *settings, const wh_draft *draft);

#endif
