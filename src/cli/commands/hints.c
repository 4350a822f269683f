#include "cli/commands/hints.h"

#include <regex.h>
#include <stdlib.h>

#include "cli/base/memory.h"
#include "cli/base/messages.h"
#include "cli/commands/archives.h"

#define LETTER "[^[:space:][:punct:]]"
#define TERM_START "(^|[ (])"

/* The first that fits is given. Each sign is an extended regular expression. */
static const struct {
    const char *sign, *advice;
} habits[] = {
    {"NEAR ?\\(|AROUND\\(| (ADJ|ONEAR|near/|[wW]/|[pP][rR][eE]/)[0-9]* | <(-|[0-9]+)> ",
     "NEAR stands between two words, as in 'tea NEAR/5 jam'"},
    {"\"\\*", "a * goes on its word, and a phrase needs no quotes, as in 'green te*'"},
    {"\\|", "| is taken as text; for either word use OR, as in 'tea OR jam'"},
    {"&&| & ", "& is taken as text; for both words use AND, as in 'tea AND jam'"},
    {TERM_START "[-+!]" LETTER,
     "a sign before a word is taken as text; use AND or NOT, as in 'tea NOT jam'"},
    {LETTER "\\.[*+]|\\.[*+]" LETTER "|\\\\[bwdsWDS<>]|\\[.+\\]|^\\^|" LETTER "\\$$",
     "a regular expression for one word goes between slashes, as in '/gr[ae]y/'; for lines, use "
     "'wordhuff grep'"},
    {"\\?+" LETTER "|" LETTER "\\?+$",
     "? is taken as text; any one letter is as in '/gr.y/', and any run as in 'gr*y'"},
    {"%" LETTER "|[[:alpha:]]%", "% is taken as text; any run of letters is *, as in 'harpoon*'"},
    {"^" LETTER "+ (and|or|not) " LETTER "+$", "operators are in capitals: AND, OR and NOT"},
};

/* Leaves out what is between double quotes or in a /regex/, which was surely meant as it is. */
static void keep_syntax(const char *query, byte_buffer *syntax)
{
    for (const char *at = query; *at; at++) {
        const bool opens_regex = *at == '/' && (at == query || at[-1] == ' ' || at[-1] == '(');
        const char *closer = *at == '"' || opens_regex ? strchr(at + 1, *at) : NULL;
        if (closer) at = closer;
        buffer_append(syntax, at, 1);
    }
    buffer_append(syntax, "", 1);
}

static bool has_sign(const char *syntax, const char *sign)
{
    regex_t compiled;
    if (regcomp(&compiled, sign, REG_EXTENDED | REG_NOSUB) != 0) return false;
    const bool has = regexec(&compiled, syntax, 0, NULL, 0) == 0;
    regfree(&compiled);
    return has;
}

static const char *advice_for(const char *query)
{
    if (!standard_error.is_terminal) return NULL; /* a script should not pay for the looking */
    byte_buffer syntax = {0};
    keep_syntax(query, &syntax);
    const char *advice = NULL;
    for (size_t i = 0; i < sizeof habits / sizeof *habits && !advice; i++)
        if (has_sign(syntax.bytes, habits[i].sign)) advice = habits[i].advice;
    free(syntax.bytes);
    return advice;
}

void hint_at_query(const char *query)
{
    const char *advice = advice_for(query);
    if (advice) hint("%s", advice);
}

void hint_at_word_pattern(const char *pattern)
{
    const char *advice = advice_for(pattern);
    const bool is_sequence = strchr(pattern, ' ') && !strstr(pattern, " OR ") &&
                             !strstr(pattern, " AND ") && !strstr(pattern, " NOT ");
    if (!advice && is_sequence)
        advice = "words lists single words; count a phrase with 'wordhuff search -c'";
    if (advice) hint("%s", advice);
}

/* A search for no pattern reads no text. Any failure is left for the command to report. */
static bool chooses_nothing(const char *path, wh_name_filter filter)
{
    const wh_search_options options = {.filter = filter, .every_document = true};
    wh_archive *archive = NULL;
    wh_query *nothing = NULL;
    wh_search *search = NULL;
    const wh_document *document;
    uint64_t count;
    const bool is_empty = open_archive(path, &archive) == WH_OK &&
                          wh_query_grep("", 0, WH_GREP_FIXED, &nothing) == WH_OK &&
                          wh_search_start(archive, nothing, &options, &search) == WH_OK &&
                          wh_search_next_count(search, &document, &count) == WH_DONE;
    wh_search_free(search);
    wh_query_free(nothing);
    wh_archive_close(archive);
    return is_empty;
}

void hint_at_filter(string_list archives)
{
    const wh_name_filter filter = chosen_filter();
    if (!standard_error.is_terminal || filter.include_count + filter.exclude_count == 0) return;
    for (size_t i = 0; i < archives.count; i++)
        if (!chooses_nothing(archives.items[i], filter)) return;
    hint(
        "--include and --exclude leave no document; a GLOB matches a whole name, as in '*bronte*'");
}
