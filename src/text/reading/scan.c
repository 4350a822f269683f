#include "text/reading/scan.h"

#include "base/lines.h"
#include "text/reading/json.h"
#include "text/reading/json_check.h"
#include "text/reading/markup.h"

#include <strings.h>

wh_status wh_scan(wh_view *view, wh_syntax syntax, wh_scan_state *state, const uint8_t *text,
                  size_t len)
{
    /* At worst, each byte is a value and a record, and gains a separator as each. */
    WH_TRY(wh_buffer_reserve(&view->text, 3 * len + 8));
    if (syntax == WH_SYNTAX_JSON_LINES)
        wh_scan_json_lines(view, &state->json, text, len);
    else if (syntax == WH_SYNTAX_JSON)
        wh_scan_json(view, &state->json, text, len);
    else if (syntax == WH_SYNTAX_MARKUP)
        wh_scan_markup(view, &state->markup, text, len);
    else
        wh_view_copy(view, text, len);
    return view->failed ? wh_fail_nomem() : WH_OK;
}

/* ---- Cuts ---- */

/* Whether a backslash starts an escape shows only from the left. */
static size_t json_cut(const uint8_t *text, size_t len, size_t cut)
{
    size_t at = 0;
    for (const uint8_t *slash; (slash = memchr(text + at, '\\', cut - at));) {
        const size_t start = (size_t)(slash - text);
        at = start + WH_MAX(wh_json_escape(slash, len - start).stored_len, 1);
        if (at > cut) return start;
    }
    return cut;
}

static bool may_lead_closer(uint8_t byte)
{
    return byte == '-' || byte == ']' || byte == '?' || byte == '/';
}

static size_t markup_cut(const uint8_t *text, size_t len, size_t cut)
{
    for (size_t at = cut; at < len && at < cut + 2; at++) { /* not inside -->, ]]>, ?> or /> */
        if (text[at] != '>') continue;
        for (const size_t least = at - WH_MIN(at, 2);
             cut > least && may_lead_closer(text[cut - 1]);)
            cut--;
        break;
    }
    /* Nor where what follows could still change how a < or an & is read. */
    bool may_be_entity = true;
    for (size_t at = cut; at > 0 && at + WH_MAX_TAG_HEAD > cut; at--) {
        const uint8_t byte = text[at - 1];
        if (byte == '>' || byte == '\n') break;
        if (byte == '<') return at - 1;
        if (byte == '&' && may_be_entity) cut = at - 1;
        may_be_entity &= byte == '#' || wh_is_ascii_alphanumeric(byte);
    }
    return cut;
}

size_t wh_scan_cut(wh_syntax syntax, const uint8_t *text, size_t len, size_t cut)
{
    if (syntax == WH_SYNTAX_PLAIN || cut == 0 || text[cut - 1] == '\n') return cut;
    size_t start = cut;
    while (start > 0 && start < len && cut - start < WH_MAX_CHAR_BYTES - 1 &&
           wh_is_continuation(text[start]))
        start--;
    if (start < cut && text[start] >= 0xc0) cut = start;
    return wh_is_json(syntax) ? json_cut(text, len, cut) : markup_cut(text, len, cut);
}

wh_verdict_on_line wh_judge_line(const uint8_t *text, size_t len, bool *is_too_deep)
{
    const size_t end = wh_line_end(text, len, 0);
    const wh_json_outcome outcome = wh_check_json_line(text, end);
    *is_too_deep = outcome == WH_JSON_TOO_DEEP;
    const bool passes = outcome == WH_JSON_WHOLE || (outcome == WH_JSON_UNFINISHED && end == len);
    return passes ? WH_LINE_JSON : WH_LINE_PLAIN;
}

/* ---- Detection ---- */

static size_t skip_space(const uint8_t *text, size_t len, size_t at)
{
    while (at < len && wh_is_json_space(text[at])) at++;
    return at;
}

static bool opens_container(const uint8_t *text, size_t len, size_t at)
{
    return at < len && (text[at] | 0x20) == '{';
}

/* The first line must be an object, or else half of all the lines a record. */
static bool has_records(const uint8_t *head, size_t len)
{
    size_t lines = 0, records = 0;
    for (size_t at = 0, end; (at = skip_space(head, len, at)) < len; at = end, lines++) {
        end = wh_line_end(head, len, at);
        if (!opens_container(head, len, at)) continue;
        const wh_json_outcome outcome = wh_check_json_line(head + at, end - at);
        const bool is_record = outcome == WH_JSON_WHOLE || outcome == WH_JSON_TOO_DEEP ||
                               (outcome == WH_JSON_UNFINISHED && end == WH_HEAD_BYTES);
        if (is_record && lines == 0 && head[at] == '{' && memchr(head + at, ':', end - at))
            return true;
        records += is_record;
    }
    return records > 0 && 2 * records >= lines;
}

/* Whether the text is arrays and objects, of which the last may be cut short. */
static bool has_values(const uint8_t *head, size_t len)
{
    for (size_t at = 0, end = 0; at < len; at += end) {
        if (!opens_container(head, len, at)) return false;
        const wh_json_outcome outcome = wh_check_json(head + at, len - at, &end);
        if (outcome == WH_JSON_UNFINISHED) return memchr(head, '"', len) || memchr(head, ',', len);
        if (outcome != WH_JSON_WHOLE) return outcome == WH_JSON_TOO_DEEP;
    }
    return len > 0;
}

wh_syntax wh_detect_json(const uint8_t *head, size_t len, bool must_be_json)
{
    const size_t start = skip_space(head, len, 0), end = wh_line_end(head, len, start);
    size_t trimmed = len;
    while (trimmed > start && wh_is_json_space(head[trimmed - 1])) trimmed--;
    const bool are_values = has_values(head + start, trimmed - start);
    /* A list that was written without line breaks has its records inside it. */
    if (are_values && end >= trimmed && head[start] == '[') return WH_SYNTAX_JSON;
    if (has_records(head, len)) return WH_SYNTAX_JSON_LINES;
    if (are_values && end < trimmed) return WH_SYNTAX_JSON;
    if (are_values) return WH_SYNTAX_JSON_LINES;
    if (!must_be_json) return WH_SYNTAX_PLAIN;
    const bool runs_on = opens_container(head, len, start) &&
                         wh_check_json_line(head + start, end - start) == WH_JSON_UNFINISHED;
    return runs_on ? WH_SYNTAX_JSON : WH_SYNTAX_JSON_LINES;
}

bool wh_looks_like_markup(const uint8_t *head, size_t len)
{
    const size_t at = skip_space(head, len, 0);
    if (len - at < 6 || head[at] != '<') return false;
    const char *const name = (const char *)head + at + 1;
    if (strncmp(name, "?xml", 4) == 0 || strncasecmp(name, "!DOCT", 5) == 0) return true;
    return (*name == '!' || (uint8_t)((*name | 0x20) - 'a') < 26) && memmem(head, len, "</", 2);
}
