/* Runs the query's matcher on the text around anchors, and keeps what it finds. */
#ifndef WH_SEARCH_SCAN_EXCERPTS_H
#define WH_SEARCH_SCAN_EXCERPTS_H

#include "search/scan/anchors.h"
#include "search/scan/view_window.h"

#define WH_SHOWN_WALL 0xffU

/* Whole lines of one document; or, where a line runs on far beyond the matches, part of one. */
typedef struct wh_excerpt {
    wh_origin document;
    uint64_t start, end; /* in the stream */
    size_t text_at;      /* in the findings' text, which has it only if text is wanted */
    bool is_cut_left;    /* it starts inside a line */
    wh_syntax syntax;
    /* Unless it is plain or the query is grep's, its text as read among the findings', if that is
     * wanted. WH_SHOWN_WALL stands there before each wall. */
    uint32_t read_at, read_len;
} wh_excerpt;

/* A match, in the stream. Only if text is wanted, `line` and `line_start` tell where it starts. */
typedef struct wh_found {
    uint64_t start, end, line, line_start;
    uint32_t term, excerpt;
    uint32_t read_start, read_end; /* in the excerpt's text as read */
} wh_found;

/* What one job found. It starts as all zeros. */
typedef struct wh_findings {
    wh_buffer text, text_as_read;
    WH_ARRAY(wh_excerpt) excerpts;
    WH_ARRAY(wh_found) found;
    WH_ARRAY(wh_stream_range) postponed; /* anchors that a brief look could not afford */
    wh_search_stats stats;
    WH_PADDING;
} wh_findings;

void wh_findings_clear(wh_findings *findings);

/* The excerpt that is being matched. It is the last of the findings. */
typedef struct wh_open_excerpt {
    wh_window window;
    wh_match_task task;
    bool has_more, has_matches, is_view;
    /* The window's LFs are counted up to `counted`, whose line is `line`. Both places count from
     * the window's start. */
    size_t counted, line_start;
    uint64_t line;
} wh_open_excerpt;

/* One thread's. */
typedef struct wh_examiner {
    wh_reader *reader;
    wh_matcher *matcher;
    wh_anchor_finder finder;
    size_t next_anchor;  /* of the finder's */
    uint64_t examined;   /* no anchor, or part of one, is due before this place in the stream */
    uint32_t last_piece; /* most often that of the next anchor too */
    wh_open_excerpt open;
    wh_view_window viewer;
    WH_ARRAY(wh_range) anchors; /* of the open excerpt, counted from its start */
    wh_match_list matches;
    WH_PADDING;
} wh_examiner;

/* Uses up the finder's anchors, and appends what is found near them. It keeps the findings to about
 * `most_bytes`, and the matcher to a brief task, by postponing the anchors from some point on. */
wh_status wh_examine_briefly(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                             size_t most_bytes, wh_findings *findings);

/* Replaces the findings with the next few thousand matches near the finder's anchors, or perhaps
 * with none, whatever that takes. WH_DONE once the anchors are used up. */
wh_status wh_examine_stride(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                            wh_findings *findings);

#endif
