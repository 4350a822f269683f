/* Random texts and queries for naive_search.h. */
#include "support/naive_search.h"

#include <stdio.h>

#define MAX_DEPTH 3

/* Half of all words are these, so that sequences and NEAR find something. */
static const char *const common_words[] = {"red", "boat", "a", "Red", "京"};

static const char *const words[] = {
    "boats", "houseboat", "bolt", "BOAT", "7", "204", "AB", "C", "won't", "won’t", "whale's",
    "whale", "_whale_", "db.acme.test", "acme", "user_id", "id", "AB-204", "-7", "C++", "3.14",
    /* Case and normal forms */
    "purée", "pure\u0301e", "puree", "PURÉE", "straße", "STRASSE", "ΛΌΓΟΣ", "λόγος", "İ", "ﬁn",
    "fin", "q\u0323\u0307", "q\u0307\u0323", "한글", "\u1112\u1161\u11ab\u1100\u1173\u11af",
    /* Unspaced scripts; the Thai marks come in both orders */
    "東京都", "京都", "都", "に住む", "重启redis服务", "redis", "が", "か\u3099", "か", "กุ้ง", "กง",
    "\u0e01\u0e49\u0e38\u0e07", "\u1026", "\u1025\u102e",
    /* Other ways to write the same */
    "ＢＯＡＴ", "２０４", "ﾃﾞｰﾀ", "データ", "テ", "AB\u2010204", "wonʼt", "İd", "ID", "ıd", "bøat",
    "Łódź", "lodz", "red한글", "204년", "boatㅋ", "bo\u00adat", "boـat", "redboat",
    /* No word characters, or only marks */
    "🦊", "++", "-", ",", "❤\ufe0f", "≠", "=\u0338", "=", "\xff"};

static const char *const gaps[] = {" ",  " ",    " ",  " ", " ",  " ",    " ",        " ",   "\n",
                                   "\n", "\r\n", ", ", "",  "  ", "\n\n", "\xc2\xa0", " - ", ".\n"};

/* These go inside words as well as between them. */
static const char *const glue[] = {"\u00ad",  "\u200b",           "\ufe0f", "ــ",
                                   "\033[0m", "\033[1;31m\033[K", "-\n",    "-\n",
                                   "-\r\n",   "\u00ad\n",         "\n",     "\u2010\033(B\n\033[m"};

static const char *const globs[] = {"*",    "*",      "bo*",   "*boat", "bo*t",    "*o*", "r*d",
                                    "*e*e", "pur*",   "pure*", "*é*",   "str*sse", "Λ*",  "2*",
                                    "東*",  "*都",    "東*む", "*京*",  "重启r*",  "か*", "ก*",
                                    "한*",  "b*o*t*", "デ*",   "ı*",    "Ｂ*"};

static const char *const fuzzy_words[] = {"boat",  "red",    "puree", "purée", "a",    "whal",
                                          "λογος", "東京都", "京",    "が都",  "한굴", "Bolt"};

static const struct {
    const char *typed, *as_glob;
} regexes[] = {{"/bo(a|l)t/", "boat|bolt"}, {"/boats?/", "boat|boats"}, {"/R.d/", "R?d"},
               {"/.*oat.*/", "*oat*"},      {"/pur.e/", "pur?e"},       {"/puré+e/", "purée"},
               {"/東.都/", "東?都"},        {"/a|red/", "a|red"},       {"/redx{0}/", "red"}};

static const char *const ties[] = {"-", ".", "'", "_"};

static const char *random_word(test_random *random)
{
    return random_below(random, 2) ? RANDOM_ITEM(random, common_words) : RANDOM_ITEM(random, words);
}

/* Puts glue at about one place in `rarity`, or nowhere if that is 0. */
static void add_glued(test_random *random, const char *part, uint32_t rarity, wh_buffer *text)
{
    const uint8_t *const bytes = (const uint8_t *)part;
    for (size_t at = 0, len = strlen(part); at < len;) {
        const size_t start = at;
        const wh_char_class kind = wh_loose_class(wh_next_char(bytes, len, &at));
        const bool may_part = kind != WH_CHAR_MARK && bytes[start] != '\n' &&
                              wh_starts_afresh(bytes + start, len - start) &&
                              !wh_starts_with_mark(bytes + start, len - start);
        while (may_part && rarity && random_below(random, rarity) == 0)
            ASSERT_OK(wh_buffer_printf(text, "%s", RANDOM_ITEM(random, glue)));
        ASSERT_OK(wh_buffer_append(text, bytes + start, at - start));
    }
}

