/* The search language by example. Each text shows its expected hits in [brackets]. */
#include "support/text_search.h"

#define EXACT WH_QUERY_CASE_SENSITIVE
#define PLAIN WH_QUERY_IGNORE_ACCENTS
#define DOCUMENT WH_QUERY_IN_DOCUMENT

typedef struct example {
    const char *query;
    uint32_t flags;
    const char *marked; /* a # stands for NUL */
} example;

static wh_query *parse(const char *text, uint32_t flags)
{
    wh_query *query = NULL;
    ASSERT_OK(wh_query_parse(text, strlen(text), flags, &query));
    return query;
}

static void check_example(example wanted)
{
    wh_buffer text = {0}, shown = {0};
    for (const char *at = wanted.marked; *at; at++)
        if (*at != '[' && *at != ']') ASSERT_OK(wh_buffer_append(&text, *at == '#' ? "" : at, 1));
    ASSERT_OK(wh_buffer_append(&text, "\n", 1));

    wh_query *query = parse(wanted.query, wanted.flags);
    range_list hits = {0};
    ASSERT_OK(search_whole_text(query, &text, &hits));
    for (size_t at = 0, hit = 0; at + 1 < text.len; at++) {
        const bool opens = hit < hits.count && hits.items[hit].start == at;
        const bool closes = hit < hits.count && hits.items[hit].end == at + 1;
        ASSERT_OK(wh_buffer_printf(&shown, "%s%c%s", opens ? "[" : "",
                                   text.bytes[at] ? text.bytes[at] : '#', closes ? "]" : ""));
        hit += closes;
    }
    REQUIRE(strcmp((const char *)shown.bytes, wanted.marked) == 0, "<%s> gave\n%s\nand not\n%s",
            wanted.query, shown.bytes, wanted.marked);
    wh_query_free(query);
    free(hits.items);
    wh_buffer_free(&text);
    wh_buffer_free(&shown);
}

