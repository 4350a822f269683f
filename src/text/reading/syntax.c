#include "text/reading/syntax.h"

#include <string.h>

enum {
    JSON_HEAD = 7,
    MARKUP_BYTES = 4
};

_Static_assert(JSON_HEAD + WH_MAX_JSON_DEPTH / 8 + WH_PATH_ROOM <= WH_MAX_SAVED_STATE,
               "the deepest state must fit");

static size_t save_json(const wh_json_state *state, uint8_t *saved)
{
    if (!state->verdict && !state->place && !state->depth) return 0;
    const uint8_t head[JSON_HEAD] = {state->verdict,
                                     state->place,
                                     state->expects_key,
                                     (uint8_t)state->depth,
                                     (uint8_t)(state->depth >> 8),
                                     (uint8_t)state->unnamed,
                                     (uint8_t)(state->unnamed >> 8)};
    const size_t kinds = (state->depth + 7) / 8;
    memcpy(saved, head, JSON_HEAD);
    memcpy(saved + JSON_HEAD, state->is_object, kinds);
    memcpy(saved + JSON_HEAD + kinds, state->path, state->path_len);
    return JSON_HEAD + kinds + state->path_len;
}

static bool load_json(const uint8_t *saved, size_t len, wh_json_state *state)
{
    if (len < JSON_HEAD || saved[0] > WH_LINE_PLAIN || saved[1] > WH_JSON_IN_SCALAR || saved[2] > 1)
        return false;
    state->verdict = saved[0];
    state->place = saved[1];
    state->expects_key = saved[2];
    state->depth = saved[3] + 256U * saved[4];
    state->unnamed = saved[5] + 256U * saved[6];
    const size_t kinds = (state->depth + 7) / 8;
    if (state->depth > WH_MAX_JSON_DEPTH || state->unnamed > state->depth ||
        len < JSON_HEAD + kinds || len - JSON_HEAD - kinds > WH_PATH_ROOM)
        return false;
    state->path_len = (uint32_t)(len - JSON_HEAD - kinds);
    memcpy(state->is_object, saved + JSON_HEAD, kinds);
    memcpy(state->path, saved + JSON_HEAD + kinds, state->path_len);
    return true;
}

size_t wh_save_state(wh_syntax syntax, const wh_scan_state *state,
                     uint8_t saved[WH_MAX_SAVED_STATE])
{
    if (syntax != WH_SYNTAX_MARKUP) return wh_is_json(syntax) ? save_json(&state->json, saved) : 0;
    const wh_markup_state markup = state->markup;
    const uint8_t bytes[MARKUP_BYTES] = {markup.place, markup.cover, markup.quote,
                                         markup.follows_stop};
    memcpy(saved, bytes, MARKUP_BYTES);
    return markup.place || markup.cover || markup.follows_stop ? MARKUP_BYTES : 0;
}

bool wh_load_state(wh_syntax syntax, const uint8_t *saved, size_t len, wh_scan_state *state)
{
    memset(state, 0, sizeof *state);
    if (len == 0) return true;
    if (wh_is_json(syntax)) return load_json(saved, len, &state->json);
    if (syntax != WH_SYNTAX_MARKUP || len != MARKUP_BYTES) return false;
    state->markup = (wh_markup_state){saved[0], saved[1], saved[2], saved[3]};
    return saved[0] < WH_MARKUP_PLACES && saved[1] < WH_COVERS && saved[3] <= 1 &&
           (saved[2] == 0 || saved[2] == '"' || saved[2] == '\'');
}

const char *wh_reading_name(wh_reading reading)
{
    static const char *const names[] = {NULL, "auto", "plain", "json", "markup"};
    return (size_t)reading < WH_COUNT(names) ? names[reading] : NULL;
}
