#include "text/reading/json.h"

#include "base/lines.h"
#include "text/reading/json_check.h"

typedef struct walker {
    wh_view *view;
    wh_json_state *state;
    const uint8_t *text;
    size_t len, at;
    size_t done;    /* the view has the text up to here */
    size_t origin;  /* of `text`, in the view's stored text */
    bool is_line;   /* of JSON Lines, so the caller marks the record */
    bool is_chosen; /* the value in hand is in one of the fields */
} walker;

/* ---- Paths ---- */

bool wh_path_is(const wh_json_state *state, const char *field, bool or_below)
{
    size_t at = 1;
    for (; *field; field++, at++) {
        if (at >= state->path_len ||
            (state->path[at] == WH_PATH_STEP ? '.' : state->path[at]) != (uint8_t)*field)
            return false;
    }
    if (at == state->path_len) return or_below || state->unnamed == 0;
    return or_below && at < state->path_len && state->path[at] == WH_PATH_STEP;
}

static bool is_in_fields(const walker *in)
{
    const wh_fields fields = in->view->options.fields;
    for (size_t i = 0; i < fields.count; i++) {
        if (wh_path_is(in->state, fields.paths[i], true)) return true;
    }
    return false;
}

static void drop_key(wh_json_state *state)
{
    while (state->path_len > 0 && state->path[state->path_len - 1] != WH_PATH_STEP)
        state->path_len--;
}

static void add_to_key(wh_json_state *state, const uint8_t *text, size_t len)
{
    for (size_t i = 0; i < len && state->path_len < WH_PATH_ROOM && !state->unnamed; i++)
        state->path[state->path_len++] = text[i] == WH_PATH_STEP ? '?' : text[i];
}

static bool is_object_at(const wh_json_state *state, uint32_t level)
{
    return state->is_object[level / 8] >> level % 8 & 1;
}

static bool is_in_object(const wh_json_state *state)
{
    return state->depth > 0 && is_object_at(state, state->depth - 1);
}

/* ---- Output ---- */

static bool has_fields(const wh_view *view)
{
    return view->options.fields.count > 0;
}

/* Gives the view the text that has been passed. */
static void flush(walker *in)
{
    if (in->is_chosen || !has_fields(in->view))
        wh_view_copy(in->view, in->text + in->done, in->at - in->done);
    else
        wh_view_hide(in->view, in->text + in->done, in->at - in->done, WH_GAP_EMPTY);
    in->done = in->at;
}

static void tell(const walker *in, wh_json_event event, size_t at)
{
    const wh_view_options *const options = &in->view->options;
    if (options->listen) options->listen(options->context, event, in->state, in->origin + at);
}

/* Ends a value or a record in the view. A view of all the text has white space there already, or
 * else gains some. */
static void add_wall(walker *in, bool ends_line)
{
    wh_view *const view = in->view;
    if (view->options.hides_nothing) return;
    flush(in);
    wh_view_insert(view, 0, ends_line || view->options.lines == WH_LINES_AS_READ ? '\n' : ' ');
    wh_view_add_wall(view);
}

/* Records lie at the top, unless that is an array: then they lie in it. */
static bool is_at_record_level(const walker *in)
{
    const wh_json_state *const state = in->state;
    return !in->is_line && (state->depth == 0 || (state->depth == 1 && !is_object_at(state, 0)));
}

static void start_value(walker *in, wh_json_place place)
{
    in->state->place = (uint8_t)place;
    if (place == WH_JSON_IN_KEY || !is_in_fields(in)) return;
    flush(in);
    in->is_chosen = true;
    /* Any earlier value has ended with a wall, but it may lie before the view. */
    if (in->view->options.lines == WH_LINES_AS_READ) wh_view_add_wall(in->view);
}

static void end_value(walker *in)
{
    in->state->place = WH_JSON_BETWEEN;
    if (in->is_chosen || (in->view->options.walls_values && !has_fields(in->view)))
        add_wall(in, false);
    in->is_chosen = false;
}

static void end_record(walker *in)
{
    tell(in, WH_RECORD_ENDS, in->at);
    add_wall(in, in->view->options.lines == WH_LINES_RECORDS);
}

/* ---- Walking ---- */

static void take_escape(walker *in)
{
    const wh_escape escape = wh_json_escape(in->text + in->at, in->len - in->at);
    const bool is_key = in->state->place == WH_JSON_IN_KEY;
    if (is_key)
        add_to_key(in->state, escape.len ? escape.text : in->text + in->at, WH_MAX(escape.len, 1));
    if (escape.len && (in->is_chosen || !has_fields(in->view))) {
        flush(in);
        wh_view_replace(in->view, &escape);
        in->done += escape.stored_len;
    }
    in->at += WH_MAX(escape.stored_len, 1);
}

