#include "query/grep/query.h"

#include "query/grep/prefilter/literals.h"
#include "query/grep/syntax/parse.h"

#include <stdlib.h>

#define MAX_PATTERN_BYTES ((size_t)64 << 20)
/* Past this, the patterns name so much of any vocabulary that clues would only cost memory. */
#define MAX_BYTES_FOR_CLUES ((size_t)4 << 20)
/* The automaton of a longer literal that repeats itself has states of about its own size. */
#define LONG_LITERAL 256
#define MAX_QUOTED_BYTES 80

#define SYNTAX_FLAGS 3U
#define ALL_FLAGS                                                                                  \
    (SYNTAX_FLAGS | WH_GREP_IGNORE_CASE | WH_GREP_WORD | WH_GREP_LINE | WH_GREP_INVERT |           \
     WH_GREP_KEEP_CR | WH_GREP_NULL_DATA)

typedef struct builder {
    grep_query *query;
    uint32_t flags;
    grep_slice_list regular, tentative;
} builder;

static void free_query(wh_query *base)
{
    grep_query *query = (grep_query *)base;
    for (size_t i = 0; i < query->byte_string_count; i++) wh_buffer_free(&query->byte_strings[i]);
    wh_regex_free(query->perl);
    wh_grep_program_free(&query->regular);
    wh_grep_program_free(&query->tentative);
    wh_grep_pool_free(&query->clues);
    wh_grep_tree_free(&query->tree);
    wh_grep_chars_close(&query->chars);
    free(query);
}

static const wh_query_methods methods = {.matcher_new = wh_grep_matcher_new,
                                         .matcher_free = wh_grep_matcher_free,
                                         .match = wh_grep_match,
                                         .mark = wh_grep_mark,
                                         .free = free_query};

/* Adds the pattern to a message that has only the cause. */
static wh_status in_pattern(wh_status status, const grep_source *source)
{
    if (status != WH_ERR_QUERY && status != WH_ERR_LIMIT) return status;
    size_t shown = WH_MIN(source->len, MAX_QUOTED_BYTES);
    while (shown && shown < source->len && wh_is_continuation(source->text[shown])) shown--;
    return wh_fail(status, "pattern '%.*s%s', at byte %zu: %s", (int)shown,
                   (const char *)source->text, shown < source->len ? "..." : "", source->at,
                   wh_last_error());
}

/* Takes the next pattern off `rest`. */
static grep_source take_pattern(grep_source *rest)
{
    const uint8_t *start = rest->text + rest->at;
    const uint8_t *end = memchr(start, '\n', rest->len - rest->at);
    const size_t len = end ? (size_t)(end - start) : rest->len - rest->at;
    rest->at += len + (end != NULL);
    return (grep_source){start, len, 0};
}

static bool suits_memmem(const grep_query *query, grep_slice branch)
{
    if (query->chars.case_rule != GREP_CASE_EXACT ||
        query->byte_string_count == GREP_MAX_BYTE_STRINGS)
        return false;
    bool has_stray_byte = false;
    for (uint32_t i = 0; i < branch.count; i++) {
        const grep_item item = grep_items_of(&query->tree, branch)[i];
        if (!grep_is_char(item)) return false;
        has_stray_byte = has_stray_byte || item < 0;
    }
    return has_stray_byte || branch.count > LONG_LITERAL;
}

static wh_status file_branch(builder *b, grep_slice branch, bool has_backref)
{
    grep_query *query = b->query;
    if (has_backref) return WH_PUSH(b->tentative, branch);
    if (!suits_memmem(query, branch)) return WH_PUSH(b->regular, branch);
    wh_buffer *bytes = &query->byte_strings[query->byte_string_count++];
    for (uint32_t i = 0; i < branch.count; i++)
        WH_TRY(wh_grep_put_char(bytes, grep_items_of(&query->tree, branch)[i]));
    return WH_OK;
}

static wh_status build_posix(builder *b, grep_source rest)
{
    grep_query *query = b->query;
    grep_tree *tree = &query->tree;
    const uint32_t syntax = b->flags & SYNTAX_FLAGS;
    while (rest.at < rest.len) {
        grep_source source = take_pattern(&rest);
        const size_t first = tree->open_branches.count;
        bool has_backref = false;
        const wh_status status =
            syntax == WH_GREP_FIXED
                ? wh_grep_parse_fixed(tree, &source)
                : wh_grep_parse_posix(tree, &source, syntax == WH_GREP_EXTENDED, &has_backref);
        WH_TRY(in_pattern(status, &source));
        for (size_t i = first; i < tree->open_branches.count; i++)
            WH_TRY(file_branch(b, tree->open_branches.items[i], has_backref));
    }
    if (b->regular.count)
        WH_TRY(wh_grep_compile(tree, &b->regular, query->extent, false, &query->regular));
    if (b->tentative.count)
        WH_TRY(wh_grep_compile(tree, &b->tentative, query->extent, true, &query->tentative));
    return WH_OK;
}

