/* Bracket expressions, in a locale whose collation knows only ASCII. */
#include "query/grep/syntax/parse.h"

typedef enum element_kind {
    PLAIN,
    COLLATING,  /* [.x.] */
    EQUIVALENT, /* [=x=] */
    CLASS       /* [:name:] */
} element_kind;

typedef struct element {
    element_kind kind;
    int32_t c; /* canonical */
    uint32_t class_bit;
} element;

static wh_status fail_unmatched(void)
{
    return wh_fail(WH_ERR_QUERY, "unmatched [; close it, or write \\[ to match a bracket");
}

static wh_status fail_range(void)
{
    return wh_fail(WH_ERR_QUERY, "invalid range end; a range runs from a character to a later "
                                 "one, and a plain - goes last");
}

static wh_status name_class(const grep_chars *chars, const char *name, size_t len, element *out)
{
    out->class_bit = wh_grep_class_bit(name, len);
    if (!out->class_bit)
        return wh_fail(WH_ERR_QUERY, "invalid character class name; use one such as [:alpha:]");
    const uint32_t cased = wh_grep_class_bit("upper", 5) | wh_grep_class_bit("lower", 5);
    if (chars->case_rule != GREP_CASE_EXACT && (out->class_bit & cased))
        out->class_bit = wh_grep_class_bit("alpha", 5);
    return WH_OK;
}

static wh_status parse_named(const grep_chars *chars, grep_source *source, const char *closer,
                             element *out)
{
    const uint8_t *name = source->text + source->at;
    const uint8_t *end = memmem(name, source->len - source->at, closer, 2);
    if (!end) return fail_unmatched();
    const size_t len = (size_t)(end - name);
    source->at += len + 2;
    if (out->kind == CLASS) return name_class(chars, (const char *)name, len, out);
    if (len != 1)
        return wh_fail(WH_ERR_QUERY, "invalid collation character; write the character itself");
    out->c = grep_canonical(chars, *name < GREP_ASCII_END ? *name : -*name);
    return WH_OK;
}

static wh_status parse_element(const grep_chars *chars, grep_source *source, element *out)
{
    static const struct {
        const char *opener, *closer;
        element_kind kind;
    } named[] = {{"[.", ".]", COLLATING}, {"[=", "=]", EQUIVALENT}, {"[:", ":]", CLASS}};

    if (source->at == source->len) return fail_unmatched();
    for (size_t i = 0; i < WH_COUNT(named); i++) {
        if (!grep_takes(source, named[i].opener)) continue;
        *out = (element){.kind = named[i].kind};
        return parse_named(chars, source, named[i].closer, out);
    }
    *out = (element){.kind = PLAIN, .c = grep_canonical(chars, grep_take_char(source))};
    return WH_OK;
}

static wh_status add_char(grep_tree *tree, grep_set *set, int32_t c)
{
    if (c >= GREP_ASCII_END) {
        set->others.count++;
        return WH_PUSH(tree->items, c);
    }
    if (c >= 0) grep_set_add_ascii(set, c);
    return WH_OK;
}

static wh_status add_range(grep_tree *tree, grep_set *set, element low, element high)
{
    if (low.kind > COLLATING || high.kind > COLLATING) return fail_range();
    if (low.c >= GREP_ASCII_END || high.c >= GREP_ASCII_END)
        return wh_fail(WH_ERR_QUERY,
                       "invalid collation character: the ends of a range must be "
                       "ASCII; list the characters, or use %s",
                       wh_wording("WH_GREP_PERL", "-P"));
    /* A stray byte stands for its Latin-1 character here. */
    const int32_t first = low.c < 0 ? -low.c : low.c;
    const int32_t last = high.c < 0 ? -high.c : high.c;
    if (first > last) return fail_range();
    for (int32_t c = first; c <= last; c++) WH_TRY(add_char(tree, set, c));
    return WH_OK;
}

static bool sees_range_dash(const grep_source *source)
{
    return grep_sees(source, "-") && !grep_sees(source, "-]");
}

/* Such as [:alpha:], which was surely meant to be [[:alpha:]]. */
static bool looks_like_bare_class(const uint8_t *inside, size_t len)
{
    if (inside[0] != ':' || inside[len - 1] != ':') return false;
    for (size_t i = 0; i < len; i++)
        if (inside[i] != ':') return true;
    return false;
}

wh_status wh_grep_parse_bracket(grep_tree *tree, grep_source *source)
{
    grep_set set = {.negated = grep_takes(source, "^"), .others = {(uint32_t)tree->items.count, 0}};
    const size_t start = source->at;
    bool only_plain = true;
    do {
        if (source->at > start && sees_range_dash(source)) return fail_range();
        element low;
        WH_TRY(parse_element(tree->chars, source, &low));
        only_plain = only_plain && low.kind == PLAIN && !sees_range_dash(source);
        if (sees_range_dash(source)) {
            source->at++;
            element high;
            WH_TRY(parse_element(tree->chars, source, &high));
            WH_TRY(add_range(tree, &set, low, high));
        } else if (low.kind == CLASS) {
            set.class_bits |= low.class_bit;
        } else {
            WH_TRY(add_char(tree, &set, low.c));
        }
    } while (!grep_takes(source, "]"));

    if (only_plain && looks_like_bare_class(source->text + start, source->at - 1 - start))
        return wh_fail(WH_ERR_QUERY, "character class syntax is [[:space:]], not [:space:]");
    return wh_grep_push_set(tree, &set);
}
