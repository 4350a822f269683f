/* Decodes the text around anchors, and runs the query's matcher on it. */
#ifndef WH_SEARCH_SCAN_EXCERPTS_H
#define WH_SEARCH_SCAN_EXCERPTS_H

#include "search/scan/anchors.h"

/* A line is held whole to print it, or to match grep's patterns or AND in it. A small archive can
 * spell out a line of any length, so there has to be a limit. */
wh_status wh_check_line_bytes(const wh_archive *archive, uint64_t bytes);

/* Where a document starts in the stream. */
typedef struct wh_origin {
    uint64_t id, byte, line;
} wh_origin;

/* Whole lines of one document; or, where a line runs on far beyond the matches, part of one. */
typedef struct wh_excerpt {
    wh_origin document;
    uint64_t start, end; /* in the stream */
    size_t text_at;
    bool is_cut_left, is_cut_right;
} wh_excerpt;

/* In the stream. Only if text is wanted, `line` and `line_start` tell where it starts. */
typedef struct wh_found {
    uint64_t start, end, line, line_start;
    uint32_t term, excerpt;
} wh_found;

/* What one job found. It starts as all zeros. */
typedef struct wh_findings {
    wh_buffer text;
    WH_ARRAY(wh_excerpt) excerpts;
    WH_ARRAY(wh_found) found;
    wh_search_stats stats;
    WH_PADDING;
} wh_findings;

void wh_findings_clear(wh_findings *findings);

/* One thread's. */
typedef struct wh_examiner {
    wh_reader *reader;
    wh_matcher *matcher;
    wh_anchor_finder finder;
    WH_ARRAY(wh_range) anchors;
    wh_match_list matches;
    WH_PADDING;
} wh_examiner;

/* Uses up the finder's anchors, and appends what is found near them. */
wh_status wh_examine(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                     wh_findings *findings);

#endif