static wh_status compile_perl(builder *b, grep_source source)
{
    static const char *const frames[][2] = {[GREP_ANYWHERE] = {"", ""},
                                            [GREP_WHOLE_WORDS] = {"(?<!\\w)(?:", ")(?!\\w)"},
                                            [GREP_WHOLE_LINE] = {"^(?:", "\\E)$"}};
    const char *const *frame = frames[b->query->extent];
    const size_t opener_len = strlen(frame[0]);
    const uint32_t flags = b->flags & WH_GREP_IGNORE_CASE ? WH_REGEX_IGNORE_CASE : 0;
    wh_buffer framed = {0};
    size_t offset = 0;
    wh_status status = wh_buffer_append(&framed, frame[0], opener_len);
    if (status == WH_OK) status = wh_buffer_append(&framed, source.text, source.len);
    if (status == WH_OK) status = wh_buffer_append(&framed, frame[1], strlen(frame[1]));
    if (status == WH_OK) {
        b->query->perl_tests_line_end =
            !b->query->chars.keeps_cr && memchr(framed.bytes, '$', framed.len) != NULL;
        status = wh_regex_compile(framed.bytes, framed.len, flags, &b->query->perl, &offset);
    }
    wh_buffer_free(&framed);
    source.at = WH_MIN(offset - WH_MIN(offset, opener_len), source.len);
    return in_pattern(status, &source);
}

static wh_status build_perl(builder *b, grep_source rest)
{
    grep_query *query = b->query;
    grep_tree *tree = &query->tree;
    grep_source source = take_pattern(&rest);
    while (rest.at < rest.len) {
        const grep_source other = take_pattern(&rest);
        if (wh_compare_bytes(source.text, source.len, other.text, other.len) != 0)
            return wh_fail(WH_ERR_QUERY, "%s takes a single pattern; join several with |",
                           wh_wording("WH_GREP_PERL", "-P"));
    }
    WH_TRY(compile_perl(b, source));
    if (query->has_null_data) return WH_OK; /* PCRE2 sees each line as it is */

    query->chars.ascii_words = true;
    if ((b->flags & WH_GREP_IGNORE_CASE) || wh_grep_perl_may_ignore_case(&source))
        query->chars.case_rule = GREP_CASE_LOOSE;
    wh_status status = wh_grep_outline_perl(tree, &source, query->extent == GREP_ANYWHERE);
    if (status == WH_OK)
        status =
            wh_grep_compile(tree, &tree->open_branches, query->extent, false, &query->tentative);
    if (status != WH_DONE && status != WH_ERR_LIMIT) return status;

    /* With no outline, PCRE2 sees every line, and clues come from an empty pattern. */
    wh_grep_program_free(&query->tentative);
    tree->open_branches.count = 0;
    return wh_grep_end_branch(tree, tree->open_items.count);
}

static wh_status choose_clue(grep_query *query, size_t pattern_bytes)
{
    static const wh_clue anything = {.kind = WH_CLUE_ANYTHING};
    const grep_clue *clue = NULL;
    if (!query->inverted && !query->has_null_data && pattern_bytes <= MAX_BYTES_FOR_CLUES)
        WH_TRY(wh_grep_derive_clue(&query->clues, &query->tree, &query->tree.open_branches,
                                   query->extent, &clue));
    query->base.clue = clue ? &clue->base : &anything;
    return WH_OK;
}

static wh_status build(grep_query *query, grep_source patterns, uint32_t flags)
{
    query->base = (wh_query){.methods = &methods, .term_count = 1, .is_grep = true};
    query->tree.chars = query->clues.chars = &query->chars;
    query->inverted = flags & WH_GREP_INVERT;
    query->has_null_data = flags & WH_GREP_NULL_DATA;
    query->chars.keeps_cr = flags & (WH_GREP_KEEP_CR | WH_GREP_NULL_DATA);
    if (flags & WH_GREP_WORD) query->extent = GREP_WHOLE_WORDS;
    if (flags & WH_GREP_LINE) query->extent = GREP_WHOLE_LINE;
    if (flags & WH_GREP_IGNORE_CASE) query->chars.case_rule = GREP_CASE_POSIX;
    WH_TRY(wh_grep_chars_open(&query->chars));

    builder b = {.query = query, .flags = flags};
    const bool is_perl = (flags & SYNTAX_FLAGS) == WH_GREP_PERL && patterns.len;
    query->chars.swaps_lf_and_nul = query->has_null_data && !is_perl;
    const wh_status status = is_perl ? build_perl(&b, patterns) : build_posix(&b, patterns);
    free(b.regular.items);
    free(b.tentative.items);
    return status == WH_OK ? choose_clue(query, patterns.len) : status;
}

wh_status wh_query_grep(const char *patterns, size_t len, uint32_t flags, wh_query **out)
{
    if (flags & ~ALL_FLAGS) return wh_fail(WH_ERR_ARGUMENT, "unknown grep flags %#x", flags);
    if (len > MAX_PATTERN_BYTES)
        return wh_fail(WH_ERR_LIMIT, "the patterns are over the limit of 64 MiB; split them up");
    grep_query *query = calloc(1, sizeof *query);
    if (!query) return wh_fail_nomem();
    const wh_status status = build(query, (grep_source){(const uint8_t *)patterns, len, 0}, flags);
    if (status == WH_OK)
        *out = &query->base;
    else
        free_query(&query->base);
    return status;
}
