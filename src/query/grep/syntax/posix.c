/* Fixed strings, and basic and extended regular expressions as GNU grep reads them. */
#include "query/grep/syntax/parse.h"

#define MAX_COUNT 32767

/* The operators that the two syntaxes spell differently. */
typedef struct spelling {
    const char *open, *close, *bar, *plus, *question, *open_brace, *close_brace;
} spelling;

static const spelling basic_spelling = {"\\(", "\\)", "\\|", "\\+", "\\?", "\\{", "\\}"};
static const spelling extended_spelling = {"(", ")", "|", "+", "?", "{", "}"};

typedef struct parser {
    grep_tree *tree;
    grep_source *source;
    const spelling *spelling;
    bool extended;
    uint32_t depth, groups_opened;
    uint32_t closed_groups; /* a bit for each that a back-reference may name from here */
    bool has_backref;
} parser;

typedef struct repeat {
    bool found;
    uint32_t min, max;
} repeat;

static wh_status parse_alternatives(parser *p);

wh_status wh_grep_parse_fixed(grep_tree *tree, grep_source *source)
{
    const size_t first = tree->open_items.count;
    while (source->at < source->len) WH_TRY(wh_grep_push_char(tree, grep_take_char(source)));
    return wh_grep_end_branch(tree, first);
}

/* After the opening brace. An extended expression takes most malformed intervals as plain text,
 * and all of them where there is nothing to repeat. */
static wh_status parse_interval(parser *p, bool has_operand, repeat *out)
{
    grep_source *source = p->source;
    const bool has_min = grep_take_count(source, &out->min);
    const bool has_comma = grep_takes(source, ",");
    out->max = has_comma ? GREP_UNBOUNDED : out->min;
    if (has_comma) grep_take_count(source, &out->max);
    const bool closed = grep_takes(source, p->spelling->close_brace);

    if (closed && (has_min || has_comma) && out->min <= out->max) {
        if ((out->max == GREP_UNBOUNDED ? out->min : out->max) > MAX_COUNT)
            return wh_fail(WH_ERR_QUERY, "a repeat count is above %d", MAX_COUNT);
        out->found = true;
        return WH_OK;
    }
    if (p->extended && (!has_operand || (!closed && !grep_sees(source, ",")))) return WH_OK;
    return wh_fail(WH_ERR_QUERY, "invalid interval; write it as %s2,5%s, the smaller count first",
                   p->spelling->open_brace, p->spelling->close_brace);
}

static wh_status parse_repeat(parser *p, bool has_operand, repeat *out)
{
    const size_t start = p->source->at;
    if (grep_takes(p->source, "*")) {
        *out = (repeat){true, 0, GREP_UNBOUNDED};
    } else if (grep_takes(p->source, p->spelling->plus)) {
        *out = (repeat){true, 1, GREP_UNBOUNDED};
    } else if (grep_takes(p->source, p->spelling->question)) {
        *out = (repeat){true, 0, 1};
    } else if (grep_takes(p->source, p->spelling->open_brace)) {
        WH_TRY(parse_interval(p, has_operand, out));
        if (!out->found) p->source->at = start;
    }
    return WH_OK;
}

static wh_status parse_group(parser *p)
{
    if (++p->depth > GREP_MAX_NESTING)
        return wh_fail(WH_ERR_LIMIT, "parentheses nest more than %d deep", GREP_MAX_NESTING);
    const uint32_t number = ++p->groups_opened <= GREP_MAX_BACKREF ? p->groups_opened : 0;
    const size_t first = p->tree->open_branches.count;
    WH_TRY(parse_alternatives(p));
    if (!grep_takes(p->source, p->spelling->close))
        return wh_fail(WH_ERR_QUERY, "unmatched %s; close it, or use %s for plain text",
                       p->spelling->open, wh_wording("WH_GREP_FIXED", "-F"));
    p->depth--;
    p->closed_groups |= 1U << number;
    return wh_grep_end_group(p->tree, first, number);
}

static wh_status push_class(grep_tree *tree, const char *name, bool underscore, bool negated)
{
    grep_set set = {.class_bits = wh_grep_class_bit(name, strlen(name)), .negated = negated};
    if (underscore) grep_set_add_ascii(&set, '_');
    return wh_grep_push_set(tree, &set);
}

