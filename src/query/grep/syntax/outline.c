/* Outlines of -P patterns. PCRE2 has the last word on every line, so all that matters here is never
 * to rule out a line that it would accept: look-arounds may be left out, a back-reference becomes
 * any text, and anything unusual gives up with WH_DONE. */
#include "query/grep/syntax/parse.h"
#include "query/regex.h"

typedef struct outliner {
    grep_tree *tree;
    grep_source *source;
    wh_regex_scratch *scratch;
    uint32_t depth;
    bool stands_alone; /* -w and -x put nothing around it */
} outliner;

static const grep_set any_character = {.negated = true};

static wh_status outline_alternatives(outliner *o);

static bool is_one_of(int32_t c, const char *choices)
{
    return c > 0 && c < GREP_ASCII_END && strchr(choices, c);
}

static bool takes_one_of(grep_source *source, const char *choices)
{
    if (source->at == source->len || !is_one_of(source->text[source->at], choices)) return false;
    source->at++;
    return true;
}

static bool skip_past(grep_source *source, const char *closer)
{
    while (!grep_takes(source, closer)) {
        if (source->at == source->len) return false;
        source->at++;
    }
    return true;
}

bool wh_grep_perl_may_ignore_case(const grep_source *source)
{
    grep_source rest = *source;
    while (skip_past(&rest, "(?")) {
        while (takes_one_of(&rest, "^mnsxJU")) continue;
        if (grep_sees(&rest, "i")) return true;
    }
    return false;
}

static wh_status push_nothing(grep_tree *tree)
{
    WH_TRY(wh_grep_end_branch(tree, tree->open_items.count));
    return wh_grep_end_group(tree, tree->open_branches.count - 1, 0);
}

/* Adds the ASCII characters that PCRE2 matches with `class`. */
static wh_status probe(outliner *o, grep_source class, uint32_t flags, grep_set *set)
{
    wh_regex *regex = NULL;
    size_t offset;
    wh_status status = wh_regex_compile(class.text, class.len, flags, &regex, &offset);
    for (uint8_t c = 0; c < GREP_ASCII_END && status == WH_OK; c++) {
        bool found = false;
        status = wh_regex_find(regex, o->scratch, &c, 1, 0, &found, NULL);
        if (found) grep_set_add_ascii(set, grep_canonical(o->tree->chars, c));
    }
    wh_regex_free(regex);
    return status == WH_OK || status == WH_ERR_NOMEM ? status : WH_DONE;
}

static bool names_only_ascii(grep_source class)
{
    while (class.at < class.len) {
        const uint8_t byte = class.text[class.at++];
        if (byte >= GREP_ASCII_END || byte == '^') return false;
        if (byte == '\\' && !takes_one_of(&class, "dswtnr\\.-[]()+*?/'\"")) return false;
    }
    return true;
}

/* The text from `start` up to here matches one character. */
static wh_status push_class(outliner *o, size_t start)
{
    const grep_source class = {o->source->text + start, o->source->at - start, 0};
    grep_set set = {.all_others = !names_only_ascii(class)};
    WH_TRY(probe(o, class, 0, &set));
    if (o->tree->chars->case_rule != GREP_CASE_EXACT)
        WH_TRY(probe(o, class, WH_REGEX_IGNORE_CASE, &set));
    return wh_grep_push_set(o->tree, &set);
}

static wh_status outline_bracket(outliner *o, size_t start)
{
    grep_source *source = o->source;
    grep_takes(source, "^");
    grep_takes(source, "]");
    while (!grep_takes(source, "]")) {
        if (grep_takes(source, "[:")) {
            grep_takes(source, "^");
            while (takes_one_of(source, "abcdefghijklmnopqrstuvwxyz")) continue;
            if (!grep_takes(source, ":]")) return WH_DONE;
            continue;
        }
        if (grep_takes(source, "\\") && takes_one_of(source, "QEc")) return WH_DONE;
        if (source->at == source->len) return WH_DONE;
        source->at++;
    }
    return push_class(o, start);
}

static wh_status outline_quoted(outliner *o)
{
    const size_t first = o->tree->open_items.count;
    while (o->source->at < o->source->len && !grep_takes(o->source, "\\E"))
        WH_TRY(wh_grep_push_char(o->tree, grep_take_char(o->source)));
    return o->tree->open_items.count > first ? WH_OK : WH_DONE;
}

/* After the letter of \x, \p or \P, whose short forms take up to `most` of `choices`. */
static wh_status outline_argument(outliner *o, size_t start, const char *choices, int most)
{
    if (grep_sees(o->source, "{"))
        skip_past(o->source, "}");
    else
        while (most-- && takes_one_of(o->source, choices)) continue;
    return push_class(o, start);
}