/* No string goes on past its line, so a lost quote spoils only that. */
static void walk_string(walker *in)
{
    const bool is_key = in->state->place == WH_JSON_IN_KEY;
    for (size_t from = in->at;;) {
        in->at = wh_json_string_stop(in->text, in->len, in->at);
        const uint8_t stop = in->at < in->len ? in->text[in->at] : '"';
        if (stop < 0x20 && stop != '\n') {
            in->at++;
            continue;
        }
        if (is_key) add_to_key(in->state, in->text + from, in->at - from);
        if (in->at == in->len) return;
        if (stop != '\\') break;
        take_escape(in);
        from = in->at;
    }
    end_value(in);
    in->at += in->text[in->at] == '"';
    if (is_at_record_level(in)) end_record(in);
}

static bool ends_scalar(uint8_t byte)
{
    return wh_is_json_space(byte) || byte == ',' || byte == ':' || byte == '"' ||
           (byte | 0x20) == '{' || (byte | 0x20) == '}';
}

static void walk_scalar(walker *in)
{
    while (in->at < in->len && !ends_scalar(in->text[in->at])) {
        if (in->text[in->at] == '\\')
            take_escape(in);
        else
            in->at++;
    }
    if (in->at == in->len) return;
    end_value(in);
    if (is_at_record_level(in)) end_record(in);
}

static void open_container(walker *in, bool is_object)
{
    wh_json_state *const state = in->state;
    if (state->depth == WH_MAX_JSON_DEPTH) {
        state->verdict = WH_LINE_PLAIN;
        in->view->is_too_deep = true;
        return;
    }
    if (is_at_record_level(in) && (is_object || state->depth > 0))
        tell(in, WH_RECORD_STARTS, in->at - 1);
    uint8_t *const kinds = &state->is_object[state->depth / 8];
    const uint32_t bit = 1U << state->depth++ % 8;
    *kinds = (uint8_t)((*kinds & (bit - 1)) | (is_object ? bit : 0));
    state->expects_key = is_object;
    if (is_object && state->path_len < WH_PATH_ROOM)
        state->path[state->path_len++] = WH_PATH_STEP;
    else
        state->unnamed += is_object;
}

static void end_member(walker *in)
{
    if (!in->state->expects_key) tell(in, WH_MEMBER_ENDS, in->at - 1);
    if (!in->state->unnamed) drop_key(in->state);
    in->state->expects_key = true;
}

static void close_container(walker *in)
{
    wh_json_state *const state = in->state;
    if (state->depth == 0) return;
    const bool is_object = is_in_object(state);
    if (is_object) end_member(in);
    if (is_object && state->unnamed)
        state->unnamed--;
    else if (is_object && state->path_len > 0)
        state->path_len--;
    state->depth--;
    state->expects_key = false;
    if (is_at_record_level(in) && (is_object || state->depth > 0)) end_record(in);
}

static void take_line_end(walker *in)
{
    wh_view *const view = in->view;
    const bool joins_lines = view->options.lines == WH_LINES_RECORDS && !in->is_line;
    if (!joins_lines && !has_fields(view)) return;
    in->at--;
    flush(in);
    if (!joins_lines)
        wh_view_insert(view, 1, '\n');
    else if (has_fields(view))
        wh_view_hide(view, in->text + in->at, 1, WH_GAP_EMPTY);
    else
        wh_view_replace(view, &(wh_escape){1, 1, {'\n'}});
    if (!joins_lines) wh_view_add_wall(view);
    in->done = ++in->at;
}

static void walk_between(walker *in)
{
    wh_json_state *const state = in->state;
    const uint8_t byte = in->text[in->at++];
    switch (byte) {
    case ' ':
    case '\t':
    case '\r': break;
    case '\n': take_line_end(in); break;
    case '{':
    case '[': open_container(in, byte == '{'); break;
    case '}':
    case ']': close_container(in); break;
    case ',':
        if (is_in_object(state)) end_member(in);
        break;
    case ':':
        if (state->expects_key) tell(in, WH_MEMBER_STARTS, in->at);
        state->expects_key = false;
        break;
    default:
        if (is_at_record_level(in)) tell(in, WH_RECORD_STARTS, in->at - 1);
        in->at -= byte != '"';
        if (byte == '"' && state->expects_key && !state->unnamed) drop_key(state);
        start_value(in, byte != '"'          ? WH_JSON_IN_SCALAR
                        : state->expects_key ? WH_JSON_IN_KEY
                                             : WH_JSON_IN_STRING);
    }
}