static const example examples[] = {
    /* Words */
    {"reef", 0, "[Reef]\na [reef]\n([REEF])\n[rEEf].\nreefs"},
    {"reef", EXACT, "Reef\na [reef]\n(REEF)\nrEEf.\nreefs"},
    {"owl", 0, "[owl] one\n##\n[owl] two"},
    {"whale", 0, "[whale]'s _[whale]_ whales"},
    {"down", 0, "up🦊[down]"},
    {"🦊", 0, "up[🦊]down"},
    {"λόγος", 0, "İ İ [ΛΌΓΟΣ]"},
    {"STRASSE", 0, "[Straße] stras"},
    {"purée", 0, "[purée]\n[pure\u0301e]\npuree"},
    {"puree", 0, "purée\npure\u0301e\n[puree]"},
    {"puree", PLAIN, "[purée]\n[pure\u0301e]\n[puree]"},
    {"cafe", 0, "cafe\u0301 [cafe]"},
    {"Café", EXACT | PLAIN, "[Cafe] [Cafe\u0301] café"},
    {"\u0301", PLAIN, "a [\u0301] b"},
    {"won't", 0, "we [won’t] go\nwe [won't] go\nwe wont"},
    {"acme", 0, "db.[acme].test user_id l'horloge"},
    {"id", 0, "db.acme.test user_[id] l'horloge"},
    {"horloge", 0, "db.acme.test user_id l'[horloge]"},
    {"horlo", 0, "db.acme.test user_id l'horloge"},
    {"bee", 0, "[bee] [bee]\nant"},
    {"ol\xe9", 0, "[ol\xe9] olé"},
    {"\xa9", 0, "é [\xa9]"},

    /* Unspaced scripts */
    {"redis", 0, "重启[redis]服务\n東京都に住む"},
    {"服务", 0, "重启redis[服务]\n東京都に住む"},
    {"京都", 0, "重启redis服务\n東[京都]に住む"},
    {"重启\u3000redis", 0, "[重启redis] [重启，redis]"},
    {"か", 0, "が か\u3099 [か]"},
    {"กุ้ง", 0, "[\u0e01\u0e49\u0e38\u0e07] กง"},
    {"กง", PLAIN, "กุ้ง [กง]"},
    {"ကင", PLAIN, "[က့င့] [ကင]"},
    {"東*", 0, "[東京都に住む]。京"},
    {"re*", 0, "重启[redis]服务"},
    {"東京府~1", 0, "私は[東京都]に"},

    /* Sequences and punctuation */
    {"salt marsh", 0, "the [salt\r\n  marsh]\nsalt"},
    {"bag of nails", 0, "[bag of nails]\nbag with nails\nbag nails"},
    {"a a", 0, "[a a] [a a] a"},
    {"AB-204", 0, "fix [AB-204] in C++\nAB 204 in C"},
    {"AB 204", 0, "fix [AB-204] in C++\n[AB 204] in C"},
    {"C++", 0, "fix AB-204 in [C++]\nAB 204 in C"},
    {"-7", 0, "low [-7]\nlow -71\nlow 7"},
    {"low -7", 0, "[low -7] [low - -7] low-7 low 7"},
    {"yes, sir", 0, "[yes, sir] yes sir [yes,\n'sir]"},
    {"a - b", 0, "[a - b] [a -- b] a b"},
    {"a -", 0, "[a -] - -"},
    {"++", 0, "C[++] + [++]+"},
    {"and/or", 0, "[and/or] and or"},
    {"/usr/bin", 0, "[/usr/bin] usr bin"},
    {"/usr/bin/", 0, "[/usr/bin/]env"},
    {"//", 0, "http:[//]a"},
    {"what?", 0, "[what?] what"},
    {"f(x)", 0, "[f(x)] f x"},
    {"f(x, y)", 0, "[f(x, y)]"},
    {"f()", 0, "[f()] f"},
    {"(s)he", 0, "[(s)he] s he"},
    {"(see above), then", 0, "[(see above), then]"},
    {":)", 0, "ok [:)]"},
    {"(:( OR :))", 0, "[:(] [:)]"},
    {"1) mix", 0, "[1) mix] 1 mix"},
    {"(", 0, "a [(]b)"},
    {"()", 0, "f[()]"},
    {"~", 0, "[~]/a"},
    {"a~b", 0, "[a~b] a"},
    {"3~7", 0, "[3~7] 3"},
    {"~1", 0, "[~1] 1"},
    {"5\"", 0, "a [5\"] nail, 5"},
    {"\"", 0, "say [\"]a"},
    {"\"yes\", he", 0, "[\"yes\", he] yes he"},
    {"AND", 0, "this [and] that"},
    {"this and that", 0, "[this and that], that this"},
    {"NEAR b", 0, "a [near b] a b"},

    /* Quotes */
    {"\"tea AND jam\"", 0, "[tea and jam] jam tea"},
    {"\"(a)\"", 0, "[(a)] a"},
    {"\"2*3\"", 0, "[2*3] 23"},
    {"\"HEAD~3\" OR \"/a/\"", 0, "[HEAD~3] [/a/] a"},
    {"\"\"hi\"\"", 0, "[\"hi\"] hi"},
    {"black \"AND\" whi*", 0, "[black and white]"},

    /* Patterns */
    {"boat*", 0, "[boat]\n[boats]\nhouseboat\nbolt\nold red [boat]"},
    {"*boat", 0, "[boat]\nboats\n[houseboat]\nbolt\nold red [boat]"},
    {"bo*t", 0, "[boat]\nboats\nhouseboat\n[bolt]\nold red [boat]"},
    {"ab*ba", 0, "aba [abba]"},
    {"cafe*", 0, "cafe\u0301 café [cafes]"},
    {"2*3", 0, "2*3 [23] [203]"},
    {"bag * nails", 0, "[bag of nails]\n[bag with nails]\nbag nails"},
    {"*.txt", 0, "[a.txt] [.txt] txt"},
    {"/* note */", 0, "[/* note */]"},
    {"boat~1", 0, "[boat]\n[boats]\nhouseboat\n[bolt]\nold red [boat]"},
    {"boat~1", 0, "baot [bóat] [bo\u0301at] [oat]"},
    {"boat~2", 0, "[baot] [at] t [float] floats"},
    {"boat~0", 0, "[boat] bolt"},
    {"well-knwn~1", 0, "[well-known] [wall-knwn] wall-known well known"},
    {"/bo(a|l)ts?/", 0, "[Boat] [bolts] houseboat"},
    {"(/\\d+/ OR /caf./)", 0, "[12] 1a [cafe\u0301]"},
    {"/(?-i)B.*/", 0, "[Boat] boat"},
    {"/[^-]+/", 0, "[well]-[known]"},
    {"/café/", PLAIN, "[cafe] [CAFÉ]"},

    /* Operators */
    {"red NEAR/0 old", 0, "boat\n[old red] boat"},
    {"a NEAR/1 b", 0, "[a x\nb] x x [b a] x x a x x b"},
    {"a NEAR/9 b", 0, "[a b] [a b]"},
    {"a NEAR/0 a", 0, "a x [a a]"},
    {"a NEAR/2 b NEAR/0 c", 0, "[a b b c]"},
    {"(a OR b) NEAR/0 c d", 0, "[c d b] [a c d] a c"},
    {"tea AND jam", 0, "tea\njam\n[jam] [tea]"},
    {"tea AND jam", DOCUMENT, "[tea]\n[jam]"},
    {"tea NOT jam", 0, "[tea]\njam\njam tea"},
    {"tea AND NOT jam", DOCUMENT, "tea\njam"},
    {"tea NOT jam", DOCUMENT, "[tea]"},
    {"a OR b AND c", 0, "[a] b\nb\n[b] [c]"},
    {"(a OR b)AND(c)", 0, "a b\n[a] [c]"},
    {"a NOT (b NOT c)", 0, "a b\n[a] b c"},
    {"a b AND c", 0, "[a\nb] [c]\nc"},
    {"a OR a b", 0, "[a b] [a]"},
    {"red (boat OR (big ship)) sails", 0, "[red boat sails] [red big ship sails] red sails"},
    {"a OR b OR c OR é OR ß OR 京都 OR -7 OR x* OR \u0301", 0,
     "[A] d [E\u0301] [ss] 東[京都] [-7] [xy] [\u0301]"},
};