void random_search_text(test_random *random, size_t word_count, wh_buffer *text)
{
    static const uint32_t rarities[] = {0, 4, 12, 40};
    const uint32_t rarity = RANDOM_ITEM(random, rarities);
    text->len = 0;
    ASSERT_OK(wh_buffer_reserve(text, 0));
    for (size_t i = 0; i < word_count; i++) {
        add_glued(random, random_word(random), rarity, text);
        if (i + 1 < word_count || random_below(random, 2))
            add_glued(random, RANDOM_ITEM(random, gaps), rarity, text);
    }
}

static void type(naive_query *query, const char *text)
{
    const size_t len = strlen(query->typed), extra = strlen(text) + 1;
    REQUIRE(len + extra <= sizeof query->typed, "the query is too long");
    memcpy(query->typed + len, text, extra);
}

static void add_element(naive_query *query, naive_node *sequence, naive_element element)
{
    sequence->elements[sequence->element_count++] = element;
    type(query, element.text);
}

static void add_wildcard(test_random *random, naive_query *query, naive_node *sequence)
{
    const uint32_t tie = random_below(random, 8);
    if (tie == 0) add_element(query, sequence, (naive_element){.text = RANDOM_ITEM(random, ties)});
    add_element(query, sequence,
                (naive_element){NAIVE_GLOB, RANDOM_ITEM(random, globs), 0, tie == 0});
    if (tie == 1)
        add_element(query, sequence,
                    (naive_element){.text = RANDOM_ITEM(random, ties), .joined = true});
}

static void add_word(test_random *random, naive_query *query, naive_node *sequence)
{
    const uint32_t kind = random_below(random, 12);
    if (kind < 2) {
        add_wildcard(random, query, sequence);
    } else if (kind == 2) {
        const uint32_t edits = 1 + random_below(random, 2);
        add_element(query, sequence,
                    (naive_element){NAIVE_FUZZY, RANDOM_ITEM(random, fuzzy_words), edits, false});
        type(query, edits == 1 ? "~1" : "~2");
    } else if (kind == 3) {
        const size_t chosen = random_below(random, WH_COUNT(regexes));
        sequence->elements[sequence->element_count++] =
            (naive_element){.kind = NAIVE_GLOB, .text = regexes[chosen].as_glob};
        type(query, regexes[chosen].typed);
    } else {
        const char *quote = kind == 4 ? "\"" : "";
        type(query, quote);
        add_element(query, sequence, (naive_element){.text = random_word(random)});
        type(query, quote);
    }
}

static uint32_t tightness(naive_kind kind)
{
    return kind == NAIVE_NOT ? NAIVE_AND : kind;
}

static naive_kind random_kind(test_random *random, uint32_t depth, bool in_near)
{
    if (depth == MAX_DEPTH || random_below(random, 2 + depth) > 0) return NAIVE_SEQUENCE;
    if (in_near) return random_below(random, 2) ? NAIVE_OR : NAIVE_NEAR;
    return (naive_kind)random_below(random, NAIVE_SEQUENCE);
}

/* Adds a node, in parentheses if it binds less tightly than `needed`, and returns its number. */
static size_t add_node(test_random *random, naive_query *query, uint32_t depth, bool in_near,
                       uint32_t needed)
{
    const size_t number = query->node_count++;
    naive_node *node = &query->nodes[number];
    node->kind = random_kind(random, depth, in_near);
    const bool grouped = tightness(node->kind) < needed || random_below(random, 10) == 0;
    if (grouped) type(query, "(");
    if (node->kind == NAIVE_SEQUENCE) {
        add_word(random, query, node);
        for (size_t count = 1; count < 4 && random_below(random, 3) == 0; count++) {
            type(query, " ");
            add_word(random, query, node);
        }
    } else {
        static const char *const names[] = {" OR ", " AND ", " NOT "};
        char near[32];
        node->distance = random_below(random, 5);
        snprintf(near, sizeof near, " NEAR/%zu ", node->distance);
        in_near |= node->kind == NAIVE_NEAR;
        node->left = add_node(random, query, depth + 1, in_near, tightness(node->kind));
        type(query, node->kind == NAIVE_NEAR ? near : names[node->kind]);
        node->right = add_node(random, query, depth + 1, in_near, tightness(node->kind) + 1);
    }
    if (grouped) type(query, ")");
    return number;
}

void random_query(test_random *random, naive_query *query)
{
    *query = (naive_query){0};
    if (random_below(random, 4) == 0) query->flags |= WH_QUERY_CASE_SENSITIVE;
    if (random_below(random, 4) == 0) query->flags |= WH_QUERY_IGNORE_ACCENTS;
    if (random_below(random, 4) == 0) query->flags |= WH_QUERY_IN_DOCUMENT;
    if (random_below(random, 32) == 0) query->flags |= WH_QUERY_WHOLE_WORDS;
    add_node(random, query, 0, false, 0);
}