static wh_status outline_escape(outliner *o, size_t start)
{
    if (o->source->at == o->source->len) return WH_DONE;
    const int32_t c = grep_take_char(o->source);
    if (is_one_of(c, "dDsSwWhHvVaefnrt")) return push_class(o, start);
    if (is_one_of(c, "123456789") && !takes_one_of(o->source, "0123456789")) {
        WH_TRY(wh_grep_push_set(o->tree, &any_character));
        return wh_grep_repeat_last(o->tree, 0, GREP_UNBOUNDED);
    }
    switch (c) {
    case 'b': return wh_grep_push_assertion(o->tree, GREP_WORD_EDGE);
    case 'B':
    case 'K': return push_nothing(o->tree);
    case 'Q': return outline_quoted(o);
    case 'x': return outline_argument(o, start, "0123456789abcdefABCDEF", 2);
    case 'p':
    case 'P': return outline_argument(o, start, "CLMNPSZclmnpsz", 1);
    default: break;
    }
    const bool has_meaning = c != '_' && wh_grep_is_word(o->tree->chars, c);
    return has_meaning ? WH_DONE : wh_grep_push_char(o->tree, c);
}

/* A pattern that starts by looking behind, or ends by looking ahead, selects the same lines as if
 * it took that text. Other look-arounds are left out. */
static wh_status outline_group(outliner *o)
{
    grep_source *source = o->source;
    const bool opens_pattern = source->at == 1 && grep_sees(source, "?<=");
    const bool looks_ahead = grep_sees(source, "?=");
    bool looks_around = false;
    if (grep_sees(source, "*") || o->depth == GREP_MAX_NESTING) return WH_DONE;
    if (grep_takes(source, "?")) {
        if (takes_one_of(source, "=!") || grep_takes(source, "<=") || grep_takes(source, "<!")) {
            looks_around = true;
        } else if (grep_takes(source, "<") || grep_takes(source, "P<")) {
            if (grep_sees(source, "*") || !skip_past(source, ">")) return WH_DONE;
        } else if (!takes_one_of(source, ">|")) {
            while (takes_one_of(source, "imsU-")) continue;
            if (!grep_takes(source, ":") && !grep_sees(source, ")")) return WH_DONE;
        }
    }
    const size_t first = o->tree->open_branches.count;
    o->depth++;
    WH_TRY(outline_alternatives(o));
    o->depth--;
    if (!grep_takes(source, ")")) return WH_DONE;
    const bool closes_pattern = looks_ahead && source->at == source->len;
    const bool has_count = grep_sees(source, "{"); /* which would multiply the text taken */
    if (!looks_around || (o->stands_alone && !has_count && (opens_pattern || closes_pattern)))
        return wh_grep_end_group(o->tree, first, 0);
    o->tree->open_branches.count = first;
    return push_nothing(o->tree);
}

static wh_status outline_operand(outliner *o)
{
    const size_t start = o->source->at;
    const int32_t c = grep_take_char(o->source);
    switch (c) {
    case '(': return outline_group(o);
    case '[': return outline_bracket(o, start);
    case '\\': return outline_escape(o, start);
    case '.': return wh_grep_push_set(o->tree, &any_character);
    case '^': return wh_grep_push_assertion(o->tree, GREP_LINE_START);
    case '$': return wh_grep_push_assertion(o->tree, GREP_LINE_END);
    /* Versions of PCRE2 disagree on which braces are plain text. */
    default: return is_one_of(c, "{*+?") ? WH_DONE : wh_grep_push_char(o->tree, c);
    }
}

static wh_status outline_repeat(outliner *o)
{
    grep_source *source = o->source;
    uint32_t min = 0;
    uint32_t max = GREP_UNBOUNDED;
    if (grep_takes(source, "+")) {
        min = 1;
    } else if (grep_takes(source, "?")) {
        max = 1;
    } else if (grep_takes(source, "{")) {
        if (!grep_take_count(source, &min)) return WH_DONE;
        if (grep_takes(source, ","))
            grep_take_count(source, &max);
        else
            max = min;
        if (!grep_takes(source, "}")) return WH_DONE;
    } else if (!grep_takes(source, "*")) {
        return WH_OK;
    }
    takes_one_of(source, "?+"); /* lazy and possessive repeats match no more than greedy ones */
    return wh_grep_repeat_last(o->tree, min, max);
}

static wh_status outline_alternatives(outliner *o)
{
    grep_source *source = o->source;
    do {
        const size_t first = o->tree->open_items.count;
        while (source->at < source->len && !is_one_of(source->text[source->at], "|)")) {
            WH_TRY(outline_operand(o));
            WH_TRY(outline_repeat(o));
        }
        WH_TRY(wh_grep_end_branch(o->tree, first));
    } while (grep_takes(source, "|"));
    return WH_OK;
}

wh_status wh_grep_outline_perl(grep_tree *tree, grep_source *source, bool stands_alone)
{
    outliner o = {.tree = tree, .source = source, .stands_alone = stands_alone};
    WH_TRY(wh_regex_scratch_new(&o.scratch));
    const wh_status status = outline_alternatives(&o);
    wh_regex_scratch_free(o.scratch);
    if (status == WH_ERR_LIMIT || (status == WH_OK && source->at < source->len)) return WH_DONE;
    return status;
}