START_TEST(each_example_has_the_hits_shown)
{
    for (size_t i = 0; i < WH_COUNT(examples); i++) check_example(examples[i]);
}
END_TEST

static void require_refusal(const char *text, size_t len, wh_status status, const char *message)
{
    wh_query *query = NULL;
    ck_assert_int_eq(wh_query_parse(text, len, 0, &query), status);
    ck_assert_ptr_null(query);
    REQUIRE(strstr(wh_last_error(), message), "no <%s> in: %s", message, wh_last_error());
}

START_TEST(a_malformed_query_is_shown_with_a_caret_at_the_fault)
{
    static const char *const cases[][3] = {{"tea AND", "    ^", "AND needs a term after"},
                                           {"NOT tea", "^", "NOT needs a term before"},
                                           {"a AND OR b", "      ^", "OR needs a term before"},
                                           {"(a OR) b", "   ^", "OR needs a term after"},
                                           {"a OR (b c", "     ^", "( is never closed"},
                                           {"a AND (", "      ^", "( is never closed"},
                                           {"/[/", "  ^", "bad regular expression"},
                                           {"a OR b)", "      ^", ") closes nothing"},
                                           {"(a))", "   ^", ") closes nothing"},
                                           {"東京 \"b c", "     ^", "quote is never closed"},
                                           {"a NEAR/x b", "       ^", "needs a number"},
                                           {"a NEAR b", "      ^", "needs a number"},
                                           {"(a AND b) NEAR/1 c", "          ^", "cannot measure"},
                                           {"x (a NOT b)", "^", "cannot be part of a phrase"},
                                           {"boat~3", "    ^", "at most 2 edits"},
                                           {"bo*t~1", "    ^", "both * and ~"},
                                           {"é /a[b/", "      ^", "bad regular expression"}};
    for (size_t i = 0; i < WH_COUNT(cases); i++) {
        require_refusal(cases[i][0], strlen(cases[i][0]), WH_ERR_QUERY, cases[i][2]);
        wh_buffer shown = {0};
        ASSERT_OK(wh_buffer_printf(&shown, "\n  %s\n  %s", cases[i][0], cases[i][1]));
        ck_assert_str_eq(strchr(wh_last_error(), '\n'), (const char *)shown.bytes);
        wh_buffer_free(&shown);
    }
    require_refusal(" \t", 2, WH_ERR_QUERY, "empty");
    require_refusal(NULL, 0, WH_ERR_QUERY, "empty");
}
END_TEST

