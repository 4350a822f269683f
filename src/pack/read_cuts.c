#include "pack/read_cuts.h"

#include "text/tokenizer/tokenizer.h"
#include "text/unicode/glue.h"

enum {
    PEEK_BYTES = 512
};

static wh_status scan_to_cut(wh_read_cut *work, wh_view *view, bool hides_nothing)
{
    wh_view_reset(view);
    view->options.hides_nothing = hides_nothing;
    work->end = work->start;
    return wh_scan(view, work->syntax, &work->end, work->text, work->cut);
}

/* Moves the cut out of any escape or delimiter. Only with tiny blocks does it have to move on. */
static void settle_cut(wh_read_cut *work)
{
    size_t cut = 0;
    for (size_t tried = work->cut; cut == 0; tried++)
        cut = wh_scan_cut(work->syntax, work->text, work->len, tried);
    work->cut = cut;
}

/* A space is between words in both texts. Failing that, the text as read has to show a place. */
static wh_status cut_inside_line(wh_read_cut *work, wh_view *view)
{
    const size_t half = work->cut / 2;
    const uint8_t *const space = memrchr(work->text + half, ' ', work->cut - half);
    if (space) work->cut = (size_t)(space - work->text) + 1;
    settle_cut(work);
    if (space) return WH_OK;
    WH_TRY(scan_to_cut(work, view, true));
    const size_t safe = wh_stored_start(view, wh_find_safe_cut(view->text.bytes, view->text.len));
    if (safe > half) work->cut = safe;
    settle_cut(work);
    return WH_OK;
}

/* Where all that is in sight is hidden, an atom may go on behind it. */
static wh_status peek_past_cut(wh_read_cut *work, wh_view *view)
{
    const size_t at = view->text.len, left = work->len - work->cut;
    const uint8_t *const rest = work->text + work->cut;
    work->ends_in_atom = work->starts_in_atom;
    if (at == 0) return WH_OK;
    wh_scan_state state = work->end;
    WH_TRY(wh_scan(view, work->syntax, &state, rest,
                   wh_scan_cut(work->syntax, rest, left, WH_MIN(left, PEEK_BYTES))));
    const uint8_t *const text = view->text.bytes;
    const size_t ahead = view->text.len - at;
    work->ends_in_atom = ahead == 0 ? view->gap <= WH_GAP_SOFT && wh_skip_back(text, at, true) < at
                                    : !wh_is_boundary(text, view->text.len, at);
    work->ends_in_atom |=
        (ahead > 0 || text[at - 1] != ' ') && wh_may_cut_glue(text, view->text.len, at);
    return WH_OK;
}

wh_status wh_cut_as_read(wh_read_cut *work, wh_view *view)
{
    const bool ends_line = work->text[work->cut - 1] == '\n';
    if (work->syntax == WH_SYNTAX_JSON_LINES) {
        work->ends_in_atom = ends_line && wh_line_runs_on(work->text, work->cut - 1);
        if (ends_line) return WH_OK;
        if (work->start.json.verdict == WH_LINE_UNJUDGED)
            work->start.json.verdict =
                (uint8_t)wh_judge_line(work->text, work->len, &work->is_too_deep);
    }
    if (!ends_line) WH_TRY(cut_inside_line(work, view));
    WH_TRY(scan_to_cut(work, view, false));
    return peek_past_cut(work, view);
}
