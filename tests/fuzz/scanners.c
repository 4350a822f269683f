#include "fuzz/scanners.h"

#include "base/lines.h"

#include <stdlib.h>

void add_scanner_seeds(const char *text)
{
    for (uint8_t options = 0; options < 12; options++)
        add_seed((const uint8_t[]){options, (uint8_t)(7 * options)}, 2, text, strlen(text));
}

static void check_map(const wh_view *view, const wh_buffer *stored)
{
    CHECK(view->stored_len == stored->len);
    wh_edit last = {0};
    for (size_t i = 0; i <= view->edits.count; i++) {
        const uint32_t stored_len = (uint32_t)stored->len, len = (uint32_t)view->text.len;
        const wh_edit edit = i < view->edits.count ? view->edits.items[i]
                                                   : (wh_edit){stored_len, stored_len, len, len};
        CHECK(last.stored_end <= edit.stored_start && edit.stored_start <= edit.stored_end);
        CHECK(last.end <= edit.start && edit.start <= edit.end);
        CHECK(wh_compare_bytes(stored->bytes + last.stored_end, edit.stored_start - last.stored_end,
                               view->text.bytes + last.end, edit.start - last.end) == 0);
        if (edit.start > last.end) {
            CHECK(wh_stored_start(view, last.end) == last.stored_end);
            CHECK(wh_stored_end(view, edit.start) == edit.stored_start);
            CHECK(wh_view_start(view, last.stored_end) == last.end);
            CHECK(wh_view_end(view, edit.stored_start) == edit.start);
        }
        last = edit;
    }
    for (size_t i = 0; i < view->walls.count; i++) {
        const uint32_t wall = view->walls.items[i];
        CHECK(wall <= view->text.len && (i == 0 || wall > view->walls.items[i - 1]));
        CHECK(wall == 0 || view->text.bytes[wall - 1] == '\n' || view->text.bytes[wall - 1] == ' ');
    }
    if (view->options.hides_nothing) CHECK(view->text.len <= stored->len);
}

/* Each part is copied, so that the sanitizer sees any look past its end. */
static void scan_in_parts(wh_view *view, wh_syntax syntax, const wh_buffer *text, size_t step)
{
    wh_scan_state state = {0};
    for (size_t at = 0, len = 0; at < text->len; at += len) {
        const uint8_t *const rest = text->bytes + at;
        const size_t left = text->len - at, line = wh_line_end(rest, left, 0) + 1;
        len = 0;
        for (size_t tried = WH_MIN(step, line); len == 0; tried++)
            len = wh_scan_cut(syntax, rest, left, tried);
        if (syntax == WH_SYNTAX_JSON_LINES && len < line && state.json.verdict == WH_LINE_UNJUDGED)
            state.json.verdict = (uint8_t)wh_judge_line(rest, left, &(bool){false});
        uint8_t saved[WH_MAX_SAVED_STATE], *const part = malloc(len);
        CHECK(part && wh_load_state(syntax, saved, wh_save_state(syntax, &state, saved), &state));
        CHECK_OK(wh_scan(view, syntax, &state, memcpy(part, rest, len), len));
        free(part);
    }
}

void check_scanner(wh_syntax syntax, wh_cursor in)
{
    static const char *const paths[] = {"text", "meta.title"};
    const uint8_t choice = take_byte(&in);
    const size_t step = take_byte(&in) + 1U;
    wh_view_options options = {.lines = choice % 3, .hides_nothing = choice / 3 % 4 == 1};
    if (options.hides_nothing) options.lines = WH_LINES_AS_READ;
    if (choice / 3 % 4 > 1) options.fields = (wh_fields){paths, choice / 3 % 4 - 1U};
    wh_buffer text = {0};
    CHECK_OK(wh_buffer_append(&text, in.at, wh_cursor_left(&in)));
    CHECK_OK(wh_buffer_append(&text, "\n", 1));

    wh_view whole = {.options = options}, parts = whole;
    wh_scan_state state = {0};
    CHECK_OK(wh_scan(&whole, syntax, &state, text.bytes, text.len));
    check_map(&whole, &text);
    scan_in_parts(&parts, syntax, &text, step);
    check_map(&parts, &text);
    CHECK(wh_compare_bytes(whole.text.bytes, whole.text.len, parts.text.bytes, parts.text.len) ==
          0);

    /* An archive can hold any state that loads. */
    wh_view_reset(&whole);
    if (wh_load_state(syntax, text.bytes, WH_MIN(step, text.len), &state)) {
        CHECK_OK(wh_scan(&whole, syntax, &state, text.bytes, text.len));
        check_map(&whole, &text);
    }
    wh_view_clear(&whole);
    wh_view_clear(&parts);
    wh_buffer_free(&text);
}