/* Appends `text` so many times, and a NUL that the length leaves out. */
static const char *repeat(wh_buffer *out, const char *text, size_t times)
{
    for (size_t i = 0, len = strlen(text); i < times; i++)
        ASSERT_OK(wh_buffer_append(out, text, len));
    ASSERT_OK(wh_buffer_printf(out, "%s", ""));
    return (const char *)out->bytes;
}

START_TEST(a_query_at_a_limit_works_and_one_past_it_is_refused)
{
    wh_buffer text = {0};
    repeat(&text, "(", 100);
    repeat(&text, "a", 1);
    check_example((example){repeat(&text, " OR b)", 100), 0, "[a] [b] c"});
    text.len = 0;
    const char *typed = repeat(&text, "(", 101);
    require_refusal(typed, text.len, WH_ERR_LIMIT, "100 levels");

    text.len = 0;
    repeat(&text, "a OR ", 52428);
    check_example((example){repeat(&text, "last", 1), 0, "[a] b [last]"});
    ck_assert_uint_eq(text.len, 256 << 10);
    typed = repeat(&text, "s", 1);
    require_refusal(typed, text.len, WH_ERR_LIMIT, "256 KiB");
    require_refusal(typed, 5000, WH_ERR_QUERY, "\n  ...");

    text.len = 0;
    typed = repeat(&text, "a NEAR/1 ", 102);
    require_refusal(typed, text.len, WH_ERR_LIMIT, "100 levels");
    text.len = 0;
    typed = repeat(&text, "(a OR b) ", 70);
    require_refusal(typed, text.len, WH_ERR_LIMIT, "too many phrases");
    wh_buffer_free(&text);
}
END_TEST

/* A cost that went with the square of the text would pass the limit of steps. */
START_TEST(a_long_line_takes_linear_time)
{
    enum {
        TIMES = 200000
    };
    static const struct {
        const char *query, *repeated;
        size_t hits;
    } cases[] = {{"tick", "tick ", TIMES},
                 {"tick tock", "tick tock ", TIMES},
                 {"a AND b", "a b ", 2 * TIMES},
                 {"a b NOT c", "a b ", TIMES},
                 {"a NEAR/999999 b", "a b ", TIMES},
                 {"a NEAR/999999 b", "a ", 0},
                 {"a NEAR/5 a NEAR/5 a NEAR/5 a", "a ", TIMES / 4},
                 {"a a a a a a a a a a a a a a a a a a a a", "a ", TIMES / 20},
                 {"(a OR b) (a OR b) (a OR b) (a OR b)", "a b ", TIMES / 2},
                 {"*する*", "今日はする。", TIMES},
                 {"京 NEAR/1 都", "京都", TIMES},
                 {"- x", "--", 0},
                 {"- +", "--", 0},
                 {"a", "aaaa", 0},
                 {"é", "éé", 0},
                 {"*a*a*a*a*a*a*b*", "aaaa", 0},
                 {"aaaa~2", "aaaa", 0}};
    for (size_t i = 0; i < WH_COUNT(cases); i++) {
        wh_buffer text = {0};
        range_list anchors = {0}, hits = {0};
        const size_t len = strlen(cases[i].repeated);
        for (size_t at = 0; at < TIMES * len; at += len)
            ASSERT_OK(WH_PUSH(anchors, (wh_range){at, at + 1}));
        repeat(&text, cases[i].repeated, TIMES);
        repeat(&text, "\n", 1);
        wh_query *query = parse(cases[i].query, 0);

        ASSERT_OK(search_at_anchors(query, &text, &anchors, TIMES, &hits));

        ck_assert_uint_eq(hits.count, cases[i].hits);
        wh_query_free(query);
        free(anchors.items);
        free(hits.items);
        wh_buffer_free(&text);
    }
}
END_TEST

