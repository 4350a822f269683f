#include "text/reading/json_check.h"

#include "text/reading/escapes.h"

/* Each step returns false at a fault. One that meets the end of the text leaves `at` there. */
typedef struct checker {
    const uint8_t *text;
    size_t len, at;
} checker;

static bool take(checker *in, uint8_t byte)
{
    const bool is_next = in->at < in->len && in->text[in->at] == byte;
    in->at += is_next;
    return is_next;
}

static void skip_space(checker *in)
{
    while (in->at < in->len && wh_is_json_space(in->text[in->at])) in->at++;
}

static bool take_word(checker *in, const char *word)
{
    while (*word && take(in, (uint8_t)*word)) word++;
    return !*word;
}

static bool take_digits(checker *in)
{
    const size_t start = in->at;
    while (in->at < in->len && (uint8_t)(in->text[in->at] - '0') < 10) in->at++;
    return in->at > start;
}

/* After its opening quote. */
static bool take_string(checker *in)
{
    for (;;) {
        in->at = wh_json_string_stop(in->text, in->len, in->at);
        if (in->at == in->len || in->text[in->at] != '\\') return take(in, '"');
        const size_t left = in->len - in->at;
        const size_t escape = wh_json_escape(in->text + in->at, left).stored_len;
        if (escape == 0) {
            if (left == 1 || (left < 6 && in->text[in->at + 1] == 'u')) in->at = in->len;
            return false;
        }
        in->at += escape;
    }
}

static bool take_scalar(checker *in)
{
    if (take(in, '"')) return take_string(in);
    if (take(in, 't')) return take_word(in, "rue");
    if (take(in, 'f')) return take_word(in, "alse");
    if (take(in, 'n')) return take_word(in, "ull");
    if (take(in, 'N')) return take_word(in, "aN");
    take(in, '-');
    if (take(in, 'I')) return take_word(in, "nfinity");
    if (!take(in, '0') && !take_digits(in)) return false;
    if (take(in, '.') && !take_digits(in)) return false;
    if (!take(in, 'e') && !take(in, 'E')) return true;
    if (!take(in, '+')) take(in, '-');
    return take_digits(in);
}

static bool take_key(checker *in)
{
    if (!take(in, '"') || !take_string(in)) return false;
    skip_space(in);
    return take(in, ':');
}

static wh_json_outcome stopped(const checker *in)
{
    return in->at == in->len ? WH_JSON_UNFINISHED : WH_JSON_FAULTY;
}

wh_json_outcome wh_check_json(const uint8_t *text, size_t len, size_t *end)
{
    /* Files that were joined can have a byte-order mark on any line. */
    checker in = {text, len, len >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0};
    uint8_t closers[WH_MAX_JSON_DEPTH];
    for (size_t depth = 0;;) {
        skip_space(&in);
        if (depth > 0 && closers[depth - 1] == '}' && !take_key(&in)) return stopped(&in);
        skip_space(&in);
        if (take(&in, '{') || take(&in, '[')) {
            if (depth == WH_MAX_JSON_DEPTH) return WH_JSON_TOO_DEEP;
            closers[depth++] = text[in.at - 1] == '{' ? '}' : ']';
            skip_space(&in);
            if (!take(&in, closers[depth - 1])) continue;
            depth--;
        } else if (!take_scalar(&in)) {
            return stopped(&in);
        }
        for (skip_space(&in); depth > 0 && take(&in, closers[depth - 1]); skip_space(&in)) depth--;
        *end = in.at;
        if (depth == 0) return WH_JSON_WHOLE;
        if (!take(&in, ',')) return stopped(&in);
    }
}

wh_json_outcome wh_check_json_line(const uint8_t *text, size_t len)
{
    size_t end = 0;
    const wh_json_outcome outcome = wh_check_json(text, len, &end);
    return outcome == WH_JSON_WHOLE && end < len ? WH_JSON_FAULTY : outcome;
}