static wh_status parse_backref(parser *p, uint32_t number)
{
    if (!(p->closed_groups & (1U << number)))
        return wh_fail(WH_ERR_QUERY, "invalid back reference: no group %u ends before it", number);
    p->has_backref = true;
    return wh_grep_push_backref(p->tree, number);
}

static wh_status parse_escape(parser *p)
{
    if (p->source->at == p->source->len)
        return wh_fail(WH_ERR_QUERY, "trailing backslash; write \\\\ to match one");
    const int32_t c = grep_take_char(p->source);
    if (c >= '1' && c <= '9') return parse_backref(p, (uint32_t)(c - '0'));
    switch (c) {
    case '`': return wh_grep_push_assertion(p->tree, GREP_LINE_START);
    case '\'': return wh_grep_push_assertion(p->tree, GREP_LINE_END);
    case '<': return wh_grep_push_assertion(p->tree, GREP_WORD_START);
    case '>': return wh_grep_push_assertion(p->tree, GREP_WORD_END);
    case 'b': return wh_grep_push_assertion(p->tree, GREP_WORD_EDGE);
    case 'B': return wh_grep_push_assertion(p->tree, GREP_NO_WORD_EDGE);
    case 'w':
    case 'W': return push_class(p->tree, "alnum", true, c == 'W');
    case 's':
    case 'S': return push_class(p->tree, "space", false, c == 'S');
    default: return wh_grep_push_char(p->tree, c);
    }
}

static bool at_branch_end(const parser *p)
{
    if (p->source->at == p->source->len || grep_sees(p->source, p->spelling->bar)) return true;
    return (p->depth || !p->extended) && grep_sees(p->source, p->spelling->close);
}

static wh_status parse_operand(parser *p, bool starts_branch)
{
    if (grep_takes(p->source, p->spelling->open)) return parse_group(p);
    const int32_t c = grep_take_char(p->source);
    if (c == '\\') return parse_escape(p);
    if (c == '[') return wh_grep_parse_bracket(p->tree, p->source);
    if (c == '.') return wh_grep_push_set(p->tree, &(grep_set){.negated = true});
    if (c == '^' && (p->extended || starts_branch))
        return wh_grep_push_assertion(p->tree, GREP_LINE_START);
    if (c == '$' && (p->extended || at_branch_end(p)))
        return wh_grep_push_assertion(p->tree, GREP_LINE_END);
    return wh_grep_push_char(p->tree, c);
}

/* With nothing to repeat, a basic expression takes the operator as text. An extended one drops it,
 * except that it does repeat ^ and $. */
static wh_status parse_branch(parser *p)
{
    const grep_item_list *open = &p->tree->open_items;
    const size_t first = open->count;
    while (!at_branch_end(p)) {
        const bool is_empty = open->count == first;
        const grep_item last = is_empty ? 0 : open->items[open->count - 1];
        const bool has_operand = !is_empty && !grep_is_assertion(last);
        repeat times = {0};
        if (has_operand || p->extended) WH_TRY(parse_repeat(p, has_operand, &times));
        if (!times.found)
            WH_TRY(parse_operand(p, is_empty));
        else if (has_operand || last == grep_assertion_item(GREP_LINE_START) ||
                 last == grep_assertion_item(GREP_LINE_END))
            WH_TRY(wh_grep_repeat_last(p->tree, times.min, times.max));
    }
    return wh_grep_end_branch(p->tree, first);
}

static wh_status parse_alternatives(parser *p)
{
    const uint32_t closed_before = p->closed_groups;
    uint32_t closed_in_any = 0;
    do {
        p->closed_groups = closed_before;
        WH_TRY(parse_branch(p));
        closed_in_any |= p->closed_groups;
    } while (grep_takes(p->source, p->spelling->bar));
    p->closed_groups = closed_in_any;
    return WH_OK;
}

wh_status wh_grep_parse_posix(grep_tree *tree, grep_source *source, bool extended,
                              bool *has_backref)
{
    parser p = {.tree = tree,
                .source = source,
                .spelling = extended ? &extended_spelling : &basic_spelling,
                .extended = extended};
    WH_TRY(parse_alternatives(&p));
    if (source->at < source->len)
        return wh_fail(WH_ERR_QUERY, "unmatched \\); write ) to match a parenthesis");
    *has_backref = p.has_backref;
    return WH_OK;
}