START_TEST(a_search_that_would_blow_up_is_stopped)
{
    static const char *const cases[][2] = {{"/(a|aa)+(b|c)/", "a"},
                                           {"a NEAR/99999 a NEAR/1 b", "a "}};
    wh_buffer text = {0};
    range_list hits = {0};
    repeat(&text, cases[_i][1], 60000);
    repeat(&text, "\n", 1);
    wh_query *query = parse(cases[_i][0], 0);
    ck_assert_int_eq(search_whole_text(query, &text, &hits), WH_ERR_LIMIT);
    wh_query_free(query);
    wh_buffer_free(&text);
}
END_TEST

START_TEST(a_query_asks_for_no_more_than_it_needs)
{
    static const struct {
        const char *query;
        const char *key;
        size_t reach;
        wh_clue_kind kind;
        uint32_t rings;
        bool single_atoms;
    } cases[] = {{"Café", "cafe", 0, WH_CLUE_ATOM, 0, true},
                 {"a*Boat*s", "boat", 0, WH_CLUE_ATOM_TEST, 0, true},
                 {"/whales?/", "whale", 0, WH_CLUE_ATOM_TEST, 0, true},
                 {"boat~1", "", 0, WH_CLUE_ATOM_TEST, 0, true},
                 {"C++", "c", 1, WH_CLUE_ATOM, 0, false},
                 {"🦊", "🦊", 1, WH_CLUE_CHARACTER, 0, false},
                 {"old * boat", "", 2, WH_CLUE_ALL, 1, false},
                 {"a NEAR/3 b", "", 4, WH_CLUE_ALL, 1, false},
                 {"a OR b", "", 0, WH_CLUE_ANY, 0, true},
                 {"a AND b", "", 0, WH_CLUE_ALL, 0, false},
                 {"a NOT b", "a", 0, WH_CLUE_ATOM, 0, false}};
    for (size_t i = 0; i < WH_COUNT(cases); i++) {
        wh_query *query = parse(cases[i].query, 0);
        const wh_clue *clue = query->clue;
        ck_assert_int_eq(clue->kind, cases[i].kind);
        ck_assert_uint_eq(clue->key_len, strlen(cases[i].key));
        if (clue->key_len) ck_assert_mem_eq(clue->key, cases[i].key, clue->key_len);
        ck_assert_uint_eq(query->reach, cases[i].reach);
        ck_assert_uint_eq(query->rings, cases[i].rings);
        ck_assert_int_eq(query->matches_single_atoms, cases[i].single_atoms);
        wh_query_free(query);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_example_has_the_hits_shown);
    tcase_add_test(tests, a_malformed_query_is_shown_with_a_caret_at_the_fault);
    tcase_add_test(tests, a_query_at_a_limit_works_and_one_past_it_is_refused);
    tcase_add_test(tests, a_long_line_takes_linear_time);
    tcase_add_loop_test(tests, a_search_that_would_blow_up_is_stopped, 0, 2);
    tcase_add_test(tests, a_query_asks_for_no_more_than_it_needs);
}