/* No field has plain text, but a view keeps its line ends. */
static void take_plain(wh_view *view, const uint8_t *text, size_t len)
{
    if (!has_fields(view)) wh_view_copy(view, text, len);
    for (size_t at = 0; has_fields(view) && at < len;) {
        const size_t end = wh_line_end(text, len, at);
        wh_view_hide(view, text + at, end - at, WH_GAP_EMPTY);
        if (end == len) break;
        wh_view_insert(view, 1, '\n');
        wh_view_add_wall(view);
        at = end + 1;
    }
}

static void walk(wh_view *view, wh_json_state *state, const uint8_t *text, size_t len, bool is_line)
{
    walker in = {.view = view,
                 .state = state,
                 .text = text,
                 .len = len,
                 .origin = view->stored_len,
                 .is_line = is_line};
    in.is_chosen = state->place >= WH_JSON_IN_STRING && is_in_fields(&in);
    while (in.at < len && state->verdict != WH_LINE_PLAIN) {
        if (state->place == WH_JSON_BETWEEN)
            walk_between(&in);
        else if (state->place == WH_JSON_IN_SCALAR)
            walk_scalar(&in);
        else
            walk_string(&in);
    }
    flush(&in);
    take_plain(view, text + in.at, len - in.at);
}

void wh_scan_json(wh_view *view, wh_json_state *state, const uint8_t *text, size_t len)
{
    walk(view, state, text, len, false);
}

/* ---- JSON Lines ---- */

/* All that a valid line needs if no path matters. */
static void replace_escapes(wh_view *view, const uint8_t *text, size_t len)
{
    const uint8_t *const end = text + len;
    for (const uint8_t *slash; (slash = memchr(text, '\\', (size_t)(end - text)));) {
        const wh_escape escape = wh_json_escape(slash, (size_t)(end - slash));
        wh_view_copy(view, text, (size_t)(slash - text));
        wh_view_replace(view, &escape);
        text = slash + escape.stored_len;
    }
    wh_view_copy(view, text, (size_t)(end - text));
}

static bool may_be_too_deep(const uint8_t *line, size_t len)
{
    size_t openers = 0;
    for (size_t at = 0; len > WH_MAX_JSON_DEPTH && at + 128 <= len; at += 128) {
        uint8_t in_part = 0; /* byte-wide, so that compilers make vectors of it */
        for (size_t i = 0; i < 128; i++)
            in_part = (uint8_t)(in_part + ((line[at + i] | 0x20) == '{'));
        openers += in_part;
    }
    return openers + 128 > WH_MAX_JSON_DEPTH;
}

static wh_verdict_on_line judge(wh_view *view, const uint8_t *line, size_t len)
{
    if (view->options.hides_nothing && !view->options.listen && !memchr(line, '\\', len) &&
        !may_be_too_deep(line, len))
        return WH_LINE_PLAIN; /* which reads the same */
    const wh_json_outcome outcome = wh_check_json_line(line, len);
    view->is_too_deep |= outcome == WH_JSON_TOO_DEEP;
    return outcome == WH_JSON_WHOLE ? WH_LINE_JSON : WH_LINE_PLAIN;
}

void wh_scan_json_lines(wh_view *view, wh_json_state *state, const uint8_t *text, size_t len)
{
    const wh_view_options *const options = &view->options;
    for (size_t at = 0, end; at < len; at = end) {
        end = WH_MIN(wh_line_end(text, len, at) + 1, len);
        const bool is_whole = state->verdict == WH_LINE_UNJUDGED;
        if (is_whole) state->verdict = (uint8_t)judge(view, text + at, end - at);
        const bool is_record = state->verdict == WH_LINE_JSON;
        if (is_record && state->depth == 0 && state->place == WH_JSON_BETWEEN &&
            (view->text.len == 0 || view->text.bytes[view->text.len - 1] == '\n'))
            wh_view_add_wall(view);
        if (is_record && is_whole && !has_fields(view) && !options->listen &&
            !options->walls_values)
            replace_escapes(view, text + at, end - at);
        else
            walk(view, state, text + at, end - at, true);
        if (text[end - 1] != '\n') break;
        if (is_record) wh_view_add_wall(view);
        state->verdict = state->place = 0;
        state->expects_key = false;
        state->depth = state->unnamed = state->path_len = 0;
    }
}
